//! Collects the results of a block of checks.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::skips::SkippedRules;
use super::tallies::Tallies;
use crate::reason;
use crate::report::{Finding, NotEvaluated, Report, Timing};
use crate::schema::ids::{AttributeId, RuleId};
use crate::store::Store;

/// What was not evaluated.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Rule(RuleId),
    Attribute(AttributeId),
    RuleSet(String),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cause {
    reason: &'static str,
    function: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub(super) struct Skipped {
    count: usize,
    first: Option<u32>,
    last: Option<u32>,
}

/// The hash of an instance's values for a UNIQUE rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub rule: RuleId,
    pub hash: u64,
    pub instance: u32,
}

#[derive(Default)]
pub(super) struct Sink {
    pub findings: Vec<Finding>,
    pub skipped: HashMap<(Subject, Cause), Skipped>,
    pub keys: Vec<Key>,
    pub outside: usize,
    pub skipped_rules: SkippedRules,
    pub tallies: Tallies,
    /// Present if rules are timed: how often each ran, and for how long.
    pub timings: Option<HashMap<RuleId, (usize, Duration)>>,
}

impl Sink {
    pub fn new(is_timed: bool, skipped_rules: SkippedRules, tallies: Tallies) -> Self {
        Self { timings: is_timed.then(HashMap::default), skipped_rules, tallies, ..Self::default() }
    }

    #[inline]
    pub fn start_timer(&self) -> Option<Instant> {
        self.timings.is_some().then(Instant::now)
    }

    #[inline]
    pub fn stop_timer(&mut self, rule: RuleId, start: Option<Instant>) {
        if let Some(start) = start {
            self.add_time(rule, 1, start.elapsed());
        }
    }

    fn add_time(&mut self, rule: RuleId, runs: usize, time: Duration) {
        let total = self.timings.get_or_insert_default().entry(rule).or_default();
        total.0 += runs;
        total.1 += time;
    }

    /// Whether the rule is not to run, which is then counted.
    #[inline]
    pub fn leaves_out(&mut self, rule: RuleId, instance: Option<u32>) -> bool {
        let is_skipped = self.skipped_rules.has(rule);
        if is_skipped {
            self.skip(Subject::Rule(rule), reason::SKIPPED, instance);
        }
        is_skipped
    }

    pub fn skip(&mut self, subject: Subject, reason: &'static str, instance: Option<u32>) {
        self.skip_in(None, subject, reason, instance);
    }

    /// Counts an instance once, however many of its values the check was meant for.
    pub fn skip_in(
        &mut self,
        function: Option<&'static str>,
        subject: Subject,
        reason: &'static str,
        instance: Option<u32>,
    ) {
        let first = Skipped { count: 1, first: instance, last: instance };
        let skipped = self.skipped.entry((subject, Cause { reason, function })).or_insert(first);
        skipped.count += usize::from(std::mem::replace(&mut skipped.last, instance) != instance);
    }

    /// `later` is about later instances.
    pub fn absorb(&mut self, mut later: Sink) {
        self.findings.append(&mut later.findings);
        self.keys.append(&mut later.keys);
        self.tallies.absorb(later.tallies);
        self.outside += later.outside;
        for (rule, (runs, time)) in later.timings.into_iter().flatten() {
            self.add_time(rule, runs, time);
        }
        for (key, skipped) in later.skipped {
            self.skipped.entry(key).and_modify(|known| known.count += skipped.count).or_insert(skipped);
        }
    }

    pub fn into_report(self, store: &Store, instances: usize) -> Report {
        let name = |subject| match subject {
            Subject::Rule(rule) => Cow::from(store.index.tables.rules[usize::from(rule)].name),
            Subject::Attribute(attribute) => store.index.attribute_path(attribute).into(),
            Subject::RuleSet(set) => set.into(),
        };
        let mut sorted: BTreeMap<_, (usize, Option<u32>)> = BTreeMap::new();
        for ((subject, cause), skipped) in self.skipped {
            let (count, first) = sorted.entry((name(subject), cause)).or_insert((0, skipped.first));
            *count += skipped.count;
            *first = skipped.first.min(*first);
        }
        let entry = |((name, cause), (instances, first)): ((_, Cause), (usize, Option<u32>))| NotEvaluated {
            name,
            code: reason::code(cause.reason),
            reason: cause.reason,
            function: cause.function,
            instances,
            first_instance: first.map(|instance| store.row(instance).number),
        };
        let not_evaluated = sorted.into_iter().map(entry).collect();
        let timing =
            |(rule, (runs, time))| Timing { name: store.index.tables.rules[usize::from(rule)].name, runs, time };
        let mut timings: Vec<Timing> = self.timings.into_iter().flatten().map(timing).collect();
        timings.sort_by_key(|timing| (Reverse(timing.time), timing.name));
        let tallies = self.tallies.into_list(store);
        Report { timings, tallies, instances, outside_schema: self.outside, findings: self.findings, not_evaluated }
    }
}
