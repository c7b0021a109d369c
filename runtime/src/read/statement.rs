//! One statement of Part 21 on its own, for what another format cannot say.

use super::assemble::NO_SCHEMA;
use super::parser::{self, Parser};
use crate::schema::shape::Spelling;
use crate::schema::tables::Ty;
use crate::store::cell::Heap;
use crate::value::{Part, Record};

pub enum Statement {
    /// Such as `#1=WALL('a');`.
    Record(Record),
    /// Such as `FILE_SCHEMA(('SHOP'));`.
    Entry(Part),
}

/// Nothing unless the text is one record or one header entry.
pub fn parse_statement(text: &str) -> Option<Statement> {
    let index = NO_SCHEMA.index();
    let mut heap = Heap::default();
    let mut cells = Vec::new();
    let mut parser = Parser::new(text.trim_end().as_bytes(), &mut heap, &mut cells, index);
    parser.allows_constants = true;
    let statement = parser.statement().ok().filter(|_| parser.at == parser.bytes.len())?;
    let mut values = cells.iter().map(|&cell| heap.value(index, &[], cell, Ty::Any));
    let record = |number, parts| Some(Statement::Record(Record::new(number, parts)));
    match statement {
        parser::Statement::Keyword(name) => Some(Statement::Entry(Part::new(name, values.collect()))),
        parser::Statement::Instance(number, Spelling::Keyword(name)) => {
            record(number, vec![Part::new(name, values.collect())])
        }
        parser::Statement::Instance(number, Spelling::Complex(parts)) => {
            let part = |(name, count): (Box<str>, u32)| Part::new(name, values.by_ref().take(count as usize).collect());
            record(number, parts.into_iter().map(part).collect())
        }
        _ => None,
    }
}
