//! `doc`. scripts/check_site.py follows every link of the large sites, and opens the pages in a browser.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::{Run, run};

struct Site(TempDir);

impl Site {
    fn empty() -> Self {
        Self(tempfile::tempdir().expect("a folder"))
    }

    fn of(schema: &str) -> Self {
        let site = Self::empty();
        let run = site.write(schema, &[]);
        assert_eq!(run.status, 0, "{}", run.err);
        site
    }

    fn file(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        fs::write(&path, text).expect("a file");
        path.to_str().expect("a path").into()
    }

    fn folder(&self) -> PathBuf {
        self.0.path().join("site")
    }

    fn run(&self, schema: &str, further: &[&str]) -> Run {
        run(&[&["doc", schema, "--out", self.folder().to_str().expect("a path")], further].concat())
    }

    fn write(&self, schema: &str, further: &[&str]) -> Run {
        self.run(&self.file("shed.exp", schema), further)
    }

    fn pages(&self) -> Vec<String> {
        let names = fs::read_dir(self.folder()).expect("the site").flatten().map(|entry| entry.file_name());
        let mut pages: Vec<String> = names.filter_map(|it| Some(it.to_str()?.strip_suffix(".html")?.into())).collect();
        pages.sort();
        pages
    }

    fn page(&self, name: &str) -> String {
        fs::read_to_string(self.folder().join(format!("{name}.html"))).expect(name)
    }

    fn section(&self, page: &str, id: &str) -> String {
        let page = self.page(page);
        let (_, rest) = page.split_once(&format!("<section id=\"{id}\">")).expect(id);
        rest.split_once("</section>").expect("its end").0.into()
    }

    /// A section's words, with one space between them.
    fn words(&self, page: &str, id: &str) -> String {
        let section = self
            .section(page, id)
            .replace("</td>", " ")
            .replace("</th>", " ")
            .replace("<p", " <p")
            .replace("<br>", " ");
        let text: String = section.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
        let text = text.replace("&#39;", "'").replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

const SHED: &str = "SCHEMA shed;
CONSTANT widest : REAL := 3.0; END_CONSTANT;
TYPE label = STRING(4); END_TYPE;
TYPE side = ENUMERATION OF (
  left, -- Hinged at the left.
  right);
END_TYPE;
TYPE fitting = SELECT (door, label); END_TYPE;
TYPE note = SELECT (label); END_TYPE;
TYPE motto = label; END_TYPE;
ENTITY named ABSTRACT SUPERTYPE; name : label; remark : note;
UNIQUE
  -- No two share a name.
  once : name;
END_ENTITY;
ENTITY sized; width : OPTIONAL NUMBER; corners : LIST [2:?] OF ARRAY [1:2] OF REAL; height : REAL; END_ENTITY;
-- Lets people in.
ENTITY door SUBTYPE OF (named, sized);
  SELF\\sized.width RENAMED span : INTEGER;
  SELF\\named.remark : motto;
  hinges : side;
DERIVE SELF\\sized.height : REAL := 2 * span;
INVERSE walls : SET [0:1] OF wall FOR doors;
WHERE narrow : (fits(span)) AND (hinges <> side.right) AND ('SHED.NAMED' IN TYPEOF(SELF));
END_ENTITY;
ENTITY wall; doors : SET OF door; fittings : BAG OF fitting; plate : named; END_ENTITY;
SUBTYPE_CONSTRAINT never_alone FOR sized; ABSTRACT SUPERTYPE; END_SUBTYPE_CONSTRAINT;
FUNCTION fits(door : NUMBER) : BOOLEAN; RETURN (door < widest); END_FUNCTION;
RULE few FOR (sized); WHERE ten : SIZEOF(sized) < 10; END_RULE;
END_SCHEMA;";

#[test]
fn every_declaration_has_a_page_that_the_index_links_to() {
    let site = Site::of(SHED);
    let pages = "door few fits fitting index label motto named never_alone note side sized wall widest";
    assert_eq!(site.pages().join(" "), pages);
    for page in pages.split(' ') {
        assert_has(&site.page("index"), &[&format!("href=\"{page}.html\"")]);
    }
    assert_has(&site.words("index", "inheritance-tree"), &["named 1door sized 1door also under named"]);
    assert_has(&site.words("index", "express-g"), &["doors S[0:?]"]);
    assert_has(&site.section("door", "express-g"), &["href=\"wall.html\""]);
}

#[test]
fn attributes_are_numbered_as_in_a_record_and_shown_as_redeclared() {
    let site = Site::of(SHED);
    assert_has(
        &site.words("door", "all-attributes"),
        &[
            "named 1 name label [1:1] 2 remark motto [1:1]",
            "sized 3 span INTEGER [1:1] door redeclares sized.width.",
            "4 corners REAL L[2:?] A[1:2] 5 height derived REAL",
            "door 6 hinges side [1:1] walls inverse wall @doors S[0:1]",
        ],
    );
    assert_has(&site.words("sized", "attributes"), &["1 width NUMBER [0:1]"]);
    assert_has(&site.words("door", "rules"), &["named.once UNIQUE No two share a name.", "few.ten"]);
}

#[test]
fn names_link_to_what_they_mean_where_they_stand() {
    let site = Site::of(SHED);
    assert_has(
        &site.section("door", "express"),
        &[
            r#""sized.html#attribute-width">width<"#,
            r#""wall.html#attribute-doors">doors<"#,
            r#""fits.html">fits<"#,
            r#""side.html">side</a>.<a href="side.html#item-right">right<"#,
            r#""named.html">&#39;SHED.NAMED&#39;<"#,
        ],
    );
    assert_has(&site.words("door", "rules"), &["(fits(span)) AND"]);
    let function = site.section("fits", "express");
    assert!(function.contains("widest.html") && !function.contains("door.html"), "{function}");
}

#[test]
fn a_long_schema_name_is_shortened_in_rules_and_kept_in_the_listing() {
    let site =
        Site::of(&SHED.replace("shed", "shed_with_a_very_long_name").replace("SHED", "SHED_WITH_A_VERY_LONG_NAME"));
    assert_has(&site.words("door", "rules"), &["'….NAMED' IN"]);
    assert_has(&site.words("door", "express"), &["'SHED_WITH_A_VERY_LONG_NAME.NAMED' IN"]);
}

#[test]
fn a_page_says_what_refers_to_it() {
    let site = Site::of(SHED);
    assert_has(&site.words("door", "referred-to-by"), &["wall.doors", "named wall.plate", "fitting wall.fittings"]);
    assert_has(&site.words("fits", "referred-to-by"), &["door"]);
    assert_has(&site.words("widest", "referred-to-by"), &["fits"]);
}

#[test]
fn the_sample_record_is_read_without_a_fault_of_form() {
    let site = Site::of(SHED);
    let words = site.words("door", "part-21");
    let record = &words[words.find("#1=").expect("a record")..words.find(");").expect("its end") + 2];
    assert_has(
        record,
        &["'name', /* 1 name: label */ LABEL('rema'),", "((1.,2.),(3.,4.)),", "*, /* 5 height", ".LEFT."],
    );
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('SHED'));";
    let model =
        site.file("door.stp", &format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;{record}ENDSEC;END-ISO-10303-21;"));
    let run = run(&["validate", &model, "--schema", &site.file("shed.exp", SHED)]);
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    assert_has(&site.words("named", "part-21"), &["its subtype door"]);
}

#[test]
fn samples_of_endless_types_end() {
    let site =
        Site::of("TYPE t = LIST [9:?] OF t; END_TYPE; ENTITY e; a : t; b : ARRAY [1:9000000000] OF REAL; END_ENTITY;");
    assert!(site.section("e", "part-21").len() < 2000);
}

#[test]
fn rust_names_are_those_that_are_generated() {
    let site = Site::empty();
    assert_eq!(site.run("IFC4_DOORS", &[]).status, 0);
    assert_has(
        &site.words("IfcDoor", "rust"),
        &[
            "use ifc4_doors::*;",
            "new::IfcDoor { global_id,",
            "overall_width() -> Result<Option<IfcPositiveLengthMeasure>> IfcDoor::OVERALL_WIDTH",
            "rules::IFC_DOOR_CORRECT_STYLE_ASSIGNED",
        ],
    );
    assert_has(&site.words("IfcDoorTypeOperationEnum", "rust"), &["SingleSwingLeft,"]);
}

#[test]
fn remarks_of_every_form_are_shown() {
    let site = Site::of(
        "(* By us *) SCHEMA shed; (*\"shed\" A small house. *)
        TYPE side = ENUMERATION OF (left, right); END_TYPE; --\"shed.side.right\" Hinged at the right.
        ENTITY door; -- Beside it.
          width : REAL; --\"width\" In metres.
        END_ENTITY;
        (* Above it.
           - one
           - two *)
        FUNCTION f(x : REAL) : REAL; RETURN (x); END_FUNCTION; (*\"f.x\" Any number. *)
        END_SCHEMA;",
    );
    assert_has(&site.page("index"), &[">By us</p>", "<p>A small house.</p>"]);
    assert_has(&site.words("side", "items"), &["left right Hinged at the right."]);
    assert_has(&Site::of(SHED).words("side", "items"), &["left Hinged at the left. right"]);
    assert_has(&site.page("door"), &["<p>Beside it.</p>", "<p>In metres.</p>"]);
    assert_has(&site.page("f"), &["<p>Above it.<br>- one<br>- two</p>", "<p>Any number.</p>"]);
}

#[test]
fn remarks_and_strings_stay_text() {
    let schema = "(* EVIL *) SCHEMA shed 'EVIL';
        -- EVIL
        ENTITY door;
          w : LIST [0:LENGTH('EVIL')] OF STRING(LENGTH('EVIL')); -- EVIL
        DERIVE d : STRING := 'EVIL';
        WHERE r : 'EVIL' IN TYPEOF(SELF); (* EVIL *)
        END_ENTITY; END_SCHEMA;";
    let site = Site::empty();
    let older = site.file("older.exp", &schema.replace("EVIL", "<img 1>"));
    assert_eq!(site.write(&schema.replace("EVIL", "\"><img src=x>\u{202e}"), &["--since", &older]).status, 0);
    for page in [site.page("index"), site.page("door")] {
        assert!(page.contains("&lt;img") && !page.contains("<img") && !page.contains('\u{202e}'), "{page}");
    }
}

#[test]
fn no_name_takes_another_page() {
    let long = "x".repeat(300);
    let site = Site::of(&format!(
        "SCHEMA parts; ENTITY DOOR; END_ENTITY; ENTITY frame; d : door; END_ENTITY; END_SCHEMA;
        SCHEMA shed; USE FROM parts (frame AS casing);
        ENTITY Index; c : casing; END_ENTITY; ENTITY con; END_ENTITY; ENTITY {long}; END_ENTITY; ENTITY {long}y; END_ENTITY;
        FUNCTION Door : REAL; RETURN (1.0); END_FUNCTION; END_SCHEMA;"
    ));
    let cut = &long[..180];
    assert_eq!(site.pages().join(" "), format!("DOOR Door-2 Index-2 casing con-2 index {cut} {cut}-2"));
    assert_has(&site.section("Index-2", "express"), &[r#""casing.html">casing<"#]);
    assert_has(&site.page("casing"), &["from parts · declared as frame", r#""DOOR.html">door<"#]);
}

#[test]
fn only_its_own_files_are_replaced_or_removed() {
    let site = Site::of("ENTITY door; END_ENTITY; ENTITY roof; END_ENTITY;");
    site.file("site/mine.html", &site.page("roof"));
    site.file("site/wall.html", "my wall");

    let refused = site.write("ENTITY wall; END_ENTITY;", &[]);
    assert!(refused.status == 2 && refused.err.contains("wall.html"), "{}", refused.err);
    assert_eq!(site.pages(), ["door", "index", "mine", "roof", "wall"]);

    assert_eq!(site.write("ENTITY Door; END_ENTITY;", &[]).status, 0);
    assert_eq!(site.pages(), ["Door", "index", "mine", "wall"]);
    assert_eq!(site.page("wall"), "my wall");
    assert_has(&site.write("ENTITY Door; END_ENTITY;", &[]).out, &["is up to date"]);
}

#[test]
fn each_older_release_has_its_change_log() {
    let site = Site::empty();
    let first = site.file("one.exp", "SCHEMA shed; ENTITY hatch; h : BINARY; END_ENTITY; END_SCHEMA;");
    let second = site.file(
        "two.exp",
        &SHED.replace("hinges : side", "hinges : OPTIONAL side").replace("name : label;", "name : STRING;"),
    );
    assert_eq!(site.write(SHED, &["--since", &first, "--since", &second]).status, 0);
    assert_has(
        &site.words("door", "change-log"),
        &[
            "Since shed (one.exp) added",
            "Since shed (two.exp)",
            "hinges: now required breaks files",
            "named.name: type changed",
        ],
    );
    assert_has(&site.words("fits", "change-log"), &["(two.exp) No change."]);
    assert_has(&site.words("index", "changes"), &["1 declaration removed hatch"]);
}

#[test]
fn defective_rules_are_marked() {
    let site = Site::empty();
    let list = |fingerprint: &str| {
        let rules = format!("rules = [{{ name = \"door.wide\", fingerprint = \"{fingerprint}\" }}]");
        site.file("defects.toml", &format!("[[defect]]\nsummary = \"Too <strict>.\"\nevidence = \"Cats.\"\n{rules}"))
    };
    let schema = "ENTITY door; w : REAL; WHERE wide : w > 1; odd : h > 0; END_ENTITY; ENTITY flap SUBTYPE OF (door); END_ENTITY;";
    site.write(schema, &["--defects", &list(&format!("{:08x}", crc32fast::hash(b"w > 1 ")))]);
    assert_has(
        &site.words("door", "rules"),
        &["Known defect. Too <strict>. Cats.", "undeclared-name: h is not declared"],
    );
    assert_has(&site.words("flap", "rules"), &["door.wide known defect door.odd undeclared-name"]);
    assert_has(&site.words("index", "known-defects"), &["door.wide Too <strict>."]);

    site.write(schema, &["--defects", &list("00000000")]);
    assert!(!site.page("door").contains("Known defect"));
}

#[test]
fn nothing_is_written_without_one_sound_schema() {
    let site = Site::empty();
    assert_eq!(site.write("ENTITY door; w : nothing; END_ENTITY;", &[]).status, 1);
    assert_eq!(site.write(SHED, &["--since", "IFC9"]).status, 2);
    let two = "SCHEMA a; ENTITY x; END_ENTITY; END_SCHEMA; SCHEMA b; ENTITY y; END_ENTITY; END_SCHEMA;";
    assert_has(&site.write(two, &[]).err, &["choose one with --root: a, b"]);
    assert!(!site.folder().exists());
    assert_eq!(site.write(two, &["--root", "b", "--since", "FP_MODEL_DOOR"]).status, 0);
    assert_eq!(site.pages(), ["index", "y"]);
}

#[test]
fn the_rust_section_has_inherited_getters() {
    let site = Site::of("SCHEMA s; ENTITY a; x : REAL; END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY; END_SCHEMA;");
    assert!(site.words("b", "rust").contains("x() -> Result<f64> B::X"), "{}", site.words("b", "rust"));
}

#[test]
fn a_page_links_to_what_is_too_much_to_repeat() {
    let each = |text: fn(usize) -> String, joint| (0..310).map(text).collect::<Vec<_>>().join(joint);
    let site = Site::of(&format!(
        "SCHEMA s; ENTITY top; {} : REAL; END_ENTITY; ENTITY heir SUBTYPE OF (top); own : REAL; END_ENTITY;
         TYPE wide = SELECT ({}); END_TYPE; TYPE outer = SELECT (wide, top); END_TYPE; {} END_SCHEMA;",
        each(|at| format!("a{at}"), ","),
        each(|at| format!("t{at}"), ","),
        each(|at| format!("TYPE t{at} = REAL; END_TYPE;"), ""),
    ));
    assert!(site.page("top").contains("a309") && !site.page("heir").contains("a309"));
    assert!(site.words("heir", "part-21").contains("/* 1 to 310: inherited */ 1. /* 311 own: REAL */"));
    assert!(site.page("wide").contains("T309(T309)") && !site.page("outer").contains("309"));
}
