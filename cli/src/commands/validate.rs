//! `doorstep validate`.

use std::path::PathBuf;

use doorstep::{SCHEMAS, Validation};

use crate::failure::Outcome;
use crate::models::ReadOptions;
use crate::report::{self, Format, ReportOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// Part 21 files, zipped or not; `-` is standard input
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also run the rules of this optional set
    #[arg(long, value_name = "NAME")]
    rule_set: Vec<String>,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let validation = arguments.rule_set.iter().fold(Validation::new(), Validation::rule_set);
    let job = report::Job {
        schemas: SCHEMAS,
        read: &arguments.read,
        validation,
        options: &arguments.report,
        rule_sets: &arguments.rule_set,
        is_whole_schema: true,
    };
    job.run(&arguments.models, arguments.format)
}
