//! The Rust type for each EXPRESS type and attribute. The emitter writes these, and the diff compares them.

use crate::schema::{AttributeId, AttributeKind, EntityId, Schema, Type, TypeId, TypeKind};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Use {
    /// What a getter returns, which may borrow the model.
    Read,
    /// What an edit takes, which borrows nothing.
    Write,
}

/// A type in generated code. Bounds and widths are not in it, and every aggregate is a `Vec`.
#[derive(Clone, PartialEq)]
pub(crate) enum RustType {
    /// A type of the standard library, such as `f64`.
    Standard(&'static str),
    /// A type of the runtime, such as `Logical`.
    Runtime(&'static str),
    View(EntityId),
    Handle(EntityId),
    Referrers(EntityId),
    Defined(TypeId),
    /// A select as an edit takes it.
    Choice(TypeId),
    Vec(Box<RustType>),
    Option(Box<RustType>),
    Result(Box<RustType>),
}

/// What a defined type becomes.
pub(crate) enum RustItem<'s> {
    Enumeration(&'s [String]),
    Select(Variants),
    /// Another name for a select.
    Alias(TypeId),
    /// A distinct type around the plain value at the end of a chain of underlying types.
    Newtype(&'s Type),
}

/// The variants of a select's enum.
pub(crate) struct Variants {
    pub entities: Vec<EntityId>,
    pub types: Vec<TypeId>,
    /// There is one more, for the entities that a partial schema leaves out.
    pub has_outside: bool,
}

impl RustType {
    fn optional_if(self, is_optional: bool) -> Self {
        if is_optional { Self::Option(self.into()) } else { self }
    }

    /// As a reader would write it, without paths and lifetimes: `Result<Option<View<IfcDoor>>>`.
    /// `name` is asked for each entity and defined type.
    pub fn text<'n>(&self, name: &dyn Fn(Type) -> &'n str) -> String {
        match self {
            Self::Standard(plain) | Self::Runtime(plain) => (*plain).into(),
            Self::View(id) => format!("View<{}>", name(Type::Entity(*id))),
            Self::Handle(id) => format!("Handle<{}>", name(Type::Entity(*id))),
            Self::Referrers(id) => format!("Referrers<{}>", name(Type::Entity(*id))),
            Self::Defined(id) => name(Type::Defined(*id)).into(),
            Self::Choice(id) => format!("Choice<{}>", name(Type::Defined(*id))),
            Self::Vec(item) => format!("Vec<{}>", item.text(name)),
            Self::Option(value) => format!("Option<{}>", value.text(name)),
            Self::Result(value) => format!("Result<{}>", value.text(name)),
        }
    }
}

pub(crate) struct RustTypes<'s> {
    schema: &'s Schema,
    borrows: Vec<bool>,
}

impl<'s> RustTypes<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let borrows =
            |id| schema.select_members(&Type::Defined(id)).is_some() && !schema.select_leaves(id).0.is_empty();
        Self { schema, borrows: schema.type_ids().map(borrows).collect() }
    }

    /// Whether a defined type is a select that can hold an entity, and so has a lifetime.
    pub fn borrows(&self, id: TypeId) -> bool {
        self.borrows[id.0 as usize]
    }

    /// The select that a defined type is, or is another name for.
    pub fn select_behind(&self, id: TypeId) -> Option<TypeId> {
        match *self.schema.underlying(&Type::Defined(id)) {
            Type::Defined(select) if matches!(self.schema[select].kind, TypeKind::Select(_)) => Some(select),
            _ => None,
        }
    }

    pub fn item(&self, id: TypeId) -> RustItem<'s> {
        match (&self.schema[id].kind, self.select_behind(id)) {
            (TypeKind::Enumeration(items), _) => RustItem::Enumeration(items),
            (TypeKind::Select(_), _) => RustItem::Select(self.variants(id)),
            (TypeKind::Underlying(_), Some(select)) => RustItem::Alias(select),
            (TypeKind::Underlying(underlying), None) => RustItem::Newtype(self.schema.underlying(underlying)),
        }
    }

    pub fn variants(&self, select: TypeId) -> Variants {
        let (entities, types) = self.schema.select_leaves(select);
        let has_outside = entities.iter().any(|&entity| self.schema[entity].open);
        Variants { entities, types, has_outside }
    }

    pub fn of(&self, ty: &Type, purpose: Use) -> RustType {
        match *ty {
            Type::Integer => RustType::Standard("i64"),
            Type::Real | Type::Number => RustType::Standard("f64"),
            Type::Boolean => RustType::Standard("bool"),
            Type::String(_) => RustType::Standard("String"),
            Type::Logical => RustType::Runtime("Logical"),
            Type::Binary(_) => RustType::Runtime("Binary"),
            Type::Generic | Type::GenericEntity => RustType::Runtime("Value"),
            Type::Entity(id) if purpose == Use::Read => RustType::View(id),
            Type::Entity(id) => RustType::Handle(id),
            Type::Defined(id) if purpose == Use::Write && self.select_behind(id).is_some() => RustType::Choice(id),
            Type::Defined(id) => RustType::Defined(id),
            Type::Aggregate(ref of) => RustType::Vec(self.of(&of.item, purpose).optional_if(of.optional_items).into()),
        }
    }

    /// What an attribute's getter returns.
    pub fn getter(&self, id: AttributeId) -> RustType {
        let attribute = &self.schema[id];
        let read = self.of(&attribute.ty, Use::Read);
        let value = match attribute.kind {
            AttributeKind::Explicit { optional } => read.optional_if(optional),
            AttributeKind::Derived { .. } if self.may_hold_entities(&attribute.ty) => RustType::Runtime("Value"),
            AttributeKind::Derived { .. } => read.optional_if(true),
            AttributeKind::Inverse { .. } if matches!(attribute.ty, Type::Entity(_)) => read,
            AttributeKind::Inverse { source, .. } => return RustType::Referrers(source),
        };
        RustType::Result(value.into())
    }

    /// What an edit of an attribute takes. Only an explicit one has a constant for edits.
    pub fn edit(&self, id: AttributeId) -> Option<RustType> {
        let AttributeKind::Explicit { optional } = self.schema[id].kind else { return None };
        Some(self.of(&self.schema[id].ty, Use::Write).optional_if(optional))
    }

    /// The attributes that are the fields of an entity's struct in `new`.
    pub fn required(&self, entity: EntityId) -> Vec<AttributeId> {
        let schema = self.schema;
        let holding = schema.slots(entity).map(|origin| schema.effective(entity, origin));
        holding.filter(|&id| matches!(schema[id].kind, AttributeKind::Explicit { optional: false })).collect()
    }

    /// Whether a value of the type may be, or hold, an entity.
    pub fn may_hold_entities(&self, ty: &Type) -> bool {
        let mut seen = Vec::new();
        let mut ty = ty;
        loop {
            ty = match ty {
                Type::Entity(_) | Type::Generic | Type::GenericEntity => return true,
                Type::Aggregate(aggregate) => &aggregate.item,
                Type::Defined(id)
                    if !seen.contains(id)
                        && let TypeKind::Underlying(next) = &self.schema[*id].kind =>
                {
                    seen.push(*id);
                    next
                }
                Type::Defined(id) => return self.borrows(*id),
                _ => return false,
            };
        }
    }
}
