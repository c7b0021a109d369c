//! A sample of an entity's record, or of a type's value, in Part 21.

use std::collections::{HashSet, VecDeque};
use std::mem::discriminant;

use super::catalog::Subject;
use super::html;
use super::pages::Pages;
use crate::escape::markup;
use crate::schema::{Aggregate, AggregateKind, AttributeKind, EntityId, Schema, Type, TypeId, TypeKind, Width};

/// A value has at most this many parts, however large its bounds are. Then a comment stands for the rest.
const MOST_PARTS: usize = 32;
const LONGEST_TEXT: usize = 64;
/// The comments of a record line up at this column, or before it.
const COMMENT_COLUMN: usize = 40;

impl Pages<'_> {
    pub fn sample(&self, subject: Subject) -> String {
        match subject {
            Subject::Entity(id) => self.entity_sample(id),
            Subject::Type(id) => self.type_sample(id),
            _ => String::new(),
        }
    }

    fn entity_sample(&self, id: EntityId) -> String {
        let Some(shown) = nearest_instantiable(self.schema, id) else {
            return html::note("It has no record: it is abstract, and no subtype in this schema can be instantiated.");
        };
        let mut html = String::new();
        if shown != id {
            let reason = if self.schema[id].is_abstract { "is abstract" } else { "has a TOTAL_OVER" };
            html += &format!("<p>It {reason}, so this is a record of its subtype {}.</p>", self.entity_link(shown));
        }
        let left_out = if self.inherits_too_much(id) { inherited_slots(self.schema, id, shown) } else { 0 };
        html + &self.record(shown, left_out)
            + &html::note("The values show the form of each slot, and may not meet the rules.")
    }

    /// A comment stands for the first `left_out` slots.
    fn record(&self, entity: EntityId, left_out: usize) -> String {
        let schema = self.schema;
        let mut sampler = Sampler::new(schema);
        let slots: Vec<_> = schema.slots(entity).collect();
        let mut lines = Vec::new();
        if left_out > 0 {
            lines.push(("...".into(), format!("/* 1 to {left_out}: inherited */")));
        }
        for (&origin, number) in slots.iter().zip(1..).skip(left_out) {
            let id = schema.effective(entity, origin);
            let attribute = &schema[id];
            // A select stays a select in a file, whatever a redeclaration narrows it to.
            let members = match *schema.innermost(&schema[origin].ty) {
                Type::Defined(first) if matches!(schema[first].kind, TypeKind::Select(_)) => {
                    schema.select_leaves(first).1
                }
                _ => Vec::new(),
            };
            let (value, advice) = match attribute.kind {
                AttributeKind::Explicit { optional } => {
                    (sampler.slot(&attribute.ty, &attribute.name, members), if optional { ", or $" } else { "" })
                }
                _ => ("*".into(), ", derived"),
            };
            let comma = if number < slots.len() { "," } else { "" };
            let comment = format!("/* {number} {}: {}{advice} */", attribute.name, self.slot_type(&attribute.ty));
            lines.push((value + comma, comment));
        }
        let column = lines.iter().map(|(value, _)| value.len()).max().unwrap_or(0).min(COMMENT_COLUMN);
        let line = |(value, comment): &(String, String)| {
            format!("\n  {} <i>{comment}</i>", markup(&format!("{value:column$}")))
        };
        let body: String = lines.iter().map(line).collect();
        let end = if lines.is_empty() { "" } else { "\n" };
        format!(
            "<pre class=\"record\">#1=<b>{}</b>({body}{end});</pre>",
            schema[entity].naming.name.to_ascii_uppercase()
        )
    }

    /// Bounds may hold any text, and must not end the comment.
    fn slot_type(&self, ty: &Type) -> String {
        self.type_link(ty).replace("*/", "* /")
    }

    fn type_sample(&self, id: TypeId) -> String {
        let ty = Type::Defined(id);
        let value = |members| markup(&Sampler::new(self.schema).slot(&ty, "text", members));
        let mut rows = vec![html::row("", &["As an attribute", &format!("<code>{}</code>", value(Vec::new()))])];
        if self.schema.select_members(&ty).is_none() {
            rows.push(html::row("", &["In a select", &format!("<code>{}</code>", value(vec![id]))]));
        }
        html::table("pairs", &["Where", "Sample"], &rows)
    }
}

/// How many slots at the start of a record of `shown` come from the supertypes of `entity`.
fn inherited_slots(schema: &Schema, entity: EntityId, shown: EntityId) -> usize {
    let owners = schema.slots(shown).map(|slot| schema[slot].entity);
    owners.take_while(|&owner| owner != entity && schema.descends_from(entity, owner)).count()
}

fn nearest_instantiable(schema: &Schema, entity: EntityId) -> Option<EntityId> {
    let mut seen = HashSet::new();
    let mut pending = VecDeque::from([entity]);
    while let Some(id) = pending.pop_front() {
        if !schema.needs_subtype(id) {
            return Some(id);
        }
        pending.extend(schema[id].subtypes.iter().filter(|&&subtype| seen.insert(subtype)));
    }
    None
}

/// Makes up values. No two references, numbers or strings of an aggregate are the same, since it may be a set.
struct Sampler<'s> {
    schema: &'s Schema,
    last_instance: usize,
    /// The defined types that the present slot's select has as members.
    members: Vec<TypeId>,
    /// How many items of aggregates, and how many simple values, the present slot has so far.
    parts: usize,
    leaves: usize,
}

impl<'s> Sampler<'s> {
    fn new(schema: &'s Schema) -> Self {
        Self { schema, last_instance: 1, members: Vec::new(), parts: 0, leaves: 0 }
    }

    fn slot(&mut self, ty: &Type, name: &str, members: Vec<TypeId>) -> String {
        self.members = members;
        self.parts = 0;
        self.leaves = 0;
        self.value(ty, name, !self.members.is_empty())
    }

    /// The member of the slot's select that a type is or is declared as, or else one of the same form.
    fn member_for(&self, id: TypeId) -> TypeId {
        let schema = self.schema;
        let next = |&id: &TypeId| match schema[id].kind {
            TypeKind::Underlying(Type::Defined(next)) => Some(next),
            _ => None,
        };
        let form = |id| {
            let ty = Type::Defined(id);
            (discriminant(schema.underlying(&ty)), schema.as_aggregate(&ty).map(|aggregate| aggregate.kind))
        };
        let declared = std::iter::successors(Some(id), next).find(|id| self.members.contains(id));
        declared.or_else(|| self.members.iter().copied().find(|&member| form(member) == form(id))).unwrap_or(id)
    }

    /// `is_typed` asks for a defined type's name around the value: `IFCLABEL('Name')`.
    fn value(&mut self, ty: &Type, name: &str, is_typed: bool) -> String {
        let schema = self.schema;
        match ty {
            Type::Aggregate(aggregate) => self.aggregate(aggregate, name, is_typed),
            Type::Defined(id) if is_typed && schema.select_members(ty).is_none() => {
                let member = self.member_for(*id);
                format!("{}({})", schema[member].naming.name.to_ascii_uppercase(), self.value(ty, name, false))
            }
            Type::Defined(id) => match &schema[*id].kind {
                TypeKind::Underlying(underlying) => self.value(underlying, name, false),
                TypeKind::Enumeration(items) => {
                    let item = items.iter().cycle().nth(self.next_leaf() - 1);
                    item.map_or("$".into(), |item| format!(".{}.", item.to_ascii_uppercase()))
                }
                TypeKind::Select(_) => {
                    let (entities, types) = schema.select_leaves(*id);
                    let first =
                        entities.first().map(|&it| Type::Entity(it)).or(types.first().map(|&it| Type::Defined(it)));
                    first.map_or("$".into(), |member| self.value(&member, name, true))
                }
            },
            Type::Entity(_) | Type::GenericEntity | Type::Generic => {
                self.last_instance += 1;
                format!("#{}", self.last_instance)
            }
            Type::Integer => self.next_leaf().to_string(),
            Type::Real | Type::Number => format!("{}.", self.next_leaf()),
            Type::Boolean | Type::Logical => ".T.".into(),
            Type::String(width) => self.string(name, width.as_deref()),
            Type::Binary(width) => {
                // The first digit says how many bits of the second are unused.
                let bits = literal_width(width.as_deref()).unwrap_or(8).min(4 * LONGEST_TEXT);
                format!("\"{}{}\"", bits.next_multiple_of(4) - bits, "0".repeat(bits.div_ceil(4)))
            }
        }
    }

    fn next_leaf(&mut self) -> usize {
        self.leaves += 1;
        self.leaves
    }

    fn string(&mut self, name: &str, width: Option<&Width>) -> String {
        let number = self.next_leaf();
        let length = literal_width(width).map(|length| length.min(LONGEST_TEXT));
        let mut text = if number == 1 { name.to_owned() } else { format!("{number} {name}") };
        if let Some(length) = length.filter(|_| width.is_some_and(|width| width.fixed)) {
            text = format!("{number:0length$}");
        }
        text.truncate(length.unwrap_or(LONGEST_TEXT));
        format!("'{text}'")
    }

    fn aggregate(&mut self, aggregate: &Aggregate, name: &str, is_typed: bool) -> String {
        let bounds = aggregate.bounds.as_ref().map(|(low, high)| (low.as_bound(), high.as_bound()));
        let length = match (aggregate.kind, bounds) {
            (AggregateKind::Array, Some((Some(low), Some(high)))) => high.saturating_sub(low).saturating_add(1),
            (_, Some((Some(low), high))) => low.max(2).min(high.unwrap_or(low.max(1))),
            _ => 1,
        };
        let mut items = Vec::new();
        for _ in 0..length {
            self.parts += 1;
            if self.parts > MOST_PARTS {
                return format!("({}/* ... */)", items.join(","));
            }
            items.push(self.value(&aggregate.item, name, is_typed));
        }
        format!("({})", items.join(","))
    }
}

fn literal_width(width: Option<&Width>) -> Option<usize> {
    width?.width.as_bound()?.try_into().ok()
}
