//! A schema's declarations by id, for another format than Part 21.

use super::Schema;
use super::ids::{AttributeId, EntityId, Id, TypeId};
use super::index::{self, Index};
use super::tables::{self, Bound, Combination, Constraint, Form, Kind, Ty};

#[derive(Clone, Copy)]
pub struct Declarations(&'static Index);

#[derive(Clone, Copy)]
pub struct Attribute {
    pub id: AttributeId,
    /// The first declaration, which is this one unless it redeclares.
    pub origin: AttributeId,
    pub name: &'static str,
    pub ty: Ty,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Explicit {
        is_optional: bool,
    },
    Derived,
    /// `attribute` is a first declaration.
    Inverse {
        source: EntityId,
        attribute: AttributeId,
    },
}

/// What a type is, once defined types are followed to their end.
#[derive(Clone, Copy)]
pub enum Structure {
    /// A simple type, an entity, or a generic type.
    Simple(Ty),
    Enumeration(TypeId),
    Select(TypeId),
    Aggregate(Aggregate),
}

/// A bound that is open or computed is `None`.
#[derive(Clone, Copy)]
pub struct Aggregate {
    pub kind: Kind,
    pub low: Option<i64>,
    pub high: Option<i64>,
    pub item: Ty,
    pub is_unique: bool,
    pub has_optional_items: bool,
}

#[derive(Clone, Copy)]
pub struct Width {
    pub most: i64,
    pub is_fixed: bool,
}

fn fixed(bound: Bound) -> Option<i64> {
    if let Bound::Fixed(bound) = bound { Some(bound) } else { None }
}

impl Declarations {
    pub fn of(schema: &'static Schema) -> Self {
        Self(schema.index())
    }

    pub fn entities(self) -> impl Iterator<Item = EntityId> {
        EntityId::all().take(self.0.entities.len())
    }

    /// In any letter case.
    pub fn entity(self, name: &str) -> Option<EntityId> {
        index::find(&self.0.entity_names, name)
    }

    pub fn entity_name(self, entity: EntityId) -> &'static str {
        self.0.entity_name(entity)
    }

    pub fn is_abstract(self, entity: EntityId) -> bool {
        self.0.tables.entities[usize::from(entity)].is_abstract
    }

    /// Every supertype in Part 21's order, and last the entity itself.
    pub fn lineage(self, entity: EntityId) -> impl DoubleEndedIterator<Item = EntityId> + Clone {
        self.0.lineage(entity).iter()
    }

    /// Each ONEOF of plain subtypes that is the whole constraint on a supertype.
    pub fn exclusive_subtypes(self) -> impl Iterator<Item = (EntityId, Vec<EntityId>)> {
        let plain = |part: &Combination| if let Combination::Subtype(id) = part { Some(EntityId(*id)) } else { None };
        self.0.tables.constraints.iter().filter_map(move |constraint| match constraint {
            Constraint::Allows(supertype, Combination::OneOf(parts)) => {
                Some((EntityId(*supertype), parts.iter().map(plain).collect::<Option<_>>()?))
            }
            _ => None,
        })
    }

    /// Those that the entity itself declares or redeclares.
    pub fn attributes(self, entity: EntityId) -> impl Iterator<Item = Attribute> {
        self.0.entity(entity).attributes.iter().map(move |&id| self.attribute(id))
    }

    pub fn attribute(self, id: AttributeId) -> Attribute {
        let definition = self.0.attribute(id);
        let role = match definition.role {
            tables::Role::Explicit { optional } => Role::Explicit { is_optional: optional },
            tables::Role::Derived(_) => Role::Derived,
            tables::Role::Inverse { source, attribute } => {
                Role::Inverse { source, attribute: self.0.facts(attribute).origin }
            }
        };
        Attribute { id, origin: self.0.facts(id).origin, name: definition.name, ty: definition.ty, role }
    }

    pub fn defined_types(self) -> impl Iterator<Item = TypeId> {
        TypeId::all().take(self.0.types.len()).filter(move |&id| !self.type_name(id).is_empty())
    }

    /// In any letter case.
    pub fn defined_type(self, name: &str) -> Option<TypeId> {
        index::find(&self.0.type_names, name)
    }

    /// Nothing for a type without a name.
    pub fn defined(self, ty: Ty) -> Option<TypeId> {
        self.0.defined(ty)
    }

    pub fn type_name(self, id: TypeId) -> &'static str {
        self.0.type_name(id)
    }

    /// The defined type that this one is declared as.
    pub fn underlying(self, id: TypeId) -> Option<TypeId> {
        self.defined(Ty::Declared(self.0.ty(id).parent?))
    }

    #[inline]
    pub fn structure(self, ty: Ty) -> Structure {
        let (Ty::Declared(id) | Ty::Selected(id)) = ty else { return Structure::Simple(ty) };
        match self.0.form(ty) {
            Form::Simple(base) | Form::Sized { base, .. } => Structure::Simple(base),
            Form::Enumeration(_) => Structure::Enumeration(id),
            Form::Select(_) => Structure::Select(id),
            Form::Aggregate(of) => Structure::Aggregate(Aggregate {
                kind: of.kind,
                low: fixed(of.low),
                high: fixed(of.high),
                item: of.item,
                is_unique: of.unique,
                has_optional_items: of.optional_items,
            }),
        }
    }

    pub fn width(self, ty: Ty) -> Option<Width> {
        let Form::Sized { width, fixed: is_fixed, .. } = self.0.form(ty) else { return None };
        Some(Width { most: fixed(width)?, is_fixed })
    }

    /// In upper case.
    pub fn items(self, enumeration: TypeId) -> Vec<&'static str> {
        let Form::Enumeration(items) = self.0.ty(enumeration).form else { return Vec::new() };
        items.iter().map(|item| self.0.item_name(item)).collect()
    }

    /// The entities and the types in a select, with nested selects opened.
    pub fn members(self, select: TypeId) -> (&'static [EntityId], &'static [TypeId]) {
        let leaves = self.0.leaves(select);
        (&leaves.entities, &leaves.types)
    }
}
