//! Finds the model in a zip archive.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use zip::ZipArchive;

use super::gunzip::{self, MAX_RATIO};
use super::identify::{self, read_head};
use super::{builder, transcode};
use crate::error::{Error, ErrorKind, Result};
use crate::report::excerpt;
use crate::store::Store;
use crate::store::envelope::{Archive, options_of};

/// The name that the third edition of Part 21 gives an archive's main file, in lower case.
const ROOT: &str = "iso-10303.p21";
const PART_21: [&str; 4] = [".ifc", ".stp", ".step", ".p21"];
/// Models in other forms, which give way to one in Part 21.
const OTHER_FORMS: [&str; 5] = [".ifcxml", ".ifczip", ".ifc.gz", ".stpz", ".stp.gz"];

type Zip<'b> = ZipArchive<Cursor<&'b [u8]>>;

/// The least is the archive's main model. Only names count, so a model that cannot be read keeps its place.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_not_root: bool,
    has_no_model_extension: bool,
    /// Known only if no name tells.
    is_in_other_format: bool,
    depth: usize,
    is_other_form: bool,
}

impl Rank {
    fn of(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let ends_in = |extensions: &[&str]| extensions.iter().any(|extension| name.ends_with(extension));
        // macOS keeps the attributes of `a.ifc` in `._a.ifc`.
        let is_attributes = name.rsplit(['/', '\\']).next().is_some_and(|file| file.starts_with("._"));
        Self {
            is_not_root: name != ROOT,
            has_no_model_extension: is_attributes || !(ends_in(&PART_21) || ends_in(&OTHER_FORMS)),
            is_in_other_format: false,
            depth: name.trim_start_matches("./").matches(['/', '\\']).count(),
            is_other_form: ends_in(&OTHER_FORMS),
        }
    }
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::NotAModel, format!("this zip archive cannot be read: {cause}"))
}

pub(super) fn with_model(
    mut input: impl Read,
    read: impl FnOnce(&mut (dyn Read + Send)) -> Result<Store>,
) -> Result<Store> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut zip = ZipArchive::new(Cursor::new(&bytes[..])).map_err(broken)?;
    let names: Vec<String> = (0..zip.len()).map(|position| name_of(&mut zip, position)).collect();
    let position = choose(&mut zip, &names)?;
    let member = names[position].clone();
    let hidden = hidden_files(&mut zip, &bytes);
    if let Some(rival) = hidden.iter().find(|name| Rank::of(name) <= Rank::of(&member)) {
        let message = format!("this zip archive holds more than one {}; unpack the model to read", excerpt(rival));
        return Err(Error::new(ErrorKind::NotAModel, message));
    }
    let allowed = gunzip::allowed_size(bytes.len() as u64);
    let mut store = read_member(&mut zip, position, allowed, read).map_err(|error| error.at(excerpt(&member)))?;

    let options = options_of(&zip.by_index_raw(position).map_err(broken)?, 0o644);
    let has_more = names.len() > 1 || !zip.comment().is_empty();
    let others = names.into_iter().filter(|name| *name != member && !name.ends_with('/')).collect();
    let contents = has_more.then(|| (Arc::new(bytes), position));
    store.envelope.archive = Some(Archive { member, options, others, hidden, contents });
    Ok(store)
}

/// The files that a later member of the same name hides, since `ZipArchive` keeps one member for each name.
fn hidden_files(zip: &mut Zip<'_>, bytes: &[u8]) -> Vec<String> {
    let mut entries = BTreeMap::new();
    let mut start = zip.central_directory_start();
    while let Some((name, length)) = directory_entry(bytes, start) {
        entries.insert(start, name);
        start += length;
    }
    if entries.len() <= zip.len() {
        return Vec::new();
    }
    for position in 0..zip.len() {
        if let Ok(member) = zip.by_index_raw(position) {
            entries.remove(&member.central_header_start());
        }
    }
    entries
        .into_values()
        .filter(|name| !name.ends_with(b"/"))
        .map(|name| String::from_utf8_lossy(name).into())
        .collect()
}

/// The name and the length of the central directory's entry at `start`, if there is one.
fn directory_entry(bytes: &[u8], start: u64) -> Option<(&[u8], u64)> {
    let (fixed, rest) = bytes.get(usize::try_from(start).ok()?..)?.split_first_chunk::<46>()?;
    let [name, extra, comment] = [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([fixed[at], fixed[at + 1]])));
    let length = fixed.len() + name + extra + comment;
    fixed.starts_with(b"PK\x01\x02").then_some((rest.get(..name)?, length as u64))
}

/// Many tools write names in UTF-8 without saying so.
fn name_of(zip: &mut Zip<'_>, position: usize) -> String {
    let as_utf8 = zip.by_index_raw(position).ok().and_then(|member| String::from_utf8(member.name_raw().into()).ok());
    as_utf8.unwrap_or_else(|| zip.name_for_index(position).unwrap_or_default().into())
}

fn read_member(
    zip: &mut Zip<'_>,
    position: usize,
    allowed: u64,
    read: impl FnOnce(&mut (dyn Read + Send)) -> Result<Store>,
) -> Result<Store> {
    let member = zip.by_index(position).map_err(|cause| broken(format_args!("{cause}; unpack it first")))?;
    if member.size() > allowed {
        return Err(Error::limit(format!(
            "the zipped model has {} bytes, which passes the limit of 4 GiB or {MAX_RATIO} times the archive; unpack it first",
            member.size()
        )));
    }
    read(&mut Member { left: member.size(), content: member })
}

fn head_of(zip: &mut Zip<'_>, position: usize) -> Result<Vec<u8>> {
    read_head(&mut zip.by_index(position).map_err(broken)?).map_err(broken)
}

fn is_part21(head: &[u8]) -> bool {
    let (encoding, mark) = transcode::detect(head, None);
    identify::is_part21(&transcode::preview(&head[mark..], encoding))
}

/// The position of the main model, among the members that are named as a model or hold one.
fn choose(zip: &mut Zip<'_>, names: &[String]) -> Result<usize> {
    let mut models: Vec<(Rank, usize)> = names.iter().map(|name| Rank::of(name)).zip(0..).collect();
    let mut refusal = None;
    if models.iter().all(|(rank, _)| rank.has_no_model_extension) {
        models.retain_mut(|(rank, position)| {
            let head = head_of(zip, *position).unwrap_or_else(|error| {
                refusal = Some(error.at(excerpt(&names[*position])));
                Vec::new()
            });
            rank.is_in_other_format = !is_part21(&head);
            !rank.is_in_other_format || builder::OTHER.get().is_some_and(|other| (other.recognises)(&head))
        });
    }
    models.sort();
    match &models[..] {
        [] => Err(refusal.unwrap_or_else(|| identify::not_a_model("a zip archive without a model in it"))),
        [(rank, first), (next, second), ..] if rank == next => {
            let both = [first, second].map(|&position| excerpt(&names[position])).join(" and ");
            Err(Error::new(ErrorKind::NotAModel, format!("this zip archive holds both {both}; unpack the one to read")))
        }
        [(_, position), ..] => Ok(*position),
    }
}

/// Holds a member to the size that it declares.
struct Member<R> {
    content: R,
    left: u64,
}

impl<R: Read> Read for Member<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(out).map_err(|cause| io::Error::other(broken(cause)))?;
        let too_long = || io::Error::other(broken("its model is larger than it declares"));
        self.left = self.left.checked_sub(count as u64).ok_or_else(too_long)?;
        Ok(count)
    }
}
