//! Hash indexes over long aggregates that are searched again and again, for IN and for joins.

use std::cell::RefCell;

use foldhash::HashMap;

use super::{Cx, V};
use crate::logical::Logical;
use crate::reason;
use crate::schema::ids::EntityId;
use crate::schema::tables::{Kind, Ty};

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
struct Index {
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
    fn positions(&self, hash: u64) -> impl Iterator<Item = usize> {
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
    fn with_index<T>(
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

    /// Narrows the source of a QUERY to the items that share a key with `probe`, in their order.
    ///
    /// `keys` gives a list of an item's keys, in which `?` matches nothing. With `by_value`, keys are compared by `=`.
    /// If anything faults or cannot be hashed, the result is the whole source.
    pub fn candidates(
        &self,
        join: u32,
        keys: &dyn Fn(&Cx<'a>, V<'a>) -> V<'a>,
        by_value: bool,
        source: V<'a>,
        probe: &dyn Fn() -> V<'a>,
    ) -> V<'a> {
        let Some(positions) = self.matching(join, keys, by_value, source, probe) else { return source };
        let items = positions.into_iter().map(|position| self.item_at(source, position));
        self.build(self.kind(source), Ty::Any, self.bounds(source), items)
    }

    /// The same for a loop that counts through the source: the indexes of the candidates within its range, or `?`.
    pub fn positions(
        &self,
        join: u32,
        keys: &dyn Fn(&Cx<'a>, V<'a>) -> V<'a>,
        by_value: bool,
        range: [V<'a>; 2],
        source: &dyn Fn() -> V<'a>,
        probe: &dyn Fn() -> V<'a>,
    ) -> V<'a> {
        let [V::Integer(_, from @ 1..), V::Integer(_, to)] = range else { return V::None };
        let within =
            |source: V<'a>| source.is_aggregate() && self.length(source).is_some_and(|length| to <= length as i64);
        let source = self.attempt(source).filter(|&source| within(source));
        let Some(positions) = source.and_then(|source| self.matching(join, keys, by_value, source, probe)) else {
            return V::None;
        };
        let indexes = positions.into_iter().map(|position| position as i64 + 1);
        self.collect(Kind::List, indexes.filter(|index| (from..=to).contains(index)).map(V::int))
    }

    /// TRUE if each key of a long source and of the probe is a number or `?`, so that no comparison can fault. Else `?`.
    pub fn are_numeric(
        &self,
        join: u32,
        keys: &dyn Fn(&Cx<'a>, V<'a>) -> V<'a>,
        source: V<'a>,
        probe: &dyn Fn() -> V<'a>,
    ) -> V<'a> {
        // A message gives the whole count.
        if self.is_tracing.get() {
            return V::None;
        }
        let require_numbers = |keys: V<'a>| {
            if !self.each(keys).all(|key| !key.exists() || key.as_f64().is_some()) {
                self.fault(reason::OPERAND);
            }
        };
        let check_probe = |_: &Index| self.attempt(|| require_numbers(probe()));
        let checked = self.with_index(source, Some(join), |item, _| require_numbers(keys(self, item)), check_probe);
        checked.flatten().filter(|()| self.kind(source) != Kind::Array).map_or(V::None, |()| V::logical(Logical::True))
    }

    /// The positions of the candidates in order, if an index can tell them.
    fn matching(
        &self,
        join: u32,
        keys: &dyn Fn(&Cx<'a>, V<'a>) -> V<'a>,
        by_value: bool,
        source: V<'a>,
        probe: &dyn Fn() -> V<'a>,
    ) -> Option<Vec<usize>> {
        let each_key = |keys: V<'a>, visit: &mut dyn FnMut(V<'a>)| {
            if !keys.is_aggregate() || matches!(keys, V::Computed(names) if names.holds_names) {
                self.fault(reason::OPERAND);
            }
            for key in self.each(keys).filter(|key| key.exists()) {
                if key.is_aggregate() || matches!(key, V::Constructed(_)) || (by_value && self.shape_of(key).is_some())
                {
                    self.fault(reason::OPERAND);
                }
                visit(key);
            }
        };
        let search = |index: &Index| {
            let mut positions = Vec::new();
            self.attempt(|| each_key(probe(), &mut |key| positions.extend(index.positions(self.hash(key)))))?;
            self.spend(positions.len());
            positions.sort_unstable();
            positions.dedup();
            Some(positions)
        };
        if self.kind(source) == Kind::Array {
            return None;
        }
        let index_keys = |item, index_by: &mut dyn FnMut(V<'a>)| each_key(keys(self, item), index_by);
        let mut positions = self.with_index(source, Some(join), index_keys, search)??;
        positions.retain(|&position| Some(position) < self.length(source));
        Some(positions)
    }
}
