//! An element of an XSD.

use std::fmt;

use quick_xml::escape::escape;

pub(super) struct Node {
    /// Without `xs:`.
    tag: &'static str,
    attributes: Vec<(String, String)>,
    children: Vec<Node>,
}

pub(super) fn xs(tag: &'static str) -> Node {
    Node { tag, attributes: Vec::new(), children: Vec::new() }
}

pub(super) fn named(tag: &'static str, name: &str) -> Node {
    xs(tag).with("name", name)
}

impl Node {
    pub fn with(mut self, attribute: &str, value: impl ToString) -> Self {
        self.attributes.push((attribute.into(), value.to_string()));
        self
    }

    pub fn with_if(self, is_wanted: bool, attribute: &str, value: impl ToString) -> Self {
        if is_wanted { self.with(attribute, value) } else { self }
    }

    pub fn occurring(self, (least, most): (u64, Option<u64>)) -> Self {
        let most = most.map_or("unbounded".into(), |most| most.to_string());
        self.with_if(least != 1, "minOccurs", least).with_if(most != "1", "maxOccurs", most)
    }

    pub fn child(self, child: Node) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    /// Puts it inside a new element.
    pub fn inside(self, tag: &'static str) -> Self {
        xs(tag).child(self)
    }

    pub fn is(&self, tag: &str) -> bool {
        self.tag == tag
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        let indent = "\t".repeat(depth);
        write!(f, "{indent}<xs:{}", self.tag)?;
        for (name, value) in &self.attributes {
            write!(f, " {name}=\"{}\"", escape(value))?;
        }
        if self.children.is_empty() {
            return writeln!(f, "/>");
        }
        writeln!(f, ">")?;
        for child in &self.children {
            child.write(f, depth + 1)?;
        }
        writeln!(f, "{indent}</xs:{}>", self.tag)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}
