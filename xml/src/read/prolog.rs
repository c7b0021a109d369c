//! What comes before the first instance: the header, and what tells the schema.

use doorstep_runtime::format::{Builder, Declarations, Opening, Statement, parse_statement};
use doorstep_runtime::{Error, ErrorKind, Part, Result, excerpt};

use super::notes::Notes;
use crate::binding::{INSTRUCTION, PLAIN_ROOT, releases};
use crate::header::{self, FIELDS, Fields};
use crate::input::{Stop, Tag, Token, local};

const DOCUMENT: &str = "iso_10303_28";
/// What a document may hold beside its instances.
pub(super) const DESCRIPTIONS: [&str; 3] = ["express", "schema_population", "configuration"];

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Envelope,
    Header,
    Field(usize),
    Ignored,
}

/// What tells the schema, from the least reliable to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Clue {
    RootName,
    Address,
    Namespace,
    SchemaName,
}

#[derive(Default)]
pub(super) struct Prolog {
    open: Vec<Open>,
    root: Option<String>,
    fields: Fields,
    has_passed_header: bool,
    text: String,
    label: Option<(Clue, String)>,
    /// Header entries from processing instructions.
    entries: Vec<Part>,
    /// Each with whether it stands before the end of the header.
    pub comments: Vec<(String, bool)>,
    pub notes: Notes,
}

/// The text of one of our processing instructions.
pub(super) fn instruction(text: &str) -> Option<&str> {
    text.split_once(char::is_whitespace).filter(|(target, _)| *target == INSTRUCTION).map(|(_, text)| text.trim())
}

impl Prolog {
    /// Whether it is the dialect of IFC2X3, in which no attribute's element is an instance.
    pub fn is_document(&self) -> bool {
        self.root.as_deref() == Some(DOCUMENT)
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Says no to the first token that is not of the prolog.
    pub fn takes(&mut self, token: &Token<'_>, line: u32) -> Result<bool> {
        match token {
            Token::Start(tag) => return self.start(tag).map_err(|stop| self.failure(stop)),
            Token::End if self.open.len() == 1 => return Ok(false),
            Token::End => {
                let text = std::mem::take(&mut self.text);
                match self.open.pop() {
                    Some(Open::Field(field)) if !text.trim().is_empty() => self.fields[field].push(text),
                    Some(Open::Header) => self.has_passed_header = true,
                    _ => {}
                }
            }
            Token::Text(text) | Token::Escaped(text) => match self.open.last() {
                Some(Open::Envelope) if !text.trim_ascii().is_empty() => return Ok(false),
                Some(Open::Field(_)) => self.text.push_str(text),
                _ => {}
            },
            Token::Entity(name) => {
                self.text.extend(["&", name, ";"]);
                self.notes.entity(None, line);
            }
            Token::Comment(text) => self.comments.push((text.to_string(), !self.has_passed_header)),
            Token::Instruction(text) => match instruction(text).map(parse_statement) {
                Some(Some(Statement::Entry(entry))) => self.entries.push(entry),
                Some(Some(Statement::Record(_))) if self.open.last() == Some(&Open::Envelope) => return Ok(false),
                Some(_) => self.notes.broken_instruction(text, None, line),
                None => {}
            },
            Token::Declaration => {}
            Token::Finished => return Err(self.not_a_model()),
        }
        Ok(true)
    }

    fn start(&mut self, tag: &Tag<'_>) -> Result<bool, Stop> {
        let name = tag.name();
        let is_in_document = self.is_document() && self.open.len() == 1;
        let open = match self.open.last() {
            None => {
                self.root = Some(name.into());
                Open::Envelope
            }
            Some(Open::Envelope) if matches!(name, "header" | "iso_10303_28_header") => Open::Header,
            Some(Open::Envelope) if is_in_document && DESCRIPTIONS.contains(&name) => Open::Ignored,
            Some(Open::Envelope) if name == "uos" || (is_in_document && name == "ifcXML") => Open::Envelope,
            Some(Open::Envelope) => return Ok(false),
            Some(Open::Header) => FIELDS.iter().position(|field| *field == name).map_or(Open::Ignored, Open::Field),
            Some(&inner) => inner,
        };
        if open == Open::Ignored && self.open.last() == Some(&Open::Header) {
            let message = format!("the header's <{}> is not known, and was left out", excerpt(name));
            self.notes.warning("unknown-element", None, tag.line, message);
        }
        if open == Open::Envelope || name == "express" {
            self.gather_clues(tag)?;
        }
        self.text.clear();
        self.open.push(open);
        Ok(true)
    }

    fn gather_clues(&mut self, tag: &Tag<'_>) -> Result<(), Stop> {
        if tag.name() == "ifcXML" {
            self.suggest(Clue::RootName, Some("IFC4"));
        }
        for attribute in tag.attributes() {
            let attribute = attribute?;
            match (attribute.name, local(attribute.name)) {
                (_, "schema_name") => self.suggest(Clue::SchemaName, Some(attribute.value.trim())),
                ("xmlns", _) => self.suggest(Clue::Namespace, releases::label(&attribute.value)),
                (_, "id" | "description") => {}
                _ => self.suggest(Clue::Address, releases::label(&attribute.value)),
            }
        }
        Ok(())
    }

    fn suggest(&mut self, clue: Clue, label: Option<&str>) {
        if let Some(label) = label.filter(|label| !label.is_empty())
            && self.label.as_ref().is_none_or(|(best, _)| clue > *best)
        {
            self.label = Some((clue, label.into()));
        }
    }

    fn is_surely_a_model(&self) -> bool {
        let has_known_root =
            self.root.as_deref().is_some_and(|root| [DOCUMENT, "ifcXML", "uos", PLAIN_ROOT].contains(&root));
        has_known_root
            || !self.entries.is_empty()
            || self.label.as_ref().is_some_and(|(clue, _)| *clue == Clue::Namespace)
    }

    fn not_a_model(&self) -> Error {
        let root = self.root.as_ref().map(|root| format!(" with the root <{}>", excerpt(root))).unwrap_or_default();
        let what = if self.root.as_deref() == Some("html") { "an HTML page" } else { "an XML document" };
        Error::new(ErrorKind::NotAModel, format!("this is {what}{root}, not a model"))
    }

    pub fn failure(&self, stop: Stop) -> Error {
        let is_other_document = self.root.is_some() && !self.is_surely_a_model();
        if is_other_document && matches!(stop, Stop::Malformed { .. }) { self.not_a_model() } else { stop.into() }
    }

    /// `first` is the token after the prolog. Under an unknown root, only an instance there makes the file a model.
    pub fn choose_schema(&self, opening: Opening<'_>, first: &Token<'_>) -> Result<Builder> {
        let label = self.label.as_ref().map(|(_, label)| &label[..]);
        let header = header::read(&self.fields, label, &self.entries, self.is_document());
        let is_labelled = header.get("FILE_SCHEMA").is_some();
        let builder = opening.start(header);
        let starts_with_instance = |builder: &Builder| matches!(first, Token::Start(tag) if Declarations::of(builder.schema()).entity(tag.name()).is_some());
        if !self.is_surely_a_model() && !builder.as_ref().is_ok_and(starts_with_instance) {
            return Err(self.not_a_model());
        }
        builder.map_err(|error| match error.kind() {
            ErrorKind::UnknownSchema if !is_labelled => {
                Error::new(error.kind(), "no namespace of the file tells its schema")
            }
            _ => error,
        })
    }
}
