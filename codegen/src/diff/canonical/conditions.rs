//! Logical expressions as formulas.

use super::Canonical;
use super::strings::Beside;
use crate::diff::formula::{Domain, Formula, Subject, Test};
use crate::schema::{Builtin, Expr, ExprKind, Interval, Operator, Type, UnaryOperator};

pub(super) fn argument_of(builtin: Builtin, expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Builtin(called, arguments) if *called == builtin => arguments.first(),
        _ => None,
    }
}

/// Whether its outermost operation gives a LOGICAL.
pub(super) fn is_logical(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Unary(operator, _) => operator == UnaryOperator::Not,
        ExprKind::Operation(..) => matches!(expr.ty, Type::Logical),
        ExprKind::Interval(_) | ExprKind::Logical(_) | ExprKind::Builtin(Builtin::Exists, _) => true,
        _ => false,
    }
}

impl<'s> Canonical<'_, 's> {
    pub fn condition(&mut self, expr: &'s Expr) -> Formula {
        if !self.is_normalising() {
            return self.opaque(expr);
        }
        let expr = self.literal_behind(expr);
        match &expr.kind {
            ExprKind::Logical(value) => Formula::constant(*value),
            ExprKind::Unary(UnaryOperator::Not, operand) => self.condition(operand).negated(),
            ExprKind::Operation(Operator::And, ..) => Formula::all(self.guarded(expr, Operator::And)),
            ExprKind::Operation(Operator::Or, ..) => Formula::any(self.guarded(expr, Operator::Or)),
            ExprKind::Operation(Operator::Xor, ..) => {
                Formula::odd(expr.operands(Operator::Xor).into_iter().map(|operand| self.condition(operand)).collect())
            }
            ExprKind::Operation(operator, left, right) => {
                self.comparison(left, *operator, right).unwrap_or_else(|| self.opaque(expr))
            }
            ExprKind::Builtin(Builtin::Exists, arguments) if let [value] = &arguments[..] => self.exists(value),
            ExprKind::Interval(interval) => self.interval(interval).unwrap_or_else(|| self.opaque(expr)),
            _ => self.opaque(expr),
        }
    }

    /// The operands of an AND or an OR. In `('S.A' IN TYPEOF(x)) AND (x\a.n > 0)`, the second one matters only where
    /// `x` is an `a`.
    fn guarded(&mut self, chain: &'s Expr, operator: Operator) -> Vec<Formula> {
        let outer = self.guards.len();
        self.add_guards(chain, operator);
        let formulas = chain.operands(operator).into_iter().map(|operand| self.condition(operand)).collect();
        self.guards.truncate(outer);
        formulas
    }

    /// The type tests that hold wherever an AND is TRUE, or an OR is FALSE.
    pub(super) fn add_guards(&mut self, chain: &'s Expr, operator: Operator) {
        for operand in chain.operands(operator) {
            let test = match (operator, &operand.kind) {
                (Operator::And, _) => operand,
                (_, ExprKind::Unary(UnaryOperator::Not, test)) => test,
                _ => continue,
            };
            if let ExprKind::Operation(Operator::In, name, types) = &test.kind
                && let ExprKind::TypeName(Type::Entity(entity)) = name.kind
                && let Some(value) = argument_of(Builtin::Typeof, types)
            {
                let value = self.plain_form(value);
                self.guards.push((value, entity));
            }
        }
    }

    /// An interval is its two comparisons, except that an indeterminate end makes it UNKNOWN whatever the other says.
    /// `c AND NOT c` is UNKNOWN where `c` is, and otherwise FALSE.
    fn interval(&mut self, interval: &'s Interval) -> Option<Formula> {
        let Interval { low, low_inclusive, item, high_inclusive, high } = interval;
        let below = |is_inclusive| if is_inclusive { Operator::LessOrEqual } else { Operator::Less };
        let from = self.comparison(low, below(*low_inclusive), item)?;
        let to = self.comparison(item, below(*high_inclusive), high)?;
        let mut cases = Vec::new();
        for (end, test) in [(low, &from), (high, &to)] {
            if !self.is_determinate(end) {
                cases.push(Formula::all(vec![test.clone(), test.negated()]));
            }
        }
        cases.push(Formula::all(vec![from, to]));
        Some(Formula::any(cases))
    }

    /// A logical value that is not looked into.
    fn opaque(&mut self, expr: &'s Expr) -> Formula {
        let form = self.aside(|form| if is_logical(expr) { form.as_written(expr) } else { form.expr(expr) });
        let subject = self.subject(form, self.side.schema.expr_text(expr), Domain::Truth, &[expr]);
        let is_boolean = matches!(self.side.schema.underlying(&expr.ty), Type::Boolean);
        Formula::test(Subject { is_certain: is_boolean && subject.is_certain, ..subject }, Test::Holds)
    }

    pub(super) fn exists(&mut self, value: &'s Expr) -> Formula {
        let form = self.standing(Beside::Other, |form| form.aside(|form| form.call("Exists", [value])));
        let text = format!("EXISTS({})", self.side.schema.expr_text(value));
        let subject = self.subject(form, text, Domain::Truth, &[]);
        Formula::test(Subject { exists: Some(self.plain_form(value)), ..subject }, Test::Holds)
    }

    /// Something that is indeterminate or UNKNOWN exactly if one of `operands` is indeterminate.
    pub(super) fn subject(&mut self, form: String, text: String, domain: Domain, operands: &[&'s Expr]) -> Subject {
        let is_certain = operands.iter().all(|operand| self.is_determinate(operand));
        let needs = operands.iter().flat_map(|operand| self.needs(operand)).collect();
        Subject { form, text, domain, is_certain, needs, exists: None }
    }
}
