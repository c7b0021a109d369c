//! `doorstep diagram`.

use std::path::PathBuf;

use doorstep_codegen::diagram;

use crate::failure::{Outcome, Status};
use crate::{output, schemas};

#[derive(clap::Args)]
pub struct Arguments {
    /// An EXPRESS file, a folder of them, a name or a label
    schema: PathBuf,
    /// Entities or types to draw with their neighbours [default: the whole schema]
    #[arg(value_name = "ENTITY")]
    names: Vec<String>,
    /// Take the schema of this name where SCHEMA holds several
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let analysis = schemas::analyse(&arguments.schema, arguments.root.as_deref())?;
    if analysis.has_errors() {
        output::error("a schema with errors cannot be drawn");
        return Ok(Status::Errors);
    }
    let names: Vec<&str> = arguments.names.iter().map(String::as_str).collect();
    let svg = diagram::svg(schemas::sole_schema(&analysis, &arguments.schema)?, &names)?;
    output::print(|out| out.write_all(svg.as_bytes()))?;
    Ok(Status::Fine)
}
