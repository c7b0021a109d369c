//! Turns a procedure that only fills one VAR set into a function that returns the set, so that other passes can see it.
//!
//! `mark(start, reached)` becomes `reached := mark(start, reached)`. A store through VAR converts to the type of the
//! caller's variable, so this is done only for callers whose variable is a plain SET of instances.

use std::collections::HashMap;

use super::facts::{is_plain_set_of_instances, returning};
use super::locals::Locals;
use super::uses_place;
use crate::program::visit::{Node, NodeMut};
use crate::program::{Body, Holds, Kind, LocalId, Program, Routine, RoutineId, Statement, Storage, Value};

/// The function for each procedure that has one.
type Functions = HashMap<RoutineId, RoutineId>;

pub(super) fn run(program: &mut Program) {
    let with_places: Vec<RoutineId> = program.routine_ids().filter(|&id| has_places(&program[id])).collect();
    let mut functions = Functions::new();
    for &procedure in &with_places {
        let id = RoutineId(program.routines.len() as u32);
        if let Some(function) = as_function(&program[procedure], &Functions::from([(procedure, id)])) {
            functions.insert(procedure, program.add_routine(function));
        }
    }
    for caller in with_places {
        let mut routine = program[caller].clone();
        let mut sets = Locals::new();
        NodeMut::Body(&mut routine.body).rewrite(&mut |node| {
            if let NodeMut::Statement(Statement::Let(local, value)) = node
                && let Value::NewVariable(first, ty, bounds) = value
                && bounds.is_empty()
                && is_plain_set_of_instances(program, *ty)
            {
                sets.insert(*local);
                *value = (**first).clone();
            }
        });
        if let Some(routine) = by_value(routine, &sets, &functions) {
            program.routines[caller.0 as usize] = routine;
        }
    }
}

fn has_places(routine: &Routine) -> bool {
    Node::Body(&routine.body).any(&uses_place)
}

fn as_function(procedure: &Routine, itself: &Functions) -> Option<Routine> {
    let Body::Function(body) = &procedure.body else { return None };
    let is_stored = |&parameter: &LocalId| {
        Node::Block(body)
            .any(&|node| matches!(node, Node::Statement(Statement::Store(place, ..)) if *place == parameter))
    };
    let result = Holds::Aggregate(Kind::Set);
    let set = procedure.parameter_ids().find(is_stored).filter(|&set| procedure.local(set).holds == result)?;
    let mut body = returning(body.clone());
    let mut gives_value = false;
    NodeMut::Block(&mut body).rewrite(&mut |node| {
        if let NodeMut::Statement(Statement::Return(value)) = node {
            gives_value |= std::mem::replace(value, Value::Local(set)) != Value::Indeterminate;
        }
    });
    let function = Routine { body: Body::Function(body), result, ..procedure.clone() };
    by_value(function, &Locals::from([set]), itself).filter(|_| !gives_value)
}

/// The routine with plain locals for these places, if it then has no other.
fn by_value(mut routine: Routine, sets: &Locals, functions: &Functions) -> Option<Routine> {
    NodeMut::Body(&mut routine.body).rewrite(&mut |node| match node {
        NodeMut::Value(value) => {
            if let Value::Read { place, .. } = *value
                && sets.contains(&place)
            {
                *value = Value::Local(place);
            }
        }
        NodeMut::Statement(statement) => {
            if let Some(assignment) = as_assignment(statement, sets, functions) {
                *statement = assignment;
            }
        }
        _ => {}
    });
    for set in sets {
        routine.locals[set.0 as usize].storage = Storage::Mutable;
    }
    (!has_places(&routine)).then_some(routine)
}

fn as_assignment(statement: &Statement, sets: &Locals, functions: &Functions) -> Option<Statement> {
    match statement {
        Statement::Store(set, path, value) if path.is_empty() && sets.contains(set) => {
            Some(Statement::Assign(*set, Vec::new(), value.clone()))
        }
        Statement::Call(procedure, arguments) => {
            let mut arguments = arguments.clone();
            let mut places = arguments.iter_mut().filter(|argument| matches!(argument, Value::Place(..)));
            let place = places.next().filter(|_| places.next().is_none())?;
            let Value::Place(set, path) = place.clone() else { return None };
            *place = Value::Local(set);
            let call = Value::Call(*functions.get(procedure)?, arguments);
            (path.is_empty() && sets.contains(&set)).then(|| Statement::Assign(set, Vec::new(), call))
        }
        _ => None,
    }
}
