//! Types, and the declarations of defined types with their extensions merged.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Item, Resolver};
use crate::Error;
use crate::schema::{Aggregate, Extension, Mention, Type, TypeId, TypeKind, WhereRule, Width};
use crate::syntax::ast::{self, DeclarationKind, Domain, DomainRule, Underlying};

/// For supertypes, underlying types and extensions. Published schemas reach about 10.
pub(super) const MAX_CHAIN: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    /// Without bounds and widths, which are expressions and cannot be resolved yet.
    Outline,
    Full,
}

impl<'r, 's> Resolver<'r, 's> {
    pub(super) fn ty(&mut self, ty: &ast::Type<'s>, detail: Detail) -> Type {
        match ty {
            ast::Type::Simple(simple) => simple.clone(),
            ast::Type::Generic { entities_only: true, .. } => Type::GenericEntity,
            ast::Type::Generic { entities_only: false, .. } => Type::Generic,
            ast::Type::Sized { is_binary, width, fixed } => {
                let width =
                    (detail == Detail::Full).then(|| Box::new(Width { width: self.expr(width), fixed: *fixed }));
                if *is_binary { Type::Binary(width) } else { Type::String(width) }
            }
            ast::Type::Named(name) => self.named_type(*name),
            ast::Type::Aggregate(aggregate) => {
                let ast::Aggregate { kind, optional_items, unique, .. } = **aggregate;
                let bounds = aggregate
                    .bounds
                    .as_ref()
                    .filter(|_| detail == Detail::Full)
                    .map(|(low, high)| (self.expr(low), self.expr(high)));
                Type::Aggregate(Arc::new(Aggregate {
                    kind,
                    bounds,
                    unique,
                    optional_items,
                    item: self.ty(&aggregate.item, detail),
                }))
            }
        }
    }

    fn named_type(&mut self, name: ast::Name<'s>) -> Type {
        self.check_scope(name);
        let (ty, mention) = match self.item(name.key) {
            Some(Item::Entity(id)) => (Type::Entity(id), Mention::Entity(id)),
            Some(Item::Type(id)) => (Type::Defined(id), Mention::Type(id)),
            _ => {
                self.undeclared(name, "an entity or a type");
                return Type::Generic;
            }
        };
        self.schema.mentions.push((name.span, mention));
        ty
    }

    fn enter_type(&mut self, id: usize) -> Option<(&'r Underlying<'s>, &'r [DomainRule<'s>])> {
        if let DeclarationKind::Type(underlying, rules) = self.enter(self.types[id]) {
            Some((underlying, rules))
        } else {
            None
        }
    }

    pub(super) fn type_structure(&mut self) -> Result<(), Error> {
        let mut bases = vec![None; self.types.len()];
        for (id, base) in bases.iter_mut().enumerate() {
            let Some((underlying, _)) = self.enter_type(id) else { continue };
            self.schema.types[id].kind = match underlying {
                Underlying::Type(ty) => TypeKind::Underlying(self.ty(ty, Detail::Outline)),
                Underlying::Enumeration(domain) => {
                    self.check_distinct(domain.names.iter().copied());
                    *base = self.base_of(domain, underlying);
                    TypeKind::Enumeration(domain.names.iter().map(|item| item.text.into()).collect())
                }
                Underlying::Select(domain) => {
                    *base = self.base_of(domain, underlying);
                    TypeKind::Select(domain.names.iter().filter_map(|&name| self.member(name, domain)).collect())
                }
            };
        }
        self.break_cycles(&mut bases)?;
        self.merge_extensions(&bases);
        self.note_extensions(&bases);
        for id in 0..bases.len() {
            self.check_domain(id, &bases);
        }
        for (ty, id) in self.schema.types.iter().zip(0..) {
            let items = if let TypeKind::Enumeration(items) = &ty.kind { &items[..] } else { &[] };
            for item in items {
                self.enumerations.entry(item.to_ascii_lowercase()).or_default().push(TypeId(id));
            }
        }
        Ok(())
    }

    fn member(&mut self, name: ast::Name<'s>, domain: &Domain<'s>) -> Option<Type> {
        // Published modules extend selects with entities from other editions of the modules that they import.
        if domain.base.is_some() && self.item(name.key).is_none() {
            let nearest = self.problems.nearest(name.text, self.declared_names());
            let message = format!("`{}` is not declared, so the select is not extended with it{nearest}", name.text);
            self.problems.warning(name.span, "undeclared-member", message);
            return None;
        }
        Some(self.named_type(name)).filter(|member| !matches!(member, Type::Generic))
    }

    fn base_of(&mut self, domain: &Domain<'s>, own: &Underlying<'s>) -> Option<usize> {
        let name = domain.base?;
        let base = if let Some(Item::Type(id)) = self.item(name.key) { Some(id.0 as usize) } else { None };
        match (base.map(|base| &self.root.declaration(self.types[base]).kind), own) {
            (Some(DeclarationKind::Type(Underlying::Enumeration(theirs), _)), Underlying::Enumeration(_))
            | (Some(DeclarationKind::Type(Underlying::Select(theirs), _)), Underlying::Select(_)) => {
                if let Some(base) = base.filter(|_| !theirs.is_extensible) {
                    let declared = self.root.declaration(self.types[base]).name;
                    let message = format!("`{}` is not EXTENSIBLE; it is extended all the same", name.text);
                    self.problems.warning(name.span, "not-extensible", message).declared(declared.text, declared.span);
                }
                self.schema.mentions.extend(base.map(|base| (name.span, Mention::Type(TypeId(base as u32)))));
                base
            }
            _ => {
                self.undeclared(name, "a type of the same kind");
                None
            }
        }
    }

    /// Reports and cuts each cycle of underlying types or of BASED_ON.
    fn break_cycles(&mut self, bases: &mut [Option<usize>]) -> Result<(), Error> {
        for id in 0..bases.len() {
            let next = |&at: &usize| match self.schema.types[at].kind {
                TypeKind::Underlying(Type::Defined(underlying)) => Some(underlying.0 as usize),
                _ => bases[at],
            };
            let chain: Vec<usize> = std::iter::successors(next(&id), next).take(MAX_CHAIN).collect();
            let name = self.root.declaration(self.types[id]).name;
            if chain.contains(&id) {
                self.problems.error(name.span, "cyclic-type", format!("`{}` is defined in terms of itself", name.text));
                self.schema.types[id].kind = TypeKind::Underlying(Type::Generic);
                bases[id] = None;
            } else if chain.iter().collect::<HashSet<_>>().len() == MAX_CHAIN {
                return Err(Error::limit(format!("`{}` passes the limit of {MAX_CHAIN} underlying types", name.text)));
            }
        }
        Ok(())
    }

    fn domain_of(&self, id: usize) -> Option<&'r Domain<'s>> {
        match &self.root.declaration(self.types[id]).kind {
            DeclarationKind::Type(Underlying::Enumeration(domain) | Underlying::Select(domain), _) => Some(domain),
            _ => None,
        }
    }

    fn note_extensions(&mut self, bases: &[Option<usize>]) {
        for id in 0..bases.len() {
            let chain = || std::iter::successors(Some(id), |&at| bases[at]);
            self.schema.types[id].extension = Extension {
                is_extensible: self.domain_of(id).is_some_and(|domain| domain.is_extensible),
                entities_only: chain().filter_map(|at| self.domain_of(at)).any(|domain| domain.entities_only),
                #[cfg(feature = "doc")]
                base: bases[id].map(|base| TypeId(base as u32)),
                first_base: chain().skip(1).last().map(|base| TypeId(base as u32)),
            };
        }
    }

    /// What an enumeration or a select lists must be new, and must suit a GENERIC_ENTITY base.
    fn check_domain(&mut self, id: usize, bases: &[Option<usize>]) {
        let Some(domain) = self.domain_of(id) else { return };
        let is_select = matches!(self.enter_type(id), Some((Underlying::Select(_), _)));
        let chain = std::iter::successors(bases[id], |&base| bases[base]);
        let inherited: HashMap<_, _> = chain
            .filter_map(|base| self.domain_of(base))
            .flat_map(|base| &base.names)
            .map(|it| (it.key, it.span))
            .collect();
        let entities_only = self.schema.types[id].extension.entities_only;
        for name in &domain.names {
            if let Some(&earlier) = inherited.get(name.key) {
                let message = format!("the base of this type already has `{}`", name.text);
                self.problems.warning(name.span, "duplicate-entry", message).declared(name.text, earlier);
            } else if is_select
                && entities_only
                && let Some(Item::Type(member)) = self.item(name.key)
                && self.schema.select_members(&Type::Defined(member)).is_none()
            {
                let message = format!("a GENERIC_ENTITY select holds only entities, and `{}` is none", name.text);
                self.problems.warning(name.span, "doubtful-type", message);
            }
        }
    }

    /// A type holds what its bases declare, what it declares, and what its extensions do, but not its siblings.
    fn merge_extensions(&mut self, bases: &[Option<usize>]) {
        let mut sources: Vec<Vec<usize>> = vec![Vec::new(); bases.len()];
        let ancestors = |id: usize| std::iter::successors(bases[id], |&base| bases[base]);
        for (id, own) in sources.iter_mut().enumerate() {
            own.extend([id].into_iter().chain(ancestors(id)));
            own.reverse();
        }
        for id in 0..bases.len() {
            for base in ancestors(id) {
                sources[base].push(id);
            }
        }
        let declared: Vec<TypeKind> = self.schema.types.iter().map(|ty| ty.kind.clone()).collect();
        for (ty, sources) in self.schema.types.iter_mut().zip(sources) {
            let mut items = Vec::new();
            let mut members = Vec::new();
            let mut seen = HashSet::new();
            for source in sources {
                match &declared[source] {
                    TypeKind::Enumeration(theirs) => {
                        items.extend(theirs.iter().filter(|item| seen.insert(item.to_ascii_lowercase())).cloned())
                    }
                    TypeKind::Select(theirs) => {
                        members.extend(theirs.iter().filter(|member| seen.insert(format!("{member:?}"))).cloned())
                    }
                    TypeKind::Underlying(_) => {}
                }
            }
            match &mut ty.kind {
                TypeKind::Enumeration(own) => *own = items,
                TypeKind::Select(own) => *own = members,
                TypeKind::Underlying(_) => {}
            }
        }
    }

    pub(super) fn type_details(&mut self) {
        for id in 0..self.types.len() {
            let Some((underlying, rules)) = self.enter_type(id) else { continue };
            if let Underlying::Type(ty @ (ast::Type::Sized { .. } | ast::Type::Aggregate(_))) = underlying {
                self.schema.types[id].kind = TypeKind::Underlying(self.ty(ty, Detail::Full));
            }
            self.scope.this = Some(Type::Defined(TypeId(id as u32)));
            self.schema.types[id].where_rules = self.where_rules(rules);
        }
    }

    pub(super) fn where_rules(&mut self, rules: &[DomainRule<'s>]) -> Vec<WhereRule> {
        let rule = |(rule, position): (&DomainRule<'s>, usize)| WhereRule {
            label: rule.label.map_or_else(|| format!("WR{position}"), |label| label.text.into()),
            condition: self.expr(&rule.condition),
            text: rule.text.into(),
            remark: rule.remark.clone(),
            is_warning: rule.is_warning,
        };
        rules.iter().zip(1..).map(rule).collect()
    }

    pub(super) fn constant_values(&mut self) {
        for id in 0..self.constants.len() {
            if let DeclarationKind::Constant(ty, value) = self.enter(self.constants[id]) {
                self.schema.constants[id].ty = self.ty(ty, Detail::Full);
                self.schema.constants[id].value = self.expr(value);
            }
        }
    }
}
