//! After all records are in: turns numbers into positions and builds the inverse index.

use std::sync::atomic::{AtomicU64, Ordering};

use super::cell::{Cell, Raw};
use super::numbers::Numbers;
use super::uses::{UNKNOWN_ATTRIBUTE, Use};
use super::{Row, Store};
use crate::parallel;
use crate::schema::ids::AttributeId;

const CELLS_PER_JOB: usize = 1 << 18;
const MIN_ROWS_PER_PART: usize = 1 << 16;
/// Each part costs four bytes per instance.
const MAX_PARTS: usize = 4;

impl Store {
    /// Adds a record that `link` is still to see.
    #[inline]
    pub fn push_unlinked(&mut self, row: Row) {
        self.last_number = self.last_number.max(row.number);
        self.rows.push(row);
    }

    /// Changes every number before `link`. All are below 2⁴⁸, so that a reference stays one cell.
    pub fn renumber_unlinked(&mut self, new: impl Fn(u64) -> u64) {
        for row in &mut self.rows {
            row.number = new(row.number);
        }
        self.last_number = self.rows.iter().map(|row| row.number).max().unwrap_or_default();
        for position in 0..self.heap.cells.len() {
            if let Some(number) = self.heap.cells[position].as_number() {
                self.heap.cells[position] = self.heap.number(new(number));
            }
        }
    }

    /// Returns each instance whose number is taken, with the one that took it.
    pub fn link(&mut self, threads: usize) -> Vec<(u32, u32)> {
        let clashes = self.claim_numbers();
        self.resolve_references(threads);
        self.index_uses(threads);
        self.compact_size = self.heap_size();
        clashes
    }

    fn claim_numbers(&mut self) -> Vec<(u32, u32)> {
        self.numbers = Numbers::with_room(self.rows.len(), self.last_number);
        let is_placeholder: Vec<bool> = self.shapes.iter().map(|shape| shape.spelling.is_placeholder()).collect();
        let mut clashes = Vec::new();
        for (row, instance) in self.rows.iter().zip(0..) {
            self.removed += usize::from(is_placeholder[row.shape as usize]);
            let holder = self.numbers.claim(row.number, instance);
            if holder != instance && !is_placeholder[row.shape as usize] {
                clashes.push((instance, holder));
            }
        }
        clashes
    }

    fn resolve_references(&mut self, threads: usize) {
        let numbers = &self.numbers;
        let highest_dangling = AtomicU64::new(0);
        let resolve = |number: u64, cell: &mut Cell| match numbers.get(number) {
            Some(instance) => *cell = Cell::instance(instance),
            None => _ = highest_dangling.fetch_max(number, Ordering::Relaxed),
        };
        let has_wide = parallel::map(threads, self.heap.cells.chunks_mut(CELLS_PER_JOB), |cells| {
            let mut has_wide = false;
            for cell in cells {
                has_wide |= cell.is_wide_number();
                if let Some(number) = cell.as_number() {
                    resolve(number, cell);
                }
            }
            has_wide
        });
        if has_wide.contains(&true) {
            for position in 0..self.heap.cells.len() {
                if let Raw::Number(number) = self.heap.open(self.heap.cells[position]) {
                    resolve(number, &mut self.heap.cells[position]);
                }
            }
        }
        self.last_number = self.last_number.max(highest_dangling.into_inner());
    }

    /// A counting sort, with the records split into parts that each have a cursor for every target.
    ///
    /// If the first part mentions target 0 twice and the second part once, their cursors for it start at 0 and 2, and
    /// those for target 1 start from 3. Each part then writes its own places, so no lock is needed.
    fn index_uses(&mut self, threads: usize) {
        let rows_per_part = self.rows.len().div_ceil(threads.clamp(1, MAX_PARTS)).max(MIN_ROWS_PER_PART);
        let parts = || self.rows.chunks(rows_per_part);
        let mut cursors = parallel::map(threads, parts(), |rows| {
            let mut counts = vec![0u32; self.rows.len()];
            for &cell in rows.iter().flat_map(|row| self.cells(row)) {
                self.heap.each_instance(cell, &mut |target| counts[target as usize] += 1);
            }
            counts
        });
        let mut total = 0;
        for target in 0..self.rows.len() {
            for cursors in &mut cursors {
                total += std::mem::replace(&mut cursors[target], total);
            }
        }
        let places: Vec<_> = vec![0; total as usize].into_iter().map(AtomicU64::new).collect();
        parallel::map(threads, parts().zip(&mut cursors).enumerate(), |(part, (rows, cursors))| {
            for (row, source) in rows.iter().zip((part * rows_per_part) as u64..) {
                self.each_use(row, |target, attribute| {
                    let cursor = &mut cursors[target as usize];
                    places[*cursor as usize].store(source << 32 | u64::from(attribute.0), Ordering::Relaxed);
                    *cursor += 1;
                });
            }
        });
        let ends = cursors.pop().unwrap_or_default();
        let unpack = |packed: u64| Use { attribute: AttributeId(packed as u16), source: (packed >> 32) as u32 };
        let mut entries: Vec<_> = places.into_iter().map(|place| unpack(place.into_inner())).collect();

        let mut rest = &mut entries[..];
        let mut start = 0;
        let jobs = ends.chunks(CELLS_PER_JOB).map(|ends| {
            let base = std::mem::replace(&mut start, ends[ends.len() - 1]);
            (base, ends, rest.split_off_mut(..(start - base) as usize).unwrap_or_default())
        });
        parallel::map(threads, jobs.collect::<Vec<_>>().into_iter(), |(base, ends, entries)| {
            let mut start = 0;
            for end in ends.iter().map(|end| (end - base) as usize) {
                if end - start > 1 {
                    entries[start..end].sort_by_key(|found| found.attribute);
                }
                start = end;
            }
        });
        self.uses.ends = ends;
        self.uses.entries = entries;
    }

    /// Calls `visit` with the target and the attribute of each reference in a record.
    #[inline]
    pub(super) fn each_use(&self, row: &Row, mut visit: impl FnMut(u32, AttributeId)) {
        let slots = &self.shapes[row.shape as usize].slots;
        for (position, &cell) in self.cells(row).iter().enumerate() {
            self.heap.each_instance(cell, &mut |target| {
                visit(target, slots.get(position).map_or(UNKNOWN_ATTRIBUTE, |slot| slot.origin));
            });
        }
    }
}
