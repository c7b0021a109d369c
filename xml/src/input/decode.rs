//! Bytes in any encoding to UTF-8 with `\n` for each line end, which is what XML says that a parser sees.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const STEP: u64 = 1 << 16;

enum Codec {
    /// Bytes that are no UTF-8 are read as Windows-1252, as in a file that an editor saved without care.
    Utf8,
    Utf32(fn([u8; 4]) -> u32),
    Other(Decoder),
}

pub(super) struct Decoded<R> {
    input: R,
    codec: Codec,
    /// What was read and not yet decoded.
    bytes: Vec<u8>,
    is_finished: bool,
    text: String,
    position: usize,
    follows_return: bool,
    /// The line at the position `counted`.
    line: u32,
    counted: usize,
    pub has_wrong_bytes: bool,
}

impl<R: Read> Decoded<R> {
    /// A byte-order mark decides, then `named`, then the XML declaration.
    pub fn new(mut input: R, named: Option<&'static Encoding>) -> io::Result<Self> {
        let mut bytes = Vec::new();
        input.by_ref().take(STEP).read_to_end(&mut bytes)?;
        let (codec, mark) = detect(&bytes, named)?;
        bytes.drain(..mark);
        Ok(Self {
            input,
            codec,
            bytes,
            is_finished: false,
            text: String::new(),
            position: 0,
            follows_return: false,
            line: 1,
            counted: 0,
            has_wrong_bytes: false,
        })
    }

    /// The line of the next character.
    pub fn line(&mut self) -> u32 {
        let passed = &self.text.as_bytes()[self.counted..self.position];
        self.line = self.line.saturating_add(memchr::memchr_iter(b'\n', passed).count() as u32);
        self.counted = self.position;
        self.line
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        self.line();
        self.text.clear();
        self.position = 0;
        self.counted = 0;
        while self.text.is_empty() && !self.is_finished {
            self.is_finished = self.input.by_ref().take(STEP).read_to_end(&mut self.bytes)? == 0;
            let used = self.decode();
            self.bytes.drain(..used);
            self.unify_line_ends();
        }
        Ok(())
    }

    /// Returns how many bytes were used. The rest is the start of a character.
    fn decode(&mut self) -> usize {
        match &mut self.codec {
            Codec::Utf8 => self.decode_utf8(),
            Codec::Utf32(number) => {
                let (units, rest) = self.bytes.as_chunks::<4>();
                for &unit in units {
                    let character = char::from_u32(number(unit));
                    self.has_wrong_bytes |= character.is_none();
                    self.text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
                }
                self.has_wrong_bytes |= self.is_finished && !rest.is_empty();
                self.bytes.len() - rest.len()
            }
            Codec::Other(decoder) => {
                self.text.reserve(decoder.max_utf8_buffer_length(self.bytes.len()).unwrap_or_default());
                let (_, used, replaced) = decoder.decode_to_string(&self.bytes, &mut self.text, self.is_finished);
                self.has_wrong_bytes |= replaced;
                used
            }
        }
    }

    fn decode_utf8(&mut self) -> usize {
        if let Ok(text) = str::from_utf8(&self.bytes) {
            self.text.push_str(text);
            return text.len();
        }
        let mut used = 0;
        for chunk in self.bytes.utf8_chunks() {
            self.text.push_str(chunk.valid());
            used += chunk.valid().len();
            if used + chunk.invalid().len() == self.bytes.len() && !self.is_finished {
                break;
            }
            self.has_wrong_bytes |= !chunk.invalid().is_empty();
            self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            used += chunk.invalid().len();
        }
        used
    }

    fn unify_line_ends(&mut self) {
        if self.text.is_empty() {
            return;
        }
        let ends_in_return = self.text.ends_with('\r');
        if std::mem::replace(&mut self.follows_return, ends_in_return) && self.text.starts_with('\n') {
            self.text.remove(0);
        }
        if memchr::memchr(b'\r', self.text.as_bytes()).is_none() {
            return;
        }
        let mut unified = String::with_capacity(self.text.len());
        let mut start = 0;
        for at in memchr::memchr_iter(b'\r', self.text.as_bytes()) {
            unified.push_str(&self.text[start..at]);
            start = at + 1;
            if !self.text[start..].starts_with('\n') {
                unified.push('\n');
            }
        }
        unified.push_str(&self.text[start..]);
        self.text = unified;
    }
}

/// The codec, and the length of the byte-order mark.
fn detect(head: &[u8], named: Option<&'static Encoding>) -> io::Result<(Codec, usize)> {
    let codec = |encoding: &'static Encoding| {
        if encoding == UTF_8 { Codec::Utf8 } else { Codec::Other(encoding.new_decoder_without_bom_handling()) }
    };
    Ok(match (head, Encoding::for_bom(head)) {
        ([0xFF, 0xFE, 0, 0, ..], _) => (Codec::Utf32(u32::from_le_bytes), 4),
        ([0, 0, 0xFE, 0xFF, ..], _) => (Codec::Utf32(u32::from_be_bytes), 4),
        (_, Some((encoding, mark))) => (codec(encoding), mark),
        ([1..=127, 0, 0, 0, ..], _) => (Codec::Utf32(u32::from_le_bytes), 0),
        ([0, 0, 0, 1..=127, ..], _) => (Codec::Utf32(u32::from_be_bytes), 0),
        ([1..=127, 0, ..], _) => (codec(UTF_16LE), 0),
        ([0, 1..=127, ..], _) => (codec(UTF_16BE), 0),
        _ => (codec(named.map_or_else(|| declared(head), Ok)?), 0),
    })
}

/// The encoding in `<?xml version="1.0" encoding="shift_jis"?>`, for a file whose start reads as ASCII.
fn declared(head: &[u8]) -> io::Result<&'static Encoding> {
    let start = String::from_utf8_lossy(&head[..head.len().min(200)]).to_ascii_lowercase();
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let label = declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label.filter(|label| !label.starts_with("utf") && !label.ends_with("ascii")) else {
        return Ok(UTF_8);
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let encoding = known(label).or_else(|| known(&label.replace("latin-", "latin").replace("cp932", "sjis")));
    let unknown = || io::Error::new(io::ErrorKind::InvalidData, format!("the file's encoding {label:?} is unknown"));
    Ok(encoding.ok_or_else(unknown)?.output_encoding())
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Decoded<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.text.len() {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.position..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}
