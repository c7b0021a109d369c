//! The report for people: grouped by rule, each explained once, and about a screen long however many findings.

use std::io::{Result, Write};

use doorstep::{Finding, FindingKind, Severity};

use super::names::SCHEMA_DEFECT;
use super::{FileReport, Group, concepts, verdict};
use crate::escape::terminal;
use crate::output::{BOLD, DIM, GREEN, RED, YELLOW, count, grouped};

/// How much to show.
#[derive(Clone, Copy)]
struct Detail {
    places: usize,
    source_lines: usize,
    groups: usize,
    unevaluated: usize,
}

impl Detail {
    const ALL: Self =
        Self { places: usize::MAX, source_lines: usize::MAX, groups: usize::MAX, unevaluated: usize::MAX };

    fn for_groups(groups: usize) -> Self {
        let (places, source_lines) = match groups {
            ..=3 => (5, 10),
            4..=7 => (3, 4),
            _ => (1, 2),
        };
        Self { places, source_lines, groups: 20, unevaluated: 3 }
    }
}

pub(super) fn write(out: &mut dyn Write, files: &[FileReport], shows_all: bool) -> Result<()> {
    for (position, file) in files.iter().filter(|file| file.error.is_none()).enumerate() {
        write!(out, "{}", if position == 0 { "" } else { "\n" })?;
        let groups = file.groups();
        let detail = if shows_all { Detail::ALL } else { Detail::for_groups(groups.len()) };
        let (own, from_defects) =
            groups.split_at(groups.partition_point(|group| group.first().schema_defect.is_none()));
        write_groups(out, file, own, detail)?;
        if !from_defects.is_empty() {
            writeln!(out, "{BOLD}From known defects of the schema{BOLD:#} (--allow {SCHEMA_DEFECT} accepts them):\n")?;
            write_groups(out, file, from_defects, detail)?;
        }
        let is_cut = own.len().max(from_defects.len()) > detail.groups
            || groups.iter().any(|group| group.0.len() > detail.places);
        concepts::write_text(out, file.concepts(), shows_all)?;
        write_unevaluated(out, file, detail)?;
        write_summary(out, file, is_cut)?;
    }
    Ok(())
}

fn write_groups(out: &mut dyn Write, file: &FileReport, groups: &[Group<'_>], detail: Detail) -> Result<()> {
    for group in groups.iter().take(detail.groups) {
        write_group(out, file, group, detail)?;
    }
    if groups.len() > detail.groups {
        writeln!(out, "… and findings of {}", count(groups.len() - detail.groups, "other rule"))?;
    }
    write!(out, "{}", if groups.is_empty() || detail.places > 1 { "" } else { "\n" })
}

fn write_group(out: &mut dyn Write, file: &FileReport, group: &Group<'_>, detail: Detail) -> Result<()> {
    let first = group.first();
    let style = if first.severity == Severity::Error { RED } else { YELLOW };
    let name = if first.kind == FindingKind::Syntax { String::new() } else { format!(" {}", terminal(&first.name)) };
    let total = count(group.0.len(), "place");
    writeln!(out, "{style}{}[{}]{style:#}{BOLD}{name}{BOLD:#}: {total}", first.severity.as_str(), first.code)?;
    for remark in [first.schema_defect.as_deref(), first.rule_remark()].into_iter().flatten() {
        writeln!(out, "  {}", terminal(&remark.split_whitespace().collect::<Vec<_>>().join(" ")))?;
    }
    let source = wrapped(first.rule_text().unwrap_or_default());
    for (position, line) in source.iter().enumerate().take(detail.source_lines) {
        let more = if position + 1 == detail.source_lines && source.len() > detail.source_lines { " …" } else { "" };
        writeln!(out, "  {DIM}| {}{more}{DIM:#}", terminal(line))?;
    }
    group.0.iter().take(detail.places).try_for_each(|finding| write_place(out, file, finding))?;
    if detail.places > 1 && group.0.len() > detail.places {
        writeln!(out, "  … and {} more", grouped(group.0.len() - detail.places))?;
    }
    write!(out, "{}", if detail.places > 1 { "\n" } else { "" })
}

/// EXPRESS text laid out anew, since schemas indent in every way.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < 110) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.into()),
        }
    }
    lines
}

fn write_place(out: &mut dyn Write, file: &FileReport, finding: &Finding) -> Result<()> {
    let line = finding.line.map(|line| format!(":{line}")).unwrap_or_default();
    let unnamed =
        finding.instance.map(|number| format!("#{number} ")).filter(|mention| !finding.message.contains(mention));
    writeln!(
        out,
        "  {DIM}{}{line}{DIM:#} {}{}",
        terminal(&file.path),
        unnamed.unwrap_or_default(),
        terminal(&finding.message)
    )
}

fn write_unevaluated(out: &mut dyn Write, file: &FileReport, detail: Detail) -> Result<()> {
    let mut reasons: Vec<_> = file.not_evaluated.iter().map(|entry| (entry.reason, entry.code)).collect();
    reasons.sort_unstable();
    reasons.dedup();
    for (reason, code) in reasons {
        let mut entries: Vec<_> = file.not_evaluated.iter().filter(|entry| entry.reason == reason).collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.instances));
        let mut names: Vec<String> = entries
            .iter()
            .take(detail.unevaluated)
            .map(|entry| {
                let function = entry.function.map(|function| format!(" in {function}")).unwrap_or_default();
                format!("{}{function} ({})", terminal(&entry.name), grouped(entry.instances))
            })
            .collect();
        if entries.len() > names.len() {
            names.push(format!("and {} more", entries.len() - names.len()));
        }
        let joint = if detail.unevaluated == usize::MAX { "\n  " } else { ", " };
        writeln!(out, "{YELLOW}not evaluated{YELLOW:#}: {} [{code}]\n  {}", terminal(reason), names.join(joint))?;
    }
    Ok(())
}

fn write_summary(out: &mut dyn Write, file: &FileReport, is_cut: bool) -> Result<()> {
    let style = match (verdict::errors(file), file.outside_schema) {
        (0, 0) => GREEN,
        (0, _) => YELLOW,
        _ => RED,
    };
    let path = terminal(&file.path);
    let schema = file.schema.unwrap_or_default();
    let instances = count(file.instances, "instance");
    let verdict = file.verdict.as_deref().unwrap_or_default();
    let hint = if is_cut { "; --all lists every one" } else { "" };
    writeln!(out, "{BOLD}{path}{BOLD:#} ({schema}, {instances}): {style}{verdict}{style:#}{hint}")?;
    file.advice.as_ref().map_or(Ok(()), |advice| writeln!(out, "{advice}"))
}
