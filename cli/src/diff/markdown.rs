//! The comparison as a change log.

use std::io::{Result, Write};

use doorstep_codegen::diff::{Change, EntityPair, Slot};

use super::edits::changed_lines;
use super::layout::{Section, Topic, abridged, declarations, place};
use super::{NAMES_WIDTH, Report, Texts, aside, fold_summary, lineage_text, remarks, slot_status, texts, verdict};
use crate::escape::{markup, terminal};
use crate::output::grouped;

/// Running text, on one line. Dots and colons are escaped where they could start a link.
fn prose(text: &str) -> String {
    let text = terminal(text);
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let starts_link = text[at..].starts_with("://") || (character == '.' && text[..at].ends_with(['w', 'W']));
        escaped.extend((starts_link || "\\`*_[]<>|#&~$@!".contains(character)).then_some('\\'));
        escaped.push(character);
    }
    escaped
}

/// More backticks than the text has in a row, and at least `least`.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code(text: &str) -> String {
    let (fence, padding) = (fence(text, 1), if text.contains('`') { " " } else { "" });
    format!("{fence}{padding}{}{padding}{fence}", terminal(text))
}

pub fn write(out: &mut dyn Write, report: &Report) -> Result<()> {
    writeln!(out, "# {}\n\n{}", prose(&report.title()), report.summary())?;
    report.caveats().iter().try_for_each(|caveat| writeln!(out, "\n{}", prose(caveat)))?;
    report.focus.iter().try_for_each(|pair| write_entities(out, pair))?;
    let sections = report.sections();
    if !report.is_short() {
        write_overview(out, &sections)?;
    }
    for section in &sections {
        writeln!(out, "\n## {}", section.impact.heading())?;
        section.topics.iter().try_for_each(|topic| write_topic(out, topic))?;
    }
    Ok(())
}

fn write_overview(out: &mut dyn Write, sections: &[Section]) -> Result<()> {
    writeln!(out, "\n| Changes | What to do | Where |\n|--:|---|---|")?;
    for section in sections {
        let (total, heading) = (grouped(section.changes().count()), section.impact.heading());
        writeln!(out, "| **{total}** | **{heading}** | {} |", aside(section).unwrap_or_default())?;
        for (task, changes) in section.tasks() {
            let names = prose(&abridged(&declarations(&changes), NAMES_WIDTH));
            writeln!(out, "| {} | {} | {names} |", grouped(changes.len()), task.advice())?;
        }
    }
    Ok(())
}

fn write_topic(out: &mut dyn Write, topic: &Topic) -> Result<()> {
    let verdict = verdict(topic.changes[0]).map(|verdict| format!(", **{verdict}**")).unwrap_or_default();
    writeln!(out, "\n### {}\n\n`{}`{verdict}", topic.heading(), topic.code.as_str())?;
    write!(out, "{}", if topic.singles.is_empty() { "" } else { "\n" })?;
    topic.singles.iter().try_for_each(|change| write_change(out, change))?;
    for fold in &topic.folds {
        writeln!(out, "\n<details><summary>{}</summary>\n", markup(&terminal(&fold_summary(fold))))?;
        fold.changes.iter().try_for_each(|change| write_change(out, change))?;
        writeln!(out, "\n</details>")?;
    }
    Ok(())
}

fn write_entities(out: &mut dyn Write, pair: &EntityPair) -> Result<()> {
    let [old, new] = [&pair.lineage.old, &pair.lineage.new].map(|lineage| code(&lineage_text(lineage)));
    writeln!(
        out,
        "\n## Side by side\n\n- Old: {old}\n- New: {new}\n\n| # | Old | # | New | Change |\n|--:|---|--:|---|---|"
    )?;
    let cells = |slot: &Option<Slot>| match slot {
        Some(slot) => format!("{} | {}", slot.position, prose(&format!("{} : {}", slot.name, slot.definition))),
        None => " | ".into(),
    };
    pair.slots.iter().try_for_each(|slots| {
        let status = slot_status(slots).map(|(_, words)| words).unwrap_or_default();
        writeln!(out, "| {} | {} | {status} |", cells(&slots.old), cells(&slots.new))
    })
}

fn write_change(out: &mut dyn Write, change: &Change) -> Result<()> {
    let detail = match texts(change) {
        Texts::One(text) => format!(": {}", code(text)),
        Texts::Short(old, new) => format!(": {} → {}", code(old), code(new)),
        Texts::None | Texts::Long(..) => String::new(),
    };
    writeln!(out, "- {}{detail}", code(&place(change)))?;
    if let Texts::Long(old, new) = texts(change) {
        let lines: String =
            changed_lines(old, new).iter().map(|(sign, line)| format!("  {sign} {}\n", terminal(line))).collect();
        writeln!(out, "  {fence}diff\n{lines}  {fence}", fence = fence(&lines, 3))?;
    }
    remarks(change).try_for_each(|remark| writeln!(out, "  - {}", prose(&remark)))
}
