//! The change log since each older release.

use std::collections::HashMap;

use super::catalog::{Catalog, Subject};
use super::html;
use super::pages::Pages;
use crate::diff::{self, Category, Change, Code};
use crate::escape::markup;
use crate::{Error, Schema};

/// Old and new text of more characters than this starts folded.
const LONGEST_OPEN: usize = 400;

/// The changes since one release.
pub(super) struct Log<'a> {
    title: &'a str,
    is_partial: bool,
    by_subject: HashMap<Subject, Vec<Change>>,
    /// The removals of declarations, each with the entity that takes its place.
    removals: Vec<(Change, Option<Subject>)>,
}

impl<'a> Log<'a> {
    pub fn new(title: &'a str, older: &Schema, schema: &Schema, catalog: &Catalog) -> Result<Self, Error> {
        let diff = diff::schemas(older, schema)?;
        let mut subjects = HashMap::new();
        for declaration in &catalog.declarations {
            if let Some(category) = category(declaration.subject) {
                subjects.entry((category, declaration.name.to_ascii_lowercase())).or_insert(declaration.subject);
            }
        }
        let named = |category, name: &str| subjects.get(&(category, name.to_ascii_lowercase())).copied();
        let mut log = Self { title, is_partial: diff.is_partial, by_subject: HashMap::new(), removals: Vec::new() };
        for change in diff.changes {
            if let Some(subject) = named(change.category, &change.declaration) {
                log.by_subject.entry(subject).or_default().push(change);
            } else {
                let successor = change.successor.as_ref().and_then(|name| named(Category::Entity, name));
                log.removals.push((change, successor));
            }
        }
        Ok(log)
    }

    fn of(&self, subject: Subject) -> &[Change] {
        self.by_subject.get(&subject).map_or(&[], Vec::as_slice)
    }

    fn is_new(&self, subject: Subject) -> bool {
        use Code::{ConstantAdded, EntityAdded, FunctionAdded, GlobalRuleAdded, TypeAdded};
        let adds =
            |it: &Change| matches!(it.code, EntityAdded | TypeAdded | GlobalRuleAdded | FunctionAdded | ConstantAdded);
        self.of(subject).iter().any(adds)
    }

    fn heading(&self) -> String {
        format!("<h3>Since {}</h3>", markup(self.title))
    }
}

/// The diff counts a subtype constraint as a part of its entity.
fn category(subject: Subject) -> Option<Category> {
    match subject {
        Subject::Entity(_) => Some(Category::Entity),
        Subject::Type(_) => Some(Category::Type),
        Subject::Function(_) => Some(Category::Function),
        Subject::Rule(_) => Some(Category::Rule),
        Subject::Constant(_) => Some(Category::Constant),
        Subject::Constraint(..) => None,
    }
}

impl Pages<'_> {
    pub fn change_log(&self, subject: Subject) -> String {
        if category(subject).is_none() || self.catalog.get(subject).owner.is_some() {
            return String::new();
        }
        self.logs.iter().map(|log| log.heading() + &self.changes_of(log, subject)).collect()
    }

    fn changes_of(&self, log: &Log, subject: Subject) -> String {
        let is_new = log.is_new(subject);
        let entries: String = log.of(subject).iter().map(|change| entry(change, "", !is_new)).collect();
        let inherited = if is_new { String::new() } else { self.inherited_changes(log, subject) };
        let mut html = match (entries.is_empty(), inherited.is_empty()) {
            (true, true) => html::note("No change."),
            (true, false) => html::note("No change of its own."),
            (false, _) => format!("<ul class=\"changes\">{entries}</ul>"),
        };
        for (removal, _) in log.removals.iter().filter(|(_, successor)| *successor == Some(subject)) {
            html += &html::note(&format!("It may take the place of {}, which was removed.", removal.declaration));
        }
        html + &inherited
    }

    /// What happened to the attributes and rules of supertypes. Their own pages have the old and the new text.
    fn inherited_changes(&self, log: &Log, subject: Subject) -> String {
        let Subject::Entity(id) = subject else { return String::new() };
        if self.inherits_too_much(id) {
            return html::note("Changes to what it inherits are on the pages of its supertypes.");
        }
        let mut entries = Vec::new();
        for &supertype in self.schema[id].lineage.iter().rev().skip(1) {
            let owner = self.entity_link(supertype) + ".";
            let of_members = log.of(Subject::Entity(supertype)).iter().filter(|change| change.member.is_some());
            entries.extend(of_members.map(|change| entry(change, &owner, false)));
        }
        if entries.is_empty() {
            return String::new();
        }
        let summary = html::count(entries.len(), "inherited change", "inherited changes");
        html::folded(&summary, &format!("<ul class=\"changes\">{}</ul>", entries.concat()))
    }

    /// For the index: the declarations that were removed, changed and added.
    pub fn release_summaries(&self) -> String {
        self.logs.iter().map(|log| log.heading() + &self.release_summary(log)).collect()
    }

    fn release_summary(&self, log: &Log) -> String {
        let removal = |(change, successor): &(Change, Option<Subject>)| {
            let successor = successor.map(|it| format!(" <small>see {}</small>", self.link(it)));
            markup(&change.declaration) + &successor.unwrap_or_default()
        };
        let mut removed: Vec<String> = log.removals.iter().map(removal).collect();
        removed.dedup();
        let mut breaking = Vec::new();
        let mut changed = Vec::new();
        let mut added = Vec::new();
        for subject in self.catalog.sorted(log.by_subject.keys().copied()) {
            if log.is_new(subject) {
                added.push(self.link(subject));
            } else if log.of(subject).iter().any(|change| change.breaks_files) {
                breaking.push(self.link(subject));
            } else {
                changed.push(self.link(subject));
            }
        }
        let groups = [
            ("removed", removed),
            ("changed in a way that may break files", breaking),
            ("changed in other ways", changed),
            ("added", added),
        ];
        let mut html = String::new();
        for (what, entries) in groups.into_iter().filter(|(_, entries)| !entries.is_empty()) {
            let summary = format!("{} {what}", html::count(entries.len(), "declaration", "declarations"));
            html += &html::folded(&summary, &html::name_list(entries));
        }
        if html.is_empty() {
            return html::note("No change.");
        }
        if log.is_partial {
            html +=
                &html::note("One of the two is partial, so what looks added or removed may only be left out of it.");
        }
        html
    }
}

/// `owner` stands before the member's name.
fn entry(change: &Change, owner: &str, shows_text: bool) -> String {
    let kind = change.code.kind().as_str();
    let member = change.member.as_ref().map(|member| format!("<strong>{owner}{}</strong>: ", markup(member)));
    let mut html = format!("<li>{}<div>{}{}", html::tag(kind, kind), member.unwrap_or_default(), change.code.summary());
    let verdicts = [
        (change.breaks_files, "defect", "breaks files"),
        (change.breaks_code, "doubt", "breaks code"),
        (change.is_guess, "", "a guess"),
    ];
    html.extend(verdicts.into_iter().filter(|(applies, ..)| *applies).map(|(_, class, word)| html::tag(class, word)));
    if shows_text {
        let side = |element: &str, text: &Option<String>| {
            text.as_ref().map(|text| format!("<{element}>{}</{element}>", markup(text))).unwrap_or_default()
        };
        let sides = side("del", &change.old) + &side("ins", &change.new);
        html += &if sides.len() > LONGEST_OPEN { html::folded("The text", &sides) } else { sides };
        html.extend(change.notes.iter().map(|note| html::note(&markup(note))));
    }
    html + "</div></li>\n"
}
