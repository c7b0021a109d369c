//! Ends a QUERY at its first match, if all that is asked is whether it has one.
//!
//! The items after that one could still fault, and the rule would then not be evaluated. So this is done only for a
//! source that is searched again and again, and is once found to have nothing that the condition could fault on.

use super::emptiness::compared_with_zero;
use super::facts::{belongs_to_step, unshown};
use super::guards::terms;
use super::join::{Match, sort_sides};
use super::locals;
use crate::program::visit::{Node, NodeMut};
use crate::program::{Holds, Join, LocalId, Program, Query, Relation, Routine, Statement, Storage, Test, Truth, Value};

/// The comparison of a count with zero, with a count that stops at one where it can.
pub(super) fn rewrite(
    program: &mut Program,
    routine: &mut Routine,
    truth: &mut Truth,
    is_searched_again: &dyn Fn(&Value) -> bool,
) -> Option<()> {
    let whole @ Value::Count(query) = unshown(compared_with_zero(truth)?.0) else { return None };
    let is_plain_source =
        matches!(query.source, Value::Extent(_) | Value::Local(_)) && is_searched_again(&query.source);
    if !is_plain_source || belongs_to_step(Node::Test(&query.condition)) {
        return None;
    }
    let join = operands(program, routine, query)?;

    let count = routine.add_local("count", Storage::Mutable, Holds::Other);
    let found = vec![Statement::Assign(count, Vec::new(), Value::Integer(1)), Statement::Escape];
    let matches = Test::All(vec![Test::Exists(Value::Local(query.variable)), query.condition.clone()]);
    let search =
        Statement::ForEach(query.variable, query.source.clone(), vec![Statement::If(matches, found, Vec::new())]);
    let as_written = Statement::Assign(count, Vec::new(), whole.clone());
    let choice = Statement::If(Test::Exists(Value::Numeric(Box::new(join))), vec![search], vec![as_written]);
    let counted = Value::Local(count).after(vec![Statement::Let(count, Value::Integer(0)), choice]);
    let whole = whole.clone();
    locals::replace(NodeMut::Truth(truth), &whole, &counted);
    Some(())
}

/// For a condition that compares numbers of the item with other numbers: both sides of each such comparison.
fn operands(program: &mut Program, routine: &Routine, query: &Query) -> Option<Join> {
    let mut of_item = Vec::new();
    let mut of_others = Vec::new();
    for term in terms(&query.condition) {
        let Match { own, other, .. } = sides(term, query.variable)?;
        of_item.push(own);
        of_others.push(other);
    }
    let probe = Value::List(of_others);
    if locals::free(Node::Value(&probe)).is_empty() {
        return None;
    }
    let keys = locals::outline(routine, "numbers", &[query.variable], vec![Statement::Return(Value::List(of_item))]);
    Some(Join { source: query.source.clone(), keys: program.add_routine(keys), probe, by_value: true })
}

fn sides(term: &Test, variable: LocalId) -> Option<Match> {
    use Relation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
    let Test::Is(Truth::Relation(Equal | Less | LessOrEqual | Greater | GreaterOrEqual, left, right), _) = term else {
        return None;
    };
    sort_sides([(**left).clone(), (**right).clone()], variable, true)
}
