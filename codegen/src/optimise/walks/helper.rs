//! Walks that call themselves through one other function, such as one that loops over the neighbours.

use super::recursion::calls_of;
use crate::optimise::facts::{always_evaluates, has_return, returning};
use crate::optimise::{is_optimisable, locals};
use crate::program::visit::{Node, NodeMut};
use crate::program::{Body, LocalId, Program, Routine, RoutineId, Statement, Value};

/// The function with the body of its helper in place of the one call, if it has such a helper.
pub(super) fn inlined(program: &Program, id: RoutineId) -> Option<Routine> {
    let calls = |caller: RoutineId, callee| calls_of(callee, Node::Body(&program[caller].body)).len();
    let mut callees = Vec::new();
    Node::Body(&program[id].body).walk(&mut |node| {
        if let Node::Value(call @ Value::Call(callee, _)) = node {
            callees.push((*callee, call));
        }
    });
    callees.retain(|&(callee, _)| callee != id && calls(callee, id) > 0);
    let [(helper, call)] = callees[..] else { return None };
    if calls(helper, helper) > 0 || !is_optimisable(&program[helper]) {
        return None;
    }
    let mut function = program[id].clone();
    let Body::Function(mut body) = function.take_body() else { return None };
    let helper = statements_of(&program[helper], call, &mut function)?;
    let mut is_inlined = false;
    NodeMut::Block(&mut body).rewrite(&mut |node| {
        if let NodeMut::Block(block) = node {
            is_inlined = is_inlined || inline(block, call, &helper).is_some();
        }
    });
    is_inlined.then_some(Routine { body: Body::Function(body), ..function })
}

/// The helper's statements after those that bind its parameters, over locals that are added to `function`.
fn statements_of(helper: &Routine, call: &Value, function: &mut Routine) -> Option<Vec<Statement>> {
    let (Body::Function(body), Value::Call(_, arguments)) = (&helper.body, call) else { return None };
    let offset = function.locals.len() as u32;
    function.locals.extend(helper.locals.iter().cloned());
    let mut body = body.clone();
    locals::rename(NodeMut::Block(&mut body), &mut |local| local.0 += offset);
    let bindings = (offset..).zip(arguments).map(|(local, argument)| Statement::Let(LocalId(local), argument.clone()));
    Some(bindings.chain(returning(body)).collect())
}

/// The helper's RETURN statements can stay where the call is returned. Elsewhere it may have only the last.
fn inline(block: &mut Vec<Statement>, call: &Value, helper: &[Statement]) -> Option<()> {
    let has_call = |statement: &Statement| match statement {
        Statement::Let(_, value) | Statement::Assign(_, _, value) | Statement::Return(value) => {
            always_evaluates(Node::Value(value), call)
        }
        _ => false,
    };
    let position = block.iter().position(has_call)?;
    if matches!(&block[position], Statement::Return(result) if result == call) {
        block.splice(position..=position, helper.iter().cloned());
        return Some(());
    }
    let [work @ .., Statement::Return(result)] = helper else { return None };
    if work.iter().any(|statement| has_return(Node::Statement(statement))) {
        return None;
    }
    locals::replace(NodeMut::Statement(&mut block[position]), call, result);
    block.splice(position..position, work.iter().cloned());
    Some(())
}
