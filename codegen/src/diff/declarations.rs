//! Whole declarations that came, went or were renamed, and the bodies of functions, constants and global rules.

use super::Comparer;
use super::change::{Category, Change, Code, Place};
use super::matching::Pair;
use super::rules::Rule;
use super::side::{Both, Id, Side};
use super::successor::Successors;

/// A declaration's category, and its codes for added, removed and renamed.
pub(super) fn classify(id: Id) -> (Category, [Code; 3]) {
    use Code::*;
    match id {
        Id::Entity(_) | Id::Attribute(_) => (Category::Entity, [EntityAdded, EntityRemoved, EntityRenamed]),
        Id::Type(_) => (Category::Type, [TypeAdded, TypeRemoved, TypeRenamed]),
        Id::Rule(_) => (Category::Rule, [GlobalRuleAdded, GlobalRuleRemoved, GlobalRuleRenamed]),
        Id::Function(_) => (Category::Function, [FunctionAdded, FunctionRemoved, FunctionRenamed]),
        Id::Constant(_) => (Category::Constant, [ConstantAdded, ConstantRemoved, ConstantRenamed]),
    }
}

impl Comparer<'_> {
    /// Everything but the changes inside entities.
    pub fn declaration_changes(&self) -> Vec<Change> {
        let Both { old, new } = self.sides();
        let (declarations, successors) = (&self.pairing.declarations, Successors::new(&self.pairing));
        let added = declarations.left.new.iter().map(|&id| {
            let (category, [code, ..]) = classify(id);
            category.named(new.name(id)).change(code).now(new.text(id)).files(category == Category::Rule)
        });
        let removed = declarations.left.old.iter().map(|&id| {
            let (category, [_, code, _]) = classify(id);
            let change = self.name_lost(id, category.named(old.name(id)).change(code)).was(old.text(id));
            let successor = if let Id::Entity(id) = id { successors.of(id) } else { None };
            Change { successor: successor.map(|id| new.entity_name(id).into()), ..change.guess(successor.is_some()) }
        });
        declarations.pairs.iter().flat_map(|&pair| self.pair_changes(pair)).chain(removed).chain(added).collect()
    }

    /// The verdicts for an old name that the new schema lacks.
    fn name_lost(&self, id: Id, change: Change) -> Change {
        let (side, usage) = (&self.sides().old, &self.usage.old);
        match id {
            Id::Entity(id) => change.files(!side.schema[id].is_abstract || usage.is_combinable(id)).rust(true),
            Id::Type(id) => change.files(usage.is_written(id)).rust(true),
            _ => change.rust(side.rules(id).iter().any(Rule::has_constant)),
        }
    }

    fn pair_changes(&self, Pair { old, new, is_guess }: Pair<Id>) -> Vec<Change> {
        let (ids, (category, [.., renamed])) = (Both { old, new }, classify(new));
        let titles = self.sides().with(ids, Side::name);
        let place = category.named(titles.new);
        let mut changes = Vec::new();
        if !titles.old.eq_ignore_ascii_case(titles.new) {
            let change = self.name_lost(old, place.change(renamed)).was(titles.old).now(titles.new).guess(is_guess);
            // `door_leaf` and `DoorLeaf` are one name in Rust.
            let rust_names = self.sides().with(ids, Side::rust_name);
            let breaks_code = change.breaks_code && (rust_names.old.is_none() || rust_names.differ());
            changes.push(change.rust(breaks_code));
        }
        match (old, new) {
            (Id::Type(old), Id::Type(new)) => changes.extend(self.type_changes(Both { old, new })),
            (_, Id::Function(_)) => changes.extend(self.body_change(ids, place, Code::FunctionChanged)),
            (_, Id::Constant(_)) => changes.extend(self.body_change(ids, place, Code::ConstantChanged)),
            (_, Id::Rule(_)) => {
                let clauses = self.own_rule_changes(ids, place);
                // Only the clauses of a rule without statements have constants.
                let constants = self.sides().with(ids, |side, id| side.rules(id).iter().any(Rule::has_constant));
                let body = self.body_change(ids, place, Code::GlobalRuleChanged);
                changes
                    .extend(body.map(|change| change.rust(constants.old && !constants.new)).into_iter().chain(clauses));
            }
            _ => {}
        }
        changes
    }

    fn body_change(&self, ids: Both<Id>, place: Place, code: Code) -> Option<Change> {
        self.sides().definitions_differ(ids).then(|| {
            let (texts, is_checked) = (self.sides().with(ids, Side::full_text), self.usage.new.is_checked(ids.new));
            let change = place.change(code).was(texts.old).now(texts.new).files(is_checked);
            change.note((!is_checked).then(|| "no rule or bound depends on it".into()))
        })
    }
}
