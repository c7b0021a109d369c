//! Writes the rule file: a global rule for each concept root, with a clause for each concept.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use doorstep_runtime::{EntityInfo, Result, Schema, Severity};

use super::conditions::{Condition, Conditions, SUBJECT, Usage};
use super::document::{self, Document, Root};
use super::expand::Purpose;
use super::express::{self, Expr, identifier};
use super::functions::{Functions, unused};
use super::holdings;
use super::inheritance::{Inheritance, Member};
use super::levels::{Choice, Level};
use super::problem::{Cause, Compiled, Place, Warning, one_line};
use super::rule_file::{Check, Concept, RuleFile};
use super::templates::Templates;
use super::types::Types;

const MAX_WANTED: usize = 500;

struct Compiler<'d> {
    conditions: Conditions<'d>,
    inheritance: Inheritance<'d>,
    warnings: BTreeSet<Warning>,
    /// The templates whose names were all looked at.
    proofread: HashSet<usize>,
}

/// The clauses of one global rule.
struct Clauses {
    rule: String,
    labels: HashSet<String>,
    text: String,
}

/// Those of one root.
struct RootRules {
    entity: EntityInfo,
    required: Clauses,
    /// These give no finding, so they are in a set that runs only on request.
    reported: Clauses,
}

pub(super) fn compile(document: &Document, schema: &'static Schema, exchange: Option<&str>) -> Result<RuleFile> {
    let choice = Choice::new(document, exchange)?;
    let inheritance = Inheritance::new(document, &choice);
    let warnings = inheritance.missing_views().chain(other_schemas(document, schema)).collect();
    let templates = Templates::new(&document.templates);
    let conditions = Conditions { templates, types: Types::new(schema), functions: Functions::new(schema), choice };
    let mut compiler = Compiler { conditions, inheritance, warnings, proofread: HashSet::new() };

    let mut concepts = Vec::new();
    let mut required = String::new();
    let mut reported = String::new();
    for root in &document.roots {
        let mut rules = compiler.root_rules(root);
        for concept in &root.concepts {
            concepts.push(compiler.concept(Member { root, concept }, &mut rules));
        }
        if let Ok(rules) = rules {
            required += &rules.required.into_rule(root, rules.entity);
            reported += &rules.reported.into_rule(root, rules.entity);
        }
    }

    let Functions { prefix, text: functions, .. } = compiler.conditions.functions;
    let head = head(document, exchange, &concepts);
    let extends = format!("-- doorstep: extends {}", schema.name());
    let mut express = format!("{head}\nSCHEMA {prefix}_required;\n{extends}\n\n{required}{functions}END_SCHEMA;\n");
    let rule_set = format!("{prefix}_reported");
    if !reported.is_empty() {
        express += &format!(
            "\n-- What is only reported: the concepts that nothing requires, and the instances that concepts apply to.\n\
             SCHEMA {rule_set};\n{extends}\n-- doorstep: rule-set {rule_set}\n\n{reported}END_SCHEMA;\n"
        );
    }
    Ok(RuleFile { express, rule_set, concepts, warnings: compiler.warnings.into_iter().collect() })
}

fn other_schemas(document: &Document, schema: &'static Schema) -> impl Iterator<Item = Warning> {
    let views = document.views.iter().filter(|view| !view.schema.is_empty());
    views.filter(|view| !view.schema.split_whitespace().any(|name| schema.is_called(name))).map(|view| {
        let why = format!("the view \"{}\" is for {}, and is used with {}", view.name, view.schema, schema.name());
        view.place.warning(Cause::UnknownName, why)
    })
}

/// Without the folder, so that the rule file is the same on every machine.
fn cited(place: &Place) -> String {
    let file = Path::new(&*place.file).file_name().unwrap_or_default().to_string_lossy();
    format!("{}:{}", one_line(&file, 80), place.line)
}

fn head(document: &Document, exchange: Option<&str>, concepts: &[Concept]) -> String {
    let mut head = String::from("-- Rules that Doorstep compiled from mvdXML.\n");
    for view in &document.views {
        head += &format!("-- View \"{}\" ({})\n", one_line(&view.name, 200), cited(&view.place));
    }
    if let Some(exchange) = exchange {
        head += &format!("-- Exchange requirement \"{}\"\n", one_line(exchange, 200));
    }
    for concept in concepts {
        if let Err(Warning { place, message, .. }) = &concept.check {
            head += &format!("-- Not evaluated: \"{}\" ({}): {message}\n", concept.finding_name, cited(place));
        }
    }
    head
}

impl Clauses {
    /// Adds a clause that names the instances for which `breaks` holds. Returns its whole name.
    fn add(&mut self, label: &str, remarks: &[String], entity: EntityInfo, breaks: Expr) -> String {
        let label = unused(&mut self.labels, label);
        self.text.extend(remarks.iter().map(|remark| format!("  -- {remark}\n")));
        let clause = express::count(SUBJECT, entity.name(), breaks, "= 0").text(label.len() + 5, 4);
        self.text += &format!("  {label} : {clause};\n");
        format!("{}.{label}", self.rule)
    }

    fn into_rule(self, root: &Root, entity: EntityInfo) -> String {
        if self.text.is_empty() {
            return String::new();
        }
        let remark = format!("-- Concept root \"{}\" ({})", one_line(&root.name, 200), cited(&root.place));
        format!("{remark}\nRULE {} FOR ({});\nWHERE\n{}END_RULE;\n\n", self.rule, entity.name(), self.text)
    }
}

impl<'d> Compiler<'d> {
    fn entity(&self, root: &Root) -> Compiled<EntityInfo> {
        let types = &self.conditions.types;
        types.schema.entity(&root.entity).ok_or_else(|| types.lacks(&root.place, format!("entity `{}`", root.entity)))
    }

    fn root_rules(&mut self, root: &Root) -> Compiled<RootRules> {
        let entity = self.entity(root)?;
        let mut clauses = |hint: &str| Clauses {
            rule: self.conditions.functions.name(hint),
            labels: HashSet::new(),
            text: String::new(),
        };
        Ok(RootRules { entity, required: clauses(&root.name), reported: clauses(&format!("reported {}", root.name)) })
    }

    fn concept(&mut self, member: Member<'d>, rules: &mut Compiled<RootRules>) -> Concept {
        let Member { root, concept } = member;
        let finding_name = format!("{}.{}", one_line(&root.name, 200), one_line(&concept.name, 200));
        let level = self.level(concept);
        let check = match (rules, &level) {
            (Ok(rules), Ok(level)) => self.check(member, *level, rules),
            (Err(warning), _) => Err(warning.clone()),
            (_, Err(warning)) => Err(warning.clone()),
        };
        self.warnings.extend(check.as_ref().err().cloned());
        let level = level.unwrap_or(Level::NotRelevant);
        Concept {
            root: root.name.clone(),
            name: concept.name.clone(),
            finding_name,
            entity: root.entity.clone(),
            level,
            check,
        }
    }

    /// A concept and those whose rules it inherits.
    fn ancestry(&self, concept: &'d document::Concept) -> Compiled<Vec<&'d document::Concept>> {
        let mut chain = self.inheritance.with_bases(concept)?;
        chain.truncate(chain.iter().position(|it| it.overrides).map_or(chain.len(), |last| last + 1));
        Ok(chain)
    }

    fn level(&mut self, concept: &'d document::Concept) -> Compiled<Level> {
        let ancestry = self.ancestry(concept).unwrap_or_else(|_| vec![concept]);
        let requirements = ancestry.iter().map(|it| &it.requirements[..]).find(|it| !it.is_empty()).unwrap_or_default();
        let levels = self.conditions.choice.levels(requirements)?;
        let Some(&strictest) = levels.first() else { return Ok(Level::NotRelevant) };
        let contradicts = |other: &&Level| other.severity() == strictest.severity() && **other != strictest;
        let Some(other) = levels.iter().find(contradicts) else { return Ok(strictest) };
        let [one, other] = [strictest, *other].map(Level::as_str);
        let why =
            format!("\"{}\" is both {one} and {other}, so it is only reported; choose one exchange", concept.name);
        self.warnings.insert(concept.place.warning(Cause::InvalidRule, why));
        Ok(Level::NotRelevant)
    }

    fn template(&self, concept: &'d document::Concept) -> Compiled<usize> {
        let reference = self.inheritance.with_bases(concept)?.into_iter().find_map(|it| it.template.as_ref());
        let none = || concept.place.warning(Cause::MissingPart, "this names no template");
        self.conditions.templates.find(reference.ok_or_else(none)?)
    }

    /// Warns of a slip in a template even if no concept needs that part. A partial schema lacks names on purpose.
    fn proofread(&mut self, usage: Usage) {
        if !self.conditions.types.schema.is_partial() && self.proofread.insert(usage.template) {
            let slip = self.conditions.expand(usage, Purpose::Names, &[]).err();
            self.warnings.extend(slip.filter(|slip| slip.cause != Cause::Limit));
        }
    }

    fn condition(&mut self, concept: &'d document::Concept, entity: EntityInfo) -> Compiled<Condition> {
        let mut parts = Vec::new();
        for concept in self.ancestry(concept)? {
            let usage = Usage { template: self.template(concept)?, entity };
            if let Some(rules) = &concept.rules {
                parts.extend(self.conditions.rules(usage, rules)?);
            }
        }
        let usage = Usage { template: self.template(concept)?, entity };
        self.proofread(usage);
        let of_rules = (!parts.is_empty()).then(|| Condition::joined("and", parts)).flatten();
        of_rules.map_or_else(|| self.conditions.presence(usage), Ok)
    }

    /// Whether a root applies to an instance of `entity`. An applicability without rules leaves none out.
    fn applies(&mut self, root: &'d Root, entity: EntityInfo) -> Compiled<Expr> {
        let Ok(own) = self.entity(root) else { return Ok(Expr::FALSE) };
        let (is_instance, entity) = match (entity.is_a(own.name()), own.is_a(entity.name())) {
            (true, _) => (Expr::TRUE, entity),
            (false, true) => (self.conditions.types.test(SUBJECT, own.name()), own),
            (false, false) => return Ok(Expr::FALSE),
        };
        let Some(applicability) = &root.applicability else { return Ok(is_instance) };
        if applicability.rules.is_none() {
            let template = applicability.template.as_ref();
            self.warnings.extend(template.and_then(|it| self.conditions.templates.find(it).err()));
            return Ok(is_instance);
        }
        Ok(is_instance.and(self.condition(applicability, entity)?.test))
    }

    fn check(&mut self, member: Member<'d>, level: Level, rules: &mut RootRules) -> Compiled<Check> {
        let Member { root, concept } = member;
        let entity = rules.entity;
        let Condition { test, wanted, probes } = self.condition(concept, entity)?;
        let mut applies = self.applies(root, entity)?;
        for other in self.inheritance.overriding_roots(member, self.conditions.types.schema) {
            applies = applies.and(self.applies(other, entity)?.negated());
        }
        let breaks = applies.clone().and(if level.is_against() { test } else { test.negated() });
        if breaks.is_too_deep() || applies.is_too_deep() {
            return Err(concept.place.too_large());
        }

        let name = one_line(&concept.name, 200);
        let wanted = one_line(&wanted, MAX_WANTED);
        let mut remarks = vec![
            format!("Concept \"{name}\" ({}) is {}.", cited(&concept.place), level.as_str()),
            format!("It means: {wanted}"),
        ];
        if level.severity() != Some(Severity::Error) {
            remarks.push("doorstep: warning".into());
        }
        let word = identifier(&name);
        let label = format!("{}_{word}", if level.is_against() { "avoids" } else { "meets" });
        let clauses = if level == Level::NotRelevant { &mut rules.reported } else { &mut rules.required };
        let rule = clauses.add(&label, &remarks, entity, breaks);
        let scope = (!applies.is_true()).then(|| {
            let remarks =
                [format!("Names the instances that the concept \"{name}\" applies to."), "doorstep: warning".into()];
            rules.reported.add(&format!("outside_{word}"), &remarks, entity, applies)
        });
        Ok(Check { rule, scope, wanted, probes: holdings::distinct(probes) })
    }
}
