//! The XSD follows the configuration.

use doorstep_xml::{Configuration, Xsd};

use crate::{CONFIGURATION, configuration, shop};

/// On one line, without prefixes of XSD, and with `'` for `"`.
fn squeezed(configuration: &Configuration) -> String {
    let xsd = Xsd::new(shop(), configuration);
    assert_eq!(xsd.warnings(), [""; 0]);
    xsd.to_string().lines().map(str::trim).collect::<String>().replace("xs:", "").replace('"', "'")
}

fn has_all(xsd: &str, parts: &[&str]) {
    for part in parts {
        assert!(xsd.contains(part), "{part} is not in {xsd}");
    }
}

#[test]
fn the_default_holds_any_schema() {
    has_all(
        &squeezed(&Configuration::default()),
        &[
            "<element name='door' type='tns:door' substitutionGroup='tns:item' nillable='true'/>",
            "<element name='subject' type='tns:item' nillable='true'/>",
            // Names that are taken.
            "<attribute name='Id' type='tns:label' use='optional'/>",
            "<attribute name='priced.id' type='long' use='optional'/>",
            "<element name='header.1' ",
            // A subtype through its second supertype.
            "<choice><element ref='tns:handle'/><element ref='tns:priced'/></choice>",
            "<complexType name='sample-temp' abstract='true'><complexContent><restriction base='tns:item'><sequence/>",
            "<element name='complexEntity' ",
            "<element name='Seq-long-wrapper' type='tns:Seq-long' maxOccurs='unbounded'/>",
            "<simpleType name='label'><restriction base='normalizedString'><maxLength value='20'/>",
        ],
    );
}

#[test]
fn a_configuration_leaves_out_nests_and_unflattens() {
    let xsd = squeezed(&configuration(CONFIGURATION));
    has_all(
        &xsd,
        &[
            "targetNamespace='urn:example:shop'",
            "<element name='stock' type='shop:stock' substitutionGroup='shop:uos'/>",
            "<element name='offers' type='shop:offer' nillable='true' minOccurs='0'/>",
            "<element ref='shop:shelving' minOccurs='0' maxOccurs='unbounded'/>",
            "<element ref='shop:double-wrapper' minOccurs='2' maxOccurs='unbounded'/>",
            "<attribute name='loops' use='optional'>",
        ],
    );
    assert!(!xsd.contains("name='subject'") && !xsd.contains("name='items'"));
}

#[test]
fn two_settings_for_one_attribute_both_hold() {
    let settings = "<attribute select='width' keep='false'/><attribute select='width' exp-attribute='attribute-tag'/>";
    let text = format!("<configuration><entity select='item'>{settings}</entity></configuration>");
    assert!(!squeezed(&configuration(&text)).contains("name='width'"));
}

#[test]
fn what_is_not_supported_is_named() {
    let cases = [
        ("<option generate-keys='true'/>", "generate-keys"),
        ("<option naming-convention='camel-case'/>", "camel-case"),
        ("<type select='REAL' map='xs:float'/>", "xs:float"),
        ("<rootEntity name='a'/>", "<rootEntity>"),
        ("<entity select='door' name='gate'/>", "name=\"gate\""),
        ("<entity select='door'><attribute select='finish' exp-attribute='no-tag'/></entity>", "no-tag"),
        ("<entity select='drawing'><attribute select='grid'><aggregate/></attribute></entity>", "<aggregate>"),
        ("<entity select='drawing'><attribute select='grid' tagless='true'/></entity>", "drawing.grid"),
        ("<entity select='door'><attribute select='colour' keep='false'/></entity>", "door.colour"),
        ("<entity select='door'><attribute select='width' keep='false'/></entity>", "only be configured for item"),
        ("<type select='colour' keep='false'/>", "no type colour"),
        ("<type keep='false'/>", "<type> without select"),
        ("<option cnf:tagless='true'/>", "cnf:tagless"),
        (
            "<entity select='drawing'><attribute select='points' exp-attribute='double-tag' tagless='true'/></entity>",
            "drawing.points is double-tag",
        ),
    ];
    for (option, name) in cases {
        let xsd = Xsd::new(shop(), &configuration(&format!("<configuration>\n{option}</configuration>")));
        assert!(
            matches!(xsd.warnings(), [it] if it.starts_with("line 2: ") && it.contains(name)),
            "{:?}",
            xsd.warnings()
        );
    }
    assert!(Configuration::read(&b"<schema/>"[..]).is_err());
}
