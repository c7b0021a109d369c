//! The subjects with their supertypes and subtypes, as trees of cards.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::index::{Declaration, Index};
use super::outline::{Card, Head, Node, Symbol};
use super::rows::{Neighbours, fold, unfolded};
use super::subjects::Subjects;
use crate::schema::{Combination, EntityId, SubtypeConstraint};

const MAX_SUBTYPES: usize = 18;
const MAX_SUPERTYPES: usize = 8;

pub(super) fn grow(index: &Index, subjects: &Subjects) -> Vec<Card> {
    let mut placed: HashSet<Declaration> = subjects.list.iter().copied().collect();
    for &subject in &subjects.list {
        let supertypes = index.supertypes(subject);
        if !supertypes.iter().any(|supertype| placed.contains(supertype)) {
            placed.extend(supertypes.first());
        }
    }
    for &subject in &subjects.list {
        // Of a crowd, those that lead further are the last to be folded.
        let mut subtypes = index.subtypes(subject).to_vec();
        subtypes.sort_by_key(|&subtype| Reverse(index.subtypes(subtype).len()));
        placed.extend(unfolded(&subtypes, MAX_SUBTYPES));
    }
    let neighbours = Neighbours { index, subjects, drawn: placed.clone() };
    let mut forest = Forest { index, subjects, neighbours, placed, grown: HashSet::new() };
    let mut trees = Vec::new();
    for &subject in &subjects.list {
        let root = std::iter::successors(Some(subject), |&it| forest.parent(it)).last().unwrap_or(subject);
        if forest.grown.insert(root) {
            trees.push(forest.card(root));
        }
    }
    trees
}

struct Forest<'a> {
    index: &'a Index<'a>,
    subjects: &'a Subjects,
    neighbours: Neighbours<'a>,
    /// What gets a card.
    placed: HashSet<Declaration>,
    /// What has got it.
    grown: HashSet<Declaration>,
}

impl Forest<'_> {
    /// The supertype that a card hangs from.
    fn parent(&self, declaration: Declaration) -> Option<Declaration> {
        let placed = self.index.supertypes(declaration).into_iter().filter(|supertype| self.placed.contains(supertype));
        placed.min_by_key(|&supertype| !self.subjects.contains(supertype))
    }

    fn card(&mut self, declaration: Declaration) -> Card {
        let mut card = Card::leaf(self.neighbours.own_node(declaration));
        if self.subjects.contains(declaration) {
            let parent = self.parent(declaration);
            let mut others = self.index.supertypes(declaration);
            others.retain(|&supertype| Some(supertype) != parent);
            card.supertypes = unfolded(&others, MAX_SUPERTYPES).iter().map(|&it| self.neighbours.mention(it)).collect();
            card.supertypes.extend(fold(&others, MAX_SUPERTYPES, "supertypes"));
            card.rows = self.neighbours.rows(declaration);
        }
        self.add_subtypes(&mut card, declaration);
        card
    }

    fn add_subtypes(&mut self, card: &mut Card, supertype: Declaration) {
        let mut constrained = HashSet::new();
        for constraint in self.index.constraints(supertype) {
            let combined = constraint.combination.iter().flat_map(Combination::entities);
            constrained.extend(combined.chain(constraint.total_over.iter().copied()).map(Declaration::Entity));
            card.children.extend(self.constraint(constraint));
        }
        let subtypes = self.index.subtypes(supertype);
        for &subtype in subtypes.iter().filter(|subtype| !constrained.contains(subtype)) {
            card.children.extend(self.branch(supertype, subtype));
        }
        let is_folded = |subtype: &&Declaration| self.subjects.contains(supertype) && !self.placed.contains(subtype);
        let folded: Vec<&Declaration> = subtypes.iter().filter(is_folded).collect();
        // The fold must not come under the mark of a constraint that does not hold for all of it.
        if folded.iter().all(|subtype| constrained.contains(subtype))
            && let [Card { head: Head::Junction(None), mark, children, .. }] = &mut card.children[..]
        {
            card.mark = mark;
            card.children = std::mem::take(children);
        }
        if !folded.is_empty() {
            let what = if matches!(supertype, Declaration::Entity(_)) { "subtypes" } else { "extensions" };
            card.children.push(Card::leaf(Node::fold(folded.len(), what)));
        }
    }

    /// A subtype's card, or a reference to it if that hangs elsewhere.
    fn branch(&mut self, supertype: Declaration, subtype: Declaration) -> Option<Card> {
        if !self.placed.contains(&subtype) {
            return None;
        }
        if self.parent(subtype) == Some(supertype) && self.grown.insert(subtype) {
            return Some(self.card(subtype));
        }
        let is_shown = self.subjects.contains(supertype) && self.index.supertypes(subtype).contains(&supertype);
        is_shown.then(|| Card::leaf(self.neighbours.mention(subtype)))
    }

    /// One branch, or two if a constraint is TOTAL_OVER other subtypes than it combines.
    fn constraint(&mut self, constraint: &SubtypeConstraint) -> Vec<Card> {
        let combined: HashSet<EntityId> = constraint.combination.iter().flat_map(Combination::entities).collect();
        let is_total = combined == constraint.total_over.iter().copied().collect();
        let total = Combination::AndOr(constraint.total_over.iter().copied().map(Combination::Entity).collect());
        let mut parts = Vec::from_iter(constraint.combination.as_ref().map(|combination| (combination, is_total)));
        if !is_total {
            parts.push((&total, true));
        }
        let mut branches = Vec::new();
        for (combination, is_total) in parts {
            let Some(branch) = self.combination(constraint.entity, combination) else { continue };
            let mut junction = if branch.node().is_some() { Card::junction("", vec![branch]) } else { branch };
            match &constraint.name {
                Some(name) => junction.head = Head::Junction(Some(Node::new(Symbol::Constraint { is_total }, name))),
                None if junction.mark.is_empty() => {
                    branches.append(&mut junction.children);
                    continue;
                }
                None => {}
            }
            branches.push(junction);
        }
        branches
    }

    fn combination(&mut self, supertype: EntityId, combination: &Combination) -> Option<Card> {
        let (mark, operands) = match combination {
            Combination::Entity(id) => return self.branch(Declaration::Entity(supertype), Declaration::Entity(*id)),
            Combination::OneOf(operands) => ("1", operands),
            Combination::And(operands) => ("&", operands),
            Combination::AndOr(operands) => ("", operands),
        };
        let mut children = Vec::new();
        for child in operands.iter().filter_map(|operand| self.combination(supertype, operand)) {
            let is_plain_fork = child.node().is_none() && child.mark.is_empty();
            if is_plain_fork && (mark.is_empty() || child.children.len() == 1) {
                children.extend(child.children);
            } else {
                children.push(child);
            }
        }
        (!children.is_empty()).then(|| Card::junction(mark, children))
    }
}
