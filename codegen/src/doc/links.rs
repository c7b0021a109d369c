//! What each name in the schema's text links to, and whose expressions name each declaration.

use std::collections::HashMap;

use super::catalog::{Catalog, Declaration, Subject};
use crate::schema::{
    AttributeId, AttributeKind, Body, Expr, ExprKind, FunctionId, Mention, Schema, Statement, Type, TypeKind,
    WhereRule, each_part,
};
use crate::source::Span;
use crate::syntax::written::TokenKind;

/// A page, or a row of one.
#[derive(Clone)]
pub(super) struct Target {
    pub subject: Subject,
    pub anchor: Option<String>,
}

impl Target {
    pub fn attribute(schema: &Schema, id: AttributeId) -> Self {
        Self { subject: Subject::Entity(schema[id].entity), anchor: Some(format!("attribute-{}", schema[id].name)) }
    }

    pub fn rule(owner: Subject, label: &str) -> Self {
        Self { subject: owner, anchor: Some(format!("rule-{label}")) }
    }

    pub fn item(enumeration: Subject, item: &str) -> Self {
        Self { subject: enumeration, anchor: Some(format!("item-{item}")) }
    }
}

impl From<Subject> for Target {
    fn from(subject: Subject) -> Self {
        Self { subject, anchor: None }
    }
}

#[derive(Default)]
pub(super) struct Links {
    /// By the place of a token.
    pub targets: HashMap<Span, Target>,
    /// The declarations whose rules, derivations or statements name a declaration.
    pub users: HashMap<Subject, Vec<Subject>>,
}

impl Links {
    pub fn new(schema: &Schema, catalog: &Catalog) -> Self {
        let mut links = Self::default();
        for &(span, mention) in &schema.mentions {
            let target = match mention {
                Mention::Entity(id) => Subject::Entity(id).into(),
                Mention::Type(id) => Subject::Type(id).into(),
                Mention::Attribute(id) => Target::attribute(schema, id),
            };
            links.targets.insert(span, target);
        }
        for declaration in &catalog.declarations {
            links.targets.insert(declaration.place, declaration.subject.into());
            Linker { schema, catalog, declaration, links: &mut links }.declaration();
        }
        links
    }
}

/// Walks one declaration.
struct Linker<'l, 'a> {
    schema: &'a Schema,
    catalog: &'l Catalog<'a>,
    declaration: &'l Declaration<'a>,
    links: &'l mut Links,
}

impl Linker<'_, '_> {
    fn declaration(&mut self) {
        let schema = self.schema;
        match self.declaration.subject {
            Subject::Entity(id) => {
                schema[id].attributes.iter().for_each(|&attribute| self.attribute(attribute));
                self.where_rules(&schema[id].where_rules);
            }
            Subject::Type(id) => {
                if let TypeKind::Underlying(ty) = &schema[id].kind {
                    self.bounds(ty);
                }
                self.where_rules(&schema[id].where_rules);
            }
            Subject::Function(id) => {
                let parameters = schema[id].parameters.iter().map(|&parameter| &schema[parameter].ty);
                parameters.chain(&schema[id].result).for_each(|ty| self.used_type(ty));
                self.body(&schema[id].body);
            }
            Subject::Rule(position) => {
                self.body(&schema.rules[position].body);
                self.where_rules(&schema.rules[position].where_rules);
            }
            Subject::Constant(id) => {
                self.used_type(&schema[id].ty);
                self.expr(&schema[id].value);
            }
            Subject::Constraint(..) => {}
        }
    }

    fn attribute(&mut self, id: AttributeId) {
        let attribute = &self.schema[id];
        // The name in a redeclaration already links to the attribute that it redeclares.
        self.links.targets.entry(attribute.span).or_insert_with(|| Target::attribute(self.schema, id));
        self.bounds(&attribute.ty);
        if let AttributeKind::Derived { value, .. } = &attribute.kind {
            self.expr(value);
        }
    }

    fn where_rules(&mut self, rules: &[WhereRule]) {
        rules.iter().for_each(|rule| self.expr(&rule.condition));
    }

    fn used_type(&mut self, ty: &Type) {
        Subject::of(ty).into_iter().for_each(|subject| self.note_use(subject));
        self.bounds(ty);
    }

    fn bounds(&mut self, ty: &Type) {
        match ty {
            Type::String(Some(width)) | Type::Binary(Some(width)) => self.expr(&width.width),
            Type::Aggregate(aggregate) => {
                self.exprs(aggregate.bounds.iter().flat_map(|(low, high)| [low, high]));
                self.bounds(&aggregate.item);
            }
            _ => {}
        }
    }

    fn body(&mut self, body: &Body) {
        for (local, initial) in &body.locals {
            self.used_type(&self.schema[*local].ty);
            self.exprs(initial);
        }
        self.statements(&body.statements);
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign { target, value } => self.exprs([target, value]),
                Statement::Let(_, value) => self.expr(value),
                Statement::If { condition, then, otherwise } => {
                    self.expr(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Case { selector, arms, otherwise } => {
                    self.expr(selector);
                    for (labels, statements) in arms {
                        self.exprs(labels);
                        self.statements(statements);
                    }
                    self.statements(otherwise);
                }
                Statement::Repeat(repeat) => {
                    if let Some(counter) = &repeat.counter {
                        self.exprs([&counter.from, &counter.to].into_iter().chain(&counter.step));
                    }
                    self.exprs(repeat.while_condition.iter().chain(&repeat.until_condition));
                    self.statements(&repeat.body);
                }
                Statement::Return(value) => self.exprs(value),
                Statement::Call(procedure, arguments) => {
                    self.procedure(*procedure);
                    self.exprs(arguments);
                }
                Statement::Insert { list, item, position } => self.exprs([list, item, position]),
                Statement::Remove { list, position } => self.exprs([list, position]),
                Statement::Escape | Statement::Skip | Statement::Defect(_) => {}
            }
        }
    }

    /// A statement has no place, so the call is found by its name.
    fn procedure(&mut self, id: FunctionId) {
        let extent = self.declaration.extent;
        for pair in self.catalog.text(extent).tokens_in(extent).windows(2) {
            if pair[0].text.eq_ignore_ascii_case(&self.schema[id].name) && (pair[1].is("(") || pair[1].is(";")) {
                self.links.targets.entry(pair[0].span).or_insert(Subject::Function(id).into());
            }
        }
        self.note_use(Subject::Function(id));
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        each_part(expr, &mut |part| self.name_in(part));
    }

    /// Links the name that a node holds itself.
    fn name_in(&mut self, expr: &Expr) {
        let schema = self.schema;
        match &expr.kind {
            ExprKind::Attribute(_, id) => self.link(expr.focus, Target::attribute(schema, *id)),
            ExprKind::AttributeNamed(owner, name) => {
                if let Some(id) = sole_candidate(schema, &owner.ty, name) {
                    self.link(expr.focus, Target::attribute(schema, id));
                }
            }
            ExprKind::Group(_, id) | ExprKind::Extent(id) | ExprKind::Construct(id, _) => {
                self.link_use(expr.focus, Subject::Entity(*id))
            }
            ExprKind::Call(id, _) => self.link_use(expr.focus, Subject::Function(*id)),
            ExprKind::Constant(id) => self.link_use(expr.focus, Subject::Constant(*id)),
            ExprKind::Item(ty, item) => {
                if expr.span != expr.focus {
                    self.link_use(expr.span, Subject::Type(*ty));
                }
                if let Some((enumeration, items)) = schema.as_enumeration(&Type::Defined(*ty))
                    && items.contains(item)
                {
                    self.link(expr.focus, Target::item(Subject::Type(enumeration), item));
                }
            }
            ExprKind::TypeName(ty) => {
                Subject::of(ty).into_iter().for_each(|it| self.link_strings(expr.span, it.into()))
            }
            ExprKind::Role(_, attribute) => self.link_strings(expr.span, Target::attribute(schema, *attribute)),
            _ => {}
        }
    }

    /// Links the first name in a span.
    fn link(&mut self, span: Span, target: Target) {
        let name = self.catalog.text(span).tokens_in(span).iter().find(|token| token.kind == TokenKind::Name);
        self.links.targets.extend(name.map(|name| (name.span, target)));
    }

    fn link_use(&mut self, span: Span, subject: Subject) {
        self.link(span, subject.into());
        self.note_use(subject);
    }

    fn link_strings(&mut self, span: Span, target: Target) {
        let strings = self.catalog.text(span).tokens_in(span).iter().filter(|token| token.kind == TokenKind::String);
        self.links.targets.extend(strings.map(|string| (string.span, target.clone())));
        self.note_use(target.subject);
    }

    fn note_use(&mut self, subject: Subject) {
        if subject != self.declaration.subject {
            self.links.users.entry(subject).or_default().push(self.declaration.subject);
        }
    }
}

/// The attribute that a name after a `.` must mean, if a value of the owner's type can have only one of that name.
fn sole_candidate(schema: &Schema, owner: &Type, name: &str) -> Option<AttributeId> {
    let entities = match *schema.underlying(owner) {
        Type::Entity(id) => vec![id],
        Type::Defined(id) => schema.select_leaves(id).0,
        _ => Vec::new(),
    };
    let is_possible = |&id: &AttributeId| {
        let holder = schema[id].entity;
        let is_related = |&entity| schema.descends_from(holder, entity) || schema.descends_from(entity, holder);
        entities.is_empty() || entities.iter().any(is_related)
    };
    let mut origins = schema.attributes_named(name).iter().copied().filter(is_possible).map(|id| schema.origin(id));
    let first = origins.next()?;
    origins.all(|origin| origin == first).then_some(first)
}
