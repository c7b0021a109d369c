//! Compares two conditions as truth tables over their terms, to tell which way a rule moved.

use super::side::{Both, Side};
use crate::schema::{Builtin, Expr, ExprKind, Operator, UnaryOperator};

/// The table has up to three rows to the power of this.
const MAX_TERMS: usize = 7;
const FALSE: u8 = 0;
const UNKNOWN: u8 = 1;
const TRUE: u8 = 2;

struct Term {
    form: String,
    text: String,
    may_be_unknown: bool,
    in_old: bool,
    in_new: bool,
}

enum Formula {
    Constant(u8),
    Term(usize),
    Not(Box<Formula>),
    Operation(Operator, Box<[Formula; 2]>),
}

impl Formula {
    fn value(&self, row: &[u8]) -> u8 {
        match self {
            Self::Constant(value) => *value,
            Self::Term(position) => row[*position],
            Self::Not(operand) => TRUE - operand.value(row),
            Self::Operation(operator, operands) => match (operator, operands[0].value(row), operands[1].value(row)) {
                (Operator::And, a, b) => a.min(b),
                (Operator::Or, a, b) => a.max(b),
                (_, UNKNOWN, _) | (_, _, UNKNOWN) => UNKNOWN,
                (_, a, b) => a ^ b,
            },
        }
    }
}

/// `None` once there are too many terms.
fn formula<'s>(side: &Side<'s>, expr: &'s Expr, terms: &mut Vec<Term>, is_old: bool) -> Option<Formula> {
    let mut part = |expr| formula(side, expr, terms, is_old);
    Some(match &expr.kind {
        ExprKind::Logical(value) => Formula::Constant(value.map_or(UNKNOWN, |value| if value { TRUE } else { FALSE })),
        ExprKind::Unary(UnaryOperator::Not, operand) => Formula::Not(part(operand)?.into()),
        ExprKind::Operation(operator @ (Operator::And | Operator::Or | Operator::Xor), left, right) => {
            Formula::Operation(*operator, [part(left)?, part(right)?].into())
        }
        kind => {
            let form = side.expr_form(expr);
            let position = terms.iter().position(|term| term.form == form).unwrap_or_else(|| {
                let may_be_unknown = !matches!(kind, ExprKind::Builtin(Builtin::Exists, _));
                terms.push(Term {
                    form,
                    text: side.schema.expr_text(expr),
                    may_be_unknown,
                    in_old: false,
                    in_new: false,
                });
                terms.len() - 1
            });
            *if is_old { &mut terms[position].in_old } else { &mut terms[position].in_new } = true;
            (terms.len() <= MAX_TERMS).then_some(Formula::Term(position))?
        }
    })
}

/// Every way to give the terms values, those without UNKNOWN first.
fn rows(terms: &[Term]) -> Vec<Vec<u8>> {
    let mut rows = terms.iter().fold(vec![Vec::new()], |rows, term| {
        let values = [TRUE, FALSE].into_iter().chain(term.may_be_unknown.then_some(UNKNOWN));
        values.flat_map(|value| rows.iter().map(move |row| [&row[..], &[value]].concat())).collect()
    });
    rows.sort_by_key(|row| row.contains(&UNKNOWN));
    rows
}

#[derive(Default)]
pub(super) struct Direction {
    /// Whatever the new condition refuses, the old one did.
    pub is_relaxed: bool,
    /// A case that is now refused and one that is now allowed, where the two conditions have the same terms.
    pub examples: Vec<String>,
}

pub(super) fn direction<'s>(sides: &Both<Side<'s>>, conditions: Both<&'s Expr>) -> Option<Direction> {
    let mut terms = Vec::new();
    let old = formula(&sides.old, conditions.old, &mut terms, true)?;
    let new = formula(&sides.new, conditions.new, &mut terms, false)?;
    let rows = rows(&terms);
    let only = |refuses: &Formula, allows: &Formula| {
        rows.iter().find(|row| refuses.value(row) == FALSE && allows.value(row) != FALSE)
    };
    let (refused, allowed) = (only(&new, &old), only(&old, &new));
    let describe = |(verb, row): (&str, Option<&Vec<u8>>)| {
        let state = |(term, &value): (&Term, &u8)| {
            format!("{} is {}", term.text, ["FALSE", "UNKNOWN", "TRUE"][usize::from(value)])
        };
        Some(format!("now {verb}: {}", terms.iter().zip(row?).map(state).collect::<Vec<_>>().join(", ")))
    };
    let mut examples: Vec<String> =
        [("refused", refused), ("allowed", allowed)].into_iter().filter_map(describe).collect();
    if examples.is_empty() {
        examples.push("both forms refuse the same cases".into());
    } else if terms.iter().any(|term| term.in_old != term.in_new) {
        // Terms that differ may imply each other, and then a row is no real case.
        examples.clear();
    }
    Some(Direction { is_relaxed: refused.is_none(), examples })
}
