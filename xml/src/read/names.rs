//! What a name in a file stands for, in any letter case.

use std::cell::OnceCell;

use doorstep_runtime::format::{AttributeId, EntityId, Role, Ty, TypeId};
use foldhash::HashMap;

use crate::binding::members::Member;
use crate::binding::types::{SIMPLE, WRAPPER};
use crate::binding::{Binding, CLASH, releases};

pub(super) struct Names<'b> {
    pub binding: &'b Binding,
    members: Vec<OnceCell<HashMap<&'b str, &'b Member>>>,
    /// The attributes that the inverses of a name stand for.
    inverses: HashMap<&'static str, Vec<AttributeId>>,
    /// In a partial schema, the entity of what the nested inverses of a name hold.
    sources: HashMap<&'static str, Option<EntityId>>,
    /// What the names of all entities start with, such as `Ifc`.
    prefix: &'static str,
}

/// The name of a wrapper without its suffix, if it has that.
#[inline]
pub(super) fn unwrapped(name: &str) -> Option<&str> {
    let (bare, suffix) = name.split_at_checked(name.len().checked_sub(WRAPPER.len())?)?;
    suffix.eq_ignore_ascii_case(WRAPPER).then_some(bare)
}

pub(super) fn simple_type(name: &str) -> Option<Ty> {
    let mut known = SIMPLE.iter().chain(&[("integer", Ty::Integer), ("decimal", Ty::Number)]);
    known.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, ty)| ty)
}

impl<'b> Names<'b> {
    pub fn new(binding: &'b Binding) -> Self {
        let declared = binding.declared;
        let mut inverses: HashMap<_, Vec<_>> = HashMap::default();
        let mut sources = HashMap::default();
        for inverse in declared.entities().flat_map(|entity| declared.attributes(entity)) {
            if let Role::Inverse { source, attribute } = inverse.role {
                inverses.entry(inverse.name).or_default().push(attribute);
                let known = sources.entry(inverse.name).or_insert(Some(source));
                *known = known.filter(|&known| known == source);
            }
        }
        sources.retain(|name, _| binding.schema.is_partial() && releases::is_nested_inverse(name));
        for (name, (entity, attribute)) in releases::omitted_inverses().filter(|_| binding.schema.is_partial()) {
            let members = declared.entity(entity).into_iter().flat_map(|entity| binding.members(entity));
            inverses
                .entry(name)
                .or_default()
                .extend(members.filter(|it| it.name == attribute).map(|it| it.attribute.id));
        }
        let shared = |first: &'static str, second: &str| {
            let length = first.bytes().zip(second.bytes()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
            first.get(..length).unwrap_or_default()
        };
        let mut entities = declared.entities().map(|entity| declared.entity_name(entity));
        let prefix = entities.next().map(|first| entities.fold(first, shared)).unwrap_or_default();
        Self { binding, members: declared.entities().map(|_| OnceCell::new()).collect(), inverses, sources, prefix }
    }

    #[inline]
    pub fn entity(&self, name: &str) -> Option<EntityId> {
        self.binding.declared.entity(name.strip_suffix(CLASH).unwrap_or(name))
    }

    #[inline]
    pub fn defined_type(&self, name: &str) -> Option<TypeId> {
        self.binding.declared.defined_type(name.strip_suffix(CLASH).unwrap_or(name))
    }

    #[inline]
    pub fn member(&self, entity: EntityId, name: &str) -> Option<&'b Member> {
        let all = || self.binding.members(entity).iter();
        let by_name = self.members[usize::from(entity)].get_or_init(|| all().map(|it| (&it.name[..], it)).collect());
        by_name.get(name).copied().or_else(|| all().find(|member| member.name.eq_ignore_ascii_case(name)))
    }

    pub fn inverses(&self, name: &str) -> &[AttributeId] {
        self.inverses.get(name).map_or(&[], |attributes| attributes)
    }

    /// The entity of `<IsTypedBy>` in an instance outside a partial schema, if the name leaves no doubt.
    pub fn source(&self, inverse: &str) -> Option<EntityId> {
        *self.sources.get(inverse)?
    }

    /// For a name that the schema lacks: whether it is likely that of an entity or a type, and not of an attribute.
    pub fn looks_declared(&self, name: &str) -> bool {
        if self.prefix.is_empty() {
            return self.binding.schema.is_partial();
        }
        name.get(..self.prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(self.prefix))
    }
}
