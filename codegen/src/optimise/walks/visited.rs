//! The set of visited instances that a walk carries.
//!
//! Without a cycle, nothing that an earlier call put into it is ever found there. The step can then run without knowing
//! the path, as long as the runtime hears enough to tell whether there is a cycle.

use super::finished;
use super::recursion::Recursion;
use super::sets::{self, extends, lone, operands};
use crate::optimise::facts::unconverted;
use crate::optimise::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Binary, Holds, LocalId, Relation, Routine, Statement, Truth, Unary, Value, Visited};

/// Has the step tell the runtime what it does with its visited set. Gives nothing if the set has any other use than
/// to grow, to be searched and to be passed on.
pub(super) fn prepare(function: &Routine, recursion: &Recursion, step: &mut Vec<Statement>) -> Option<Visited> {
    let Some(seen) = recursion.carried.seen else { return Some(Visited::Others) };
    let sets = sets::spread(Node::Block(step), Locals::from([seen]), extends);
    let mut along_path = step.clone();
    let is_on_instances = !matches!(function.local(recursion.node).holds, Holds::Aggregate(_));
    if is_on_instances && let Some(visited) = prepare_path(recursion, seen, &sets, &mut along_path) {
        *step = along_path;
        return Some(visited);
    }
    prepare_others(recursion, seen, &sets, step)
}

/// Whether this is `x - set` in a prepared step.
pub(super) fn is_subtraction(node: Node<'_>) -> bool {
    let Node::Value(Value::Binary(Binary::Subtract, sought, _)) = node else { return false };
    matches!(**sought, Value::Unary(Unary::Sought | Unary::Tested, _))
}

/// The set and what is looked for in it, for `x IN set` and for `x - set`.
fn as_search<'n>(node: NodeMut<'n>) -> Option<(&'n mut Value, &'n mut Value)> {
    match node {
        NodeMut::Truth(Truth::Relation(Relation::Contains, set, sought))
        | NodeMut::Value(Value::Binary(Binary::Subtract, sought, set)) => Some((set, sought)),
        _ => None,
    }
}

fn prepare_others(recursion: &Recursion, seen: LocalId, sets: &Locals, step: &mut Vec<Statement>) -> Option<Visited> {
    let for_all = |added: Value| added.unary(Unary::Mark);
    let mut known_reads = 0;
    NodeMut::Block(step).rewrite(&mut |node| match node {
        NodeMut::Statement(Statement::Let(local, value)) if sets.contains(local) => {
            known_reads += mark(sets, value, &for_all)
        }
        NodeMut::Statement(Statement::Assign(local, path, value)) if sets.contains(local) && path.is_empty() => {
            known_reads += mark(sets, value, &for_all);
        }
        NodeMut::Value(call) if let Some(next) = recursion.next(call).cloned() => {
            let mut position = 0;
            NodeMut::Value(call).children(&mut |argument| {
                if let (NodeMut::Value(argument), true) = (argument, Some(position) == recursion.position(seen)) {
                    known_reads += mark(sets, argument, &|added| added.binary(Binary::MarkFor, next.clone()));
                }
                position += 1;
            });
        }
        node => {
            if let Some((Value::Local(set), sought)) = as_search(node)
                && sets.contains(set)
            {
                known_reads += 1;
                *sought = sought.clone().unary(Unary::Tested);
            }
        }
    });
    (known_reads == locals::count_reads(Node::Block(step), sets)).then_some(Visited::Others)
}

/// Marks what a union adds to the visited sets, and gives how many of those it reads.
fn mark(sets: &Locals, union: &mut Value, marked: &dyn Fn(Value) -> Value) -> usize {
    match union {
        Value::Local(local) if sets.contains(local) => 1,
        Value::Unary(Unary::Convert(_), inner) => mark(sets, inner, marked),
        Value::Binary(Binary::Add | Binary::AddItem, left, right) if extends(left, sets) => {
            **right = marked((**right).clone());
            mark(sets, left, marked)
        }
        other => {
            *other = marked(other.clone());
            0
        }
    }
}

fn prepare_path(recursion: &Recursion, seen: LocalId, sets: &Locals, step: &mut Vec<Statement>) -> Option<Visited> {
    finished::forget(recursion, sets, step);

    let mut known_reads = 0;
    for (_, value) in locals::definitions(Node::Block(step)).into_iter().filter(|(local, _)| sets.contains(local)) {
        known_reads += path_reads(recursion, sets, value, None)?.0;
    }
    let mut calls = Vec::new();
    Node::Block(step).walk(&mut |node| {
        if let Node::Value(value) = node {
            calls.extend(recursion.argument(value, seen).zip(recursion.next(value)));
        }
    });
    let mut adds_ahead = None;
    for (passed, next) in calls {
        let (reads, has_next) = path_reads(recursion, sets, passed, Some(unconverted(next)))?;
        known_reads += reads;
        if *adds_ahead.get_or_insert(has_next) != has_next {
            return None;
        }
    }
    NodeMut::Block(step).rewrite(&mut |node| {
        if let Some((set, sought)) = as_search(node)
            && let Some((reads, _)) = path_reads(recursion, sets, set, None)
        {
            known_reads += reads;
            *sought = sought.clone().unary(Unary::Sought);
        }
    });
    let visited = if adds_ahead? { Visited::CallersAndSelf } else { Visited::Callers };
    (known_reads == locals::count_reads(Node::Block(step), sets)).then_some(visited)
}

/// For a union of visited sets, the walk's instance and `next`: how many of those sets it reads, and whether it has `next`.
fn path_reads(recursion: &Recursion, sets: &Locals, value: &Value, next: Option<&Value>) -> Option<(usize, bool)> {
    let mut reads = 0;
    let mut has_next = false;
    for (operand, is_item) in operands(value) {
        match operand {
            Value::Local(local) if sets.contains(local) && !is_item => reads += 1,
            _ if *lone(operand) == Value::Local(recursion.node) => {}
            _ if Some(lone(operand)) == next => has_next = true,
            _ => return None,
        }
    }
    (reads > 0).then_some((reads, has_next))
}
