//! Regular expressions as EXPRESS functions. A pattern must match the whole text.
//!
//! Each character of the pattern is a position, and the function keeps the set of those that the text so far can lead
//! to. For `ab*`, the set starts as {1}; an `a` leads from 1 to {0, 2}, and so does a `b` from 2. Position 0 is the end.

use std::collections::{BTreeSet, HashSet};

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::express::{encoded, string};
use super::functions::{Functions, Helper};
use super::problem::one_line;

const MAX_STATES: usize = 2_000;
const MAX_STEPS: usize = 100_000;
const END: usize = 0;

enum State {
    End,
    /// Takes a character in one of these ranges.
    Position(Vec<(char, char)>, usize),
    Fork(Vec<usize>),
    AtStart(usize),
    AtEnd(usize),
}

pub(super) struct Pattern {
    source: String,
    states: Vec<State>,
    start: usize,
    steps: usize,
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        let why = |error: regex_syntax::Error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        };
        let syntax = regex_syntax::ParserBuilder::new().nest_limit(50).build().parse(source).map_err(why)?;
        let mut pattern = Self { source: source.into(), states: vec![State::End], start: END, steps: 0 };
        pattern.start = pattern.add(&syntax, END)?;
        Ok(pattern)
    }

    fn push(&mut self, state: State) -> Result<usize, String> {
        self.states.push(state);
        let is_small = self.states.len() <= MAX_STATES;
        is_small.then(|| self.states.len() - 1).ok_or_else(|| format!("it passes the limit of {MAX_STATES} states"))
    }

    /// The state from which `syntax` leads to `next`.
    fn add(&mut self, syntax: &Hir, next: usize) -> Result<usize, String> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err("it passes the limit on repetitions".into());
        }
        match syntax.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .try_rfold(next, |next, character| self.push(State::Position(vec![(character, character)], next))),
            HirKind::Class(Class::Unicode(class)) => {
                self.push(State::Position(class.iter().map(|range| (range.start(), range.end())).collect(), next))
            }
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
                self.push(State::Position(ranges.collect(), next))
            }
            HirKind::Look(Look::Start) => self.push(State::AtStart(next)),
            HirKind::Look(Look::End) => self.push(State::AtEnd(next)),
            HirKind::Look(_) => Err("of the assertions, only `^` and `$` for the whole text are supported".into()),
            HirKind::Capture(capture) => self.add(&capture.sub, next),
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.add(part, next)),
            HirKind::Alternation(parts) => {
                let starts = parts.iter().map(|part| self.add(part, next)).collect::<Result<_, _>>()?;
                self.push(State::Fork(starts))
            }
            HirKind::Repetition(repetition) => {
                let rest = match repetition.max {
                    Some(most) => (repetition.min..most).try_fold(next, |after, _| {
                        let once = self.add(&repetition.sub, after)?;
                        self.push(State::Fork(vec![once, next]))
                    })?,
                    None => {
                        let again = self.push(State::End)?;
                        self.states[again] = State::Fork(vec![self.add(&repetition.sub, again)?, next]);
                        again
                    }
                };
                (0..repetition.min).try_fold(rest, |after, _| self.add(&repetition.sub, after))
            }
        }
    }

    /// The positions that a state leads to without a character.
    fn reached(&self, from: usize, is_at_start: bool) -> BTreeSet<usize> {
        let mut positions = BTreeSet::new();
        let mut seen = HashSet::new();
        let mut pending = vec![(from, false)];
        while let Some((state, must_end)) = pending.pop() {
            if !seen.insert((state, must_end)) {
                continue;
            }
            match &self.states[state] {
                State::End => positions.extend([END]),
                State::Position(..) => positions.extend((!must_end).then_some(state)),
                State::Fork(next) => pending.extend(next.iter().map(|&next| (next, must_end))),
                State::AtStart(next) => pending.extend(is_at_start.then_some((*next, must_end))),
                State::AtEnd(next) => pending.push((*next, true)),
            }
        }
        positions
    }

    /// For the names in a schema, which are known before any model is.
    pub fn matches(&self, name: &str) -> bool {
        let step = |positions: BTreeSet<usize>, character: char| {
            let next = |position: usize| match &self.states[position] {
                State::Position(ranges, next)
                    if ranges.iter().any(|range| (range.0..=range.1).contains(&character)) =>
                {
                    self.reached(*next, false)
                }
                _ => BTreeSet::new(),
            };
            positions.into_iter().flat_map(next).collect()
        };
        name.chars().fold(self.reached(self.start, true), step).contains(&END)
    }

    /// The name of a function from a string to a BOOLEAN.
    pub fn function(&self, functions: &mut Functions) -> String {
        let set = |positions: BTreeSet<usize>| format!("{:?}", Vec::from_iter(positions));
        let mut steps = String::new();
        for (position, state) in self.states.iter().enumerate().rev() {
            if let State::Position(ranges, next) = state {
                let test = class_test(ranges, functions);
                let next = set(self.reached(*next, false));
                steps += &format!("    IF ({position} IN here) AND ({test}) THEN there := there + {next}; END_IF;\n");
            }
        }
        let rest = format!(
            "(it : STRING) : BOOLEAN;
  LOCAL here : SET OF INTEGER := {}; there : SET OF INTEGER; c : STRING; END_LOCAL;
  REPEAT i := 1 TO LENGTH(it) WHILE SIZEOF(here) > 0;
    c := it[i];
    there := [];
{steps}    here := there;
  END_REPEAT;
  RETURN ({END} IN here);",
            set(self.reached(self.start, true))
        );
        let remark = format!("Follows the positions of the pattern {} through a text.", one_line(&self.source, 200));
        functions.add("matches", &remark, rest)
    }
}

fn class_test(ranges: &[(char, char)], functions: &mut Functions) -> String {
    let literal = |character: char| {
        if character.is_ascii() { string(&character.to_string()) } else { encoded([character].into_iter()) }
    };
    match ranges {
        [] => "FALSE".into(),
        [(first, last)] if first == last => format!("c = {}", literal(*first)),
        [('\0', '\t'), ('\u{b}', char::MAX)] => format!("c <> {}", literal('\n')),
        [..] if ranges.len() <= 4 => {
            let intervals =
                ranges.iter().map(|&(first, last)| format!("{{{} <= c <= {}}}", literal(first), literal(last)));
            intervals.collect::<Vec<_>>().join(" OR ")
        }
        _ => {
            let bounds = encoded(ranges.iter().flat_map(|&(first, last)| [first, last]));
            let rest =
                format!("(c : STRING) : BOOLEAN;\n  RETURN ({}(c, {bounds}));", functions.helper(Helper::IsInRanges));
            format!("{}(c)", functions.add("is_in_class", "A class of characters in a pattern.", rest))
        }
    }
}
