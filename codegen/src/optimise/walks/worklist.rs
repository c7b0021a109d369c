//! Walks that keep a list of the instances still to visit.
//!
//! ```text
//! REPEAT WHILE SIZEOF(todo) > 0;
//!   current := todo[1]; REMOVE(todo, 1);
//!   IF NOT (current IN done) THEN done := done + current; todo := todo + current.parents; END_IF;
//! END_REPEAT;
//! ```
//!
//! A turn depends on its instance alone, so it is a step that visits what it would put on the list. The step goes
//! everywhere that the loop might, and so meets any fault that the loop would. It finds the same instances, but in
//! another order.

use super::plan::{answer_if_any, is_literal};
use super::sets::lone;
use crate::optimise::facts::{is_plain_set_of_instances, unconverted};
use crate::optimise::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{
    Binary, Body, Holds, Kind, LocalId, Program, Relation, Repeat, Routine, Statement, Storage, Test, Truth, Unary,
    Value, Visited, Walk,
};

/// The function with a short cut before its loop. If it gives a set, the order of the items may differ.
pub(super) fn shared(program: &mut Program, function: &Routine) -> Option<Routine> {
    let Body::Function(body) = &function.body else { return None };
    let [before @ .., Statement::Repeat(repeat), Statement::Return(result)] = &body[..] else { return None };
    let (todo, current, turn) = parts_of(repeat)?;
    let total = match result {
        Value::Local(total) if function.local(*total).holds == Holds::Aggregate(Kind::Set) => Some(*total),
        _ => None,
    };
    let first_of = |local: LocalId| first_value(before, local);
    let mut changed = &locals::assigned(Node::Block(&turn)) - &locals::bound(Node::Block(&turn));
    changed.remove(&todo);
    let mut searched = changed.iter().copied().filter(|&set| searches(&turn, set));
    let seen = searched.next().filter(|_| searched.next().is_none());
    let starts_empty = |set| first_of(set).is_some_and(|first| *unconverted(first) == Value::List(Vec::new()));
    let starts_as_todo =
        |set| first_of(set).map(unconverted).is_some_and(|first| first_of(todo).map(unconverted) == Some(first));
    let is_known = changed.iter().all(|&set| [seen, total].contains(&Some(set)));
    if !is_known || !seen.is_none_or(|seen| starts_empty(seen) || starts_as_todo(seen)) {
        return None;
    }

    let mut function = function.clone();
    let added = function.add_local("added", Storage::Mutable, Holds::Aggregate(Kind::Set));
    let mut rewriter = Rewriter {
        program,
        function: &mut function,
        todo,
        current,
        seen,
        total,
        added,
        found: None,
        uses: Uses::default(),
    };
    let turn = rewriter.turn(&turn)?;
    let Rewriter { found, uses, .. } = rewriter;
    // An instance that is marked before its turn would lose that turn.
    let loses_turns = uses.skips_turns && (uses.marks_ahead || !seen.is_some_and(starts_empty));
    if loses_turns || !locals::free(Node::Block(&turn)).is_subset(&Locals::from([current, added])) {
        return None;
    }

    let node = function.add_local("instances", Storage::Fixed, Holds::Other);
    let step = vec![
        Statement::Let(added, Value::EmptySet),
        Statement::ForEach(current, each_of(Value::Local(node)), turn),
        Statement::Return(Value::Local(added)),
    ];
    let is_search = total.is_none() && is_literal(result) && found.is_some();
    if !is_search && (total.is_none() || found.is_some()) {
        return None;
    }
    let step = program.add_routine(locals::outline(&function, "step", &[node], step));
    let seen = Value::List(Vec::new());
    let walk = Walk { step, start: Value::Local(todo), seen, visited: Visited::Others, gives_value: false };
    let walk = Value::Walk(Box::new(walk));
    let short_cut = answer_if_any(
        &mut function,
        total.map_or(walk.clone(), |total| Value::Local(total).binary(Binary::Accumulated, walk)),
        |shared| match found {
            Some(found) => {
                let is_found = Test::Is(Truth::IsEmpty(shared), false);
                vec![
                    Statement::If(is_found, vec![Statement::Return(found)], Vec::new()),
                    Statement::Return(result.clone()),
                ]
            }
            None => vec![Statement::Return(shared)],
        },
    );
    function.body = Body::Function([before, &short_cut, &body[before.len()..]].concat());
    Some(function)
}

/// The list, the instance that a turn takes off it, and the rest of the turn.
fn parts_of(repeat: &Repeat) -> Option<(LocalId, LocalId, Vec<Statement>)> {
    let Repeat { counter: None, while_test: Some(test), until_test: None, body } = repeat else { return None };
    let &Test::Is(Truth::IsEmpty(Value::Local(todo)), false) = test else { return None };
    let [Statement::Let(current, taken), Statement::Assign(shortened, path, rest), turn @ ..] = &body[..] else {
        return None;
    };
    let list = Value::Local(todo);
    let ends = [Value::Integer(1), list.clone().unary(Unary::SizeOf), list.clone().unary(Unary::HiIndex)];
    let end = ends.into_iter().find(|end| *unconverted(taken) == list.clone().binary(Binary::At, end.clone()))?;
    let is_removed = match unconverted(rest) {
        Value::Binary(Binary::Removed, from, position) => **from == list && **position == end,
        Value::Binary(Binary::Subtract, from, item) => **from == list && *lone(item) == Value::Local(*current),
        _ => false,
    };
    (is_removed && *shortened == todo && path.is_empty()).then(|| (todo, *current, turn.to_vec()))
}

/// What a local is bound to, if that depends on nothing that the statements assign.
fn first_value(before: &[Statement], local: LocalId) -> Option<&Value> {
    let is_untouched = before.iter().all(|statement| matches!(statement, Statement::Let(..)));
    before.iter().filter(|_| is_untouched).find_map(|statement| match statement {
        Statement::Let(bound, value) if *bound == local => Some(value),
        _ => None,
    })
}

fn searches(turn: &Vec<Statement>, set: LocalId) -> bool {
    Node::Block(turn).any(
        &|node| matches!(node, Node::Truth(Truth::Relation(Relation::Contains, it, _)) if **it == Value::Local(set)),
    )
}

/// The items of an aggregate of instances, or the one instance. Anything else is a fault.
fn each_of(value: Value) -> Value {
    Value::List(Vec::new()).binary(Binary::Add, value.unary(Unary::Mark))
}

/// What a turn does with the visited set.
#[derive(Default)]
struct Uses {
    /// It does nothing for an instance that is in the set.
    skips_turns: bool,
    /// It adds instances as it puts them on the list.
    marks_ahead: bool,
}

struct Rewriter<'r> {
    program: &'r Program,
    function: &'r mut Routine,
    todo: LocalId,
    current: LocalId,
    seen: Option<LocalId>,
    total: Option<LocalId>,
    /// The set that the step gives.
    added: LocalId,
    /// The literal that a turn may return.
    found: Option<Value>,
    uses: Uses,
}

impl Rewriter<'_> {
    /// For `set := set + x`, with no conversion that would leave a name or bounds on the total: the set and `x`.
    fn addition<'s>(&self, statement: &'s Statement) -> Option<(LocalId, &'s Value)> {
        let Statement::Assign(set, path, value) = statement else { return None };
        let is_plain = match value {
            Value::Unary(Unary::Convert(ty), _) => {
                Some(*set) != self.total || is_plain_set_of_instances(self.program, *ty)
            }
            _ => true,
        };
        let Value::Binary(Binary::Add | Binary::AddEach, left, right) = unconverted(value) else { return None };
        (is_plain && path.is_empty() && **left == Value::Local(*set)).then_some((*set, right))
    }

    /// The `x` of a test that asks whether `x IN seen`, or `x IN todo`, is `wanted`.
    fn sought<'s>(&self, test: &'s Test, wanted: bool) -> Option<(LocalId, &'s Value)> {
        let Test::Is(Truth::Relation(Relation::Contains, set, sought), is) = test else { return None };
        let Value::Local(set) = **set else { return None };
        (*is == wanted && (Some(set) == self.seen || set == self.todo)).then_some((set, sought))
    }

    fn is_turn_guard(&self, test: &Test, wanted: bool) -> bool {
        self.sought(test, wanted).is_some_and(|(set, sought)| set != self.todo && *sought == Value::Local(self.current))
    }

    /// Whether all that the block does is to put `next` on the list, and to note that.
    fn only_lists(&self, block: &[Statement], next: &Value) -> bool {
        let lists =
            |(set, added): (LocalId, &Value)| lone(added) == next && (set == self.todo || Some(set) == self.seen);
        block.iter().all(|statement| self.addition(statement).is_some_and(lists))
    }

    /// A whole turn may have a guard on its instance.
    fn turn(&mut self, turn: &[Statement]) -> Option<Vec<Statement>> {
        let guarded = match turn {
            [Statement::If(test, then, otherwise)] if self.is_turn_guard(test, false) && otherwise.is_empty() => {
                &then[..]
            }
            [Statement::If(test, then, otherwise), rest @ ..]
                if self.is_turn_guard(test, true) && then[..] == [Statement::Skip] && otherwise.is_empty() =>
            {
                rest
            }
            _ => return self.block(turn),
        };
        self.uses.skips_turns = true;
        self.block(guarded)
    }

    fn block(&mut self, block: &[Statement]) -> Option<Vec<Statement>> {
        let mut rewritten = Vec::new();
        for statement in block {
            match statement {
                Statement::Assign(..) if let Some((set, addition)) = self.addition(statement) => {
                    rewritten.extend(self.add(set, addition, block).unwrap_or_else(|| vec![statement.clone()]));
                }
                Statement::Return(value) if is_literal(value) && self.found.get_or_insert(value.clone()) == value => {
                    rewritten.push(self.collect(Value::Found));
                }
                Statement::Return(_) | Statement::Escape => return None,
                Statement::If(test, then, otherwise) if otherwise.is_empty() => {
                    rewritten.push(Statement::If(self.without_guards(test, then), self.block(then)?, Vec::new()));
                }
                _ => rewritten.push(self.within(statement)?),
            }
        }
        Some(rewritten)
    }

    /// A term that only keeps an instance from being listed twice holds for every instance.
    fn without_guards(&self, test: &Test, guarded: &[Statement]) -> Test {
        match test {
            Test::All(terms) => Test::All(terms.iter().map(|term| self.without_guards(term, guarded)).collect()),
            _ => match self.sought(test, false) {
                Some((set, next))
                    if self.only_lists(guarded, next) && (set != self.todo || self.seen != self.total) =>
                {
                    Test::Exists(next.clone())
                }
                _ => test.clone(),
            },
        }
    }

    /// Nothing if the addition is none that a worklist has. The step then reads the set, and so is refused.
    fn add(&mut self, set: LocalId, addition: &Value, block: &[Statement]) -> Option<Vec<Statement>> {
        if set == self.todo {
            let next = self.function.add_local("next", Storage::Fixed, Holds::Entity);
            let visit = self.collect(Value::Local(next).unary(Unary::Visit));
            return Some(vec![Statement::ForEach(next, each_of(addition.clone()), vec![visit])]);
        }
        if Some(set) == self.seen && *lone(addition) != Value::Local(self.current) {
            let is_listed = |statement| self.addition(statement) == Some((self.todo, addition));
            let is_straight = block.iter().all(|statement| matches!(statement, Statement::Assign(..)));
            self.uses.marks_ahead |= (is_straight && block.iter().any(is_listed)).then_some(true)?;
        }
        if Some(set) == self.total {
            return Some(vec![self.collect(addition.clone())]);
        }
        (Some(set) == self.seen).then(Vec::new)
    }

    fn collect(&self, value: Value) -> Statement {
        Statement::Assign(self.added, Vec::new(), Value::Local(self.added).binary(Binary::Add, value))
    }

    fn within(&mut self, statement: &Statement) -> Option<Statement> {
        let mut statement = statement.clone();
        let mut is_known = true;
        NodeMut::Statement(&mut statement).children(&mut |child| {
            if let NodeMut::Block(block) = child {
                is_known &= self.block(block).map(|rewritten| *block = rewritten).is_some();
            }
        });
        is_known.then_some(statement)
    }
}
