//! The walk through an expression.

use super::Checker;
use crate::schema::{Expr, ExprKind, UnaryOperator, each_operand};
use crate::typing::types::Sort;

impl Checker<'_> {
    /// An expression with a faulty operand is not checked itself, since that operand's type cannot be trusted.
    pub(super) fn expr(&mut self, expr: &Expr) {
        if !self.passes(|this| each_operand(expr, &mut |operand| this.expr(operand))) {
            return;
        }
        match &expr.kind {
            ExprKind::Attribute(owner, id) => self.unambiguous(owner, *id, expr.focus),
            ExprKind::AttributeNamed(owner, name) => self.named_attribute(owner, name, expr.focus),
            ExprKind::Group(owner, entity) => self.group(owner, *entity, expr.focus),
            ExprKind::Index(source, index) => self.index(source, index),
            ExprKind::Slice(source, from, to) => self.slice(source, from, to),
            ExprKind::Unary(UnaryOperator::Not, operand) => {
                self.expect_sort(operand, Sort::Logical, format_args!("the operand of NOT"));
            }
            ExprKind::Unary(_, operand) => {
                self.expect_sort(operand, Sort::Number, format_args!("the operand of a sign"));
            }
            ExprKind::Operation(operator, left, right) => self.operation(expr, *operator, left, right),
            ExprKind::Interval(interval) => self.interval(expr, interval),
            ExprKind::Initialiser(items) => {
                for count in items.iter().filter_map(|(_, count)| count.as_ref()) {
                    self.repetition(count);
                }
            }
            ExprKind::Query { source, condition, .. } => self.query(source, condition),
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            ExprKind::Call(function, arguments) => self.arguments(*function, arguments),
            ExprKind::Construct(entity, arguments) => self.constructor(*entity, arguments),
            _ => {}
        }
    }

    fn repetition(&mut self, count: &Expr) {
        if self.expect_integer(count, format_args!("a repetition"))
            && self.types.integer(count).is_some_and(|count| count < 0)
        {
            self.warn(count.span, "impossible-value", "an item cannot be repeated a negative number of times", None);
        }
    }

    fn query(&mut self, source: &Expr, condition: &Expr) {
        if !self.types.may_be(&source.ty, Sort::Aggregate) {
            let message = format!("expected an aggregate for QUERY, found {}", self.describe(&source.ty));
            return self.warn(source.span, "doubtful-type", message, self.source_of(source));
        }
        self.expect_sort(condition, Sort::Logical, format_args!("the condition of QUERY"));
    }
}
