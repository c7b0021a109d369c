//! Walks that are loops. A turn of
//!
//! ```text
//! REPEAT WHILE EXISTS(current.parent); current := current.parent; END_REPEAT; RETURN (current);
//! ```
//!
//! is a function of `current` that either returns, or calls itself for the next turn. That function is the walk.

use super::plan::{Plan, Settings, is_literal};
use super::recursion::{Carried, Recursion, calls_of};
use crate::optimise::facts::returning;
use crate::optimise::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{
    Binary, Body, Holds, Kind, LocalId, Program, Repeat, Routine, RoutineId, Statement, Storage, Value,
};

/// Has a function try the shared walk before its last loop, if that is one.
pub(super) fn share(program: &mut Program, id: RoutineId) -> Option<()> {
    let function = &program[id];
    let Body::Function(body) = &function.body else { return None };
    let position = body.iter().rposition(|it| matches!(it, Statement::Repeat(repeat) if repeat.counter.is_none()))?;
    let (before, rest) = body.split_at(position);
    let [Statement::Repeat(repeat), after @ ..] = rest else { return None };
    if !calls_of(id, Node::Block(body)).is_empty() {
        return None;
    }

    let rest = rest.to_vec();
    let assigned = &locals::assigned(Node::Block(&rest)) - &locals::bound(Node::Block(&rest));
    let inputs = &locals::free(Node::Block(&rest)) | &assigned;
    let settings: Settings =
        inputs.iter().filter_map(|&it| Some((it, literal_at_each_turn(it, before, repeat)?))).collect();
    let unknown = inputs.into_iter().filter(|input| settings.iter().all(|(setting, _)| setting != input));
    let (changing, fixed): (Vec<_>, Vec<_>) = unknown.partition(|input| assigned.contains(input));
    let walk = Loop { id, function, repeat, after: returning(after.to_vec()), fixed };
    let (plan, start) = Carried::readings(function, &changing)
        .into_iter()
        .find_map(|(carried, variables)| walk.plan(program, carried, &variables))?;

    let step = plan.add_step(program, &settings);
    let function = &mut program.routines[id.0 as usize];
    let short_cut = plan.short_cut(step, start, function);
    let Body::Function(body) = &mut function.body else { return None };
    body.splice(position..position, short_cut);
    Some(())
}

/// The literal that a variable has before the loop and, if the loop assigns it, again at the end of each turn.
fn literal_at_each_turn(variable: LocalId, before: &[Statement], repeat: &Repeat) -> Option<Value> {
    let last_set = |block: &[Statement]| {
        let sets = |it: &&Statement| {
            (&locals::assigned(Node::Statement(it)) | &locals::bound(Node::Statement(it))).contains(&variable)
        };
        block.iter().rfind(sets).map(|statement| match statement {
            Statement::Let(_, value) => Some(value.clone()),
            Statement::Assign(_, path, value) if path.is_empty() => Some(value.clone()),
            _ => None,
        })
    };
    let first = last_set(before)?.filter(|first| is_literal(first) || *first == Value::Indeterminate)?;
    let skips = Node::Block(&repeat.body).any(&|node| matches!(node, Node::Statement(Statement::Skip)));
    last_set(&repeat.body).is_none_or(|last| last.as_ref() == Some(&first) && !skips).then_some(first)
}

struct Loop<'l> {
    id: RoutineId,
    function: &'l Routine,
    repeat: &'l Repeat,
    /// What follows the loop, up to a RETURN.
    after: Vec<Statement>,
    /// The variables that it reads and does not change.
    fixed: Vec<LocalId>,
}

impl Loop<'_> {
    /// The walk whose turns depend on these variables, and where it starts: at the only one, or at the list of them.
    fn plan(&self, program: &Program, carried: Carried, variables: &[LocalId]) -> Option<(Plan, Value)> {
        let mut function = self.function.clone();
        let holds = self.state_of(variables)?;
        let node = function.add_local("state", Storage::Fixed, holds);
        let (start, mut step) = match *variables {
            [only] => (Value::Local(only), vec![Statement::Let(only, Value::Local(node))]),
            _ => {
                let part = |(&variable, index)| {
                    Statement::Let(variable, Value::Local(node).binary(Binary::At, Value::Integer(index)))
                };
                (
                    Value::List(variables.iter().copied().map(Value::Local).collect()),
                    variables.iter().zip(1..).map(part).collect(),
                )
            }
        };
        let others: Locals = carried.seen.into_iter().chain(carried.total).chain(self.fixed.clone()).collect();
        let arguments = [start.clone()].into_iter().chain(others.iter().copied().map(Value::Local));
        step.extend(self.turn(Value::Call(self.id, arguments.collect())));

        let parameters = [node].into_iter().chain(others).collect();
        let recursion = Recursion { function: self.id, parameters, node, carried, fixed: self.fixed.clone() };
        let plan = Plan::new(program, function, recursion, step, true)?;
        let is_closed = plan.setting_parameters().next().is_none();
        is_closed.then_some((plan, start))
    }

    /// Only states that the model decides come again: an aggregate, or instances with any flags.
    fn state_of(&self, variables: &[LocalId]) -> Option<Holds> {
        let holds = |variable: LocalId| self.function.local(variable).holds;
        let definitions = locals::definitions(Node::Block(&self.repeat.body));
        let is_flag = |variable: LocalId| {
            definitions.iter().all(|(local, value)| *local != variable || matches!(value, Value::Logical(_)))
        };
        let is_in_place = |&variable: &LocalId| self.function.local(variable).storage == Storage::InPlace;
        if variables.iter().any(is_in_place) {
            return None;
        }
        let (instances, others): (Vec<_>, Vec<_>) = variables.iter().partition(|&&it| holds(it) == Holds::Entity);
        match *variables {
            [only] => Some(holds(only)).filter(|&holds| holds != Holds::Other),
            _ => (!instances.is_empty() && others.into_iter().all(is_flag)).then_some(Holds::Aggregate(Kind::Untyped)),
        }
    }

    fn turn(&self, next_turn: Value) -> Vec<Statement> {
        let leave_if = |test| Statement::If(test, self.after.clone(), Vec::new());
        let end: Vec<_> =
            self.repeat.until_test.clone().map(leave_if).into_iter().chain([Statement::Return(next_turn)]).collect();
        let mut turn: Vec<_> =
            self.repeat.while_test.clone().map(|test| leave_if(test.negated())).into_iter().collect();
        turn.extend(self.without_jumps(&self.repeat.body, &end));
        turn.extend(end);
        turn
    }

    /// Puts what they lead to in place of the loop's own ESCAPE and SKIP.
    fn without_jumps(&self, block: &[Statement], end: &[Statement]) -> Vec<Statement> {
        let mut rewritten = Vec::new();
        for statement in block {
            match statement.clone() {
                Statement::Escape => rewritten.extend_from_slice(&self.after),
                Statement::Skip => rewritten.extend_from_slice(end),
                inner @ (Statement::Repeat(_) | Statement::ForEach(..)) => rewritten.push(inner),
                mut other => {
                    NodeMut::Statement(&mut other).children(&mut |child| {
                        if let NodeMut::Block(inner) = child {
                            *inner = self.without_jumps(inner, end);
                        }
                    });
                    rewritten.push(other);
                }
            }
        }
        rewritten
    }
}
