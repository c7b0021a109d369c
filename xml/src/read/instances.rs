//! The elements of instances and of references.

use doorstep_runtime::format::{Cell, EntityId, Layout, Role, Ty};
use doorstep_runtime::{ErrorKind, Result};

use super::data::Data;
use super::frames::{Destination, Frame, Instance, Inverse, Site, Subject, Value};
use super::ids::Mention;
use super::marks::{self, Marks};
use crate::binding::COMPLEX;
use crate::input::Tag;

impl<'b> Data<'b> {
    /// For an element that is named after its entity. Says whether it is one.
    #[inline]
    pub fn start_instance_or_reference(&mut self, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<bool> {
        let name = marks.ty().unwrap_or(tag.name());
        let entity = self.names.entity(name);
        if let Some(id) = marks.reference() {
            self.start_reference(id, entity, tag, marks, false);
            return Ok(true);
        }
        let subject = match entity {
            Some(entity) => Subject::Entity(entity),
            None if name == COMPLEX => Subject::Complex,
            None if marks.id.is_some() || self.names.looks_declared(name) => Subject::Unknown(self.unknown_name(name)),
            None => return Ok(false),
        };
        self.start_instance(subject, Some((tag, marks)), tag.line, false)
    }

    /// The tag is missing if the instance was only recognised by its content. Says whether the subject can have one.
    pub fn start_instance(
        &mut self,
        subject: Subject,
        tag: Option<(&Tag<'_>, &Marks<'_>)>,
        line: u32,
        shares_element: bool,
    ) -> Result<bool> {
        let Some(layout) = self.layout(subject, tag.map(|(tag, _)| tag))? else { return Ok(false) };
        let number = match tag.and_then(|(_, marks)| marks.id.as_deref()) {
            Some(id) => self.ids.number(id.trim_ascii()),
            None => self.ids.fresh(),
        };
        self.ids.define(number);
        self.add_reference(number, line);
        let row = self.builder.add(number, layout, line);
        let instance = Instance { subject, number, row, layout, first: self.cells.len(), shares_element };
        match subject {
            Subject::Unknown(name) => {
                self.cells.extend(std::iter::repeat_n(Cell::ABSENT, self.unknown[name].outline.length))
            }
            _ => self.cells.extend(self.builder.blanks(layout)),
        }
        self.frames.push(Frame::Instance(instance));
        if let Some((tag, _)) = tag.filter(|(_, marks)| marks.has_values) {
            self.read_xml_attributes(instance, tag);
        }
        Ok(true)
    }

    #[inline]
    fn layout(&mut self, subject: Subject, tag: Option<&Tag<'_>>) -> Result<Option<Layout>> {
        let (known, made) = match subject {
            Subject::Entity(entity) | Subject::Part(entity) => match &mut self.layouts[usize::from(entity)] {
                Some(layout) => return Ok(Some(*layout)),
                known => (known, self.builder.simple_layout(entity)),
            },
            Subject::Unknown(name) => match &mut self.unknown[name] {
                unknown if unknown.layout.is_some() => return Ok(unknown.layout),
                unknown => (&mut unknown.layout, self.builder.unknown_layout(&unknown.name)),
            },
            Subject::Complex => {
                let listed = tag.and_then(|tag| marks::values(tag).find(|it| it.name == "entities"));
                let leaves: Option<Vec<EntityId>> =
                    listed.and_then(|it| it.value.split_whitespace().map(|name| self.names.entity(name)).collect());
                return leaves.filter(|it| !it.is_empty()).map(|it| self.builder.complex_layout(&it)).transpose();
            }
        };
        match made {
            Err(error) if error.kind() == ErrorKind::InvalidValue => Ok(None),
            made => Ok(Some(*known.insert(made?))),
        }
    }

    pub fn end_instance(&mut self, instance: Instance) -> Result<()> {
        match instance.subject {
            Subject::Part(_) => return Ok(()),
            Subject::Unknown(name)
                if self.unknown[name].outline.is_guess && self.cells[instance.first] == Cell::ABSENT =>
            {
                let mut parameters = self.cells.split_off(instance.first);
                parameters.retain(|&cell| cell != Cell::ABSENT);
                self.cells.append(&mut parameters);
            }
            _ => {}
        }
        self.builder.fill(instance.row, &self.cells[instance.first..])?;
        self.cells.truncate(instance.first);
        Ok(())
    }

    #[inline]
    pub fn start_reference(
        &mut self,
        id: &str,
        entity: Option<EntityId>,
        tag: &Tag<'_>,
        marks: &Marks<'_>,
        shares_element: bool,
    ) {
        let number = self.ids.number(id);
        let mention = Mention { target: number, owner: None, attribute: None, line: tag.line };
        self.ids.mention(match self.frames.last() {
            Some(Frame::Value(Value { site, inverse, .. })) => {
                // Validation never sees an inverse.
                let attribute = site.attribute.filter(|_| matches!(inverse, Inverse::None));
                Mention { owner: Some(site.owner), attribute, ..mention }
            }
            _ => mention,
        });
        self.add_reference(number, tag.line);
        if marks.has_values {
            self.content_of_reference(number, tag.line);
        }
        self.frames.push(Frame::Reference { number, entity, shares_element });
    }

    fn content_of_reference(&mut self, number: u64, line: u32) {
        let message = "a reference also has attributes; those of the instance that it refers to count";
        self.notes.warning(
            "reference-with-content",
            self.ids.is_defined(number).then_some(number),
            line,
            message.into(),
        );
    }

    pub fn start_in_reference(
        &mut self,
        number: u64,
        entity: Option<EntityId>,
        tag: &Tag<'_>,
        marks: &Marks<'_>,
    ) -> Result<()> {
        let site = Site { owner: number, attribute: None, line: tag.line };
        let guessed = self.names.inverses(tag.name());
        let value = match entity.and_then(|entity| self.names.member(entity, tag.name())).map(|it| it.attribute.role) {
            Some(Role::Inverse { source, attribute }) => Value {
                inverse: Inverse::Declared(attribute),
                ..Value::new(site, Ty::Instance(source), Destination::Nowhere)
            },
            None if !guessed.is_empty() => {
                Value { inverse: Inverse::Guessed(guessed), ..Value::new(site, Ty::Any, Destination::Nowhere) }
            }
            _ => {
                self.content_of_reference(number, tag.line);
                return self.ignore(tag, marks);
            }
        };
        self.start_value(value, tag, marks)
    }

    pub fn ignore(&mut self, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        let entity = self.names.entity(marks.ty().unwrap_or(tag.name()));
        match entity.filter(|_| marks.id.is_some() && marks.reference().is_none()) {
            Some(entity) => _ = self.start_instance(Subject::Entity(entity), Some((tag, marks)), tag.line, false)?,
            None => self.frames.push(Frame::Ignored),
        }
        Ok(())
    }
}
