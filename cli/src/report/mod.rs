//! Validates models and reports on them, in every format.

mod concepts;
pub mod defects;
mod junit;
mod names;
mod sarif;
mod text;
mod timings;
mod verdict;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use doorstep::{Finding, NotEvaluated, Schema, Severity, Validation};
use serde::Serialize;

use crate::failure::{Failure, Outcome, Status};
use crate::models::{ModelReader, ReadOptions};
use crate::output;
use crate::schemas::advice;
use crate::schemas::rules::{FurtherRules, has_set};
use concepts::ConceptReport;
use defects::DefectLists;
use timings::Timing;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Junit,
}

#[derive(Default, PartialEq, clap::Args)]
pub struct ReportOptions {
    /// Exit 1 on warnings too
    #[arg(long)]
    strict: bool,
    /// Do not report or fail on this rule, attribute or code, or on any `schema-defect`; the summary still counts it
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    allow: Vec<String>,
    /// Do not run this check, named as for --allow; the report still counts it
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,
    /// Exit 1 if a check was not evaluated, unless --skip names it
    #[arg(long)]
    fail_on_unevaluated: bool,
    /// A file of further known defects of schemas
    #[arg(long, value_name = "FILE")]
    defects: Vec<PathBuf>,
    /// List the time by rule on standard error
    #[arg(long)]
    timings: bool,
    /// In text, list every finding, every concept, every check that was not evaluated and every timing
    #[arg(long)]
    all: bool,
}

/// The result for one model. Its fields are those of the JSON.
#[derive(Default, Serialize)]
struct FileReport {
    path: String,
    schema: Option<&'static str>,
    /// Whether the schema covers only part of its release.
    partial: bool,
    verdict: Option<String>,
    /// How to check what a partial schema left out.
    advice: Option<String>,
    instances: usize,
    outside_schema: usize,
    findings: Vec<Finding>,
    schema_defects: Vec<SchemaDefect>,
    not_evaluated: Vec<NotEvaluated>,
    allowed: Vec<Allowed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    concepts: Option<Vec<ConceptReport>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timings: Option<Vec<Timing>>,
    /// Why the model could not be read at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip)]
    read_with: Option<&'static Schema>,
}

#[derive(Serialize)]
struct Allowed {
    name: String,
    findings: usize,
}

/// How many findings of one rule a known defect causes.
#[derive(Serialize)]
struct SchemaDefect {
    name: String,
    findings: usize,
    schema_defect: String,
}

/// The findings of one rule with one cause.
struct Group<'r>(Vec<&'r Finding>);

/// What to check, and how to judge it.
pub struct Job<'a> {
    pub read: &'a ReadOptions,
    pub validation: Validation,
    pub options: &'a ReportOptions,
    /// Each model's schema must have the sets that these ask for.
    pub rules: FurtherRules,
    /// The schema's own checks run, so instances outside it are a gap.
    pub is_whole_schema: bool,
}

impl Job<'_> {
    /// A model that cannot be read does not keep the others from being checked.
    pub fn run(&self, paths: &[PathBuf], format: Format) -> Outcome {
        let reader = self.read.reader(&self.rules)?;
        let defects = DefectLists::read(&self.options.defects)?;
        let check = |path: &PathBuf| {
            let report = self.check(&reader, &defects, path).inspect_err(|failure| output::error(failure));
            let report = report
                .unwrap_or_else(|failure| FileReport { error: Some(failure.to_string()), ..FileReport::default() });
            FileReport { path: path.display().to_string(), ..report }
        };
        let files: Vec<FileReport> = paths.iter().map(check).collect();
        concepts::show_warnings(&self.rules, &files, self.options.all);
        match format {
            Format::Text => output::print_styled(|out| text::write(out, &files, self.options.all))?,
            Format::Json => output::print_json(&HashMap::from([("files", &files)]))?,
            Format::Sarif => output::print(|out| sarif::write(out, &files))?,
            Format::Junit => output::print(|out| junit::write(out, &files, self.options))?,
        }
        for file in &files {
            timings::show(file, self.options.all);
        }
        names::warn_of_idle(self.options, &files);
        Ok(files.iter().map(|file| self.status(file)).max().unwrap_or(Status::Fine))
    }

    fn status(&self, file: &FileReport) -> Status {
        if file.error.is_some() {
            return Status::Failed;
        }
        let has_errors = file.findings.iter().any(|finding| self.options.strict || finding.severity == Severity::Error);
        let has_unevaluated = !file.not_evaluated.iter().all(is_skipped);
        Status::errors_if(has_errors || (self.options.fail_on_unevaluated && has_unevaluated))
    }

    fn validation(&self) -> Validation {
        let validation = self.options.skip.iter().fold(self.validation.clone(), Validation::skip);
        if self.options.timings { validation.timed() } else { validation }
    }

    fn check(&self, reader: &ModelReader, defects: &DefectLists, path: &Path) -> Result<FileReport, Failure> {
        let model = reader.read(path)?;
        let schema = model.schema();
        self.rules.show_remarks(schema);
        if let Some(set) = self.rules.sets.iter().find(|set| !has_set(schema, set)) {
            return Err(format!("{}: {} has no rule set {set:?}", path.display(), schema.name()).into());
        }
        let views = self.rules.views_in(schema);
        let validation = views
            .iter()
            .fold(self.validation(), |validation, views| concepts::prepare(views, validation, self.options));
        let mut report = self.read.validate(&model, validation);
        defects.label(reader, &model, &mut report);
        let concepts = views.map(|views| concepts::judge(&views, &model, &mut report, self));
        let mut allowed = Vec::new();
        for name in &self.options.allow {
            let before = report.findings.len();
            report.findings.retain(|finding| !names::allows(name, finding));
            allowed.push(Allowed { name: name.clone(), findings: before - report.findings.len() });
        }
        let has_gap = schema.is_partial() && self.is_whole_schema && report.outside_schema > 0;
        let file = FileReport {
            schema: Some(schema.name()),
            read_with: Some(schema),
            partial: schema.is_partial(),
            advice: has_gap.then(|| format!("To check the rest, {}", advice::complete(schema, "--schema"))),
            instances: report.instances,
            outside_schema: report.outside_schema,
            findings: report.findings,
            not_evaluated: report.not_evaluated,
            allowed,
            concepts,
            timings: self.options.timings.then(|| report.timings.into_iter().map(Timing::from).collect()),
            ..FileReport::default()
        };
        let schema_defects = file.groups().iter().filter_map(Group::schema_defect).collect();
        Ok(FileReport { verdict: Some(verdict::of(&file)), schema_defects, ..file })
    }
}

fn is_skipped(entry: &NotEvaluated) -> bool {
    entry.code == "skipped"
}

/// The reason, with the function at fault.
fn why_unevaluated(entry: &NotEvaluated) -> String {
    let function = entry.function.map(|function| format!(", in {function}")).unwrap_or_default();
    format!("{}{function}", entry.reason)
}

impl FileReport {
    /// The verdict with its schema, and on further lines any advice. Nothing for a file that was not read.
    fn conclusion(&self) -> Option<String> {
        let advice = self.advice.as_ref().map(|advice| format!("\n{advice}")).unwrap_or_default();
        let instances = output::count(self.instances, "instance");
        Some(format!("{instances} as {}: {}{advice}", self.schema?, self.verdict.as_ref()?))
    }

    fn concepts(&self) -> &[ConceptReport] {
        self.concepts.as_deref().unwrap_or_default()
    }

    /// Errors before warnings, the file's own faults first, and then the most frequent.
    /// What known defects of the schema cause comes last.
    fn groups(&self) -> Vec<Group<'_>> {
        let mut groups = Vec::<Group>::new();
        let mut positions = HashMap::new();
        for run in self.findings.chunk_by(|one, next| Group::key(one) == Group::key(next)) {
            let position = *positions.entry(Group::key(&run[0])).or_insert_with(|| {
                groups.push(Group(Vec::new()));
                groups.len() - 1
            });
            groups[position].0.extend(run);
        }
        let is_about_data = |finding: &Finding| finding.kind > doorstep::FindingKind::Entity;
        groups.sort_by_key(|group| {
            let first = group.first();
            (first.schema_defect.is_some(), first.severity, is_about_data(first), std::cmp::Reverse(group.0.len()))
        });
        groups
    }
}

impl Group<'_> {
    fn key(finding: &Finding) -> (&str, &str, Option<&str>) {
        (&finding.name, finding.code, finding.schema_defect.as_deref())
    }

    fn first(&self) -> &Finding {
        self.0[0]
    }

    fn schema_defect(&self) -> Option<SchemaDefect> {
        let first = self.first();
        let schema_defect = first.schema_defect.as_deref()?.into();
        Some(SchemaDefect { name: first.name.to_string(), findings: self.0.len(), schema_defect })
    }
}
