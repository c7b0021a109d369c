//! A schema comparison in each format, and what the formats share.

mod drawing;
mod edits;
pub mod html;
pub mod json;
mod layout;
pub mod markdown;
mod tasks;
pub mod text;

use doorstep_codegen::Schema;
use doorstep_codegen::diff::{Ancestor, Both, Change, Code, Diff, EntityPair, Kind, Slot};

use crate::output::{count, grouped};
use layout::{Fold, Section, abridged, declarations};
pub use tasks::Impact;

const KINDS: [Kind; 5] = [Kind::Added, Kind::Removed, Kind::Modified, Kind::Renamed, Kind::Moved];
/// An old and a new text that are longer together get a line each.
const MAX_INLINE: usize = 90;
const SHOWN_RESPELLINGS: usize = 3;
/// How much of a list of names a page shows as a sample.
const NAMES_WIDTH: usize = 80;
/// A report with no more changes than this needs neither an overview nor folds.
const MAX_SHORT: usize = 10;

pub struct Report<'a> {
    pub schemas: Both<&'a Schema>,
    /// What to call the schemas.
    pub titles: Both<&'a str>,
    /// The entities that `--entity` names.
    pub focus: Option<&'a EntityPair>,
    pub diff: &'a Diff,
    /// The changes that `--only` and `--ignore` leave. Every count is of these.
    pub changes: Vec<&'a Change>,
    pub only: Option<Impact>,
    /// The codes whose changes are not to be folded.
    pub open: &'a [Code],
}

impl<'a> Report<'a> {
    fn title(&self) -> String {
        let Both { old, new } = self.titles;
        match self.focus.map(|pair| (pair, pair.lineage.old.last(), pair.lineage.new.last())) {
            Some((_, Some(from), Some(to))) if from.name != to.name => {
                format!("{} in {old} → {} in {new}", from.name, to.name)
            }
            Some((pair, ..)) => format!("{}: {old} → {new}", pair.name),
            None => format!("{old} → {new}"),
        }
    }

    fn is_short(&self) -> bool {
        self.changes.len() <= MAX_SHORT || self.focus.is_some()
    }

    fn sections(&self) -> Vec<Section<'a>> {
        layout::sections(&self.changes, self.only, |code| self.is_short() || self.open.contains(&code))
    }

    fn left_out(&self) -> usize {
        self.diff.changes.len() - self.changes.len()
    }

    fn count(&self, counts: impl Fn(&Change) -> bool) -> usize {
        self.changes.iter().filter(|change| counts(change)).count()
    }

    fn summary(&self) -> String {
        if self.changes.is_empty() {
            return if self.left_out() == 0 { "No changes." } else { "No changes to list." }.into();
        }
        let kinds = KINDS.map(|kind| (self.count(|change| change.code.kind() == kind), kind.as_str()));
        let kinds: Vec<String> = kinds
            .iter()
            .filter(|(number, _)| *number > 0)
            .map(|(number, kind)| format!("{} {kind}", grouped(*number)))
            .collect();
        let (files, code) =
            (grouped(self.count(|change| change.breaks_files)), grouped(self.count(|change| change.breaks_code)));
        format!(
            "{}: {}. {files} may break files, {code} may break code.",
            count(self.changes.len(), "change"),
            kinds.join(", ")
        )
    }

    /// What the list of changes cannot say.
    fn caveats(&self) -> Vec<String> {
        let is_coming_or_going =
            |change: &Change| change.member.is_none() && matches!(change.code.kind(), Kind::Added | Kind::Removed);

        let partial = (self.diff.is_partial && self.count(is_coming_or_going) > 0)
            .then(|| "A partial schema leaves declarations out, so one that is added or removed here may be in both releases.".into());
        let left_out = (self.left_out() > 0)
            .then(|| format!("Left out by --only or --ignore: {}.", count(self.left_out(), "change")));
        let rust_names = if self.only == Some(Impact::Files) { Vec::new() } else { self.rust_names() };
        left_out.into_iter().chain(rust_names).chain(partial).collect()
    }

    /// The Rust names that differ although no declaration has changed.
    fn rust_names(&self) -> Vec<String> {
        let module = self.diff.module.as_ref().map(|Both { old, new }| {
            format!(
                "The new schema name is a new Rust module and Cargo feature, which code has to name: {old} → {new}."
            )
        });
        let respelled = &self.diff.respelled;
        let examples: Vec<String> =
            respelled.iter().take(SHOWN_RESPELLINGS).map(|name| format!("{} → {}", name.old, name.new)).collect();
        let case = (!respelled.is_empty()).then(|| {
            let more = if respelled.len() > examples.len() { ", …" } else { "" };
            format!(
                "Letter case is no change to a schema, but it alters {}: {}{more}",
                count(respelled.len(), "Rust name"),
                examples.join(", ")
            )
        });
        module.into_iter().chain(case).collect()
    }
}

/// What a section of the overview adds to its tasks.
fn aside(section: &Section) -> Option<String> {
    let both = section.changes().filter(|change| change.breaks_files && change.breaks_code).count();
    let other = if section.impact == Impact::Files { "code" } else { "files" };
    (both > 0).then(|| format!("{} of these may break {other} too", grouped(both)))
}

/// The line that stands for a fold until it is opened.
fn fold_summary(fold: &Fold) -> String {
    let names = abridged(&declarations(&fold.changes), NAMES_WIDTH);
    match fold.heading() {
        Some(heading) if heading.ends_with(&names) => heading,
        Some(heading) => format!("{heading}: {names}"),
        None => format!("{}: {names}", count(fold.changes.len(), "change")),
    }
}

fn verdict(change: &Change) -> Option<&'static str> {
    match (change.breaks_files, change.breaks_code) {
        (true, true) => Some("breaks files and code"),
        (true, false) => Some("breaks files"),
        (false, true) => Some("breaks code"),
        (false, false) => None,
    }
}

fn remarks(change: &Change) -> impl Iterator<Item = String> {
    let successor = change.successor.iter().map(|name| format!("likely successor: {name} (a guess)"));
    let guess = (change.is_guess && change.successor.is_none()).then(|| "the match is a guess".into());
    successor.chain(guess).chain(change.notes.iter().cloned())
}

/// The old and the new text of a change, as far as they are worth showing.
enum Texts<'c> {
    None,
    One(&'c str),
    Short(&'c str, &'c str),
    Long(&'c str, &'c str),
}

fn texts(change: &Change) -> Texts<'_> {
    let is_modified = change.code.kind() == Kind::Modified;
    match (change.old.as_deref(), change.new.as_deref()) {
        (Some(old), Some(new)) if old.len() + new.len() > MAX_INLINE || old.contains('\n') || new.contains('\n') => {
            Texts::Long(old, new)
        }
        (Some(old), Some(new)) => Texts::Short(old, new),
        (Some(old), None) if is_modified => Texts::Short(old, "none"),
        (None, Some(new)) if is_modified => Texts::Short("none", new),
        (Some(text), None) | (None, Some(text)) if Some(text) != change.member.as_deref() => Texts::One(text),
        _ => Texts::None,
    }
}

/// How a slot differs, in a few words, and the kind that says most about it.
fn slot_status(slots: &Both<Option<Slot>>) -> Option<(Kind, String)> {
    let (Some(old), Some(new)) = (&slots.old, &slots.new) else {
        let kind = if slots.old.is_some() { Kind::Removed } else { Kind::Added };
        return Some((kind, kind.as_str().into()));
    };
    let differences = [
        (!old.definition.eq_ignore_ascii_case(&new.definition)).then(|| (Kind::Modified, "modified".into())),
        (!old.name.eq_ignore_ascii_case(&new.name)).then(|| (Kind::Renamed, "renamed".into())),
        (old.position != new.position).then(|| (Kind::Moved, format!("moved {} → {}", old.position, new.position))),
    ];
    differences.into_iter().flatten().reduce(|(kind, all): (Kind, String), (_, next)| (kind, format!("{all}, {next}")))
}

/// `a > b > c` for single inheritance, and otherwise each entity with its supertypes.
fn lineage_text(lineage: &[Ancestor]) -> String {
    let is_chain =
        lineage.iter().zip(0usize..).all(|(entity, at)| entity.supertypes.iter().copied().eq(at.checked_sub(1)));
    let names = lineage.iter().map(|entity| {
        let supertypes: Vec<&str> = entity.supertypes.iter().map(|&at| &lineage[at].name[..]).collect();
        if is_chain || supertypes.is_empty() {
            entity.name.clone()
        } else {
            format!("{} (under {})", entity.name, supertypes.join(", "))
        }
    });
    names
        .reduce(|all, name| format!("{all}{}{name}", if is_chain { " > " } else { "; " }))
        .unwrap_or_else(|| "not in this schema".into())
}
