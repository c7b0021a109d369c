//! WHERE and UNIQUE rules, of entities, types and global rules alike.

use std::cell::OnceCell;

use super::Comparer;
use super::change::{Change, Code, Place};
use super::formula::Formula;
use super::logic::{examples, follows};
use super::matching::{Matching, Pair, likeness};
use super::side::{Both, Id, Side};
use super::usage::chain;
use crate::schema::{AttributeId, EntityId, WhereRule};

/// How alike the bodies of two rules with different labels have to be to pass for one rule.
const LEAST_LIKENESS: f64 = 0.7;

pub(super) struct Rule<'s> {
    pub owner: Id,
    pub label: &'s str,
    form: String,
    body: Body<'s>,
    formula: OnceCell<Formula>,
    /// The entity that its constant in the bindings is for.
    constant: Option<EntityId>,
}

#[derive(Clone, Copy)]
enum Body<'s> {
    Where(&'s WhereRule),
    Unique(&'s [AttributeId]),
}

impl<'s> Rule<'s> {
    fn is_unique(&self) -> bool {
        matches!(self.body, Body::Unique(_))
    }

    pub fn has_constant(&self) -> bool {
        self.constant.is_some()
    }

    /// Nothing for a UNIQUE rule.
    fn formula(&self, side: &Side<'s>) -> Option<&Formula> {
        let Body::Where(rule) = self.body else { return None };
        Some(self.formula.get_or_init(|| {
            let mut start =
                if matches!(self.owner, Id::Rule(_)) { side.normal_definition(self.owner) } else { side.normal() };
            start.condition(&rule.condition)
        }))
    }

    pub fn normal_form(&self, side: &Side<'s>) -> &str {
        self.formula(side).map_or(&self.form, |formula| &formula.form)
    }

    /// A file that breaks such a rule is still valid.
    fn is_warning(&self) -> bool {
        matches!(self.body, Body::Where(rule) if rule.is_warning)
    }

    fn words(&self) -> Vec<&str> {
        self.form.split_whitespace().collect()
    }

    fn text(&self, side: &Side) -> String {
        match self.body {
            Body::Where(rule) => side.schema.expr_text(&rule.condition),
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
            Rule { owner, label: &rule.label, form, body: Body::Where(rule), formula: OnceCell::new(), constant }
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
                        formula: OnceCell::new(),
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

pub(super) fn match_rules<'r, 's>(sides: &Both<Side<'s>>, rules: Both<Vec<Owned<'r, 's>>>) -> Matching<Owned<'r, 's>> {
    let body = |rule: &'r Rule<'s>| (rule.is_unique(), &rule.form);
    let meaning = |side: &Side<'s>, rule: &'r Rule<'s>| (rule.is_unique(), rule.normal_form(side));
    let label = |rule: &Rule| (rule.is_unique(), rule.label.to_ascii_lowercase());
    let alike = |(old_owner, old): Owned, (new_owner, new): Owned| {
        let is_comparable = old_owner == new_owner && old.is_unique() == new.is_unique();
        is_comparable.then(|| likeness(&old.words(), &new.words())).filter(|&likeness| likeness >= LEAST_LIKENESS)
    };
    Matching::new(rules)
        .by(|(owner, rule)| (owner, body(rule), label(rule)))
        .by(|(owner, rule)| (owner, body(rule)))
        .by_side(sides, |side, (owner, rule)| Some((owner, meaning(side, rule), label(rule))))
        .by_side(sides, |side, (owner, rule)| Some((owner, meaning(side, rule))))
        .by(|(owner, rule)| (owner, label(rule)))
        .by(|(_, rule)| body(rule))
        .by_side(sides, |side, (_, rule)| Some(meaning(side, rule)))
        .by_likeness(alike)
}

impl<'s> Comparer<'s> {
    /// The changes to the rules of two types or two global rules.
    pub fn own_rule_changes(&self, owners: Both<Id>, place: Place) -> Vec<Change> {
        let rules = self.sides().with(owners, Side::rules);
        let Matching { pairs, left } =
            match_rules(self.sides(), rules.map(|rules| rules.iter().map(|rule| ("", rule)).collect()));
        let removed = left.old.into_iter().map(|(_, rule)| self.rule_removed(rule, place));
        let added = left.new.into_iter().map(|(_, rule)| self.rule_added(rule, owners.old, place));
        pairs
            .into_iter()
            .flat_map(|pair| self.rule_changes(pair, owners.old, place))
            .chain(removed)
            .chain(added)
            .collect()
    }

    /// Whether a new rule refuses nothing that some old ones allow together.
    pub fn implies(&self, held: &[&Rule<'s>], rule: &Rule<'s>) -> bool {
        let Both { old, new } = self.sides();
        if rule.is_warning() {
            return true;
        }
        let held = held.iter().filter(|held| !held.is_warning());
        match rule.formula(new) {
            Some(wanted) => {
                held.clone().any(|held| !held.is_unique() && held.form == rule.form)
                    || follows(&held.filter_map(|held| held.formula(old)).collect::<Vec<_>>(), wanted)
            }
            // Higher up, a key has to be unique among more instances.
            None => held
                .filter(|held| held.is_unique() && self.covers(held.owner, rule.owner))
                .any(|held| held.words().iter().all(|key| rule.words().contains(key))),
        }
    }

    /// Whether an old entity is a new one or a supertype of it.
    fn covers(&self, old: Id, new: Id) -> bool {
        let sides = self.sides();
        let (Id::Entity(old), Id::Entity(new)) = (old, new) else { return false };
        sides.old.entity_in(&sides.new, old).is_some_and(|old| sides.new.is_a(new, old))
    }

    /// As [`implies`](Self::implies), for all the rules that held for an old declaration.
    fn held_already(&self, before: Id, rule: &Rule<'s>) -> bool {
        let Both { old, new } = self.sides();
        // An inherited rule is judged where it is declared, if the entity was a subtype of that already.
        let before = match (before, rule.owner) {
            (Id::Entity(heir), Id::Entity(owner)) => {
                Id::Entity(new.entity_in(old, owner).filter(|&owner| old.is_a(heir, owner)).unwrap_or(heir))
            }
            _ => before,
        };
        let judge = || match before {
            Id::Entity(id) => {
                let held = old.schema[id].lineage.iter().flat_map(|id| &self.entity_rules.old[id.0 as usize]);
                self.implies(&held.collect::<Vec<_>>(), rule)
            }
            Id::Type(id) => {
                let held: Vec<Rule> = chain(old.schema, id).flat_map(|id| old.rules(Id::Type(id))).collect();
                self.implies(&held.iter().collect::<Vec<_>>(), rule)
            }
            _ => self.implies(&old.rules(before).iter().collect::<Vec<_>>(), rule),
        };
        *self.implied.borrow_mut().entry((before, rule.owner, rule.label)).or_insert_with(judge)
    }

    /// `before` is the old declaration that gains the rule.
    pub fn rule_added(&self, rule: &Rule<'s>, before: Id, place: Place) -> Change {
        let code = if rule.is_unique() { Code::UniqueAdded } else { Code::RuleAdded };
        let is_implied = self.held_already(before, rule);
        let change = place.member(rule.label).change(code).now(rule.text(&self.sides().new)).files(!is_implied);
        change.note(is_implied.then(|| "refuses nothing new".into()))
    }

    pub fn rule_removed(&self, rule: &Rule, place: Place) -> Change {
        let code = if rule.is_unique() { Code::UniqueRemoved } else { Code::RuleRemoved };
        place.member(rule.label).change(code).was(rule.text(&self.sides().old)).rust(rule.has_constant())
    }

    pub fn rule_changes(&self, pair: Pair<Owned<'_, 's>>, before: Id, place: Place) -> Vec<Change> {
        let (sides, (old_owner, old), (new_owner, new)) = (self.sides(), pair.old, pair.new);
        let change = |code| place.member(new.label).change(code).guess(pair.is_guess);
        let mut changes = Vec::new();
        if old_owner != new_owner {
            let path = |side: &Side, rule: &Rule| format!("{}.{}", side.name(rule.owner), rule.label);
            // Higher up, a key has to be unique among more instances.
            let is_wider = new.is_unique() && !self.covers(old.owner, new.owner);
            let moved = change(Code::RuleMoved).was(path(&sides.old, old)).now(path(&sides.new, new));
            changes.push(moved.files(is_wider).rust(old.has_constant()));
        } else if !old.label.eq_ignore_ascii_case(new.label) {
            let constants = sides
                .with(Both { old, new }, |side, rule| side.rule_constant(rule.owner, rule.label).map(|(_, name)| name));
            changes.push(
                change(Code::RuleRenamed).was(old.label).now(new.label).rust(old.has_constant() && constants.differ()),
            );
        }
        let is_same = old.form == new.form
            || old.normal_form(&sides.old) == new.normal_form(&sides.new)
            || old.text(&sides.old) == new.text(&sides.new);
        // Only some spellings of a global rule's clause get a constant.
        let loses_constant = matches!(old.owner, Id::Rule(_))
            && old.form != new.form
            && old.constant.is_some_and(|id| sides.old.entity_in(&sides.new, id) != new.constant);
        let is_now_error = old.is_warning() && !new.is_warning();
        if !is_same || loses_constant || is_now_error {
            let changed = match old.formula(&sides.old).zip(new.formula(&sides.new)) {
                Some((held, wanted)) => {
                    let is_relaxed = self.implies(&[old], new) || self.held_already(before, new);
                    let code = if is_relaxed { Code::RuleRelaxed } else { Code::RuleChanged };
                    // Another rule may refuse what this one now does.
                    let cases = if is_now_error {
                        vec!["was only a warning".into()]
                    } else {
                        examples(Both { old: held, new: wanted })
                    };
                    let cases = cases.into_iter().filter(|case| !is_relaxed || !case.starts_with("now refused"));
                    change(code).files(!is_relaxed).note(cases)
                }
                None => change(Code::UniqueChanged).files(!old.words().iter().all(|key| new.words().contains(key))),
            };
            changes.push(changed.was(old.text(&sides.old)).now(new.text(&sides.new)).rust(loses_constant));
        }
        changes
    }
}
