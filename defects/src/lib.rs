//! Some rules of the published IFC and STEP schemas reject good models. This crate says which findings they cause.
//!
//! ```no_run
//! use doorstep_defects::Defects;
//! use doorstep_load::Sources;
//! use doorstep_runtime::Reader;
//!
//! let express = std::fs::read_to_string("AP214E3.exp")?;
//! let schemas = doorstep_load::load(&Sources::new().text("AP214E3.exp", express.clone()))?;
//! let model = Reader::new(&schemas).open("bracket.stp")?;
//! let mut report = model.validate();
//! Defects::built_in().label(&model, &express, &mut report);
//! report.findings.retain(|finding| finding.schema_defect.is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod condition;
mod fingerprint;

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use doorstep_runtime::{Instance, Model, Report};
use serde::Deserialize;

use condition::Condition;
use fingerprint::Express;

/// A list of defects. Parse one from the text of a TOML file.
#[derive(Debug)]
pub struct Defects(Vec<Defect>);

/// Why a text is no list of defects.
#[derive(Debug)]
pub struct Error(String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    defect: Vec<Defect>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Defect {
    summary: String,
    evidence: String,
    rules: Vec<Rule>,
    /// The declarations whose text is part of the fingerprint.
    #[serde(default)]
    depends_on: Vec<String>,
    #[serde(default)]
    when: Vec<Condition>,
}

/// One wording of a rule.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    name: String,
    fingerprint: Option<String>,
}

/// A rule of a schema that has a known defect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DefectiveRule {
    /// The name that a report gives the rule.
    pub name: String,
    /// What is wrong with it.
    pub summary: String,
    /// Why the fault is the schema's.
    pub evidence: String,
}

/// A defect that the schema at hand has.
struct Present<'d> {
    summary: Arc<str>,
    evidence: &'d str,
    when: &'d [Condition],
}

impl Defects {
    /// The known defects of IFC2X3, IFC4, IFC4X3, AP203, AP214 and AP242.
    pub fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Defects> =
            LazyLock::new(|| include_str!("../known.toml").parse().expect("a test parses the built-in list"));
        &BUILT_IN
    }

    /// Fills in `schema_defect` on the findings that these defects cause and that have none yet.
    ///
    /// `express` is the text of the model's schema. If it is empty, only the defects that lie wholly in a rule's own
    /// text are found.
    ///
    /// Returns a sentence for each violated rule that is listed, but with another fingerprint than it has here.
    pub fn label<B>(&self, model: &Model<B>, express: &str, report: &mut Report) -> Vec<String> {
        let express = Express::new(express);
        let mut notes = Vec::new();
        let mut by_rule = HashMap::new();
        for finding in report.findings.iter_mut().filter(|finding| finding.schema_defect.is_none()) {
            let Some(text) = finding.rule_text() else { continue };
            let present = by_rule
                .entry((finding.name.clone(), text))
                .or_insert_with(|| self.of_rule(&finding.name, text, &express, &mut notes));
            let instance = finding.instance.and_then(|number| model.instance(number));
            let cause = present.iter().find(|defect| defect.affects(model, instance));
            finding.schema_defect = cause.map(|defect| defect.summary.clone());
        }
        notes
    }

    /// Those of a schema's rules that have one of these defects. `rules` holds the name and the text of each, and
    /// `express` is as for [`label`](Self::label).
    pub fn among(&self, rules: &[(String, &str)], express: &str) -> Vec<DefectiveRule> {
        let express = Express::new(express);
        let mut found = Vec::new();
        for (name, text) in rules {
            found.extend(self.of_rule(name, text, &express, &mut Vec::new()).into_iter().map(|defect| DefectiveRule {
                name: name.clone(),
                summary: defect.summary.to_string(),
                evidence: defect.evidence.into(),
            }));
        }
        found
    }

    fn of_rule(&self, name: &str, text: &str, express: &Express<'_>, notes: &mut Vec<String>) -> Vec<Present<'_>> {
        let mut present = Vec::new();
        for defect in &self.0 {
            let listed: Vec<&Rule> = defect.rules.iter().filter(|rule| rule.name.eq_ignore_ascii_case(name)).collect();
            if listed.is_empty() {
                continue;
            }
            let fingerprint = express.fingerprint(text, &defect.depends_on);
            if listed.iter().any(|rule| rule.fingerprint.as_ref() == Some(&fingerprint)) {
                present.push(Present {
                    summary: defect.summary.trim().into(),
                    evidence: defect.evidence.trim(),
                    when: &defect.when,
                });
            } else {
                notes
                    .push(format!("the entry for {name} is not for this text, whose fingerprint is \"{fingerprint}\""));
            }
        }
        present
    }
}

impl Present<'_> {
    /// A finding about the whole model meets no condition.
    fn affects<B>(&self, model: &Model<B>, instance: Option<Instance<'_>>) -> bool {
        self.when.iter().all(|condition| instance.is_some_and(|instance| condition.holds(model, instance)))
    }
}

impl FromStr for Defects {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let file: File = toml::from_str(text).map_err(|error| Error(error.to_string()))?;
        for (defect, number) in file.defect.iter().zip(1..) {
            if defect.summary.trim().is_empty() || defect.evidence.trim().is_empty() || defect.rules.is_empty() {
                return Err(Error(format!("defect {number} needs a summary, evidence and at least one rule")));
            }
        }
        Ok(Self(file.defect))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Error {}
