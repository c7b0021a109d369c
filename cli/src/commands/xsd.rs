//! `doorstep xsd`.

use std::path::PathBuf;

use doorstep_xml::{Configuration, Xsd};

use crate::failure::{Outcome, Status};
use crate::{output, schemas};

#[derive(clap::Args)]
pub struct Arguments {
    /// An EXPRESS file, a folder of them, a name or a label
    schema: PathBuf,
    /// A file in the configuration language of ISO 10303-28 [default: the style of IFC4, with nothing left out]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let configuration = arguments.config.as_ref().map(Configuration::open).transpose()?.unwrap_or_default();
    let schema = schemas::one(&arguments.schema, "xsd")?;
    let xsd = Xsd::new(schema, &configuration);
    if let Some(path) = &arguments.config {
        for warning in xsd.warnings() {
            output::warning(format!("{}: {warning}", path.display()));
        }
    }
    if schema.is_partial() {
        output::note(format!(
            "{} is partial, and so is its XSD; `doorstep schemas add` adds a complete one",
            schema.name()
        ));
    }
    output::print(|out| write!(out, "{xsd}")).map(|()| Status::Fine)
}
