//! One entity at a time, successors, notes and respelled names.

use doorstep_codegen::diff::{self, Code, Diff};
use doorstep_codegen::{Schema, Sources};

use crate::cases::line;
use crate::{resolved, schema};

fn versions() -> (Schema, Schema) {
    let version = |[root, item, step, other]: [&str; 4]| {
        schema(&format!(
            "TYPE side = ENUMERATION OF (p {item}); END_TYPE; TYPE sides = LIST OF side; END_TYPE;
            TYPE unused = ENUMERATION OF (u {item}); END_TYPE;
            ENTITY root; {root} END_ENTITY; ENTITY other; {other} END_ENTITY;
            ENTITY leaf SUBTYPE OF (root); x : sides; y : other; WHERE ok : f(1) > 0; END_ENTITY;
            FUNCTION f(n : INTEGER) : INTEGER; RETURN (g(n)); END_FUNCTION;
            FUNCTION g(n : INTEGER) : INTEGER; RETURN (n + {step}); END_FUNCTION;
            RULE few FOR (root); WHERE ok : SIZEOF(root) < 5 - {step}; END_RULE;"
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

/// The successor of `removed`, which only the old schema has beside `kept`, as only the new one has `added`.
fn successor(kept: &str, removed: &str, added: &str) -> Option<String> {
    let changes =
        diff::schemas(&schema(&format!("{kept} {removed}")), &schema(&format!("{kept} {added}"))).unwrap().changes;
    changes.into_iter().find(|change| change.code == Code::EntityRemoved).unwrap().successor
}

#[test]
fn a_successor_needs_evidence_and_no_rival() {
    let root = "ENTITY root ABSTRACT SUPERTYPE; END_ENTITY;";
    let entity = |name: &str, attributes: &str| format!("ENTITY {name} SUBTYPE OF (root); {attributes} END_ENTITY;");
    let style = entity("gate_style", "x, z : REAL;");
    let beside = |kept: &[String]| successor(&format!("{root} {}", kept.concat()), &style, "");
    assert_eq!(beside(&[entity("gate_type", "x, y : REAL;")]).as_deref(), Some("gate_type"));
    assert_eq!(beside(&[entity("gate_type", "x, y : REAL;"), entity("gate_post", "")]), None);
    assert_eq!(beside(&[entity("gate_type", "y : REAL;")]), None);
    assert_eq!(beside(&[entity("fence_style", "x, z : REAL;")]), None);
    let reworded = "ENTITY gate_with_style; x : INTEGER; END_ENTITY;";
    assert_eq!(successor(root, &style, reworded).as_deref(), Some("gate_with_style"));
    let wide = entity("gate_style", "a, b, c, d, x : REAL;");
    assert_eq!(successor(root, &wide, reworded), None);
    assert_eq!(successor(root, &wide, &entity("gate_with_style", "x : INTEGER;")).as_deref(), Some("gate_with_style"));
}

#[test]
fn a_rename_is_not_guessed_from_little_nor_to_an_abstract_entity() {
    let is_renamed = |old, new| {
        let changes = diff::schemas(&schema(old), &schema(new)).unwrap().changes;
        changes.iter().any(|change| change.code == Code::EntityRenamed)
    };
    assert!(!is_renamed("ENTITY apple; name : STRING; END_ENTITY;", "ENTITY invoice; name : STRING; END_ENTITY;"));
    let old = "ENTITY gate; a, b, c, d : REAL; END_ENTITY;";
    assert!(is_renamed(old, "ENTITY door; a, b, c, d, e : REAL; END_ENTITY;"));
    assert!(!is_renamed(old, "ENTITY door ABSTRACT SUPERTYPE; a, b, c, d, e : REAL; END_ENTITY;"));
}

#[test]
fn a_successor_is_never_abstract() {
    let case = "ENTITY gate_standard_case SUBTYPE OF (gate); END_ENTITY;";
    let swing = "ENTITY swing SUBTYPE OF (gate); x : REAL; END_ENTITY;";
    assert_eq!(successor("ENTITY gate; END_ENTITY;", case, "").as_deref(), Some("gate"));
    assert_eq!(successor("ENTITY gate; END_ENTITY;", swing, ""), None);
    assert_eq!(successor(&format!("ENTITY gate ABSTRACT SUPERTYPE; END_ENTITY; {swing}"), case, ""), None);
    let total = "SUBTYPE_CONSTRAINT whole FOR gate; TOTAL_OVER (swing); END_SUBTYPE_CONSTRAINT;";
    assert_eq!(successor(&format!("ENTITY gate; END_ENTITY; {swing}"), case, total), None);
    let kind = "ENTITY root; END_ENTITY; ENTITY gate_type ABSTRACT SUPERTYPE SUBTYPE OF (root); x : REAL; END_ENTITY;";
    assert_eq!(successor(kind, "ENTITY gate_style SUBTYPE OF (root); x : REAL; END_ENTITY;", ""), None);
}

#[test]
fn only_an_entity_that_had_an_attribute_loses_it() {
    let old = "ENTITY a ABSTRACT SUPERTYPE; x : REAL; END_ENTITY; ENTITY keeper SUBTYPE OF (a); END_ENTITY;
        ENTITY loser SUBTYPE OF (a); END_ENTITY; ENTITY newcomer; END_ENTITY;";
    let new = "ENTITY a ABSTRACT SUPERTYPE; END_ENTITY; ENTITY keeper SUBTYPE OF (a); x : REAL; END_ENTITY;
        ENTITY loser SUBTYPE OF (a); END_ENTITY; ENTITY newcomer SUBTYPE OF (a); END_ENTITY;";
    let notes = |old, new| diff::schemas(&schema(old), &schema(new)).unwrap().changes.remove(0).notes;
    assert_eq!(notes(old, new), ["position 1", "lost by loser"]);
    assert_eq!(notes(new, old), ["position 1", "new for loser"]);
}

#[test]
fn another_schema_name_is_another_module() {
    let named = |name: &str| resolved(Sources::new().text("s.exp", format!("SCHEMA {name}; END_SCHEMA;")));
    let module = |old, new| diff::schemas(&named(old), &named(new)).unwrap().module;
    assert_eq!(module("yard", "YARD_V2"), Some(diff::Both { old: "yard".into(), new: "yard_v2".into() }));
    assert_eq!(module("yard", "YARD"), None);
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
