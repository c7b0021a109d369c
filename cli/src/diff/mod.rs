//! A schema comparison in each format, and what the formats share.

mod drawing;
pub mod html;
pub mod json;
pub mod markdown;
pub mod text;

use doorstep_codegen::Schema;
use doorstep_codegen::diff::{Ancestor, Both, Change, Diff, EntityPair, Kind, Slot};
use similar::{ChangeTag, TextDiff};

use crate::output::{count, grouped};

const KINDS: [Kind; 5] = [Kind::Added, Kind::Removed, Kind::Modified, Kind::Renamed, Kind::Moved];
/// An old and a new text that are longer together get a line each.
const MAX_INLINE: usize = 90;
const SHOWN_RESPELLINGS: usize = 3;

pub struct Report<'a> {
    pub schemas: Both<&'a Schema>,
    /// What to call the schemas.
    pub titles: Both<&'a str>,
    /// The entities that `--entity` names.
    pub focus: Option<&'a EntityPair>,
    pub diff: &'a Diff,
}

impl Report<'_> {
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

    /// The changes of each declaration.
    fn groups(&self) -> impl Iterator<Item = &[Change]> {
        self.diff.changes.chunk_by(|a, b| (a.category, &a.declaration) == (b.category, &b.declaration))
    }

    fn count(&self, counts: impl Fn(&Change) -> bool) -> usize {
        self.diff.changes.iter().filter(|change| counts(change)).count()
    }

    fn summary(&self) -> String {
        if self.diff.changes.is_empty() {
            return "No changes.".into();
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
            count(self.diff.changes.len(), "change"),
            kinds.join(", ")
        )
    }

    /// What the list of changes cannot say.
    fn caveats(&self) -> Vec<String> {
        let is_coming_or_going =
            |change: &Change| change.member.is_none() && matches!(change.code.kind(), Kind::Added | Kind::Removed);

        let partial = (self.diff.is_partial && self.count(is_coming_or_going) > 0)
            .then(|| "A partial schema leaves declarations out, so one that is added or removed here may be in both releases.".into());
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
        partial.into_iter().chain(case).collect()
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

/// What happened, and whether that is a guess.
fn headline(change: &Change) -> String {
    let guess = if change.is_guess && change.successor.is_none() { " (a guess)" } else { "" };
    format!("{}{guess}", change.code.summary())
}

fn remarks(change: &Change) -> impl Iterator<Item = String> {
    let successor = change.successor.iter().map(|name| format!("likely successor: {name} (a guess)"));
    successor.chain(change.notes.iter().cloned())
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

/// The lines that differ and one around each, with `-`, `+` or a space.
fn changed_lines(old: &str, new: &str) -> Vec<(char, String)> {
    let (old, new): (Vec<&str>, Vec<&str>) = (old.split('\n').collect(), new.split('\n').collect());
    let diff = TextDiff::from_slices(&old, &new);
    let mut lines = Vec::new();
    for hunk in diff.grouped_ops(1) {
        lines.extend((!lines.is_empty()).then(|| (' ', "…".into())));
        lines.extend(hunk.iter().flat_map(|operation| diff.iter_changes(operation)).map(|line| {
            let sign = match line.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            (sign, line.value().to_owned())
        }));
    }
    lines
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
