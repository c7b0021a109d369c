//! Runs a recursive walk over the model once for all instances.
//!
//! The optimiser gives the walk's *step*: its function with each recursive call replaced by [`Cx::visit`]. For
//!
//! ```text
//! above(item) = parents(item) + above(parent) for each parent
//! ```
//!
//! the step of an item with the parents #5 and #6 gives `{#5, visit #5, #6, visit #6}`. Each instance's step runs once.
//! On anything irregular, such as a cycle, a fault or an item that is no instance, the result is `?`, and the caller
//! runs the function as it was written. So the answer is always the one that the function would give.

use std::cell::{Cell, RefCell};

use super::graph::{Answer, Graph, Pending, Piece, Reached, Start};
use super::groups::Groups;
use super::steps::{Step, StepFunction};
use crate::eval::value::Computed;
use crate::eval::{Cx, Scratch, V};

/// A step may itself start a walk, to this depth.
const MAX_LEVELS: u32 = 4;
/// A step whose guesses keep hiding what it needs would take time in the square of its visits.
const MAX_POSTPONEMENTS: u32 = 16;

/// What a walk's set of visited instances holds when a call starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visited {
    /// The instances of the calls around it.
    Callers,
    /// Those and its own.
    CallersAndSelf,
    /// Any others, such as the ends of the relationships that the walk goes along, or none.
    Others,
}

#[derive(Default)]
pub(in crate::eval) struct Walks {
    pub(super) graph: RefCell<Graph>,
    pub(super) groups: RefCell<Groups>,
    /// Steps run apart from the check that needs them, so that its outcome does not depend on what ran before it.
    helper: Cell<Option<Box<Scratch>>>,
}

impl Walks {
    pub(super) fn start<'a>(&self, cx: &Cx<'a>, id: u32, value: V<'a>) -> Option<Start> {
        match value {
            V::Instance(instance) => Some(Start::Instance(instance)),
            V::None => Some(Start::Absent),
            V::Stored(..) | V::Computed(_) => self.groups.borrow_mut().id(cx, id, value).map(Start::Group),
            _ => None,
        }
    }
}

impl<'a> Cx<'a> {
    /// The set that a walk gives from `start`, or `?`. `seen` is the caller's set of visited instances.
    pub fn walk(&self, id: u32, function: StepFunction<'_>, start: V<'a>, seen: V<'a>, visited: Visited) -> V<'a> {
        let step = Step { id, function, gives_set: true, keeps_path: visited != Visited::Others };
        let Some((_, reached)) = self.reach(step, start, seen, visited) else { return V::None };
        let header = self.walks.graph.borrow().header(reached.header);
        self.shared_set(reached.set, header)
    }

    /// The same for a walk that gives one value. That may be `?`, so it comes as the only item of a list.
    pub fn walk_to_value(
        &self,
        id: u32,
        function: StepFunction<'_>,
        start: V<'a>,
        seen: V<'a>,
        visited: Visited,
    ) -> V<'a> {
        let step = Step { id, function, gives_set: false, keeps_path: visited != Visited::Others };
        let reached = self.reach(step, start, seen, visited);
        let value = reached.and_then(|(start, _)| self.walks.graph.borrow().values.get(&(id, start)).copied());
        value.map_or(V::None, |value| self.list(&[value.value()]))
    }

    fn reach(&self, step: Step<'_>, start: V<'a>, seen: V<'a>, visited: Visited) -> Option<(Start, Reached)> {
        let start = self.walks.start(self, step.id, start)?;
        let reached = self.explore(step, start)?;
        self.attempt(|| self.is_unaffected(step.id, start, reached, seen, visited))??.then_some((start, reached))
    }

    /// Whether the steps, which ran without the caller's visited set, would have found nothing else in it.
    fn is_unaffected(&self, id: u32, start: Start, reached: Reached, seen: V<'a>, visited: Visited) -> Option<bool> {
        let mut has_seen_start = false;
        for item in self.each(seen) {
            let item = item.as_instance()?;
            has_seen_start |= Start::Instance(item) == start;
            let graph = self.walks.graph.borrow();
            let may_be_found = match visited {
                Visited::Others => graph.is_tested_below(id, item, reached.height + 1),
                Visited::Callers | Visited::CallersAndSelf => graph.is_explored_below(id, item, reached.height),
            };
            if may_be_found {
                return Some(false);
            }
        }
        let is_start_as_assumed = has_seen_start == (visited == Visited::CallersAndSelf) || !reached.asks_about_itself;
        Some(seen.is_aggregate() && is_start_as_assumed)
    }

    /// The union of the sets that `step` gives for each item of a large shared set. Any other source gives `?`.
    pub fn gather(&self, source: V<'a>, id: u32, function: StepFunction<'_>) -> V<'a> {
        let V::Computed(&Computed { shared: Some(source), ty, bounds, .. }) = source else { return V::None };
        let gathered = self.explore(Step { id, function, gives_set: true, keeps_path: false }, Start::Set(source.set));
        gathered.map_or(V::None, |gathered| self.shared_set(gathered.set, (ty, bounds)))
    }

    /// Depth first, with a stack of its own, since a chain may be as long as the model.
    fn explore(&self, step: Step<'_>, start: Start) -> Option<Reached> {
        if self.has_fault() || self.walk_level >= MAX_LEVELS {
            return None;
        }
        let graph = &self.walks.graph;
        let known = |start| graph.borrow().results.get(&(step.id, start)).copied();
        let mut stack: Vec<Pending> = Vec::new();
        let mut next = Some(start);
        loop {
            let finished = match next {
                Some(start) if let Some(known) = known(start) => Some(known?),
                Some(start) => {
                    // All that is on the stack stays so marked if the exploration ends early.
                    graph.borrow_mut().results.insert((step.id, start), None);
                    stack.push(self.expand(step, start)?);
                    None
                }
                None => match stack.pop()? {
                    Pending { answer: Answer::Postponed, start, postponements, .. }
                        if postponements < MAX_POSTPONEMENTS =>
                    {
                        stack.push(Pending { postponements: postponements + 1, ..self.expand(step, start)? });
                        None
                    }
                    pending => Some(graph.borrow_mut().finish(step.id, pending)?),
                },
            };
            let Some(top) = stack.last_mut() else { return finished };
            top.reached.height = top.reached.height.max(finished.map_or(0, |finished| finished.height + 1));
            next = top.dependencies.get(top.explored).copied();
            top.explored += 1;
        }
    }

    fn expand(&self, step: Step<'_>, start: Start) -> Option<Pending> {
        let graph = &self.walks.graph;
        if graph.borrow().is_full(self) {
            return None;
        }
        if let Start::Set(set) = start {
            let parts: Vec<Start> = graph.borrow().sets.parts(set).iter().map(|&part| part.into()).collect();
            return Some(Pending::new(start, Answer::Set(parts.iter().copied().map(Piece::ResultOf).collect()), parts));
        }
        let mut helper = self.walks.helper.take().unwrap_or_default();
        let mut cx = helper.context(self.store);
        cx.stack_floor = self.stack_floor;
        cx.walk_level = self.walk_level + 1;
        let pending = cx.run_step(self.walks, step, start);
        self.walks.helper.set(Some(helper));
        pending
    }
}
