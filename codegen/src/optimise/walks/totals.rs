//! Walks that are given what has been found so far, add to it, and return it.
//!
//! The result of such a call is what it was given plus what it adds, so the step need only compute the second.
//! `RETURN (above(p.parent, total + p))` becomes `RETURN (added + p + above(p.parent))`, where `added` starts empty.

use super::recursion::Recursion;
use super::sets::lone;
use super::threading;
use crate::optimise::facts::{holds_only_instances, is_plain_set_of_instances, unconverted};
use crate::optimise::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Binary, Holds, LocalId, Program, Routine, Statement, Storage, Ty, Unary, Value};

/// Has the step return only what it adds. Says whether the walk is threaded, as `threading` describes.
pub(super) fn rewrite(
    program: &Program,
    function: &mut Routine,
    recursion: &Recursion,
    total: LocalId,
    step: &mut Vec<Statement>,
) -> Option<bool> {
    let holds = function.local(total).holds;
    let added = function.add_local("added", Storage::Mutable, holds);
    let totals = Totals { program, recursion, total, added, is_set: holds != Holds::Other };
    totals.drop_copy(step);
    totals.merge_additions(step);

    let is_searched = recursion.carried.seen == Some(total);
    let tail_calls =
        |node| if let Node::Statement(Statement::Return(value)) = node { recursion.next(value) } else { None };
    let goes_on_after_calls =
        Node::Block(step).count(&|node| tail_calls(node).is_some()) < recursion.count_calls(Node::Block(step));
    let is_threaded = is_searched && goes_on_after_calls;
    if is_threaded && !threading::only_skips_finished(recursion, total, step) {
        return None;
    }

    let nothing = if totals.is_set { Value::EmptySet } else { Value::Integer(0) };
    let mut rewritten = vec![Statement::Let(added, nothing)];
    rewritten.extend(totals.block(step)?);
    *step = rewritten;
    // A call's arguments are dropped with the call.
    let mut rest = step.clone();
    NodeMut::Block(&mut rest).rewrite(&mut |node| {
        if let NodeMut::Value(call) = node
            && let Some(next) = recursion.next(call)
        {
            let seen = recursion.carried.seen.and_then(|seen| recursion.argument(call, seen));
            *call = Value::List([next].into_iter().chain(seen).cloned().collect());
        }
    });
    (is_searched || !locals::read(Node::Block(&rest)).contains(&total)).then_some(is_threaded)
}

struct Totals<'t> {
    program: &'t Program,
    recursion: &'t Recursion,
    total: LocalId,
    /// What the step has added to it.
    added: LocalId,
    is_set: bool,
}

/// What a sum adds to the total, in order, each with the operation that adds it.
///
/// A recursive call stands for what it adds itself, after what its argument adds.
pub(super) fn additions<'v>(recursion: &Recursion, total: LocalId, sum: &'v Value) -> Option<Vec<(&'v Value, Binary)>> {
    let of_call = |call: &'v Value| {
        let passed = additions(recursion, total, recursion.argument(call, total)?)?;
        Some([passed, vec![(call, Binary::Add)]].concat())
    };
    match unconverted(sum) {
        Value::Local(local) => (*local == total).then(Vec::new),
        Value::Binary(
            operation @ (Binary::Add | Binary::AddItem | Binary::AddEach | Binary::AddEachItem),
            left,
            right,
        ) => {
            let last = match recursion.count_calls(Node::Value(right)) {
                0 => vec![(&**right, *operation)],
                _ => of_call(unconverted(right)).filter(|_| *operation == Binary::Add)?,
            };
            Some([additions(recursion, total, left)?, last].concat())
        }
        call => of_call(call),
    }
}

impl Totals<'_> {
    /// Lets a local that starts as the total, and then takes its place, be the total.
    fn drop_copy(&self, step: &mut [Statement]) {
        let reads_total = |statement: &Statement| locals::read(Node::Statement(statement)).contains(&self.total);
        let Some(last_read) = step.iter().rposition(reads_total) else { return };
        let Statement::Let(copy, value) = step[last_read].clone() else { return };
        let later = &mut step[last_read..];
        let is_assigned_later = later.iter().any(|it| locals::assigned(Node::Statement(it)).contains(&self.total));
        if is_assigned_later || additions(self.recursion, self.total, &value).is_none() {
            return;
        }
        later[0] = Statement::Assign(self.total, Vec::new(), value);
        for statement in later {
            locals::rename(NodeMut::Statement(statement), &mut |local| {
                if *local == copy {
                    *local = self.total;
                }
            });
        }
    }

    /// Turns `total := total + next; total := walk(next, total)` into `total := walk(next, total + next)`.
    fn merge_additions(&self, step: &mut Vec<Statement>) {
        let own = Locals::from([self.total]);
        NodeMut::Block(step).rewrite(&mut |node| {
            let NodeMut::Block(block) = node else { return };
            block.dedup_by(|second, first| {
                let (Some(sum), Some(call)) = (self.assigned(first), self.assigned(second)) else { return false };
                let is_mergeable = self.recursion.argument(call, self.total) == Some(&Value::Local(self.total))
                    && locals::count_reads(Node::Value(call), &own) == 1
                    && self.recursion.count_calls(Node::Value(sum)) == 0;
                if is_mergeable {
                    locals::replace(NodeMut::Statement(second), &Value::Local(self.total), sum);
                    *first = second.clone();
                }
                is_mergeable
            });
        });
    }

    fn assigned<'s>(&self, statement: &'s Statement) -> Option<&'s Value> {
        match statement {
            Statement::Assign(local, path, value) if *local == self.total && path.is_empty() => Some(value),
            _ => None,
        }
    }

    /// `added` with what the sum adds to the total.
    fn sum(&self, sum: &Value) -> Option<Value> {
        let leaves_type =
            |node| matches!(node, Node::Value(Value::Unary(Unary::Convert(ty), _)) if !self.is_plain(*ty));
        let additions = additions(self.recursion, self.total, sum).filter(|_| !Node::Value(sum).any(&leaves_type))?;
        // Adding a number twice is not the same as adding it once.
        let total_reads = locals::count_reads(Node::Value(sum), &Locals::from([self.total]));
        let add = |sum: Value, (operand, operation): (&Value, Binary)| sum.binary(operation, operand.clone());
        (self.is_set || total_reads == 1).then(|| additions.into_iter().fold(Value::Local(self.added), add))
    }

    /// Whether converting to the type leaves no name or bounds on the result.
    fn is_plain(&self, ty: Ty) -> bool {
        self.is_set && (is_plain_set_of_instances(self.program, ty) || holds_only_instances(self.program, ty))
    }

    fn block(&self, block: &[Statement]) -> Option<Vec<Statement>> {
        let mut rewritten = Vec::new();
        for statement in block {
            if let Some(sum) = self.assigned(statement) {
                rewritten.push(Statement::Assign(self.added, Vec::new(), self.sum(sum)?));
                rewritten.extend(self.visited_after(sum).map(|seen| Statement::Assign(self.total, Vec::new(), seen)));
            } else if let Statement::Return(result) = statement {
                // Any other result spoils the step's, so that the function runs as it was written.
                let has_calls = self.recursion.count_calls(Node::Value(result)) > 0;
                rewritten.push(Statement::Return(self.sum(result).or((!has_calls).then_some(Value::Indeterminate))?));
            } else {
                rewritten.push(self.within(statement)?);
            }
        }
        Some(rewritten)
    }

    /// Where the total is the visited set too: its value after the sum, less what a call adds, which is finished.
    fn visited_after(&self, sum: &Value) -> Option<Value> {
        if self.recursion.carried.seen != Some(self.total) {
            return None;
        }
        if self.recursion.count_calls(Node::Value(sum)) == 0 {
            return Some(sum.clone());
        }
        let node = Value::Local(self.recursion.node);
        let adds_node = additions(self.recursion, self.total, sum)?.iter().any(|(operand, _)| *lone(operand) == node);
        adds_node.then(|| Value::Local(self.total).binary(Binary::AddItem, node))
    }

    fn within(&self, statement: &Statement) -> Option<Statement> {
        let mut statement = statement.clone();
        let mut is_known = !matches!(statement, Statement::Assign(local, ..) if local == self.total);
        NodeMut::Statement(&mut statement).children(&mut |child| match child {
            NodeMut::Block(block) if let Some(rewritten) = self.block(block) => *block = rewritten,
            NodeMut::Block(_) => is_known = false,
            other => is_known &= self.recursion.count_calls(other.as_node()) == 0,
        });
        is_known.then_some(statement)
    }
}
