//! A walk's step, and the short cut that runs it.

use super::recursion::{Carried, Recursion};
use super::searches::{self, Search};
use super::{sets, totals, visited};
use crate::optimise::facts::unconverted;
use crate::optimise::locals;
use crate::program::visit::{Node, NodeMut};
use crate::program::{
    Binary, Holds, Kind, LocalId, Program, Routine, RoutineId, Statement, Storage, Test, Truth, Unary, Value, Visited,
    Walk,
};

/// The values of the locals that the step reads beside its instance. They are the same for the whole walk.
pub(super) type Settings = Vec<(LocalId, Value)>;

pub(super) struct Plan {
    pub function: Routine,
    pub recursion: Recursion,
    /// Over the function's locals.
    step: Vec<Statement>,
    visited: Visited,
    gives: Gives,
}

enum Gives {
    Set,
    Search(Search),
    Value,
}

impl Plan {
    /// Nothing unless `step`, which is the function's body, is a walk with this recursion.
    pub fn new(
        program: &Program,
        mut function: Routine,
        recursion: Recursion,
        mut step: Vec<Statement>,
        may_give_value: bool,
    ) -> Option<Self> {
        let is_threaded = match recursion.carried.total {
            Some(total) => totals::rewrite(program, &mut function, &recursion, total, &mut step)?,
            None => false,
        };
        let visited = visited::prepare(&function, &recursion, &mut step)?;
        // What a subtraction leaves of a BAG depends on how often an instance was visited.
        let subtracts_bag = !recursion.has_visited_set(&function) && Node::Block(&step).any(&visited::is_subtraction);
        if subtracts_bag || (is_threaded && visited == Visited::Others) {
            return None;
        }
        let result = function.result;
        let gives = match result {
            Holds::Aggregate(Kind::Set) if sets::unites_results(&recursion, &step) => Gives::Set,
            Holds::Aggregate(_) => return None,
            Holds::Other if let Some(search) = searches::rewrite(program, &mut function, &recursion, &mut step) => {
                Gives::Search(search)
            }
            _ => may_give_value.then_some(Gives::Value)?,
        };
        let mut plan = Self { function, recursion, step, visited, gives };
        plan.replace_calls();
        Some(plan)
    }

    fn replace_calls(&mut self) {
        let visit = if matches!(self.gives, Gives::Value) { Unary::ValueFrom } else { Unary::Visit };
        NodeMut::Block(&mut self.step).rewrite(&mut |node| {
            if let NodeMut::Value(value) = node
                && let Some(next) = self.recursion.next(value)
            {
                // The set that the call would get has no use but to have its new items noted.
                let seen = self.recursion.carried.seen.filter(|_| self.visited == Visited::Others);
                let marked = seen.and_then(|seen| self.recursion.argument(value, seen)).cloned();
                let marking = marked
                    .map(|it| Statement::Let(self.function.add_local("marked", Storage::Fixed, Holds::Other), it));
                *value = next.clone().unary(visit.clone()).after(marking.into_iter().collect());
            }
        });
    }

    /// The parameters that are passed on as they are, other than what a search looks for.
    pub fn setting_parameters(&self) -> impl Iterator<Item = LocalId> {
        let target = if let Gives::Search(search) = &self.gives { search.target() } else { None };
        self.recursion.fixed.iter().copied().filter(move |&parameter| Some(parameter) != target)
    }

    /// What a call passes for those, if it passes literals.
    pub fn settings(&self, arguments: &[Value]) -> Option<Settings> {
        let setting = |parameter: LocalId| {
            let argument = arguments.get(parameter.0 as usize).filter(|argument| is_literal(argument))?;
            Some((parameter, argument.clone()))
        };
        self.setting_parameters().map(setting).collect()
    }

    pub fn add_step(&self, program: &mut Program, settings: &Settings) -> RoutineId {
        let node = self.recursion.node;
        let mut seen_at_first =
            if self.recursion.has_visited_set(&self.function) { Value::EmptySet } else { Value::List(Vec::new()) };
        if self.visited == Visited::CallersAndSelf {
            seen_at_first = seen_at_first.binary(Binary::AddItem, Value::Local(node));
        }
        let bindings = settings.iter().cloned().chain(self.recursion.carried.seen.map(|seen| (seen, seen_at_first)));
        let step = bindings.map(|(local, value)| Statement::Let(local, value)).chain(self.step.clone()).collect();
        program.add_routine(locals::outline(&self.function, "step", &[node], step))
    }

    /// Statements for `routine` that return the shared walk's answer, if it has one.
    pub fn short_cut(&self, step: RoutineId, start: Value, routine: &mut Routine) -> Vec<Statement> {
        let Carried { seen, total } = self.recursion.carried;
        let seen = seen.map_or(Value::List(Vec::new()), Value::Local);
        let gives_value = matches!(self.gives, Gives::Value);
        let walk = Value::Walk(Box::new(Walk { step, start, seen, visited: self.visited, gives_value }));
        let added_to = |total, found| Value::Local(total).binary(Binary::Accumulated, found);
        let tried = match (&self.gives, total) {
            (Gives::Search(search), _) => search.result(walk),
            (Gives::Set | Gives::Value, None) => walk,
            (Gives::Set, Some(total)) => added_to(total, walk),
            (Gives::Value, Some(total)) => added_to(total, walk.unary(Unary::First)),
        };
        let is_in_list = gives_value && total.is_none();
        answer_if_any(routine, tried, |shared| {
            vec![Statement::Return(if is_in_list { shared.unary(Unary::First) } else { shared })]
        })
    }
}

/// Statements that try a short cut and, unless it gives `?`, go on with what `answer` makes of its value.
pub(super) fn answer_if_any(
    routine: &mut Routine,
    tried: Value,
    answer: impl FnOnce(Value) -> Vec<Statement>,
) -> Vec<Statement> {
    let shared = routine.add_local("shared", Storage::Fixed, Holds::Other);
    let is_answered = Test::Exists(Value::Local(shared));
    vec![Statement::Let(shared, tried), Statement::If(is_answered, answer(Value::Local(shared)), Vec::new())]
}

pub(super) fn is_literal(value: &Value) -> bool {
    match unconverted(value) {
        Value::Integer(_) | Value::Real(_) | Value::Text(_) | Value::Item(..) | Value::BareItem(_) => true,
        Value::EmptySet => true,
        Value::Logical(truth) => matches!(**truth, Truth::Literal(_)),
        Value::List(items) => items.iter().all(is_literal),
        _ => false,
    }
}
