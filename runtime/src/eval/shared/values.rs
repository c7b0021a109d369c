//! Shared sets as the values that rules hold.

use std::cell::Cell;

use super::graph::{Graph, Header};
use super::sets::{FEW, Part, SetId, Shared, has_repeat};
use crate::eval::memo::Key;
use crate::eval::value::Computed;
use crate::eval::{Cx, V};
use crate::schema::tables::{Kind, Ty};

impl<'a> Cx<'a> {
    pub(super) fn shared_set(&self, set: Option<SetId>, (ty, bounds): Header) -> V<'a> {
        let sets = &self.walks.graph.borrow().sets;
        let empty = Computed { ty, bounds, ..Computed::new(Kind::Set, &[]) };
        let Some(set) = set else { return self.computed(empty) };
        if !sets.is_listed(set) {
            let shared = Shared { set, first: sets.first(set), is_extended: false };
            return self.computed(Computed { shared: Some(shared), ..empty });
        }
        let item = |position: usize| Cell::new(sets.parts(set)[position].as_instance().map_or(V::None, V::Instance));
        self.keep_slice(sets.parts(set).len(), item).map_or(V::None, |items| self.computed(Computed { items, ..empty }))
    }

    /// Lists the items of a shared set.
    #[cold]
    pub(in crate::eval) fn shared_items(&self, shared: Shared) -> &'a [Cell<V<'a>>] {
        let listed = self.memoised(Key::Shared(shared.set), || {
            let (items, visited) = self.walks.graph.borrow().sets.items(shared.set);
            self.spend(visited);
            self.collect(Kind::Set, items.into_iter().map(V::Instance))
        });
        if let V::Computed(listed) = listed { listed.items } else { &[] }
    }

    fn ask<T>(&self, question: impl FnOnce(&mut Graph) -> T) -> T {
        let graph = &mut self.walks.graph.borrow_mut();
        let answer = question(graph);
        self.spend(std::mem::take(&mut graph.membership.work));
        answer
    }

    /// `item IN aggregate`, if that is a shared set that is better searched than listed.
    pub(in crate::eval) fn shared_holds(&self, aggregate: V<'a>, item: V<'a>) -> Option<bool> {
        let set = aggregate.shared()?.set;
        let item = item.as_instance()?;
        self.ask(|graph| graph.membership.holds(&graph.sets, set, item))
    }

    #[cold]
    pub(in crate::eval) fn shared_size(&self, shared: Shared) -> usize {
        self.ask(|graph| graph.membership.size(&graph.sets, shared.set))
    }

    /// The union of a shared set with a few instances, in either order, as another shared set.
    ///
    /// Such a set is not extended again, since a loop that appends to it and reads it would list it at each turn.
    #[inline]
    pub(in crate::eval) fn shared_union(&self, left: V<'a>, right: V<'a>) -> Option<V<'a>> {
        let shared = left.shared().xor(right.shared())?;
        self.extend_shared(shared, left, right)
    }

    #[inline(never)]
    fn extend_shared(&self, shared: Shared, left: V<'a>, right: V<'a>) -> Option<V<'a>> {
        let parts_of = |operand: V<'a>| -> Option<Vec<Part>> {
            match operand {
                V::Instance(instance) => Some(vec![Part::Instance(instance)]),
                V::Computed(Computed { shared: Some(_), .. }) => Some(vec![Part::Set(shared.set)]),
                V::Computed(few) if few.items.len() <= FEW => {
                    few.items.iter().map(|item| item.get().as_instance().map(Part::Instance)).collect()
                }
                _ => None,
            }
        };
        let first = parts_of(left).filter(|first| self.kind(left) == Kind::Set && !has_repeat(first))?;
        let parts = [first, parts_of(right)?].concat();
        let mut graph = self.walks.graph.borrow_mut();
        let extended = if parts.len() == 1 {
            shared
        } else if shared.is_extended || graph.is_full(self) {
            return None;
        } else {
            let walk = graph.sets.walk(shared.set);
            let set = graph.sets.union(walk, &parts)?;
            Shared { set, first: graph.sets.first(set), is_extended: true }
        };
        Some(self.computed(Computed { shared: Some(extended), ..Computed::new(Kind::Set, &[]) }))
    }

    /// The result of a walk that adds what it finds to the set or the integer that it is given, and returns that.
    ///
    /// It is `?` if the given value has a declared type or bounds, which the function keeps only if it adds nothing.
    pub fn accumulated(&self, given: V<'a>, found: V<'a>) -> V<'a> {
        let is_named = self.index.defined(given.ty()).is_some();
        let is_bounded = !matches!(self.bounds(given), (None | Some(0), None));
        let is_plain = match (given, found) {
            (V::Integer(Ty::Integer, _), V::Integer(..)) => true,
            (V::Computed(set), V::Computed(_)) => set.kind == Kind::Set && !is_named && !is_bounded,
            _ => false,
        };
        if is_plain { self.attempt(|| self.add(given, found)).unwrap_or(V::None) } else { V::None }
    }
}
