//! The front end through its public API.

mod cases;
mod files;
mod limits;
mod mutations;
mod options;
mod xorshift;

use std::path::{Path, PathBuf};

use doorstep_codegen::{Analysis, Error, Sources};

fn analyse(text: impl Into<Vec<u8>>) -> Result<Analysis, Error> {
    Sources::new().text("test.exp", text).analyse()
}

/// The files and folders in `tests/pass` or `tests/fail`.
fn cases_in(folder: &str) -> Vec<PathBuf> {
    entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder))
}

/// What a folder holds, or a file itself.
fn entries(path: &Path) -> Vec<PathBuf> {
    let Ok(listing) = path.read_dir() else { return vec![path.into()] };
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The text of every file of every case.
fn case_texts() -> Vec<String> {
    let cases = ["pass", "fail"].into_iter().flat_map(cases_in);
    cases.flat_map(|case| entries(&case)).map(|file| std::fs::read_to_string(file).unwrap()).collect()
}
