//! The verdicts of the rules that [`Validation::tally`](super::Validation::tally) names.

use std::collections::HashSet;
use std::sync::Arc;

use crate::report::{Outcome, Tally};
use crate::schema::ids::RuleId;
use crate::schema::tables::RuleDef;
use crate::store::Store;

#[derive(Clone, Copy)]
struct Verdict {
    rule: RuleId,
    instance: u32,
    is_violated: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tallies {
    /// For each rule. Nothing if none is.
    is_tallied: Option<Arc<[bool]>>,
    verdicts: Vec<Verdict>,
}

impl Tallies {
    pub fn new(rules: &[RuleDef], names: &HashSet<String>) -> Self {
        let is_tallied = (!names.is_empty()).then(|| rules.iter().map(|rule| names.contains(rule.name)).collect());
        Self { is_tallied, verdicts: Vec::new() }
    }

    /// Whether the rule is tallied. If so, this outcome now is.
    #[inline]
    pub fn takes(&mut self, rule: RuleId, instance: u32, outcome: Outcome) -> bool {
        let is_tallied = self.is_tallied.as_ref().is_some_and(|tallied| tallied[usize::from(rule)]);
        if is_tallied && !matches!(outcome, Outcome::NotEvaluated(_)) {
            self.verdicts.push(Verdict { rule, instance, is_violated: outcome == Outcome::False });
        }
        is_tallied
    }

    /// `later` is about later instances.
    pub fn absorb(&mut self, mut later: Self) {
        self.verdicts.append(&mut later.verdicts);
    }

    pub fn into_list(self, store: &Store) -> Vec<Tally> {
        let Some(is_tallied) = self.is_tallied else { return Vec::new() };
        let empty = |rule: &RuleDef| Tally { name: rule.name, passed: Vec::new(), failed: Vec::new() };
        let mut tallies: Vec<Tally> = store.index.tables.rules.iter().map(empty).collect();
        for Verdict { rule, instance, is_violated } in self.verdicts {
            let tally = &mut tallies[usize::from(rule)];
            let list = if is_violated { &mut tally.failed } else { &mut tally.passed };
            list.push(store.row(instance).number);
        }
        tallies.into_iter().zip(&*is_tallied).filter_map(|(tally, is_tallied)| is_tallied.then_some(tally)).collect()
    }
}
