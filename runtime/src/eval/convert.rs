//! Gives a value the declared type of the attribute, variable, parameter or result that receives it.

use super::aggregate::{Bounds, UNBOUNDED, fixed};
use super::value::Computed;
use super::{Cx, V};
use crate::schema::ids::TypeId;
use crate::schema::tables::{AggregateDef, Bound, Form, Kind, Ty};

impl<'a> Cx<'a> {
    /// A value that does not fit the type stays as it is.
    ///
    /// For `AGGREGATE OF T`, what is no aggregate becomes a `T`. An operand of `+` may be either.
    #[inline]
    pub fn convert(&self, value: V<'a>, ty: Ty) -> V<'a> {
        self.conversion(value, ty).unwrap_or(value)
    }

    /// Nothing if the value needs no change.
    #[inline]
    fn conversion(&self, value: V<'a>, ty: Ty) -> Option<V<'a>> {
        if value.mark() == ty || matches!(value, V::None | V::Instance(_) | V::Constructed(_) | V::Visit(_)) {
            return None;
        }
        match (value, self.index.base(ty)) {
            // The result of arithmetic.
            (V::Integer(Ty::Integer, integer), Ty::Integer) => Some(V::Integer(ty, integer)),
            (V::Real(Ty::Real, real), Ty::Real) => Some(V::Real(ty, real)),
            _ => self.retype(value, ty),
        }
    }

    #[inline(never)]
    fn retype(&self, value: V<'a>, ty: Ty) -> Option<V<'a>> {
        match (ty, self.index.form(ty)) {
            (Ty::Any, _) => None,
            (_, Form::Aggregate(declared)) if value.is_aggregate() => self.retype_aggregate(value, ty, declared),
            (_, Form::Aggregate(AggregateDef { kind: Kind::Untyped, item, .. })) => self.conversion(value, item),
            (Ty::Declared(select), Form::Select(_)) => self.select(value, select),
            _ => self.retype_simple(value, ty),
        }
    }

    fn retype_simple(&self, value: V<'a>, ty: Ty) -> Option<V<'a>> {
        match (value, self.index.base(ty)) {
            (V::Integer(_, integer), Ty::Real) => Some(V::Real(ty, integer as f64)),
            (V::Real(_, real), Ty::Integer) => {
                (real.fract() == 0.0 && real.abs() < i64::MAX as f64).then_some(V::Integer(ty, real as i64))
            }
            _ => {
                let mark = if self.says_as_much(value.ty(), ty) { value.ty() } else { ty };
                (mark != value.mark() && self.has_form_of(value, ty)).then(|| self.marked(value, mark))
            }
        }
    }

    /// Whether a value keeps its `own` type where `declared` is wanted: a `span` stays one in a REAL, but not in a `mass`.
    fn says_as_much(&self, own: Ty, declared: Ty) -> bool {
        match (self.index.defined(own), self.index.defined(declared)) {
            (Some(own), Some(_)) => self.index.specialises(own, declared),
            (None, Some(_)) => false,
            (_, None) => own != Ty::Number,
        }
    }

    fn has_form_of(&self, value: V<'a>, ty: Ty) -> bool {
        match (value, self.index.form(ty)) {
            (V::Item(own, item), Form::Enumeration(items)) => {
                items.contains(item) && !self.index.are_other_enumerations(own, ty)
            }
            (V::Stored(..) | V::Computed(_), Form::Aggregate(declared)) => {
                [declared.kind, Kind::Untyped].contains(&self.kind(value))
            }
            _ => matches!(
                (value, self.index.base(ty)),
                (V::Integer(..), Ty::Integer | Ty::Real | Ty::Number)
                    | (V::Real(..), Ty::Real | Ty::Number)
                    | (V::Logical(..), Ty::Boolean | Ty::Logical)
                    | (V::Text(..), Ty::String)
                    | (V::Bits(..), Ty::Binary)
            ),
        }
    }

    /// A value whose type is no member of the select becomes of the one member that it fits, if there is just one.
    fn select(&self, value: V<'a>, select: TypeId) -> Option<V<'a>> {
        match value.mark() {
            Ty::Selected(own) if self.index.member_for(select, own).is_some() => None,
            Ty::Declared(own) if self.index.member_for(select, own).is_some() => {
                Some(self.marked(value, Ty::Selected(own)))
            }
            _ => {
                let members = self.index.leaves(select).types.iter().copied();
                let mut fitting = members.filter(|&member| self.has_form_of(value, Ty::Declared(member)));
                let member = fitting.next().filter(|_| fitting.next().is_none())?;
                Some(self.marked(self.convert(value, Ty::Declared(member)), Ty::Selected(member)))
            }
        }
    }

    fn marked(&self, value: V<'a>, ty: Ty) -> V<'a> {
        match value {
            V::Integer(_, integer) => V::Integer(ty, integer),
            V::Real(_, real) => V::Real(ty, real),
            V::Logical(_, logical) => V::Logical(ty, logical),
            V::Text(_, text) => V::Text(ty, text),
            V::Bits(_, bits) => V::Bits(ty, bits),
            V::Item(_, item) => V::Item(ty, item),
            V::Stored(_, cells) => V::Stored(ty, cells),
            V::Computed(&computed) => self.computed(Computed { ty, ..computed }),
            V::None | V::Instance(_) | V::Constructed(_) | V::Place(_) | V::Visit(_) => value,
        }
    }

    fn retype_aggregate(&self, value: V<'a>, ty: Ty, declared: AggregateDef) -> Option<V<'a>> {
        let own_kind = self.kind(value);
        let kind = if declared.kind == Kind::Untyped { own_kind } else { declared.kind };
        let bounds = bounds_after(if kind == own_kind { self.bounds(value) } else { UNBOUNDED }, declared);
        let has_these_items = self.declared(value.ty()).is_some_and(|own| own.item == declared.item);
        let converted = if has_these_items { None } else { self.converted_items(value, declared.item) };
        if kind == Kind::Set && (own_kind != Kind::Set || converted.is_some()) {
            return Some(self.relabel(self.set_of(self.each(converted.unwrap_or(value))), kind, ty, bounds));
        }
        if let Some(converted) = converted {
            return Some(self.relabel(converted, kind, ty, bounds));
        }
        if kind == own_kind && bounds == self.bounds(value) && self.says_as_much(value.ty(), ty) {
            return (value.mark() != value.ty()).then(|| self.marked(value, value.ty()));
        }
        Some(match value {
            V::Stored(_, cells) if has_these_items && kind == declared.kind && bounds == fixed(declared) => {
                V::Stored(ty, cells)
            }
            _ => self.relabel(value, kind, ty, bounds),
        })
    }

    /// Nothing if no item changes. Items that were appended to a buffer are looked at once, so a loop stays linear.
    fn converted_items(&self, aggregate: V<'a>, ty: Ty) -> Option<V<'a>> {
        // A shared set holds instances alone, and is not listed unless it must be.
        if !self.may_change_values(ty) || aggregate.shared().is_some() {
            return None;
        }
        let _frame = self.enter()?;
        let buffered =
            if let V::Computed(computed) = aggregate { computed.buffer.zip(Some(computed.items)) } else { None };
        let fitting = buffered.map_or(0, |(buffer, items)| buffer.known_to_fit(items, ty));
        let mut rest = self.each(aggregate).after(fitting);
        let found = rest.by_ref().enumerate().find_map(|(more, item)| Some((more, self.conversion(item, ty)?)));
        let Some((more, first)) = found else {
            if let Some((buffer, items)) = buffered.filter(|_| !self.has_fault()) {
                buffer.note_fit(items, ty);
            }
            return None;
        };
        let unchanged = self.each(aggregate).take(fitting + more);
        Some(self.collect(Kind::Untyped, unchanged.chain([first]).chain(rest.map(|item| self.convert(item, ty)))))
    }

    fn may_change_values(&self, ty: Ty) -> bool {
        match (ty, self.index.form(ty)) {
            (Ty::Declared(select), Form::Select(_)) => !self.index.leaves(select).types.is_empty(),
            _ => !matches!(self.index.base(ty), Ty::Any | Ty::AnyEntity),
        }
    }

    /// Whether an aggregate is still of its type with this item in it.
    #[inline]
    pub(super) fn admits(&self, aggregate: V<'a>, item: V<'a>) -> bool {
        self.declared(aggregate.ty()).is_none_or(|declared| self.conversion(item, declared.item).is_none())
    }

    pub(super) fn relabel(&self, aggregate: V<'a>, kind: Kind, ty: Ty, bounds: Bounds) -> V<'a> {
        match aggregate {
            V::Computed(&computed) if computed.kind == kind => self.computed(Computed { ty, bounds, ..computed }),
            V::Computed(computed) => self.wrap(kind, ty, bounds, self.items(computed)),
            V::Stored(..) => self.build(kind, ty, bounds, self.each(aggregate)),
            _ => aggregate,
        }
    }

    /// Gives an aggregate bounds that are expressions, one pair for each level of nesting. Two `?` leave a level alone.
    pub fn bounded(&self, value: V<'a>, levels: &[(V<'a>, V<'a>)]) -> V<'a> {
        let Some((&(low, high), inner)) = levels.split_first().filter(|_| value.is_aggregate()) else { return value };
        let own = self.bounds(value);
        let bounds = if low.exists() || high.exists() { (self.as_integer(low), self.as_integer(high)) } else { own };
        if !inner.is_empty() {
            let items = self.each(value).map(|item| self.bounded(item, inner));
            return self.build(self.kind(value), value.mark(), bounds, items);
        }
        if bounds == own { value } else { self.relabel(value, self.kind(value), value.mark(), bounds) }
    }
}

/// A declaration that gives no bounds leaves a value its `own`. So does one that computes them, since `bounded` sets those.
fn bounds_after(own: Bounds, declared: AggregateDef) -> Bounds {
    let settled = |bound, own| match bound {
        Bound::Open => None,
        Bound::Fixed(bound) => Some(bound),
        Bound::Expression(_) => own,
    };
    match (declared.low, declared.high) {
        (Bound::Open, Bound::Open) => own,
        (Bound::Fixed(0), Bound::Open) if declared.kind != Kind::Array => own,
        (low, high) => (settled(low, own.0), settled(high, own.1)),
    }
}
