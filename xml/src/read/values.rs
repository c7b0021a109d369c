//! The elements of attributes and of wrappers, from their start to their value.

use doorstep_runtime::format::{Cell, MAX_NESTING, Ty};
use doorstep_runtime::{Error, ErrorKind, Result, excerpt};

use super::data::Data;
use super::frames::{Destination, Frame, Instance, Inverse, Site, Subject, TypeName, Value};
use super::marks::{self, Marks};
use super::names::unwrapped;
use crate::binding::releases::Holds;
use crate::input::Tag;

impl<'b> Data<'b> {
    /// Whether a value of the type has its own type's name around it.
    pub fn takes_names(&self, ty: Ty) -> bool {
        !self.binding.is_token(ty) && self.binding.aggregate(ty).is_none()
    }

    #[inline]
    pub fn push_value(&mut self, mut value: Value<'b>, marks: &Marks<'_>) -> Result<()> {
        value.first_item = self.cells.len();
        value.first_position = self.positions.len();
        value.extra_bits = marks.extra_bits;
        for (size, written) in value.sizes.iter_mut().zip(marks.sizes.iter().flat_map(|it| it.split_whitespace())) {
            *size = written.parse().unwrap_or(0);
        }
        value.depth += self.binding.levels(value.ty).count().max(usize::from(value.ty == Ty::Any));
        value.depth += usize::from(!matches!(value.name, TypeName::None));
        if value.depth > MAX_NESTING {
            let message = format!("line {}: a value passes the limit of {MAX_NESTING} nested levels", value.site.line);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.frames.push(Frame::Value(value));
        Ok(())
    }

    /// For the element of an attribute, which may be an instance or a reference as well.
    #[inline]
    pub fn start_value(&mut self, mut value: Value<'b>, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        if marks.is_absent() && value.doubt.is_none() {
            self.frames.push(Frame::Nil);
            return Ok(());
        }
        value.candidate = self.candidate(&value, tag.name());
        let mut subject = value.candidate.filter(|_| marks.is_instance());
        if let Some(name) = marks.ty().filter(|_| !self.binding.is_token(self.binding.item(value.ty))) {
            match (self.names.entity(name), self.names.defined_type(unwrapped(name).unwrap_or(name))) {
                (Some(entity), _) => subject = Some(Subject::Entity(entity)),
                (None, Some(id)) if self.takes_names(value.ty) && self.takes_names(Ty::Declared(id)) => {}
                (None, Some(id)) if self.takes_names(value.ty) => {
                    value = Value { ty: Ty::Declared(id), name: TypeName::Defined(id), candidate: None, ..value };
                    subject = None;
                }
                (None, Some(_)) => {}
                (None, None) => subject = Some(Subject::Unknown(self.unknown_name(name))),
            }
        }
        self.push_value(value, marks)?;
        if let Some(id) = marks.reference() {
            let entity =
                if let Some(Subject::Entity(entity)) = subject.or(value.candidate) { Some(entity) } else { None };
            self.start_reference(id, entity, tag, marks, true);
        } else if let Some(subject) = subject {
            if !self.start_instance(subject, Some((tag, marks)), tag.line, true)? {
                self.unknown_item(&value, marks.ty().unwrap_or(tag.name()), tag.line);
            }
        } else {
            self.report_xml_attributes(&value, tag, marks);
        }
        Ok(())
    }

    /// For an element that is no instance.
    #[inline]
    pub fn report_xml_attributes(&mut self, value: &Value<'b>, tag: &Tag<'_>, marks: &Marks<'_>) {
        if marks.has_values && !value.is_loose {
            for attribute in marks::values(tag) {
                let message = format!("<{}> takes no attribute {}", excerpt(tag.name()), excerpt(attribute.name));
                self.notes.error("unknown-attribute", Some(value.site.owner), tag.line, message);
            }
        }
    }

    /// The entity of an attribute's element that turns out to be an instance and has no `xsi:type`.
    #[inline]
    fn candidate(&mut self, value: &Value<'b>, name: &str) -> Option<Subject> {
        match (value.ty, value.holds) {
            (Ty::Instance(entity), _) => Some(Subject::Entity(entity)),
            (_, Holds::Entity(name)) => {
                Some(self.names.entity(name).map_or_else(|| Subject::Unknown(self.unknown_name(name)), Subject::Entity))
            }
            // If nothing tells the entity, the attribute's name stands in for it.
            _ if value.is_loose && value.doubt.is_none() && !self.is_document && self.binding.schema.is_partial() => {
                Some(self.names.source(name).map_or_else(|| Subject::Unknown(self.unknown_name(name)), Subject::Entity))
            }
            _ => None,
        }
    }

    /// Makes an instance of the innermost value.
    pub fn become_instance(&mut self, candidate: Subject, line: u32) -> Result<bool> {
        let position = self.frames.len() - 1;
        let is_instance = self.start_instance(candidate, None, line, true)?;
        if let (Frame::Value(value), true) = (&mut self.frames[position], is_instance) {
            value.name = TypeName::None;
        }
        Ok(is_instance)
    }

    pub fn end_value(&mut self) -> Result<()> {
        let Some(&Frame::Value(mut value)) = self.frames.last() else { return Ok(()) };
        let is_empty = value.first_item == self.cells.len();
        if let Some(name) = value.doubt.filter(|_| is_empty) {
            self.notes.unknown_element(&self.unknown[name].name, "here", Some(value.site.owner), value.site.line);
        }
        // `<Position/>` is an instance without attributes.
        let may_be_instance =
            is_empty && value.unknown_child.is_none() && !self.is_document && matches!(value.inverse, Inverse::None);
        if let Some(candidate) = value.candidate.filter(|_| may_be_instance && self.text.trim_ascii().is_empty())
            && self.become_instance(candidate, value.site.line)?
            && let Some(Frame::Instance(instance)) = self.frames.pop()
        {
            self.end_instance(instance)?;
            value.name = TypeName::None;
        }
        let cell = if value.first_item < self.cells.len() {
            self.drop_text();
            self.join_items(&value)
        } else if let Some(name) = value.unknown_child.filter(|_| self.text.trim_ascii().is_empty()) {
            self.text.clear();
            self.builder.unreadable(&self.unknown[name].name)
        } else {
            self.take_text(&value)
        };
        self.positions.truncate(value.first_position);
        self.frames.pop();
        let cell = match value.name {
            TypeName::None => cell,
            TypeName::Defined(id) => self.builder.typed(id, cell),
            TypeName::Unknown(name) => self.with_unknown_name(&value, name, cell),
        };
        self.deliver(&value, cell);
        Ok(())
    }

    fn with_unknown_name(&mut self, value: &Value<'b>, name: usize, cell: Cell) -> Cell {
        self.doubtful.extend(value.site.attribute.map(|_| value.site));
        let name = &self.unknown[name].name;
        self.builder.unknown_typed(name, cell).unwrap_or_else(|| {
            self.notes.unknown_element(name, "as a type", Some(value.site.owner), value.site.line);
            self.builder.unreadable(name)
        })
    }

    #[inline]
    pub fn deliver(&mut self, value: &Value<'b>, cell: Cell) {
        match value.destination {
            Destination::Parameter(place) if self.cells[place] == Cell::ABSENT => self.cells[place] = cell,
            Destination::Parameter(_) if value.is_loose => self.cells.push(cell),
            // The parts of a complex instance repeat what they share.
            Destination::Parameter(_) if self.is_in_part() => {}
            Destination::Parameter(_) => {
                let message = format!("{} is given twice; the first value counts", self.describe(value.site));
                self.notes.error("repeated-attribute", Some(value.site.owner), value.site.line, message);
            }
            Destination::Item => self.cells.push(cell),
            Destination::Nowhere => {}
        }
    }

    fn is_in_part(&self) -> bool {
        matches!(self.frames.last(), Some(Frame::Instance(Instance { subject: Subject::Part(_), .. })))
    }

    pub fn describe(&self, site: Site) -> &'static str {
        site.attribute.map_or("an attribute", |attribute| self.binding.declared.attribute(attribute).name)
    }
}
