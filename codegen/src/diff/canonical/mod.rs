//! A form of types, expressions and bodies that is equal exactly if they say the same: declarations appear as their
//! keys, variables as numbers, and type strings without their schema.

mod statements;

use std::collections::HashMap;
use std::fmt::{Display, Write};

use super::side::{Id, Side};
use crate::schema::{AttributeKind, Builtin, Expr, ExprKind, Operator, Type, TypeId, TypeKind, VariableId};

/// Something that the written form depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use<'s> {
    Declaration(Id),
    /// Any attribute of this name.
    Named(&'s str),
    /// The order of an enumeration's items.
    Order(TypeId),
}

#[derive(Clone)]
pub(super) struct Canonical<'a, 's> {
    side: &'a Side<'s>,
    variables: HashMap<VariableId, usize>,
    /// The function being written, which calls itself alike under any name.
    itself: Option<Id>,
    /// Inside an operand that is tested against TYPEOF, or an argument of USEDIN.
    expects_names: bool,
    /// Words with a space after each.
    pub text: String,
    pub uses: Vec<Use<'s>>,
}

impl<'s> Side<'s> {
    pub fn canonical(&self) -> Canonical<'_, 's> {
        let (variables, text, uses) = Default::default();
        Canonical { side: self, variables, itself: None, expects_names: false, text, uses }
    }

    pub fn type_form(&self, ty: &'s Type) -> String {
        std::mem::take(&mut self.canonical().ty(ty).text)
    }

    pub fn expr_form(&self, expr: &'s Expr) -> String {
        std::mem::take(&mut self.canonical().expr(expr).text)
    }

    /// What a declaration says apart from its name. Entities and enumerations are compared piece by piece instead.
    pub fn definition(&self, id: Id) -> Canonical<'_, 's> {
        let mut form = self.canonical();
        form.definition(id);
        form
    }
}

impl<'s> Canonical<'_, 's> {
    fn word(&mut self, word: impl Display) -> &mut Self {
        let _ = write!(self.text, "{word} ");
        self
    }

    fn reference(&mut self, id: Id) -> &mut Self {
        self.uses.push(Use::Declaration(id));
        let side = self.side;
        self.word(if self.itself == Some(id) { "(itself)" } else { side.key(id) })
    }

    fn variable(&mut self, id: VariableId) -> &mut Self {
        let next = self.variables.len();
        let number = *self.variables.entry(id).or_insert(next);
        self.word(format_args!("${number}"))
    }

    fn declare(&mut self, id: VariableId) -> &mut Self {
        let variable = &self.side.schema[id];
        self.variable(id).word(variable.by_reference).ty(&variable.ty)
    }

    fn definition(&mut self, id: Id) -> &mut Self {
        let schema = self.side.schema;
        match id {
            Id::Function(function) => {
                self.itself = Some(id);
                schema[function].parameters.iter().for_each(|&parameter| _ = self.declare(parameter));
                schema[function].result.iter().for_each(|result| _ = self.word(":").ty(result));
                self.body(&schema[function].body)
            }
            Id::Constant(id) => self.ty(&schema[id].ty).expr(&schema[id].value),
            Id::Rule(position) => {
                let mut extents = schema.rules[position].extents.clone();
                extents.sort_by_key(|&entity| self.side.entity_key(entity));
                extents.into_iter().for_each(|entity| _ = self.reference(Id::Entity(entity)));
                self.body(&schema.rules[position].body)
            }
            Id::Attribute(id) => match &schema[id].kind {
                AttributeKind::Explicit { optional } => self.word(optional),
                AttributeKind::Derived { value, .. } => self.word(":=").expr(value),
                AttributeKind::Inverse { attribute, .. } => self.word("for").reference(Id::Attribute(*attribute)),
            }
            .ty(&schema[id].ty),
            Id::Type(id) => match &schema[id].kind {
                TypeKind::Underlying(ty) => self.ty(ty),
                TypeKind::Select(members) => members.iter().fold(self, Self::ty),
                TypeKind::Enumeration(_) => self,
            },
            Id::Entity(_) => self,
        }
    }

    pub fn ty(&mut self, ty: &'s Type) -> &mut Self {
        match ty {
            Type::Entity(id) => self.word("entity").reference(Id::Entity(*id)),
            Type::Defined(id) => self.reference(Id::Type(*id)),
            Type::String(width) | Type::Binary(width) => {
                self.word(if matches!(ty, Type::String(_)) { "STRING" } else { "BINARY" });
                width.iter().fold(self, |form, width| form.word(width.fixed).expr(&width.width))
            }
            Type::Aggregate(of) => {
                self.word(format_args!("{:?}:{}:{}", of.kind, of.unique, of.optional_items));
                match &of.bounds {
                    Some((low, high)) => self.expr(low).expr(high),
                    None => self.word("0 ?"),
                }
                .ty(&of.item)
            }
            simple => self.word(format_args!("{simple:?}")),
        }
    }

    fn call(&mut self, head: impl Display, operands: impl IntoIterator<Item = &'s Expr>) -> &mut Self {
        operands.into_iter().fold(self.word(format_args!("({head}")), Self::expr).word(")")
    }

    pub fn expr(&mut self, expr: &'s Expr) -> &mut Self {
        let schema = self.side.schema;
        match &expr.kind {
            ExprKind::Indeterminate => self.word("?"),
            ExprKind::Integer(value) => self.word(value),
            ExprKind::Real(value) => self.word(format_args!("{value:?}")),
            ExprKind::Logical(value) => self.word(format_args!("{value:?}")),
            ExprKind::String(text) => self.string(text),
            ExprKind::Binary(bits) => self.word(format_args!("%{bits}")),
            ExprKind::Item(_, item) => self.word(format_args!(".{}.", item.to_ascii_lowercase())),
            ExprKind::TypeName(ty) => Id::of(ty).into_iter().fold(self.word("'"), Self::reference),
            ExprKind::Role(entity, attribute) => {
                self.word("'").reference(Id::Entity(*entity)).reference(Id::Attribute(*attribute))
            }
            ExprKind::SelfValue => self.word("SELF"),
            ExprKind::Variable(id) => self.variable(*id),
            ExprKind::Constant(id) => self.word("constant").reference(Id::Constant(*id)),
            ExprKind::Extent(id) => self.word("all").reference(Id::Entity(*id)),
            ExprKind::Attribute(base, id) => {
                let base = self.ungrouped(base, &schema[*id].name);
                self.word(".").expr(base).reference(Id::Attribute(*id))
            }
            ExprKind::AttributeNamed(base, name) => {
                self.uses.push(Use::Named(name));
                self.word(".").expr(base).word(name.to_ascii_lowercase())
            }
            ExprKind::Group(base, entity) => self.word("\\").expr(base).reference(Id::Entity(*entity)),
            ExprKind::Index(base, index) => self.call("[", [&**base, index]),
            ExprKind::Slice(base, from, to) => self.call("[", [&**base, from, to]),
            ExprKind::Unary(operator, operand) => self.call(format_args!("{operator:?}"), [&**operand]),
            ExprKind::Operation(operator, left, right) => self.operation(*operator, [left, right]),
            ExprKind::Interval(range) => {
                self.order(&range.item);
                let head = format_args!("{{{}:{}", range.low_inclusive, range.high_inclusive);
                self.call(head, [&range.low, &range.item, &range.high])
            }
            ExprKind::Initialiser(items) => {
                self.word("[").each(items, |form, (item, times)| form.expr(item).optional("times", times))
            }
            ExprKind::Query { variable, source, condition } => {
                self.variable(*variable).call("<*", [&**source, condition])
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.naming(*builtin == Builtin::Usedin, |form| form.call(format_args!("{builtin:?}"), arguments))
            }
            ExprKind::Call(id, arguments) => self.reference(Id::Function(*id)).call("call", arguments),
            ExprKind::Construct(id, arguments) => self.reference(Id::Entity(*id)).call("new", arguments),
            ExprKind::Defect(reason) => self.defect(reason),
        }
    }

    /// `SELF\Supertype.name` is `name`, unless two attributes have that name.
    fn ungrouped(&self, base: &'s Expr, name: &str) -> &'s Expr {
        if let ExprKind::Group(inner, _) = &base.kind
            && let (ExprKind::SelfValue, Type::Entity(entity)) = (&inner.kind, &inner.ty)
            && self.side.origins(*entity).filter(|&id| self.side.schema[id].name.eq_ignore_ascii_case(name)).count() < 2
        {
            return inner;
        }
        base
    }

    fn operation(&mut self, operator: Operator, operands: [&'s Expr; 2]) -> &mut Self {
        if matches!(operator, Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual) {
            operands.into_iter().for_each(|operand| self.order(operand));
        }
        let lists_names =
            |operand: &&Expr| matches!(operand.kind, ExprKind::Builtin(Builtin::Typeof | Builtin::Rolesof, _));
        self.naming(operands.iter().any(lists_names), |form| form.call(format_args!("{operator:?}"), operands))
    }

    fn order(&mut self, operand: &Expr) {
        if let Type::Defined(id) = self.side.schema.underlying(&operand.ty) {
            self.uses.push(Use::Order(*id));
        }
    }

    fn naming(&mut self, expects_names: bool, write: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        let outer = self.expects_names;
        self.expects_names |= expects_names;
        write(self).expects_names = outer;
        self
    }

    /// A string that names a type or a role reads as a resolved one does, whether or not the schema has that name.
    fn string(&mut self, text: &str) -> &mut Self {
        let is_name = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'));
        let is_schema = |prefix: &str| self.side.prefixes.iter().any(|name| name.eq_ignore_ascii_case(prefix));
        match text.split_once('.') {
            Some((prefix, path)) if is_name(text) && (self.expects_names || is_schema(prefix)) => {
                let (declaration, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(rest)));
                match self.side.named(declaration) {
                    Some(id) => self.word("'").reference(id),
                    None => self.word("'").word(declaration.to_ascii_lowercase()),
                };
                rest.into_iter().fold(self, |form, rest| form.word(rest.to_ascii_lowercase()))
            }
            _ => self.word(format_args!("{text:?}")),
        }
    }

    fn defect(&mut self, reason: &str) -> &mut Self {
        self.word(format_args!("!{:?}", reason.to_ascii_lowercase()))
    }

    fn optional(&mut self, label: &str, expr: &'s Option<Expr>) -> &mut Self {
        expr.iter().fold(self, |form, expr| form.word(label).expr(expr))
    }

    fn each<T>(&mut self, items: &'s [T], write: impl for<'f> Fn(&'f mut Self, &'s T) -> &'f mut Self) -> &mut Self {
        items.iter().fold(self, write).word("end")
    }
}
