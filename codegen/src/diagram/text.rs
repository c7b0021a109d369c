//! Text in lines, and the room that it needs.

pub(super) const FONT_SIZE: i32 = 12;
const SMALL_FONT_SIZE: i32 = 9;
/// In characters.
const MAX_LINE: usize = 42;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Text {
    pub lines: Vec<String>,
    pub size: i32,
}

impl Text {
    pub fn new(text: &str) -> Self {
        Self { lines: wrap(text), size: FONT_SIZE }
    }

    pub fn small(text: &str) -> Self {
        Self { size: SMALL_FONT_SIZE, ..Self::new(text) }
    }

    pub fn line_height(&self) -> i32 {
        self.size + 2
    }

    pub fn height(&self) -> i32 {
        self.line_height() * self.lines.len() as i32
    }

    pub fn width(&self) -> i32 {
        let widths = self.lines.iter().map(|line| line.chars().map(advance).sum::<i32>());
        (widths.max().unwrap_or(0) * self.size + 99) / 100
    }
}

/// In hundredths of the font size. The reader's font is not known, so these suit the widest of the usual ones, which
/// are DejaVu Sans and Verdana.
fn advance(character: char) -> i32 {
    match character {
        'i' | 'l' => 28,
        ' ' | 'f' | 'j' | '.' | ',' => 36,
        'r' | 't' | 'I' => 42,
        '(' | ')' | '[' | ']' | ':' | '-' | 'J' => 46,
        'c' | 's' | 'z' | '?' => 55,
        'm' | 'W' => 99,
        'w' | 'M' => 87,
        'a'..='z' | '0'..='9' | '_' | '*' | 'E' | 'F' | 'L' | 'P' | 'T' => 64,
        'A'..='C' | 'K' | 'R' | 'S' | 'V' | 'X'..='Z' => 70,
        'D'..='U' | '&' => 79,
        _ => 110,
    }
}

/// Lines of about equal length, which joined give the text again. They end between words where they can.
fn wrap(text: &str) -> Vec<String> {
    // Escaped here, so that what is measured is what is shown.
    let shown = |c: char| if c.is_ascii_graphic() || c == ' ' { vec![c] } else { c.escape_default().collect() };
    let characters: Vec<char> = text.chars().flat_map(shown).collect();
    let mut rest = &characters[..];
    let mut lines = Vec::new();
    while rest.len() > MAX_LINE {
        let even = rest.len() / rest.len().div_ceil(MAX_LINE);
        let starts_word = |&at: &usize| {
            matches!(rest[at - 1], '_' | ' ' | '.') || (rest[at - 1].is_lowercase() && rest[at].is_uppercase())
        };
        let end = (MAX_LINE / 3..=MAX_LINE).filter(starts_word).min_by_key(|at| at.abs_diff(even)).unwrap_or(even);
        lines.push(rest[..end].iter().collect());
        rest = &rest[end..];
    }
    lines.extend((!rest.is_empty()).then(|| rest.iter().collect()));
    lines
}
