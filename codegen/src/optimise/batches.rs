//! Changes a set once after a loop, where each turn would copy it: to take items out, or to put others before its own.
//!
//! `REPEAT ..; rest := rest - x; END_REPEAT` becomes `REPEAT ..; batch := batch + x; END_REPEAT; rest := rest - batch`.

use super::facts::{converted_like, kind_of, unconverted};
use super::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Binary, Holds, Kind, LocalId, Program, Routine, Statement, Storage, Test, Truth, Value};

pub(super) fn run(program: &mut Program) {
    super::each_routine(program, |program, routine| {
        let mut body = routine.take_body();
        NodeMut::Body(&mut body).rewrite(&mut |node| {
            if let NodeMut::Statement(statement @ (Statement::Repeat(_) | Statement::ForEach(..))) = node {
                let node = Node::Statement(statement);
                for set in &locals::assigned(node) - &locals::bound(node) {
                    postpone(program, routine, set, statement);
                }
            }
        });
        routine.body = body;
    });
}

/// An assignment that copies the set.
struct Change<'s> {
    operand: &'s Value,
    /// Adds the operand to the batch.
    collect: Binary,
    /// What the assignment does with a whole batch, with `?` in place of that.
    apply: Value,
}

fn as_change<'s>(program: &Program, routine: &Routine, set: LocalId, statement: &'s Statement) -> Option<Change<'s>> {
    let Statement::Assign(local, path, value) = statement else { return None };
    let Value::Binary(operation, left, right) = unconverted(value) else { return None };
    let own = Value::Local(set);
    let (operand, collect, apply) = match operation {
        // A SET would turn the batch into one, and lose the repeats that an invalid set needs removed.
        Binary::Subtract if **left == own && kind_of(program, routine, right) != Some(Kind::Set) => {
            (right, Binary::Add, Binary::Subtract)
        }
        Binary::SubtractItem if **left == own => (right, Binary::AddItem, Binary::Subtract),
        Binary::Add if **right == own => (left, Binary::AddItem, Binary::PrependEach),
        _ => return None,
    };
    let apply = converted_like(value, own.binary(apply, Value::Indeterminate));
    (*local == set && path.is_empty()).then_some(Change { operand, collect, apply })
}

fn postpone(program: &Program, routine: &mut Routine, set: LocalId, the_loop: &mut Statement) -> Option<()> {
    let node = Node::Statement(the_loop);
    let mut changes = Vec::new();
    node.walk(&mut |node| {
        if let Node::Statement(statement @ Statement::Assign(local, ..)) = node
            && *local == set
        {
            changes.push(as_change(program, routine, set, statement).map(|change| change.apply));
        }
    });
    let mut apply = changes.first()?.clone()?;
    let are_alike = changes.iter().all(|change| change.as_ref() == Some(&apply));
    let has_other_reads = locals::count_reads(node, &Locals::from([set])) > changes.len();
    if !are_alike || has_other_reads || routine.local(set).holds != Holds::Aggregate(Kind::Set) {
        return None;
    }

    let batch = routine.add_local("batch", Storage::Mutable, Holds::Aggregate(Kind::Untyped));
    NodeMut::Statement(the_loop).rewrite(&mut |node| {
        if let NodeMut::Statement(statement) = node
            && let Some(Change { operand, collect, .. }) = as_change(program, routine, set, statement)
        {
            *statement = Statement::Assign(batch, Vec::new(), Value::Local(batch).binary(collect, operand.clone()));
        }
    });
    locals::replace(NodeMut::Value(&mut apply), &Value::Indeterminate, &Value::Local(batch));
    let has_any = Test::Is(Truth::IsEmpty(Value::Local(batch)), true).negated();
    *the_loop = Statement::Block(vec![
        Statement::Let(batch, Value::List(Vec::new())),
        the_loop.clone(),
        Statement::If(has_any, vec![Statement::Assign(set, Vec::new(), apply)], Vec::new()),
    ]);
    Some(())
}
