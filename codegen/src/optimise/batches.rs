//! Takes items out of a set once after a loop, in place of copying the set at each turn.
//!
//! `REPEAT ..; rest := rest - x; END_REPEAT` becomes `REPEAT ..; removed := removed + x; END_REPEAT; rest := rest - removed`.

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

/// For `set := set - x`: all of the new value, the addition that matches the subtraction, and `x`.
fn as_removal(set: LocalId, statement: &Statement) -> Option<(&Value, Binary, &Value)> {
    let Statement::Assign(local, path, value) = statement else { return None };
    let Value::Binary(operation, from, removed) = unconverted(value) else { return None };
    let addition = match operation {
        Binary::Subtract => Binary::Add,
        Binary::SubtractItem => Binary::AddItem,
        _ => return None,
    };
    (*local == set && path.is_empty() && **from == Value::Local(set)).then_some((value, addition, removed))
}

fn postpone(program: &Program, routine: &mut Routine, set: LocalId, the_loop: &mut Statement) -> Option<()> {
    let node = Node::Statement(the_loop);
    let mut removals = Vec::new();
    node.walk(&mut |node| {
        if let Node::Statement(statement) = node {
            // A SET would turn the list into one, and lose the repeats that an invalid set needs removed.
            let removal =
                as_removal(set, statement).filter(|(.., item)| kind_of(program, routine, item) != Some(Kind::Set));
            removals.extend(removal.map(|(value, ..)| value));
        }
    });
    let assignments =
        node.count(&|node| matches!(node, Node::Statement(Statement::Assign(local, ..)) if *local == set));
    let only_removes = removals.len() == assignments && assignments == locals::count_reads(node, &Locals::from([set]));
    let conversions = |value: &Value| converted_like(value, Value::Indeterminate);
    let first = removals.first().map(|&first| conversions(first))?;
    let are_converted_alike = removals.iter().all(|value| conversions(value) == first);
    if !only_removes || !are_converted_alike || routine.local(set).holds != Holds::Aggregate(Kind::Set) {
        return None;
    }

    let removed = routine.add_local("removed", Storage::Mutable, Holds::Aggregate(Kind::Untyped));
    NodeMut::Statement(the_loop).rewrite(&mut |node| {
        if let NodeMut::Statement(statement) = node
            && let Some((_, addition, item)) = as_removal(set, statement)
        {
            *statement = Statement::Assign(removed, Vec::new(), Value::Local(removed).binary(addition, item.clone()));
        }
    });
    let rest = converted_like(&first, Value::Local(set).binary(Binary::Subtract, Value::Local(removed)));
    let has_any = Test::Is(Truth::IsEmpty(Value::Local(removed)), true).negated();
    *the_loop = Statement::Block(vec![
        Statement::Let(removed, Value::List(Vec::new())),
        the_loop.clone(),
        Statement::If(has_any, vec![Statement::Assign(set, Vec::new(), rest)], Vec::new()),
    ]);
    Some(())
}
