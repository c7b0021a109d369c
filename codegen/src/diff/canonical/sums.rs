//! Arithmetic as a sum of terms, so that `2 * (x - 1) > y` and `y + 2.0 < x + x` read alike.

use std::collections::BTreeMap;

use super::Canonical;
use super::comparisons::listed_items;
use super::conditions::argument_of;
use crate::diff::formula::{Domain, Formula, Numbers, Test};
use crate::schema::{Builtin, Expr, ExprKind, Operator, Type, UnaryOperator};

/// From here on, the neighbours of an integer may be the same real.
const MAX_NUMBER: f64 = 1e15;
/// In a sum, a number that is this many times smaller than the other would lose its digits.
const MAX_RATIO: f64 = 1e12;

#[derive(Default)]
struct Sum<'s> {
    constant: f64,
    /// By the sorted forms of their factors. A term whose coefficient is 0 stays, since it may be indeterminate.
    terms: BTreeMap<Vec<String>, Term<'s>>,
}

struct Term<'s> {
    coefficient: f64,
    factors: Vec<&'s Expr>,
}

/// Nothing for a number that is too large to compute with. Adding zero turns -0.0 into 0.0.
fn small(number: f64) -> Option<f64> {
    (number.abs() < MAX_NUMBER).then_some(number + 0.0)
}

fn added(a: f64, b: f64) -> Option<f64> {
    let least = a.abs().min(b.abs());
    small(a + b).filter(|_| least == 0.0 || a.abs().max(b.abs()) < least * MAX_RATIO)
}

impl<'s> Sum<'s> {
    fn number(value: f64) -> Option<Self> {
        Some(Self { constant: small(value)?, ..Self::default() })
    }

    fn term(forms: Vec<String>, term: Term<'s>) -> Self {
        Self { constant: 0.0, terms: [(forms, term)].into() }
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        self.constant = added(self.constant, other.constant)?;
        for (forms, term) in other.terms {
            let known = self.terms.entry(forms).or_insert(Term { coefficient: 0.0, factors: term.factors });
            known.coefficient = added(known.coefficient, term.coefficient)?;
        }
        Some(self)
    }

    fn minus(self, other: Self) -> Option<Self> {
        self.plus(other.scaled(|number| -number)?)
    }

    fn scaled(mut self, scale: impl Fn(f64) -> f64) -> Option<Self> {
        for number in self.terms.values_mut().map(|term| &mut term.coefficient).chain([&mut self.constant]) {
            *number = small(scale(*number))?;
        }
        Some(self)
    }

    /// One factor of a product, or several. `expr` is what the sum was read from.
    fn into_factors(mut self, expr: &'s Expr) -> (Vec<String>, Term<'s>) {
        let is_one_term = self.constant == 0.0 && self.terms.len() == 1;
        let only = if is_one_term { self.terms.pop_first() } else { None };
        only.unwrap_or_else(|| (vec![self.form()], Term { coefficient: 1.0, factors: vec![expr] }))
    }

    /// The one factor of its one term, if that has no coefficient.
    fn only_factor(&self) -> Option<&'s Expr> {
        let terms: Vec<&Term> = self.terms.values().collect();
        let [Term { coefficient: 1.0, factors }] = terms[..] else { return None };
        let [factor] = factors[..] else { return None };
        Some(factor)
    }

    fn form(&self) -> String {
        let term = |(forms, term): (&Vec<String>, &Term)| match (&forms[..], term.coefficient) {
            ([only], 1.0) => only.clone(),
            _ => format!("(* {} {}) ", term.coefficient, forms.concat()),
        };
        let terms: String = self.terms.iter().map(term).collect();
        match (self.terms.len(), self.constant) {
            (0, constant) => format!("{constant} "),
            (1, 0.0) => terms,
            (_, constant) => format!("(+ {constant} {terms}) "),
        }
    }
}

impl<'s> Canonical<'_, 's> {
    pub(super) fn is_number(&self, expr: &Expr) -> bool {
        matches!(self.side.schema.underlying(&expr.ty), Type::Integer | Type::Real | Type::Number)
    }

    /// Nothing if a number in it is too large.
    pub(super) fn sum_form(&mut self, expr: &'s Expr) -> Option<String> {
        Some(self.sum(expr)?.form())
    }

    fn sum(&mut self, expr: &'s Expr) -> Option<Sum<'s>> {
        if !self.is_normalising() {
            return None;
        }
        if !self.is_number(expr) {
            let form = self.aside(|form| form.expr(expr));
            return Some(Sum::term(vec![form], Term { coefficient: 1.0, factors: vec![expr] }));
        }
        match &expr.kind {
            ExprKind::Integer(value) => Sum::number(*value as f64),
            ExprKind::Real(value) => Sum::number(*value),
            ExprKind::Constant(id) => self.inlining(*id, Self::sum)?,
            ExprKind::Unary(UnaryOperator::Plus, operand) => self.sum(operand),
            ExprKind::Unary(UnaryOperator::Minus, operand) => self.sum(operand)?.scaled(|number| -number),
            ExprKind::Operation(Operator::Add, left, right) => self.sum(left)?.plus(self.sum(right)?),
            ExprKind::Operation(Operator::Subtract, left, right) => self.sum(left)?.minus(self.sum(right)?),
            ExprKind::Operation(Operator::Multiply, left, right) => self.product(left, right),
            ExprKind::Operation(Operator::Power, base, exponent) if matches!(exponent.kind, ExprKind::Integer(2)) => {
                self.product(base, base)
            }
            ExprKind::Operation(Operator::Divide, left, right) => {
                let dividend = self.sum(left)?;
                let divisor = self.sum(right)?;
                if divisor.terms.is_empty() {
                    return dividend.scaled(|number| number / divisor.constant);
                }
                let form = format!("(Divide {}{}) ", dividend.form(), divisor.form());
                Some(Sum::term(vec![form], Term { coefficient: 1.0, factors: vec![expr] }))
            }
            _ => {
                let form = self.aside(|form| form.normal_operation(expr));
                Some(Sum::term(vec![form], Term { coefficient: 1.0, factors: vec![expr] }))
            }
        }
    }

    fn product(&mut self, left: &'s Expr, right: &'s Expr) -> Option<Sum<'s>> {
        let (first, second) = (self.sum(left)?, self.sum(right)?);
        match (first.terms.is_empty(), second.terms.is_empty()) {
            (true, _) => second.scaled(|number| number * first.constant),
            (_, true) => first.scaled(|number| number * second.constant),
            _ => {
                let (mut forms, mut term) = first.into_factors(left);
                let (more, other) = second.into_factors(right);
                forms.extend(more);
                forms.sort();
                term.factors.extend(other.factors);
                Sum::term(forms, term).scaled(|number| number * other.coefficient)
            }
        }
    }

    /// `left < right` or `left = right`, as a test of a sum whose first coefficient is 1 against a number.
    /// `3 < 2 * n` is `NOT (n <= 1.5)`, and that is `NOT (n < 2)` if `n` is an integer.
    pub(super) fn compare_numbers(&mut self, left: &'s Expr, operator: Operator, right: &'s Expr) -> Option<Formula> {
        let difference = self.sum(left)?.minus(self.sum(right)?)?;
        self.compare_with_zero(difference, operator, &[left, right])
    }

    fn compare_with_zero(&mut self, difference: Sum<'s>, operator: Operator, operands: &[&'s Expr]) -> Option<Formula> {
        let is_equality = operator == Operator::Equal;
        if difference.terms.is_empty() {
            return Some(Formula::constant(Some(if is_equality {
                difference.constant == 0.0
            } else {
                difference.constant < 0.0
            })));
        }
        let first = difference.terms.values().map(|term| term.coefficient).find(|&it| it != 0.0).unwrap_or(1.0);
        let mut sum = difference.scaled(|number| number / first)?;
        let limit = small(-std::mem::take(&mut sum.constant))?;
        let numbers = self.numbers(&sum);
        let is_negated = !is_equality && first < 0.0;
        let test = match (is_equality, is_negated, numbers) {
            (true, _, Numbers::Sizes) if limit == 0.0 => Test::Below(1.0),
            (true, ..) => Test::At(limit),
            (false, false, Numbers::Reals) => Test::Below(limit),
            (false, true, Numbers::Reals) => Test::AtMost(limit),
            (false, false, _) => Test::Below(limit.ceil() + 0.0),
            (false, true, _) => Test::Below(limit.floor() + 1.0),
        };
        let formula = self.type_count(&sum, &test).or_else(|| self.magnitude(&sum, &test)).unwrap_or_else(|| {
            let subject = self.subject(sum.form(), self.sum_text(&sum), Domain::Number(numbers), operands);
            Formula::test(subject, test)
        });
        Some(formula.negated_if(is_negated))
    }

    /// `ABS(x) < 1` is `(x < 1) AND (-x < 1)`.
    fn magnitude(&mut self, sum: &Sum<'s>, test: &Test) -> Option<Formula> {
        let value = argument_of(Builtin::Abs, sum.only_factor()?)?;
        let mut with_each_sign = |operator, limit| -> Option<Vec<Formula>> {
            let compare = |sign: f64| {
                let difference = self.sum(value)?.scaled(|number| number * sign)?.minus(Sum::number(limit)?)?;
                self.compare_with_zero(difference, operator, &[value])
            };
            [1.0, -1.0].into_iter().map(compare).collect()
        };
        match *test {
            Test::Below(limit) => with_each_sign(Operator::Less, limit).map(Formula::all),
            Test::AtMost(limit) => Some(Formula::any(with_each_sign(Operator::Less, -limit)?).negated()),
            Test::At(limit) if limit >= 0.0 => with_each_sign(Operator::Equal, limit).map(Formula::any),
            _ => None,
        }
    }

    /// `SIZEOF(['S.A', 'S.B'] * TYPEOF(x)) < 1` says that `x` is neither.
    fn type_count(&mut self, sum: &Sum<'s>, test: &Test) -> Option<Formula> {
        let size = sum.only_factor()?;
        let ExprKind::Operation(Operator::Multiply, left, right) = &argument_of(Builtin::Sizeof, size)?.kind else {
            return None;
        };
        let (names, types) = if argument_of(Builtin::Typeof, left).is_some() { (right, left) } else { (left, right) };
        argument_of(Builtin::Typeof, types)?;
        let names = listed_items(names).filter(|names| names.iter().all(|name| self.is_determinate(name)))?;
        let is_neither = match (test, names.len()) {
            (Test::Below(1.0), _) => true,
            (Test::At(1.0), 1) => false,
            _ => return None,
        };
        Some(Formula::any(names.into_iter().map(|name| self.membership(name, types)).collect()).negated_if(is_neither))
    }

    fn numbers(&self, sum: &Sum<'s>) -> Numbers {
        let of_factor = |factor: &&Expr| match (&factor.kind, self.side.schema.underlying(&factor.ty)) {
            (ExprKind::Builtin(Builtin::Sizeof | Builtin::Length | Builtin::Blength, _), _) => Numbers::Sizes,
            (ExprKind::Builtin(Builtin::Hiindex, _), _) if self.is_size(factor) => Numbers::Sizes,
            (_, Type::Integer) => Numbers::Integers,
            _ => Numbers::Reals,
        };
        let of_term = |term: &Term| {
            let coefficient = match (term.coefficient.fract(), term.coefficient < 0.0) {
                (0.0, false) => Numbers::Sizes,
                (0.0, true) => Numbers::Integers,
                _ => Numbers::Reals,
            };
            term.factors.iter().map(of_factor).fold(coefficient, Numbers::max)
        };
        sum.terms.values().map(of_term).fold(Numbers::Sizes, Numbers::max)
    }

    fn sum_text(&self, sum: &Sum<'s>) -> String {
        let factor = |factor: &&Expr| match factor.kind {
            ExprKind::Operation(..) => format!("({})", self.side.schema.expr_text(factor)),
            _ => self.side.schema.expr_text(factor),
        };
        let mut text = String::new();
        for Term { coefficient, factors } in sum.terms.values() {
            let times = (coefficient.abs() != 1.0).then(|| coefficient.abs().to_string());
            text += if *coefficient < 0.0 { " - " } else { " + " };
            text += &times.into_iter().chain(factors.iter().map(factor)).collect::<Vec<_>>().join(" * ");
        }
        text.trim_start_matches(" + ").into()
    }
}
