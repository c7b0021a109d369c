//! Generated code on its way to disk: under `OUT_DIR`, or as a complete crate.

pub(crate) mod folder;
mod manifest;

use std::path::{Path, PathBuf};

pub use manifest::Package;

use crate::{Error, emit};
use folder::Plan;

/// The code for some schemas, in memory. The same schemas always give the same code.
#[derive(Clone, Debug)]
pub struct Generated {
    modules: Vec<String>,
    /// Paths from the folder of the modules, with `/`.
    files: Vec<(String, String)>,
}

impl Generated {
    pub(crate) fn new(modules: Vec<String>, files: Vec<(String, String)>) -> Self {
        Self { modules, files }
    }

    /// The name of each schema's module.
    pub fn modules(&self) -> &[String] {
        &self.modules
    }

    /// Writes a complete crate, and returns the files that were written or removed.
    ///
    /// Only what differs is written, and files from an earlier run that are no longer needed are removed.
    /// If any other file is in the way, nothing is written.
    pub fn write_crate(&self, folder: impl AsRef<Path>, package: &Package) -> Result<Vec<PathBuf>, Error> {
        self.crate_plan(folder.as_ref(), package)?.apply()
    }

    /// The files that [`write_crate`](Self::write_crate) would write or remove.
    pub fn stale_files(&self, folder: impl AsRef<Path>, package: &Package) -> Result<Vec<PathBuf>, Error> {
        Ok(self.crate_plan(folder.as_ref(), package)?.paths())
    }

    pub(crate) fn write_included(&self, folder: &Path) -> Result<(), Error> {
        let mut plan = Plan::default();
        self.add_sources(&mut plan, folder, ("schemas.rs", emit::included_root(&self.modules)?))?;
        plan.apply().map(drop)
    }

    fn crate_plan(&self, folder: &Path, package: &Package) -> Result<Plan, Error> {
        let mut plan = Plan::default();
        plan.add(folder, "Cargo.toml", &package.manifest(folder, &self.modules)?)?;
        self.add_sources(&mut plan, &folder.join("src"), ("lib.rs", emit::library_root(&self.modules)?))?;
        Ok(plan)
    }

    fn add_sources(&self, plan: &mut Plan, folder: &Path, (root_name, root): (&str, String)) -> Result<(), Error> {
        let files = self.files.iter().map(|(name, text)| (&name[..], text)).chain([(root_name, &root)]);
        files.clone().try_for_each(|(name, text)| plan.add(folder, name, text))?;
        plan.remove_others(folder, &files.map(|(name, _)| name).collect::<Vec<_>>())
    }
}
