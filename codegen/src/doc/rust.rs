//! The names and types that a declaration has in generated Rust.

use std::collections::HashMap;

use super::catalog::Subject;
use super::html;
use super::links::Target;
use super::pages::Pages;
use crate::escape::markup;
use crate::lower::lower;
use crate::names::{self, Names, ProgramNames, inherited_getter};
use crate::program::{Check, Ty};
use crate::rust_types::{RustItem, RustType, RustTypes, Use};
use crate::schema::{AttributeId, EntityId, Schema, Type, TypeId};

pub(super) struct Bindings<'a> {
    pub module: String,
    names: Names,
    types: RustTypes<'a>,
    /// The constants of the rules that one instance can be checked against, by the rule's name.
    rule_constants: HashMap<String, String>,
}

impl<'a> Bindings<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        let program = lower(schema);
        let program_names = ProgramNames::new(&program);
        let mut rule_constants = HashMap::new();
        for (row, rule) in program.rules.iter().enumerate() {
            if matches!(rule.check, Check::Where(Ty::Entity(_), _) | Check::NoneMatch(..)) {
                rule_constants.entry(rule.name.clone()).or_insert(names::shouting(program_names.rule(row)));
            }
        }
        let module = names::modules(&[&schema.name]).concat();
        Self { module, names: Names::new(schema), types: RustTypes::new(schema), rule_constants }
    }

    fn text(&self, ty: &RustType) -> String {
        ty.text(&|named| match named {
            Type::Entity(id) => self.names.entity(id),
            Type::Defined(id) => self.names.ty(id),
            _ => "",
        })
    }
}

fn code(text: &str) -> String {
    format!("<code>{}</code>", markup(text))
}

fn block(text: &str) -> String {
    format!("<pre class=\"rust\">{}</pre>", markup(text))
}

impl Pages<'_> {
    pub fn rust(&self, subject: Subject) -> String {
        let declaration = match subject {
            Subject::Entity(id) => self.rust_entity(id),
            Subject::Type(id) => self.rust_type(id),
            _ => String::new(),
        };
        let mut rows = Vec::new();
        for rule in self.rules_of(subject) {
            if let Some(constant) = self.bindings.rule_constants.get(&self.rule_name(&rule)) {
                let check = code(&format!("check(rules::{constant})"));
                rows.push(html::row("", &[&self.link_to(&rule.target(), rule.label), &check]));
            }
        }
        declaration + &html::table("pairs", &["Rule", "On a view"], &rows)
    }

    fn rust_entity(&self, id: EntityId) -> String {
        let schema = self.schema;
        let Bindings { module, names, types, .. } = &self.bindings;
        let name = names.entity(id);
        let mut source = format!("use {module}::*;\n\nlet all = model.all::<{name}>();");
        if !schema[id].is_abstract && !self.inherits_too_much(id) {
            let required = types.required(id);
            let mut fields = String::new();
            for (field, &attribute) in names.fields(schema, &required).iter().zip(&required) {
                let ty = self.bindings.text(&types.of(&schema[attribute].ty, Use::Write));
                fields += &format!("\n    {field}, // {ty}");
            }
            let end = if fields.is_empty() { "" } else { "\n" };
            source += &format!("\nlet added = model.add(new::{name} {{{fields}{end}}})?;");
        }
        let columns = ["Attribute", "Getter, and constant for edits"];
        let own: Vec<String> = schema[id].attributes.iter().map(|&it| self.getter_row(it, name)).collect();
        let html = block(&source) + &html::table("pairs", &columns, &own);
        if self.inherits_too_much(id) {
            return html + &html::note("It has the getters, constants and required fields of its supertypes too.");
        }
        let supertypes = schema[id].lineage.iter().filter(|&&entity| entity != id);
        let inherited: Vec<String> = supertypes
            .flat_map(|&entity| &schema[entity].attributes)
            .filter(|&&attribute| inherited_getter(schema, attribute).is_none())
            .map(|&attribute| self.getter_row(attribute, name))
            .collect();
        if inherited.is_empty() {
            return html;
        }
        let summary = html::count(inherited.len(), "inherited getter", "inherited getters");
        html + &html::folded(&summary, &html::table("pairs", &columns, &inherited))
    }

    /// `entity` is the Rust name of an entity that has the attribute.
    fn getter_row(&self, attribute: AttributeId, entity: &str) -> String {
        let schema = self.schema;
        let Bindings { names, types, .. } = &self.bindings;
        let declared = inherited_getter(schema, attribute).unwrap_or(attribute);
        let getter = names.getter(declared);
        let read = code(&format!("{getter}() -> {}", self.bindings.text(&types.getter(declared))));
        let edit = types.edit(declared).map(|_| format!("{entity}::{}", names::shouting(getter)));
        let edit = edit.map(|constant| format!("<br>{}", code(&constant))).unwrap_or_default();
        let link = self.link_to(&Target::attribute(schema, attribute), &schema[attribute].name);
        html::row("", &[&link, &(read + &edit)])
    }

    fn rust_type(&self, id: TypeId) -> String {
        let Bindings { module, names, types, .. } = &self.bindings;
        let name = names.ty(id);
        let enumeration = |variants: Vec<String>| {
            let lines: String = variants.iter().map(|variant| format!("    {variant},\n")).collect();
            (variants.len(), format!("pub enum {name} {{\n{lines}}}"))
        };
        let (variants, source) = match types.item(id) {
            RustItem::Enumeration(items) => enumeration(names::variants(items)),
            RustItem::Select(variants) if self.nests_too_much(id, variants.entities.len() + variants.types.len()) => {
                (0, format!("pub enum {name} {{\n    // A variant for each member, with nested selects opened.\n}}"))
            }
            RustItem::Select(variants) => {
                let entities = variants.entities.iter().map(|&it| format!("{0}(View<{0}>)", names.entity(it)));
                let others = variants.types.iter().map(|&it| format!("{0}({0})", names.ty(it)));
                let outside = variants.has_outside.then(|| "OutsideSchema(Instance)".into());
                enumeration(entities.chain(others).chain(outside).collect())
            }
            RustItem::Alias(select) => (0, format!("pub type {name} = {};", names.ty(select))),
            RustItem::Newtype(base) => {
                (0, format!("pub struct {name}({});", self.bindings.text(&types.of(base, Use::Write))))
            }
        };
        format!("<p>{}</p>", code(&format!("{module}::{name}")))
            + &html::folded_if_long(variants, "variants", block(&source))
    }
}
