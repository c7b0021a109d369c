//! Values as text. As in `values`, `None` says that a value does not have the form of its type.

use std::fmt::Write;

use doorstep_runtime::format::{Structure, Ty};
use doorstep_runtime::{Binary, Logical, Value};

use super::Output;
use crate::binding::types::fixed_size;

/// A space that does not part the items of a list.
pub(crate) const NO_BREAK: &str = "\u{A0}";

pub(super) fn items(value: &Value) -> Option<&[Value]> {
    if let Value::List(items) = value { Some(items) } else { None }
}

pub(super) fn extra_bits(binary: &Binary) -> usize {
    binary.bits().len().next_multiple_of(8) - binary.bits().len()
}

/// Whether it is a word such as `NaN` or `-1.#IND`, which needs no escape and reads back as unreadable.
fn is_bad_number(text: &str) -> bool {
    let is_plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "+-.#".contains(it));
    is_plain && !text.is_empty() && !text.parse().is_ok_and(f64::is_finite)
}

impl Output<'_> {
    /// Items between spaces.
    pub fn flat(&mut self, value: &Value, ty: Ty) -> Option<()> {
        let start = self.text.len();
        self.words(value, ty, true)?;
        if self.text.len() > start {
            self.text.pop();
        }
        Some(())
    }

    /// Each item with a space after it.
    fn words(&mut self, value: &Value, ty: Ty, is_outermost: bool) -> Option<()> {
        let of = self.binding.aggregate(ty)?;
        let items = items(value)?;
        self.is_exact &= is_outermost || fixed_size(of) == Some(items.len());
        let has_lists = self.binding.is_unnamed_aggregate(of.item);
        for item in items {
            if has_lists {
                self.words(item, of.item, false)?;
                continue;
            }
            let start = self.text.len();
            let is_word = match item {
                Value::String(text) => !text.is_empty() && !text.contains([' ', '\t', '\n', '\r']),
                Value::Binary(binary) => !binary.bits().is_empty() && extra_bits(binary) == 0,
                _ => true,
            };
            match item {
                Value::String(text) if !is_word => {
                    self.token(&text.replace([' ', '\t', '\n', '\r'], NO_BREAK).into(), of.item)?
                }
                _ => self.token(item, of.item)?,
            }
            if self.text.len() == start {
                self.text.push_str(if matches!(item, Value::Binary(_)) { "00" } else { NO_BREAK });
            }
            self.is_exact &= is_word;
            self.text.push(' ');
        }
        Some(())
    }

    #[inline]
    pub fn token(&mut self, value: &Value, ty: Ty) -> Option<()> {
        match (value, self.binding.declared.structure(ty)) {
            (&Value::Real(real), Structure::Simple(Ty::Real | Ty::Number | Ty::Integer)) => {
                self.text.push_str(zmij::Buffer::new().format_finite(real));
            }
            (&Value::Integer(integer), Structure::Simple(Ty::Real | Ty::Number | Ty::Integer)) => self.integer(integer),
            (Value::Unreadable(text), Structure::Simple(Ty::Real | Ty::Number | Ty::Integer))
                if is_bad_number(text) =>
            {
                self.text.push_str(text);
            }
            (Value::String(text), Structure::Simple(Ty::String)) => self.escaped(text),
            (Value::Enumeration(item), Structure::Enumeration(_)) => {
                self.text.extend(item.chars().map(|character| character.to_ascii_lowercase()));
            }
            (Value::Logical(logical), Structure::Simple(Ty::Boolean | Ty::Logical)) => {
                self.text.push_str(match logical {
                    Logical::True => "true",
                    Logical::False => "false",
                    Logical::Unknown => "unknown",
                })
            }
            (Value::Binary(binary), Structure::Simple(Ty::Binary)) => {
                for bits in binary.bits().chunks(8) {
                    let byte =
                        bits.iter().zip((0..8).rev()).fold(0u8, |byte, (&bit, place)| byte | u8::from(bit) << place);
                    _ = write!(self.text, "{byte:02X}");
                }
            }
            _ => return None,
        }
        self.show(value);
        Some(())
    }
}
