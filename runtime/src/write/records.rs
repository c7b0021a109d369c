//! Lets the writer of another format see a store.

use std::io::Write;
use std::path::Path;
use std::sync::OnceLock;

use super::{Form, ensure_writable, save};
use crate::error::Result;
use crate::header::Header;
use crate::schema::Schema;
use crate::schema::ids::{AttributeId, EntityId};
use crate::store::Store;
use crate::store::envelope::SectionSchema;
use crate::value::{Record, Value};

pub(crate) static OTHER: OnceLock<OtherWriter> = OnceLock::new();

pub struct OtherWriter {
    /// Whether a file's name asks for the format.
    pub is_named: fn(&Path) -> bool,
    /// For a member of a zip archive.
    pub extension: fn(&Schema) -> &'static str,
    pub write: fn(Records<'_>, &mut dyn Write) -> Result<()>,
}

/// A model that may be written. Instances are known by their position.
#[derive(Clone, Copy)]
pub struct Records<'m>(&'m Store);

impl<'m> Records<'m> {
    pub(crate) fn new(store: &'m Store) -> Result<Self> {
        ensure_writable(store).map(|()| Self(store))
    }

    /// As `Model::save`, with the content that `write` gives.
    pub fn save(self, path: &Path, extension: &str, write: &dyn Fn(&mut dyn Write) -> Result<()>) -> Result<()> {
        save::save(self.0, Form::Other { extension, write }, path)
    }

    pub fn schema(self) -> &'static Schema {
        self.0.schema
    }

    pub fn header(self) -> &'m Header {
        &self.0.header
    }

    /// What the model has that only the third edition of Part 21 can hold.
    pub fn special_section(self) -> Option<&'static str> {
        let envelope = &self.0.envelope;
        let is_special =
            envelope.sections.iter().any(|it| it.schema != SectionSchema::Own || !it.parameters.is_empty());
        let sections = [
            (!envelope.anchors.is_empty(), "an ANCHOR section"),
            (!envelope.references.is_empty(), "a REFERENCE section"),
            (!envelope.signatures.is_empty(), "a SIGNATURE section"),
            (is_special, "a named DATA section"),
        ];
        sections.into_iter().find_map(|(is_there, name)| is_there.then_some(name))
    }

    pub fn header_comments(self) -> &'m [String] {
        &self.0.envelope.header_comments
    }

    /// Each with the position of the instance that it stands before.
    pub fn comments(self) -> &'m [(u32, String)] {
        &self.0.envelope.comments
    }

    pub fn instances(self) -> impl Iterator<Item = u32> {
        self.0.present()
    }

    /// How many instances a partial schema does not cover, and of which entities.
    pub fn outside_schema(self) -> Option<String> {
        let is_outside = |&instance: &u32| !self.0.shape(instance).is_known();
        self.0.schema.is_partial().then(|| self.0.describe_entities(self.instances().filter(is_outside)))?
    }

    #[inline]
    pub fn find(self, number: u64) -> Option<u32> {
        self.0.find(number)
    }

    #[inline]
    pub fn number(self, instance: u32) -> u64 {
        self.0.row(instance).number
    }

    /// A small number that instances with the same entities share. Nothing if the parameters match no entity.
    #[inline]
    pub fn kind(self, instance: u32) -> Option<usize> {
        self.0.matched(instance).map(|_| self.0.row(instance).shape as usize)
    }

    /// The entities of the instance that have no subtype in it.
    pub fn leaves(self, instance: u32) -> Vec<EntityId> {
        self.0.shape(instance).leaves(self.0.index).collect()
    }

    /// The parameter that holds an attribute, and whether the instance derives it.
    pub fn position(self, instance: u32, attribute: AttributeId) -> Option<(usize, bool)> {
        let shape = self.0.shape(instance);
        shape.position(self.0.index, attribute).map(|position| (position, shape.slots[position].derived))
    }

    /// Each by the type of its first declaration.
    pub fn parameters(self, instance: u32) -> impl Iterator<Item = Value> {
        self.0.parameters(instance)
    }

    pub fn record(self, instance: u32) -> Record {
        self.0.record(instance)
    }

    /// The instances that refer to this one through an attribute, in order and each once.
    #[inline]
    pub fn users(self, instance: u32, attribute: AttributeId) -> impl Iterator<Item = u32> {
        self.0.uses.through(instance, attribute).map(|(mention, _)| mention.source)
    }
}
