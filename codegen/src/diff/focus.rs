//! Everything that affects one entity, or that lies between two different ones.

use std::collections::HashSet;

use super::Comparer;
use super::change::{Category, Change, Code};
use super::declarations::classify;
use super::flattened::Flattened;
use super::matching::name_likeness;
use super::side::{Both, Id, Side};
use crate::Error;
use crate::schema::EntityId;

/// How alike a name has to be to be offered in place of an unknown one.
const LEAST_LIKENESS: f64 = 0.6;

/// A category and a name in lower case.
type Declarations = HashSet<(Category, String)>;

impl Side<'_> {
    fn entity_named(&self, name: &str) -> Option<EntityId> {
        if let Id::Entity(id) = self.named(name)? { Some(id) } else { None }
    }

    fn global_rules(&self, entity: EntityId) -> impl Iterator<Item = Id> {
        let concerns =
            move |&position: &usize| self.schema.rules[position].extents.iter().any(|&id| self.is_a(entity, id));
        (0..self.schema.rules.len()).filter(concerns).map(Id::Rule)
    }
}

fn unknown(name: &str, sides: &[&Side]) -> Error {
    let names = sides.iter().flat_map(|side| &side.schema.entities).map(|entity| &entity.naming.name);
    let nearest = names.map(|known| (name_likeness(name, known), known)).max_by(|a, b| a.0.total_cmp(&b.0));
    let hint = nearest
        .filter(|(likeness, _)| *likeness >= LEAST_LIKENESS)
        .map(|(_, known)| format!("; did you mean {known}?"));
    let schemas: Vec<&str> = sides.iter().map(|side| &side.schema.name[..]).collect();
    Error::usage(format!("there is no entity `{name}` in {}{}", schemas.join(" or "), hint.unwrap_or_default()))
}

impl Comparer<'_> {
    /// The entity that has or had this name, in each schema that has it.
    pub fn entity_named(&self, name: &str) -> Result<Both<Option<EntityId>>, Error> {
        let Both { old, new } = self.sides();
        match (old.entity_named(name), new.entity_named(name)) {
            (Some(id), _) => Ok(Both { old: Some(id), new: old.entity_in(new, id) }),
            (_, Some(id)) => Ok(Both { old: new.entity_in(old, id), new: Some(id) }),
            _ => Err(unknown(name, &[old, new])),
        }
    }

    pub fn entities_named(&self, names: Both<&str>) -> Result<Both<Option<EntityId>>, Error> {
        let found =
            self.sides().with(names, |side, name| side.entity_named(name).ok_or_else(|| unknown(name, &[side])));
        Ok(Both { old: Some(found.old?), new: Some(found.new?) })
    }

    /// The entity's members first, and then the changes of the whole report that reach it.
    pub fn focused_changes(&self, entities: Both<Option<EntityId>>, all: Vec<Change>) -> Vec<Change> {
        let Both { old: Some(old), new: Some(new) } = entities else {
            let named = self.declarations(entities.map(|entity| entity.map(Id::Entity).into_iter().collect()));
            return all.into_iter().filter(|change| is_among(change, &named)).collect();
        };
        let (sides, pair) = (self.sides(), Both { old, new });
        let is_one_entity = sides.old.entity_in(&sides.new, old) == Some(new);
        let flattened = Flattened::new(self, pair);
        let types = flattened
            .members
            .pairs
            .iter()
            .map(|it| Both { old: &sides.old.schema[it.old.id].ty, new: &sides.new.schema[it.new.id].ty });
        let mut replaced = Vec::new();
        for ids in types.filter_map(|types| self.replacement(types)) {
            replaced.extend((!replaced.contains(&ids)).then_some(ids));
        }

        let mut changes = if is_one_entity { Vec::new() } else { self.header_changes(pair, &[]) };
        changes.extend(flattened.findings(true).into_iter().map(|finding| finding.change));
        changes.extend(replaced.iter().flat_map(|&ids| self.type_changes(ids)));

        let mut lineage =
            sides.with(pair, |side, id| side.schema[id].lineage.iter().map(|&id| Id::Entity(id)).collect::<Vec<_>>());
        if !is_one_entity {
            let _ = (lineage.old.pop(), lineage.new.pop());
        }
        let mut used = sides
            .with(pair, |side, id| side.dependencies(id).into_iter().chain(side.global_rules(id)).collect::<Vec<_>>());
        used.old.retain(|&id| !replaced.iter().any(|ids| Id::Type(ids.old) == id));
        used.new.retain(|&id| !replaced.iter().any(|ids| Id::Type(ids.new) == id));
        let (lineage, used) = (self.declarations(lineage), self.declarations(used));
        let name = sides.new.entity_name(new);
        let reaches = |change: &Change| match change.code {
            _ if change.category != Category::Entity => is_among(change, &used),
            Code::EntityRemoved | Code::EntityRenamed => is_among(change, &lineage) || is_among(change, &used),
            Code::EntityNowAbstract | Code::EntityNowInstantiable => is_one_entity && change.declaration == name,
            Code::GetterAmbiguous | Code::RustNameChanged => is_among(change, &lineage),
            _ => change.member.is_none() && is_among(change, &lineage),
        };
        changes.extend(all.into_iter().filter(reaches));
        changes
    }

    fn declarations(&self, ids: Both<Vec<Id>>) -> Declarations {
        let keys = self.sides().with(ids, |side, ids| {
            ids.into_iter().map(|id| (classify(id).0, side.key(id).to_owned())).collect::<Vec<_>>()
        });
        keys.old.into_iter().chain(keys.new).collect()
    }
}

fn is_among(change: &Change, declarations: &Declarations) -> bool {
    declarations.contains(&(change.category, change.declaration.to_ascii_lowercase()))
}
