//! `doorstep diff`: the door example, exit statuses, and schema text in each format.

use std::process::{Command, Output};

use serde_json::{Value, json};

const DOORS: [&str; 4] = ["IFC2X3_DOORS", "IFC4_DOORS", "--entity", "IfcDoorStyle=IfcDoorType"];

fn diff(arguments: &[&str]) -> Output {
    let home = concat!(env!("CARGO_TARGET_TMPDIR"), "/empty-home");
    Command::new(env!("CARGO_BIN_EXE_doorstep"))
        .env("DOORSTEP_HOME", home)
        .arg("diff")
        .args(arguments)
        .output()
        .unwrap()
}

fn diff_texts(old: &str, new: &str, options: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = [("old.exp", old), ("new.exp", new)].map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    });
    diff(&[&[&old[..], &new], options].concat())
}

fn entity(body: &str) -> String {
    format!("SCHEMA s; ENTITY a; {body} END_ENTITY; END_SCHEMA;")
}

#[track_caller]
fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_door_style_beside_a_door_type() {
    let report: Value = serde_json::from_str(&stdout(diff(&[&DOORS[..], &["--format", "json"]].concat()))).unwrap();
    let changes = report["changes"].as_array().unwrap();
    let with_code = |code: &'static str| changes.iter().filter(move |change| change["code"] == code);
    let members = |code| with_code(code).map(|change| change["member"].as_str().unwrap()).collect::<Vec<_>>();
    let moved = with_code("attribute-position-changed").next().unwrap();
    assert_eq!(
        json!([moved["member"], moved["change"], moved["old"], moved["new"]]),
        json!(["OperationType", "moved", "9", "11"])
    );
    assert_eq!(members("attribute-removed"), ["ConstructionType", "Sizeable"]);
    assert_eq!(members("attribute-added"), ["PredefinedType", "UserDefinedOperationType", "ElementType"]);
    assert_eq!(members("attribute-now-optional"), ["ParameterTakesPrecedence", "OwnerHistory"]);
    assert_eq!(members("item-added"), ["SWING_FIXED_LEFT", "SWING_FIXED_RIGHT"]);
    assert_eq!(with_code("item-removed").count(), 0);
    assert_eq!(report["entity"]["slots"].as_array().unwrap().len(), 15);
    for format in ["text", "markdown", "html"] {
        let page = stdout(diff(&[&DOORS[..], &["--format", format]].concat()));
        assert!(page.contains("keeps its 18 items") && page.contains("IfcBuildingElementType"), "{page}");
    }
}

#[test]
fn no_built_in_schema_differs_from_itself() {
    for schema in doorstep::SCHEMAS {
        assert!(stdout(diff(&[schema.name(), schema.name(), "--fail-on", "any"])).contains("No changes."));
    }
}

#[test]
fn fail_on_follows_the_verdicts() {
    let statuses = |new: &str| {
        let status = |options: &[&str]| diff_texts(&entity("x : REAL;"), &entity(new), options).status.code().unwrap();
        [status(&[]), status(&["--fail-on", "files"]), status(&["--fail-on", "code"]), status(&["--fail-on", "any"])]
    };
    assert_eq!(statuses("X : real;"), [0, 0, 0, 0]);
    assert_eq!(statuses("x : REAL; DERIVE y : REAL := x;"), [0, 0, 0, 1]);
    assert_eq!(statuses("x : OPTIONAL REAL;"), [0, 0, 1, 1]);
    assert_eq!(statuses("x : REAL; WHERE ok : x > 0;"), [0, 1, 0, 1]);
}

/// Twenty entities come, five attributes become optional, four get one new type, and a rule comes.
fn release(options: &[&str]) -> Output {
    let each = |number: usize, text: &str| (0..number).map(|at| text.replace('#', &at.to_string())).collect::<String>();
    let version = |added: &str, optional: &str, ty: &str, rule: &str| {
        let loose = each(5, &format!("ENTITY loose#; x : {optional} REAL; END_ENTITY;"));
        let retyped = each(4, &format!("n# : {ty};"));
        format!("SCHEMA s; {added} {loose} ENTITY a; {retyped} {rule} END_ENTITY; END_SCHEMA;")
    };
    let new = version(&each(20, "ENTITY newcomer_#_; END_ENTITY;"), "OPTIONAL", "INTEGER", "WHERE ok : n0 > 0;");
    diff_texts(&version("", "", "REAL", ""), &new, options)
}

#[test]
fn what_breaks_files_comes_first() {
    for format in ["text", "markdown", "html"] {
        let page = stdout(release(&["--format", format]));
        let marks = [
            "Convert values",
            "Adapt to new",
            "attribute-type-changed",
            "rule-added",
            "attribute-now-optional",
            "entity-added",
        ];
        assert!(marks.map(|mark| page.find(mark).expect(mark)).is_sorted(), "{page}");
        assert!(page.contains("4 × REAL → INTEGER"), "{page}");
    }
}

#[test]
fn every_fold_opens() {
    let newcomers = |options: &[&str]| {
        let page = stdout(release(options));
        (0..20).filter(|at| page.contains(&format!("newcomer_{at}_"))).count()
    };
    assert!(newcomers(&[]) < 10 && newcomers(&["--open", "rule-added"]) < 10);
    for option in ["--all", "--open=entity-added", "--format=markdown", "--format=html", "--format=json"] {
        assert_eq!(newcomers(&[option]), 20, "{option}");
    }
    assert!(stdout(release(&["--format=markdown"])).contains("<details><summary>20 changes"));
    assert!(!stdout(release(&["--format=markdown", "--all"])).contains("<details>"));
}

#[test]
fn only_and_ignore_act_on_the_list_the_counts_and_the_status() {
    let counts = |options: &[&str]| {
        let report: Value = serde_json::from_str(&stdout(release(&[options, &["--format=json"]].concat()))).unwrap();
        json!([report["changes"].as_array().unwrap().len(), report["left_out"]])
    };
    assert_eq!(counts(&[]), json!([30, 0]));
    assert_eq!(counts(&["--only", "files"]), json!([5, 25]));
    assert_eq!(counts(&["--only", "code"]), json!([9, 21]));
    assert_eq!(counts(&["--ignore", "entity-added,rule-added", "--ignore", "attribute-now-optional"]), json!([4, 26]));
    for format in ["--format=text", "--format=markdown", "--format=html"] {
        let page = stdout(release(&["--only", "files", format]));
        assert!(page.contains("5 changes: 1 added, 4 modified.") && page.contains("25 changes"), "{page}");
        assert!(!page.contains("newcomer") && !page.contains("loose"), "{page}");
    }
    let status = |ignored| release(&["--fail-on", "files", "--ignore", ignored]).status.code();
    assert_eq!([status("rule-added"), status("rule-added,attribute-type-changed")], [Some(1), Some(0)]);
}

#[test]
fn a_new_schema_name_is_a_new_module_in_every_format() {
    for format in ["text", "markdown", "html", "json"] {
        let page =
            |new: &str| stdout(diff_texts(&entity(""), &entity("").replace("SCHEMA s;", new), &["--format", format]));
        let says_so =
            |page: String| page.contains("Rust module") || page.replace([' ', '\n'], "").contains(r#""module":{"#);
        assert!(says_so(page("SCHEMA yard;")) && !says_so(page("SCHEMA S;")), "{format}");
    }
}

#[test]
fn a_long_note_is_cut_only_where_it_can_be_opened() {
    let attributes: String = (10..50).map(|at| format!("slot_{at} : REAL;")).collect();
    let kept = format!("SCHEMA s; ENTITY base; {attributes} END_ENTITY;");
    let added: String = (0..11).map(|at| format!("ENTITY added_{at}; END_ENTITY;")).collect();
    let old = format!("{kept} ENTITY a; END_ENTITY; END_SCHEMA;");
    let new = format!("{kept} {added} ENTITY a SUBTYPE OF (base); END_ENTITY; END_SCHEMA;");
    let is_whole = |option| stdout(diff_texts(&old, &new, &[option])).contains("base.slot_49");
    assert!(!is_whole("--format=text"));
    assert!(is_whole("--all") && is_whole("--format=json") && is_whole("--format=html"));
}

#[test]
fn what_cannot_be_compared_is_explained() {
    let (one, two) = (entity(""), entity("") + "SCHEMA t; END_SCHEMA;");
    let failures = [
        (diff(&["IFC4_DOORS", "NOWHERE"]), 2, "NOWHERE"),
        (diff(&["IFC4_DOORS", "IFC4_DOORS", "--entity", "IfcDor"]), 2, "did you mean IfcDoor?"),
        (diff_texts(&one, &one, &["--ignore", "entity-adde"]), 2, "invalid value 'entity-adde'"),
        (diff_texts(&one, &two, &[]), 2, "--root"),
        (diff_texts(&one, &entity("x : nothing;"), &[]), 1, "nothing"),
    ];
    for (output, status, message) in failures {
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(status), &[][..]), "{message}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{message}");
    }
    assert!(stdout(diff_texts(&one, &two, &["--root", "s"])).contains("No changes."));
}

#[test]
fn schema_text_stays_text() {
    let text = "'</code><script>alert(1)</script> ``` | [a](b)'";
    let [old, new] = ["<>", "="]
        .map(|operator| entity(&format!("x : STRING; WHERE ok : x {operator} {text} + \"0000001B0000000A\";")));
    let page = |format| stdout(diff_texts(&old, &new, &["--format", format, "--entity", "a"]));
    for format in ["text", "markdown", "json", "html"] {
        assert!(!page(format).contains('\u{1b}'), "{format}");
    }
    assert!(page("html").contains("&lt;script&gt;alert") && !page("html").contains("<script>alert"));
    assert!(page("markdown").contains("  ````diff\n"));
    assert!(page("text").contains(r"\u{1b}"));
    let report: Value = serde_json::from_str(&page("json")).unwrap();
    assert!(report["changes"][0]["new"].as_str().unwrap().ends_with("[a](b)\u{1b}\n'"));
}
