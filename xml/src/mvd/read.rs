//! From XML elements to a document.

use std::sync::Arc;

use super::document::{
    AttributeRule, Concept, Constraint, Document, EntityRule, Exchange, Reference, Requirement, Root, RuleHead, Rules,
    Template, TemplateRule, View,
};
use super::problem::Place;
use super::templates::{MAX_INHERITED_RULES, inherited, size};
use crate::input::tree::Element;

/// Adds a whole file, or any part of one that a page prints. Says whether there was anything of mvdXML in it.
pub(super) fn add(document: &mut Document, file: &str, root: &Element) -> bool {
    let parts = |document: &Document| document.templates.len() + document.views.len() + document.roots.len();
    let before = parts(document);
    Reader { file: file.into() }.search(document, root, None);
    root.name.eq_ignore_ascii_case("mvdXML") || parts(document) > before
}

struct Reader {
    file: Arc<str>,
}

/// Published views are careless with the letter case of attributes, and use `&nbsp;` without declaring it.
fn text(element: &Element, name: &str) -> String {
    let careless = || element.attributes.iter().find(|(written, _)| written.eq_ignore_ascii_case(name));
    let written = element.attribute(name).or_else(|| Some(&careless()?.1[..])).unwrap_or_default();
    if element.has_entity { written.replace("&nbsp;", "\u{a0}").trim().into() } else { written.trim().into() }
}

fn uuid(element: &Element, name: &str) -> String {
    text(element, name).to_lowercase()
}

fn given(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}

/// The children of this name, whether or not an element that lists them stands between.
fn listed<'e>(element: &'e Element, lists: &[&str], name: &str) -> Vec<&'e Element> {
    let opened = |child: &'e Element| {
        if lists.contains(&&child.name[..]) { &child.children[..] } else { std::slice::from_ref(child) }
    };
    element.children.iter().flat_map(opened).filter(|child| child.name == name).collect()
}

fn cardinality(element: &Element) -> Option<(u32, Option<u32>)> {
    match &text(element, "Cardinality").to_lowercase()[..] {
        "zero" => Some((0, Some(0))),
        "zerotoone" => Some((0, Some(1))),
        "one" => Some((1, Some(1))),
        "onetomany" => Some((1, None)),
        written => {
            let (least, most) = written.trim_matches(['[', ']']).split_once(':')?;
            Some((least.parse().ok()?, most.parse().ok()))
        }
    }
}

impl Reader {
    fn place(&self, element: &Element) -> Place {
        Place { file: self.file.clone(), line: element.line }
    }

    fn search(&self, document: &mut Document, element: &Element, mut view: Option<usize>) {
        match &element.name[..] {
            "ConceptTemplate" => return self.template(document, element, None),
            "ConceptRoot" => return document.roots.push(self.root(element, view)),
            "ModelView" => {
                view = Some(document.views.len());
                document.views.push(self.view(element));
            }
            _ => {}
        }
        for child in &element.children {
            self.search(document, child, view);
        }
    }

    fn template(&self, document: &mut Document, element: &Element, parent: Option<usize>) {
        let position = document.templates.len();
        let mut rules = self.attribute_rules(element);
        if let Some(parent) = parent {
            document.inherited_rules += size(&document.templates[parent].rules);
            if document.inherited_rules > MAX_INHERITED_RULES {
                return;
            }
            rules = inherited(rules, &document.templates[parent].rules);
            document.templates[parent].sub_templates.push(position);
        }
        document.templates.push(Template {
            uuid: uuid(element, "uuid"),
            name: text(element, "name"),
            place: self.place(element),
            entities: text(element, "applicableEntity").split_whitespace().map(String::from).collect(),
            rules,
            sub_templates: Vec::new(),
        });
        for child in listed(element, &["SubTemplates"], "ConceptTemplate") {
            self.template(document, child, Some(position));
        }
    }

    fn head(&self, element: &Element, name: &str) -> RuleHead {
        let constraint = |holder: &Element, expression| Constraint { expression, place: self.place(holder) };
        let mut constraints = Vec::new();
        for written in listed(element, &["Constraints"], "Constraint") {
            constraints.extend(given(text(written, "Expression")).map(|it| constraint(written, it)));
        }
        // The official views have a few constraints in the form `<AttributeRule AttributeName="Value=Clearance"/>`.
        for rule in listed(element, &["AttributeRules"], "AttributeRule") {
            if let Some(value) = text(rule, "AttributeName").strip_prefix("Value=") {
                constraints.push(constraint(rule, format!("[Value]={value}")));
            }
        }
        let ids = given(text(element, "RuleID")).into_iter().collect();
        RuleHead { name: text(element, name), place: self.place(element), ids, constraints }
    }

    fn attribute_rules(&self, owner: &Element) -> Vec<AttributeRule> {
        let rule = |element: &Element| AttributeRule {
            head: self.head(element, "AttributeName"),
            rules: self.entity_rules(element),
            cardinality: cardinality(element),
        };
        let rules = listed(owner, &["Rules", "AttributeRules"], "AttributeRule").into_iter().map(rule);
        rules.filter(|rule| !rule.head.name.starts_with("Value=")).collect()
    }

    /// In mvdXML 1.0 an entity rule may list subtypes, which stand in its place if it says nothing else.
    fn entity_rules(&self, owner: &Element) -> Vec<EntityRule> {
        let mut rules = Vec::new();
        for element in listed(owner, &["EntityRules"], "EntityRule") {
            let mut references = Vec::new();
            for list in element.children_named("References") {
                let prefixed = |template| Reference { id_prefix: text(list, "IdPrefix"), ..self.reference(template) };
                references.extend(list.children_named("Template").map(prefixed));
            }
            let head = self.head(element, "EntityName");
            let rule = EntityRule { head, rules: self.attribute_rules(element), references };
            let subtypes = self.entity_rules(element);
            if subtypes.is_empty() || !(rule.rules.is_empty() && rule.head.ids.is_empty()) {
                rules.push(rule);
            }
            rules.extend(subtypes);
        }
        rules
    }

    fn reference(&self, element: &Element) -> Reference {
        let linked = || given(uuid(element, "href")).map(|href| href.rsplit('#').next().unwrap_or_default().into());
        let uuid = given(uuid(element, "ref")).or_else(linked).unwrap_or_else(|| element.text.trim().to_lowercase());
        Reference { uuid, id_prefix: String::new(), place: self.place(element) }
    }

    fn child_reference(&self, element: &Element, name: &str) -> Option<Reference> {
        element.children_named(name).map(|child| self.reference(child)).find(|reference| !reference.uuid.is_empty())
    }

    fn view(&self, element: &Element) -> View {
        let exchange =
            |it: &Element| Exchange { uuid: uuid(it, "uuid"), name: text(it, "name"), code: text(it, "code") };
        View {
            uuid: uuid(element, "uuid"),
            name: text(element, "name"),
            place: self.place(element),
            schema: text(element, "applicableSchema"),
            base: self.child_reference(element, "BaseView"),
            exchanges: listed(element, &["ExchangeRequirements"], "ExchangeRequirement")
                .into_iter()
                .map(exchange)
                .collect(),
        }
    }

    fn root(&self, element: &Element, view: Option<usize>) -> Root {
        let entity = text(element, "applicableRootEntity");
        let mut concepts = Vec::new();
        self.add_concepts(&mut concepts, element);
        Root {
            name: given(text(element, "name")).unwrap_or_else(|| entity.clone()),
            entity,
            place: self.place(element),
            view,
            applicability: element.children_named("Applicability").next().map(|child| self.concept(child)),
            concepts,
        }
    }

    fn add_concepts(&self, concepts: &mut Vec<Concept>, owner: &Element) {
        for element in listed(owner, &["Concepts", "SubConcepts"], "Concept") {
            concepts.push(self.concept(element));
            self.add_concepts(concepts, element);
        }
    }

    fn concept(&self, element: &Element) -> Concept {
        let base =
            given(uuid(element, "baseConcept")).or_else(|| Some(self.child_reference(element, "BaseConcept")?.uuid));
        Concept {
            uuid: uuid(element, "uuid"),
            name: given(text(element, "name")).unwrap_or_else(|| text(element, "uuid")),
            place: self.place(element),
            template: self.child_reference(element, "Template"),
            requirements: self.requirements(element),
            rules: self.rules(element),
            // A uuid of zeros is how some writers say "none".
            base: base.filter(|uuid| !uuid.trim_matches(['0', '-']).is_empty()),
            overrides: matches!(&text(element, "override").to_lowercase()[..], "true" | "1"),
        }
    }

    fn requirements(&self, owner: &Element) -> Vec<Requirement> {
        let requirement = |element: &Element| Requirement {
            exchange: uuid(element, "exchangeRequirement"),
            level: text(element, "requirement"),
            is_for_import: text(element, "applicability").eq_ignore_ascii_case("import"),
            place: self.place(element),
        };
        listed(owner, &["Requirements"], "Requirement").into_iter().map(requirement).collect()
    }

    /// The rules in an element, joined by its operator.
    fn rules(&self, element: &Element) -> Option<Rules> {
        let member = |child: &Element| match &child.name[..] {
            "TemplateRules" | "Rules" => self.rules(child),
            "TemplateRule" => Some(Rules::One(TemplateRule {
                parameters: text(child, "Parameters"),
                place: self.place(child),
                requirements: self.requirements(child),
                nested: listed(child, &["References"], "Concept").into_iter().map(|it| self.concept(it)).collect(),
            })),
            _ => None,
        };
        let members: Vec<Rules> = element.children.iter().filter_map(member).collect();
        let operator = given(text(element, "operator").to_lowercase()).unwrap_or_else(|| "and".into());
        (!members.is_empty()).then(|| Rules::Group { operator, place: self.place(element), members })
    }
}
