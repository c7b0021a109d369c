//! EXPRESS for one term, at the end of its branch.

use doorstep_runtime::{TypeForm, TypeInfo};

use super::branches::Writer;
use super::express::{self, Expr, comparison};
use super::formula::Formula;
use super::functions::Helper;
use super::pattern::Pattern;
use super::problem::{Cause, Compiled, Warning};
use super::term::{Metric, Operand, Relation, Term};
use super::tree::Attribute;
use super::types::{self, Leaf, Opened};

const MAX_TEXTS: usize = 20;
const SIMPLE_TYPES: [&str; 7] = ["STRING", "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "BINARY"];

/// The test that a value is of a kind, unless it can be of no other.
fn is_kind(value: &str, leaves: &[Leaf], is_of_kind: fn(Leaf) -> bool, name: &str) -> Expr {
    match leaves.iter().filter(|&&leaf| is_of_kind(leaf)).count() {
        0 => Expr::FALSE,
        count if count == leaves.len() => Expr::TRUE,
        _ => express::has_type(value, name),
    }
}

/// Whether a value is one of the enumeration items that `is_wanted` chooses.
fn is_item(value: &str, leaves: &[Leaf], is_wanted: impl Fn(&str) -> bool) -> Expr {
    let mut tests = Vec::new();
    for &leaf in leaves {
        if let (Leaf::Value(ty), TypeForm::Enumeration(items)) = (leaf, leaf.form()) {
            let enumeration = std::iter::successors(Some(ty), |ty| ty.underlying()).last().unwrap_or(ty);
            let wanted = items.into_iter().filter(|item| is_wanted(item));
            tests.extend(wanted.map(|item| comparison(value, "=", &format!("{enumeration}.{item}"))));
        }
    }
    Expr::any(tests)
}

/// The position of an item, counted from one. It is added if it is new.
fn numbered(list: &mut Vec<String>, item: &str) -> usize {
    1 + list.iter().position(|known| known == item).unwrap_or_else(|| {
        list.push(item.into());
        list.len() - 1
    })
}

impl Writer<'_, '_> {
    fn invalid(&self, why: impl AsRef<str>) -> Warning {
        self.place.warning(Cause::InvalidRule, why)
    }

    /// An argument for a string, or the string itself once there are many.
    fn text(&mut self, text: &str) -> String {
        if self.texts.len() < MAX_TEXTS {
            format!("text{}", numbered(&mut self.texts, text))
        } else {
            express::string(text)
        }
    }

    fn pattern(&self, source: &str) -> Compiled<Pattern> {
        Pattern::new(source).map_err(|why| self.invalid(format!("the regular expression does not parse: {why}")))
    }

    /// A term about one value, which is of one of the `leaves`.
    pub fn value_term(&mut self, term: &Term, value: &str, leaves: &[Leaf]) -> Compiled<Expr> {
        if term.metric == Metric::Exists {
            return Ok(self.exists(value));
        }
        if let Operand::Parameter(..) | Operand::Found(_) = term.operand {
            return self.with_parameter(term, value, leaves);
        }
        let relation = if term.relation == Relation::Unequal { Relation::Equal } else { term.relation };
        let holds = match term.metric {
            Metric::Type => self.type_test(relation, &term.operand, value, leaves)?,
            _ => self.compared(relation, &term.operand, value, leaves)?,
        };
        Ok(if term.relation == Relation::Unequal { self.exists(value).and(holds.negated()) } else { holds })
    }

    fn compared(&mut self, relation: Relation, operand: &Operand, value: &str, leaves: &[Leaf]) -> Compiled<Expr> {
        let is_text = is_kind(value, leaves, Leaf::is_text, "STRING");
        let is_number = is_kind(value, leaves, Leaf::is_number, "NUMBER");
        if let Operand::Pattern(source) = operand {
            if relation.orders() {
                return Err(self.invalid("a regular expression needs `=` or `!=`"));
            }
            let pattern = self.pattern(source)?;
            let mut choices = vec![is_item(value, leaves, |item| pattern.matches(item))];
            if !is_text.is_false() {
                let matches = express::call(format!("{}({value})", pattern.function(self.functions)));
                choices.push(Expr::all([self.exists(value), is_text, matches]));
            }
            return Ok(Expr::any(choices));
        }
        // Values of different kinds are unequal, but have no order.
        let compare = |is_kind: Expr, left: &str, right: &str| {
            let guard = if relation.orders() || is_kind.is_false() { is_kind } else { Expr::TRUE };
            guard.and(comparison(left, relation.symbol(), right))
        };
        let text = operand.text().unwrap_or_default();
        let is_word = matches!(operand, Operand::Word(_));
        let number = operand.number().map(express::number);
        let logical = operand.logical().filter(|_| !relation.orders() && leaves.iter().any(|leaf| leaf.is_logical()));
        let mut choices: Vec<Expr> = logical.iter().map(|logical| comparison(value, "=", logical)).collect();
        choices.extend(number.iter().map(|number| compare(is_number.clone(), value, number)));
        let is_spoken_for = is_word && choices.iter().any(|choice| !choice.is_false());
        if !is_spoken_for && !is_text.is_false() {
            choices.push(match number {
                Some(number) if is_word && relation.orders() => compare(is_text, &format!("VALUE({value})"), &number),
                _ => compare(is_text, value, &self.text(text)),
            });
        }
        if relation == Relation::Equal {
            choices.push(is_item(value, leaves, |item| item.eq_ignore_ascii_case(text.trim_matches('.'))));
            choices.push(self.type_for_value(text, value, leaves)?);
        }
        Ok(Expr::any(choices))
    }

    /// Views write `RelatingType=IfcDoorType` and `Value[Value]='IfcLabel'` where they mean the type.
    fn type_for_value(&self, text: &str, value: &str, leaves: &[Leaf]) -> Compiled<Expr> {
        if !leaves.is_empty() && leaves.iter().all(|leaf| leaf.entity().is_some()) {
            return self.named_type(text, value);
        }
        let is_member = |leaf: &Leaf| leaves.len() > 1 && leaf.name() == Some(text);
        if leaves.iter().any(is_member) { self.named_type(text, value) } else { Ok(Expr::FALSE) }
    }

    fn named_type(&self, written: &str, value: &str) -> Compiled<Expr> {
        let simple = || SIMPLE_TYPES.into_iter().find(|name| name.eq_ignore_ascii_case(written));
        let declared = self.types.name(written.trim()).map(|name| self.types.test(value, name));
        let test = declared.or_else(|| Some(express::has_type(value, simple()?)));
        test.ok_or_else(|| self.types.lacks(self.place, format!("entity or type `{written}`")))
    }

    fn type_test(&self, relation: Relation, operand: &Operand, value: &str, leaves: &[Leaf]) -> Compiled<Expr> {
        if relation != Relation::Equal {
            return Err(self.invalid("a Type needs `=` or `!=`"));
        }
        let Operand::Pattern(source) = operand else {
            return self.named_type(operand.text().unwrap_or_default(), value);
        };
        let pattern = self.pattern(source)?;
        let entities = self.types.schema.entities().map(|entity| entity.name());
        let others = leaves.iter().filter(|leaf| leaf.entity().is_none()).filter_map(|leaf| leaf.name());
        Ok(Expr::any(
            entities.chain(others).filter(|name| pattern.matches(name)).map(|name| self.types.test(value, name)),
        ))
    }

    /// The other parameter is sought from the nearest instance on this branch that leads to it.
    fn with_parameter(&mut self, term: &Term, value: &str, leaves: &[Leaf]) -> Compiled<Expr> {
        let is_ordered = !term.relation.orders() || leaves.iter().all(|leaf| leaf.is_text());
        let guard = if is_ordered { Expr::TRUE } else { is_kind(value, leaves, Leaf::is_number, "NUMBER") };
        let value = if term.metric == Metric::Type { format!("TYPEOF({value})") } else { value.into() };
        Ok(guard.and(self.with_operand(term, &value)?))
    }

    fn with_operand(&mut self, term: &Term, left: &str) -> Compiled<Expr> {
        let symbol = term.relation.symbol();
        match &term.operand {
            Operand::Found(right) => Ok(comparison(left, symbol, right)),
            Operand::Parameter(id, metric @ (Metric::Value | Metric::Type | Metric::Size)) => {
                let nearest = self.scopes.iter().rev().find(|(node, _)| node.offers(id));
                let Some((node, scope)) = nearest.cloned() else { return Ok(Expr::FALSE) };
                let operand = Operand::Found(left.into());
                let mirrored = Term { id: id.clone(), metric: *metric, relation: term.relation.mirrored(), operand };
                self.bound(node, &scope, Formula::Atom(mirrored))
            }
            Operand::Parameter(..) => Err(self.invalid("Exists and Unique are compared with TRUE or FALSE")),
            number => Ok(comparison(left, symbol, &express::number(number.number().unwrap_or_default()))),
        }
    }

    /// A term about an attribute as a whole.
    pub fn attribute_term(&mut self, term: &Term, attribute: &Attribute, owner: &str) -> Compiled<Expr> {
        let value = format!("{owner}.{}", attribute.name);
        let opened = Opened::new(&attribute.types);
        let is_aggregate = |ty: &TypeInfo| matches!(ty.form(), TypeForm::Aggregate(_));
        let is_always_aggregate = attribute.types.iter().all(is_aggregate);
        match (term.metric, &attribute.types[..]) {
            (Metric::Exists | Metric::Unique, []) => Ok(Expr::FALSE),
            (Metric::Exists, _) if is_always_aggregate => Ok(comparison(&format!("SIZEOF({value})"), ">", "0")),
            (Metric::Exists, _) => Ok(express::exists(&value)),
            (Metric::Unique, _) if is_always_aggregate && opened.leaves.is_empty() => Ok(self.has_no_repeats(&value)),
            (Metric::Unique, _) => {
                let repeated = format!("repeated{}", numbered(&mut self.unique_ids, &term.id));
                Ok(express::exists(&value).and(comparison(&value, "IN", &repeated).negated()))
            }
            (_, []) => self.with_operand(term, "0"),
            _ => self.size_term(term, attribute, &value, is_always_aggregate),
        }
    }

    fn has_no_repeats(&self, value: &str) -> Expr {
        let repeats = express::count("twin", value, comparison("twin", ":=:", "one"), "> 1");
        express::count("one", value, repeats, "= 0")
    }

    /// The id of an entity rule counts only the values that fit it.
    fn size_term(&mut self, term: &Term, attribute: &Attribute, value: &str, is_aggregate: bool) -> Compiled<Expr> {
        let rules = attribute.rules.iter().filter(|rule| rule.has_id(&term.id) && !attribute.has_id(&term.id));
        let rules: Vec<_> = rules.collect();
        let fits = |item: &str| match &rules[..] {
            [] => Expr::TRUE,
            _ => Expr::any(rules.iter().map(|rule| self.is_of(rule, item))),
        };
        let item_fits = fits("one");
        let fitting_items = |items: &str| {
            let counted = if item_fits.is_true() {
                items.into()
            } else {
                format!("QUERY(one <* {items} | {})", item_fits.text(0, 8))
            };
            format!("NVL(SIZEOF({counted}), 0)")
        };
        if is_aggregate {
            return self.with_operand(term, &fitting_items(value));
        }
        let fits = fits(value);
        // A select may hold one value or several, as `IfcPropertySetDefinitionSelect` does.
        let several = if fits.is_true() { None } else { self.aggregate(value, &Opened::new(&attribute.types)) };
        let mut unfit = self.with_operand(term, "0")?;
        if let Some((is_several, items)) = several {
            let counted = is_several.clone().and(self.with_operand(term, &fitting_items(&items))?);
            unfit = Expr::any([counted, is_several.negated().and(unfit)]);
        }
        let leaves = types::leaves(&attribute.types);
        let is_text =
            if term.metric == Metric::Size { is_kind(value, &leaves, Leaf::is_text, "STRING") } else { Expr::FALSE };
        let mut choices = vec![fits.clone().negated().and(unfit)];
        if !is_text.is_false() {
            choices.push(Expr::all([
                fits.clone(),
                is_text.clone(),
                self.with_operand(term, &format!("NVL(LENGTH({value}), 0)"))?,
            ]));
        }
        if !is_text.is_true() {
            let size = format!("{}({value})", self.functions.helper(Helper::Size));
            choices.push(Expr::all([fits, is_text.negated(), self.with_operand(term, &size)?]));
        }
        Ok(Expr::any(choices))
    }
}
