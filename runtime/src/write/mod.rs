//! Strict Part 21 output: one record a line, in plain ASCII.

pub(crate) mod keep;
#[cfg(feature = "zip")]
mod pack;
#[allow(missing_docs, reason = "public only for `format`")]
pub(crate) mod records;
pub(crate) mod save;
pub(crate) mod text;

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use crate::error::{Error, ErrorKind, Result};
use crate::header::Header;
use crate::report::Severity;
use crate::store::Store;
use crate::store::convert::keyword;
use crate::store::envelope::{Envelope, SectionSchema};
use crate::value::{Part, Value};
use text::Comment;

/// How a model is written.
#[derive(Clone, Copy)]
pub(crate) enum Form<'f> {
    Strict,
    KeptText,
    Other {
        #[cfg_attr(not(feature = "zip"), expect(dead_code))]
        extension: &'f str,
        write: &'f dyn Fn(&mut dyn Write) -> Result<()>,
    },
}

impl Form<'_> {
    fn write(self, store: &Store, out: &mut dyn Write) -> Result<()> {
        match self {
            Self::Strict => write(store, out),
            Self::KeptText => keep::write(store, out),
            Self::Other { write, .. } => write(out),
        }
    }
}

fn ensure_writable(store: &Store) -> Result<()> {
    if store.damage.unaccepted {
        let faults = store.findings.iter().filter(|finding| finding.severity == Severity::Error).cloned().collect();
        let message = "the model was read from a damaged file; call `accept_losses` to write what is left of it";
        return Err(Error::new(ErrorKind::Damaged, message).with_findings(faults));
    }
    if let Some(instances) = store.describe_entities(store.envelope.unordered.iter().filter_map(|&it| store.find(it))) {
        let schema = store.schema.name();
        let message = format!("{schema} does not declare {instances}, so the order of their attributes is not known");
        return Err(Error::new(ErrorKind::OutsideSchema, message));
    }
    ensure_header_is_writable(store)
}

/// The header's fields are public, so this is where its values meet the checks that edits get.
fn ensure_header_is_writable(store: &Store) -> Result<()> {
    let mut scratch = Store::new(store.schema, Header::default());
    for entry in &store.header.entries {
        let writable = keyword(&entry.name, true).and_then(|_| scratch.intern(&Value::List(entry.values.clone())));
        writable.map_err(|error| error.at("the header"))?;
    }
    Ok(())
}

pub(crate) fn write(store: &Store, out: &mut dyn Write) -> Result<()> {
    ensure_writable(store)?;
    let envelope = &store.envelope;
    let mut out = BufWriter::with_capacity(1 << 16, out);
    if let Some(text) = &envelope.signed_text {
        out.write_all(text)?;
        return Ok(out.flush()?);
    }
    out.write_all(b"ISO-10303-21;\nHEADER;\n")?;
    for text in &envelope.header_comments {
        writeln!(out, "{}", Comment(text))?;
    }
    for entry in &store.header.entries {
        writeln!(out, "{entry};")?;
    }
    out.write_all(b"ENDSEC;\n")?;
    write_links(envelope, &mut out)?;
    write_data(store, &mut out)?;
    for signature in &envelope.signatures {
        writeln!(out, "/* void signature: {signature} */")?;
    }
    out.write_all(b"END-ISO-10303-21;\n")?;
    Ok(out.flush()?)
}

fn write_links(envelope: &Envelope, out: &mut impl Write) -> io::Result<()> {
    if !envelope.anchors.is_empty() {
        out.write_all(b"ANCHOR;\n")?;
        for anchor in &envelope.anchors {
            write!(out, "<{}>={}", anchor.name, anchor.value)?;
            for (tag, value) in &anchor.tags {
                write!(out, "{{{tag}:{value}}}")?;
            }
            out.write_all(b";\n")?;
        }
        out.write_all(b"ENDSEC;\n")?;
    }
    if !envelope.references.is_empty() {
        out.write_all(b"REFERENCE;\n")?;
        for reference in &envelope.references {
            writeln!(out, "{}=<{}>;", reference.name, reference.address)?;
        }
        out.write_all(b"ENDSEC;\n")?;
    }
    Ok(())
}

/// The parameters and the instances of each DATA section. Added instances go into the last one that has the model's
/// schema, or else into a new one.
fn sections(store: &Store) -> Vec<(Vec<Value>, [Range<u32>; 2])> {
    let envelope = &store.envelope;
    let as_read = envelope.sections.iter().enumerate();
    let mut sections: Vec<_> =
        as_read.map(|(at, section)| (section.parameters.clone(), [envelope.extent_of(at), 0..0])).collect();
    let first_added = if sections.is_empty() { 0 } else { envelope.sections_end };
    let added = first_added..store.rows.len() as u32;
    let has_added = added.clone().any(|instance| store.is_present(instance));
    match envelope.sections.iter().rposition(|section| section.schema == SectionSchema::Own) {
        Some(own) => sections[own].1[1] = added,
        None if sections.is_empty() && (has_added || !envelope.needs_no_section) => {
            sections.push((Vec::new(), [added, 0..0]))
        }
        None if has_added => {
            let parameters = vec!["added".into(), vec![store.schema.label_for_new_models()].into()];
            sections.push((parameters, [added, 0..0]));
        }
        None => {}
    }
    sections
}

fn write_data(store: &Store, out: &mut impl Write) -> io::Result<()> {
    let mut comments = store.envelope.comments.iter().peekable();
    let mut write_comments = |out: &mut dyn Write, until: u32| {
        while let Some((_, text)) = comments.next_if(|(before, _)| *before <= until) {
            writeln!(out, "{}", Comment(text))?;
        }
        io::Result::Ok(())
    };
    let sections = sections(store);
    let count = sections.len();
    for (position, (parameters, [read, added])) in sections.into_iter().enumerate() {
        if parameters.is_empty() {
            out.write_all(b"DATA;\n")?;
        } else {
            writeln!(out, "{};", Part::new("DATA", parameters))?;
        }
        for instance in read.clone().chain(added) {
            if read.contains(&instance) {
                write_comments(out, instance)?;
            }
            if store.is_present(instance) {
                writeln!(out, "{}", store.record(instance))?;
            }
        }
        if position + 1 == count {
            write_comments(out, u32::MAX)?;
        }
        out.write_all(b"ENDSEC;\n")?;
    }
    write_comments(out, u32::MAX)
}
