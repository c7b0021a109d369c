//! Narrows a QUERY or a loop to the items that can match, by an index of their keys.

use super::lookup::Index;
use super::{Cx, V};
use crate::logical::Logical;
use crate::reason;
use crate::schema::tables::{Kind, Ty};

impl<'a> Cx<'a> {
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
