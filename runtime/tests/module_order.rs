//! The runtime's modules import in one direction.

use std::fs;
use std::path::{Path, PathBuf};

/// A module may use only those before it.
const ORDER: [&str; 21] = [
    "parallel",
    "reason",
    "report",
    "error",
    "logical",
    "binary",
    "value",
    "schema",
    "header",
    "store",
    "eval",
    "validate",
    "instance",
    "write",
    "model",
    "edit",
    "read",
    "typed",
    "serialize",
    "generated",
    "format",
];

/// The file says why this one cannot go.
const EXCEPTION: &str = "schema/code.rs uses eval";

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files
}

/// The first name of each path that starts at the crate's root: `store` for `crate::store::Row`, and both names of
/// `crate::{eval, store}`. Comments do not count, nor does `$crate`, which macros expand in other crates.
fn root_names(source: &str) -> Vec<String> {
    let lines: Vec<&str> = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = lines.join("\n").replace("$crate", "");
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let paths = match rest.strip_prefix('{') {
            Some(group) => group.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        };
        for path in paths {
            names.push(path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect());
        }
    }
    // Exported macros, such as `__entity`, have no other home than the root.
    names.retain(|name: &String| !name.is_empty() && !name.starts_with("__"));
    names
}

#[test]
fn a_module_imports_from_earlier_modules_and_not_through_the_root() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let rank = |module: &str| ORDER.iter().position(|&listed| listed == module);
    let mut breaches = Vec::new();
    for path in files_under(&root) {
        let file = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        if file == "lib.rs" {
            continue;
        }
        let module = file.split(['/', '.']).next().unwrap();
        let own = rank(module).unwrap_or_else(|| panic!("give `{module}` its place in ORDER"));
        for used in root_names(&fs::read_to_string(&path).unwrap()) {
            if rank(&used).is_none_or(|other| other > own) {
                breaches.push(format!("{file} uses {used}"));
            }
        }
    }
    assert_eq!(breaches, [EXCEPTION]);
}
