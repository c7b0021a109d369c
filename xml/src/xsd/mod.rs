//! The XML schema of an EXPRESS schema.

mod common;
mod entities;
mod node;
mod types;

use std::collections::BTreeMap;
use std::fmt;

use doorstep_runtime::Schema;
use doorstep_runtime::format::Ty;

use crate::Configuration;
use crate::binding::{Binding, COMMON};
use node::xs;

/// The XML schema that ISO 10303-28 derives from an EXPRESS schema. `Display` gives its text.
#[derive(Clone, Debug)]
pub struct Xsd {
    text: String,
    warnings: Vec<String>,
}

struct Generator<'b> {
    binding: &'b Binding,
    /// The types whose wrappers are referred to, by the wrapper's name.
    wrappers: BTreeMap<String, Ty>,
    /// The types of inner lists, by name: their items, and the fewest that one may have.
    rows: BTreeMap<String, (Ty, u64)>,
}

impl Xsd {
    /// Derives it. [`Configuration::default`] serves for any schema.
    pub fn new(schema: &'static Schema, configuration: &Configuration) -> Self {
        let binding = Binding::new(schema, configuration.clone());
        let mut generator = Generator { binding: &binding, wrappers: BTreeMap::new(), rows: BTreeMap::new() };
        let root = xs("schema")
            .with("xmlns:xs", "http://www.w3.org/2001/XMLSchema")
            .with_if(configuration.is_imported, "xmlns:ex", COMMON)
            .with(&format!("xmlns:{}", binding.prefix()), binding.namespace())
            .with("targetNamespace", binding.namespace())
            .with("elementFormDefault", "qualified")
            .with("attributeFormDefault", "unqualified")
            .children(generator.document())
            .children(generator.entities())
            .children(generator.defined_types())
            .children(generator.helper_types())
            .children(generator.common());
        Self { text: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root}"), warnings: binding.warnings }
    }

    /// Each option of the configuration that is not supported, or that names nothing in the schema, with its line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Xsd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Generator<'_> {
    /// The qualified name of one of the schema's own declarations.
    fn own(&self, name: &str) -> String {
        format!("{}:{name}", self.binding.prefix())
    }

    /// That of one which every schema has.
    fn shared(&self, name: &str) -> String {
        format!("{}:{name}", self.binding.common_prefix())
    }
}
