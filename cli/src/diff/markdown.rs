//! The comparison as a change log.

use std::io::{Result, Write};

use doorstep_codegen::diff::{Change, EntityPair, Slot};

use super::{Report, Texts, changed_lines, headline, lineage_text, remarks, slot_status, texts, verdict};
use crate::escape::terminal;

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
    let mut section = None;
    for group in report.groups() {
        let category = group[0].category.as_str();
        if section.replace(category) != Some(category) {
            writeln!(out, "\n## {}{} changes", category[..1].to_uppercase(), &category[1..])?;
        }
        writeln!(out, "\n### {}\n", prose(&group[0].declaration))?;
        group.iter().try_for_each(|change| write_change(out, change))?;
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
    let member = change.member.as_ref().map(|member| format!("{}: ", code(member))).unwrap_or_default();
    let detail = match texts(change) {
        Texts::One(text) => format!(", {}", code(text)),
        Texts::Short(old, new) => format!(", {} → {}", code(old), code(new)),
        Texts::None | Texts::Long(..) => String::new(),
    };
    let verdict = verdict(change).map(|verdict| format!(" (**{verdict}**)")).unwrap_or_default();
    writeln!(out, "- {member}{}{detail}{verdict}", headline(change))?;
    if let Texts::Long(old, new) = texts(change) {
        let lines: String =
            changed_lines(old, new).iter().map(|(sign, line)| format!("  {sign} {}\n", terminal(line))).collect();
        writeln!(out, "  {fence}diff\n{lines}  {fence}", fence = fence(&lines, 3))?;
    }
    remarks(change).try_for_each(|remark| writeln!(out, "  - {}", prose(&remark)))
}
