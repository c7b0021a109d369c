//! What a schema's files and checks depend on, which decides whether a change can matter to a file.

use std::collections::{HashMap, HashSet};

use super::canonical::Use;
use super::side::{Id, Side};
use crate::schema::{AttributeId, AttributeKind, Combination, EntityId, Schema, Type, TypeId, TypeKind, WhereRule};

pub(super) struct Usage<'s> {
    /// What any rule, bound or width reads, directly or not.
    checked: HashSet<Use<'s>>,
    /// Entities that an attribute or a type requires, or that an inverse counts.
    required: HashSet<EntityId>,
    /// Types whose name a file may write around a value.
    written: HashSet<TypeId>,
    /// Entities that may be a part of a complex instance, which names each supertype and groups attributes by it.
    combinable: HashSet<EntityId>,
}

impl<'s> Usage<'s> {
    pub fn new(side: &Side<'s>) -> Self {
        let schema = side.schema;
        let mut checks: Vec<Use> = schema.entity_ids().flat_map(|id| side.checks_of(id)).collect();
        checks.extend(schema.types.iter().flat_map(|ty| side.conditions(&ty.where_rules)));
        checks.extend((0..schema.rules.len()).map(|position| Use::Declaration(Id::Rule(position))));
        let stored =
            schema.attributes.iter().filter(|attribute| !matches!(attribute.kind, AttributeKind::Derived { .. }));
        let underlying = schema.types.iter().flat_map(|ty| match &ty.kind {
            TypeKind::Underlying(ty) => std::slice::from_ref(ty),
            TypeKind::Select(members) => members,
            TypeKind::Enumeration(_) => &[],
        });
        let mut required = HashSet::new();
        for ty in stored.map(|attribute| &attribute.ty).chain(underlying) {
            let mut uses = std::mem::take(&mut side.canonical().ty(ty).uses);
            // What is left are the uses of bounds and widths.
            if let Some(Id::Entity(id)) = named_item(ty).inspect(|_| _ = uses.pop()) {
                required.insert(id);
            }
            checks.extend(uses);
        }
        Self { checked: side.evaluated(checks), required, written: written(schema), combinable: combinable(schema) }
    }

    pub fn is_checked(&self, id: Id) -> bool {
        self.checked.contains(&Use::Declaration(id))
    }

    pub fn is_ordered(&self, id: TypeId) -> bool {
        self.checked.contains(&Use::Order(id))
    }

    pub fn is_required(&self, id: EntityId) -> bool {
        self.required.contains(&id)
    }

    pub fn is_written(&self, id: TypeId) -> bool {
        self.written.contains(&id)
    }

    pub fn is_combinable(&self, id: EntityId) -> bool {
        self.combinable.contains(&id)
    }
}

/// The entity or defined type under any aggregates.
pub(super) fn named_item(mut ty: &Type) -> Option<Id> {
    while let Type::Aggregate(of) = ty {
        ty = &of.item;
    }
    Id::of(ty)
}

impl<'s> Side<'s> {
    fn conditions(&self, rules: &'s [WhereRule]) -> Vec<Use<'s>> {
        rules.iter().flat_map(|rule| std::mem::take(&mut self.canonical().expr(&rule.condition).uses)).collect()
    }

    /// What the WHERE and UNIQUE rules that an entity declares read.
    fn checks_of(&self, id: EntityId) -> Vec<Use<'s>> {
        let keys = self.schema[id].unique_rules.iter().flat_map(|rule| &rule.attributes);
        let keys = keys.map(|&attribute| Use::Declaration(Id::Attribute(attribute)));
        keys.chain(self.conditions(&self.schema[id].where_rules)).collect()
    }

    /// All that evaluating these uses may read.
    fn evaluated(&self, uses: Vec<Use<'s>>) -> HashSet<Use<'s>> {
        let schema = self.schema;
        let mut by_origin: HashMap<AttributeId, Vec<Use>> = HashMap::new();
        let mut by_name: HashMap<String, Vec<Use>> = HashMap::new();
        for id in (0..schema.attributes.len() as u32).map(AttributeId) {
            by_origin.entry(schema.origin(id)).or_default().push(Use::Declaration(Id::Attribute(id)));
            by_name.entry(schema[id].name.to_ascii_lowercase()).or_default().push(Use::Declaration(Id::Attribute(id)));
        }
        reached(uses, |used| match used {
            Use::Named(name) => by_name.remove(&name.to_ascii_lowercase()).unwrap_or_default(),
            Use::Declaration(Id::Attribute(id)) => {
                let mut uses = by_origin.remove(&schema.origin(id)).unwrap_or_default();
                if let AttributeKind::Derived { value, .. } = &schema[id].kind {
                    uses.append(&mut self.canonical().expr(value).uses);
                }
                uses
            }
            Use::Declaration(id @ (Id::Function(_) | Id::Constant(_))) => self.definition(id).uses,
            Use::Declaration(id @ Id::Rule(position)) => {
                [self.definition(id).uses, self.conditions(&schema.rules[position].where_rules)].concat()
            }
            _ => Vec::new(),
        })
    }

    /// The declarations that shape an entity: the types of its attributes, and the functions and constants behind
    /// its derivations and rules. Entities that it refers to are listed but not opened.
    pub fn dependencies(&self, entity: EntityId) -> Vec<Id> {
        let schema = self.schema;
        let is_routine = |used: &Use| matches!(used, Use::Declaration(Id::Function(_) | Id::Constant(_)));
        let routines = |uses: Vec<Use<'s>>| uses.into_iter().filter(is_routine);
        let mut uses = Vec::new();
        for &ancestor in &schema[entity].lineage {
            uses.extend(routines(self.checks_of(ancestor)));
            for &id in &schema[ancestor].attributes {
                uses.extend(routines(self.definition(Id::Attribute(id)).uses));
                uses.extend(named_item(&schema[id].ty).map(Use::Declaration));
            }
        }
        let all = reached(uses, |used| match used {
            Use::Declaration(id @ Id::Type(ty)) => {
                self.definition(id).uses.into_iter().chain(routines(self.conditions(&schema[ty].where_rules))).collect()
            }
            Use::Declaration(id) if is_routine(&used) => routines(self.definition(id).uses).collect(),
            _ => Vec::new(),
        });
        all.into_iter().filter_map(|used| if let Use::Declaration(id) = used { Some(id) } else { None }).collect()
    }
}

fn reached<'s>(mut pending: Vec<Use<'s>>, mut next: impl FnMut(Use<'s>) -> Vec<Use<'s>>) -> HashSet<Use<'s>> {
    let mut reached = HashSet::new();
    while let Some(used) = pending.pop() {
        if reached.insert(used) {
            pending.extend(next(used));
        }
    }
    reached
}

/// The members of selects, and their specialisations.
fn written(schema: &Schema) -> HashSet<TypeId> {
    let selects = schema
        .types
        .iter()
        .filter_map(|ty| if let TypeKind::Select(members) = &ty.kind { Some(members) } else { None });
    let members: HashSet<Id> = selects.flatten().filter_map(Id::of).collect();
    let is_written = |&id: &TypeId| {
        schema.select_members(&Type::Defined(id)).is_none()
            && chain(schema, id).any(|id| members.contains(&Id::Type(id)))
    };
    schema.type_ids().filter(is_written).collect()
}

/// A defined type, and each that it is defined as in turn.
pub(super) fn chain(schema: &Schema, id: TypeId) -> impl Iterator<Item = TypeId> {
    let next =
        |&id: &TypeId| if let TypeKind::Underlying(Type::Defined(next)) = schema[id].kind { Some(next) } else { None };
    std::iter::successors(Some(id), next)
}

fn combinable(schema: &Schema) -> HashSet<EntityId> {
    let keeps_apart = |entity: EntityId, combination: &Combination| {
        let listed: HashSet<EntityId> = exclusive(combination).into_iter().flatten().collect();
        schema[entity].subtypes.iter().all(|subtype| listed.contains(subtype))
    };
    let constraints = schema.constraints.iter().filter_map(|it| Some((it.entity, it.combination.as_ref()?)));
    let apart: HashSet<EntityId> = constraints.filter(|&(id, it)| keeps_apart(id, it)).map(|(id, _)| id).collect();
    let forks = |id: &EntityId| schema[*id].subtypes.len() > 1 && !apart.contains(id);
    let lineages = schema.entities.iter().map(|entity| &entity.lineage);
    lineages.filter(|lineage| lineage.iter().rev().skip(1).any(forks)).flatten().copied().collect()
}

/// The entities of a ONEOF that holds nothing but entities and further ONEOFs.
pub(super) fn exclusive(combination: &Combination) -> Option<Vec<EntityId>> {
    match combination {
        Combination::Entity(id) => Some(vec![*id]),
        Combination::OneOf(parts) => Some(parts.iter().map(exclusive).collect::<Option<Vec<_>>>()?.concat()),
        Combination::And(_) | Combination::AndOr(_) => None,
    }
}
