//! XML from anyone: any encoding, with line numbers and a limit on nesting.
//!
//! A document type declaration is passed over. Only character references and XML's five entities are replaced; any
//! other entity stays as it was written, and is noted.

mod decode;
pub(crate) mod tree;

use std::borrow::Cow;
use std::io::{self, Read};

use doorstep_runtime::{Error, ErrorKind};
use encoding_rs::Encoding;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use decode::Decoded;

/// Why the rest of a document cannot be read.
#[derive(Debug)]
pub(crate) enum Stop {
    Malformed { line: u32, problem: String },
    TooDeep { line: u32, limit: usize },
    Io(io::Error),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Malformed { line, problem } => {
                Error::new(ErrorKind::Damaged, format!("line {line}: this is not well-formed XML: {problem}"))
            }
            Stop::TooDeep { line, limit } => {
                Error::new(ErrorKind::Limit, format!("line {line}: elements pass the nesting limit of {limit}"))
            }
            Stop::Io(cause) => cause.into(),
        }
    }
}

pub(crate) enum Token<'t> {
    /// An empty element has an `End` too.
    Start(Tag<'t>),
    End,
    /// One text may come in several pieces.
    Text(Cow<'t, str>),
    /// A piece of text that was a reference or a CDATA section, and so is no layout.
    Escaped(Cow<'t, str>),
    /// The name of an entity that was not expanded.
    Entity(Cow<'t, str>),
    Comment(Cow<'t, str>),
    /// A processing instruction, with its target.
    Instruction(Cow<'t, str>),
    /// The XML declaration, or that of a document type.
    Declaration,
    Finished,
}

pub(crate) struct Tag<'t> {
    start: BytesStart<'t>,
    pub line: u32,
}

pub(crate) struct Attribute<'t> {
    /// With its prefix.
    pub name: &'t str,
    pub value: Cow<'t, str>,
    /// The value has an entity that was not expanded.
    pub has_entity: bool,
}

pub(crate) struct Input<R> {
    reader: quick_xml::Reader<Decoded<R>>,
    buffer: Vec<u8>,
    depth: usize,
    depth_limit: usize,
    is_in_empty_element: bool,
}

impl<R: Read> Input<R> {
    /// `encoding` overrides the one that the document declares.
    pub fn new(input: R, encoding: Option<&'static Encoding>, depth_limit: usize) -> io::Result<Self> {
        let mut reader = quick_xml::Reader::from_reader(Decoded::new(input, encoding)?);
        reader.config_mut().allow_dangling_amp = true;
        Ok(Self { reader, buffer: Vec::new(), depth: 0, depth_limit, is_in_empty_element: false })
    }

    /// Whether some bytes so far were not of the document's encoding.
    pub fn has_wrong_bytes(&self) -> bool {
        self.reader.get_ref().has_wrong_bytes
    }

    /// A token and the line on which it starts.
    #[inline]
    pub fn next(&mut self) -> Result<(Token<'_>, u32), Stop> {
        let line = self.reader.get_mut().line();
        if std::mem::take(&mut self.is_in_empty_element) {
            self.depth -= 1;
            return Ok((Token::End, line));
        }
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer).map_err(|error| match error {
            quick_xml::Error::Io(cause) => Stop::Io(io::Error::new(cause.kind(), cause.to_string())),
            error => malformed(line, error),
        })?;
        self.is_in_empty_element = matches!(event, Event::Empty(_));
        let token = match event {
            Event::Start(start) | Event::Empty(start) => {
                self.depth += 1;
                if self.depth > self.depth_limit {
                    return Err(Stop::TooDeep { line, limit: self.depth_limit });
                }
                Token::Start(Tag { start, line })
            }
            Event::End(_) => {
                self.depth -= 1;
                Token::End
            }
            Event::Text(text) => Token::Text(text.into_inner()),
            Event::CData(text) => Token::Escaped(text.into_inner()),
            Event::GeneralRef(name) => {
                replacement(&name).map_or_else(|| Token::Entity(name.into_inner()), Token::Escaped)
            }
            Event::Eof if self.depth > 0 => return Err(malformed(line, "the file ends inside an element")),
            Event::Eof => Token::Finished,
            Event::Comment(text) => Token::Comment(text.into_inner()),
            Event::PI(text) => Token::Instruction(text.into_inner()),
            Event::Decl(_) | Event::DocType(_) => Token::Declaration,
        };
        Ok((token, line))
    }
}

impl Tag<'_> {
    /// Without its prefix.
    #[inline]
    pub fn name(&self) -> &str {
        local(self.start.name().into_inner())
    }

    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Result<Attribute<'_>, Stop>> {
        let mut attributes = self.start.attributes();
        attributes.with_checks(false);
        attributes.map(|attribute| {
            let attribute = attribute.map_err(|error| malformed(self.line, error))?;
            let name = attribute.key.into_inner();
            if memchr::memchr3(b'&', b'\n', b'\t', attribute.value.as_bytes()).is_none() {
                return Ok(Attribute { name, value: attribute.value, has_entity: false });
            }
            let (value, has_entity) = unescape(&attribute.value.replace(['\n', '\t'], " "));
            Ok(Attribute { name, value: value.into(), has_entity })
        })
    }
}

/// A name without its prefix.
#[inline]
pub(crate) fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

pub(crate) fn malformed(line: u32, problem: impl ToString) -> Stop {
    Stop::Malformed { line, problem: problem.to_string().chars().filter(|c| !c.is_control()).take(200).collect() }
}

fn replacement(name: &BytesRef<'_>) -> Option<Cow<'static, str>> {
    let character = || Some(name.resolve_char_ref().ok()??.to_string().into());
    resolve_predefined_entity(name).map(Cow::Borrowed).or_else(character)
}

/// Also says whether an entity was left: `a &lt; &b;` gives `a < &b;` and true.
fn unescape(written: &str) -> (String, bool) {
    let mut pieces = written.split('&');
    let mut text = String::from(pieces.next().unwrap_or_default());
    let mut has_entity = false;
    for piece in pieces {
        match piece.split_once(';').map(|(name, rest)| (replacement(&BytesRef::new(name)), rest)) {
            Some((Some(replaced), rest)) => text.extend([&replaced, rest]),
            unknown => {
                has_entity |= unknown.is_some();
                text.extend(["&", piece]);
            }
        }
    }
    (text, has_entity)
}
