//! Searches for a case that one condition refuses and another allows.
//!
//! A case gives a value to each subject. A number is tried at and around each limit that it is compared with, and a
//! string or an item as each literal and as none of them.

use super::formula::{Domain, Formula, Numbers, Shape, Subject, Test};
use super::side::Both;

/// How many values one search may try.
const MAX_STEPS: usize = 20_000;
/// A longer case helps no reader.
const MAX_DESCRIBED: usize = 12;

const FALSE: u8 = 0;
const UNKNOWN: u8 = 1;
const TRUE: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value<'f> {
    /// Indeterminate, or UNKNOWN.
    Absent,
    Truth(bool),
    Number(f64),
    /// `None` is any that no test names.
    Literal(Option<&'f str>),
}

/// A subject, with all the tests of it.
struct Term<'f> {
    subject: &'f Subject,
    tests: Vec<&'f Test>,
    occurs: Both<bool>,
}

impl<'f> Term<'f> {
    fn values(&self) -> Vec<Value<'f>> {
        let mut values = match &self.subject.domain {
            Domain::Truth => vec![Value::Truth(true), Value::Truth(false)],
            Domain::Number(numbers) => self.numbers(*numbers).into_iter().map(Value::Number).collect(),
            Domain::Literal(items) => self.literals(items.as_deref()).into_iter().map(Value::Literal).collect(),
        };
        values.extend((!self.subject.is_certain).then_some(Value::Absent));
        values
    }

    fn numbers(&self, numbers: Numbers) -> Vec<f64> {
        let limit = |test: &&Test| match **test {
            Test::Below(limit) | Test::AtMost(limit) | Test::At(limit) => Some(limit),
            Test::Holds | Test::Is(_) => None,
        };
        let mut limits: Vec<f64> = self.tests.iter().filter_map(limit).collect();
        limits.sort_by(f64::total_cmp);
        let between = limits.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let around = limits.iter().flat_map(|&it| [it, it.floor() - 1.0, it.floor(), it.ceil(), it.ceil() + 1.0]);
        let mut values: Vec<f64> = around.chain(between).chain((numbers == Numbers::Sizes).then_some(0.0)).collect();
        values.retain(|value| match numbers {
            Numbers::Sizes => value.fract() == 0.0 && *value >= 0.0,
            Numbers::Integers => value.fract() == 0.0,
            Numbers::Reals => true,
        });
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    fn literals(&self, items: Option<&[String]>) -> Vec<Option<&'f str>> {
        let literal = |test: &&'f Test| if let Test::Is(form) = test { Some(&form[..]) } else { None };
        let mut named: Vec<&str> = self.tests.iter().filter_map(literal).collect();
        named.sort_unstable();
        named.dedup();
        let has_others = items.is_none_or(|items| items.iter().any(|item| !named.contains(&&item[..])));
        named.into_iter().map(Some).chain(has_others.then_some(None)).collect()
    }

    fn state(&self, value: Value) -> String {
        let value = match (value, &self.subject.domain) {
            (Value::Absent, Domain::Truth) => "UNKNOWN".into(),
            (Value::Absent, _) => "?".into(),
            (Value::Truth(value), _) => value.to_string().to_uppercase(),
            (Value::Number(value), _) => (value + 0.0).to_string(),
            (Value::Literal(form), _) => form.map_or("anything else".into(), literal_text),
        };
        format!("{} is {value}", self.subject.text)
    }
}

/// `.open.` as `OPEN`, `"a"` as `'a'`, and a truth value as its word.
fn literal_text(form: &str) -> String {
    let form = form.trim_end();
    if let Some(text) = form.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return format!("'{text}'");
    }
    form.trim_start_matches("(truth ").trim_matches(['.', ')', ' ']).to_uppercase()
}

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
pub(super) struct Terms<'f>(Vec<Term<'f>>);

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
        let kind = |subject: &Subject| std::mem::discriminant(&subject.domain);
        let is_same = |term: &Term| term.subject.form == subject.form && kind(term.subject) == kind(subject);
        let position = self.0.iter().position(is_same).unwrap_or_else(|| {
            self.0.push(Term { subject, tests: Vec::new(), occurs: Both::default() });
            self.0.len() - 1
        });
        let term = &mut self.0[position];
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
        self.0[exists].subject.exists.as_ref().is_some_and(|value| self.0[reader].subject.needs.contains(value))
    }

    /// A case in words, if it is short and can be taken for a real one.
    pub fn describe(&self, case: &[Value]) -> Option<String> {
        let states = self.0.iter().zip(case).map(|(term, &value)| term.state(value));
        let is_telling = (1..=MAX_DESCRIBED).contains(&case.len()) && self.are_independent();
        is_telling.then(|| states.collect::<Vec<_>>().join(", "))
    }

    /// Terms that only one condition has may imply others.
    fn are_independent(&self) -> bool {
        let positions = || 0..self.0.len();
        self.0.iter().all(|term| !term.occurs.differ())
            && !positions().any(|reader| positions().any(|exists| self.reads(reader, exists)))
    }

    /// A case in which `refusing` is FALSE and `allowing` is not. Absent values are tried last.
    pub fn search(&self, refusing: &Node, allowing: &Node) -> Found<'f> {
        let values: Vec<Vec<Value>> = self.0.iter().map(Term::values).collect();
        let mut case = Vec::new();
        // For each value of the case and for the next one, how many have been tried.
        let mut tried = vec![0];
        let is_hopeful = |case: &[Value]| refusing.range(case)[0] == FALSE && allowing.range(case)[1] != FALSE;
        if !is_hopeful(&case) {
            return Found::Nothing;
        }
        for _ in 0..MAX_STEPS {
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
