//! Where locals are read, bound and assigned. As a pass, it drops those that nothing mentions any more.

use std::collections::BTreeSet;

use crate::program::visit::{Node, NodeMut};
use crate::program::{Body, Holds, LocalId, Program, Routine, Statement, Storage, Value};

pub(super) type Locals = BTreeSet<LocalId>;

pub(super) fn run(program: &mut Program) {
    super::each_routine(program, |_, routine| {
        let parameters: Vec<LocalId> = routine.parameter_ids().collect();
        renumber(routine, &parameters);
    });
}

fn read_by(node: Node<'_>) -> Option<LocalId> {
    match node {
        Node::Value(Value::Local(local) | Value::Peek(local) | Value::Once(local, _)) => Some(*local),
        // The rest of the variable stays as it was.
        Node::Statement(Statement::Assign(local, path, _)) if !path.is_empty() => Some(*local),
        _ => None,
    }
}

fn bound_by(node: Node<'_>) -> Option<LocalId> {
    match node {
        Node::Value(Value::Query(query) | Value::Count(query)) => Some(query.variable),
        Node::Statement(Statement::Let(local, _) | Statement::ForEach(local, ..)) => Some(*local),
        Node::Statement(Statement::Repeat(repeat)) => repeat.counter.as_ref().map(|counter| counter.variable),
        _ => None,
    }
}

fn assigned_by(node: Node<'_>) -> Option<LocalId> {
    if let Node::Statement(Statement::Assign(local, ..)) = node { Some(*local) } else { None }
}

fn collect(node: Node<'_>, mention: fn(Node<'_>) -> Option<LocalId>) -> Locals {
    let mut locals = Locals::new();
    node.walk(&mut |node| locals.extend(mention(node)));
    locals
}

pub(super) fn read(node: Node<'_>) -> Locals {
    collect(node, read_by)
}

pub(super) fn bound(node: Node<'_>) -> Locals {
    collect(node, bound_by)
}

pub(super) fn assigned(node: Node<'_>) -> Locals {
    collect(node, assigned_by)
}

/// Those that are read in the node and bound outside it.
pub(super) fn free(node: Node<'_>) -> Locals {
    &read(node) - &bound(node)
}

/// The locals that are given a value, each with that value.
pub(super) fn definitions(block: Node<'_>) -> Vec<(LocalId, &Value)> {
    let mut found = Vec::new();
    block.walk(&mut |node| match node {
        Node::Statement(Statement::Let(local, value)) => found.push((*local, value)),
        Node::Statement(Statement::Assign(local, path, value)) if path.is_empty() => found.push((*local, value)),
        _ => {}
    });
    found
}

/// For a loop or a QUERY, the locals that may differ from one turn to the next.
pub(super) fn varying_in(node: Node<'_>) -> Option<Locals> {
    let is_loop = matches!(
        node,
        Node::Value(Value::Query(_) | Value::Count(_)) | Node::Statement(Statement::Repeat(_) | Statement::ForEach(..))
    );
    is_loop.then(|| &bound(node) | &assigned(node))
}

/// How often any of the locals is read.
pub(super) fn count_reads(node: Node<'_>, locals: &Locals) -> usize {
    node.count(&|node| read_by(node).is_some_and(|local| locals.contains(&local)))
}

pub(super) fn reads_any(value: &Value, locals: &Locals) -> bool {
    count_reads(Node::Value(value), locals) > 0
}

/// Calls `change` on each mention of a local.
pub(super) fn rename(node: NodeMut<'_>, change: &mut dyn FnMut(&mut LocalId)) {
    node.rewrite(&mut |node| match node {
        NodeMut::Value(Value::Local(local) | Value::Peek(local) | Value::Once(local, _)) => change(local),
        NodeMut::Value(Value::Query(query) | Value::Count(query)) => change(&mut query.variable),
        NodeMut::Statement(Statement::Let(local, _) | Statement::Assign(local, ..) | Statement::ForEach(local, ..)) => {
            change(local);
        }
        NodeMut::Statement(Statement::Repeat(repeat)) => {
            if let Some(counter) = &mut repeat.counter {
                change(&mut counter.variable);
            }
        }
        _ => {}
    });
}

/// Puts `new` in the place of each value that equals `old`.
pub(super) fn replace(node: NodeMut<'_>, old: &Value, new: &Value) {
    node.rewrite(&mut |node| {
        if let NodeMut::Value(value) = node
            && value == old
        {
            *value = new.clone();
        }
    });
}

/// A new function made of statements from `source`, with these of its locals as parameters. `job` ends its name.
pub(super) fn outline(source: &Routine, job: &str, parameters: &[LocalId], body: Vec<Statement>) -> Routine {
    let mut routine = Routine {
        name: format!("{} {job}", source.name),
        is_declared: false,
        locals: source.locals.clone(),
        parameters: 0,
        result: Holds::Other,
        body: Body::Function(body),
    };
    renumber(&mut routine, parameters);
    routine
}

/// Makes these the parameters, keeps only the locals that are mentioned, and settles which are assigned.
fn renumber(routine: &mut Routine, parameters: &[LocalId]) {
    let body = Node::Body(&routine.body);
    let assigned = assigned(body);
    let others = bound(body).into_iter().filter(|local| !parameters.contains(local));
    let kept: Vec<LocalId> = parameters.iter().copied().chain(others).collect();
    debug_assert!(
        (&read(body) | &assigned).iter().all(|local| kept.contains(local)),
        "{} has an unbound local",
        routine.name
    );
    let mut new_ids = vec![LocalId(0); routine.locals.len()];
    let mut locals = Vec::new();
    for (&old, new) in kept.iter().zip(0..) {
        new_ids[old.0 as usize] = LocalId(new);
        let mut local = routine.local(old).clone();
        if local.storage != Storage::InPlace {
            local.storage = if assigned.contains(&old) { Storage::Mutable } else { Storage::Fixed };
        }
        locals.push(local);
    }
    rename(NodeMut::Body(&mut routine.body), &mut |local| *local = new_ids[local.0 as usize]);
    routine.locals = locals;
    routine.parameters = parameters.len();
}
