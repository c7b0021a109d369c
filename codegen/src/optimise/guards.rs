//! The tests that a QUERY or a loop's body depends on.

use super::{facts, locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Statement, Test, Value};

pub(super) fn terms(test: &Test) -> &[Test] {
    if let Test::All(terms) = test { terms } else { std::slice::from_ref(test) }
}

/// The tests without which a loop's body does nothing, as far as the body changes nothing that they read.
///
/// For `b := items[j]; IF i <> j THEN IF a.key = b.key ..` those are `i <> j` and `a.key = items[j].key`.
pub(super) fn guards(body: &Vec<Statement>) -> Vec<Test> {
    let assigned = locals::assigned(Node::Block(body));
    let mut guards = all_guards(body);
    let steady = guards.iter().take_while(|guard| locals::free(Node::Test(guard)).is_disjoint(&assigned)).count();
    guards.truncate(steady);
    guards
}

fn all_guards(block: &[Statement]) -> Vec<Test> {
    match block {
        [Statement::If(test, then, otherwise)] if otherwise.is_empty() => [terms(test), &all_guards(then)].concat(),
        [Statement::Let(local, value), rest @ ..] if facts::is_path(facts::unconverted(value)) => {
            let mut guards = all_guards(rest);
            for guard in &mut guards {
                locals::replace(NodeMut::Test(guard), &Value::Local(*local), value);
            }
            // It decides nothing, but reading it may fault.
            let is_read = Test::Any(vec![Test::Exists(value.clone()), Test::Literal(true)]);
            [vec![is_read], guards].concat()
        }
        _ => Vec::new(),
    }
}
