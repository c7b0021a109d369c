//! One entity at a time, successors, notes and respelled names.

use doorstep_codegen::Schema;
use doorstep_codegen::diff::{self, Diff};

use crate::cases::line;
use crate::schema;

fn versions() -> (Schema, Schema) {
    let version = |[root, item, step, other]: [&str; 4]| {
        schema(&format!(
            "TYPE side = ENUMERATION OF (p {item}); END_TYPE; TYPE sides = LIST OF side; END_TYPE;
            TYPE unused = ENUMERATION OF (u {item}); END_TYPE;
            ENTITY root; {root} END_ENTITY; ENTITY other; {other} END_ENTITY;
            ENTITY leaf SUBTYPE OF (root); x : sides; y : other; WHERE ok : f(1) > 0; END_ENTITY;
            FUNCTION f(n : INTEGER) : INTEGER; RETURN (g(n)); END_FUNCTION;
            FUNCTION g(n : INTEGER) : INTEGER; RETURN (n + {step}); END_FUNCTION;
            RULE few FOR (root); WHERE ok : SIZEOF(root) < 5 + {step}; END_RULE;"
        ))
    };
    (version(["", "", "1", ""]), version(["id : STRING;", ", q", "2", "z : REAL;"]))
}

fn lines(diff: &Diff) -> Vec<String> {
    diff.changes.iter().map(line).collect()
}

#[test]
fn an_entity_shows_what_it_inherits_and_uses() {
    let (old, new) = versions();
    let expected = [
        "leaf.x attribute-position-changed files",
        "leaf.y attribute-position-changed files",
        "root.id attribute-added files code",
        "side.q item-added code",
        "few.ok rule-changed files",
        "g function-changed files",
    ];
    assert_eq!(lines(&diff::entity(&old, &new, "LEAF").unwrap()), expected);
}

#[test]
fn a_renamed_entity_answers_to_both_names() {
    let [old, new] = ["a", "z"].map(|name| schema(&format!("ENTITY {name}; x : REAL; END_ENTITY;")));
    for name in ["a", "z"] {
        assert_eq!(lines(&diff::entity(&old, &new, name).unwrap()), ["z entity-renamed files code"]);
    }
}

#[test]
fn an_entity_of_one_schema_is_added_or_removed() {
    let (old, new) = (schema("ENTITY a; END_ENTITY;"), schema("ENTITY a; END_ENTITY; ENTITY b; x : REAL; END_ENTITY;"));
    let added = diff::entity(&old, &new, "b").unwrap();
    assert_eq!(lines(&added), ["b entity-added"]);
    assert!(added.entities[0].lineage.old.is_empty() && added.entities[0].slots[0].new.is_some());
    assert_eq!(lines(&diff::entity(&new, &old, "b").unwrap()), ["b entity-removed files code"]);
}

#[test]
fn a_subtype_beside_its_supertype_differs_only_in_its_own() {
    let both = schema("ENTITY a; x : REAL; END_ENTITY; ENTITY b SUBTYPE OF (a); y : REAL; END_ENTITY;");
    assert_eq!(
        lines(&diff::entities(&both, &both, "a", "b").unwrap()),
        ["b supertypes-changed", "b.y attribute-added files code"]
    );
}

#[test]
fn an_unknown_entity_gets_a_suggestion() {
    let (old, new) = versions();
    assert!(diff::entity(&old, &new, "others").unwrap_err().to_string().contains("did you mean other?"));
    assert!(diff::entities(&old, &new, "leaf", "").is_err());
}

#[test]
fn a_relative_with_the_same_attributes_is_the_successor() {
    let kept = "ENTITY root; END_ENTITY; ENTITY wall SUBTYPE OF (root); END_ENTITY; ENTITY gate_type SUBTYPE OF (root); x, y : REAL; END_ENTITY;";
    let old = schema(&format!("{kept} ENTITY gate_style SUBTYPE OF (root); x, z : REAL; END_ENTITY;"));
    assert_eq!(diff::schemas(&old, &schema(kept)).unwrap().changes[0].successor.as_deref(), Some("gate_type"));
}

#[test]
fn case_is_no_change_but_its_effect_on_rust_is_listed() {
    let [old, new] = ["DoorLeaf", "DOORLEAF"].map(|name| schema(&format!("ENTITY {name}; END_ENTITY;")));
    let diff = diff::schemas(&old, &new).unwrap();
    assert_eq!(diff.changes, []);
    assert_eq!(diff.respelled, [diff::Both { old: "DoorLeaf".into(), new: "Doorleaf".into() }]);
}

#[test]
fn the_deepest_expression_and_a_type_that_holds_itself_compare() {
    let [old, new] = [("1", "t"), ("2", "u")].map(|(last, ty)| {
        let types = "TYPE t = LIST OF t; END_TYPE; TYPE u = LIST OF u; END_TYPE;";
        schema(&format!(
            "{types} ENTITY a; x : REAL; y : {ty}; WHERE ok : x{} > {last}; END_ENTITY;",
            " + x".repeat(990)
        ))
    });
    assert_eq!(
        lines(&diff::schemas(&old, &new).unwrap()),
        ["a.y attribute-type-changed files code", "a.ok rule-changed files"]
    );
}
