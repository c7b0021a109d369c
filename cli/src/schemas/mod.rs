//! SCHEMA arguments: a file, a folder, or the name or label of a built-in or added schema.

pub mod advice;
pub mod catalog;
pub mod folder;
pub mod record;
pub mod rules;
pub mod text;
pub mod views;

use std::path::{Path, PathBuf};

use doorstep_codegen::{Analysis, Diagnostic, Schema, Severity, Sources};

use crate::failure::Failure;
use crate::output;
use catalog::{Entry, Origin};
use text::{Text, with_files};

fn is_path(argument: &Path) -> bool {
    argument.exists() || argument.extension().is_some() || argument.components().count() > 1
}

fn named(argument: &Path) -> Result<&'static Entry, Failure> {
    let name = argument.to_string_lossy();
    catalog::find(&name).ok_or_else(|| {
        let known: Vec<&str> = catalog::entries().iter().map(|entry| &entry.name[..]).collect();
        format!("{name} is no file, no folder and no schema at hand ({})", known.join(", ")).into()
    })
}

/// For `--schema` and `--to`: one schema, or the roots of a file or folder.
///
/// A schema's own name or label wins over a path here, since a folder of models is often called `IFC4`.
pub fn resolve(argument: &Path) -> Result<Vec<Entry>, Failure> {
    if !is_path(argument) {
        return Ok(vec![named(argument)?.clone()]);
    }
    let name = argument.to_string_lossy();
    let is_label = |label: &String| label.trim_end_matches('*').eq_ignore_ascii_case(&name);
    if !catalog::entries().iter().flat_map(|entry| &entry.labels).any(is_label) {
        return catalog::given(argument);
    }
    let entry = named(argument)?;
    output::note(format!("{name} is taken for the schema {}; the path would be ./{name}", entry.name));
    Ok(vec![entry.clone()])
}

/// As `resolve`, for a flag or a command that takes one schema.
pub fn one(argument: &Path, taker: &str) -> Result<&'static doorstep::Schema, Failure> {
    match &resolve(argument)?[..] {
        [only] => Ok(only.schema.load()?),
        several => {
            let names: Vec<&str> = several.iter().map(|entry| &entry.name[..]).collect();
            Err(format!("{taker} takes one schema, but {} holds {}", argument.display(), names.join(", ")).into())
        }
    }
}

/// For commands that work on a schema's text. A path that exists wins over a name.
///
/// Without `roots`, arguments that are all names are the roots, whatever else their files declare.
pub fn sources(arguments: &[PathBuf], roots: &[String]) -> Result<Sources, Failure> {
    let mut sources = Sources::new();
    let mut names = Vec::new();
    let mut seen = Vec::new();
    for argument in arguments {
        if is_path(argument) {
            sources = sources.path(argument);
            continue;
        }
        let entry = named(argument)?;
        let mut files = match &entry.origin {
            Origin::Added(folder) => folder.text(&entry.name)?.into_files(),
            _ => Text::built_in(&entry.name).files,
        };
        // Two schemas may import the same file.
        files.retain(|file| !seen.contains(file));
        seen.extend(files.iter().cloned());
        sources = with_files(sources, files);
        names.push(entry.name.clone());
    }
    let roots = if roots.is_empty() && names.len() == arguments.len() { &names } else { roots };
    Ok(roots.iter().fold(sources, Sources::root))
}

/// Analyses one argument, and shows its errors.
pub fn analyse(argument: &Path, root: Option<&str>) -> Result<Analysis, Failure> {
    let analysis = sources(&[argument.into()], root.map(String::from).as_slice())?.analyse()?;
    show_diagnostics(&analysis, 0);
    Ok(analysis)
}

pub fn sole_schema<'a>(analysis: &'a Analysis, argument: &Path) -> Result<&'a Schema, Failure> {
    match analysis.schemas() {
        [schema] => Ok(schema),
        [] => Err(format!("{} holds no schema", argument.display()).into()),
        several => {
            let names: Vec<&str> = several.iter().map(Schema::name).collect();
            Err(format!("{} holds several schemas; choose one with --root: {}", argument.display(), names.join(", "))
                .into())
        }
    }
}

/// Whether a diagnostic says that the schema which a rule file extends is missing. Its message has the name.
pub fn lacks_extended(diagnostic: &Diagnostic) -> bool {
    diagnostic.code == "missing-schema" && diagnostic.message.starts_with("these rules extend")
}

/// Shows diagnostics on standard error: the errors, and at most `warnings` warnings.
pub fn show_diagnostics(analysis: &Analysis, warnings: usize) {
    let (mut seen, colour) = (0, output::stderr_has_colour());
    for diagnostic in analysis.diagnostics() {
        seen += usize::from(diagnostic.severity != Severity::Error);
        if diagnostic.severity == Severity::Error || seen <= warnings {
            output::diagnose(format_args!("{}\n", analysis.render(diagnostic, colour)));
        }
    }
    if seen > warnings && warnings > 0 {
        output::note(format!("`doorstep check` lists {}", output::count(seen - warnings, "more warning")));
    }
}
