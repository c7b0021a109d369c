//! What the walks of one thread have found so far.

use foldhash::HashMap;

use super::groups::GroupId;
use super::membership::Membership;
use super::sets::{Part, SetId, Sets};
use crate::eval::Cx;
use crate::eval::aggregate::Bounds;
use crate::eval::memo::Scalar;
use crate::schema::tables::Ty;

/// Sets stop being shared once they hold this many parts for each value in the model.
const PARTS_PER_CELL: usize = 32;

/// The declared type and the bounds of a set.
pub(super) type Header = (Ty, Bounds);

/// What a walk goes on from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Start {
    Instance(u32),
    /// `?`, as the parent of a root is.
    Absent,
    Group(GroupId),
    /// Each item of a shared set.
    Set(SetId),
}

impl From<Part> for Start {
    fn from(part: Part) -> Self {
        match part {
            Part::Instance(instance) => Start::Instance(instance),
            Part::Set(set) => Start::Set(set),
        }
    }
}

/// What a step did with an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Note {
    /// It was looked for in a visited set that holds only the instances of the path.
    Sought,
    /// It was added to a visited set that holds other instances.
    Marked,
    /// The same, but only for the visit to this start.
    MarkedFor(Start),
    /// It was looked for in such a set.
    Tested,
}

#[derive(Default)]
pub(super) struct Graph {
    pub sets: Sets,
    pub membership: Membership,
    headers: Vec<Header>,
    /// By the step's id and where it starts. Nothing for what is irregular, or is being explored.
    pub results: HashMap<(u32, Start), Option<Reached>>,
    /// Likewise, what a walk gives that gives no set.
    pub values: HashMap<(u32, Start), Scalar>,
    /// By the step's id and an instance: the least height of a start whose step tested it.
    lowest_tests: HashMap<(u32, u32), u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Reached {
    pub set: Option<SetId>,
    /// The length of the longest chain of visits from here.
    pub height: u32,
    pub header: u8,
    /// The step asked whether its own instance had been seen.
    pub asks_about_itself: bool,
}

/// A part of a step's result.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Item(u32),
    ResultOf(Start),
}

/// What a step gave.
pub(super) enum Answer {
    Set(Vec<Piece>),
    Value(Scalar),
    /// It needed values that are not known yet, and must run again.
    Postponed,
}

/// A start whose step has run, waiting for those that it depends on.
pub(super) struct Pending {
    pub start: Start,
    pub answer: Answer,
    /// How often the step has been postponed.
    pub postponements: u32,
    pub dependencies: Vec<Start>,
    pub explored: usize,
    /// The instances that were marked or tested.
    pub notes: Vec<(u32, Note)>,
    pub reached: Reached,
}

impl Pending {
    pub fn new(start: Start, answer: Answer, dependencies: Vec<Start>) -> Self {
        let reached = Reached::default();
        Self { start, answer, postponements: 0, dependencies, explored: 0, notes: Vec::new(), reached }
    }
}

impl Graph {
    pub fn is_full(&self, cx: &Cx<'_>) -> bool {
        let most_parts = (1 << 20) + PARTS_PER_CELL * cx.store.heap.cells.len();
        self.sets.total_parts() > most_parts.min(u32::MAX as usize / 2)
    }

    /// Gives nothing if a step further on may find an instance that this one marked.
    pub fn finish(&mut self, id: u32, pending: Pending) -> Option<Reached> {
        let mut reached = pending.reached;
        for &(instance, note) in &pending.notes {
            let above_tests = match note {
                Note::Marked => reached.height,
                Note::MarkedFor(next) => self.reached(id, next)?.height + 1,
                Note::Sought | Note::Tested => {
                    let lowest = self.lowest_tests.entry((id, instance)).or_insert(reached.height);
                    *lowest = reached.height.min(*lowest);
                    continue;
                }
            };
            if self.is_tested_below(id, instance, above_tests) {
                return None;
            }
        }
        match pending.answer {
            Answer::Set(pieces) => {
                let parts = self.parts(id, &pieces)?;
                reached.set = self.sets.union(id, &parts);
            }
            Answer::Value(value) => _ = self.values.insert((id, pending.start), value),
            Answer::Postponed => return None,
        }
        self.results.insert((id, pending.start), Some(reached));
        Some(reached)
    }

    fn reached(&self, id: u32, start: Start) -> Option<Reached> {
        *self.results.get(&(id, start))?
    }

    fn parts(&self, id: u32, pieces: &[Piece]) -> Option<Vec<Part>> {
        let mut parts = Vec::with_capacity(pieces.len());
        for &piece in pieces {
            match piece {
                Piece::Item(item) => parts.push(Part::Instance(item)),
                Piece::ResultOf(start) => parts.extend(self.reached(id, start)?.set.map(Part::Set)),
            }
        }
        Some(parts)
    }

    /// If not, then no step that a start of this height leads to tests the instance, since all of those are lower.
    pub fn is_tested_below(&self, id: u32, instance: u32, height: u32) -> bool {
        self.lowest_tests.get(&(id, instance)).is_some_and(|&lowest| lowest < height)
    }

    /// If not, then a start of this height does not lead to the instance.
    pub fn is_explored_below(&self, id: u32, instance: u32, height: u32) -> bool {
        self.reached(id, Start::Instance(instance)).is_some_and(|reached| reached.height < height)
    }

    pub fn header(&self, id: u8) -> Header {
        self.headers[usize::from(id)]
    }

    pub fn header_id(&mut self, header: Header) -> Option<u8> {
        let position = self.headers.iter().position(|known| *known == header).unwrap_or(self.headers.len());
        let id = u8::try_from(position).ok()?;
        if position == self.headers.len() {
            self.headers.push(header);
        }
        Some(id)
    }
}
