//! Assignment to part of a variable, INSERT and REMOVE. Other holders of the old value never see a change.

use std::cell::Cell;

use super::construct::Constructed;
use super::value::Computed;
use super::{Cx, V};
use crate::reason;
use crate::schema::ids::AttributeId;
use crate::schema::tables::Ty;

/// One qualifier of an assignment's target.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Attribute(u16),
    /// As for `Cx::get_named`.
    Named(u16),
    At(V<'a>),
    Range(V<'a>, V<'a>),
}

/// A variable whose items are assigned. Its aggregate is copied once, and then changed in place until it is shared.
pub struct Var<'a> {
    value: Cell<V<'a>>,
    is_sole_owner: Cell<bool>,
}

impl<'a> Var<'a> {
    #[inline]
    pub fn new(value: V<'a>) -> Self {
        Self { value: Cell::new(value), is_sole_owner: Cell::new(false) }
    }

    #[inline]
    pub fn set(&self, value: V<'a>) {
        self.value.set(value);
        self.is_sole_owner.set(false);
    }

    /// The value, for a use that may keep it.
    #[inline]
    pub fn get(&self) -> V<'a> {
        self.is_sole_owner.set(false);
        self.value.get()
    }

    /// The value, for a use that only looks at an item or the size.
    #[inline]
    pub fn peek(&self) -> V<'a> {
        self.value.get()
    }
}

impl<'a> Cx<'a> {
    /// `variable[index].. := new`.
    pub fn assign(&self, variable: &Var<'a>, path: &[Step<'a>], new: V<'a>) {
        match (variable.peek(), path) {
            (whole @ V::Computed(owned), &[Step::At(index), ref rest @ ..]) if variable.is_sole_owner.get() => {
                let place = self.position(whole, index).and_then(|position| self.items(owned).get(position));
                let Some(place) = place else { return };
                let item = self.replaced(place.get(), rest, new);
                place.set(item);
                if !self.admits(whole, item) {
                    variable.value.set(self.wrap(owned.kind, Ty::Any, owned.bounds, self.items(owned)));
                }
            }
            (whole, _) => {
                variable.set(self.replaced(whole, path, new));
                variable.is_sole_owner.set(matches!(path, [Step::At(_), ..]));
            }
        }
    }

    /// A copy of `whole` with `new` at the end of the path.
    ///
    /// For `line.points[2] := new` the path is `points`, `[2]`: the list and the line are copied, and the rest is shared.
    pub fn replaced(&self, whole: V<'a>, path: &[Step<'a>], new: V<'a>) -> V<'a> {
        let Some((&step, rest)) = path.split_first() else { return new };
        match (step, whole) {
            // Nothing can be said of a value of which only one part is known.
            (_, V::None) => V::None,
            (Step::Attribute(attribute), _) => {
                let attribute = AttributeId(attribute);
                self.with_attribute(whole, self.index.facts(attribute).name, Some(attribute), rest, new)
            }
            (Step::Named(like), _) => {
                self.with_attribute(whole, self.index.facts(AttributeId(like)).name, None, rest, new)
            }
            (Step::At(index), V::Stored(..) | V::Computed(_)) => {
                let Some(position) = self.position(whole, index) else { return V::None };
                let copy = self.allocate(self.length(whole).unwrap_or(0));
                for (place, item) in copy.iter().zip(self.each(whole)) {
                    place.set(item);
                }
                let Some(place) = copy.get(position) else { return V::None };
                place.set(self.replaced(place.get(), rest, new));
                let ty = if self.admits(whole, place.get()) { whole.mark() } else { Ty::Any };
                self.wrap(self.kind(whole), ty, self.bounds(whole), copy)
            }
            (Step::At(index), _) => self.with_range(whole, index, index, new),
            (Step::Range(from, to), _) => self.with_range(whole, from, to, new),
        }
    }

    fn position(&self, aggregate: V<'a>, index: V<'a>) -> Option<usize> {
        let offset = self.as_integer(index).and_then(|index| index.checked_sub(self.first_index(aggregate)));
        let position = offset.and_then(|offset| usize::try_from(offset).ok());
        let inside = position.filter(|&position| Some(position) < self.length(aggregate));
        if inside.is_none() {
            self.fault(reason::POSITION);
        }
        inside
    }

    fn with_attribute(
        &self,
        whole: V<'a>,
        name: AttributeId,
        expected: Option<AttributeId>,
        rest: &[Step<'a>],
        new: V<'a>,
    ) -> V<'a> {
        let Some(&Constructed { layout, values }) = self.detached(whole) else { return V::None };
        let position = |attribute| layout.shape.position(self.index, attribute);
        let found = expected.and_then(position).or_else(|| layout.shape.named(name).and_then(position));
        let Some(position) = found.filter(|&position| position < values.len()) else {
            return self.fault(reason::OPERAND);
        };
        let slot = &layout.shape.slots[position];
        let old = if slot.has_computed_bounds {
            self.with_bounds(values[position], slot.ty, whole)
        } else {
            values[position]
        };
        let changed = self.convert(self.replaced(old, rest, new), slot.ty);
        let value = |at: usize| if at == position { changed } else { values[at] };
        self.entity_value(layout, values.len(), value).map_or(V::None, V::Constructed)
    }

    fn with_range(&self, whole: V<'a>, from: V<'a>, to: V<'a>, new: V<'a>) -> V<'a> {
        let ((V::Text(ty, old), V::Text(_, part)) | (V::Bits(ty, old), V::Bits(_, part))) = (whole, new) else {
            return self.fault(reason::OPERAND);
        };
        let Some(range) = self.characters(old, from, to) else { return self.fault(reason::POSITION) };
        let joined = self.concatenate(&[&old[..range.start], part].concat(), &old[range.end..]).unwrap_or_default();
        if matches!(whole, V::Text(..)) { V::Text(ty, joined) } else { V::Bits(ty, joined) }
    }

    /// The list after INSERT, which puts the item after `position`.
    pub fn inserted(&self, list: V<'a>, item: V<'a>, position: V<'a>) -> V<'a> {
        match self.as_integer(position) {
            Some(end) if self.length(list) == usize::try_from(end).ok() && item.exists() => self.add_item(list, item),
            position => self.spliced(list, position, 0, Some(item)),
        }
    }

    /// The list after REMOVE.
    pub fn removed(&self, list: V<'a>, position: V<'a>) -> V<'a> {
        self.spliced(list, self.as_integer(position).map(|position| position.saturating_sub(1)), 1, None)
    }

    /// The first `kept` items, then `added`, then what follows the next `dropped` items.
    fn spliced(&self, list: V<'a>, kept: Option<i64>, dropped: usize, added: Option<V<'a>>) -> V<'a> {
        let Some(length) = self.length(list) else { return V::None };
        let Some(kept) = kept.and_then(|kept| usize::try_from(kept).ok()).filter(|kept| kept + dropped <= length)
        else {
            return self.fault(reason::POSITION);
        };
        if let (V::Computed(&whole), 0, None) = (list, kept, added) {
            let items = &self.items(&whole)[dropped..];
            return self.computed(Computed {
                buffer: whole.buffer,
                bounds: whole.bounds,
                ..Computed::new(whole.kind, items)
            });
        }
        let items = self.each(list).take(kept).chain(added).chain(self.each(list).skip(kept + dropped));
        self.build(self.kind(list), Ty::Any, self.bounds(list), items)
    }
}
