//! Tells the findings that a migration brought from those that the model had before.

use std::collections::{HashMap, HashSet};

use doorstep_runtime::{Finding, FindingKind, Schema};

use crate::NewFinding;

fn owner_and_member(finding: &Finding) -> (&str, &str) {
    finding.name.split_once('.').unwrap_or((&finding.name, ""))
}

/// Each old finding accounts for one new finding at most, on the same instance. `renames` has attributes' old and new names.
pub(crate) fn tell_apart(
    old: &[Finding],
    new: Vec<Finding>,
    [from, to]: [&'static Schema; 2],
    renames: &[(String, String)],
) -> (Vec<Finding>, Vec<NewFinding>) {
    let [old_rules, new_rules] = [from, to].map(|schema| schema.rule_names().collect::<HashSet<_>>());
    let mut unclaimed: HashMap<_, Vec<&Finding>> = HashMap::new();
    old.iter()
        .for_each(|finding| unclaimed.entry((finding.instance, finding.kind, finding.code)).or_default().push(finding));
    let is_same = |old: &Finding, new: &Finding| {
        let ((old_owner, old_member), (new_owner, new_member)) = (owner_and_member(old), owner_and_member(new));
        match new.kind {
            FindingKind::Attribute | FindingKind::Inverse => {
                old_member.eq_ignore_ascii_case(new_member)
                    || renames.iter().any(|(from, to)| from == old_member && to == new_member)
            }
            // A rule may have been given another label.
            FindingKind::Where | FindingKind::Unique | FindingKind::Global => {
                old.name == new.name
                    || (old_owner == new_owner && !new_rules.contains(&*old.name) && !old_rules.contains(&*new.name))
            }
            _ => true,
        }
    };
    let (mut existing, mut fresh) = (Vec::new(), Vec::new());
    for finding in new {
        let candidates = unclaimed.entry((finding.instance, finding.kind, finding.code)).or_default();
        match candidates.iter().position(|old| is_same(old, &finding)) {
            Some(claimed) => {
                candidates.swap_remove(claimed);
                existing.push(finding);
            }
            None => fresh.push(NewFinding { cause: cause(&finding, &old_rules, from.name(), to.name()), finding }),
        }
    }
    (existing, fresh)
}

fn cause(finding: &Finding, old_rules: &HashSet<&str>, from: &str, to: &str) -> String {
    match finding.kind {
        FindingKind::Attribute if finding.code == "missing-required" => {
            format!("{to} requires a value that the model does not have")
        }
        FindingKind::Attribute => format!("{to} allows less in this attribute than {from}"),
        FindingKind::Inverse => format!("{to} limits this inverse otherwise than {from}, or a referrer was left out"),
        FindingKind::Entity => format!("{to} constrains this entity otherwise than {from}"),
        _ if old_rules.contains(&*finding.name) => {
            format!("this rule, or what it reads, differs between {from} and {to}")
        }
        _ => format!("{to} has this rule, and {from} has none of its name"),
    }
}
