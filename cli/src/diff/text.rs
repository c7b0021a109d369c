//! The comparison for a terminal.

use std::io::{Result, Write};

use anstyle::Style;
use doorstep_codegen::diff::{Change, EntityPair, Kind, Slot};

use super::edits::{changed_lines, shortened};
use super::layout::{Fold, Section, Topic, abridged, declarations, place};
use super::{Impact, Report, Texts, aside, lineage_text, remarks, slot_status, texts, verdict};
use crate::escape::terminal;
use crate::output::{BOLD, DIM, GREEN, RED, YELLOW, count, grouped};

/// Lists are wrapped or cut to this, and longer rules are shortened to what differs.
const WIDTH: usize = 110;
const INDENT: &str = "      ";
/// A longer difference between two bodies is cut, until it is opened.
const MAX_LINES: usize = 8;
/// So is a longer list in a remark.
const MAX_REMARK: usize = 2 * WIDTH;
const HINT: &str = "--open CODE or --all lists what is folded; --only files and --ignore CODE leave things out.";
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
    writeln!(out, "{BOLD}{}{BOLD:#}", report.summary())?;
    report.caveats().iter().try_for_each(|caveat| writeln!(out, "{}", terminal(caveat)))?;
    let sections = report.sections();
    if !report.is_short() {
        write_overview(out, &sections)?;
    }
    for section in &sections {
        writeln!(out, "\n{BOLD}== {} =={BOLD:#}", section.impact.heading())?;
        section.topics.iter().try_for_each(|topic| write_topic(out, topic))?;
    }
    Ok(())
}

fn write_overview(out: &mut dyn Write, sections: &[Section]) -> Result<()> {
    let tasks = || sections.iter().flat_map(Section::tasks);
    let column = tasks().map(|(task, _)| task.advice().len()).max().unwrap_or(0);
    writeln!(out)?;
    for section in sections {
        let aside = aside(section).map(|aside| format!(" ({aside})")).unwrap_or_default();
        writeln!(out, "{BOLD}{}: {}{BOLD:#}{aside}", section.impact.heading(), grouped(section.changes().count()))?;
        for (task, changes) in section.tasks() {
            let names = abridged(&declarations(&changes), WIDTH - column - 11);
            writeln!(
                out,
                "{:>7}  {:column$}  {DIM}{}{DIM:#}",
                grouped(changes.len()),
                task.advice(),
                terminal(&names)
            )?;
        }
    }
    if sections.iter().flat_map(|section| &section.topics).any(|topic| !topic.is_open) {
        writeln!(out, "{DIM}{HINT}{DIM:#}")?;
    }
    Ok(())
}

fn write_topic(out: &mut dyn Write, topic: &Topic) -> Result<()> {
    let verdict = verdict(topic.changes[0]).map(|verdict| format!("  {RED}{verdict}{RED:#}")).unwrap_or_default();
    writeln!(out, "\n{BOLD}{}{BOLD:#} {DIM}[{}]{DIM:#}{verdict}", topic.heading(), topic.code.as_str())?;
    topic.singles.iter().try_for_each(|change| write_change(out, change, topic.is_open))?;
    topic.folds.iter().try_for_each(|fold| write_fold(out, fold))
}

/// What breaks files is always named, however many lines that takes.
fn write_fold(out: &mut dyn Write, fold: &Fold) -> Result<()> {
    let (sign, style) = sign(fold.changes[0].code.kind());
    let places = fold.places();
    let mut line = fold.heading().map(|heading| heading + ": ").unwrap_or_default();
    write!(out, "  {style}{sign}{style:#} ")?;
    if Impact::of(fold.changes[0]) != Impact::Files {
        let room = (WIDTH - 4).saturating_sub(line.len());
        let names = if fold.changes[0].member.is_some() && places.iter().any(|place| place.len() > room / 2) {
            format!("in {}", abridged(&declarations(&fold.changes), room.saturating_sub(3)))
        } else {
            abridged(&places, room)
        };
        return writeln!(out, "{}", terminal(&(line + &names)));
    }
    for word in places.join(", ").split_inclusive(' ') {
        if line.len() + word.len() > WIDTH - 4 && !line.trim().is_empty() {
            writeln!(out, "{}", terminal(line.trim_end()))?;
            line = INDENT.into();
        }
        line += word;
    }
    writeln!(out, "{}", terminal(&line))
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

fn write_change(out: &mut dyn Write, change: &Change, is_open: bool) -> Result<()> {
    let (sign, style) = sign(change.code.kind());
    let place = place(change);
    let (detail, lines) = match texts(change) {
        // What a removed declaration was matters little to one who has to do without it.
        Texts::One(_) if !is_open && change.member.is_none() && change.code.kind() == Kind::Removed => {
            (None, Vec::new())
        }
        Texts::None => (None, Vec::new()),
        Texts::One(text) => (Some(text.into()), Vec::new()),
        Texts::Short(old, new) => (Some(format!("{old} → {new}")), Vec::new()),
        Texts::Long(old, new) if !is_open && !old.contains('\n') && old.len().max(new.len()) > WIDTH => {
            let [old, new] = shortened(old, new);
            (None, changed_lines(&old, &new))
        }
        Texts::Long(old, new) => (None, changed_lines(old, new)),
    };
    let cut =
        |remark: String| if is_open { remark } else { abridged(&remark.split(", ").collect::<Vec<_>>(), MAX_REMARK) };
    let details: Vec<String> = detail.into_iter().chain(remarks(change).map(cut)).collect();
    let inline = details.join("; ");
    write!(out, "  {style}{sign}{style:#} {BOLD}{}{BOLD:#}", terminal(&place))?;
    if lines.is_empty() && !inline.is_empty() && place.len() + inline.len() + 6 <= WIDTH {
        return writeln!(out, "  {}", terminal(&inline));
    }
    writeln!(out)?;
    let shown = if is_open || lines.len() <= MAX_LINES + 1 { lines.len() } else { MAX_LINES };
    for (sign, line) in &lines[..shown] {
        let style = if *sign == '+' { GREEN } else { RED };
        writeln!(out, "{INDENT}{style}{sign}{style:#} {}", terminal(line))?;
    }
    if shown < lines.len() {
        writeln!(out, "{INDENT}{DIM}  and {}{DIM:#}", count(lines.len() - shown, "more line"))?;
    }
    details.iter().try_for_each(|detail| writeln!(out, "{INDENT}{}", terminal(detail)))
}
