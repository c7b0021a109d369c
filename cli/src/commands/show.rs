//! `doorstep show`.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::PathBuf;

use doorstep::{AnyModel, Instance, Value};

use crate::escape;
use crate::failure::{Failure, Outcome};
use crate::models::{self, ReadOptions};
use crate::output::{self, BOLD, DIM, count, grouped};
use crate::schemas::advice;
use crate::schemas::rules::FurtherRules;

#[derive(clap::Args)]
pub struct Arguments {
    /// A Part 21 or XML file, plain, zip or gzip; `-` is standard input
    model: PathBuf,
    /// Entities (with their subtypes) and instance numbers; a shell needs '#12' quoted, and 12 works too
    #[arg(value_name = "ENTITY|#ID")]
    selectors: Vec<String>,
    /// How to print the instances
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Step,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let mut model = arguments.read.reader(&FurtherRules::default())?.read(&arguments.model)?;
    let status = models::report_reading(&model, &arguments.model);
    match (arguments.format, &arguments.selectors[..]) {
        (Format::Text, []) => output::print_styled(|out| summary(out, &model))?,
        (Format::Json, []) => output::print(|out| output::write_json_lines(out, model.instances()))?,
        (Format::Step, []) => {
            if model.is_damaged() {
                output::note("what could not be read is written as comments, and a repeated number is replaced");
                model.accept_losses()?;
            }
            for warning in model.save_warnings(None) {
                output::warning(warning.message);
            }
            let as_io = |error: doorstep::Error| {
                io::Error::new(error.io_error().map_or(io::ErrorKind::Other, io::Error::kind), error)
            };
            output::print(|out| model.write(out).map_err(as_io))?;
        }
        (format, selectors) => {
            let mut selected = select(&model, selectors)?.into_iter();
            match format {
                Format::Text => {
                    output::print_styled(|out| selected.try_for_each(|instance| text(out, &model, instance)))?
                }
                Format::Json => output::print(|out| output::write_json_lines(out, selected))?,
                Format::Step => output::print(|out| selected.try_for_each(|instance| writeln!(out, "{instance}")))?,
            }
        }
    }
    Ok(status)
}

/// In the order asked for, and each instance once.
fn select<'m>(model: &'m AnyModel, selectors: &[String]) -> Result<Vec<Instance<'m>>, Failure> {
    let mut selected = Vec::new();
    for selector in selectors {
        if let Ok(number) = selector.trim_start_matches('#').parse() {
            selected.push(model.instance(number).ok_or_else(|| format!("the model has no instance #{number}"))?);
        } else if let Ok(instances) = model.instances_of(selector) {
            selected.extend(instances);
            if model.schema().entity(selector).is_some_and(|entity| entity.has_subtypes_outside_schema()) {
                output::note(format!(
                    "{} leaves some subtypes of {selector} out, and their instances are not shown",
                    model.schema().name()
                ));
            }
        } else {
            let before = selected.len();
            selected.extend(model.instances().filter(|instance| instance.is_a(selector)));
            if selected.len() == before {
                return Err(
                    format!("neither {} nor the model has an entity {selector:?}", model.schema().name()).into()
                );
            }
        }
    }
    #[expect(clippy::mutable_key_type, reason = "an instance hashes by its position alone")]
    let mut seen = HashSet::new();
    selected.retain(|instance| seen.insert(*instance));
    Ok(selected)
}

fn summary(out: &mut dyn Write, model: &AnyModel) -> io::Result<()> {
    writeln!(out, "{BOLD}{}{BOLD:#}, {}", model.schema().name(), count(model.len(), "instance"))?;
    for entry in &model.header().entries {
        writeln!(out, "{DIM}{}{DIM:#} {}", entry.name, list(model, &entry.values))?;
    }
    let mut counts: BTreeMap<(bool, &str), usize> = BTreeMap::new();
    for instance in model.instances() {
        *counts.entry((!instance.is_in_schema(), instance.entity_name())).or_default() += 1;
    }
    let mut was_outside = None;
    for ((is_outside, name), instances) in counts {
        if was_outside.replace(is_outside) != Some(is_outside) {
            writeln!(out, "{}", if is_outside { "\nOutside the schema:" } else { "" })?;
        }
        writeln!(out, "{:>10}  {name}", grouped(instances))?;
    }
    if was_outside == Some(true) && model.schema().is_partial() {
        writeln!(out, "\nTo see their attributes, {}", advice::complete(model.schema(), "--schema"))?;
    }
    Ok(())
}

fn text(out: &mut dyn Write, model: &AnyModel, instance: Instance<'_>) -> io::Result<()> {
    let line = instance.line().map(|line| format!(", line {line}")).unwrap_or_default();
    writeln!(out, "{BOLD}#{} {}{BOLD:#}{DIM}{line}{DIM:#}", instance.number(), instance.entity_name())?;
    let mut rows: Vec<(String, String)> = match instance.attributes() {
        Ok(attributes) => {
            let stored =
                attributes.iter().filter(|(attribute, value)| !(attribute.is_derived() && *value == Value::Derived));
            stored.map(|(attribute, value)| (attribute.name().into(), readable(model, value))).collect()
        }
        Err(_) => {
            let values = instance.record().parts.into_iter().flat_map(|part| part.values);
            values.zip(1..).map(|(value, position): (_, u32)| (position.to_string(), readable(model, &value))).collect()
        }
    };
    for (attribute, value) in instance.derived() {
        let value = value.map_or_else(|error| format!("not evaluated: {error}"), |value| readable(model, &value));
        rows.push((format!("{} (derived)", attribute.name()), value));
    }
    for (attribute, users) in instance.inverses().into_iter().filter(|(_, users)| !users.is_empty()) {
        let references: Vec<Value> = users.iter().map(|user| Value::Reference(user.number())).collect();
        rows.push((format!("{} (inverse)", attribute.name()), list(model, &references)));
    }
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    rows.iter().try_for_each(|(name, value)| writeln!(out, "  {name:width$}  {value}"))?;
    writeln!(out)
}

fn list(model: &AnyModel, values: &[Value]) -> String {
    values.iter().map(|value| readable(model, value)).collect::<Vec<_>>().join(", ")
}

/// As Part 21, but with strings decoded and references followed by their entity.
fn readable(model: &AnyModel, value: &Value) -> String {
    match value {
        Value::String(text) => format!("'{}'", escape::terminal(text)),
        Value::Enumeration(item) => item.clone(),
        Value::Logical(logical) => logical.to_string(),
        Value::Reference(number) => {
            let absent = if model.external_references().next().is_some() { "(not in this file)" } else { "(missing)" };
            format!("#{number} {}", model.instance(*number).map_or(absent, Instance::entity_name))
        }
        Value::List(items) => format!("({})", list(model, items)),
        Value::Typed(name, inner) => format!("{name}({})", readable(model, inner)),
        Value::Constructed(name, attributes) => {
            format!(
                "{name}({})",
                attributes.iter().map(|(_, value)| readable(model, value)).collect::<Vec<_>>().join(", ")
            )
        }
        other => other.to_string(),
    }
}
