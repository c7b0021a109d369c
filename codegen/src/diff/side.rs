//! One of the two schemas, with a key for each declaration. An old declaration and a new one are the same thing
//! exactly if their keys are equal: a key is a name in lower case, and a rename gives the old one the new key.

use std::collections::{HashMap, HashSet};

use crate::lower::lower;
use crate::names::{Names, ProgramNames};
use crate::program::{Check, RuleRow, Ty};
use crate::rust_types::{RustType, RustTypes};
use crate::schema::{AttributeId, ConstantId, EntityId, FunctionId, Schema, Type, TypeId};

/// Something of the old schema, and its like of the new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Both<T> {
    /// Of the old schema.
    pub old: T,
    /// Of the new schema.
    pub new: T,
}

impl<T> Both<T> {
    pub(super) fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Both<U> {
        Both { old: convert(&self.old), new: convert(&self.new) }
    }

    /// Applies `convert` to each half together with the same half of `other`.
    pub(super) fn with<'a, U, V>(&'a self, other: Both<U>, mut convert: impl FnMut(&'a T, U) -> V) -> Both<V> {
        Both { old: convert(&self.old, other.old), new: convert(&self.new, other.new) }
    }

    pub(super) fn differ(&self) -> bool
    where
        T: PartialEq,
    {
        self.old != self.new
    }
}

/// Anything that has a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Id {
    Entity(EntityId),
    Type(TypeId),
    Function(FunctionId),
    Constant(ConstantId),
    /// A position among the global rules.
    Rule(usize),
    Attribute(AttributeId),
}

impl Id {
    pub fn of(ty: &Type) -> Option<Self> {
        match *ty {
            Type::Entity(id) => Some(Self::Entity(id)),
            Type::Defined(id) => Some(Self::Type(id)),
            _ => None,
        }
    }
}

pub(super) struct Side<'s> {
    pub schema: &'s Schema,
    pub names: Names,
    pub rust: RustTypes<'s>,
    /// Both schemas' names, since either may be the prefix of a type string.
    pub prefixes: [&'s str; 2],
    entities: Vec<String>,
    types: Vec<String>,
    functions: Vec<String>,
    constants: Vec<String>,
    rules: Vec<String>,
    attributes: Vec<String>,
    /// Entities and types by their own name in lower case, and by their key.
    by_name: HashMap<String, Id>,
    by_key: HashMap<String, Id>,
    /// The rules that have a constant in the bindings, by `Owner.Label`: its entity and its name in snake case.
    rule_constants: HashMap<String, (EntityId, String)>,
}

impl<'s> Side<'s> {
    pub fn new(schema: &'s Schema, other: &'s Schema) -> Self {
        fn keys<T>(items: &[T], name: impl Fn(&T) -> &str) -> Vec<String> {
            items.iter().map(|item| name(item).to_ascii_lowercase()).collect()
        }
        let program = lower(schema);
        let names = ProgramNames::new(&program);
        let constant = |(row, rule): (usize, RuleRow)| match rule.check {
            Check::Where(Ty::Entity(id), _) | Check::NoneMatch(id, _) => {
                Some((rule.name, (EntityId(id.0), names.rule(row).into())))
            }
            _ => None,
        };
        let mut side = Self {
            schema,
            names: Names::new(schema),
            rust: RustTypes::new(schema),
            prefixes: [&schema.name, &other.name],
            entities: keys(&schema.entities, |entity| &entity.naming.name),
            types: keys(&schema.types, |ty| &ty.naming.name),
            functions: keys(&schema.functions, |function| &function.name),
            constants: keys(&schema.constants, |constant| &constant.name),
            rules: keys(&schema.rules, |rule| &rule.name),
            attributes: keys(&schema.attributes, |attribute| &attribute.name),
            by_name: HashMap::new(),
            by_key: HashMap::new(),
            rule_constants: program.rules.into_iter().enumerate().filter_map(constant).collect(),
        };
        let named = schema.entity_ids().map(Id::Entity).chain(schema.type_ids().map(Id::Type));
        side.by_name = named.map(|id| (side.key(id).into(), id)).collect();
        side.by_key = side.by_name.clone();
        side
    }

    pub fn key(&self, id: Id) -> &str {
        match id {
            Id::Entity(id) => &self.entities[id.0 as usize],
            Id::Type(id) => &self.types[id.0 as usize],
            Id::Function(id) => &self.functions[id.0 as usize],
            Id::Constant(id) => &self.constants[id.0 as usize],
            Id::Rule(position) => &self.rules[position],
            Id::Attribute(id) => &self.attributes[self.schema.origin(id).0 as usize],
        }
    }

    pub fn entity_key(&self, id: EntityId) -> &str {
        self.key(Id::Entity(id))
    }

    pub fn rekey(&mut self, id: Id, key: &str) {
        let slot = match id {
            Id::Entity(id) => &mut self.entities[id.0 as usize],
            Id::Type(id) => &mut self.types[id.0 as usize],
            Id::Function(id) => &mut self.functions[id.0 as usize],
            Id::Constant(id) => &mut self.constants[id.0 as usize],
            Id::Rule(position) => &mut self.rules[position],
            Id::Attribute(id) => &mut self.attributes[id.0 as usize],
        };
        let former = std::mem::replace(slot, key.into());
        if matches!(id, Id::Entity(_) | Id::Type(_)) {
            if self.by_key.get(&former) == Some(&id) {
                self.by_key.remove(&former);
            }
            self.by_key.insert(key.into(), id);
        }
    }

    pub fn name(&self, id: Id) -> &'s str {
        match id {
            Id::Entity(id) => &self.schema[id].naming.name,
            Id::Type(id) => &self.schema[id].naming.name,
            Id::Function(id) => &self.schema[id].name,
            Id::Constant(id) => &self.schema[id].name,
            Id::Rule(position) => &self.schema.rules[position].name,
            Id::Attribute(id) => &self.schema[id].name,
        }
    }

    pub fn entity_name(&self, id: EntityId) -> &'s str {
        self.name(Id::Entity(id))
    }

    pub fn entity_names(&self, ids: &[EntityId]) -> Vec<&'s str> {
        ids.iter().map(|&id| self.entity_name(id)).collect()
    }

    pub fn rule_constant(&self, owner: Id, label: &str) -> Option<&(EntityId, String)> {
        self.rule_constants.get(&format!("{}.{label}", self.name(owner)))
    }

    /// Equal for types that are one to Rust, which sees through another name for a select.
    pub fn rust_form(&self, ty: &RustType) -> String {
        ty.text(&|named| match named {
            Type::Defined(id) => self.key(Id::Type(self.rust.select_behind(id).unwrap_or(id))),
            other => Id::of(&other).map_or("", |id| self.key(id)),
        })
    }

    /// What the bindings call an entity, a type or an attribute's getter.
    pub fn rust_name(&self, id: Id) -> Option<&str> {
        match id {
            Id::Entity(id) => Some(self.names.entity(id)),
            Id::Type(id) => Some(self.names.ty(id)),
            Id::Attribute(id) => Some(self.names.getter(id)),
            Id::Function(_) | Id::Constant(_) | Id::Rule(_) => None,
        }
    }

    /// The entity or type of this name, in any case.
    pub fn named(&self, name: &str) -> Option<Id> {
        self.by_name.get(&name.to_ascii_lowercase()).copied()
    }

    /// The entity of `other` that is the same as this one.
    pub fn entity_in(&self, other: &Self, id: EntityId) -> Option<EntityId> {
        if let Id::Entity(id) = *other.by_key.get(self.entity_key(id))? { Some(id) } else { None }
    }

    pub fn type_in(&self, other: &Self, id: TypeId) -> Option<TypeId> {
        if let Id::Type(id) = *other.by_key.get(self.key(Id::Type(id)))? { Some(id) } else { None }
    }

    /// The first declaration of each attribute that an entity declares or inherits, its slots in order.
    pub fn origins(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> + use<'s> {
        let schema = self.schema;
        let declared = schema[entity].lineage.iter().flat_map(move |&ancestor| &schema[ancestor].attributes);
        declared.copied().filter(move |&id| schema[id].redeclares.is_none())
    }

    pub fn supertype_keys(&self, entity: EntityId) -> Vec<&str> {
        self.schema[entity].supertypes.iter().map(|&id| self.entity_key(id)).collect()
    }

    pub fn is_a(&self, entity: EntityId, ancestor: EntityId) -> bool {
        self.schema[entity].lineage.contains(&ancestor)
    }

    /// The entity and its subtypes at any depth that are not abstract.
    pub fn instantiable(&self, entity: EntityId) -> Vec<EntityId> {
        let (mut found, mut seen, mut next) = (vec![entity], HashSet::new(), 0);
        while let Some(&id) = found.get(next) {
            found.extend(self.schema[id].subtypes.iter().filter(|&&subtype| seen.insert(subtype)));
            next += 1;
        }
        found.retain(|&id| !self.schema[id].is_abstract);
        found
    }
}
