//! Between cells and owned values.

use super::cell::{Cell, Heap, Raw};
use super::{Row, Store};
use crate::error::{Error, Result};
use crate::schema::ids::ItemId;
use crate::schema::index::{self, Index};
use crate::schema::shape::Spelling;
use crate::schema::tables::{Form, Ty};
use crate::value::{MAX_NESTING, Part, Record, Value};

impl Heap {
    /// `ty` tells `2100` for a real from an integer, and `.T.` as an item from TRUE.
    pub fn value(&self, index: &Index, rows: &[Row], cell: Cell, ty: Ty) -> Value {
        let form = index.form(ty);
        match self.open(cell) {
            Raw::Absent => Value::Absent,
            Raw::Derived => Value::Derived,
            Raw::Integer(integer) if matches!(form, Form::Simple(Ty::Real)) => Value::Real(integer as f64),
            Raw::Integer(integer) => Value::Integer(integer),
            Raw::Real(real) => Value::Real(real),
            Raw::Text(text) => Value::String(text.into()),
            Raw::Binary(text) => text.parse().map_or_else(|_| Value::Unreadable(text.into()), Value::Binary),
            Raw::Item(item) => match item.as_logical() {
                Some(logical) if !matches!(form, Form::Enumeration(_)) => Value::Logical(logical),
                _ => Value::Enumeration(index.item_name(item).into()),
            },
            Raw::OtherItem(item) => Value::Enumeration(item.into()),
            Raw::Instance(instance) => Value::Reference(rows[instance as usize].number),
            Raw::Number(number) => Value::Reference(number),
            Raw::List(items) => {
                let ty = if let Form::Aggregate(aggregate) = form { aggregate.item } else { Ty::Any };
                Value::List(items.iter().map(|&item| self.value(index, rows, item, ty)).collect())
            }
            Raw::Typed(ty, inner) => {
                Value::typed(index.type_name(ty), self.value(index, rows, inner, Ty::Declared(ty)))
            }
            Raw::Related(own, inner) => match index.as_select(ty) {
                Some(select) => {
                    let member = index.member_for(select, own).unwrap_or(own);
                    Value::typed(index.type_name(member), self.value(index, rows, inner, Ty::Declared(own)))
                }
                None => self.value(index, rows, inner, ty),
            },
            Raw::OtherTyped(name, inner) => Value::typed(name, self.value(index, rows, inner, Ty::Any)),
            Raw::Unreadable(text) => Value::Unreadable(text.into()),
            Raw::External(name) => Value::External(name.into()),
        }
    }
}

impl Store {
    pub fn value(&self, cell: Cell, ty: Ty) -> Value {
        self.heap.value(self.index, &self.rows, cell, ty)
    }

    /// As a file has them, in the order of the store.
    pub fn parameters(&self, instance: u32) -> impl Iterator<Item = Value> {
        let slots = self.matched(instance).map_or(&[][..], |(shape, _)| &shape.slots);
        self.cells(self.row(instance)).iter().enumerate().map(|(position, &cell)| match slots.get(position) {
            Some(slot) if slot.is_recoded => self.encode(cell, self.index.attribute(slot.origin).ty, slot.ty),
            Some(slot) => self.value(cell, slot.ty),
            None => self.value(cell, Ty::Any),
        })
    }

    pub fn record(&self, instance: u32) -> Record {
        let row = self.row(instance);
        let shape = self.shape(instance);
        let mut values = self.parameters(instance);
        let Spelling::Complex(written) = shape.spelling.as_written() else {
            return Record::new(row.number, vec![Part::new(&*shape.name, values.collect())]);
        };
        let part = |(name, count): &(Box<str>, u32)| {
            let declared = index::find(&self.index.entity_names, name).map(|entity| self.index.entity_name(entity));
            Part::new(declared.unwrap_or(name), values.by_ref().take(*count as usize).collect())
        };
        let mut parts: Vec<Part> = written.iter().map(part).collect();
        parts.sort_by_cached_key(|part| part.name.to_ascii_uppercase());
        Record::new(row.number, parts)
    }

    /// Stores a value, refusing what Part 21 cannot say. A reference to no instance stays a number.
    pub fn intern(&mut self, value: &Value) -> Result<Cell> {
        let cell = self.intern_nested(value, 0)?;
        self.heap.ensure_room(0, 0).map(|()| cell)
    }

    fn intern_nested(&mut self, value: &Value, depth: usize) -> Result<Cell> {
        if depth >= MAX_NESTING {
            return Err(Error::limit(format!("a value passes the limit of {MAX_NESTING} nested levels")));
        }
        Ok(match value {
            Value::Absent => Cell::ABSENT,
            Value::Derived => Cell::DERIVED,
            Value::Integer(integer) => self.heap.integer(*integer),
            Value::Real(real) if real.is_finite() => Cell::real(*real),
            Value::Real(real) => return Err(Error::invalid(format!("{real} cannot be written in Part 21"))),
            Value::Logical(logical) => Cell::item(ItemId::of_logical(*logical)),
            Value::String(text) => self.heap.string(text),
            Value::Binary(bits) => self.heap.binary(&bits.to_string()),
            Value::Enumeration(item) => match index::find(&self.index.item_names, item) {
                Some(item) => Cell::item(item),
                None => self.heap.other_item(&keyword(item, false)?),
            },
            Value::Reference(number) => {
                let target = self.link_target(*number).or_else(|| self.find_external(*number));
                target.map_or_else(|| self.heap.number(*number), Cell::instance)
            }
            Value::External(name) => self.heap.external(&self.external_name(name)?),
            Value::List(items) => {
                let items: Result<Vec<_>> = items.iter().map(|item| self.intern_nested(item, depth + 1)).collect();
                self.heap.list(&items?)
            }
            Value::Typed(name, inner) => {
                let inner = self.intern_nested(inner, depth + 1)?;
                match index::find(&self.index.type_names, name) {
                    Some(ty) => self.heap.typed(ty, inner),
                    None => self.heap.other_typed(&keyword(name, true)?, inner),
                }
            }
            Value::Constructed(name, _) => {
                return Err(Error::invalid(format!("a constructed {name} cannot be stored: add an instance for it")));
            }
            Value::Unreadable(text) => return Err(Error::invalid(format!("{text:?} is not a value"))),
        })
    }

    fn external_name(&self, name: &str) -> Result<String> {
        if let Some(number) = name.strip_prefix('@').and_then(|digits| digits.parse::<u64>().ok()) {
            return Ok(format!("@{number}"));
        }
        let constant =
            name.strip_prefix(['#', '@']).filter(|constant| constant.starts_with(|c: char| c.is_ascii_alphabetic()));
        if constant.is_some_and(|constant| keyword(constant, true).is_ok()) && self.header.is_third_edition() {
            return Ok(name.to_ascii_uppercase());
        }
        Err(Error::invalid(format!(
            "{name:?} names no value of another file, and no constant in a file of the third edition"
        )))
    }

    /// An instance of the model, or one that is being added with the record at hand.
    fn link_target(&self, number: u64) -> Option<u32> {
        if number > self.last_number { self.numbers.get(number) } else { self.find(number) }
    }

    /// Stores a record's parameters without linking or checking them.
    pub fn intern_record(&mut self, number: u64, parts: &[Part]) -> Result<Row> {
        let spelling = match parts {
            [] => return Err(Error::invalid("a record needs at least one part")),
            [part] => match index::find(&self.index.entity_names, &part.name) {
                Some(entity) => Spelling::Entity(entity),
                None => Spelling::Keyword(keyword(&part.name, true)?.into()),
            },
            _ => {
                let written = |part: &Part| Ok((keyword(&part.name, true)?.into(), part.values.len() as u32));
                Spelling::Complex(parts.iter().map(written).collect::<Result<_>>()?)
            }
        };
        let values = parts.iter().flat_map(|part| &part.values);
        let cells = values.map(|value| self.intern(value)).collect::<Result<Vec<_>>>()?;
        self.heap.ensure_room(cells.len(), 0)?;
        let start = self.heap.cells.len() as u32;
        self.heap.cells.extend(&cells);
        Ok(Row { number, start, length: cells.len() as u32, shape: self.shape_id(&spelling)?, line: 0 })
    }
}

/// A name in upper case, if Part 21 can write it. Only entities and types can be user-defined, with a leading `!`.
pub(crate) fn keyword(name: &str, may_be_user_defined: bool) -> Result<String> {
    let plain = name.strip_prefix('!').filter(|_| may_be_user_defined).unwrap_or(name);
    let starts_well = plain.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || !may_be_user_defined;
    if starts_well && !plain.is_empty() && plain.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Ok(name.to_ascii_uppercase());
    }
    Err(Error::invalid(format!("{name:?} is not a Part 21 keyword")))
}
