//! `doorstep mvd`.

use std::path::PathBuf;

use crate::failure::{Outcome, Status};
use crate::schemas::views::ChosenViews;
use crate::{output, schemas};

#[derive(clap::Args)]
pub struct Arguments {
    /// mvdXML files, or parts of such; one may use the templates of another
    #[arg(required = true, value_name = "VIEW")]
    views: Vec<PathBuf>,
    /// The schema that the rules are for: an EXPRESS file, a folder of them, a name or a label
    #[arg(long, value_name = "SCHEMA")]
    schema: PathBuf,
    /// The exchange requirement whose levels count [default: the strictest of all]
    #[arg(long, value_name = "NAME")]
    exchange: Option<String>,
    /// Exit 1 if a view has a slip
    #[arg(long)]
    strict: bool,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let views = ChosenViews::read(&arguments.views, arguments.exchange.as_deref())?;
    let rules = views.compile(schemas::one(&arguments.schema, "--schema")?)?;
    for warning in rules.warnings() {
        output::warning(warning);
    }
    output::print(|out| out.write_all(rules.express().as_bytes()))?;
    Ok(Status::errors_if(arguments.strict && !rules.warnings().is_empty()))
}
