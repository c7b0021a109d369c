//! Doc comments. Whatever comes from a schema is escaped or fenced, so it can become neither markup nor a doctest.

use proc_macro2::TokenStream;
use quote::quote;

/// The lines of a schema's text, with nothing in them that could end a comment or reorder it on screen.
pub(super) fn lines(text: &str) -> impl Iterator<Item = String> {
    let tame = |character: char| match character {
        '\t' | '\u{a0}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    };
    text.trim().lines().flat_map(|line| line.split('\r')).map(move |line| line.trim_end().chars().map(tame).collect())
}

/// A remark on one line, as for a table's cell.
pub(super) fn inline(text: &str) -> String {
    let mut escaped = String::new();
    for line in lines(text) {
        for word in line.split_whitespace() {
            let is_first = escaped.is_empty();
            escaped.push_str(if is_first { "" } else { " " });
            for character in word.chars() {
                let starts_block = is_first && character.is_ascii_punctuation() && character != ',';
                if starts_block || "\\`*_[]<>&|~#!$".contains(character) {
                    escaped.push('\\');
                }
                escaped.push(character);
            }
        }
    }
    escaped
}

/// A page of Markdown, line by line.
#[derive(Default)]
pub(super) struct Page(Vec<String>);

impl Page {
    pub fn of(paragraph: impl Into<String>) -> Self {
        Self(vec![paragraph.into()])
    }

    pub fn line(&mut self, line: String) -> &mut Self {
        self.0.push(line);
        self
    }

    pub fn paragraph(&mut self, paragraph: impl Into<String>) -> &mut Self {
        if !self.0.is_empty() {
            self.0.push(String::new());
        }
        self.line(paragraph.into())
    }

    pub fn remark(&mut self, remark: Option<&str>) -> &mut Self {
        let text: Vec<String> = remark.into_iter().flat_map(lines).collect();
        for paragraph in text.split(|line| line.trim().is_empty()).filter(|paragraph| !paragraph.is_empty()) {
            self.paragraph(inline(&paragraph.join(" ")));
        }
        self
    }

    /// EXPRESS text, in a fence longer than any that it holds.
    pub fn express(&mut self, text: &str) -> &mut Self {
        let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        let text: Vec<String> = lines(text).collect();
        let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
        let margin =
            text.iter().skip(1).filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0).saturating_sub(2);
        self.paragraph(format!("{fence}text"));
        self.0.extend(text.iter().map(|line| line[indent(line).min(margin)..].to_owned()));
        self.line(fence)
    }

    pub fn table(&mut self, heading: &str, columns: &[&str], rows: Vec<Vec<String>>) -> &mut Self {
        if !rows.is_empty() {
            self.paragraph(format!("# {heading}")).paragraph(format!("| {} |", columns.join(" | ")));
            self.line(format!("|{}", "---|".repeat(columns.len())));
            self.0.extend(rows.into_iter().map(|row| format!("| {} |", row.join(" | "))));
        }
        self
    }

    fn comments(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|line| if line.is_empty() { String::new() } else { format!(" {line}") })
    }
}

impl quote::ToTokens for Page {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let comments = self.comments();
        tokens.extend(quote!(#(#[doc = #comments])*));
    }
}

pub(super) fn inner_docs(page: &Page) -> TokenStream {
    let comments = page.comments();
    quote!(#(#![doc = #comments])*)
}
