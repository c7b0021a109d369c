//! From files to resolved schemas and diagnostics.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::diagnostic::Problems;
use crate::resolve::{self, LongForm};
use crate::source::SourceFile;
use crate::{Diagnostic, Error, Schema, Severity, codes, load, needed_files, rule_files, syntax, threads, typing};

#[derive(Clone, Debug)]
enum Input {
    Schemas(PathBuf),
    Rules(PathBuf),
    Text(String, Vec<u8>),
}

/// EXPRESS files to analyse together. They may import from each other.
///
/// ```
/// let text = "SCHEMA shed; ENTITY door; width : REAL; WHERE wide : widht > 0; END_ENTITY; END_SCHEMA;";
/// let analysis = doorstep_codegen::Sources::new().text("shed.exp", text).analyse()?;
/// assert_eq!(analysis.diagnostics()[0].code, "undeclared-name");
/// assert_eq!(analysis.schemas()[0].summary().where_rules, 1);
/// # Ok::<(), doorstep_codegen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sources {
    inputs: Vec<Input>,
    roots: Vec<String>,
    only: Vec<String>,
    rules_for: Vec<String>,
    allowed: Vec<String>,
}

/// Resolved schemas, and all that is wrong with them.
#[derive(Debug)]
pub struct Analysis {
    schemas: Vec<Schema>,
    diagnostics: Vec<Diagnostic>,
    notes: Vec<String>,
    pub(crate) files: Vec<SourceFile>,
}

impl Sources {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, input: Input) -> Self {
        self.inputs.push(input);
        self
    }

    /// Adds a file, or the `.exp` files at any depth in a folder.
    pub fn path(self, path: impl AsRef<Path>) -> Self {
        self.with(Input::Schemas(path.as_ref().into()))
    }

    /// Adds the content of a file, and the name to give it in diagnostics.
    pub fn text(self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        self.with(Input::Text(name.into(), content.into()))
    }

    /// Adds a file or folder of further rules, which become part of the schemas without editing them.
    pub fn rules(self, path: impl AsRef<Path>) -> Self {
        self.with(Input::Rules(path.as_ref().into()))
    }

    /// Takes the rule files that extend any of these names for rules of every root. One that extends only schemas
    /// that are absent is then left out with a warning, where it would be an error.
    pub fn rules_for(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.rules_for.extend(names.into_iter().map(Into::into));
        self
    }

    /// Resolves the schema of this name. Without any, those that no other one imports are resolved.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.roots.push(name.into());
        self
    }

    /// Cuts each schema down to these entities and what they need. The result is a partial schema.
    pub fn only(mut self, entities: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only.extend(entities.into_iter().map(Into::into));
        self
    }

    /// Silences the warnings of this code. It is an error of the analysis if no warning has the code.
    pub fn allow(mut self, code: impl Into<String>) -> Self {
        self.allowed.push(code.into());
        self
    }

    /// Parses the files, and no more. The analysis has no schemas.
    pub fn check_syntax(&self) -> Result<Analysis, Error> {
        self.run(false)
    }

    /// Parses, resolves and checks types. Faults in a schema are diagnostics; an error means that it could not be done.
    pub fn analyse(&self) -> Result<Analysis, Error> {
        self.run(true)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().filter_map(|input| {
            if let Input::Schemas(path) | Input::Rules(path) = input { Some(&**path) } else { None }
        })
    }

    pub(crate) fn allows(&self, diagnostic: &Diagnostic) -> bool {
        diagnostic.severity == Severity::Warning && self.allowed.iter().any(|code| code == diagnostic.code)
    }

    /// A file that is named twice is read once, and as rules if it is named so at all.
    fn load(&self) -> Result<Vec<SourceFile>, Error> {
        let mut files: Vec<SourceFile> = Vec::new();
        let mut seen = HashMap::new();
        for input in &self.inputs {
            let (path, is_rules) = match input {
                Input::Text(name, bytes) => {
                    files.push(load::source(name.clone(), bytes, false));
                    continue;
                }
                Input::Schemas(path) => (path, false),
                Input::Rules(path) => (path, true),
            };
            for path in load::files_at(path)? {
                let position = *seen.entry(path.canonicalize().unwrap_or_else(|_| path.clone())).or_insert(files.len());
                match files.get_mut(position) {
                    Some(known) => known.is_rules |= is_rules,
                    None => files.push(load::read(&path, is_rules)?),
                }
            }
        }
        if files.is_empty() { Err(Error::usage("no schema was given")) } else { Ok(files) }
    }

    fn run(&self, resolves: bool) -> Result<Analysis, Error> {
        for code in &self.allowed {
            codes::check_allowed(code)?;
        }
        let files = self.load()?;
        let (long_forms, problems) = threads::deep(|| {
            let mut problems = Problems::default();
            let scans = syntax::scan(&files);
            let mut modules = needed_files::modules(syntax::parse(&files, &scans)?, &self.roots, &mut problems)?;
            if !self.rules_for.is_empty() {
                rule_files::select(&mut modules, &files, &self.rules_for, &mut problems);
            }
            // What a broken declaration fails to declare would be reported wherever it is used.
            if !resolves || problems.has_errors() {
                return Ok((Vec::new(), problems));
            }
            let mut long_forms = resolve::resolve(&modules, &self.roots, &self.only, &mut problems)?;
            for long_form in &mut long_forms {
                give_types(long_form, &mut problems);
            }
            Ok((long_forms, problems))
        })?;
        let mut diagnostics = problems.into_diagnostics(&files);
        diagnostics.retain(|diagnostic| !self.allows(diagnostic));
        let mut analysis = Analysis { schemas: Vec::new(), notes: Vec::new(), diagnostics, files };
        for LongForm { whole, subset, .. } in long_forms.into_iter().filter(|long_form| !long_form.has_errors) {
            let Some(subset) = subset else {
                analysis.schemas.push(whole);
                continue;
            };
            analysis.notes.push(left_out(&subset, &whole));
            if !subset.entities.is_empty() {
                analysis.schemas.push(subset);
            }
        }
        Ok(analysis)
    }
}

fn give_types(long_form: &mut LongForm, problems: &mut Problems) {
    typing::infer(&mut long_form.whole, problems);
    if !long_form.has_errors {
        typing::check(&long_form.whole, problems);
    }
    if let Some(subset) = &mut long_form.subset {
        // The whole schema has had its diagnostics.
        typing::infer(subset, &mut Problems::default());
    }
}

fn left_out(subset: &Schema, whole: &Schema) -> String {
    let [kept, all] = [subset, whole].map(Schema::summary);
    let lost = |kept: usize, all: usize, what: &str| format!("{} of {all} {what}", all.saturating_sub(kept));
    format!(
        "{}: left out {}, {}, {} and {}",
        whole.name,
        lost(kept.entities, all.entities, "entities"),
        lost(kept.types, all.types, "types"),
        lost(kept.where_rules, all.where_rules, "WHERE rules"),
        lost(kept.global_rules, all.global_rules, "global rules"),
    )
}

impl Analysis {
    /// The schemas that have no errors, each with all that it imports.
    pub fn schemas(&self) -> &[Schema] {
        &self.schemas
    }

    /// Errors and warnings, in source order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub(crate) fn make_warnings_errors(&mut self) {
        for diagnostic in &mut self.diagnostics {
            diagnostic.severity = Severity::Error;
        }
    }

    /// What [`Sources::only`] left out, in a sentence for each schema.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The names of the files that declare one of the schemas and those that it imports.
    pub fn files_of<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a str> {
        schema.files.iter().filter_map(|&file| Some(&self.files.get(file as usize)?.name[..]))
    }

    /// The names of the rule files that extend one of the schemas.
    pub fn rule_files_of<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a str> {
        schema.rule_files.iter().filter_map(|&file| Some(&self.files.get(file as usize)?.name[..]))
    }

    /// One of the diagnostics with its source line, as rustc shows its own.
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        diagnostic.render(&self.files, colour)
    }
}
