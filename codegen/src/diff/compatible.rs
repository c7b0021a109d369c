//! Whether a new type takes every value of an old one.
//!
//! A declaration that both schemas have counts as unchanged here, because its changes are reported on itself.

use super::Comparer;
use super::side::{Both, Id, Side};
use super::usage::chain;
use crate::schema::{Aggregate, AggregateKind, EntityId, Type, TypeId, TypeKind, Width};

/// Types may hold themselves through an aggregate.
const MAX_DEPTH: usize = 64;

/// The fewest and the most items that a type takes, unless an expression decides that.
pub(super) fn sizes(ty: &Type) -> Option<(i64, i64)> {
    let Type::Aggregate(of) = ty else { return Some((1, 1)) };
    let Some((low, high)) = &of.bounds else { return Some((0, i64::MAX)) };
    let (low, high) = (low.as_bound()?, high.as_bound()?);
    let length = high.saturating_sub(low).saturating_add(1);
    Some(if of.kind == AggregateKind::Array { (length, length) } else { (low, high) })
}

impl<'s> Comparer<'s> {
    pub fn accepts(&self, types: Both<&'s Type>) -> bool {
        self.accepts_within(types.old, types.new, MAX_DEPTH)
    }

    fn accepts_within(&self, old: &'s Type, new: &'s Type, depth: usize) -> bool {
        let sides = self.sides();
        match (old, new) {
            _ if depth == 0 => false,
            (_, Type::Defined(id)) => self.defined_accepts(old, *id, depth),
            (Type::Defined(id), _) => match &sides.old.schema[*id].kind {
                TypeKind::Underlying(old) => self.accepts_within(old, new, depth - 1),
                TypeKind::Select(_) => self.takes_leaves(old, self.leaves(new)),
                TypeKind::Enumeration(_) => false,
            },
            (Type::Entity(old), Type::Entity(new)) => self.takes_instances(*old, &[*new]),
            (Type::Aggregate(a), Type::Aggregate(b)) => {
                let is_distinct = |of: &Aggregate| of.unique || of.kind == AggregateKind::Set;
                (is_distinct(a) || !is_distinct(b))
                    && (b.optional_items || !a.optional_items)
                    && self.takes_sizes(Both { old, new })
                    && self.accepts_within(&a.item, &b.item, depth - 1)
            }
            (Type::String(old), Type::String(new)) | (Type::Binary(old), Type::Binary(new)) => {
                self.takes_width(old.as_deref(), new.as_deref())
            }
            (Type::Integer | Type::Real, Type::Number)
            | (Type::Boolean, Type::Logical)
            | (Type::Entity(_), Type::GenericEntity)
            | (_, Type::Generic) => true,
            _ => std::mem::discriminant(old) == std::mem::discriminant(new),
        }
    }

    fn defined_accepts(&self, old: &'s Type, new: TypeId, depth: usize) -> bool {
        let sides = self.sides();
        let old_chain: Vec<TypeId> =
            if let Type::Defined(id) = old { chain(sides.old.schema, *id).collect() } else { Vec::new() };
        if old_chain.iter().any(|&id| sides.old.type_in(&sides.new, id) == Some(new)) {
            return true;
        }
        let held: Vec<_> = old_chain.iter().flat_map(|&id| sides.old.rules(Id::Type(id))).collect();
        let held: Vec<_> = held.iter().collect();
        sides.new.rules(Id::Type(new)).iter().all(|rule| self.implies(&held, rule))
            && self.kind_accepts(old, new, depth)
    }

    /// Leaves the new type's own rules aside.
    fn kind_accepts(&self, old: &'s Type, new: TypeId, depth: usize) -> bool {
        let sides = self.sides();
        match (&sides.new.schema[new].kind, sides.old.schema.underlying(old)) {
            (TypeKind::Underlying(new), _) => self.accepts_within(old, new, depth - 1),
            (TypeKind::Select(_), _) => self.takes_leaves(old, sides.new.schema.select_leaves(new)),
            (TypeKind::Enumeration(items), Type::Defined(id))
                if let TypeKind::Enumeration(old) = &sides.old.schema[*id].kind =>
            {
                old.iter().all(|old| items.iter().any(|new| new.eq_ignore_ascii_case(old)))
            }
            _ => false,
        }
    }

    /// Whether the new definition of a type takes the values of its old one.
    pub fn definition_accepts(&self, ids: Both<TypeId>) -> bool {
        let sides = self.sides();
        match (&sides.old.schema[ids.old].kind, &sides.new.schema[ids.new].kind) {
            (TypeKind::Underlying(old), _) => self.kind_accepts(old, ids.new, MAX_DEPTH),
            (TypeKind::Select(members), TypeKind::Underlying(new)) => {
                members.iter().all(|member| self.takes_member(member, &self.leaves(new)))
            }
            (TypeKind::Enumeration(old), TypeKind::Underlying(new)) => match sides.new.schema.underlying(new) {
                Type::Defined(id) if let TypeKind::Enumeration(new) = &sides.new.schema[*id].kind => {
                    old.iter().all(|old| new.iter().any(|new| new.eq_ignore_ascii_case(old)))
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// What a new type takes as a reference or as a value with its type's name around it.
    fn leaves(&self, new: &Type) -> (Vec<EntityId>, Vec<TypeId>) {
        let schema = self.sides().new.schema;
        match *schema.underlying(new) {
            Type::Entity(id) => (vec![id], Vec::new()),
            Type::Defined(id) if schema.select_members(new).is_some() => schema.select_leaves(id),
            _ => Default::default(),
        }
    }

    /// A value that is not a select's has no type's name around it, so only a reference can enter one.
    fn takes_leaves(&self, old: &Type, leaves: (Vec<EntityId>, Vec<TypeId>)) -> bool {
        let schema = self.sides().old.schema;
        let is_marked = schema.select_members(old).is_some() || matches!(schema.underlying(old), Type::Entity(_));
        is_marked && self.takes_member(schema.underlying(old), &leaves)
    }

    /// Whether these new leaves take all that a member of an old select stood for.
    pub fn takes_member(&self, member: &Type, (entities, types): &(Vec<EntityId>, Vec<TypeId>)) -> bool {
        let Both { old, new } = self.sides();
        let (old_entities, old_types) = match *member {
            Type::Entity(id) => (vec![id], Vec::new()),
            Type::Defined(id) => old.schema.select_leaves(id),
            _ => return false,
        };
        let takes_type =
            |id| old.type_in(new, id).is_some_and(|id| chain(new.schema, id).any(|id| types.contains(&id)));
        old_entities.into_iter().all(|id| self.takes_instances(id, entities)) && old_types.into_iter().all(takes_type)
    }

    /// Whether every instance of an old entity is one of these new ones.
    pub fn takes_instances(&self, entity: EntityId, wanted: &[EntityId]) -> bool {
        let Both { old, new } = self.sides();
        let fits = |id| old.entity_in(new, id).is_some_and(|id| wanted.iter().any(|&wanted| new.is_a(id, wanted)));
        fits(entity) || (!old.schema[entity].open && old.instantiable(entity).into_iter().all(fits))
    }

    pub fn takes_sizes(&self, types: Both<&'s Type>) -> bool {
        let written = |side: &Side<'s>, ty: &'s Type| {
            let Type::Aggregate(of) = ty else { return None };
            let (low, high) = of.bounds.as_ref()?;
            Some((of.kind == AggregateKind::Array, side.expr_form(low), side.expr_form(high)))
        };
        let first_index = |ty: &Type| match ty {
            Type::Aggregate(of) if of.kind == AggregateKind::Array => of.bounds.as_ref()?.0.as_bound(),
            _ => Some(1),
        };
        match (sizes(types.old), sizes(types.new)) {
            // Rules and readers would find each value at another index.
            _ if first_index(types.old) != first_index(types.new) => false,
            (_, Some((..=0, i64::MAX))) => true,
            (Some(old), Some(new)) => new.0 <= old.0 && old.1 <= new.1,
            _ => !self.sides().with(types, written).differ(),
        }
    }

    fn takes_width(&self, old: Option<&'s Width>, new: Option<&'s Width>) -> bool {
        let (Some(old), Some(new)) = (old, new) else { return new.is_none() };
        let is_same = self.sides().old.expr_form(&old.width) == self.sides().new.expr_form(&new.width);
        let is_wider = old.width.as_bound().zip(new.width.as_bound()).is_some_and(|(old, new)| old <= new);
        if new.fixed { old.fixed && is_same } else { is_same || is_wider }
    }

    /// Whether two types differ in nothing but bounds and widths.
    pub fn differ_in_bounds_only(&self, types: Both<&'s Type>) -> bool {
        match (types.old, types.new) {
            (Type::Aggregate(old), Type::Aggregate(new)) => {
                (old.kind, old.unique, old.optional_items) == (new.kind, new.unique, new.optional_items)
                    && self.differ_in_bounds_only(Both { old: &old.item, new: &new.item })
            }
            (Type::String(_), Type::String(_)) | (Type::Binary(_), Type::Binary(_)) => true,
            _ => !self.sides().with(types, Side::type_form).differ(),
        }
    }
}
