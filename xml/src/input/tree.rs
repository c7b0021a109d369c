//! A whole document in memory, for those that are small: a configuration or a view.

use std::io::Read;

use doorstep_runtime::Result;

use super::{Input, Stop, Token, local, malformed};

/// Low enough for recursion over a tree.
const DEPTH_LIMIT: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Element {
    /// Without its prefix.
    pub name: String,
    pub line: u32,
    /// Names keep their prefixes.
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// All text that stands directly in it.
    pub text: String,
    /// The text or an attribute has an entity, such as `&nbsp;`, that was left as it is written.
    pub has_entity: bool,
}

impl Element {
    /// Reads a document and returns its root.
    pub fn parse(document: impl Read) -> Result<Self> {
        Ok(Self::root(&mut Input::new(document, None, DEPTH_LIMIT)?)?)
    }

    fn root(input: &mut Input<impl Read>) -> Result<Self, Stop> {
        let mut open = Vec::new();
        let mut current = Element::default();
        loop {
            match input.next()?.0 {
                Token::Start(tag) => {
                    let mut element = Element { name: tag.name().into(), line: tag.line, ..Element::default() };
                    for attribute in tag.attributes() {
                        let attribute = attribute?;
                        element.has_entity |= attribute.has_entity;
                        element.attributes.push((attribute.name.into(), attribute.value.into()));
                    }
                    open.push(std::mem::replace(&mut current, element));
                }
                Token::End => {
                    let child = std::mem::replace(&mut current, open.pop().unwrap_or_default());
                    current.children.push(child);
                }
                Token::Text(text) | Token::Escaped(text) => current.text.push_str(&text),
                Token::Entity(name) => {
                    current.text.extend(["&", &name, ";"]);
                    current.has_entity = true;
                }
                Token::Comment(_) | Token::Instruction(_) | Token::Declaration => {}
                Token::Finished => break,
            }
        }
        match current.children.get(1) {
            Some(second) => Err(malformed(second.line, "the document has a second root element")),
            None => current.children.pop().ok_or_else(|| malformed(1, "the document has no element")),
        }
    }

    /// The value of an attribute, whatever its prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let is_named = |written: &str| local(written) == name && !written.starts_with("xmlns:");
        self.attributes.iter().find(|(written, _)| is_named(written)).map(|(_, value)| &value[..])
    }

    pub fn children_named<'e>(&'e self, name: &'e str) -> impl Iterator<Item = &'e Element> {
        self.children.iter().filter(move |child| child.name == name)
    }
}
