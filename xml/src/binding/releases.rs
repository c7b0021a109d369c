//! The facts about IFC's releases in `releases.xml`.

use std::sync::LazyLock;

use doorstep_runtime::Schema;

use super::PLAIN_NAMESPACE;
use super::configuration::Configuration;
use crate::input::tree::Element;

static FACTS: LazyLock<Element> =
    LazyLock::new(|| Element::parse(&include_bytes!("releases.xml")[..]).expect("releases.xml is well formed"));

/// That of the schema's release, and else the default.
pub(crate) fn configuration(schema: &Schema) -> Configuration {
    let is_called = |release: &&Element| release.attribute("label").is_some_and(|label| schema.is_called(label));
    let configured = FACTS.children_named("release").filter(is_called).find_map(|release| {
        let id = release.attribute("configuration")?;
        let configuration = FACTS.children_named("configuration").find(|it| it.attribute("id") == Some(id))?;
        let namespace = release.attribute("namespace").map(String::from);
        let without_element = words(release, "no-element").map(String::from).collect();
        Some(Configuration { namespace, without_element, ..Configuration::of(configuration) })
    });
    configured.unwrap_or_default()
}

/// The schema that a namespace or an address stands for.
pub(crate) fn label(address: &str) -> Option<&str> {
    let lower = address.to_ascii_lowercase();
    let is_hinted = |release: &&Element| words(release, "hints").any(|hint| lower.contains(hint));
    address
        .strip_prefix(PLAIN_NAMESPACE)
        .or_else(|| FACTS.children_named("release").find(is_hinted)?.attribute("label"))
}

/// The first parameters of an entity that a partial schema lacks.
#[derive(Default)]
pub(crate) struct Outline {
    attributes: Vec<Outlined>,
    pub length: usize,
    /// It holds only for an instance that has the first attribute.
    pub is_guess: bool,
}

impl Outline {
    pub fn find(&self, name: &str) -> Option<&Outlined> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }
}

pub(crate) struct Outlined {
    name: &'static str,
    pub position: usize,
    pub holds: Holds,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    Anything,
    Real,
    List,
    /// Lists of this many reals.
    Rows(usize),
    Entity(&'static str),
}

pub(crate) fn outline(entity: &str) -> Outline {
    let is_own = |outline: &&Element| words(outline, "entities").any(|name| name.eq_ignore_ascii_case(entity));
    let own = FACTS.children_named("outline").find(is_own);
    let found = own.or_else(|| FACTS.children_named("outline").find(|it| it.attribute("entities").is_none()));
    let mut outline = Outline { is_guess: own.is_none(), ..Outline::default() };
    for names in found.into_iter().flat_map(|found| found.text.split_whitespace()) {
        for written in names.split('|') {
            let (name, holds) = match written.split_once(':') {
                None => (written, Holds::Anything),
                Some((name, "REAL")) => (name, Holds::Real),
                Some((name, "LIST")) => (name, Holds::List),
                Some((name, other)) => (name, other.parse().map_or(Holds::Entity(other), Holds::Rows)),
            };
            outline.attributes.push(Outlined { name, position: outline.length, holds });
        }
        outline.length += 1;
    }
    outline
}

/// The inverses that partial schemas leave out: each name, with the entity and the attribute that it stands for.
pub(crate) fn omitted_inverses() -> impl Iterator<Item = (&'static str, (&'static str, &'static str))> {
    let inverses = FACTS.children_named("inverse").filter_map(|it| Some((it, it.attribute("for")?.split_once('.')?)));
    inverses.flat_map(|(inverse, target)| words(inverse, "select").map(move |name| (name, target)))
}

/// Whether some release nests an inverse of this name.
pub(crate) fn is_nested_inverse(name: &str) -> bool {
    let entities = FACTS.children_named("configuration").flat_map(|configuration| &configuration.children);
    entities
        .flat_map(|entity| entity.children_named("inverse"))
        .any(|it| words(it, "select").any(|known| known == name))
}

fn words<'e>(element: &'e Element, attribute: &str) -> impl Iterator<Item = &'e str> + use<'e> {
    element.attribute(attribute).unwrap_or_default().split_whitespace()
}
