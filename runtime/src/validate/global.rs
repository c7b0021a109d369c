//! Global rules that need the whole model at once.

use super::Validation;
use super::sink::{Sink, Subject};
use crate::eval::{Clauses, Scratch, Verdict};
use crate::reason;
use crate::report::{Finding, FindingKind, Outcome};
use crate::schema::ids::{Id, RuleId};
use crate::schema::tables::Check;
use crate::store::Store;

/// The first clause of each rule.
pub(super) fn bodies<'a>(store: &Store, options: &'a Validation) -> impl Iterator<Item = RuleId> + use<'a> {
    let rules = store.index.tables.rules.iter().zip(RuleId::all());
    rules.filter(|(rule, _)| matches!(rule.check, Check::Clause(Some(_))) && options.includes(rule)).map(|(_, id)| id)
}

pub(super) fn check(store: &Store, scratch: &mut Scratch, first: RuleId, sink: &mut Sink) {
    let rules = &store.index.tables.rules[usize::from(first)..];
    let further = rules[1..].iter().take_while(|rule| matches!(rule.check, Check::Clause(None))).count();
    let ids = || RuleId::all().skip(first.into()).take(1 + further);
    let mut clauses = Clauses::skipping(ids().map(|id| sink.leaves_out(id, None)).collect());
    if ids().all(|id| sink.skipped_rules.has(id)) {
        return;
    }
    let start = sink.start_timer();
    if let Check::Clause(Some(body)) = rules[0].check {
        body.run(&scratch.context(store), &mut clauses);
        while clauses.resume() {
            body.run(&scratch.context(store), &mut clauses);
        }
    }
    sink.stop_timer(first, start);
    for ((rule, id), verdict) in rules.iter().zip(ids()).zip(clauses.verdicts) {
        let Verdict { outcome, values, function_at_fault } = verdict;
        match outcome {
            Outcome::False => {
                let message = format!("the model breaks the rule{values}");
                sink.findings.push(Finding::violation(FindingKind::Global, rule.name, &rule.source, message));
            }
            Outcome::NotEvaluated(reason) => sink.skip_in(function_at_fault, Subject::Rule(id), reason, None),
            Outcome::True | Outcome::Unknown => {}
        }
    }
}

/// Lists the rules about a whole extent that saw only part of it, and the rule sets that do not exist.
pub(super) fn note_unseen(store: &Store, options: &Validation, sink: &mut Sink) {
    for (rule, id) in store.index.tables.rules.iter().zip(RuleId::all()).filter(|(rule, _)| options.includes(rule)) {
        if let Check::NoneMatch(entity, _) | Check::Unique(entity, _) = rule.check
            && !sink.skipped_rules.has(id)
            && let Some(doubt) = store.doubt_about_extent(entity)
        {
            sink.skip(Subject::Rule(id), doubt, None);
        }
    }
    for set in &options.rule_sets {
        if !store.schema.rule_sets().iter().any(|known| known.eq_ignore_ascii_case(set)) {
            sink.skip(Subject::RuleSet(set.clone()), reason::RULE_SET, None);
        }
    }
}
