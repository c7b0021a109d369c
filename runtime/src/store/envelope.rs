//! What a file has besides its header and its instances. It is kept so that it can be written back.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::schema::Schema;
use crate::schema::ids::AttributeId;
use crate::value::Value;

#[derive(Clone, Default)]
pub(crate) struct Envelope {
    pub archive: Option<Archive>,
    /// The text of each comment that came before the end of the header.
    pub header_comments: Vec<String>,
    /// The later ones, and text that could not be read, each with the position of the instance that it came before.
    pub comments: Vec<(u32, String)>,
    pub anchors: Vec<Anchor>,
    /// The instance numbers in anchors, and how often each is there.
    pub anchored: HashMap<u64, usize>,
    pub references: Vec<Reference>,
    /// The `@5` among the references.
    pub value_names: HashSet<String>,
    pub sections: Vec<Section>,
    /// The instances from this position on were added later, and are in no section yet.
    pub sections_end: u32,
    /// The third edition lets a file do without a DATA section.
    pub needs_no_section: bool,
    /// There are references, or sections of another schema.
    pub reaches_out: bool,
    /// In base64.
    pub signatures: Vec<String>,
    /// The whole text of a signed file, until the model is edited. The signatures hold for no other.
    pub signed_text: Option<Arc<Vec<u8>>>,

    /// From a format that names attributes: the instances of unknown entities, whose parameters are in no known order.
    pub unordered: Vec<u64>,
    /// From a format that nests instances: the line of a doubtful value, by instance number and first declaration.
    pub value_lines: HashMap<(u64, AttributeId), u32>,
    /// From a format that names instances: what it called those that it refers to and lacks.
    pub missing_names: HashMap<u64, String>,
}

/// `<name>=value{tag:value};`, by which other files know an instance or a value.
#[derive(Clone)]
pub(crate) struct Anchor {
    pub name: String,
    pub value: Value,
    pub tags: Vec<(String, Value)>,
    /// Zero unless it was read from a file.
    pub line: u32,
}

/// `#9=<address>;` or `@9=<address>;`.
#[derive(Clone)]
pub(crate) struct Reference {
    pub name: Value,
    pub address: String,
    pub line: u32,
}

/// A DATA section.
#[derive(Clone)]
pub(crate) struct Section {
    /// The position of its first instance.
    pub first: u32,
    pub parameters: Vec<Value>,
    pub schema: SectionSchema,
    pub line: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SectionSchema {
    /// The model's.
    Own,
    Other(&'static Schema),
    /// Another, which is not at hand.
    Missing,
}

impl Envelope {
    /// Whether an external name such as `@5` stands for something. Constants and addresses are taken on trust.
    pub fn defines(&self, name: &str) -> bool {
        let is_trusted = !name.starts_with('@') || !name.bytes().skip(1).all(|byte| byte.is_ascii_digit());
        is_trusted || self.value_names.contains(name)
    }

    /// The positions of a section's instances.
    pub fn extent_of(&self, section: usize) -> Range<u32> {
        self.sections[section].first..self.sections.get(section + 1).map_or(self.sections_end, |next| next.first)
    }

    pub fn add_anchor(&mut self, anchor: Anchor) {
        for number in anchor.numbers() {
            *self.anchored.entry(number).or_default() += 1;
        }
        self.anchors.push(anchor);
    }

    pub fn remove_anchor(&mut self, position: usize) {
        for number in self.anchors.remove(position).numbers() {
            if let Some(count) = self.anchored.remove(&number).filter(|&count| count > 1) {
                self.anchored.insert(number, count - 1);
            }
        }
    }

    pub fn add_reference(&mut self, reference: Reference) {
        if let Value::External(name) = &reference.name {
            self.value_names.insert(name.clone());
        }
        self.references.push(reference);
        self.reaches_out = true;
    }
}

impl Anchor {
    /// The values in it and in its tags, with lists opened.
    pub fn items(&self) -> impl Iterator<Item = &Value> {
        let mut pending: Vec<&Value> = self.tags.iter().map(|(_, value)| value).chain([&self.value]).collect();
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Value::List(items) => pending.extend(items),
                    item => return Some(item),
                }
            }
        })
    }

    pub fn numbers(&self) -> impl Iterator<Item = u64> {
        self.items().filter_map(Value::as_reference)
    }
}

impl Section {
    /// The name of its schema, in upper case and without an object identifier.
    pub fn label(&self) -> Option<String> {
        let written = self.parameters.get(1)?.as_list()?.first()?.as_str()?;
        Some(written.split('{').next()?.trim().to_ascii_uppercase())
    }
}

/// The zip archive that a model came from.
#[derive(Clone)]
#[cfg_attr(not(feature = "zip"), expect(dead_code))]
pub(crate) struct Archive {
    /// The name of the model's member.
    pub member: String,
    /// The date, the mode and the comment of that member.
    #[cfg(feature = "zip")]
    pub options: zip::write::FullFileOptions<'static>,
    /// The names of the other files.
    pub others: Vec<String>,
    /// The names of the files that cannot be reached, because a later member has the same name.
    pub hidden: Vec<String>,
    /// The whole archive and the model's position in it, if there is anything in it but the model.
    pub contents: Option<(Arc<Vec<u8>>, usize)>,
}

/// What gives a new member the date, the mode and the comment of this one.
#[cfg(feature = "zip")]
pub(crate) fn options_of(
    member: &zip::read::ZipFile<'_, impl std::io::Read>,
    usual_mode: u32,
) -> zip::write::FullFileOptions<'static> {
    // `ZipFile::options` would mark a folder as a file too, and the two marks together mean a socket.
    zip::write::FullFileOptions::default()
        .last_modified_time(member.last_modified().filter(zip::DateTime::is_valid).unwrap_or_default())
        .unix_permissions(member.unix_mode().unwrap_or(usual_mode))
        .with_file_comment(member.comment())
}
