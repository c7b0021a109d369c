//! The first page: every declaration, the inheritance tree, known defects and what changed.

use std::collections::BTreeMap;

use super::catalog::{Declaration, Kind};
use super::html::{self, Page};
use super::pages::Pages;
use crate::diagram;
use crate::escape::markup;

/// A notice of more lines than this starts folded.
const LONGEST_NOTICE: usize = 6;
/// A longer list of declarations is divided by initial.
const LONGEST_LIST: usize = 100;
/// The diagram of a larger schema could not be read at the width of a page.
const MOST_ENTITIES_DRAWN: usize = 40;

impl Pages<'_> {
    pub fn index(&self) -> String {
        let mut by_kind: BTreeMap<Kind, Vec<&Declaration>> = BTreeMap::new();
        for declaration in &self.catalog.declarations {
            by_kind.entry(declaration.kind).or_default().push(declaration);
        }
        let mut page = Page::new(self.index_header(&by_kind));
        page.section("Changes", self.release_summaries());
        page.section("Inheritance tree", self.tree());
        page.section("Known defects", self.known_defects());
        page.section("Imported schemas", self.imported_schemas());
        for (kind, declarations) in by_kind {
            page.section(kind.words().1, self.by_initial(&declarations));
        }
        page.section("EXPRESS-G", self.whole_diagram());
        page.finish(&self.schema.name, &self.schema.name)
    }

    /// A long list has a heading for each letter after what all names start with: `IfcA`, `IfcB`.
    fn by_initial(&self, declarations: &[&Declaration]) -> String {
        let list = |group: &[&Declaration]| self.link_list(group.iter().map(|it| it.subject));
        let (Some(first), Some(last)) = (declarations.first(), declarations.last()) else { return String::new() };
        if declarations.len() <= LONGEST_LIST {
            return list(declarations);
        }
        let shared = first.name.bytes().zip(last.name.bytes()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
        let initial = |it: &Declaration| it.name.get(..=shared).unwrap_or(it.name).to_owned();
        let groups = declarations.chunk_by(|a, b| initial(a).eq_ignore_ascii_case(&initial(b)));
        groups.map(|group| html::subheading(&format!("{}…", initial(group[0])), list(group))).collect()
    }

    fn index_header(&self, by_kind: &BTreeMap<Kind, Vec<&Declaration>>) -> String {
        let schema = self.schema;
        let mut facts = vec![if schema.partial { "Partial EXPRESS schema" } else { "EXPRESS schema" }.to_owned()];
        facts.extend(schema.version.as_deref().map(markup));
        for (kind, declarations) in by_kind {
            let (singular, plural) = kind.words();
            facts.push(html::count(declarations.len(), singular, plural).to_lowercase());
        }
        let remark = html::remark(self.catalog.texts().find_map(|text| text.schema_remark(&schema.name)));
        let notice = match &schema.notice {
            Some(notice) if notice.lines().count() > LONGEST_NOTICE => {
                html::folded("The notice of its authors", &format!("<pre>{}</pre>", markup(notice)))
            }
            Some(notice) => format!("<p class=\"notice\">{}</p>", markup(notice)),
            None => String::new(),
        };
        format!("<h1>{}</h1><p class=\"kind\">{}</p>{remark}{notice}", schema.name, facts.join(" · "))
    }

    fn whole_diagram(&self) -> String {
        if !(1..=MOST_ENTITIES_DRAWN).contains(&self.schema.entities.len()) {
            return String::new();
        }
        // It may still have too many types for one diagram.
        diagram::svg(self.schema, &[]).map(|svg| format!("<figure class=\"sheet\">{svg}</figure>")).unwrap_or_default()
    }

    fn known_defects(&self) -> String {
        let mut entries = String::new();
        for rule in self.catalog.declarations.iter().flat_map(|it| self.rules_of(it.subject)) {
            for (summary, _) in self.defects_of(&rule) {
                let link = self.link_to(&rule.target(), &self.rule_name(&rule));
                entries += &format!("<li>{link}{}</li>\n", html::remark(Some(summary.clone())));
            }
        }
        if entries.is_empty() { entries } else { format!("<ul class=\"rules\">{entries}</ul>") }
    }

    fn imported_schemas(&self) -> String {
        let mut by_home: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for declaration in &self.catalog.declarations {
            if let Some(home) = self.home(declaration) {
                by_home.entry((home.to_ascii_lowercase(), home)).or_default().push(declaration.subject);
            }
        }
        let schemas = by_home.len();
        let mut html = String::new();
        for ((_, home), subjects) in by_home {
            html += &html::folded(&format!("{home} <small>{}</small>", subjects.len()), &self.link_list(subjects));
        }
        html::folded_if_long(schemas, "schemas", html)
    }
}
