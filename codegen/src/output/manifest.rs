//! The `Cargo.toml` of a generated crate.

use std::path::{Component, Path, PathBuf};

use super::folder;
use crate::Error;

const NAME: &str = "name = ";
const DEPENDENCY: &str = "doorstep-runtime = ";

/// What a generated crate's `Cargo.toml` says. What is not set stays as an earlier run wrote it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Package {
    name: Option<String>,
    runtime: Option<String>,
    fallback: Option<PathBuf>,
}

impl Package {
    /// A crate that is named after its first schema, and depends on this release of `doorstep-runtime`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the crate.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Takes `doorstep-runtime` from a git URL, or from its folder or the checkout that holds it.
    /// A relative path stays relative, so that the crate can be checked in.
    pub fn runtime(self, path_or_git_url: impl Into<String>) -> Self {
        Self { runtime: Some(path_or_git_url.into()), ..self }
    }

    /// The folder of `doorstep-runtime` for a new crate, if [`runtime`](Self::runtime) names none and it exists.
    pub fn default_runtime(self, folder: impl Into<PathBuf>) -> Self {
        Self { fallback: Some(folder.into()), ..self }
    }

    pub(super) fn manifest(&self, folder: &Path, modules: &[String]) -> Result<String, Error> {
        let earlier = folder::earlier(folder, "Cargo.toml")?.unwrap_or_default();
        let kept = |key: &str| earlier.lines().find_map(|line| line.strip_prefix(key)).map(String::from);
        let name = match &self.name {
            Some(name) => checked_name(name)?,
            None => kept(NAME).unwrap_or_else(|| quoted(modules.first().map_or("bindings", |module| module))),
        };
        let runtime = match (&self.runtime, kept(DEPENDENCY)) {
            (Some(runtime), _) => dependency(&source(runtime, folder)?),
            (None, Some(kept)) => kept,
            (None, None) => {
                dependency(&match self.fallback.as_ref().filter(|folder| folder.join("Cargo.toml").is_file()) {
                    Some(folder) => path_source(folder),
                    None => format!("version = {}", quoted(env!("CARGO_PKG_VERSION"))),
                })
            }
        };
        let default: String = modules.iter().map(|module| quoted(module) + ", ").collect();
        let features: String = modules.iter().map(|module| format!("{module} = []\n")).collect();
        Ok(format!(
            "[package]\n{NAME}{name}\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
             [features]\ndefault = [{default}\"zip\"]\n{features}\
             serde = [\"doorstep-runtime/serde\"]\nzip = [\"doorstep-runtime/zip\"]\n\n\
             [dependencies]\n{DEPENDENCY}{runtime}\n"
        ))
    }
}

fn dependency(source: &str) -> String {
    format!("{{ {source}, default-features = false }}")
}

fn quoted(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() || "\"\\".contains(c) { format!("\\u{:04X}", u32::from(c)) } else { c.into() };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn checked_name(name: &str) -> Result<String, Error> {
    let is_allowed = |character: char| character.is_ascii_alphanumeric() || "-_".contains(character);
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) && name.chars().all(is_allowed) {
        return Ok(quoted(name));
    }
    Err(Error::usage(format!("{name:?} is no name for a crate: use letters, digits, `-` and `_`")))
}

fn path_source(path: &Path) -> String {
    format!("path = {}", quoted(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")))
}

fn source(runtime: &str, crate_folder: &Path) -> Result<String, Error> {
    if runtime.contains("://") {
        return Ok(format!("git = {}", quoted(runtime)));
    } else if let Some((host, repository)) = runtime.split_once(':').filter(|(host, _)| host.contains('@')) {
        return Ok(format!("git = {}", quoted(&format!("ssh://{host}/{repository}"))));
    }
    let is_runtime = |folder: &PathBuf| {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml"));
        manifest.is_ok_and(|manifest| manifest.lines().any(|line| line == "name = \"doorstep-runtime\""))
    };
    let found = [PathBuf::from(runtime), Path::new(runtime).join("runtime")].into_iter().find(is_runtime);
    let found = found.ok_or_else(|| Error::usage(format!("{runtime} is no git URL, and holds no doorstep-runtime")))?;
    Ok(path_source(&if found.is_absolute() { found } else { relative(&absolute(&found)?, &absolute(crate_folder)?) }))
}

/// Without `.` and `..`, as Cargo reads a path. It need not exist yet.
fn absolute(path: &Path) -> Result<PathBuf, Error> {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path).map_err(|cause| Error::io(path, &cause))?.components() {
        if component == Component::ParentDir { _ = plain.pop() } else { plain.push(component) }
    }
    Ok(plain)
}

fn relative(target: &Path, from: &Path) -> PathBuf {
    match target.components().zip(from.components()).take_while(|(a, b)| a == b).count() {
        0 => target.into(),
        shared => from
            .components()
            .skip(shared)
            .map(|_| Component::ParentDir)
            .chain(target.components().skip(shared))
            .collect(),
    }
}
