//! Checks records against their entities: attribute counts, `$` and `*`, types, widths, bounds and uniqueness.

use super::Checker;
use super::plan::Plan;
use super::sink::Subject;
use super::usual::are_distinct_references;
use crate::binary::Binary;
use crate::eval::V;
use crate::logical::Logical;
use crate::reason;
use crate::report::{Finding, FindingKind};
use crate::schema::ids::AttributeId;
use crate::schema::reflect::TypeInfo;
use crate::schema::shape::Slot;
use crate::schema::tables::{AggregateDef, Bound, Form, Kind, Role, Ty};
use crate::store::cell::{Cell, Raw};

impl Checker<'_, '_> {
    #[inline]
    pub(super) fn structure(&mut self, instance: u32, plan: &Plan) {
        let store = self.cx.store;
        for (code, message) in &plan.faults {
            self.entity_fault(instance, code, message.clone());
        }
        let Some((shape, cells)) = store.matched(instance) else { return self.wrong_count(instance) };
        let findings_before = self.sink.findings.len();
        for (position, (usual, &cell)) in plan.usual.iter().zip(cells).enumerate() {
            if !usual.accepts(store, cell) {
                self.slot(&shape.slots[position], cell);
            }
        }
        for (position, slot) in &plan.other_redeclarations {
            self.other_redeclaration(slot, cells[*position], shape.slots[*position].ty);
        }
        // Both types may lead to one rule, which is reported once.
        self.findings_before = findings_before;
        for &(position, attribute) in &plan.overridden {
            self.overridden(attribute, cells[position], shape.slots[position].ty);
        }
    }

    #[cold]
    fn wrong_count(&mut self, instance: u32) {
        let shape = self.cx.store.shape(instance);
        let given = self.cx.store.row(instance).length as usize;
        if shape.is_known() && shape.malformed.is_none() {
            let hint = if given > shape.slots.len() { " (a decimal comma also adds one)" } else { "" };
            let message =
                format!("{} has {} attributes, but this record has {given}{hint}", shape.name, shape.slots.len());
            self.entity_fault(instance, "attribute-count", message);
        }
    }

    fn entity_fault(&mut self, instance: u32, code: &'static str, message: String) {
        let name = self.cx.store.shape(instance).name.to_string();
        self.report(Finding::error(FindingKind::Entity, code, name, message));
    }

    pub(super) fn report(&mut self, finding: Finding) {
        let row = self.instance.map(|instance| self.cx.store.row(instance));
        let number = row.map(|row| row.number);
        let attribute = self.attribute.filter(|_| finding.kind == FindingKind::Attribute);
        let value = number.zip(attribute.map(|attribute| self.cx.index.facts(attribute).origin));
        let own_line = value.and_then(|value| self.cx.store.envelope.value_lines.get(&value).copied());
        self.sink.findings.push(finding.at(number, own_line.or(row.map(|row| row.line)).unwrap_or(0)));
    }

    /// Whether the attribute at hand already has such a finding. One is enough, however long its list.
    pub(super) fn has_reported(&self, matches: impl Fn(&Finding) -> bool) -> bool {
        self.sink.findings[self.findings_before..].iter().any(matches)
    }

    /// The attribute at hand, for the start of a message.
    pub(super) fn subject(&self) -> &'static str {
        self.attribute.map_or("the value", |attribute| self.cx.index.attribute(attribute).name)
    }

    /// `problem` follows the attribute's name.
    #[cold]
    fn attribute_fault(&mut self, code: &'static str, problem: impl FnOnce(&Self) -> String) {
        if !self.has_reported(|finding| finding.code == code) {
            let name = self.attribute.map(|attribute| self.cx.index.attribute_path(attribute)).unwrap_or_default();
            let finding =
                Finding::error(FindingKind::Attribute, code, name, format!("{} {}", self.subject(), problem(self)));
            self.report(if code == "integer-for-real" { finding.into_warning() } else { finding });
        }
    }

    fn skip_attribute(&mut self, reason: &'static str) {
        if let Some(attribute) = self.attribute {
            self.sink.skip(Subject::Attribute(attribute), reason, self.instance);
        }
    }

    fn type_info(&self, ty: Ty) -> TypeInfo {
        TypeInfo { index: self.cx.index, ty }
    }

    pub(super) fn slot(&mut self, slot: &Slot, cell: Cell) {
        if cell == Cell::ABSENT && slot.optional {
            return;
        }
        self.attribute = Some(slot.attribute);
        self.findings_before = self.sink.findings.len();
        match (cell, slot.derived) {
            (Cell::DERIVED, true) => {}
            (_, true) => self.attribute_fault("derived-given", |this| {
                format!("is derived here, so the record must have `*`, not {}", this.cx.store.describe_cell(cell))
            }),
            (Cell::DERIVED, false) => {
                let advice = if slot.optional { "give a value or `$`" } else { "give a value" };
                self.attribute_fault("not-derived", |_| format!("is `*`, but it is not derived: {advice}"));
            }
            (Cell::ABSENT, _) => {
                self.attribute_fault("missing-required", |this| {
                    format!("is `$`, but {} is required", this.type_info(slot.ty))
                });
            }
            _ => _ = self.value(cell, slot.ty),
        }
    }

    /// Checks a value that is present, and says whether it has the form of its type.
    #[inline(always)]
    pub(super) fn value(&mut self, cell: Cell, ty: Ty) -> bool {
        match (ty, cell.as_instance()) {
            (Ty::Instance(entity), Some(target)) if self.cx.store.shape(target).is(entity) => true,
            (Ty::Declared(id), _) => {
                let facts = self.cx.index.ty(id);
                let fits = (cell.is_real() && matches!(facts.form, Form::Simple(Ty::Real))) || self.form(cell, ty);
                if fits && facts.has_rules {
                    self.type_rules(cell, ty, id);
                }
                fits
            }
            _ => (ty == Ty::Real && cell.is_real()) || self.form(cell, ty),
        }
    }

    fn form(&mut self, cell: Cell, ty: Ty) -> bool {
        let store = self.cx.store;
        let index = self.cx.index;
        let fits = match (store.heap.open(cell), &index.form(ty)) {
            (Raw::List(items), Form::Aggregate(aggregate)) => return self.aggregate(cell, items, ty, aggregate),
            (Raw::Instance(target), Form::Select(_) | Form::Simple(Ty::Instance(_) | Ty::AnyEntity)) => {
                return self.reference(cell, target, ty);
            }
            (Raw::Related(own, inner), _) => return self.related(own, inner, ty),
            (Raw::Typed(own, inner), Form::Select(_)) if matches!(ty, Ty::Declared(id) if index.is_member(id, own)) => {
                return self.value(inner, Ty::Declared(own));
            }
            (Raw::Text(_), Form::Simple(Ty::String)) | (Raw::Binary(_), Form::Simple(Ty::Binary)) => true,
            (Raw::Real(_), Form::Simple(Ty::Real | Ty::Number))
            | (Raw::Integer(_), Form::Simple(Ty::Integer | Ty::Number)) => true,
            (Raw::Integer(integer), Form::Simple(Ty::Real)) => {
                self.attribute_fault("integer-for-real", |_| {
                    format!("is a real, so {integer} should be written `{integer}.`")
                });
                true
            }
            (Raw::Text(text), &Form::Sized { base: Ty::String, width, fixed }) => {
                self.width(text.chars().count(), width, fixed, ty)
            }
            (Raw::Binary(written), &Form::Sized { base: Ty::Binary, width, fixed }) => {
                self.width(Binary::length_of(written.as_bytes()).unwrap_or(0), width, fixed, ty)
            }
            (Raw::Item(item), Form::Enumeration(items)) => items.contains(item),
            (Raw::Item(item), Form::Simple(Ty::Logical)) => item.as_logical().is_some(),
            (Raw::Item(item), Form::Simple(Ty::Boolean)) => {
                item.as_logical().is_some_and(|value| value != Logical::Unknown)
            }
            (_, Form::Simple(Ty::Any)) => true,
            _ => false,
        };
        if !fits {
            self.mismatch(cell, ty);
        }
        fits
    }

    #[cold]
    pub(super) fn mismatch(&mut self, cell: Cell, ty: Ty) {
        let store = self.cx.store;
        let wanted = self.type_info(ty);
        let given = || store.describe_cell(cell);
        match (store.heap.open(cell), self.cx.index.form(ty)) {
            (Raw::External(name), _) if store.envelope.defines(name) => self.skip_attribute(reason::EXTERNAL),
            (Raw::External(name), _) => {
                self.attribute_fault("dangling-reference", |_| {
                    format!("refers to {name}, which no REFERENCE section defines")
                });
            }
            (Raw::Unreadable(_), _) => self.skip_attribute(reason::DAMAGED),
            (Raw::Number(_), _) if store.damage.truncated => self.skip_attribute(reason::DAMAGED),
            (Raw::OtherTyped(..), Form::Select(_)) if store.schema.is_partial() => self.skip_attribute(reason::OUTSIDE),
            (Raw::Number(number), _) => {
                let name = store.envelope.missing_names.get(&number).cloned().unwrap_or_else(|| format!("#{number}"));
                self.attribute_fault("dangling-reference", |_| format!("refers to {name}, which does not exist"));
            }
            (Raw::Typed(own, _), Form::Select(_))
                if let Ty::Declared(select) = ty
                    && let Some(member) = self.cx.index.member_for(select, own) =>
            {
                let member = self.cx.index.type_name(member);
                self.attribute_fault("wrong-type", |_| {
                    format!("has {}, which is no member of {wanted}: write {member}", given())
                });
            }
            (Raw::Absent, _) => self.attribute_fault("missing-item", |_| format!("has `$` where {wanted} is required")),
            (Raw::Item(_) | Raw::OtherItem(_), Form::Enumeration(_)) => {
                self.attribute_fault("unknown-item", |_| format!("has {}, which is no item of {wanted}", given()));
            }
            (Raw::Text(_) | Raw::Real(_) | Raw::Integer(_) | Raw::Item(_) | Raw::List(_), Form::Select(_)) => {
                self.attribute_fault("wrong-type", |_| {
                    format!("has {} without a type's name around it, which {wanted} needs", given())
                });
            }
            _ => self.attribute_fault("wrong-type", |_| format!("has {} where {wanted} is required", given())),
        }
    }

    fn reference(&mut self, cell: Cell, target: u32, ty: Ty) -> bool {
        let store = self.cx.store;
        let index = self.cx.index;
        let shape = store.shape(target);
        let fits = match (ty, index.form(ty)) {
            (Ty::Declared(select), Form::Select(_)) => {
                index.leaves(select).entities.iter().any(|&entity| shape.is(entity))
            }
            (_, Form::Simple(Ty::Instance(entity))) => shape.is(entity),
            _ => true,
        };
        match (fits, shape.is_known()) {
            (true, _) => {}
            (_, true) => self.mismatch(cell, ty),
            (_, false) => self.skip_attribute(store.why_unmatched(target)),
        }
        fits
    }

    #[inline]
    fn bound(&mut self, bound: Bound) -> Option<i64> {
        match bound {
            Bound::Fixed(bound) => Some(bound),
            Bound::Open => None,
            // An edit checks one value alone: it could not change a list and the attribute that bounds it at once.
            Bound::Expression(_) => {
                let owner = V::Instance(self.instance?);
                self.cx.run(|| self.cx.bound(bound, owner)).map_err(|reason| self.skip_attribute(reason)).ok()?
            }
        }
    }

    fn width(&mut self, length: usize, width: Bound, fixed: bool, ty: Ty) -> bool {
        if let Some(width) =
            self.bound(width).filter(|&width| length as i64 > width || (fixed && length as i64 != width))
        {
            let limit = if fixed { "exactly" } else { "at most" };
            let ty = self.type_info(ty);
            self.attribute_fault("wrong-width", |_| {
                format!("has a length of {length}, but {ty} takes {limit} {width}")
            });
        }
        true
    }

    #[inline]
    pub(super) fn size(&mut self, items: &[Cell], ty: Ty, aggregate: &AggregateDef) {
        let (least, most) = match (aggregate.kind, self.bound(aggregate.low), self.bound(aggregate.high)) {
            (Kind::Array, Some(low), Some(high)) => {
                let size = Some(high.saturating_sub(low).saturating_add(1));
                (size, size)
            }
            (Kind::Array, ..) => (None, None),
            (_, least, most) => (least, most),
        };
        if let Some(limit) = violated(items.len(), least, most) {
            let wanted = self.type_info(ty);
            self.attribute_fault("wrong-size", |_| format!("has {} items, but {wanted} takes {limit}", items.len()));
        }
    }

    fn aggregate(&mut self, cell: Cell, items: &[Cell], ty: Ty, aggregate: &AggregateDef) -> bool {
        self.size(items, ty, aggregate);
        let mut fits = true;
        for &item in items.iter().filter(|&&item| !(item == Cell::ABSENT && aggregate.optional_items)) {
            fits &= self.value(item, aggregate.item);
        }
        if (aggregate.unique || aggregate.kind == Kind::Set) && items.len() > 1 && !are_distinct_references(items) {
            self.uniqueness(cell, ty);
        }
        fits
    }

    pub(super) fn uniqueness(&mut self, cell: Cell, ty: Ty) {
        match self.cx.run(|| self.cx.first_repeat(self.cx.load(cell, ty))) {
            Ok(None) => {}
            Ok(Some(repeat)) => self.attribute_fault("repeated-item", |this| {
                format!(
                    "has {} more than once, but the items of {} must differ",
                    this.cx.describe(repeat),
                    this.type_info(ty)
                )
            }),
            Err(reason) => self.skip_attribute(reason),
        }
    }

    pub(super) fn inverse(&mut self, instance: u32, inverse: AttributeId) {
        let store = self.cx.store;
        let index = self.cx.index;
        let definition = index.attribute(inverse);
        let Role::Inverse { source, attribute } = definition.role else { return };
        self.attribute = Some(inverse);
        self.findings_before = self.sink.findings.len();
        let (is_bag, least, most) = match index.form(definition.ty) {
            Form::Aggregate(of) => (of.kind == Kind::Bag, self.bound(of.low), self.bound(of.high)),
            _ => (false, Some(1), Some(1)),
        };
        let users = store.users(instance, source, attribute);
        let count: usize = users.clone().map(|(_, times)| if is_bag { times as usize } else { 1 }).sum();
        let has_too_many = most.is_some_and(|most| count as i64 > most);
        match (violated(count, least, most), store.doubt_about_users(instance, Some(source))) {
            (None, Some(doubt)) if most.is_some() => self.skip_attribute(doubt),
            (None, _) => {}
            (Some(_), Some(doubt)) if !has_too_many => self.skip_attribute(doubt),
            (Some(limit), _) => {
                let named: Vec<String> =
                    users.take(4).map(|(user, _)| format!("#{}", store.row(user).number)).collect();
                let more = if count > 4 { ", …" } else { "" };
                let named = if count == 0 { String::new() } else { format!(" ({}{more})", named.join(", ")) };
                let message = format!(
                    "{limit} {} must refer to {} through {}, but {count} {}{named}",
                    index.entity_name(source),
                    store.describe(instance),
                    index.attribute(attribute).name,
                    if count == 1 { "does" } else { "do" },
                );
                self.report(Finding::error(
                    FindingKind::Inverse,
                    "inverse-cardinality",
                    index.attribute_path(inverse),
                    message,
                ));
            }
        }
    }
}

/// The limit that a count breaks, in words.
#[inline]
fn violated(count: usize, least: Option<i64>, most: Option<i64>) -> Option<String> {
    let count = count as i64;
    match (least.filter(|&least| count < least), most.filter(|&most| count > most)) {
        (None, None) => None,
        (Some(limit), _) | (_, Some(limit)) if least == most => Some(format!("exactly {limit}")),
        (Some(least), _) => Some(format!("at least {least}")),
        (_, Some(most)) => Some(format!("at most {most}")),
    }
}
