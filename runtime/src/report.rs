//! What reading and validation report.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::reason;

pub(crate) const RULE_VIOLATED: &str = "rule-violated";
pub(crate) const NOT_UNIQUE: &str = "not-unique";

/// The result of validating a model. It is the same on any number of threads.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// How many instances the model has.
    pub instances: usize,
    /// How many of them a partial schema does not cover, or are user-defined. Nothing is checked on those.
    pub outside_schema: usize,
    /// What reading found, then each instance's findings in file order, then UNIQUE rules, global rules and text checks.
    pub findings: Vec<Finding>,
    /// The checks that have no outcome, by name and reason.
    pub not_evaluated: Vec<NotEvaluated>,
    /// The time that each rule took, the longest first. Empty unless [`timed`](crate::Validation::timed) asks for it.
    pub timings: Vec<Timing>,
    /// The verdicts of the rules that [`tally`](crate::Validation::tally) names, in the order of the schema.
    pub tallies: Vec<Tally>,
}

/// The instances on which one rule had an outcome, by their numbers and in file order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Named as a finding would be.
    pub name: &'static str,
    /// Those for which it is TRUE or UNKNOWN.
    pub passed: Vec<u64>,
    /// Those that violate it.
    pub failed: Vec<u64>,
}

/// The time that one rule took, summed over all threads.
///
/// What several rules share, such as a derived attribute, counts for the first that needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// Named as a finding would be. A global rule that needs the whole model stands under its first clause.
    pub name: &'static str,
    /// How often it ran.
    pub runs: usize,
    /// For all its runs.
    pub time: Duration,
}

impl Report {
    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(|finding| finding.severity == Severity::Error)
    }
}

/// One thing that is wrong with a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// An error, or a warning about a form that was read all the same.
    pub severity: Severity,
    /// What sort of check found it.
    pub kind: FindingKind,
    /// A stable word for the cause, such as `missing-required`.
    pub code: &'static str,
    /// `Declaration.Label` for a rule, `Entity.Attribute` for an attribute or inverse, or the entity.
    pub name: Cow<'static, str>,
    /// The instance's number in the file.
    pub instance: Option<u64>,
    /// The line on which the instance or the fault starts.
    pub line: Option<u32>,
    /// What is wrong, with the values involved. Text from the model has its control characters escaped.
    pub message: String,
    /// A sentence on the defect of the published schema that causes it. `doorstep-defects` fills this in.
    pub schema_defect: Option<Arc<str>>,
    rule: Option<&'static RuleSource>,
}

/// A rule as its schema words it.
#[derive(Debug, PartialEq)]
pub(crate) struct RuleSource {
    pub text: &'static str,
    pub remark: Option<&'static str>,
    pub is_warning: bool,
}

/// How serious a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The model is not valid.
    Error,
    /// The standard forbids the form, but its meaning is clear.
    Warning,
}

/// The sort of check behind a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// Part 21 syntax.
    Syntax,
    /// The HEADER section.
    Header,
    /// An unknown or abstract entity, a wrong number of attributes, or a forbidden combination.
    Entity,
    /// An attribute's value.
    Attribute,
    /// The cardinality of an inverse attribute.
    Inverse,
    /// A WHERE rule of an entity or a type.
    Where,
    /// A UNIQUE rule.
    Unique,
    /// A global RULE.
    Global,
    /// A concept of an mvdXML view.
    Concept,
}

/// A check that has no outcome on some instances.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotEvaluated {
    /// Named as a finding would be.
    pub name: Cow<'static, str>,
    /// A stable word for the reason, such as `step-limit`.
    pub code: &'static str,
    /// Why there is no outcome.
    pub reason: &'static str,
    /// The function or procedure of the schema in which the reason arose, if it arose in one.
    pub function: Option<&'static str>,
    /// On how many instances. A global rule as a whole counts as one.
    pub instances: usize,
    /// The number of the first of them.
    pub first_instance: Option<u64>,
}

/// What a rule says about one instance. Only `False` is a violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The rule holds.
    True,
    /// The rule is violated.
    False,
    /// The rule gives UNKNOWN, usually because an optional attribute is absent.
    Unknown,
    /// The rule could not be evaluated, for this reason.
    NotEvaluated(&'static str),
}

impl Finding {
    /// The EXPRESS text of the violated rule.
    pub fn rule_text(&self) -> Option<&'static str> {
        self.rule.map(|rule| rule.text)
    }

    /// The schema's remark on the violated rule.
    pub fn rule_remark(&self) -> Option<&'static str> {
        self.rule?.remark
    }

    /// For Doorstep's other crates.
    #[doc(hidden)]
    pub fn error(kind: FindingKind, code: &'static str, name: impl Into<Cow<'static, str>>, message: String) -> Self {
        Self {
            severity: Severity::Error,
            kind,
            code,
            name: name.into(),
            instance: None,
            line: None,
            message,
            schema_defect: None,
            rule: None,
        }
    }

    pub(crate) fn syntax(code: &'static str, message: String) -> Self {
        Self::error(FindingKind::Syntax, code, code, message)
    }

    pub(crate) fn violation(kind: FindingKind, name: &'static str, rule: &'static RuleSource, message: String) -> Self {
        let code = if kind == FindingKind::Unique { NOT_UNIQUE } else { RULE_VIOLATED };
        let severity = if rule.is_warning { Severity::Warning } else { Severity::Error };
        Self { severity, rule: Some(rule), ..Self::error(kind, code, name, message) }
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    /// Line zero is no line.
    pub(crate) fn at(self, instance: Option<u64>, line: u32) -> Self {
        Self { instance, line: (line > 0).then_some(line), ..self }
    }
}

impl NotEvaluated {
    /// For Doorstep's other crates.
    #[doc(hidden)]
    pub fn new(name: Cow<'static, str>, reason: &'static str, instances: usize, first: Option<u64>) -> Self {
        Self { name, code: reason::code(reason), reason, function: None, instances, first_instance: first }
    }
}

impl Severity {
    /// `error` or `warning`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

impl FindingKind {
    /// The variant's name in lower case.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Header => "header",
            Self::Entity => "entity",
            Self::Attribute => "attribute",
            Self::Inverse => "inverse",
            Self::Where => "where",
            Self::Unique => "unique",
            Self::Global => "global",
            Self::Concept => "concept",
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        write!(f, "{} {}: {}", self.severity.as_str(), self.name, self.message)
    }
}

/// Text from a model for a message: cut short, with whatever could steer a terminal escaped.
#[doc(hidden)]
pub fn excerpt(text: &str) -> String {
    excerpt_of(text, 60)
}

pub(crate) fn excerpt_of(text: &str, most: usize) -> String {
    let mut shown = String::new();
    for character in text.chars().take(most) {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
    }
    if text.chars().nth(most).is_some() {
        shown.push('…');
    }
    shown
}
