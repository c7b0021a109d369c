//! Errors and warnings about a schema.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::source::{SourceFile, Span};

/// Of a long line, this much is shown on each side.
const CONTEXT: usize = 120;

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
    span: Span,
}

/// Diagnostics before their offsets become lines.
#[derive(Default)]
pub(crate) struct Problems(Vec<(Span, Severity, &'static str, String)>);

impl Problems {
    pub fn error(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.0.push((span, Severity::Error, code, message.into()));
    }

    pub fn warning(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.0.push((span, Severity::Warning, code, message.into()));
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|(_, severity, ..)| *severity == Severity::Error)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn absorb(&mut self, mut other: Problems) {
        self.0.append(&mut other.0);
    }

    /// In source order. A declaration that several schemas import is reported once.
    pub fn into_diagnostics(mut self, files: &[SourceFile]) -> Vec<Diagnostic> {
        self.0.sort_by_key(|&(span, severity, code, _)| (span, severity, code));
        self.0.dedup_by_key(|&mut (span, _, code, _)| (span, code));
        let diagnostic = |(span, severity, code, message): (Span, _, _, String)| {
            let file = &files[span.file as usize];
            let (line, column) = file.position(span.start);
            let message = message
                .chars()
                .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
                .collect();
            Diagnostic { severity, code, file: file.name.clone(), line, column, message, span }
        };
        self.0.into_iter().map(diagnostic).collect()
    }
}

impl Diagnostic {
    pub(crate) fn render(&self, files: &[SourceFile], colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(&self.message).id(self.code);
        let Some(file) = files.get(self.span.file as usize).filter(|file| file.name == self.file) else {
            return self.message.clone();
        };
        let (line, text) = (file.line(self.span.start).1, &file.text);
        let start = text.floor_char_boundary(self.span.start as usize).clamp(line.start, line.end);
        let end = text.ceil_char_boundary((self.span.end as usize).min(start + CONTEXT)).clamp(start, line.end);
        let first = if line.len() > 8 * CONTEXT {
            text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start)
        } else {
            line.start
        };
        let tame = |part: &str| part.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
        let [before, marked, after] =
            [first..start, start..end, end..text.ceil_char_boundary(end + CONTEXT).min(line.end)]
                .map(|part| tame(&text[part]));
        let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
        let snippet =
            Snippet::source(before + &marked + &after).line_start(self.line).path(tame(&self.file)).annotation(mark);
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[title.element(snippet)])
    }
}

/// `; did you mean `x`?` for the candidate nearest to a name, if any is near.
pub(crate) fn suggestion<'c>(name: &str, candidates: impl Iterator<Item = &'c str>) -> String {
    let name = name.to_ascii_lowercase();
    let reach = (name.len() / 3).clamp(1, 6);
    let plausible = candidates.filter(|candidate| name.len() < 200 && candidate.len().abs_diff(name.len()) <= reach);
    let distances =
        plausible.map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate));
    let nearest = distances.filter(|(distance, _)| *distance <= reach).min();
    nearest.map(|(_, candidate)| format!("; did you mean `{candidate}`?")).unwrap_or_default()
}
