//! The tables of an entity's attributes.

use super::catalog::Subject;
use super::html::{self, Anchors};
use super::links::Target;
use super::pages::Pages;
use crate::escape::markup;
use crate::schema::{AttributeId, AttributeKind, EntityId, Type};

const COLUMNS: [&str; 4] = ["#", "Attribute", "Type", "Cardinality"];

const LEGEND: &str = "# is the position in a record. S, L, B and A are set, list, bag and array. \
    An inverse holds the instances whose attribute after the @ refers to this one.";

impl Pages<'_> {
    pub fn own_attributes(&self, entity: EntityId) -> String {
        let schema = self.schema;
        let slots: Vec<AttributeId> = schema.slots(entity).collect();
        let mut anchors = Anchors::default();
        let mut rows = Vec::new();
        for &id in &schema[entity].attributes {
            let mut details = self.attribute_remark(id);
            if let Some(origin) = schema[id].redeclares {
                details += &html::note(&format!("Redeclares {}.", self.attribute_link(origin)));
            }
            if let AttributeKind::Derived { value, text } = &schema[id].kind {
                details += &self.expression_listing(text, value.span);
            }
            let anchor = anchors.claim(Target::attribute(schema, id));
            rows.push(self.attribute_rows(id, &slots, &anchor, &schema[id].name, &details));
        }
        let is_whole = schema[entity].supertypes.is_empty();
        match (rows.is_empty(), is_whole) {
            (true, true) => html::note("It has none."),
            (true, false) => html::note("It declares none of its own."),
            (false, true) => html::table("attributes", &COLUMNS, &rows) + &html::note(LEGEND),
            (false, false) => html::table("attributes", &COLUMNS, &rows),
        }
    }

    /// Each attribute stands under the entity that first declares it, in the form that it has for `entity`.
    pub fn all_attributes(&self, entity: EntityId) -> String {
        let schema = self.schema;
        if schema[entity].supertypes.is_empty() || schema.attributes_of(entity).next().is_none() {
            return String::new();
        }
        if self.inherits_too_much(entity) {
            let supertypes = schema[entity].lineage.iter().filter(|&&id| id != entity);
            let links = html::name_list(supertypes.map(|&id| self.entity_link(id)));
            return html::note("It inherits too many to repeat here. In the order of a record, they come from:")
                + &links;
        }
        let slots: Vec<AttributeId> = schema.slots(entity).collect();
        let mut rows = Vec::new();
        for &ancestor in &schema[entity].lineage {
            rows.push(format!("<tr class=\"owner\"><th colspan=\"4\">{}</th></tr>\n", self.entity_link(ancestor)));
            for &origin in schema[ancestor].attributes.iter().filter(|&&id| schema[id].redeclares.is_none()) {
                let id = schema.effective(entity, origin);
                let mut details = self.attribute_remark(id);
                if details.is_empty() {
                    details = self.attribute_remark(origin);
                }
                if id != origin {
                    let redeclarer = self.entity_link(schema[id].entity);
                    details += &html::note(&format!("{redeclarer} redeclares {}.", self.attribute_link(origin)));
                }
                let name = self.link_to(&Target::attribute(schema, id), &schema[id].name);
                rows.push(self.attribute_rows(id, &slots, "", &name, &details));
            }
        }
        html::table("attributes", &COLUMNS, &rows) + &html::note(LEGEND)
    }

    /// `Entity.Attribute`.
    pub fn attribute_link(&self, id: AttributeId) -> String {
        let attribute = &self.schema[id];
        let owner = &self.schema[attribute.entity].naming.name;
        self.link_to(&Target::attribute(self.schema, id), &format!("{owner}.<wbr>{}", attribute.name))
    }

    fn attribute_remark(&self, id: AttributeId) -> String {
        let attribute = &self.schema[id];
        let tagged = self.catalog.member_remark(Subject::Entity(attribute.entity), &attribute.name);
        html::remark(tagged.or_else(|| attribute.remark.clone()))
    }

    /// One row, and another below it if there are details.
    fn attribute_rows(
        &self,
        id: AttributeId,
        slots: &[AttributeId],
        anchor: &str,
        name: &str,
        details: &str,
    ) -> String {
        let attribute = &self.schema[id];
        let origin = self.schema.origin(id);
        let number = slots.iter().position(|&slot| slot == origin).map(|slot| (slot + 1).to_string());
        let (item, cardinality) = self.cardinality(id);
        let mut ty = self.type_link(item);
        let mut name = name.to_owned();
        match attribute.kind {
            AttributeKind::Explicit { .. } => {}
            AttributeKind::Derived { .. } => name += &html::tag("derived", "derived"),
            AttributeKind::Inverse { attribute: role, .. } => {
                name += &html::tag("inverse", "inverse");
                ty += &format!(" @{}", self.link_to(&Target::attribute(self.schema, role), &self.schema[role].name));
            }
        }
        let row = html::row(anchor, &[&number.unwrap_or_default(), &name, &ty, &cardinality]);
        if details.is_empty() {
            return row;
        }
        format!("{row}<tr class=\"details\"><td></td><td colspan=\"3\">{details}</td></tr>\n")
    }

    /// The type inside any aggregates, and how many there are in the manner of the IFC pages: `[0:1]`, `L[1:?] L[3:3]`.
    fn cardinality(&self, id: AttributeId) -> (&Type, String) {
        let is_optional = matches!(self.schema[id].kind, AttributeKind::Explicit { optional: true });
        let mut ty = &self.schema[id].ty;
        let mut words = Vec::new();
        while let Type::Aggregate(aggregate) = ty {
            let letter = aggregate.kind.abbreviation();
            let bounds = aggregate.bounds.as_ref().map(|(low, high)| [low, high].map(|it| self.schema.expr_text(it)));
            words.push(format!("{letter}[{}]", bounds.map_or("0:?".into(), |bounds| markup(&bounds.join(":")))));
            words.extend(aggregate.optional_items.then(|| "of optional".into()));
            words.extend(aggregate.unique.then(|| "unique".into()));
            ty = &aggregate.item;
        }
        let cardinality = match (words.is_empty(), is_optional) {
            (true, true) => "[0:1]".into(),
            (true, false) => "[1:1]".into(),
            (false, true) => format!("optional {}", words.join(" ")),
            (false, false) => words.join(" "),
        };
        (ty, cardinality)
    }
}
