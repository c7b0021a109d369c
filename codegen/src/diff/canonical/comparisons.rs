//! Comparisons and IN as formulas.

use super::Canonical;
use super::conditions::{argument_of, is_logical};
use super::values::is_literal;
use crate::diff::formula::{Domain, Formula, Numbers, Subject, Test};
use crate::schema::{AggregateKind, Builtin, Expr, ExprKind, Operator, Type};

/// The items of `[a, b]`, unless one has a repetition count.
pub(super) fn listed_items(expr: &Expr) -> Option<Vec<&Expr>> {
    let ExprKind::Initialiser(items) = &expr.kind else { return None };
    items.iter().map(|(item, count)| count.is_none().then_some(item)).collect()
}

fn nvl_arguments(expr: &Expr) -> Option<&[Expr; 2]> {
    let ExprKind::Builtin(Builtin::Nvl, arguments) = &expr.kind else { return None };
    arguments[..].try_into().ok()
}

impl<'s> Canonical<'_, 's> {
    /// Nothing for an operator that has only one spelling.
    pub(super) fn comparison(&mut self, left: &'s Expr, operator: Operator, right: &'s Expr) -> Option<Formula> {
        match (nvl_arguments(left), nvl_arguments(right)) {
            (Some(choices), None) => self.by_presence(choices, |form, left| form.comparison(left, operator, right)),
            (None, Some(choices)) => self.by_presence(choices, |form, right| form.comparison(left, operator, right)),
            _ => self.direct_comparison(left, operator, right),
        }
    }

    /// `NVL(x, 1) > y` is `(EXISTS(x) AND (x > y)) OR (NOT EXISTS(x) AND (1 > y))`.
    fn by_presence(
        &mut self,
        [value, default]: &'s [Expr; 2],
        compare: impl Fn(&mut Self, &'s Expr) -> Option<Formula>,
    ) -> Option<Formula> {
        if !self.is_normalising() {
            return None;
        }
        let exists = self.exists(value);
        let absent = Formula::all(vec![exists.negated(), compare(self, default)?]);
        let present = Formula::all(vec![exists, compare(self, value)?]);
        Some(Formula::any(vec![present, absent]))
    }

    fn direct_comparison(&mut self, left: &'s Expr, operator: Operator, right: &'s Expr) -> Option<Formula> {
        Some(match operator {
            Operator::Equal | Operator::Same => self.equality(left, operator, right),
            Operator::NotEqual => self.equality(left, Operator::Equal, right).negated(),
            Operator::NotSame => self.equality(left, Operator::Same, right).negated(),
            Operator::Less => self.less(left, right),
            Operator::Greater => self.less(right, left),
            Operator::LessOrEqual => self.at_most(left, right),
            Operator::GreaterOrEqual => self.at_most(right, left),
            Operator::In => self.membership(left, right),
            _ => return None,
        })
    }

    fn less(&mut self, left: &'s Expr, right: &'s Expr) -> Formula {
        let has_number = self.is_number(left) || self.is_number(right);
        let by_number = if has_number { self.compare_numbers(left, Operator::Less, right) } else { None };
        by_number.unwrap_or_else(|| self.relation(left, Operator::Less, right))
    }

    /// Between aggregates, `<=` is "subset of" and has no opposite.
    fn at_most(&mut self, left: &'s Expr, right: &'s Expr) -> Formula {
        let is_ordered = |operand: &Expr| match self.side.schema.underlying(&operand.ty) {
            Type::Aggregate(_) | Type::Generic => false,
            other => self.side.schema.select_members(other).is_none(),
        };
        if is_ordered(left) || is_ordered(right) {
            self.less(right, left).negated()
        } else {
            self.relation(left, Operator::LessOrEqual, right)
        }
    }

    fn equality(&mut self, left: &'s Expr, operator: Operator, right: &'s Expr) -> Formula {
        if let Some(formula) = self.emptiness(left, right).or_else(|| self.emptiness(right, left)) {
            return formula;
        }
        if self.is_number(left)
            && self.is_number(right)
            && let Some(formula) = self.compare_numbers(left, Operator::Equal, right)
        {
            return formula;
        }
        if let Some(formula) = self.same_truth(left, right) {
            return formula;
        }
        match [left, right].map(|operand| is_literal(self.literal_behind(operand))) {
            [false, true] => self.literal_test(left, right),
            [true, false] => self.literal_test(right, left),
            // `:=:` differs from `=` for entities alone.
            _ => {
                let has_entities = [left, right].iter().all(|it| self.side.rust.may_hold_entities(&it.ty));
                self.relation(left, if has_entities { operator } else { Operator::Equal }, right)
            }
        }
    }

    /// `a = b` is `NOT (a XOR b)`, unless one can be UNKNOWN, which `=` takes for a value like any other.
    fn same_truth(&mut self, left: &'s Expr, right: &'s Expr) -> Option<Formula> {
        let is_boolean = |it: &Expr| self.is_stored(it) && matches!(self.side.schema.underlying(&it.ty), Type::Boolean);
        let operands = [left, right].map(|operand| (operand, is_boolean(operand)));
        if !operands.iter().all(|&(operand, is_boolean)| is_boolean || is_logical(operand)) {
            return None;
        }
        let formulas = operands.into_iter().map(|(operand, is_boolean)| {
            Some(self.condition(operand)).filter(|formula| is_boolean || formula.is_certain())
        });
        Some(Formula::odd(formulas.collect::<Option<_>>()?).negated())
    }

    fn literal_test(&mut self, value: &'s Expr, literal: &'s Expr) -> Formula {
        let schema = self.side.schema;
        let items = schema
            .as_enumeration(&value.ty)
            .map(|(_, items)| items.iter().map(|item| self.aside(|form| form.item(&Type::Generic, item))).collect());
        let form = self.aside(|form| form.word("literal").expr(value));
        let subject = self.subject(form, schema.expr_text(value), Domain::Literal(items), &[value]);
        Formula::test(subject, Test::Is(self.aside(|form| form.operand(literal, Operator::Equal, value))))
    }

    /// `aggregate = []`, and `SIZEOF(QUERY(x <* all | test)) = SIZEOF(all)`, which say that something is empty.
    fn emptiness(&mut self, left: &'s Expr, right: &'s Expr) -> Option<Formula> {
        let schema = self.side.schema;
        let is_sized = |aggregate: &Expr| {
            schema
                .as_aggregate(&aggregate.ty)
                .is_some_and(|of| !matches!(of.kind, AggregateKind::Array | AggregateKind::Any))
        };
        let (counted, text, aggregate) = if listed_items(right).is_some_and(|items| items.is_empty()) && is_sized(left)
        {
            (self.aside(|form| form.expr(left)), format!("SIZEOF({})", schema.expr_text(left)), left)
        } else {
            let query = argument_of(Builtin::Sizeof, left)?;
            let whole = argument_of(Builtin::Sizeof, right).or_else(|| argument_of(Builtin::Hiindex, right))?;
            let ExprKind::Query { source, .. } = &query.kind else { return None };
            if !is_sized(whole) || self.plain_form(source) != self.plain_form(whole) {
                return None;
            }
            let text = format!("{} - {}", schema.expr_text(right), schema.expr_text(left));
            (self.query(query, true)?, text, whole)
        };
        let subject = self.subject(format!("(Sizeof {counted}) "), text, Domain::Number(Numbers::Sizes), &[aggregate]);
        Some(Formula::test(subject, Test::Below(1.0)))
    }

    pub(super) fn membership(&mut self, item: &'s Expr, aggregate: &'s Expr) -> Formula {
        match listed_items(self.constant_behind(aggregate)).filter(|items| !items.is_empty()) {
            Some(items) => {
                Formula::any(items.into_iter().map(|listed| self.equality(item, Operator::Same, listed)).collect())
            }
            None => self.relation(item, Operator::In, aggregate),
        }
    }

    /// A test that is not looked into, but for the order of an equality's operands.
    fn relation(&mut self, left: &'s Expr, operator: Operator, right: &'s Expr) -> Formula {
        let schema = self.side.schema;
        let mut forms =
            [(left, right), (right, left)].map(|(it, other)| self.aside(|form| form.operand(it, operator, other)));
        if matches!(operator, Operator::Equal | Operator::Same) {
            forms.sort();
        }
        let form = format!("({operator:?} {}) ", forms.concat());
        let text = format!("{} {} {}", schema.expr_text(left), operator.spelling(), schema.expr_text(right));
        let subject = self.subject(form, text, Domain::Truth, &[left, right]);
        // Entities and aggregates can be there and still hold something absent.
        let is_simple = |it: &Expr| {
            !self.side.rust.may_hold_entities(&it.ty) && !matches!(schema.underlying(&it.ty), Type::Aggregate(_))
        };
        let is_decided = argument_of(Builtin::Typeof, right).is_some() || (is_simple(left) && is_simple(right));
        Formula::test(Subject { is_certain: subject.is_certain && is_decided, ..subject }, Test::Holds)
    }
}
