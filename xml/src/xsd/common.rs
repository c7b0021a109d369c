//! The declarations that every schema has.

use super::Generator;
use super::node::{Node, named, xs};
use super::types::{enumeration, list};
use crate::binding::{COMMON, COMPLEX};
use crate::header::FIELDS;

const AGGREGATE_TYPES: [&str; 8] =
    ["array", "list", "set", "bag", "array-unique", "array-optional", "array-optional-unique", "list-unique"];

fn optional(name: &str, ty: impl ToString) -> Node {
    named("attribute", name).with("type", ty).with("use", "optional")
}

fn integers() -> Node {
    xs("restriction").child(list("xs:integer")).child(xs("minLength").with("value", 1)).inside("simpleType")
}

impl Generator<'_> {
    /// The root element, and what it may hold besides the schema's entities.
    pub(super) fn document(&self) -> Vec<Node> {
        let root = self.binding.root();
        let any_entity = || xs("element").with("ref", self.shared("Entity"));
        let instances = match self.binding.configuration.is_given {
            true => xs("choice").occurring((0, None)).child(any_entity()),
            false => any_entity().occurring((0, None)).inside("sequence"),
        };
        let extension = |base: &str| xs("extension").with("base", self.shared(base));
        let mut nodes = match self.binding.configuration.is_imported {
            true => vec![xs("import").with("namespace", COMMON).with("schemaLocation", "ex.xsd")],
            false => self.unit_of_serialization(),
        };
        nodes.extend([
            named("element", root).with("type", self.own(root)).with("substitutionGroup", self.shared("uos")),
            named("complexType", root).child(extension("uos").child(instances).inside("complexContent")),
        ]);
        if self.binding.allows_complex_instances() {
            let parts = any_entity().occurring((1, None)).inside("sequence");
            let entities = named("attribute", "entities").with("type", "xs:NMTOKENS").with("use", "required");
            let ty = extension("Entity").children([parts, entities]).inside("complexContent").inside("complexType");
            nodes.push(named("element", COMPLEX).with("substitutionGroup", self.shared("Entity")).child(ty));
        }
        nodes
    }

    fn unit_of_serialization(&self) -> Vec<Node> {
        let field = |name: &&str| {
            let ty = if *name == "time_stamp" { "xs:dateTime" } else { "xs:string" };
            named("element", name).with("type", ty).with("minOccurs", 0)
        };
        let fields = xs("sequence").children(FIELDS.iter().map(field)).inside("complexType");
        let header = named("element", "header").with("minOccurs", 0).child(fields);
        vec![
            named("element", "uos").with("type", self.own("uos")).with("abstract", true),
            named("simpleType", "Seq-anyURI").child(xs("list").with("itemType", "xs:anyURI")),
            named("complexType", "uos").with("abstract", true).children([
                header.inside("sequence"),
                optional("id", "xs:ID"),
                optional("express", self.own("Seq-anyURI")),
                optional("configuration", self.own("Seq-anyURI")),
            ]),
        ]
    }

    /// Nothing if they are imported.
    pub(super) fn common(&self) -> Vec<Node> {
        if self.binding.configuration.is_imported {
            return Vec::new();
        }
        let bits = xs("extension").with("base", "xs:hexBinary").child(optional("extraBits", "xs:integer"));
        vec![
            named("element", "Entity").with("type", self.own("Entity")).with("abstract", true).with("nillable", true),
            named("complexType", "Entity").with("abstract", true).children([
                optional("href", "xs:anyURI"),
                optional("ref", "xs:IDREF"),
                self.instance_attributes(),
            ]),
            named("attributeGroup", "instanceAttributes").children([
                optional("id", "xs:ID"),
                optional("path", "xs:NMTOKENS"),
                named("attribute", "pos").with("use", "optional").child(integers()),
            ]),
            named("attribute", "arraySize").child(integers()),
            named("attribute", "itemType").child(list("xs:QName")),
            named("attribute", "cType").child(list(&self.own("aggregateType"))),
            named("simpleType", "aggregateType").child(enumeration("xs:normalizedString", AGGREGATE_TYPES)),
            named("complexType", "hexBinary").child(bits.inside("simpleContent")),
            named("simpleType", "logical").child(enumeration("xs:normalizedString", ["false", "true", "unknown"])),
        ]
    }

    pub(super) fn instance_attributes(&self) -> Node {
        xs("attributeGroup").with("ref", self.shared("instanceAttributes"))
    }
}
