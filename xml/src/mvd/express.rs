//! EXPRESS conditions, and their text.
//!
//! A comparison with an absent value is UNKNOWN, which for a view is as good as FALSE. AND and OR agree with that, so
//! only a negation has to take care.

use super::formula::Formula;
use super::problem::is_hidden;

const WIDTH: usize = 120;
/// A longer chain is put in brackets piece by piece, to keep within the limit on an expression's depth.
const LONGEST_CHAIN: usize = 40;
const MAX_DEPTH: usize = 900;
/// A bracket counts as this many operators, since fewer of those may nest.
const BRACKET: usize = 5;

pub(super) type Expr = Formula<Atom>;

#[derive(Clone, PartialEq)]
pub(super) enum Atom {
    /// Never UNKNOWN.
    Call(String),
    /// Never UNKNOWN.
    TypeTest(String),
    Comparison(String),
    /// How many of an aggregate's items meet a condition, compared as in `> 0`.
    Count {
        variable: String,
        source: String,
        condition: Box<Expr>,
        comparison: String,
    },
    ExactlyOne(Vec<Expr>),
}

pub(super) fn call(text: String) -> Expr {
    Formula::Atom(Atom::Call(text))
}

pub(super) fn exists(value: &str) -> Expr {
    call(format!("EXISTS({value})"))
}

pub(super) fn comparison(left: &str, symbol: &str, right: &str) -> Expr {
    Formula::Atom(Atom::Comparison(format!("{left} {symbol} {right}")))
}

/// `name` is as TYPEOF gives it.
pub(super) fn has_type(value: &str, name: &str) -> Expr {
    Formula::Atom(Atom::TypeTest(format!("'{}' IN TYPEOF({value})", name.to_ascii_uppercase())))
}

pub(super) fn count(variable: &str, source: &str, condition: Expr, comparison: &str) -> Expr {
    let condition = Box::new(condition);
    Formula::Atom(Atom::Count {
        variable: variable.into(),
        source: source.into(),
        condition,
        comparison: comparison.into(),
    })
}

pub(super) fn string(text: &str) -> String {
    if !text.contains(is_hidden) {
        return format!("'{}'", text.replace('\'', "''"));
    }
    encoded(text.chars())
}

pub(super) fn encoded(characters: impl Iterator<Item = char>) -> String {
    format!("\"{}\"", characters.map(|character| format!("{:08X}", u32::from(character))).collect::<String>())
}

pub(super) fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return format!("{value:.0}");
    }
    let shortest = format!("{value:?}");
    if shortest.contains('.') { shortest } else { shortest.replace('e', ".0e") }
}

/// The letters and digits of a name from a view, for the end of an identifier.
pub(super) fn identifier(name: &str) -> String {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let joined: String = words.collect::<Vec<_>>().join("_").chars().take(60).collect();
    if joined.is_empty() { "unnamed".into() } else { joined }
}

impl Expr {
    fn is_two_valued(&self) -> bool {
        match self {
            Self::Atom(atom) => matches!(atom, Atom::Call(_) | Atom::TypeTest(_) | Atom::ExactlyOne(_)),
            Self::Not(_) => true,
            Self::All(parts) | Self::Any(parts) => parts.iter().all(Self::is_two_valued),
        }
    }

    pub fn is_too_deep(&self) -> bool {
        self.depth() > MAX_DEPTH
    }

    fn depth(&self) -> usize {
        let deepest = |parts: &[Self]| parts.iter().map(Self::depth).max().unwrap_or(0);
        match self {
            Self::Atom(Atom::Count { condition, .. }) => 3 * BRACKET + condition.depth(),
            Self::Atom(Atom::ExactlyOne(parts)) => 4 * BRACKET + deepest(parts),
            Self::Atom(_) => 8 * BRACKET,
            Self::Not(operand) => BRACKET + operand.depth(),
            Self::All(parts) | Self::Any(parts) => {
                2 * BRACKET + parts.len().min(LONGEST_CHAIN) + parts.len() / LONGEST_CHAIN + deepest(parts)
            }
        }
    }

    /// On one line if it fits after `used` columns. Further lines are indented by `indent`.
    pub fn text(&self, used: usize, indent: usize) -> String {
        let flat = self.laid_out(None);
        if used + flat.len() + 8 <= WIDTH { flat } else { self.laid_out(Some(indent)) }
    }

    fn laid_out(&self, indent: Option<usize>) -> String {
        let gap = indent.map_or(" ".into(), |indent| format!("\n{:indent$}", ""));
        let inner =
            |part: &Self| indent.map_or_else(|| part.laid_out(None), |indent| part.text(indent + 4, indent + 2));
        let operand = |part: &Self| match part {
            Self::Atom(Atom::Call(text)) => text.clone(),
            Self::Not(negated) if matches!(**negated, Self::Atom(Atom::Call(_))) => inner(part),
            _ => format!("({})", inner(part)),
        };
        let chain = |parts: &[Self], word: &str| {
            let joined = |parts: &[Self]| parts.iter().map(operand).collect::<Vec<_>>().join(&format!("{gap}{word} "));
            if parts.len() <= LONGEST_CHAIN {
                return joined(parts);
            }
            let pieces = parts.chunks(LONGEST_CHAIN).map(|piece| format!("({})", joined(piece)));
            pieces.collect::<Vec<_>>().join(&format!("{gap}{word} "))
        };
        match self {
            Self::All(parts) if parts.is_empty() => "TRUE".into(),
            Self::Any(parts) if parts.is_empty() => "FALSE".into(),
            Self::All(parts) => chain(parts, "AND"),
            Self::Any(parts) => chain(parts, "OR"),
            Self::Not(negated) if negated.is_two_valued() => format!("NOT {}", operand(negated)),
            Self::Not(negated) => format!("{} <> TRUE", operand(negated)),
            Self::Atom(Atom::Call(text) | Atom::TypeTest(text) | Atom::Comparison(text)) => text.clone(),
            Self::Atom(Atom::Count { variable, source, condition, comparison }) => {
                let condition = indent.map_or_else(|| inner(condition), |indent| condition.text(indent, indent));
                format!("SIZEOF(QUERY({variable} <* {source} |{gap}{condition})) {comparison}")
            }
            Self::Atom(Atom::ExactlyOne(parts)) => {
                let parts: Vec<String> = parts.iter().map(inner).collect();
                format!("SIZEOF(QUERY(holds <* [{gap}{}] | holds)) = 1", parts.join(&format!(",{gap}")))
            }
        }
    }
}
