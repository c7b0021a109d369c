//! Has the runtime remember costly values that many instances ask for alike.
//!
//! Those are values that depend on no instance, such as a QUERY on an extent, and values that depend on one or two
//! instances other than SELF, such as a QUERY on the members of SELF's group, or a call on that group.

use super::facts::{has_self, is_costly, is_path, looping_routines, other_owner, sole_neighbour, unshown};
use super::locals;
use crate::program::visit::{Descent, Node, NodeMut};
use crate::program::{Body, Holds, LocalId, Program, Query, Routine, Statement, Storage, Unary, Value};

pub(super) fn run(program: &mut Program) {
    let looping = looping_routines(program);
    super::each_routine(program, |program, routine| {
        // These run once, and a function that the optimiser made has its own way.
        if matches!(routine.body, Body::Constant(_) | Body::GlobalRule(..)) || !routine.is_declared {
            return;
        }
        let this = has_self(routine).then_some(LocalId::SELF);
        let mut body = routine.take_body();
        NodeMut::Body(&mut body).descend(&mut |node| {
            let NodeMut::Value(value) = node else { return Descent::Continue };
            if !is_candidate(value) || !is_costly(program, routine, &looping, value) {
                return Descent::Continue;
            }
            let is_shared = |value: &Value| is_shared_call(program, &looping, this, value);
            let inputs = match value {
                _ if locals::free(Node::Value(value)).is_empty() => Vec::new(),
                Value::Query(query) | Value::Count(query) if let Some(owner) = sole_owner(query, this) => {
                    vec![owner.clone()]
                }
                Value::Query(_)
                    if this.is_none()
                        && let Some(neighbour) = sole_neighbour(value) =>
                {
                    vec![neighbour.clone()]
                }
                // The call may construct a new instance each time, but an attribute of that can still be remembered.
                Value::Unary(Unary::Get(_) | Unary::GetNamed(_), call)
                    if let call @ Value::Call(_, arguments) = unshown(call)
                        && is_shared(call)
                        && arguments.iter().all(is_path) =>
                {
                    arguments.clone()
                }
                Value::Call(..) if is_shared(value) => {
                    if let Value::Call(function, arguments) = value {
                        *value = Value::Remembered(*function, std::mem::take(arguments));
                    }
                    return Descent::Continue;
                }
                _ => return Descent::Continue,
            };
            *value = outlined(program, routine, value, inputs);
            Descent::Done
        });
        routine.body = body;
    });
}

fn is_candidate(value: &Value) -> bool {
    matches!(
        value,
        Value::Query(_)
            | Value::Count(_)
            | Value::Call(..)
            | Value::Binary(..)
            | Value::Unary(Unary::Get(_) | Unary::GetNamed(_), _)
    )
}

/// Whether this calls a function with a loop on one or two instances, neither of which is SELF.
fn is_shared_call(program: &Program, looping: &[bool], this: Option<LocalId>, value: &Value) -> bool {
    let Value::Call(id, arguments) = value else { return false };
    let function = &program[*id];
    looping.get(id.0 as usize) == Some(&true)
        && function.is_declared
        && function.parameters <= 2
        && function.parameter_ids().all(|parameter| function.local(parameter).holds == Holds::Entity)
        && !this.is_some_and(|this| arguments.contains(&Value::Local(this)))
}

/// For a QUERY on an aggregate of another instance than SELF, whose condition needs nothing else: that instance.
fn sole_owner(query: &Query, this: Option<LocalId>) -> Option<&Value> {
    let is_closed = locals::free(Node::Test(&query.condition)).iter().all(|&local| local == query.variable);
    other_owner(&query.source).filter(|_| is_closed && this.is_some())
}

/// The value as a remembered call of a new function, which takes these parts of it as arguments.
fn outlined(program: &mut Program, routine: &mut Routine, value: &Value, inputs: Vec<Value>) -> Value {
    let parameters: Vec<_> = inputs.iter().map(|_| routine.add_local("input", Storage::Fixed, Holds::Entity)).collect();
    let mut value = value.clone();
    NodeMut::Value(&mut value).descend(&mut |node| {
        let NodeMut::Value(part) = node else { return Descent::Continue };
        let Some(position) = inputs.iter().position(|input| input == part) else { return Descent::Continue };
        *part = Value::Local(parameters[position]);
        Descent::Done
    });
    let part = program.add_routine(locals::outline(routine, "part", &parameters, vec![Statement::Return(value)]));
    Value::Remembered(part, inputs)
}
