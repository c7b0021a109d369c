//! Filling a store from records, and giving it the sections and references of a file.

use super::envelope::{Anchor, Envelope, Section, SectionSchema};
use super::{Row, Store};
use crate::error::{Error, Result};
use crate::parallel;
use crate::schema::Schema;
use crate::schema::shape::Spelling;
use crate::value::{Record, Value};

impl Store {
    /// Once the records are in, and before `link`: sets those of other schemas apart, and holds a place for each instance
    /// in another file. Those places come last, so an instance in this file keeps a number that both have.
    pub fn apply_envelope(&mut self) -> Result<()> {
        self.envelope.sections_end = self.rows.len() as u32;
        for section in 0..self.envelope.sections.len() {
            if self.envelope.sections[section].schema != SectionSchema::Own {
                self.envelope.reaches_out = true;
                for instance in self.envelope.extent_of(section) {
                    self.make_foreign(instance)?;
                }
            }
        }
        let external: Vec<u64> = self.envelope.references.iter().filter_map(|it| it.name.as_reference()).collect();
        for number in external {
            self.push_placeholder(number, &Spelling::External)?;
        }
        // A new instance must not answer a dangling anchor.
        self.last_number = self.envelope.anchored.keys().copied().fold(self.last_number, u64::max);
        Ok(())
    }

    fn make_foreign(&mut self, instance: u32) -> Result<()> {
        if self.is_present(instance) {
            let foreign = Spelling::Foreign(self.shape(instance).spelling.clone().into());
            self.rows[instance as usize].shape = self.shape_id(&foreign)?;
        }
        Ok(())
    }

    fn push_placeholder(&mut self, number: u64, spelling: &Spelling) -> Result<()> {
        let shape = self.shape_id(spelling)?;
        self.push_unlinked(Row { number, start: 0, length: 0, shape, line: 0 });
        Ok(())
    }

    pub fn push_records(&mut self, records: impl IntoIterator<Item = Record>) -> Result<()> {
        for Record { number, parts } in records {
            let row = self.intern_record(number, &parts).map_err(|error| error.at(format_args!("#{number}")))?;
            self.push_unlinked(row);
        }
        Ok(())
    }

    /// Completes a store after `push_records`.
    pub fn finish_records(&mut self) -> Result<()> {
        self.apply_envelope()?;
        self.decode_records();
        let repeated = self.link(parallel::thread_count(0)).first().map(|&(repeat, _)| self.row(repeat).number);
        let mut external = self.envelope.references.iter().filter_map(|reference| reference.name.as_reference());
        if let Some(number) = repeated.or_else(|| external.find(|&number| self.find_external(number).is_none())) {
            return Err(Error::invalid(format!("two records have the number #{number}")));
        }
        self.findings = self.header.check(&[]).into_iter().map(|finding| finding.at(None, 0)).collect();
        Ok(())
    }

    /// Takes over what an older store has besides its instances, after `push_records`. Sections and comments stay before
    /// the instance that they came before, or before the next one that is left.
    pub fn inherit_envelope(&mut self, old: &Store) {
        let mut moved = vec![self.rows.len() as u32; old.rows.len() + 1];
        let mut is_kept = vec![false; old.rows.len()];
        for (row, position) in self.rows.iter().zip(0..) {
            if let Some(before) = old.find(row.number) {
                moved[before as usize] = position;
                is_kept[before as usize] = true;
            }
        }
        for before in (0..old.rows.len()).rev() {
            moved[before] = moved[before].min(moved[before + 1]);
        }

        let mut envelope = Envelope { signed_text: None, anchored: Default::default(), ..old.envelope.clone() };
        envelope.value_lines.clear();
        for (before, _) in &mut envelope.comments {
            *before = moved[*before as usize];
        }
        envelope.sections.retain(|section| section.schema == SectionSchema::Own);
        let is_relabelled = !old.header.keeps_labels(old.schema, self.schema);
        for (position, section) in envelope.sections.iter_mut().enumerate() {
            section.first = if position == 0 { 0 } else { moved[section.first as usize] };
            if let Some(labels) = section.parameters.get_mut(1).filter(|_| is_relabelled) {
                *labels = vec![self.schema.label_for_new_models()].into();
            }
        }
        let is_gone = |number| old.find(number).is_some_and(|before| !is_kept[before as usize]);
        for mut anchor in std::mem::take(&mut envelope.anchors) {
            for value in anchor.tags.iter_mut().map(|(_, value)| value).chain([&mut anchor.value]) {
                clear_references(value, &is_gone);
            }
            envelope.add_anchor(Anchor { line: 0, ..anchor });
        }
        self.envelope = envelope;
    }

    /// The same file as another schema sees it, so that the sections of that schema can be checked.
    pub fn seen_by(&self, schema: &'static Schema) -> Result<Store> {
        let mut store = Store::new(schema, self.header.clone());
        store.damage.truncated = self.damage.truncated;
        store.envelope = self.envelope.clone();
        for Section { schema: governing, .. } in &mut store.envelope.sections {
            *governing =
                if *governing == SectionSchema::Other(schema) { SectionSchema::Own } else { SectionSchema::Missing };
        }
        // Each row keeps its position, so that the sections keep their extents.
        for instance in 0..self.envelope.sections_end {
            let Row { number, line, .. } = *self.row(instance);
            match self.is_present(instance).then(|| store.intern_record(number, &self.record(instance).parts)) {
                Some(Ok(row)) => store.push_unlinked(Row { line, ..row }),
                None if self.shape(instance).spelling == Spelling::Removed => {
                    store.push_placeholder(number, &Spelling::Removed)?
                }
                _ => store.push_placeholder(number, &Spelling::Unreadable)?,
            }
        }
        store.apply_envelope()?;
        for instance in (self.envelope.sections_end..self.rows.len() as u32).filter(|&added| self.is_present(added)) {
            store.push_records([self.record(instance)])?;
            store.make_foreign(store.rows.len() as u32 - 1)?;
        }
        store.decode_records();
        store.link(parallel::thread_count(0));
        Ok(store)
    }
}

fn clear_references(value: &mut Value, is_gone: &impl Fn(u64) -> bool) {
    match value {
        Value::Reference(number) if is_gone(*number) => *value = Value::Absent,
        Value::List(items) => {
            for item in items {
                clear_references(item, is_gone);
            }
        }
        _ => {}
    }
}
