//! `doorstep doc`.

use std::path::{Path, PathBuf};

use doorstep_codegen::doc::Site;
use doorstep_codegen::{Analysis, Schema};

use crate::failure::{Failure, Outcome, Status};
use crate::output::{self, count};
use crate::report::defects::DefectLists;
use crate::{escape, schemas};

#[derive(clap::Args)]
pub struct Arguments {
    /// An EXPRESS file, a folder of them, a name or a label
    schema: PathBuf,
    /// The site's folder. A file there that Doorstep did not write is never replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Give each page a log of the changes since this older release (may be repeated)
    #[arg(long, value_name = "SCHEMA")]
    since: Vec<PathBuf>,
    /// Take the schema of this name where SCHEMA holds several
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// A file of further known defects of schemas
    #[arg(long, value_name = "FILE")]
    defects: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let defects = DefectLists::read(&arguments.defects)?;
    let root = arguments.root.as_deref();
    let analysis = schemas::analyse(&arguments.schema, root)?;
    let releases = arguments.since.iter().map(|older| release(older, root)).collect::<Result<Vec<_>, _>>()?;
    if analysis.has_errors() || releases.iter().any(Analysis::has_errors) {
        output::error("no pages were written, because the schemas have errors");
        return Ok(Status::Errors);
    }

    let mut site = Site::new(&analysis, schemas::sole_schema(&analysis, &arguments.schema)?);
    for (release, argument) in releases.iter().zip(&arguments.since) {
        let older = schemas::sole_schema(release, argument)?;
        site.add_release(title(older, argument, arguments), older);
    }
    let rules = site.rules();
    let express = site.express();
    for rule in defects.all().flat_map(|list| list.among(&rules, &express)) {
        site.add_defect(&rule.name, &rule.summary, &rule.evidence);
    }

    let changed = site.write(&arguments.out)?;
    let index = arguments.out.join("index.html");
    let line = match changed.len() {
        0 => format!("{} is up to date", index.display()),
        files => format!("{}: {} changed", index.display(), count(files, "file")),
    };
    output::print(|out| writeln!(out, "{}", escape::terminal(&line)))?;
    Ok(Status::Fine)
}

/// An older release need not have a schema of the root's name.
fn release(argument: &Path, root: Option<&str>) -> Result<Analysis, Failure> {
    let rooted = root.and_then(|root| schemas::analyse(argument, Some(root)).ok());
    rooted.map_or_else(|| schemas::analyse(argument, None), Ok)
}

/// Releases often share a schema name, and then their files tell them apart: `IFC4 (IFC4_ADD1.exp)`.
/// Folders are named only if they must be, since the pages may be published.
fn title(older: &Schema, argument: &Path, arguments: &Arguments) -> String {
    let all = arguments.since.iter().chain([&arguments.schema]);
    let is_unique = all.filter(|other| other.file_name() == argument.file_name()).count() == 1;
    if is_unique && argument.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(older.name())) {
        return older.name().into();
    }
    let source = argument.file_name().filter(|_| is_unique).unwrap_or(argument.as_os_str());
    format!("{} ({})", older.name(), source.display())
}
