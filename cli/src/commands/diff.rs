//! `doorstep diff`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use doorstep_codegen::Analysis;
use doorstep_codegen::diff::{self, Both, Change, Code};

use crate::diff::{Impact, Report, html, json, markdown, text};
use crate::failure::{Outcome, Status};
use crate::output;
use crate::schemas::{analyse, sole_schema};

#[derive(clap::Args)]
pub struct Arguments {
    /// The old schema: an EXPRESS file, a folder of them, a name or a label
    old: PathBuf,
    /// The new schema
    new: PathBuf,
    /// Show all that affects one entity, or compare an old entity with a different new one
    #[arg(long, value_name = "NAME[=NEW_NAME]")]
    entity: Option<String>,
    /// Take the schema of this name where OLD or NEW holds several
    #[arg(long, value_name = "NAME[=NEW_NAME]")]
    root: Option<String>,
    /// List only the changes that break this
    #[arg(long, value_enum, value_name = "WHAT")]
    only: Option<Only>,
    /// Leave out the changes with this code, such as `item-added`
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = codes(), hide_possible_values = true)]
    ignore: Vec<Code>,
    /// List each change with this code in full, without folding
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = codes(), hide_possible_values = true)]
    open: Vec<Code>,
    /// List every change in full, without folding
    #[arg(long)]
    all: bool,
    /// Exit with 1 if such changes are listed
    #[arg(long, value_enum, value_name = "WHAT")]
    fail_on: Option<FailOn>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn codes() -> impl TypedValueParser<Value = Code> {
    let named = |word: String| Code::ALL.iter().copied().find(|code| code.as_str() == word).ok_or("unknown code");
    PossibleValuesParser::new(Code::ALL.iter().map(|code| code.as_str())).try_map(named)
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Only {
    /// Changes that may make an old file invalid or misread
    Files,
    /// Changes that may stop Rust written against the old bindings from compiling
    Code,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    /// Changes that may make an old file invalid or misread
    Files,
    /// Changes that may stop Rust written against the old bindings from compiling
    Code,
    /// Any change at all
    Any,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Markdown,
    Json,
    Html,
}

impl Arguments {
    fn lists(&self, change: &Change) -> bool {
        let is_wanted = match self.only {
            Some(Only::Files) => change.breaks_files,
            Some(Only::Code) => change.breaks_code,
            None => true,
        };
        is_wanted && !self.ignore.contains(&change.code)
    }
}

impl FailOn {
    fn names(self, change: &Change) -> bool {
        match self {
            Self::Files => change.breaks_files,
            Self::Code => change.breaks_code,
            Self::Any => true,
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let roots = arguments.root.as_deref().map(|root| root.split_once('=').unwrap_or((root, root))).unzip();
    let analyses = [analyse(&arguments.old, roots.0)?, analyse(&arguments.new, roots.1)?];
    if analyses.iter().any(Analysis::has_errors) {
        output::error("schemas with errors cannot be compared");
        return Ok(Status::Errors);
    }
    let (old, new) = (sole_schema(&analyses[0], &arguments.old)?, sole_schema(&analyses[1], &arguments.new)?);
    let diff = match arguments.entity.as_deref().map(|entity| (entity, entity.split_once('='))) {
        None => diff::schemas(old, new),
        Some((name, None)) => diff::entity(old, new, name),
        Some((_, Some((old_name, new_name)))) => diff::entities(old, new, old_name, new_name),
    }?;
    // Releases often share a schema name, and then the arguments tell them apart.
    let titles = match old.name().eq_ignore_ascii_case(new.name()) {
        true => [&arguments.old, &arguments.new].map(|argument| argument.display().to_string()),
        false => [old, new].map(|schema| schema.name().into()),
    };
    let report = Report {
        schemas: Both { old, new },
        titles: Both { old: &titles[0], new: &titles[1] },
        focus: arguments.entity.as_ref().and(diff.entities.first()),
        diff: &diff,
        changes: diff.changes.iter().filter(|change| arguments.lists(change)).collect(),
        only: arguments.only.map(|only| match only {
            Only::Files => Impact::Files,
            Only::Code => Impact::Code,
        }),
        open: if arguments.all { Code::ALL } else { &arguments.open },
    };
    match arguments.format {
        Format::Text => output::print_styled(|out| text::write(out, &report)),
        Format::Markdown => output::print(|out| markdown::write(out, &report)),
        Format::Json => output::print_json(&json::value(&report)),
        Format::Html => output::print(|out| html::write(out, &report)),
    }?;
    Ok(Status::errors_if(
        arguments.fail_on.is_some_and(|fail_on| report.changes.iter().any(|change| fail_on.names(change))),
    ))
}
