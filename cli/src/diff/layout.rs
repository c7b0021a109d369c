//! The order of a report, and what is folded in it. Text, Markdown and HTML all follow this.

use std::collections::{BTreeMap, HashMap, HashSet};

use doorstep_codegen::diff::{Change, Code, Kind};

use super::edits::edit;
use super::tasks::{Impact, Task};
use crate::output::grouped;

/// Fewer changes than this take no more room than their count.
const MIN_FOLDED: usize = 3;
/// More changes of one code than this are folded even without a common cause.
const MAX_SINGLES: usize = 15;

pub struct Section<'a> {
    pub impact: Impact,
    pub topics: Vec<Topic<'a>>,
}

/// The changes with one code and one verdict.
pub struct Topic<'a> {
    pub task: Task,
    pub code: Code,
    pub changes: Vec<&'a Change>,
    /// Nothing is folded or cut short.
    pub is_open: bool,
    /// The changes again: those that stand alone, and the rest.
    pub singles: Vec<&'a Change>,
    pub folds: Vec<Fold<'a>>,
}

/// Why some changes are folded together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// They share this beside their code.
    Shared(String),
    /// They are all of their topic.
    Code,
    /// They are what is left of it.
    Rest,
}

pub struct Fold<'a> {
    cause: Cause,
    pub changes: Vec<&'a Change>,
}

impl<'a> Section<'a> {
    pub fn changes(&self) -> impl Iterator<Item = &'a Change> {
        self.topics.iter().flat_map(|topic| topic.changes.iter().copied())
    }

    pub fn tasks(&self) -> impl Iterator<Item = (Task, Vec<&'a Change>)> {
        let tasks = self.topics.chunk_by(|a, b| a.task == b.task);
        tasks.map(|topics| (topics[0].task, topics.iter().flat_map(|topic| topic.changes.iter().copied()).collect()))
    }
}

/// With `only`, every change is listed under that impact, even if it has a worse one too.
pub fn sections<'a>(changes: &[&'a Change], only: Option<Impact>, is_open: impl Fn(Code) -> bool) -> Vec<Section<'a>> {
    let mut topics: BTreeMap<_, Vec<&Change>> = BTreeMap::new();
    for &change in changes {
        let impact = only.unwrap_or_else(|| Impact::of(change));
        let rank = Code::ALL.iter().position(|&code| code == change.code);
        let key = (impact, Task::of(change, impact), rank, !change.breaks_files, !change.breaks_code);
        topics.entry(key).or_default().push(change);
    }
    let mut sections: Vec<Section> = Vec::new();
    for ((impact, task, ..), changes) in topics {
        let code = changes[0].code;
        let is_open = is_open(code);
        let (singles, folds) = if is_open { (changes.clone(), Vec::new()) } else { fold(&changes) };
        let topic = Topic { task, code, changes, is_open, singles, folds };
        match sections.last_mut().filter(|section| section.impact == impact) {
            Some(section) => section.topics.push(topic),
            None => sections.push(Section { impact, topics: vec![topic] }),
        }
    }
    sections
}

fn fold<'a>(changes: &[&'a Change]) -> (Vec<&'a Change>, Vec<Fold<'a>>) {
    if is_routine(changes[0]) && changes.len() >= MIN_FOLDED {
        return (Vec::new(), vec![Fold { cause: Cause::Code, changes: changes.to_vec() }]);
    }
    let causes: Vec<Option<String>> = changes.iter().map(|change| cause(change)).collect();
    let mut sharers: HashMap<&str, Vec<&Change>> = HashMap::new();
    for (&change, cause) in changes.iter().zip(&causes) {
        if let Some(cause) = cause {
            sharers.entry(cause).or_default().push(change);
        }
    }
    sharers.retain(|_, changes| changes.len() >= MIN_FOLDED);
    let is_single = |cause: &Option<String>| !cause.as_deref().is_some_and(|cause| sharers.contains_key(cause));
    let mut singles: Vec<&Change> =
        changes.iter().zip(&causes).filter(|(_, cause)| is_single(cause)).map(|(&change, _)| change).collect();
    let mut folds: Vec<Fold> =
        sharers.into_iter().map(|(cause, changes)| Fold { cause: Cause::Shared(cause.into()), changes }).collect();
    folds.sort_by(|a, b| b.changes.len().cmp(&a.changes.len()).then_with(|| a.cause.cmp(&b.cause)));
    // A new name or a successor is what a reader came for.
    let (kept, rest): (Vec<&Change>, Vec<_>) =
        singles.iter().partition(|change| change.successor.is_some() || change.code.kind() == Kind::Renamed);
    if singles.len() > MAX_SINGLES && rest.len() >= MIN_FOLDED {
        let cause = if folds.is_empty() && kept.is_empty() { Cause::Code } else { Cause::Rest };
        folds.push(Fold { cause, changes: rest });
        singles = kept;
    }
    (singles, folds)
}

/// Whether all changes like this one call for the same step, or for none.
fn is_routine(change: &Change) -> bool {
    use Code::{ItemAdded, RuleMoved, RuleRemoved, RuleRenamed, SelectMemberAdded, TypeRemoved};
    match Impact::of(change) {
        Impact::Files => false,
        Impact::Code => {
            matches!(change.code, ItemAdded | SelectMemberAdded | RuleMoved | RuleRemoved | RuleRenamed | TypeRemoved)
        }
        Impact::Nothing => true,
    }
}

/// What a change may have in common with others of its code.
fn cause(change: &Change) -> Option<String> {
    use Code::*;
    let member = change.member.as_deref();
    match change.code {
        EntityRemoved => change.successor.as_ref().map(|name| format!("likely successor: {name} (a guess)")),
        ItemRemoved | SelectMemberRemoved | AttributePositionChanged => Some(format!("in {}", change.declaration)),
        AttributeMoved | AttributeMovedToSupertype => change.new.as_ref().map(|owner| format!("to {owner}")),
        AttributeMovedToSubtype => change.old.as_ref().map(|owner| format!("from {owner}")),
        // Labels such as WR1 say nothing.
        RuleAdded | UniqueAdded => {
            member.filter(|label| !label.ends_with(|it: char| it.is_ascii_digit())).map(Into::into)
        }
        AttributeAdded | AttributeRemoved | InverseAdded | InverseRemoved | DerivedRemoved => member.map(Into::into),
        AttributeNowOptional | AttributeNowRequired => member.map(Into::into),
        _ => {
            let is_edit = matches!(change.code.kind(), Kind::Modified | Kind::Moved);
            let texts = [&change.old, &change.new].map(|text| text.as_deref().unwrap_or_default());
            is_edit.then(|| edit(texts[0], texts[1]))?
        }
    }
}

/// `Declaration.member`.
pub fn place(change: &Change) -> String {
    match &change.member {
        Some(member) => format!("{}.{member}", change.declaration),
        None => change.declaration.clone(),
    }
}

/// The declarations of some changes, each once.
pub fn declarations<'a>(changes: &[&'a Change]) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    changes.iter().map(|change| &change.declaration[..]).filter(|name| seen.insert(*name)).collect()
}

impl Topic<'_> {
    pub fn heading(&self) -> String {
        let (first, rest) = self.code.summary().split_at(1);
        format!("{}{rest}: {}", first.to_uppercase(), grouped(self.changes.len()))
    }
}

impl Fold<'_> {
    /// Nothing where the heading of its topic says it all.
    pub fn heading(&self) -> Option<String> {
        let number = grouped(self.changes.len());
        match &self.cause {
            Cause::Shared(cause) => Some(format!("{number} × {cause}")),
            Cause::Code => None,
            Cause::Rest => Some(format!("{number} others")),
        }
    }

    /// Where its changes are, without what its cause has said: `Door`, `Door.width`, or `Door (width, height)`.
    pub fn places(&self) -> Vec<String> {
        let cause = if let Cause::Shared(cause) = &self.cause { &cause[..] } else { "" };
        let place = |changes: &[&Change]| {
            let declaration = &changes[0].declaration;
            let members: Vec<&str> =
                changes.iter().filter_map(|it| it.member.as_deref()).filter(|member| *member != cause).collect();
            match (&members[..], cause.strip_prefix("in ") == Some(declaration)) {
                (_, true) => members.iter().map(|member| member.to_string()).collect(),
                ([], _) => vec![declaration.clone()],
                ([member], _) => vec![format!("{declaration}.{member}")],
                _ => vec![format!("{declaration} ({})", members.join(", "))],
            }
        };
        self.changes.chunk_by(|a, b| a.declaration == b.declaration).flat_map(place).collect()
    }
}

/// The first names, as far as they fit in `width`, and how many are left.
pub fn abridged(names: &[impl AsRef<str>], width: usize) -> String {
    let mut text = String::new();
    for (shown, name) in names.iter().map(AsRef::as_ref).enumerate() {
        let more = format!(" and {} more", grouped(names.len() - shown));
        let room = if shown + 1 == names.len() { width } else { width.saturating_sub(more.len()) };
        if shown > 0 && text.len() + name.len() + 2 > room {
            return text + &more;
        }
        text.extend([if shown > 0 { ", " } else { "" }, name]);
    }
    text
}
