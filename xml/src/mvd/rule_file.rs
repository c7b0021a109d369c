//! Compiled views, and what their rules say about a model.

use std::collections::{HashMap, HashSet};

use doorstep_runtime::{Finding, FindingKind, Model, NotEvaluated, Report, Tally, Validation, parallel};

use super::holdings::{self, Probe};
use super::levels::Level;
use super::problem::{Compiled, Warning};

const FINDINGS_PER_JOB: usize = 1024;

/// The EXPRESS for some views and one schema, and which concept each of its rules stands for.
pub struct RuleFile {
    pub(super) express: String,
    pub(super) rule_set: String,
    pub(super) concepts: Vec<Concept>,
    pub(super) warnings: Vec<Warning>,
}

/// A concept of a view, in its concept root.
pub struct Concept {
    pub(super) root: String,
    pub(super) name: String,
    pub(super) finding_name: String,
    pub(super) entity: String,
    pub(super) level: Level,
    pub(super) check: Compiled<Check>,
}

pub(super) struct Check {
    /// The clause that fails on an instance which goes against the requirement, or which does not meet the concept.
    pub rule: String,
    /// The clause that fails on the instances that the concept applies to, unless it applies to all.
    pub scope: Option<String>,
    pub wanted: String,
    pub probes: Vec<Probe>,
}

/// The instances that a concept applies to, by their numbers. One on which it was not evaluated is in neither list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdicts {
    /// Those that meet the concept, whatever its level.
    pub met: Vec<u64>,
    /// Those that do not.
    pub not_met: Vec<u64>,
}

impl Concept {
    /// The name of its concept root.
    pub fn root(&self) -> &str {
        &self.root
    }

    /// Its own name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `Root.Concept`, which names its findings.
    pub fn finding_name(&self) -> &str {
        &self.finding_name
    }

    /// What the chosen exchange asks.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The name of the clause that checks it, or why there is none.
    pub fn rule(&self) -> Result<&str, &Warning> {
        self.check.as_ref().map(|check| &check.rule[..])
    }

    fn verdicts(&self, check: &Check, tallies: &mut HashMap<&str, Tally>) -> Verdicts {
        let Some(Tally { mut passed, failed, .. }) = tallies.remove(&check.rule[..]) else {
            return Verdicts::default();
        };
        if let Some(scope) = &check.scope {
            let applicable: HashSet<u64> =
                tallies.remove(&scope[..]).into_iter().flat_map(|tally| tally.failed).collect();
            passed.retain(|number| applicable.contains(number));
        }
        if self.level.is_against() {
            Verdicts { met: failed, not_met: passed }
        } else {
            Verdicts { met: passed, not_met: failed }
        }
    }

    /// The instances that go against the requirement.
    fn offenders<'v>(&self, verdicts: &'v Verdicts) -> &'v [u64] {
        match self.level.severity() {
            None => &[],
            Some(_) if self.level.is_against() => &verdicts.met,
            Some(_) => &verdicts.not_met,
        }
    }

    fn finding<B>(&self, model: &Model<B>, number: u64) -> Option<Finding> {
        let check = self.check.as_ref().ok()?;
        let instance = model.instance(number)?;
        let is_met = self.level.is_against();
        let verb = if is_met { "should not have" } else { "should have" };
        let has = holdings::describe(model, instance, &check.probes, is_met);
        let message =
            [&format!("#{number} "), instance.entity_name(), " ", verb, " ", &check.wanted, ", but has ", &has];
        let mut finding =
            Finding::error(FindingKind::Concept, self.level.code()?, self.finding_name.clone(), message.concat());
        finding.severity = self.level.severity()?;
        finding.instance = Some(number);
        finding.line = instance.line();
        Some(finding)
    }

    fn not_evaluated<B>(&self, warning: &Warning, model: &Model<B>) -> NotEvaluated {
        let mut instances = model.instances_of(&self.entity).into_iter().flatten();
        let first = instances.next().map(|instance| instance.number());
        // Without instances, it counts as one check, as a global rule does.
        let mut entry =
            NotEvaluated::new(self.finding_name.clone().into(), warning.cause.reason(), 1 + instances.count(), first);
        entry.code = warning.cause.code();
        entry
    }
}

impl RuleFile {
    /// The text of the rule file.
    pub fn express(&self) -> &str {
        &self.express
    }

    /// The name of the optional set that holds what is only reported.
    pub fn rule_set(&self) -> &str {
        &self.rule_set
    }

    /// The slips in the views, by file and line.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Every concept, in the order of the views.
    pub fn concepts(&self) -> &[Concept] {
        &self.concepts
    }

    /// The name of each clause.
    fn rules(&self) -> impl Iterator<Item = (&str, &Concept)> {
        self.concepts.iter().flat_map(|concept| {
            let names = concept.check.iter().flat_map(|check| check.scope.iter().chain([&check.rule]));
            names.map(move |name| (&name[..], concept))
        })
    }

    /// Has a validation run every concept and keep its verdicts, for [`judge`](Self::judge).
    pub fn tally(&self, validation: Validation) -> Validation {
        self.rules().fold(validation, |validation, (rule, _)| validation.tally(rule))
    }

    /// Turns the tallies of a report into findings of the kind `concept`, and lists the concepts that have no rule as
    /// not evaluated. Returns the verdicts for each of [`concepts`](Self::concepts).
    ///
    /// The model's schema has these rules in it, and the report is from a validation that [`tally`](Self::tally) gave.
    /// With 0 `threads` there is one for each core.
    pub fn judge<B: Sync>(&self, model: &Model<B>, report: &mut Report, threads: usize) -> Vec<Verdicts> {
        let names: HashMap<&str, &str> =
            self.rules().map(|(rule, concept)| (rule, &concept.finding_name[..])).collect();
        // What stops the clause for a concept's scope mostly stops its own too.
        let mut seen = HashSet::new();
        report.not_evaluated.retain_mut(|entry| {
            let Some(&name) = names.get(&*entry.name) else { return true };
            entry.name = name.to_owned().into();
            seen.insert((name, entry.code, entry.first_instance, entry.instances))
        });
        let mut tallies = HashMap::<&str, Tally>::new();
        for tally in report.tallies.extract_if(.., |tally| names.contains_key(tally.name)) {
            // Each section with a schema of its own has a tally.
            if let Some(first) = tallies.get_mut(tally.name) {
                first.passed.extend(tally.passed);
                first.failed.extend(tally.failed);
            } else {
                tallies.insert(tally.name, tally);
            }
        }

        let mut all = Vec::new();
        let mut offences = Vec::new();
        for concept in &self.concepts {
            let mut verdicts = Verdicts::default();
            match &concept.check {
                Ok(check) => {
                    verdicts = concept.verdicts(check, &mut tallies);
                    offences.extend(concept.offenders(&verdicts).iter().map(|&number| (concept, number)));
                }
                Err(warning) => report.not_evaluated.push(concept.not_evaluated(warning, model)),
            }
            all.push(verdicts);
        }
        let word = |some: &[(&Concept, u64)]| -> Vec<Finding> {
            some.iter().filter_map(|(concept, number)| concept.finding(model, *number)).collect()
        };
        let worded = parallel::map(parallel::thread_count(threads), offences.chunks(FINDINGS_PER_JOB), word);
        report.findings.reserve(offences.len());
        report.findings.extend(worded.into_iter().flatten());
        all
    }
}
