//! Reading Part 21: input is unpacked and decoded, cut into blocks, parsed in parallel, and assembled in order.

mod assemble;
mod blocks;
mod boundaries;
#[allow(missing_docs, reason = "public only for `format`")]
pub(crate) mod builder;
mod choice;
mod chunk;
#[cfg(feature = "zip")]
mod gunzip;
mod identify;
mod lanes;
mod links;
mod numbers;
mod outline;
mod parser;
mod recovery;
mod sections;
#[allow(missing_docs, reason = "public only for `format`")]
pub(crate) mod statement;
mod strings;
mod transcode;
#[cfg(feature = "zip")]
mod unzip;

use std::fs::File;
#[cfg(feature = "zip")]
use std::io::Cursor;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::error::{Error, ErrorKind, Result};
use crate::model::{AnyModel, Model};
use crate::report::Severity;
use crate::schema::Schema;
use crate::schema::lazy::LazySchema;
use crate::store::Store;
use crate::store::source::{KeptText, Source};
use identify::read_head;
use transcode::Decoded;

/// Reads models, choosing among schemas by the file's `FILE_SCHEMA`.
///
/// Zip archives, gzip, UTF-16 and byte-order marks are recognised by content. So is ifcXML, in a program that has
/// called `doorstep_xml::install`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reader {
    schemas: Vec<LazySchema>,
    forced: Option<&'static Schema>,
    encoding: Option<&'static Encoding>,
    accept_damage: bool,
    keep_text: bool,
    threads: usize,
}

impl Reader {
    /// A reader that chooses among these schemas. A complete schema wins over a partial one.
    pub fn new(schemas: &[&'static Schema]) -> Self {
        Self::lazy(schemas.iter().map(|&schema| schema.into()))
    }

    /// As [`new`](Self::new), but only a schema that a file's label asks for is loaded.
    /// Before a file is refused, all are loaded to find [one that fits](Error::fitting_schema).
    pub fn lazy(schemas: impl IntoIterator<Item = LazySchema>) -> Self {
        Self {
            schemas: schemas.into_iter().collect(),
            forced: None,
            encoding: None,
            accept_damage: false,
            keep_text: false,
            threads: 0,
        }
    }

    /// Uses this schema whatever the file says.
    pub fn schema(self, schema: &'static Schema) -> Self {
        Self { forced: Some(schema), ..self }
    }

    /// Decodes raw bytes with this WHATWG encoding, such as `shift_jis`.
    /// Without it they are read as UTF-8 where they are valid, and otherwise as Windows-1252.
    pub fn encoding(self, label: &str) -> Result<Self> {
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let code_page = || known(&label.to_ascii_lowercase().replace("cp", "windows-").replace("windows-932", "sjis"));
        let unknown = || Error::not_found(format!("unknown encoding {label:?}; try shift_jis, gbk or windows-1251"));
        Ok(Self { encoding: Some(known(label).or_else(code_page).ok_or_else(unknown)?), ..self })
    }

    /// Returns what can be read of a damaged file instead of an error. See [`Model::is_damaged`].
    pub fn accept_damage(self) -> Self {
        Self { accept_damage: true, ..self }
    }

    /// Keeps the file's text in memory, for [`Model::save_keeping_text`].
    pub fn keep_text(self) -> Self {
        Self { keep_text: true, ..self }
    }

    /// Uses this many threads. The default is one per core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Reads a file.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<AnyModel> {
        let path = path.as_ref();
        let file = if path.is_dir() { Err(identify::not_a_model("a folder")) } else { Ok(File::open(path)) };
        file.and_then(|file| self.read(file?)).map_err(|error| error.at(path.display()))
    }

    /// Reads a stream, such as standard input or a byte slice.
    pub fn read(&self, mut input: impl Read + Send) -> Result<AnyModel> {
        let store = self.read_store(&mut input)?;
        if store.damage.unaccepted && !self.accept_damage {
            let faults: Vec<_> = store.findings.into_iter().filter(|fault| fault.severity == Severity::Error).collect();
            let first = faults.first().map(ToString::to_string).unwrap_or_default();
            let message = format!("the file is damaged in {} place(s); {first}", faults.len());
            return Err(Error::new(ErrorKind::Damaged, message).with_findings(faults));
        }
        Ok(Model::over(store))
    }

    fn read_store(&self, input: &mut (dyn Read + Send)) -> Result<Store> {
        let head = read_head(input)?;
        #[cfg(feature = "zip")]
        if [&b"PK\x03\x04"[..], b"PK\x05\x06", b"\x1f\x8b"].iter().any(|start| head.starts_with(start)) {
            return self.read_packed(head, input);
        }
        self.read_text(head, input, None)
    }

    #[cfg(feature = "zip")]
    fn read_packed(&self, mut head: Vec<u8>, rest: &mut (dyn Read + Send)) -> Result<Store> {
        if self.keep_text {
            rest.read_to_end(&mut head)?;
        }
        let packed = self.keep_text.then(|| head.clone());
        let is_zip = head.starts_with(b"PK");
        let input = Cursor::new(head).chain(rest);
        let read = |text: &mut (dyn Read + Send)| self.read_text(read_head(text)?, text, packed);
        if is_zip { unzip::with_model(input, read) } else { gunzip::with_model(input, read) }
    }

    /// `packed` is the archive that the text is in, if that is to be kept.
    fn read_text(&self, mut head: Vec<u8>, rest: &mut (dyn Read + Send), packed: Option<Vec<u8>>) -> Result<Store> {
        let (encoding, mark) = transcode::detect(&head, self.encoding);
        let preview = transcode::preview(&head[mark..], encoding);
        if !identify::is_part21(&preview) {
            let other = builder::OTHER.get().filter(|other| (other.recognises)(&head));
            let other = other.ok_or_else(|| identify::not_a_model(identify::describe(&preview)))?;
            return (other.read)(builder::Opening(self), &mut head[..].chain(rest))?.finish(self.threads);
        }
        if self.keep_text {
            rest.read_to_end(&mut head)?;
        }
        let mut decoded = Decoded::new(head[mark..].chain(rest), encoding);
        let (mut store, layout) = assemble::read(self, &mut decoded)?;
        store.findings.extend(decoded.warnings(mark > 0));
        store.findings.sort_by_key(|finding| finding.line);
        if self.keep_text {
            head.shrink_to_fit();
            let source = Source { bytes: head, encoding, mark, packed, header: store.header.clone(), layout };
            store.kept_text = Some(KeptText { source: Arc::new(source), originals: Default::default() });
        }
        Ok(store)
    }
}
