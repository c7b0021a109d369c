//! Entities: inheritance, attributes and their redeclarations, UNIQUE rules and subtype constraints.

use super::closure::core;
use super::library::DeclarationId;
use super::types::{Detail, MAX_CHAIN};
use super::{Item, Resolver};
use crate::Error;
use crate::diagnostic::Problems;
use crate::schema::{
    Attribute, AttributeId, AttributeKind, Combination, EntityId, Expr, Mention, Schema, SubtypeConstraint, Type,
    UniqueRule,
};
use crate::source::Span;
use crate::syntax::ast::{self, AttributeName, DeclarationKind, Name};

/// Warns if another line of supertypes gives an entity an attribute of the same name as `taken`.
pub(crate) fn check_unambiguous(
    schema: &Schema,
    entity: EntityId,
    taken: AttributeId,
    span: Span,
    problems: &mut Problems,
) {
    let name = &schema[taken].name;
    let is_rival = |&id: &AttributeId| {
        schema.origin(id) != schema.origin(taken) && !schema.descends_from(schema[taken].entity, schema[id].entity)
    };
    let Some(rival) = schema.declarations_of(entity, name).find(is_rival) else { return };
    let [first, second] = [taken, rival].map(|id| &schema[schema[id].entity].naming.name);
    let message = format!("`{name}` comes from both `{first}` and `{second}`; that of `{first}` is taken");
    problems
        .warning(span, "ambiguous-attribute", message)
        .declared(name, schema[taken].span)
        .declared(name, schema[rival].span);
}

impl<'r, 's> Resolver<'r, 's> {
    fn enter_entity(&mut self, id: EntityId) -> Option<&'r ast::Entity<'s>> {
        let DeclarationKind::Entity(entity) = self.enter(self.entities[id.0 as usize]) else { return None };
        self.scope.this = Some(Type::Entity(id));
        Some(entity)
    }

    pub(super) fn hierarchy(&mut self) -> Result<(), Error> {
        for id in self.schema.entity_ids() {
            let Some(entity) = self.enter_entity(id) else { continue };
            self.check_distinct(entity.supertypes.iter().copied());
            self.schema[id].supertypes = entity.supertypes.iter().filter_map(|&name| self.entity_named(name)).collect();
        }
        for id in self.schema.entity_ids() {
            self.lineage(id, &mut Vec::new())?;
        }
        for id in self.schema.entity_ids() {
            let is_open = self.enter_entity(id).is_some_and(|entity| entity.is_open);
            for parent in self.schema[id].supertypes.clone() {
                self.schema[parent].subtypes.push(id);
            }
            for ancestor in self.schema[id].lineage.clone() {
                self.schema[ancestor].open |= is_open;
            }
        }
        self.mark_unimported_subtypes();
        Ok(())
    }

    fn mark_unimported_subtypes(&mut self) {
        for id in self.root.declarations().filter(|id| !self.items.contains_key(id)) {
            let DeclarationKind::Entity(entity) = &self.root.declaration(id).kind else { continue };
            for supertype in entity.supertypes.iter().filter_map(|name| self.root.look_up(id.module, name.key)) {
                let Some(&Item::Entity(supertype)) = self.items.get(&supertype) else { continue };
                for ancestor in self.schema[supertype].lineage.clone() {
                    self.schema[ancestor].has_unimported_subtypes = true;
                }
            }
        }
    }

    /// `path` has the subtypes that are waiting for this one.
    fn lineage(&mut self, id: EntityId, path: &mut Vec<EntityId>) -> Result<(), Error> {
        let name = self.root.declaration(self.entities[id.0 as usize]).name;
        let too_deep = || Error::limit(format!("`{}` passes the limit of {MAX_CHAIN} supertypes", name.text));
        if !self.schema[id].lineage.is_empty() {
            return Ok(());
        } else if path.len() > MAX_CHAIN {
            return Err(too_deep());
        }
        path.push(id);
        let (cyclic, supertypes): (Vec<_>, Vec<_>) =
            self.schema[id].supertypes.iter().copied().partition(|parent| path.contains(parent));
        if !cyclic.is_empty() {
            self.problems.error(name.span, "cyclic-inheritance", format!("`{}` is its own supertype", name.text));
        }
        let mut lineage = Vec::new();
        for &parent in &supertypes {
            self.lineage(parent, path)?;
            let further: Vec<_> =
                self.schema[parent].lineage.iter().copied().filter(|ancestor| !lineage.contains(ancestor)).collect();
            lineage.extend(further);
            if lineage.len() > MAX_CHAIN {
                return Err(too_deep());
            }
        }
        lineage.extend(path.pop());
        let entity = &mut self.schema[id];
        entity.supertypes = supertypes;
        entity.lineage = lineage;
        Ok(())
    }

    /// An undeclared supertype, which was reported, may have had any attribute.
    pub(super) fn has_lost_supertype(&self, entity: EntityId) -> bool {
        self.schema[entity].lineage.iter().any(|&ancestor| {
            let kind = &self.root.declaration(self.entities[ancestor.0 as usize]).kind;
            matches!(kind, DeclarationKind::Entity(declared) if declared.supertypes.len() > self.schema[ancestor].supertypes.len())
        })
    }

    fn required_attribute(&mut self, entity: EntityId, name: Name<'s>) -> Option<AttributeId> {
        let found = self.schema.attribute_of(entity, name.key);
        if found.is_none() && !self.has_lost_supertype(entity) {
            let nearest =
                self.problems.nearest(name.text, self.schema.attributes_of(entity).map(|id| &self.schema[id].name[..]));
            let message = format!("`{}` has no attribute `{}`{nearest}", self.schema[entity].naming.name, name.text);
            self.problems.error(name.span, "undeclared-attribute", message);
        }
        self.schema.mentions.extend(found.map(|id| (name.span, Mention::Attribute(id))));
        found
    }

    /// `name` or `SELF\supertype.name`, in a UNIQUE rule or a redeclaration.
    fn qualified_attribute(&mut self, entity: EntityId, name: AttributeName<'s>) -> Option<AttributeId> {
        let Some(qualifier) = name.entity else { return self.required_attribute(entity, name.name) };
        let owner = self.entity_named(qualifier)?;
        if !self.schema[entity].lineage.contains(&owner) && !self.has_lost_supertype(entity) {
            let message = format!("`{}` is not a supertype of `{}`", qualifier.text, self.schema[entity].naming.name);
            self.problems.error(qualifier.span, "not-a-supertype", message);
            self.problems.add_declaration(qualifier.text, self.schema[owner].naming.span);
        }
        self.required_attribute(owner, name.name)
    }

    /// As `qualified_attribute`, with a warning if a bare name could mean another attribute too.
    fn unambiguous_attribute(&mut self, entity: EntityId, name: AttributeName<'s>) -> Option<AttributeId> {
        let taken = self.qualified_attribute(entity, name)?;
        if name.entity.is_none() {
            check_unambiguous(&self.schema, entity, taken, name.name.span, &mut self.problems);
        }
        Some(taken)
    }

    pub(super) fn attribute_structure(&mut self) {
        for id in self.schema.entity_ids() {
            let Some(entity) = self.enter_entity(id) else { continue };
            let new_names = entity
                .attributes
                .iter()
                .filter_map(|it| it.name.renamed.or(it.name.entity.is_none().then_some(it.name.name)));
            self.check_distinct(new_names);
            for attribute in &entity.attributes {
                self.declare_attribute(id, attribute);
            }
        }
        // A redeclaration may be of another, so supertypes go first.
        let mut order: Vec<EntityId> = self.schema.entity_ids().collect();
        order.sort_by_key(|&id| self.schema[id].lineage.len());
        for link in [Self::link_redeclaration, Self::link_inverse] {
            for &id in &order {
                let declared = self.enter_entity(id).map_or(&[][..], |entity| &entity.attributes);
                for (declared, attribute) in declared.iter().zip(self.schema[id].attributes.clone()) {
                    link(self, attribute, declared);
                }
            }
        }
    }

    fn declare_attribute(&mut self, entity: EntityId, declared: &ast::Attribute<'s>) {
        let id = AttributeId(self.schema.attributes.len() as u32);
        let name = declared.name.renamed.unwrap_or(declared.name.name);
        let kind = match declared.kind {
            ast::AttributeKind::Explicit { optional } => AttributeKind::Explicit { optional },
            ast::AttributeKind::Derived(_, text) => {
                AttributeKind::Derived { value: Expr::default(), text: text.into() }
            }
            ast::AttributeKind::Inverse(..) => AttributeKind::Inverse { source: entity, attribute: id },
        };
        let ty = self.ty(&declared.ty, Detail::Outline);
        let remark = declared.remark.clone();
        self.schema.attributes.push(Attribute {
            name: name.text.into(),
            span: name.span,
            entity,
            ty,
            kind,
            redeclares: None,
            remark,
        });
        self.schema[entity].attributes.push(id);
        self.schema.attributes_by_name.entry(name.key.into()).or_default().push(id);
    }

    fn link_redeclaration(&mut self, id: AttributeId, declared: &ast::Attribute<'s>) {
        let entity = self.schema[id].entity;
        let name = declared.name.name;
        let Some(earlier) = declared.name.entity.and_then(|_| self.qualified_attribute(entity, declared.name)) else {
            return;
        };
        let fits = matches!(
            (&self.schema[self.schema.origin(earlier)].kind, &self.schema[id].kind),
            (AttributeKind::Explicit { .. }, AttributeKind::Explicit { .. } | AttributeKind::Derived { .. })
                | (AttributeKind::Derived { .. }, AttributeKind::Derived { .. })
                | (AttributeKind::Inverse { .. }, AttributeKind::Inverse { .. })
        );
        if !fits || self.schema[earlier].entity == entity {
            let message = format!(
                "`{}` cannot be redeclared so: it must be inherited, and keep its kind or become derived",
                name.text
            );
            return self.problems.error(name.span, "invalid-redeclaration", message);
        }
        let origin = self.schema.origin(earlier);
        let spelling = self.schema[earlier].name.clone();
        let attribute = &mut self.schema[id];
        attribute.redeclares = Some(origin);
        if declared.name.renamed.is_none() {
            attribute.name = spelling;
        }
    }

    fn link_inverse(&mut self, id: AttributeId, declared: &ast::Attribute<'s>) {
        let ast::AttributeKind::Inverse(qualifier, role) = declared.kind else { return };
        let ast::Type::Named(name) = *core(&declared.ty) else {
            return self.problems.error(
                declared.name.name.span,
                "invalid-inverse",
                "an inverse is an entity, or a SET or BAG of one",
            );
        };
        let Some(source) = self.entity_named(name) else { return };
        let Some(attribute) =
            self.unambiguous_attribute(source, AttributeName { entity: qualifier, name: role, renamed: None })
        else {
            return;
        };
        let attribute = self.schema.origin(attribute);
        if !matches!(self.schema[attribute].kind, AttributeKind::Explicit { .. }) {
            self.problems.error(
                role.span,
                "invalid-inverse",
                format!("an inverse needs an explicit attribute, and `{}` is none", role.text),
            );
        }
        self.schema[id].kind = AttributeKind::Inverse { source, attribute };
    }

    pub(super) fn entity_details(&mut self) {
        for id in self.schema.entity_ids() {
            let Some(entity) = self.enter_entity(id) else { continue };
            for (declared, attribute) in entity.attributes.iter().zip(self.schema[id].attributes.clone()) {
                self.schema[attribute].ty = self.ty(&declared.ty, Detail::Full);
                if let ast::AttributeKind::Derived(value, text) = &declared.kind {
                    self.schema[attribute].kind =
                        AttributeKind::Derived { value: self.expr(value), text: (*text).into() };
                }
            }
            let unique = |(rule, position): (&ast::UniqueRule<'s>, usize)| UniqueRule {
                label: rule.label.map_or_else(|| format!("UR{position}"), |label| label.text.into()),
                span: rule.span,
                attributes: rule.attributes.iter().filter_map(|&name| self.unambiguous_attribute(id, name)).collect(),
                text: rule.text.into(),
            };
            self.schema[id].unique_rules = entity.unique_rules.iter().zip(1..).map(unique).collect();
            self.schema[id].where_rules = self.where_rules(&entity.where_rules);
        }
    }

    pub(super) fn constraints(&mut self, included: &[DeclarationId]) {
        for &id in included {
            let own = self.root.declaration(id).name;
            let (name, supertype, constraint) = match self.enter(id) {
                DeclarationKind::Entity(entity) => (None, own, &entity.constraint),
                DeclarationKind::Constraint(supertype, constraint) => (Some(own.text.into()), *supertype, constraint),
                _ => continue,
            };
            let Some(entity) = self.entity_named(supertype) else { continue };
            self.schema[entity].is_abstract |= constraint.is_abstract;
            let total_over: Vec<_> =
                constraint.total_over.iter().filter_map(|&name| self.subtype(entity, name, true)).collect();
            let combination = constraint
                .combination
                .as_ref()
                .and_then(|combination| self.combination(entity, combination, name.is_none()));
            if combination.is_some() || !total_over.is_empty() {
                self.schema.constraints.push(SubtypeConstraint {
                    name,
                    span: own.span,
                    entity,
                    total_over,
                    combination,
                });
            }
        }
    }

    /// Nothing, and no error, for a subtype that the root does not import.
    fn subtype(&mut self, supertype: EntityId, name: Name<'s>, must_be_direct: bool) -> Option<EntityId> {
        if self.root.look_up(self.scope.module, name.key).is_some_and(|id| !self.items.contains_key(&id)) {
            return None;
        }
        let subtype = self.entity_named(name)?;
        if subtype == supertype || !(self.schema.descends_from(subtype, supertype) || self.has_lost_supertype(subtype))
        {
            let message = format!("`{}` is not a subtype of `{}`", name.text, self.schema[supertype].naming.name);
            self.problems
                .warning(name.span, "not-a-subtype", message)
                .declared(name.text, self.schema[subtype].naming.span);
        } else if must_be_direct
            && !self.schema[subtype].supertypes.contains(&supertype)
            && !self.has_lost_supertype(subtype)
        {
            let message =
                format!("`{}` is not a direct subtype of `{}`", name.text, self.schema[supertype].naming.name);
            self.problems
                .warning(name.span, "not-a-subtype", message)
                .declared(name.text, self.schema[subtype].naming.span);
        }
        Some(subtype)
    }

    fn combination(
        &mut self,
        supertype: EntityId,
        combination: &ast::Combination<'s>,
        must_be_direct: bool,
    ) -> Option<Combination> {
        let (group, parts): (fn(_) -> _, _) = match combination {
            ast::Combination::Entity(name) => {
                return self.subtype(supertype, *name, must_be_direct).map(Combination::Entity);
            }
            ast::Combination::OneOf(parts) => (Combination::OneOf, parts),
            ast::Combination::And(parts) => (Combination::And, parts),
            ast::Combination::AndOr(parts) => (Combination::AndOr, parts),
        };
        let parts: Vec<_> = parts.iter().filter_map(|part| self.combination(supertype, part, must_be_direct)).collect();
        (!parts.is_empty()).then(|| group(parts))
    }
}
