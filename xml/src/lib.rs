//! EXPRESS in XML, by ISO 10303-28: the XSD of a schema, and models as ifcXML.
//!
//! - [`install`] lets everything in `doorstep-runtime` that reads a model take XML too.
//! - [`Writer`] writes a model as XML.
//! - [`Xsd`] is the XML schema for an EXPRESS schema and a [`Configuration`].
//! - With the feature `mvd`, the module of that name compiles mvdXML views into rules.

mod binding;
mod fingerprint;
mod header;
mod input;
#[cfg(feature = "mvd")]
pub mod mvd;
mod read;
mod write;
mod xsd;

use doorstep_runtime::format::{self, OtherReader, OtherWriter};

pub use binding::configuration::Configuration;
pub use write::{Writer, is_xml_name};
pub use xsd::Xsd;

/// From now on, every [`Reader`](doorstep_runtime::Reader) and [`Model::open`](doorstep_runtime::Model::open) of the
/// program takes XML by its content, and [`Model::save`](doorstep_runtime::Model::save) writes XML to a file
/// [whose name asks for it](is_xml_name). Calling it again does nothing.
pub fn install() {
    format::install(
        OtherReader { recognises: read::recognises, read: read::read },
        OtherWriter {
            is_named: is_xml_name,
            extension: write::extension,
            write: |records, out| Writer::new().write_records(records, out).map(drop),
        },
    );
}
