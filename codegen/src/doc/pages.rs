//! What all pages draw on, and the sections of each kind of page.

use super::Site;
use super::catalog::{Catalog, Declaration, Subject};
use super::changes::Log;
use super::html::{self, Page};
use super::links::{Links, Target};
use super::listing::Prefixes;
use super::referrers::{self, Referrers};
use super::rust::Bindings;
use crate::diagram::{self, Diagrams};
use crate::escape::markup;
use crate::schema::{EntityId, FunctionId, Schema, Type, TypeId};
use crate::{Diagnostic, Error};

/// How many entries a page may repeat from the pages of other declarations. Above that it links to them, or else a
/// site could grow with the square of its schema.
pub(super) const MOST_REPEATED: usize = 300;

pub(super) struct Pages<'a> {
    pub site: &'a Site<'a>,
    pub schema: &'a Schema,
    pub catalog: Catalog<'a>,
    pub links: Links,
    pub referrers: Referrers,
    pub bindings: Bindings<'a>,
    pub logs: Vec<Log<'a>>,
    /// In the order of their places.
    pub warnings: Vec<&'a Diagnostic>,
    diagrams: Diagrams<'a>,
}

impl<'a> Pages<'a> {
    pub fn new(site: &'a Site<'a>) -> Result<Self, Error> {
        let schema = site.schema;
        let catalog = Catalog::new(site.analysis, schema)?;
        let logs = site.releases.iter().map(|(title, older)| Log::new(title, older, schema, &catalog));
        let mut warnings: Vec<&Diagnostic> = site.analysis.diagnostics().iter().collect();
        warnings.sort_by_key(|warning| warning.span);
        Ok(Self {
            site,
            schema,
            links: Links::new(schema, &catalog),
            referrers: Referrers::new(schema, &catalog),
            bindings: Bindings::new(schema),
            logs: logs.collect::<Result<_, _>>()?,
            warnings,
            diagrams: Diagrams::new(schema),
            catalog,
        })
    }

    pub fn inherits_too_much(&self, id: EntityId) -> bool {
        let supertypes = self.schema[id].lineage.iter().filter(|&&entity| entity != id);
        supertypes.map(|&entity| self.schema[entity].attributes.len()).sum::<usize>() > MOST_REPEATED
    }

    /// `leaves` counts the members of a select with its nested selects opened.
    pub fn nests_too_much(&self, select: TypeId, leaves: usize) -> bool {
        leaves > self.schema.select_members(&Type::Defined(select)).map_or(0, |members| members.len()) + MOST_REPEATED
    }

    pub fn address(&self, target: &Target) -> String {
        let page = &self.catalog.get(target.subject).address;
        target.anchor.as_ref().map_or_else(|| page.clone(), |anchor| format!("{page}#{anchor}"))
    }

    pub fn link_to(&self, target: &Target, content: &str) -> String {
        format!("<a href=\"{}\">{content}</a>", self.address(target))
    }

    pub fn link(&self, subject: Subject) -> String {
        self.link_to(&subject.into(), self.catalog.get(subject).name)
    }

    pub fn entity_link(&self, id: EntityId) -> String {
        self.link(Subject::Entity(id))
    }

    /// In alphabetical order.
    pub fn link_list(&self, subjects: impl IntoIterator<Item = Subject>) -> String {
        html::name_list(self.catalog.sorted(subjects).into_iter().map(|subject| self.link(subject)))
    }

    /// A type as EXPRESS, with a link to the declaration inside it.
    pub fn type_link(&self, ty: &Type) -> String {
        let text = self.schema.type_text(ty);
        let Some(subject) = Subject::of(ty) else { return markup(&text) };
        markup(text.strip_suffix(self.catalog.get(subject).name).unwrap_or_default()) + &self.link(subject)
    }

    pub fn page(&self, declaration: &Declaration) -> String {
        let subject = declaration.subject;
        let mut page = Page::new(self.header(declaration));
        match subject {
            Subject::Entity(id) => {
                page.section("Attributes", self.own_attributes(id));
                page.section("Rules", self.entity_rules(id));
                page.section("Inheritance", self.inheritance(id));
                page.section("All attributes", self.all_attributes(id));
            }
            Subject::Type(id) => {
                self.definition(id, &mut page);
                page.section("Rules", self.own_rules(subject));
            }
            Subject::Function(id) => page.section("Signature", self.signature(id)),
            Subject::Rule(position) => {
                let extents = self.schema.rules[position].extents.iter();
                page.section("Applies to", self.link_list(extents.map(|&id| Subject::Entity(id))));
                page.section("Rules", self.own_rules(subject));
            }
            Subject::Constant(id) => page.section("Type", format!("<p>{}</p>", self.type_link(&self.schema[id].ty))),
            Subject::Constraint(_, entity) => page.section("Applies to", self.link_list([Subject::Entity(entity)])),
        }
        page.section("Change log", self.change_log(subject));
        let listing = self.listing(declaration.extent, Prefixes::AsWritten);
        page.section("EXPRESS", listing + &self.warnings_outside_rules(declaration));
        page.section("EXPRESS-G", self.diagram(subject));
        page.section(referrers::TITLE, self.referrers_of(subject));
        page.section("Part 21", self.sample(subject));
        page.section("Rust", self.rust(subject));
        page.finish(&format!("{} · {}", declaration.name, self.schema.name), &self.schema.name)
    }

    fn header(&self, declaration: &Declaration) -> String {
        let mut kind = declaration.kind.words().0.to_owned();
        if let Subject::Entity(id) = declaration.subject {
            if self.schema[id].is_abstract {
                kind = "Abstract entity".into();
            }
            let supertypes: Vec<String> = self.schema[id].supertypes.iter().map(|&it| self.entity_link(it)).collect();
            if !supertypes.is_empty() {
                kind += &format!(" · subtype of {}", supertypes.join(", "));
            }
        }
        if let Some(owner) = declaration.owner {
            kind += &format!(" · local to {}", self.link(owner));
        }
        if let Some(home) = self.home(declaration) {
            kind += &format!(" · from {home}");
        }
        let declared_name = self.catalog.declared_name(declaration);
        if declared_name != declaration.name {
            kind += &format!(" · declared as {declared_name}");
        }
        if let Subject::Rule(position) = declaration.subject
            && let Some(set) = &self.schema.rules[position].rule_set
        {
            kind += &format!(" · runs only with the rule set {}", markup(set));
        }
        let remark = html::remark(self.catalog.remark(declaration));
        format!("<h1>{}</h1><p class=\"kind\">{kind}</p>{remark}", declaration.name)
    }

    /// The schema that an imported declaration comes from.
    pub fn home(&self, declaration: &Declaration) -> Option<&'a str> {
        self.catalog.text(declaration.place).schema_at(declaration.place).filter(|home| *home != self.schema.name)
    }

    fn signature(&self, id: FunctionId) -> String {
        let function = &self.schema[id];
        let mut rows = Vec::new();
        for &parameter in &function.parameters[..function.parameters.len() - function.captures] {
            let parameter = &self.schema[parameter];
            let passing = if parameter.by_reference { html::tag("", "VAR") } else { String::new() };
            let remark = html::remark(self.catalog.member_remark(Subject::Function(id), &parameter.name));
            rows.push(html::row(
                "",
                &[&(parameter.name.clone() + &passing), &(self.type_link(&parameter.ty) + &remark)],
            ));
        }
        let result = function.result.as_ref().map(|ty| format!("<p>Returns {}.</p>", self.type_link(ty)));
        html::table("pairs", &["Parameter", "Type"], &rows) + &result.unwrap_or_default()
    }

    fn diagram(&self, subject: Subject) -> String {
        let drawn = match subject {
            Subject::Entity(id) => diagram::Declaration::Entity(id),
            Subject::Type(id) => diagram::Declaration::Type(id),
            _ => return String::new(),
        };
        let address = |neighbour| self.address(&Subject::from(neighbour).into());
        format!("<figure class=\"diagram\">{}</figure>", self.diagrams.inline(drawn, &address))
    }
}
