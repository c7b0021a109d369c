//! Hash indexes over long aggregates that are searched again and again, for IN and for joins.

use std::cell::RefCell;

use foldhash::HashMap;

use super::{Cx, V};
use crate::logical::Logical;
use crate::reason;
use crate::schema::ids::EntityId;
use crate::schema::tables::Ty;

/// A shorter aggregate is always scanned.
const LONG: usize = 24;
/// Indexing costs about as much as this many scans for IN. It costs less than one QUERY.
const SCANS: u32 = 3;
const BYTES_PER_KEY: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// By the address of its items. An aggregate that grows in place keeps that, and the items that it had.
    Aggregate(usize, Option<Ty>),
    /// The index of an extent outlives its context.
    Extent(EntityId),
}

/// What an index is over, and the join whose keys it has. Without one, each item is its own key.
type Subject = (Source, Option<u32>);

#[derive(Default)]
pub(super) struct Index {
    scans: u32,
    /// Some key cannot be found by its hash.
    is_irregular: bool,
    /// How many items are indexed.
    length: usize,
    /// For each hash, its last entry.
    last: HashMap<u64, usize>,
    /// An item's position, and the entry before it that has the same hash.
    entries: Vec<(usize, Option<usize>)>,
}

impl Index {
    /// From the last to the first.
    pub fn positions(&self, hash: u64) -> impl Iterator<Item = usize> {
        let entries = std::iter::successors(self.last.get(&hash).copied(), |&entry| self.entries[entry].1);
        entries.map(|entry| self.entries[entry].0)
    }
}

#[derive(Default)]
pub(super) struct Indexes(RefCell<HashMap<Subject, Index>>);

/// Whether every comparison with the value is TRUE or FALSE, and cannot fault.
fn is_plain(value: V<'_>) -> bool {
    value.exists() && !value.is_aggregate()
}

impl<'a> Cx<'a> {
    /// Gives `search` the index of an aggregate, once that is worth having. `keys` gives an item's keys to its callback.
    pub(super) fn with_index<T>(
        &self,
        aggregate: V<'a>,
        join: Option<u32>,
        keys: impl Fn(V<'a>, &mut dyn FnMut(V<'a>)),
        search: impl FnOnce(&Index) -> T,
    ) -> Option<T> {
        let (address, ty, length) = match aggregate {
            V::Stored(ty, cells) => (cells.as_ptr().addr(), Some(ty), cells.len()),
            V::Computed(computed) => (self.items(computed).as_ptr().addr(), None, self.items(computed).len()),
            _ => return None,
        };
        if length < LONG || self.has_fault() {
            return None;
        }
        let is_listed_here = |extent| match extent {
            V::Computed(extent) => extent.items.as_ptr().addr() == address && extent.items.len() == length,
            _ => false,
        };
        let extent =
            join.and_then(|_| self.extents.borrow().iter().find(|(_, extent)| is_listed_here(*extent)).copied());
        let (indexes, subject) = match extent {
            Some((entity, _)) => (self.extent_indexes, (Source::Extent(entity), join)),
            None => (&self.indexes, (Source::Aggregate(address, ty), join)),
        };
        // It is out of the map while keys are computed, since they may need another index.
        let mut index = indexes.0.borrow_mut().remove(&subject).unwrap_or_default();
        index.scans = index.scans.saturating_add(1);
        if (join.is_some() || index.scans > SCANS) && index.length < length && !index.is_irregular {
            // Which check comes first to an extent's index depends on the threads, so that check is not charged.
            let fuel_used = self.fuel_used.get();
            self.extend_index(&mut index, aggregate, length, keys);
            if extent.is_some() {
                self.fuel_used.set(fuel_used);
            }
        }
        let found = (index.length >= length && !index.is_irregular).then(|| search(&index));
        indexes.0.borrow_mut().insert(subject, index);
        found
    }

    fn extend_index(
        &self,
        index: &mut Index,
        aggregate: V<'a>,
        length: usize,
        keys: impl Fn(V<'a>, &mut dyn FnMut(V<'a>)),
    ) {
        let entries_before = index.entries.len();
        let is_whole = self.attempt(|| {
            for position in (index.length..length).take_while(|_| self.step()) {
                keys(self.item_at(aggregate, position), &mut |key| {
                    if !is_plain(key) {
                        self.fault(reason::OPERAND);
                    } else if self.has_room(BYTES_PER_KEY) {
                        let earlier = index.last.insert(self.hash(key), index.entries.len());
                        index.entries.push((position, earlier));
                    }
                });
            }
        });
        index.is_irregular = is_whole.is_none();
        index.length = length;
        self.memo.add_worth((index.entries.len() - entries_before) * BYTES_PER_KEY);
    }

    /// `item IN aggregate`, if an index can tell.
    pub(super) fn look_up(&self, aggregate: V<'a>, item: V<'a>) -> Option<bool> {
        let length = self.length(aggregate).filter(|&length| length >= LONG && is_plain(item))?;
        let search = |index: &Index| {
            let mut positions = index.positions(self.hash(item)).take_while(|_| self.step());
            positions.any(|position| position < length && self.same(self.item_at(aggregate, position), item).is_true())
        };
        self.with_index(aggregate, None, |item, index_by| index_by(item), search)
    }

    /// Those items of a long aggregate that may equal one of a much shorter one, if an index can tell.
    pub(super) fn items_like(&self, long: V<'a>, short: V<'a>) -> Option<Vec<V<'a>>> {
        let length = self.length(long).filter(|&length| self.length(short) < Some(length / 4))?;
        let sought = self.attempt(|| self.each(short).collect::<Vec<_>>())?;
        let search = |index: &Index| {
            let mut hashes: Vec<u64> = sought.iter().map(|&item| self.hash(item)).collect();
            hashes.sort_unstable();
            hashes.dedup();
            hashes.into_iter().flat_map(|hash| index.positions(hash)).filter(|&position| position < length).collect()
        };
        let are_plain = sought.iter().all(|&item| is_plain(item));
        let mut positions: Vec<usize> =
            are_plain.then(|| self.with_index(long, None, |item, index_by| index_by(item), search))??;
        self.spend(positions.len());
        positions.sort_unstable();
        Some(positions.into_iter().map(|position| self.item_at(long, position)).collect())
    }

    /// Whether two aggregates of instances have one in common. Anything else gives UNKNOWN.
    pub fn meets(&self, left: V<'a>, right: V<'a>) -> Logical {
        let is_lone_unknown = || self.length(right) == Some(1) && !self.item_at(right, 0).exists();
        if !left.is_aggregate() || !right.is_aggregate() || is_lone_unknown() {
            return Logical::Unknown;
        }
        // To take the length of a shared set is to list it.
        let is_searched = left.shared().is_some() && self.length(right) < Some(LONG);
        let (short, long) =
            if is_searched || self.length(left) > self.length(right) { (right, left) } else { (left, right) };
        Logical::any(self.each(short).map(|item| self.contains(long, item)))
    }
}
