//! The grammar of parameters and constraints, as in `Set[Value]='Pset_DoorCommon' AND Value[Exists]=TRUE`.
//!
//! It also takes the lists of mvdXML 1.0, as in `PsetName=Pset_DoorCommon;`, which later views still use.

use super::formula::Formula;
use super::term::{Metric, Operand, Relation, Term};

const MAX_NESTING: usize = 32;
const MAX_TERMS: usize = 2_000;

type Parsed<T = Formula<Term>> = Result<T, String>;

#[derive(Clone, Copy)]
enum Connective {
    And,
    Or,
    Xor,
}

/// Each with its spelling and whether it negates, from the loosest to the tightest.
const CONNECTIVES: [(Connective, &[(&str, bool)]); 3] = [
    (Connective::Or, &[("OR", false), ("||", false), ("|", false), ("NOR", true)]),
    (Connective::Xor, &[("XOR", false), ("NXOR", true)]),
    (Connective::And, &[("AND", false), ("&&", false), ("&", false), (";", false), ("NAND", true)]),
];

const METRICS: [(&str, Metric); 5] = [
    ("Value", Metric::Value),
    ("Type", Metric::Type),
    ("Size", Metric::Size),
    ("Exists", Metric::Exists),
    ("Unique", Metric::Unique),
];

const RELATIONS: [(&str, Relation); 8] = [
    ("==", Relation::Equal),
    ("=", Relation::Equal),
    ("!=", Relation::Unequal),
    ("<>", Relation::Unequal),
    ("<=", Relation::LessOrEqual),
    (">=", Relation::GreaterOrEqual),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

const QUOTES: [(char, char); 3] = [('\'', '\''), ('"', '"'), ('‘', '’')];

/// `is_parameter` tells a word on the right that names a parameter from one that is a value.
pub(super) fn parse(text: &str, is_parameter: &dyn Fn(&str) -> bool) -> Parsed {
    let mut parser = Parser { rest: text, nesting: 0, terms: 0, is_parameter };
    let formula = parser.chain(0)?;
    if parser.is_at_end() { Ok(formula) } else { Err(parser.expected("AND, OR or the end")) }
}

struct Parser<'t> {
    rest: &'t str,
    nesting: usize,
    terms: usize,
    is_parameter: &'t dyn Fn(&str) -> bool,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// What follows `token` at the start of `text`, in any letter case. A word must be whole.
fn after<'t>(text: &'t str, token: &str) -> Option<&'t str> {
    let (start, rest) = text.trim_start().split_at_checked(token.len())?;
    let goes_on = token.ends_with(is_in_word) && rest.starts_with(is_in_word);
    (start.eq_ignore_ascii_case(token) && !goes_on).then_some(rest)
}

impl<'t> Parser<'t> {
    fn is_at_end(&self) -> bool {
        self.rest.trim_start().is_empty()
    }

    fn expected(&self, what: &str) -> String {
        let found: String = self.rest.trim_start().chars().take(20).collect();
        if found.is_empty() { format!("expected {what} at the end") } else { format!("expected {what} at `{found}`") }
    }

    fn eat(&mut self, token: &str) -> bool {
        after(self.rest, token).map(|rest| self.rest = rest).is_some()
    }

    fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(token, _)| self.eat(token)).map(|&(_, choice)| choice)
    }

    fn count(&mut self, terms: usize) -> Parsed<()> {
        self.terms += terms;
        if self.terms > MAX_TERMS { Err(format!("it passes the limit of {MAX_TERMS} terms")) } else { Ok(()) }
    }

    fn chain(&mut self, level: usize) -> Parsed {
        let Some(&(connective, spellings)) = CONNECTIVES.get(level) else { return self.operand() };
        let mut left = self.chain(level + 1)?;
        while self.rest.trim() != ";"
            && let Some(negates) = self.choose(spellings)
        {
            let right = self.chain(level + 1)?;
            left = match connective {
                Connective::And => left.and(right),
                Connective::Or => Formula::any([left, right]),
                Connective::Xor => {
                    self.count(1 + left.atoms().len() + right.atoms().len())?;
                    Formula::any([left.clone().and(right.clone().negated()), left.negated().and(right)])
                }
            };
            if negates {
                // Each negation in a row nests the formula deeper.
                self.count(MAX_TERMS / MAX_NESTING)?;
                left = left.negated();
            }
        }
        if self.rest.trim() == ";" {
            self.rest = "";
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("it passes the limit of {MAX_NESTING} levels"));
        }
        let formula = if self.eat("NOT") || self.eat("!") {
            self.operand()?.negated()
        } else if self.eat("(") {
            let inner = self.chain(0)?;
            self.eat(")").then_some(inner).ok_or_else(|| self.expected("`)`"))?
        } else {
            self.term()?
        };
        self.nesting -= 1;
        Ok(formula)
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken.trim()
    }

    fn metric(&mut self) -> Parsed<Option<Metric>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let metric = self.choose(&METRICS).ok_or_else(|| self.expected("Value, Type, Size, Exists or Unique"))?;
        self.eat("]").then_some(Some(metric)).ok_or_else(|| self.expected("`]`"))
    }

    fn term(&mut self) -> Parsed {
        self.count(1)?;
        let is_in_id = |character: char| is_in_word(character) || character.is_whitespace() || character == '-';
        let id = self.take(self.rest.find(|character| !is_in_id(character)).unwrap_or(self.rest.len()));
        let metric = self.metric()?;
        if id.is_empty() && metric.is_none() {
            return Err(self.expected("a parameter"));
        }
        let Some(relation) = self.choose(&RELATIONS) else {
            let flag = metric.filter(|metric| matches!(metric, Metric::Exists | Metric::Unique));
            return flag.map(|flag| Term::flag(id, flag)).ok_or_else(|| self.expected("a comparison"));
        };
        let operand = self.value(metric.is_some())?;
        Term { id: id.into(), metric: metric.unwrap_or(Metric::Value), relation, operand }.normalised()
    }

    fn value(&mut self, may_be_parameter: bool) -> Parsed<Operand> {
        if let Some(text) = self.quoted()? {
            return Ok(Operand::Text(unescaped(&text)));
        }
        let start = self.rest;
        if self.eat("reg")
            && let Some(pattern) = self.quoted()?
        {
            return Ok(Operand::Pattern(pattern));
        }
        self.rest = start.trim_start();
        let word = self.word();
        if word.is_empty() {
            return Err(self.expected("a value"));
        }
        let value = Operand::Word(word.into());
        let may_be_parameter = may_be_parameter && value.number().is_none() && value.logical().is_none();
        Ok(match self.metric()? {
            Some(metric) => Operand::Parameter(word.into(), metric),
            None if may_be_parameter && (self.is_parameter)(word) => Operand::Parameter(word.into(), Metric::Value),
            None => value,
        })
    }

    /// A value without quotes, which may have spaces.
    fn word(&mut self) -> &'t str {
        let spellings = || CONNECTIVES.iter().flat_map(|(_, spellings)| spellings.iter());
        let ends = |&(position, character): &(usize, char)| {
            let next = &self.rest[position + character.len_utf8()..];
            let is_last_space = character.is_whitespace() && !next.starts_with(char::is_whitespace);
            ";&|()[]=<>!'\"".contains(character)
                || (is_last_space && spellings().any(|(token, _)| after(next, token).is_some()))
        };
        self.take(self.rest.char_indices().find(ends).map_or(self.rest.len(), |(position, _)| position))
    }

    /// The text between quotes. A quote that is doubled or follows a backslash is part of it.
    fn quoted(&mut self) -> Parsed<Option<String>> {
        let mut characters = self.rest.trim_start().chars();
        let first = characters.next();
        let Some(&(_, closing)) = QUOTES.iter().find(|&&(opening, _)| Some(opening) == first) else { return Ok(None) };
        let mut text = String::new();
        while let Some(character) = characters.next() {
            let quotes_next = characters.as_str().starts_with(closing);
            if (character == '\\' || character == closing) && quotes_next {
                text.extend(characters.next());
            } else if character == closing {
                self.rest = characters.as_str();
                return Ok(Some(text));
            } else {
                text.push(character);
                text.extend((character == '\\').then(|| characters.next()).flatten());
            }
        }
        Err("a string has no closing quote".into())
    }
}

/// A single backslash is more often part of a path than an escape, so only a doubled one is.
fn unescaped(text: &str) -> String {
    text.replace("\\\\", "\\")
}
