//! What a defined type, an enumeration or a select holds.

use std::collections::HashMap;

use super::catalog::Subject;
use super::html::{self, Anchors, Page};
use super::links::Target;
use super::pages::Pages;
use crate::schema::{Type, TypeId, TypeKind};
use crate::syntax::written::TokenKind;

impl Pages<'_> {
    pub fn definition(&self, id: TypeId, page: &mut Page) {
        let ty = &self.schema[id];
        let extensible = if ty.extension.is_extensible || ty.extension.first_base.is_some_and(|base| base != id) {
            html::note("With what its base and its extensions add in this schema.")
        } else {
            String::new()
        };
        match &ty.kind {
            TypeKind::Underlying(underlying) => page.section("Underlying type", self.underlying_types(underlying)),
            TypeKind::Enumeration(items) => page.section("Items", self.items(id, items) + &extensible),
            TypeKind::Select(members) => page.section("Members", self.members(id, members) + &extensible),
        }
    }

    /// Each type in turn, down to one that has no name, and their rules, which hold here too.
    fn underlying_types(&self, first: &Type) -> String {
        let next = |ty: &&Type| match ty {
            Type::Defined(id) if let TypeKind::Underlying(next) = &self.schema[*id].kind => Some(next),
            _ => None,
        };
        let chain: Vec<&Type> = std::iter::successors(Some(first), next).collect();
        let links: Vec<String> = chain.iter().map(|ty| self.type_link(ty)).collect();
        let named = chain.iter().filter(|ty| matches!(ty, Type::Defined(_))).filter_map(|ty| Subject::of(ty));
        format!("<p>{}</p>", links.join(", which is ")) + &html::subheading("Inherited rules", self.rule_list(named))
    }

    fn items(&self, id: TypeId, items: &[String]) -> String {
        let subject = Subject::Type(id);
        let extent = self.catalog.get(subject).extent;
        let text = self.catalog.text(extent);
        let listed = text.tokens_in(extent).iter().skip(2).take_while(|token| !token.is(";"));
        let places: HashMap<_, _> =
            listed.filter(|it| it.kind == TokenKind::Name).map(|it| (it.text, it.span)).collect();
        let mut anchors = Anchors::default();
        let mut entries = String::new();
        let mut class = "names";
        for item in items {
            let beside = || text.remark_in_list(*places.get(&item[..])?);
            let remark = self.catalog.member_remark(subject, item).or_else(beside);
            if remark.is_some() {
                class = "rules";
            }
            let anchor = anchors.claim(Target::item(subject, item));
            entries += &format!("<li{anchor}><code>{item}</code>{}</li>\n", html::remark(remark));
        }
        if items.is_empty() { html::note("It has none.") } else { format!("<ul class=\"{class}\">{entries}</ul>") }
    }

    fn members(&self, id: TypeId, members: &[Type]) -> String {
        if members.is_empty() {
            return html::note("It has none.");
        }
        let mut html = self.link_list(members.iter().filter_map(Subject::of));
        if members.iter().any(|member| self.schema.select_members(member).is_some()) {
            let (entities, types) = self.schema.select_leaves(id);
            let count = entities.len() + types.len();
            let summary = format!("With nested selects opened: {count}");
            if self.nests_too_much(id, count) {
                return html + &html::note(&summary);
            }
            let leaves = entities.into_iter().map(Subject::Entity).chain(types.into_iter().map(Subject::Type));
            html += &html::folded(&summary, &self.link_list(leaves));
        }
        html
    }
}
