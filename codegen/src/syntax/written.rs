//! A file as its author wrote it, for reference pages: its tokens, and the remarks that no later pass keeps.

use std::collections::HashMap;
use std::ops::Range;

use super::parser::Text;
use super::scanner::{self, Scan};
use crate::Error;
use crate::diagnostic::Problems;
use crate::source::{SourceFile, Span};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TokenKind {
    Keyword,
    Name,
    String,
    Remark,
    /// A number or a mark.
    Other,
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'s> {
    pub kind: TokenKind,
    pub span: Span,
    pub text: &'s str,
}

impl Token<'_> {
    /// Whether it is this keyword or mark.
    pub fn is(self, spelling: &str) -> bool {
        self.kind != TokenKind::Name && self.text.eq_ignore_ascii_case(spelling)
    }
}

pub(crate) struct Written<'s> {
    pub file: &'s SourceFile,
    id: u32,
    scan: Scan,
    /// Without the remarks.
    pub tokens: Vec<Token<'s>>,
    /// The name after each SCHEMA.
    schemas: Vec<Token<'s>>,
    /// The place and the text of each tagged remark, by its tag in lower case.
    tagged: HashMap<String, Vec<(Span, String)>>,
}

impl<'s> Written<'s> {
    pub fn new(file: &'s SourceFile, id: u32) -> Result<Self, Error> {
        let scan = scanner::scan(file, id)?;
        let token = |range: Range<usize>| {
            let kind = match scan.code.as_bytes()[range.start] {
                b'A'..=b'Z' => TokenKind::Keyword,
                b'a'..=b'z' | b'_' => TokenKind::Name,
                b'\'' => TokenKind::String,
                _ => TokenKind::Other,
            };
            Token { kind, text: &file.text[range.clone()], span: Span::new(id, range) }
        };
        let (ranges, _) = scanner::tokenise(&file.text, id, &mut Problems::default());
        let tokens: Vec<Token> = ranges.into_iter().map(token).collect();
        let schemas = tokens.windows(2).filter(|pair| pair[0].is("SCHEMA")).map(|pair| pair[1]).collect();
        let mut tagged: HashMap<_, Vec<_>> = HashMap::new();
        for remark in &scan.remarks {
            if let Some((tag, text)) = (Text { file, scan: &scan, id }).tagged(remark) {
                let span = Span::new(id, remark.range.clone());
                tagged.entry(tag.to_ascii_lowercase()).or_default().push((span, text.to_owned()));
            }
        }
        Ok(Self { file, id, scan, tokens, schemas, tagged })
    }

    fn position(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    pub fn tokens_in(&self, span: Span) -> &[Token<'s>] {
        &self.tokens[self.position(span.start)..self.position(span.end)]
    }

    /// The tokens and the remarks of a span, in order.
    pub fn everything_in(&self, span: Span) -> Vec<Token<'s>> {
        let remarks = &self.scan.remarks;
        let first = remarks.partition_point(|remark| remark.range.start < span.start as usize);
        let inside = remarks[first..].iter().take_while(|remark| remark.range.end <= span.end as usize);
        let mut all = self.tokens_in(span).to_vec();
        all.extend(inside.map(|remark| Token {
            kind: TokenKind::Remark,
            span: Span::new(self.id, remark.range.clone()),
            text: &self.file.text[remark.range.clone()],
        }));
        all.sort_by_key(|token| token.span.start);
        all
    }

    /// From a token to the next semicolon, as for a constant or an attribute.
    pub fn statement(&self, first: Span) -> Span {
        let end = self.tokens[self.position(first.start)..].iter().find(|token| token.is(";"));
        first.to(end.map_or(first, |token| token.span))
    }

    /// As `statement`, with the label that may stand before a rule.
    pub fn labelled_statement(&self, first: Span) -> Span {
        match self.tokens[..self.position(first.start)] {
            [.., label, colon] if colon.is(":") => self.statement(label.span),
            _ => self.statement(first),
        }
    }

    /// The whole declaration of a name, from its keyword to the semicolon after its `END_` keyword.
    pub fn declaration(&self, name: Span) -> Span {
        let [keyword, rest @ ..] = &self.tokens[self.position(name.start).saturating_sub(1)..] else { return name };
        let closing = format!("END_{}", keyword.text);
        let mut depth = 1;
        let end = rest.iter().find(|token| {
            depth += i32::from(token.is(keyword.text)) - i32::from(token.is(&closing));
            depth == 0
        });
        keyword.span.to(end.map_or(name, |end| self.statement(end.span)))
    }

    /// Where the text of an expression stands. Its node may leave out parentheses at the start.
    pub fn place_of(&self, text: &str, node: Span) -> Span {
        let end = self.file.text.floor_char_boundary(node.start as usize + text.len());
        self.file.text[..end].rfind(text).map_or(node, |start| Span::new(self.id, start..start + text.len()))
    }

    /// The name of the schema around a place. A file of bare declarations has none.
    pub fn schema_at(&self, place: Span) -> Option<&'s str> {
        let earlier = &self.schemas[..self.schemas.partition_point(|name| name.span.start <= place.start)];
        earlier.last().map(|name| name.text)
    }

    /// The remarks directly above an item or on its line.
    pub fn remark(&self, item: Span) -> Option<String> {
        Text { file: self.file, scan: &self.scan, id: self.id }.remark(item)
    }

    /// The remark of a name in a list, if the name has a line to itself: `LEFT, -- hinged at the left`.
    pub fn remark_in_list(&self, name: Span) -> Option<String> {
        let before = self.file.text[..name.start as usize].trim_end_matches([' ', '\t', '(', ',']);
        if !before.ends_with('\n') {
            return None;
        }
        let closes = |token: &&Token| token.is(",") || token.is(")") || token.is(";");
        let marks = self.tokens[self.position(name.end)..].iter().take_while(closes).last();
        marks.and_then(|last| self.remark(name.to(last.span))).or_else(|| self.remark(name))
    }

    /// The tagged remarks about the declaration at `scope` or a member of it, as paragraphs.
    ///
    /// For the path `["door", "width"]` the tag may be `shed.door.width` or `door.width`, and inside the declaration
    /// also `width`.
    pub fn tagged_remark(&self, scope: Span, path: &[&str]) -> Option<String> {
        if self.tagged.is_empty() {
            return None;
        }
        let tagged = |path: &[&str]| self.tagged.get(&path.join(".").to_ascii_lowercase()).into_iter().flatten();
        let schema = self.schema_at(scope);
        let mut remarks: Vec<_> = tagged(path).filter(|(place, _)| self.schema_at(*place) == schema).collect();
        remarks.extend(schema.into_iter().flat_map(|schema| tagged(&[&[schema], path].concat())));
        if let [_, member] = path {
            remarks.extend(tagged(&[member]).filter(|(place, _)| scope.contains(*place)));
        }
        remarks.sort();
        let paragraphs: Vec<&str> = remarks.iter().map(|(_, text)| &text[..]).collect();
        Some(paragraphs.join("\n\n")).filter(|text| !text.is_empty())
    }

    /// The tagged remarks about a schema itself.
    pub fn schema_remark(&self, schema: &str) -> Option<String> {
        let name = self.schemas.iter().find(|name| name.text == schema)?;
        self.tagged_remark(name.span, &[schema])
    }
}
