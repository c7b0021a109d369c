//! The XML attributes that say what an element is, as opposed to those that hold values.

use std::borrow::Cow;

use crate::input::{Attribute, Stop, Tag, local};

#[derive(Default)]
pub(super) struct Marks<'t> {
    pub id: Option<Cow<'t, str>>,
    /// `ref` or `href`.
    reference: Option<Cow<'t, str>>,
    /// `xsi:type`.
    ty: Option<Cow<'t, str>>,
    pub position: Option<Cow<'t, str>>,
    pub sizes: Option<Cow<'t, str>>,
    pub extra_bits: u8,
    is_nil: bool,
    pub has_values: bool,
    pub has_entity: bool,
}

enum Kind {
    Id,
    Reference,
    Type,
    Nil,
    Position,
    Sizes,
    ExtraBits,
    Unneeded,
    Value,
}

/// Prefixes do not count, because exporters bind them to all sorts of namespaces.
#[inline]
fn kind(written: &str) -> Kind {
    let name = local(written);
    let prefix = &written[..written.len() - name.len()];
    match (prefix, name) {
        ("xmlns:" | "xml:", _) => Kind::Unneeded,
        (_, "id") => Kind::Id,
        (_, "ref" | "href") => Kind::Reference,
        (_, "type") => Kind::Type,
        (_, "pos") => Kind::Position,
        (_, "arraySize") => Kind::Sizes,
        (_, "extraBits") => Kind::ExtraBits,
        (_, "cType" | "itemType" | "path" | "proxy" | "edo" | "xmlns") => Kind::Unneeded,
        ("", _) => Kind::Value,
        (_, "nil") => Kind::Nil,
        (_, "schemaLocation" | "attributeType") => Kind::Unneeded,
        _ => Kind::Value,
    }
}

/// The attributes that hold values. `Marks::of` has found all to be well formed.
pub(super) fn values<'t>(tag: &'t Tag<'_>) -> impl Iterator<Item = Attribute<'t>> {
    tag.attributes().map_while(Result::ok).filter(|attribute| matches!(kind(attribute.name), Kind::Value))
}

impl<'t> Marks<'t> {
    #[inline]
    pub fn of(tag: &'t Tag<'_>) -> Result<Self, Stop> {
        let mut marks = Self::default();
        for attribute in tag.attributes() {
            let Attribute { name, value, has_entity } = attribute?;
            marks.has_entity |= has_entity;
            match kind(name) {
                Kind::Id => marks.id = Some(value),
                Kind::Reference => marks.reference = Some(value),
                Kind::Type => marks.ty = Some(value),
                Kind::Nil => marks.is_nil = matches!(value.trim_ascii(), "true" | "1"),
                Kind::Position => marks.position = Some(value),
                Kind::Sizes => marks.sizes = Some(value),
                Kind::ExtraBits => marks.extra_bits = value.trim_ascii().parse().unwrap_or(u8::MAX),
                Kind::Unneeded => {}
                Kind::Value => marks.has_values = true,
            }
        }
        Ok(marks)
    }

    pub fn reference(&self) -> Option<&str> {
        self.reference.as_deref().map(|id| id.trim_ascii().trim_start_matches('#'))
    }

    pub fn ty(&self) -> Option<&str> {
        self.ty.as_deref().map(|name| local(name.trim_ascii()))
    }

    /// Whether the element has something that only an instance has.
    pub fn is_instance(&self) -> bool {
        self.id.is_some() || self.has_values
    }

    pub fn is_absent(&self) -> bool {
        self.is_nil && self.reference.is_none() && !self.is_instance()
    }
}
