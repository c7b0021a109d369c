//! Reading a MODEL argument, and validating it, with progress.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use doorstep::{AnyModel, ErrorKind, Reader, Report, Schema, Severity, Validation};

use crate::failure::{Failure, Status};
use crate::progress::Progress;
use crate::{output, schemas};

pub const HOW_TO_BUILD_IN: &str =
    "build in a complete schema with `DOORSTEP_SCHEMAS=folder/of/schemas cargo install --path cli`";

const SHOWN_FAULTS: usize = 10;

/// The options of every command that reads a model.
#[derive(clap::Args)]
pub struct ReadOptions {
    /// Read with this built-in schema, whatever the file's FILE_SCHEMA says
    #[arg(long, value_name = "NAME")]
    schema: Option<String>,
    /// The encoding of unescaped bytes in strings, such as shift_jis [default: UTF-8 where valid, else windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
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
    fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    /// A reader that chooses among `candidates`, and keeps what it can of a damaged file.
    pub fn reader(&self, candidates: &[&'static Schema]) -> Result<Reader, Failure> {
        let mut reader = Reader::new(candidates).accept_damage().threads(self.threads());
        if let Some(name) = &self.schema {
            reader = reader.schema(schemas::built_in(name, candidates)?);
        }
        Ok(match &self.encoding {
            Some(label) => reader.encoding(label)?,
            None => reader,
        })
    }

    pub fn validate(&self, model: &AnyModel, validation: Validation) -> Report {
        Progress::new("validating").during(|progress| {
            let report = move |done: usize, total: usize| progress.update(done as u64, total as u64);
            model.validate_with(&validation.threads(self.threads()).on_progress(report))
        })
    }
}

/// Reads a file, or standard input for `-`.
pub fn read(reader: &Reader, path: &Path) -> Result<AnyModel, Failure> {
    let opened = path.is_file().then(|| File::open(path).ok()).flatten();
    let (place, model) = match opened {
        _ if path.as_os_str() == "-" => ("standard input: ".into(), reader.read(io::stdin())),
        Some(file) => {
            let total = file.metadata().map_or(0, |metadata| metadata.len());
            let read = |progress| reader.read(Watched { file, done: 0, total, progress });
            (format!("{}: ", path.display()), Progress::new("reading").during(read))
        }
        None => (String::new(), reader.open(path)),
    };
    model.map_err(|error| match error.kind() {
        ErrorKind::UnknownSchema => format!("{place}{error}\nChoose one with --schema, or {HOW_TO_BUILD_IN}.").into(),
        _ => format!("{place}{error}").into(),
    })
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
