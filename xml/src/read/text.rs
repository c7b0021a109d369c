//! Values from text.

use doorstep_runtime::format::{Cell, Structure, Ty};
use doorstep_runtime::{Binary, Logical, excerpt};

use super::data::Data;
use super::frames::Value;
use crate::binding::releases::Holds;

fn logical(word: &str) -> Option<Logical> {
    const WORDS: [(&str, Logical); 5] = [
        ("true", Logical::True),
        ("false", Logical::False),
        ("unknown", Logical::Unknown),
        ("1", Logical::True),
        ("0", Logical::False),
    ];
    WORDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|&(_, logical)| logical)
}

/// The last `extra_bits` only fill a byte. An odd number of digits is Part 21's form, which some exporters copy.
fn binary(digits: &str, extra_bits: u8) -> Option<Binary> {
    if digits.len() % 2 == 1 {
        return digits.parse().ok();
    }
    let whole: Binary = format!("0{digits}").parse().ok()?;
    let length = whole.bits().len().checked_sub(extra_bits.into()).filter(|_| extra_bits < 8)?;
    Some(whole.bits()[..length].iter().copied().collect())
}

impl<'b> Data<'b> {
    /// Exporters write `MiddleNames=""` for no list at all.
    #[inline]
    pub fn parse_xml_attribute(&mut self, value: &Value<'b>, text: &str) -> Cell {
        let needs_items = || self.binding.aggregate(value.ty).is_some_and(|of| of.low.is_some_and(|low| low > 0));
        if text.trim_ascii().is_empty() && needs_items() { Cell::ABSENT } else { self.parse(value, text) }
    }

    /// What cannot be read is reported once, and kept as its text.
    #[inline]
    pub fn parse(&mut self, value: &Value<'b>, text: &str) -> Cell {
        if let Holds::Rows(length) = value.holds {
            let first = self.cells.len();
            self.push_words(value, Ty::Real, text);
            return self.nest(first, &[length]);
        }
        if self.binding.aggregate(value.ty).is_some() {
            let first_item = self.cells.len();
            self.push_words(value, self.binding.item(value.ty), text);
            return self.join_items(&Value { first_item, first_position: self.positions.len(), ..*value });
        }
        let ty = if value.holds == Holds::Real { Ty::Real } else { value.ty };
        self.token(value, ty, text).unwrap_or_else(|| self.unreadable(value, ty, text))
    }

    fn push_words(&mut self, value: &Value<'b>, ty: Ty, text: &str) {
        let mut is_reported = false;
        for word in text.split_ascii_whitespace() {
            let cell = match self.token(value, ty, word) {
                Some(cell) => cell,
                None if std::mem::replace(&mut is_reported, true) => self.builder.unreadable(word),
                None => self.unreadable(value, ty, word),
            };
            self.cells.push(cell);
        }
    }

    #[inline]
    fn token(&mut self, value: &Value<'b>, ty: Ty, text: &str) -> Option<Cell> {
        let word = text.trim_ascii();
        match self.binding.declared.structure(ty) {
            Structure::Simple(Ty::String | Ty::Any) => Some(self.builder.string(text)),
            Structure::Simple(Ty::Real) => self.real(value, word),
            Structure::Simple(Ty::Integer | Ty::Number) => match word.parse() {
                Ok(integer) => Some(self.builder.integer(integer)),
                Err(_) => self.real(value, word),
            },
            Structure::Simple(Ty::Boolean | Ty::Logical) => Some(self.builder.logical(logical(word)?)),
            Structure::Simple(Ty::Binary) => self.builder.value(&binary(word, value.extra_bits)?.into()).ok(),
            Structure::Enumeration(_) => self.builder.item(word).or_else(|| {
                self.doubtful.push(value.site);
                self.builder.value(&doorstep_runtime::Value::Enumeration(word.into())).ok()
            }),
            _ => word.is_empty().then_some(Cell::ABSENT),
        }
    }

    #[inline]
    fn real(&mut self, value: &Value<'b>, word: &str) -> Option<Cell> {
        if let Ok(real) = word.parse() {
            return self.builder.real(real);
        }
        let cell = self.builder.real(word.replacen(',', ".", 1).parse().ok()?)?;
        let message = "a number has a comma, which was read as its decimal point, here and wherever else there is one";
        self.notes.warning("number-form", Some(value.site.owner), value.site.line, message.into());
        Some(cell)
    }

    #[cold]
    fn unreadable(&mut self, value: &Value<'b>, ty: Ty, text: &str) -> Cell {
        let wanted = match self.binding.declared.structure(ty) {
            Structure::Simple(Ty::Real | Ty::Number) => "a finite number",
            Structure::Simple(Ty::Integer) => "an integer",
            Structure::Simple(Ty::Boolean) => "true or false",
            Structure::Simple(Ty::Logical) => "true, false or unknown",
            Structure::Simple(Ty::Binary) => "hexadecimal digits",
            Structure::Enumeration(_) => "an enumeration item",
            _ => "an element",
        };
        let text = text.trim_ascii();
        let message = format!("{} has `{}` where {wanted} is required", self.describe(value.site), excerpt(text));
        self.notes.error("unreadable-value", Some(value.site.owner), value.site.line, message);
        self.builder.unreadable(text)
    }
}
