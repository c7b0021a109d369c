//! Changes a set once after a loop, where each turn would copy it: to take items out, or to put others before its own.
//!
//! In the loop, `rest := rest - x` becomes `batch := batch + x`. After it, the whole batch is taken out of `rest`.

use super::facts::{converted_like, has_return, unconverted};
use super::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Binary, Holds, Kind, LocalId, Program, Routine, Statement, Storage, Test, Truth, Value};

pub(super) fn run(program: &mut Program) {
    super::each_routine(program, |_, routine| {
        let mut body = routine.take_body();
        NodeMut::Body(&mut body).rewrite(&mut |node| {
            if let NodeMut::Statement(statement @ (Statement::Repeat(_) | Statement::ForEach(..))) = node {
                let node = Node::Statement(statement);
                for set in &locals::assigned(node) - &locals::bound(node) {
                    postpone(routine, set, statement);
                }
            }
        });
        routine.body = body;
    });
}

/// For an assignment that copies the set: its operand, and the same change by a whole batch, with `?` in place of that.
fn as_change(set: LocalId, statement: &Statement) -> Option<(&Value, Value)> {
    let Statement::Assign(local, path, value) = statement else { return None };
    let own = Value::Local(set);
    let (operand, for_each) = match unconverted(value) {
        Value::Binary(Binary::Subtract, left, right) if **left == own => (right, Binary::SubtractEach),
        Value::Binary(Binary::Add, left, right) if **right == own => (left, Binary::PrependEach),
        _ => return None,
    };
    (*local == set && path.is_empty())
        .then(|| (&**operand, converted_like(value, own.binary(for_each, Value::Indeterminate))))
}

fn postpone(routine: &mut Routine, set: LocalId, the_loop: &mut Statement) -> Option<()> {
    let node = Node::Statement(the_loop);
    let mut changes = Vec::new();
    node.walk(&mut |node| {
        if let Node::Statement(statement @ Statement::Assign(local, ..)) = node
            && *local == set
        {
            changes.push(as_change(set, statement).map(|(_, apply)| apply));
        }
    });
    let mut apply = changes.first()?.clone()?;
    let are_alike = changes.iter().all(|change| change.as_ref() == Some(&apply));
    let has_other_reads = locals::count_reads(node, &Locals::from([set])) > changes.len();
    // A RETURN would skip any fault of the postponed change.
    if !are_alike || has_other_reads || has_return(node) || routine.local(set).holds != Holds::Aggregate(Kind::Set) {
        return None;
    }

    let batch = routine.add_local("batch", Storage::Mutable, Holds::Aggregate(Kind::Untyped));
    NodeMut::Statement(the_loop).rewrite(&mut |node| {
        if let NodeMut::Statement(statement) = node
            && let Some((operand, _)) = as_change(set, statement)
        {
            *statement =
                Statement::Assign(batch, Vec::new(), Value::Local(batch).binary(Binary::AddItem, operand.clone()));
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
