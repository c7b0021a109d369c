//! The comparison as one page that needs nothing else. All of it is there without the script, which only filters.

use std::collections::{BTreeSet, HashSet};
use std::io::{Result, Write};

use doorstep_codegen::diff::{Category, Change, EntityPair, Slot};

use super::edits::{Piece, pieces};
use super::layout::{Section, Topic, abridged, declarations};
use super::{KINDS, NAMES_WIDTH, Report, Texts, aside, drawing, fold_summary, remarks, slot_status, texts};
use crate::escape::markup;
use crate::output::grouped;

pub fn write(out: &mut dyn Write, report: &Report) -> Result<()> {
    let (title, style) = (markup(&report.title()), include_str!("page.css"));
    write!(
        out,
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title><style>{style}</style></head><body>
<header><h1>{title}</h1><p>{}</p>"#,
        report.summary()
    )?;
    report.caveats().iter().try_for_each(|caveat| write!(out, r#"<p class="note">{}</p>"#, markup(caveat)))?;
    writeln!(out, "</header>")?;
    if let Some(pair) = report.focus {
        write!(out, r#"<article class="card">"#)?;
        write_entities(out, report, pair)?;
        writeln!(out, "</article>")?;
    }
    if !report.changes.is_empty() {
        let sections = report.sections();
        if !report.is_short() {
            write_overview(out, &sections)?;
        }
        write_filters(out, report)?;
        write_sections(out, report, &sections)?;
        writeln!(out, "<script>{}</script>", include_str!("page.js"))?;
    }
    writeln!(out, "</body></html>")
}

fn write_overview(out: &mut dyn Write, sections: &[Section]) -> Result<()> {
    write!(out, r#"<nav class="card" aria-label="What to do"><table>"#)?;
    for section in sections {
        let (total, heading) = (grouped(section.changes().count()), section.impact.heading());
        write!(out, r#"<tr><th>{total}<th>{heading}<th class="note">{}"#, aside(section).unwrap_or_default())?;
        for (task, changes) in section.tasks() {
            let names = markup(&abridged(&declarations(&changes), NAMES_WIDTH));
            write!(out, r##"<tr><td>{}<td><a href="#task-{}">"##, grouped(changes.len()), task as usize)?;
            write!(out, r#"{}</a><td class="note">{names}"#, task.advice())?;
        }
    }
    writeln!(out, "</table></nav>")
}

fn write_filters(out: &mut dyn Write, report: &Report) -> Result<()> {
    let chip = |out: &mut dyn Write, (group, value, label): (&str, &str, &str), count: usize| {
        let disabled = if count == 0 { " disabled" } else { "" };
        write!(out, r#"<label class="chip {value}"><input type="checkbox" name="{group}" value="{value}"{disabled}>"#)?;
        write!(out, "{label} <span>{}</span></label>", grouped(count))
    };
    write!(
        out,
        r#"<form id="filters"><input type="search" name="text" placeholder="Filter by name, code or text" aria-label="Filter">"#
    )?;
    for kind in KINDS {
        chip(out, ("kind", kind.as_str(), kind.as_str()), report.count(|change| change.code.kind() == kind))?;
    }
    chip(out, ("verdict", "files", "breaks files"), report.count(|change| change.breaks_files))?;
    chip(out, ("verdict", "code", "breaks code"), report.count(|change| change.breaks_code))?;
    write!(out, r#"<select name="category" aria-label="Declarations"><option value="">all declarations</option>"#)?;
    let categories: BTreeSet<Category> = report.changes.iter().map(|change| change.category).collect();
    categories.iter().try_for_each(|category| write!(out, "<option>{}</option>", category.as_str()))?;
    writeln!(out, r#"</select><output name="shown"></output></form>"#)
}

fn write_sections(out: &mut dyn Write, report: &Report, sections: &[Section]) -> Result<()> {
    let entities = report.changes.iter().filter(|change| change.category == Category::Entity && report.focus.is_none());
    let drawn: HashSet<&str> = entities.map(|change| &change.declaration[..]).collect();
    writeln!(out, "<main>")?;
    for section in sections {
        write!(out, r#"<section class="group"><h2>{}</h2>"#, section.impact.heading())?;
        for topics in section.topics.chunk_by(|a, b| a.task == b.task) {
            write!(out, r#"<div id="task-{}">"#, topics[0].task as usize)?;
            topics.iter().try_for_each(|topic| write_topic(out, topic, &drawn))?;
            write!(out, "</div>")?;
        }
        writeln!(out, "</section>")?;
    }
    writeln!(out, r#"<p id="nothing" hidden>No change matches the filter.</p></main>"#)?;
    if drawn.is_empty() {
        return Ok(());
    }
    write!(out, r#"<details class="card"><summary>Inheritance and slots, side by side</summary>"#)?;
    for pair in report.diff.entities.iter().filter(|pair| drawn.contains(&pair.name[..])) {
        let name = markup(&pair.name);
        write!(out, r#"<details><summary>{name}</summary><div id="entity-{name}">"#)?;
        write_entities(out, report, pair)?;
        writeln!(out, "</div></details>")?;
    }
    writeln!(out, "</details>")
}

fn write_topic(out: &mut dyn Write, topic: &Topic, drawn: &HashSet<&str>) -> Result<()> {
    let (first, kind, code) = (topic.changes[0], topic.code.kind().as_str(), topic.code.as_str());
    write!(out, r#"<article class="card group" data-kind="{kind}" data-code="{code}">"#)?;
    write!(out, r#"<h3><span class="tag {kind}">{kind}</span> {} <small>{code}</small>"#, topic.heading())?;
    write!(out, r#"<span class="verdicts">"#)?;
    for (what, _) in [("files", first.breaks_files), ("code", first.breaks_code)].iter().filter(|(_, breaks)| *breaks) {
        write!(out, r#" <span class="tag {what}">breaks {what}</span>"#)?;
    }
    write!(out, "</span></h3>")?;
    let list = |out: &mut dyn Write, changes: &[&Change]| {
        write!(out, "<ul>")?;
        changes.iter().try_for_each(|change| write_change(out, change, drawn))?;
        write!(out, "</ul>")
    };
    list(out, &topic.singles)?;
    for fold in &topic.folds {
        write!(out, r#"<details class="group"><summary>{}</summary>"#, markup(&fold_summary(fold)))?;
        list(out, &fold.changes)?;
        write!(out, "</details>")?;
    }
    writeln!(out, "</article>")
}

fn write_change(out: &mut dyn Write, change: &Change, drawn: &HashSet<&str>) -> Result<()> {
    let name = markup(&change.declaration);
    write!(out, r#"<li data-category="{}"><b>"#, change.category.as_str())?;
    if change.category == Category::Entity && drawn.contains(&change.declaration[..]) {
        write!(out, r##"<a href="#entity-{name}">{name}</a>"##)?;
    } else {
        write!(out, "{name}")?;
    }
    change.member.iter().try_for_each(|member| write!(out, "<wbr>.{}", markup(member)))?;
    write!(out, "</b> <div>")?;
    match texts(change) {
        Texts::None => {}
        Texts::One(text) => write!(out, "<code>{}</code>", markup(text))?,
        Texts::Short(old, new) => {
            let [old, new] = marked(old, new);
            write!(out, "<code>{old}</code> → <code>{new}</code>")?;
        }
        Texts::Long(old, new) => {
            let [old, new] = marked(old, new);
            write!(
                out,
                r#"<div class="sides"><pre aria-label="old">{old}</pre><pre aria-label="new">{new}</pre></div>"#
            )?;
        }
    }
    remarks(change).try_for_each(|remark| write!(out, r#"<p class="note">{}</p>"#, markup(&remark)))?;
    write!(out, "</div></li>")
}

/// Both texts, escaped, with the words that only one has marked.
fn marked(old: &str, new: &str) -> [String; 2] {
    let pieces = pieces(old, new);
    [(0, "del"), (1, "ins")].map(|(side, tag)| {
        let mark = |piece: &Piece| {
            let text = markup(&piece.texts[side]);
            if piece.is_equal || text.is_empty() { text } else { format!("<{tag}>{text}</{tag}>") }
        };
        pieces.iter().map(mark).collect()
    })
}

fn write_entities(out: &mut dyn Write, report: &Report, pair: &EntityPair) -> Result<()> {
    let [old, new] = [report.titles.old, report.titles.new].map(markup);
    write!(out, r#"<div class="sides">"#)?;
    for (title, lineage, unshared) in [(&old, &pair.lineage.old, "removed"), (&new, &pair.lineage.new, "added")] {
        write!(out, "<figure><figcaption>{title}</figcaption>")?;
        drawing::write(out, lineage, unshared)?;
        write!(out, "</figure>")?;
    }
    write!(out, r#"</div><p class="note legend">Dashed: abstract. Coloured: on this side only.</p>"#)?;
    if pair.slots.is_empty() {
        return Ok(());
    }
    write!(out, r#"<div class="wide"><table><tr><th>#<th colspan="2">{old}<th>#<th colspan="2">{new}<th>Change"#)?;
    for slots in &pair.slots {
        let definitions = match (&slots.old, &slots.new) {
            (Some(old), Some(new)) => marked(&old.definition, &new.definition),
            (old, new) => [old, new].map(|slot| slot.as_ref().map(|slot| markup(&slot.definition)).unwrap_or_default()),
        };
        write!(out, "<tr>")?;
        [&slots.old, &slots.new]
            .into_iter()
            .zip(definitions)
            .try_for_each(|(slot, definition)| write_slot(out, slot, &definition))?;
        write!(out, "<td>")?;
        slot_status(slots)
            .iter()
            .try_for_each(|(kind, words)| write!(out, r#"<span class="tag {}">{words}</span>"#, kind.as_str()))?;
    }
    write!(out, "</table></div>")
}

fn write_slot(out: &mut dyn Write, slot: &Option<Slot>, definition: &str) -> Result<()> {
    let Some(slot) = slot else { return write!(out, r#"<td colspan="3" class="absent">"#) };
    let (name, owner) = (markup(&slot.name), markup(&slot.declared_by));
    write!(out, r#"<td>{}<td title="Declared by {owner}">{name}<td><code>{definition}</code>"#, slot.position)
}
