//! From text to syntax trees. Each declaration is parsed on its own, so one mistake hides no other.

pub(crate) mod ast;
mod declarations;
mod expressions;
mod modules;
mod parser;
mod remarks;
mod scanner;
mod statements;
mod types;
#[cfg(feature = "doc")]
pub(crate) mod written;

pub(crate) use scanner::Scan;

use crate::diagnostic::Problems;
use crate::source::{SourceFile, Span};
use crate::{Error, threads};
use ast::Module;
use parser::{Text, Unit};

/// What came of one file.
#[derive(Default)]
pub(crate) struct ParsedFile<'s> {
    /// None if a declaration has a syntax error.
    pub modules: Vec<Module<'s>>,
    pub problems: Problems,
    /// Why it could not be parsed at all, as when it passes a limit.
    pub failure: Option<Error>,
    /// The words after SCHEMA, in lower case, even if the file is broken.
    pub schema_names: Vec<&'s str>,
    /// It is given as rules, or has an `extends` directive.
    pub has_rules: bool,
}

pub(crate) fn scan(files: &[SourceFile]) -> Vec<Result<Scan, Error>> {
    files.iter().zip(0..).map(|(file, id)| scanner::scan(file, id)).collect()
}

pub(crate) fn parse<'s>(
    files: &'s [SourceFile],
    scans: &'s [Result<Scan, Error>],
) -> Result<Vec<ParsedFile<'s>>, Error> {
    let mut parsed = Vec::new();
    let mut texts = Vec::new();
    for ((file, scan), id) in files.iter().zip(scans).zip(0..) {
        parsed.push(ParsedFile {
            failure: scan.as_ref().err().cloned(),
            has_rules: file.is_rules,
            ..ParsedFile::default()
        });
        texts.extend(scan.iter().map(|scan| Text { file, scan, id }));
    }
    let jobs: Vec<_> =
        texts.iter().flat_map(|text| text.scan.units.iter().map(move |range| (*text, range.clone()))).collect();
    let mut units = threads::map(&jobs, |(text, range)| parser::unit(*text, range.clone()))?.into_iter();
    for text in texts {
        parsed[text.id as usize].fill(text, units.by_ref().take(text.scan.units.len()));
    }
    Ok(parsed)
}

impl<'s> ParsedFile<'s> {
    fn fill(&mut self, text: Text<'s>, units: impl Iterator<Item = Result<Option<(Unit<'s>, Problems)>, Error>>) {
        let whole = Span::new(text.id, 0..text.file.text.len());
        self.has_rules |= text.directives(whole).any(|directive| directive.word == "extends");
        self.problems = text.scan.problems.clone();
        let mut sound = Vec::new();
        for (unit, range) in units.zip(&text.scan.units) {
            let after_schema = text.scan.code[range.clone()].strip_prefix("SCHEMA ");
            self.schema_names.extend(after_schema.and_then(|rest| rest.trim_start().split([' ', ';', '\'']).next()));
            match unit {
                Ok(Some((unit, found))) => {
                    self.problems.absorb(found);
                    sound.push(unit);
                }
                Ok(None) => parser::explain(text, range.clone(), &mut self.problems),
                Err(failure) => _ = self.failure.get_or_insert(failure),
            }
        }
        if sound.len() == text.scan.units.len() {
            self.modules = modules::assemble(text, sound, &mut self.problems);
        }
    }
}
