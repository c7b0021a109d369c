//! An element and a type for each entity.

use doorstep_runtime::format::{EntityId, Role, Ty};

use super::Generator;
use super::node::{Node, named, xs};
use crate::binding::members::{Member, Place};
use crate::binding::types::{ROW, WRAPPER, size};

impl Generator<'_> {
    pub(super) fn entities(&mut self) -> Vec<Node> {
        let mut entities: Vec<EntityId> = self.binding.declared.entities().collect();
        entities.sort_by_key(|&entity| self.binding.entity_name(entity));
        entities.into_iter().flat_map(|entity| self.entity(entity)).collect()
    }

    fn entity(&mut self, entity: EntityId) -> Vec<Node> {
        let binding = self.binding;
        let name = binding.entity_name(entity);
        let is_abstract = binding.declared.is_abstract(entity);
        let mut base = binding.base(entity).map_or(self.shared("Entity"), |base| self.own(binding.entity_name(base)));
        let element = named("element", name).with("type", self.own(name)).with_if(is_abstract, "abstract", true);
        let mut nodes = vec![element.with("substitutionGroup", &base).with("nillable", true)];
        let (own, inherited): (Vec<&Member>, _) = binding.members(entity).iter().partition(|it| it.owner == entity);
        if binding.is_restricted(entity) {
            let between = format!("{name}-temp");
            let restriction =
                xs("restriction").with("base", base).child(xs("sequence").children(self.elements(&inherited)));
            nodes.push(
                named("complexType", &between).with("abstract", true).child(restriction.inside("complexContent")),
            );
            base = self.own(&between);
        }
        let elements = self.elements(&own);
        let extension = xs("extension")
            .with("base", base)
            .children((!elements.is_empty()).then(|| xs("sequence").children(elements)))
            .children(own.iter().filter(|it| it.place == Place::Attribute).map(|member| self.attribute(member)));
        let ty = named("complexType", name).with_if(is_abstract, "abstract", true);
        nodes.push(ty.child(extension.inside("complexContent")));
        nodes
    }

    /// Even a required one is optional, since a reference has none.
    fn attribute(&self, member: &Member) -> Node {
        let ty = member.attribute.ty;
        let attribute = named("attribute", &member.name);
        let typed = match (self.binding.aggregate(ty), self.binding.declared.defined(ty)) {
            (Some(_), Some(id)) => attribute.with("type", self.own(&self.list_name(id))),
            (Some(_), None) => attribute.child(self.flat_list(ty).inside("simpleType")),
            (None, _) => attribute.with("type", self.type_of(ty)),
        };
        typed.with("use", "optional")
    }

    fn elements(&mut self, members: &[&Member]) -> Vec<Node> {
        members.iter().filter(|member| member.is_element()).map(|member| self.element(member)).collect()
    }

    fn element(&mut self, member: &Member) -> Node {
        let binding = self.binding;
        let ty = match (member.attribute.role, member.place) {
            (Role::Inverse { source, .. }, Place::Tagged) => Ty::Instance(source),
            _ => member.attribute.ty,
        };
        let element = named("element", &member.name);
        let element = match member.place {
            Place::Rows => element.child(self.row_elements(ty).inside("complexType")),
            Place::Tagged if binding.is_unnamed_aggregate(ty) => element.child(self.flat_list(ty).inside("simpleType")),
            Place::Tagged => element.with("type", self.type_of(ty)),
            _ => element.child(xs("complexType").children(self.wrapped(ty))),
        };
        let may_be_reference = member.place == Place::Tagged && matches!(ty, Ty::Instance(_));
        let may_be_absent = member.attribute.role != Role::Explicit { is_optional: false };
        element.with_if(may_be_reference || may_be_absent, "nillable", true).with_if(
            !binding.is_required(member),
            "minOccurs",
            0,
        )
    }

    fn row_elements(&mut self, ty: Ty) -> Node {
        let binding = self.binding;
        let item = binding.item(ty);
        let sizes: Vec<_> = binding.levels(ty).map(size).collect();
        let name = format!("{ROW}{}", binding.token_name(item));
        // Rows of one item share a type, which has to take the shortest of them.
        let (_, least) = self.rows.entry(name.clone()).or_insert((item, u64::MAX));
        *least = sizes[1].0.min(*least);
        let row = named("element", &format!("{name}{WRAPPER}")).with("type", self.own(&name));
        row.occurring(super::types::product([sizes[0]])).inside("sequence")
    }
}
