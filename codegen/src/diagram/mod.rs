//! EXPRESS-G (ISO 10303-11, annex D) as SVG.
//!
//! A diagram is an outline. Inheritance runs down the left as a tree of *cards*. A card is a box with one *row* for
//! each of its other lines, and nothing else stands in a row, so no box or label can meet another.
//!
//! `subjects` chooses what is drawn in full, `trees` and `rows` make the cards, `columns` deals them out over the
//! page, `layout` places them, and `svg` writes the result.

mod columns;
mod figure;
mod index;
mod layout;
mod notation;
mod outline;
mod rows;
mod subjects;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod trees;

use crate::{Error, Schema, threads};
use figure::{Figure, at};
pub(crate) use index::Declaration;
use index::Index;
use subjects::Subjects;
use text::{FONT_SIZE, Text};

/// An SVG file of the named entities and types with their neighbours, or of the whole schema if none is named.
///
/// It is an error if a name is not declared, or if there is too much for one diagram.
///
/// ```
/// let text = "SCHEMA shed; ENTITY door; hinges : SET [2:3] OF hinge; END_ENTITY; ENTITY hinge; END_ENTITY; END_SCHEMA;";
/// let analysis = doorstep_codegen::Sources::new().text("shed.exp", text).analyse()?;
/// let svg = doorstep_codegen::diagram::svg(&analysis.schemas()[0], &["door"])?;
/// assert!(svg.contains("hinges S[2:3]"));
/// # Ok::<(), doorstep_codegen::Error>(())
/// ```
pub fn svg(schema: &Schema, names: &[&str]) -> Result<String, Error> {
    threads::deep(|| {
        let diagrams = Diagrams::new(schema);
        let subjects = Subjects::new(&diagrams.index, names)?;
        let mut figure = diagrams.figure(&subjects);
        let caption = Text { lines: vec![format!("SCHEMA {}", schema.name)], size: FONT_SIZE };
        figure.add_label(at(0, figure.extent().y + 20), &caption);
        Ok(svg::file(&figure, &diagrams.title(&subjects)))
    })
}

/// Draws any number of diagrams of one schema. Threads can share it.
pub(crate) struct Diagrams<'s> {
    index: Index<'s>,
}

impl<'s> Diagrams<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self { index: Index::new(schema) }
    }

    /// An `<svg>` element for a page: one declaration with its neighbours, whose names link to their `address`.
    ///
    /// It has no id, class or style sheet, and is drawn in the colour of the text around it.
    pub fn inline(&self, declaration: Declaration, address: &dyn Fn(Declaration) -> String) -> String {
        let subjects = Subjects::with_neighbours(vec![declaration]);
        svg::inline(&self.figure(&subjects), &self.title(&subjects), address)
    }

    fn figure(&self, subjects: &Subjects) -> Figure {
        layout::place(&columns::deal(trees::grow(&self.index, subjects), subjects.list.len()))
    }

    fn title(&self, subjects: &Subjects) -> String {
        let schema = self.index.schema.name();
        if subjects.is_whole {
            return format!("EXPRESS-G diagram of {schema}");
        }
        let names: Vec<&str> = subjects.list.iter().map(|&subject| self.index.name(subject)).collect();
        format!("EXPRESS-G diagram of {} in {schema}", names.join(", "))
    }
}
