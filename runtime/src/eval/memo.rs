//! Remembers what depends on nothing but the model: derived attributes, calls on instances, constants and extents.

use std::cell::{Cell, RefCell};

use foldhash::{HashMap, HashSet};

use super::shared::SetId;
use super::{Cx, V, Var};
use crate::logical::Logical;
use crate::reason;
use crate::schema::ids::{AttributeId, EntityId, ItemId};
use crate::schema::tables::Ty;

/// Costs are counted in bytes of the arena. A step takes about as long as filling this many.
const BYTES_PER_STEP: usize = 8;
/// A derived value that cost more than this is worth remembering.
const COSTLY: usize = 256;
/// So is the result of a call, which is less often asked for again, if it cost more than this.
const COSTLY_CALL: usize = 1024;
const MAX_SCALARS: usize = 400_000;
/// A value that cost this much is a reason to keep its context.
const LARGE: usize = 16 << 10;
const MAX_WORTH: usize = 128 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Derived {
        instance: u32,
        attribute: AttributeId,
    },
    Call {
        function: u32,
        instances: [u32; 2],
    },
    Constant(u16),
    Extent(EntityId),
    /// The instances that refer to a target: through an inverse attribute, in a role, or at all.
    Users {
        target: u32,
        source: Option<EntityId>,
        attribute: Option<AttributeId>,
    },
    /// The items of a shared set.
    Shared(SetId),
}

/// A result that borrows nothing, and so can outlive its context.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    None,
    Integer(Ty, i64),
    Real(Ty, f64),
    Logical(Ty, Logical),
    Item(Ty, ItemId),
    Instance(u32),
    Fault { reason: &'static str, function: Option<&'static str> },
}

impl Scalar {
    pub fn of(value: V<'_>) -> Option<Self> {
        match value {
            V::None => Some(Self::None),
            V::Integer(ty, integer) => Some(Self::Integer(ty, integer)),
            V::Real(ty, real) => Some(Self::Real(ty, real)),
            V::Logical(ty, logical) => Some(Self::Logical(ty, logical)),
            V::Item(ty, item) => Some(Self::Item(ty, item)),
            V::Instance(instance) => Some(Self::Instance(instance)),
            _ => None,
        }
    }

    /// A fault has the value `?`.
    pub fn value<'a>(self) -> V<'a> {
        match self {
            Self::None | Self::Fault { .. } => V::None,
            Self::Integer(ty, integer) => V::Integer(ty, integer),
            Self::Real(ty, real) => V::Real(ty, real),
            Self::Logical(ty, logical) => V::Logical(ty, logical),
            Self::Item(ty, item) => V::Item(ty, item),
            Self::Instance(instance) => V::Instance(instance),
        }
    }
}

#[derive(Default)]
pub(super) struct Scalars {
    values: RefCell<HashMap<Key, Scalar>>,
    /// The calls whose cost was `LARGE`.
    large: RefCell<HashSet<Key>>,
    /// A bit for the sort of each key that was ever remembered, here or in a context. Most sorts never are.
    sorts: [Cell<u64>; 8],
}

impl Scalars {
    pub fn clear(&mut self) {
        self.values.get_mut().clear();
        self.large.get_mut().clear();
    }

    #[inline]
    fn bit(&self, key: Key) -> (&Cell<u64>, u64) {
        let sort = match key {
            Key::Derived { attribute, .. } => usize::from(attribute),
            Key::Call { function, .. } => !(function as usize),
            _ => 0,
        };
        (&self.sorts[sort / 64 % self.sorts.len()], 1 << (sort % 64))
    }

    #[inline]
    fn may_have(&self, key: Key) -> bool {
        let (word, bit) = self.bit(key);
        word.get() & bit != 0
    }

    fn note(&self, key: Key) {
        let (word, bit) = self.bit(key);
        word.set(word.get() | bit);
    }
}

/// The results that live in a context's arena.
#[derive(Default)]
pub(super) struct Memo<'a> {
    values: RefCell<HashMap<Key, V<'a>>>,
    /// What it would cost to compute the large ones again.
    worth: Cell<usize>,
}

impl Memo<'_> {
    #[inline]
    pub fn worth(&self) -> usize {
        self.worth.get()
    }

    pub fn add_worth(&self, bytes: usize) {
        self.worth.set(MAX_WORTH.min(self.worth() + bytes));
    }
}

impl<'a> Cx<'a> {
    /// Computes a value once.
    #[inline]
    pub(super) fn memoised(&self, key: Key, compute: impl FnOnce() -> V<'a>) -> V<'a> {
        self.memoised_if(key, |_, _| true, compute)
    }

    /// The same, if `is_worth_keeping` says so of the result and its cost.
    #[inline]
    fn memoised_if(
        &self,
        key: Key,
        is_worth_keeping: impl FnOnce(V<'a>, usize) -> bool,
        compute: impl FnOnce() -> V<'a>,
    ) -> V<'a> {
        if self.scalars.may_have(key)
            && let Some(known) = self.recall(key)
        {
            return known;
        }
        if self.has_fault() {
            return V::None;
        }
        let fuel_before = self.fuel_used.get();
        let bytes_before = self.arena.used();
        let value = compute();
        let bytes = self.arena.used() - bytes_before;
        let cost = bytes + BYTES_PER_STEP * self.fuel_used.get().saturating_sub(fuel_before) as usize;
        if is_worth_keeping(value, cost) {
            self.remember(key, value, cost);
        }
        value
    }

    /// `cost` is what computing the value again would take.
    #[inline(never)]
    fn remember(&self, key: Key, value: V<'a>, cost: usize) {
        if cost >= LARGE && matches!(key, Key::Call { .. }) {
            self.scalars.large.borrow_mut().insert(key);
        }
        match (self.fault.get(), Scalar::of(value)) {
            // How much fuel, memory and depth were left depends on the caller.
            (Some(reason), _) if reason::is_limit(reason) => {}
            (Some(_), _) => self.remember_fault(key),
            (None, Some(scalar)) => self.remember_scalar(key, scalar),
            (None, None) => self.remember_value(key, value, cost),
        }
    }

    pub(super) fn remember_fault(&self, key: Key) {
        if let Some(reason) = self.fault.get() {
            self.remember_scalar(key, Scalar::Fault { reason, function: self.function_at_fault.get() });
        }
    }

    #[inline(never)]
    fn recall(&self, key: Key) -> Option<V<'a>> {
        let scalar = self.scalars.values.borrow().get(&key).copied();
        let Some(scalar) = scalar else { return self.memo.values.borrow().get(&key).copied() };
        if let Scalar::Fault { reason, function } = scalar
            && !self.has_fault()
        {
            self.fault(reason);
            self.function_at_fault.set(function);
        }
        Some(scalar.value())
    }

    fn remember_scalar(&self, key: Key, scalar: Scalar) {
        let mut scalars = self.scalars.values.borrow_mut();
        if scalars.len() == MAX_SCALARS || scalars.try_reserve(1).is_err() {
            scalars.clear();
        }
        scalars.insert(key, scalar);
        self.scalars.note(key);
    }

    fn remember_value(&self, key: Key, value: V<'a>, cost: usize) {
        let mut values = self.memo.values.borrow_mut();
        if values.try_reserve(1).is_err() {
            self.fault(reason::MEMORY);
            return;
        }
        values.insert(key, value);
        self.scalars.note(key);
        if cost >= LARGE {
            self.memo.add_worth(cost);
        }
    }

    #[inline]
    pub(super) fn derived_once(&self, owner: V<'a>, attribute: AttributeId, compute: impl FnOnce() -> V<'a>) -> V<'a> {
        let V::Instance(instance) = owner else { return compute() };
        // An entity value must be the same instance each time that it is read.
        let is_worth_keeping = |value, cost| cost > COSTLY || matches!(value, V::Constructed(_) | V::Computed(_));
        self.memoised_if(Key::Derived { instance, attribute }, is_worth_keeping, compute)
    }

    /// A schema's constant. It is computed once, so that it is the same instance wherever a check uses it.
    pub fn constant(&self, id: u16, compute: impl FnOnce(&Cx<'a>) -> V<'a>) -> V<'a> {
        self.memoised(Key::Constant(id), || self.enter().map_or(V::None, |_frame| compute(self)))
    }

    /// A function's call of itself. Such a function walks the model, where many paths meet.
    #[inline]
    pub fn recur(&self, id: u32, function: impl Fn(&Cx<'a>, V<'a>) -> V<'a>, first: V<'a>) -> V<'a> {
        self.recursive_call(id, [first, first], &|[first, _]| function(self, first))
    }

    /// The same with two arguments.
    #[inline]
    pub fn recur_with(
        &self,
        id: u32,
        function: impl Fn(&Cx<'a>, V<'a>, V<'a>) -> V<'a>,
        first: V<'a>,
        second: V<'a>,
    ) -> V<'a> {
        self.recursive_call(id, [first, second], &|[first, second]| function(self, first, second))
    }

    fn recursive_call(&self, id: u32, arguments: [V<'a>; 2], call: &dyn Fn([V<'a>; 2]) -> V<'a>) -> V<'a> {
        let value = self.called_once(id, &arguments, 0, || call(arguments));
        match arguments {
            [V::Instance(first), V::Instance(second)] if self.has_fault() => {
                self.resume_chain(Key::Call { function: id, instances: [first, second] }, &|link| match link {
                    Key::Call { function, instances } if function == id => Some(call(instances.map(V::Instance))),
                    _ => None,
                })
            }
            _ => value,
        }
    }

    /// A condition that depends on nothing but the entities of `this`, and so is decided once for all like it.
    #[inline]
    pub fn by_entity(&self, id: u32, this: V<'a>, condition: &dyn Fn() -> Logical) -> Logical {
        match this {
            V::Instance(instance) if !self.is_tracing.get() => {
                let shape = self.store.row(instance).shape;
                self.truth(self.memoised(Key::Call { function: id, instances: [shape; 2] }, || V::logical(condition())))
            }
            _ => condition(),
        }
    }

    /// A call with at most two arguments, whose result is remembered if it is costly and they are instances.
    #[inline]
    pub fn remembered(&self, id: u32, arguments: &[V<'a>], call: &dyn Fn(&[V<'a>]) -> V<'a>) -> V<'a> {
        // A message tells what the call reads, unless running it for each finding would take long.
        let is_small = || call_key(id, arguments).is_some_and(|key| !self.scalars.large.borrow().contains(&key));
        if self.is_tracing.get() && is_small() {
            return call(arguments);
        }
        self.called_once(id, arguments, COSTLY_CALL, || call(arguments))
    }

    #[inline]
    fn called_once(
        &self,
        function: u32,
        arguments: &[V<'a>],
        least_cost: usize,
        call: impl FnOnce() -> V<'a>,
    ) -> V<'a> {
        let Some(key) = call_key(function, arguments) else { return call() };
        let constructed_before = self.constructed.get();
        let is_worth_keeping = |value, cost| cost > least_cost && self.can_be_reused(value, constructed_before);
        self.memoised_if(key, is_worth_keeping, call)
    }

    /// A value that does not change in a loop. It is computed on first use, and kept in `slot`, which starts as `?`.
    #[inline]
    pub fn once(&self, slot: &Var<'a>, compute: &dyn Fn() -> V<'a>) -> V<'a> {
        slot.peek().or_else(|| {
            let constructed_before = self.constructed.get();
            let value = compute();
            if !self.has_fault() && self.can_be_reused(value, constructed_before) {
                slot.set(value);
            }
            value
        })
    }

    /// Each call of a constructor gives another instance, so a result that may hold a new one must not be given twice.
    #[inline]
    fn can_be_reused(&self, value: V<'a>, constructed_before: u64) -> bool {
        self.constructed.get() == constructed_before || !matches!(value, V::Constructed(_) | V::Computed(_))
    }
}

#[inline]
fn call_key(function: u32, arguments: &[V<'_>]) -> Option<Key> {
    let instances = match *arguments {
        [] => [0, 0],
        [V::Instance(only)] => [only, only],
        [V::Instance(first), V::Instance(second)] => [first, second],
        _ => return None,
    };
    Some(Key::Call { function, instances })
}
