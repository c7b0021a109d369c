//! EXPRESS for "some branch of this tree meets these terms".
//!
//! The terms move down the tree together for as long as they share an attribute, so they are about the same instance
//! there. A negation stops where no other term leads on: `Set='A' AND NOT Property='B'` is a set A that has no B.

use doorstep_runtime::TypeInfo;

use super::express::{self, Expr};
use super::formula::Formula;
use super::functions::{Functions, Helper};
use super::problem::{Compiled, Place};
use super::separate::{Groups, Part};
use super::term::{Metric, Term};
use super::tree::{Attribute, ITSELF, Node};
use super::types::{self, MAX_TYPE_DEPTH, Opened, Types};

/// The name of the instance in each function.
pub(super) const IT: &str = "it";
const MAX_STEPS: usize = 100_000;

/// Writes the body of one function.
pub(super) struct Writer<'t, 'c> {
    pub types: &'c Types,
    pub functions: &'c mut Functions,
    pub place: &'c Place,
    /// The strings of the rule. They are arguments, so that rules which differ only in them share a function.
    pub texts: Vec<String>,
    /// The parameters whose values must be unique in the model. The repeated values of each are an argument.
    pub unique_ids: Vec<String>,
    /// The instances on the branch so far.
    pub scopes: Vec<(&'t Node, String)>,
    /// How many QUERYs are open.
    pub depth: usize,
    steps_left: usize,
}

type OfItem<'f, 't, 'c> = &'f mut dyn FnMut(&mut Writer<'t, 'c>, &str) -> Compiled<Expr>;

fn restricted(formula: &Formula<Term>, is_decided: impl Fn(&Term) -> bool) -> Formula<Term> {
    formula.map(&mut |term| if is_decided(term) { Formula::Atom(term.clone()) } else { Formula::FALSE })
}

impl<'t, 'c> Writer<'t, 'c> {
    pub fn new(types: &'c Types, functions: &'c mut Functions, place: &'c Place) -> Self {
        Self {
            types,
            functions,
            place,
            texts: Vec::new(),
            unique_ids: Vec::new(),
            scopes: Vec::new(),
            depth: 0,
            steps_left: MAX_STEPS,
        }
    }

    /// `value` is known to be of the node's type.
    pub fn instance(&mut self, node: &'t Node, value: &str, formula: Formula<Term>) -> Compiled<Expr> {
        self.bound(node, value, Formula::all(node.constraints.iter().cloned()).and(formula))
    }

    /// The same where the node's constraints are known to hold.
    pub fn bound(&mut self, node: &'t Node, value: &str, formula: Formula<Term>) -> Compiled<Expr> {
        let groups = Groups::new(node, &formula);
        let formula = restricted(&formula, |term| groups.of(term).is_some());
        let separated = groups.separate(formula, &mut self.steps_left).ok_or_else(|| self.place.too_large())?;
        self.scopes.push((node, value.into()));
        let written = separated.try_map(&mut |confined| self.group(confined.parts, value, &confined.formula));
        self.scopes.pop();
        written
    }

    fn group(&mut self, parts: &[Part<'t>], value: &str, formula: &Formula<Term>) -> Compiled<Expr> {
        let mut each =
            |operands: &[_]| operands.iter().map(|it| self.group(parts, value, it)).collect::<Compiled<Vec<_>>>();
        match (formula, formula.needs_an_atom()) {
            (Formula::Not(operand), false) => Ok(self.group(parts, value, operand)?.negated()),
            (Formula::All(operands), false) => Ok(Expr::all(each(operands)?)),
            (Formula::Any(operands), false) => Ok(Expr::any(each(operands)?)),
            _ => {
                let choices =
                    parts.iter().map(|&part| self.part(part, value, restricted(formula, |it| part.decides(it))));
                Ok(Expr::any(choices.collect::<Compiled<Vec<_>>>()?))
            }
        }
    }

    fn part(&mut self, part: Part<'t>, value: &str, formula: Formula<Term>) -> Compiled<Expr> {
        if formula.is_false() {
            return Ok(Expr::FALSE);
        }
        match part {
            Part::Itself(node) => formula.try_map(&mut |term| self.value_term(term, value, &node.leaves)),
            Part::Whole(attribute) => {
                let terms = formula.try_map(&mut |term| self.attribute_term(term, attribute, value))?;
                Ok(self.is_owner(attribute, value).and(terms))
            }
            Part::Items(attribute) => {
                self.some_item(attribute, value, &mut |writer, item| writer.item(attribute, item, &formula))
            }
        }
    }

    /// An attribute's own id stands for any of its values, and the ids beneath an entity rule only for those that fit.
    fn item(&mut self, attribute: &'t Attribute, item: &str, formula: &Formula<Term>) -> Compiled<Expr> {
        let leaves = types::leaves(&attribute.types);
        let is_own = |term: &Term| attribute.has_id(&term.id) && matches!(term.metric, Metric::Value | Metric::Type);
        let mut choices = Vec::new();
        let mut fits = Vec::new();
        for rule in attribute.rules.iter().filter(|rule| formula.atoms().iter().any(|term| rule.offers(&term.id))) {
            let as_rule = |term: &Term| {
                Formula::Atom(if is_own(term) { Term { id: ITSELF.into(), ..term.clone() } } else { term.clone() })
            };
            let fit = self.is_of(rule, item);
            choices.push(fit.clone().and(self.instance(rule, item, formula.map(&mut &as_rule))?));
            fits.push(fit);
        }
        let others = restricted(formula, is_own).try_map(&mut |term| self.value_term(term, item, &leaves))?;
        choices.push(Expr::any(fits).negated().and(others));
        Ok(Expr::any(choices))
    }

    pub fn is_of(&self, node: &Node, value: &str) -> Expr {
        if node.needs_test { self.types.test(value, node.name) } else { self.exists(value) }
    }

    /// A variable always has a value.
    pub fn exists(&self, value: &str) -> Expr {
        if value.contains('.') { express::exists(value) } else { Expr::TRUE }
    }

    pub fn is_owner(&self, attribute: &Attribute, owner: &str) -> Expr {
        attribute.only_of.map_or(Expr::TRUE, |entity| self.types.test(owner, entity))
    }

    /// Whether a value of an attribute, or an item of it, meets a condition.
    pub fn some_item(&mut self, attribute: &Attribute, owner: &str, condition: OfItem<'_, 't, 'c>) -> Compiled<Expr> {
        let some = self.some(&format!("{owner}.{}", attribute.name), &attribute.types, MAX_TYPE_DEPTH, condition)?;
        Ok(self.is_owner(attribute, owner).and(some))
    }

    fn some(
        &mut self,
        value: &str,
        types: &[TypeInfo],
        levels: usize,
        condition: OfItem<'_, 't, 'c>,
    ) -> Compiled<Expr> {
        self.steps_left = self.steps_left.checked_sub(10).ok_or_else(|| self.place.too_large())?;
        let opened = Opened::new(types);
        let mut choices = Vec::new();
        if !opened.leaves.is_empty() {
            choices.push(condition(self, value)?);
        }
        if let Some((is_aggregate, source)) = self.aggregate(value, &opened).filter(|_| levels > 0) {
            let items: Vec<TypeInfo> = opened.aggregates.iter().map(|&(_, item)| item).collect();
            self.depth += 1;
            let variable = format!("item{}", self.depth);
            let inner = self.some(&variable, &items, levels - 1, condition)?;
            self.depth -= 1;
            choices.push(is_aggregate.and(match inner {
                never if never.is_false() => never,
                always if always.is_true() => express::comparison(&format!("SIZEOF({source})"), ">", "0"),
                _ => express::count(&variable, &source, inner, "> 0"),
            }));
        }
        Ok(Expr::any(choices))
    }

    /// If a value can be an aggregate of branches: the test that it is one, and its items.
    pub fn aggregate(&mut self, value: &str, opened: &Opened) -> Option<(Expr, String)> {
        let is_aggregate = match (&opened.aggregates[..], &opened.leaves[..]) {
            ([], _) => return None,
            (_, []) => Expr::TRUE,
            ([(only, _)], _) if let Some(name) = only.name() => self.types.test(value, name),
            _ => express::call(format!("{}({value})", self.functions.helper(Helper::IsAggregate))),
        };
        // QUERY keeps the size of an array, and a name may hide one.
        let may_be_array = |(ty, _): &(TypeInfo, _)| ty.name().is_some() || ty.to_string().starts_with("ARRAY");
        if opened.aggregates.iter().any(may_be_array) {
            return Some((is_aggregate, format!("{}({value})", self.functions.helper(Helper::Items))));
        }
        Some((is_aggregate, value.into()))
    }
}
