//! `doorstep schemas`.

use doorstep::{SCHEMAS, Schema};
use serde_json::json;

use crate::failure::{Outcome, Status};
use crate::models::HOW_TO_BUILD_IN;
use crate::output::{self, BOLD, TextOrJson};

#[derive(clap::Args)]
pub struct Arguments {
    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let labels = |schema: &Schema| schema.labels().collect::<Vec<_>>();
    if arguments.format == TextOrJson::Json {
        let entry = |schema: &&'static Schema| {
            json!({"name": schema.name(), "partial": schema.is_partial(), "entities": schema.entities().count(),
                "rules": schema.rule_names().count(), "labels": labels(schema)})
        };
        output::print_json(&json!({"schemas": SCHEMAS.iter().map(entry).collect::<Vec<_>>()}))?;
        return Ok(Status::Fine);
    }
    let width = SCHEMAS.iter().map(|schema| schema.name().len()).max().unwrap_or(0).max("Schema".len());
    output::print_styled(|out| {
        writeln!(out, "{BOLD}{:width$}  Coverage  Entities  Rules  Serves{BOLD:#}", "Schema")?;
        SCHEMAS.iter().try_for_each(|schema| {
            let coverage = if schema.is_partial() { "partial" } else { "complete" };
            let (entities, rules) = (schema.entities().count(), schema.rule_names().count());
            writeln!(
                out,
                "{:width$}  {coverage:8}  {entities:8}  {rules:5}  {}",
                schema.name(),
                labels(schema).join(", ")
            )
        })
    })?;
    output::note(format!("a complete schema wins over a partial one; {HOW_TO_BUILD_IN}"));
    Ok(Status::Fine)
}
