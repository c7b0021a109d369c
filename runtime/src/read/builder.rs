//! Lets the reader of another format fill a store.

use std::io::Read;
use std::sync::OnceLock;

use encoding_rs::Encoding;

use super::{Reader, choice, outline};
use crate::error::Result;
use crate::header::Header;
use crate::logical::Logical;
use crate::parallel;
use crate::report::{Finding, Severity};
use crate::schema::ids::{AttributeId, EntityId, ItemId, TypeId};
use crate::schema::shape::Spelling;
use crate::schema::tables::Ty;
use crate::schema::{Schema, index};
use crate::store::cell::Cell;
use crate::store::convert::keyword;
use crate::store::{Row, Store};
use crate::value::{Record, Value};

pub(crate) static OTHER: OnceLock<OtherReader> = OnceLock::new();

pub struct OtherReader {
    /// Gets the first few thousand bytes of a file that is not Part 21.
    pub recognises: fn(&[u8]) -> bool,
    /// Gets the whole file, unpacked.
    pub read: fn(Opening<'_>, &mut dyn Read) -> Result<Builder>,
}

/// A file whose schema is still to be chosen.
#[derive(Clone, Copy)]
pub struct Opening<'r>(pub(super) &'r Reader);

impl Opening<'_> {
    /// The encoding that the user named.
    pub fn encoding(self) -> Option<&'static Encoding> {
        self.0.encoding
    }

    /// Chooses the schema by the header's `FILE_SCHEMA`. A header without one is given the user's schema.
    pub fn start(self, mut header: Header) -> Result<Builder> {
        let schema = choice::schema(self.0, &header)?.ok_or_else(|| choice::refusal(self.0, &header, None))?;
        if header.get("FILE_SCHEMA").is_none() {
            header.set_schema(schema);
        }
        Ok(Builder { store: Store::new(schema, header), unordered: Vec::new() })
    }
}

/// One kind of record.
#[derive(Clone, Copy)]
pub struct Layout(u32);

/// Instances are known by their row, and refer to each other by number.
pub struct Builder {
    store: Store,
    /// The rows of unknown entities.
    unordered: Vec<u32>,
}

impl Builder {
    pub fn schema(&self) -> &'static Schema {
        self.store.schema
    }

    pub fn simple_layout(&mut self, entity: EntityId) -> Result<Layout> {
        self.store.shape_id(&Spelling::Entity(entity)).map(Layout)
    }

    /// For an instance of these entities and their supertypes.
    pub fn complex_layout(&mut self, leaves: &[EntityId]) -> Result<Layout> {
        let index = self.store.index;
        let part = |id| (index.entity_name(id).to_ascii_uppercase().into(), index.entity(id).slots.len() as u32);
        let mut parts: Vec<_> = leaves.iter().flat_map(|&leaf| index.lineage(leaf).iter()).map(part).collect();
        parts.sort();
        parts.dedup();
        self.store.shape_id(&Spelling::Complex(parts.into())).map(Layout)
    }

    /// For an entity that the schema lacks. Fails with `InvalidValue` if the name is no keyword.
    pub fn unknown_layout(&mut self, name: &str) -> Result<Layout> {
        self.store.shape_id(&Spelling::Keyword(keyword(name, true)?.into())).map(Layout)
    }

    /// The parameters of a record that has no values yet: `*` where an attribute is derived, and else `$`.
    #[inline]
    pub fn blanks(&self, layout: Layout) -> impl Iterator<Item = Cell> {
        let slots = self.store.shapes[layout.0 as usize].slots.iter();
        slots.map(|slot| if slot.derived { Cell::DERIVED } else { Cell::ABSENT })
    }

    /// The parameter that holds an attribute, if the record has it.
    #[inline]
    pub fn position(&self, layout: Layout, attribute: AttributeId) -> Option<usize> {
        self.store.shapes[layout.0 as usize].position(self.store.index, attribute)
    }

    /// Adds an instance, whose parameters `fill` is to give.
    #[inline]
    pub fn add(&mut self, number: u64, layout: Layout, line: u32) -> u32 {
        let row = self.store.rows.len() as u32;
        if !self.store.shapes[layout.0 as usize].is_known() {
            self.unordered.push(row);
        }
        self.store.push_unlinked(Row { number, start: 0, length: 0, shape: layout.0, line });
        row
    }

    #[inline]
    pub fn fill(&mut self, row: u32, parameters: &[Cell]) -> Result<()> {
        self.store.heap.ensure_room(parameters.len().max(self.store.rows.len()), 0)?;
        let row = &mut self.store.rows[row as usize];
        row.start = self.store.heap.cells.len() as u32;
        row.length = parameters.len() as u32;
        self.store.heap.cells.extend_from_slice(parameters);
        Ok(())
    }

    pub fn add_record(&mut self, record: &Record, line: u32) -> Result<()> {
        let row = self.store.intern_record(record.number, &record.parts)?;
        self.store.push_unlinked(Row { line, ..row });
        Ok(())
    }

    /// The number of each instance so far, by row.
    pub fn numbers(&self) -> impl ExactSizeIterator<Item = u64> {
        self.store.rows.iter().map(|row| row.number)
    }

    /// Whether the instance's parameters match an entity of the schema.
    pub fn is_matched(&self, row: u32) -> bool {
        self.store.matched(row).is_some()
    }

    /// Lets `change` edit an attribute of an instance that was filled. Says whether the instance has the attribute.
    pub fn change(&mut self, row: u32, attribute: AttributeId, change: impl FnOnce(&mut Value)) -> Result<bool> {
        let Row { start, shape, .. } = *self.store.row(row);
        let position = self.position(Layout(shape), attribute).filter(|_| self.is_matched(row));
        let Some(place) = position.map(|position| start as usize + position) else { return Ok(false) };
        let mut value = self.store.value(self.store.heap.cells[place], Ty::Any);
        change(&mut value);
        // What holds an unreadable value cannot be stored again. It has been reported, and stays.
        if let Ok(cell) = self.store.intern(&value) {
            self.store.heap.cells[place] = cell;
        }
        self.store.heap.ensure_room(0, 0).map(|()| true)
    }

    /// Nothing unless it is finite.
    #[inline]
    pub fn real(&self, real: f64) -> Option<Cell> {
        real.is_finite().then(|| Cell::real(real))
    }

    #[inline]
    pub fn integer(&mut self, integer: i64) -> Cell {
        self.store.heap.integer(integer)
    }

    #[inline]
    pub fn logical(&self, logical: Logical) -> Cell {
        Cell::item(ItemId::of_logical(logical))
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Cell {
        self.store.heap.string(text)
    }

    /// Nothing unless the schema has such an enumeration item, in any letter case.
    #[inline]
    pub fn item(&self, name: &str) -> Option<Cell> {
        index::find(&self.store.index.item_names, name).map(Cell::item)
    }

    #[inline]
    pub fn reference(&mut self, number: u64) -> Cell {
        self.store.heap.number(number)
    }

    #[inline]
    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.store.heap.list(items)
    }

    #[inline]
    pub fn typed(&mut self, ty: TypeId, value: Cell) -> Cell {
        self.store.heap.typed(ty, value)
    }

    /// For a type that the schema lacks. Nothing if the name is no keyword.
    pub fn unknown_typed(&mut self, name: &str, value: Cell) -> Option<Cell> {
        Some(self.store.heap.other_typed(&keyword(name, true).ok()?, value))
    }

    /// Checks that need this value are not evaluated.
    pub fn unreadable(&mut self, text: &str) -> Cell {
        self.store.heap.unreadable(text)
    }

    pub fn value(&mut self, value: &Value) -> Result<Cell> {
        self.store.intern(value)
    }

    /// Keeps a comment, in the header or before the next instance.
    pub fn comment(&mut self, text: &str, is_in_header: bool) {
        // A line break between the two would not keep them from ending a comment of Part 21.
        let mut safe = String::with_capacity(text.len());
        for character in text.chars() {
            if character == '/' && safe.trim_end_matches(['\r', '\n']).ends_with('*') {
                safe.push(' ');
            }
            safe.push(character);
        }
        if is_in_header {
            self.store.envelope.header_comments.push(safe);
        } else {
            self.store.envelope.comments.push((self.store.rows.len() as u32, safe));
        }
    }

    pub fn report(&mut self, severity: Severity, code: &'static str, message: String, at: Option<u64>, line: u32) {
        let mut finding = Finding::syntax(code, message).at(at, line);
        finding.severity = severity;
        self.store.findings.push(finding);
    }

    /// Something of the file is not in the model.
    pub fn damage(&mut self) {
        self.store.damage.unaccepted = true;
    }

    pub fn is_truncated(&self) -> bool {
        self.store.damage.truncated
    }

    /// The rest of the file could not be read.
    pub fn truncate(&mut self) {
        self.store.damage.truncated = true;
    }

    /// Findings on this attribute get this line in place of the instance's.
    pub fn locate(&mut self, number: u64, attribute: AttributeId, line: u32) {
        self.store.envelope.value_lines.entry((number, attribute)).or_insert(line);
    }

    /// Says what the file called an instance that it lacks.
    pub fn name_missing(&mut self, number: u64, name: String) {
        self.store.envelope.missing_names.insert(number, name);
    }

    /// Changes the number of every instance and reference so far. All are below 2⁴⁸, before and after.
    pub fn renumber(&mut self, new: impl Fn(u64) -> u64) {
        self.store.renumber_unlinked(new);
    }

    pub(super) fn finish(self, threads: usize) -> Result<Store> {
        let Self { mut store, unordered } = self;
        store.heap.ensure_room(0, 0)?;
        store.envelope.unordered = unordered.into_iter().map(|row| store.row(row).number).collect();
        store.apply_envelope()?;
        store.decode_records();
        outline::link(&mut store, parallel::thread_count(threads));
        let labels = [choice::label_warning(&store), choice::edition_warning(&store)].into_iter().flatten();
        store.findings.extend(labels.map(|warning| warning.at(None, 1)).chain(store.header.check(&[])));
        store.findings.sort_by_key(|finding| finding.line);
        Ok(store)
    }
}
