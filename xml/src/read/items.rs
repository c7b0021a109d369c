//! The elements inside that of an attribute: instances, references and wrappers.

use doorstep_runtime::Result;
use doorstep_runtime::format::{Cell, Structure, Ty};

use super::data::Data;
use super::frames::{Destination, Frame, Site, Subject, TypeName, Value};
use super::marks::Marks;
use super::names::{simple_type, unwrapped};
use crate::binding::COMPLEX;
use crate::binding::types::ROW;
use crate::input::Tag;

impl<'b> Data<'b> {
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
            self.frames.push(Frame::Nil);
        } else if let Some(item) = self.wrapper(&outer, tag, marks) {
            self.push_value(item, marks)?;
            self.report_xml_attributes(&item, tag, marks);
        } else if !self.start_instance_or_reference(tag, marks)? {
            self.unknown_item(&outer, name, tag.line);
            self.frames.push(Frame::Ignored);
        }
        Ok(())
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

    pub fn unknown_item(&mut self, outer: &Value<'b>, name: &str, line: u32) {
        if outer.is_loose {
            return;
        }
        self.notes.unknown_element(name, &format!("in {}", self.describe(outer.site)), Some(outer.site.owner), line);
        if self.binding.aggregate(outer.ty).is_some() || outer.ty == Ty::Any {
            self.cells.push(self.builder.unreadable(name));
        } else {
            // The value itself may stand beside it.
            let name = self.unknown_name(name);
            self.change_innermost(|outer| outer.unknown_child = Some(name));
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
}
