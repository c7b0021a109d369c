//! Drops the additions that keep a walk from going again where it has already been, as in
//!
//! ```text
//! IF NOT (next IN seen) THEN found := walk(next, seen); seen := seen + found; result := result + next + found; END_IF;
//! ```
//!
//! Going there again would only add instances that the result has. That holds for a walk of just this form: one loop,
//! whose one test guards its one call, and a result that only grows, by the instances that the walk comes to.

use super::recursion::Recursion;
use super::sets::{self, extends, lone, operands};
use crate::optimise::facts::unconverted;
use crate::optimise::locals::Locals;
use crate::program::visit::Node;
use crate::program::{LocalId, Relation, Statement, Test, Truth, Value};

/// `sets` are the locals that hold the visited set.
pub(super) fn forget(recursion: &Recursion, sets: &Locals, step: &mut Vec<Statement>) -> Option<()> {
    let holders = &sets::holders(recursion, Node::Block(step)) - sets;
    let calls = recursion.count_calls(Node::Block(step));
    let [before @ .., Statement::ForEach(next, _, body), Statement::Return(result)] = &mut step[..] else {
        return None;
    };
    let &Value::Local(result) = unconverted(result) else { return None };
    let [Statement::If(Test::Is(Truth::Relation(Relation::Contains, set, sought), false), guarded, otherwise)] =
        &mut body[..]
    else {
        return None;
    };
    let form = Form { recursion, sets, holders, next: Value::Local(*next), result };
    let is_guard = extends(set, sets) && form.is_next(sought) && otherwise.is_empty();
    if is_guard
        && calls == 1
        && form.goes_to_next(guarded)
        && form.starts_with_own(before)
        && form.keeps_results(guarded)?
    {
        let is_addition = |statement: &Statement| {
            matches!(statement, Statement::Assign(local, ..) if sets.contains(local))
                && recursion.count_calls(Node::Statement(statement)) == 0
        };
        guarded.retain(|statement| !is_addition(statement));
    }
    Some(())
}

struct Form<'f> {
    recursion: &'f Recursion,
    sets: &'f Locals,
    /// The other locals that hold results of the call.
    holders: Locals,
    next: Value,
    result: LocalId,
}

impl Form<'_> {
    fn is_next(&self, operand: &Value) -> bool {
        *lone(operand) == self.next
    }

    fn goes_to_next(&self, guarded: &Vec<Statement>) -> bool {
        let is_call = |call| self.recursion.next(call).is_some_and(|next| self.is_next(next));
        Node::Block(guarded).any(&|node| matches!(node, Node::Value(value) if is_call(value)))
    }

    /// Whether the result, and any that is returned before the loop, holds nothing but the walk's instance.
    fn starts_with_own(&self, before: &[Statement]) -> bool {
        let is_own = |operand: &Value| {
            *lone(operand) == Value::Local(self.recursion.node) || *operand == Value::List(Vec::new())
        };
        let has_other = |node| match node {
            Node::Statement(Statement::Let(local, _) | Statement::Assign(local, ..)) if *local != self.result => false,
            Node::Statement(Statement::Let(_, value) | Statement::Assign(_, _, value) | Statement::Return(value)) => {
                !operands(value).iter().all(|(operand, _)| is_own(operand))
            }
            _ => false,
        };
        !before.iter().any(|statement| Node::Statement(statement).any(&has_other))
    }

    /// Whether the call's result is added to the walk's. Nothing if the block does more than to call and to add.
    fn keeps_results(&self, guarded: &[Statement]) -> Option<bool> {
        let is_found =
            |operand: &Value| self.is_next(operand) || sets::is_result(self.recursion, &self.holders, operand);
        let mut keeps_results = false;
        for statement in guarded {
            match statement {
                Statement::Let(_, value) if self.recursion.next(unconverted(value)).is_some() => {}
                Statement::Assign(local, path, sum) if *local == self.result || self.sets.contains(local) => {
                    let mut added = operands(sum).into_iter().map(|(operand, _)| operand);
                    let grows = path.is_empty() && *added.next()? == Value::Local(*local);
                    if !grows || !added.clone().all(is_found) {
                        return None;
                    }
                    keeps_results |=
                        *local == self.result && added.any(|it| !self.is_next(it) && *it != Value::Local(self.result));
                }
                _ => return None,
            }
        }
        Some(keeps_results)
    }
}
