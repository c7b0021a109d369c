//! One value from the items in an element. XML runs lists of lists together, so they are parted here.

use doorstep_runtime::Severity;
use doorstep_runtime::format::{Cell, Ty};

use super::data::Data;
use super::frames::{Destination, Value};
use super::notes::Note;
use crate::binding::releases::Holds;
use crate::binding::types::fixed_size;

impl<'b> Data<'b> {
    /// Takes the value's items off the open cells.
    #[inline]
    pub fn join_items(&mut self, value: &Value<'b>) -> Cell {
        let count = self.cells.len() - value.first_item;
        let levels = if value.has_rows { 1 } else { self.binding.levels(value.ty).count() };
        let positions = &self.positions[value.first_position..];
        let cell = match levels {
            _ if value.destination == Destination::Nowhere => Cell::ABSENT,
            0 if count == 1 && value.holds != Holds::List => self.cells[value.first_item],
            0 if value.ty != Ty::Any => {
                let message =
                    format!("{} takes one value, but has {count}; the first counts", self.describe(value.site));
                self.notes.error("repeated-attribute", Some(value.site.owner), value.site.line, message);
                self.cells[value.first_item]
            }
            0 | 1 if positions.len() != count || positions.is_sorted() => {
                self.builder.list(&self.cells[value.first_item..])
            }
            _ if count > 0 && positions.len() == count * levels.max(1) => self.by_positions(value, levels.max(1)),
            _ => {
                let lengths = self.inner_lengths(value, count);
                self.nest(value.first_item, &lengths)
            }
        };
        self.cells.truncate(value.first_item);
        cell
    }

    /// For each level but the outermost: from `arraySize`, or from the bounds. Failing both, all items make one list.
    fn inner_lengths(&mut self, value: &Value<'b>, count: usize) -> Vec<usize> {
        let given = |level: usize| value.sizes.get(level).filter(|&&size| size > 0).map(|&size| size as usize);
        let levels = self.binding.levels(value.ty).enumerate().skip(1);
        let lengths: Vec<Option<usize>> = levels.map(|(level, of)| given(level).or(fixed_size(of))).collect();
        if lengths.contains(&None) && count > 0 {
            self.notes.all.push(Note {
                severity: Severity::Warning,
                code: "flat-list",
                instance: Some(value.site.owner),
                unless_exact: value.site.attribute,
                line: value.site.line,
                message: format!(
                    "nothing says where the lists in {} end, so they were read as one",
                    self.describe(value.site)
                ),
            });
        }
        lengths.into_iter().map(|length| length.unwrap_or(usize::MAX)).collect()
    }

    /// Takes the open cells from `first` on. With the lengths `[2]`, the cells `a b c d` give `((a, b), (c, d))`.
    pub fn nest(&mut self, first: usize, inner_lengths: &[usize]) -> Cell {
        for &length in inner_lengths.iter().rev() {
            let count = (self.cells.len() - first).div_ceil(length);
            for list in 0..count {
                let rest = &self.cells[first + list * length..];
                self.cells[first + list] = self.builder.list(&rest[..length.min(rest.len())]);
            }
            self.cells.truncate(first + count);
        }
        let list = self.builder.list(&self.cells[first..]);
        self.cells.truncate(first);
        list
    }

    /// Items at `1 0`, `0 1` and `0 0` give `((third, second), (first))`.
    fn by_positions(&mut self, value: &Value<'b>, levels: usize) -> Cell {
        let positions = self.positions[value.first_position..].chunks(levels);
        let mut items: Vec<(&[i64], Cell)> = positions.zip(self.cells[value.first_item..].iter().copied()).collect();
        items.sort_by_key(|&(position, _)| position);
        for level in (0..levels).rev() {
            let join = |list: &[(&'_ [i64], Cell)]| {
                let cells: Vec<Cell> = list.iter().map(|&(_, cell)| cell).collect();
                self.builder.list(&cells)
            };
            let lists = || items.chunk_by(|(a, _), (b, _)| a[..level] == b[..level]);
            items = lists().map(|list| list[0].0).zip(lists().map(join)).collect();
        }
        items[0].1
    }
}
