//! The root element and the header.

use super::Output;
use super::text::is_forbidden;
use crate::binding::{COMMON, releases};
use crate::header::{self, FIELDS, Fields};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// For IFC2X3's header, which must have a time.
const NO_TIME: &str = "1970-01-01T00:00:00";

/// Whether it is an `xs:dateTime`, such as `2024-02-29T23:59:59.5+01:00`.
fn is_date_time(text: &str) -> bool {
    let number = |digits: &str| digits.bytes().all(|it| it.is_ascii_digit()).then(|| digits.parse::<u32>().ok())?;
    let at = |start: usize, end: usize, after: &str| {
        number(text.get(start..end)?).filter(|_| text[end..].starts_with(after))
    };
    let fields = [at(0, 4, "-"), at(5, 7, "-"), at(8, 10, "T"), at(11, 13, ":"), at(14, 16, ":"), at(17, 19, "")];
    let [Some(year @ 1..), Some(month @ 1..=12), Some(day @ 1..), Some(..24), Some(..60), Some(..60)] = fields else {
        return false;
    };
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = [31, 28 + u32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1];
    let fraction = text[19..].strip_prefix('.').filter(|rest| rest.starts_with(|it: char| it.is_ascii_digit()));
    let zone = fraction.map_or(&text[19..], |rest| rest.trim_start_matches(|it: char| it.is_ascii_digit()));
    let offset =
        zone.strip_prefix(['+', '-']).and_then(|it| it.split_once(':')).filter(|(h, m)| h.len() == 2 && m.len() == 2);
    let is_offset =
        offset.is_some_and(|(hours, minutes)| matches!((number(hours), number(minutes)), (Some(..14), Some(..60))));
    day <= days && (zone.is_empty() || zone == "Z" || is_offset)
}

/// A file's name as an `xs:anyURI`. The colon of `C:\a.ifc` may stay.
fn as_uri(name: &str) -> String {
    let has_drive = name.starts_with(|it: char| it.is_ascii_alphabetic()) && name[1..].starts_with(":\\");
    let is_special =
        |at: usize, character: char| "%#[]@".contains(character) || (character == ':' && !(has_drive && at == 1));
    name.char_indices().map(|(at, character)| if is_special(at, character) { '_' } else { character }).collect()
}

impl Output<'_> {
    pub fn start_document(&mut self) {
        let binding = self.binding;
        self.text.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        for text in self.records.header_comments() {
            self.comment(text);
        }
        if binding.configuration.is_imported {
            self.put(["\n<ex:iso_10303_28 xmlns:ex=\"", COMMON, "\" version=\"2.0\">"]);
            self.header("ex:iso_10303_28_header", "ex:");
        }
        self.put(["\n<", binding.root(), " xmlns=\""]);
        self.escaped(&binding.namespace());
        self.put(["\" xmlns:", binding.prefix(), "=\""]);
        self.escaped(&binding.namespace());
        self.put(["\" xmlns:xsi=\"", XSI, "\" id=\"uos_1\">"]);
        if !binding.configuration.is_imported {
            self.header("header", "");
        }
    }

    pub fn end_document(&mut self) {
        let outer = if self.binding.configuration.is_imported { "</ex:iso_10303_28>\n" } else { "" };
        self.put(["\n</", self.binding.root(), ">\n", outer]);
    }

    /// Each entry that reading would not make of the fields follows as a processing instruction.
    fn header(&mut self, tag: &str, prefix: &str) {
        let needs_all = self.binding.configuration.is_imported;
        let mut written = Fields::default();
        self.put(["\n\t<", tag, ">"]);
        for ((name, text), field) in FIELDS.into_iter().zip(header::texts(self.records.header())).zip(&mut written) {
            let text = match name {
                "time_stamp" if !is_date_time(&text) => String::from(if needs_all { NO_TIME } else { "" }),
                "name" if needs_all => as_uri(&text),
                _ => text,
            };
            let text = text.replace(is_forbidden, "\u{FFFD}");
            if needs_all || !text.is_empty() {
                self.put(["\n\t\t<", prefix, name, ">"]);
                self.escaped(&text);
                self.put(["</", prefix, name, ">"]);
            }
            field.extend((!text.trim().is_empty()).then_some(text));
        }
        let implied = header::from_fields(&written, releases::label(&self.binding.namespace()));
        for entry in header::amendments(implied, self.records.header()) {
            self.instruction(Some(2), format_args!("{entry};"));
        }
        self.put(["\n\t</", tag, ">"]);
    }
}
