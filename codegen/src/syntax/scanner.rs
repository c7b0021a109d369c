//! A quick pass before the grammar. It finds remarks, keywords and the start of each declaration, and limits nesting.

use std::ops::Range;

use crate::Error;
use crate::diagnostic::Problems;
use crate::source::{SourceFile, Span};

/// For brackets, statements and aggregate types together. Published schemas reach about 30.
const MAX_NESTING: usize = 200;

/// Sorted. Built-in functions, procedures and constants are left out, so that a schema may use their names.
const KEYWORDS: &[&str] = &[
    "ABSTRACT",
    "AGGREGATE",
    "ALIAS",
    "AND",
    "ANDOR",
    "ARRAY",
    "AS",
    "BAG",
    "BASED_ON",
    "BEGIN",
    "BINARY",
    "BOOLEAN",
    "BY",
    "CASE",
    "CONSTANT",
    "DERIVE",
    "DIV",
    "ELSE",
    "END",
    "END_ALIAS",
    "END_CASE",
    "END_CONSTANT",
    "END_ENTITY",
    "END_FUNCTION",
    "END_IF",
    "END_LOCAL",
    "END_PROCEDURE",
    "END_REPEAT",
    "END_RULE",
    "END_SCHEMA",
    "END_SUBTYPE_CONSTRAINT",
    "END_TYPE",
    "ENTITY",
    "ENUMERATION",
    "ESCAPE",
    "EXTENSIBLE",
    "FIXED",
    "FOR",
    "FROM",
    "FUNCTION",
    "GENERIC",
    "GENERIC_ENTITY",
    "IF",
    "IN",
    "INTEGER",
    "INVERSE",
    "LIKE",
    "LIST",
    "LOCAL",
    "LOGICAL",
    "MOD",
    "NOT",
    "NUMBER",
    "OF",
    "ONEOF",
    "OPTIONAL",
    "OR",
    "OTHERWISE",
    "PROCEDURE",
    "QUERY",
    "REAL",
    "REFERENCE",
    "RENAMED",
    "REPEAT",
    "RETURN",
    "RULE",
    "SCHEMA",
    "SELECT",
    "SET",
    "SKIP",
    "STRING",
    "SUBTYPE",
    "SUBTYPE_CONSTRAINT",
    "SUPERTYPE",
    "THEN",
    "TO",
    "TOTAL_OVER",
    "TYPE",
    "UNIQUE",
    "UNTIL",
    "USE",
    "VAR",
    "WHERE",
    "WHILE",
    "WITH",
    "XOR",
];

pub(crate) struct Remark {
    pub range: Range<usize>,
    /// Where the token before it ends, and where the one after it starts.
    pub after: usize,
    pub before: usize,
}

pub(crate) struct Scan {
    /// As long as the text, with spaces for remarks and all white space, keywords in upper case and names in lower.
    pub code: String,
    pub remarks: Vec<Remark>,
    /// Each holds one declaration, interface, or start or end of a schema.
    pub units: Vec<Range<usize>>,
    pub problems: Problems,
}

/// Splits the text into words, numbers, strings and single marks.
pub(super) fn tokenise(text: &str, file: u32, problems: &mut Problems) -> (Vec<Range<usize>>, Vec<Remark>) {
    let bytes = text.as_bytes();
    let mut tokens = Vec::<Range<usize>>::new();
    let mut remarks = Vec::<Remark>::new();
    let mut at = 0;
    let mut unclosed = |start: usize, what: &str| {
        problems.error(Span::new(file, start..start + 1), "syntax", format!("this {what} is never closed"));
        bytes.len()
    };
    while at < bytes.len() {
        let start = at;
        at += 1;
        let is_remark = match (bytes[start], bytes.get(at)) {
            (..=b' ', _) => continue,
            (b'0'..=b'9', _) => {
                at = end_of_number(bytes, start);
                false
            }
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => {
                while at < bytes.len() && matches!(bytes[at], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_') {
                    at += 1;
                }
                false
            }
            (b'-', Some(b'-')) => {
                at = text[start..].find('\n').map_or(text.len(), |end| start + end);
                true
            }
            (b'(', Some(b'*')) => {
                at = end_of_remark(bytes, start).unwrap_or_else(|| unclosed(start, "remark"));
                true
            }
            (b'\'', _) => {
                at = text[at..].find('\'').map_or_else(|| unclosed(start, "string"), |end| at + end + 1);
                false
            }
            (0x80.., _) => {
                at = text.ceil_char_boundary(at);
                if text[start..at].starts_with(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')) {
                    continue;
                }
                false
            }
            _ => false,
        };
        if is_remark {
            remarks.push(Remark {
                range: start..at,
                after: tokens.last().map_or(0, |token| token.end),
                before: usize::MAX,
            });
        } else {
            for remark in remarks.iter_mut().rev().take_while(|remark| remark.before == usize::MAX) {
                remark.before = start;
            }
            tokens.push(start..at);
        }
    }
    (tokens, remarks)
}

/// A word may follow a number directly, as in `TO 3WHILE`.
fn end_of_number(bytes: &[u8], start: usize) -> usize {
    let after_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(start);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => after_digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(end + 2),
        _ => end,
    }
}

fn end_of_remark(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut depth = 0usize;
    loop {
        match bytes.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" if depth == 1 => return Some(at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

fn starts_unit(word: &str) -> bool {
    matches!(
        word,
        "ENTITY"
            | "TYPE"
            | "FUNCTION"
            | "PROCEDURE"
            | "RULE"
            | "CONSTANT"
            | "SUBTYPE_CONSTRAINT"
            | "SCHEMA"
            | "USE"
            | "REFERENCE"
    )
}

/// Whether a reserved word stands where only a name can, as in `type : STRING;`. The standard forbids that, but it is
/// clear what is meant. `after` is the text from the next token on.
fn is_used_as_name(word: &str, previous: &str, after: &str, is_in_enumeration: bool) -> bool {
    let names_type = matches!(word, "GENERIC" | "GENERIC_ENTITY" | "AGGREGATE" | "OTHERWISE");
    let is_declared = after.starts_with(':')
        && !after.starts_with(":=")
        && matches!(previous, ";" | "," | "(" | "DERIVE" | "INVERSE" | "LOCAL");
    let cannot_start_unit =
        !matches!(previous, ";" | "") || !after.starts_with(|next: char| next.is_ascii_alphabetic());
    is_in_enumeration || previous == "." || (is_declared && !names_type) || (starts_unit(word) && cannot_start_unit)
}

/// How deep the text is nested at a token.
#[derive(Default)]
struct Nesting {
    brackets: usize,
    statements: usize,
    /// `OF` since the last semicolon, as in `LIST OF LIST OF`.
    aggregates: usize,
    algorithms: usize,
}

impl Nesting {
    fn pass(&mut self, token: &str) {
        match token {
            "(" | "[" | "{" => self.brackets += 1,
            ")" | "]" | "}" => self.brackets = self.brackets.saturating_sub(1),
            "IF" | "REPEAT" | "CASE" | "BEGIN" | "ALIAS" => self.statements += 1,
            "END_IF" | "END_REPEAT" | "END_CASE" | "END" | "END_ALIAS" => {
                self.statements = self.statements.saturating_sub(1)
            }
            "FUNCTION" | "PROCEDURE" | "RULE" => self.algorithms += 1,
            "END_FUNCTION" | "END_PROCEDURE" | "END_RULE" => self.algorithms = self.algorithms.saturating_sub(1),
            "OF" => self.aggregates += 1,
            ";" => self.aggregates = 0,
            _ => {}
        }
    }
}

pub(super) fn scan(file: &SourceFile, id: u32) -> Result<Scan, Error> {
    if let Some(refusal) = &file.refusal {
        return Err(refusal.clone());
    }
    let text = &file.text;
    let mut problems = Problems::default();
    let (tokens, remarks) = tokenise(text, id, &mut problems);
    let upper = text.to_ascii_uppercase();
    let lower = text.to_ascii_lowercase();
    let mut code = String::with_capacity(text.len());
    let mut units = Vec::<Range<usize>>::new();
    let mut nesting = Nesting::default();
    let mut previous = "";
    let mut is_in_enumeration = false;
    let mut declares_enumeration = false;
    for (position, range) in tokens.iter().enumerate() {
        let word = &upper[range.clone()];
        let after = tokens.get(position + 1).map_or("", |next| &upper[next.start..]);
        let is_keyword = word.len() > 1
            && KEYWORDS.binary_search(&word).is_ok()
            && !is_used_as_name(word, previous, after, is_in_enumeration);
        let spelling = if is_keyword {
            &upper
        } else if word.starts_with('\'') {
            text
        } else {
            &lower
        };
        previous = &spelling[range.clone()];

        let is_start = is_keyword && (word == "END_SCHEMA" || (starts_unit(word) && nesting.algorithms == 0));
        match units.last_mut().filter(|_| !is_start) {
            Some(unit) => unit.end = range.end,
            None => {
                units.push(range.clone());
                nesting = Nesting::default();
            }
        }
        declares_enumeration = previous == "ENUMERATION" || (declares_enumeration && word != ";");
        is_in_enumeration = declares_enumeration && (word == "(" || (is_in_enumeration && word != ")"));
        nesting.pass(previous);
        if nesting.brackets + nesting.statements + nesting.aggregates + nesting.algorithms > MAX_NESTING {
            let (line, _) = file.position(range.start as u32);
            return Err(Error::limit(format!(
                "{}:{line}: the schema passes the limit of {MAX_NESTING} nested levels",
                file.name
            )));
        }
        code.extend(std::iter::repeat_n(' ', range.start - code.len()));
        code.push_str(&spelling[range.clone()]);
    }
    if problems.has_errors() {
        // The last declaration ran into the string or remark that was not closed.
        units.pop();
    }
    Ok(Scan { code, remarks, units, problems })
}
