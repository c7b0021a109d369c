//! How the values of a type are written.

use doorstep_runtime::format::{Aggregate, Kind, Structure, Ty};

use super::Binding;
use super::configuration::Tagging;

pub(crate) const WRAPPER: &str = "-wrapper";
/// Starts the name of an inner list's element.
pub(crate) const ROW: &str = "Seq-";

/// The names that XML gives the simple types.
pub(crate) const SIMPLE: [(&str, Ty); 7] = [
    ("long", Ty::Integer),
    ("double", Ty::Real),
    ("double", Ty::Number),
    ("boolean", Ty::Boolean),
    ("logical", Ty::Logical),
    ("string", Ty::String),
    ("hexBinary", Ty::Binary),
];

/// The least and the most items of an aggregate.
pub(crate) fn size(of: Aggregate) -> (u64, Option<u64>) {
    let count = |count: i64| count.max(0) as u64;
    if of.kind == Kind::Array {
        let length = of.low.zip(of.high).map(|(low, high)| count(high.saturating_sub(low).saturating_add(1)));
        return (length.filter(|_| !of.has_optional_items).unwrap_or(0), length);
    }
    let least = of.low.map_or(0, count);
    (least, of.high.map(|high| count(high).max(least)))
}

/// The number of items, if the bounds allow only one.
pub(crate) fn fixed_size(of: Aggregate) -> Option<usize> {
    let (least, most) = size(of);
    usize::try_from(least).ok().filter(|_| least > 0 && most == Some(least))
}

impl Binding {
    #[inline]
    pub fn aggregate(&self, ty: Ty) -> Option<Aggregate> {
        if let Structure::Aggregate(of) = self.declared.structure(ty) { Some(of) } else { None }
    }

    pub fn is_unnamed_aggregate(&self, ty: Ty) -> bool {
        self.aggregate(ty).is_some() && self.declared.defined(ty).is_none()
    }

    /// An aggregate and the unnamed ones inside it, which XML runs together. Nothing for another type.
    #[inline]
    pub fn levels(&self, ty: Ty) -> impl Iterator<Item = Aggregate> + Clone {
        let inner =
            |outer: &Aggregate| self.aggregate(outer.item).filter(|_| self.declared.defined(outer.item).is_none());
        std::iter::successors(self.aggregate(ty), inner)
    }

    /// The type inside the levels, or the type itself if it has none.
    #[inline]
    pub fn item(&self, ty: Ty) -> Ty {
        self.levels(ty).last().map_or(ty, |innermost| innermost.item)
    }

    /// Whether a value is plain text, and no list.
    #[inline]
    pub fn is_token(&self, ty: Ty) -> bool {
        match self.declared.structure(ty) {
            Structure::Simple(simple) => !matches!(simple, Ty::Any | Ty::AnyEntity | Ty::Instance(_)),
            Structure::Enumeration(_) => true,
            Structure::Select(_) | Structure::Aggregate(_) => false,
        }
    }

    /// Whether every value can stand between spaces.
    pub(super) fn is_word(&self, ty: Ty) -> bool {
        self.is_token(ty) && !matches!(self.declared.structure(ty), Structure::Simple(Ty::String | Ty::Binary))
    }

    /// Whether an aggregate's items stand between spaces, unless its attribute is configured otherwise.
    pub fn is_flat(&self, ty: Ty) -> bool {
        let configuration = &self.configuration;
        let loses_nothing = || {
            self.is_word(self.item(ty))
                && self.levels(ty).all(|level| !level.has_optional_items)
                && self.levels(ty).skip(1).all(|level| fixed_size(level).is_some())
        };
        let is_usual = || {
            configuration.concrete_tagging.is_none_or(|tagging| tagging == Tagging::AttributeContent)
                && (configuration.is_given || loses_nothing())
        };
        self.is_token(self.item(ty)) && configuration.is_tagless.unwrap_or_else(is_usual)
    }

    /// Whether the configuration leaves out the type, or one that it is made of.
    pub fn is_dropped(&self, ty: Ty) -> bool {
        let inside = |&ty: &Ty| {
            let underlying = self.declared.defined(ty).and_then(|id| self.declared.underlying(id));
            underlying.map(Ty::Declared).or_else(|| Some(self.aggregate(ty)?.item))
        };
        let parts = std::iter::successors(Some(ty), inside).take(self.type_names.len() + 1);
        !self.dropped_types.is_empty()
            && parts.filter_map(|part| self.declared.defined(part)).any(|id| self.dropped_types.contains(&id))
    }

    /// The name of a defined type, or XML's for a simple one.
    pub fn token_name(&self, ty: Ty) -> &str {
        if let Some(id) = self.declared.defined(ty) {
            return self.type_name(id);
        }
        let simple = if let Structure::Simple(simple) = self.declared.structure(ty) { simple } else { Ty::String };
        SIMPLE.iter().find(|(_, known)| *known == simple).map_or("string", |(name, _)| name)
    }

    /// The name of the element around a value of the type, in pieces. Only an imported one has a prefix.
    pub fn wrapper(&self, ty: Ty) -> [&str; 3] {
        match (self.configuration.is_imported, self.declared.defined(ty)) {
            (true, Some(id)) => ["", self.type_name(id), ""],
            (true, None) => ["ex:", self.token_name(ty), WRAPPER],
            (false, _) => ["", self.token_name(ty), WRAPPER],
        }
    }
}
