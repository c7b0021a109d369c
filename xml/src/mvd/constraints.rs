//! Constraints, which say what instances a branch may pass through.
//!
//! One on an attribute or on its values is about the instance that has the attribute. So `Identifier[Value]='Body'`
//! keeps every branch away from the representations that are not the body.

use std::rc::Rc;

use super::document::{AttributeRule, Constraint, EntityRule, RuleHead};
use super::expand::{Expansion, Purpose, Source, Trail};
use super::formula::Formula;
use super::grammar;
use super::problem::{Cause, Compiled, Place};
use super::term::{Metric, Operand, Relation, Term};
use super::tree::{Attribute, Node, UNNAMED};

fn parse(constraint: &Constraint) -> Compiled<Formula<Term>> {
    let Constraint { expression, place } = constraint;
    let invalid = |why| place.warning(Cause::InvalidRule, format!("the constraint does not parse: {why}"));
    grammar::parse(expression, &|_| false).map_err(invalid)
}

/// The constraints of one rule, with whole ids. `own` stands for the rule itself, which also goes by `aliases`.
fn resolved(head: &RuleHead, own: &str, aliases: &[String], prefix: &str) -> Compiled<Formula<Term>> {
    let is_own = |id: &str| id.is_empty() || head.ids.iter().chain(aliases).any(|known| known == id);
    let whole = |id: &str| if is_own(id) { own.into() } else { format!("{prefix}{id}") };
    let all = Formula::all(head.constraints.iter().map(parse).collect::<Compiled<Vec<_>>>()?);
    Ok(all.map(&mut |term| Formula::Atom(term.renamed(whole))))
}

fn other_ids(formula: &Formula<Term>) -> Vec<String> {
    let ids = formula.atoms().into_iter().flat_map(Term::ids);
    ids.filter(|id| !id.starts_with(UNNAMED)).map(String::from).collect()
}

fn texts<'r>(head: &'r RuleHead, subject: &'r str) -> impl Iterator<Item = String> + 'r {
    let named = move |text: &String| if text.starts_with('[') { format!("{subject}{text}") } else { text.clone() };
    head.constraints.iter().map(move |constraint| named(&constraint.expression))
}

impl Node {
    pub fn check_constraints(&self, place: &Place) -> Compiled<()> {
        let Some(id) = self.constraints.iter().flat_map(other_ids).find(|id| !self.offers(id)) else { return Ok(()) };
        let why = format!("a constraint names `{id}`, which is no RuleID beneath {}", self.name);
        Err(place.warning(Cause::InvalidRule, why))
    }
}

impl Expansion<'_, '_> {
    fn unnamed(&mut self) -> String {
        self.count += 1;
        format!("{UNNAMED}{}", self.count)
    }

    pub fn constrains_values(&self, rule: &AttributeRule) -> bool {
        rule.rules.iter().any(|child| !child.head.constraints.is_empty() && self.is_value(child))
    }

    pub fn is_constrained(&self, rule: &AttributeRule) -> bool {
        !rule.head.constraints.is_empty() || rule.cardinality.is_some() || self.constrains_values(rule)
    }

    /// The parameters that the constraints on some attributes need beside their own.
    pub fn ids_in_constraints(&self, sources: &[Source<'_>]) -> Compiled<Vec<String>> {
        let mut ids = Vec::new();
        for Source { rule, trail, .. } in sources.iter().filter(|source| source.trail.purpose != Purpose::Names) {
            let values = rule.rules.iter().filter(|child| !child.head.constraints.is_empty() && self.is_value(child));
            for head in values.map(|child| &child.head).chain([&rule.head]) {
                ids.extend(other_ids(&resolved(head, &UNNAMED.to_string(), &rule.head.ids, &trail.prefix)?));
            }
        }
        Ok(ids)
    }

    pub fn constrain_owner(
        &mut self,
        owner: &mut Node,
        attribute: &mut Attribute,
        source: &Source<'_>,
    ) -> Compiled<()> {
        let Source { rule, trail, .. } = source;
        if !self.is_constrained(rule) {
            return Ok(());
        }
        let own = self.unnamed();
        owner.constraints.push(resolved(&rule.head, &own, &[], &trail.prefix)?);
        owner.constraint_texts.extend(texts(&rule.head, &attribute.name));
        if let Some((least, most)) = rule.cardinality {
            let bounds =
                [(Relation::GreaterOrEqual, Some(least).filter(|&least| least > 0)), (Relation::LessOrEqual, most)];
            for (relation, bound) in bounds.into_iter().filter_map(|(relation, bound)| Some((relation, bound?))) {
                let operand = Operand::Word(bound.to_string());
                owner.constraints.push(Formula::Atom(Term {
                    id: own.clone(),
                    metric: Metric::Count,
                    relation,
                    operand,
                }));
                owner.constraint_texts.push(format!("{}[Size]{}{bound}", attribute.name, relation.symbol()));
            }
        }
        if self.constrains_values(rule) {
            let mut choices = Vec::new();
            for (child, node) in rule.rules.iter().zip(&mut attribute.rules) {
                let id = self.unnamed();
                let is_chosen = if rule.rules.len() > 1 { Term::flag(&id, Metric::Exists) } else { Formula::TRUE };
                if self.is_value(child) {
                    choices.push(is_chosen.and(resolved(&child.head, &id, &rule.head.ids, &trail.prefix)?));
                    owner.constraint_texts.extend(texts(&child.head, &attribute.name));
                } else {
                    choices.push(is_chosen);
                }
                node.ids.push(id);
            }
            owner.constraints.push(Formula::any(choices));
        }
        attribute.ids.push(own);
        Ok(())
    }

    pub fn constrain_instance(
        &mut self,
        node: &mut Node,
        attribute: &AttributeRule,
        rule: &EntityRule,
        trail: &mut Trail,
    ) -> Compiled<()> {
        if rule.head.constraints.is_empty() {
            return Ok(());
        }
        let own = self.unnamed();
        let constraint = resolved(&rule.head, &own, &attribute.head.ids, &trail.prefix)?;
        let counts = |term: &&Term| term.id == own && matches!(term.metric, Metric::Size | Metric::Unique);
        if constraint.atoms().iter().any(counts) {
            let why = "a constraint on Size or Unique belongs on the attribute rule";
            return Err(rule.head.place.warning(Cause::InvalidRule, why));
        }
        trail.wanted = Rc::new([trail.wanted.to_vec(), other_ids(&constraint)].concat());
        node.ids.push(own);
        node.constraints.push(constraint);
        node.constraint_texts.extend(texts(&rule.head, node.name));
        Ok(())
    }
}
