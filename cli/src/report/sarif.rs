//! The SARIF log of a validation, for code-scanning services.

use std::collections::{BTreeMap, HashMap};
use std::io::{Result, Write};

use doorstep::Finding;
use serde_json::{Value, json};

use super::{FileReport, is_skipped, why_unevaluated};
use crate::output::{self, count, write_json, write_json_lines};
use crate::sarif::{self, MOST_RESULTS, message};

/// GitHub takes 10 MB after gzip. Only text from the input can resist compression, so this many bytes of it fit.
const MOST_TEXT: usize = 8_000_000;

/// Of those that meet a concept, and of those that do not. JSON has them all.
const SHOWN_INSTANCES: usize = 30;

#[derive(Clone, Copy)]
struct Alert<'r> {
    file: &'r FileReport,
    finding: &'r Finding,
}

pub(super) fn write(out: &mut dyn Write, files: &[FileReport]) -> Result<()> {
    let all = files.iter().flat_map(|file| file.findings.iter().map(move |finding| Alert { file, finding }));
    let mut alerts: Vec<Alert> = all.collect();
    let total = alerts.len();
    let left_out = keep_what_fits(&mut alerts);
    alerts.sort_by_key(|alert| alert.finding.schema_defect.is_some());

    let mut rules = Vec::new();
    let mut positions = HashMap::new();
    let results = alerts.iter().map(|&alert| {
        let position = *positions.entry(&alert.finding.name).or_insert_with(|| {
            rules.push(rule(alert.finding));
            rules.len() - 1
        });
        result(alert, position)
    });
    write!(
        out,
        r#"{{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{{"results":"#
    )?;
    write_json_lines(out, results)?;
    write!(out, ",\"tool\":")?;
    write_json(out, &sarif::tool(&rules))?;

    let mut notifications: Vec<Value> = files.iter().flat_map(notifications).collect();
    if let Some(shortfall) = sarif::shortfall(alerts.len(), total) {
        output::warning(&shortfall);
        let mut notification = sarif::notification("warning", &shortfall);
        notification["properties"] = json!({"left_out": left_out});
        notifications.insert(0, notification);
    }
    let is_complete = files.iter().all(|file| file.error.is_none());
    write!(out, ",\n\"invocations\":")?;
    write_json(out, &json!([{"executionSuccessful": is_complete, "toolExecutionNotifications": notifications}]))?;
    writeln!(out, "}}]}}")
}

/// Returns how many findings of each name were dropped.
///
/// Each rule of each file gets a first result before any gets a second, so a frequent one hides no other. The places
/// that remain go to errors, then to warnings, and then to what a defect of the schema causes.
fn keep_what_fits<'r>(alerts: &mut Vec<Alert<'r>>) -> BTreeMap<&'r str, usize> {
    let mut seen = HashMap::new();
    let mut ranked = Vec::new();
    for (position, &Alert { file, finding }) in alerts.iter().enumerate() {
        let is_defect = finding.schema_defect.is_some();
        let earlier: &mut usize = seen.entry((&file.path, &finding.name, is_defect)).or_default();
        ranked.push(((*earlier > 0, is_defect, finding.severity, *earlier), position));
        *earlier += 1;
    }
    ranked.sort_unstable();
    let mut is_kept = vec![false; alerts.len()];
    let mut text = 0;
    for &(_, position) in ranked.iter().take(MOST_RESULTS) {
        let finding = alerts[position].finding;
        text += finding.message.len() + finding.name.len();
        is_kept[position] = text <= MOST_TEXT;
    }
    let mut left_out = BTreeMap::new();
    let mut is_kept = is_kept.into_iter();
    for alert in alerts.extract_if(.., |_| is_kept.next() == Some(false)) {
        *left_out.entry(&*alert.finding.name).or_default() += 1;
    }
    left_out
}

fn rule(finding: &Finding) -> Value {
    let plain = format!("The {} check {}", finding.kind.as_str(), finding.name);
    let summary = finding.rule_remark().unwrap_or(&plain);
    let description = finding.rule_text().unwrap_or(summary);
    let help = format!("Correct the model, or accept these findings with `--allow {}`.", finding.name);
    let mut rule = sarif::rule(&finding.name, summary, description, &help);
    rule["properties"] = json!({"kind": finding.kind.as_str()});
    rule
}

/// GitHub requires a line, so a finding about the whole model stands on the first.
fn result(Alert { file, finding }: Alert<'_>, rule: usize) -> Value {
    let place = sarif::place(&file.path, finding.line.map_or(1, |line| line as usize), 1);
    let text = match &finding.schema_defect {
        Some(defect) => format!("Known defect of the schema: {defect} {}", finding.message),
        None => finding.message.clone(),
    };
    json!({
        "ruleId": finding.name,
        "ruleIndex": rule,
        "level": finding.severity.as_str(),
        "message": message(&text),
        "locations": [{"physicalLocation": place}],
        "properties": {"code": finding.code, "instance": finding.instance, "schema_defect": finding.schema_defect.as_deref()},
    })
}

fn notifications(file: &FileReport) -> Vec<Value> {
    let mut all: Vec<Value> = file.error.iter().map(|error| sarif::notification("error", error)).collect();
    let level = if file.outside_schema > 0 { "warning" } else { "note" };
    all.extend(file.conclusion().map(|text| sarif::notification(level, &text)));
    for entry in &file.not_evaluated {
        let instances = count(entry.instances, "instance");
        let text = format!("{} was not evaluated on {instances}: {}", entry.name, why_unevaluated(entry));
        let mut notification = sarif::notification(if is_skipped(entry) { "note" } else { "warning" }, &text);
        notification["descriptor"] = json!({"id": entry.code});
        notification["properties"] = json!(entry);
        all.push(notification);
    }
    for concept in file.concepts().iter().filter(|concept| concept.applies()) {
        let text = format!("{}: {}; {}", concept.finding_name, concept.summary(), concept.instances(SHOWN_INSTANCES));
        let mut notification = sarif::notification("note", &text);
        notification["descriptor"] = json!({"id": "concept"});
        all.push(notification);
    }
    for allowed in &file.allowed {
        all.push(sarif::notification(
            "note",
            &format!("{} of {} allowed", count(allowed.findings, "finding"), allowed.name),
        ));
    }
    for notification in &mut all {
        notification["locations"] =
            json!([{"physicalLocation": {"artifactLocation": {"uri": sarif::uri(&file.path)}}}]);
    }
    all
}
