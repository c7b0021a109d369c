//! The normal form of an expression that is used as a value.

use super::Canonical;
use super::comparisons::listed_items;
use super::conditions::{argument_of, is_logical};
use super::strings::Beside;
use crate::diff::formula::Formula;
use crate::diff::side::Id;
use crate::schema::{AggregateKind, Builtin, ConstantId, EntityId, Expr, ExprKind, Operator, Type};

/// Constants may be defined by each other, even in a circle.
const MAX_INLINED: usize = 6;

/// A literal that equals no other. Numbers are left out, since 1 is 1.0.
pub(super) fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::String(_) | ExprKind::Binary(_) | ExprKind::Item(..) | ExprKind::Logical(_))
}

impl<'s> Canonical<'_, 's> {
    pub(super) fn normal_value(&mut self, expr: &'s Expr) -> &mut Self {
        let expr = self.literal_behind(expr);
        let form = if is_logical(expr) {
            Some(format!("(truth {}) ", self.condition(expr).form))
        } else if self.is_number(expr) {
            Some(self.sum_form(expr).unwrap_or_else(|| self.plain_form(expr)))
        } else {
            None
        };
        match form {
            Some(form) => self.word(form.trim_end()),
            None => self.normal_operation(expr),
        }
    }

    /// What is neither logic nor arithmetic.
    pub(super) fn normal_operation(&mut self, expr: &'s Expr) -> &mut Self {
        match &expr.kind {
            ExprKind::Attribute(base, id) => {
                let base = self.without_group(base, &self.side.schema[*id].name);
                self.word(".").expr(base).reference(Id::Attribute(*id))
            }
            ExprKind::Query { .. } => {
                let form = self.query(expr, false).unwrap_or_default();
                self.word(form.trim_end())
            }
            ExprKind::Builtin(Builtin::Hiindex, arguments) if self.is_size(expr) => {
                self.standing(Beside::Other, |form| _ = form.call("Sizeof", arguments));
                self
            }
            // These two tell 1 from 1.0.
            ExprKind::Builtin(Builtin::Typeof | Builtin::Format, arguments)
                if arguments.first().is_some_and(|first| self.is_number(first)) =>
            {
                let form = self.plain_form(expr);
                self.word(form.trim_end())
            }
            ExprKind::Operation(operator @ (Operator::Add | Operator::Multiply), left, right)
                if self.commute(left, *operator, right) =>
            {
                let mut forms = [(left, right), (right, left)].map(|(it, other)| self.unordered(it, *operator, other));
                forms.sort();
                self.word(format_args!("(unordered {operator:?} {})", forms.concat()))
            }
            _ => self.as_written(expr),
        }
    }

    /// A union of two sets or two bags, or an intersection with one, has no order. The rest may be lists.
    fn commute(&self, left: &Expr, operator: Operator, right: &Expr) -> bool {
        use AggregateKind::{Bag, Set};
        let kind = |operand: &Expr| self.side.schema.as_aggregate(&operand.ty).map(|of| of.kind);
        let is_listed = |operand: &Expr| matches!(operand.kind, ExprKind::Initialiser(_));
        match (operator, kind(left), kind(right)) {
            (_, Some(Set), Some(Set)) | (_, Some(Bag), Some(Bag)) => true,
            (Operator::Multiply, Some(Set), Some(Bag)) | (Operator::Multiply, Some(Bag), Some(Set)) => true,
            (Operator::Multiply, Some(Set), _) => is_listed(right),
            (Operator::Multiply, _, Some(Set)) => is_listed(left),
            _ => false,
        }
    }

    fn unordered(&mut self, operand: &'s Expr, operator: Operator, other: &Expr) -> String {
        let Some(items) = listed_items(operand) else {
            return self.aside(|form| form.operand(operand, operator, other));
        };
        let mut forms: Vec<String> =
            items.into_iter().map(|item| self.aside(|form| form.operand(item, operator, other))).collect();
        forms.sort();
        format!("[ {}end ", forms.concat())
    }

    /// Whether it is a HIINDEX of something that is counted from 1.
    pub(super) fn is_size(&self, expr: &Expr) -> bool {
        let aggregate = argument_of(Builtin::Hiindex, expr).and_then(|it| self.side.schema.as_aggregate(&it.ty));
        aggregate.is_some_and(|of| matches!(of.kind, AggregateKind::List | AggregateKind::Set | AggregateKind::Bag))
    }

    /// A QUERY of a QUERY is one with both conditions. With `is_inverted` it is what the outer one leaves out, which
    /// can be told only if that one's condition is never UNKNOWN.
    pub(super) fn query(&mut self, mut source: &'s Expr, mut is_inverted: bool) -> Option<String> {
        let mut filters = Vec::new();
        while let ExprKind::Query { variable, source: inner, condition } = &source.kind {
            let filter = self.within_query(*variable, |form| form.condition(condition));
            if is_inverted && !filter.is_certain() {
                return None;
            }
            filters.push(filter.negated_if(std::mem::take(&mut is_inverted)));
            source = inner;
        }
        Some(format!("(<* {}{}) ", self.aside(|form| form.expr(source)), Formula::all(filters).form))
    }

    /// `value` for `value\group`, where reading `name` gives the same from both.
    fn without_group(&mut self, base: &'s Expr, name: &str) -> &'s Expr {
        let ExprKind::Group(value, group) = &base.kind else { return base };
        let schema = self.side.schema;
        let form = self.plain_form(value);
        let tested = self.guards.iter().filter(|(tested, _)| *tested == form).map(|(_, entity)| *entity);
        let declared = if let Type::Entity(entity) = schema.underlying(&value.ty) { Some(*entity) } else { None };
        let is_known = tested.chain(declared).any(|entity: EntityId| self.is_redundant(entity, *group, name));
        // Whatever is outside the group then has no such attribute.
        let is_only_there = matches!(schema.attributes_named(name), [only] if schema[*only].entity == *group);
        if is_known || is_only_there { value } else { base }
    }

    /// The value of a constant, and any other expression itself.
    pub(super) fn constant_behind(&self, mut expr: &'s Expr) -> &'s Expr {
        for _ in 0..MAX_INLINED {
            if let ExprKind::Constant(id) = expr.kind {
                expr = &self.side.schema[id].value;
            }
        }
        expr
    }

    /// As `constant_behind`, if that is a literal.
    pub(super) fn literal_behind(&self, expr: &'s Expr) -> &'s Expr {
        Some(self.constant_behind(expr)).filter(|value| is_literal(value)).unwrap_or(expr)
    }

    /// Reads the value of a constant, unless that nests too deeply.
    pub(super) fn inlining<T>(&mut self, id: ConstantId, read: impl FnOnce(&mut Self, &'s Expr) -> T) -> Option<T> {
        (self.inlined < MAX_INLINED).then(|| {
            self.inlined += 1;
            let value = read(self, &self.side.schema[id].value);
            self.inlined -= 1;
            value
        })
    }
}
