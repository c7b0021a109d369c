//! What refers to a declaration: attributes, types and expressions.

use std::collections::{HashMap, HashSet, VecDeque};

use super::catalog::{Catalog, Subject};
use super::html;
use super::links::Target;
use super::pages::{MOST_REPEATED, Pages};
use crate::schema::{AttributeId, AttributeKind, EntityId, Schema, TypeKind};

pub(super) const TITLE: &str = "Referred to by";

/// Of the attributes that refer to a supertype or a select, this many are named. Its own page has them all.
const MOST_BORROWED: usize = 8;
const MOST_OPEN_ROWS: usize = 10;

#[derive(Default)]
pub(super) struct Referrers {
    /// The explicit and derived attributes of a type, or of an aggregate of it, in alphabetical order.
    attributes: HashMap<Subject, Vec<AttributeId>>,
    /// The inverse attributes that count instances of an entity.
    inverses: HashMap<Subject, Vec<AttributeId>>,
    /// The selects that list a type, and the types that are defined as it.
    types: HashMap<Subject, Vec<Subject>>,
    /// The subtype constraints for an entity.
    constraints: HashMap<Subject, Vec<Subject>>,
}

impl Referrers {
    pub fn new(schema: &Schema, catalog: &Catalog) -> Self {
        let mut referrers = Self::default();
        let mut attributes: Vec<AttributeId> = (0..schema.attributes.len() as u32).map(AttributeId).collect();
        attributes.sort_by_cached_key(|&id| schema[schema[id].entity].naming.name.to_ascii_lowercase());
        for id in attributes {
            let Some(subject) = Subject::of(&schema[id].ty) else { continue };
            let is_inverse = matches!(schema[id].kind, AttributeKind::Inverse { .. });
            let index = if is_inverse { &mut referrers.inverses } else { &mut referrers.attributes };
            index.entry(subject).or_default().push(id);
        }
        for id in schema.type_ids() {
            let held = match &schema[id].kind {
                TypeKind::Underlying(ty) => std::slice::from_ref(ty),
                TypeKind::Select(members) => members,
                TypeKind::Enumeration(_) => &[],
            };
            for subject in held.iter().filter_map(Subject::of) {
                referrers.types.entry(subject).or_default().push(Subject::Type(id));
            }
        }
        for declaration in &catalog.declarations {
            if let Subject::Constraint(_, entity) = declaration.subject {
                referrers.constraints.entry(Subject::Entity(entity)).or_default().push(declaration.subject);
            }
        }
        referrers
    }

    /// The types that can hold any of some others, at any depth, the nearest first.
    fn holders(&self, held: &[Subject]) -> impl Iterator<Item = Subject> {
        let mut seen: HashSet<Subject> = held.iter().copied().collect();
        let mut pending: VecDeque<Subject> = held.iter().copied().collect();
        let all = std::iter::from_fn(move || {
            let subject = pending.pop_front()?;
            pending.extend(entries(&self.types, subject).iter().filter(|&&holder| seen.insert(holder)));
            Some(subject)
        });
        all.skip(held.len())
    }
}

fn entries<T>(index: &HashMap<Subject, Vec<T>>, subject: Subject) -> &[T] {
    index.get(&subject).map_or(&[], Vec::as_slice)
}

impl Pages<'_> {
    pub fn referrers_of(&self, subject: Subject) -> String {
        let attributes = |index| {
            let ids: &[AttributeId] = entries(index, subject);
            html::folded_if_long(
                ids.len(),
                "attributes",
                html::name_list(ids.iter().map(|&id| self.attribute_link(id))),
            )
        };
        let declarations = |index| {
            let subjects = self.catalog.sorted(entries(index, subject).iter().copied());
            html::folded_if_long(subjects.len(), "declarations", self.link_list(subjects))
        };
        let html = [
            html::subheading("Attributes", attributes(&self.referrers.attributes)),
            html::subheading("Inverse attributes", attributes(&self.referrers.inverses)),
            html::subheading("Selects and defined types", declarations(&self.referrers.types)),
            html::subheading("Attributes that can hold it as another type", self.indirect_referrers(subject)),
            html::subheading("Subtype constraints", declarations(&self.referrers.constraints)),
            html::subheading("Expressions in", declarations(&self.links.users)),
        ]
        .concat();
        let can_be_named = !matches!(subject, Subject::Rule(_) | Subject::Constraint(..));
        if html.is_empty() && can_be_named { html::note("Nothing in this schema refers to it.") } else { html }
    }

    /// A row for each supertype, the nearest first, and then for each type that can hold the subject or a supertype.
    fn indirect_referrers(&self, subject: Subject) -> String {
        let lineage: &[EntityId] = if let Subject::Entity(id) = subject { &self.schema[id].lineage } else { &[] };
        let supertypes: Vec<Subject> = lineage.iter().rev().skip(1).map(|&id| Subject::Entity(id)).collect();
        let held = [&supertypes[..], &[subject]].concat();
        let mut holders: Vec<Subject> = self.referrers.holders(&held).take(MOST_REPEATED + 1).collect();
        let mut rest = String::new();
        if holders.len() > MOST_REPEATED {
            holders = entries(&self.referrers.types, subject).to_vec();
            rest = html::note("Too many types can hold it to list here. Each of their pages names the next ones.");
        }
        let mut rows = Vec::new();
        for other in supertypes.into_iter().chain(self.catalog.sorted(holders)) {
            let all = entries(&self.referrers.attributes, other);
            let mut links: Vec<String> = all.iter().take(MOST_BORROWED).map(|&id| self.attribute_link(id)).collect();
            if all.len() > MOST_BORROWED {
                let rest = Target { subject: other, anchor: Some(html::section_id(TITLE)) };
                links.push(self.link_to(&rest, &format!("and {} more", all.len() - MOST_BORROWED)));
            }
            if !links.is_empty() {
                rows.push(html::row("", &[&self.link(other), &links.join(", ")]));
            }
        }
        let table = html::table("pairs", &["As", "Attributes"], &rows) + &rest;
        if rows.len() > MOST_OPEN_ROWS { html::folded(&format!("{} types", rows.len()), &table) } else { table }
    }
}
