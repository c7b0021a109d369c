//! A model comes back from XML the same.

use doorstep_runtime::AnyModel;
use doorstep_xml::Writer;

use crate::{CONFIGURATION, STOCK, configuration, reader};

fn part21(model: &AnyModel) -> String {
    let mut text = Vec::new();
    model.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Gives the XML and the warnings.
fn round_trip(text: &str, writer: &Writer) -> (String, Vec<String>) {
    let model = reader().read(text.as_bytes()).unwrap();
    let mut xml = Vec::new();
    let warnings = writer.write(&model, &mut xml).unwrap();
    let again = reader().read(&xml[..]).unwrap();
    let xml = String::from_utf8(xml).unwrap();
    assert_eq!(part21(&again), part21(&model), "{xml}");
    let codes =
        |model: &AnyModel| model.validate().findings.iter().map(|it| (it.code, it.instance)).collect::<Vec<_>>();
    assert_eq!(codes(&again), codes(&model), "{xml}");
    (xml, warnings)
}

/// The default, nested inverses, and the dialect of IFC2X3.
fn writers() -> [Writer; 3] {
    let elements = "<configuration><option concrete-attribute='attribute-tag' entity-attribute='double-tag'
        naming-convention='initial-upper'/><schema embed-schema-items='false'/></configuration>";
    [
        Writer::new(),
        Writer::new().configuration(configuration(CONFIGURATION)),
        Writer::new().configuration(configuration(elements)),
    ]
}

#[test]
fn a_valid_model_needs_nothing_but_xml() {
    let [plain, _, elements] = writers();
    for writer in [plain, elements] {
        let (xml, warnings) = round_trip(STOCK, &writer);
        assert!(warnings.is_empty() && !xml.contains("<?doorstep"), "{xml}");
    }
}

#[test]
fn an_attribute_that_is_left_out_stands_in_the_inverses() {
    let (xml, _) = round_trip(STOCK, &writers()[1]);
    let text: String = xml.lines().map(str::trim).collect();
    assert!(
        text.contains(r#"<shelves><shelving ref="i6" xsi:nil="true"/></shelves><offers ref="i7" xsi:nil="true"/>"#)
    );
    assert!(text.contains(r#"<door ref="i2"><offers ref="i8" xsi:nil="true"/></door>"#), "{xml}");
    assert!(text.contains(r#"<shelving id="i6"/>"#));
}

#[test]
fn errors_and_odd_values_come_back() {
    let records = [
        r"MAKER(' \X\09\X\0A\X\0D ',('a b','','c'))",
        r"MAKER('\X\00?>\X2\FFFF\X0\',())",
        "MAKER(5,'a')",
        "MAKER('a')",
        "WINDOW(#1,.A.)",
        "!OWN(())",
        "(DOOR($,$)MAKER('a',$))",
        "DOOR(*,#99,'wide',.WAXED.,.MAYBE.)",
        "DOOR($,#2,-0.,.T.,1)",
        "SAMPLE('a',$,1.E300)",
        "SAMPLE('a',#1,SPAN(1.))",
        "HANDLE('a',$,$,-9223372036854775808,3.)",
        "SHELVING(())",
        "SHELVING((#2,#2))",
        "SHELVING((#2,#1,#99))",
        "OFFER(#5,#99,2.)",
        "OFFER($,7,12)",
        r"MAKER('a',('\X\A0','\X\01 b'))",
        "SHELVING(#2)",
        "SHELVING(((#2),BUNDLE((#3))))",
        "OFFER((#2),$,$)",
        "OFFER(SPAN(#2),$,TREE((FINISH(.OILED.),1,SPAN(2.),FINISH(.T.))))",
        "SAMPLE(#2,*,*)",
        r"(DOOR($,$)ITEM('\X\01',*,$)SAMPLE())",
        r"MAKER('  ',('\X\0A'))",
        "OFFER(#1,#1,WEIGHT(2.))",
        "OFFER(#2,$,CHOICE(SHORT_SPAN(2.)))",
        r#"DRAWING(((1.),(2.,3.,4.)),((1),(),(2,3)),((),(#2)),"0",(),(CODE("31"),LABEL(''),TREE(()),$),($,1.))"#,
        "DRAWING((1.,2.),((1),(2,3)),(((#2))),'00',(1.5,'a'),(),())",
    ];
    for record in records {
        for writer in writers() {
            round_trip(&STOCK.replace("#10=HEADER();", &format!("#10={record};")), &writer);
        }
    }
}

#[test]
fn a_number_that_cannot_be_read_stays_an_error() {
    let mut model = reader().read(STOCK.replace("0.9", "-1.#IND").as_bytes()).unwrap();
    model.accept_losses().unwrap();
    for writer in writers() {
        let mut xml = Vec::new();
        writer.write(&model, &mut xml).unwrap();
        let again = reader().read(&xml[..]).unwrap();
        assert_eq!(crate::records(&again), crate::records(&model));
        assert_eq!(again.read_findings().iter().map(|it| it.code).collect::<Vec<_>>(), ["unreadable-value"]);
    }
}

#[test]
fn what_other_programs_will_not_see_is_named() {
    let (xml, warnings) = round_trip(&STOCK.replace("'front'", r"'a\X\01'"), &Writer::new());
    assert!(xml.contains("Id=\"a\u{fffd}\""), "{xml}");
    assert!(matches!(&warnings[..], [warning] if warning.contains("#2 door.Id")), "{warnings:?}");
}

/// Writes the stock with one change, edits the XML, and reads that.
fn edited(writer: &Writer, change: (&str, &str), edit: (&str, &str)) -> AnyModel {
    let (xml, _) = round_trip(&STOCK.replace(change.0, change.1), writer);
    assert!(xml.contains(edit.0) && xml.contains("<?doorstep"), "{xml}");
    reader().read(xml.replacen(edit.0, edit.1, 1).as_bytes()).unwrap()
}

#[test]
fn an_edit_counts_over_the_processing_instruction() {
    let spaced = ("('Oak','Ash')", "('Old Oak','Ash')");
    let shelved = r#"<shelving ref="i6" xsi:nil="true"/>"#;
    let cases = [
        (spaced, ("Oak Ash", "Oak Elm"), r"('Old\X2\00A0\X0\Oak','Elm'));"),
        (spaced, ("Old\u{A0}Oak ", ""), ",('Ash'));"),
        (spaced, ("aliases=\"Old\u{A0}Oak Ash\"", ""), "\"Ltd\"',$);"),
        (("'front'", r"'a\X\01'"), ("a\u{FFFD}", "back"), "#2=DOOR('back',"),
        (("0.9", "'wide'"), ("Id=\"front\"", "Id=\"front\" width=\"2\""), "#1,2.,.OILED."),
        (("SHELVING((#2,#4))", "SHELVING((#2,#4,#1))"), (shelved, ""), "#6=SHELVING((#4));"),
    ];
    for (change, edit, expected) in cases {
        let model = edited(&writers()[1], change, edit);
        assert!(part21(&model).contains(expected), "{}", part21(&model));
        assert_eq!(model.read_findings().iter().map(|it| it.code).collect::<Vec<_>>(), ["edited-value"]);
    }
}

#[test]
fn an_edit_of_the_header_changes_only_its_field() {
    for writer in writers() {
        let model = edited(&writer, ("('a')", "('a','z')"), (">shop.stp<", ">new.stp<"));
        assert!(part21(&model).contains("FILE_NAME('new.stp','2024-02-29T12:00:00',('a','z'),"));
    }
}

#[test]
fn any_header_comes_back() {
    let changes = [
        ("('a')", "('a','z')"),
        ("2024-02-29T12:00:00", "2023-02-29T12:00:00"),
        ("'shop.stp'", "'50% #1'"),
        ("('SHOP'));", "('SHOP { 1 0 }'));SECTION_LANGUAGE('en');SECTION_LANGUAGE('de');"),
        ("FILE_DESCRIPTION(('stock'),'2;1');", ""),
    ];
    for (old, new) in changes {
        for writer in writers() {
            let (xml, _) = round_trip(&STOCK.replace(old, new), &writer);
            assert!(!xml.contains("<time_stamp>2023"), "{xml}");
        }
    }
}

#[test]
fn a_section_that_xml_lacks_is_refused_by_name() {
    let model = reader().read(STOCK.replace("DATA;", "ANCHOR;<a>=#1;ENDSEC;DATA;").as_bytes()).unwrap();
    assert!(Writer::new().write(&model, Vec::new()).unwrap_err().to_string().contains("an ANCHOR section"));
}

#[test]
fn saving_follows_the_name() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("stock.XML");
    reader().read(STOCK.as_bytes()).unwrap().save(&path).unwrap();
    assert!(std::fs::read(&path).unwrap().starts_with(b"<?xml"));
    assert_eq!(part21(&reader().open(&path).unwrap()), STOCK);
}
