//! Reading a MODEL argument and validating it, with progress, and saving a model.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use doorstep::{AnyModel, ErrorKind, LazySchema, Reader, Report, Schema, Severity, Validation};
use doorstep_xml::Writer;

use crate::failure::{Failure, Status};
use crate::progress::Progress;
use crate::schemas::advice;
use crate::schemas::catalog::{self, Entry};
use crate::schemas::rules::FurtherRules;
use crate::{output, schemas};

const SHOWN_FAULTS: usize = 10;

/// The options of every command that reads a model.
#[derive(clap::Args)]
pub struct ReadOptions {
    /// Read with this schema, whatever the file's FILE_SCHEMA says: an EXPRESS file, a folder of them, a name or a label
    #[arg(long, value_name = "SCHEMA")]
    pub schema: Option<PathBuf>,
    /// The encoding of unescaped bytes in strings, such as shift_jis [default: UTF-8 where valid, else windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
}

/// Keeps what it can of a damaged file.
pub struct ModelReader {
    reader: Reader,
    /// Where its schemas come from.
    entries: Vec<Entry>,
    /// What to do about a file that no schema serves.
    remedy: &'static str,
}

struct Watched {
    file: File,
    done: u64,
    total: u64,
    progress: Progress,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        self.progress.update(self.done, self.total);
        Ok(count)
    }
}

impl ReadOptions {
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    /// A reader for the schema that `--schema` names. If it names none or several, a model's label chooses.
    pub fn reader(&self, rules: &FurtherRules) -> Result<ModelReader, Failure> {
        let entries = self.schema.as_deref().map_or_else(|| Ok(catalog::entries().to_vec()), schemas::resolve)?;
        let schemas: Vec<LazySchema> = entries.iter().map(|entry| rules.extend(entry)).collect();
        let reader = match (&self.schema, &schemas[..]) {
            (Some(_), [only]) => Reader::new(&[]).schema(only.load()?),
            _ => Reader::lazy(schemas),
        };
        self.configured(reader, entries, "Add its schema with `doorstep schemas add PATH`, or choose one with --schema")
    }

    /// The door view reads with the door schemas alone, so `--schema` stands for the one of the same release.
    pub fn door_reader(&self) -> Result<ModelReader, Failure> {
        let mut reader = Reader::new(doorstep_doors::SCHEMAS);
        if let Some(argument) = &self.schema {
            let doors: Vec<LazySchema> = doorstep_doors::SCHEMAS.iter().map(|&schema| schema.into()).collect();
            let entries = schemas::resolve(argument)?;
            let labels = entries.iter().flat_map(|entry| &entry.labels);
            let mut positions: Vec<usize> = labels.filter_map(|label| LazySchema::position(&doors, label)).collect();
            positions.dedup();
            match positions[..] {
                [] => return Err(format!("{} is none of IFC2X3, IFC4 and IFC4X3", argument.display()).into()),
                [only] => reader = reader.schema(doorstep_doors::SCHEMAS[only]),
                _ => {}
            }
        }
        self.configured(reader, Vec::new(), "The schedule is for IFC2X3, IFC4 and IFC4X3; choose one with --schema")
    }

    fn configured(&self, reader: Reader, entries: Vec<Entry>, remedy: &'static str) -> Result<ModelReader, Failure> {
        let mut reader = reader.accept_damage().threads(self.threads());
        if let Some(label) = &self.encoding {
            reader = reader.encoding(label)?;
        }
        Ok(ModelReader { reader, entries, remedy })
    }

    pub fn validate(&self, model: &AnyModel, validation: Validation) -> Report {
        Progress::new("validating").during(|progress| {
            let report = move |done: usize, total: usize| progress.update(done as u64, total as u64);
            model.validate_with(&validation.threads(self.threads()).on_progress(report))
        })
    }
}

impl ModelReader {
    /// Reads a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<AnyModel, Failure> {
        if path.as_os_str() == "-" {
            return self.reader.read(io::stdin()).map_err(|error| self.failure("standard input: ", &error));
        }
        let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else {
            return self.reader.open(path).map_err(|error| self.failure("", &error));
        };
        let total = file.metadata().map_or(0, |metadata| metadata.len());
        let read = |progress| self.reader.read(Watched { file, done: 0, total, progress });
        Progress::new("reading").during(read).map_err(|error| self.failure(&format!("{}: ", path.display()), &error))
    }

    /// The text of a schema that has read a model.
    pub fn express_of(&self, schema: &Schema) -> Result<String, Failure> {
        let is_source = |entry: &&Entry| entry.name == schema.name() && entry.is_partial == schema.is_partial();
        self.entries.iter().find(is_source).ok_or("its text is not at hand")?.express()
    }

    fn failure(&self, place: &str, error: &doorstep::Error) -> Failure {
        let advice = match (error.kind(), error.fitting_schema()) {
            (_, Some(fitting)) => format!("\n{}, such as `--schema {fitting}`.", self.remedy),
            (ErrorKind::UnknownSchema, None) => format!("\n{}.", self.remedy),
            _ => String::new(),
        };
        format!("{place}{error}{advice}").into()
    }
}

/// For commands whose result is not a report: says on standard error what reading found.
pub fn report_reading(model: &AnyModel, path: &Path) -> Status {
    let findings = model.read_findings();
    for finding in findings.iter().take(SHOWN_FAULTS) {
        let line = finding.line.map(|line| format!(":{line}")).unwrap_or_default();
        let message = format!("{}{line}: {}", path.display(), finding.message);
        if finding.severity == Severity::Error && model.is_damaged() {
            output::error(message)
        } else {
            output::warning(message)
        }
    }
    if findings.len() > SHOWN_FAULTS {
        output::note(format!("`doorstep validate` lists {} more", findings.len() - SHOWN_FAULTS));
    }
    Status::errors_if(model.is_damaged())
}

pub fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

pub fn require_other_file(out: &Path, model: &Path) -> Result<(), Failure> {
    if is_same_file(out, model) {
        return Err("--out is the model itself, and the input is never changed".into());
    }
    if out.as_os_str() == "-" {
        return Err("--out takes a file, not standard output".into());
    }
    Ok(())
}

/// Saves as Part 21, or as XML if there is a writer. `flag` is the option that would name a complete schema.
pub fn save(model: &AnyModel, path: &Path, xml: Option<Writer>, flag: &str) -> Result<(), Failure> {
    let saved = xml.map_or_else(|| model.save(path).map(|()| Vec::new()), |writer| writer.save(model, path));
    let warnings = saved.map_err(|error| match error.kind() {
        ErrorKind::OutsideSchema if model.schema().is_partial() => {
            format!("nothing was written: {error}\nTo write them, {}", advice::complete(model.schema(), flag))
        }
        _ => error.to_string(),
    })?;
    for warning in model.save_warnings(Some(path)).into_iter().map(|warning| warning.message).chain(warnings) {
        output::warning(format!("{}: {warning}", path.display()));
    }
    Ok(())
}
