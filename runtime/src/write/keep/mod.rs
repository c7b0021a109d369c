//! Writing a model with the text that it was read from. Only what was edited is replaced.

mod patch;
mod plan;
mod scan;
mod style;

use std::borrow::Cow;
use std::io::{BufWriter, Write};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};
use crate::store::Store;
use crate::store::source::{KeptText, Source};
use patch::Splice;

fn kept_text(store: &Store) -> Result<&KeptText> {
    let advice = "the model's text was not kept: read Part 21 with `Reader::keep_text` or `Model::open_keeping_text`";
    store.kept_text.as_ref().ok_or_else(|| Error::not_found(advice))
}

fn splices(store: &Store) -> Result<Vec<Splice>> {
    let kept = kept_text(store)?;
    if store.header != kept.source.header {
        super::ensure_header_is_writable(store)?;
    }
    let bytes = &kept.source.bytes[kept.source.mark..];
    let decoded: Option<Cow<'_, str>> = kept.source.encoding.map(|it| it.decode_without_bom_handling(bytes).0);
    Ok(plan::splices(store, kept, decoded.as_ref().map_or(bytes, |text| text.as_bytes())))
}

/// The zip archive or the gzip stream that the model was read from, unless it has been edited.
pub(super) fn unedited_package(store: &Store) -> Result<Option<&[u8]>> {
    match &kept_text(store)?.source.packed {
        Some(packed) if splices(store)?.is_empty() => Ok(Some(packed)),
        _ => Ok(None),
    }
}

pub(crate) fn write(store: &Store, out: &mut dyn Write) -> Result<()> {
    let source = &*kept_text(store)?.source;
    let splices = splices(store)?;
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let mut offsets = Offsets::new(source);
    let mut written = 0;
    for Splice { range, text } in splices {
        out.write_all(&source.bytes[written..offsets.raw(range.start)])?;
        out.write_all(&encoded(source, &text))?;
        written = offsets.raw(range.end);
    }
    out.write_all(&source.bytes[written..])?;
    Ok(out.flush()?)
}

/// New text is ASCII, which only UTF-16 writes differently.
fn encoded<'t>(source: &Source, text: &'t str) -> Cow<'t, [u8]> {
    match source.encoding {
        Some(encoding) if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some(encoding) if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.as_bytes().into(),
    }
}

/// Turns offsets in the decoded text into offsets in the file, by decoding it again up to each.
struct Offsets<'s> {
    source: &'s Source,
    decoder: Option<Decoder>,
    raw: usize,
    decoded: usize,
}

impl<'s> Offsets<'s> {
    fn new(source: &'s Source) -> Self {
        let decoder = source.encoding.map(|encoding| encoding.new_decoder_without_bom_handling());
        Self { source, decoder, raw: source.mark, decoded: 0 }
    }

    /// An offset is never less than the one before.
    fn raw(&mut self, offset: usize) -> usize {
        const MOST_GROWTH: usize = 8;
        const LONGEST_STEP: usize = 1 << 16;
        let Some(decoder) = &mut self.decoder else { return self.source.mark + offset };
        let mut text = String::new();
        while self.decoded < offset && self.raw < self.source.bytes.len() {
            // The steps shrink to single bytes, so that none passes the offset.
            let step = ((offset - self.decoded) / MOST_GROWTH).clamp(1, LONGEST_STEP);
            let bytes = &self.source.bytes[self.raw..self.source.bytes.len().min(self.raw + step)];
            text.clear();
            text.reserve(decoder.max_utf8_buffer_length(step).unwrap_or_default());
            self.raw += decoder.decode_to_string(bytes, &mut text, false).1;
            self.decoded += text.len();
        }
        self.raw
    }
}
