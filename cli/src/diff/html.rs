//! The comparison as one page that needs nothing else. All of it is there without the script, which only filters.

use std::collections::HashMap;
use std::io::{Result, Write};

use doorstep_codegen::diff::{Category, Change, EntityPair, Slot};
use similar::{Algorithm, DiffTag};

use super::{KINDS, Report, Texts, drawing, headline, remarks, slot_status, texts};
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
    if !report.diff.changes.is_empty() {
        write_filters(out, report)?;
        write_groups(out, report)?;
        writeln!(out, "<script>{}</script>", include_str!("page.js"))?;
    }
    writeln!(out, "</body></html>")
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
    let mut categories: Vec<&str> = report.diff.changes.iter().map(|change| change.category.as_str()).collect();
    categories.dedup();
    categories.iter().try_for_each(|category| write!(out, "<option>{category}</option>"))?;
    writeln!(out, r#"</select><output name="shown"></output></form>"#)
}

fn write_groups(out: &mut dyn Write, report: &Report) -> Result<()> {
    let entities = report.diff.entities.iter().filter(|_| report.focus.is_none());
    let entities: HashMap<&str, &EntityPair> = entities.map(|pair| (&pair.name[..], pair)).collect();
    writeln!(out, "<main>")?;
    for group in report.groups() {
        let (category, name) = (group[0].category.as_str(), markup(&group[0].declaration));
        write!(out, r##"<section class="card" id="{category}-{name}" data-category="{category}">"##)?;
        write!(out, r##"<h2><a href="#{category}-{name}">{name}</a> <small>{category}</small></h2><ul>"##)?;
        group.iter().try_for_each(|change| write_change(out, change))?;
        write!(out, "</ul>")?;
        if let Some(pair) = entities.get(&group[0].declaration[..]).filter(|_| group[0].category == Category::Entity) {
            write!(out, "<details><summary>Inheritance and slots, side by side</summary>")?;
            write_entities(out, report, pair)?;
            write!(out, "</details>")?;
        }
        writeln!(out, "</section>")?;
    }
    writeln!(out, r#"<p id="nothing" hidden>No change matches the filter.</p></main>"#)
}

fn write_change(out: &mut dyn Write, change: &Change) -> Result<()> {
    let kind = change.code.kind().as_str();
    write!(out, r#"<li data-kind="{kind}"><span class="tag {kind}">{kind}</span><div><p>"#)?;
    change.member.iter().try_for_each(|member| write!(out, "<b>{}</b> ", markup(member)))?;
    write!(out, "{} <small>{}</small></p>", headline(change), change.code.as_str())?;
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
    write!(out, r#"</div><span class="verdicts">"#)?;
    let verdicts =
        [("files", change.breaks_files), ("code", change.breaks_code)].into_iter().filter(|(_, breaks)| *breaks);
    verdicts.into_iter().try_for_each(|(what, _)| write!(out, r#" <span class="tag {what}">breaks {what}</span>"#))?;
    write!(out, "</span></li>")
}

/// Names and numbers whole, and every other character alone.
fn words(text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let pieces = text.split_inclusive(|character| !is_word(character));
    let halves =
        pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(|it| !is_word(it)).len())));
    halves.filter(|half| !half.is_empty()).collect()
}

/// Both texts, escaped, with the words that only one has marked.
fn marked(old: &str, new: &str) -> [String; 2] {
    let sides = [words(old), words(new)];
    let [old, new] =
        sides.each_ref().map(|words| words.iter().map(|word| word.to_ascii_lowercase()).collect::<Vec<_>>());
    let operations = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
    [(0, "del"), (1, "ins")].map(|(side, tag)| {
        let piece = |operation: &similar::DiffOp| {
            let range = if side == 0 { operation.old_range() } else { operation.new_range() };
            let text = markup(&sides[side][range].concat());
            if operation.tag() == DiffTag::Equal || text.is_empty() { text } else { format!("<{tag}>{text}</{tag}>") }
        };
        operations.iter().map(piece).collect()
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
