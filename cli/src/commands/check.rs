//! `doorstep check`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use doorstep_codegen::{Analysis, Diagnostic, RelatedPlace, Schema, Severity, Sources};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome, Status};
use crate::output::{self, BOLD, count};
use crate::sarif;
use crate::schemas::{self, catalog};

/// What `check` and `generate` take in the same way.
#[derive(clap::Args)]
pub struct SchemaOptions {
    /// EXPRESS files, folders of them, or names or labels of built-in or added schemas
    #[arg(required = true, value_name = "SCHEMA")]
    schemas: Vec<PathBuf>,
    /// A file or folder of further rules to add to the schemas
    #[arg(long, value_name = "PATH")]
    rules: Vec<PathBuf>,
    /// Take the schema of this name [default: those that no other one imports]
    #[arg(long, value_name = "NAME")]
    root: Vec<String>,
    /// Silence the warnings of this code
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
}

impl SchemaOptions {
    pub fn sources(&self) -> Result<Sources, Failure> {
        self.sources_with(&[])
    }

    fn sources_with(&self, extended: &[PathBuf]) -> Result<Sources, Failure> {
        let sources = schemas::sources(&[&self.schemas, extended].concat(), &self.root)?;
        let sources = self.rules.iter().fold(sources, Sources::rules);
        Ok(self.allow.iter().fold(sources, Sources::allow))
    }

    fn includes(&self, file: &str) -> bool {
        self.schemas.iter().chain(&self.rules).any(|path| Path::new(file).starts_with(&*path.to_string_lossy()))
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    schemas: SchemaOptions,
    /// The schema that rule files extend; its own warnings do not count [default: the one at hand that they name]
    #[arg(long = "schema", value_name = "SCHEMA", conflicts_with = "syntax_only")]
    extended: Vec<PathBuf>,
    /// Only parse; declarations need no SCHEMA around them
    #[arg(long)]
    syntax_only: bool,
    /// Make warnings errors
    #[arg(long)]
    strict: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let options = &arguments.schemas;
    let mut extended = arguments.extended.clone();
    let sources = options.sources_with(&extended)?;
    let mut analysis = if arguments.syntax_only { sources.check_syntax() } else { sources.analyse() }?;
    if extended.is_empty() && analysis.schemas().is_empty() {
        extended = extended_at_hand(&analysis);
        if !extended.is_empty() {
            analysis = options.sources_with(&extended)?.analyse()?;
        }
    }
    let counts = |it: &&Diagnostic| extended.is_empty() || it.severity == Severity::Error || options.includes(&it.file);
    let diagnostics: Vec<&Diagnostic> = analysis.diagnostics().iter().filter(counts).collect();
    match arguments.format {
        Format::Text => {
            for diagnostic in &diagnostics {
                output::diagnose(format_args!("{}\n", analysis.render(diagnostic, output::stderr_has_colour())));
            }
            if extended.is_empty() && diagnostics.iter().any(|it| schemas::lacks_extended(it)) {
                output::note("--schema gives the schema that a rule file extends");
            }
            output::print_styled(|out| summary(out, analysis.schemas(), &diagnostics, arguments.strict))?;
        }
        Format::Json => {
            let schemas: Vec<Value> = analysis.schemas().iter().map(schema_json).collect();
            let diagnostics: Vec<Value> = diagnostics.iter().map(|it| diagnostic_json(it, arguments.strict)).collect();
            output::print_json(&json!({"schemas": schemas, "diagnostics": diagnostics}))?;
        }
        Format::Sarif => output::print_json(&sarif_log(&diagnostics, arguments.strict))?,
    }
    Ok(Status::errors_if(analysis.has_errors() || (arguments.strict && !diagnostics.is_empty())))
}

/// The built-in and added schemas that rule files extend, and that are not among the files.
fn extended_at_hand(analysis: &Analysis) -> Vec<PathBuf> {
    let lacking = analysis.diagnostics().iter().filter(|it| schemas::lacks_extended(it));
    let words: BTreeSet<String> = lacking.flat_map(|it| it.message.split([' ', ','])).map(str::to_uppercase).collect();
    if words.is_empty() {
        return Vec::new();
    }
    let names = catalog::entries().iter().map(|entry| &entry.name);
    names.filter(|name| words.contains(&name.to_uppercase())).map(PathBuf::from).collect()
}

fn schema_json(schema: &Schema) -> Value {
    let counts = schema.summary();
    json!({"name": schema.name(), "version": schema.version(), "entities": counts.entities, "types": counts.types,
        "functions": counts.functions, "where_rules": counts.where_rules, "unique_rules": counts.unique_rules,
        "global_rules": counts.global_rules})
}

fn severity(diagnostic: &Diagnostic, is_strict: bool) -> &'static str {
    if is_strict { Severity::Error } else { diagnostic.severity }.as_str()
}

fn diagnostic_json(diagnostic: &Diagnostic, is_strict: bool) -> Value {
    let place =
        |it: &RelatedPlace| json!({"file": it.file, "line": it.line, "column": it.column, "message": it.message});
    json!({
        "severity": severity(diagnostic, is_strict),
        "code": diagnostic.code,
        "file": diagnostic.file,
        "line": diagnostic.line,
        "column": diagnostic.column,
        "message": diagnostic.message,
        "related": diagnostic.related.iter().map(place).collect::<Vec<_>>(),
    })
}

fn sarif_log(diagnostics: &[&Diagnostic], is_strict: bool) -> Value {
    let total = diagnostics.len();
    let mut diagnostics = diagnostics.to_vec();
    if total > sarif::MOST_RESULTS {
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity != Severity::Error);
        diagnostics.truncate(sarif::MOST_RESULTS);
    }
    let shortfall = sarif::shortfall(diagnostics.len(), total).inspect(|shortfall| output::warning(shortfall));
    let notifications: Vec<Value> = shortfall.iter().map(|text| sarif::notification("warning", text)).collect();
    let codes: BTreeSet<&str> = diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    let rules: Vec<Value> = codes.iter().map(|code| sarif_rule(code)).collect();
    let result = |diagnostic: &Diagnostic| {
        let related = |(id, it): (usize, &RelatedPlace)| {
            let place = sarif::place(&it.file, it.line, it.column);
            json!({"id": id, "physicalLocation": place, "message": sarif::message(&it.message)})
        };
        json!({
            "ruleId": diagnostic.code,
            "ruleIndex": codes.range(..diagnostic.code).count(),
            "level": severity(diagnostic, is_strict),
            "message": sarif::message(&diagnostic.message),
            "locations": [{"physicalLocation": sarif::place(&diagnostic.file, diagnostic.line, diagnostic.column)}],
            "relatedLocations": diagnostic.related.iter().enumerate().map(related).collect::<Vec<_>>(),
        })
    };
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": sarif::tool(&rules),
            "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notifications}],
            "columnKind": "unicodeCodePoints",
            "results": diagnostics.into_iter().map(result).collect::<Vec<_>>(),
        }],
    })
}

fn sarif_rule(code: &str) -> Value {
    let summary = format!("The EXPRESS check {code}");
    sarif::rule(code, &summary, &summary, &format!("Correct the schema. `--allow {code}` silences a warning."))
}

fn summary(out: &mut dyn Write, schemas: &[Schema], diagnostics: &[&Diagnostic], is_strict: bool) -> io::Result<()> {
    for schema in schemas {
        let counts = schema.summary();
        let parts = [
            count(counts.entities, "entity"),
            count(counts.types, "type"),
            count(counts.functions, "function"),
            count(counts.where_rules, "WHERE rule"),
            count(counts.unique_rules, "UNIQUE rule"),
            count(counts.global_rules, "global rule"),
        ];
        writeln!(out, "{BOLD}{}{BOLD:#}: {}", schema.name(), parts.join(", "))?;
    }
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
    let warnings = diagnostics.len() - errors;
    let strictly = if is_strict && warnings > 0 { ", which --strict makes errors" } else { "" };
    writeln!(out, "{}, {}{strictly}", count(errors, "error"), count(warnings, "warning"))
}
