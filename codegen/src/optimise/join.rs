//! Turns a QUERY or a loop that pairs its items with something else into a look-up in an index.
//!
//! In `QUERY(x <* points | SIZEOF(QUERY(y <* contexts | in_context(x, y) AND ..)) > 0)`, the inner QUERY runs only on
//! the contexts that share a key with `x`. Its condition stays as it is, and decides on those.

use super::emptiness::compared_with_zero;
use super::guards::{guards, terms};
use super::locals::{self, Locals};
use super::walks::short_cut;
use super::{facts, first_match, nested_join};
use crate::program::visit::{Node, NodeMut};
use crate::program::{
    Binary, Body, Counter, Holds, Join, LocalId, Program, Relation, Repeat, Routine, Statement, Storage, Test, Truth,
    Value,
};

/// A test that can only hold if two aggregates have an item in common.
pub(super) struct Match {
    /// The one that depends on nothing but the variable.
    pub own: Value,
    /// The one that does not depend on it.
    pub other: Value,
    pub by_value: bool,
}

pub(super) fn run(program: &mut Program) {
    super::each_routine(program, |program, routine| {
        let has_self = facts::has_self(routine);
        let mut body = routine.take_body();
        visit(program, routine, NodeMut::Body(&mut body), has_self, None);
        if routine.is_declared && matches!(body, Body::Function(_)) {
            join_remembered(program, routine, &mut body);
        }
        routine.body = body;
    });
}

/// A QUERY on the users of a neighbour will be remembered, so other calls of the function search it again.
fn join_remembered(program: &mut Program, routine: &mut Routine, body: &mut Body) {
    let definitions = locals::definitions(Node::Body(body));
    let remembered: Locals = definitions
        .into_iter()
        .filter_map(|(local, value)| facts::sole_neighbour(facts::unconverted(value)).map(|_| local))
        .collect();
    NodeMut::Body(body).rewrite(&mut |node| {
        if let NodeMut::Statement(Statement::ForEach(item, source, body)) = node
            && matches!(source, Value::Local(local) if remembered.contains(local))
            && let Some(join) = nested_join::join(program, routine, *item, source, body)
        {
            *source = Value::Candidates(Box::new(join));
        }
    });
}

/// `varying` are the locals that change in the innermost loop around the node.
fn visit(
    program: &mut Program,
    routine: &mut Routine,
    mut node: NodeMut<'_>,
    has_self: bool,
    varying: Option<&Locals>,
) {
    let own_varying = locals::varying_in(node.as_node());
    let mut position = 0;
    let once = facts::children_before_loop(node.as_node());
    node.reborrow().children(&mut |child| {
        let varying = if position < once { varying } else { own_varying.as_ref().or(varying) };
        visit(program, routine, child, has_self, varying);
        position += 1;
    });
    // An index pays only for a source that is searched again.
    let is_searched_again = |source: &Value| {
        let read = locals::free(Node::Value(source));
        read.is_empty()
            || varying.is_some_and(|varying| read.is_disjoint(varying))
            || (has_self && facts::other_owner(source).is_some())
    };
    let (variable, source, terms) = match node {
        NodeMut::Value(Value::Query(query) | Value::Count(query)) => {
            (query.variable, &mut query.source, terms(&query.condition).to_vec())
        }
        NodeMut::Statement(Statement::ForEach(item, source, body)) => (*item, source, guards(body)),
        NodeMut::Statement(statement) => {
            if let Some(joined) = over_positions(program, routine, statement, &is_searched_again) {
                *statement = joined;
            }
            return;
        }
        NodeMut::Truth(truth) => {
            first_match::rewrite(program, routine, truth, &is_searched_again);
            return;
        }
        _ => return,
    };
    if is_searched_again(source)
        && let Some(join) = join(program, routine, variable, source, &terms)
    {
        *source = Value::Candidates(Box::new(join));
    }
}

/// For a loop that counts through part of an aggregate, as from `i + 1`: one over the positions of the candidates.
fn over_positions(
    program: &mut Program,
    routine: &mut Routine,
    statement: &Statement,
    is_searched_again: &dyn Fn(&Value) -> bool,
) -> Option<Statement> {
    let Statement::Repeat(repeat) = statement else { return None };
    let Repeat { counter: Some(counter), while_test: None, until_test: None, body } = &**repeat else { return None };
    let Counter { variable: index, from, to, by: Value::Integer(1) } = counter else { return None };
    // The body is copied, so in nested loops only the innermost is joined.
    if Node::Block(body).any(&|node| matches!(node, Node::Value(Value::Positions(..)))) {
        return None;
    }
    let mut terms = guards(body);
    // A term such as `i <> j` can be left to the body: comparing anything with a number cannot fault.
    let is_index = |side: &Value| *side == Value::Local(*index);
    terms.retain(|term| match term {
        Test::Is(Truth::Relation(Relation::Equal | Relation::Same, left, right), _) => {
            !matches!((&**left, &**right), (Value::Local(_), Value::Local(_))) || !(is_index(left) || is_index(right))
        }
        _ => true,
    });
    let mut source = None;
    let all_terms = Test::All(terms.clone());
    Node::Test(&all_terms).walk(&mut |node| {
        if let Node::Value(Value::Binary(Binary::At, aggregate, at)) = node
            && **at == Value::Local(*index)
        {
            source = source.or(Some(&**aggregate));
        }
    });
    let source = source.filter(|it| facts::is_path(it) && facts::counts_from_one(program, routine, it))?.clone();
    if !is_searched_again(&source) || locals::reads_any(&source, &Locals::from([*index])) {
        return None;
    }

    let item = routine.add_local("item", Storage::Fixed, Holds::Other);
    let picked = source.clone().binary(Binary::At, Value::Local(*index));
    for term in &mut terms {
        locals::replace(NodeMut::Test(term), &picked, &Value::Local(item));
    }
    let without_index = terms.iter().take_while(|term| !locals::read(Node::Test(term)).contains(index)).count();
    let join = join(program, routine, item, &source, &terms[..without_index])?;

    let positions = routine.add_local("positions", Storage::Fixed, Holds::Other);
    let each = Statement::ForEach(*index, Value::Local(positions), body.clone());
    Some(Statement::Block(vec![
        Statement::Let(positions, Value::Positions(Box::new(join), Box::new([from.clone(), to.clone()]))),
        Statement::If(Test::Exists(Value::Local(positions)), vec![each], vec![statement.clone()]),
    ]))
}

fn join(
    program: &mut Program,
    routine: &mut Routine,
    variable: LocalId,
    source: &Value,
    terms: &[Test],
) -> Option<Join> {
    let matched = |term: &Test| {
        let Test::Is(truth, wanted) = term else { return None };
        let found = split_match(truth, *wanted, variable).or_else(|| searched(program, truth, *wanted, variable))?;
        (!locals::free(Node::Value(&found.other)).is_empty()).then_some(found)
    };
    let (position, found) = terms.iter().enumerate().find_map(|(position, term)| Some((position, matched(term)?)))?;

    if terms[..=position].iter().any(|term| facts::belongs_to_step(Node::Test(term))) {
        return None;
    }

    // The terms before it would run on every item, so the join holds only if nothing in them faults.
    let mut of_item = Vec::new();
    let mut of_others = Vec::new();
    for operand in terms[..position].iter().flat_map(|term| fallible_parts(program, term, variable)) {
        let side = if depends_only_on(&operand, variable) { &mut of_item } else { &mut of_others };
        side.push(operand);
    }
    if of_others.iter().any(|operand| locals::reads_any(operand, &Locals::from([variable]))) {
        return None;
    }
    let mut evaluate = |value| Statement::Let(routine.add_local("checked", Storage::Fixed, Holds::Other), value);
    let keys = of_item.into_iter().map(&mut evaluate).chain([Statement::Return(found.own)]).collect();
    let probe = found.other.after(of_others.into_iter().map(&mut evaluate).collect());
    let keys = program.add_routine(locals::outline(routine, "keys", &[variable], keys));
    Some(Join { source: source.clone(), keys, probe, by_value: found.by_value })
}

/// What can fault in a test: the two sides of a comparison of the variable with something else, or else all of it.
fn fallible_parts(program: &Program, test: &Test, variable: LocalId) -> Vec<Value> {
    // To compare instances by value is to read their attributes, which may fault.
    let cannot_fault = |relation: &Relation, side: &Value| match relation {
        Relation::Equal => facts::is_simple_attribute(program, side),
        other => *other == Relation::Same,
    };
    match test {
        Test::Is(Truth::Relation(relation, left, right), _)
            if cannot_fault(relation, left) && depends_only_on(left, variable) != depends_only_on(right, variable) =>
        {
            vec![(**left).clone(), (**right).clone()]
        }
        _ => vec![Value::Logical(Box::new(Truth::Test(Box::new(test.clone()))))],
    }
}

fn depends_only_on(value: &Value, variable: LocalId) -> bool {
    locals::free(Node::Value(value)) == Locals::from([variable])
}

/// For `a :=: b`, `a = b`, `a IN b` and `SIZEOF(a * b) > 0`, where one side is about the variable alone.
pub(super) fn split_match(truth: &Truth, wanted: bool, variable: LocalId) -> Option<Match> {
    let single = |item: &Value| Value::List(vec![item.clone()]);
    let sides = match (truth, wanted) {
        (Truth::Relation(Relation::Same | Relation::Equal, left, right), true)
            if compared_with_zero(truth).is_none() =>
        {
            [single(left), single(right)]
        }
        (Truth::Relation(Relation::Contains, aggregate, item), true) => [(**aggregate).clone(), single(item)],
        (Truth::IsEmpty(Value::Binary(Binary::Multiply, left, right)), false) => [(**left).clone(), (**right).clone()],
        _ => return None,
    };
    sort_sides(sides, variable, matches!(truth, Truth::Relation(Relation::Equal, ..)))
}

pub(super) fn sort_sides([left, right]: [Value; 2], variable: LocalId, by_value: bool) -> Option<Match> {
    let (own, other) = if depends_only_on(&left, variable) { (left, right) } else { (right, left) };
    let is_split = depends_only_on(&own, variable) && !locals::reads_any(&other, &Locals::from([variable]));
    is_split.then_some(Match { own, other, by_value })
}

/// For a call of a search that has a shared walk: the set that the walk collects, and what is sought in it.
fn searched(program: &Program, truth: &Truth, wanted: bool, variable: LocalId) -> Option<Match> {
    let Truth::Value(Value::Call(function, arguments)) = truth else { return None };
    let Value::Attempt(is_found) = short_cut(&program[*function])? else { return None };
    let is_found = if wanted { (**is_found).clone() } else { (**is_found).clone().negated() };
    let Truth::Relation(Relation::Meets, collected, sought) = is_found else { return None };
    let mut sides = [*collected, *sought];
    for side in &mut sides {
        if !locals::bound(Node::Value(side)).is_empty() {
            return None;
        }
        NodeMut::Value(side).rewrite(&mut |node| {
            if let NodeMut::Value(value) = node
                && let Value::Local(parameter) = *value
            {
                *value = arguments[parameter.0 as usize].clone();
            }
        });
    }
    sort_sides(sides, variable, false)
}
