//! The names that `--allow` and `--skip` take.

use doorstep::{Finding, FindingKind, SCHEMAS, Schema};

use super::{FileReport, ReportOptions, is_skipped};
use crate::output;

/// Stands for every finding that a known defect of the schema causes.
pub(super) const SCHEMA_DEFECT: &str = "schema-defect";

/// By name or by code. A global rule's name covers all its clauses.
pub(super) fn allows(name: &str, finding: &Finding) -> bool {
    let rule = finding.name.split('.').next().filter(|_| finding.kind == FindingKind::Global);
    let defect = finding.schema_defect.as_ref().map(|_| SCHEMA_DEFECT);
    [&*finding.name, finding.code].into_iter().chain(rule).chain(defect).any(|known| known.eq_ignore_ascii_case(name))
}

/// A misspelt name would otherwise go unnoticed.
pub(super) fn warn_of_idle(options: &ReportOptions, files: &[FileReport]) {
    let schemas = || files.iter().filter_map(|file| file.read_with);
    let is_concept = |name: &str| {
        files.iter().flat_map(FileReport::concepts).any(|concept| concept.finding_name.eq_ignore_ascii_case(name))
    };
    for (position, name) in options.allow.iter().enumerate() {
        let was_used = files.iter().filter_map(|file| file.allowed.get(position)).any(|allowed| allowed.findings > 0);
        let is_code = name.contains('-');
        if !was_used
            && !is_code
            && !is_concept(name)
            && !schemas().chain(SCHEMAS.iter().copied()).any(|schema| has_rule(schema, name))
        {
            output::warning(format!("--allow {name} matches no rule and no finding"));
        }
    }
    for name in &options.skip {
        let mut skipped = files.iter().flat_map(|file| &file.not_evaluated).filter(|entry| is_skipped(entry));
        let was_used = skipped.any(|entry| entry.name.eq_ignore_ascii_case(name));
        let is_code_of_rules = ["rule-violated", "not-unique", "concept-not-met", "concept-excluded"]
            .iter()
            .any(|code| code.eq_ignore_ascii_case(name));
        if !was_used && !is_code_of_rules && !is_concept(name) && !schemas().any(|schema| has_rule(schema, name)) {
            output::warning(format!("--skip {name} matches no rule and no finding"));
        }
    }
}

fn has_rule(schema: &'static Schema, name: &str) -> bool {
    let may_be_global = schema.entity(name).is_none() && schema.defined_type(name).is_none();
    schema.rule_names().any(|rule| {
        let global_rule = rule.split('.').next().filter(|_| may_be_global);
        global_rule.into_iter().chain([rule]).any(|known| known.eq_ignore_ascii_case(name))
    })
}
