//! The static tables that describe a schema to the runtime.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::{Emitter, ident, number};
use crate::lower::code::{AttributeRow, Bound, Check, RuleRow, Ty, TypeRow};
use crate::schema::{
    AggregateKind, Attribute, AttributeKind, Combination, Entity, EntityId, Naming, SubtypeConstraint,
};

impl ToTokens for Ty {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (variant, row) = match *self {
            Ty::Simple(variant) => (variant, None),
            Ty::Entity(id) => ("Entity", Some(number(id.0))),
            Ty::Row(row) => ("Def", Some(number(row))),
        };
        let (variant, row) = (ident(variant), row.map(|row| quote!((#row))));
        tokens.extend(quote!(Ty::#variant #row));
    }
}

impl ToTokens for Bound {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Bound::Open => quote!(Bound::Open),
            Bound::Fixed(value) => {
                let value = Literal::i64_unsuffixed(*value);
                quote!(Bound::Fixed(#value))
            }
            Bound::Computed(routine) => {
                let routine = check(routine);
                quote!(Bound::Computed(#routine))
            }
        });
    }
}

fn check(routine: &str) -> TokenStream {
    let routine = ident(routine);
    quote!(checks::#routine)
}

fn rows(ids: impl IntoIterator<Item = u32>) -> TokenStream {
    let ids = ids.into_iter().map(number);
    quote!(&[#(#ids),*])
}

fn entity_rows(ids: &[EntityId]) -> TokenStream {
    rows(ids.iter().map(|id| id.0))
}

impl Emitter<'_> {
    pub(super) fn tables(&self) -> TokenStream {
        let (schema, program) = (self.schema, &self.program);
        let entities = schema.entities.iter().map(|entity| self.entity_row(entity));
        let attributes =
            schema.attributes.iter().zip(&program.attributes).map(|(attribute, row)| attribute_row(attribute, row));
        let namings = schema.types.iter().map(|ty| Some(&ty.naming)).chain(std::iter::repeat(None));
        let types = program.types.iter().zip(namings).map(|(row, naming)| self.type_row(row, naming));
        let (items, rules) = (&program.items, program.rules.iter().map(rule_row));
        let constraints = schema.constraints.iter().flat_map(constraint_rows);
        quote! {
            use ::doorstep_runtime::generated::*;

            use super::checks;

            pub static TABLES: Tables = Tables::new(ENTITIES, ATTRIBUTES, TYPES, ITEMS, RULES, CONSTRAINTS);

            static ENTITIES: &[EntityDef] = &[#(#entities),*];

            static ATTRIBUTES: &[AttributeDef] = &[#(#attributes),*];

            static TYPES: &[TypeDef] = &[#(#types),*];

            static ITEMS: &[&str] = &[#(#items),*];

            static RULES: &[RuleDef] = &[#(#rules),*];

            static CONSTRAINTS: &[Constraint] = &[#(#constraints),*];
        }
    }

    fn known_as(&self, naming: &Naming) -> Option<TokenStream> {
        let (usual, qualified) = (format!("{}.{}", self.schema.name, naming.name), &naming.qualified);
        (!qualified.iter().all(|name| name.eq_ignore_ascii_case(&usual))).then(|| quote!(.known_as(&[#(#qualified),*])))
    }

    fn entity_row(&self, entity: &Entity) -> TokenStream {
        let (name, lineage, known_as) =
            (&entity.naming.name, entity_rows(&entity.lineage), self.known_as(&entity.naming));
        let is_abstract = entity.is_abstract.then(|| quote!(.abstract_supertype()));
        let open = entity.open.then(|| quote!(.open()));
        quote!(EntityDef::new(#name, #lineage) #is_abstract #open #known_as)
    }

    fn type_row(&self, row: &TypeRow, naming: Option<&Naming>) -> TokenStream {
        let (name, known_as) = (naming.map(|naming| &naming.name), naming.and_then(|naming| self.known_as(naming)));
        let row = match row {
            TypeRow::Of(underlying) => quote!(of(#name, #underlying)),
            TypeRow::Sized { base, width, fixed } => quote!(sized(#base, #width, #fixed)),
            TypeRow::Select(members) => quote!(select(#name, &[#(#members),*])),
            TypeRow::Enumeration(items) => {
                let items = rows(items.iter().copied());
                quote!(enumeration(#name, #items))
            }
            TypeRow::Aggregate { kind, low, high, item, unique, optional_items } => {
                let kind = if *kind == AggregateKind::Any { ident("Untyped") } else { ident(&format!("{kind:?}")) };
                let (unique, optional) =
                    (unique.then(|| quote!(.unique())), optional_items.then(|| quote!(.optional_items())));
                quote!(aggregate(Kind::#kind, #low, #high, #item) #unique #optional)
            }
        };
        quote!(TypeDef::#row #known_as)
    }
}

fn attribute_row(attribute: &Attribute, row: &AttributeRow) -> TokenStream {
    let (entity, name, ty) = (number(attribute.entity.0), &attribute.name, row.ty);
    let (constructor, further) = match attribute.kind {
        AttributeKind::Explicit { optional } => (if optional { "optional" } else { "required" }, Vec::new()),
        AttributeKind::Derived { .. } => ("derived", row.routine.as_deref().map(check).into_iter().collect()),
        AttributeKind::Inverse { source, attribute } => {
            ("inverse", [source.0, attribute.0].map(|id| number(id).into_token_stream()).into())
        }
    };
    let (constructor, origin) = (ident(constructor), attribute.redeclares.map(|origin| number(origin.0)).into_iter());
    quote!(AttributeDef::#constructor(#entity, #name, #ty #(, #further)*) #(.redeclaring(#origin))*)
}

fn rule_row(rule: &RuleRow) -> TokenStream {
    let RuleRow { name, text, .. } = rule;
    let (constructor, owner, how) = match &rule.check {
        Check::Where(owner, routine) => ("on", Some(owner.into_token_stream()), Some(check(routine))),
        Check::Unique(entity, attributes) => {
            ("unique", Some(number(entity.0).into_token_stream()), Some(rows(attributes.iter().map(|id| id.0))))
        }
        Check::NoneMatch(entity, routine) => {
            ("none_match", Some(number(entity.0).into_token_stream()), Some(check(routine)))
        }
        Check::Clause(Some(routine)) => ("global", None, Some(check(routine))),
        Check::Clause(None) => ("further_clause", None, None),
    };
    let (constructor, owner, how) = (ident(constructor), owner.into_iter(), how.into_iter());
    let (remark, set) = (rule.remark.iter(), rule.set.iter());
    quote!(RuleDef::#constructor(#(#owner,)* #name, #(#how,)* #text) #(.remark(#remark))* #(.in_set(#set))*)
}

fn constraint_rows(constraint: &SubtypeConstraint) -> impl Iterator<Item = TokenStream> {
    let (entity, subtypes) = (number(constraint.entity.0), entity_rows(&constraint.total_over));
    let total = (!constraint.total_over.is_empty()).then(|| quote!(Constraint::TotalOver(#entity, #subtypes)));
    let allows =
        constraint.combination.as_ref().map(combination).map(|allowed| quote!(Constraint::Allows(#entity, #allowed)));
    allows.into_iter().chain(total)
}

fn combination(allowed: &Combination) -> TokenStream {
    let (variant, parts) = match allowed {
        Combination::Entity(id) => {
            let id = number(id.0);
            return quote!(Combination::Subtype(#id));
        }
        Combination::OneOf(parts) => ("OneOf", parts),
        Combination::And(parts) => ("And", parts),
        Combination::AndOr(parts) => ("AndOr", parts),
    };
    let (variant, parts) = (ident(variant), parts.iter().map(combination));
    quote!(Combination::#variant(&[#(#parts),*]))
}
