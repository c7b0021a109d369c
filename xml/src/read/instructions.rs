//! Our processing instructions, which hold as Part 21 what XML cannot.

use doorstep_runtime::format::{AttributeId, Cell, Statement, parse_statement};
use doorstep_runtime::{Result, Value, excerpt};
use foldhash::HashSet;

use super::data::Data;
use super::frames::{Frame, Instance, Subject};
use crate::fingerprint::Fingerprint;

/// The value that an instruction gives an attribute.
pub(super) struct Exact {
    instance: Instance,
    attribute: AttributeId,
    value: Value,
    /// Of the XML that was written with it.
    shown: Fingerprint,
    line: u32,
}

impl Data<'_> {
    /// Takes a record between instances, or `Name[fingerprint]=value` inside one. Nothing if it is neither.
    pub fn follow(&mut self, text: &str, line: u32) -> Option<()> {
        match self.frames.last() {
            None => self.add_record(text, line),
            Some(&Frame::Instance(instance)) => self.add_exact(instance, text, line),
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

    fn add_exact(&mut self, instance: Instance, text: &str, line: u32) -> Option<()> {
        let (name, rest) = text.split_once('[')?;
        let (shown, written) = rest.split_once("]=")?;
        let shown = Fingerprint::parse(shown)?;
        let Statement::Entry(entry) = parse_statement(&format!("VALUE({written});"))? else { return None };
        let [mut value] = <[Value; 1]>::try_from(entry.values).ok()?;
        self.renumber(&mut value);
        let cell = self.builder.value(&value).ok()?;
        match instance.subject {
            Subject::Entity(entity) | Subject::Part(entity) => {
                let attribute = self.names.member(entity, name)?.attribute.id;
                self.builder.position(instance.layout, attribute)?;
                self.exact.push(Exact { instance, attribute, value, shown, line });
            }
            // Without the type no edit can be told, so a value in the XML stays. Such an instance is never written.
            Subject::Unknown(entity) => match self.unknown[entity].outline.find(name) {
                Some(outlined) if self.cells[instance.first + outlined.position] == Cell::ABSENT => {
                    self.cells[instance.first + outlined.position] = cell;
                }
                Some(_) => {}
                None => self.cells.push(cell),
            },
            Subject::Complex => return None,
        }
        Some(())
    }

    /// Replaces each value whose XML was not edited. Gives the instances and the attributes of those.
    pub fn apply_exact(&mut self) -> Result<HashSet<(u64, AttributeId)>> {
        let mut applied = HashSet::default();
        let mut met = HashSet::default();
        for Exact { instance, attribute, value, shown, line } in std::mem::take(&mut self.exact) {
            // The parts of a complex instance repeat what they share.
            if !met.insert((instance.row, attribute)) {
                continue;
            }
            let in_inverses = Fingerprint::of_owners(self.owners(instance.number, attribute));
            let mut outdated = None;
            self.builder.change(instance.row, attribute, |read| {
                let own = Fingerprint::EMPTY.with(read);
                let found = if own == Fingerprint::EMPTY { in_inverses } else { own };
                if found == shown { *read = value } else { outdated = Some(value) }
            })?;
            let Some(outdated) = outdated else {
                applied.insert((instance.number, attribute));
                continue;
            };
            let name = self.binding.declared.attribute(attribute).name;
            let outdated = excerpt(&outdated.to_string());
            let message = format!("{name} was edited, so the processing instruction's {outdated} no longer counts");
            self.notes.each_warning("edited-value", Some(instance.number), line, message);
        }
        Ok(applied)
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
