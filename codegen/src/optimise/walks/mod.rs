//! Answers recursive walks over the model once for all instances.
//!
//! A walk is a function that calls itself on other instances, directly or through a `helper`, or that goes from one to
//! the next in a loop (`iteration`, `worklist`). It unites the sets that it gets (`sets`), ends at the first that finds
//! something (`searches`), or computes any one value. It may carry the instances that it has visited (`visited`), and
//! what it has found so far (`totals`, `threading`).
//!
//! The pass derives the walk's *step*, the function for one instance (`plan`), and has each outside call try the
//! runtime's shared walk first. Where the model has a cycle or a fault, the function still runs as it was written.

mod finished;
mod helper;
mod iteration;
mod plan;
mod recursion;
mod searches;
mod sets;
mod threading;
mod totals;
mod visited;
mod worklist;

use std::collections::HashMap;

use super::locals;
use crate::program::visit::{Node, NodeMut};
use crate::program::{Body, LocalId, Program, Relation, Routine, RoutineId, Statement, Truth, Unary, Value};
use plan::{Plan, Settings};
use recursion::Recursion;
pub(super) use sets::operands;
use worklist::Shared;

pub(super) fn run(program: &mut Program) {
    let mut plans = HashMap::new();
    for id in program.routine_ids() {
        if matches!(program[id].body, Body::Function(_)) && super::is_optimisable(&program[id]) {
            plans.extend(plan_recursion(program, id).map(|plan| (id, plan)));
        }
    }
    share_loops(program);

    let mut entries = HashMap::new();
    let mut callers: Vec<RoutineId> = program.routine_ids().rev().collect();
    while let Some(caller) = callers.pop() {
        let mut body = program.routines[caller.0 as usize].take_body();
        NodeMut::Body(&mut body).rewrite(&mut |node| {
            if let NodeMut::Value(Value::Call(function, arguments)) = node
                && *function != caller
                && let Some(plan) = plans.get(function)
                && let Some(settings) = plan.settings(arguments)
            {
                *function = *entries.entry((*function, settings)).or_insert_with_key(|(id, settings)| {
                    let (step, entry) = add_entry(program, plan, *id, settings);
                    callers.push(step);
                    entry
                });
            }
        });
        program.routines[caller.0 as usize].body = body;
    }
}

fn share_loops(program: &mut Program) {
    let mut unordered = HashMap::new();
    for id in program.routine_ids() {
        let has_loop = |node| matches!(node, Node::Statement(Statement::Repeat(repeat)) if repeat.counter.is_none());
        if !Node::Body(&program[id].body).any(&has_loop) || !super::is_optimisable(&program[id]) {
            continue;
        }
        match worklist::shared(program, &program[id].clone()) {
            Some(Shared::Search(search)) => program.routines[id.0 as usize] = search,
            Some(Shared::Set(set)) => {
                unordered.insert(id, program.add_routine(set));
                iteration::share(program, id);
            }
            None => _ = iteration::share(program, id),
        }
    }
    if unordered.is_empty() {
        return;
    }
    for routine in &mut program.routines {
        NodeMut::Body(&mut routine.body).rewrite(&mut |node| {
            if let Some(Value::Call(function, _)) = read_in_any_order(node) {
                *function = unordered.get(function).copied().unwrap_or(*function);
            }
        });
    }
}

/// The aggregate that the node reads, if the order of its items makes no difference there.
fn read_in_any_order(node: NodeMut<'_>) -> Option<&mut Value> {
    let read = match node {
        NodeMut::Value(Value::Count(query)) => &mut query.source,
        NodeMut::Value(Value::Unary(Unary::SizeOf, read))
        | NodeMut::Truth(Truth::Relation(Relation::Contains, read, _)) => read,
        NodeMut::Truth(Truth::IsEmpty(read)) => read,
        _ => return None,
    };
    Some(if let Value::Shown(_, shown) = read { shown } else { read })
}

fn plan_recursion(program: &Program, id: RoutineId) -> Option<Plan> {
    let inlined = helper::inlined(program, id);
    let function = inlined.as_ref().unwrap_or(&program[id]);
    let Body::Function(body) = &function.body else { return None };
    // A function that carries nothing has its results remembered anyway, at less cost.
    let carries = |recursion: &Recursion| recursion.carried.seen.or(recursion.carried.total).is_some();
    Recursion::readings(id, function).into_iter().find_map(|recursion| {
        let may_give_value = carries(&recursion) || inlined.is_some();
        Plan::new(program, function.clone(), recursion, body.clone(), may_give_value)
    })
}

/// Adds the step, and the function that tries the shared walk first.
fn add_entry(program: &mut Program, plan: &Plan, original: RoutineId, settings: &Settings) -> (RoutineId, RoutineId) {
    let step = plan.add_step(program, settings);
    let mut function = plan.function.clone();
    let parameters: Vec<LocalId> = function.parameter_ids().collect();
    let as_written = Value::Call(original, parameters.iter().copied().map(Value::Local).collect());
    let mut body = plan.short_cut(step, Value::Local(plan.recursion.node), &mut function);
    body.push(Statement::Return(as_written));
    let entry = locals::outline(&function, "shared", &parameters, body);
    (step, program.add_routine(Routine { result: function.result, ..entry }))
}

/// The short cut of a function that this pass made: the value that it tries first.
pub(super) fn short_cut(function: &Routine) -> Option<&Value> {
    let Body::Function(body) = &function.body else { return None };
    let [Statement::Let(_, first), Statement::If(..), Statement::Return(_)] = &body[..] else { return None };
    (!function.is_declared).then_some(first)
}
