//! EXPRESS as its author wrote it, with each name a link.

use super::pages::Pages;
use crate::escape::markup;
use crate::schema::BUILTINS;
use crate::source::Span;
use crate::syntax::written::{Token, TokenKind};

/// Reserved by the standard, though the scanner takes them for names. Built-in functions come on top.
const BUILT_IN_NAMES: [&str; 8] = ["self", "true", "false", "unknown", "pi", "const_e", "insert", "remove"];

/// A longer schema name hides the rest of a rule.
const LONGEST_PREFIX: usize = 20;

/// What becomes of the schema's name at the start of a string.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prefixes {
    AsWritten,
    /// `'AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF.LINE'` is shown as `'….LINE'`.
    Short,
}

impl Pages<'_> {
    pub fn listing(&self, span: Span, prefixes: Prefixes) -> String {
        let written = self.catalog.text(span);
        let text = &written.file.text;
        let margin = margin(&text[span.range()]);
        let mut html = String::from("<pre class=\"express\">");
        let mut at = span.start as usize;
        for token in written.everything_in(span) {
            html += &markup(&outdented(&text[at..token.span.start as usize], margin));
            html += &self.token(token, margin, prefixes);
            at = token.span.end as usize;
        }
        html + "</pre>"
    }

    /// The listing of a rule's or a derivation's text.
    pub fn expression_listing(&self, text: &str, node: Span) -> String {
        self.listing(self.catalog.text(node).place_of(text, node), Prefixes::Short)
    }

    fn token(&self, token: Token, margin: usize, prefixes: Prefixes) -> String {
        let name = &self.schema.name;
        let is_shortened = prefixes == Prefixes::Short && name.len() > LONGEST_PREFIX;
        let text = match token.text.strip_prefix('\'').and_then(|string| string.split_once('.')) {
            Some((prefix, rest)) if is_shortened && prefix.eq_ignore_ascii_case(name) => markup(&format!("'….{rest}")),
            _ => markup(token.text),
        };
        match (token.kind, self.links.targets.get(&token.span)) {
            (TokenKind::String, Some(target)) => format!("<q><a href=\"{}\">{text}</a></q>", self.address(target)),
            (TokenKind::String, None) => format!("<q>{text}</q>"),
            (_, Some(target)) => format!("<a href=\"{}\">{text}</a>", self.address(target)),
            (TokenKind::Remark, _) => format!("<i>{}</i>", markup(&outdented(token.text, margin))),
            (TokenKind::Keyword, _) => format!("<b>{text}</b>"),
            (TokenKind::Name, _) if is_built_in(token.text) => format!("<b>{text}</b>"),
            _ => text,
        }
    }
}

fn is_built_in(name: &str) -> bool {
    BUILTINS.iter().map(|(_, name, _)| name).chain(&BUILT_IN_NAMES).any(|known| known.eq_ignore_ascii_case(name))
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The indentation that all lines after the first have. An expression keeps two columns of it.
fn margin(text: &str) -> usize {
    let common = text.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    if text.ends_with(';') { common } else { common.saturating_sub(2) }
}

fn outdented(text: &str, margin: usize) -> String {
    let mut lines = text.split('\n');
    let mut outdented = lines.next().unwrap_or_default().to_owned();
    for line in lines {
        outdented.push('\n');
        outdented += &line[indent(line).min(margin)..];
    }
    outdented
}
