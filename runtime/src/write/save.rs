//! Saving to a file, packed as its name asks.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use super::records::{OTHER, Records};
use super::{Form, keep};
use crate::error::Result;
use crate::report::{Finding, excerpt};
use crate::store::Store;

const GZIP_ENDINGS: [&str; 6] = [".gz", ".ifcgz", ".stpz", ".stepz", ".p21z", ".stpxz"];
const SHOWN_MEMBERS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Plain,
    Zip,
    Gzip,
}

impl Packing {
    fn of(store: &Store, path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        // An archive may go by any name. Saving over it must not lose its other members.
        let has_members = store.envelope.archive.as_ref().is_some_and(|archive| archive.contents.is_some());
        if extension.ends_with("zip") || (has_members && is_zip(path)) {
            Self::Zip
        } else if GZIP_ENDINGS.iter().any(|ending| name.ends_with(ending)) {
            Self::Gzip
        } else {
            Self::Plain
        }
    }
}

fn is_zip(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"PK"
}

/// What the model was read with and a file at `path`, or plain text without one, would not have.
pub(crate) fn warnings(store: &Store, path: Option<&Path>) -> Vec<Finding> {
    let mut warnings = Vec::new();
    if let Some(archive) = &store.envelope.archive
        && !archive.others.is_empty()
        && path.is_none_or(|path| Packing::of(store, path) != Packing::Zip)
    {
        let mut names: Vec<String> = archive.others.iter().take(SHOWN_MEMBERS).map(|name| excerpt(name)).collect();
        if archive.others.len() > names.len() {
            names.push(format!("and {} more", archive.others.len() - names.len()));
        }
        let message = format!("only a zip archive keeps the files that came with the model: {}", names.join(", "));
        warnings.push(Finding::syntax("members-left-out", message).into_warning());
    }
    if !store.envelope.signatures.is_empty() && store.envelope.signed_text.is_none() {
        let message = "the signature does not hold for the text as it is written, and is kept only as a comment";
        warnings.push(Finding::syntax("signature-void", message.into()).into_warning());
    }
    warnings
}

/// Saves in the format that the name asks for.
pub(crate) fn save_by_name(store: &Store, path: &Path) -> Result<()> {
    let Some(other) = OTHER.get().filter(|other| (other.is_named)(path)) else {
        return save(store, Form::Strict, path);
    };
    let write = |out: &mut dyn Write| (other.write)(Records::new(store)?, out);
    save(store, Form::Other { extension: (other.extension)(store.schema), write: &write }, path)
}

pub(crate) fn save(store: &Store, form: Form<'_>, path: &Path) -> Result<()> {
    replace(store, form, path).map_err(|error| error.at(path.display()))
}

/// Writes beside the target and renames, so that the target is either whole or untouched.
fn replace(store: &Store, form: Form<'_>, path: &Path) -> Result<()> {
    static SAVES: AtomicU32 = AtomicU32::new(0);
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file() || found.permissions().readonly()) {
        return Err(std::io::Error::other("it is not a file that can be replaced").into());
    }
    let serial = SAVES.fetch_add(1, Ordering::Relaxed);
    let temporary = target.with_file_name(format!(".doorstep-{}-{serial}.tmp", std::process::id()));
    let mut file = File::create_new(&temporary)?;
    let saved = (|| {
        existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
        pack(store, form, path, &mut file)?;
        file.sync_all()?;
        drop(file);
        Ok(fs::rename(&temporary, &target)?)
    })();
    saved.inspect_err(|_| drop(fs::remove_file(&temporary)))
}

fn pack(store: &Store, form: Form<'_>, path: &Path, file: &mut File) -> Result<()> {
    let packing = Packing::of(store, path);
    if matches!(form, Form::KeptText)
        && packing != Packing::Plain
        && let Some(package) = keep::unedited_package(store)?
        && package.starts_with(b"PK") == (packing == Packing::Zip)
    {
        return Ok(file.write_all(package)?);
    }
    match packing {
        Packing::Plain => form.write(store, file),
        #[cfg(feature = "zip")]
        Packing::Zip => super::pack::zip(store, form, path, file),
        #[cfg(feature = "zip")]
        Packing::Gzip => super::pack::gzip(store, form, file),
        #[cfg(not(feature = "zip"))]
        _ => Err(std::io::Error::other("its name asks for zip or gzip, which needs the feature `zip`").into()),
    }
}
