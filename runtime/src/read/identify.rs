//! Says what a file is when it is not a model.

use std::io::Read;

use crate::error::{Error, ErrorKind, Result};

/// Enough to tell what a file is.
const HEAD: u64 = 4096;

pub(super) fn read_head(input: &mut dyn Read) -> Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD as usize);
    input.take(HEAD).read_to_end(&mut head)?;
    Ok(head)
}

pub(super) fn not_a_model(what: &str) -> Error {
    Error::new(ErrorKind::NotAModel, format!("this is {what}, not a Part 21 model"))
}

/// The start of a file in upper case, without spaces or line breaks.
fn squeezed(head: &[u8]) -> String {
    head.iter().filter(|byte| byte.is_ascii_graphic()).map(|byte| char::from(byte.to_ascii_uppercase())).collect()
}

/// `head` is the first few thousand bytes.
pub(super) fn is_part21(head: &[u8]) -> bool {
    let text = squeezed(head).replace(r"\N\", "").replace(r"\F\", "");
    let mut rest = &text[..];
    while let Some(comment) = rest.strip_prefix("/*") {
        let Some((_, after)) = comment.split_once("*/") else { return true };
        rest = after;
    }
    let after_noise = !text.starts_with(['<', '{', '(']) && text.contains("ISO-10303-21;HEADER;") && !is_binary(head);
    rest.starts_with("ISO-10303-21") || rest.starts_with("HEADER;") || after_noise
}

fn is_binary(head: &[u8]) -> bool {
    head.contains(&0)
}

pub(super) fn describe(head: &[u8]) -> &'static str {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"version https://git-lfs", "a Git LFS pointer (`git lfs pull` fetches the real file)"),
        (b"PK", "a zip archive that cannot be opened here (unpack it first)"),
        (b"\x1f\x8b", "a gzip file that cannot be opened here (unpack it first)"),
        (b"7z\xbc\xaf", "a 7-Zip archive (unpack it first)"),
        (b"%PDF", "a PDF document"),
        (b"\xd0\xcf\x11\xe0", "a native document such as a Revit project (export it as IFC)"),
        (b"AC10", "a DWG drawing"),
    ];
    let text = squeezed(head);
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    let starts = |words: &[&str]| words.iter().any(|word| text.starts_with(word));
    match SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        Some((_, what)) => what,
        None if is_binary(head) => "binary data",
        None if text.is_empty() => "an empty file",
        None if starts(&["<"]) && has(&["<HTML", "<!DOCTYPEHTML"]) => "an HTML page (a failed download?)",
        None if starts(&["<"]) && has(&["IFCXML", "ISO_10303_28", "BUILDINGSMART", "IAI-"]) => {
            "ifcXML (`doorstep-xml` reads it)"
        }
        None if starts(&["<"]) => "an XML document",
        None if starts(&["{", "["]) => "a JSON document",
        None if starts(&["(*", "--", "SCHEMA", "ENTITY", "TYPE"]) || has(&["END_ENTITY", "END_TYPE"]) => {
            "an EXPRESS schema"
        }
        None => "text that does not start with `ISO-10303-21;`",
    }
}
