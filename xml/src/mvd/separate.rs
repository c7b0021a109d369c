//! Sorts the terms of a rule by the part of an instance that decides them.

use super::formula::Formula;
use super::term::{Metric, Term};
use super::tree::{Attribute, ITSELF, Node};

/// Where an instance can have a parameter.
#[derive(Clone, Copy)]
pub(super) enum Part<'t> {
    Itself(&'t Node),
    Whole(&'t Attribute),
    Items(&'t Attribute),
}

impl Part<'_> {
    pub fn decides(self, term: &Term) -> bool {
        match self {
            Self::Itself(node) => {
                (node.has_id(&term.id) || term.id == ITSELF)
                    && matches!(term.metric, Metric::Value | Metric::Type | Metric::Exists)
            }
            Self::Whole(attribute) => attribute.decides(term),
            Self::Items(attribute) => attribute.item_decides(term),
        }
    }
}

/// The parts of one instance, in groups.
///
/// Parts that have the same parameter are in one group, and a branch goes through just one of them. So a set's name
/// from the instance never pairs with a property's name from its type. Different groups do not affect each other.
pub(super) struct Groups<'t>(Vec<Vec<Part<'t>>>);

impl<'t> Groups<'t> {
    pub fn new(node: &'t Node, formula: &Formula<Term>) -> Self {
        let of_attributes = node.attributes.iter().flat_map(|it| [Part::Whole(it), Part::Items(it)]);
        let mut groups: Vec<Vec<Part>> =
            [Part::Itself(node)].into_iter().chain(of_attributes).map(|it| vec![it]).collect();
        for term in formula.atoms() {
            let deciding = groups.extract_if(.., |group| group.iter().any(|part| part.decides(term)));
            let merged: Vec<Part> = deciding.flatten().collect();
            groups.push(merged);
        }
        Self(groups)
    }

    pub fn of(&self, term: &Term) -> Option<usize> {
        self.0.iter().position(|group| group.iter().any(|part| part.decides(term)))
    }

    fn touched(&self, formula: &Formula<Term>) -> Vec<usize> {
        let mut groups: Vec<usize> = formula.atoms().into_iter().filter_map(|term| self.of(term)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// The same formula, whose atoms each concern one group, and in which no AND joins two of one group.
    ///
    /// With `a` and `b` in one group and `c` in another, `a AND (b OR c)` becomes `[a AND b] OR ([a] AND [c])`.
    /// Gives nothing if that takes more than the `budget` of steps.
    pub fn separate(&self, formula: Formula<Term>, budget: &mut usize) -> Option<Formula<Confined<'_, 't>>> {
        *budget = budget.checked_sub(1 + formula.atoms().len())?;
        if let [group] = self.touched(&formula)[..] {
            return Some(Formula::Atom(Confined { parts: &self.0[group], formula }));
        }
        let mut each =
            |parts: Vec<_>| parts.into_iter().map(|part| self.separate(part, budget)).collect::<Option<Vec<_>>>();
        match formula {
            Formula::Atom(_) => Some(Formula::FALSE),
            Formula::Not(operand) => Some(self.separate(*operand, budget)?.negated()),
            Formula::Any(parts) => Some(Formula::any(each(parts)?)),
            Formula::All(parts) => {
                let mut clusters = self.clusters(parts);
                if clusters.len() != 1 {
                    return Some(Formula::all(each(clusters.into_iter().map(Formula::all).collect())?));
                }
                let mut parts = clusters.remove(0);
                let wide = parts.remove(parts.iter().position(|part| self.touched(part).len() > 1)?);
                let cases = self.cases(wide, budget)?.into_iter().map(|case| Formula::all(parts.clone()).and(case));
                let cases = cases.map(|case| self.separate(case, budget)).collect::<Option<Vec<_>>>()?;
                Some(Formula::any(cases))
            }
        }
    }

    /// The operands of an AND, sorted so that no two lists share a group.
    fn clusters(&self, parts: Vec<Formula<Term>>) -> Vec<Vec<Formula<Term>>> {
        let mut clusters: Vec<(Vec<usize>, Vec<Formula<Term>>)> = Vec::new();
        for part in parts {
            let mut groups = self.touched(&part);
            let mut members = Vec::new();
            let overlapping: Vec<_> =
                clusters.extract_if(.., |(own, _)| own.iter().any(|it| groups.contains(it))).collect();
            for (own, earlier) in overlapping {
                groups.extend(own);
                members.extend(earlier);
            }
            groups.sort_unstable();
            groups.dedup();
            members.push(part);
            clusters.push((groups, members));
        }
        clusters.into_iter().map(|(_, members)| members).collect()
    }

    /// The ways in which an OR or a NOT over several groups can hold.
    fn cases(&self, wide: Formula<Term>, budget: &mut usize) -> Option<Vec<Formula<Term>>> {
        let Formula::Not(operand) = wide else { return Some(wide.into_alternatives()) };
        let separated = self.separate(*operand, budget)?;
        let negated = |part: &Formula<Confined>| part.map(&mut |confined| confined.formula.clone()).negated();
        Some(match &separated {
            Formula::All(parts) => parts.iter().map(negated).collect(),
            Formula::Any(parts) => vec![Formula::all(parts.iter().map(negated))],
            other => vec![negated(other)],
        })
    }
}

/// A formula that one group decides.
pub(super) struct Confined<'g, 't> {
    pub parts: &'g [Part<'t>],
    pub formula: Formula<Term>,
}
