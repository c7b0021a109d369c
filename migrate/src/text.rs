//! Instances that become strings, from templates such as `{Hour:2}:{Minute:2|00}`.

use doorstep_runtime::{Instance, Value};

use crate::mapping::look_up;
use crate::step::Step;

/// A field may be an instance with a template of its own.
const MAX_DEPTH: usize = 4;
const MAX_DIGITS: usize = 20;

/// `{attribute:digits|if_absent}`, and the text after it.
struct Field<'t> {
    attribute: &'t str,
    digits: usize,
    if_absent: &'t str,
    after: &'t str,
}

fn fields(template: &str) -> impl Iterator<Item = Field<'_>> {
    template.split('{').skip(1).map(|piece| {
        let (field, after) = piece.split_once('}').unwrap_or((piece, ""));
        let (field, if_absent) = field.split_once('|').unwrap_or((field, ""));
        let (attribute, digits) = field.split_once(':').unwrap_or((field, ""));
        Field { attribute, digits: digits.parse().unwrap_or(0).min(MAX_DIGITS), if_absent, after }
    })
}

pub(crate) fn attributes(template: &str) -> impl Iterator<Item = &str> {
    fields(template).map(|field| field.attribute)
}

/// Nothing if the instance has no template, or a value that is no text or number.
pub(crate) fn of<'m>(step: &Step<'m>, instance: Instance<'m>) -> Option<String> {
    nested(step, instance, 0)
}

fn nested<'m>(step: &Step<'m>, instance: Instance<'m>, depth: usize) -> Option<String> {
    let plan = step.plan(instance);
    let template = plan.rule.text.as_ref().filter(|_| depth < MAX_DEPTH)?;
    let mut text = template.split('{').next()?.to_owned();
    for Field { attribute, digits, if_absent, after } in fields(template) {
        text += &match instance.get(attribute).ok()?.untyped() {
            Value::Absent => if_absent.into(),
            Value::String(string) => string.clone(),
            Value::Enumeration(item) => look_up(&plan.rule.items, item).unwrap_or(item).clone(),
            Value::Reference(number) => nested(step, step.model.instance(*number)?, depth + 1)?,
            other => {
                let number = other.as_f64()?.to_string();
                "0".repeat(digits.saturating_sub(number.find('.').unwrap_or(number.len()))) + &number
            }
        };
        text += after;
    }
    Some(text)
}
