//! Part 21 writes a redeclared attribute by the type of its first declaration. The store holds it by the type that the
//! instance has for it, so that rules and getters need not care. This file converts between the two.
//!
//! | First | Redeclared | In a file | In the store |
//! |---|---|---|---|
//! | `NUMBER` | `INTEGER` | `3.` | `3` |
//! | `SELECT (mass, span)` | `span` | `SPAN(2.)` | `2.` |
//! | `SELECT (mass, span)` | `SELECT (short_span)` | `SPAN(2.)` | `SHORT_SPAN(2.)` |
//! | `span` | `SELECT (short_span)` | `2.` | `SHORT_SPAN(2.)` |
//!
//! Where the name could not be worked out again, the value keeps it as `Raw::Related`. A value that fits neither type
//! stays as it is, for validation to report.

use super::Store;
use super::cell::{Cell, Heap, Raw};
use crate::schema::ids::TypeId;
use crate::schema::index::Index;
use crate::schema::shape::Slot;
use crate::schema::tables::{Form, Ty};
use crate::value::Value;

/// Up to this size a real holds every integer.
const EXACT: u64 = 1 << 53;

struct Decoder<'d> {
    heap: &'d mut Heap,
    index: &'static Index,
    /// An edit may name a type that is narrower than a select's member. A file may not.
    is_edit: bool,
    /// A value was written by the redeclared type.
    met_loose_form: bool,
}

/// A value that a select would put a type's name around.
fn is_plain(raw: Raw<'_>) -> bool {
    matches!(raw, Raw::Integer(_) | Raw::Real(_) | Raw::Text(_) | Raw::Binary(_) | Raw::Item(_) | Raw::List(_))
}

/// GENERIC says nothing about how a value is written, so the redeclaration does.
fn unless_generic(first: Ty, held: Ty) -> Ty {
    if first == Ty::Any { held } else { first }
}

fn item_type(index: &Index, ty: Ty) -> Ty {
    if let Form::Aggregate(aggregate) = index.form(ty) { aggregate.item } else { Ty::Any }
}

impl Decoder<'_> {
    fn decode(&mut self, cell: Cell, first: Ty, held: Ty) -> Cell {
        let index = self.index;
        let first = unless_generic(first, held);
        let raw = self.heap.open(cell);
        if let Raw::Typed(own, inner) = raw {
            return self.typed(own, inner, first, held).unwrap_or(cell);
        }
        if !is_plain(raw) {
            return cell;
        }
        match (index.as_select(first), index.as_select(held)) {
            (None, None) => self.plain(cell, first, held),
            (None, Some(select)) => self.as_member(cell, first, select).unwrap_or(cell),
            (Some(select), None) => {
                let Some(member) = index.name_in(select, held) else { return cell };
                self.met_loose_form = true;
                self.plain(cell, Ty::Declared(member), held)
            }
            (Some(_), Some(_)) => cell,
        }
    }

    fn plain(&mut self, cell: Cell, first: Ty, held: Ty) -> Cell {
        let index = self.index;
        match self.heap.open(cell) {
            Raw::Real(real)
                if index.base(held) == Ty::Integer && matches!(index.base(first), Ty::Real | Ty::Number) =>
            {
                let is_integer = real.fract() == 0.0 && real.abs() < i64::MAX as f64;
                if is_integer { self.heap.integer(real as i64) } else { cell }
            }
            Raw::List(items) if matches!(index.form(held), Form::Aggregate(_)) => {
                let items = items.to_vec();
                let decode = |&item: &Cell| self.decode(item, item_type(index, first), item_type(index, held));
                let decoded: Vec<Cell> = items.iter().map(decode).collect();
                if decoded == items { cell } else { self.heap.list(&decoded) }
            }
            _ => cell,
        }
    }

    /// Nothing if the value is to stay as it is.
    fn typed(&mut self, own: TypeId, inner: Cell, first: Ty, held: Ty) -> Option<Cell> {
        let index = self.index;
        let own_type = Ty::Declared(own);
        let first_select = index.as_select(first).filter(|&select| index.is_member(select, own));
        let Some(select) = index.as_select(held) else { return self.without_name(own, inner, first_select?, held) };
        if index.is_member(select, own) {
            self.met_loose_form |= first_select.is_none();
            let decoded = self.decode(inner, own_type, own_type);
            return (decoded != inner).then(|| self.heap.typed(own, decoded));
        }
        if (first_select.is_some() || self.is_edit) && index.member_for(select, own).is_some() {
            return Some(self.heap.related(own, inner));
        }
        if self.is_edit && index.as_select(own_type).is_some() {
            return Some(self.decode(inner, first, held));
        }
        // The name that `encode` will write must be the one that was read.
        let first_select = first_select?;
        let members: Vec<TypeId> = index.members_under(select, own_type).collect();
        match members[..] {
            [] => {
                let mut alike = index.leaves(select).types.iter().copied();
                let only = alike.find(|&member| index.name_in(first_select, Ty::Declared(member)) == Some(own))?;
                Some(self.heap.typed(only, inner))
            }
            [only] if index.member_for(first_select, only) == Some(own) => Some(self.heap.typed(only, inner)),
            _ => Some(self.heap.related(own, inner)),
        }
    }

    /// A member of a select that was redeclared as something else than a select.
    fn without_name(&mut self, own: TypeId, inner: Cell, select: TypeId, held: Ty) -> Option<Cell> {
        let index = self.index;
        let own_type = Ty::Declared(own);
        let is_related = match held {
            Ty::Declared(id) if index.member_for(select, id).is_some() => {
                index.specialises(id, own_type) || index.specialises(own, held)
            }
            _ => index.has_form_of(held, own_type),
        };
        if !is_related || matches!(self.heap.open(inner), Raw::Absent | Raw::Derived) {
            return None;
        }
        let decoded = self.plain(inner, own_type, held);
        let name_follows = index.name_in(select, held) == Some(own) && is_plain(self.heap.open(decoded));
        Some(if name_follows { decoded } else { self.heap.related(own, decoded) })
    }

    /// A value of a type that was redeclared as a select of its specialisations.
    fn as_member(&mut self, cell: Cell, first: Ty, select: TypeId) -> Option<Cell> {
        let members: Vec<TypeId> = self.index.members_under(select, first).collect();
        let &member = members.first()?;
        let decoded = self.plain(cell, first, Ty::Declared(member));
        Some(match first {
            Ty::Declared(own) if members.len() > 1 => self.heap.related(own, decoded),
            _ => self.heap.typed(member, decoded),
        })
    }
}

impl Store {
    fn decoder(&mut self, is_edit: bool) -> Decoder<'_> {
        Decoder { heap: &mut self.heap, index: self.index, is_edit, met_loose_form: false }
    }

    /// An edit may give a value in either form.
    pub(super) fn decode_edit(&mut self, cell: Cell, slot: Slot) -> Cell {
        let first = if slot.is_recoded { self.index.attribute(slot.origin).ty } else { slot.ty };
        self.decoder(true).decode(cell, first, slot.ty)
    }

    /// Says whether a value was written by its redeclared type.
    pub(super) fn decode_record(&mut self, instance: u32, is_edit: bool) -> bool {
        let Some((shape, _)) = self.matched(instance) else { return false };
        let slots = shape.slots.iter().copied().zip(self.row(instance).start as usize..);
        let slots: Vec<_> = slots.filter(|(slot, _)| slot.is_recoded || is_edit).collect();
        let mut decoder = self.decoder(is_edit);
        for (slot, place) in slots {
            let first = decoder.index.attribute(slot.origin).ty;
            decoder.heap.cells[place] = decoder.decode(decoder.heap.cells[place], first, slot.ty);
        }
        decoder.met_loose_form
    }

    /// Returns the instances that have a value written by its redeclared type.
    pub fn decode_records(&mut self) -> Vec<u32> {
        let is_recoded: Vec<bool> =
            self.shapes.iter().map(|shape| shape.slots.iter().any(|slot| slot.is_recoded)).collect();
        if !is_recoded.contains(&true) {
            return Vec::new();
        }
        let all = 0..self.rows.len() as u32;
        all.filter(|&at| is_recoded[self.row(at).shape as usize] && self.decode_record(at, false)).collect()
    }

    /// A stored value as a file has it.
    pub(super) fn encode(&self, cell: Cell, first: Ty, held: Ty) -> Value {
        let index = self.index;
        let first = unless_generic(first, held);
        let named = |name: TypeId, inner: Cell, inner_type: Ty| {
            Value::typed(index.type_name(name), self.encode(inner, Ty::Declared(name), inner_type))
        };
        let raw = self.heap.open(cell);
        let (own, inner) = match (raw, index.as_select(held)) {
            (Raw::Related(own, inner), _) => (own, inner),
            (Raw::Typed(own, inner), Some(select)) if index.is_member(select, own) => (own, inner),
            (_, None) if is_plain(raw) => {
                let name = index.as_select(first).and_then(|select| index.name_in(select, held));
                return name.map_or_else(|| self.encode_plain(cell, first, held), |name| named(name, cell, held));
            }
            _ => return self.value(cell, held),
        };
        let inner_type = index.narrower(own, held);
        match index.as_select(first) {
            Some(select) => named(index.name_in(select, Ty::Declared(own)).unwrap_or(own), inner, inner_type),
            None => self.encode(inner, first, inner_type),
        }
    }

    fn encode_plain(&self, cell: Cell, first: Ty, held: Ty) -> Value {
        let index = self.index;
        let is_real = matches!(index.base(first), Ty::Real | Ty::Number) && index.base(held) == Ty::Integer;
        match self.heap.open(cell) {
            Raw::Integer(integer) if is_real && integer.unsigned_abs() <= EXACT => Value::Real(integer as f64),
            Raw::List(items) => {
                let encode = |&item: &Cell| self.encode(item, item_type(index, first), item_type(index, held));
                Value::List(items.iter().map(encode).collect())
            }
            _ => self.value(cell, held),
        }
    }
}
