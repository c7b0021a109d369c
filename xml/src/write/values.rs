//! Values. A function gives `None` if the value does not have the form of its type, and the caller takes back its text.

use doorstep_runtime::Value;
use doorstep_runtime::format::{EntityId, Structure, Ty};

use super::Output;
use super::plan::Part;
use super::words::{extra_bits, items};
use crate::binding::members::{Member, Place};
use crate::binding::types::{ROW, WRAPPER};

impl<'w> Output<'w> {
    pub fn member(&mut self, member: &Member, value: &Value, depth: usize) -> Option<()> {
        let name = &member.name[..];
        let ty = member.attribute.ty;
        match (member.place, ty) {
            (Place::Omitted, _) => None,
            (Place::Attribute, _) => {
                self.put([" ", name, "=\""]);
                if self.binding.aggregate(ty).is_some() {
                    // The reader takes `Names=""` for no list.
                    self.is_exact &=
                        !items(value)?.is_empty() || self.binding.aggregate(ty)?.low.is_none_or(|low| low < 1);
                    self.flat(value, ty)?;
                } else {
                    self.token(value, ty)?;
                }
                self.text.push('"');
                Some(())
            }
            (Place::Tagged, Ty::Instance(entity)) => {
                let &Value::Reference(number) = value else { return None };
                self.tagged_reference(name, entity, number, depth);
                Some(())
            }
            (Place::Tagged, _) => self.tagged(["", name, ""], value, ty, &[], depth),
            (Place::Wrapped, _) => {
                self.new_line(depth);
                self.put(["<", name]);
                self.wrapped(name, value, ty, depth)
            }
            (Place::Rows, _) => {
                self.new_line(depth);
                self.put(["<", name, ">"]);
                let content = self.text.len();
                let row_name = [ROW, self.binding.token_name(self.binding.item(ty)), WRAPPER];
                for row in items(value)? {
                    self.tagged(row_name, row, self.binding.aggregate(ty)?.item, &[], depth + 1)?;
                }
                self.close(content, name, Some(depth));
                Some(())
            }
        }
    }

    /// The part to name for an instance where one of `declared` is due. Nothing if it has none that fits, since the name
    /// of another entity could be taken for that of an attribute.
    #[inline]
    fn part_of(&self, number: u64, declared: &[EntityId]) -> Option<&'w Part<'w>> {
        let fits =
            |part: &&Part<'_>| declared.is_empty() || declared.iter().any(|&due| self.binding.is_a(part.entity, due));
        self.plans.of(self.records.find(number)?)?.parts.iter().find(fits)
    }

    /// Up to the attributes. `implied` is the entity that the name alone stands for.
    #[inline]
    pub fn start_tag(&mut self, name: &str, implied: EntityId, entity: EntityId, depth: usize) {
        self.new_line(depth);
        self.put(["<", name]);
        if entity != implied {
            self.put([" xsi:type=\"", self.binding.entity_name(entity), "\""]);
        }
    }

    fn end_reference(&mut self, number: u64) {
        self.show(&Value::Reference(number));
        self.text.push_str(" ref=\"i");
        self.integer(number);
        self.text.push_str("\" xsi:nil=\"true\"/>");
    }

    pub fn tagged_reference(&mut self, name: &str, declared: EntityId, number: u64, depth: usize) {
        self.start_tag(name, declared, self.part_of(number, &[declared]).map_or(declared, |part| part.entity), depth);
        self.end_reference(number);
    }

    /// `position` has an index for each level of a list of lists.
    fn position(&mut self, position: &[usize]) {
        if position.len() > 1 {
            self.numbers("", "pos", position);
        }
    }

    fn numbers(&mut self, prefix: &str, name: &str, numbers: &[usize]) {
        self.put([" ", prefix, if prefix.is_empty() { "" } else { ":" }, name, "=\""]);
        for &number in numbers {
            self.integer(number);
            self.text.push(' ');
        }
        self.text.pop();
        self.text.push('"');
    }

    /// An element that is a value of the type: an attribute's own, or a wrapper.
    fn tagged(&mut self, name: [&str; 3], value: &Value, ty: Ty, position: &[usize], depth: usize) -> Option<()> {
        self.new_line(depth);
        self.text.push('<');
        self.put(name);
        self.position(position);
        let is_aggregate = self.binding.aggregate(ty).is_some();
        if is_aggregate && !self.binding.is_unnamed_aggregate(ty) && !self.binding.is_flat(ty) {
            return self.wrapped(&name.concat(), value, ty, depth);
        }
        match value {
            Value::Binary(binary) if extra_bits(binary) > 0 => self.numbers("", "extraBits", &[extra_bits(binary)]),
            _ => {}
        }
        self.text.push('>');
        if is_aggregate { self.flat(value, ty) } else { self.token(value, ty) }?;
        self.text.push_str("</");
        self.put(name);
        self.text.push('>');
        Some(())
    }

    /// The rest of an element, after its name, that holds an element for the value or for each item.
    fn wrapped(&mut self, name: &str, value: &Value, ty: Ty, depth: usize) -> Option<()> {
        let levels = self.binding.levels(ty).count();
        if levels > 1 {
            self.array_size(value, levels);
        }
        self.text.push('>');
        let content = self.text.len();
        match levels {
            // Left empty, the element would read as an instance without attributes.
            0 if matches!(ty, Ty::Instance(_)) => self.fitting_item(value, ty, &[], depth + 1)?,
            0 => self.item(value, ty, &[], depth + 1),
            1 => {
                for item in items(value)? {
                    self.item(item, self.binding.item(ty), &[], depth + 1);
                }
            }
            _ => self.inner_items(value, ty, levels, &mut Vec::new(), depth + 1)?,
        }
        self.close(content, name, Some(depth));
        Some(())
    }

    /// Only if the lists of each level are equally long.
    fn array_size(&mut self, value: &Value, levels: usize) -> Option<()> {
        let mut sizes = Vec::new();
        let mut lists = vec![items(value)?];
        loop {
            let size = lists.first()?.len();
            sizes.push(lists.iter().all(|list| list.len() == size).then_some(size)?);
            if sizes.len() == levels {
                self.numbers(self.binding.common_prefix(), "arraySize", &sizes);
                return Some(());
            }
            lists = lists.into_iter().flatten().map(items).collect::<Option<_>>()?;
        }
    }

    fn inner_items(
        &mut self,
        value: &Value,
        ty: Ty,
        levels: usize,
        position: &mut Vec<usize>,
        depth: usize,
    ) -> Option<()> {
        if position.len() == levels {
            self.item(value, self.binding.item(ty), position, depth);
            return Some(());
        }
        self.is_exact &= position.is_empty() || !items(value)?.is_empty();
        for (index, item) in items(value)?.iter().enumerate() {
            position.push(index);
            self.inner_items(item, ty, levels, position, depth)?;
            position.pop();
        }
        Some(())
    }

    /// A reference or a wrapper. One that does not have the form of its type is left out.
    pub fn item(&mut self, value: &Value, ty: Ty, position: &[usize], depth: usize) {
        let start = self.text.len();
        let shown = self.shown;
        if self.fitting_item(value, ty, position, depth).is_none() {
            self.text.truncate(start);
            self.shown = shown;
            self.is_exact = false;
        }
    }

    #[inline]
    fn fitting_item(&mut self, value: &Value, ty: Ty, position: &[usize], depth: usize) -> Option<()> {
        let binding = self.binding;
        let single;
        let entities = match binding.declared.structure(ty) {
            Structure::Select(select) => binding.declared.members(select).0,
            Structure::Simple(Ty::Instance(entity)) => {
                single = [entity];
                &single
            }
            Structure::Simple(Ty::Any | Ty::AnyEntity) => &[],
            _ => return self.tagged(binding.wrapper(ty), value, ty, position, depth),
        };
        match value {
            &Value::Reference(number) => {
                let part = self.part_of(number, entities);
                let implied = part.map(|part| part.named_after).or(entities.first().copied())?;
                self.start_tag(self.binding.entity_name(implied), implied, part.map_or(implied, |it| it.entity), depth);
                self.position(position);
                self.end_reference(number);
                Some(())
            }
            Value::Typed(name, inner) => {
                let own = Ty::Declared(binding.declared.defined_type(name)?);
                // The XSD opens nested selects, so it has no wrapper for one.
                if matches!(binding.declared.structure(own), Structure::Select(_)) {
                    self.is_exact = false;
                    return self.fitting_item(inner, own, position, depth);
                }
                self.shown = self.shown.map(|shown| shown.with_name(name));
                self.tagged(binding.wrapper(own), inner, own, position, depth)
            }
            _ => None,
        }
    }
}
