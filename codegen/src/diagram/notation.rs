//! The symbols and marks of annex D.

use super::index::{Declaration, Index};
use super::outline::{Node, Symbol};
use super::text::Text;
use crate::schema::{AttributeId, AttributeKind, Schema, Type, TypeKind};

fn marks(marks: &[(bool, &str)]) -> String {
    marks.iter().filter(|(applies, _)| *applies).map(|(_, mark)| *mark).collect()
}

/// A declaration's own box.
pub(super) fn node(index: &Index, declaration: Declaration) -> Node {
    let rules = (index.has_rules(declaration), "*");
    let (symbol, marks) = match declaration {
        Declaration::Entity(id) => (Symbol::Entity, marks(&[(index.schema[id].is_abstract, "(ABS) "), rules])),
        Declaration::Type(id) => {
            let ty = &index.schema[id];
            let symbol = match ty.kind {
                TypeKind::Underlying(_) => Symbol::Defined,
                TypeKind::Enumeration(_) => Symbol::Enumeration,
                TypeKind::Select(_) => Symbol::Select,
            };
            (symbol, marks(&[(ty.extension.is_extensible, "(EX) "), (rules.0 || ty.extension.entities_only, "*")]))
        }
    };
    let name = index.name(declaration);
    let caption = match index.origin(declaration) {
        Some((schema, declared)) if declared.eq_ignore_ascii_case(name) => format!("{schema}."),
        Some((schema, declared)) => format!("{schema}.{declared} AS"),
        None => String::new(),
    };
    Node { caption: Text::small(&caption), declaration: Some(declaration), ..Node::new(symbol, &(marks + name)) }
}

/// The box of a type without a name, inside any aggregates.
pub(super) fn simple_node(schema: &Schema, ty: &Type) -> Node {
    match ty {
        Type::Aggregate(of) => simple_node(schema, &of.item),
        _ => Node::new(Symbol::Simple, &schema.type_text(ty)),
    }
}

/// `LIST [1:?] OF UNIQUE SET OF x` is `*L[1:?] S[0:?]`.
pub(super) fn aggregates(schema: &Schema, mut ty: &Type) -> String {
    let mut levels = Vec::new();
    while let Type::Aggregate(of) = ty {
        let letter = of.kind.abbreviation();
        let bounds = match &of.bounds {
            Some((low, high)) => format!("{}:{}", schema.expr_text(low), schema.expr_text(high)),
            None => "0:?".into(),
        };
        let unique = if of.unique { "*" } else { "" };
        let optional = if of.optional_items { " OPTIONAL" } else { "" };
        levels.push(format!("{unique}{letter}[{bounds}]{optional}"));
        ty = &of.item;
    }
    levels.join(" ")
}

/// The label of an attribute's line, such as `(INV) *DefinesType S[0:1]`.
pub(super) fn label(index: &Index, id: AttributeId) -> Text {
    let schema = index.schema;
    let attribute = &schema[id];
    let marks = marks(&[
        (attribute.redeclares.is_some(), "(RT) "),
        (matches!(attribute.kind, AttributeKind::Derived { .. }), "(DER) "),
        (matches!(attribute.kind, AttributeKind::Inverse { .. }), "(INV) "),
        (index.is_constrained(id), "*"),
    ]);
    let first_name = &schema[schema.origin(id)].name;
    let renamed = if first_name.eq_ignore_ascii_case(&attribute.name) { "" } else { &format!("{first_name} > ") };
    Text::new(format!("{marks}{renamed}{} {}", attribute.name, aggregates(schema, &attribute.ty)).trim_end())
}
