//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use serde::Serialize;

use crate::escape;
use crate::failure::Failure;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub const GREEN: Style = AnsiColor::Green.on_default().bold();

/// The formats of a command that has no others.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

fn finish(mut out: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {cause}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a result as it is. A closed pipe is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    finish(BufWriter::with_capacity(1 << 16, io::stdout().lock()), write)
}

/// Writes text whose styles are dropped unless it goes to a terminal that wants colour.
pub fn print_styled(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    finish(BufWriter::with_capacity(1 << 16, AutoStream::auto(io::stdout().lock())), write)
}

struct SafeJson;

impl serde_json::ser::Formatter for SafeJson {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        escape::json(out, fragment)
    }
}

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, SafeJson))?)
}

/// An array with one item a line.
pub fn write_json_lines(out: &mut dyn Write, items: impl Iterator<Item = impl Serialize>) -> io::Result<()> {
    write!(out, "[")?;
    for (position, item) in items.enumerate() {
        write!(out, "{}", if position == 0 { "" } else { ",\n" })?;
        write_json(out, &item)?;
    }
    writeln!(out, "]")
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(|out| write_json(out, value).and_then(|()| writeln!(out)))
}

pub fn stderr_has_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// Writes a line to standard error. There is nowhere to report that this failed.
pub fn diagnose(line: impl Display) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

fn labelled(style: Style, label: &str, message: impl Display) {
    let lines: Vec<String> = message.to_string().split('\n').map(|line| escape::terminal(line).into()).collect();
    diagnose(format_args!("{style}{label}{style:#}: {}", lines.join("\n")));
}

pub fn error(message: impl Display) {
    labelled(RED, "error", message);
}

pub fn warning(message: impl Display) {
    labelled(YELLOW, "warning", message);
}

pub fn note(message: impl Display) {
    labelled(BOLD, "note", message);
}

/// `1 door`, `3,300 doors`.
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ies", grouped(number)),
        (_, None) => format!("{} {noun}s", grouped(number)),
    }
}

pub fn grouped(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
