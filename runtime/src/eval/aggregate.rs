//! Building, indexing and querying aggregates.

use std::cell::Cell;

use super::value::Computed;
use super::{Cx, V};
use crate::logical::Logical;
use crate::reason;
use crate::schema::tables::{AggregateDef, Bound, Form, Kind, Ty};
use crate::store::cell;

pub(super) type Bounds = (Option<i64>, Option<i64>);

pub(super) const UNBOUNDED: Bounds = (None, None);

/// An aggregate's items. Each costs a unit of fuel, and none comes after a fault.
#[derive(Clone)]
pub(crate) struct Items<'c, 'a> {
    cx: &'c Cx<'a>,
    item: Ty,
    stored: std::slice::Iter<'a, cell::Cell>,
    computed: std::slice::Iter<'a, Cell<V<'a>>>,
}

impl Items<'_, '_> {
    /// Passes over some items, at no cost.
    pub fn after(mut self, count: usize) -> Self {
        self.stored = self.stored.as_slice().get(count..).unwrap_or_default().iter();
        self.computed = self.computed.as_slice().get(count..).unwrap_or_default().iter();
        self
    }
}

impl<'a> Iterator for Items<'_, 'a> {
    type Item = V<'a>;

    #[inline]
    fn next(&mut self) -> Option<V<'a>> {
        let item = match self.stored.next() {
            Some(&cell) => self.cx.load(cell, self.item),
            None => self.computed.next()?.get(),
        };
        self.cx.step().then_some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.stored.len() + self.computed.len()))
    }
}

pub(super) fn fixed(aggregate: AggregateDef) -> Bounds {
    let fixed = |bound| if let Bound::Fixed(bound) = bound { Some(bound) } else { None };
    (fixed(aggregate.low), fixed(aggregate.high))
}

impl<'a> Cx<'a> {
    #[inline]
    pub(super) fn declared(&self, ty: Ty) -> Option<&'static AggregateDef> {
        match ty {
            Ty::Declared(id) | Ty::Selected(id) if let Form::Aggregate(aggregate) = &self.index.ty(id).form => {
                Some(aggregate)
            }
            _ => None,
        }
    }

    /// The number of items. `?` has none, and anything else faults.
    #[inline]
    pub(crate) fn length(&self, aggregate: V<'a>) -> Option<usize> {
        match aggregate {
            V::Stored(_, items) => Some(items.len()),
            V::Computed(computed) => Some(self.items(computed).len()),
            V::None => None,
            _ => {
                self.fault(reason::OPERAND);
                None
            }
        }
    }

    #[inline]
    pub(crate) fn each(&self, aggregate: V<'a>) -> Items<'_, 'a> {
        let (item, stored, computed) = match aggregate {
            V::Stored(ty, items) => (self.declared(ty).map_or(Ty::Any, |declared| declared.item), items, &[][..]),
            V::Computed(computed) => (Ty::Any, &[][..], self.items(computed)),
            _ => (Ty::Any, &[][..], &[][..]),
        };
        Items { cx: self, item, stored: stored.iter(), computed: computed.iter() }
    }

    #[inline]
    pub(super) fn kind(&self, aggregate: V<'a>) -> Kind {
        match aggregate {
            V::Computed(computed) => computed.kind,
            other => self.declared(other.ty()).map_or(Kind::Untyped, |declared| declared.kind),
        }
    }

    #[inline]
    pub(super) fn bounds(&self, aggregate: V<'a>) -> Bounds {
        match aggregate {
            V::Computed(computed) => computed.bounds,
            other => self.declared(other.ty()).map_or(UNBOUNDED, |&declared| fixed(declared)),
        }
    }

    #[inline]
    pub(super) fn first_index(&self, aggregate: V<'a>) -> i64 {
        if self.kind(aggregate) == Kind::Array { self.bounds(aggregate).0.unwrap_or(1) } else { 1 }
    }

    /// Room for `length` items, all `?`.
    #[inline]
    pub(super) fn allocate(&self, length: usize) -> &'a [Cell<V<'a>>] {
        match self.keep_slice(length, |_| Cell::new(V::None)) {
            Some(room) if self.spend(length / 8) => room,
            _ => &[],
        }
    }

    #[inline]
    pub(super) fn wrap(&self, kind: Kind, ty: Ty, bounds: Bounds, items: &'a [Cell<V<'a>>]) -> V<'a> {
        self.computed(Computed { ty, bounds, ..Computed::new(kind, items) })
    }

    #[inline]
    pub(super) fn build(&self, kind: Kind, ty: Ty, bounds: Bounds, items: impl Iterator<Item = V<'a>>) -> V<'a> {
        let mut room: &[Cell<V>] = &[];
        let mut length = 0;
        let expected = items.size_hint().1.unwrap_or(2).clamp(1, 16);
        for item in items {
            if length == room.len() {
                let larger = self.allocate(expected.max(length * 2));
                for (new, old) in larger.iter().zip(room) {
                    new.set(old.get());
                }
                room = larger;
            }
            let Some(place) = room.get(length) else { return V::None };
            place.set(item);
            length += 1;
        }
        self.wrap(kind, ty, bounds, &room[..length])
    }

    #[inline]
    pub(super) fn collect(&self, kind: Kind, items: impl Iterator<Item = V<'a>>) -> V<'a> {
        self.build(kind, Ty::Any, UNBOUNDED, items)
    }

    #[inline]
    pub(super) fn collect_as(&self, ty: Ty, declared: AggregateDef, items: impl Iterator<Item = V<'a>>) -> V<'a> {
        self.build(declared.kind, ty, fixed(declared), items)
    }

    pub fn empty_set(&self) -> V<'a> {
        self.computed(Computed::new(Kind::Set, &[]))
    }

    /// An aggregate initialiser.
    pub fn list(&self, items: &[V<'a>]) -> V<'a> {
        let items = self.keep_slice(items.len(), |position| Cell::new(items[position]));
        items.map_or(V::None, |items| self.wrap(Kind::Untyped, Ty::Any, UNBOUNDED, items))
    }

    /// An aggregate initialiser with a repetition count for each item.
    pub fn repeated(&self, items: &[(V<'a>, V<'a>)]) -> V<'a> {
        let counts: Option<Vec<i64>> = items.iter().map(|&(_, count)| self.as_integer(count)).collect();
        let Some(counts) = counts else { return V::None };
        if counts.iter().any(|&count| count < 0) {
            return self.fault(reason::DOMAIN);
        }
        let counts = counts.into_iter().map(|count| usize::try_from(count).unwrap_or(0));
        let room = self.allocate(counts.clone().fold(0, usize::saturating_add));
        let values = items.iter().zip(counts).flat_map(|(&(item, _), count)| std::iter::repeat_n(item, count));
        for (place, value) in room.iter().zip(values) {
            place.set(value);
        }
        self.wrap(Kind::Untyped, Ty::Any, UNBOUNDED, room)
    }

    /// `value[index]`, for an aggregate, a string or a binary.
    pub fn at(&self, value: V<'a>, index: V<'a>) -> V<'a> {
        if !value.is_aggregate() {
            return self.slice(value, index, index);
        }
        let position = self.as_integer(index).and_then(|index| index.checked_sub(self.first_index(value)));
        match position.map(usize::try_from) {
            Some(Ok(position)) => self.item_at(value, position),
            _ => V::None,
        }
    }

    /// Counted from zero.
    #[inline]
    pub(super) fn item_at(&self, aggregate: V<'a>, position: usize) -> V<'a> {
        match aggregate {
            V::Stored(ty, items) => match (items.get(position), self.declared(ty)) {
                (Some(&cell), Some(declared)) => self.load(cell, declared.item),
                _ => V::None,
            },
            V::Computed(&Computed { shared: Some(shared), .. }) if position == 0 => V::Instance(shared.first),
            V::Computed(computed) => self.items(computed).get(position).map_or(V::None, Cell::get),
            _ => V::None,
        }
    }

    /// `SIZEOF(aggregate) = 0`.
    #[inline]
    pub fn is_empty(&self, aggregate: V<'a>) -> Logical {
        match aggregate {
            V::Computed(computed) => (computed.items.is_empty() && computed.shared.is_none()).into(),
            _ => self.length(aggregate).map_or(Logical::Unknown, |length| (length == 0).into()),
        }
    }

    /// The items for a loop over all of them. `?` has none.
    #[inline]
    pub fn items_of(&self, aggregate: V<'a>) -> impl Iterator<Item = V<'a>> {
        self.length(aggregate);
        self.each(aggregate)
    }

    #[inline]
    pub fn size_of(&self, aggregate: V<'a>) -> V<'a> {
        let size = aggregate.shared().map_or_else(|| self.length(aggregate), |shared| Some(self.shared_size(shared)));
        size.map_or(V::None, |size| V::int(size as i64))
    }

    pub fn first(&self, aggregate: V<'a>) -> V<'a> {
        self.each(aggregate).next().unwrap_or(V::None)
    }

    pub fn lo_index(&self, aggregate: V<'a>) -> V<'a> {
        self.length(aggregate).map_or(V::None, |_| V::int(self.first_index(aggregate)))
    }

    pub fn hi_index(&self, aggregate: V<'a>) -> V<'a> {
        let Some(length) = self.length(aggregate) else { return V::None };
        V::int(self.first_index(aggregate).saturating_add(length as i64 - 1))
    }

    pub fn lo_bound(&self, aggregate: V<'a>) -> V<'a> {
        match (self.length(aggregate), self.kind(aggregate)) {
            (None, _) | (_, Kind::Array) => self.lo_index(aggregate),
            _ => V::int(self.bounds(aggregate).0.unwrap_or(0)),
        }
    }

    pub fn hi_bound(&self, aggregate: V<'a>) -> V<'a> {
        match (self.length(aggregate), self.kind(aggregate)) {
            (None, _) | (_, Kind::Array) => self.hi_index(aggregate),
            _ => self.bounds(aggregate).1.map_or(V::None, V::int),
        }
    }

    /// QUERY. An array keeps its size, with `?` for the items that do not match.
    pub fn query(&self, source: V<'a>, matches: &dyn Fn(V<'a>) -> bool) -> V<'a> {
        let items = self.each(source);
        match (self.length(source), self.kind(source)) {
            (None, _) => V::None,
            (_, Kind::Array) => {
                let kept = items.map(|item| if item.exists() && matches(item) { item } else { V::None });
                self.build(Kind::Array, Ty::Any, self.bounds(source), kept)
            }
            (_, kind) => self.build(
                kind,
                Ty::Any,
                (Some(0), self.bounds(source).1),
                items.filter(|&item| item.exists() && matches(item)),
            ),
        }
    }

    /// SIZEOF(QUERY(..)), without building the result.
    pub fn count(&self, source: V<'a>, matches: &dyn Fn(V<'a>) -> bool) -> V<'a> {
        match (self.length(source), self.kind(source)) {
            (None, _) | (_, Kind::Array) => self.size_of(source),
            _ => V::int(self.each(source).filter(|&item| item.exists() && matches(item)).count() as i64),
        }
    }

    /// An ARRAY variable without an initial value, whose items can be assigned one by one.
    pub fn blank_array(&self, levels: &[(V<'a>, V<'a>)]) -> V<'a> {
        let Some((&(low, high), inner)) = levels.split_first() else { return V::None };
        let (Some(low), Some(high)) = (self.as_integer(low), self.as_integer(high)) else { return V::None };
        let items = self.allocate(usize::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0));
        let item = self.blank_array(inner);
        for place in items {
            place.set(item);
        }
        self.wrap(Kind::Array, Ty::Any, (Some(low), Some(high)), items)
    }
}
