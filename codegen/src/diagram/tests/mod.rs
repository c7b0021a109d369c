//! Diagrams are checked as figures, before they become SVG.

mod notation;
mod overlap;
mod random;
#[path = "../../../tests/front_end/xorshift.rs"]
mod xorshift;

use super::Diagrams;
use super::figure::Figure;
use super::subjects::Subjects;
use crate::{Schema, Sources};

fn schema(text: &str) -> Schema {
    let analysis = Sources::new().text("test.exp", text).analyse().unwrap();
    assert!(!analysis.has_errors(), "{text}\n{:#?}", analysis.diagnostics());
    analysis.schemas()[0].clone()
}

/// Fails if anything in it overlaps.
fn figure(diagrams: &Diagrams, names: &[&str]) -> Figure {
    let subjects = Subjects::new(&diagrams.index, names).unwrap();
    let figure = diagrams.figure(&subjects);
    assert_eq!(overlap::first_fault(&figure), None, "{}", diagrams.title(&subjects));
    figure
}
