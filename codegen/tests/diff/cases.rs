//! The small schemas of `cases.txt`, and the changes that each has to show.

use doorstep_codegen::diff::{self, Both, Change, Code};

use crate::schema;

pub struct Case {
    pub title: &'static str,
    /// What stands between `SCHEMA` and `END_SCHEMA`.
    pub declarations: Both<String>,
    pub records: String,
    expected: Vec<&'static str>,
}

fn version(template: &str, is_old: bool) -> String {
    let mut pieces = template.split("{{");
    let start = pieces.next().unwrap().to_owned();
    pieces.fold(start, |text, piece| {
        let (choice, rest) = piece.split_once("}}").unwrap();
        let (old, new) = choice.split_once("=>").unwrap();
        text + if is_old { old } else { new } + rest
    })
}

pub fn all() -> Vec<Case> {
    let case = |text: &'static str| {
        let (title, body) = text.split_once('\n').unwrap();
        let template = body.lines().filter(|line| !line.starts_with(['>', '#'])).collect::<Vec<_>>().join("\n");
        Case {
            title,
            declarations: Both { old: version(&template, true), new: version(&template, false) },
            records: body.lines().filter(|line| line.starts_with('#')).collect(),
            expected: body.lines().filter_map(|line| line.strip_prefix("> ")).collect(),
        }
    };
    include_str!("cases.txt").split("\n== ").skip(1).map(case).collect()
}

impl Case {
    pub fn diff(&self) -> diff::Diff {
        diff::schemas(&schema(&self.declarations.old), &schema(&self.declarations.new)).unwrap()
    }
}

/// A change as `cases.txt` writes it.
pub fn line(change: &Change) -> String {
    let member = change.member.as_ref().map(|member| format!(".{member}")).unwrap_or_default();
    let flags = [(change.breaks_files, " files"), (change.breaks_code, " code"), (change.is_guess, " guess")];
    let flags: String = flags.iter().filter(|(holds, _)| *holds).map(|(_, word)| *word).collect();
    format!("{}{member} {}{flags}", change.declaration, change.code.as_str())
}

#[test]
fn each_case_shows_its_changes() {
    let wrong = all().into_iter().filter_map(|case| {
        let found: Vec<String> = case.diff().changes.iter().map(line).collect();
        (found != case.expected).then(|| format!("{}: expected {:?}, found {found:?}\n", case.title, case.expected))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn each_code_has_a_case_and_is_documented() {
    let (cases, manual) = (all(), include_str!("../../../docs/diff.md"));
    for code in Code::ALL {
        let mut expected = cases.iter().flat_map(|case| &case.expected);
        assert!(expected.any(|line| line.split(' ').nth(1) == Some(code.as_str())), "{code:?} has no case");
        let row = format!("| `{}` | {} |", code.as_str(), code.kind().as_str());
        assert!(manual.contains(&row), "docs/diff.md lacks {row}");
    }
}

#[test]
fn no_case_differs_from_itself() {
    for text in all().iter().flat_map(|case| [case.declarations.old.clone(), case.declarations.new.clone()]) {
        assert_eq!(diff::schemas(&schema(&text), &schema(&text)).unwrap().changes, [], "{text}");
    }
}
