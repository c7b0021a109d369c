//! Passes from program to program, which both back ends get.
//!
//! A pass matches the structure of a program, never a name. It keeps each outcome as it is, UNKNOWN and not evaluated
//! included, except that a check that would pass a limit may now finish.

mod batches;
mod bindings;
mod emptiness;
mod facts;
mod first_match;
mod gather;
mod guards;
mod hoist;
mod join;
mod locals;
mod loops;
mod naming;
mod nested_join;
mod procedures;
mod prologue;
mod remember;
mod settle;
mod sizes;
#[cfg(test)]
mod tests;
mod walks;

use crate::program::visit::Node;
use crate::program::{Program, Routine, Statement, Value};

/// Some passes take time in the square of a routine's size, so a larger one is left as it is.
const MAX_NODES: usize = 5_000;

type Pass = fn(&mut Program);

/// In order. The first four give the later ones one form to match, whatever the schema's wording.
const PASSES: [(&str, Pass); 15] = [
    ("procedures", procedures::run),
    ("emptiness", emptiness::run),
    ("bindings", bindings::run),
    ("loops", loops::run),
    ("walks", walks::run),
    ("gather", gather::run),
    ("join", join::run),
    ("batches", batches::run),
    ("prologue", prologue::run),
    ("settle", settle::run),
    ("sizes", sizes::run),
    ("remember", remember::run),
    ("hoist", hoist::run),
    ("naming", naming::run),
    ("locals", locals::run),
];

pub(crate) fn optimise(program: &mut Program) {
    for (_, pass) in PASSES {
        pass(program);
    }
}

/// Whether the passes can reason about a routine.
fn is_optimisable(routine: &Routine) -> bool {
    let mut nodes = 0;
    let mut has_places = false;
    Node::Body(&routine.body).walk(&mut |node| {
        nodes += 1;
        has_places |= uses_place(node);
    });
    nodes <= MAX_NODES && !has_places
}

/// Whether the node uses a variable that another routine can reach, and that so may change at any call.
fn uses_place(node: Node<'_>) -> bool {
    matches!(
        node,
        Node::Value(Value::NewVariable(..) | Value::Place(..) | Value::Read { .. })
            | Node::Statement(Statement::Store(..) | Statement::Call(..))
    )
}

/// Lets `change` rewrite each routine that there is now. It may add others to the program.
fn each_routine(program: &mut Program, mut change: impl FnMut(&mut Program, &mut Routine)) {
    for position in 0..program.routines.len() {
        let listed = &mut program.routines[position];
        if is_optimisable(listed) {
            let body = listed.take_body();
            let mut routine = Routine { body, ..listed.clone() };
            change(program, &mut routine);
            program.routines[position] = routine;
        }
    }
}
