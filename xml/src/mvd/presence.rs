//! What a concept without template rules asks for: that the instance has what its template describes.
//!
//! A template lists all that may be there, so it cannot all be asked for. A link is an attribute with rules for the
//! instances that it refers to.
//!
//! - The root needs one of its links. Its plain values serve too, if it has no link or several of them are parameters.
//! - An instance on the way needs the links that the schema makes mandatory.
//! - If it has nothing but optional links, it is there for their sake, and needs one.

use super::branches::Writer;
use super::expand::{Expansion, Purpose, Source};
use super::express::{self, Expr};
use super::formula::Formula;
use super::problem::Compiled;
use super::tree::{Attribute, Node, Role};

impl Expansion<'_, '_> {
    pub fn roles(&self, node: &Node, sources: &[Source<'_>], is_root: bool) -> Vec<Role> {
        if sources.iter().any(|source| source.trail.purpose != Purpose::Presence) {
            return vec![Role::Optional; sources.len()];
        }
        let is_link = |source: &Source| source.rule.rules.iter().any(|rule| !self.is_value(rule));
        let is_mandatory = |source: &Source| self.declared(node, source).is_some_and(|declared| declared.is_mandatory);
        let is_parameter = |source: &Source| !source.rule.head.ids.is_empty();
        let is_constrained = sources.iter().any(|source| self.is_constrained(source.rule));
        let links = sources.iter().filter(|source| is_link(source)).count();
        let parameters = sources.iter().filter(|source| !is_link(source) && is_parameter(source)).count();
        let is_passage = links == sources.len() && !is_constrained && !sources.iter().any(is_mandatory);

        let role = |source: &Source| match (is_root, is_link(source)) {
            (true, true) if source.rule.cardinality.is_none() => Role::Alternative,
            (true, false) if !is_constrained && (links == 0 || (parameters > 1 && is_parameter(source))) => {
                Role::Alternative
            }
            (false, true) if is_mandatory(source) => Role::Required,
            (false, true) if is_passage => Role::Alternative,
            _ => Role::Optional,
        };
        sources.iter().map(role).collect()
    }
}

impl Node {
    fn with_role(&self, role: Role) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().filter(move |attribute| attribute.role == role)
    }

    /// What presence asks for, as in `IsTypedBy(IfcRelDefinesByType with RelatingType(IfcTypeObject))`.
    pub fn outline(&self) -> String {
        let rule = |node: &Node| match node.outline() {
            inner if inner.is_empty() => node.name.into(),
            inner => format!("{} with {inner}", node.name),
        };
        let attribute = |attribute: &Attribute| {
            let rules: Vec<String> = attribute.rules.iter().map(rule).collect();
            if rules.is_empty() { attribute.name.clone() } else { format!("{}({})", attribute.name, rules.join(" | ")) }
        };
        let mut parts = self.constraint_texts.clone();
        parts.extend(self.with_role(Role::Required).map(attribute));
        parts.push(self.with_role(Role::Alternative).map(attribute).collect::<Vec<_>>().join(" or "));
        parts.retain(|part| !part.is_empty());
        parts.join(" and ")
    }
}

impl<'t> Writer<'t, '_> {
    pub fn presence(&mut self, node: &'t Node, value: &str) -> Compiled<Expr> {
        let mut parts = vec![self.instance(node, value, Formula::TRUE)?];
        for attribute in node.with_role(Role::Required) {
            parts.push(self.attribute_presence(attribute, value)?);
        }
        let alternatives = node.with_role(Role::Alternative).map(|attribute| self.attribute_presence(attribute, value));
        let alternatives = alternatives.collect::<Compiled<Vec<_>>>()?;
        parts.extend((!alternatives.is_empty()).then(|| Expr::any(alternatives)));
        Ok(Expr::all(parts))
    }

    fn attribute_presence(&mut self, attribute: &'t Attribute, owner: &str) -> Compiled<Expr> {
        self.some_item(attribute, owner, &mut |writer, item| {
            let mut choices = Vec::new();
            for rule in &attribute.rules {
                choices.push(writer.is_of(rule, item).and(writer.presence(rule, item)?));
            }
            Ok(if attribute.rules.is_empty() { express::exists(item) } else { Expr::any(choices) })
        })
    }
}
