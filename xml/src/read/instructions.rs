//! Our processing instructions, which hold as Part 21 what XML cannot.

use doorstep_runtime::Value;
use doorstep_runtime::format::{Statement, parse_statement};

use super::data::Data;
use super::frames::{Frame, Instance, Subject};

impl Data<'_> {
    /// Applies a record between instances, or `Name=value` inside one. Nothing if it is neither.
    pub fn follow(&mut self, text: &str, line: u32) -> Option<()> {
        match self.frames.last() {
            None => self.add_record(text, line),
            Some(&Frame::Instance(instance)) => self.replace_value(instance, text),
            Some(_) => None,
        }
    }

    fn add_record(&mut self, text: &str, line: u32) -> Option<()> {
        let Statement::Record(mut record) = parse_statement(text)? else { return None };
        record.number = self.ids.of_number(record.number);
        for value in record.parts.iter_mut().flat_map(|part| &mut part.values) {
            self.renumber(value);
        }
        self.builder.add_record(&record, line).ok()?;
        self.ids.define(record.number);
        Some(())
    }

    fn replace_value(&mut self, instance: Instance, text: &str) -> Option<()> {
        let (name, written) = text.split_once('=')?;
        let Statement::Entry(entry) = parse_statement(&format!("VALUE({written});"))? else { return None };
        let [mut value] = <[Value; 1]>::try_from(entry.values).ok()?;
        self.renumber(&mut value);
        let cell = self.builder.value(&value).ok()?;
        let position = match instance.subject {
            Subject::Entity(entity) | Subject::Part(entity) => {
                let attribute = self.names.member(entity, name.trim())?.attribute.id;
                let position = self.builder.position(instance.layout, attribute)?;
                self.exact.insert((instance.number, attribute));
                Some(position)
            }
            Subject::Unknown(entity) => self.unknown[entity].outline.find(name.trim()).map(|it| it.position),
            Subject::Complex => return None,
        };
        match position {
            Some(position) => self.cells[instance.first + position] = cell,
            None => self.cells.push(cell),
        }
        Some(())
    }

    fn renumber(&mut self, value: &mut Value) {
        match value {
            Value::Reference(number) => *number = self.ids.of_number(*number),
            Value::Typed(_, inner) => self.renumber(inner),
            Value::List(items) => {
                for item in items {
                    self.renumber(item);
                }
            }
            _ => {}
        }
    }
}
