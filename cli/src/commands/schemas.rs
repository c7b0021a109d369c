//! `doorstep schemas`: listing, adding and removing.

use std::io::{self, Write};
use std::path::PathBuf;

use doorstep::SCHEMAS;
use doorstep_codegen::{Analysis, Sources};
use serde::Serialize;
use serde_json::json;

use crate::escape::terminal;
use crate::failure::{Failure, Outcome, Status};
use crate::output::{self, BOLD, TextOrJson, count};
use crate::schemas::folder::{Addition, Folder, Unusable};
use crate::schemas::record::{Problem, Summary};
use crate::schemas::text::Text;
use crate::schemas::{self, catalog};

#[derive(clap::Args)]
#[command(after_help = "Added schemas are kept in DOORSTEP_HOME, or else in the user's data folder.")]
pub struct Arguments {
    #[command(subcommand)]
    change: Option<Change>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t, global = true)]
    format: TextOrJson,
}

#[derive(clap::Subcommand)]
enum Change {
    /// Keep a copy of schemas, so that every command finds them by name or label
    Add {
        /// EXPRESS files or folders of them, with all that they import
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Add the schema of this name [default: those that no other one imports]
        #[arg(long, value_name = "NAME")]
        root: Vec<String>,
    },
    /// Delete the copy of added schemas
    Remove {
        /// As `doorstep schemas` lists them
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    summary: Summary,
    origin: &'static str,
}

pub fn run(arguments: &Arguments) -> Outcome {
    match &arguments.change {
        None => list(arguments.format),
        Some(Change::Add { paths, root }) => add(paths, root, arguments.format),
        Some(Change::Remove { names }) => remove(names, arguments.format),
    }
}

fn list(format: TextOrJson) -> Outcome {
    let built_in = |schema: &&'static _| Listed { summary: Summary::of(schema), origin: "built-in" };
    let mut listed: Vec<Listed> = SCHEMAS.iter().map(built_in).collect();
    let mut damaged = Vec::new();
    let folder = Folder::locate().inspect_err(|failure| output::warning(failure)).ok();
    for entry in folder.iter().flat_map(checked_entries) {
        match entry {
            Ok(summary) => listed.push(Listed { summary, origin: "added" }),
            Err(Unusable { problem: Problem::Removed, .. }) => {}
            Err(entry) => {
                output::warning(&entry);
                damaged.push(entry);
            }
        }
    }
    let folder = folder.map(|folder| folder.path.display().to_string());
    if format == TextOrJson::Json {
        output::print_json(&json!({"schemas": listed, "damaged": damaged, "folder": folder}))?;
        return Ok(Status::Fine);
    }
    output::print_styled(|out| table(out, &listed))?;
    let place = folder.map(|folder| format!(" to {folder}")).unwrap_or_default();
    output::note(format!("a complete schema wins over a partial one; `doorstep schemas add PATH` adds one{place}"));
    Ok(Status::Fine)
}

/// Unlike other commands, the listing reads every file.
fn checked_entries(folder: &Folder) -> Vec<Result<Summary, Unusable>> {
    let entries = folder.list().inspect_err(|failure| output::warning(failure)).unwrap_or_default();
    let checked = |summary: Summary| folder.text(&summary.name).map(|_| summary);
    entries.into_iter().map(|entry| entry.and_then(checked)).collect()
}

fn table(out: &mut dyn Write, listed: &[Listed]) -> io::Result<()> {
    const WIDEST: usize = 80;
    let width = listed.iter().map(|entry| entry.summary.name.len()).max().unwrap_or(0).clamp("Schema".len(), WIDEST);
    writeln!(out, "{BOLD}{:width$}  Coverage  Entities  Rules  Origin    Serves{BOLD:#}", "Schema")?;
    for Listed { summary, origin } in listed {
        let Summary { name, entities, rules, .. } = summary;
        let coverage = if summary.partial { "partial" } else { "complete" };
        let row =
            format!("{name:width$}  {coverage:8}  {entities:8}  {rules:5}  {origin:8}  {}", summary.labels.join(", "));
        writeln!(out, "{}", terminal(&row))?;
    }
    Ok(())
}

fn add(paths: &[PathBuf], roots: &[String], format: TextOrJson) -> Outcome {
    let folder = Folder::locate()?;
    let sources = roots.iter().fold(paths.iter().fold(Sources::new(), Sources::path), Sources::root);
    let analysis = sources.analyse()?;
    schemas::show_diagnostics(&analysis, 0);
    if analysis.has_errors() {
        output::error("nothing was added, because the schemas have errors");
        advise_on_missing_schemas(sources, &analysis);
        return Ok(Status::Errors);
    }
    let mut added = Vec::new();
    for (position, schema) in analysis.schemas().iter().enumerate() {
        let mut later = analysis.schemas()[position + 1..].iter();
        if later.any(|other| other.name().eq_ignore_ascii_case(schema.name())) {
            let file = analysis.files_of(schema).next().unwrap_or_default();
            output::warning(format!("the {} of {file} is replaced by a later schema of that name", schema.name()));
        } else {
            added.push(summarised(schema.name(), Text::read(&analysis, schema)?)?);
        }
    }
    let additions = folder.add(&added)?;
    let summaries: Vec<&Summary> = added.iter().map(|(summary, _)| summary).collect();
    report_added(&summaries, &additions, format)?;
    if !analysis.diagnostics().is_empty() {
        output::note(format!("`doorstep check` lists {}", count(analysis.diagnostics().len(), "warning")));
    }
    Ok(Status::Fine)
}

/// `validate --rules` finds a rule file's schema among those at hand, and by its label too. `add` does neither.
fn advise_on_missing_schemas(sources: Sources, analysis: &Analysis) {
    let missing: Vec<_> = analysis.diagnostics().iter().filter(|found| found.code == "missing-schema").collect();
    if missing.is_empty() {
        return;
    }
    output::note("`add` reads only the files that it is given, so give a schema again even if it is already added");
    if missing.iter().any(|found| schemas::lacks_extended(found)) {
        // No file extends the empty name, so the stray ones are left out and the schemas resolve.
        let without_strays = sources.rules_for([""]).analyse();
        let names: Vec<&str> = without_strays.iter().flat_map(Analysis::schemas).map(|schema| schema.name()).collect();
        let name = if names.is_empty() { "NAME".into() } else { names.join(", ") };
        output::note(format!(
            "to be added, a rule file must name its schema exactly as SCHEMA does: `-- doorstep: extends {name}`"
        ));
    }
}

/// Loads the very bytes that will be stored, so that no entry is added which cannot be loaded.
fn summarised(name: &str, text: Text) -> Result<(Summary, Text), Failure> {
    let files = text.files.iter().chain(&text.rule_files).cloned();
    let schema = catalog::load_root(&schemas::text::with_files(Sources::new().root(name), files))?;
    Ok((Summary::of(schema), text))
}

fn report_added(summaries: &[&Summary], additions: &[Addition], format: TextOrJson) -> Result<(), Failure> {
    let added = || summaries.iter().zip(additions);
    match format {
        TextOrJson::Json => {
            let entry = |(summary, addition): (&&Summary, &Addition)| json!({"name": summary.name, "replaced": addition.is_replacement});
            output::print_json(&json!({"added": added().map(entry).collect::<Vec<_>>()}))?;
        }
        TextOrJson::Text => output::print(|out| {
            for (Summary { name, entities, rules, .. }, addition) in added() {
                let verb = if addition.is_replacement { "replaced" } else { "added" };
                writeln!(out, "{verb} {name}: {}, {}", count(*entities, "entity"), count(*rules, "rule"))?;
            }
            Ok(())
        })?,
    }
    for (Summary { name, .. }, addition) in added() {
        if !addition.dropped_rule_files.is_empty() {
            let files = addition.dropped_rule_files.join(", ");
            output::warning(format!(
                "{name} no longer has the rules of {files}; to keep them, add them with the schema"
            ));
        }
        if SCHEMAS.iter().any(|schema| schema.name().eq_ignore_ascii_case(name)) {
            output::warning(format!("{name} is also built in, and the built-in schema wins"));
        }
    }
    Ok(())
}

fn remove(names: &[String], format: TextOrJson) -> Outcome {
    let names = Folder::locate()?.remove(names)?;
    match format {
        TextOrJson::Json => output::print_json(&json!({"removed": names}))?,
        TextOrJson::Text => {
            output::print(|out| names.iter().try_for_each(|name| writeln!(out, "removed {}", terminal(name))))?
        }
    }
    Ok(Status::Fine)
}
