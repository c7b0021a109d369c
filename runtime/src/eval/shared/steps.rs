//! Runs one step of a walk, and hears from it where it goes on and what it does with its visited set.

use super::graph::{Answer, Note, Pending, Piece, Start};
use super::sets::has_repeat;
use super::walks::Walks;
use crate::eval::memo::Scalar;
use crate::eval::{Cx, V};
use crate::reason;
use crate::schema::tables::Kind;

pub(super) type StepFunction<'s> = &'s dyn for<'b> Fn(&Cx<'b>, V<'b>) -> V<'b>;

#[derive(Clone, Copy)]
pub(super) struct Step<'s> {
    pub id: u32,
    pub function: StepFunction<'s>,
    /// It gives a set that has the results of its visits as parts, and not a value that it computes from them.
    pub gives_set: bool,
    /// Its visited set is the path of instances that it went on from, so it cannot go on from an aggregate.
    pub keeps_path: bool,
}

/// What the running step has met.
#[derive(Default)]
pub(in crate::eval) struct Trail<'a> {
    /// The walks that wait for the step, and its id.
    owner: Option<(&'a Walks, u32)>,
    visits: Vec<Start>,
    notes: Vec<(u32, Note)>,
    last_known: Option<Scalar>,
    has_guessed: bool,
}

impl<'a> Cx<'a> {
    fn note_visit(&self, next: V<'a>) -> Option<Start> {
        let owner = self.trail.borrow().owner;
        let start = owner.and_then(|(walks, id)| walks.start(self, id, next));
        match start {
            Some(start) => self.trail.borrow_mut().visits.push(start),
            None => _ = self.fault(reason::OPERAND),
        }
        start
    }

    /// In a step, stands for the set that the walk gives from `next`.
    pub fn visit(&self, next: V<'a>) -> V<'a> {
        let position = self.trail.borrow().visits.len() as u32;
        self.note_visit(next).map_or(V::None, |_| self.collect(Kind::Set, std::iter::once(V::Visit(position))))
    }

    /// In a step, the value that the walk gives from `next`.
    ///
    /// If that is not known yet, the step goes on with a guess to learn what else it needs, and runs again later.
    /// The guess is the last known value, since that did not end the step's loop.
    pub fn value_from(&self, next: V<'a>) -> V<'a> {
        let Some(start) = self.note_visit(next) else { return V::None };
        let trail = &mut self.trail.borrow_mut();
        match trail.owner.and_then(|(walks, id)| walks.graph.borrow().values.get(&(id, start)).copied()) {
            None => trail.has_guessed = true,
            known => trail.last_known = known,
        }
        trail.last_known.map_or(V::None, Scalar::value)
    }

    /// In the step of a search that has no target, what it collects where it finds something. It is never read.
    pub fn found(&self) -> V<'a> {
        V::Instance(0)
    }

    /// In a step, passes on a value that is looked for among the visited instances. So are an aggregate's items.
    ///
    /// The step sees only its own instance there. That is right if none of these leads back to it, so they are explored.
    pub fn sought(&self, value: V<'a>) -> V<'a> {
        self.note_instances(value, Note::Sought);
        value
    }

    /// The same where the visited set holds other instances, which is right if no earlier step marks these.
    pub fn tested(&self, value: V<'a>) -> V<'a> {
        self.note_instances(value, Note::Tested);
        value
    }

    /// In such a step, passes on a value that is added to the visited set.
    pub fn mark(&self, value: V<'a>) -> V<'a> {
        self.note_mark(value, Note::Marked)
    }

    /// The same for one that is added only to the set that the visit to `next` gets.
    pub fn mark_for(&self, value: V<'a>, next: V<'a>) -> V<'a> {
        self.note_visit(next).map_or(V::None, |next| self.note_mark(value, Note::MarkedFor(next)))
    }

    fn note_mark(&self, value: V<'a>, note: Note) -> V<'a> {
        if !self.note_instances(value, note) {
            self.fault(reason::OPERAND);
        }
        value
    }

    /// Says whether the value is an instance or an aggregate of instances.
    fn note_instances(&self, value: V<'a>, note: Note) -> bool {
        let mut are_instances = true;
        for item in self.each(value).chain((!value.is_aggregate()).then_some(value)) {
            match item {
                V::Instance(instance) => self.trail.borrow_mut().notes.push((instance, note)),
                _ => are_instances = false,
            }
        }
        are_instances
    }

    pub(super) fn run_step(&self, walks: &'a Walks, step: Step<'_>, start: Start) -> Option<Pending> {
        let argument = match start {
            Start::Instance(instance) => V::Instance(instance),
            Start::Group(_) if step.keeps_path => return None,
            Start::Group(group) => walks.groups.borrow().value(self, group),
            Start::Absent | Start::Set(_) => V::None,
        };
        self.trail.borrow_mut().owner = Some((walks, step.id));
        let result = (step.function)(self, argument);
        let Trail { visits, mut notes, has_guessed, .. } = self.trail.take();
        // Adding `?` to the visited set would spoil it for the calls further on.
        if start == Start::Absent && !visits.is_empty() {
            return None;
        }
        if has_guessed {
            return Some(Pending::new(start, Answer::Postponed, visits));
        }
        let answer = if step.gives_set {
            Answer::Set(self.pieces(result, &visits)?)
        } else {
            Answer::Value(Scalar::of(result)?)
        };
        if self.has_fault() {
            return None;
        }

        let mut pending = Pending::new(start, answer, visits);
        for (sought, _) in notes.extract_if(.., |(_, note)| *note == Note::Sought) {
            if Start::Instance(sought) == start {
                pending.reached.asks_about_itself = true;
            } else {
                pending.dependencies.push(Start::Instance(sought));
            }
        }
        pending.notes = notes;
        pending.reached.header = walks.graph.borrow_mut().header_id((result.ty(), self.bounds(result)))?;
        Some(pending)
    }

    fn pieces(&self, set: V<'a>, visits: &[Start]) -> Option<Vec<Piece>> {
        let mut items = Vec::new();
        let piece = |item| match item {
            V::Instance(item) => {
                items.push(item);
                Some(Piece::Item(item))
            }
            V::Visit(position) => visits.get(position as usize).copied().map(Piece::ResultOf),
            _ => None,
        };
        let pieces = self.each(set).map(piece).collect::<Option<_>>()?;
        (self.kind(set) == Kind::Set && !has_repeat(&items)).then_some(pieces)
    }
}
