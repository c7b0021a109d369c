//! What a diagram shows, before anything has a place.

use super::index::Declaration;
use super::text::Text;
use crate::schema::AttributeId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbol {
    Entity,
    Simple,
    Defined,
    Enumeration,
    Select,
    /// Stands for a box elsewhere in the diagram.
    Reference,
    /// A neighbour from another schema.
    Imported {
        by_use: bool,
    },
    /// The name of a SUBTYPE_CONSTRAINT.
    Constraint {
        is_total: bool,
    },
    /// Counts what is left out.
    Fold,
}

/// A box.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub symbol: Symbol,
    pub name: Text,
    /// Above the name: the schema of an imported declaration.
    pub caption: Text,
    pub declaration: Option<Declaration>,
    pub is_subject: bool,
}

impl Node {
    pub fn new(symbol: Symbol, name: &str) -> Self {
        Self { symbol, name: Text::new(name), caption: Text::default(), declaration: None, is_subject: false }
    }

    pub fn fold(count: usize, what: &str) -> Self {
        Self::new(Symbol::Fold, &format!("{count} more {what}"))
    }

    pub fn reference(&self) -> Self {
        Self { symbol: Symbol::Reference, caption: Text::default(), is_subject: false, ..self.clone() }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.declaration == other.declaration && (self.declaration.is_some() || self.name == other.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stroke {
    Normal,
    /// An optional attribute.
    Dashed,
    /// Inheritance.
    Thick,
}

/// One line from the right side of a card.
pub(super) struct Row {
    pub stroke: Stroke,
    /// The circle is at the card.
    pub is_incoming: bool,
    pub label: Text,
    /// Below the line.
    pub inverse: Text,
    pub attribute: Option<AttributeId>,
    pub end: End,
}

impl Row {
    pub fn new(end: End) -> Self {
        Self {
            stroke: Stroke::Normal,
            is_incoming: false,
            label: Text::default(),
            inverse: Text::default(),
            attribute: None,
            end,
        }
    }

    pub fn link(&self) -> Option<usize> {
        if let End::Link(number) = self.end { Some(number) } else { None }
    }
}

pub(super) enum End {
    /// A box, and to its right those of its underlying types, each with the label of the line to it.
    Boxes(Node, Vec<(Text, Node)>),
    /// The line goes on to the other row that has this number.
    Link(usize),
}

pub(super) enum Head {
    Box(Node),
    /// A fork of thick lines, with the name of its constraint if that has one.
    Junction(Option<Node>),
}

pub(super) struct Card {
    pub head: Head,
    /// Those other than the card that it hangs from.
    pub supertypes: Vec<Node>,
    pub rows: Vec<Row>,
    /// Beside the trunk to the children: `1` for ONEOF, `&` for AND, and nothing for ANDOR.
    pub mark: &'static str,
    pub children: Vec<Card>,
}

impl Card {
    pub fn leaf(node: Node) -> Self {
        Self { head: Head::Box(node), ..Self::junction("", Vec::new()) }
    }

    pub fn junction(mark: &'static str, children: Vec<Card>) -> Self {
        Self { head: Head::Junction(None), supertypes: Vec::new(), rows: Vec::new(), mark, children }
    }

    pub fn node(&self) -> Option<&Node> {
        if let Head::Box(node) = &self.head { Some(node) } else { None }
    }

    /// The box of a card that is nothing more.
    pub fn as_leaf(&self) -> Option<&Node> {
        self.node().filter(|_| self.supertypes.is_empty() && self.rows.is_empty() && self.children.is_empty())
    }
}
