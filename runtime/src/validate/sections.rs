//! Checks the DATA sections that have another schema than the model.

use std::cmp::Reverse;

use super::Validation;
use crate::reason;
use crate::report::{NotEvaluated, Report};
use crate::schema::Schema;
use crate::store::Store;
use crate::store::envelope::SectionSchema;

/// Adds what each section's own schema finds to the model's report.
pub(super) fn check_others(store: &Store, options: &Validation, report: &mut Report) {
    let mut checked: Vec<&Schema> = Vec::new();
    for (position, section) in store.envelope.sections.iter().enumerate() {
        let seen = match section.schema {
            SectionSchema::Own => continue,
            SectionSchema::Other(schema) if checked.contains(&schema) => continue,
            SectionSchema::Other(schema) => {
                checked.push(schema);
                store.seen_by(schema).map_err(|_| reason::SECTION_LIMIT)
            }
            SectionSchema::Missing => Err(reason::SECTION_SCHEMA),
        };
        match seen {
            Ok(seen) => {
                let own = super::validate_own_sections(&seen, options);
                report.outside_schema -= own.instances - own.outside_schema;
                report.findings.extend(own.findings);
                report.not_evaluated.extend(own.not_evaluated);
                report.tallies.extend(own.tallies);
                report.timings.extend(own.timings);
                report.timings.sort_by_key(|timing| Reverse(timing.time));
            }
            Err(reason) => {
                let mut instances = store.envelope.extent_of(position).filter(|&instance| store.is_present(instance));
                let Some(first) = instances.next() else { continue };
                let first = Some(store.row(first).number);
                report.not_evaluated.push(NotEvaluated::new("DATA".into(), reason, 1 + instances.count(), first));
            }
        }
    }
}
