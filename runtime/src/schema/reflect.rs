//! A schema's declarations as data, for code that works with any schema.

use std::fmt;

use super::Schema;
use super::ids::{AttributeId, EntityId};
use super::index::{self, Index};
use super::shape::{Shape, Spelling};
use super::tables::{Bound, Form, Kind, Role, Ty};

/// An entity of a schema.
#[derive(Clone, Copy)]
pub struct EntityInfo {
    index: &'static Index,
    id: EntityId,
}

/// An attribute, as the entity or instance that it was asked of has it: after any redeclaration.
#[derive(Clone, Copy)]
pub struct AttributeInfo {
    pub(crate) index: &'static Index,
    pub(crate) id: AttributeId,
}

/// The type of an attribute or of an aggregate's items. `Display` gives it as EXPRESS.
#[derive(Clone, Copy)]
pub struct TypeInfo {
    pub(crate) index: &'static Index,
    pub(crate) ty: Ty,
}

/// What a type is, once defined types are followed to their end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TypeForm {
    /// INTEGER.
    Integer,
    /// REAL.
    Real,
    /// NUMBER.
    Number,
    /// BOOLEAN.
    Boolean,
    /// LOGICAL.
    Logical,
    /// STRING.
    String,
    /// BINARY.
    Binary,
    /// A reference to an instance of this entity.
    Entity(EntityInfo),
    /// An enumeration, with its items in upper case.
    Enumeration(Vec<&'static str>),
    /// A select, with its members. Nested selects are opened.
    Select(Vec<TypeInfo>),
    /// An ARRAY, LIST, SET or BAG of this type.
    Aggregate(TypeInfo),
    /// GENERIC or GENERIC_ENTITY.
    Generic,
}

impl Schema {
    /// The entity of this name, in any letter case.
    pub fn entity(&'static self, name: &str) -> Option<EntityInfo> {
        let index = self.index();
        index::find(&index.entity_names, name).map(|id| EntityInfo { index, id })
    }

    /// Every entity, in the order of declaration.
    pub fn entities(&'static self) -> impl Iterator<Item = EntityInfo> {
        let index = self.index();
        (0..index.entities.len()).map(move |id| EntityInfo { index, id: EntityId(id as u16) })
    }

    /// The defined type of this name, in any letter case.
    pub fn defined_type(&'static self, name: &str) -> Option<TypeInfo> {
        let index = self.index();
        index::find(&index.type_names, name).map(|id| TypeInfo { index, ty: Ty::Declared(id) })
    }
}

impl EntityInfo {
    /// The name as declared.
    pub fn name(self) -> &'static str {
        self.index.entity_name(self.id)
    }

    /// Whether only its subtypes can have instances.
    pub fn is_abstract(self) -> bool {
        self.index.tables.entities[usize::from(self.id)].is_abstract
    }

    /// Whether a partial schema leaves some of its subtypes out.
    pub fn has_subtypes_outside_schema(self) -> bool {
        self.index.is_open(self.id)
    }

    /// Whether this is the entity of that name, or a subtype of it.
    pub fn is_a(self, entity: &str) -> bool {
        self.index.lineage(self.id).iter().any(|id| self.index.entity_name(id).eq_ignore_ascii_case(entity))
    }

    /// Every supertype, in the order that a record lists their attributes, and last the entity itself.
    pub fn lineage(self) -> impl Iterator<Item = EntityInfo> {
        self.index.lineage(self.id).iter().map(move |id| EntityInfo { id, ..self })
    }

    /// The attribute behind each parameter of a record, inherited ones included.
    pub fn attributes(self) -> Vec<AttributeInfo> {
        let shape = Shape::new(self.index, Spelling::Entity(self.id));
        shape.slots.iter().map(|slot| AttributeInfo { index: self.index, id: slot.attribute }).collect()
    }

    /// Its derived and inverse attributes that have no parameter in a record, inherited ones included.
    pub fn computed_attributes(self) -> Vec<AttributeInfo> {
        let shape = Shape::new(self.index, Spelling::Entity(self.id));
        shape.computed.iter().map(|&(_, id)| AttributeInfo { index: self.index, id }).collect()
    }
}

impl AttributeInfo {
    /// The name as declared.
    pub fn name(self) -> &'static str {
        self.index.attribute(self.id).name
    }

    /// The entity that first declares it.
    pub fn entity(self) -> EntityInfo {
        EntityInfo { index: self.index, id: self.index.facts(self.index.facts(self.id).origin).entity }
    }

    /// Its type.
    pub fn ty(self) -> TypeInfo {
        TypeInfo { index: self.index, ty: self.index.attribute(self.id).ty }
    }

    /// Whether it is declared OPTIONAL.
    pub fn is_optional(self) -> bool {
        matches!(self.index.attribute(self.id).role, Role::Explicit { optional: true })
    }

    /// Whether it is computed. A record has `*` for an attribute that a subtype derives.
    pub fn is_derived(self) -> bool {
        matches!(self.index.attribute(self.id).role, Role::Derived(_))
    }
}

impl TypeInfo {
    /// The name, for a defined type or an entity.
    pub fn name(self) -> Option<&'static str> {
        match self.ty {
            Ty::Instance(id) => Some(self.index.entity_name(id)),
            Ty::Declared(id) => Some(self.index.type_name(id)).filter(|name| !name.is_empty()),
            _ => None,
        }
    }

    /// The defined type that this one is declared as, if any.
    pub fn underlying(self) -> Option<TypeInfo> {
        let Ty::Declared(id) = self.ty else { return None };
        self.index.ty(id).parent.map(|parent| self.with(Ty::Declared(parent))).filter(|parent| parent.name().is_some())
    }

    /// What kind of value it holds.
    pub fn form(self) -> TypeForm {
        let index = self.index;
        match (self.ty, index.form(self.ty)) {
            (_, Form::Enumeration(items)) => {
                TypeForm::Enumeration(items.iter().map(|item| index.item_name(item)).collect())
            }
            (_, Form::Aggregate(aggregate)) => TypeForm::Aggregate(self.with(aggregate.item)),
            (Ty::Declared(id), Form::Select(_)) => {
                let leaves = index.leaves(id);
                let entities = leaves.entities.iter().copied().map(Ty::Instance);
                let members = entities.chain(leaves.types.iter().copied().map(Ty::Declared));
                TypeForm::Select(members.map(|member| self.with(member)).collect())
            }
            (_, Form::Simple(base) | Form::Sized { base, .. }) => match base {
                Ty::Integer => TypeForm::Integer,
                Ty::Real => TypeForm::Real,
                Ty::Number => TypeForm::Number,
                Ty::Boolean => TypeForm::Boolean,
                Ty::Logical => TypeForm::Logical,
                Ty::String => TypeForm::String,
                Ty::Binary => TypeForm::Binary,
                Ty::Instance(id) => TypeForm::Entity(EntityInfo { index, id }),
                _ => TypeForm::Generic,
            },
            _ => TypeForm::Generic,
        }
    }

    fn with(self, ty: Ty) -> Self {
        Self { ty, ..self }
    }
}

impl Kind {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Kind::Array => "ARRAY",
            Kind::List => "LIST",
            Kind::Set => "SET",
            Kind::Bag => "BAG",
            Kind::Untyped => "AGGREGATE",
        }
    }
}

impl Ty {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Ty::Integer => "INTEGER",
            Ty::Real => "REAL",
            Ty::Number => "NUMBER",
            Ty::Boolean => "BOOLEAN",
            Ty::Logical => "LOGICAL",
            Ty::String => "STRING",
            Ty::Binary => "BINARY",
            Ty::AnyEntity => "GENERIC_ENTITY",
            _ => "GENERIC",
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bound::Open => f.write_str("?"),
            Bound::Fixed(bound) => bound.fmt(f),
            Bound::Expression(_) => f.write_str("computed"),
        }
    }
}

impl fmt::Display for TypeInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name(), self.index.form(self.ty)) {
            (Some(name), _) => f.write_str(name),
            (_, Form::Sized { base, width, fixed }) => {
                write!(f, "{}({width}){}", base.keyword(), if fixed { " FIXED" } else { "" })
            }
            (_, Form::Aggregate(of)) => {
                let optional = if of.optional_items { "OPTIONAL " } else { "" };
                let unique = if of.unique { "UNIQUE " } else { "" };
                write!(f, "{} [{}:{}] OF {optional}{unique}{}", of.kind.keyword(), of.low, of.high, self.with(of.item))
            }
            _ => f.write_str(self.ty.keyword()),
        }
    }
}

impl fmt::Debug for TypeInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for EntityInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for AttributeInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.index.attribute_path(self.id))
    }
}
