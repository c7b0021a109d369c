//! `doorstep diagram`.

use std::fs;

use crate::home::Home;
use crate::run;

/// To accept a change: `UPDATE_SNAPSHOTS=1 cargo test -p doorstep-cli --test command diagram`.
#[test]
fn the_diagrams_in_the_manual_are_current() {
    let diagrams: [(&str, &[&str]); 2] = [
        ("../docs/images/FP_MODEL_DOOR.svg", &["diagram", "FP_MODEL_DOOR"]),
        ("../docs/images/IfcDoor.svg", &["diagram", "IFC4", "IfcDoor", "IfcDoorType"]),
    ];
    for (path, arguments) in diagrams {
        let run = run(arguments);
        assert_eq!((run.status, &run.err[..]), (0, ""));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(path, &run.out).unwrap();
        }
        assert!(fs::read_to_string(path).unwrap() == run.out, "{path} changed; run again with UPDATE_SNAPSHOTS=1");
    }
}

#[test]
fn what_cannot_be_drawn_exits_2_with_advice() {
    let cases: [(&[&str], &str); 3] = [
        (&["diagram", "IFC4", "IfcDoor", "IfcDor"], "did you mean `IfcDoor`?"),
        (&["diagram", "IFC4X3"], "Name the entities to draw"),
        (&["diagram", "schema"], "--root"),
    ];
    for (arguments, advice) in cases {
        let run = run(arguments);
        assert!(run.status == 2 && run.out.is_empty() && run.err.contains(advice), "{arguments:?}: {}", run.err);
    }
}

#[test]
fn a_schema_with_errors_is_not_drawn() {
    let home = Home::new();
    home.write("shed.exp", "SCHEMA shed; ENTITY door SUBTYPE OF (nothing); END_ENTITY; END_SCHEMA;");
    let run = home.run("diagram shed.exp");
    assert!(run.status == 1 && run.out.is_empty() && run.err.contains("nothing"), "{}", run.err);
}

#[test]
fn an_added_schema_is_drawn_by_its_name() {
    let home = Home::new();
    home.write("shed.exp", "SCHEMA shed; ENTITY door; bolts : SET [1:2] OF REAL; END_ENTITY; END_SCHEMA;");
    home.ok("schemas add shed.exp");
    assert!(home.ok("diagram shed").out.contains(">bolts S[1:2]<"));
}
