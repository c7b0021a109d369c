//! The elements of instances and of references, and finding the attribute that a name in them means.

use doorstep_runtime::format::{Cell, EntityId, Layout, Role, Ty};
use doorstep_runtime::{ErrorKind, Result, excerpt};

use super::data::Data;
use super::frames::{Destination, Frame, Instance, Inverse, Site, Subject, Value};
use super::ids::Mention;
use super::marks::{self, Marks};
use super::names::unwrapped;
use crate::binding::COMPLEX;
use crate::binding::releases::{self, Holds};
use crate::input::{Tag, local};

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
        if let Some(Frame::Value(Value { site, inverse, .. })) = self.frames.last() {
            // Validation never sees an inverse.
            let attribute = site.attribute.filter(|_| matches!(inverse, Inverse::None));
            self.ids.mention(Mention { target: number, owner: site.owner, attribute, line: tag.line });
        }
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

    fn read_xml_attributes(&mut self, instance: Instance, tag: &Tag<'_>) {
        for attribute in marks::values(tag) {
            let name = local(attribute.name);
            match self.attribute(instance, name, tag.line) {
                Some(value) if value.destination == Destination::Nowhere && matches!(value.inverse, Inverse::None) => {
                    self.derived_given(instance, name, tag.line);
                }
                Some(value) => {
                    let cell = self.parse_xml_attribute(&value, &attribute.value);
                    self.deliver(&value, cell);
                }
                None if matches!(instance.subject, Subject::Complex) && name == "entities" => {}
                None => {
                    let message = format!("{} has no attribute {}", self.entity_of(instance), excerpt(name));
                    self.notes.error("unknown-attribute", Some(instance.number), tag.line, message);
                }
            }
        }
    }

    fn entity_of(&self, instance: Instance) -> &'b str {
        match instance.subject {
            Subject::Entity(entity) | Subject::Part(entity) => self.binding.entity_name(entity),
            Subject::Unknown(_) | Subject::Complex => COMPLEX,
        }
    }

    fn derived_given(&mut self, instance: Instance, name: &str, line: u32) {
        let message =
            format!("{}.{name} is derived, so the values given for it were left out", self.entity_of(instance));
        self.notes.warning("derived-written", Some(instance.number), line, message);
    }

    /// Where the value of this name goes. That of a derived attribute goes nowhere.
    #[inline]
    fn attribute(&mut self, instance: Instance, name: &str, line: u32) -> Option<Value<'b>> {
        let entity = match instance.subject {
            Subject::Entity(entity) | Subject::Part(entity) => entity,
            Subject::Unknown(entity) => return Some(self.outlined(instance, entity, name, line)),
            Subject::Complex => return None,
        };
        let attribute = self.names.member(entity, name)?.attribute;
        let site = Site { owner: instance.number, attribute: Some(attribute.id), line };
        if let Role::Inverse { source, attribute } = attribute.role {
            let value = Value::new(site, Ty::Instance(source), Destination::Nowhere);
            return Some(Value { inverse: Inverse::Declared(attribute), ..value });
        }
        let place = self.builder.position(instance.layout, attribute.id).map(|position| instance.first + position);
        let place = place.filter(|&place| self.cells[place] != Cell::DERIVED);
        Some(Value::new(site, attribute.ty, place.map_or(Destination::Nowhere, Destination::Parameter)))
    }

    /// An attribute of an unknown entity. It may be an inverse too.
    fn outlined(&self, instance: Instance, entity: usize, name: &str, line: u32) -> Value<'b> {
        let outlined = self.unknown[entity].outline.attributes.iter().find(|it| it.name == name);
        let destination = outlined.map_or(Destination::Item, |it| Destination::Parameter(instance.first + it.position));
        Value {
            holds: outlined.map_or(Holds::Anything, |it| it.holds),
            inverse: Inverse::Guessed(self.names.inverses(name)),
            is_loose: true,
            ..Value::new(Site { owner: instance.number, attribute: None, line }, Ty::Any, destination)
        }
    }

    #[inline]
    pub fn start_attribute(&mut self, instance: Instance, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        let Some(value) = self.attribute(instance, tag.name(), tag.line) else {
            return self.start_other_child(instance, tag, marks);
        };
        if value.destination == Destination::Nowhere && matches!(value.inverse, Inverse::None) && !marks.is_absent() {
            self.derived_given(instance, tag.name(), tag.line);
            if marks.id.is_none() {
                return self.ignore(tag, marks);
            }
        }
        self.start_value(value, tag, marks)
    }

    /// A part of a complex instance, an inverse that a partial schema leaves out, or a mistake.
    #[cold]
    fn start_other_child(&mut self, instance: Instance, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        let name = tag.name();
        if let (Subject::Complex, Some(entity)) = (instance.subject, self.names.entity(name)) {
            let part = Instance { subject: Subject::Part(entity), shares_element: false, ..instance };
            self.frames.push(Frame::Instance(part));
            self.read_xml_attributes(part, tag);
            return Ok(());
        }
        let is_sure = releases::is_nested_inverse(name);
        let may_be_inverse = (is_sure || !marks.has_values || marks.ty().is_some()) && !self.names.looks_declared(name);
        if self.binding.schema.is_partial() && may_be_inverse && unwrapped(name).is_none() {
            let site = Site { owner: instance.number, attribute: None, line: tag.line };
            let value = Value {
                inverse: Inverse::Guessed(self.names.inverses(name)),
                is_loose: true,
                doubt: (!is_sure).then(|| self.unknown_name(name)),
                ..Value::new(site, Ty::Any, Destination::Nowhere)
            };
            return self.start_value(value, tag, marks);
        }
        self.notes.unknown_element(name, &format!("in {}", self.entity_of(instance)), Some(instance.number), tag.line);
        self.ignore(tag, marks)
    }
}
