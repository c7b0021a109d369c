//! Concepts that build on others or replace them, and views that build on others.

use doorstep_runtime::Schema;

use super::document::{Concept, Document, Root};
use super::levels::Choice;
use super::problem::{Cause, Compiled, Warning};

const MAX_BASES: usize = 64;

/// A concept in its root.
#[derive(Clone, Copy)]
pub(super) struct Member<'d> {
    pub root: &'d Root,
    pub concept: &'d Concept,
}

pub(super) struct Inheritance<'d> {
    document: &'d Document,
    members: Vec<Member<'d>>,
    /// Those that override, in the views that count.
    overriding: Vec<Member<'d>>,
}

impl<'d> Inheritance<'d> {
    pub fn new(document: &'d Document, choice: &Choice<'_>) -> Self {
        let of_root = |root: &'d Root| root.concepts.iter().map(move |concept| Member { root, concept });
        let members: Vec<Member> = document.roots.iter().flat_map(of_root).collect();
        let mut inheritance = Self { document, members, overriding: Vec::new() };

        // A view that builds on the one with the chosen exchange changes nothing for that exchange, unless it says so.
        let is_chosen = |view: &usize| document.views[*view].exchanges.iter().any(|it| choice.includes(&it.uuid));
        let chosen: Vec<usize> =
            (0..document.views.len()).filter(is_chosen).flat_map(|it| inheritance.lineage(it)).collect();
        let counts = |member: &Member| {
            choice.exchanges.is_none()
                || member
                    .root
                    .view
                    .is_none_or(|view| chosen.contains(&view) || document.views[view].exchanges.is_empty())
                || member.concept.requirements.iter().any(|it| choice.includes(&it.exchange))
        };
        inheritance.overriding =
            inheritance.members.iter().copied().filter(|it| it.concept.overrides && counts(it)).collect();
        inheritance
    }

    fn base_view(&self, view: usize) -> Option<usize> {
        let views = &self.document.views;
        let base = views[view].base.as_ref()?;
        let named = (0..views.len()).filter(|&other| views[other].uuid == base.uuid);
        named.min_by_key(|&other| views[other].place.file != base.place.file)
    }

    /// A view and those that it builds on. They may form a cycle.
    fn lineage(&self, view: usize) -> Vec<usize> {
        std::iter::successors(Some(view), |&view| self.base_view(view)).take(MAX_BASES).collect()
    }

    pub fn missing_views(&self) -> impl Iterator<Item = Warning> {
        let views = self.document.views.iter().enumerate().filter(|&(position, _)| self.base_view(position).is_none());
        views.filter_map(|(_, view)| view.base.as_ref()).map(|base| {
            let why = format!("the base view {} is in none of the files, so its concepts are not checked", base.uuid);
            base.place.warning(Cause::MissingPart, why)
        })
    }

    /// A concept and then its base concepts.
    pub fn with_bases(&self, concept: &'d Concept) -> Compiled<Vec<&'d Concept>> {
        let mut chain = vec![concept];
        let mut last = concept;
        while let Some(uuid) = &last.base {
            // What overrides its base needs nothing from it but a template.
            if last.overrides && last.template.is_some() {
                break;
            }
            let named = self.members.iter().map(|member| member.concept).filter(|other| other.uuid == *uuid);
            let missing =
                || last.place.warning(Cause::MissingPart, format!("the base concept {uuid} is in none of the views"));
            last = named.min_by_key(|other| other.place.file != last.place.file).ok_or_else(missing)?;
            chain.push(last);
            if chain.len() > MAX_BASES {
                return Err(concept
                    .place
                    .warning(Cause::InvalidRule, "the base concepts form a cycle, or too long a row"));
            }
        }
        Ok(chain)
    }

    /// The roots whose instances have another concept in the place of this one.
    ///
    /// Without a `baseConcept`, a concept overrides those with its template at a supertype or in a base view.
    pub fn overriding_roots(&self, base: Member<'_>, schema: &'static Schema) -> Vec<&'d Root> {
        let template = |member: Member<'_>| member.concept.template.as_ref().map(|reference| reference.uuid.clone());
        let overrides = |other: &&Member<'d>| {
            if let Some(uuid) = &other.concept.base {
                return *uuid == base.concept.uuid;
            }
            let is_subtype = schema.entity(&other.root.entity).is_some_and(|entity| entity.is_a(&base.root.entity));
            let is_proper = !other.root.entity.eq_ignore_ascii_case(&base.root.entity);
            let is_later = match (other.root.view, base.root.view) {
                (Some(own), Some(of_base)) if own != of_base => self.lineage(own).contains(&of_base),
                _ => is_proper,
            };
            is_subtype && is_later && template(**other) == template(base)
        };
        let others = self.overriding.iter().filter(|other| !std::ptr::eq(other.concept, base.concept));
        others.filter(overrides).map(|other| other.root).collect()
    }
}
