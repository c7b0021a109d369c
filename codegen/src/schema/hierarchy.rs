//! Questions about inheritance and selects that more than one pass asks.

use super::{Aggregate, AttributeId, AttributeKind, EntityId, Schema, Type, TypeId, TypeKind};

impl Schema {
    pub(crate) fn entity_ids(&self) -> impl Iterator<Item = EntityId> + use<> {
        (0..self.entities.len() as u32).map(EntityId)
    }

    pub(crate) fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    /// The first declaration of an attribute.
    pub(crate) fn origin(&self, attribute: AttributeId) -> AttributeId {
        self[attribute].redeclares.unwrap_or(attribute)
    }

    /// Whether an entity is `supertype` or one of its subtypes.
    pub(crate) fn descends_from(&self, entity: EntityId, supertype: EntityId) -> bool {
        self[entity].lineage.contains(&supertype)
    }

    /// Whether each of its instances is of a subtype too: it is abstract, or has a TOTAL_OVER.
    pub(crate) fn needs_subtype(&self, entity: EntityId) -> bool {
        let is_total = || self.constraints.iter().any(|it| it.entity == entity && !it.total_over.is_empty());
        self[entity].is_abstract || (!self[entity].subtypes.is_empty() && is_total())
    }

    /// An entity's own and inherited attributes, the nearest first.
    pub(crate) fn attributes_of(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> {
        self[entity].lineage.iter().rev().flat_map(|&ancestor| &self[ancestor].attributes).copied()
    }

    /// Every attribute of a name, in any letter case.
    pub(crate) fn attributes_named(&self, name: &str) -> &[AttributeId] {
        self.attributes_by_name.get(&name.to_ascii_lowercase()).map_or(&[], Vec::as_slice)
    }

    /// Those of `attributes_of` that have a name.
    pub(crate) fn declarations_of(&self, entity: EntityId, name: &str) -> impl Iterator<Item = AttributeId> + use<'_> {
        let named = self.attributes_named(name);
        self[entity].lineage.iter().rev().flat_map(move |&ancestor| {
            let first = named.partition_point(|&id| self[id].entity < ancestor);
            named[first..].iter().copied().take_while(move |&id| self[id].entity == ancestor)
        })
    }

    /// The nearest declaration of an entity's own or inherited attribute.
    pub(crate) fn attribute_of(&self, entity: EntityId, name: &str) -> Option<AttributeId> {
        self.declarations_of(entity, name).next()
    }

    /// The explicit attributes that an entity adds to a Part 21 record.
    pub(crate) fn own_slots(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> {
        let adds_slot = |id: &AttributeId| {
            self[*id].redeclares.is_none() && matches!(self[*id].kind, AttributeKind::Explicit { .. })
        };
        self[entity].attributes.iter().copied().filter(adds_slot)
    }

    /// The first declarations of an entity's Part 21 parameters, in order.
    pub(crate) fn slots(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> {
        self[entity].lineage.iter().flat_map(|&ancestor| self.own_slots(ancestor))
    }

    /// The declaration of `origin` that holds for `entity`: its nearest redeclaration, or itself.
    pub(crate) fn effective(&self, entity: EntityId, origin: AttributeId) -> AttributeId {
        let declared = self[entity].lineage.iter().flat_map(|&ancestor| &self[ancestor].attributes);
        let redeclarations = declared.copied().filter(|&id| self[id].redeclares == Some(origin));
        redeclarations.max_by_key(|&id| matches!(self[id].kind, AttributeKind::Derived { .. })).unwrap_or(origin)
    }

    /// Follows defined types down to an enumeration, a select, or a type without a name.
    pub(crate) fn underlying<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Defined(id) = ty
            && let TypeKind::Underlying(next) = &self[*id].kind
        {
            ty = next;
        }
        ty
    }

    /// The underlying type inside any aggregates. It is an aggregate still if a type holds itself.
    pub(crate) fn innermost<'a>(&'a self, ty: &'a Type) -> &'a Type {
        const MAX_AGGREGATES: usize = 200;
        let mut ty = self.underlying(ty);
        for _ in 0..MAX_AGGREGATES {
            let Type::Aggregate(of) = ty else { break };
            ty = self.underlying(&of.item);
        }
        ty
    }

    /// `ty` if it is an aggregate, however many defined types rename it.
    pub(crate) fn as_aggregate<'a>(&'a self, ty: &'a Type) -> Option<&'a Aggregate> {
        if let Type::Aggregate(aggregate) = self.underlying(ty) { Some(aggregate) } else { None }
    }

    /// The enumeration that `ty` is or renames, and its items.
    pub(crate) fn as_enumeration(&self, ty: &Type) -> Option<(TypeId, &[String])> {
        match *self.underlying(ty) {
            Type::Defined(id) if let TypeKind::Enumeration(items) = &self[id].kind => Some((id, items)),
            _ => None,
        }
    }

    /// The members of `ty` if it is a select, however many defined types rename it.
    pub(crate) fn select_members<'a>(&'a self, ty: &'a Type) -> Option<&'a [Type]> {
        match self.underlying(ty) {
            Type::Defined(id) if let TypeKind::Select(members) = &self[*id].kind => Some(members),
            _ => None,
        }
    }

    /// The entities and other types that a select holds, each once, with nested selects opened.
    pub(crate) fn select_leaves(&self, select: TypeId) -> (Vec<EntityId>, Vec<TypeId>) {
        let mut entities = Vec::new();
        let mut types = Vec::new();
        let mut seen_entities = vec![false; self.entities.len()];
        let mut seen_types = vec![false; self.types.len()];
        let root = Type::Defined(select);
        let mut pending = vec![&root];
        while let Some(member) = pending.pop() {
            match *member {
                Type::Entity(id) if !std::mem::replace(&mut seen_entities[id.0 as usize], true) => entities.push(id),
                Type::Defined(id) if !std::mem::replace(&mut seen_types[id.0 as usize], true) => {
                    match self.select_members(member) {
                        Some(members) => pending.extend(members.iter().rev()),
                        None => types.push(id),
                    }
                }
                _ => {}
            }
        }
        (entities, types)
    }
}
