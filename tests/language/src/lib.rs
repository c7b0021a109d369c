//! The generated test schemas, and what their tests share.

use doorstep_runtime::{Bindings, Model, Result};

include!(concat!(env!("OUT_DIR"), "/doorstep/schemas.rs"));

/// A model of these records.
pub fn model<B: Bindings>(records: &str) -> Result<Model<B>> {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');";
    let schema = B::schema().name();
    format!("ISO-10303-21;HEADER;{header}FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{records}\nENDSEC;END-ISO-10303-21;")
        .parse()
}

/// Each finding as `#instance code name`, then each check that was not evaluated as `skipped name: reason`.
pub fn outcomes<B>(model: &Model<B>) -> Vec<String> {
    let report = model.validate();
    let findings = report.findings.iter().map(|finding| {
        let instance = finding.instance.map(|number| format!("#{number} ")).unwrap_or_default();
        format!("{instance}{} {}", finding.code, finding.name)
    });
    findings
        .chain(report.not_evaluated.iter().map(|entry| format!("skipped {}: {}", entry.name, entry.reason)))
        .collect()
}
