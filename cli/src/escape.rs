//! Keeps text from a user's file text, in each output format.

use std::borrow::Cow;

use doorstep_codegen::escape::is_steering;
pub use doorstep_codegen::escape::markup;

/// One line for a terminal.
pub fn terminal(text: &str) -> Cow<'_, str> {
    if !text.contains(is_steering) {
        return text.into();
    }
    text.chars().map(|c| if is_steering(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// JSON may hold these raw, but a terminal that shows it would obey them.
pub fn json(out: &mut (impl std::io::Write + ?Sized), fragment: &str) -> std::io::Result<()> {
    if fragment.bytes().all(|byte| byte < 0x7f) {
        return out.write_all(fragment.as_bytes());
    }
    fragment
        .chars()
        .try_for_each(|c| if is_steering(c) { write!(out, "\\u{:04x}", u32::from(c)) } else { write!(out, "{c}") })
}

/// A quoted CSV field, which may hold line breaks. An apostrophe in front keeps a spreadsheet from running it as a formula.
pub fn spreadsheet(text: &str) -> String {
    let lines = |part: &str| part.split('\n').map(terminal).collect::<Vec<_>>().join("\n");
    let text = text.split("\r\n").map(lines).collect::<Vec<_>>().join("\r\n");
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
