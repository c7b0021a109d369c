//! The forms in which exporters write one and the same model.

use doorstep_runtime::{Reader, Value};

use crate::{document, findings, read, reader, records, schema};

fn check(instances: &str, expected: &[&str]) {
    let model = read(instances);
    assert_eq!(records(&model), expected, "{instances}");
    assert_eq!(findings(&model), [], "{instances}");
}

#[test]
fn an_instance_may_be_nested_or_referred_to_before_or_after() {
    let forms = [
        "<door id='i1' Id='a'><maker id='i2' name='m'/></door>",
        "<door id='i1' Id='a'><maker id='i2' xsi:type='maker'><name>m</name></maker></door>",
        "<door id='i1'><id>a</id><maker><maker id='i2'><name>m</name></maker></maker><width xsi:nil='true'/></door>",
        "<door id='i1' Id='a'><maker><name>m</name></maker></door>",
        "<door id='i1' Id='a'><maker ref='i2' xsi:nil='true'/></door><maker id='i2' name='m'/>",
        "<door id='i1' Id='a'><maker><maker href='#m'/></maker></door><maker id='m' name='m' aliases=''/>",
        "<s:item xmlns:s='urn:x' xmlns:i='urn:y' i:type='s:door' id='i1' Id='a'><s:MAKER name='m'/></s:item>",
    ];
    for form in forms {
        check(form, &["#1=DOOR('a',#2,$,$,$);", "#2=MAKER('m',$);"]);
    }
}

#[test]
fn a_nested_inverse_fills_the_attribute_that_it_stands_for() {
    check(
        "<item id='i1' Id='a'><shelves><shelving id='i2'/></shelves><offers id='i3'/><offers ref='i5'/></item>
         <item id='i4' Id='b'><shelves><shelving ref='i2'/></shelves></item>
         <offer id='i5'/><offer id='i6'/>
         <item ref='i4'><offers ref='i6'/></item>",
        &[
            "#1=ITEM('a',$,$);",
            "#2=SHELVING((#1,#4));",
            "#3=OFFER(#1,$,$);",
            "#4=ITEM('b',$,$);",
            "#5=OFFER(#1,$,$);",
            "#6=OFFER(#4,$,$);",
        ],
    );
}

#[test]
fn lists_of_lists_are_parted_by_bounds_sizes_positions_or_rows() {
    check("<drawing points='0 1 2 3'/>", &["#1=DRAWING(((0.,1.),(2.,3.)),$,$,$,$,$,$);"]);
    let forms = [
        "<loops arraySize='2 1'><long-wrapper>7</long-wrapper><long-wrapper>8</long-wrapper></loops>",
        "<loops><long-wrapper pos='1 0'>8</long-wrapper><long-wrapper pos='0 0'>7</long-wrapper></loops>",
        "<loops><Seq-long-wrapper>7</Seq-long-wrapper><Seq-long-wrapper> 8 </Seq-long-wrapper></loops>",
    ];
    for form in forms {
        check(&format!("<drawing>{form}</drawing>"), &["#1=DRAWING($,((7),(8)),$,$,$,$,$);"]);
    }
}

#[test]
fn a_value_in_a_select_keeps_its_type() {
    check(
        "<drawing><notes><span pos='1'>2</span><LABEL-wrapper pos='0'> a&amp;<![CDATA[<]]>&#10;</LABEL-wrapper></notes></drawing>",
        &[r"#1=DRAWING($,$,$,$,$,(LABEL(' a&<\X2\000A\X0\'),SPAN(2.)),$);"],
    );
}

#[test]
fn indenting_an_empty_string_leaves_it_empty() {
    check("<maker><name>\n\t</name></maker><maker><name> </name></maker>", &["#1=MAKER('',$);", "#2=MAKER(' ',$);"]);
}

#[test]
fn the_encoding_and_the_line_ends_change_nothing() {
    let text = document("<maker name='T\u{fc}r'/>\n<item Id='a' width='-1'/>");
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?>{text}");
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 8] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        declared("UTF-16").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        declared("ISO-8859-1").chars().map(|character| character as u8).collect(),
        declared("UTF-16").into(),
    ];
    for bytes in forms {
        let model = reader().read(&bytes[..]).unwrap();
        assert_eq!(model.instance(1).unwrap().get("name").unwrap(), "T\u{fc}r".into());
        assert_eq!(findings(&model), [("rule-violated", 3)]);
    }
}

/// A line has 25 bytes, so the buffers end at every place in one.
#[test]
fn characters_and_line_ends_may_lie_across_any_buffer() {
    let model = read(&format!("{}<item/>", "<maker name='\u{20ac}\u{20ac}' />\r\n".repeat(70_000)));
    assert!(model.instances_of("maker").unwrap().all(|maker| maker.get("name").unwrap() == "\u{20ac}\u{20ac}".into()));
    assert_eq!(findings(&model), [("missing-required", 70_002)]);
}

#[test]
fn the_dialect_of_ifc2x3_has_its_header_and_schema_outside() {
    let text = "<d:iso_10303_28 xmlns:d='urn:x'>
        <d:iso_10303_28_header><d:name>a.ifc</d:name><d:author>me</d:author></d:iso_10303_28_header>
        <d:express schema_name='shop'/><uos><item id='i7'><id>a</id><maker/></item></uos><d:schema_population/>
        </d:iso_10303_28>";
    let model = reader().read(text.as_bytes()).unwrap();
    assert_eq!(records(&model), ["#7=ITEM('a',$,$);"]);
    assert_eq!(model.header().get("FILE_NAME").unwrap()[..3], ["a.ifc".into(), "".into(), Value::from(vec!["me"])]);
    assert_eq!(findings(&model), []);
}

#[test]
fn the_namespace_tells_the_release() {
    doorstep_xml::install();
    let schemas = ["IFC2X3", "IFC4", "IFC4X3_ADD2"].map(|name| schema(&format!("SCHEMA {name}; END_SCHEMA;")));
    let cases = [
        ("http://www.iai-tech.org/ifcXML/IFC2x3/FINAL", "IFC2X3"),
        ("http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2", "IFC4"),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2", "IFC4X3_ADD2"),
        ("https://standards.buildingsmart.org/IFC/RELEASE/IFC4_3/RC1", "IFC4X3_ADD2"),
    ];
    for (namespace, name) in cases {
        let text = format!("<a:ifcXML xmlns:a='{namespace}'/>");
        assert_eq!(Reader::new(&schemas).read(text.as_bytes()).unwrap().schema().name(), name);
    }
}
