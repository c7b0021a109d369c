//! Reference pages for a schema: a static site that works from the file system.
//!
//! ```no_run
//! use doorstep_codegen::{Sources, doc::Site};
//!
//! let analysis = Sources::new().path("v2.exp").analyse()?;
//! let older = Sources::new().path("v1.exp").analyse()?;
//! let mut site = Site::new(&analysis, &analysis.schemas()[0]);
//! site.add_release("Version 1", &older.schemas()[0]);
//! site.write("site")?;
//! # Ok::<(), doorstep_codegen::Error>(())
//! ```

mod attributes;
mod catalog;
mod changes;
mod html;
mod index;
mod inheritance;
mod links;
mod listing;
mod pages;
mod record;
mod referrers;
mod rules;
mod rust;
mod search;
mod types;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::output::folder::Plan;
use crate::{Analysis, Error, Schema, threads};
use pages::Pages;

/// The pages of one schema, before they are written.
#[derive(Debug)]
pub struct Site<'a> {
    analysis: &'a Analysis,
    schema: &'a Schema,
    releases: Vec<(String, &'a Schema)>,
    /// The summary and the evidence of each defect, by the rule's name in lower case.
    defects: HashMap<String, Vec<(String, String)>>,
}

impl<'a> Site<'a> {
    /// The site of `schema`, which must be one of the analysis.
    pub fn new(analysis: &'a Analysis, schema: &'a Schema) -> Self {
        Self { analysis, schema, releases: Vec::new(), defects: HashMap::new() }
    }

    /// Gives each page a log of the changes since an older release.
    pub fn add_release(&mut self, title: impl Into<String>, older: &'a Schema) {
        self.releases.push((title.into(), older));
    }

    /// Marks one of the [`rules`](Self::rules) as known to be defective.
    pub fn add_defect(&mut self, rule: &str, summary: &str, evidence: &str) {
        self.defects.entry(rule.to_ascii_lowercase()).or_default().push((summary.into(), evidence.into()));
    }

    /// The name of each rule as a report gives it, such as `IfcDoor.WR1`, and its text.
    pub fn rules(&self) -> Vec<(String, &'a str)> {
        let schema = self.schema;
        let of_entities = schema.entities.iter().map(|it| (&it.naming.name, &it.where_rules));
        let of_types = schema.types.iter().map(|it| (&it.naming.name, &it.where_rules));
        let global = schema.rules.iter().map(|it| (&it.name, &it.where_rules));
        let mut rules = Vec::new();
        for (owner, clauses) in of_entities.chain(of_types).chain(global) {
            rules.extend(clauses.iter().map(|rule| (format!("{owner}.{}", rule.label), &rule.text[..])));
        }
        for entity in &schema.entities {
            let owner = &entity.naming.name;
            rules.extend(entity.unique_rules.iter().map(|rule| (format!("{owner}.{}", rule.label), &rule.text[..])));
        }
        rules
    }

    /// The text of the schema and of all that it imports.
    pub fn express(&self) -> String {
        let files = self.schema.files.iter().filter_map(|&file| self.analysis.files.get(file as usize));
        files.map(|file| &file.text[..]).collect::<Vec<_>>().join("\n")
    }

    /// Writes `index.html` and a page for each declaration, and returns the files that were written or removed.
    ///
    /// Only what differs is written, and pages from an earlier run that are no longer needed are removed.
    /// If any other file is in the way, nothing is written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        if !self.analysis.schemas().iter().any(|schema| std::ptr::eq(schema, self.schema)) {
            return Err(Error::usage(format!("{} is a schema of another analysis", self.schema.name)));
        }
        Plan::of_site(folder.as_ref(), &threads::deep(|| self.files())?)?.apply()
    }

    fn files(&self) -> Result<Vec<(String, String)>, Error> {
        let pages = Pages::new(self)?;
        let mut files = threads::map(&pages.catalog.declarations, |it| (it.address.clone(), pages.page(it)))?;
        files.extend([
            (html::INDEX.into(), pages.index()),
            (html::STYLES.into(), include_str!("site.css").into()),
            (html::SCRIPT.into(), pages.search_script()),
        ]);
        Ok(files)
    }
}
