//! Lenient reading: a value that cannot be read leaves a gap and a note, and the rest of the door stands.

use std::cell::RefCell;
use std::ops::Deref;

use doorstep::{Instance, Result, Value};

use crate::Element;

/// Reads one door.
pub(crate) struct Reading {
    /// Metres for each of the model's length units, if that is known.
    pub metres: Option<f64>,
    pub problems: RefCell<Vec<String>>,
}

impl Reading {
    pub fn required<T>(&self, read: Result<T>) -> Option<T> {
        read.map_err(|error| self.problems.borrow_mut().push(error.to_string())).ok()
    }

    pub fn optional<T>(&self, read: Result<Option<T>>) -> Option<T> {
        self.required(read).flatten()
    }

    pub fn text(&self, read: Result<Option<impl ToString>>) -> Option<String> {
        self.optional(read).map(|text| text.to_string())
    }

    /// Rounded to nanometres, so that 885 mm is 0.885 and not its neighbour.
    pub fn length(&self, read: Result<Option<impl Deref<Target = f64>>>) -> Option<f64> {
        Some((*self.optional(read)? * self.metres? * 1e9).round() / 1e9)
    }

    /// Every IfcRoot starts with the same parameters, so this also serves for those outside the schema.
    pub fn element(&self, instance: Instance<'_>) -> Element {
        let values: Vec<Value> = instance.record().parts.into_iter().flat_map(|part| part.values).collect();
        let text = |position: usize, attribute: &str| match values.get(position)? {
            Value::String(text) => Some(text.clone()),
            Value::Absent => None,
            other => {
                let (number, entity) = (instance.number(), instance.entity_name());
                self.problems.borrow_mut().push(format!("#{number} {entity}: {attribute} is `{other}`, not a string"));
                None
            }
        };
        Element {
            number: instance.number(),
            entity: instance.entity_name().into(),
            global_id: text(0, "GlobalId"),
            name: text(2, "Name"),
        }
    }
}
