//! Files that are wrong, broken or hostile.

use doorstep_runtime::{ErrorKind, Reader};

use crate::{document, findings, read, reader, records, shop};

#[test]
fn a_fault_is_one_finding_on_its_line_and_the_rest_is_read() {
    let cases = [
        ("<width>wide</width>", "unreadable-value"),
        ("<width>NaN</width>", "unreadable-value"),
        ("<width>0,9</width>", "number-form"),
        ("<finish>waxed</finish>", "unknown-item"),
        ("<colour><red/>dark</colour>", "unknown-element"),
        ("<maker ref='nobody'/>", "dangling-reference"),
        ("<maker><maker href='other.xml#i1'/></maker>", "dangling-reference"),
        ("<maker name='m' age='3'/>", "unknown-attribute"),
        ("<shelves><shelving ref='i99'/></shelves>", "dangling-reference"),
        ("<shelves><maker name='m'/></shelves>", "wrong-inverse"),
        ("<id>b</id>", "repeated-attribute"),
        ("<width xsi:nil='true'>1</width>", "stray-text"),
        ("<width><span unit='m'>1</span></width>", "unknown-attribute"),
        ("ajar", "stray-text"),
        ("<?doorstep width[0]=(?>", "broken-record"),
    ];
    for (fault, code) in cases {
        let model =
            read(&format!("<door id='i1' Id='a'>\n{fault}\n<glazed>true</glazed></door><item id='i2' Id='b'/>"));
        assert_eq!(findings(&model), [(code, 3)], "{fault}");
        assert_eq!(model.instance(1).unwrap().get("glazed").unwrap(), true.into());
        assert!(model.instance(2).is_some());
    }
}

#[test]
fn a_dangling_reference_is_named_as_the_file_has_it() {
    let report = read("<item Id='a'><maker ref='nobody'/></item>").validate();
    assert_eq!(report.findings[0].message, "maker refers to nobody, which does not exist");
}

#[test]
fn a_dangling_reference_among_the_instances_is_one_finding() {
    for element in ["<door ref='x'/>", "<include href='x'/>", "<door ref='x'><offers><offer/></offers></door>"] {
        let model = read(element);
        assert_eq!(findings(&model), [("dangling-reference", 2)], "{element}");
        assert!(model.validate().findings[0].message.contains("refers to x,"), "{element}");
    }
}

#[test]
fn an_unknown_element_leaves_the_value_beside_it() {
    for terms in ["<note/><span>2</span>", "<span>2</span><note/>", "<span><note/>2</span>"] {
        let model = read(&format!("<offer id='i1'><subject Id='a'/><terms>{terms}</terms></offer>"));
        assert_eq!(findings(&model), [("unknown-element", 2)], "{terms}");
        assert_eq!(records(&model)[0], "#1=OFFER(#2,$,SPAN(2.));");
    }
    assert_eq!(findings(&read("<item Id='a'><width> <note/> </width></item>")), [("unknown-element", 2)]);
}

#[test]
fn a_model_may_quote_a_web_page() {
    assert_eq!(read("<maker><name><![CDATA[<!DOCTYPE html>]]></name></maker>").len(), 1);
}

#[test]
fn an_unknown_entity_is_kept_but_cannot_be_written() {
    let model = read("<window id='i1' panes='2'/><offer><subject ref='i1'/></offer>");
    assert_eq!(findings(&model), [("unknown-entity", 2)]);
    let error = model.write(Vec::new()).unwrap_err();
    assert!(error.to_string().contains("1 instance of WINDOW"), "{error}");
}

#[test]
fn what_was_left_out_makes_the_model_damaged() {
    doorstep_xml::install();
    let text = document("<item Id='a'><colour/></item>");
    assert_eq!(Reader::new(&[shop()]).read(text.as_bytes()).unwrap_err().kind(), ErrorKind::Damaged);
}

#[test]
fn an_id_that_is_taken_is_reported() {
    assert_eq!(findings(&read("<item id='x' Id='a'/>\n<item id='x' Id='b'/>")), [("duplicate-number", 3)]);
}

#[test]
fn a_file_that_is_cut_anywhere_keeps_what_came_before() {
    let text = document("<item id='i1' Id='a'/>\n<offer id='i2'><subject xsi:type='door'><id>b</id></subject></offer>");
    for end in text.find("\n<offer").unwrap()..text.len() {
        let model = reader().read(&text.as_bytes()[..end]).unwrap();
        assert_eq!(records(&model)[0], "#1=ITEM('a',$,$);");
        assert_eq!(
            findings(&model).iter().map(|(code, _)| *code).collect::<Vec<_>>(),
            ["truncated"],
            "{}",
            &text[..end]
        );
    }
}

#[test]
fn no_entity_is_expanded() {
    let types = "<!DOCTYPE uos [<!ENTITY a 'text'><!ENTITY b SYSTEM 'Cargo.toml'>]>";
    let text = format!("{types}{}", document("<maker name='&a;'/>\n<maker><name>&b;</name></maker>"));
    let model = reader().read(text.as_bytes()).unwrap();
    assert_eq!(records(&model), ["#1=MAKER('&a;',$);", "#2=MAKER('&b;',$);"]);
    assert_eq!(findings(&model), [("unexpanded-entity", 2), ("unexpanded-entity", 3)]);
}

#[test]
fn nesting_has_a_limit() {
    let nested = |start: &str, end: &str, count: usize| start.repeat(count) + &end.repeat(count);
    let offers = |count| nested("<offer><subject Id='a'><offers>", "</offers></subject></offer>", count);
    assert_eq!(read(&offers(3_000)).len(), 6_000);
    let trees = format!("<drawing><notes>{}</notes></drawing>", nested("<tree-wrapper>", "</tree-wrapper>", 60));
    for (instances, limit) in [(offers(4_000), "limit of 10000"), (trees, "limit of 100")] {
        let error = reader().read(document(&instances).as_bytes()).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn other_xml_is_not_a_model() {
    for text in ["<svg><g/></svg>", "<xs:schema xmlns:ifc='urn:ifc4'><xs:element/></xs:schema>", "<html><br></html>"] {
        assert_eq!(reader().read(text.as_bytes()).unwrap_err().kind(), ErrorKind::NotAModel, "{text}");
    }
}
