//! WHERE and UNIQUE rules, of entities, types and global rules alike.

use super::Comparer;
use super::change::{Change, Code, Place};
use super::logic::direction;
use super::matching::{Matching, Pair, likeness};
use super::side::{Both, Id, Side};
use crate::schema::{AttributeId, EntityId, Expr, WhereRule};

/// How alike the bodies of two rules with different labels have to be to pass for one rule.
const LEAST_LIKENESS: f64 = 0.7;

pub(super) struct Rule<'s> {
    pub owner: Id,
    pub label: &'s str,
    form: String,
    body: Body<'s>,
    /// The entity that its constant in the bindings is for.
    constant: Option<EntityId>,
}

#[derive(Clone, Copy)]
enum Body<'s> {
    Where(&'s Expr),
    Unique(&'s [AttributeId]),
}

impl Rule<'_> {
    fn is_unique(&self) -> bool {
        matches!(self.body, Body::Unique(_))
    }

    pub fn has_constant(&self) -> bool {
        self.constant.is_some()
    }

    fn words(&self) -> Vec<&str> {
        self.form.split_whitespace().collect()
    }

    fn text(&self, side: &Side) -> String {
        match self.body {
            Body::Where(condition) => side.schema.expr_text(condition),
            Body::Unique(keys) => keys.iter().map(|&id| side.name(Id::Attribute(id))).collect::<Vec<_>>().join(", "),
        }
    }
}

impl<'s> Side<'s> {
    /// The rules that a declaration states itself.
    pub fn rules(&self, owner: Id) -> Vec<Rule<'s>> {
        let schema = self.schema;
        // The clauses of a global rule share its variables.
        let start = if matches!(owner, Id::Rule(_)) { self.definition(owner) } else { self.canonical() };
        let clause = |rule: &'s WhereRule| {
            let constant = self.rule_constant(owner, &rule.label).map(|(entity, _)| *entity);
            let form = start.clone().expr(&rule.condition).text.split_off(start.text.len());
            Rule { owner, label: &rule.label, form, body: Body::Where(&rule.condition), constant }
        };
        match owner {
            Id::Entity(id) => {
                let unique = schema[id].unique_rules.iter().map(|rule| {
                    let mut keys: Vec<&str> = rule.attributes.iter().map(|&id| self.key(Id::Attribute(id))).collect();
                    keys.sort_unstable();
                    Rule {
                        owner,
                        label: &rule.label,
                        form: keys.join(" "),
                        body: Body::Unique(&rule.attributes),
                        constant: None,
                    }
                });
                unique.chain(schema[id].where_rules.iter().map(clause)).collect()
            }
            Id::Type(id) => schema[id].where_rules.iter().map(clause).collect(),
            Id::Rule(position) => schema.rules[position].where_rules.iter().map(clause).collect(),
            _ => Vec::new(),
        }
    }
}

/// A rule, and the key of its owner, which two owners that are compared with each other share.
pub(super) type Owned<'r, 's> = (&'r str, &'r Rule<'s>);

pub(super) fn match_rules<'r, 's>(rules: Both<Vec<Owned<'r, 's>>>) -> Matching<Owned<'r, 's>> {
    let body = |rule: &'r Rule<'s>| (rule.is_unique(), &rule.form);
    let label = |rule: &Rule| (rule.is_unique(), rule.label.to_ascii_lowercase());
    let alike = |(old_owner, old): Owned, (new_owner, new): Owned| {
        let is_comparable = old_owner == new_owner && old.is_unique() == new.is_unique();
        is_comparable.then(|| likeness(&old.words(), &new.words())).filter(|&likeness| likeness >= LEAST_LIKENESS)
    };
    Matching::new(rules)
        .by(|(owner, rule)| (owner, body(rule), label(rule)))
        .by(|(owner, rule)| (owner, body(rule)))
        .by(|(owner, rule)| (owner, label(rule)))
        .by(|(_, rule)| body(rule))
        .by_likeness(alike)
}

impl<'s> Comparer<'s> {
    /// The changes to the rules of two types or two global rules.
    pub fn own_rule_changes(&self, owners: Both<Id>, place: Place) -> Vec<Change> {
        let rules = self.sides().with(owners, Side::rules);
        let Matching { pairs, left } = match_rules(rules.map(|rules| rules.iter().map(|rule| ("", rule)).collect()));
        let removed = left.old.into_iter().map(|(_, rule)| self.rule_removed(rule, place));
        let added = left.new.into_iter().map(|(_, rule)| self.rule_added(rule, place));
        pairs.into_iter().flat_map(|pair| self.rule_changes(pair, place)).chain(removed).chain(added).collect()
    }

    pub fn rule_added(&self, rule: &Rule, place: Place) -> Change {
        let code = if rule.is_unique() { Code::UniqueAdded } else { Code::RuleAdded };
        place.member(rule.label).change(code).now(rule.text(&self.sides().new)).files(true)
    }

    pub fn rule_removed(&self, rule: &Rule, place: Place) -> Change {
        let code = if rule.is_unique() { Code::UniqueRemoved } else { Code::RuleRemoved };
        place.member(rule.label).change(code).was(rule.text(&self.sides().old)).rust(rule.has_constant())
    }

    pub fn rule_changes(&self, pair: Pair<Owned<'_, 's>>, place: Place) -> Vec<Change> {
        let (sides, (old_owner, old), (new_owner, new)) = (self.sides(), pair.old, pair.new);
        let change = |code| place.member(new.label).change(code).guess(pair.is_guess);
        let mut changes = Vec::new();
        if old_owner != new_owner {
            let path = |side: &Side, rule: &Rule| format!("{}.{}", side.name(rule.owner), rule.label);
            // Higher up, a key has to be unique among more instances.
            let is_wider = new.is_unique()
                && !matches!((old.owner, new.owner), (Id::Entity(from), Id::Entity(to))
                if sides.old.entity_in(&sides.new, from).is_some_and(|from| sides.new.is_a(to, from)));
            let moved = change(Code::RuleMoved).was(path(&sides.old, old)).now(path(&sides.new, new));
            changes.push(moved.files(is_wider).rust(old.has_constant()));
        } else if !old.label.eq_ignore_ascii_case(new.label) {
            changes.push(change(Code::RuleRenamed).was(old.label).now(new.label).rust(old.has_constant()));
        }
        if old.form != new.form {
            let changed = match (old.body, new.body) {
                (Body::Where(old), Body::Where(new)) => {
                    let direction = direction(sides, Both { old, new }).unwrap_or_default();
                    let code = if direction.is_relaxed { Code::RuleRelaxed } else { Code::RuleChanged };
                    change(code).files(!direction.is_relaxed).note(direction.examples)
                }
                _ => change(Code::UniqueChanged).files(!old.words().iter().all(|key| new.words().contains(key))),
            };
            let is_global = matches!(old.owner, Id::Rule(_));
            let loses_constant = old.constant.is_some_and(|id| sides.old.entity_in(&sides.new, id) != new.constant);
            changes.push(changed.was(old.text(&sides.old)).now(new.text(&sides.new)).rust(is_global && loses_constant));
        }
        changes
    }
}
