//! What is wrong with a view.

use std::fmt;
use std::sync::Arc;

/// A line of a view's file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub file: Arc<str>,
    pub line: u32,
}

/// Why a concept is not evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    MissingPart,
    UnknownName,
    InvalidRule,
    Limit,
}

/// A slip in a view. `Display` gives its file, its line and what is wrong.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    pub(super) place: Place,
    pub(super) message: String,
    pub(super) cause: Cause,
}

pub(super) type Compiled<T> = Result<T, Warning>;

impl Place {
    pub fn warning(&self, cause: Cause, message: impl AsRef<str>) -> Warning {
        Warning { place: self.clone(), message: one_line(message.as_ref(), 300), cause }
    }

    pub fn too_large(&self) -> Warning {
        self.warning(Cause::Limit, "this passes the limit on the size of a rule")
    }
}

impl Cause {
    pub fn code(self) -> &'static str {
        match self {
            Self::MissingPart => "missing-template",
            Self::UnknownName => "unknown-name",
            Self::InvalidRule => "invalid-parameters",
            Self::Limit => "view-limit",
        }
    }

    pub fn reason(self) -> &'static str {
        match self {
            Self::MissingPart => "the concept needs a template or a base concept that no view has",
            Self::UnknownName => "the concept uses a name that the schema lacks",
            Self::InvalidRule => "the concept has a parameter or a rule that cannot be understood",
            Self::Limit => "the concept passes the limit on the size of a rule",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.place.file, self.place.line, self.message)
    }
}

/// Whether a character could end a line, steer a terminal or pass for a space.
pub(super) fn is_hidden(character: char) -> bool {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    character.is_control() || reorders || (character.is_whitespace() && character != ' ')
}

/// Text from a view, fit for a remark or a message.
pub(super) fn one_line(text: &str, most: usize) -> String {
    let shown = text.trim().chars().map(|character| if is_hidden(character) { ' ' } else { character });
    let mut line: String = shown.take(most).collect();
    if text.trim().chars().nth(most).is_some() {
        line.push('…');
    }
    line
}
