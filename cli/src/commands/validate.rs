//! `doorstep validate`.

use std::path::PathBuf;

use doorstep::Validation;

use crate::failure::Outcome;
use crate::models::ReadOptions;
use crate::report::{self, Format, ReportOptions};
use crate::schemas::rules::FurtherRules;
use crate::schemas::views::ChosenViews;

#[derive(clap::Args)]
pub struct Arguments {
    /// Part 21 or XML files, plain, zip or gzip; `-` is standard input
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// A file or folder of further rules to add to the model's schema
    #[arg(long, value_name = "PATH")]
    rules: Vec<PathBuf>,
    /// Also run the rules of this optional set
    #[arg(long, value_name = "NAME")]
    rule_set: Vec<String>,
    /// Also check the concepts of this mvdXML view; may be repeated
    #[arg(long, value_name = "VIEW")]
    mvd: Vec<PathBuf>,
    /// The exchange requirement whose levels count [default: the strictest of all]
    #[arg(long, value_name = "NAME", requires = "mvd")]
    exchange: Option<String>,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let validation = arguments.rule_set.iter().fold(Validation::new(), Validation::rule_set);
    let read_views = || ChosenViews::read(&arguments.mvd, arguments.exchange.as_deref());
    let views = (!arguments.mvd.is_empty()).then(read_views).transpose()?;
    let job = report::Job {
        read: &arguments.read,
        validation: doorstep_ifc::check_global_ids(validation),
        options: &arguments.report,
        rules: FurtherRules::new(&arguments.rules, &arguments.rule_set)?.with_views(views),
        is_whole_schema: true,
    };
    job.run(&arguments.models, arguments.format)
}
