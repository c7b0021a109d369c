//! The frame of a page, and the parts that pages are made of. Every argument is HTML unless it is called `text`.
//!
//! EXPRESS names need no escaping: they hold only ASCII letters, digits and underscores.

use std::collections::HashSet;

use super::links::Target;
use crate::escape::markup;

pub(super) const INDEX: &str = "index.html";
pub(super) const STYLES: &str = "doorstep.css";
pub(super) const SCRIPT: &str = "doorstep.js";

/// A longer list or table starts closed.
const LONGEST_OPEN: usize = 40;
/// In letters.
const NARROW_COLUMN: usize = 36;

pub(super) struct Page {
    header: String,
    /// The title and the content of each.
    sections: Vec<(&'static str, String)>,
}

impl Page {
    pub fn new(header: String) -> Self {
        Self { header, sections: Vec::new() }
    }

    /// A section without content is left out.
    pub fn section(&mut self, title: &'static str, content: String) {
        if !content.is_empty() {
            self.sections.push((title, content));
        }
    }

    pub fn finish(self, title: &str, schema: &str) -> String {
        let mut contents = String::new();
        let mut sections = String::new();
        for (heading, content) in &self.sections {
            let id = section_id(heading);
            contents += &format!("<a href=\"#{id}\">{heading}</a>");
            sections += &format!("<section id=\"{id}\"><h2>{heading}</h2>\n{content}\n</section>\n");
        }
        let header = self.header;
        format!(
            r#"<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="{STYLES}">
<script defer src="{SCRIPT}"></script>
</head>
<body>
<div class="bar"><a href="{INDEX}">{schema}</a><form role="search" hidden>
<input id="search" type="search" placeholder="Search" aria-label="Search the schema" autocomplete="off" autocapitalize="none" spellcheck="false" role="combobox" aria-expanded="false" aria-controls="results"><kbd>/</kbd>
<div class="found" hidden><div id="results" role="listbox" aria-label="Results"></div><output></output></div>
</form></div>
<main>
<header>{header}</header>
<nav aria-label="On this page">{contents}</nav>
<article>
{sections}</article>
</main>
</body>
</html>
"#
        )
    }
}

pub(super) fn section_id(title: &str) -> String {
    title.to_ascii_lowercase().replace(' ', "-")
}

/// The ids of a table's rows. Where a schema repeats a name, the first row has it.
#[derive(Default)]
pub(super) struct Anchors(HashSet<String>);

impl Anchors {
    /// The `id` attribute, with a space before it.
    pub fn claim(&mut self, target: Target) -> String {
        let anchor = target.anchor.filter(|anchor| self.0.insert(anchor.clone()));
        anchor.map(|anchor| format!(" id=\"{anchor}\"")).unwrap_or_default()
    }
}

/// A remark as paragraphs. Lines are joined, except that an entry of a list starts a new one.
pub(super) fn prose(text: &str) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let mut html = String::new();
    for paragraph in lines.split(|line| line.is_empty()).filter(|paragraph| !paragraph.is_empty()) {
        html += "<p>";
        for (position, line) in paragraph.iter().enumerate() {
            if position > 0 {
                html += if is_list_entry(line) { "<br>" } else { " " };
            }
            html += &markup(line);
        }
        html += "</p>";
    }
    html
}

fn is_list_entry(line: &str) -> bool {
    let marker = line.split_whitespace().next().unwrap_or_default();
    matches!(marker, "-" | "*" | "•") || marker.strip_suffix(['.', ')']).is_some_and(|it| it.parse::<u8>().is_ok())
}

pub(super) fn remark(text: Option<String>) -> String {
    text.map(|text| format!("<div class=\"remark\">{}</div>", prose(&text))).unwrap_or_default()
}

pub(super) fn note(content: &str) -> String {
    format!("<p class=\"note\">{content}</p>")
}

/// A word in a coloured pill.
pub(super) fn tag(class: &str, word: &str) -> String {
    format!(" <span class=\"tag {class}\">{word}</span>")
}

pub(super) fn subheading(title: &str, content: String) -> String {
    if content.is_empty() { content } else { format!("<h3>{title}</h3>{content}") }
}

pub(super) fn folded(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>{content}</details>")
}

/// `content` has `length` entries, which are called `plural`.
pub(super) fn folded_if_long(length: usize, plural: &str, content: String) -> String {
    if length > LONGEST_OPEN { folded(&format!("{length} {plural}"), &content) } else { content }
}

pub(super) fn row(attributes: &str, cells: &[&str]) -> String {
    format!("<tr{attributes}><td>{}</td></tr>\n", cells.join("</td><td>"))
}

/// Nothing if there are no rows.
pub(super) fn table(class: &str, columns: &[&str], rows: &[String]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let head = columns.join("</th><th>");
    format!(
        "<table class=\"{class}\"><thead><tr><th>{head}</th></tr></thead><tbody>\n{}</tbody></table>",
        rows.concat()
    )
}

/// Names in columns, which are wider if any name is long. Nothing if there are none.
pub(super) fn name_list(entries: impl IntoIterator<Item = String>) -> String {
    let entries: Vec<String> = entries.into_iter().collect();
    if entries.is_empty() {
        return String::new();
    }
    let class = if entries.iter().any(|entry| shown_length(entry) > NARROW_COLUMN) { "names wide" } else { "names" };
    format!("<ul class=\"{class}\">\n<li>{}</li>\n</ul>", entries.join("</li>\n<li>"))
}

/// The length of HTML without its tags.
fn shown_length(html: &str) -> usize {
    html.split(['<', '>']).step_by(2).map(str::len).sum()
}

pub(super) fn count(number: usize, singular: &str, plural: &str) -> String {
    format!("{number} {}", if number == 1 { singular } else { plural })
}
