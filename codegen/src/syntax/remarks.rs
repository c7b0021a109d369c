//! The remarks that belong to a declaration, and the directives among them.

use super::parser::Text;
use super::scanner::Remark;
use crate::source::Span;

const DIRECTIVE: &str = "doorstep:";

/// `-- doorstep: word argument, argument`.
pub(super) struct Directive<'s> {
    pub word: &'s str,
    pub arguments: Vec<String>,
    pub span: Span,
}

impl<'s> Text<'s> {
    fn content(self, remark: &Remark) -> &'s str {
        let text = &self.file.text[remark.range.clone()];
        let embedded = || text.strip_prefix("(*")?.strip_suffix("*)").map(|inner| inner.trim_matches('*'));
        text.strip_prefix("--").or_else(embedded).unwrap_or_default().trim()
    }

    /// A remark on the line of the token before it is about that token.
    fn is_tail(self, remark: &Remark) -> bool {
        remark.after > 0 && !self.file.text[remark.after..remark.range.start].contains('\n')
    }

    fn remarks_from(self, offset: usize) -> &'s [Remark] {
        &self.scan.remarks[self.scan.remarks.partition_point(|remark| remark.range.start < offset)..]
    }

    fn remarks_before(self, offset: u32) -> &'s [Remark] {
        let earlier =
            &self.scan.remarks[..self.scan.remarks.partition_point(|remark| remark.before <= offset as usize)];
        &earlier[earlier.partition_point(|remark| remark.before < offset as usize)..]
    }

    fn joined(self, remarks: impl Iterator<Item = &'s Remark>) -> Option<String> {
        let lines: Vec<&str> =
            remarks.map(|remark| self.content(remark)).filter(|text| !text.starts_with(DIRECTIVE)).collect();
        Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// The remarks directly above an item, one on its first line, and one after it on its last.
    pub(super) fn remark(self, item: Span) -> Option<String> {
        let above = self.remarks_before(item.start);
        let mut first = above.len();
        let mut next = item.start as usize;
        while let Some(remark) = above[..first].last().filter(|remark| !self.is_tail(remark)) {
            if self.file.text[remark.range.end..next].matches('\n').count() > 1 {
                break;
            }
            (first, next) = (first - 1, remark.range.start);
        }
        let tail = self
            .remarks_from(item.end as usize)
            .first()
            .filter(|remark| remark.after == item.end as usize && self.is_tail(remark));
        let beside = self.remarks_from(item.start as usize).first().filter(|remark| {
            remark.range.start < item.end as usize
                && !self.file.text[item.start as usize..remark.range.start].contains('\n')
        });
        self.joined(above[first..].iter().chain(beside).chain(tail).filter(|remark| self.tagged(remark).is_none()))
    }

    /// Whether a directive without arguments stands among the remarks above an item.
    pub(super) fn is_marked(self, item: Span, word: &str) -> bool {
        let mut above = self.remarks_before(item.start).iter().filter(|remark| !self.is_tail(remark));
        above.any(|remark| self.content(remark).strip_prefix(DIRECTIVE).is_some_and(|rest| rest.trim() == word))
    }

    /// Every remark between a SCHEMA and what comes before it.
    pub(super) fn notice(self, head: Span) -> Option<String> {
        self.joined(self.remarks_before(head.start).iter().filter(|remark| !self.is_tail(remark)))
    }

    pub(super) fn tagged(self, remark: &Remark) -> Option<(&'s str, &'s str)> {
        let (tag, text) = self.content(remark).strip_prefix('"')?.split_once('"')?;
        let is_path = tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
        (is_path && self.file.text[remark.range.start + 2..].starts_with('"')).then_some((tag, text.trim()))
    }

    /// Each remark that names what it is about, as in `(*"door.width" .. *)`: the tag in lower case, and the text.
    pub(super) fn tagged_remarks(self) -> impl Iterator<Item = (String, &'s str)> {
        self.scan
            .remarks
            .iter()
            .filter_map(move |remark| self.tagged(remark))
            .map(|(tag, text)| (tag.to_ascii_lowercase(), text))
    }

    pub(super) fn directives(self, within: Span) -> impl Iterator<Item = Directive<'s>> {
        let inside = self
            .remarks_from(within.start as usize)
            .iter()
            .take_while(move |remark| remark.range.start < within.end as usize);
        inside.filter_map(move |remark| {
            let mut words = self
                .content(remark)
                .strip_prefix(DIRECTIVE)?
                .split([' ', '\t', '\n', ','])
                .filter(|word| !word.is_empty());
            let word = words.next().unwrap_or_default();
            let span = Span::new(self.id, remark.range.clone());
            Some(Directive { word, arguments: words.map(String::from).collect(), span })
        })
    }
}
