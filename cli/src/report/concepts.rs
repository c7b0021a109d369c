//! The concepts of `--mvd` views in a report.

use std::io::{Result, Write};

use doorstep::{AnyModel, Report, Validation};
use doorstep_xml::mvd::{Concept, Level, RuleFile};
use serde::Serialize;

use super::{FileReport, Job, ReportOptions};
use crate::escape::terminal;
use crate::output::{self, BOLD, DIM, count, grouped};
use crate::schemas::rules::FurtherRules;

const SHOWN_CONCEPTS: usize = 30;
const SHOWN_INSTANCES: usize = 3;
const SHOWN_WARNINGS: usize = 20;

/// Its fields are those of the JSON.
#[derive(Serialize)]
pub(super) struct ConceptReport {
    root: String,
    concept: String,
    requirement: &'static str,
    met: Vec<u64>,
    not_met: Vec<u64>,
    /// The slip in the view for which it has no rule.
    not_evaluated: Option<String>,
    #[serde(skip)]
    pub finding_name: String,
}

fn is_skipped(concept: &Concept, options: &ReportOptions) -> bool {
    let names = || concept.level().code().into_iter().chain([concept.finding_name()]);
    options.skip.iter().any(|skipped| names().any(|name| name.eq_ignore_ascii_case(skipped)))
}

pub(super) fn prepare(views: &RuleFile, validation: Validation, options: &ReportOptions) -> Validation {
    let skipped = views.concepts().iter().filter(|concept| is_skipped(concept, options));
    skipped.filter_map(|concept| concept.rule().ok()).fold(views.tally(validation), Validation::skip)
}

pub(super) fn judge(views: &RuleFile, model: &AnyModel, report: &mut Report, job: &Job<'_>) -> Vec<ConceptReport> {
    let verdicts = views.judge(model, report, job.read.threads());
    // A concept that has no rule can be skipped too, so that it does not fail `--fail-on-unevaluated`.
    for concept in views.concepts().iter().filter(|concept| concept.rule().is_err() && is_skipped(concept, job.options))
    {
        for entry in report.not_evaluated.iter_mut().filter(|entry| entry.name == concept.finding_name()) {
            entry.code = "skipped";
        }
    }
    let reports = views.concepts().iter().zip(verdicts).map(|(concept, verdicts)| ConceptReport {
        root: concept.root().into(),
        concept: concept.name().into(),
        requirement: concept.level().as_str(),
        met: verdicts.met,
        not_met: verdicts.not_met,
        not_evaluated: concept.rule().err().map(ToString::to_string),
        finding_name: concept.finding_name().into(),
    });
    reports.collect()
}

/// The slips in the views, on standard error and once for each schema.
pub(super) fn show_warnings(rules: &FurtherRules, files: &[FileReport], shows_all: bool) {
    let mut seen = Vec::new();
    for schema in files.iter().filter_map(|file| file.read_with) {
        let Some(views) = rules.views_in(schema).filter(|_| !seen.contains(&schema)) else { continue };
        seen.push(schema);
        let warnings = views.warnings();
        let shown = if shows_all { warnings.len() } else { SHOWN_WARNINGS };
        for warning in warnings.iter().take(shown) {
            output::warning(warning);
        }
        if warnings.len() > shown {
            output::note(format!("--all lists {} about the views", count(warnings.len() - shown, "more warning")));
        }
    }
}

impl ConceptReport {
    pub fn applies(&self) -> bool {
        !(self.met.is_empty() && self.not_met.is_empty())
    }

    fn is_required(&self) -> bool {
        self.requirement != Level::NotRelevant.as_str()
    }

    /// Such as `mandatory, 5 met, 1 not met`.
    pub fn summary(&self) -> String {
        let level = if self.is_required() { self.requirement } else { "not required" };
        format!("{level}, {} met, {} not met", grouped(self.met.len()), grouped(self.not_met.len()))
    }

    /// Such as `met: #1 #2 …; not met: #7`.
    pub fn instances(&self, most: usize) -> String {
        let list = |(verdict, numbers): (&str, &Vec<u64>)| {
            let shown: String = numbers.iter().take(most).map(|number| format!(" #{number}")).collect();
            (!numbers.is_empty()).then(|| format!("{verdict}:{shown}{}", if numbers.len() > most { " …" } else { "" }))
        };
        let lists: Vec<String> =
            [("met", &self.met), ("not met", &self.not_met)].into_iter().filter_map(list).collect();
        lists.join("; ")
    }
}

/// A line for each concept that applies to an instance, the required ones first.
pub(super) fn write_text(out: &mut dyn Write, concepts: &[ConceptReport], shows_all: bool) -> Result<()> {
    if concepts.is_empty() {
        return Ok(());
    }
    let mut applying: Vec<&ConceptReport> = concepts.iter().filter(|concept| concept.applies()).collect();
    applying.sort_by_key(|concept| !concept.is_required());
    let total = count(concepts.len(), "concept");
    writeln!(out, "{BOLD}{total}{BOLD:#}, {} with verdicts on this model", grouped(applying.len()))?;
    let shown = if shows_all { applying.len() } else { SHOWN_CONCEPTS };
    for concept in applying.iter().take(shown) {
        let instances = concept.instances(if shows_all { usize::MAX } else { SHOWN_INSTANCES });
        writeln!(out, "  {}: {} {DIM}({instances}){DIM:#}", terminal(&concept.finding_name), concept.summary())?;
    }
    if applying.len() > shown {
        writeln!(out, "  … and {} more; --all lists every one", grouped(applying.len() - shown))?;
    }
    writeln!(out)
}
