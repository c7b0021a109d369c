//! The elements of attributes and of their items.

use doorstep_runtime::format::{Cell, MAX_NESTING, Structure, Ty};
use doorstep_runtime::{Error, ErrorKind, Result, excerpt};

use super::data::Data;
use super::frames::{Destination, Frame, Inverse, Site, Subject, TypeName, Value};
use super::marks::{self, Marks};
use super::names::{simple_type, unwrapped};
use crate::binding::COMPLEX;
use crate::binding::releases::Holds;
use crate::binding::types::ROW;
use crate::input::Tag;

impl<'b> Data<'b> {
    /// Whether a value of the type has its own type's name around it.
    fn takes_names(&self, ty: Ty) -> bool {
        !self.binding.is_token(ty) && self.binding.aggregate(ty).is_none()
    }

    #[inline]
    fn push_value(&mut self, mut value: Value<'b>, marks: &Marks<'_>) -> Result<()> {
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
            self.frames.push(Frame::Ignored);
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
        } else if marks.has_values && !value.is_loose {
            for attribute in marks::values(tag) {
                let message = format!("<{}> takes no attribute {}", tag.name(), excerpt(attribute.name));
                self.notes.error("unknown-attribute", Some(value.site.owner), tag.line, message);
            }
        }
        Ok(())
    }

    /// The entity of an attribute's element that turns out to be an instance and has no `xsi:type`.
    #[inline]
    fn candidate(&mut self, value: &Value<'b>, name: &str) -> Option<Subject> {
        match (value.ty, value.holds) {
            (Ty::Instance(entity), _) => Some(Subject::Entity(entity)),
            (_, Holds::Entity(name)) => {
                Some(self.names.entity(name).map_or_else(|| Subject::Unknown(self.unknown_name(name)), Subject::Entity))
            }
            // Nothing tells the entity, so the attribute's name stands in for it.
            _ if value.is_loose && value.doubt.is_none() && !self.is_document && self.binding.schema.is_partial() => {
                Some(Subject::Unknown(self.unknown_name(name)))
            }
            _ => None,
        }
    }

    /// Whether the first child of an element shows it to be an instance of the candidate.
    ///
    /// In `<Position><Location …/></Position>` it does, and in `<Position><Placement …/></Position>` it does not.
    fn is_attribute_of(&self, candidate: Subject, name: &str) -> bool {
        let entity = self.names.entity(name);
        let is_item =
            entity.is_some() || name == COMPLEX || unwrapped(name).is_some() || self.names.looks_declared(name);
        let Subject::Entity(declared) = candidate else { return !is_item };
        if entity.is_some_and(|entity| self.binding.is_a(entity, declared)) {
            return false;
        }
        self.names.member(declared, name).is_some() || !(is_item || self.is_document)
    }

    /// Makes an instance of the innermost value.
    fn become_instance(&mut self, candidate: Subject, line: u32) -> Result<bool> {
        let position = self.frames.len() - 1;
        let is_instance = self.start_instance(candidate, None, line, true)?;
        if let (Frame::Value(value), true) = (&mut self.frames[position], is_instance) {
            value.name = TypeName::None;
        }
        Ok(is_instance)
    }

    #[inline]
    pub fn start_in_value(&mut self, tag: &Tag<'_>, marks: &Marks<'_>) -> Result<()> {
        let Some(&Frame::Value(outer)) = self.frames.last() else { return Ok(()) };
        let name = tag.name();
        if let Some(candidate) = outer.candidate.filter(|_| outer.first_item == self.cells.len())
            && self.is_attribute_of(candidate, name)
            && self.become_instance(candidate, outer.site.line)?
            && let Some(&Frame::Instance(instance)) = self.frames.last()
        {
            return self.start_attribute(instance, tag, marks);
        }
        if let Some(written) = &marks.position {
            self.positions.extend(written.split_ascii_whitespace().map_while(|it| it.parse::<i64>().ok()));
        }
        if marks.is_absent() {
            self.cells.push(Cell::ABSENT);
            self.frames.push(Frame::Ignored);
        } else if let Some(item) = self.wrapper(&outer, tag, marks) {
            self.push_value(item, marks)?;
        } else if !self.start_instance_or_reference(tag, marks)? {
            self.unknown_item(&outer, name, tag.line);
            self.frames.push(Frame::Ignored);
        }
        Ok(())
    }

    fn unknown_item(&mut self, outer: &Value<'b>, name: &str, line: u32) {
        if !outer.is_loose {
            self.notes.unknown_element(
                name,
                &format!("in {}", self.describe(outer.site)),
                Some(outer.site.owner),
                line,
            );
            self.cells.push(self.builder.unreadable(name));
        }
    }

    /// The item that an element starts, unless it is an instance or a reference.
    #[inline]
    fn wrapper(&mut self, outer: &Value<'b>, tag: &Tag<'_>, marks: &Marks<'_>) -> Option<Value<'b>> {
        let name = tag.name();
        let bare = unwrapped(name);
        if marks.reference().is_some() || (bare.is_none() && (name == COMPLEX || self.names.entity(name).is_some())) {
            return None;
        }
        let ty = self.binding.item(outer.ty);
        let is_select = matches!(self.binding.declared.structure(ty), Structure::Select(_));
        let mut item = Value::new(Site { line: tag.line, ..outer.site }, ty, Destination::Item);
        item.depth = outer.depth;
        item.is_loose = outer.is_loose;
        match (self.names.defined_type(bare.unwrap_or(name)), bare) {
            // The wrapper is around the whole aggregate.
            (Some(id), _) if Ty::Declared(id) == outer.ty && ty != outer.ty && !is_select => {
                item.ty = outer.ty;
                self.change_innermost(|outer| outer.ty = Ty::Any);
            }
            (Some(id), _) if self.takes_names(ty) => (item.ty, item.name) = (Ty::Declared(id), TypeName::Defined(id)),
            (Some(_), _) => {}
            (None, _)
                if (name.starts_with(ROW) || name.starts_with("List-"))
                    && self.binding.levels(outer.ty).count() > 1 =>
            {
                item.ty = self.binding.aggregate(outer.ty)?.item;
                self.change_innermost(|outer| outer.has_rows = true);
            }
            (None, Some(_)) if !self.takes_names(ty) => {}
            (None, Some(bare)) => match simple_type(bare) {
                Some(simple) => item.ty = simple,
                None => (item.ty, item.name) = (Ty::Any, TypeName::Unknown(self.unknown_name(bare))),
            },
            (None, None) if marks.is_instance() || marks.ty().is_some() || !self.names.looks_declared(name) => {
                return None;
            }
            (None, None) => {
                let name = self.unknown_name(name);
                item = Value {
                    ty: Ty::Any,
                    name: TypeName::Unknown(name),
                    candidate: Some(Subject::Unknown(name)),
                    ..item
                };
            }
        }
        Some(item)
    }

    fn change_innermost(&mut self, change: impl FnOnce(&mut Value<'b>)) {
        if let Some(Frame::Value(value)) = self.frames.last_mut() {
            change(value);
        }
    }

    /// Makes an instance an item of the innermost value, if that is what is open.
    #[inline]
    pub fn add_reference(&mut self, number: u64, line: u32) {
        if let Some(&Frame::Value(Value { site, inverse, .. })) = self.frames.last() {
            self.cells.push(self.builder.reference(number));
            self.link(number, site.owner, inverse, line);
        }
    }

    pub fn end_value(&mut self) -> Result<()> {
        let Some(&Frame::Value(mut value)) = self.frames.last() else { return Ok(()) };
        let is_empty = value.first_item == self.cells.len();
        if let Some(name) = value.doubt.filter(|_| is_empty) {
            self.notes.unknown_element(&self.unknown[name].name, "here", Some(value.site.owner), value.site.line);
        }
        // `<Position/>` is an instance without attributes.
        let may_be_instance = is_empty && !self.is_document && matches!(value.inverse, Inverse::None);
        if let Some(candidate) = value.candidate.filter(|_| may_be_instance && self.text.trim_ascii().is_empty())
            && self.become_instance(candidate, value.site.line)?
            && let Some(Frame::Instance(instance)) = self.frames.pop()
        {
            self.end_instance(instance)?;
            value.name = TypeName::None;
        }
        let cell = if value.first_item == self.cells.len() {
            self.take_text(&value)
        } else {
            self.drop_text();
            self.join_items(&value)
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
            Destination::Parameter(_) if matches!(self.frames.last(), Some(Frame::Instance(it)) if matches!(it.subject, Subject::Part(_))) =>
                {}
            Destination::Parameter(_) => {
                let message = format!("{} is given twice; the first value counts", self.describe(value.site));
                self.notes.error("repeated-attribute", Some(value.site.owner), value.site.line, message);
            }
            Destination::Item => self.cells.push(cell),
            Destination::Nowhere => {}
        }
    }

    pub fn describe(&self, site: Site) -> &'static str {
        site.attribute.map_or("an attribute", |attribute| self.binding.declared.attribute(attribute).name)
    }
}
