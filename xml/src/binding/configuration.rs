//! The configuration language of ISO 10303-28.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use doorstep_runtime::{Error, ErrorKind, Result, excerpt};

use crate::input::local;
use crate::input::tree::Element;

/// How a schema is bound to XML: a file in the configuration language of ISO 10303-28.
///
/// The default has the style of IFC4, leaves nothing out and nests no inverse.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    pub(crate) namespace: Option<String>,
    pub(crate) prefix: Option<String>,
    pub(crate) root: Option<String>,
    /// The common declarations are imported, and a model stands in `iso_10303_28`, as for IFC2X3.
    pub(crate) is_imported: bool,
    pub(crate) is_initial_upper: bool,
    /// It is not the default, so it gets what the official XSDs have even where we know better: lists that are flat
    /// though that cannot hold every value, and forms that take libxml2 minutes to compile for a large schema.
    pub(crate) is_given: bool,
    pub(crate) entity_tagging: Option<Tagging>,
    pub(crate) concrete_tagging: Option<Tagging>,
    pub(crate) is_tagless: Option<bool>,
    pub(crate) settings: Vec<Setting>,
    /// Each with its line.
    pub(crate) dropped_types: Vec<(String, u32)>,
    /// Entities for which a published XSD has no element, so that only `xsi:type` can name them.
    pub(crate) without_element: Vec<String>,
    /// What the file asks for and does not get.
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tagging {
    /// `Name="oak"`.
    AttributeContent,
    /// `<Name>oak</Name>`.
    AttributeTag,
    /// `<Name><Label>oak</Label></Name>`.
    DoubleTag,
}

/// For one attribute.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setting {
    pub entity: String,
    pub attribute: String,
    pub line: u32,
    pub tagging: Option<Tagging>,
    pub is_tagless: Option<bool>,
    pub is_kept: Option<bool>,
}

impl Setting {
    /// For an attribute that is selected twice. What only the earlier setting says still holds.
    pub fn after(self, earlier: Self) -> Self {
        Self {
            tagging: self.tagging.or(earlier.tagging),
            is_tagless: self.is_tagless.or(earlier.is_tagless),
            is_kept: self.is_kept.or(earlier.is_kept),
            ..self
        }
    }
}

impl Configuration {
    /// Reads a file. An option that is not supported becomes a warning of the [`Xsd`](crate::Xsd) or the
    /// [`Writer`](crate::Writer).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = File::open(path).map_err(Error::from).and_then(Self::read);
        read.map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))
    }

    /// As [`open`](Self::open), from a stream or a byte slice.
    pub fn read(document: impl Read) -> Result<Self> {
        let root = Element::parse(document)?;
        if root.name != "configuration" {
            let message = format!("this is no configuration of ISO 10303-28: its root is <{}>", excerpt(&root.name));
            return Err(Error::new(ErrorKind::InvalidValue, message));
        }
        Ok(Self::of(&root))
    }

    pub(crate) fn of(root: &Element) -> Self {
        let mut this = Self { is_given: true, ..Self::default() };
        this.options(root, |this, name, value| match name {
            "targetNamespace" => set(&mut this.namespace, namespace(value)),
            _ => ["id", "schema"].contains(&name),
        });
        for child in &root.children {
            match &child.name[..] {
                "option" => this.options(child, Self::global_option),
                "schema" => this.options(child, Self::schema_option),
                "uosElement" => {
                    this.options(child, |this, name, value| name == "name" && set(&mut this.root, ncname(value)))
                }
                "type" if selected(child).next().is_none() => this.unsupported(child, "<type> without select"),
                "type" => this.options(child, |this, name, value| this.type_option(child, name, value)),
                "entity" => this.options(child, |_, name, value| is_usual_for_entity(name, value)),
                _ => {
                    this.unsupported_element(child);
                    continue;
                }
            }
            for inner in &child.children {
                this.inner(child, inner);
            }
        }
        this
    }

    /// `apply` says whether it supports an option.
    fn options(&mut self, element: &Element, mut apply: impl FnMut(&mut Self, &str, &str) -> bool) {
        for (name, value) in &element.attributes {
            let is_of_xml = name == "xmlns" || name.starts_with("xmlns:") || name.starts_with("xml:");
            let is_location = ["schemaLocation", "noNamespaceSchemaLocation"].contains(&local(name));
            if !is_of_xml && !is_location && !apply(self, name, value.trim()) {
                let option = format!("{}=\"{}\" of <{}>", excerpt(name), excerpt(value), element.name);
                self.unsupported(element, &option);
            }
        }
    }

    fn unsupported(&mut self, element: &Element, what: &str) {
        self.warnings.push(unapplied(element.line, &format!("{what} is not supported")));
    }

    fn unsupported_element(&mut self, element: &Element) {
        self.unsupported(element, &format!("<{}>", excerpt(&element.name)));
    }

    fn global_option(&mut self, name: &str, value: &str) -> bool {
        match (name, value) {
            ("inheritance", _) => boolean(value) == Some(true),
            ("generate-keys", _) => boolean(value) == Some(false),
            ("exp-type" | "tagless", "unspecified") => true,
            ("tagless", _) => set(&mut self.is_tagless, boolean(value)),
            ("entity-attribute", "attribute-tag" | "double-tag") => set(&mut self.entity_tagging, tagging(value)),
            ("concrete-attribute", _) => set(&mut self.concrete_tagging, tagging(value)),
            ("naming-convention", "preserve-case" | "initial-upper") => {
                self.is_initial_upper = value == "initial-upper";
                true
            }
            _ => false,
        }
    }

    fn schema_option(&mut self, name: &str, value: &str) -> bool {
        match (name, value) {
            ("targetNamespace", _) => set(&mut self.namespace, namespace(value)),
            ("elementFormDefault", "qualified") | ("attributeFormDefault", "unqualified") => true,
            ("embed-schema-items", _) => {
                self.is_imported = boolean(value) == Some(false);
                boolean(value).is_some()
            }
            _ => false,
        }
    }

    fn type_option(&mut self, element: &Element, name: &str, value: &str) -> bool {
        const MAPS: [(&str, &str); 6] = [
            ("NUMBER", "xs:double"),
            ("REAL", "xs:double"),
            ("INTEGER", "xs:long"),
            ("BOOLEAN", "xs:boolean"),
            ("STRING", "xs:normalizedString"),
            ("BINARY", "xs:hexBinary"),
        ];
        match (name, boolean(value)) {
            ("select", _) | ("keep", Some(true)) => true,
            ("map", _) => selected(element).all(|ty| MAPS.contains(&(&ty.to_ascii_uppercase(), value))),
            ("keep", Some(false)) => {
                self.dropped_types.extend(selected(element).map(|name| (name.into(), element.line)));
                true
            }
            _ => ["exp-type", "tagless"].contains(&name) && value == "unspecified",
        }
    }

    fn inner(&mut self, outer: &Element, inner: &Element) {
        match (&outer.name[..], &inner.name[..]) {
            ("schema", "namespace") => self.options(inner, |this, name, value| match name {
                "alias" => this.namespace.get_or_insert_with(|| value.into()) == value,
                "prefix" if inner.attribute("alias").is_some_and(|alias| this.is_other_namespace(alias)) => true,
                "prefix" => {
                    set(&mut this.prefix, ncname(value).filter(|_| !["xs", "xsi", "ex", "xml"].contains(&value)))
                }
                _ => false,
            }),
            ("entity", "attribute" | "inverse") => self.attribute(outer, inner),
            _ => return self.unsupported_element(inner),
        }
        for innermost in &inner.children {
            self.unsupported_element(innermost);
        }
    }

    fn is_other_namespace(&self, alias: &str) -> bool {
        self.namespace.as_ref().is_some_and(|own| own != alias.trim())
    }

    fn attribute(&mut self, entity: &Element, attribute: &Element) {
        let mut setting = Setting { line: attribute.line, ..Setting::default() };
        self.options(attribute, |_, name, value| match (name, value) {
            ("select", _) | ("new", "false") | ("minOccurs", "0") | ("maxOccurs", "unbounded") => true,
            ("exp-attribute" | "tagless" | "content" | "aggregate-content", "unspecified") => true,
            ("exp-attribute", _) => set(&mut setting.tagging, tagging(value)),
            ("tagless", _) => set(&mut setting.is_tagless, boolean(value)),
            ("keep", _) => set(&mut setting.is_kept, boolean(value)),
            _ => false,
        });
        if selected(entity).next().is_none() || selected(attribute).next().is_none() {
            self.unsupported(attribute, &format!("<{}> without select", attribute.name));
        }
        for entity in selected(entity) {
            let named = |name: &str| Setting { entity: entity.into(), attribute: name.into(), ..setting.clone() };
            self.settings.extend(selected(attribute).map(named));
        }
    }
}

/// The warning for something that a configuration asks for and does not get.
pub(super) fn unapplied(line: u32, reason: &str) -> String {
    format!("line {line}: {reason}, so that setting was not applied")
}

fn is_usual_for_entity(name: &str, value: &str) -> bool {
    match name {
        "select" => true,
        "keep" | "inheritance" => boolean(value) == Some(true),
        "new" => boolean(value) == Some(false),
        _ => ["exp-type", "exp-attribute", "content", "tagless"].contains(&name) && value == "unspecified",
    }
}

fn selected(element: &Element) -> impl Iterator<Item = &str> {
    element.attribute("select").unwrap_or_default().split_whitespace()
}

/// Says whether there was a value.
fn set<T>(option: &mut Option<T>, value: Option<T>) -> bool {
    value.map(|value| *option = Some(value)).is_some()
}

fn boolean(value: &str) -> Option<bool> {
    match value {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn tagging(value: &str) -> Option<Tagging> {
    match value {
        "attribute-content" => Some(Tagging::AttributeContent),
        "attribute-tag" => Some(Tagging::AttributeTag),
        "double-tag" => Some(Tagging::DoubleTag),
        _ => None,
    }
}

fn namespace(value: &str) -> Option<String> {
    (!value.is_empty() && !value.contains(char::is_control)).then(|| value.into())
}

fn ncname(value: &str) -> Option<String> {
    let starts_well = value.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    (starts_well && value.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))).then(|| value.into())
}
