//! Rules that one run adds to whichever schema reads a model: a user's rule files and views, and borrowed rule sets.
//!
//! A complete schema borrows a set from the built-in partial schema of its release. So the prose rules for doors,
//! which are compiled into `IFC4_DOORS`, also run with the official `IFC4`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use doorstep::{LazySchema, Schema};
use doorstep_codegen::{Analysis, Sources};
use doorstep_xml::mvd::RuleFile;

use super::advice;
use super::catalog::{self, Entry, Origin};
use super::text::{File, Text, with_files};
use super::views::ChosenViews;
use crate::failure::Failure;
use crate::output;

/// The name of the rule file that views are compiled into.
const FROM_VIEWS: &str = "rules from mvdXML";

#[derive(Clone, Default)]
pub struct FurtherRules {
    paths: Vec<PathBuf>,
    pub sets: Vec<String>,
    views: Option<Arc<ChosenViews>>,
    /// The views as each schema has them.
    compiled: Arc<Mutex<Vec<CompiledViews>>>,
    /// These wait until a model has their schema, since a refusal loads all schemas only to find one that fits.
    remarks: Arc<Mutex<Vec<Remarks>>>,
}

struct CompiledViews {
    schema: &'static Schema,
    rules: Arc<RuleFile>,
}

/// What there is to say about the rule files, once they are loaded into a schema.
struct Remarks {
    schema: &'static Schema,
    warnings: Vec<String>,
    idle_sets: Vec<&'static str>,
}

pub fn has_set(schema: &Schema, set: &str) -> bool {
    schema.rule_sets().iter().any(|known| known.eq_ignore_ascii_case(set))
}

impl FurtherRules {
    pub fn new(paths: &[PathBuf], sets: &[String]) -> Result<Self, Failure> {
        for path in paths {
            path.metadata().map_err(|cause| format!("{}: {cause}", path.display()))?;
        }
        Ok(Self { paths: paths.into(), sets: sets.into(), ..Self::default() })
    }

    pub fn with_views(self, views: Option<ChosenViews>) -> Self {
        Self { views: views.map(Arc::new), ..self }
    }

    /// For a schema that [`extend`](Self::extend) gave.
    pub fn views_in(&self, schema: &Schema) -> Option<Arc<RuleFile>> {
        let compiled = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        compiled.iter().find(|views| views.schema == schema).map(|views| views.rules.clone())
    }

    /// Shows the remarks for a schema, once.
    pub fn show_remarks(&self, schema: &Schema) {
        let mut waiting = self.remarks.lock().unwrap_or_else(PoisonError::into_inner);
        for remarks in waiting.extract_if(.., |remarks| remarks.schema == schema) {
            for warning in remarks.warnings {
                output::diagnose(format_args!("{warning}\n"));
            }
            for set in remarks.idle_sets {
                output::note(format!("the rules of the set {set} run only with `--rule-set {set}`"));
            }
        }
    }

    /// The entry's schema with these rules in it.
    pub fn extend(&self, entry: &Entry) -> LazySchema {
        if self.paths.is_empty() && self.sets.is_empty() && self.views.is_none() {
            return entry.schema.clone();
        }
        let rules = self.clone();
        let extended = entry.clone();
        let load = move || rules.load(&extended).map_err(|failure| failure.to_string());
        LazySchema::new(&entry.labels, entry.is_partial, load)
    }

    fn load(&self, entry: &Entry) -> Result<&'static Schema, Failure> {
        let is_relative = |other: &&Entry| other.is_partial && other.serves_as(entry);
        let relatives: Vec<&Entry> = catalog::entries().iter().filter(is_relative).collect();
        let lender = self.lender(entry, &relatives)?;
        if lender.is_none() && self.paths.is_empty() && self.views.is_none() {
            return Ok(entry.schema.load()?);
        }
        // The user's files come first, so that theirs is the copy that counts if they repeat a built-in one.
        let mut sources = entry.origin.add_to(self.paths.iter().fold(Sources::new(), Sources::rules), &entry.name)?;
        if let Some(lender) = lender {
            sources = with_files(sources, Text::built_in(lender.name()).rule_files);
            sources = with_files(sources, absent_entities(lender, entry.schema.load()?));
        }
        let views = self.views.as_ref().map(|views| views.compile(entry.schema.load()?)).transpose()?;
        if let Some(views) = &views {
            sources = sources.text(FROM_VIEWS, views.express());
        }
        let labels = relatives.iter().flat_map(|relative| &relative.labels).chain(&entry.labels);
        let analysis =
            sources.root(&entry.name).rules_for(labels.map(|label| label.trim_end_matches('*'))).analyse()?;
        let loaded = doorstep_load::from_analysis(&analysis).map_err(|error| failure_of(entry, error))?;
        let (Some(&schema), Some(analysed)) = (loaded.first(), analysis.schemas().first()) else {
            return Err(format!("{} is not in its files", entry.name).into());
        };
        if !self.paths.is_empty() && !analysis.rule_files_of(analysed).any(|file| self.is_users(file)) {
            let refusal = format!("no file given to --rules extends {}", entry.name);
            return Err([vec![refusal], self.warnings(&analysis)].concat().join("\n\n").into());
        }
        let mut remarks =
            Remarks { schema, warnings: self.warnings(&analysis), idle_sets: self.idle_sets(schema, entry) };
        if let Some(views) = views {
            remarks.idle_sets.retain(|&set| set != views.rule_set());
            let compiled = CompiledViews { schema, rules: Arc::new(views) };
            self.compiled.lock().unwrap_or_else(PoisonError::into_inner).push(compiled);
        }
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner).push(remarks);
        Ok(schema)
    }

    /// The built-in relative that has a set which was asked for and which the entry lacks.
    fn lender(&self, entry: &Entry, relatives: &[&Entry]) -> Result<Option<&'static Schema>, Failure> {
        for relative in relatives.iter().filter(|relative| matches!(relative.origin, Origin::BuiltIn)) {
            let lender = relative.schema.load()?;
            for set in self.sets.iter().filter(|set| has_set(lender, set)) {
                if !has_set(entry.schema.load()?, set) {
                    return Ok(Some(lender));
                }
            }
        }
        Ok(None)
    }

    fn is_users(&self, file: &str) -> bool {
        self.paths.iter().any(|path| Path::new(file).starts_with(&*path.to_string_lossy()))
    }

    /// Those of the schema itself are for `doorstep check`.
    fn warnings(&self, analysis: &Analysis) -> Vec<String> {
        let users = analysis.diagnostics().iter().filter(|it| self.is_users(&it.file) || it.file == FROM_VIEWS);
        users.map(|diagnostic| analysis.render(diagnostic, output::stderr_has_colour())).collect()
    }

    /// The sets that do not run, though someone who gives a rule file expects its rules to.
    fn idle_sets(&self, schema: &Schema, entry: &Entry) -> Vec<&'static str> {
        let built_in = matches!(entry.origin, Origin::BuiltIn).then(|| entry.schema.load().ok()).flatten();
        let mut sets = schema.rule_sets();
        sets.retain(|set| !self.sets.iter().any(|asked| asked.eq_ignore_ascii_case(set)));
        sets.retain(|set| !built_in.is_some_and(|own| has_set(own, set)));
        sets
    }
}

fn failure_of(entry: &Entry, error: doorstep_codegen::Error) -> Failure {
    let failure = catalog::unusable(error);
    match entry.schema.load() {
        Ok(schema) if entry.is_partial => format!(
            "{failure}\n\n{} is partial. For what it leaves out, {}",
            entry.name,
            advice::complete(schema, "--schema")
        )
        .into(),
        _ => failure,
    }
}

/// A rule file in which each entity that only the lender has is an empty set, as IFC4X3 ADD2 needs for
/// `IfcDoorStandardCase`. A rule about such an entity then holds, since no model can have an instance of it.
fn absent_entities(lender: &'static Schema, borrower: &'static Schema) -> Option<File> {
    let names = lender.entities().map(|entity| entity.name());
    let absent = names.filter(|name| borrower.entity(name).is_none() && borrower.defined_type(name).is_none());
    let constants: String = absent.map(|name| format!("{name} : SET OF GENERIC_ENTITY := [];\n")).collect();
    let text = format!("-- doorstep: extends {}\nCONSTANT\n{constants}END_CONSTANT;", lender.name());
    (!constants.is_empty()).then(|| File { name: "absent entities".into(), content: text.into() })
}
