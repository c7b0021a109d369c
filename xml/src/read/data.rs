//! The state of reading after the prolog, and what each token does to it.

use doorstep_runtime::format::{Builder, Cell, Layout};
use doorstep_runtime::{Result, excerpt};
use foldhash::HashMap;

use super::frames::{Frame, Instance, Site, Value};
use super::ids::Ids;
use super::instructions::Exact;
use super::inverses::Link;
use super::marks::Marks;
use super::names::Names;
use super::notes::Notes;
use super::prolog::{DESCRIPTIONS, Prolog, instruction};
use crate::binding::Binding;
use crate::binding::releases::{self, Outline};
use crate::input::{Stop, Tag, Token, malformed};

pub(super) struct Data<'b> {
    pub binding: &'b Binding,
    pub names: &'b Names<'b>,
    pub builder: Builder,
    pub is_document: bool,
    pub ids: Ids,
    pub notes: Notes,
    pub links: Vec<Link>,
    /// Values that validation will report, with their lines.
    pub doubtful: Vec<Site>,
    pub exact: Vec<Exact>,
    /// By entity.
    pub layouts: Vec<Option<Layout>>,
    pub unknown: Vec<Unknown>,
    unknown_positions: HashMap<String, usize>,

    /// How many elements are open around the instances.
    envelopes: usize,
    pub frames: Vec<Frame<'b>>,
    /// The parameters and the items of all that is open.
    pub cells: Vec<Cell>,
    pub positions: Vec<i64>,
    /// Since the last tag.
    pub text: String,
    text_line: u32,
    has_escape: bool,
}

/// A name that the schema lacks.
pub(super) struct Unknown {
    pub name: String,
    pub outline: Outline,
    pub layout: Option<Layout>,
}

impl<'b> Data<'b> {
    pub fn new(names: &'b Names<'b>, mut builder: Builder, prolog: Prolog) -> Self {
        for (text, is_in_header) in &prolog.comments {
            builder.comment(text, *is_in_header);
        }
        Self {
            binding: names.binding,
            names,
            builder,
            is_document: prolog.is_document(),
            envelopes: prolog.depth(),
            ids: Ids::default(),
            notes: prolog.notes,
            links: Vec::new(),
            doubtful: Vec::new(),
            exact: Vec::new(),
            layouts: names.binding.declared.entities().map(|_| None).collect(),
            unknown: Vec::new(),
            unknown_positions: HashMap::default(),
            frames: Vec::new(),
            cells: Vec::new(),
            positions: Vec::new(),
            text: String::new(),
            text_line: 0,
            has_escape: false,
        }
    }

    /// The outer error ends reading without a model. The inner result says whether the file is finished.
    #[inline]
    pub fn take(&mut self, token: Token<'_>, line: u32) -> Result<Result<bool, Stop>> {
        match token {
            Token::Start(_) if self.envelopes == 0 => return Ok(Err(malformed(line, "it has a second root element"))),
            Token::Start(tag) => match Marks::of(&tag) {
                Ok(marks) => self.start(&tag, &marks)?,
                Err(stop) => return Ok(Err(stop)),
            },
            Token::End => self.end()?,
            Token::Text(text) => self.add_text(&text, line),
            Token::Escaped(text) => {
                self.add_text(&text, line);
                self.has_escape = true;
            }
            Token::Entity(name) => {
                if matches!(self.frames.last(), Some(Frame::Value(_))) {
                    self.text.extend(["&", &name, ";"]);
                }
                self.notes.entity(self.owner(), line);
            }
            Token::Comment(text) => self.builder.comment(&text, false),
            Token::Instruction(text) => {
                if instruction(&text).is_some_and(|statement| self.follow(statement, line).is_none()) {
                    self.notes.broken_instruction(&text, self.owner(), line);
                }
            }
            Token::Declaration => {}
            Token::Finished => {
                self.drop_text();
                return Ok(Ok(true));
            }
        }
        Ok(Ok(false))
    }

    /// The instance that the innermost element belongs to.
    pub fn owner(&self) -> Option<u64> {
        match self.frames.last()? {
            Frame::Instance(Instance { number, .. }) | Frame::Reference { number, .. } => Some(*number),
            Frame::Value(value) => Some(value.site.owner),
            Frame::Nil | Frame::Ignored => None,
        }
    }

    #[inline]
    fn add_text(&mut self, text: &str, line: u32) {
        if self.text.is_empty() {
            self.text_line = line;
            self.has_escape = false;
        }
        self.text.push_str(text);
    }

    /// The value of the text. White space with a line break in it is an empty element that was indented.
    #[inline]
    pub fn take_text(&mut self, value: &Value<'b>) -> Cell {
        let text = std::mem::take(&mut self.text);
        let is_layout = !self.has_escape && text.trim_ascii().is_empty() && text.contains('\n');
        let cell = self.parse(value, if is_layout { "" } else { &text });
        self.text = text;
        self.text.clear();
        cell
    }

    /// For text that is no value.
    #[inline]
    pub fn drop_text(&mut self) {
        let text = self.text.trim_ascii();
        if !text.is_empty() && !matches!(self.frames.last(), Some(Frame::Ignored)) {
            let skipped = self.text.bytes().take_while(u8::is_ascii_whitespace).filter(|&byte| byte == b'\n').count();
            let message = format!("the text `{}` stands where no value can", excerpt(text));
            self.notes.error("stray-text", self.owner(), self.text_line.saturating_add(skipped as u32), message);
        }
        self.text.clear();
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        self.drop_text();
        if marks.has_entity {
            self.notes.entity(self.owner(), tag.line);
        }
        match self.frames.last() {
            Some(&Frame::Instance(instance)) => self.start_attribute(instance, tag, marks),
            Some(Frame::Value(_)) => self.start_in_value(tag, marks),
            Some(&Frame::Reference { number, entity, .. }) => self.start_in_reference(number, entity, tag, marks),
            Some(Frame::Nil) => {
                self.notes.unknown_element(tag.name(), "in an element that is nil", None, tag.line);
                self.ignore(tag, marks)
            }
            Some(Frame::Ignored) => self.ignore(tag, marks),
            None => self.start_in_envelope(tag, marks),
        }
    }

    fn start_in_envelope(&mut self, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        let name = tag.name();
        if name == "uos" {
            self.envelopes += 1;
        } else if self.is_document && self.envelopes == 1 && DESCRIPTIONS.contains(&name) {
            self.frames.push(Frame::Ignored);
        } else if !self.start_instance_or_reference(tag, marks)? {
            self.notes.unknown_element(name, "among instances", None, tag.line);
            self.frames.push(Frame::Ignored);
        }
        Ok(())
    }

    #[inline]
    pub fn end(&mut self) -> Result<()> {
        if !matches!(self.frames.last(), Some(Frame::Value(_))) {
            self.drop_text();
        }
        let shares_element = match self.frames.last() {
            Some(Frame::Value(_)) => return self.end_value(),
            Some(&Frame::Instance(instance)) => {
                self.end_instance(instance)?;
                instance.shares_element
            }
            Some(&Frame::Reference { shares_element, .. }) => shares_element,
            Some(Frame::Nil | Frame::Ignored) => false,
            None => {
                self.envelopes -= 1;
                false
            }
        };
        self.frames.pop();
        if shares_element { self.end_value() } else { Ok(()) }
    }

    pub fn unknown_name(&mut self, name: &str) -> usize {
        if let Some(&position) = self.unknown_positions.get(name) {
            return position;
        }
        self.unknown_positions.insert(name.into(), self.unknown.len());
        self.unknown.push(Unknown { name: name.into(), outline: releases::outline(name), layout: None });
        self.unknown.len() - 1
    }
}
