//! What some mvdXML files say, as they say it. Elements are known by their names, in any namespace.

use super::problem::Place;

#[derive(Default)]
pub(super) struct Document {
    /// Each comes after the one that it is a sub-template of.
    pub templates: Vec<Template>,
    /// How many rules sub-templates have copied.
    pub inherited_rules: usize,
    pub views: Vec<View>,
    pub roots: Vec<Root>,
}

pub(super) struct Template {
    pub uuid: String,
    pub name: String,
    pub place: Place,
    pub entities: Vec<String>,
    /// With those that it inherits.
    pub rules: Vec<AttributeRule>,
    pub sub_templates: Vec<usize>,
}

/// What an attribute rule and an entity rule both have.
#[derive(Clone)]
pub(super) struct RuleHead {
    pub name: String,
    pub place: Place,
    pub ids: Vec<String>,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub(super) struct AttributeRule {
    pub head: RuleHead,
    pub rules: Vec<EntityRule>,
    /// The least and the most values, in mvdXML 1.0.
    pub cardinality: Option<(u32, Option<u32>)>,
}

#[derive(Clone)]
pub(super) struct EntityRule {
    pub head: RuleHead,
    pub rules: Vec<AttributeRule>,
    pub references: Vec<Reference>,
}

#[derive(Clone)]
pub(super) struct Constraint {
    pub expression: String,
    pub place: Place,
}

/// To a template or a view.
#[derive(Clone)]
pub(super) struct Reference {
    pub uuid: String,
    pub id_prefix: String,
    pub place: Place,
}

pub(super) struct View {
    pub uuid: String,
    pub name: String,
    pub place: Place,
    pub schema: String,
    pub base: Option<Reference>,
    pub exchanges: Vec<Exchange>,
}

pub(super) struct Exchange {
    pub uuid: String,
    pub name: String,
    pub code: String,
}

pub(super) struct Root {
    pub name: String,
    pub entity: String,
    pub place: Place,
    /// Nothing for a fragment.
    pub view: Option<usize>,
    pub applicability: Option<Concept>,
    pub concepts: Vec<Concept>,
}

pub(super) struct Concept {
    pub uuid: String,
    pub name: String,
    pub place: Place,
    pub template: Option<Reference>,
    pub requirements: Vec<Requirement>,
    pub rules: Option<Rules>,
    pub base: Option<String>,
    pub overrides: bool,
}

pub(super) struct Requirement {
    pub exchange: String,
    pub level: String,
    pub is_for_import: bool,
    pub place: Place,
}

pub(super) enum Rules {
    One(TemplateRule),
    /// Never empty.
    Group {
        operator: String,
        place: Place,
        members: Vec<Rules>,
    },
}

pub(super) struct TemplateRule {
    pub parameters: String,
    pub place: Place,
    /// These two are from mvdXML 1.2.
    pub requirements: Vec<Requirement>,
    pub nested: Vec<Concept>,
}

impl Rules {
    pub fn each(&self) -> Vec<&TemplateRule> {
        match self {
            Self::One(rule) => vec![rule],
            Self::Group { members, .. } => members.iter().flat_map(Self::each).collect(),
        }
    }
}
