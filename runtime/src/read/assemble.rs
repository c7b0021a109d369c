//! Joins parsed blocks into a store, in file order.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::Reader;
use super::blocks::{self, Blocks};
use super::choice;
use super::chunk::{Chunk, Placed, Tally, Tolerated};
use super::outline::Outline;
use super::recovery::{self, Dialect};
use super::sections;
use crate::error::Result;
use crate::header::Header;
use crate::parallel::{self, lock};
use crate::report::Finding;
use crate::schema::ids::EntityId;
use crate::schema::shape::Spelling;
use crate::schema::tables::Tables;
use crate::schema::{self, Schema};
use crate::store::source::{Label, Layout};
use crate::store::{Row, Store};

/// For reading the header, before the schema is known.
pub(super) static NO_SCHEMA: Schema =
    schema::schema("", &[], true, &Tables::new(&[], &[], &[], &["F", "U", "T"], &[], &[]));

struct Assembler {
    outline: Outline,
    /// The line on which the next chunk starts.
    line: u32,
    /// The byte at which it does.
    offset: usize,
    layout: Layout,

    tolerated: [Tally; Tolerated::DESCRIPTIONS.len()],
    /// The store's shape for each entity, once it has one.
    entity_shapes: Vec<Option<u32>>,
    /// The start of a record that a block boundary cut, and its length when it was last tried.
    unfinished: Vec<u8>,
    tried_length: usize,
}

/// The layout is empty unless the reader keeps the text.
pub(super) fn read(reader: &Reader, input: &mut (dyn std::io::Read + Send)) -> Result<(Store, Layout)> {
    let keep_text = reader.keep_text;
    let mut blocks = Blocks::new(input);
    let (mut assembler, line_end) = read_header(&mut blocks, keep_text)?;
    let schema = choice::schema(reader, &assembler.outline.store.header)?;
    assembler.adopt_schema(schema.unwrap_or(&NO_SCHEMA));
    let is_third_edition = assembler.outline.store.header.is_third_edition();
    if is_third_edition {
        blocks.copy_limit = blocks::LARGE_COPY;
    }
    let dialect =
        Dialect { index: assembler.outline.store.index, line_end, header_only: false, keep_text, is_third_edition };
    let threads = parallel::thread_count(reader.threads);
    if schema.is_none() {
        // The records tell which schema would fit. With only one at hand, a quick refusal is worth more.
        let header = assembler.outline.store.header.clone();
        let records =
            (reader.schemas.len() > 1).then(|| read_data(&mut blocks, assembler, dialect, threads).ok()).flatten();
        return Err(choice::refusal(reader, &header, records.as_ref().map(|assembler| &assembler.outline.store)));
    }
    let mut assembler = read_data(&mut blocks, assembler, dialect, threads)?;
    sections::choose_schemas(reader, &mut assembler.outline.store)?;
    assembler.outline.store.apply_envelope()?;
    assembler.outline.warn_of_labels();
    let layout = std::mem::take(&mut assembler.layout);
    let mut store = assembler.finish(threads);
    store.envelope.signed_text = blocks.copy.filter(|_| !store.envelope.signatures.is_empty()).map(Arc::new);
    Ok((store, layout))
}

fn read_header(blocks: &mut Blocks<'_>, keep_text: bool) -> Result<(Assembler, u8)> {
    let mut text = Vec::new();
    let mut block = Vec::new();
    let mut chunk = Chunk::default();
    loop {
        let tried = text.len();
        let mut is_last = false;
        while text.len() <= 2 * tried && !is_last {
            is_last = blocks.next(&mut block)?;
            text.append(&mut block);
        }
        blocks::ensure_record_fits(text.len())?;
        let count = |byte| memchr::memchr_iter(byte, &text[..text.len().min(1 << 16)]).count();
        let line_end = if count(b'\r') > 2 * count(b'\n') { b'\r' } else { b'\n' };
        let dialect =
            Dialect { index: NO_SCHEMA.index(), line_end, header_only: true, keep_text, is_third_edition: false };
        if recovery::parse(&text, is_last, dialect, &mut chunk)? || is_last {
            blocks.carry.splice(..0, text.drain(chunk.consumed..));
            chunk.heap.truncate((0, 0));
            let mut assembler = Assembler::new();
            assembler.append(&mut chunk)?;
            return Ok((assembler, line_end));
        }
    }
}

/// Each worker takes a block, parses it on the guess that it starts between records, and waits its turn to append.
fn read_data(blocks: &mut Blocks<'_>, assembler: Assembler, dialect: Dialect, threads: usize) -> Result<Assembler> {
    let is_small = blocks.exhausted;
    let source = Mutex::new((blocks, Some(0usize)));
    let sink = Mutex::new((assembler, 0, Ok(())));
    let turn_passed = Condvar::new();
    let work = || {
        let mut block = Vec::new();
        let mut chunk = Chunk::default();
        loop {
            let (ticket, is_last) = {
                let (blocks, tickets) = &mut *lock(&source);
                let Some(ticket) = *tickets else { return };
                let is_last = blocks.next(&mut block);
                *tickets = matches!(is_last, Ok(false)).then_some(ticket + 1);
                (ticket, is_last)
            };
            let parsed = is_last.map(|is_last| (is_last, recovery::parse(&block, is_last, dialect, &mut chunk)));
            let waited = turn_passed.wait_while(lock(&sink), |(_, turn, _)| *turn != ticket);
            let (assembler, turn, outcome) = &mut *waited.unwrap_or_else(PoisonError::into_inner);
            if outcome.is_ok() {
                *outcome =
                    parsed.and_then(|(is_last, guess)| assembler.accept(&block, is_last, guess, dialect, &mut chunk));
            }
            *turn += 1;
            turn_passed.notify_all();
            if outcome.is_err() {
                return;
            }
        }
    };
    if is_small || threads == 1 {
        work()
    } else {
        parallel::on_workers(threads, work)
    }
    let (assembler, _, outcome) = sink.into_inner().unwrap_or_else(PoisonError::into_inner);
    outcome.map(|()| assembler)
}

impl Assembler {
    fn new() -> Self {
        Self {
            outline: Outline::new(Store::new(&NO_SCHEMA, Header::default())),
            line: 1,
            offset: 0,
            layout: Layout::default(),

            tolerated: Default::default(),
            entity_shapes: Vec::new(),
            unfinished: Vec::new(),
            tried_length: 0,
        }
    }

    fn adopt_schema(&mut self, schema: &'static Schema) {
        self.outline.store.schema = schema;
        self.outline.store.index = schema.index();
        self.entity_shapes = vec![None; self.outline.store.index.entities.len()];
    }

    /// `guess` is the outcome of parsing `block` alone into `chunk`. It stands unless a record runs into the block.
    fn accept(
        &mut self,
        block: &[u8],
        is_last: bool,
        guess: Result<bool>,
        dialect: Dialect,
        chunk: &mut Chunk,
    ) -> Result<()> {
        let outcome = if self.unfinished.is_empty() {
            self.unfinished.extend_from_slice(&block[chunk.consumed..]);
            guess
        } else {
            self.unfinished.extend_from_slice(block);
            blocks::ensure_record_fits(self.unfinished.len())?;
            // Waiting for it to double keeps a long string or comment linear.
            if self.unfinished.len() < 2 * self.tried_length && !is_last {
                return Ok(());
            }
            let outcome = recovery::parse(&self.unfinished, is_last, dialect, chunk);
            self.unfinished.drain(..chunk.consumed);
            outcome
        };
        self.tried_length = self.unfinished.len();
        outcome.map_err(|error| error.at(format_args!("line {}", self.line.saturating_add(chunk.lines))))?;
        self.append(chunk)
    }

    fn append(&mut self, chunk: &mut Chunk) -> Result<()> {
        let first_row = self.outline.store.rows.len() as u32;
        let first_line = self.line;
        self.append_rows(chunk)?;
        self.append_spans(chunk, first_row);
        let mut seen = first_row;
        for Placed { event, row, line } in chunk.events.drain(..) {
            self.outline.pass_rows(&mut seen, first_row + row);
            self.outline.handle(event, first_row + row, first_line.saturating_add(line));
        }
        self.outline.pass_rows(&mut seen, self.outline.store.rows.len() as u32);
        for (total, tally) in self.tolerated.iter_mut().zip(chunk.tolerated) {
            total.first_line =
                if total.records == 0 { first_line.saturating_add(tally.first_line) } else { total.first_line };
            total.records += tally.records;
        }
        self.line = first_line.saturating_add(chunk.lines);
        Ok(())
    }

    fn append_spans(&mut self, chunk: &mut Chunk, first_row: u32) {
        for (mut label, range) in chunk.spans.drain(..) {
            if let Label::Record(row) = &mut label {
                *row += first_row;
            }
            self.layout.push(label, self.offset + range.start..self.offset + range.end);
        }
        self.offset += chunk.consumed;
    }

    fn append_rows(&mut self, chunk: &Chunk) -> Result<()> {
        let store = &mut self.outline.store;
        store
            .heap
            .ensure_room(chunk.heap.cells.len().max(store.rows.len() + chunk.rows.len()), chunk.heap.text.len())?;
        let cells = store.heap.cells.len() as u32;
        let text = store.heap.text.len() as u32;
        store.heap.cells.extend(chunk.heap.cells.iter().map(|cell| cell.rebased(cells, text)));
        store.heap.text.push_str(&chunk.heap.text);
        let others = chunk.spellings.iter().map(|spelling| store.shape_id(spelling)).collect::<Result<Vec<_>>>()?;
        store.rows.reserve(chunk.rows.len());
        for row in &chunk.rows {
            let shape = match self.entity_shapes.get_mut(row.shape as usize) {
                Some(Some(shape)) => *shape,
                Some(unseen) => *unseen.insert(store.shape_id(&Spelling::Entity(EntityId(row.shape as u16)))?),
                None => others[row.shape as usize - self.entity_shapes.len()],
            };
            store.push_unlinked(Row {
                start: row.start + cells,
                shape,
                line: self.line.saturating_add(row.line),
                ..*row
            });
        }
        Ok(())
    }

    fn finish(mut self, threads: usize) -> Store {
        let loose = self.outline.store.decode_records();
        if let Some(&first) = loose.first() {
            self.tolerated[Tolerated::RedeclaredForm as usize] =
                Tally { records: loose.len(), first_line: self.outline.store.row(first).line };
        }
        self.outline.finish(self.line, threads);
        // The third edition of Part 21 allows UTF-8.
        if self.outline.store.header.is_third_edition() {
            self.tolerated[Tolerated::RawUtf8 as usize].records = 0;
        }
        for (tally, (code, what)) in self.tolerated.iter().zip(Tolerated::DESCRIPTIONS).filter(|(t, _)| t.records > 0) {
            let others = if tally.records > 1 {
                format!(" (here and in {} more records)", tally.records - 1)
            } else {
                String::new()
            };
            self.outline
                .store
                .findings
                .push(Finding::syntax(code, format!("{what}{others}")).at(None, tally.first_line).into_warning());
        }
        self.outline.store
    }
}
