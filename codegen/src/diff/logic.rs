//! Which way a rule moved.

use std::collections::HashSet;

use super::formula::Formula;
use super::search::{Found, Node, Terms};
use super::side::Both;

/// Whether `wanted` is sure to refuse nothing that all of `held` allow.
pub(super) fn follows(held: &[&Formula], wanted: &Formula) -> bool {
    let held: Vec<&Formula> = held.iter().flat_map(|formula| formula.conjuncts()).collect();
    let forms: HashSet<&str> = held.iter().map(|formula| &formula.form[..]).collect();
    wanted.conjuncts().iter().filter(|wanted| !forms.contains(&wanted.form[..])).all(|wanted| {
        let subjects: HashSet<&str> = wanted.subjects().into_iter().map(|subject| &subject.form[..]).collect();
        let is_related = |formula: &Formula| {
            let own = formula.subjects();
            own.is_empty() || own.iter().any(|subject| subjects.contains(&subject.form[..]))
        };
        let mut terms = Terms::default();
        let refusing = terms.read(wanted, false);
        let allowing = held.iter().filter(|formula| is_related(formula)).map(|formula| terms.read(formula, true));
        let allowing = Node::All(allowing.collect());
        matches!(terms.search(&refusing, &allowing), Found::Nothing)
    })
}

/// A case that is now refused and one that is now allowed, where such can be told.
pub(super) fn examples(conditions: Both<&Formula>) -> Vec<String> {
    let mut terms = Terms::default();
    let old = terms.read(conditions.old, true);
    let new = terms.read(conditions.new, false);
    let describe = |(verb, found): (&str, Found)| {
        let Found::Case(case) = found else { return None };
        Some(format!("now {verb}: {}", terms.describe(&case)?))
    };
    match (terms.search(&new, &old), terms.search(&old, &new)) {
        (Found::Nothing, Found::Nothing) => vec!["both forms refuse the same cases".into()],
        (refused, allowed) => [("refused", refused), ("allowed", allowed)].into_iter().filter_map(describe).collect(),
    }
}
