//! Compiles mvdXML views into EXPRESS rule files, which run like any other rules.
//!
//! A build script builds a view into generated code so:
//!
//! ```no_run
//! use doorstep_codegen::{Config, Sources};
//! use doorstep_xml::mvd::Views;
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     println!("cargo::rerun-if-changed=doors.mvdxml");
//!     let sources = Sources::new().path("IFC4.exp");
//!     let schema = doorstep_load::load(&sources)?[0];
//!     let rules = Views::new().path("doors.mvdxml")?.compile(schema, None)?;
//!     for warning in rules.warnings() {
//!         println!("cargo::warning={warning}");
//!     }
//!     Ok(Config::from(sources.text("doors.exp", rules.express())).generate()?)
//! }
//! ```

mod branches;
mod comparisons;
mod compile;
mod conditions;
mod constraints;
mod document;
mod expand;
mod express;
mod formula;
mod functions;
mod grammar;
mod holdings;
mod inheritance;
mod levels;
mod pattern;
mod presence;
mod problem;
mod read;
mod rule_file;
mod separate;
mod templates;
mod term;
mod tree;
mod types;
mod unique;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use doorstep_runtime::{Error, ErrorKind, Result, Schema};

use crate::input::tree::Element;
use document::Document;
pub use levels::Level;
pub use problem::Warning;
pub use rule_file::{Concept, RuleFile, Verdicts};

const MAX_BYTES: u64 = 256 << 20;

/// Some mvdXML files, or parts of such. A template, a concept or a view may be in another file than what refers to it.
#[derive(Default)]
#[must_use]
pub struct Views {
    document: Document,
    paths: HashSet<PathBuf>,
}

impl Views {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, unless it is there already.
    pub fn path(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| in_file(&name, &cause.into()))?;
        let is_new = self.paths.insert(fs::canonicalize(path).unwrap_or_else(|_| path.into()));
        if is_new { self.read(&name, file) } else { Ok(self) }
    }

    /// Adds the content of a file, and the name to give it in warnings.
    pub fn read(mut self, name: &str, content: impl Read) -> Result<Self> {
        let mut content = content.take(MAX_BYTES);
        let root = Element::parse(&mut content);
        if content.limit() == 0 {
            return Err(Error::new(ErrorKind::Limit, format!("{name}: a view passes the limit of 256 MiB")));
        }
        let root = root.map_err(|error| in_file(name, &error))?;
        if !read::add(&mut self.document, name, &root) {
            let message = format!("{name} is no mvdXML: it has no ModelView, ConceptRoot or ConceptTemplate");
            return Err(Error::new(ErrorKind::InvalidValue, message));
        }
        if self.document.inherited_rules > templates::MAX_INHERITED_RULES {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("{name}: sub-templates pass the limit on inherited rules"),
            ));
        }
        Ok(self)
    }

    /// Checks that the views have an exchange requirement with this name, code or uuid.
    pub fn check_exchange(&self, exchange: &str) -> Result<()> {
        levels::Choice::new(&self.document, Some(exchange)).map(drop)
    }

    /// The rules for a schema. Without an exchange requirement, each concept gets the strictest level that any gives it.
    ///
    /// A slip in a view is a [warning](RuleFile::warnings). The only error is an unknown exchange.
    pub fn compile(&self, schema: &'static Schema, exchange: Option<&str>) -> Result<RuleFile> {
        compile::compile(&self.document, schema, exchange)
    }
}

fn in_file(name: &str, error: &Error) -> Error {
    Error::new(error.kind(), format!("{name}: {error}"))
}
