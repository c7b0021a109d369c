//! A model, and what can be done with one by name, whatever its schema.

use std::fmt;
use std::io::Write;
use std::marker::PhantomData;
use std::path::Path;

use crate::error::{Error, Result};
use crate::header::Header;
use crate::instance::Instance;

use crate::report::{Finding, Report};
use crate::schema::ids::{AttributeId, EntityId};
use crate::schema::shape::Shape;
use crate::schema::{Schema, index};
use crate::store::Store;
use crate::store::parameter::Parameter;
use crate::validate::{self, Validation};
use crate::value::{Part, Record, Value};
use crate::write::{self, Form};

/// The instances of one Part 21 file, valid or not, with every inverse indexed.
///
/// `B` names the generated bindings that give it typed access; each generated module has the alias `Model`.
/// The methods that take names work on any model, and ignore letter case.
pub struct Model<B> {
    pub(crate) store: Box<Store>,
    bindings: PhantomData<fn() -> B>,
}

/// Stands for the bindings of a model whose schema is known only at run time.
#[derive(Debug)]
pub enum AnySchema {}

/// A model whose schema is known only at run time. [`Model::into_typed`] gives it bindings.
pub type AnyModel = Model<AnySchema>;

impl AnyModel {
    /// An empty model.
    pub fn empty(schema: &'static Schema) -> Self {
        Self::over(Store::new(schema, Header::new(schema)))
    }

    /// A model of exactly these records, which may refer to each other in any order.
    ///
    /// As in a file, they need not be valid. Only what Part 21 cannot say is refused: a number used twice, NaN,
    /// or a name that is no keyword.
    pub fn from_records(
        schema: &'static Schema,
        header: Header,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<Self> {
        let mut store = Store::new(schema, header);
        store.push_records(records)?;
        store.finish_records()?;
        Ok(Self::over(store))
    }
}

impl<B> Model<B> {
    pub(crate) fn over(store: impl Into<Box<Store>>) -> Self {
        Self { store: store.into(), bindings: PhantomData }
    }

    /// The same model without its bindings.
    pub fn into_any(self) -> AnyModel {
        Model::over(self.store)
    }

    /// As [`AnyModel::from_records`], with all that this model has besides its instances: the header and the sections,
    /// which then name `schema`, and the comments, anchors, references and other members of its archive.
    /// An anchor has `$` in place of an instance that is not among the records.
    pub fn with_records(&self, schema: &'static Schema, records: impl IntoIterator<Item = Record>) -> Result<AnyModel> {
        let mut store = Store::new(schema, self.store.header.relabelled(self.schema(), schema));
        store.push_records(records)?;
        store.inherit_envelope(&self.store);
        store.finish_records()?;
        Ok(Model::over(store))
    }

    /// The schema that it was read with.
    pub fn schema(&self) -> &'static Schema {
        self.store.schema
    }

    /// The HEADER section.
    pub fn header(&self) -> &Header {
        &self.store.header
    }

    /// The HEADER section, to change.
    pub fn header_mut(&mut self) -> &mut Header {
        self.store.header_mut()
    }

    /// The ANCHOR section: each name by which other files know an instance or a value of this one.
    pub fn anchors(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.store.envelope.anchors.iter().map(|anchor| (&anchor.name[..], &anchor.value))
    }

    /// Removes an anchor, after which its instance can be removed too.
    pub fn remove_anchor(&mut self, name: &str) -> Result<()> {
        let position = self.anchors().position(|(known, _)| known == name);
        let position = position.ok_or_else(|| Error::not_found(format!("the model has no anchor {name:?}")))?;
        self.store.remove_anchor(position);
        Ok(())
    }

    /// The REFERENCE section: each [`Value::Reference`] or [`Value::External`] that stands for something in another file,
    /// with its address. No address is ever fetched.
    pub fn external_references(&self) -> impl Iterator<Item = (&Value, &str)> {
        self.store.envelope.references.iter().map(|reference| (&reference.name, &reference.address[..]))
    }

    /// The number of instances, those outside the schema included.
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// Whether it has no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The faults and warnings from reading the file. Validation reports them too.
    pub fn read_findings(&self) -> &[Finding] {
        &self.store.findings
    }

    /// Whether part of the file could not be read. Only [`Reader::accept_damage`](crate::Reader::accept_damage)
    /// gives such a model, and it cannot be written before [`accept_losses`](Self::accept_losses).
    pub fn is_damaged(&self) -> bool {
        self.store.damage.unaccepted
    }

    /// Lets a damaged model be written. What could not be read is written as comments, and an instance whose number
    /// was already taken gets a new one.
    pub fn accept_losses(&mut self) -> Result<()> {
        self.store.accept_losses()
    }

    /// The instance with this number.
    pub fn instance(&self, number: u64) -> Option<Instance<'_>> {
        self.store.find(number).map(|position| Instance::new(&self.store, position))
    }

    /// Every instance, in file order.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.store.present().map(|position| Instance::new(&self.store, position))
    }

    /// The instances of an entity and its subtypes, in file order.
    pub fn instances_of<'m>(&'m self, entity: &str) -> Result<impl Iterator<Item = Instance<'m>> + use<'m, B>> {
        let extent = self.store.extent(self.entity_id(entity)?);
        Ok(extent.iter().map(|&position| Instance::new(&self.store, position)))
    }

    /// The instances of an entity that have all these attribute values, such as those of a UNIQUE rule.
    /// The first attribute is indexed on first use.
    pub fn find_by(&self, entity: &str, key: &[(&str, Value)]) -> Result<Vec<Instance<'_>>> {
        let store = &*self.store;
        let id = self.entity_id(entity)?;
        let key =
            key.iter().map(|(name, value)| Ok((self.attribute_id(id, name)?, value))).collect::<Result<Vec<_>>>()?;
        if let Some(&(computed, _)) = key.iter().find(|(attribute, _)| store.index.facts(*attribute).slot.is_none()) {
            return Err(store.not_explicit(computed));
        }
        let Some((&(first, value), rest)) = key.split_first() else { return Ok(self.instances_of(entity)?.collect()) };
        let matches =
            |&at: &u32| store.shape(at).is(id) && rest.iter().all(|(other, value)| store.has_value(at, *other, value));
        Ok(store.with_value(first, value).filter(matches).map(|position| Instance::new(store, position)).collect())
    }

    /// The instances outside a partial schema whose first parameter is this string, as a GlobalId is in IFC.
    /// They are indexed on first use.
    pub fn find_outside_schema(&self, key: &str) -> Vec<Instance<'_>> {
        self.store.outside_with_key(key).map(|position| Instance::new(&self.store, position)).collect()
    }

    /// Adds an instance with these attributes and returns its number. Each value is checked against its type.
    pub fn add_named<'n>(
        &mut self,
        entity: &str,
        attributes: impl IntoIterator<Item = (&'n str, Value)>,
    ) -> Result<u64> {
        let id = self.entity_id(entity)?;
        let given = attributes.into_iter().map(|(name, value)| Ok((self.attribute_id(id, name)?, value)));
        let given = given.collect::<Result<_>>()?;
        self.add_simple(id, given)
    }

    /// Adds a simple or a complex instance from its parameters, checked likewise, and returns its number.
    pub fn add_parts(&mut self, parts: &[Part]) -> Result<u64> {
        self.store.add(parts, validate::check_new_instance)
    }

    /// Sets an attribute, or clears it with [`Value::Absent`]. The value is checked against its type.
    ///
    /// As for [`Instance::get`], a position such as `"2"` names a parameter of an instance outside the schema. There,
    /// only references are checked.
    pub fn set_named(&mut self, number: u64, attribute: &str, value: impl Into<Value>) -> Result<()> {
        let parameter = self.parameter(number, attribute)?;
        self.store.set(parameter, &value.into(), validate::check_slot)
    }

    /// Removes an instance, given its number or its handle. If others refer to it, the error names them;
    /// [`delete`](Self::delete) detaches it from them.
    pub fn remove(&mut self, instance: impl Into<u64>) -> Result<()> {
        self.store.remove(&mut [self.store.require(instance.into())?])
    }

    /// Removes instances that may refer to each other: all of them, or none.
    pub fn remove_all(&mut self, numbers: impl IntoIterator<Item = u64>) -> Result<()> {
        let positions: Result<Vec<u32>> = numbers.into_iter().map(|number| self.store.require(number)).collect();
        self.store.remove(&mut positions?)
    }

    /// Runs every check of the schema.
    pub fn validate(&self) -> Report {
        self.validate_with(&Validation::new())
    }

    /// Runs the checks that `options` choose.
    pub fn validate_with(&self, options: &Validation) -> Report {
        validate::validate(&self.store, options)
    }

    /// Writes strict Part 21, one record a line, with the header, numbers and order as they were.
    pub fn write(&self, mut out: impl Write) -> Result<()> {
        write::write(&self.store, &mut out)
    }

    /// Writes a file through a temporary one beside it, so that a failure leaves the old file as it was.
    ///
    /// A name such as `a.ifczip` or `a.zip` gives a zip archive, with the other members of the one that the model was
    /// read from. A name such as `a.ifc.gz` or `a.stpZ` gives gzip. After `doorstep_xml::install`, one such as
    /// `a.ifcxml` gives XML.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write::save::save_by_name(&self.store, path.as_ref())
    }

    /// Writes the text that the model was read from, with only what was edited replaced. Comments, spacing, encoding
    /// and line ends stay, and new records follow the file's style. With no edit, the output equals the input.
    ///
    /// The model must have been read with [`Reader::keep_text`](crate::Reader::keep_text) or
    /// [`open_keeping_text`](Self::open_keeping_text). It may be damaged, since what could not be read stays too.
    pub fn write_keeping_text(&self, mut out: impl Write) -> Result<()> {
        write::keep::write(&self.store, &mut out)
    }

    /// As [`save`](Self::save), with the text of [`write_keeping_text`](Self::write_keeping_text).
    pub fn save_keeping_text(&self, path: impl AsRef<Path>) -> Result<()> {
        write::save::save(&self.store, Form::KeptText, path.as_ref())
    }

    /// What the model's file had that would be left out by [`save`](Self::save) to this path, or without a path by
    /// [`write`](Self::write). Each is a warning to pass on to the user.
    pub fn save_warnings(&self, path: Option<&Path>) -> Vec<Finding> {
        write::save::warnings(&self.store, path)
    }

    pub(crate) fn add_simple(&mut self, entity: EntityId, given: Vec<(AttributeId, Value)>) -> Result<u64> {
        let part = self.store.simple_record(entity, given)?;
        self.add_parts(&[part])
    }

    pub(crate) fn set_checked(&mut self, number: u64, attribute: AttributeId, value: &Value) -> Result<()> {
        let parameter = self.store.parameter(self.store.require(number)?, attribute)?;
        self.store.set(parameter, value, validate::check_slot)
    }

    pub(crate) fn parameter(&self, number: u64, attribute: &str) -> Result<Parameter> {
        Instance::new(&self.store, self.store.require(number)?).parameter(attribute)
    }

    fn entity_id(&self, name: &str) -> Result<EntityId> {
        let missing = || {
            let is_outside = |shape: &Shape| self.store.is_outside(shape) && shape.name.eq_ignore_ascii_case(name);
            let advice = "; the model's instances of it lie outside the schema, so filter `instances` with `is_a`";
            let advice = if self.store.shapes.iter().any(is_outside) { advice } else { "" };
            Error::not_found(format!("{} has no entity {name:?}{advice}", self.store.schema.name()))
        };
        index::find(&self.store.index.entity_names, name).ok_or_else(missing)
    }

    /// `name` is `Attribute` or `Supertype.Attribute`.
    fn attribute_id(&self, entity: EntityId, name: &str) -> Result<AttributeId> {
        let index = self.store.index;
        let found = match name.split_once('.') {
            None => index.attribute_of(entity, name),
            Some((owner, name)) => {
                let owner =
                    index::find(&index.entity_names, owner).filter(|&owner| index.lineage(entity).contains(owner));
                owner.and_then(|owner| index.attribute_of(owner, name))
            }
        };
        found.ok_or_else(|| Error::not_found(format!("{} has no attribute {name:?}", index.entity_name(entity))))
    }
}

impl<B> Clone for Model<B> {
    fn clone(&self) -> Self {
        Self::over(self.store.clone())
    }
}

impl<B> fmt::Debug for Model<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("schema", &self.schema().name()).field("instances", &self.len()).finish()
    }
}
