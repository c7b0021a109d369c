//! Getters that an entity comes to inherit twice. Rust then refuses `gate.watts()`, and wants the trait's name.

use std::collections::{BTreeMap, HashMap};

use super::Comparer;
use super::change::{Category, Change, Code};
use super::side::{Both, Side};
use crate::names::inherited_getter;
use crate::schema::EntityId;

impl Side<'_> {
    /// For each getter of an entity, the entities whose traits have one of that name.
    fn getter_traits(&self, entity: EntityId) -> BTreeMap<&str, Vec<EntityId>> {
        let mut traits: BTreeMap<&str, Vec<EntityId>> = BTreeMap::new();
        for id in self.schema.attributes_of(entity).filter(|&id| inherited_getter(self.schema, id).is_none()) {
            traits.entry(self.names.getter(id)).or_default().push(self.schema[id].entity);
        }
        traits
    }
}

impl Comparer<'_> {
    /// Each is reported on the highest entity where the getter used to work.
    pub fn ambiguous_getters(&self) -> Vec<Change> {
        let new = &self.sides().new;
        let has_fork =
            |entity: EntityId| new.schema[entity].lineage.iter().any(|&id| new.schema[id].supertypes.len() > 1);
        let pairs: Vec<_> = self.pairing.entity_pairs().filter(|pair| has_fork(pair.new)).collect();
        let clashes: HashMap<EntityId, _> = pairs.iter().map(|&pair| (pair.new, self.new_clashes(pair))).collect();
        let mut changes = Vec::new();
        for pair in pairs {
            for (getter, traits) in &clashes[&pair.new] {
                let has_it =
                    |id: &EntityId| *id != pair.new && clashes.get(id).is_some_and(|all| all.contains_key(getter));
                if !new.schema[pair.new].lineage.iter().any(has_it) {
                    changes.push(self.ambiguity(pair, getter, traits));
                }
            }
        }
        changes
    }

    /// The getters that one trait had, and several have.
    fn new_clashes(&self, pair: Both<EntityId>) -> BTreeMap<&str, Both<Vec<EntityId>>> {
        let Both { mut old, new } = self.sides().with(pair, Side::getter_traits);
        let clashes = new.into_iter().filter(|(_, traits)| traits.len() > 1);
        clashes
            .filter_map(|(getter, new)| {
                Some((getter, Both { old: old.remove(getter).filter(|old| old.len() == 1)?, new }))
            })
            .collect()
    }

    fn ambiguity(&self, pair: Both<EntityId>, getter: &str, traits: &Both<Vec<EntityId>>) -> Change {
        let sides = self.sides();
        let paths = sides.with(traits.map(|traits| traits), |side, traits| {
            let paths = traits.iter().rev().map(|&id| format!("get::{}::{getter}", side.names.entity(id)));
            paths.collect::<Vec<_>>().join(", ")
        });
        let old = &sides.old;
        let attribute = old.schema.attributes_of(pair.old).find(|&id| old.names.getter(id) == getter);
        let member = attribute.map_or(getter, |id| &old.schema[id].name);
        let place = Category::Entity.named(sides.new.entity_name(pair.new)).member(member);
        place.change(Code::GetterAmbiguous).was(paths.old).now(paths.new).rust(true)
    }
}
