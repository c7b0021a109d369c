//! Searches for a case that one condition refuses and another allows. A case gives each subject a value.

use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};

use super::formula::{Domain, Formula, Shape, Subject, Test};
use super::side::Both;
use super::term::{Term, Value};

/// How many tests one search may evaluate.
const MAX_WORK: usize = 500_000;
/// A longer case helps no reader.
const MAX_DESCRIBED: usize = 12;

const FALSE: u8 = 0;
const UNKNOWN: u8 = 1;
const TRUE: u8 = 2;

/// A formula whose subjects are positions among the terms.
pub(super) enum Node<'f> {
    Constant(u8),
    Test(usize, &'f Test),
    Not(Box<Node<'f>>),
    All(Vec<Node<'f>>),
    Any(Vec<Node<'f>>),
    Odd(Vec<Node<'f>>),
}

fn truth(holds: bool) -> u8 {
    if holds { TRUE } else { FALSE }
}

fn outcome(test: &Test, value: Value) -> u8 {
    match (test, value) {
        (Test::Holds, Value::Truth(holds)) => truth(holds),
        (Test::Below(limit), Value::Number(number)) => truth(number < *limit),
        (Test::AtMost(limit), Value::Number(number)) => truth(number <= *limit),
        (Test::At(limit), Value::Number(number)) => truth(number == *limit),
        (Test::Is(form), Value::Literal(literal)) => truth(literal == Some(form)),
        _ => UNKNOWN,
    }
}

impl Node<'_> {
    /// The least and the most that it can be, when `case` has the values of the first terms.
    fn range(&self, case: &[Value]) -> [u8; 2] {
        let both = |nodes: &[Self], start: u8, pick: fn(u8, u8) -> u8| {
            nodes.iter().map(|node| node.range(case)).fold([start; 2], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        match self {
            Self::Constant(value) => [*value; 2],
            Self::Test(term, test) => case.get(*term).map_or([FALSE, TRUE], |&value| [outcome(test, value); 2]),
            Self::Not(node) => {
                let [least, most] = node.range(case);
                [TRUE - most, TRUE - least]
            }
            Self::All(nodes) => both(nodes, TRUE, u8::min),
            Self::Any(nodes) => both(nodes, FALSE, u8::max),
            Self::Odd(nodes) => nodes.iter().map(|node| node.range(case)).fold([FALSE; 2], |a, b| match (a, b) {
                ([UNKNOWN, UNKNOWN], _) | (_, [UNKNOWN, UNKNOWN]) => [UNKNOWN; 2],
                ([a, most_a], [b, most_b]) if a == most_a && b == most_b => [truth(a != b); 2],
                _ => [FALSE, TRUE],
            }),
        }
    }
}

#[derive(Default)]
pub(super) struct Terms<'f> {
    terms: Vec<Term<'f>>,
    positions: HashMap<(&'f str, Discriminant<Domain>), usize>,
}

impl<'f> Terms<'f> {
    pub fn read(&mut self, formula: &'f Formula, is_old: bool) -> Node<'f> {
        let mut each = |operands: &'f [Formula]| operands.iter().map(|operand| self.read(operand, is_old)).collect();
        let (node, is_negated) = match &formula.shape {
            Shape::Constant(value) => (Node::Constant(value.map_or(UNKNOWN, truth)), false),
            Shape::All(operands) => (Node::All(each(operands)), false),
            Shape::Any(operands) => (Node::Any(each(operands)), false),
            Shape::Odd { operands, is_negated } => (Node::Odd(each(operands)), *is_negated),
            Shape::Test { subject, test, is_negated } => {
                (Node::Test(self.add(subject, test, is_old), test), *is_negated)
            }
        };
        if is_negated { Node::Not(node.into()) } else { node }
    }

    fn add(&mut self, subject: &'f Subject, test: &'f Test, is_old: bool) -> usize {
        let position = *self.positions.entry((&subject.form, discriminant(&subject.domain))).or_insert_with(|| {
            self.terms.push(Term { subject, tests: Vec::new(), occurs: Both::default() });
            self.terms.len() - 1
        });
        let term = &mut self.terms[position];
        term.tests.push(test);
        if is_old {
            // The files in question are valid under the old schema, so its types say what they can hold.
            term.subject = subject;
            term.occurs.old = true;
        } else {
            term.occurs.new = true;
        }
        position
    }

    /// Whether the last value of a case goes with the others: what needs `x` is absent where `EXISTS(x)` is FALSE.
    fn is_possible(&self, case: &[Value]) -> bool {
        let clash = |exists: usize, reader: usize| {
            case[exists] == Value::Truth(false) && case[reader] != Value::Absent && self.reads(reader, exists)
        };
        let last = case.len() - 1;
        !(0..last).any(|other| clash(other, last) || clash(last, other))
    }

    fn reads(&self, reader: usize, exists: usize) -> bool {
        self.terms[exists].subject.exists.as_ref().is_some_and(|value| self.terms[reader].subject.needs.contains(value))
    }

    /// A case in words, if it is short and can be taken for a real one.
    pub fn describe(&self, case: &[Value]) -> Option<String> {
        let states = self.terms.iter().zip(case).map(|(term, &value)| term.state(value));
        let is_telling = (1..=MAX_DESCRIBED).contains(&case.len()) && self.are_independent();
        is_telling.then(|| states.collect::<Vec<_>>().join(", "))
    }

    /// Terms that only one condition has may imply others.
    fn are_independent(&self) -> bool {
        let positions = || 0..self.terms.len();
        self.terms.iter().all(|term| !term.occurs.differ())
            && !positions().any(|reader| positions().any(|exists| self.reads(reader, exists)))
    }

    /// A case in which `refusing` is FALSE and `allowing` is not. Absent values are tried last.
    pub fn search(&self, refusing: &Node, allowing: &Node) -> Found<'f> {
        let values: Vec<Vec<Value>> = self.terms.iter().map(Term::values).collect();
        let mut case = Vec::new();
        // For each value of the case and for the next one, how many have been tried.
        let mut tried = vec![0];
        let is_hopeful = |case: &[Value]| refusing.range(case)[0] == FALSE && allowing.range(case)[1] != FALSE;
        if !is_hopeful(&case) {
            return Found::Nothing;
        }
        let tests: usize = self.terms.iter().map(|term| term.tests.len()).sum();
        for _ in 0..MAX_WORK / tests.max(1) {
            let depth = case.len();
            let Some(choices) = values.get(depth) else { return Found::Case(case) };
            if let Some(&value) = choices.get(tried[depth]) {
                tried[depth] += 1;
                case.push(value);
                if self.is_possible(&case) && is_hopeful(&case) {
                    tried.push(0);
                    continue;
                }
            } else {
                tried.pop();
            }
            if case.pop().is_none() {
                return Found::Nothing;
            }
        }
        Found::TooMany
    }
}

pub(super) enum Found<'f> {
    Nothing,
    Case(Vec<Value<'f>>),
    TooMany,
}
