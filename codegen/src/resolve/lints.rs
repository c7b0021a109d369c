//! Declarations that the standard forbids, but for which code can be generated all the same.

use super::Resolver;
use crate::schema::{AggregateKind, AttributeId, AttributeKind, Type, TypeKind};
use crate::source::Span;
use crate::syntax::ast::DeclarationKind;

impl Resolver<'_, '_> {
    pub(super) fn lint_structure(&mut self) {
        for id in self.schema.entity_ids() {
            let DeclarationKind::Entity(entity) = self.enter(self.entities[id.0 as usize]) else { continue };
            for (declared, attribute) in entity.attributes.iter().zip(self.schema[id].attributes.clone()) {
                let span = declared.name.name.span;
                self.lint_bounds(span, &self.schema[attribute].ty.clone());
                let has_error = declared.name.entity.is_some() && self.schema[attribute].redeclares.is_none();
                if let Some(problem) = self.attribute_problem(attribute).filter(|_| !has_error) {
                    self.problems.warning(
                        span,
                        "doubtful-declaration",
                        format!("`{}` {problem}", declared.name.name.text),
                    );
                }
            }
        }
        for id in self.schema.type_ids() {
            if let TypeKind::Underlying(ty) = self.schema[id].kind.clone() {
                self.lint_bounds(self.root.declaration(self.types[id.0 as usize]).name.span, &ty);
            }
        }
    }

    fn lint_bounds(&mut self, span: Span, ty: &Type) {
        if let Some(problem) = bounds_problem(ty) {
            self.problems.warning(span, "impossible-bounds", problem);
        }
    }

    fn attribute_problem(&self, id: AttributeId) -> Option<String> {
        let (schema, attribute) = (&self.schema, &self.schema[id]);
        let is_optional = |id: AttributeId| matches!(schema[id].kind, AttributeKind::Explicit { optional: true });
        if let AttributeKind::Inverse { attribute: role, .. } = attribute.kind
            && self.plain_kind(&schema[role].ty).is_some_and(|kind| kind != "entities")
        {
            return Some(format!("is the inverse of `{}`, which holds no entities", schema[role].name));
        }
        let Some(origin) = attribute.redeclares else {
            let supertypes = schema[attribute.entity].lineage.iter().filter(|&&other| other != attribute.entity);
            let mut inherited = supertypes.flat_map(|&supertype| &schema[supertype].attributes).map(|&id| &schema[id]);
            let hidden = inherited.find(|other| other.name.eq_ignore_ascii_case(&attribute.name))?;
            let supertype = &schema[hidden.entity].naming.name;
            return Some(format!(
                "is a second attribute beside that of `{supertype}`; a redeclaration starts `SELF\\{supertype}.`"
            ));
        };
        if is_optional(id) && !is_optional(origin) {
            return Some("is required where it is first declared, and cannot become OPTIONAL".into());
        }
        let (before, after) = (self.plain_kind(&schema[origin].ty)?, self.plain_kind(&attribute.ty)?);
        (before != after).then(|| format!("holds {before} where it is first declared, and cannot hold {after}"))
    }

    /// What a type holds inside any aggregates, unless only a value can tell.
    fn plain_kind(&self, ty: &Type) -> Option<&'static str> {
        match self.schema.innermost(ty) {
            Type::Integer | Type::Real | Type::Number => Some("numbers"),
            Type::Boolean | Type::Logical => Some("logicals"),
            Type::String(_) => Some("strings"),
            Type::Binary(_) => Some("binaries"),
            Type::Entity(_) | Type::GenericEntity => Some("entities"),
            Type::Defined(_) | Type::Aggregate(_) | Type::Generic => None,
        }
    }
}

fn bounds_problem(ty: &Type) -> Option<&'static str> {
    match ty {
        Type::String(Some(of)) | Type::Binary(Some(of)) => {
            (of.width.as_bound()? < 1).then_some("a width must be positive")
        }
        Type::Aggregate(of) => {
            let bounds = of.bounds.as_ref().map(|(low, high)| (low.as_bound(), high.as_bound()));
            match (of.kind == AggregateKind::Array, bounds) {
                (_, Some((Some(low), Some(high)))) if low > high => Some("the low bound is above the high one"),
                (true, Some((_, Some(i64::MAX)))) => Some("an ARRAY cannot have `?` as a bound"),
                (false, Some((Some(..0), _))) => Some("only an ARRAY can have a negative bound"),
                _ => bounds_problem(&of.item),
            }
        }
        _ => None,
    }
}
