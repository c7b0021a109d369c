//! Aggregates that grow in place.

use std::cell::Cell;
use std::ops::Range;

use super::value::Computed;
use super::{Cx, V};
use crate::schema::tables::{Kind, Ty};

/// Up to this many items, a scan beats hashing.
pub(super) const FEW: usize = 16;

/// Room to grow, shared by aggregates that are prefixes of each other. Only the longest may append in place, so
/// `items := items + item` in a loop is linear while every value stays unchanged.
///
/// After `b := a + 1`, `a` and `b` are two prefixes of one buffer. A later `c := a + 2` finds the place behind `a` taken,
/// and copies. An aggregate that lost its first items starts further in, so a queue is linear too.
pub(super) struct Buffer<'a> {
    room: &'a [Cell<V<'a>>],
    used: Cell<usize>,
    /// Open addressing; an entry is a position plus one. Empty unless this is a set of more than a few.
    table: &'a [Cell<u32>],
    /// Some item is `?`, so the table cannot tell that another is missing.
    has_absent: Cell<bool>,
    /// A type, and how many items from the start are known to have it.
    fitting: Cell<(Ty, usize)>,
}

/// An aggregate that is being appended to.
pub(super) struct Growing<'c, 'a> {
    cx: &'c Cx<'a>,
    kind: Kind,
    items: &'a [Cell<V<'a>>],
    buffer: Option<&'a Buffer<'a>>,
}

impl<'a> Buffer<'a> {
    /// Whether its table can tell that an item is missing.
    pub fn is_indexed(&self) -> bool {
        !self.table.is_empty() && !self.has_absent.get()
    }

    /// Where an aggregate's items lie in the room.
    fn span(&self, items: &[Cell<V<'a>>]) -> Range<usize> {
        let start = (items.as_ptr().addr() - self.room.as_ptr().addr()) / size_of::<V<'_>>();
        start..start + items.len()
    }

    /// How many of the items, from the first, are known to have the type.
    pub fn known_to_fit(&self, items: &[Cell<V<'a>>], ty: Ty) -> usize {
        let (known, end) = self.fitting.get();
        if known == ty { end.saturating_sub(self.span(items).start) } else { 0 }
    }

    pub fn note_fit(&self, items: &[Cell<V<'a>>], ty: Ty) {
        let span = self.span(items);
        let known = self.known_to_fit(self.room, ty);
        if span.contains(&known) {
            self.fitting.set((ty, span.end));
        }
    }

    /// The entries that an item's hash leads through, ending with a free one.
    fn probe(&self, hash: u64) -> impl Iterator<Item = &'a Cell<u32>> {
        let table = self.table;
        (0..table.len()).map(move |distance| &table[(hash as usize).wrapping_add(distance) & (table.len() - 1)])
    }

    fn push(&self, cx: &Cx<'a>, item: V<'a>) {
        let position = self.used.replace(self.used.get() + 1);
        self.room[position].set(item);
        if !item.exists() {
            self.has_absent.set(true);
        }
        if !self.table.is_empty()
            && let Some(free) = self.probe(cx.hash(item)).find(|entry| entry.get() == 0)
        {
            free.set(position as u32 + 1);
        }
    }

    fn has(&self, cx: &Cx<'a>, items: &[Cell<V<'a>>], item: V<'a>) -> bool {
        let span = self.span(items);
        let positions = self.probe(cx.hash(item)).map_while(|entry| (entry.get() as usize).checked_sub(1));
        positions.take_while(|_| cx.step()).any(|at| span.contains(&at) && cx.same(self.room[at].get(), item).is_true())
    }
}

impl<'c, 'a> Growing<'c, 'a> {
    fn new(cx: &'c Cx<'a>, kind: Kind) -> Self {
        Self { cx, kind, items: &[], buffer: None }
    }

    pub fn from(cx: &'c Cx<'a>, kind: Kind, start: V<'a>) -> Self {
        match start {
            V::Computed(start) if start.kind == kind => Self { cx, kind, items: cx.items(start), buffer: start.buffer },
            _ => Self::new(cx, kind).with(cx.each(start)),
        }
    }

    pub fn with(mut self, items: impl Iterator<Item = V<'a>>) -> Self {
        for item in items {
            self.add(item);
        }
        self
    }

    fn add(&mut self, item: V<'a>) {
        let cx = self.cx;
        let length = self.items.len();
        if self.kind == Kind::Set && cx.holds(self.items, self.buffer, item) {
            return;
        }
        let has_room = |buffer: &&Buffer<'a>| {
            let end = buffer.span(self.items).end;
            buffer.used.get() == end && end < buffer.room.len()
        };
        if let Some(buffer) = self.buffer.filter(has_room).or_else(|| self.reallocate()) {
            buffer.push(cx, item);
            self.items = &buffer.room[buffer.used.get() - length - 1..buffer.used.get()];
            self.buffer = Some(buffer);
        }
    }

    fn reallocate(&self) -> Option<&'a Buffer<'a>> {
        let room = self.cx.allocate((self.items.len() * 2).max(4).next_power_of_two());
        let entries = if self.kind == Kind::Set && room.len() > FEW { room.len() * 2 } else { 0 };
        let table = self.cx.keep_slice(entries, |_| Cell::new(0))?;
        let buffer = self.cx.keep(Buffer {
            room,
            used: Cell::new(0),
            table,
            has_absent: Cell::new(false),
            fitting: Cell::new((Ty::Any, 0)),
        })?;
        if room.is_empty() {
            return None;
        }
        for item in self.items {
            buffer.push(self.cx, item.get());
        }
        Some(buffer)
    }

    pub fn finish(self) -> V<'a> {
        let Self { cx, kind, items, buffer } = self;
        cx.computed(Computed { buffer, ..Computed::new(kind, items) })
    }
}

impl<'a> Cx<'a> {
    pub(super) fn holds(&self, items: &[Cell<V<'a>>], buffer: Option<&Buffer<'a>>, item: V<'a>) -> bool {
        match buffer.filter(|buffer| !buffer.table.is_empty()) {
            Some(buffer) => buffer.has(self, items, item),
            None => self.spend(items.len()) && items.iter().any(|held| self.same(held.get(), item).is_true()),
        }
    }

    pub(super) fn set_of(&self, items: impl Iterator<Item = V<'a>>) -> V<'a> {
        Growing::new(self, Kind::Set).with(items).finish()
    }
}
