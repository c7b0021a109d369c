//! The same `Door` from each release.

use doorstep::{Reader, Value};
use doorstep_doors::{Door, SCHEMAS, doors};

fn read(text: &str) -> Vec<Door> {
    doors(&Reader::new(SCHEMAS).read(text.as_bytes()).expect("a model")).expect("a door schema")
}

fn cottage_with(records: &str) -> Vec<Door> {
    read(&include_str!("../../examples/cottage.ifc").replace("#40=", &format!("{records}\n#40=")))
}

fn name(element: &Option<doorstep_doors::Element>) -> Option<&str> {
    element.as_ref()?.name.as_deref()
}

#[test]
fn ifc4_and_ifc4x3_give_the_same_doors() {
    let doors = cottage_with("");
    let front = &doors[0];
    assert_eq!((front.width_m, front.height_m, front.panels[0].depth_m), (Some(0.9), Some(2.1), Some(0.045)));
    assert_eq!(
        [&front.door_type, &front.container, &front.opening, &front.wall].map(name),
        ["Oak single", "Ground floor", "Front opening", "South wall"].map(Some)
    );
    assert_eq!(front.handing().map(|it| [it.us, it.us_reverse, it.din]), Some(["LH", "RHR", "DIN-R"]));
    assert_eq!((doors[1].handing(), doors[1].panels.len(), &front.problems[..]), (None, 2, &[][..]));
    assert_eq!(read(&include_str!("../../examples/cottage.ifc").replace("'IFC4'", "'IFC4X3_ADD2'")), doors);
}

#[test]
fn a_style_and_a_conversion_based_unit() {
    let door = &read(include_str!("../../examples/shed-ifc2x3.ifc"))[0];
    assert_eq!((door.operation, door.width_m, door.height_m), (Some("SINGLE_SWING_RIGHT"), Some(0.8128), Some(2.032)));
    assert_eq!(
        (door.lining.as_ref().and_then(|lining| lining.depth_m), &door.materials[0].name[..]),
        (Some(0.1016), "Pine")
    );
}

#[test]
fn a_unit_that_is_defined_by_itself_or_is_no_length_leaves_lengths_out_and_says_so() {
    for (sound, wrong) in [("(25.4),#6", "(25.4),#9"), (".METRE.", ".GRAM.")] {
        let door = &read(&include_str!("../../examples/shed-ifc2x3.ifc").replace(sound, wrong))[0];
        assert!(door.width_m.is_none() && door.problems[0].contains("cannot be converted"), "{door:?}");
    }
}

#[test]
fn a_doors_own_properties_override_its_types() {
    let doors = cottage_with(
        "#50=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('EI 60'),$); #51=IFCPROPERTYSET('a',$,'Pset_DoorCommon',$,(#50));
        #52=IFCRELDEFINESBYPROPERTIES('b',$,$,$,(#27),IFCPROPERTYSETDEFINITIONSET((#51)));",
    );
    assert_eq!([&doors[0].common["FireRating"], &doors[0].common["IsExternal"]], [&Value::from("EI 60"), &true.into()]);
}

#[test]
fn a_part_is_contained_where_its_assembly_is_even_outside_the_schema() {
    let doors = cottage_with(
        "#50=IFCDOOR('a',$,$,$,$,$,$,$,$,$,$,.FOLDING_TO_LEFT.,$); #51=IFCSTAIR('b',$,$,$,$,$,$,$,$);
        #52=IFCRELAGGREGATES('c',$,$,$,#51,(#50)); #53=IFCRELCONTAINEDINSPATIALSTRUCTURE('d',$,$,$,(#51),#4);",
    );
    assert_eq!((name(&doors[2].container), doors[2].operation), (Some("Cottage"), Some("FOLDING_TO_LEFT")));
}

#[test]
fn materials_come_by_constituent() {
    let doors = cottage_with(
        "#50=IFCMATERIAL('Oak',$,$); #51=IFCMATERIALCONSTITUENT('Lining',$,#50,$,$); #52=IFCMATERIALCONSTITUENTSET($,$,(#51));
        #53=IFCRELASSOCIATESMATERIAL('a',$,$,$,(#25),#52);",
    );
    assert_eq!(
        (doors[0].materials[0].constituent.as_deref(), &doors[0].materials[0].name[..]),
        (Some("Lining"), "Oak")
    );
}
