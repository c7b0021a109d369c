//! What an instance has, for a finding's message. No verdict depends on this.
//!
//! Of all its branches, those are shown that come nearest to the rule: for a wrong fire rating, that one property.

use std::collections::HashSet;
use std::fmt::Write;

use doorstep_runtime::{Instance, Model, Value, excerpt};

use super::formula::Formula;
use super::term::{Metric, Relation, Term};
use super::tree::{Attribute, Node, UNNAMED};

const SHOWN_VALUES: usize = 6;
const SHOWN_RULES: usize = 6;
const MAX_PROBES: usize = 100;
const MAX_VISITS: usize = 5_000;

/// Where to look for one template rule.
pub(super) struct Probe {
    tree: Node,
    ids: Vec<String>,
    /// The parameters that the rule wants to have a certain value, with that value.
    wanted: Vec<(String, String)>,
    /// How many terms it has.
    terms: usize,
}

/// What lies beneath an instance.
#[derive(Default)]
struct Holding<'p> {
    /// How many values are the wanted ones, and how far the branch goes.
    nearness: (usize, usize),
    /// By parameter, or by the attribute at which a branch ends.
    values: Vec<(&'p str, Value)>,
}

impl Probe {
    pub fn new(tree: Node, formula: &Formula<Term>) -> Self {
        let terms = formula.atoms();
        let mut ids: Vec<String> = terms.iter().map(|term| term.id.clone()).collect();
        ids.dedup();
        // One parameter has no other to choose a branch for it.
        let equalities =
            terms.iter().filter(|it| ids.len() > 1 && it.metric == Metric::Value && it.relation == Relation::Equal);
        let wanted = equalities.filter_map(|term| Some((term.id.clone(), term.operand.text()?.into()))).collect();
        Self { tree, ids, wanted, terms: terms.len() }
    }
}

/// Leaves out those that would show the same as an earlier one.
pub(super) fn distinct(probes: Vec<Probe>) -> Vec<Probe> {
    let mut seen = HashSet::new();
    probes.into_iter().filter(|probe| seen.insert((probe.ids.clone(), probe.wanted.clone()))).take(MAX_PROBES).collect()
}

/// As in `Set = 'Pset_DoorCommon', Property = 'FireRating', Value = IfcLabel('EI30')`.
pub(super) fn describe<B>(model: &Model<B>, instance: Instance<'_>, probes: &[Probe], is_met: bool) -> String {
    let mut shown: Vec<(bool, String)> = Vec::new();
    for probe in probes {
        let holding = Search { model, probe, visits: 0 }.instance(&probe.tree, instance);
        let has_all_wanted = probe.terms > 0 && holding.nearness.0 >= probe.terms;
        let text = listed(model, holding.values);
        if !text.is_empty() && !shown.iter().any(|(_, known)| *known == text) {
            shown.push((has_all_wanted != is_met, text));
        }
    }
    // The rules that decided go first.
    shown.sort_by_key(|&(is_beside_the_point, _)| is_beside_the_point);
    let texts: Vec<String> = shown.into_iter().take(SHOWN_RULES).map(|(_, text)| text).collect();
    if texts.is_empty() { "nothing more".into() } else { texts.join("; ") }
}

struct Search<'s, B> {
    model: &'s Model<B>,
    probe: &'s Probe,
    visits: usize,
}

fn each_item(value: Value, visit: &mut dyn FnMut(Value)) {
    match value {
        Value::Absent => {}
        Value::List(list) => list.into_iter().for_each(|item| each_item(item, visit)),
        Value::Typed(_, inner)
            if inner.as_list().is_some_and(|list| list.iter().all(|it| it.as_reference().is_some())) =>
        {
            each_item(*inner, visit)
        }
        other => visit(other),
    }
}

impl<'s, B> Search<'s, B> {
    fn instance(&mut self, node: &'s Node, instance: Instance<'_>) -> Holding<'s> {
        let mut holding = Holding::default();
        for attribute in node.attributes.iter().filter(|it| it.only_of.is_none_or(|entity| instance.is_a(entity))) {
            let Holding { nearness, values } =
                self.attribute(attribute, instance.get(&attribute.name).unwrap_or(Value::Absent));
            holding.nearness = (holding.nearness.0 + nearness.0, holding.nearness.1.max(nearness.1));
            if holding.values.is_empty() {
                holding.values = values;
            } else {
                holding.values.extend(values);
            }
        }
        holding
    }

    fn attribute(&mut self, attribute: &'s Attribute, value: Value) -> Holding<'s> {
        let label = attribute.ids.iter().find(|id| !id.starts_with(UNNAMED)).unwrap_or(&attribute.name);
        let mut nearest = Holding::default();
        let visits_before = self.visits;
        each_item(value, &mut |item| {
            self.visits += 1;
            if self.visits > MAX_VISITS {
                return;
            }
            let holding = self.item(attribute, label, item);
            if holding.nearness > nearest.nearness {
                nearest = holding;
            } else if holding.nearness == nearest.nearness {
                nearest.values.extend(holding.values);
            }
        });
        if self.visits == visits_before {
            nearest.values.push((label, Value::Absent));
        }
        nearest
    }

    fn item(&mut self, attribute: &'s Attribute, label: &'s str, item: Value) -> Holding<'s> {
        let target = item.as_reference().and_then(|number| self.model.instance(number));
        let is_select = |rule: &Node| !matches!(rule.leaves[..], [only] if only.name() == Some(rule.name));
        let fits = |rule: &&Node| !rule.needs_test || target.is_none_or(|it| it.is_a(rule.name) || is_select(rule));
        let rule = attribute.rules.iter().find(fits);
        let mut holding = rule.zip(target).map(|(rule, target)| self.instance(rule, target)).unwrap_or_default();
        holding.nearness.1 += 1 + usize::from(rule.is_some());

        let rule_id = rule.and_then(|rule| rule.ids.iter().find(|id| !id.starts_with(UNNAMED)));
        let label = rule_id.map_or(label, |id| id);
        if holding.values.is_empty() || rule_id.is_some() || !attribute.ids.is_empty() {
            let is_wanted = |(id, text): &&(String, String)| id == label && spells(&item, text);
            holding.nearness.0 += self.probe.wanted.iter().filter(is_wanted).count();
            holding.values.insert(0, (label, item));
        }
        holding
    }
}

fn spells(value: &Value, text: &str) -> bool {
    match value.untyped() {
        Value::String(own) => own == text,
        Value::Enumeration(item) => item.eq_ignore_ascii_case(text),
        Value::Logical(logical) => logical.to_string().eq_ignore_ascii_case(text),
        other => other.as_f64().is_some_and(|number| text.parse() == Ok(number)),
    }
}

fn listed<B>(model: &Model<B>, mut values: Vec<(&str, Value)>) -> String {
    let mut text = String::with_capacity(128);
    let mut own = Vec::new();
    while let Some(&(label, _)) = values.first() {
        let labelled = values.extract_if(.., |(other, _)| *other == label).map(|(_, value)| value);
        own.clear();
        own.extend(labelled.filter(|value| *value != Value::Absent));
        own.dedup();
        text.extend([if text.is_empty() { "" } else { ", " }, if own.is_empty() { "no " } else { "" }, label]);
        match &own[..] {
            [] => {}
            [only] => write_value(&mut text, " = ", model, only),
            several => {
                for (position, value) in several.iter().take(SHOWN_VALUES).enumerate() {
                    write_value(&mut text, if position == 0 { " = [" } else { ", " }, model, value);
                }
                if several.len() > SHOWN_VALUES {
                    text += &format!(", … {} more", several.len() - SHOWN_VALUES);
                }
                text.push(']');
            }
        }
    }
    text
}

fn write_value<B>(text: &mut String, before: &str, model: &Model<B>, value: &Value) {
    text.push_str(before);
    // Writing to a string cannot fail.
    let _ = match value {
        Value::String(own) => write!(text, "'{}'", excerpt(own)),
        Value::Enumeration(item) => write!(text, "{}", excerpt(item)),
        Value::Logical(logical) => write!(text, "{logical}"),
        Value::Real(real) => write!(text, "{real:?}"),
        Value::Reference(number) if let Some(instance) = model.instance(*number) => {
            let name = instance.entity_name();
            if instance.is_in_schema() {
                write!(text, "#{number} {name}")
            } else {
                write!(text, "#{number} {}", excerpt(name))
            }
        }
        Value::Typed(name, inner) => {
            text.push_str(&excerpt(name));
            write_value(text, "(", model, inner);
            write!(text, ")")
        }
        other => write!(text, "{}", excerpt(&other.to_string())),
    };
}
