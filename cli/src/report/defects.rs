//! The lists of schema defects that label a run's findings.

use std::path::{Path, PathBuf};
use std::{fs, io};

use doorstep::{AnyModel, Report};
use doorstep_defects::Defects;

use crate::failure::Failure;
use crate::models::ModelReader;
use crate::output;
use crate::schemas::folder;

const IN_HOME: &str = "defects.toml";

pub struct DefectLists {
    users: Vec<(PathBuf, Defects)>,
}

impl DefectLists {
    /// The given files, and the one in the user's data folder if there is one.
    pub fn read(paths: &[PathBuf]) -> Result<Self, Failure> {
        let in_home = folder::home().ok().map(|home| home.join(IN_HOME)).filter(|path| path.exists());
        let mut users = Vec::new();
        for path in paths.iter().cloned().chain(in_home) {
            let defects = read(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
            users.push((path, defects));
        }
        Ok(Self { users })
    }

    /// The user's lists, and then the built-in one.
    pub fn all(&self) -> impl Iterator<Item = &Defects> {
        self.users.iter().map(|(_, defects)| defects).chain([Defects::built_in()])
    }

    /// The user's entries go first, so their wording wins.
    pub fn label(&self, reader: &ModelReader, model: &AnyModel, report: &mut Report) {
        if report.findings.iter().all(|finding| finding.rule_text().is_none()) {
            return;
        }
        let express = reader.express_of(model.schema()).unwrap_or_else(|failure| {
            output::warning(format!("some known defects of the schema may go unlabelled: {failure}"));
            String::new()
        });
        for (path, defects) in &self.users {
            for note in defects.label(model, &express, report) {
                output::note(format!("{}: {note}", path.display()));
            }
        }
        // A corrected schema is nothing to remark on.
        Defects::built_in().label(model, &express, report);
    }
}

fn read(path: &Path) -> io::Result<Defects> {
    fs::read_to_string(path)?.parse().map_err(io::Error::other)
}
