//! Walks that hand one visited set from each call to the next, and return it.
//!
//! ```text
//! IF NOT (next IN seen) THEN seen := walk(next, seen + next); END_IF;
//! ```
//!
//! Such a test also finds the instances that earlier calls have finished, which the step knows nothing of. That makes
//! no difference if all that it skips is to go there again: the set has whatever that would add.

use super::recursion::Recursion;
use super::sets::lone;
use super::totals::additions;
use crate::optimise::locals::{self, Locals};
use crate::program::visit::Node;
use crate::program::{LocalId, Relation, Statement, Test, Truth, Value};

pub(super) fn only_skips_finished(recursion: &Recursion, seen: LocalId, body: &[Statement]) -> bool {
    let threading = Threading { recursion, seen, node: Value::Local(recursion.node) };
    match body {
        [Statement::If(test, guarded, otherwise), last]
            if threading.sought(test, false) == Some(&threading.node) && otherwise.is_empty() =>
        {
            threading.is_return(last) && threading.fits(guarded)
        }
        _ => threading.fits(body),
    }
}

struct Threading<'t> {
    recursion: &'t Recursion,
    seen: LocalId,
    node: Value,
}

impl Threading<'_> {
    fn reads(&self, node: Node<'_>) -> usize {
        locals::count_reads(node, &Locals::from([self.seen]))
    }

    /// The `x` of a test that asks whether `x IN seen` is `wanted`.
    fn sought<'s>(&self, test: &'s Test, wanted: bool) -> Option<&'s Value> {
        let Test::Is(Truth::Relation(Relation::Contains, set, sought), is) = test else { return None };
        (*is == wanted && **set == Value::Local(self.seen)).then(|| lone(sought))
    }

    /// The `x` that must not have been seen for the test to hold.
    fn unseen<'s>(&self, test: &'s Test) -> Option<&'s Value> {
        let terms = if let Test::All(terms) = test { &terms[..] } else { std::slice::from_ref(test) };
        self.sought(terms.last()?, false).filter(|_| self.reads(Node::Test(test)) == 1)
    }

    fn is_return(&self, statement: &Statement) -> bool {
        *statement == Statement::Return(Value::Local(self.seen))
    }

    fn fits(&self, block: &[Statement]) -> bool {
        block.iter().enumerate().all(|(position, statement)| match statement {
            Statement::If(test, then, otherwise) if self.reads(Node::Test(test)) > 0 => {
                let skips = match (self.sought(test, true), &then[..]) {
                    (Some(sought), [Statement::Skip]) => self.only_visits(sought, &block[position + 1..]),
                    (Some(sought), [only]) => *sought == self.node && self.is_return(only),
                    _ => self.unseen(test).is_some_and(|next| self.only_visits(next, then)),
                };
                skips && otherwise.is_empty()
            }
            Statement::Assign(local, _, sum) if *local == self.seen => self.adds_only_explored(sum),
            Statement::Return(sum) => self.adds_only_explored(sum),
            // What a SKIP leaves out must be the rest of one block.
            Statement::If(..) | Statement::Case(..) | Statement::Block(_) if self.has_guarded_skip(statement) => false,
            _ => {
                let mut fits = true;
                Node::Statement(statement).children(&mut |child| {
                    fits &= if let Node::Block(inner) = child { self.fits(inner) } else { self.reads(child) == 0 };
                });
                fits
            }
        })
    }

    /// Whether a SKIP that depends on the set would leave this statement.
    fn has_guarded_skip(&self, statement: &Statement) -> bool {
        match statement {
            Statement::If(test, then, _) if self.reads(Node::Test(test)) > 0 => then[..] == [Statement::Skip],
            Statement::Repeat(_) | Statement::ForEach(..) => false,
            _ => {
                let mut has = false;
                Node::Statement(statement).children(&mut |child| {
                    has |= matches!(child, Node::Block(inner) if inner.iter().any(|it| self.has_guarded_skip(it)));
                });
                has
            }
        }
    }

    /// Whether the sum adds nothing but the walk's instance, calls, and the instances of those calls.
    fn adds_only_explored(&self, sum: &Value) -> bool {
        let Some(added) = additions(self.recursion, self.seen, sum) else { return false };
        let is_called = |item: &Value| added.iter().any(|(call, _)| self.recursion.next(call).map(lone) == Some(item));
        added.iter().all(|(it, _)| self.recursion.next(it).is_some() || *lone(it) == self.node || is_called(lone(it)))
    }

    /// Whether the block adds nothing but `next` and what a call on it adds.
    fn only_visits(&self, next: &Value, block: &[Statement]) -> bool {
        let [Statement::Assign(local, _, sum)] = block else { return false };
        let is_of_next = |operand: &Value| lone(self.recursion.next(operand).unwrap_or(operand)) == next;
        let added = additions(self.recursion, self.seen, sum).filter(|_| *local == self.seen);
        added.is_some_and(|added| added.iter().all(|(operand, _)| is_of_next(operand))) && self.adds_only_explored(sum)
    }
}
