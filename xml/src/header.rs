//! Between the header of Part 21 and that of XML, which has one text for each field.

use doorstep_runtime::{Header, Part, Value};

use crate::write::is_forbidden;

pub(crate) const FIELDS: [&str; 8] = [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
];

const WHOLE: &str = "HEADER";
/// For IFC2X3's header, which must have a time.
const NO_TIME: &str = "1970-01-01T00:00:00";

/// The strings for each of `FIELDS`. Exporters repeat a field, or nest lines in it, where Part 21 has a list.
pub(crate) type Fields = [Vec<String>; 8];

/// It has no `FILE_SCHEMA` without a label.
pub(crate) fn from_fields(fields: &Fields, label: Option<&str>) -> Header {
    let text = |field: &Vec<String>| Value::from(field.join(" "));
    let list = |field: &Vec<String>| if field.is_empty() { Value::from(vec![""]) } else { Value::from(field.clone()) };
    let [name, time, author, organization, preprocessor, system, authorization, documentation] = fields;
    let mut header = Header::default();
    header.set("FILE_DESCRIPTION", vec![list(documentation), "2;1".into()]);
    header.set(
        "FILE_NAME",
        vec![
            text(name),
            text(time),
            list(author),
            list(organization),
            text(preprocessor),
            text(system),
            text(authorization),
        ],
    );
    if let Some(label) = label {
        header.set("FILE_SCHEMA", vec![vec![label.to_ascii_uppercase()].into()]);
    }
    header
}

/// Each entry replaces that of its name. After `HEADER()`, the entries are the whole header.
fn amended(mut header: Header, entries: &[Part]) -> Header {
    match entries {
        [first, all @ ..] if first.name == WHOLE => header.entries = all.to_vec(),
        _ => {
            for entry in entries {
                header.set(&entry.name, entry.values.clone());
            }
        }
    }
    header
}

/// What `amended` needs to make `wanted` of `implied`.
pub(crate) fn amendments(implied: Header, wanted: &Header) -> Vec<Part> {
    let different: Vec<Part> =
        wanted.entries.iter().filter(|entry| !implied.entries.contains(entry)).cloned().collect();
    if amended(implied, &different) == *wanted {
        return different;
    }
    [Part::new(WHOLE, Vec::new())].into_iter().chain(wanted.entries.iter().cloned()).collect()
}

/// The entry and the parameter that one of `FIELDS` stands for.
fn place(field: usize) -> (&'static str, usize) {
    if FIELDS[field] == "documentation" { ("FILE_DESCRIPTION", 0) } else { ("FILE_NAME", field) }
}

/// What is written for each of `FIELDS`. `is_document` is for the stricter header of IFC2X3's dialect.
pub(crate) fn texts(header: &Header, is_document: bool) -> [String; 8] {
    std::array::from_fn(|field| {
        let (entry, position) = place(field);
        let value = header.get(entry).and_then(|values| values.get(position)).unwrap_or(&Value::Absent);
        let items = value.as_list().unwrap_or(std::slice::from_ref(value));
        let text = items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ");
        let text = match FIELDS[field] {
            "time_stamp" if !is_date_time(&text) => String::from(if is_document { NO_TIME } else { "" }),
            "name" if is_document => as_uri(&text),
            _ => text,
        };
        text.replace(is_forbidden, "\u{FFFD}")
    })
}

/// The header of a file. `entries` are from its processing instructions, and give way to each field that was edited.
pub(crate) fn read(fields: &Fields, label: Option<&str>, entries: &[Part], is_document: bool) -> Header {
    let implied = from_fields(fields, label);
    let mut header = amended(implied.clone(), entries);
    for (field, written) in texts(&header, is_document).iter().enumerate() {
        if fields[field].join(", ").trim() == written.trim() {
            continue;
        }
        let (entry, position) = place(field);
        let edited = implied.get(entry).unwrap_or_default();
        let mut values = header.get(entry).filter(|values| position < values.len()).unwrap_or(edited).to_vec();
        values[position] = edited[position].clone();
        header.set(entry, values);
    }
    header
}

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
