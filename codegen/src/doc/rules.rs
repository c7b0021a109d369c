//! Rules, with their known defects and what `check` says of them.

use super::catalog::{Declaration, Subject};
use super::html::{self, Anchors};
use super::links::Target;
use super::listing::Prefixes;
use super::pages::Pages;
use crate::Diagnostic;
use crate::escape::markup;
use crate::schema::{EntityId, UniqueRule, WhereRule};
use crate::source::Span;

/// A UNIQUE rule or a WHERE rule.
pub(super) struct Rule<'a> {
    pub owner: Subject,
    pub label: &'a str,
    /// Its text, without the label.
    span: Span,
    remark: Option<String>,
    is_unique: bool,
    is_warning: bool,
}

impl Rule<'_> {
    pub fn target(&self) -> Target {
        Target::rule(self.owner, self.label)
    }
}

impl<'a> Pages<'a> {
    pub fn rules_of(&self, owner: Subject) -> Vec<Rule<'a>> {
        let schema = self.schema;
        let (unique_rules, where_rules): (&[UniqueRule], &[WhereRule]) = match owner {
            Subject::Entity(id) => (&schema[id].unique_rules, &schema[id].where_rules),
            Subject::Type(id) => (&[], &schema[id].where_rules),
            Subject::Rule(position) => (&[], &schema.rules[position].where_rules),
            _ => (&[], &[]),
        };
        let text = self.catalog.text(self.catalog.get(owner).place);
        let unique_rules = unique_rules.iter().map(|rule| Rule {
            owner,
            label: &rule.label,
            span: rule.span,
            remark: text.remark(text.labelled_statement(rule.span)),
            is_unique: true,
            is_warning: false,
        });
        let where_rules = where_rules.iter().map(|rule| Rule {
            owner,
            label: &rule.label,
            span: text.place_of(&rule.text, rule.condition.span),
            remark: rule.remark.clone(),
            is_unique: false,
            is_warning: rule.is_warning,
        });
        unique_rules.chain(where_rules).collect()
    }

    /// `Owner.Label`.
    pub fn rule_name(&self, rule: &Rule) -> String {
        format!("{}.{}", self.catalog.get(rule.owner).name, rule.label)
    }

    /// The summary and the evidence of each.
    pub fn defects_of(&self, rule: &Rule) -> &[(String, String)] {
        self.site.defects.get(&self.rule_name(rule).to_ascii_lowercase()).map_or(&[], Vec::as_slice)
    }

    pub fn own_rules(&self, owner: Subject) -> String {
        let mut anchors = Anchors::default();
        let mut html = String::new();
        for rule in self.rules_of(owner) {
            let anchor = anchors.claim(rule.target());
            html += &format!("<div class=\"rule\"{anchor}><h4>{}{}</h4>", rule.label, self.rule_tags(&rule));
            html += &self.rule_remark(&rule);
            for (summary, evidence) in self.defects_of(&rule) {
                let (summary, evidence) = (markup(summary), html::prose(evidence));
                html += &format!(
                    "<aside class=\"defect\"><p><strong>Known defect.</strong> {summary}</p>{evidence}</aside>"
                );
            }
            html += &self.listing(rule.span, Prefixes::Short);
            html += &warning_notes(self.warnings_in(rule.span).iter().copied());
            html += "</div>\n";
        }
        html
    }

    pub fn entity_rules(&self, entity: EntityId) -> String {
        let schema = self.schema;
        let supertypes = schema[entity].lineage.iter().rev().skip(1).map(|&id| Subject::Entity(id));
        let covers =
            |&position: &usize| schema.rules[position].extents.iter().any(|&it| schema.descends_from(entity, it));
        let global = (0..schema.rules.len()).filter(covers).map(Subject::Rule);
        self.own_rules(Subject::Entity(entity))
            + &html::subheading("Inherited rules", self.rule_list(supertypes))
            + &html::subheading("Global rules", self.rule_list(global))
    }

    /// A line for each rule of other declarations.
    pub fn rule_list(&self, owners: impl Iterator<Item = Subject>) -> String {
        let entry = |rule: Rule| {
            let link = self.link_to(&rule.target(), &self.rule_name(&rule));
            format!("<li>{link}{}{}</li>\n", self.rule_tags(&rule), self.rule_remark(&rule))
        };
        let entries: Vec<String> = owners.flat_map(|owner| self.rules_of(owner)).map(entry).collect();
        if entries.is_empty() {
            return String::new();
        }
        html::folded_if_long(entries.len(), "rules", format!("<ul class=\"rules\">{}</ul>", entries.concat()))
    }

    fn rule_tags(&self, rule: &Rule) -> String {
        let first_warning = self.warnings_in(rule.span).first().map(|warning| warning.code);
        let tags = [
            (rule.is_unique, "", "UNIQUE"),
            (rule.is_warning, "doubt", "only a warning"),
            (!self.defects_of(rule).is_empty(), "defect", "known defect"),
            (first_warning.is_some(), "doubt", first_warning.unwrap_or_default()),
        ];
        tags.into_iter().filter(|(applies, ..)| *applies).map(|(_, class, word)| html::tag(class, word)).collect()
    }

    fn rule_remark(&self, rule: &Rule) -> String {
        html::remark(self.catalog.member_remark(rule.owner, rule.label).or_else(|| rule.remark.clone()))
    }

    fn warnings_in(&self, span: Span) -> &[&'a Diagnostic] {
        let before = |offset| self.warnings.partition_point(|it| (it.span.file, it.span.start) < (span.file, offset));
        &self.warnings[before(span.start)..before(span.end)]
    }

    pub fn warnings_outside_rules(&self, declaration: &Declaration) -> String {
        let rules = self.rules_of(declaration.subject);
        let warnings = self.warnings_in(declaration.extent).iter().copied();
        warning_notes(warnings.filter(|warning| !rules.iter().any(|rule| rule.span.contains(warning.span))))
    }
}

fn warning_notes<'d>(warnings: impl Iterator<Item = &'d Diagnostic>) -> String {
    let note = |it: &Diagnostic| format!("<p><strong>{}:</strong> {}</p>", it.code, with_code(&it.message));
    let mut notes: Vec<String> = warnings.map(note).collect();
    notes.dedup();
    if notes.is_empty() { String::new() } else { format!("<aside class=\"doubt\">{}</aside>", notes.concat()) }
}

/// A message, with what it has in backticks set as code.
fn with_code(message: &str) -> String {
    let part =
        |(position, text)| if position % 2 == 1 { format!("<code>{}</code>", markup(text)) } else { markup(text) };
    message.split('`').enumerate().map(part).collect()
}
