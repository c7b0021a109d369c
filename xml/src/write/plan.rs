//! What is worked out once for each kind of record.

use doorstep_runtime::format::{AttributeId, EntityId, Records, Role};

use crate::binding::Binding;
use crate::binding::members::{Member, Place};

pub(super) struct Plans<'w> {
    records: Records<'w>,
    by_kind: Vec<Option<Plan<'w>>>,
}

pub(super) struct Plan<'w> {
    /// One for each entity that has no subtype in the instance.
    pub parts: Vec<Part<'w>>,
    pub is_complex: bool,
    /// An element that only refers to the instance and holds an inverse is valid.
    pub can_continue: bool,
}

pub(super) struct Part<'w> {
    pub entity: EntityId,
    /// The entity that its element is named after. If that is a supertype, `xsi:type` tells the entity.
    pub named_after: EntityId,
    pub explicit: Vec<Step<'w>>,
    /// Explicit attributes and nested inverses, in the order of the XSD.
    pub elements: Vec<Element<'w>>,
}

#[derive(Clone, Copy)]
pub(super) struct Step<'w> {
    pub member: &'w Member,
    pub position: usize,
    pub is_derived: bool,
}

pub(super) enum Element<'w> {
    Explicit(Step<'w>),
    Inverse(Nested<'w>),
}

#[derive(Clone, Copy)]
pub(super) struct Nested<'w> {
    pub member: &'w Member,
    pub source: EntityId,
    pub attribute: AttributeId,
    /// Its element takes one instance.
    pub is_single: bool,
}

impl<'w> Plans<'w> {
    pub fn new(binding: &'w Binding, records: Records<'w>) -> Self {
        let mut by_kind = Vec::new();
        for (instance, kind) in records.instances().filter_map(|instance| Some((instance, records.kind(instance)?))) {
            by_kind.resize_with(by_kind.len().max(kind + 1), || None);
            by_kind[kind].get_or_insert_with(|| Plan::new(binding, records, instance));
        }
        Self { records, by_kind }
    }

    /// Nothing if the instance's parameters match no entity.
    #[inline]
    pub fn of(&self, instance: u32) -> Option<&Plan<'w>> {
        self.by_kind[self.records.kind(instance)?].as_ref()
    }
}

impl<'w> Plan<'w> {
    fn new(binding: &'w Binding, records: Records<'w>, instance: u32) -> Self {
        let is_complex = records.record(instance).parts.len() > 1;
        let step = |member: &'w Member| {
            let (position, is_derived) = records.position(instance, member.attribute.id)?;
            Some(Step { member, position, is_derived })
        };
        let element = |member: &'w Member| match member.attribute.role {
            Role::Inverse { .. } if is_complex => None,
            Role::Inverse { source, attribute } => {
                let is_single = member.place == Place::Tagged || binding.aggregate(member.attribute.ty).is_none();
                Some(Element::Inverse(Nested { member, source, attribute, is_single }))
            }
            _ => step(member).map(Element::Explicit),
        };
        let has_no_element =
            |entity| binding.configuration.without_element.iter().any(|it| it == binding.entity_name(entity));
        let part = |entity| Part {
            entity,
            named_after: binding.base(entity).filter(|_| has_no_element(entity)).unwrap_or(entity),
            explicit: binding.members(entity).iter().filter_map(step).collect(),
            elements: binding.members(entity).iter().filter(|member| member.is_element()).filter_map(element).collect(),
        };
        let parts: Vec<Part<'w>> = records.leaves(instance).into_iter().map(part).collect();
        let is_required = |step: &Step<'_>| {
            step.member.is_element() && step.member.attribute.role == Role::Explicit { is_optional: false }
        };
        let can_continue = !parts.iter().flat_map(|part| &part.explicit).any(is_required);
        Self { parts, is_complex, can_continue }
    }

    pub fn inverses(&self) -> impl Iterator<Item = Nested<'w>> {
        let elements = self.parts.iter().flat_map(|part| &part.elements);
        elements.filter_map(|element| if let Element::Inverse(nested) = element { Some(*nested) } else { None })
    }

    pub fn is_a(&self, binding: &Binding, entity: EntityId) -> bool {
        self.parts.iter().any(|part| binding.is_a(part.entity, entity))
    }
}
