//! Walks that unite what their recursive calls give.

use super::recursion::Recursion;
use crate::optimise::facts::unconverted;
use crate::optimise::locals::{self, Locals};
use crate::program::visit::Node;
use crate::program::{Binary, Statement, Unary, Value};

/// The operands of a union, from left to right. Any other value is its own only operand.
///
/// An operand that is added as one item is marked `true`.
pub(in crate::optimise) fn operands(value: &Value) -> Vec<(&Value, bool)> {
    match value {
        Value::Unary(Unary::Convert(_), inner) => operands(inner),
        Value::Binary(Binary::Add | Binary::AddEach | Binary::AddEachItem, left, right) => {
            [operands(left), operands(right)].concat()
        }
        Value::Binary(Binary::AddItem, left, item) => [operands(left), vec![(&**item, true)]].concat(),
        Value::Binary(Binary::PrependItem, item, right) => [vec![(&**item, true)], operands(right)].concat(),
        _ => vec![(value, false)],
    }
}

/// Whether one of the sets is an operand of the union.
pub(super) fn extends(union: &Value, sets: &Locals) -> bool {
    operands(union).iter().any(|(operand, _)| matches!(operand, Value::Local(local) if sets.contains(local)))
}

/// The item of `x` or of `[x]`.
pub(super) fn lone(operand: &Value) -> &Value {
    match unconverted(operand) {
        Value::List(items) if let [only] = &items[..] => unconverted(only),
        other => other,
    }
}

/// `first`, and each local that gets a value of which `is_source` says so, given the locals that were found before.
pub(super) fn spread(block: Node<'_>, first: Locals, is_source: impl Fn(&Value, &Locals) -> bool) -> Locals {
    let definitions = locals::definitions(block);
    let mut reached = first;
    while let Some((local, _)) =
        definitions.iter().find(|(local, value)| !reached.contains(local) && is_source(value, &reached))
    {
        reached.insert(*local);
    }
    reached
}

/// Whether an operand of a union is the result of a recursive call, or a local that holds such results.
pub(super) fn is_result(recursion: &Recursion, holders: &Locals, operand: &Value) -> bool {
    recursion.next(operand).is_some() || matches!(operand, Value::Local(local) if holders.contains(local))
}

/// The locals that hold results of recursive calls.
pub(super) fn holders(recursion: &Recursion, body: Node<'_>) -> Locals {
    spread(body, Locals::new(), |value, holders| {
        operands(value).into_iter().any(|(operand, _)| is_result(recursion, holders, operand))
    })
}

/// Whether the results of recursive calls are only ever united with others and returned.
///
/// Then no decision depends on them, and the step can run with a mark in the place of each.
pub(super) fn unites_results(recursion: &Recursion, body: &Vec<Statement>) -> bool {
    let body = Node::Block(body);
    let holders = holders(recursion, body);
    let mut united = 0;
    body.walk(&mut |node| {
        let value = match node {
            Node::Statement(Statement::Let(_, value) | Statement::Return(value)) => value,
            Node::Statement(Statement::Assign(_, path, value)) if path.is_empty() => value,
            _ => return,
        };
        let results = operands(value).into_iter().filter(|&(operand, _)| is_result(recursion, &holders, operand));
        united += results.filter(|&(_, is_item)| !is_item).count();
    });
    united == recursion.count_calls(body) + locals::count_reads(body, &holders)
}
