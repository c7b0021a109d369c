//! The end of a file, whole or cut off.

use doorstep_runtime::format::{Builder, Cell, EntityId, Role};
use doorstep_runtime::{Result, Severity};

use super::data::Data;
use super::frames::{Frame, Instance, Subject};
use super::ids::Mention;

impl Data<'_> {
    /// Closes what is open. What an instance lacks may have been still to come, so it is not called missing.
    pub fn cut_off(&mut self, line: u32, problem: &str) -> Result<()> {
        let message = format!("the rest is not well-formed XML and was not read: {problem}");
        self.notes.error("truncated", None, line, message);
        self.builder.truncate();
        self.text.clear();
        while let Some(&frame) = self.frames.last() {
            match frame {
                Frame::Value(value) if value.first_item == self.cells.len() => {
                    self.frames.pop();
                    continue;
                }
                Frame::Instance(instance @ Instance { subject: Subject::Entity(entity), .. }) => {
                    self.excuse(instance, entity)
                }
                _ => {}
            }
            self.end()?;
        }
        Ok(())
    }

    fn excuse(&mut self, instance: Instance, entity: EntityId) {
        let members = self.binding.members(entity).iter();
        for member in members.filter(|member| member.attribute.role == Role::Explicit { is_optional: false }) {
            let place = self.builder.position(instance.layout, member.attribute.id).map(|it| instance.first + it);
            if let Some(place) = place.filter(|&place| self.cells[place] == Cell::ABSENT) {
                self.cells[place] = self.builder.unreadable("");
            }
        }
    }

    pub fn finish(mut self) -> Result<Builder> {
        let missing_owners = self.missing_owners();
        self.sort_links();
        let exact = self.apply_exact()?;
        self.fill_from_inverses(&exact)?;
        let Self { mut builder, ids, notes, doubtful, .. } = self;
        if ids.has_provisional() {
            builder.renumber(|number| ids.settled(number));
        }
        let id_of = ids.missing_ids();
        for Mention { target, owner, attribute, line } in ids.dangling() {
            let owner = owner.map(|owner| ids.settled(owner));
            builder.name_missing(ids.settled(target), id_of(target));
            // Validation reports a reference in an attribute, also if an inverse has put it there.
            if let Some((owner, attribute)) = owner.zip(attribute) {
                builder.locate(owner, attribute, line);
            } else if !builder.is_truncated() && (owner.is_some() || !missing_owners.contains(&target)) {
                let message = format!("an element refers to {}, which does not exist", id_of(target));
                builder.report(Severity::Error, "dangling-reference", message, owner, line);
            }
        }
        for (site, attribute) in doubtful.iter().filter_map(|site| Some((site, site.attribute?))) {
            builder.locate(ids.settled(site.owner), attribute, site.line);
        }
        for note in notes.all {
            if note.severity == Severity::Error {
                builder.damage();
            }
            if !note.instance.zip(note.unless_exact).is_some_and(|value| exact.contains(&value)) {
                let instance = note.instance.map(|number| ids.settled(number));
                builder.report(note.severity, note.code, note.message, instance, note.line);
            }
        }
        Ok(builder)
    }
}
