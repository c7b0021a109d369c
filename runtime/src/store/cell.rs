//! Values as eight-byte cells. A real is its own bits; everything else hides in the NaN space, which no model uses.

use super::edited_list::EditedList;
use crate::error::{Error, Result};
use crate::schema::ids::{ItemId, TypeId};

const TAG_SHIFT: u32 = 48;
const PAYLOAD: u64 = (1 << TAG_SHIFT) - 1;
const MARK: u16 = 0xFFF1;
const INTEGER: u16 = 0xFFF2;
const INSTANCE: u16 = 0xFFF3;
const NUMBER: u16 = 0xFFF4;
const ITEM: u16 = 0xFFF5;
// From here on the low 32 bits are an offset: into the text for TEXT, and into the cells for the rest.
const TEXT: u16 = 0xFFF6;
const LIST: u16 = 0xFFF7;
const TYPED: u16 = 0xFFF8;
const PAIR: u16 = 0xFFF9;

/// Rare values, which take two further cells.
mod pair {
    pub const LONG_TEXT: u16 = 0;
    pub const LONG_LIST: u16 = 1;
    pub const WIDE_INTEGER: u16 = 2;
    pub const WIDE_NUMBER: u16 = 3;
    pub const BINARY: u16 = 4;
    pub const OTHER_ITEM: u16 = 5;
    pub const OTHER_TYPED: u16 = 6;
    pub const UNREADABLE: u16 = 7;
    pub const RELATED: u16 = 8;
    pub const EXTERNAL: u16 = 9;
    pub const EDITED_LIST: u16 = 10;
}

/// One value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell(u64);

/// A cell, opened.
#[derive(Clone, Copy)]
pub(crate) enum Raw<'m> {
    Absent,
    Derived,
    Integer(i64),
    Real(f64),
    Text(&'m str),
    /// In Part 21's form.
    Binary(&'m str),
    Item(ItemId),
    /// An enumeration item that the schema does not have.
    OtherItem(&'m str),
    Instance(u32),
    /// A reference that is not linked to an instance: not yet, or because there is none.
    Number(u64),
    List(&'m [Cell]),
    Typed(TypeId, Cell),
    /// A value whose type's name is not the one due here, but is related to it and was accepted. See `encoding`.
    Related(TypeId, Cell),
    OtherTyped(&'m str, Cell),
    Unreadable(&'m str),
    /// `@5`, `#INCH` or `@PI`.
    External(&'m str),
}

impl Cell {
    /// `$`.
    pub const ABSENT: Self = Self::tagged(MARK, 0);
    /// `*`.
    pub const DERIVED: Self = Self::tagged(MARK, 1);

    const fn tagged(tag: u16, payload: u64) -> Self {
        Self((tag as u64) << TAG_SHIFT | payload)
    }

    #[inline]
    fn pointing(tag: u16, extra: u16, offset: usize) -> Self {
        Self::tagged(tag, u64::from(extra) << 32 | u64::from(offset as u32))
    }

    /// `real` is finite.
    #[inline]
    pub(crate) fn real(real: f64) -> Self {
        Self(real.to_bits())
    }

    #[inline]
    pub(crate) fn short_integer(integer: i64) -> Option<Self> {
        (integer << 16 >> 16 == integer).then_some(Self::tagged(INTEGER, integer as u64 & PAYLOAD))
    }

    #[inline]
    pub(crate) fn item(item: ItemId) -> Self {
        Self::tagged(ITEM, item.0.into())
    }

    #[inline]
    pub(crate) fn instance(index: u32) -> Self {
        Self::tagged(INSTANCE, index.into())
    }

    #[inline]
    fn tag(self) -> u16 {
        (self.0 >> TAG_SHIFT) as u16
    }

    #[inline]
    fn offset(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    fn extra(self) -> u16 {
        (self.0 >> 32) as u16
    }

    #[inline]
    pub(crate) fn is_real(self) -> bool {
        self.tag() < MARK
    }

    #[inline]
    pub(crate) fn as_real(self) -> Option<f64> {
        self.is_real().then_some(f64::from_bits(self.0))
    }

    #[inline]
    pub(crate) fn as_instance(self) -> Option<u32> {
        (self.tag() == INSTANCE).then_some(self.0 as u32)
    }

    #[inline]
    pub(crate) fn as_number(self) -> Option<u64> {
        (self.tag() == NUMBER).then_some(self.0 & PAYLOAD)
    }

    /// In bytes, for a string that is not among the rare long ones.
    #[inline]
    pub(crate) fn short_text_length(self) -> Option<usize> {
        (self.tag() == TEXT).then_some(self.extra().into())
    }

    /// Whether it may hold further values.
    #[inline]
    pub(crate) fn is_compound(self) -> bool {
        self.tag() >= LIST
    }

    #[inline]
    pub(crate) fn is_wide_number(self) -> bool {
        self.tag() == PAIR && self.extra() == pair::WIDE_NUMBER
    }

    /// The cell after its heap was appended to one with this many cells and bytes of text.
    #[inline]
    pub(crate) fn rebased(self, cells: u32, text: u32) -> Self {
        let tag = self.tag();
        Self(self.0 + u64::from(u32::from(tag == TEXT) * text + u32::from(tag > TEXT) * cells))
    }
}

/// The cells and the text that cells point into.
#[derive(Clone, Default)]
pub(crate) struct Heap {
    pub cells: Vec<Cell>,
    pub text: String,
    pub edited_lists: Vec<EditedList>,
    /// How many items those were ever given, as a measure of their size.
    pub edited_items: usize,
}

impl Heap {
    #[inline(always)]
    pub fn open(&self, cell: Cell) -> Raw<'_> {
        match cell.tag() {
            ..MARK => Raw::Real(f64::from_bits(cell.0)),
            INSTANCE => Raw::Instance(cell.0 as u32),
            MARK if cell == Cell::ABSENT => Raw::Absent,
            MARK => Raw::Derived,
            INTEGER => Raw::Integer((cell.0 << 16) as i64 >> 16),
            NUMBER => Raw::Number(cell.0 & PAYLOAD),
            ITEM => Raw::Item(ItemId(cell.0 as u16)),
            TEXT => Raw::Text(&self.text[cell.offset()..cell.offset() + usize::from(cell.extra())]),
            LIST => Raw::List(&self.cells[cell.offset()..cell.offset() + usize::from(cell.extra())]),
            TYPED => Raw::Typed(TypeId(cell.extra()), self.cells[cell.offset()]),
            _ => self.open_pair(cell),
        }
    }

    /// The items of a list that is not among the rare long ones.
    #[inline(always)]
    pub fn short_list(&self, cell: Cell) -> Option<&[Cell]> {
        if cell.tag() == LIST { self.cells.get(cell.offset()..cell.offset() + usize::from(cell.extra())) } else { None }
    }

    #[cold]
    fn open_pair(&self, cell: Cell) -> Raw<'_> {
        let first = self.cells[cell.offset()];
        let second = self.cells[cell.offset() + 1];
        let text = || if let Raw::Text(text) = self.open(first) { text } else { "" };
        let wide = (first.offset() as u64) << 32 | second.offset() as u64;
        match cell.extra() {
            pair::LONG_TEXT => Raw::Text(&self.text[first.offset()..][..second.offset()]),
            pair::LONG_LIST => Raw::List(&self.cells[first.offset()..][..second.offset()]),
            pair::EDITED_LIST => Raw::List(self.edited_lists[first.offset()].items()),
            pair::WIDE_INTEGER => Raw::Integer(wide as i64),
            pair::WIDE_NUMBER => Raw::Number(wide),
            pair::BINARY => Raw::Binary(text()),
            pair::OTHER_ITEM => Raw::OtherItem(text()),
            pair::EXTERNAL => Raw::External(text()),
            pair::RELATED => Raw::Related(TypeId(first.0 as u16), second),
            pair::OTHER_TYPED => Raw::OtherTyped(text(), second),
            _ => Raw::Unreadable(text()),
        }
    }

    #[cold]
    fn pair(&mut self, kind: u16, first: Cell, second: Cell) -> Cell {
        self.cells.extend([first, second]);
        Cell::pointing(PAIR, kind, self.cells.len() - 2)
    }

    fn wide(&mut self, kind: u16, bits: u64) -> Cell {
        self.pair(kind, Cell::tagged(INTEGER, bits >> 32), Cell::tagged(INTEGER, u64::from(bits as u32)))
    }

    #[inline]
    fn span(&mut self, tag: u16, long: u16, start: usize, length: usize) -> Cell {
        match u16::try_from(length) {
            Ok(length) => Cell::pointing(tag, length, start),
            Err(_) => self.pair(long, Cell::pointing(tag, 0, start), Cell::pointing(INTEGER, 0, length)),
        }
    }

    fn named(&mut self, kind: u16, text: &str, second: Cell) -> Cell {
        let text = self.string(text);
        self.pair(kind, text, second)
    }

    #[inline]
    pub fn integer(&mut self, integer: i64) -> Cell {
        Cell::short_integer(integer).unwrap_or_else(|| self.wide(pair::WIDE_INTEGER, integer as u64))
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> Cell {
        if number <= PAYLOAD { Cell::tagged(NUMBER, number) } else { self.wide(pair::WIDE_NUMBER, number) }
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Cell {
        let start = self.text.len();
        self.text.push_str(text);
        self.string_since(start)
    }

    /// The text that was pushed since `start`.
    #[inline]
    pub fn string_since(&mut self, start: usize) -> Cell {
        self.span(TEXT, pair::LONG_TEXT, start, self.text.len() - start)
    }

    #[inline]
    pub fn list(&mut self, items: &[Cell]) -> Cell {
        let start = self.cells.len();
        self.cells.extend_from_slice(items);
        self.span(LIST, pair::LONG_LIST, start, items.len())
    }

    pub fn edited_list(&mut self, list: EditedList) -> Cell {
        self.edited_items += list.len();
        self.edited_lists.push(list);
        self.pair(pair::EDITED_LIST, Cell::pointing(INTEGER, 0, self.edited_lists.len() - 1), Cell::ABSENT)
    }

    pub fn as_edited_list(&self, cell: Cell) -> Option<usize> {
        (cell.tag() == PAIR && cell.extra() == pair::EDITED_LIST).then(|| self.cells[cell.offset()].offset())
    }

    pub fn as_list(&self, cell: Cell) -> Option<&[Cell]> {
        if let Raw::List(items) = self.open(cell) { Some(items) } else { None }
    }

    /// The length of a list, which is not read for it.
    pub fn list_length(&self, cell: Cell) -> Option<usize> {
        match self.as_edited_list(cell) {
            Some(list) => Some(self.edited_lists[list].len()),
            None => self.as_list(cell).map(<[Cell]>::len),
        }
    }

    #[inline]
    pub fn typed(&mut self, ty: TypeId, value: Cell) -> Cell {
        self.cells.push(value);
        Cell::pointing(TYPED, ty.0, self.cells.len() - 1)
    }

    pub fn related(&mut self, ty: TypeId, value: Cell) -> Cell {
        self.pair(pair::RELATED, Cell::tagged(INTEGER, ty.0.into()), value)
    }

    pub fn binary(&mut self, written: &str) -> Cell {
        self.named(pair::BINARY, written, Cell::ABSENT)
    }

    pub fn other_item(&mut self, name: &str) -> Cell {
        self.named(pair::OTHER_ITEM, name, Cell::ABSENT)
    }

    pub fn other_typed(&mut self, name: &str, value: Cell) -> Cell {
        self.named(pair::OTHER_TYPED, name, value)
    }

    pub fn external(&mut self, name: &str) -> Cell {
        self.named(pair::EXTERNAL, name, Cell::ABSENT)
    }

    pub fn unreadable(&mut self, text: &str) -> Cell {
        self.named(pair::UNREADABLE, text, Cell::ABSENT)
    }

    /// Offsets have 32 bits.
    pub fn ensure_room(&self, cells: usize, text: usize) -> Result<()> {
        if (self.cells.len() + cells).max(self.text.len() + text) < u32::MAX as usize {
            return Ok(());
        }
        Err(Error::limit("the model passes the limit of 4 billion values or 4 GiB of text"))
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.cells.len(), self.text.len())
    }

    pub fn truncate(&mut self, (cells, text): (usize, usize)) {
        self.cells.truncate(cells);
        self.text.truncate(text);
    }

    /// Calls `visit` for each linked reference in a value.
    #[inline]
    pub fn each_instance(&self, cell: Cell, visit: &mut impl FnMut(u32)) {
        if let Some(index) = cell.as_instance() {
            visit(index);
        } else if cell.is_compound() {
            self.each_instance_inside(cell, visit);
        }
    }

    fn each_instance_inside(&self, cell: Cell, visit: &mut impl FnMut(u32)) {
        match self.open(cell) {
            Raw::List(items) => {
                for &item in items {
                    self.each_instance(item, visit);
                }
            }
            Raw::Typed(_, inner) | Raw::Related(_, inner) | Raw::OtherTyped(_, inner) => {
                self.each_instance(inner, visit)
            }
            _ => {}
        }
    }

    /// Copies a value out of another heap.
    pub fn copy(&mut self, from: &Heap, cell: Cell) -> Cell {
        match from.open(cell) {
            Raw::Integer(integer) => self.integer(integer),
            Raw::Number(number) => self.number(number),
            Raw::Text(text) => self.string(text),
            Raw::Binary(text) => self.binary(text),
            Raw::OtherItem(text) => self.other_item(text),
            Raw::Unreadable(text) => self.unreadable(text),
            Raw::External(name) => self.external(name),
            Raw::List(items) => {
                let items: Vec<_> = items.iter().map(|&item| self.copy(from, item)).collect();
                self.list(&items)
            }
            Raw::Typed(ty, inner) => {
                let inner = self.copy(from, inner);
                self.typed(ty, inner)
            }
            Raw::Related(ty, inner) => {
                let inner = self.copy(from, inner);
                self.related(ty, inner)
            }
            Raw::OtherTyped(name, inner) => {
                let inner = self.copy(from, inner);
                self.other_typed(name, inner)
            }
            Raw::Absent | Raw::Derived | Raw::Real(_) | Raw::Item(_) | Raw::Instance(_) => cell,
        }
    }
}
