//! The general value.

use std::cell::Cell;

use super::Cx;
use super::construct::Constructed;
use super::growing::Buffer;
use super::place::Place;
use super::shared::Shared;
use crate::binary::Binary;
use crate::logical::Logical;
use crate::reason;
use crate::schema::ids::ItemId;
use crate::schema::tables::{Form, Kind, Ty};
use crate::store::cell::{self, Raw};

/// Any EXPRESS value. Its `Ty` is the defined type that TYPEOF reports.
#[derive(Clone, Copy)]
pub enum V<'a> {
    /// `?`.
    None,
    Integer(Ty, i64),
    Real(Ty, f64),
    Logical(Ty, Logical),
    Text(Ty, &'a str),
    /// As `0` and `1`.
    Bits(Ty, &'a str),
    Item(Ty, ItemId),
    Instance(u32),
    Constructed(&'a Constructed<'a>),
    /// An aggregate in the model whose type is an aggregate with fixed bounds.
    Stored(Ty, &'a [cell::Cell]),
    Computed(&'a Computed<'a>),
    /// No value of EXPRESS: it is only passed to routines, and to the operations on places.
    Place(&'a Place<'a>),
    /// In the step of a walk, the items that the walk gives from the step's visit of this number.
    Visit(u32),
}

/// An aggregate in the arena.
#[derive(Clone, Copy)]
pub struct Computed<'a> {
    pub(super) kind: Kind,
    pub(super) ty: Ty,
    /// The declared bounds. An array's first index is its low bound.
    pub(super) bounds: (Option<i64>, Option<i64>),
    /// Read through `Cx::items`.
    pub(super) items: &'a [Cell<V<'a>>],
    /// Set when `items` lies in a buffer that has room to grow.
    pub(super) buffer: Option<&'a Buffer<'a>>,
    /// Set in place of `items` when a walk found them.
    pub(super) shared: Option<Shared>,
    /// The result of TYPEOF or ROLESOF, in which a name is found whatever its schema prefix and case.
    pub(super) holds_names: bool,
}

impl<'a> Computed<'a> {
    /// With no declared type and no bounds.
    #[inline]
    pub(super) fn new(kind: Kind, items: &'a [Cell<V<'a>>]) -> Self {
        Self { kind, ty: Ty::Any, bounds: (None, None), items, buffer: None, shared: None, holds_names: false }
    }
}

impl<'a> V<'a> {
    #[inline]
    pub fn int(value: i64) -> Self {
        V::Integer(Ty::Integer, value)
    }

    #[inline]
    pub fn real(value: f64) -> Self {
        V::Real(Ty::Real, value)
    }

    #[inline]
    pub fn logical(value: Logical) -> Self {
        V::Logical(Ty::Logical, value)
    }

    #[inline]
    pub fn text(value: &'a str) -> Self {
        V::Text(Ty::String, value)
    }

    #[inline]
    pub fn bits(value: &'a str) -> Self {
        V::Bits(Ty::Binary, value)
    }

    #[inline]
    pub fn item(enumeration: u16, item: u16) -> Self {
        V::Item(Ty::Def(enumeration), ItemId(item))
    }

    /// An item that several enumerations have, written without the name of one.
    #[inline]
    pub fn bare_item(item: u16) -> Self {
        V::Item(Ty::Any, ItemId(item))
    }

    #[inline]
    pub fn exists(self) -> bool {
        !matches!(self, V::None)
    }

    /// NVL.
    #[inline]
    pub fn or_else(self, substitute: impl FnOnce() -> Self) -> Self {
        if self.exists() { self } else { substitute() }
    }

    #[inline]
    pub(crate) fn is_aggregate(self) -> bool {
        matches!(self, V::Stored(..) | V::Computed(_))
    }

    #[inline]
    pub(super) fn as_instance(self) -> Option<u32> {
        if let V::Instance(instance) = self { Some(instance) } else { None }
    }

    #[inline]
    pub(super) fn shared(self) -> Option<Shared> {
        if let V::Computed(computed) = self { computed.shared } else { None }
    }

    #[inline]
    pub(super) fn holds_names(self) -> bool {
        matches!(self, V::Computed(computed) if computed.holds_names)
    }

    #[inline]
    pub(crate) fn as_f64(self) -> Option<f64> {
        match self {
            V::Real(_, value) => Some(value),
            V::Integer(_, value) => Some(value as f64),
            _ => None,
        }
    }

    /// The declared type, for anything but an entity value.
    #[inline]
    pub(crate) fn ty(self) -> Ty {
        match self.mark() {
            Ty::Selected(member) => Ty::Declared(member),
            ty => ty,
        }
    }

    /// The same as `ty`, but it also tells whether the value stands in a select.
    #[inline]
    pub(super) fn mark(self) -> Ty {
        match self {
            V::Integer(ty, _) | V::Real(ty, _) | V::Logical(ty, _) | V::Item(ty, _) => ty,
            V::Text(ty, _) | V::Bits(ty, _) | V::Stored(ty, _) => ty,
            V::Computed(computed) => computed.ty,
            V::None | V::Instance(_) | V::Constructed(_) | V::Place(_) | V::Visit(_) => Ty::Any,
        }
    }
}

impl<'a> Cx<'a> {
    #[inline]
    pub(super) fn computed(&self, aggregate: Computed<'a>) -> V<'a> {
        self.keep(aggregate).map_or(V::None, V::Computed)
    }

    #[inline]
    pub(super) fn items(&self, aggregate: &Computed<'a>) -> &'a [Cell<V<'a>>] {
        aggregate.shared.map_or(aggregate.items, |shared| self.shared_items(shared))
    }

    /// A value in a LOGICAL context, where `?` counts as UNKNOWN.
    #[inline]
    pub fn truth(&self, value: V<'a>) -> Logical {
        match value {
            V::Logical(_, value) => value,
            V::None => Logical::Unknown,
            _ => self.undecided(reason::OPERAND),
        }
    }

    /// An index, a count or a bound. `?` gives nothing.
    #[inline]
    pub(crate) fn as_integer(&self, value: V<'a>) -> Option<i64> {
        match value {
            V::Integer(_, value) => Some(value),
            V::Real(_, value) if value.fract() == 0.0 => Some(value as i64),
            V::None => None,
            _ => {
                self.fault(reason::OPERAND);
                None
            }
        }
    }

    /// Reads a cell as a value of its declared type.
    #[inline]
    pub(crate) fn load(&self, cell: cell::Cell, ty: Ty) -> V<'a> {
        match (cell.as_instance(), ty) {
            (Some(instance), Ty::Instance(_)) => V::Instance(instance),
            _ => self.load_any(cell, ty),
        }
    }

    pub(super) fn load_any(&self, cell: cell::Cell, ty: Ty) -> V<'a> {
        let base = self.index.base(ty);
        match (self.store.heap.open(cell), base) {
            (Raw::Instance(instance), Ty::AnyEntity | Ty::Any) => V::Instance(instance),
            (Raw::Real(value), Ty::Real | Ty::Number) => V::Real(ty, value),
            (Raw::Text(value), Ty::String) => V::Text(ty, value),
            (Raw::Integer(value), Ty::Integer | Ty::Number) => V::Integer(ty, value),
            (Raw::Absent, _) => V::None,
            (raw, _) => self.load_rest(raw, ty, base),
        }
    }

    #[inline(never)]
    fn load_rest(&self, raw: Raw<'a>, ty: Ty, base: Ty) -> V<'a> {
        match (raw, self.index.form(ty)) {
            (Raw::List(items), Form::Aggregate(_)) => V::Stored(ty, items),
            (Raw::Item(item), Form::Enumeration(_)) => V::Item(ty, item),
            (Raw::Typed(own, inner), _) if matches!(base, Ty::AnyEntity | Ty::Any) => {
                self.load(inner, Ty::Selected(own))
            }
            (Raw::Related(own, inner), form) => match (self.index.narrower(own, ty), form) {
                (Ty::Declared(member), Form::Select(_)) => self.load(inner, Ty::Selected(member)),
                (narrower, _) => self.load(inner, narrower),
            },
            (Raw::Integer(value), _) if base == Ty::Real => V::Real(ty, value as f64),
            (Raw::Item(item), _) if let Some(value) = item.as_logical().filter(|&value| fits(value, base)) => {
                V::Logical(ty, value)
            }
            (Raw::Binary(written), _) if base == Ty::Binary => {
                let binary: Binary = written.parse().unwrap_or_default();
                let bits: String = binary.bits().iter().map(|&bit| if bit { '1' } else { '0' }).collect();
                self.keep_text(&[&bits]).map_or(V::None, |bits| V::Bits(ty, bits))
            }
            (Raw::Number(_), _) if self.store.damage.truncated => self.fault(reason::DAMAGED),
            (Raw::Number(_), _) => self.fault(reason::DANGLING),
            (Raw::External(name), _) if self.store.envelope.defines(name) => self.fault(reason::EXTERNAL),
            (Raw::External(_), _) => self.fault(reason::DANGLING),
            (Raw::Unreadable(_), _) => self.fault(reason::DAMAGED),
            (Raw::OtherTyped(..), _) if self.store.schema.is_partial() => self.fault(reason::OUTSIDE),
            _ => self.fault(reason::WRONG_TYPE),
        }
    }
}

fn fits(value: Logical, base: Ty) -> bool {
    base == Ty::Logical || (base == Ty::Boolean && value != Logical::Unknown)
}
