//! Suggests what to use in place of a removed entity.

use std::collections::HashMap;

use super::renames::Pairing;
use super::side::{Both, Id};
use crate::schema::EntityId;

/// An attribute's name that more entities have, or a supertype with more subtypes, singles none of them out.
const MAX_CANDIDATES: usize = 256;

pub(super) struct Successors<'p, 's> {
    pairing: &'p Pairing<'s>,
    /// The new entities that have a slot of each name.
    holders: HashMap<&'p str, Vec<EntityId>>,
}

impl<'p, 's> Successors<'p, 's> {
    pub fn new(pairing: &'p Pairing<'s>) -> Self {
        let (new, mut holders) = (&pairing.sides.new, HashMap::<_, Vec<_>>::new());
        for entity in new.schema.entity_ids() {
            new.schema
                .slots(entity)
                .for_each(|slot| holders.entry(new.key(Id::Attribute(slot))).or_default().push(entity));
        }
        holders.retain(|_, holders| holders.len() <= MAX_CANDIDATES);
        Self { pairing, holders }
    }

    /// An entity with its attributes and a like name, or else its nearest supertype that is still there.
    pub fn of(&self, removed: EntityId) -> Option<EntityId> {
        let Both { old, new } = &self.pairing.sides;
        let nearest = old.schema[removed].lineage.iter().rev().find_map(|&id| old.entity_in(new, id));
        let names: Vec<&str> = old.schema.own_slots(removed).map(|id| old.key(Id::Attribute(id))).collect();
        // How many of the removed entity's own attributes each candidate has.
        let mut candidates: HashMap<EntityId, usize> = HashMap::new();
        for &holder in names.iter().filter_map(|name| self.holders.get(name)).flatten() {
            *candidates.entry(holder).or_default() += 1;
        }
        if let Some(supertype) = nearest.map(|id| &new.schema[id])
            && names.is_empty()
            && supertype.is_abstract
            && supertype.subtypes.len() <= MAX_CANDIDATES
        {
            candidates.extend(supertype.subtypes.iter().map(|&sibling| (sibling, 0)));
        }
        let rate = |(candidate, kept): (EntityId, usize)| {
            let share = kept as f64 / names.len().max(1) as f64;
            let is_related = nearest.is_some_and(|ancestor| new.is_a(candidate, ancestor));
            let stands_in = kept > 1 && share >= 0.5 && !new.schema[candidate].is_abstract;
            let name = (is_related || stands_in)
                .then(|| self.pairing.name_likeness(Id::Entity(removed), Id::Entity(candidate)))?;
            (name >= 0.4 && share + name >= 0.75).then_some((share + 2.0 * name, candidate))
        };
        let by_rating = |a: &(f64, EntityId), b: &(f64, EntityId)| {
            a.0.total_cmp(&b.0).then_with(|| new.entity_key(b.1).cmp(new.entity_key(a.1)))
        };
        candidates.into_iter().filter_map(rate).max_by(by_rating).map(|(_, id)| id).or(nearest)
    }
}
