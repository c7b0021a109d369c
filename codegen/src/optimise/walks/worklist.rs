//! Walks that keep a list of the instances still to visit.
//!
//! ```text
//! REPEAT WHILE SIZEOF(todo) > 0;
//!   current := todo[1]; REMOVE(todo, 1);
//!   IF NOT (current IN done) THEN done := done + current; todo := todo + current.parents; END_IF;
//! END_REPEAT;
//! ```
//!
//! A turn depends on its instance alone, so it is a step that visits what it would put on the list. The step goes
//! everywhere that the loop might, and so meets any fault that the loop would. It finds the same instances, but in
//! another order.

use super::plan::{answer_if_any, is_literal};
use super::sets::lone;
use crate::optimise::facts::{counts_from_one, has_return, is_plain_set_of_instances, unconverted};
use crate::optimise::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{
    Binary, Body, Holds, Kind, LocalId, Program, Relation, Repeat, Routine, Statement, Storage, Test, Truth, Unary,
    Value, Visited, Walk,
};

/// A function with a short cut before its loop.
pub(super) enum Shared {
    Search(Routine),
    /// The order of its items may differ.
    Set(Routine),
}

/// The locals of a worklist.
#[derive(Clone, Copy)]
struct Variables {
    todo: LocalId,
    current: LocalId,
    seen: Option<LocalId>,
    /// The set that is returned, unless the loop is a search.
    total: Option<LocalId>,
}

pub(super) fn shared(program: &mut Program, function: &Routine) -> Option<Shared> {
    let Body::Function(body) = &function.body else { return None };
    let [before @ .., Statement::Repeat(repeat), Statement::Return(result)] = &body[..] else { return None };
    let (todo, current, turn) = parts_of(repeat)?;
    let total = match result {
        Value::Local(total) if function.local(*total).holds == Holds::Aggregate(Kind::Set) => Some(*total),
        _ => is_literal(result).then_some(None)?,
    };
    let seen = locals::assigned(Node::Block(&turn)).into_iter().find(|&set| set != todo && is_searched(&turn, set));
    let first_of = |local| first_value(before, local).map(unconverted);
    let starts_unseen = seen.is_none_or(|seen| first_of(seen) == Some(&Value::List(Vec::new())));
    let starts_as_listed = seen.and_then(first_of).is_some_and(|first| first_of(todo) == Some(first));
    if total == Some(todo)
        || !counts_from_one(program, function, &Value::Local(todo))
        || !(starts_unseen || starts_as_listed)
    {
        return None;
    }

    let mut function = function.clone();
    let (step, found) = step(program, &mut function, Variables { todo, current, seen, total }, &turn, starts_unseen)?;
    let step = program.add_routine(step);
    let walk = Walk {
        step,
        start: Value::Local(todo),
        seen: Value::List(Vec::new()),
        visited: Visited::Others,
        gives_value: false,
    };
    let walk = Value::Walk(Box::new(walk));
    let short_cut = match (total, found) {
        (Some(total), None) => {
            let all = Value::Local(total).binary(Binary::Accumulated, walk);
            answer_if_any(&mut function, all, |all| vec![Statement::Return(all)])
        }
        (None, Some(found)) => answer_if_any(&mut function, walk, |finds| {
            let is_found = Test::Is(Truth::IsEmpty(finds), false);
            vec![Statement::If(is_found, vec![Statement::Return(found)], Vec::new()), Statement::Return(result.clone())]
        }),
        _ => return None,
    };
    function.body = Body::Function([before, &short_cut, &body[before.len()..]].concat());
    Some(if total.is_some() { Shared::Set(function) } else { Shared::Search(function) })
}

/// The step for a turn, and the literal that the turn may return.
fn step(
    program: &Program,
    function: &mut Routine,
    variables: Variables,
    turn: &[Statement],
    starts_unseen: bool,
) -> Option<(Routine, Option<Value>)> {
    let added = function.add_local("added", Storage::Mutable, Holds::Aggregate(Kind::Set));
    let mut rewriter =
        Rewriter { program, function, variables, added, found: None, skips_turns: false, marks_ahead: false };
    let turn = rewriter.turn(turn)?;
    let Rewriter { found, skips_turns, marks_ahead, .. } = rewriter;
    // An instance that is marked before its turn would lose that turn.
    let loses_turns = skips_turns && (marks_ahead || !starts_unseen);
    let node = Node::Block(&turn);
    let outer = &(&locals::read(node) | &locals::assigned(node)) - &locals::bound(node);
    if loses_turns || !outer.is_subset(&Locals::from([variables.current, added])) {
        return None;
    }
    let instances = function.add_local("instances", Storage::Fixed, Holds::Other);
    let step = vec![
        Statement::Let(added, Value::EmptySet),
        Statement::ForEach(variables.current, each_of(Value::Local(instances)), turn),
        Statement::Return(Value::Local(added)),
    ];
    Some((locals::outline(function, "step", &[instances], step), found))
}

/// The list, the instance that a turn takes off it, and the rest of the turn.
fn parts_of(repeat: &Repeat) -> Option<(LocalId, LocalId, Vec<Statement>)> {
    let Repeat { counter: None, while_test: Some(test), until_test: None, body } = repeat else { return None };
    let &Test::Is(Truth::IsEmpty(Value::Local(todo)), false) = test else { return None };
    let [Statement::Let(current, taken), Statement::Assign(shortened, path, rest), turn @ ..] = &body[..] else {
        return None;
    };
    let list = Value::Local(todo);
    let ends = [Value::Integer(1), list.clone().unary(Unary::SizeOf), list.clone().unary(Unary::HiIndex)];
    let end = ends.into_iter().find(|end| *unconverted(taken) == list.clone().binary(Binary::At, end.clone()))?;
    let is_removed = match unconverted(rest) {
        Value::Binary(Binary::Removed, from, position) => **from == list && **position == end,
        Value::Binary(Binary::Subtract, from, item) => **from == list && *lone(item) == Value::Local(*current),
        _ => false,
    };
    (is_removed && *shortened == todo && path.is_empty()).then(|| (todo, *current, turn.to_vec()))
}

/// What a local is bound to, if that depends on nothing that the statements assign.
fn first_value(before: &[Statement], local: LocalId) -> Option<&Value> {
    let is_untouched = before.iter().all(|statement| matches!(statement, Statement::Let(..)));
    before.iter().filter(|_| is_untouched).find_map(|statement| match statement {
        Statement::Let(bound, value) if *bound == local => Some(value),
        _ => None,
    })
}

fn is_searched(turn: &Vec<Statement>, set: LocalId) -> bool {
    Node::Block(turn).any(
        &|node| matches!(node, Node::Truth(Truth::Relation(Relation::Contains, it, _)) if **it == Value::Local(set)),
    )
}

/// The items of an aggregate of instances, or the one instance. Anything else is a fault.
fn each_of(value: Value) -> Value {
    Value::List(Vec::new()).binary(Binary::Add, value.unary(Unary::Mark))
}

struct Rewriter<'r> {
    program: &'r Program,
    function: &'r mut Routine,
    variables: Variables,
    /// The set that the step gives.
    added: LocalId,
    /// The literal that a turn may return.
    found: Option<Value>,
    /// A turn does nothing for an instance that is in the visited set.
    skips_turns: bool,
    /// Instances are added to that set as they are put on the list.
    marks_ahead: bool,
}

impl Rewriter<'_> {
    /// For `set := set + x`, with no conversion that would leave a name or bounds on the total: the set and `x`.
    fn addition<'s>(&self, statement: &'s Statement) -> Option<(LocalId, &'s Value)> {
        let Statement::Assign(set, path, value) = statement else { return None };
        let is_plain = match value {
            Value::Unary(Unary::Convert(ty), _) => {
                Some(*set) != self.variables.total || is_plain_set_of_instances(self.program, *ty)
            }
            _ => true,
        };
        let Value::Binary(Binary::Add | Binary::AddEach, left, right) = unconverted(value) else { return None };
        (is_plain && path.is_empty() && **left == Value::Local(*set)).then_some((*set, right))
    }

    /// The `x` of a test that asks whether `x IN seen`, or `x IN todo`, is `wanted`.
    fn asked_about<'s>(&self, test: &'s Test, wanted: bool) -> Option<(LocalId, &'s Value)> {
        let Test::Is(Truth::Relation(Relation::Contains, set, sought), is) = test else { return None };
        let Value::Local(set) = **set else { return None };
        (*is == wanted && (Some(set) == self.variables.seen || set == self.variables.todo)).then_some((set, sought))
    }

    fn is_turn_guard(&self, test: &Test, wanted: bool) -> bool {
        self.asked_about(test, wanted)
            .is_some_and(|(set, sought)| set != self.variables.todo && *sought == Value::Local(self.variables.current))
    }

    /// Whether all that the block does is to put `next` on the list, and to note that.
    fn only_lists(&self, block: &[Statement], next: &Value) -> bool {
        let lists = |(set, added): (LocalId, &Value)| {
            lone(added) == next && (set == self.variables.todo || Some(set) == self.variables.seen)
        };
        block.iter().all(|statement| self.addition(statement).is_some_and(lists))
    }

    /// A whole turn may have a guard on its instance.
    fn turn(&mut self, turn: &[Statement]) -> Option<Vec<Statement>> {
        let guarded = match turn {
            [Statement::If(test, then, otherwise)] if self.is_turn_guard(test, false) && otherwise.is_empty() => {
                &then[..]
            }
            [Statement::If(test, then, otherwise), rest @ ..]
                if self.is_turn_guard(test, true) && then[..] == [Statement::Skip] && otherwise.is_empty() =>
            {
                rest
            }
            _ => return self.block(turn),
        };
        self.skips_turns = true;
        self.block(guarded)
    }

    fn block(&mut self, block: &[Statement]) -> Option<Vec<Statement>> {
        let mut rewritten = Vec::new();
        for statement in block {
            match statement {
                Statement::Assign(..) if let Some((set, addition)) = self.addition(statement) => {
                    let own =
                        [Some(self.variables.todo), self.variables.seen, self.variables.total].contains(&Some(set));
                    rewritten.extend(if own { self.add(set, addition, block)? } else { vec![statement.clone()] });
                }
                Statement::Return(value) if is_literal(value) && self.found.get_or_insert(value.clone()) == value => {
                    rewritten.push(self.collect(Value::Found));
                }
                Statement::Return(_) | Statement::Escape => return None,
                // The step goes on after a find, and such a loop might then never end.
                Statement::Repeat(repeat) if repeat.counter.is_none() && has_return(Node::Statement(statement)) => {
                    return None;
                }
                Statement::If(test, then, otherwise) if otherwise.is_empty() => {
                    rewritten.push(Statement::If(self.without_guards(test, then), self.block(then)?, Vec::new()));
                }
                _ => rewritten.push(self.nested_blocks(statement)?),
            }
        }
        Some(rewritten)
    }

    /// A term that only keeps an instance from being listed twice holds for every instance.
    ///
    /// Being on the list does not mean that it is in the total, so `NOT (x IN todo)` must not guard an addition to that.
    fn without_guards(&self, test: &Test, guarded: &[Statement]) -> Test {
        let Variables { todo, seen, total, .. } = self.variables;
        match test {
            Test::All(terms) => Test::All(terms.iter().map(|term| self.without_guards(term, guarded)).collect()),
            _ => match self.asked_about(test, false) {
                Some((set, next))
                    if self.only_lists(guarded, next) && (set != todo || total.is_none() || seen != total) =>
                {
                    Test::Exists(next.clone())
                }
                _ => test.clone(),
            },
        }
    }

    /// Nothing if the addition is none that a worklist has.
    fn add(&mut self, set: LocalId, addition: &Value, block: &[Statement]) -> Option<Vec<Statement>> {
        if set == self.variables.todo {
            let next = self.function.add_local("next", Storage::Fixed, Holds::Entity);
            let visit = self.collect(Value::Local(next).unary(Unary::Visit));
            return Some(vec![Statement::ForEach(next, each_of(addition.clone()), vec![visit])]);
        }
        if Some(set) == self.variables.seen && *lone(addition) != Value::Local(self.variables.current) {
            let is_listed = |statement| self.addition(statement) == Some((self.variables.todo, addition));
            let only_adds = block.iter().all(|statement| self.addition(statement).is_some());
            if !only_adds || !block.iter().any(is_listed) {
                return None;
            }
            self.marks_ahead = true;
        }
        Some((Some(set) == self.variables.total).then(|| self.collect(addition.clone())).into_iter().collect())
    }

    fn collect(&self, value: Value) -> Statement {
        Statement::Assign(self.added, Vec::new(), Value::Local(self.added).binary(Binary::Add, value))
    }

    fn nested_blocks(&mut self, statement: &Statement) -> Option<Statement> {
        let mut statement = statement.clone();
        let mut are_rewritten = true;
        NodeMut::Statement(&mut statement).children(&mut |child| {
            if let NodeMut::Block(block) = child {
                are_rewritten &= self.block(block).map(|rewritten| *block = rewritten).is_some();
            }
        });
        are_rewritten.then_some(statement)
    }
}
