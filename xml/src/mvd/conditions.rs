//! The template rules of a concept as a condition on an instance: calls of a function for each, joined by the operators.

use doorstep_runtime::EntityInfo;

use super::branches::{IT, Writer};
use super::document::{Rules, TemplateRule};
use super::expand::{Purpose, expand};
use super::express::{self, Atom, Expr};
use super::formula::Formula;
use super::functions::Functions;
use super::grammar;
use super::holdings::Probe;
use super::levels::{Choice, Level};
use super::problem::{Cause, Compiled, Place, one_line};
use super::templates::Templates;
use super::term::Term;
use super::tree::Node;
use super::types::Types;

/// The name of the instance in each rule.
pub(super) const SUBJECT: &str = "x";
const INSTANCE: &str = "GENERIC_ENTITY";
const MAX_ARGUMENTS: usize = 200;

pub(super) struct Conditions<'d> {
    pub templates: Templates<'d>,
    pub types: Types,
    pub functions: Functions,
    pub choice: Choice<'d>,
}

pub(super) struct Condition {
    pub test: Expr,
    /// In the view's words.
    pub wanted: String,
    pub probes: Vec<Probe>,
}

/// A template for the instances of an entity.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub template: usize,
    pub entity: EntityInfo,
}

impl Condition {
    pub fn joined(operator: &str, mut members: Vec<Self>) -> Option<Self> {
        let is_plain = members.len() == 1 && matches!(operator, "and" | "or" | "xor");
        if is_plain {
            return members.pop();
        }
        let tests: Vec<Expr> = members.iter().map(|member| member.test.clone()).collect();
        let (test, words) = match operator {
            "and" => (Expr::all(tests), "all of"),
            "or" => (Expr::any(tests), "one of"),
            "xor" => (Formula::Atom(Atom::ExactlyOne(tests)), "exactly one of"),
            "nand" => (Expr::all(tests).negated(), "not all of"),
            "nor" | "not" => (Expr::any(tests).negated(), "none of"),
            "nxor" => (Formula::Atom(Atom::ExactlyOne(tests)).negated(), "none or several of"),
            _ => return None,
        };
        let wanted: Vec<&str> = members.iter().map(|member| &member.wanted[..]).collect();
        let wanted = format!("{words} ({})", wanted.join("; "));
        Some(Self { test, wanted, probes: members.into_iter().flat_map(|member| member.probes).collect() })
    }
}

impl Conditions<'_> {
    pub fn expand(&self, usage: Usage, purpose: Purpose, wanted: &[String]) -> Compiled<Node> {
        expand(&self.templates, &self.types, usage.template, usage.entity, purpose, wanted)
    }

    /// Nothing if the exchange leaves every rule out.
    pub fn rules(&mut self, usage: Usage, rules: &Rules) -> Compiled<Option<Condition>> {
        match rules {
            Rules::One(rule) => self.rule(usage, rule),
            Rules::Group { operator, place, members } => {
                let mut conditions = Vec::new();
                for member in members {
                    conditions.extend(self.rules(usage, member)?);
                }
                if conditions.is_empty() {
                    return Ok(None);
                }
                let unknown = || place.warning(Cause::InvalidRule, format!("`{operator}` is no operator"));
                Condition::joined(operator, conditions).ok_or_else(unknown).map(Some)
            }
        }
    }

    /// The rules of a nested concept list what else may be on the branch. Only the mandatory ones are asked for.
    fn rule(&mut self, usage: Usage, rule: &TemplateRule) -> Compiled<Option<Condition>> {
        if self.choice.levels(&rule.requirements)? == [Level::NotRelevant] {
            return Ok(None);
        }
        let mut conditions = vec![self.on_one_branch(usage, &[rule])?];
        for concept in &rule.nested {
            for nested in concept.rules.iter().flat_map(Rules::each) {
                let requirements =
                    if nested.requirements.is_empty() { &concept.requirements } else { &nested.requirements };
                if self.choice.levels(requirements)?.contains(&Level::Mandatory) {
                    conditions.push(self.on_one_branch(usage, &[rule, nested])?);
                }
            }
        }
        Ok(Condition::joined("and", conditions))
    }

    fn parse(&self, usage: Usage, rule: &TemplateRule) -> Compiled<Formula<Term>> {
        let is_parameter = |id: &str| self.templates.offers(usage.template, id);
        let invalid = |why| rule.place.warning(Cause::InvalidRule, why);
        let formula = grammar::parse(&rule.parameters, &is_parameter);
        let formula = formula.map_err(|why| invalid(format!("the parameters do not parse: {why}")))?;
        let unknown = formula.atoms().into_iter().flat_map(Term::ids).find(|id| !is_parameter(id));
        let template = &self.templates.all[usage.template].name;
        match unknown {
            Some(id) => Err(invalid(format!("the template \"{template}\" has no RuleID `{id}`"))),
            None => Ok(formula),
        }
    }

    fn on_one_branch(&mut self, usage: Usage, rules: &[&TemplateRule]) -> Compiled<Condition> {
        let given: Vec<&TemplateRule> = rules.iter().copied().filter(|rule| !rule.parameters.is_empty()).collect();
        let Some(last) = given.last() else { return self.presence(usage) };
        let formula = Formula::all(given.iter().map(|rule| self.parse(usage, rule)).collect::<Compiled<Vec<_>>>()?);
        let mut ids: Vec<String> = Vec::new();
        for id in formula.atoms().into_iter().flat_map(Term::ids) {
            if !ids.iter().any(|known| known == id) {
                ids.push(id.into());
            }
        }
        let tree = self.expand(usage, Purpose::Parameters, &ids)?;
        let test = self.call(usage, &tree, &last.place, Some(&formula), &ids.join(" "))?;
        let wanted: Vec<String> = given.iter().map(|rule| spelled_out(&rule.parameters)).collect();
        Ok(Condition { test, wanted: wanted.join(" AND "), probes: vec![Probe::new(tree, &formula)] })
    }

    pub fn presence(&mut self, usage: Usage) -> Compiled<Condition> {
        let template = &self.templates.all[usage.template];
        let tree = self.expand(usage, Purpose::Presence, &[])?;
        let test = self.call(usage, &tree, &template.place, None, &template.name)?;
        let wanted =
            Some(tree.outline()).filter(|outline| !outline.is_empty()).unwrap_or_else(|| "nothing more".into());
        Ok(Condition { test, wanted, probes: vec![Probe::new(tree, &Formula::TRUE)] })
    }

    /// Writes the function for a formula, or else for presence.
    fn call(
        &mut self,
        usage: Usage,
        tree: &Node,
        place: &Place,
        formula: Option<&Formula<Term>>,
        hint: &str,
    ) -> Compiled<Expr> {
        let mut writer = Writer::new(&self.types, &mut self.functions, place);
        let body = match formula {
            Some(formula) => writer.instance(tree, IT, formula.clone())?,
            None => writer.presence(tree, IT)?,
        };
        let Writer { texts, unique_ids, .. } = writer;
        if body.is_true() || body.is_false() {
            return Ok(body);
        }
        if body.is_too_deep() || texts.len() + unique_ids.len() > MAX_ARGUMENTS {
            return Err(place.too_large());
        }
        let mut arguments = arguments(SUBJECT, &texts);
        let mut parameters = parameters(INSTANCE, &texts);
        for (id, number) in unique_ids.iter().zip(1..) {
            arguments += &format!(", {}", self.repeated(usage, tree, place, id, formula.unwrap_or(&Formula::TRUE))?);
            parameters += &format!("; repeated{number} : SET OF GENERIC");
        }
        let template = one_line(&self.templates.all[usage.template].name, 80);
        let remark = match formula {
            Some(_) => format!("Whether one branch of the template \"{template}\" has these: {}.", one_line(hint, 200)),
            None => format!("Whether an instance has what the template \"{template}\" describes."),
        };
        // Rules that differ only in a type share no function, so the type tells theirs apart.
        let operands = formula.into_iter().flat_map(Formula::atoms).filter_map(|term| term.operand.text());
        let types = operands.filter(|text| !texts.iter().any(|it| it == text)).filter_map(|text| self.types.name(text));
        let name = format!("has {hint} {}", types.collect::<Vec<_>>().join(" "));
        let body = body.text(5, 6);
        let rest =
            format!("({parameters}) : BOOLEAN;\n  IF {body} THEN\n    RETURN (TRUE);\n  END_IF;\n  RETURN (FALSE);");
        Ok(express::call(format!("{}({arguments})", self.functions.add(&name, &remark, rest))))
    }

    /// The values that several instances have. The call stands in the rule, since only there can an extent be named.
    fn repeated(
        &mut self,
        usage: Usage,
        tree: &Node,
        place: &Place,
        id: &str,
        formula: &Formula<Term>,
    ) -> Compiled<String> {
        let mut writer = Writer::new(&self.types, &mut self.functions, place);
        let body = writer.values(tree, id, formula)?;
        let texts = writer.texts;
        let rest = format!("({}) : SET OF GENERIC;{body}", parameters(INSTANCE, &texts));
        let remark = format!("The values of {} that must be unique.", one_line(id, 80));
        let function = self.functions.add(&format!("values {id}"), &remark, rest);
        let passed: String = (1..=texts.len()).map(|number| format!(", text{number}")).collect();
        let rest = format!(
            "({}) : SET OF GENERIC;
  LOCAL every : BAG OF GENERIC := []; once : SET OF GENERIC; END_LOCAL;
  REPEAT i := 1 TO SIZEOF({IT});
    every := every + {function}({IT}[i]{passed});
  END_REPEAT;
  once := every;
  RETURN (every - once);",
            parameters(&format!("SET OF {INSTANCE}"), &texts)
        );
        let function = self.functions.add(&format!("repeated {id}"), "Those that several instances have.", rest);
        Ok(format!("{function}({})", arguments(usage.entity.name(), &texts)))
    }
}

/// In a message, a semicolon stands between rules.
fn spelled_out(parameters: &str) -> String {
    let parameters = parameters.trim_end_matches(';');
    if parameters.contains(['\'', '"']) { parameters.into() } else { parameters.replace(';', " AND ") }
}

fn parameters(first_type: &str, texts: &[String]) -> String {
    let strings: String = (1..=texts.len()).map(|number| format!("; text{number} : STRING")).collect();
    format!("{IT} : {first_type}{strings}")
}

fn arguments(instance: &str, texts: &[String]) -> String {
    let strings: String = texts.iter().map(|text| format!(", {}", express::string(text))).collect();
    format!("{instance}{strings}")
}
