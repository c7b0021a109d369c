//! Between the header of Part 21 and that of XML, which has one text for each field.

use doorstep_runtime::{Header, Part, Value};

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
pub(crate) fn amended(mut header: Header, entries: &[Part]) -> Header {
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

/// One text for each of `FIELDS`.
pub(crate) fn texts(header: &Header) -> [String; 8] {
    let text = |entry: &str, position: usize| {
        let value = header.get(entry).and_then(|values| values.get(position)).unwrap_or(&Value::Absent);
        let items = value.as_list().unwrap_or(std::slice::from_ref(value));
        items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ")
    };
    std::array::from_fn(|field| {
        if FIELDS[field] == "documentation" { text("FILE_DESCRIPTION", 0) } else { text("FILE_NAME", field) }
    })
}
