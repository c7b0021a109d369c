//! What diagrams ask of a schema, with its references turned round once for all of them.

use std::collections::{HashMap, HashSet};

use crate::schema::{
    AttributeId, AttributeKind, EntityId, ExprKind, Naming, Schema, SubtypeConstraint, Type, TypeId, TypeKind,
    each_part,
};

/// What has a box with a name of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Declaration {
    Entity(EntityId),
    Type(TypeId),
}

impl Declaration {
    /// What a type names, inside any aggregates.
    pub fn named_by(ty: &Type) -> Option<Self> {
        match ty {
            Type::Entity(id) => Some(Self::Entity(*id)),
            Type::Defined(id) => Some(Self::Type(*id)),
            Type::Aggregate(of) => Self::named_by(&of.item),
            _ => None,
        }
    }
}

/// What names a declaration as its type, or as one of its members.
#[derive(Clone, Copy)]
pub(super) enum Referrer {
    Attribute(AttributeId),
    Type(TypeId),
}

pub(super) struct Index<'s> {
    pub schema: &'s Schema,
    referrers: HashMap<Declaration, Vec<Referrer>>,
    subtypes: HashMap<Declaration, Vec<Declaration>>,
    constraints: HashMap<EntityId, Vec<&'s SubtypeConstraint>>,
    in_global_rules: HashSet<EntityId>,
    constrained: HashSet<AttributeId>,
}

impl<'s> Index<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        let mut index = Self {
            schema,
            referrers: HashMap::new(),
            subtypes: HashMap::new(),
            constraints: HashMap::new(),
            in_global_rules: schema.rules.iter().flat_map(|rule| &rule.extents).copied().collect(),
            constrained: schema.entity_ids().flat_map(|id| constrained_attributes(schema, id)).collect(),
        };
        for &id in schema.entities.iter().flat_map(|entity| &entity.attributes) {
            if !matches!(schema[id].kind, AttributeKind::Inverse { .. }) {
                index.add_referrer(&schema[id].ty, Referrer::Attribute(id));
            }
        }
        for id in schema.type_ids() {
            for ty in index.parts(id) {
                index.add_referrer(ty, Referrer::Type(id));
            }
        }
        for declaration in index.declarations() {
            for supertype in index.supertypes(declaration) {
                index.subtypes.entry(supertype).or_default().push(declaration);
            }
        }
        for constraint in &schema.constraints {
            index.constraints.entry(constraint.entity).or_default().push(constraint);
        }
        index
    }

    fn add_referrer(&mut self, ty: &Type, referrer: Referrer) {
        if let Some(named) = Declaration::named_by(ty) {
            self.referrers.entry(named).or_default().push(referrer);
        }
    }

    pub fn declarations(&self) -> impl Iterator<Item = Declaration> + use<> {
        self.schema.entity_ids().map(Declaration::Entity).chain(self.schema.type_ids().map(Declaration::Type))
    }

    pub fn naming(&self, declaration: Declaration) -> &'s Naming {
        match declaration {
            Declaration::Entity(id) => &self.schema[id].naming,
            Declaration::Type(id) => &self.schema[id].naming,
        }
    }

    pub fn name(&self, declaration: Declaration) -> &'s str {
        &self.naming(declaration).name
    }

    /// The schema that an imported declaration comes from, and its name there.
    pub fn origin(&self, declaration: Declaration) -> Option<(&'s str, &'s str)> {
        let [own, _imported] = &self.naming(declaration).qualified[..] else { return None };
        own.split_once('.')
    }

    /// The underlying type of a defined type, or the members of a select.
    pub fn parts(&self, id: TypeId) -> &'s [Type] {
        match &self.schema[id].kind {
            TypeKind::Underlying(ty) => std::slice::from_ref(ty),
            TypeKind::Select(members) => members,
            TypeKind::Enumeration(_) => &[],
        }
    }

    /// A defined type's underlying type, then that one's, and so on. A type that holds itself has no last one.
    pub fn underlying_types(&self, declaration: Declaration) -> impl Iterator<Item = &'s Type> + use<'s> {
        let schema = self.schema;
        let underlying = move |declaration| match declaration {
            Declaration::Type(id) if let TypeKind::Underlying(ty) = &schema[id].kind => Some(ty),
            _ => None,
        };
        std::iter::successors(underlying(declaration), move |ty| underlying(Declaration::named_by(ty)?))
    }

    /// For a type, what it is BASED_ON: the notation draws that as it does inheritance.
    pub fn supertypes(&self, declaration: Declaration) -> Vec<Declaration> {
        match declaration {
            Declaration::Entity(id) => self.schema[id].supertypes.iter().copied().map(Declaration::Entity).collect(),
            Declaration::Type(id) => self.schema[id].extension.base.into_iter().map(Declaration::Type).collect(),
        }
    }

    pub fn subtypes(&self, declaration: Declaration) -> &[Declaration] {
        self.subtypes.get(&declaration).map_or(&[], Vec::as_slice)
    }

    pub fn referrers(&self, declaration: Declaration) -> &[Referrer] {
        self.referrers.get(&declaration).map_or(&[], Vec::as_slice)
    }

    pub fn constraints(&self, declaration: Declaration) -> &[&'s SubtypeConstraint] {
        let Declaration::Entity(id) = declaration else { return &[] };
        self.constraints.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn has_rules(&self, declaration: Declaration) -> bool {
        match declaration {
            Declaration::Entity(id) => !self.schema[id].where_rules.is_empty() || self.in_global_rules.contains(&id),
            Declaration::Type(id) => !self.schema[id].where_rules.is_empty(),
        }
    }

    pub fn is_constrained(&self, attribute: AttributeId) -> bool {
        self.constrained.contains(&attribute)
    }

    /// The inverse that shares an attribute's line, because it runs between the same two entities.
    pub fn inverse_of(&self, forward: AttributeId) -> Option<AttributeId> {
        let Declaration::Entity(target) = Declaration::named_by(&self.schema[forward].ty)? else { return None };
        self.schema[target].attributes.iter().copied().find(|&id| {
            matches!(self.schema[id].kind, AttributeKind::Inverse { source, attribute }
                if attribute == forward && source == self.schema[forward].entity)
        })
    }
}

/// Those of an entity's own attributes that its UNIQUE and WHERE rules name.
fn constrained_attributes(schema: &Schema, entity: EntityId) -> impl Iterator<Item = AttributeId> {
    let unique = schema[entity].unique_rules.iter().flat_map(|rule| &rule.attributes);
    let mut found: HashSet<_> = unique.map(|&id| schema.origin(id)).collect();
    for rule in &schema[entity].where_rules {
        each_part(&rule.condition, &mut |part| {
            let ExprKind::Attribute(owner, id) = &part.kind else { return };
            let owner = if let ExprKind::Group(whole, _) = &owner.kind { whole } else { owner };
            if matches!(owner.kind, ExprKind::SelfValue) {
                found.insert(schema.origin(*id));
            }
        });
    }
    schema[entity].attributes.iter().copied().filter(move |&id| found.contains(&schema.origin(id)))
}
