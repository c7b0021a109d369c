//! The rows of a subject's card, and the boxes of its neighbours.

use std::collections::HashSet;

use super::index::{Declaration, Index, Referrer};
use super::notation::{self, aggregates, label};
use super::outline::{End, Node, Row, Stroke, Symbol};
use super::subjects::Subjects;
use super::text::Text;
use crate::schema::{AttributeId, AttributeKind, Type};

pub(super) const MAX_MEMBERS: usize = 20;
const MAX_REFERRERS: usize = 10;
/// How many underlying types may follow a type's box in its row.
pub(super) const MAX_CHAIN: usize = 2;

/// All of a crowd if it is within a limit, and otherwise so few that a fold stands for at least two.
pub(super) fn unfolded<T>(crowd: &[T], limit: usize) -> &[T] {
    if crowd.len() > limit { &crowd[..limit - 1] } else { crowd }
}

/// The box that counts what `unfolded` leaves out.
pub(super) fn fold<T>(crowd: &[T], limit: usize, what: &str) -> Option<Node> {
    (crowd.len() > limit).then(|| Node::fold(crowd.len() - unfolded(crowd, limit).len(), what))
}

fn row_to(node: Node) -> Row {
    Row::new(End::Boxes(node, Vec::new()))
}

pub(super) struct Neighbours<'a> {
    pub index: &'a Index<'a>,
    pub subjects: &'a Subjects,
    /// What has its one box already. Enumerations and defined types are repeated instead, unless they have a card.
    pub drawn: HashSet<Declaration>,
}

impl Neighbours<'_> {
    /// The box of a card.
    pub fn own_node(&self, declaration: Declaration) -> Node {
        let mut node = notation::node(self.index, declaration);
        node.is_subject = self.subjects.contains(declaration);
        if self.is_foreign(declaration) {
            node.symbol = Symbol::Imported { by_use: self.index.naming(declaration).is_exported };
        } else if !node.is_subject {
            node.caption = Text::default();
        }
        node
    }

    /// Whether a declaration is imported, and from another schema than those of the named subjects.
    fn is_foreign(&self, declaration: Declaration) -> bool {
        let schema_of = |it| self.index.origin(it).map(|(schema, _)| schema);
        let Some(schema) = schema_of(declaration) else { return false };
        if self.subjects.is_whole {
            return !self.subjects.contains(declaration);
        }
        self.subjects.list.iter().all(|&subject| schema_of(subject) != Some(schema))
    }

    /// The box at the far end of a line.
    pub fn mention(&mut self, declaration: Declaration) -> Node {
        let node = self.own_node(declaration);
        if self.drawn.contains(&declaration) {
            return node.reference();
        }
        if node.symbol == Symbol::Entity {
            self.drawn.insert(declaration);
        }
        node
    }

    fn mention_type(&mut self, ty: &Type) -> Node {
        match Declaration::named_by(ty) {
            Some(declaration) => self.mention(declaration),
            None => notation::simple_node(self.index.schema, ty),
        }
    }

    pub fn rows(&mut self, subject: Declaration) -> Vec<Row> {
        let schema = self.index.schema;
        let mut rows = Vec::new();
        match subject {
            Declaration::Entity(id) => rows.extend(schema[id].attributes.iter().map(|&id| self.attribute_row(id))),
            Declaration::Type(id) => {
                let parts = self.index.parts(id);
                for ty in unfolded(parts, MAX_MEMBERS) {
                    rows.push(Row { label: Text::new(&aggregates(schema, ty)), ..Row::new(self.end(ty)) });
                }
                rows.extend(fold(parts, MAX_MEMBERS, "members").map(row_to));
            }
        }
        if !self.subjects.is_whole {
            rows.extend(self.referrer_rows(subject));
        }
        rows
    }

    fn end(&mut self, ty: &Type) -> End {
        let first = self.mention_type(ty);
        let mut chain = Vec::new();
        if let (true, Symbol::Defined, Some(declaration)) = (self.subjects.is_whole, first.symbol, first.declaration) {
            for ty in self.index.underlying_types(declaration) {
                let node = self.mention_type(ty);
                let is_last = node.symbol != Symbol::Defined;
                chain.push((Text::new(&aggregates(self.index.schema, ty)), node));
                if is_last {
                    break;
                }
            }
        }
        End::Boxes(first, chain)
    }

    fn attribute_row(&mut self, id: AttributeId) -> Row {
        let attribute = &self.index.schema[id];
        if let AttributeKind::Inverse { attribute: forward, .. } = attribute.kind
            && self.index.inverse_of(forward) == Some(id)
        {
            return self.incoming_row(forward);
        }
        let end = self.end(&attribute.ty);
        self.line_of(id, end)
    }

    fn incoming_row(&mut self, id: AttributeId) -> Row {
        let source = self.mention(Declaration::Entity(self.index.schema[id].entity));
        Row { is_incoming: true, ..self.line_of(id, End::Boxes(source, Vec::new())) }
    }

    fn line_of(&self, id: AttributeId, end: End) -> Row {
        let is_optional = matches!(self.index.schema[id].kind, AttributeKind::Explicit { optional: true });
        Row {
            stroke: if is_optional { Stroke::Dashed } else { Stroke::Normal },
            label: label(self.index, id),
            inverse: self.index.inverse_of(id).map(|inverse| label(self.index, inverse)).unwrap_or_default(),
            attribute: Some(id),
            ..Row::new(end)
        }
    }

    /// Leaves out the lines that another subject draws, and those that have a row already for their inverse.
    fn referrer_rows(&mut self, subject: Declaration) -> Vec<Row> {
        let index = self.index;
        let is_new = |referrer: &Referrer| match *referrer {
            Referrer::Attribute(id) => {
                !self.subjects.contains(Declaration::Entity(index.schema[id].entity)) && index.inverse_of(id).is_none()
            }
            Referrer::Type(id) => !self.subjects.contains(Declaration::Type(id)),
        };
        let mut referrers: Vec<Referrer> = index.referrers(subject).iter().copied().filter(is_new).collect();
        // What adds no slot to a record is the first to be folded.
        referrers.sort_by_cached_key(|referrer| {
            matches!(*referrer, Referrer::Attribute(id) if !index.schema.own_slots(index.schema[id].entity).any(|slot| slot == id))
        });
        let mut rows = Vec::new();
        for &referrer in unfolded(&referrers, MAX_REFERRERS) {
            rows.push(match referrer {
                Referrer::Attribute(id) => self.incoming_row(id),
                Referrer::Type(id) => Row {
                    label: Text::new(&aggregates(index.schema, &index.parts(id)[0])),
                    ..row_to(self.mention(Declaration::Type(id)))
                },
            });
        }
        rows.extend(fold(&referrers, MAX_REFERRERS, "references").map(row_to));
        for row in &mut rows {
            row.is_incoming = true;
        }
        rows
    }
}
