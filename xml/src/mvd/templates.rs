//! What a template inherits, and which parameters it leads to.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::document::{AttributeRule, EntityRule, Reference, RuleHead, Template};
use super::problem::{Cause, Compiled};

pub(super) const MAX_INHERITED_RULES: usize = 500_000;

/// The number of rules at any depth.
pub(super) fn size(rules: &[AttributeRule]) -> usize {
    rules.len() + rules.iter().flat_map(|rule| &rule.rules).map(|rule| 1 + size(&rule.rules)).sum::<usize>()
}

/// A sub-template's rules, completed by those of its parent. Where both have a say, the sub-template's counts.
pub(super) fn inherited(mut rules: Vec<AttributeRule>, parents: &[AttributeRule]) -> Vec<AttributeRule> {
    let own = rules.len();
    for parent in parents {
        let Some(rule) = rules[..own].iter_mut().find(|rule| rule.head.is_named_as(&parent.head)) else {
            rules.push(parent.clone());
            continue;
        };
        rule.head.inherit(&parent.head);
        rule.cardinality = rule.cardinality.or(parent.cardinality);
        let narrowed = |child: EntityRule| match parent.rules.iter().find(|it| it.head.is_named_as(&child.head)) {
            Some(same) => child.inheriting(same),
            None => child,
        };
        let children = std::mem::take(&mut rule.rules);
        rule.rules =
            if children.is_empty() { parent.rules.clone() } else { children.into_iter().map(narrowed).collect() };
    }
    rules
}

impl RuleHead {
    fn is_named_as(&self, other: &Self) -> bool {
        self.name.eq_ignore_ascii_case(&other.name)
    }

    fn inherit(&mut self, parent: &Self) {
        self.ids.extend(parent.ids.iter().cloned());
        self.ids.dedup();
        if self.constraints.is_empty() {
            self.constraints = parent.constraints.clone();
        }
    }

    fn has_id(&self, id: &str) -> bool {
        self.ids.iter().any(|own| own == id)
    }
}

impl EntityRule {
    fn inheriting(mut self, parent: &Self) -> Self {
        self.head.inherit(&parent.head);
        if self.references.is_empty() {
            self.references = parent.references.clone();
        }
        Self { rules: inherited(self.rules, &parent.rules), ..self }
    }
}

pub(super) struct Templates<'d> {
    pub all: &'d [Template],
    by_uuid: HashMap<&'d str, Vec<usize>>,
    /// Whether a template leads to an id.
    answers: RefCell<HashMap<(usize, String), bool>>,
}

/// The templates to look in, each with what is left of the id after the prefixes on the way to it.
type Pending<'i> = Vec<(usize, &'i str)>;

impl<'d> Templates<'d> {
    pub fn new(all: &'d [Template]) -> Self {
        let mut by_uuid = HashMap::<_, Vec<_>>::new();
        for (position, template) in all.iter().enumerate() {
            by_uuid.entry(&template.uuid[..]).or_default().push(position);
        }
        Self { all, by_uuid, answers: RefCell::default() }
    }

    /// Editions of a view share uuids, so a template in the reference's own file goes first.
    pub fn find(&self, reference: &Reference) -> Compiled<usize> {
        let found = self.by_uuid.get(&reference.uuid[..]).map_or(&[][..], |found| found);
        let near = found.iter().find(|&&position| self.all[position].place.file == reference.place.file);
        let missing = || format!("the template {} is in none of the views", reference.uuid);
        near.or(found.first()).copied().ok_or_else(|| reference.place.warning(Cause::MissingPart, missing()))
    }

    /// A template's sub-templates at any depth.
    pub fn descendants(&self, template: usize) -> Vec<usize> {
        let children = self.all[template].sub_templates.iter();
        children.flat_map(|&child| [vec![child], self.descendants(child)].concat()).collect()
    }

    /// Whether a template or one of its sub-templates leads to a rule with this id. A missing template may have any.
    pub fn offers(&self, template: usize, id: &str) -> bool {
        let key = (template, id.to_owned());
        if let Some(&known) = self.answers.borrow().get(&key) {
            return known;
        }
        let answer = self.search(vec![(template, id)]);
        self.answers.borrow_mut().insert(key, answer);
        answer
    }

    fn search(&self, mut pending: Pending<'_>) -> bool {
        let mut seen = HashSet::new();
        while let Some((position, id)) = pending.pop() {
            let template = &self.all[position];
            if seen.insert((position, id)) {
                pending.extend(template.sub_templates.iter().map(|&child| (child, id)));
                if template.rules.iter().any(|rule| self.attribute_has(rule, id, &mut pending)) {
                    return true;
                }
            }
        }
        false
    }

    pub fn attribute_offers(&self, rule: &AttributeRule, id: &str) -> bool {
        rule.head.has_id(id) || rule.rules.iter().any(|rule| self.entity_offers(rule, id))
    }

    pub fn entity_offers(&self, rule: &EntityRule, id: &str) -> bool {
        let mut pending = Vec::new();
        self.entity_has(rule, id, &mut pending) || pending.into_iter().any(|(template, id)| self.offers(template, id))
    }

    fn attribute_has<'i>(&self, rule: &AttributeRule, id: &'i str, pending: &mut Pending<'i>) -> bool {
        rule.head.has_id(id) || rule.rules.iter().any(|rule| self.entity_has(rule, id, pending))
    }

    fn entity_has<'i>(&self, rule: &EntityRule, id: &'i str, pending: &mut Pending<'i>) -> bool {
        for reference in &rule.references {
            let Some(rest) = id.strip_prefix(&reference.id_prefix) else { continue };
            let Ok(template) = self.find(reference) else { return true };
            pending.push((template, rest));
        }
        rule.head.has_id(id) || rule.rules.iter().any(|rule| self.attribute_has(rule, id, pending))
    }
}
