//! SUPERTYPE OF clauses and SUBTYPE_CONSTRAINTs, compared by what they say about the subtypes that both schemas have.

use std::collections::BTreeSet;

use super::Comparer;
use super::change::{Category, Change, Code};
use super::side::{Both, Side};
use super::usage::exclusive;
use crate::schema::{Combination, EntityId, SubtypeConstraint};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    /// No instance is two of these.
    Apart(BTreeSet<String>),
    /// Every instance is one of these.
    Total(BTreeSet<String>),
    /// Any other combination, in a canonical form.
    Other(String),
}

impl Demand {
    fn implies(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Apart(held), Self::Apart(wanted)) => wanted.is_subset(held),
            (Self::Total(held), Self::Total(wanted)) => held.is_subset(wanted),
            _ => self == other,
        }
    }
}

/// Writes a combination with `name` for each entity. With `is_canonical`, the order of operands does not show.
fn written(combination: &Combination, name: &dyn Fn(EntityId) -> Option<String>, is_canonical: bool) -> Option<String> {
    let (parts, open, joint) = match combination {
        Combination::Entity(id) => return name(*id),
        Combination::OneOf(parts) => (parts, "ONEOF(", ", "),
        Combination::And(parts) => (parts, "(", " AND "),
        Combination::AndOr(parts) => (parts, "(", " ANDOR "),
    };
    // An alternative that only one schema has says nothing about the rest, but a required partner does.
    let filler = || matches!(combination, Combination::And(_)).then(|| "?".to_owned());
    let mut parts: Vec<String> =
        parts.iter().filter_map(|part| written(part, name, is_canonical).or_else(filler)).collect();
    if is_canonical {
        parts.sort_unstable();
    }
    if is_canonical && parts.len() < 2 { parts.pop() } else { Some(format!("{open}{})", parts.join(joint))) }
}

impl<'s> Side<'s> {
    fn constraints(&self, entity: EntityId) -> impl Iterator<Item = &'s SubtypeConstraint> + use<'s> {
        self.schema.constraints.iter().filter(move |constraint| constraint.entity == entity)
    }

    fn demands(&self, entity: EntityId, key: &dyn Fn(EntityId) -> Option<String>) -> BTreeSet<Demand> {
        let totals = self.constraints(entity).filter(|constraint| !constraint.total_over.is_empty());
        let total = |constraint: &SubtypeConstraint| {
            Demand::Total(constraint.total_over.iter().filter_map(|&id| key(id)).collect())
        };
        let mut demands: BTreeSet<Demand> = totals.map(total).collect();
        let mut pending: Vec<&Combination> =
            self.constraints(entity).filter_map(|it| it.combination.as_ref()).collect();
        while let Some(combination) = pending.pop() {
            match (combination, exclusive(combination)) {
                (Combination::AndOr(parts), _) => pending.extend(parts),
                (_, Some(entities)) => {
                    let keys: BTreeSet<String> = entities.into_iter().filter_map(key).collect();
                    demands.extend((keys.len() > 1).then_some(Demand::Apart(keys)));
                }
                _ => {
                    demands.extend(written(combination, key, true).filter(|form| form.contains('(')).map(Demand::Other))
                }
            }
        }
        demands
    }

    fn constraint_text(&self, entity: EntityId) -> Option<String> {
        let name = |id| Some(self.entity_name(id).to_owned());
        let clauses = self.constraints(entity).flat_map(|constraint| {
            let names = self.entity_names(&constraint.total_over);
            let total = (!names.is_empty()).then(|| format!("TOTAL_OVER({})", names.join(", ")));
            let label = constraint.name.as_ref().map(|label| format!("{label}: ")).unwrap_or_default();
            let clauses =
                total.into_iter().chain(constraint.combination.as_ref().and_then(|it| written(it, &name, false)));
            clauses.map(move |clause| format!("{label}{clause}"))
        });
        clauses.reduce(|all, clause| format!("{all}; {clause}"))
    }
}

impl Comparer<'_> {
    pub fn constraint_change(&self, pair: Both<EntityId>) -> Option<Change> {
        let Both { old, new } = self.sides();
        if old.schema[pair.old].subtypes.is_empty() || new.schema[pair.new].subtypes.is_empty() {
            return None;
        }
        let demands = |side: &Side, entity, other: &Side, counterpart| {
            let is_direct = |id: EntityId| side.schema[id].supertypes.contains(&entity);
            let stays = |id| {
                side.entity_in(other, id).is_some_and(|same| {
                    other.is_a(same, counterpart)
                        && other.schema[same].supertypes.contains(&counterpart) == is_direct(id)
                })
            };
            side.demands(entity, &|id| stays(id).then(|| side.entity_key(id).to_owned()))
        };
        let (held, wanted) = (demands(old, pair.old, new, pair.new), demands(new, pair.new, old, pair.old));
        (held != wanted).then(|| {
            let change = Category::Entity.named(new.entity_name(pair.new)).change(Code::SubtypeConstraintChanged);
            let is_looser = wanted.iter().all(|wanted| held.iter().any(|held| held.implies(wanted)));
            Change {
                old: old.constraint_text(pair.old),
                new: new.constraint_text(pair.new),
                ..change.files(!is_looser)
            }
        })
    }
}
