//! JUnit XML, for CI servers: a suite for each model, and a case for each rule that failed or was not evaluated.

use std::io::{Result, Write};

use doorstep::Severity;

use super::names::SCHEMA_DEFECT;
use super::{FileReport, Group, ReportOptions, is_skipped, why_unevaluated};
use crate::escape::markup;
use crate::output::count;

struct Case {
    name: String,
    /// `error`, `failure`, `skipped`, or `system-out` for a case that passes.
    element: &'static str,
    message: String,
    details: String,
}

pub(super) fn write(out: &mut dyn Write, files: &[FileReport], options: &ReportOptions) -> Result<()> {
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"doorstep\">")?;
    for file in files {
        let (path, cases) = (markup(&file.path), cases(file, options));
        let [errors, failures, skipped] =
            ["error", "failure", "skipped"].map(|kind| cases.iter().filter(|case| case.element == kind).count());
        writeln!(
            out,
            r#"  <testsuite name="{path}" tests="{}" errors="{errors}" failures="{failures}" skipped="{skipped}">"#,
            cases.len()
        )?;
        for Case { name, element, message, details } in cases {
            let [name, message, details] = [name, message, details].map(|text| markup(&text));
            let body = match element {
                "system-out" => format!("<{element}>{message}\n{details}</{element}>"),
                _ => format!(r#"<{element} message="{message}">{details}</{element}>"#),
            };
            writeln!(out, r#"    <testcase classname="{path}" name="{name}">{body}</testcase>"#)?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn cases(file: &FileReport, options: &ReportOptions) -> Vec<Case> {
    let case = |name: &str, element, message| Case { name: name.into(), element, message, details: String::new() };
    let mut cases = vec![match &file.error {
        Some(error) => case("read", "error", error.clone()),
        None => case("read", "system-out", file.conclusion().unwrap_or_default()),
    }];
    cases.extend(file.groups().iter().map(|group| group_case(group, options.strict)));
    for concept in file.concepts().iter().filter(|concept| concept.applies()) {
        let passing = case(&format!("{} (concept)", concept.finding_name), "system-out", concept.summary());
        cases.push(Case { details: concept.instances(usize::MAX), ..passing });
    }
    for entry in &file.not_evaluated {
        let message = format!("{}: {} [{}]", count(entry.instances, "instance"), why_unevaluated(entry), entry.code);
        let element = if options.fail_on_unevaluated && !is_skipped(entry) { "failure" } else { "skipped" };
        cases.push(case(&format!("{} (not evaluated)", entry.name), element, message));
    }
    for allowed in &file.allowed {
        cases.push(case(&format!("{} (allowed)", allowed.name), "skipped", count(allowed.findings, "finding")));
    }
    if file.outside_schema > 0 {
        cases.push(case("outside the schema", "skipped", file.conclusion().unwrap_or_default()));
    }
    cases
}

fn group_case(group: &Group<'_>, is_strict: bool) -> Case {
    let first = group.first();
    let defect = first.schema_defect.as_deref();
    let explanation = [defect, first.rule_remark(), first.rule_text()].into_iter().flatten().map(String::from);
    Case {
        name: format!("{} ({})", first.name, defect.map_or(first.code, |_| SCHEMA_DEFECT)),
        element: if is_strict || first.severity == Severity::Error { "failure" } else { "system-out" },
        message: count(group.0.len(), first.severity.as_str()),
        details: explanation.chain(group.0.iter().map(ToString::to_string)).collect::<Vec<_>>().join("\n"),
    }
}
