//! Forms of types, expressions and bodies that are equal only if they say the same.
//!
//! The plain form follows the text: declarations appear as their keys, variables as numbers, and type strings without
//! their schema. The normal form also gives one spelling to what EXPRESS can say in several ways, such as `a > b` and
//! `NOT (a <= b)`. It relies on static types, so equal texts may have different normal forms where a type has changed.
//! Two things are therefore the same if either form is.

mod comparisons;
mod conditions;
mod presence;
mod statements;
mod strings;
mod sums;
mod values;

use std::collections::HashMap;
use std::fmt::{Display, Write};

use super::side::{Both, Id, Side};
use crate::schema::{AttributeKind, Builtin, EntityId, Expr, ExprKind, Operator, Type, TypeId, TypeKind, VariableId};
use strings::Beside;

/// How many expressions one normal form may visit, since some are written more than once. The rest stay plain.
const FUEL: usize = 20_000;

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
    /// The variable of each QUERY around this place, and how deep that lies.
    queries: Vec<(VariableId, usize)>,
    beside: Beside,
    /// What is left of `FUEL`. The plain form has none.
    fuel: usize,
    /// How many constants around this place have been replaced by their values.
    inlined: usize,
    /// Plain forms of values, each with an entity that a type test around this place vouches for.
    guards: Vec<(String, EntityId)>,
    /// Words with a space after each.
    pub text: String,
    pub uses: Vec<Use<'s>>,
}

impl<'s> Side<'s> {
    pub fn canonical(&self) -> Canonical<'_, 's> {
        Canonical {
            side: self,
            variables: HashMap::new(),
            itself: None,
            queries: Vec::new(),
            beside: Beside::Other,
            fuel: 0,
            inlined: 0,
            guards: Vec::new(),
            text: String::new(),
            uses: Vec::new(),
        }
    }

    pub fn normal(&self) -> Canonical<'_, 's> {
        Canonical { fuel: FUEL, ..self.canonical() }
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

    pub fn normal_definition(&self, id: Id) -> Canonical<'_, 's> {
        let mut form = self.normal();
        form.definition(id);
        form
    }
}

impl<'s> Both<Side<'s>> {
    pub(super) fn values_differ(&self, values: Both<&'s Expr>) -> bool {
        self.with(values, Side::expr_form).differ()
            && self.with(values, |side, value| side.normal().aside(|form| form.expr(value))).differ()
    }

    /// Whether two declarations may mean different things, apart from their names.
    pub(super) fn definitions_differ(&self, ids: Both<Id>) -> bool {
        self.with(ids, |side, id| side.definition(id).text).differ()
            && self.with(ids, |side, id| side.normal_definition(id).text).differ()
    }
}

impl<'s> Canonical<'_, 's> {
    fn word(&mut self, word: impl Display) -> &mut Self {
        let _ = write!(self.text, "{word} ");
        self
    }

    /// What `write` adds, taken out of the text again.
    fn aside(&mut self, write: impl FnOnce(&mut Self) -> &mut Self) -> String {
        let start = self.text.len();
        write(self).text.split_off(start)
    }

    fn plain_form(&mut self, expr: &'s Expr) -> String {
        let fuel = std::mem::take(&mut self.fuel);
        let form = self.aside(|form| form.expr(expr));
        self.fuel = fuel;
        form
    }

    /// Takes one unit of fuel, if there is any.
    fn is_normalising(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    fn reference(&mut self, id: Id) -> &mut Self {
        self.uses.push(Use::Declaration(id));
        let side = self.side;
        self.word(if self.itself == Some(id) { "(itself)" } else { side.key(id) })
    }

    fn variable(&mut self, id: VariableId) -> &mut Self {
        if let Some(&(_, depth)) = self.queries.iter().rev().find(|(variable, _)| *variable == id) {
            return self.word(format_args!("@{depth}"));
        }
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
                // An extent counts only where it is used.
                let mut extents =
                    if self.is_normalising() { Vec::new() } else { schema.rules[position].extents.clone() };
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
        if self.is_normalising() { self.normal_value(expr) } else { self.as_written(expr) }
    }

    /// This node as the text has it. Its operands may still be normalised.
    fn as_written(&mut self, expr: &'s Expr) -> &mut Self {
        let schema = self.side.schema;
        match &expr.kind {
            ExprKind::Indeterminate => self.word("?"),
            ExprKind::Integer(value) => self.word(value),
            ExprKind::Real(value) => self.word(format_args!("{value:?}")),
            ExprKind::Logical(value) => self.word(format_args!("{value:?}")),
            ExprKind::String(text) => self.string(text),
            ExprKind::Binary(bits) => self.word(format_args!("%{bits}")),
            ExprKind::Item(_, item) => self.item(&expr.ty, item),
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
            ExprKind::Operation(operator, left, right) => self.operation(*operator, left, right),
            ExprKind::Interval(range) => {
                self.order(&range.item);
                let head = format_args!("{{{}:{}", range.low_inclusive, range.high_inclusive);
                self.call(head, [&range.low, &range.item, &range.high])
            }
            ExprKind::Initialiser(items) => {
                self.word("[").each(items, |form, (item, times)| form.expr(item).optional("times", times))
            }
            ExprKind::Query { variable, source, condition } => {
                self.word("(<*").expr(source).within_query(*variable, |form| _ = form.expr(condition));
                self.word(")")
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.word(format_args!("({builtin:?}"));
                for (position, argument) in arguments.iter().enumerate() {
                    let is_role = *builtin == Builtin::Usedin && position == 1;
                    self.standing(if is_role { Beside::Names } else { Beside::Other }, |form| _ = form.expr(argument));
                }
                self.word(")")
            }
            ExprKind::Call(id, arguments) => {
                self.reference(Id::Function(*id)).word("(call");
                arguments.iter().fold(self, Self::argument).word(")")
            }
            ExprKind::Construct(id, arguments) => self.reference(Id::Entity(*id)).call("new", arguments),
            ExprKind::Defect(reason) => self.defect(reason),
        }
    }

    fn within_query<T>(&mut self, variable: VariableId, write: impl FnOnce(&mut Self) -> T) -> T {
        self.queries.push((variable, self.queries.len()));
        let written = write(self);
        self.queries.pop();
        written
    }

    /// `SELF\Supertype.name` is `name`, unless two attributes have that name.
    fn ungrouped(&self, base: &'s Expr, name: &str) -> &'s Expr {
        if let ExprKind::Group(inner, group) = &base.kind
            && let (ExprKind::SelfValue, Type::Entity(entity)) = (&inner.kind, &inner.ty)
            && self.is_redundant(*entity, *group, name)
        {
            return inner;
        }
        base
    }

    /// Whether `value\group.name` is `value.name` for every value of `entity`.
    fn is_redundant(&self, entity: EntityId, group: EntityId, name: &str) -> bool {
        let is_named = |id: &_| self.side.name(Id::Attribute(*id)).eq_ignore_ascii_case(name);
        self.side.is_a(entity, group) && self.side.origins(entity).filter(is_named).count() < 2
    }

    fn operation(&mut self, operator: Operator, left: &'s Expr, right: &'s Expr) -> &mut Self {
        if matches!(operator, Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual) {
            self.order(left);
            self.order(right);
        }
        self.word(format_args!("({operator:?}")).operand(left, operator, right).operand(right, operator, left).word(")")
    }

    fn order(&mut self, operand: &Expr) {
        if let Type::Defined(id) = self.side.schema.underlying(&operand.ty) {
            self.uses.push(Use::Order(*id));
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
