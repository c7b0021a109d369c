//! Validation. Instances are checked in blocks whose size depends on the model alone, so the report does not depend on the threads.

mod combination;
mod edits;
mod global;
mod plan;
mod redeclared;
mod rules;
mod sections;
mod sink;
mod skips;
mod structure;
mod tallies;
mod text;
mod unique;
mod usual;

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex};

pub(crate) use edits::{check_lone_value, check_new_instance, check_slot};
pub(crate) use rules::outcome;

use crate::eval::{Cx, Scratch};
use crate::parallel;
use crate::report::Report;
use crate::schema::ids::{AttributeId, RuleId};
use crate::schema::tables::RuleDef;
use crate::store::Store;
use plan::Plan;
use sink::{Sink, Subject};
use skips::SkippedRules;
use tallies::Tallies;
use text::TextCheck;

const SMALLEST_BLOCK: usize = 2048;
/// Each block computes anew what its instances share, so their number is limited.
const MOST_BLOCKS: usize = 64;

type Progress = dyn Fn(usize, usize) + Send + Sync;

/// Options for [`Model::validate_with`](crate::Model::validate_with).
#[derive(Clone, Default)]
#[must_use]
pub struct Validation {
    threads: usize,
    rule_sets: Vec<String>,
    rule_sets_only: bool,
    skipped: Vec<String>,
    tallied: HashSet<String>,
    is_timed: bool,
    text_checks: Vec<TextCheck>,
    progress: Option<Arc<Progress>>,
}

impl Validation {
    /// Every check of the schema, on one thread per core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Also runs the rules of this set, one of [`Schema::rule_sets`](crate::Schema::rule_sets).
    /// A set that the schema lacks is listed as not evaluated.
    pub fn rule_set(mut self, name: impl Into<String>) -> Self {
        self.rule_sets.push(name.into());
        self
    }

    /// Runs the chosen rule sets and none of the schema's own checks. What reading found is still reported.
    pub fn rule_sets_only(self) -> Self {
        Self { rule_sets_only: true, ..self }
    }

    /// Leaves a check out, and lists it as not evaluated with the code `skipped`.
    ///
    /// The name is that of a finding or of a global rule, or a finding's code, in any letter case.
    pub fn skip(mut self, name: impl Into<String>) -> Self {
        self.skipped.push(name.into());
        self
    }

    /// Lists in [`Report::tallies`] which instances pass and fail a rule, in place of its findings.
    ///
    /// The rule is an entity's WHERE rule, or a clause of a global rule that is reported by instance. It is named as in
    /// [`Schema::rule_names`](crate::Schema::rule_names), and runs whatever its rule set.
    pub fn tally(mut self, rule: impl Into<String>) -> Self {
        self.tallied.insert(rule.into());
        self
    }

    /// Also checks the form of a string attribute, if the schema has it. What `fault` finds is a warning with this code.
    ///
    /// `fault` gives the end of a sentence that starts with the attribute and its value, such as `"has a space"`.
    pub fn check_text(
        mut self,
        entity: &'static str,
        attribute: &'static str,
        code: &'static str,
        fault: fn(&str) -> Option<&'static str>,
    ) -> Self {
        self.text_checks.push(TextCheck { entity, attribute, code, fault });
        self
    }

    /// Fills in [`Report::timings`]. Reading the clock makes validation slower.
    pub fn timed(self) -> Self {
        Self { is_timed: true, ..self }
    }

    /// Calls `report` now and then, from any thread, with the work done and its total, which is the number of
    /// instances. Global rules have a share of it.
    pub fn on_progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    fn includes(&self, rule: &RuleDef) -> bool {
        let is_chosen = |set| self.rule_sets.iter().any(|chosen| chosen.eq_ignore_ascii_case(set));
        rule.set.map_or(!self.rule_sets_only, is_chosen) || self.tallied.contains(rule.name)
    }
}

impl fmt::Debug for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validation")
            .field("threads", &self.threads)
            .field("rule_sets", &self.rule_sets)
            .finish_non_exhaustive()
    }
}

/// Checks one instance, or one value on its own.
struct Checker<'c, 'a> {
    cx: &'c Cx<'a>,
    sink: &'c mut Sink,
    instance: Option<u32>,
    /// The attribute being checked, and how many findings there were before it.
    attribute: Option<AttributeId>,
    findings_before: usize,
}

enum Job {
    Instances(Range<usize>),
    /// The rule that holds a global rule's body.
    Global(RuleId),
    Text(TextCheck),
}

pub(crate) fn validate(store: &Store, options: &Validation) -> Report {
    let mut report = validate_own_sections(store, options);
    sections::check_others(store, options, &mut report);
    skips::withhold_findings(&options.skipped, &mut report);
    report
}

fn validate_own_sections(store: &Store, options: &Validation) -> Report {
    let threads = parallel::thread_count(options.threads);
    let plans: Vec<Plan> = store.shapes.iter().map(|shape| Plan::new(store, shape, options)).collect();
    let skipped_rules = SkippedRules::new(store.index.tables.rules, &options.skipped);
    let tallies = Tallies::new(store.index.tables.rules, &options.tallied);
    let texts = options.text_checks.iter().copied().map(Job::Text);
    let globals: Vec<Job> = global::bodies(store, options).map(Job::Global).chain(texts).collect();
    let global_count = globals.len();
    // Global rules go first because one of them may take as long as many blocks.
    let jobs: Vec<Job> = globals.into_iter().chain(blocks(store.rows.len()).map(Job::Instances)).collect();
    let progress = Mutex::new(0);
    let job_count = jobs.len();
    let idle: Mutex<Vec<Scratch>> = Mutex::default();
    let mut sinks = parallel::map_on_workers(threads, jobs.into_iter(), |job| {
        let mut scratch = parallel::lock(&idle).pop().unwrap_or_default();
        scratch.start_job();
        let mut sink = Sink::new(options.is_timed, skipped_rules.clone(), tallies.clone());
        match job {
            Job::Global(rule) => global::check(store, &mut scratch, rule, &mut sink),
            Job::Text(check) => sink = text::check(store, check),
            Job::Instances(block) => check_block(store, &mut scratch, &plans, block, &mut sink),
        }
        parallel::lock(&idle).push(scratch);
        if let Some(report) = &options.progress {
            let mut done = parallel::lock(&progress);
            *done += 1;
            report(store.rows.len() * *done / job_count, store.rows.len());
        }
        sink
    });
    drop(idle);
    let globals: Vec<Sink> = sinks.drain(..global_count).collect();
    let mut all = Sink { findings: store.findings.clone(), skipped_rules, tallies, ..Sink::default() };
    all.findings.reserve(sinks.iter().map(|sink| sink.findings.len()).sum());
    for sink in sinks {
        all.absorb(sink);
    }
    unique::check(store, &mut all);
    for sink in globals {
        all.absorb(sink);
    }
    global::note_unseen(store, options, &mut all);
    all.into_report(store, store.len())
}

/// Every check that concerns one instance alone.
pub(crate) fn validate_instance(store: &Store, instance: u32) -> Report {
    let mut sink = Sink::default();
    let plan = Plan::new(store, store.shape(instance), &Validation::new());
    Checker::new(&Scratch::default().context(store), &mut sink, Some(instance)).check(instance, &plan);
    sink.into_report(store, 1)
}

fn blocks(instances: usize) -> impl Iterator<Item = Range<usize>> {
    let size = instances.div_ceil(MOST_BLOCKS).max(SMALLEST_BLOCK);
    (0..instances).step_by(size).map(move |first| first..instances.min(first + size))
}

fn check_block(store: &Store, scratch: &mut Scratch, plans: &[Plan], mut block: Range<usize>, sink: &mut Sink) {
    while !block.is_empty() {
        let cx = scratch.context(store);
        for instance in block.by_ref() {
            let plan = &plans[store.rows[instance].shape as usize];
            let instance = instance as u32;
            Checker::new(&cx, sink, Some(instance)).check(instance, plan);
            if cx.is_stale() {
                break;
            }
        }
    }
}

impl<'c, 'a> Checker<'c, 'a> {
    fn new(cx: &'c Cx<'a>, sink: &'c mut Sink, instance: Option<u32>) -> Self {
        Self { cx, sink, instance, attribute: None, findings_before: 0 }
    }

    #[inline]
    fn check(&mut self, instance: u32, plan: &Plan) {
        self.sink.outside += usize::from(plan.is_outside);
        if plan.checks_structure {
            self.structure(instance, plan);
            for &(inverse, needed) in &plan.inverses {
                if !needed.is_some_and(|needed| self.cx.store.is_surely_unused(instance, needed)) {
                    self.inverse(instance, inverse);
                }
            }
        }
        if plan.rules.is_empty() {
            return;
        }
        let is_matched = self.cx.store.matched(instance).is_some();
        let obstacle = if is_matched { None } else { self.cx.run(|| self.cx.matched(instance)).err() };
        for &rule in &plan.rules {
            if self.sink.leaves_out(rule, self.instance) {
                continue;
            }
            match obstacle {
                None => self.rule(instance, rule),
                Some(reason) => self.sink.skip(Subject::Rule(rule), reason, self.instance),
            }
        }
    }
}
