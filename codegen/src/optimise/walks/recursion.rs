//! How a function calls itself.

use crate::optimise::facts::{as_call, unconverted};
use crate::program::visit::Node;
use crate::program::{Holds, Kind, LocalId, Routine, RoutineId, Storage, Value};

/// The parts that a function's parameters play in its calls of itself.
pub(super) struct Recursion {
    pub function: RoutineId,
    /// In the order of the arguments.
    pub parameters: Vec<LocalId>,
    /// The instance that changes from call to call, or an aggregate of them.
    pub node: LocalId,
    pub carried: Carried,
    /// Those that are passed on as they are.
    pub fixed: Vec<LocalId>,
}

/// What a walk carries along. One set may be both.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    /// An aggregate that grows and is searched.
    pub seen: Option<LocalId>,
    /// A set or a number that grows and is returned.
    pub total: Option<LocalId>,
}

impl Carried {
    /// Each way to give these parts to some of the variables, with the variables that remain.
    pub fn readings(function: &Routine, changing: &[LocalId]) -> Vec<(Carried, Vec<LocalId>)> {
        let one_that = |fits: &dyn Fn(Holds) -> bool| -> Vec<Option<LocalId>> {
            let fitting = changing.iter().copied().filter(|&variable| fits(function.local(variable).holds));
            [None].into_iter().chain(fitting.map(Some)).collect()
        };
        let can_be_total =
            |holds| holds == function.result && matches!(holds, Holds::Other | Holds::Aggregate(Kind::Set));
        let mut readings = Vec::new();
        for seen in one_that(&|holds| matches!(holds, Holds::Aggregate(_))) {
            for total in one_that(&can_be_total) {
                let rest = changing.iter().copied().filter(|&variable| ![seen, total].contains(&Some(variable)));
                readings.push((Carried { seen, total }, rest.collect()));
            }
        }
        readings
    }
}

impl Recursion {
    /// Each way to read the function as a walk.
    pub fn readings(id: RoutineId, function: &Routine) -> Vec<Self> {
        let calls = calls_of(id, Node::Body(&function.body));
        let is_nested = calls.iter().flatten().any(|argument| !calls_of(id, Node::Value(argument)).is_empty());
        if calls.is_empty() || is_nested {
            return Vec::new();
        }
        let is_unassigned = |parameter: LocalId| function.local(parameter).storage == Storage::Fixed;
        let is_passed_on = |&parameter: &LocalId| {
            let passes =
                |arguments: &Vec<&Value>| *unconverted(arguments[parameter.0 as usize]) == Value::Local(parameter);
            is_unassigned(parameter) && calls.iter().all(passes)
        };
        let (fixed, changing): (Vec<_>, Vec<_>) = function.parameter_ids().partition(is_passed_on);
        let reading = |(carried, rest): (Carried, Vec<LocalId>)| {
            let [node] = rest[..] else { return None };
            let parameters = function.parameter_ids().collect();
            is_unassigned(node).then(|| Self { function: id, parameters, node, carried, fixed: fixed.clone() })
        };
        Carried::readings(function, &changing).into_iter().filter_map(reading).collect()
    }

    /// Whether the visited instances are in a SET, and not in a LIST or a BAG.
    pub fn has_visited_set(&self, function: &Routine) -> bool {
        self.carried.seen.is_some_and(|seen| function.local(seen).holds == Holds::Aggregate(Kind::Set))
    }

    pub fn position(&self, parameter: LocalId) -> Option<usize> {
        self.parameters.iter().position(|&other| other == parameter)
    }

    /// What a recursive call passes for a parameter.
    pub fn argument<'v>(&self, value: &'v Value, parameter: LocalId) -> Option<&'v Value> {
        let (_, arguments) = as_call(value).filter(|(callee, _)| *callee == self.function)?;
        arguments.get(self.position(parameter)?).copied()
    }

    /// What a recursive call goes on to.
    pub fn next<'v>(&self, value: &'v Value) -> Option<&'v Value> {
        self.argument(value, self.node)
    }

    pub fn count_calls(&self, node: Node<'_>) -> usize {
        calls_of(self.function, node).len()
    }
}

/// The arguments of each call of a function.
pub(super) fn calls_of(function: RoutineId, node: Node<'_>) -> Vec<Vec<&Value>> {
    let mut calls = Vec::new();
    node.walk(&mut |node| {
        if let Node::Value(value) = node {
            calls.extend(as_call(value).filter(|(callee, _)| *callee == function).map(|(_, arguments)| arguments));
        }
    });
    calls
}
