//! Union, intersection, difference, subset and membership.

use std::cell::Cell;

use foldhash::HashMap;

use super::growing::{Buffer, FEW, Growing};
use super::value::Computed;
use super::{Cx, V};
use crate::logical::Logical;
use crate::reason;
use crate::schema::tables::Kind;

/// A list at the end of its room, with this many places free before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Front<'a> {
    room: &'a [Cell<V<'a>>],
    free: usize,
}

/// A multiset from which items are taken out one by one.
struct Multiset<'c, 'a> {
    cx: &'c Cx<'a>,
    few: Vec<V<'a>>,
    many: HashMap<u64, Vec<V<'a>>>,
}

impl<'c, 'a> Multiset<'c, 'a> {
    /// `sought` is the aggregate whose items will be asked for.
    fn of(cx: &'c Cx<'a>, source: V<'a>, sought: V<'a>) -> Self {
        let mut multiset = Self { cx, few: Vec::new(), many: HashMap::default() };
        if !source.is_aggregate() {
            multiset.few.push(source);
        } else if cx.length(source) <= Some(FEW) {
            multiset.few.extend(cx.each(source));
        } else {
            for item in cx.items_like(source, sought).unwrap_or_else(|| cx.each(source).collect()) {
                multiset.many.entry(cx.hash(item)).or_default().push(item);
            }
        }
        multiset
    }

    fn take(&mut self, item: V<'a>) -> bool {
        self.take_if(item, |_| true)
    }

    fn take_if(&mut self, item: V<'a>, is_wanted: impl Fn(V<'a>) -> bool) -> bool {
        let bucket = if self.many.is_empty() { Some(&mut self.few) } else { self.many.get_mut(&self.cx.hash(item)) };
        let Some(bucket) = bucket else { return false };
        bucket
            .iter()
            .position(|&held| is_wanted(held) && self.cx.same(held, item).is_true())
            .map(|found| bucket.swap_remove(found))
            .is_some()
    }
}

impl<'a> Cx<'a> {
    /// `item IN aggregate`.
    pub fn contains(&self, aggregate: V<'a>, item: V<'a>) -> Logical {
        if let Some(is_held) = self.shared_holds(aggregate, item) {
            return is_held.into();
        }
        if !item.exists() || self.length(aggregate).is_none() {
            return Logical::Unknown;
        }
        match aggregate {
            V::Computed(names) if names.holds_names => self.has_name(aggregate, item).into(),
            V::Computed(set) if set.buffer.is_some_and(Buffer::is_indexed) => {
                self.holds(self.items(set), set.buffer, item).into()
            }
            _ => match self.look_up(aggregate, item) {
                Some(is_found) => is_found.into(),
                None => Logical::any(self.each(aggregate).map(|held| self.same(held, item))),
            },
        }
    }

    /// `item IN [..]`.
    pub fn among(&self, item: V<'a>, items: &[V<'a>]) -> Logical {
        if item.exists() { Logical::any(items.iter().map(|&held| self.same(held, item))) } else { Logical::Unknown }
    }

    /// The kind that a result takes from an operand. Arrays have no operators, but schemas use them as lists.
    fn operand_kind(&self, operand: V<'a>) -> Kind {
        match self.kind(operand) {
            Kind::Array => Kind::List,
            kind => kind,
        }
    }

    /// `aggregate + item`, even if the item is an aggregate itself.
    pub fn add_item(&self, aggregate: V<'a>, item: V<'a>) -> V<'a> {
        if let V::Instance(_) = item
            && let Some(shared) = self.shared_union(aggregate, item)
        {
            return shared;
        }
        if self.length(aggregate).is_none() || !item.exists() {
            return V::None;
        }
        Growing::from(self, self.operand_kind(aggregate), aggregate).with([item].into_iter()).finish()
    }

    /// `item + aggregate`, likewise.
    pub fn prepend_item(&self, item: V<'a>, aggregate: V<'a>) -> V<'a> {
        match self.operand_kind(aggregate) {
            kind @ (Kind::List | Kind::Untyped) if item.exists() && aggregate.is_aggregate() => {
                self.grown_at_front(kind, item, aggregate)
            }
            _ => self.add_item(aggregate, item),
        }
    }

    /// The latest long list that grew at its front has room left there, so `list := item + list` in a loop is linear.
    fn grown_at_front(&self, kind: Kind, item: V<'a>, list: V<'a>) -> V<'a> {
        let length = self.length(list).unwrap_or(0);
        if length < FEW {
            return self.collect(kind, [item].into_iter().chain(self.each(list)));
        }
        let Front { mut room, mut free } = self.front.get();
        if free == 0 || !matches!(list, V::Computed(list) if std::ptr::eq(list.items, &room[free..])) {
            (room, free) = (self.allocate(2 * length), length);
            if room.is_empty() {
                return V::None;
            }
            for (place, item) in room[free..].iter().zip(self.each(list)) {
                place.set(item);
            }
        }
        free -= 1;
        room[free].set(item);
        self.front.set(Front { room, free });
        self.computed(Computed::new(kind, &room[free..]))
    }

    /// `+` where one side at least is an aggregate.
    pub(super) fn union(&self, left: V<'a>, right: V<'a>) -> V<'a> {
        match (left.is_aggregate(), right.is_aggregate()) {
            (false, _) => self.prepend_item(left, right),
            (_, false) => self.add_item(left, right),
            _ if let Some(shared) = self.shared_union(left, right) => shared,
            _ => {
                let kind = Some(self.operand_kind(left)).filter(|&kind| kind != Kind::Untyped);
                Growing::from(self, kind.unwrap_or(self.operand_kind(right)), left).with(self.each(right)).finish()
            }
        }
    }

    /// `total := total + item` for each of the items.
    pub fn add_each(&self, total: V<'a>, items: V<'a>) -> V<'a> {
        self.fold_items(total, items, |total, item| self.add(total, item))
    }

    /// The same, where an item that is an aggregate stays one item.
    pub fn add_each_item(&self, total: V<'a>, items: V<'a>) -> V<'a> {
        self.fold_items(total, items, |total, item| self.add_item(total, item))
    }

    /// `set := part + set` for each of the parts, which gives the last part's items first. `?` for the parts gives `?`.
    pub fn prepend_each(&self, set: V<'a>, parts: V<'a>) -> V<'a> {
        let mut all: Vec<V<'a>> = [set].into_iter().chain(self.each(parts)).collect();
        if !parts.exists() {
            return V::None;
        }
        if !all.iter().all(|part| part.is_aggregate()) {
            let as_set = |sum: V<'a>| {
                if sum.is_aggregate() && self.kind(sum) != Kind::Set { self.set_of(self.each(sum)) } else { sum }
            };
            return self.each(parts).fold(set, |set, part| as_set(self.add(part, set)));
        }
        let first = all.pop().unwrap_or(set);
        Growing::from(self, Kind::Set, first).with(all.into_iter().rev().flat_map(|part| self.each(part))).finish()
    }

    #[inline]
    fn fold_items(&self, total: V<'a>, items: V<'a>, add: impl Fn(V<'a>, V<'a>) -> V<'a>) -> V<'a> {
        if items.is_aggregate()
            && let Some(shared) = self.shared_union(total, items)
        {
            return shared;
        }
        let mut items = self.items_of(items).peekable();
        let is_instance = |item: &V<'a>| matches!(item, V::Instance(_));
        if !total.is_aggregate() || !items.peek().is_some_and(is_instance) {
            return items.fold(total, add);
        }
        let growing = Growing::from(self, self.operand_kind(total), total);
        let total = growing.with(std::iter::from_fn(|| items.next_if(is_instance))).finish();
        items.fold(total, add)
    }

    pub(super) fn intersection(&self, left: V<'a>, right: V<'a>) -> V<'a> {
        if !left.is_aggregate() || !right.is_aggregate() {
            return self.fault(reason::OPERAND);
        } else if left.holds_names() != right.holds_names() {
            let (names, other) = if left.holds_names() { (left, right) } else { (right, left) };
            return self.set_of(self.each(other).filter(|&name| self.has_name(names, name)));
        }
        let mut remaining = None;
        let common =
            self.each(left).filter(|&item| remaining.get_or_insert_with(|| Multiset::of(self, right, left)).take(item));
        match (self.kind(left), self.kind(right)) {
            (Kind::Set, _) | (_, Kind::Set) => self.set_of(common),
            _ => self.collect(Kind::Bag, common),
        }
    }

    /// `right` is an aggregate or one item. A bag loses one occurrence for each.
    pub(super) fn difference(&self, left: V<'a>, right: V<'a>) -> V<'a> {
        if left.holds_names() {
            let unwanted = if right.is_aggregate() { right } else { self.list(&[right]) };
            return self.without_names(left, unwanted);
        }
        if let Some(rest) = self.without_first(left, right) {
            return rest;
        }
        let mut remaining = Multiset::of(self, right, left);
        // Of equal values, the one of the same defined type goes first.
        let others: Vec<_> =
            self.each(left).filter(|&item| !remaining.take_if(item, |held| held.ty() == item.ty())).collect();
        self.collect(self.operand_kind(left), others.into_iter().filter(|&item| !remaining.take(item)))
    }

    /// `aggregate - aggregate[1]` shares its items with the aggregate.
    fn without_first(&self, aggregate: V<'a>, removed: V<'a>) -> Option<V<'a>> {
        let V::Computed(whole) = aggregate else { return None };
        let (first, rest) = self.items(whole).split_first()?;
        let removed = if let V::Computed(Computed { items: [only], .. }) = removed { only.get() } else { removed };
        let is_first = removed.as_instance().is_some_and(|removed| first.get().as_instance() == Some(removed));
        (is_first && whole.kind != Kind::Array)
            .then(|| self.computed(Computed { buffer: whole.buffer, ..Computed::new(whole.kind, rest) }))
    }

    /// `aggregate - item`, even if the item is an aggregate itself.
    pub fn subtract_item(&self, aggregate: V<'a>, item: V<'a>) -> V<'a> {
        if item.exists() { self.sub(aggregate, self.list(&[item])) } else { V::None }
    }

    /// `set := set - part` for each of the parts, which are items or aggregates. `?` for the parts gives `?`.
    pub fn subtract_each(&self, set: V<'a>, parts: V<'a>) -> V<'a> {
        let items = self.each(parts).flat_map(|part| self.each(part).chain((!part.is_aggregate()).then_some(part)));
        match (parts.exists(), set.is_aggregate()) {
            (false, _) => V::None,
            (true, true) => self.sub(set, self.collect(Kind::Bag, items)),
            (true, false) => self.each(parts).fold(set, |rest, part| self.sub(rest, part)),
        }
    }

    pub(super) fn is_subset(&self, part: V<'a>, whole: V<'a>) -> Logical {
        if whole.holds_names() {
            return self.each(part).all(|name| self.has_name(whole, name)).into();
        }
        let mut remaining = Multiset::of(self, whole, part);
        let has_absent = |aggregate| self.each(aggregate).any(|item| !item.exists());
        if self.each(part).all(|item| !item.exists() || remaining.take(item)) {
            if has_absent(part) { Logical::Unknown } else { Logical::True }
        } else if has_absent(whole) {
            Logical::Unknown
        } else {
            Logical::False
        }
    }

    /// The first item that is the same as an earlier one.
    ///
    /// For `[5, 7, 7, 5]` that is the second 7. Positions are sorted by hash, so only items with one hash are compared.
    pub(crate) fn first_repeat(&self, aggregate: V<'a>) -> Option<V<'a>> {
        let items: Vec<V<'a>> = self.each(aggregate).filter(|item| item.exists()).collect();
        let mut order: Vec<(u64, usize)> = items.iter().map(|&item| self.hash(item)).zip(0..).collect();
        order.sort_unstable();
        let repeats = |a: V<'a>, b: V<'a>| self.step() && self.same(a, b).is_true();
        let first_in = |run: &[(u64, usize)]| {
            let has_earlier =
                |&at: &usize| run[..at].iter().any(|&(_, earlier)| repeats(items[earlier], items[run[at].1]));
            (1..run.len()).find(has_earlier).map(|at| run[at].1)
        };
        order.chunk_by(|a, b| a.0 == b.0).filter_map(first_in).min().map(|position| items[position])
    }
}
