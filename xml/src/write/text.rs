//! Tags, escaped text, comments and processing instructions.

use std::fmt::{Display, Write};

use doorstep_runtime::Value;

use super::Output;
use crate::binding::INSTRUCTION;

/// Whether XML 1.0 has no way to write it.
pub(crate) fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

impl Output<'_> {
    #[inline]
    pub fn put<const N: usize>(&mut self, pieces: [&str; N]) {
        for piece in pieces {
            self.text.push_str(piece);
        }
    }

    #[inline]
    pub fn integer(&mut self, integer: impl itoa::Integer) {
        self.text.push_str(itoa::Buffer::new().format(integer));
    }

    #[inline]
    pub fn new_line(&mut self, depth: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n('\t', depth));
    }

    /// Tabs and line ends become references, which neither a parser nor a change of line ends touches.
    pub fn escaped(&mut self, text: &str) {
        // Tools that indent XML take nothing but spaces for layout.
        if text.bytes().all(|byte| byte == b' ') {
            return self.text.extend(text.bytes().map(|_| "&#32;"));
        }
        if !text.bytes().any(|byte| matches!(byte, ..b' ' | b'&' | b'<' | b'>' | b'"' | 0xEF)) {
            return self.text.push_str(text);
        }
        for character in text.chars() {
            match character {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                '\t' | '\n' | '\r' => _ = write!(self.text, "&#{};", u32::from(character)),
                forbidden if is_forbidden(forbidden) => {
                    self.text.push(char::REPLACEMENT_CHARACTER);
                    self.is_exact = false;
                }
                other => self.text.push(other),
            }
        }
    }

    pub fn comment(&mut self, text: &str) {
        self.text.push_str("\n<!--");
        for (character, next) in text.chars().zip(text.chars().skip(1).chain(['-'])) {
            self.text.push(if is_forbidden(character) { char::REPLACEMENT_CHARACTER } else { character });
            if character == '-' && next == '-' {
                self.text.push(' ');
            }
        }
        self.text.push_str("-->");
    }

    /// On a line of its own if a depth is given. `?>` can only stand in a string of Part 21, which has an escape for it.
    pub fn instruction(&mut self, depth: Option<usize>, statement: impl Display) {
        if let Some(depth) = depth {
            self.new_line(depth);
        }
        self.put(["<?", INSTRUCTION, " ", &statement.to_string().replace("?>", r"?\X\3E"), "?>"]);
    }

    /// Adds to the fingerprint, if one is being taken.
    #[inline]
    pub fn show(&mut self, value: &Value) {
        self.shown = self.shown.map(|shown| shown.with(value));
    }

    pub fn count_instruction(&mut self, subject: impl FnOnce() -> String) {
        self.instructions.get_or_insert_with(|| (subject(), 0)).1 += 1;
    }
}
