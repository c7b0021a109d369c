//! No box or label meets another, and no line runs through one.

use std::collections::HashSet;

use super::{figure, random, schema};
use crate::Sources;
use crate::diagram::Diagrams;
use crate::diagram::figure::{Figure, RADIUS, Rect, at};
use crate::diagram::outline::{Node, Stroke, Symbol};
use crate::diagram::text::Text;

/// Edges may touch.
fn overlap(a: Rect, b: Rect) -> bool {
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

fn first_pair(rects: &[Rect], clash: impl Fn(Rect, Rect) -> bool) -> Option<String> {
    let mut pairs = rects.iter().enumerate().flat_map(|(at, a)| rects[..at].iter().map(move |b| (*a, *b)));
    pairs.find(|&(a, b)| clash(a, b)).map(|(a, b)| format!("{a:?} meets {b:?}"))
}

pub(super) fn first_fault(figure: &Figure) -> Option<String> {
    let circles: Vec<Rect> = figure.circles.iter().map(|&centre| Rect::new(centre, 0, 0).grown(RADIUS)).collect();
    let solids: Vec<Rect> = figure.solids().chain(circles.iter().copied()).collect();
    let crossing = |line: Rect| Some((line, *solids.iter().find(|&&solid| overlap(line, solid))?));
    // Thick lines share trunks, but no other line may run along one.
    let thin = figure.lines.iter().filter(|line| line.stroke != Stroke::Thick);
    let thin: Vec<Rect> = thin.flat_map(|line| line.segments()).collect();
    let run_together = |a: Rect, b: Rect| (a.width() == 0) == (b.width() == 0) && overlap(a.grown(2), b.grown(2));
    let is_loose = |circle: &&Rect| !figure.boxes.iter().any(|(rect, _)| overlap(circle.grown(1), *rect));
    let is_cramped = |(rect, node): &&(Rect, Node)| rect.width() < node.width() || rect.height() < node.height();
    first_pair(&solids, overlap)
        .or_else(|| figure.segments().find_map(crossing).map(|(line, solid)| format!("{line:?} crosses {solid:?}")))
        .or_else(|| figure.segments().find(|it| it.width() > 0 && it.height() > 0).map(|it| format!("{it:?} slants")))
        .or_else(|| first_pair(&thin, run_together))
        .or_else(|| circles.iter().find(is_loose).map(|circle| format!("{circle:?} is at no box")))
        .or_else(|| figure.boxes.iter().find(is_cramped).map(|it| format!("{it:?} is too small")))
}

#[test]
fn the_check_finds_a_label_or_a_line_on_a_box() {
    let mut figure = Figure::default();
    figure.boxes.push((Rect::new(at(0, 0), 100, 30), Node::new(Symbol::Entity, "door")));
    assert_eq!(first_fault(&figure), None);
    figure.add_line(Stroke::Normal, vec![at(50, -10), at(50, 40)]);
    assert!(first_fault(&figure).unwrap().contains("crosses"));
    figure.add_label(at(90, 20), &Text::new("width"));
    assert!(first_fault(&figure).unwrap().contains("meets"));
}

/// Each declaration alone, and groups of them from all over the schema.
fn draw_parts(diagrams: &Diagrams) {
    let names: Vec<&str> = diagrams.index.declarations().map(|it| diagrams.index.name(it)).collect();
    for name in &names {
        figure(diagrams, &[name]);
    }
    let groups = names.len().div_ceil(6);
    for first in 0..groups {
        figure(diagrams, &names[first..].iter().copied().step_by(groups).collect::<Vec<_>>());
    }
}

#[test]
fn random_schemas_are_drawn_whole_and_without_overlap() {
    for seed in 1..=60 {
        let schema = schema(&random::schema(seed));
        let diagrams = Diagrams::new(&schema);
        draw_parts(&diagrams);
        let whole = figure(&diagrams, &[]);
        let own_boxes = whole.boxes.iter().filter(|(_, node)| node.symbol != Symbol::Reference);
        let drawn: HashSet<_> = own_boxes.filter_map(|(_, node)| node.declaration).collect();
        assert_eq!(drawn, diagrams.index.declarations().collect(), "seed {seed}");
        let labels: String = whole.labels.iter().flat_map(|label| &label.text.lines).map(String::as_str).collect();
        for attribute in &schema.attributes {
            assert!(labels.contains(&attribute.name), "seed {seed}: {}", attribute.name);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_declaration_of_the_shared_schemas_is_drawn_without_overlap() {
    let ifc = ["ifc/IFC2X3_TC1.exp", "ifc/IFC4_ADD2_TC1.exp", "ifc/IFC4X3_ADD2.exp"];
    let step = ["step/AP203.exp", "step/AP214E3.exp", "step/AP239_ARM_LF.exp", "step/AP242.exp", "modules"];
    for path in ifc.into_iter().chain(step) {
        let analysis = Sources::new().path(format!("../../shared/schemas/{path}")).analyse().unwrap();
        draw_parts(&Diagrams::new(&analysis.schemas()[0]));
    }
}
