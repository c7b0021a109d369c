//! Compares two conditions as truth tables over their terms, to tell which way a rule moved.
//!
//! A term is a logical value, or a number that is compared with literals and is tried at and around each of them.

use super::side::{Both, Side};
use crate::schema::{Builtin, Expr, ExprKind, Operator, Type, UnaryOperator};

const MAX_TERMS: usize = 12;
const MAX_ROWS: usize = 4096;
const FALSE: f64 = 0.0;
const UNKNOWN: f64 = 0.5;
const TRUE: f64 = 1.0;

struct Term<'s> {
    expr: &'s Expr,
    form: String,
    text: String,
    /// The literals that it is compared with. A logical value has none.
    limits: Vec<f64>,
    is_integer: bool,
    occurs: Both<bool>,
}

impl Term<'_> {
    fn is_call(&self, of: Builtin) -> bool {
        matches!(self.expr.kind, ExprKind::Builtin(builtin, _) if builtin == of)
    }

    /// `None` is indeterminate, or UNKNOWN.
    fn values(&self) -> Vec<Option<f64>> {
        if self.limits.is_empty() {
            return [Some(TRUE), Some(FALSE)]
                .into_iter()
                .chain((!self.is_call(Builtin::Exists)).then_some(None))
                .collect();
        }
        let mut limits = self.limits.clone();
        limits.sort_by(f64::total_cmp);
        let between = limits.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let around = limits.iter().flat_map(|&it| [it, it.floor() - 1.0, it.floor(), it.ceil(), it.ceil() + 1.0]);
        let mut values: Vec<f64> = around.chain(between).collect();
        values.retain(|value| {
            (!self.is_integer || value.fract() == 0.0) && (*value >= 0.0 || !self.is_call(Builtin::Sizeof))
        });
        values.sort_by(f64::total_cmp);
        values.dedup();
        values.into_iter().map(Some).chain([None]).collect()
    }

    fn state(&self, value: Option<f64>) -> String {
        let value = match (value, self.limits.is_empty()) {
            (None, true) => "UNKNOWN".into(),
            (None, false) => "?".into(),
            (Some(value), true) => (value == TRUE).to_string().to_uppercase(),
            (Some(value), false) => value.to_string(),
        };
        format!("{} is {value}", self.text)
    }
}

enum Formula {
    Constant(f64),
    Term(usize),
    /// A term's truth where it is below, at and above a limit.
    Comparison(usize, f64, [bool; 3]),
    Not(Box<Formula>),
    Operation(Operator, Box<[Formula; 2]>),
}

impl Formula {
    fn value(&self, row: &[Option<f64>]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Term(term) => row[*term].unwrap_or(UNKNOWN),
            Self::Comparison(term, limit, truth) => {
                row[*term].map_or(UNKNOWN, |it| truth[usize::from(it >= *limit) + usize::from(it > *limit)].into())
            }
            Self::Not(operand) => TRUE - operand.value(row),
            Self::Operation(operator, operands) => match (operator, operands[0].value(row), operands[1].value(row)) {
                (Operator::And, a, b) => a.min(b),
                (Operator::Or, a, b) => a.max(b),
                (_, UNKNOWN, _) | (_, _, UNKNOWN) => UNKNOWN,
                (_, a, b) => (a != b).into(),
            },
        }
    }
}

/// A literal that is small enough for its neighbours to differ from it.
fn limit(expr: &Expr) -> Option<f64> {
    let value = match &expr.kind {
        ExprKind::Integer(value) => *value as f64,
        ExprKind::Real(value) => *value,
        ExprKind::Unary(UnaryOperator::Minus, operand) => -limit(operand)?,
        _ => return None,
    };
    (value.abs() < 1e15).then_some(value)
}

/// Whether the comparison holds for a left operand that is less, equal and greater.
fn truth(operator: Operator) -> Option<[bool; 3]> {
    Some(match operator {
        Operator::Less => [true, false, false],
        Operator::LessOrEqual => [true, true, false],
        Operator::Equal => [false, true, false],
        Operator::NotEqual => [true, false, true],
        Operator::GreaterOrEqual => [false, true, true],
        Operator::Greater => [false, false, true],
        _ => return None,
    })
}

/// Reads one side's condition. Its methods give nothing once there are too many terms.
struct Reader<'a, 's> {
    side: &'a Side<'s>,
    is_old: bool,
    terms: &'a mut Vec<Term<'s>>,
}

impl<'s> Reader<'_, 's> {
    fn term(&mut self, expr: &'s Expr, limit: Option<f64>) -> Option<usize> {
        let (schema, form) = (self.side.schema, self.side.expr_form(expr));
        let known = self.terms.iter().position(|term| term.form == form && term.limits.is_empty() == limit.is_none());
        let position = known.unwrap_or_else(|| {
            let (text, is_integer) = (schema.expr_text(expr), matches!(schema.underlying(&expr.ty), Type::Integer));
            self.terms.push(Term { expr, form, text, limits: Vec::new(), is_integer, occurs: Both::default() });
            self.terms.len() - 1
        });
        let term = &mut self.terms[position];
        term.limits.extend(limit);
        *if self.is_old { &mut term.occurs.old } else { &mut term.occurs.new } = true;
        (position < MAX_TERMS).then_some(position)
    }

    fn comparison(&mut self, number: &'s Expr, limit: f64, truth: [bool; 3]) -> Option<Formula> {
        Some(Formula::Comparison(self.term(number, Some(limit))?, limit, truth))
    }

    fn formula(&mut self, expr: &'s Expr) -> Option<Formula> {
        Some(match &expr.kind {
            ExprKind::Logical(value) => Formula::Constant(value.map_or(UNKNOWN, f64::from)),
            ExprKind::Unary(UnaryOperator::Not, operand) => Formula::Not(self.formula(operand)?.into()),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or | Operator::Xor), left, right) => {
                Formula::Operation(*operator, [self.formula(left)?, self.formula(right)?].into())
            }
            ExprKind::Operation(operator, left, right)
                if let Some((truth, limit)) = truth(*operator).zip(limit(right)) =>
            {
                self.comparison(left, limit, truth)?
            }
            ExprKind::Operation(operator, left, right)
                if let Some(([less, equal, greater], limit)) = truth(*operator).zip(limit(left)) =>
            {
                self.comparison(right, limit, [greater, equal, less])?
            }
            ExprKind::Interval(range) if let Some((low, high)) = limit(&range.low).zip(limit(&range.high)) => {
                let above = self.comparison(&range.item, low, [false, range.low_inclusive, true])?;
                let below = self.comparison(&range.item, high, [true, range.high_inclusive, false])?;
                Formula::Operation(Operator::And, [above, below].into())
            }
            _ => Formula::Term(self.term(expr, None)?),
        })
    }
}

/// Every way to give the terms values, those without an indeterminate one first.
fn rows(terms: &[Term]) -> Option<Vec<Vec<Option<f64>>>> {
    let mut rows = terms.iter().map(Term::values).try_fold(vec![Vec::new()], |rows, values| {
        let longer = values.iter().flat_map(|&value| rows.iter().map(move |row| [&row[..], &[value]].concat()));
        (rows.len() * values.len() <= MAX_ROWS).then(|| longer.collect::<Vec<_>>())
    })?;
    rows.sort_by_key(|row| row.contains(&None));
    Some(rows)
}

/// Whether a row can be taken for a real case. Terms that differ between the conditions may imply each other, and
/// so may `EXISTS(x)` and a term that reads `x`.
fn are_independent(terms: &[Term]) -> bool {
    let is_read = |term: &Term| {
        let operand = term.text.strip_prefix("EXISTS(").and_then(|rest| rest.strip_suffix(')'));
        operand.is_some_and(|operand| terms.iter().any(|it| !it.is_call(Builtin::Exists) && it.text.contains(operand)))
    };
    terms.iter().all(|term| !term.occurs.differ() && !is_read(term))
}

#[derive(Default)]
pub(super) struct Direction {
    /// Whatever the new condition refuses, the old one did.
    pub is_relaxed: bool,
    /// A case that is now refused and one that is now allowed, where such can be told.
    pub examples: Vec<String>,
}

/// Nothing if the table would be too large.
pub(super) fn direction<'s>(sides: &Both<Side<'s>>, conditions: Both<&'s Expr>) -> Option<Direction> {
    let mut terms = Vec::new();
    let old = Reader { side: &sides.old, is_old: true, terms: &mut terms }.formula(conditions.old)?;
    let new = Reader { side: &sides.new, is_old: false, terms: &mut terms }.formula(conditions.new)?;
    let rows = rows(&terms)?;
    let only = |refuses: &Formula, allows: &Formula| {
        rows.iter().find(|row| refuses.value(row) == FALSE && allows.value(row) != FALSE)
    };
    let (refused, allowed) = (only(&new, &old), only(&old, &new));
    let describe = |(verb, row): (&str, Option<&Vec<Option<f64>>>)| {
        let states: Vec<String> = terms.iter().zip(row?).map(|(term, &value)| term.state(value)).collect();
        Some(format!("now {verb}: {}", states.join(", ")))
    };
    let examples = match refused.or(allowed) {
        None => vec!["both forms refuse the same cases".into()],
        Some(_) if terms.is_empty() || !are_independent(&terms) => Vec::new(),
        Some(_) => [("refused", refused), ("allowed", allowed)].into_iter().filter_map(describe).collect(),
    };
    Some(Direction { is_relaxed: refused.is_none(), examples })
}
