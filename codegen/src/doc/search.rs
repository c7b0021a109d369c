//! The script of the site, with the names that it searches. A page that is opened as a file cannot fetch them.

use super::catalog::Subject;
use super::pages::Pages;
use crate::schema::TypeKind;

impl Pages<'_> {
    /// Each declaration is `[name, kind, page, attributes, items, rules]`, and each of the last three is names with
    /// spaces between them. The page is left empty where it is the name with `.html`.
    pub fn search_script(&self) -> String {
        let schema = self.schema;
        let mut script = include_str!("site.js").to_owned() + "\nstart([\n";
        for declaration in &self.catalog.declarations {
            let mut attributes = Vec::new();
            let mut items: &[String] = &[];
            match declaration.subject {
                Subject::Entity(id) => attributes.extend(schema[id].attributes.iter().map(|&it| &schema[it].name[..])),
                Subject::Type(id) if let TypeKind::Enumeration(declared) = &schema[id].kind => items = declared,
                _ => {}
            }
            let rules: Vec<&str> = self.rules_of(declaration.subject).iter().map(|rule| rule.label).collect();
            let is_plain = declaration.address.strip_suffix(".html") == Some(declaration.name);
            let fields = [
                declaration.name,
                &declaration.kind.words().0.to_lowercase(),
                if is_plain { "" } else { &declaration.address },
                &attributes.join(" "),
                &items.join(" "),
                &rules.join(" "),
            ];
            script += &format!("[\"{}\"],\n", fields.join("\",\""));
        }
        script + "]);\n"
    }
}
