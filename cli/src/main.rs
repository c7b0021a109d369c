//! The `doorstep` command: arguments and presentation. The work is done by the libraries.

mod commands;
mod diff;
mod escape;
mod failure;
mod models;
mod output;
mod progress;
mod report;
mod sarif;
mod schedule;
mod schemas;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::{Outcome, Status};

/// Checks and compares EXPRESS schemas, generates Rust from them, and validates IFC and STEP models.
#[derive(Parser)]
#[command(name = "doorstep", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit status: 0 nothing is wrong, 1 the schema or model has errors, 2 it could not be done.";

#[derive(Subcommand)]
enum Command {
    /// Parse, resolve and lint EXPRESS schemas
    Check(commands::check::Arguments),
    /// Write a Rust crate for EXPRESS schemas
    Generate(commands::generate::Arguments),
    /// List the schemas at hand, or add or remove some
    Schemas(commands::schemas::Arguments),
    /// Check models against their schemas
    Validate(commands::validate::Arguments),
    /// Print a model's instances with their attributes and inverses
    Show(commands::show::Arguments),
    /// Print a model's door schedule, or check the door rules that IFC states in prose
    Doors(commands::doors::Arguments),
    /// Move a model to another version of its schema
    Migrate(commands::migrate::Arguments),
    /// Convert a model between Part 21, XML and their zipped forms
    Convert(commands::convert::Arguments),
    /// Print the XML schema (XSD) that ISO 10303-28 derives from a schema
    Xsd(commands::xsd::Arguments),
    /// Draw a schema, or some of its entities, in EXPRESS-G as SVG
    Diagram(commands::diagram::Arguments),
    /// Compare two schemas, and say what breaks
    Diff(commands::diff::Arguments),
    /// Write reference pages for a schema, as a static site
    Doc(commands::doc::Arguments),
    /// Print the EXPRESS rule file for mvdXML views
    Mvd(commands::mvd::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Generate(arguments) => commands::generate::run(&arguments),
        Command::Schemas(arguments) => commands::schemas::run(&arguments),
        Command::Validate(arguments) => commands::validate::run(&arguments),
        Command::Show(arguments) => commands::show::run(&arguments),
        Command::Doors(arguments) => commands::doors::run(&arguments),
        Command::Migrate(arguments) => commands::migrate::run(&arguments),
        Command::Convert(arguments) => commands::convert::run(&arguments),
        Command::Xsd(arguments) => commands::xsd::run(&arguments),
        Command::Diagram(arguments) => commands::diagram::run(&arguments),
        Command::Diff(arguments) => commands::diff::run(&arguments),
        Command::Doc(arguments) => commands::doc::run(&arguments),
        Command::Mvd(arguments) => commands::mvd::run(&arguments),
        Command::Completions { shell } => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "doorstep", &mut script);
            output::print(|out| out.write_all(&script)).map(|()| Status::Fine)
        }
    }
}

fn main() -> ExitCode {
    doorstep_xml::install();
    let status = run(Arguments::parse().command).unwrap_or_else(|failure| {
        output::error(&failure);
        Status::Failed
    });
    ExitCode::from(status as u8)
}
