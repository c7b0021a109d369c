//! `doorstep mvd` and `validate --mvd`. The language itself is tested in `doorstep-xml`.

use std::fs;

use serde_json::json;

use crate::{Run, run};

const VIEW: &str = "examples/doors.mvdxml";

fn validate(further: &[&str]) -> Run {
    run(&[&["validate", "examples/cottage.ifc", "--mvd", VIEW], further].concat())
}

#[test]
fn json_lists_the_verdicts_of_every_concept_and_the_findings_of_required_ones() {
    let answer = validate(&["--format", "json"]);
    let file = &answer.json()["files"][0];
    let concepts = json!([
        {"root": "Door", "concept": "Wide", "requirement": "mandatory", "met": [33], "not_met": [27], "not_evaluated": null},
        {"root": "Door", "concept": "Typed", "requirement": "not-relevant", "met": [27, 33], "not_met": [], "not_evaluated": null},
    ]);
    assert_eq!((answer.status, &answer.err[..], &file["concepts"]), (1, "", &concepts));
    let finding = json!({
        "severity": "error", "kind": "concept", "code": "concept-not-met", "name": "Door.Wide", "instance": 27, "line": 33,
        "message": "#27 IfcDoor should have Width[Value]>=1000, but has Width = 900.0", "schema_defect": null,
    });
    assert_eq!(file["findings"], json!([finding]));
    assert!(
        run(&["validate", "examples/cottage.ifc", "--format", "json"]).json()["files"][0].get("concepts").is_none()
    );
}

#[test]
fn every_format_has_the_finding_and_the_verdicts() {
    for format in ["text", "sarif", "junit"] {
        let answer = validate(&["--format", format]);
        for words in ["but has Width = 900.0", "mandatory, 1 met, 1 not met", "met: #33; not met: #27", "Door.Typed"] {
            assert!(answer.out.contains(words), "{format} lacks {words}:\n{}", answer.out);
        }
    }
}

#[test]
fn the_exchange_and_the_usual_options_decide_the_status() {
    let cases: [(&[&str], i32); 7] = [
        (&["--exchange", "Handover"], 1),
        (&["--exchange", "design"], 0),
        (&["--exchange", "Design", "--strict"], 1),
        (&["--allow", "Door.Wide,Door.Typed"], 0),
        (&["--allow", "concept-not-met"], 0),
        (&["--skip", "door.wide", "--fail-on-unevaluated"], 0),
        (&["--skip", "concept-not-met"], 0),
    ];
    for (options, status) in cases {
        let answer = validate(options);
        assert_eq!((answer.status, &answer.err[..]), (status, ""), "{options:?}");
    }
    let unknown = validate(&["--exchange", "Tender"]);
    assert!(unknown.status == 2 && unknown.err.contains("Handover"), "{}", unknown.err);
    assert_eq!(run(&["validate", "examples/cottage.ifc", "--exchange", "Design"]).status, 2);
    assert_eq!(run(&["mvd", "examples/cottage.ifc", "--schema", "IFC4"]).status, 2);
}

#[test]
fn the_printed_rules_are_strict_and_find_the_same_error() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let rules = folder.path().join("doors.exp").display().to_string();
    let printed = run(&["mvd", VIEW, "--schema", "IFC4"]);
    assert!(printed.out.contains(r#"-- Concept "Wide" (doors.mvdxml:29) is mandatory."#), "{}", printed.out);
    fs::write(&rules, printed.out)?;
    assert_eq!(run(&["check", "--strict", "IFC4_DOORS", &rules]).status, 0);
    assert_eq!(run(&["check", "--strict", &rules]).status, 0);
    let alone = run(&["validate", "examples/cottage.ifc", "--rules", &rules, "--format", "json"]).json();
    let [finding] = &alone["files"][0]["findings"].as_array().expect("findings")[..] else { panic!("{alone}") };
    assert_eq!((&finding["name"], &finding["instance"]), (&json!("mvd_Door.meets_Wide"), &json!(27)));
    Ok(())
}

#[test]
fn a_rule_file_is_not_held_to_the_warnings_of_the_schema_that_it_extends() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let [schema, rules] = ["shed.exp", "rules.exp"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&schema, "SCHEMA shed; ENTITY door; WHERE odd : 'SHED.DOR' IN TYPEOF(SELF); END_ENTITY; END_SCHEMA;")?;
    let write_rule = |name: &str| {
        let clause = format!("SIZEOF(QUERY(x <* door | 'SHED.{name}' IN TYPEOF(x))) > 0");
        fs::write(
            &rules,
            format!("-- doorstep: extends shed\nRULE some FOR (door); WHERE one_door : {clause}; END_RULE;"),
        )
    };

    write_rule("DOOR")?;
    let alone = run(&["check", "--strict", &rules]);
    assert!(alone.status == 1 && alone.err.contains("--schema gives"), "{}", alone.err);
    let extending = run(&["check", "--strict", &rules, "--schema", &schema]);
    assert_eq!((extending.status, &extending.err[..]), (0, ""));
    assert_eq!(run(&["check", "--strict", &rules, &schema]).status, 1);

    write_rule("GATE")?;
    let faulty = run(&["check", "--strict", &rules, "--schema", &schema]);
    assert!(faulty.status == 1 && faulty.out.contains("0 errors, 1 warning"), "{}", faulty.out);
    Ok(())
}

#[test]
fn a_fragment_is_not_evaluated_without_the_view_that_has_its_template() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let fragment = folder.path().join("part.mvdxml").display().to_string();
    let concept = r#"<Concept name="Data"><Template ref="5d0e0000-0000-4000-8000-000000000002"/></Concept>"#;
    fs::write(&fragment, format!("<ConceptRoot name='P' applicableRootEntity='IfcDoor'>\n{concept}</ConceptRoot>"))?;
    let alone = |further: &[&str]| run(&[&["validate", "examples/cottage.ifc", "--mvd", &fragment], further].concat());

    let answer = alone(&["--format", "json"]);
    assert!(answer.status == 0 && answer.err.contains("part.mvdxml:2: the template"), "{}", answer.err);
    let file = &answer.json()["files"][0];
    assert_eq!(
        (&file["concepts"][0]["met"], &file["not_evaluated"][0]["code"]),
        (&json!([]), &json!("missing-template"))
    );
    assert_eq!(alone(&["--fail-on-unevaluated"]).status, 1);
    assert_eq!(alone(&["--fail-on-unevaluated", "--skip", "P.Data"]).status, 0);
    assert_eq!(run(&["mvd", &fragment, "--schema", "IFC4", "--strict"]).status, 1);
    assert_eq!(alone(&["--mvd", VIEW, "--format", "json"]).json()["files"][0]["concepts"][0]["met"], json!([27, 33]));
    Ok(())
}
