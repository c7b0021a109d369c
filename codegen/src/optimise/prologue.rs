//! Remembers the first statements of a function, if they only gather what surrounds one neighbour of its argument.
//!
//! A function of a relationship often starts with everything that refers to one end of it. Where a thousand
//! relationships share that end, as the uses of one bolt do, each would gather the other thousand again.

use super::facts::{always_evaluates, first_neighbour, has_return, is_loop, is_read_only_through};
use super::locals::{self, Locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Binary, Body, Holds, LocalId, Program, Routine, Statement, Storage, Value};

pub(super) fn run(program: &mut Program) {
    super::each_routine(program, |program, routine| {
        if routine.is_declared
            && let Body::Function(body) = &routine.body
            && let Some((neighbour, length)) = prologue(routine, body)
        {
            let body = remembered(program, routine, body.clone(), &neighbour, length);
            routine.body = Body::Function(body);
        }
    });
}

/// The neighbour, and how many statements depend on nothing else.
fn prologue(routine: &Routine, body: &Vec<Statement>) -> Option<(Value, usize)> {
    let neighbour = first_neighbour(Node::Block(body))?;
    let parameters: Locals = routine.parameter_ids().collect();
    let needs_only_neighbour = |statement: &&Statement| {
        let node = Node::Statement(statement);
        is_read_only_through(node, &parameters, neighbour)
            && locals::assigned(node).is_disjoint(&parameters)
            && !has_return(node)
    };
    let first: Vec<_> = body.iter().take_while(needs_only_neighbour).collect();
    let is_statement_loop = |node| matches!(node, Node::Statement(_)) && is_loop(node);
    let length = first.iter().rposition(|statement| Node::Statement(statement).any(&is_statement_loop))? + 1;
    always_evaluates(Node::Block(&body[..length].to_vec()), neighbour).then(|| (neighbour.clone(), length))
}

fn remembered(
    program: &mut Program,
    routine: &mut Routine,
    mut work: Vec<Statement>,
    neighbour: &Value,
    length: usize,
) -> Vec<Statement> {
    let rest = work.split_off(length);
    let needed = &locals::read(Node::Block(&rest)) | &locals::assigned(Node::Block(&rest));
    let declared = |statement: &Statement| if let Statement::Let(local, _) = statement { Some(*local) } else { None };
    let results: Vec<LocalId> = work.iter().filter_map(declared).filter(|local| needed.contains(local)).collect();

    let input = routine.add_local("input", Storage::Fixed, Holds::Entity);
    locals::replace(NodeMut::Block(&mut work), neighbour, &Value::Local(input));
    work.push(Statement::Return(Value::List(results.iter().copied().map(Value::Local).collect())));
    let part = program.add_routine(locals::outline(routine, "prologue", &[input], work));

    let all = routine.add_local("prologue", Storage::Fixed, Holds::Other);
    let result = |(local, index)| Statement::Let(local, Value::Local(all).binary(Binary::At, Value::Integer(index)));
    let call = Statement::Let(all, Value::Remembered(part, vec![neighbour.clone()]));
    [call].into_iter().chain(results.into_iter().zip(1..).map(result)).chain(rest).collect()
}
