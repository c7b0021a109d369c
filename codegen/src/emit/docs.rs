//! What the generated items' documentation says.

use super::Emitter;
use super::markdown::{Page, inline};
use crate::names::inherited_getter;
use crate::schema::{
    Aggregate, AggregateKind, AttributeId, AttributeKind, EntityId, Type, TypeId, TypeKind, WhereRule,
};

impl Emitter<'_> {
    pub(super) fn module_docs(&self) -> Page {
        let schema = self.schema;
        let mut page = Page::of(format!("The EXPRESS schema `{}`.", schema.name));
        if schema.partial {
            page.paragraph("It is partial: instances of other entities are kept as they are, and are not checked.");
        }
        page.paragraph("Import the whole module with `use …::*` to have its getters and attribute constants in scope.");
        page.paragraph("- [`Model`] opens, edits, validates and saves files.");
        page.line(
            "- An entity is a type without values, the parameter of a [`View`](rt::View) or a [`Handle`](rt::Handle)."
                .into(),
        );
        page.line(
            "- [`get`] has the getters, [`attributes`] the constants for edits, [`new`] the required attributes of"
                .into(),
        );
        page.line("  new instances, and [`rules`] the WHERE rules.".into());
        page
    }

    fn entity_link(&self, id: EntityId) -> String {
        format!("[{}](super::{})", inline(&self.schema[id].naming.name), self.names.entity(id))
    }

    fn entity_links(&self, ids: impl IntoIterator<Item = EntityId>, joint: &str) -> String {
        ids.into_iter().map(|id| self.entity_link(id)).collect::<Vec<_>>().join(joint)
    }

    /// A type as EXPRESS, with a link to the declaration at its core.
    fn type_link(&self, ty: &Type) -> String {
        let mut core = ty;
        while let Type::Aggregate(aggregate) = core {
            core = &aggregate.item;
        }
        let (text, core_text) = (self.schema.type_text(ty), self.schema.type_text(core));
        let around = inline(text.strip_suffix(&core_text).unwrap_or_default());
        let link = match *core {
            Type::Entity(id) => self.entity_link(id),
            Type::Defined(id) => format!("[{}](super::{})", inline(&core_text), self.names.ty(id)),
            _ => inline(&core_text),
        };
        format!("{around} {link}").trim_start().into()
    }

    /// The item type and, in the manner of the IFC pages, a cardinality such as `S[1:?]`.
    fn cardinality<'t>(&self, ty: &'t Type, is_optional: bool) -> (&'t Type, String) {
        let Type::Aggregate(aggregate) = ty else { return (ty, format!("`[{}:1]`", u8::from(!is_optional))) };
        let Aggregate { kind, bounds, item, unique, .. } = &**aggregate;
        let letter = match kind {
            AggregateKind::Array => 'A',
            AggregateKind::List => 'L',
            AggregateKind::Set => 'S',
            AggregateKind::Bag | AggregateKind::Any => 'B',
        };
        let bounds = bounds.as_ref().map(|(low, high)| [low, high].map(|bound| self.schema.expr_text(bound)).join(":"));
        let bounds = inline(&format!("{letter}[{}]", bounds.as_deref().unwrap_or("0:?")));
        (
            item,
            format!("{}{bounds}{}", if is_optional { "optional " } else { "" }, if *unique { " unique" } else { "" }),
        )
    }

    /// The name, the type, the cardinality and the declaring entity of an attribute as `entity` has it.
    fn attribute_row(&self, entity: EntityId, origin: AttributeId) -> Vec<String> {
        let id = self.schema.effective(entity, origin);
        let attribute = &self.schema[id];
        let owner = self.schema[inherited_getter(self.schema, id).unwrap_or(id)].entity;
        let name = format!(
            "[{}](super::get::{}::{})",
            inline(&attribute.name),
            self.names.entity(owner),
            self.names.getter(id)
        );
        let (item, cardinality) =
            self.cardinality(&attribute.ty, matches!(attribute.kind, AttributeKind::Explicit { optional: true }));
        let (ty, cardinality) = match attribute.kind {
            AttributeKind::Inverse { source, attribute } => {
                (format!("{}@{}", self.entity_link(source), inline(&self.schema[attribute].name)), cardinality)
            }
            AttributeKind::Derived { .. } => (self.type_link(&attribute.ty), "derived".into()),
            AttributeKind::Explicit { .. } => (self.type_link(item), cardinality),
        };
        let remark = attribute.remark.as_deref().map(inline).unwrap_or_default();
        vec![name, ty, cardinality, inline(&self.schema[self.schema[origin].entity].naming.name), remark]
    }

    pub(super) fn entity_docs(&self, id: EntityId) -> Page {
        let (schema, entity) = (self.schema, &self.schema[id]);
        let mut page = Page::default();
        let kind = if entity.is_abstract { "abstract entity" } else { "entity" };
        page.remark(entity.naming.remark.as_deref()).paragraph(format!("The {kind} `{}`.", entity.naming.name));
        if !entity.is_abstract {
            page.line(format!("Create one with [`new::{0}`](super::new::{0}).", self.names.entity(id)));
        }
        if entity.lineage.iter().any(|&ancestor| schema[ancestor].supertypes.len() > 1) {
            page.paragraph(format!(
                "Direct supertypes: {}.",
                self.entity_links(entity.supertypes.iter().copied(), ", ")
            ));
            let supertypes = entity.lineage.iter().copied().filter(|&ancestor| ancestor != id);
            page.line(format!("All, in the order of their attributes: {}.", self.entity_links(supertypes, ", ")));
        } else if entity.lineage.len() > 1 {
            page.paragraph(format!("Inheritance: {}.", self.entity_links(entity.lineage.iter().copied(), " → ")));
        }
        if !entity.subtypes.is_empty() {
            page.paragraph(format!("Subtypes: {}.", self.entity_links(entity.subtypes.iter().copied(), ", ")));
        }
        self.attribute_tables(id, &mut page);
        self.rule_sections(id, &mut page);
        page
    }

    fn attribute_tables(&self, id: EntityId, page: &mut Page) {
        const COLUMNS: [&str; 6] = ["#", "Attribute", "Type", "Cardinality", "Declared in", "Remark"];
        let schema = self.schema;
        let numbered = |(origin, number): (_, u32)| [vec![number.to_string()], self.attribute_row(id, origin)].concat();
        let all = || schema[id].lineage.iter().flat_map(|&ancestor| &schema[ancestor].attributes).copied();
        let rows = |wanted: fn(&AttributeKind) -> bool| {
            let first = all().filter(|&origin| schema[origin].redeclares.is_none() && wanted(&schema[origin].kind));
            first.map(|origin| self.attribute_row(id, origin)).collect()
        };
        let mut table = |heading, columns: &[&str], mut rows: Vec<Vec<String>>| {
            let has_remarks = rows.iter().any(|row| row.last().is_some_and(|remark| !remark.is_empty()));
            let width = columns.len() - usize::from(!has_remarks);
            rows.iter_mut().for_each(|row| row.truncate(width));
            page.table(heading, &columns[..width], rows);
        };
        table("Attributes", &COLUMNS, schema.slots(id).zip(1..).map(numbered).collect());
        table("Derived attributes", &COLUMNS[1..], rows(|kind| matches!(kind, AttributeKind::Derived { .. })));
        table("Inverse attributes", &COLUMNS[1..], rows(|kind| matches!(kind, AttributeKind::Inverse { .. })));
    }

    /// The entity's own rules come first.
    fn rule_sections(&self, id: EntityId, page: &mut Page) {
        let owners = self.schema[id].lineage.iter().rev().map(|&owner| &self.schema[owner]);
        if owners.clone().any(|owner| !(owner.where_rules.is_empty() && owner.unique_rules.is_empty())) {
            page.paragraph("# Rules");
        }
        for owner in owners {
            where_rules(page, &owner.naming.name, &owner.where_rules);
            for rule in &owner.unique_rules {
                page.paragraph(format!("`{}.{}`, UNIQUE", owner.naming.name, rule.label)).express(&rule.text);
            }
        }
    }

    pub(super) fn attribute_docs(&self, id: AttributeId) -> Page {
        let attribute = &self.schema[id];
        let ty = self.schema.type_text(&attribute.ty);
        let mut page = Page::default();
        page.remark(attribute.remark.as_deref());
        let declaration = match &attribute.kind {
            AttributeKind::Explicit { optional } => {
                format!("{} : {}{ty}", attribute.name, if *optional { "OPTIONAL " } else { "" })
            }
            AttributeKind::Derived { text, .. } => format!("DERIVE {} : {ty} := {text}", attribute.name),
            AttributeKind::Inverse { attribute: role, .. } => {
                format!("INVERSE {} : {ty} FOR {}", attribute.name, self.schema[*role].name)
            }
        };
        if declaration.contains(['`', '\n', '\r', '\'', '"']) {
            page.express(&declaration)
        } else {
            page.paragraph(format!("`{declaration}`"))
        };
        page
    }

    pub(super) fn type_docs(&self, id: TypeId) -> Page {
        let ty = &self.schema[id];
        let mut page = Page::default();
        page.remark(ty.naming.remark.as_deref()).paragraph(match &ty.kind {
            TypeKind::Underlying(underlying) => {
                format!("The type `{}`, defined as {}.", ty.naming.name, self.type_link(underlying))
            }
            TypeKind::Enumeration(_) => format!("The enumeration `{}`.", ty.naming.name),
            TypeKind::Select(_) => format!("The select `{}`, with nested selects opened.", ty.naming.name),
        });
        if !ty.where_rules.is_empty() {
            where_rules(page.paragraph("# Rules"), &ty.naming.name, &ty.where_rules);
        }
        page
    }
}

fn where_rules(page: &mut Page, owner: &str, rules: &[WhereRule]) {
    for rule in rules {
        page.paragraph(format!("`{owner}.{}`", rule.label)).remark(rule.remark.as_deref()).express(&rule.text);
    }
}
