//! Our processing instructions, which hold as Part 21 what XML cannot.

use doorstep_runtime::Value;
use doorstep_runtime::format::{Statement, parse_statement};

use super::data::Data;
use super::frames::{Frame, Instance, Subject};

impl Data<'_> {
    /// Applies a processing instruction: a record between instances, or `Name=value` inside one.
    pub fn follow(&mut self, text: &str, line: u32) -> Option<()> {
        let Some(&frame) = self.frames.last() else {
            let Statement::Record(mut record) = parse_statement(text)? else { return None };
            record.number = self.ids.of_number(record.number);
            for value in record.parts.iter_mut().flat_map(|part| &mut part.values) {
                self.renumber(value);
            }
            self.builder.add_record(&record, line).ok()?;
            self.ids.define(record.number);
            return Some(());
        };
        let Frame::Instance(instance @ Instance { subject: Subject::Entity(entity) | Subject::Part(entity), .. }) =
            frame
        else {
            return None;
        };
        let (name, written) = text.split_once('=')?;
        let attribute = self.names.member(entity, name.trim())?.attribute.id;
        let place = instance.first + self.builder.position(instance.layout, attribute)?;
        let Statement::Entry(entry) = parse_statement(&format!("VALUE({written});"))? else { return None };
        let [mut value] = <[Value; 1]>::try_from(entry.values).ok()?;
        self.renumber(&mut value);
        self.cells[place] = self.builder.value(&value).ok()?;
        self.exact.insert((instance.number, attribute));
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
