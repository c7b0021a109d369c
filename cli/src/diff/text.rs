//! The comparison for a terminal.

use std::io::{Result, Write};

use anstyle::Style;
use doorstep_codegen::diff::{Change, EntityPair, Kind, Slot};

use super::{Report, Texts, changed_lines, headline, lineage_text, remarks, slot_status, texts, verdict};
use crate::escape::terminal;
use crate::output::{BOLD, DIM, GREEN, RED, YELLOW};

/// A longer slot is cut in the table. The list of changes below it has the whole text.
const MAX_COLUMN: usize = 56;

fn sign(kind: Kind) -> (char, Style) {
    match kind {
        Kind::Added => ('+', GREEN),
        Kind::Removed => ('-', RED),
        Kind::Modified => ('~', YELLOW),
        Kind::Renamed => ('=', YELLOW),
        Kind::Moved => ('>', YELLOW),
    }
}

pub fn write(out: &mut dyn Write, report: &Report) -> Result<()> {
    writeln!(out, "{BOLD}{}{BOLD:#}\n", terminal(&report.title()))?;
    report.focus.iter().try_for_each(|pair| write_entities(out, pair))?;
    for group in report.groups() {
        writeln!(out, "{DIM}{}{DIM:#} {BOLD}{}{BOLD:#}", group[0].category.as_str(), terminal(&group[0].declaration))?;
        group.iter().try_for_each(|change| write_change(out, change))?;
        writeln!(out)?;
    }
    writeln!(out, "{BOLD}{}{BOLD:#}", report.summary())?;
    report.caveats().iter().try_for_each(|caveat| writeln!(out, "{}", terminal(caveat)))
}

fn write_entities(out: &mut dyn Write, pair: &EntityPair) -> Result<()> {
    for (label, lineage) in [("old", &pair.lineage.old), ("new", &pair.lineage.new)] {
        writeln!(out, "{DIM}{label}{DIM:#}  {}", terminal(&lineage_text(lineage)))?;
    }
    writeln!(out)?;
    let cell = |slot: &Option<Slot>| {
        let text = slot.as_ref().map(|slot| format!("{:2} {} : {}", slot.position, slot.name, slot.definition));
        let text = terminal(text.as_deref().unwrap_or_default());
        if text.chars().count() > MAX_COLUMN {
            text.chars().take(MAX_COLUMN - 1).chain(['…']).collect()
        } else {
            text.into_owned()
        }
    };
    let width = pair.slots.iter().map(|slots| cell(&slots.old).chars().count()).max().unwrap_or(0);
    for slots in &pair.slots {
        let (sign, style) = slot_status(slots).map_or((' ', Style::new()), |(kind, _)| sign(kind));
        let row = format!("{:width$} | {}", cell(&slots.old), cell(&slots.new));
        writeln!(out, "{style}{sign}{style:#} {}", row.trim_end())?;
    }
    write!(out, "{}", if pair.slots.is_empty() { "" } else { "\n" })
}

fn write_change(out: &mut dyn Write, change: &Change) -> Result<()> {
    let (sign, style) = sign(change.code.kind());
    let member = change.member.as_ref().map(|member| format!("{}: ", terminal(member))).unwrap_or_default();
    let verdict = verdict(change).map(|verdict| format!("  {RED}{verdict}{RED:#}")).unwrap_or_default();
    writeln!(
        out,
        "  {style}{sign}{style:#} {member}{} {DIM}[{}]{DIM:#}{verdict}",
        headline(change),
        change.code.as_str()
    )?;
    match texts(change) {
        Texts::None => {}
        Texts::One(text) => writeln!(out, "      {}", terminal(text))?,
        Texts::Short(old, new) => writeln!(out, "      {} → {}", terminal(old), terminal(new))?,
        Texts::Long(old, new) => {
            for (sign, line) in changed_lines(old, new) {
                let style = if sign == '+' { GREEN } else { RED };
                writeln!(out, "      {style}{sign}{style:#} {}", terminal(&line))?;
            }
        }
    }
    remarks(change).try_for_each(|remark| writeln!(out, "      {DIM}{}{DIM:#}", terminal(&remark)))
}
