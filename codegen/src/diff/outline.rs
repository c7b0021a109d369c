//! Two entities side by side: their inheritance and their slots.

use super::Comparer;
use super::attributes::Member;
use super::flattened::Flattened;
use super::side::{Both, Side};
use crate::schema::EntityId;

/// An old entity beside a new one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EntityPair {
    /// What [`Change::declaration`](super::Change::declaration) calls the entity.
    pub name: String,
    /// Each supertype after its own supertypes, and last the entity. Empty where the schema lacks the entity.
    pub lineage: Both<Vec<Ancestor>>,
    /// The parameters of a record, each beside the same attribute in the other entity if that has it.
    pub slots: Vec<Both<Option<Slot>>>,
}

/// An entity in a lineage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ancestor {
    /// Its name.
    pub name: String,
    /// Whether it is abstract.
    pub is_abstract: bool,
    /// Its direct supertypes, as positions in the lineage.
    pub supertypes: Vec<usize>,
    /// Whether the other lineage has it too, under this name or another.
    pub is_shared: bool,
}

/// A parameter of a Part 21 record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// Counted from 1.
    pub position: usize,
    /// The attribute's name.
    pub name: String,
    /// The entity that first declares it.
    pub declared_by: String,
    /// Its type as EXPRESS, with any `OPTIONAL` or derivation.
    pub definition: String,
}

impl Side<'_> {
    fn slot(&self, member: Option<Member>) -> Option<Slot> {
        let Member { origin, id, position } = member?;
        let declared_by = self.entity_name(self.schema[origin].entity).into();
        Some(Slot {
            position: position?,
            name: self.schema[id].name.clone(),
            declared_by,
            definition: self.attribute_text(id),
        })
    }

    fn ancestors(&self, entity: Option<EntityId>, other: &Self, counterpart: Option<EntityId>) -> Vec<Ancestor> {
        let lineage = entity.map_or(&[][..], |entity| &self.schema[entity].lineage);
        let ancestor = |&id: &EntityId| Ancestor {
            name: self.entity_name(id).into(),
            is_abstract: self.schema[id].is_abstract,
            supertypes: self.schema[id]
                .supertypes
                .iter()
                .filter_map(|id| lineage.iter().rposition(|it| it == id))
                .collect(),
            is_shared: counterpart
                .zip(self.entity_in(other, id))
                .is_some_and(|(counterpart, same)| other.is_a(counterpart, same)),
        };
        lineage.iter().map(ancestor).collect()
    }
}

impl Comparer<'_> {
    pub fn outline(&self, entities: Both<Option<EntityId>>) -> EntityPair {
        let sides @ Both { old, new } = self.sides();
        let (pairs, left) = match entities {
            Both { old: Some(old), new: Some(new) } => {
                let members = Flattened::new(self, Both { old, new }).members;
                (members.pairs, members.left)
            }
            _ => {
                (Vec::new(), sides.with(entities, |side, entity| entity.map(|id| side.members(id)).unwrap_or_default()))
            }
        };
        let pairs = pairs.into_iter().map(|pair| Both { old: Some(pair.old), new: Some(pair.new) });
        let gone = left.old.into_iter().map(|member| Both { old: Some(member), new: None });
        let come = left.new.into_iter().map(|member| Both { old: None, new: Some(member) });
        let slots = pairs.chain(gone).chain(come).map(|members| sides.with(members, Side::slot));
        let lineage = Both {
            old: old.ancestors(entities.old, new, entities.new),
            new: new.ancestors(entities.new, old, entities.old),
        };
        let name = lineage.new.last().or(lineage.old.last()).map(|entity| entity.name.clone()).unwrap_or_default();
        EntityPair { name, lineage, slots: in_order(slots.collect()) }
    }
}

/// In the new order, with each slot that went after the one that came before it.
fn in_order(mut slots: Vec<Both<Option<Slot>>>) -> Vec<Both<Option<Slot>>> {
    let position = |slot: &Option<Slot>| slot.as_ref().map(|slot| slot.position);
    slots.retain(|slot| slot.old.is_some() || slot.new.is_some());
    slots.sort_by_key(|slot| position(&slot.old));
    let mut previous = 0;
    let mut ranked: Vec<_> = slots
        .into_iter()
        .map(|slot| {
            let rank = position(&slot.new).map_or((previous, true), |position| (position, false));
            previous = if slot.old.is_some() { rank.0 } else { previous };
            (rank, slot)
        })
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, slot)| slot).collect()
}
