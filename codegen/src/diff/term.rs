//! The values that a search tries for one subject.
//!
//! A number is tried at and around each limit that it is compared with, and a string or an item as each literal and as
//! none of them.

use super::formula::{Domain, Numbers, Subject, Test};
use super::side::Both;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value<'f> {
    /// Indeterminate, or UNKNOWN.
    Absent,
    Truth(bool),
    Number(f64),
    /// `None` is any that no test names.
    Literal(Option<&'f str>),
}

/// A subject, with all the tests of it.
pub(super) struct Term<'f> {
    pub subject: &'f Subject,
    pub tests: Vec<&'f Test>,
    pub occurs: Both<bool>,
}

impl<'f> Term<'f> {
    pub fn values(&self) -> Vec<Value<'f>> {
        let mut values = match &self.subject.domain {
            Domain::Truth => vec![Value::Truth(true), Value::Truth(false)],
            Domain::Number(numbers) => self.numbers(*numbers).into_iter().map(Value::Number).collect(),
            Domain::Literal(items) => self.literals(items.as_deref()).into_iter().map(Value::Literal).collect(),
        };
        values.extend((!self.subject.is_certain).then_some(Value::Absent));
        values
    }

    fn numbers(&self, numbers: Numbers) -> Vec<f64> {
        let limit = |test: &&Test| match **test {
            Test::Below(limit) | Test::AtMost(limit) | Test::At(limit) => Some(limit),
            Test::Holds | Test::Is(_) => None,
        };
        let mut limits: Vec<f64> = self.tests.iter().filter_map(limit).collect();
        limits.sort_by(f64::total_cmp);
        let between = limits.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let around = limits.iter().flat_map(|&it| [it, it.floor() - 1.0, it.floor(), it.ceil(), it.ceil() + 1.0]);
        let mut values: Vec<f64> = around.chain(between).chain((numbers == Numbers::Sizes).then_some(0.0)).collect();
        values.retain(|value| match numbers {
            Numbers::Sizes => value.fract() == 0.0 && *value >= 0.0,
            Numbers::Integers => value.fract() == 0.0,
            Numbers::Reals => true,
        });
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    fn literals(&self, items: Option<&[String]>) -> Vec<Option<&'f str>> {
        let literal = |test: &&'f Test| if let Test::Is(form) = test { Some(&form[..]) } else { None };
        let mut named: Vec<&str> = self.tests.iter().filter_map(literal).collect();
        named.sort_unstable();
        named.dedup();
        let has_others = items.is_none_or(|items| items.iter().any(|item| !named.contains(&&item[..])));
        named.into_iter().map(Some).chain(has_others.then_some(None)).collect()
    }

    pub fn state(&self, value: Value) -> String {
        let value = match (value, &self.subject.domain) {
            (Value::Absent, Domain::Truth) => "UNKNOWN".into(),
            (Value::Absent, _) => "?".into(),
            (Value::Truth(value), _) => value.to_string().to_uppercase(),
            (Value::Number(value), _) => (value + 0.0).to_string(),
            (Value::Literal(form), _) => form.map_or("anything else".into(), literal_text),
        };
        format!("{} is {value}", self.subject.text)
    }
}

/// `.open.` as `OPEN`, `"a"` as `'a'`, and a truth value as its word.
fn literal_text(form: &str) -> String {
    let form = form.trim_end();
    if let Some(text) = form.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return format!("'{text}'");
    }
    form.trim_start_matches("(truth ").trim_matches(['.', ')', ' ']).to_uppercase()
}
