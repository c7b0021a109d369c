//! `convert`, `xsd`, and ifcXML in the other commands.

use std::fs;
use std::path::Path;

use crate::{COTTAGE, run, run_on};

/// An opening whose shape lies outside the door schemas, and a window that does too.
const NESTED: &str = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2" xmlns:xsi="urn:xsi">
<IfcWindow id="i1" Name="Bay" GlobalId="0000000000000000000001">
  <?doorstep Description[811c9dc5]=*?>
  <IsDefinedBy><IfcRelDefinesByProperties id="i2" GlobalId="0000000000000000000002"/></IsDefinedBy>
  <Representation xsi:type="IfcProductDefinitionShape"><Representations><IfcShapeRepresentation><Items>
    <IfcExtrudedAreaSolid id="i3" Depth="2"><ExtrudedDirection id="i4" DirectionRatios="0 0 1"/></IfcExtrudedAreaSolid>
  </Items></IfcShapeRepresentation></Representations></Representation>
</IfcWindow>
</ifcXML>"#;

fn path_in(folder: &Path, name: &str) -> String {
    folder.join(name).display().to_string()
}

fn convert(from: &str, to: &str) {
    let run = run(&["convert", from, "--out", to]);
    assert_eq!((run.status, &run.err[..]), (0, ""), "{from} to {to}");
}

fn members(path: &str) -> Vec<String> {
    zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap().file_names().map(String::from).collect()
}

#[test]
fn a_model_goes_through_every_form_and_back() {
    let folder = tempfile::tempdir().unwrap();
    for model in ["examples/cottage.ifc", "examples/shed-ifc2x3.ifc"] {
        let names = ["a.ifc", "b.ifcXML", "c.ifcxml.zip", "d.ifczip", "e.xml.gz", "f.ifc"];
        let paths = names.map(|name| path_in(folder.path(), name));
        convert(model, &paths[0]);
        for pair in paths.windows(2) {
            convert(&pair[0], &pair[1]);
        }
        assert!(fs::read(&paths[1]).unwrap().starts_with(b"<?xml"));
        assert_eq!([members(&paths[2]), members(&paths[3])], [["c.ifcxml"], ["c.ifc"]]);
        assert_eq!(fs::read_to_string(&paths[5]).unwrap(), fs::read_to_string(&paths[0]).unwrap());
        let [xml, part21] = [&paths[2], model].map(|path| run(&["doors", path, "--format", "json"]).json());
        assert_eq!(xml, part21);
        assert!(xml[0].is_object());
    }
}

#[test]
fn migrate_writes_xml_if_the_name_asks_for_it() {
    let folder = tempfile::tempdir().unwrap();
    let out = path_in(folder.path(), "shed.ifcxml");
    assert_eq!(run(&["migrate", "examples/shed-ifc2x3.ifc", "--to", "IFC4", "--out", &out]).status, 0);
    assert!(fs::read_to_string(&out).unwrap().contains("<ifcXML "));
    assert_eq!(run(&["validate", &out, "--format", "json"]).json()["files"][0]["schema"], "IFC4_DOORS");
}

#[test]
fn a_door_schema_reads_through_what_lies_outside_it() {
    let shown = run_on(NESTED, &["show", "-", "#1", "#2", "#3", "#4", "--format", "step"]).out;
    let expected = [
        "#1=IFCWINDOW('0000000000000000000001',$,'Bay',*,$,$,#5,#2);",
        "#2=IFCRELDEFINESBYPROPERTIES('0000000000000000000002',$,$,$,(#1),$);",
        "#3=IFCEXTRUDEDAREASOLID($,$,#4,2.);",
        "#4=IFCDIRECTION((0.,0.,1.));",
    ];
    assert_eq!(shown.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_nested_inverse_outside_a_door_schema_has_its_entity() {
    let typed = NESTED.replace("</IfcWindow>", r#"<IsTypedBy id="i9" GlobalId="0000000000000000000009"/></IfcWindow>"#);
    let shown = run_on(&typed, &["show", "-", "#9", "--format", "step"]).out;
    assert_eq!(shown.trim_end(), "#9=IFCRELDEFINESBYTYPE('0000000000000000000009',$,$,$,(#1),$);");
}

#[test]
fn what_would_be_lost_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let with_slab = COTTAGE.replace("DATA;", "DATA;#999=IFCSLAB('a');");
    let cases = [
        (&with_slab[..], "a.ifcxml", "IFCSLAB"),
        (NESTED, "a.ifc", "IFCWINDOW"),
        (&COTTAGE[..COTTAGE.len() - 100], "a.ifcxml", "--allow-loss"),
        (COTTAGE, "a.txt", "which format"),
    ];
    for (model, name, word) in cases {
        let run = run_on(model, &["convert", "-", "--out", &path_in(folder.path(), name)]);
        assert!(run.status == 2 && run.err.contains(word), "{word}: {}", run.err);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}

#[test]
fn xsd_prints_the_schema_and_names_what_it_does_not_follow() {
    let run = run(&["xsd", "IFC4_DOORS", "--config", "xml/tests/binding/shop-config.xml"]);
    assert!(run.status == 0 && run.out.contains(r#"<xs:complexType name="IfcDoor">"#));
    assert!(run.err.contains("IFC4_DOORS is partial"));
    assert!(run.err.contains("shop-config.xml: line 6: item.shelves is not declared in IFC4_DOORS"), "{}", run.err);
}
