//! `[Unique]` on a single value: no other instance of the root's entity has that value for the parameter.
//!
//! The rule's plain comparisons choose the branches that count. So `Property='Mark' AND Value[Unique]=TRUE` compares
//! marks, and no other properties.

use doorstep_runtime::TypeInfo;

use super::branches::{IT, Writer};
use super::express::Expr;
use super::formula::Formula;
use super::problem::Compiled;
use super::term::{Metric, Operand, Term};
use super::tree::{Attribute, Node};
use super::types::{MAX_TYPE_DEPTH, Opened};

fn block(start: &str, body: &[String], end: &str) -> Vec<String> {
    let indented = body.iter().map(|line| format!("  {line}"));
    if body.is_empty() { Vec::new() } else { [start.into()].into_iter().chain(indented).chain([end.into()]).collect() }
}

fn guarded(condition: &Expr, body: Vec<String>) -> Vec<String> {
    if condition.is_true() { body } else { block(&format!("IF {} THEN", condition.text(0, 8)), &body, "END_IF;") }
}

impl<'t> Writer<'t, '_> {
    /// The locals and statements of a function that lists an instance's values for a parameter.
    pub fn values(&mut self, root: &'t Node, id: &str, rule: &Formula<Term>) -> Compiled<String> {
        let is_plain = |term: &Term| {
            term.id != id
                && matches!(term.metric, Metric::Value | Metric::Type)
                && !matches!(term.operand, Operand::Parameter(..))
        };
        let mut filters = rule.clone().into_conjuncts();
        filters.retain(|filter| filter.atoms().into_iter().all(is_plain));
        let statements = self.collect(root, IT, id, &filters)?;
        let variables: String = (1..=self.depth).map(|number| format!(" item{number} : GENERIC;")).collect();
        let lines =
            [format!("LOCAL found : SET OF GENERIC := [];{variables} END_LOCAL;")].into_iter().chain(statements);
        Ok(lines.chain(["RETURN (found);".into()]).map(|line| format!("\n  {line}")).collect())
    }

    fn collect(&mut self, node: &'t Node, value: &str, id: &str, filters: &[Formula<Term>]) -> Compiled<Vec<String>> {
        let mut statements = Vec::new();
        for attribute in node.attributes.iter().filter(|attribute| attribute.offers(id) && !attribute.types.is_empty())
        {
            let is_beneath = |term: &Term| attribute.rules.iter().any(|rule| rule.offers(&term.id));
            let (deeper, here): (Vec<_>, Vec<_>) =
                filters.iter().cloned().partition(|it| it.atoms().into_iter().all(is_beneath));
            let condition = self.is_owner(attribute, value).and(self.instance(node, value, Formula::all(here))?);
            let held = format!("{value}.{}", attribute.name);
            let body = if attribute.has_id(id) || attribute.rules.iter().any(|rule| rule.has_id(id)) {
                guarded(&self.exists(&held), vec![format!("found := found + [{held}];")])
            } else {
                self.collect_items(
                    attribute,
                    &held,
                    &attribute.types,
                    &Sought { id, filters: &deeper },
                    MAX_TYPE_DEPTH,
                )?
            };
            statements.extend(guarded(&condition, body));
        }
        Ok(statements)
    }

    fn collect_items(
        &mut self,
        attribute: &'t Attribute,
        value: &str,
        types: &[TypeInfo],
        sought: &Sought<'_>,
        levels: usize,
    ) -> Compiled<Vec<String>> {
        let opened = Opened::new(types);
        let mut statements = Vec::new();
        for rule in attribute.rules.iter().filter(|rule| rule.offers(sought.id) && !opened.leaves.is_empty()) {
            statements.extend(guarded(&self.is_of(rule, value), self.collect(rule, value, sought.id, sought.filters)?));
        }
        if let Some((is_aggregate, source)) = self.aggregate(value, &opened).filter(|_| levels > 0) {
            // Each loop keeps its number, since its variable is a local of the whole function.
            self.depth += 1;
            let number = self.depth;
            let items: Vec<TypeInfo> = opened.aggregates.iter().map(|&(_, item)| item).collect();
            let mut body = vec![format!("item{number} := {source}[i{number}];")];
            body.extend(self.collect_items(attribute, &format!("item{number}"), &items, sought, levels - 1)?);
            let repeat = block(&format!("REPEAT i{number} := 1 TO SIZEOF({source});"), &body, "END_REPEAT;");
            statements.extend(guarded(&is_aggregate, repeat));
        }
        Ok(statements)
    }
}

struct Sought<'s> {
    id: &'s str,
    filters: &'s [Formula<Term>],
}
