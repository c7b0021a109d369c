//! Values on their way out: as owned values for programs, and as short text for people.

use super::{AttributeRead, Cx, V};
use crate::report::excerpt;
use crate::schema::tables::{Form, Ty};
use crate::value::Value;

const SHOWN_ITEMS: usize = 4;
const SHOWN_RESULTS: usize = 3;

impl<'a> Cx<'a> {
    /// `declared` tells whether the value stands in a select, and so needs its type's name.
    pub(crate) fn export(&self, value: V<'a>, declared: Ty) -> Value {
        let Some(_frame) = self.enter() else { return Value::Absent };
        let plain = match value {
            V::None | V::Place(_) | V::Visit(_) => Value::Absent,
            V::Integer(_, integer) => Value::Integer(integer),
            V::Real(_, real) => Value::Real(real),
            V::Logical(_, logical) => Value::Logical(logical),
            V::Text(_, text) => text.into(),
            V::Bits(_, bits) => Value::Binary(bits.bytes().map(|bit| bit == b'1').collect()),
            V::Item(_, item) => Value::Enumeration(self.index.item_name(item).into()),
            V::Instance(instance) => Value::Reference(self.store.row(instance).number),
            V::Constructed(constructed) => {
                let shape = &constructed.layout.shape;
                let attributes = shape.slots.iter().zip(constructed.values);
                let named = attributes.map(|(slot, &value)| {
                    (self.index.attribute(slot.attribute).name.into(), self.export(value, slot.ty))
                });
                Value::Constructed(shape.name.to_string(), named.collect())
            }
            V::Stored(..) | V::Computed(_) => {
                let item =
                    |ty| if let Form::Aggregate(aggregate) = self.index.form(ty) { Some(aggregate.item) } else { None };
                let item = item(declared).or(item(value.ty())).unwrap_or(Ty::Any);
                Value::List(self.each(value).map(|held| self.export(held, item)).collect())
            }
        };
        match (self.index.form(declared), value.ty()) {
            (Form::Select(_), Ty::Declared(own)) if !self.index.type_name(own).is_empty() => {
                Value::typed(self.index.type_name(own), plain)
            }
            _ => plain,
        }
    }

    pub(crate) fn describe(&self, value: V<'a>) -> String {
        self.run(|| self.describe_nested(value, 0)).unwrap_or_else(|_| "a value that cannot be read".into())
    }

    /// In a select the type is part of the value, and may be all that tells two apart.
    fn describe_nested(&self, value: V<'a>, depth: usize) -> String {
        let plain = self.describe_plain(value, depth);
        if let Ty::Selected(member) = value.mark() {
            format!("{}({plain})", self.index.type_name(member))
        } else {
            plain
        }
    }

    fn describe_plain(&self, value: V<'a>, depth: usize) -> String {
        match value {
            V::None | V::Place(_) | V::Visit(_) => "absent".into(),
            V::Integer(_, integer) => integer.to_string(),
            V::Real(_, real) => format!("{real:?}"),
            V::Logical(_, logical) => logical.to_string(),
            V::Text(_, text) => format!("'{}'", excerpt(text)),
            V::Bits(_, bits) => format!("%{}", excerpt(bits)),
            V::Item(_, item) => self.index.item_name(item).into(),
            V::Instance(instance) => self.store.describe(instance),
            V::Constructed(constructed) => {
                let values = constructed.values.iter().map(|&value| self.describe_nested(value, depth + 1));
                format!("{}({})", constructed.layout.shape.name, some_of(values, constructed.values.len(), depth, 7))
            }
            V::Stored(..) | V::Computed(_) => {
                let items = self.each(value).map(|item| self.describe_nested(item, depth + 1));
                format!("[{}]", some_of(items, self.length(value).unwrap_or(0), depth, SHOWN_ITEMS))
            }
        }
    }

    /// A value that a rule computes and its message may give.
    #[inline]
    pub fn shown(&self, text: &'static str, value: V<'a>) -> V<'a> {
        if self.is_tracing.get() {
            self.record_result(text, value);
        }
        value
    }

    /// Keeps the last ones, since evaluation stops at what decides the rule.
    #[cold]
    fn record_result(&self, text: &'static str, value: V<'a>) {
        let mut results = self.results.borrow_mut();
        results.retain(|&(known, _)| known != text);
        if results.len() == SHOWN_RESULTS {
            results.remove(0);
        }
        results.push((text, value));
    }

    fn describe_named(&self, name: &str, value: V<'a>) -> String {
        format!("{name} {} {}", if value.exists() { "=" } else { "is" }, self.describe(value))
    }

    /// What the rule that was last traced computed, then what it read: `area(SELF) = 0.0, Name = 'x', #5.Dim = 2`.
    ///
    /// The subject's own attributes go without its number.
    ///
    /// It starts with a colon, unless it is empty.
    pub(crate) fn describe_readings(&self, readings: &[AttributeRead<'a>], subject: Option<u32>) -> String {
        let reading = |reading: &AttributeRead<'a>| {
            let owner = if Some(reading.instance) == subject {
                String::new()
            } else {
                format!("#{}.", self.store.row(reading.instance).number)
            };
            self.describe_named(&[&owner, self.index.attribute(reading.attribute).name].concat(), reading.value)
        };
        let extents = self.extents.borrow().clone().into_iter().filter(|_| subject.is_none());
        let extents = extents.take(3).map(|(entity, value)| (self.index.entity_name(entity), value));
        let named =
            self.results.take().into_iter().chain(extents).map(|(name, value)| self.describe_named(name, value));
        let values: Vec<String> = named.chain(readings.iter().map(reading)).collect();
        if values.is_empty() { String::new() } else { format!(": {}", values.join(", ")) }
    }
}

fn some_of(items: impl Iterator<Item = String>, count: usize, depth: usize, most: usize) -> String {
    let mut shown: Vec<String> = items.take(if depth < 3 { most } else { 0 }).collect();
    if count > shown.len() {
        shown.push(format!("… {} more", count - shown.len()));
    }
    shown.join(", ")
}
