//! Tells whether the XML beside a processing instruction is still what was written.
//!
//! The writer takes in each simple value, reference and type name that it shows, and the reader each that it finds.
//! So encoding, indentation and the spelling of a number do not count.

use std::fmt;

use doorstep_runtime::{Logical, Value};

use crate::read::PROVISIONAL;
use crate::write::{NO_BREAK, is_forbidden};

/// FNV-1a. Files keep it, so it must never change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Fingerprint(u32);

impl Fingerprint {
    pub const EMPTY: Self = Self(0x811C_9DC5);

    pub fn parse(text: &str) -> Option<Self> {
        u32::from_str_radix(text, 16).ok().map(Self)
    }

    /// For an attribute that shows only in the nested inverses of these instances.
    pub fn of_owners(mut numbers: Vec<u64>) -> Self {
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().fold(Self::EMPTY, |sum, number| sum.with(&Value::Reference(number)))
    }

    pub fn with(self, value: &Value) -> Self {
        match value {
            Value::List(items) => items.iter().fold(self, Self::with),
            Value::Typed(name, inner) => self.with_name(name).with(inner),
            // The reader replaces numbers that are too high.
            Value::Reference(number) => self.with_bytes(PROVISIONAL.min(*number).to_le_bytes()),
            Value::Integer(integer) => self.with(&Value::Real(*integer as f64)),
            Value::Real(real) => self.with_bytes(real.to_le_bytes()),
            // It stands for the empty string in a flat list.
            Value::String(text) if text == NO_BREAK => self.with_bytes([]),
            Value::String(text) => self.with_bytes(text.replace(is_forbidden, "\u{FFFD}").bytes()),
            Value::Enumeration(item) => self.with_name(item),
            Value::Logical(Logical::True) => self.with_name("T"),
            Value::Logical(Logical::False) => self.with_name("F"),
            Value::Logical(Logical::Unknown) => self.with_name("U"),
            // A flat list fills each binary up to whole bytes, and at least one.
            Value::Binary(binary) => {
                let filled = binary.bits().iter().map(|&bit| u8::from(bit)).chain(std::iter::repeat(0));
                self.with_bytes(filled.take(binary.bits().len().max(1).next_multiple_of(8)))
            }
            Value::Absent | Value::Derived => self,
            other => self.with_bytes(other.to_string().bytes()),
        }
    }

    pub fn with_name(self, name: &str) -> Self {
        self.with_bytes(name.bytes().map(|byte| byte.to_ascii_uppercase()))
    }

    /// No text has the byte 0xFF, so it parts one value from the next.
    fn with_bytes(self, bytes: impl IntoIterator<Item = u8>) -> Self {
        let step = |sum: u32, byte: u8| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        Self(bytes.into_iter().chain([0xFF]).fold(self.0, step))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}
