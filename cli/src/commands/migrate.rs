//! `doorstep migrate`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use doorstep::{AnyModel, Schema, Severity};
use doorstep_migrate::{Change, ChangeKind, Error, Loss, Migrated, Migration, NewFinding};
use doorstep_xml::{Writer, is_xml_name};
use serde_json::{Value, json};

use crate::escape::terminal;
use crate::failure::{Failure, Outcome, Status};
use crate::models::{self, ReadOptions, is_same_file};
use crate::output::{self, BOLD, RED, TextOrJson, count, grouped};
use crate::schemas::rules::FurtherRules;
use crate::schemas::{self, advice, catalog};

#[derive(clap::Args)]
pub struct Arguments {
    /// A Part 21 or XML file, plain, zip or gzip; it is never changed
    model: PathBuf,
    /// The schema to move to: an EXPRESS file, a folder of them, a name or a label
    #[arg(long, value_name = "SCHEMA")]
    to: PathBuf,
    /// The file to write; a name such as a.ifcxml gives XML, a.ifczip zip, and a.ifc.gz or a.stpZ gzip
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// A TOML file that extends or overrides the built-in mappings
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,
    /// Leave out the instances that cannot be carried over, instead of writing nothing
    #[arg(long)]
    allow_loss: bool,
    /// Exit with 1 if any value was dropped or any instance left out
    #[arg(long)]
    strict: bool,
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let to = schemas::one(&arguments.to, "--to")?;
    let migration = migration(arguments)?;
    models::require_other_file(&arguments.out, &arguments.model)?;
    let model = arguments.read.reader(&FurtherRules::default())?.read(&arguments.model)?;
    if models::report_reading(&model, &arguments.model) != Status::Fine {
        return Err(format!("nothing was written: {}", Error::Damaged).into());
    }
    // A file that is loaded twice would count as two schemas.
    let is_unchanged = arguments.read.schema.as_deref().is_some_and(|from| is_same_file(from, &arguments.to));
    let to = if is_unchanged { model.schema() } else { to };
    let migrated = match migration.run(&model, to) {
        Ok(migrated) => migrated,
        Err(error) => return Err(refusal(&error, model.schema(), to, arguments.format)?),
    };
    models::save(&migrated.model, &arguments.out, is_xml_name(&arguments.out).then(Writer::new), "--to")?;
    match arguments.format {
        TextOrJson::Text => output::print_styled(|out| text(out, &model, &migrated, &arguments.out))?,
        TextOrJson::Json => output::print_json(&report_json(&model, &migrated, &arguments.out))?,
    }
    let has_errors = migrated.new_findings.iter().any(|new| new.finding.severity == Severity::Error);
    let has_dropped = !migrated.losses.is_empty() || migrated.changes.iter().any(|it| it.kind == ChangeKind::Dropped);
    if arguments.strict && has_dropped {
        output::note("--strict fails, because the written model lacks values of the input");
    }
    Ok(Status::errors_if(has_errors || (arguments.strict && has_dropped)))
}

fn migration(arguments: &Arguments) -> Result<Migration, Failure> {
    let mut migration = Migration::lazy(catalog::lazy(catalog::entries()));
    for path in &arguments.mapping {
        let mapping = std::fs::read_to_string(path).map_err(Failure::from).and_then(|text| Ok(text.parse()?));
        migration = migration.mapping(mapping.map_err(|cause| format!("{}: {cause}", path.display()))?);
    }
    Ok(if arguments.allow_loss { migration.allow_loss() } else { migration })
}

/// Prints what would be lost, and returns the message to fail with.
fn refusal(error: &Error, from: &Schema, to: &Schema, format: TextOrJson) -> Result<Failure, Failure> {
    let printed = match (error, format) {
        (Error::WouldLose(losses), TextOrJson::Json) => {
            output::print_json(&json!({"out": null, "losses": losses_json(losses)}))
        }
        (Error::WouldLose(losses), TextOrJson::Text) => {
            output::print_styled(|out| write_losses(out, "Cannot be carried over", losses))
        }
        (Error::OutsideSchema { .. }, _) => {
            return Ok(format!(
                "nothing was written: {error}\nTo migrate them, {}",
                advice::complete(from, "--schema")
            )
            .into());
        }
        _ => return Ok(format!("nothing was written: {error}").into()),
    };
    let remedy = if to.is_partial() {
        format!("{} is partial; {}", to.name(), advice::complete(to, "--to"))
    } else {
        "Map them with --mapping, or leave them out with --allow-loss.".into()
    };
    printed.map(|()| format!("nothing was written: {error}\n{remedy}").into())
}

fn losses_json(losses: &[Loss]) -> Vec<Value> {
    losses.iter().map(|loss| json!({"instance": loss.instance, "entity": loss.entity, "reason": loss.reason})).collect()
}

fn report_json(old: &AnyModel, migrated: &Migrated, out: &Path) -> Value {
    let change = |it: &Change| {
        json!({"schema": it.schema, "kind": it.kind.as_str(), "subject": it.subject, "detail": it.detail,
            "count": it.instances.len(), "instances": it.instances})
    };
    let new_finding = |new: &NewFinding| {
        let mut finding = json!(new.finding);
        finding["cause"] = json!(new.cause);
        finding
    };
    json!({
        "from": old.schema().name(),
        "to": migrated.model.schema().name(),
        "out": out.display().to_string(),
        "instances": migrated.model.len(),
        "changes": migrated.changes.iter().map(change).collect::<Vec<_>>(),
        "losses": losses_json(&migrated.losses),
        "new_findings": migrated.new_findings.iter().map(new_finding).collect::<Vec<_>>(),
        "existing_findings": migrated.existing_findings,
        "not_evaluated": migrated.not_evaluated,
    })
}

fn write_losses(out: &mut dyn Write, heading: &str, losses: &[Loss]) -> io::Result<()> {
    let mut groups: BTreeMap<_, Vec<String>> = BTreeMap::new();
    losses
        .iter()
        .for_each(|loss| groups.entry((&loss.entity, &loss.reason)).or_default().push(format!("#{}", loss.instance)));
    writeln!(out, "{RED}{heading}{RED:#}")?;
    groups.iter().try_for_each(|((entity, reason), numbers)| {
        writeln!(out, "{:>8}  {entity}: {}", grouped(numbers.len()), terminal(reason))?;
        numbers.chunks(12).try_for_each(|line| writeln!(out, "          {}", line.join(" ")))
    })
}

fn text(out: &mut dyn Write, old: &AnyModel, migrated: &Migrated, path: &Path) -> io::Result<()> {
    for step in migrated.changes.chunk_by(|a, b| a.schema == b.schema) {
        writeln!(out, "{BOLD}Changes for {}{BOLD:#}", step[0].schema)?;
        for Change { kind, subject, detail, instances, .. } in step {
            writeln!(
                out,
                "{:>8}  {:14}  {subject}: {}",
                grouped(instances.len().max(1)),
                kind.as_str(),
                terminal(detail)
            )?;
        }
    }
    if !migrated.losses.is_empty() {
        write_losses(out, "Left out", &migrated.losses)?;
    }
    let mut groups: BTreeMap<_, Vec<&NewFinding>> = BTreeMap::new();
    migrated.new_findings.iter().for_each(|new| groups.entry((&new.finding.name, &new.cause)).or_default().push(new));
    for (position, ((name, cause), group)) in groups.iter().enumerate() {
        let (heading, first) = (if position == 0 { "New findings\n" } else { "" }, &group[0].finding);
        let number = first
            .instance
            .filter(|_| !first.message.starts_with('#'))
            .map(|number| format!("#{number} "))
            .unwrap_or_default();
        writeln!(
            out,
            "{RED}{heading}{RED:#}{:>8}  {name}: {cause}\n          first: {number}{}",
            grouped(group.len()),
            terminal(&first.message)
        )?;
    }
    let (from, to, instances) =
        (old.schema().name(), migrated.model.schema().name(), count(migrated.model.len(), "instance"));
    let unevaluated: usize = migrated.not_evaluated.iter().map(|entry| entry.instances).sum();
    let unevaluated =
        if unevaluated > 0 { format!(", {} not evaluated", count(unevaluated, "check")) } else { String::new() };
    let (new, existing) =
        (count(migrated.new_findings.len(), "new finding"), grouped(migrated.existing_findings.len()));
    let path = path.display().to_string();
    writeln!(
        out,
        "{BOLD}{}{BOLD:#} ({from} to {to}, {instances}): {new}, {existing} that the input had{unevaluated}",
        terminal(&path)
    )
}
