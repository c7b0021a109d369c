//! Finds the attribute that a name in an instance means.

use doorstep_runtime::format::{Cell, Role, Ty};
use doorstep_runtime::{Result, excerpt};

use super::data::Data;
use super::frames::{Destination, Frame, Instance, Inverse, Site, Subject, Value};
use super::marks::{self, Marks};
use super::names::unwrapped;
use crate::binding::COMPLEX;
use crate::binding::releases::{self, Holds};
use crate::input::{Tag, local};

impl<'b> Data<'b> {
    pub fn read_xml_attributes(&mut self, instance: Instance, tag: &Tag<'_>) {
        for attribute in marks::values(tag) {
            let name = local(attribute.name);
            match self.attribute(instance, name, tag.line) {
                Some(value) if value.is_derived() => {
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
        let outlined = self.unknown[entity].outline.find(name);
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
        if value.is_derived() && !marks.is_absent() {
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
