//! What the schema says that an attribute can hold.

use std::cell::RefCell;
use std::collections::HashMap;

use doorstep_runtime::{AttributeInfo, EntityInfo, Schema, TypeForm, TypeInfo};

use super::express::{self, Expr};
use super::problem::{Cause, Place, Warning};

/// Aggregates and selects may nest in a cycle.
pub(super) const MAX_TYPE_DEPTH: usize = 4;

/// A type of the values that a branch can end at.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Entity(EntityInfo),
    /// A named aggregate of values, such as a latitude, is one value.
    Value(TypeInfo),
}

/// Some types with their selects opened.
#[derive(Default)]
pub(super) struct Opened {
    pub leaves: Vec<Leaf>,
    /// Those whose items are branches, each with the type of these.
    pub aggregates: Vec<(TypeInfo, TypeInfo)>,
}

impl Opened {
    pub fn new(types: &[TypeInfo]) -> Self {
        let mut opened = Self::default();
        for &ty in types {
            opened.add(ty, MAX_TYPE_DEPTH);
        }
        opened
    }

    fn add(&mut self, ty: TypeInfo, depth: usize) {
        let holds_instances = |item: TypeInfo| matches!(item.form(), TypeForm::Entity(_) | TypeForm::Select(_));
        match ty.form() {
            TypeForm::Entity(entity) => self.leaves.push(Leaf::Entity(entity)),
            TypeForm::Select(members) if depth > 0 => members.into_iter().for_each(|it| self.add(it, depth - 1)),
            TypeForm::Aggregate(item) if ty.name().is_none() || holds_instances(item) => {
                self.aggregates.push((ty, item))
            }
            _ => self.leaves.push(Leaf::Value(ty)),
        }
    }
}

/// The leaves of some types and of their items.
pub(super) fn leaves(types: &[TypeInfo]) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    let mut types = types.to_vec();
    for _ in 0..=MAX_TYPE_DEPTH {
        let opened = Opened::new(&types);
        leaves.extend(opened.leaves);
        types = opened.aggregates.into_iter().map(|(_, item)| item).collect();
    }
    leaves
}

impl Leaf {
    pub fn entity(self) -> Option<EntityInfo> {
        if let Self::Entity(entity) = self { Some(entity) } else { None }
    }

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Entity(entity) => Some(entity.name()),
            Self::Value(ty) => ty.name(),
        }
    }

    pub fn form(self) -> TypeForm {
        match self {
            Self::Entity(entity) => TypeForm::Entity(entity),
            Self::Value(ty) => ty.form(),
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self.form(), TypeForm::String)
    }

    pub fn is_number(self) -> bool {
        matches!(self.form(), TypeForm::Integer | TypeForm::Real | TypeForm::Number)
    }

    pub fn is_logical(self) -> bool {
        matches!(self.form(), TypeForm::Boolean | TypeForm::Logical)
    }
}

/// An attribute as an entity has it, or as those of its subtypes do that have one of that name.
#[derive(Clone)]
pub(super) struct Declared {
    pub name: &'static str,
    pub types: Vec<TypeInfo>,
    /// Every instance has a value.
    pub is_mandatory: bool,
}

pub(super) struct Types {
    pub schema: &'static Schema,
    /// By entity, and by the attribute's name in lower case.
    known: RefCell<HashMap<(&'static str, String), Option<Declared>>>,
}

impl Types {
    pub fn new(schema: &'static Schema) -> Self {
        Self { schema, known: RefCell::default() }
    }

    pub fn lacks(&self, place: &Place, what: String) -> Warning {
        let partial = if self.schema.is_partial() { ", which is partial," } else { "" };
        place.warning(Cause::UnknownName, format!("{}{partial} has no {what}", self.schema.name()))
    }

    /// The name of an entity or a defined type, as the schema spells it.
    pub fn name(&self, written: &str) -> Option<&'static str> {
        self.schema.entity(written).map(EntityInfo::name).or_else(|| self.schema.defined_type(written)?.name())
    }

    /// Whether a value is of a declared entity or type.
    pub fn test(&self, value: &str, name: &str) -> Expr {
        express::has_type(value, &format!("{}.{name}", self.schema.name()))
    }

    pub fn attribute(&self, entity: EntityInfo, name: &str) -> Option<Declared> {
        let mut known = self.known.borrow_mut();
        known.entry((entity.name(), name.to_lowercase())).or_insert_with(|| self.search(entity, name)).clone()
    }

    fn search(&self, entity: EntityInfo, name: &str) -> Option<Declared> {
        let named =
            |attributes: Vec<AttributeInfo>| attributes.into_iter().find(|it| it.name().eq_ignore_ascii_case(name));
        if let Some(own) = named(entity.attributes()) {
            return Some(Declared { name: own.name(), types: vec![own.ty()], is_mandatory: !own.is_optional() });
        }
        let mut found: Vec<AttributeInfo> = named(entity.computed_attributes()).into_iter().collect();
        if found.is_empty() {
            let subtypes = self.schema.entities().filter(|subtype| subtype.is_a(entity.name()));
            found.extend(subtypes.filter_map(|it| named(it.attributes()).or_else(|| named(it.computed_attributes()))));
        }
        let mut types: Vec<TypeInfo> = found.iter().map(|attribute| attribute.ty()).collect();
        types.sort_by_cached_key(TypeInfo::to_string);
        types.dedup_by_key(|ty| ty.to_string());
        Some(Declared { name: found.first()?.name(), types, is_mandatory: false })
    }
}
