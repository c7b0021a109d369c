//! Each construct has its symbol, crowds fold, and text stays text.

use super::{figure, schema};
use crate::diagram::figure::{Figure, Point, RADIUS, Rect};
use crate::diagram::outline::{Stroke, Symbol};
use crate::diagram::{Declaration, Diagrams, svg};
use crate::schema::EntityId;

const YARD: &str = include_str!("notation.exp");

fn draw(text: &str, names: &[&str]) -> Figure {
    figure(&Diagrams::new(&schema(text)), names)
}

fn symbols(figure: &Figure, name: &str) -> Vec<Symbol> {
    figure.boxes.iter().filter(|(_, node)| node.name.lines.concat() == name).map(|(_, node)| node.symbol).collect()
}

fn labels(figure: &Figure) -> Vec<String> {
    figure.labels.iter().map(|label| label.text.lines.concat()).collect()
}

/// The lines that end in a circle, as their stroke and the names of the boxes that they start and end at.
fn arrows(figure: &Figure) -> Vec<(Stroke, String, String)> {
    let name_at = |point: &Point| {
        let is_near = |it: Rect| (it.left..=it.right).contains(&point.x) && (it.top..=it.bottom).contains(&point.y);
        let found = figure.boxes.iter().find(|(rect, _)| is_near(rect.grown(2 * RADIUS)));
        found.map(|(_, node)| node.name.lines.concat())
    };
    let has_circle =
        |tip: &&Point| figure.circles.iter().any(|it| (it.x - tip.x).abs() + (it.y - tip.y).abs() == RADIUS);
    let ends = figure.lines.iter().filter_map(|line| {
        Some((line.stroke, name_at(line.points.first()?)?, name_at(line.points.last().filter(has_circle)?)?))
    });
    ends.collect()
}

#[test]
fn each_declaration_has_its_box_and_marks() {
    let figure = draw(YARD, &[]);
    let boxes = [
        ("(ABS) opening", Symbol::Entity),
        ("*door", Symbol::Entity),
        ("*gate", Symbol::Entity),
        ("*label", Symbol::Defined),
        ("STRING(8) FIXED", Symbol::Simple),
        ("(EX) side", Symbol::Enumeration),
        ("barrier", Symbol::Select),
        ("pivot", Symbol::Imported { by_use: true }),
        ("paint", Symbol::Imported { by_use: false }),
        ("kinds", Symbol::Constraint { is_total: true }),
    ];
    for (name, symbol) in boxes {
        assert!(symbols(&figure, name).contains(&symbol), "{name}: {:?}", symbols(&figure, name));
    }
    assert!(figure.boxes.iter().any(|(_, node)| node.caption.lines == ["PARTS.HINGE AS"]));
}

#[test]
fn each_attribute_has_its_marks_once() {
    let labels = labels(&draw(YARD, &[]));
    let expected = [
        "*tag",
        "width",
        "fixings *L[1:?] A[1:2] OPTIONAL",
        "(DER) half",
        "next",
        "(INV) previous S[0:1]",
        "(RT) *width > span",
        "(INV) walls B[0:?]",
        "holes S[0:?]",
        "&",
    ];
    for label in expected {
        assert_eq!(labels.iter().filter(|it| *it == label).count(), 1, "{label} in {labels:?}");
    }
    assert_eq!(labels.iter().filter(|it| *it == "1").count(), 2);
}

#[test]
fn lines_have_their_stroke_and_a_circle_at_the_target() {
    let cases: [(&[&str], _, _, _); 7] = [
        (&[], Stroke::Normal, "(ABS) opening", "*label"),
        (&[], Stroke::Dashed, "(ABS) opening", "(ABS) opening"),
        (&[], Stroke::Thick, "(EX) side", "any_side"),
        (&["door"], Stroke::Thick, "asset", "*door"),
        (&["opening"], Stroke::Normal, "wall", "(ABS) opening"),
        (&["gate"], Stroke::Normal, "barrier", "*gate"),
        (&["WALL", "barrier"], Stroke::Normal, "barrier", "wall"),
    ];
    for (names, stroke, from, to) in cases {
        let arrows = arrows(&draw(YARD, names));
        assert!(arrows.contains(&(stroke, from.into(), to.into())), "{from} to {to} in {arrows:?}");
    }
}

#[test]
fn only_neighbours_are_drawn() {
    let figure = draw(YARD, &["gate"]);
    let names: Vec<String> = figure.boxes.iter().map(|(_, node)| node.name.lines.concat()).collect();
    assert_eq!(names, ["(ABS) opening", "*gate", "barrier"]);
}

#[test]
fn crowds_fold_and_are_counted() {
    let names: Vec<String> = (0..150).map(|number| format!("e{number}")).collect();
    let entity = |name: &String| format!("ENTITY {name} SUBTYPE OF (base); target : hub; END_ENTITY;");
    let entities: String = names.iter().map(entity).collect();
    let list = names.join(", ");
    let text = format!(
        "SCHEMA crowd; {entities} ENTITY base; END_ENTITY; ENTITY hub; END_ENTITY;
         ENTITY heir SUBTYPE OF ({list}); END_ENTITY; TYPE choice = SELECT ({list}); END_TYPE; END_SCHEMA;"
    );
    for (subject, what) in [("choice", "members"), ("base", "subtypes"), ("hub", "references"), ("heir", "supertypes")]
    {
        let figure = draw(&text, &[subject]);
        let shown = names.iter().filter(|name| !symbols(&figure, name).is_empty()).count();
        assert!(shown < 20, "{subject}");
        assert_eq!(symbols(&figure, &format!("{} more {what}", names.len() - shown)), [Symbol::Fold], "{subject}");
    }
}

#[test]
fn a_schema_that_is_large_only_by_one_select_is_drawn() {
    let names: Vec<String> = (0..200).map(|number| format!("m{number}")).collect();
    let members: String = names.iter().map(|name| format!("TYPE {name} = REAL; END_TYPE;")).collect();
    let text = format!("SCHEMA s; {members} TYPE choice = SELECT ({}); END_TYPE; END_SCHEMA;", names.join(", "));
    assert_eq!(symbols(&draw(&text, &[]), "181 more members"), [Symbol::Fold]);
}

#[test]
fn a_diagram_for_a_page_has_links_and_takes_the_page_s_colour() {
    let schema = schema("SCHEMA s; ENTITY door; frame : wood; END_ENTITY; ENTITY wood; END_ENTITY; END_SCHEMA;");
    let svg = Diagrams::new(&schema).inline(Declaration::Entity(EntityId(0)), &|_| "a\"b.html".into());
    assert_eq!(svg.matches("<a href=\"a&quot;b.html\">").count(), 1);
    for word in [" id=", " class=", "<style", " color="] {
        assert!(!svg.contains(word), "{word}");
    }
}

#[test]
fn a_string_in_a_bound_stays_text() {
    let text = "SCHEMA s; ENTITY door; a : LIST [1:LENGTH('<b>&\u{202e}')] OF REAL; END_ENTITY; END_SCHEMA;";
    let svg = svg(&schema(text), &[]).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains('\u{202e}'), "{svg}");
}
