//! Writes a model as gzip, or into a zip archive with the files that it came with.

use std::fs::File;
use std::io::{self, BufWriter, Cursor, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::result::ZipError;
use zip::{ZipArchive, ZipWriter};

use super::Form;
use super::records::OTHER;
use crate::error::{Error, Result};
use crate::report::excerpt;
use crate::store::Store;
use crate::store::envelope::options_of;

fn failed(cause: ZipError) -> Error {
    io::Error::from(cause).into()
}

pub(super) fn gzip(store: &Store, form: Form<'_>, file: &mut File) -> Result<()> {
    let mut encoder = GzEncoder::new(file, Compression::default());
    form.write(store, &mut encoder)?;
    encoder.finish()?;
    Ok(())
}

pub(super) fn zip(store: &Store, form: Form<'_>, path: &Path, file: &mut File) -> Result<()> {
    let archive = store.envelope.archive.as_ref();
    if let Some(name) = archive.and_then(|archive| archive.hidden.first()) {
        let message = format!("the archive holds more than one {}, and only one could be copied", excerpt(name));
        return Err(io::Error::other(message).into());
    }
    let name = member_name(store, form, path);
    let mut out = ZipWriter::new(BufWriter::new(file));
    let add_model = |out: &mut ZipWriter<_>| {
        let options = archive.map(|archive| archive.options.clone()).unwrap_or_default();
        out.start_file(&name, options).map_err(failed)?;
        form.write(store, out)
    };
    match archive.and_then(|archive| archive.contents.as_ref()) {
        None => add_model(&mut out)?,
        Some((bytes, model)) => {
            let mut old = ZipArchive::new(Cursor::new(&bytes[..])).map_err(failed)?;
            out.set_raw_comment(old.comment().into()).map_err(failed)?;
            for position in 0..old.len() {
                if position == *model {
                    add_model(&mut out)?;
                } else {
                    copy_member(&mut old, position, &mut out)?;
                }
            }
        }
    }
    Ok(out.finish().map_err(failed)?.flush()?)
}

/// The member is not unpacked, so its size and its method do not matter.
fn copy_member(
    old: &mut ZipArchive<Cursor<&[u8]>>,
    position: usize,
    out: &mut ZipWriter<BufWriter<&mut File>>,
) -> Result<()> {
    let member = old.by_index_raw(position).map_err(failed)?;
    let name = std::str::from_utf8(member.name_raw()).unwrap_or(member.name()).to_owned();
    if member.encrypted() {
        let message = format!("the archive's member {} is encrypted, and cannot be copied", excerpt(&name));
        return Err(io::Error::other(message).into());
    }
    if member.is_dir() {
        return out.add_directory(name, options_of(&member, 0o755)).map_err(failed);
    }
    out.raw_copy_file_rename(member, name).map_err(failed)
}

/// The name that the model had in its archive, with another extension if its format changes.
/// Otherwise `a.ifc` for `a.ifczip` and for `a.ifc.zip`. For `a.zip` the schema's name decides.
fn member_name(store: &Store, form: Form<'_>, path: &Path) -> String {
    let own = path.file_name().unwrap_or_default().to_string_lossy();
    let unpacked = own.get(..own.len().saturating_sub("zip".len())).unwrap_or_default().trim_end_matches('.');
    let old = store.envelope.archive.as_ref().map(|archive| &archive.member[..]);
    let name = old.unwrap_or(unpacked);
    let is_other = OTHER.get().is_some_and(|other| (other.is_named)(Path::new(name)));
    let is_part21 = [".ifc", ".stp", ".step", ".p21"].iter().any(|end| name.to_ascii_lowercase().ends_with(end));
    let stem = name.rsplit_once('.').filter(|_| is_other || is_part21).map_or(name, |(stem, _)| stem);
    match form {
        Form::Other { .. } if is_other => name.into(),
        Form::Other { extension, .. } => format!("{stem}.{extension}"),
        _ if is_part21 || (old.is_some() && !is_other) => name.into(),
        _ if store.schema.label_for_new_models().starts_with("IFC") => format!("{stem}.ifc"),
        _ => "ISO-10303.p21".into(),
    }
}
