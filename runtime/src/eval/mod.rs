//! What compiled rules run on: EXPRESS values, operators and built-ins.
//!
//! Values are `Copy` and live in the model or in an arena, so generated code has no drops and no `?`. An operation
//! that cannot be done records a fault in the context and yields the indeterminate value. The first fault sticks:
//! loops and calls then wind down at once, and the rule's outcome is "not evaluated".

mod aggregate;
mod arena;
mod arithmetic;
mod assign;
mod attribute;
mod chains;
mod compare;
mod construct;
mod control;
mod convert;
mod equality;
mod export;
mod format;
mod growing;
mod joins;
mod labels;
mod limits;
mod lookup;
mod memo;
mod numbered;
mod place;
mod sets;
mod shared;
mod text;
mod types;
mod value;

use std::cell::{Cell, RefCell};

use bumpalo::Bump;

pub use assign::{Step, Var};
pub use control::Clauses;
pub(crate) use control::Verdict;
pub use shared::Visited;
pub use value::V;

use crate::logical::Logical;
use crate::parallel;
use crate::schema::ids::{AttributeId, EntityId};
use crate::schema::index::Index;
use crate::store::Store;
use arena::Arena;

/// A context is renewed once its arena has this much more than its memo is worth keeping for. That fits the cache.
const GARBAGE: usize = 128 << 10;
/// With this much more, a further check does not join it.
const CROWD: usize = 16 << 20;

/// What one thread keeps from one context to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    bump: Bump,
    scalars: memo::Scalars,
    extent_indexes: lookup::Indexes,
    walks: shared::Walks,
}

impl Scratch {
    /// A fresh context. Values from the last one are gone.
    #[inline]
    pub fn context<'a>(&'a mut self, store: &'a Store) -> Cx<'a> {
        let cells = store.heap.cells.len();
        Cx {
            store,
            index: store.index,
            arena: Arena::new(&mut self.bump, cells),
            scalars: &self.scalars,
            memo: memo::Memo::default(),
            chain: chains::Chain::default(),
            front: Cell::default(),
            indexes: lookup::Indexes::default(),
            extent_indexes: &self.extent_indexes,
            walks: &self.walks,
            walk_level: 0,
            trail: RefCell::default(),
            fault: Cell::new(None),
            function_at_fault: Cell::new(None),
            fuel_used: Cell::new(0),
            fuel_limit: limits::FUEL + limits::FUEL_PER_CELL * cells as u64,
            depth: Cell::new(0),
            stack_floor: limits::stack_position().saturating_sub(parallel::stack_allowance()),
            constructed: Cell::new(0),
            extents: RefCell::default(),
            is_tracing: Cell::new(false),
            trace: RefCell::default(),
            results: RefCell::default(),
        }
    }

    /// Forgets remembered values. They save fuel, so a job must start without them to end alike on any thread.
    pub fn start_job(&mut self) {
        self.scalars.clear();
    }
}

/// An attribute that a rule read, for saying which values broke it.
#[derive(Clone, Copy)]
pub(crate) struct AttributeRead<'a> {
    pub instance: u32,
    pub attribute: AttributeId,
    pub value: V<'a>,
}

/// The context of an evaluation. It serves many checks in turn.
pub struct Cx<'a> {
    pub(crate) store: &'a Store,
    pub(crate) index: &'static Index,
    arena: Arena<'a>,
    scalars: &'a memo::Scalars,
    memo: memo::Memo<'a>,
    chain: chains::Chain,
    front: Cell<sets::Front<'a>>,
    indexes: lookup::Indexes,
    extent_indexes: &'a lookup::Indexes,
    walks: &'a shared::Walks,
    /// How many walks are waiting for this context to run a step.
    walk_level: u32,
    trail: RefCell<shared::Trail<'a>>,
    fault: Cell<Option<&'static str>>,
    function_at_fault: Cell<Option<&'static str>>,
    fuel_used: Cell<u64>,
    fuel_limit: u64,
    depth: Cell<u32>,
    stack_floor: usize,
    /// How many entity values have been made.
    constructed: Cell<u64>,
    /// The extents that were asked for, in order, for the message of a global rule.
    extents: RefCell<Vec<(EntityId, V<'a>)>>,
    is_tracing: Cell<bool>,
    trace: RefCell<Vec<AttributeRead<'a>>>,
    /// What a traced rule computed, with the text of each expression.
    results: RefCell<Vec<(&'static str, V<'a>)>>,
}

impl<'a> Cx<'a> {
    /// Whether a fresh context would serve better. Recomputing the memo then costs less than the work since the last.
    #[inline]
    pub(crate) fn is_stale(&self) -> bool {
        self.arena.used() > GARBAGE + 4 * self.memo.worth()
    }

    /// Whether a check has left so much behind that the next should run in a context of its own.
    #[inline]
    pub(crate) fn is_crowded(&self) -> bool {
        self.arena.used() > CROWD + 4 * self.memo.worth()
    }

    /// Runs a condition again and returns the first attributes that it reads.
    pub(crate) fn readings(&self, condition: impl FnOnce() -> Logical) -> Vec<AttributeRead<'a>> {
        self.is_tracing.set(true);
        self.decide(condition);
        self.is_tracing.set(false);
        self.trace.take()
    }
}
