//! The part of a template that one rule needs, with its references followed and its names found in the schema.

use doorstep_runtime::TypeInfo;

use super::formula::Formula;
use super::term::{Metric, Term};
use super::types::Leaf;

/// The id that a constraint gives the rule that it is on starts with this, as no RuleID does.
pub(super) const UNNAMED: char = '#';

/// Stands for the node at hand, in a term that names the attribute which holds it.
pub(super) const ITSELF: &str = "#";

/// The root, or an entity rule.
#[derive(Default)]
pub(super) struct Node {
    /// Of its entity or type.
    pub name: &'static str,
    /// The attribute can hold other types too.
    pub needs_test: bool,
    pub leaves: Vec<Leaf>,
    pub ids: Vec<String>,
    pub attributes: Vec<Attribute>,
    /// Its own, and those on its attributes and their values.
    pub constraints: Vec<Formula<Term>>,
    /// The same in the view's words.
    pub constraint_texts: Vec<String>,
}

pub(super) struct Attribute {
    pub name: String,
    /// The entity of the sub-template that it comes from.
    pub only_of: Option<&'static str>,
    /// None if only other entities than its owner have it.
    pub types: Vec<TypeInfo>,
    pub ids: Vec<String>,
    pub rules: Vec<Node>,
    pub role: Role,
}

/// What an attribute is to a concept that has no template rules.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Required,
    /// One of those with this role must be there.
    Alternative,
    Optional,
}

impl Node {
    pub fn has_id(&self, id: &str) -> bool {
        self.ids.iter().any(|own| own == id)
    }

    /// Whether it or a rule beneath it has this id.
    pub fn offers(&self, id: &str) -> bool {
        self.has_id(id) || self.attributes.iter().any(|attribute| attribute.offers(id))
    }
}

impl Attribute {
    pub fn has_id(&self, id: &str) -> bool {
        self.ids.iter().any(|own| own == id)
    }

    pub fn offers(&self, id: &str) -> bool {
        self.has_id(id) || self.rules.iter().any(|rule| rule.offers(id))
    }

    /// Whether a term is about the attribute as a whole, as its size is.
    pub fn decides(&self, term: &Term) -> bool {
        match term.metric {
            Metric::Value | Metric::Type => false,
            Metric::Exists => self.has_id(&term.id),
            Metric::Size | Metric::Count | Metric::Unique => {
                self.has_id(&term.id) || self.rules.iter().any(|rule| rule.has_id(&term.id))
            }
        }
    }

    /// Whether a term is about one of its values, or about something that this leads to.
    pub fn item_decides(&self, term: &Term) -> bool {
        let beneath = || self.rules.iter().flat_map(|rule| &rule.attributes).any(|it| it.offers(&term.id));
        match term.metric {
            Metric::Value | Metric::Type => self.offers(&term.id),
            Metric::Exists => self.rules.iter().any(|rule| rule.offers(&term.id)),
            Metric::Size | Metric::Count | Metric::Unique => beneath(),
        }
    }
}
