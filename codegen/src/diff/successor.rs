//! Suggests what to use in place of a removed entity.

use std::collections::HashSet;

use super::Comparer;
use super::side::{Both, Id};
use crate::schema::EntityId;

impl Comparer<'_> {
    /// A relative with its attributes and a like name, or else its nearest supertype that is still there.
    pub fn successor(&self, removed: EntityId) -> Option<EntityId> {
        let Both { old, new } = self.sides();
        let ancestors = old.schema[removed].lineage.iter().rev().filter_map(|&id| old.entity_in(new, id));
        let nearest = ancestors.clone().next();
        let names: HashSet<&str> = old.schema.own_slots(removed).map(|id| old.key(Id::Attribute(id))).collect();
        if names.is_empty() && nearest.is_some_and(|id| !new.schema[id].is_abstract) {
            return nearest;
        }
        let rate = |candidate: EntityId| {
            let kept = new.schema.slots(candidate).filter(|&id| names.contains(new.key(Id::Attribute(id)))).count();
            let is_related = nearest.is_some_and(|ancestor| new.is_a(candidate, ancestor));
            let share = kept as f64 / names.len().max(1) as f64;
            let stands_in = kept > 1 && share >= 0.5 && !new.schema[candidate].is_abstract;
            if !(is_related && (kept > 0 || names.is_empty()) || stands_in) {
                return None;
            }
            let name = self.pairing.name_likeness(Id::Entity(removed), Id::Entity(candidate));
            (name >= 0.4 && share + name >= 0.75).then_some((share + 2.0 * name, candidate))
        };
        let by_rating = |a: &(f64, EntityId), b: &(f64, EntityId)| {
            a.0.total_cmp(&b.0).then_with(|| new.entity_key(b.1).cmp(new.entity_key(a.1)))
        };
        let best = new.schema.entity_ids().filter_map(rate).max_by(by_rating);
        best.map(|(_, id)| id).or(nearest)
    }
}
