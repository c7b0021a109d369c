//! Errors and warnings about a schema.

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

use crate::codes;
use crate::source::{SourceFile, Span};

/// Of a long line, this much is shown on each side.
const CONTEXT: usize = 120;

/// After this many diagnostics, no nearest name is looked for.
const MAX_SUGGESTIONS: usize = 500;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing can be generated.
    Error,
    /// Code is generated all the same.
    Warning,
}

impl Severity {
    /// `error` or `warning`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// An error or a warning about a schema.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// An error or a warning.
    pub severity: Severity,
    /// A stable word for the cause, such as `unknown-type-name`.
    pub code: &'static str,
    /// The file, as it was named.
    pub file: String,
    /// The line, from one.
    pub line: usize,
    /// The column in characters, from one.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// Other places that bear on it, such as where an expected type was declared.
    pub related: Vec<RelatedPlace>,
    pub(crate) span: Span,
}

/// A further place that a [`Diagnostic`] points to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RelatedPlace {
    /// The file, as it was named.
    pub file: String,
    /// The line, from one.
    pub line: usize,
    /// The column in characters, from one.
    pub column: usize,
    /// What stands there.
    pub message: String,
    span: Span,
}

/// A diagnostic before its offsets become lines.
#[derive(Clone)]
pub(crate) struct Problem {
    span: Span,
    severity: Severity,
    code: &'static str,
    message: String,
    related: Vec<(Span, String)>,
}

impl Problem {
    /// Also points to the declaration of a name.
    pub fn declared(&mut self, name: &str, span: Span) -> &mut Self {
        self.note(span, format!("`{name}` is declared here"))
    }

    /// Also points to another place.
    pub fn note(&mut self, span: Span, message: String) -> &mut Self {
        if span != self.span && self.related.iter().all(|(known, _)| *known != span) {
            self.related.push((span, message));
        }
        self
    }
}

#[derive(Clone, Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn error(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.add(span, Severity::Error, code, message.into());
    }

    pub fn warning(&mut self, span: Span, code: &'static str, message: impl Into<String>) -> &mut Problem {
        self.add(span, Severity::Warning, code, message.into())
    }

    fn add(&mut self, span: Span, severity: Severity, code: &'static str, message: String) -> &mut Problem {
        debug_assert_eq!(codes::severity(code), Some(severity), "`{code}` must be listed in codes.rs");
        self.0.push_mut(Problem { span, severity, code, message, related: Vec::new() })
    }

    /// Warns of a defect, and returns the reason to give where it keeps a rule from being evaluated.
    pub fn defect(&mut self, span: Span, code: &'static str, problem: &str, advice: &str) -> String {
        self.warning(span, code, format!("{problem}, so what depends on it is not evaluated{advice}"));
        format!("the schema is defective: {problem}")
    }

    /// Makes the latest error or defect also point to the declaration of a name.
    pub fn add_declaration(&mut self, name: &str, span: Span) {
        if let Some(latest) = self.0.last_mut() {
            latest.declared(name, span);
        }
    }

    /// The end of a message about a name that is none of the candidates.
    pub fn nearest<'c>(&self, name: &str, candidates: impl Iterator<Item = &'c str>) -> String {
        if self.len() < MAX_SUGGESTIONS { suggestion(name, candidates) } else { String::new() }
    }

    /// The place and the message of the first error that was reported.
    pub fn first_error(&self) -> Option<(Span, &str)> {
        let error = self.0.iter().find(|problem| problem.severity == Severity::Error)?;
        Some((error.span, &error.message))
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn absorb(&mut self, mut other: Problems) {
        self.0.append(&mut other.0);
    }

    /// In source order. A declaration that several schemas import is reported once.
    pub fn into_diagnostics(mut self, files: &[SourceFile]) -> Vec<Diagnostic> {
        self.0.sort_by_key(|problem| (problem.span, problem.severity, problem.code));
        self.0.dedup_by_key(|problem| (problem.span, problem.code));
        self.0.into_iter().map(|problem| Diagnostic::new(problem, files)).collect()
    }
}

fn without_controls(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            printable.extend(character.escape_default());
        } else {
            printable.push(character);
        }
    }
    printable
}

impl RelatedPlace {
    fn new(span: Span, message: &str, files: &[SourceFile]) -> Self {
        let file = &files[span.file as usize];
        let (line, column) = file.position(span.start);
        Self { file: file.name.clone(), line, column, message: without_controls(message), span }
    }
}

impl Diagnostic {
    fn new(problem: Problem, files: &[SourceFile]) -> Self {
        let RelatedPlace { file, line, column, message, span } =
            RelatedPlace::new(problem.span, &problem.message, files);
        let related = problem.related.iter().map(|(span, message)| RelatedPlace::new(*span, message, files)).collect();
        Self { severity: problem.severity, code: problem.code, file, line, column, message, related, span }
    }

    pub(crate) fn render(&self, files: &[SourceFile], colour: bool) -> String {
        let Some(snippet) = excerpt(files, &self.file, self.span) else { return self.message.clone() };
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut groups = vec![level.primary_title(&self.message).id(self.code).element(snippet)];
        for place in &self.related {
            let snippet = excerpt(files, &place.file, place.span);
            groups.push(Level::NOTE.secondary_title(&place.message).elements(snippet));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }
}

/// The line in which a span starts, with the span marked. Nothing if it is of other files than these.
fn excerpt(files: &[SourceFile], name: &str, span: Span) -> Option<Snippet<'static, Annotation<'static>>> {
    let file = files.get(span.file as usize).filter(|file| file.name == name)?;
    let text = &file.text;
    let (number, line) = file.line(span.start);
    let start = text.floor_char_boundary(span.start as usize).clamp(line.start, line.end);
    let end = text.ceil_char_boundary((span.end as usize).min(start + CONTEXT)).clamp(start, line.end);
    let first = if line.len() > 8 * CONTEXT {
        text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start)
    } else {
        line.start
    };
    let last = text.ceil_char_boundary(end + CONTEXT).min(line.end);
    let printable = |part: &str| part.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
    let [before, marked, after] = [first..start, start..end, end..last].map(|part| printable(&text[part]));
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    Some(Snippet::source(before + &marked + &after).line_start(number).path(printable(name)).annotation(mark))
}

/// `; did you mean `x`?` for the candidate nearest to a name, if it is within a slip of the finger or two.
pub(crate) fn suggestion<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> String {
    let name = name.to_ascii_lowercase();
    let reach = match name.len() {
        ..3 => 0,
        3..6 => 1,
        6..24 => 2,
        24.. => 3,
    };
    let plausible = candidates.filter(|candidate| name.len() < 200 && candidate.len().abs_diff(name.len()) <= reach);
    let distances =
        plausible.map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate));
    let nearest = distances.filter(|(distance, _)| *distance <= reach).min();
    nearest.map(|(_, candidate)| format!("; did you mean `{candidate}`?")).unwrap_or_default()
}
