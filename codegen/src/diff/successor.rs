//! Suggests what to use in place of a removed entity. No guess is better than a poor one, so each needs two kinds of
//! evidence and no rival, and an abstract entity is never one.

use std::collections::HashMap;

use heck::ToSnakeCase;

use super::renames::Pairing;
use super::side::{Both, Id, Side};
use crate::schema::EntityId;

/// An attribute's name that more entities have singles none of them out.
const MAX_CANDIDATES: usize = 256;
/// A supertype with more subtypes is a category of things, and no thing to use.
const MAX_SUBTYPES: usize = 8;

pub(super) struct Successors<'p, 's> {
    pairing: &'p Pairing<'s>,
    /// The new entities that can be instantiated and have a slot of each name.
    holders: HashMap<&'p str, Vec<EntityId>>,
}

/// A new entity that has some of the removed one's own attributes.
struct Candidate {
    id: EntityId,
    words: Vec<String>,
    /// The share of those attributes that it has.
    share: f64,
}

/// Whether `whole` is `part` with some words put in.
fn is_within(part: &[String], whole: &[String]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|word| rest.any(|other| other == word))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

impl<'p, 's> Successors<'p, 's> {
    pub fn new(pairing: &'p Pairing<'s>) -> Self {
        let new = &pairing.sides.new;
        let mut holders = HashMap::<_, Vec<_>>::new();
        for entity in new.schema.entity_ids().filter(|&id| !new.schema.needs_subtype(id)) {
            for slot in new.schema.slots(entity) {
                holders.entry(new.key(Id::Attribute(slot))).or_default().push(entity);
            }
        }
        holders.retain(|_, holders| holders.len() <= MAX_CANDIDATES);
        Self { pairing, holders }
    }

    pub fn of(&self, removed: EntityId) -> Option<EntityId> {
        let Both { old, new } = &self.pairing.sides;
        let ancestor = self.nearest_ancestor(removed);
        let candidates = self.candidates(removed);
        let relatives: Vec<&Candidate> =
            candidates.iter().filter(|it| ancestor.is_some_and(|ancestor| new.is_a(it.id, ancestor.new))).collect();
        let words = self.words(old, removed);
        self.reworded(&words, &candidates, &relatives)
            .or_else(|| self.with_same_stem(&words, &relatives, ancestor?.new))
            .or_else(|| self.newcomer(&words, &relatives, ancestor?.new))
            .or_else(|| self.generalisation(removed, &words, ancestor?))
    }

    /// The supertype that stays and is below all others that do.
    fn nearest_ancestor(&self, removed: EntityId) -> Option<Both<EntityId>> {
        let Both { old, new } = &self.pairing.sides;
        let lineage = old.schema[removed].lineage.iter().rev();
        let mut staying = lineage.filter_map(|&id| Some(Both { old: id, new: old.entity_in(new, id)? }));
        staying.next().filter(|nearest| staying.all(|other| old.is_a(nearest.old, other.old)))
    }

    fn words(&self, side: &Side, entity: EntityId) -> Vec<String> {
        let words = side.entity_name(entity).to_snake_case();
        let mut words: Vec<String> = words.split('_').map(Into::into).collect();
        if words.len() > 1 && words[0].len() <= self.pairing.prefix {
            words.remove(0);
        }
        words
    }

    fn candidates(&self, removed: EntityId) -> Vec<Candidate> {
        let Both { old, new } = &self.pairing.sides;
        let names: Vec<&str> = old.schema.own_slots(removed).map(|id| old.key(Id::Attribute(id))).collect();
        let mut kept: HashMap<EntityId, usize> = HashMap::new();
        for &holder in names.iter().filter_map(|name| self.holders.get(name)).flatten() {
            *kept.entry(holder).or_default() += 1;
        }
        let candidate =
            |(id, kept)| Candidate { id, words: self.words(new, id), share: kept as f64 / names.len() as f64 };
        kept.into_iter().map(candidate).collect()
    }

    fn is_new(&self, entity: EntityId) -> bool {
        self.pairing.sides.new.entity_in(&self.pairing.sides.old, entity).is_none()
    }

    /// A new entity or a relative with half of its attributes or more, and its name but for a word or two:
    /// `gear_pair_with_range` for `gear_pair_range`. For a new relative, one attribute is enough.
    fn reworded(&self, words: &[String], candidates: &[Candidate], relatives: &[&Candidate]) -> Option<EntityId> {
        let is_near = |it: &Candidate| match (self.is_new(it.id), relatives.iter().any(|other| other.id == it.id)) {
            (true, true) => true,
            (true, false) | (false, true) => it.share >= 0.5,
            (false, false) => false,
        };
        let distance = |it: &Candidate| {
            let (short, long) =
                if words.len() < it.words.len() { (words, &it.words[..]) } else { (&it.words[..], words) };
            let is_alike = short.len() >= 2 && is_within(short, long) && is_near(it);
            Some(long.len() - short.len()).filter(|&distance| is_alike && distance <= 2)
        };
        let least = candidates.iter().filter_map(distance).min()?;
        only(candidates.iter().filter(|it| distance(it) == Some(least))).map(|it| it.id)
    }

    /// The one relative whose name differs in the last word alone: `gate_type` for `gate_style`.
    fn with_same_stem(&self, words: &[String], relatives: &[&Candidate], ancestor: EntityId) -> Option<EntityId> {
        let new = &self.pairing.sides.new;
        let (_, stem) = words.split_last().filter(|(_, stem)| !stem.is_empty())?;
        let has_stem = |words: &[String]| words.split_last().is_some_and(|(_, other)| other == stem);
        let found = only(relatives.iter().filter(|it| has_stem(&it.words)))?;
        // A rival counts even without any of the attributes.
        only(new.instantiable(ancestor).into_iter().filter(|&id| has_stem(&self.words(new, id)))).map(|_| found.id)
    }

    /// The one new entity in its place that has all its attributes and a word of its name.
    fn newcomer(&self, words: &[String], relatives: &[&Candidate], ancestor: EntityId) -> Option<EntityId> {
        let new = &self.pairing.sides.new;
        let is_in_place = |it: &Candidate| self.is_new(it.id) && new.schema[it.id].supertypes.contains(&ancestor);
        let found = only(relatives.iter().filter(|it| it.share >= 1.0 && is_in_place(it)))?;
        found.words.iter().any(|word| words.contains(word)).then_some(found.id)
    }

    /// Its supertype, given two of three signs.
    fn generalisation(&self, removed: EntityId, words: &[String], ancestor: Both<EntityId>) -> Option<EntityId> {
        let Both { old, new } = &self.pairing.sides;
        let supertype = &new.schema[ancestor.new];
        let its_words = self.words(old, ancestor.old);
        let takes_records = old.schema.slots(removed).count() == old.schema.slots(ancestor.old).count();
        // A last word alone, as in `ordinal_date`, names only a category.
        let is_named_after = is_within(&its_words, words) && (its_words.len() > 1 || words.starts_with(&its_words));
        let is_specific = supertype.subtypes.len() <= MAX_SUBTYPES;
        let is_likely = [takes_records, is_named_after, is_specific].into_iter().filter(|&holds| holds).count() >= 2;
        (is_likely && !new.schema.needs_subtype(ancestor.new)).then_some(ancestor.new)
    }
}
