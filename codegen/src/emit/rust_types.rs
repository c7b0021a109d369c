//! The Rust type for an EXPRESS type.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, ident};
use crate::schema::{Type, TypeId, TypeKind};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// What a getter returns, which may borrow the model as `'m`.
    Read,
    /// What an edit takes, which borrows nothing.
    Write,
}

impl Emitter<'_> {
    /// The select that a defined type is, or is another name for.
    pub(super) fn select_behind(&self, id: TypeId) -> Option<TypeId> {
        match *self.schema.underlying(&Type::Defined(id)) {
            Type::Defined(select) if matches!(self.schema[select].kind, TypeKind::Select(_)) => Some(select),
            _ => None,
        }
    }

    /// `<'m>` for a select that borrows the model.
    pub(super) fn generics(&self, id: TypeId, lifetime: TokenStream) -> Option<TokenStream> {
        self.borrows[id.0 as usize].then(|| quote!(<#lifetime>))
    }

    /// For a child of the schema's module.
    pub(super) fn rust_type(&self, ty: &Type, purpose: Use) -> TokenStream {
        match ty {
            Type::Integer => quote!(i64),
            Type::Real | Type::Number => quote!(f64),
            Type::Boolean => quote!(bool),
            Type::Logical => quote!(rt::Logical),
            Type::String(_) => quote!(String),
            Type::Binary(_) => quote!(rt::Binary),
            Type::Generic | Type::GenericEntity => quote!(rt::Value),
            Type::Entity(id) => {
                let name = ident(self.names.entity(*id));
                if purpose == Use::Read { quote!(rt::View<'m, super::#name>) } else { quote!(rt::Handle<super::#name>) }
            }
            Type::Defined(id) => {
                let name = ident(self.names.ty(*id));
                let generics = self.generics(*id, if purpose == Use::Read { quote!('m) } else { quote!('static) });
                let is_choice = purpose == Use::Write && self.select_behind(*id).is_some();
                if is_choice { quote!(rt::Choice<super::#name #generics>) } else { quote!(super::#name #generics) }
            }
            Type::Aggregate(aggregate) => {
                let item = optional(self.rust_type(&aggregate.item, purpose), aggregate.optional_items);
                quote!(Vec<#item>)
            }
        }
    }

    /// Whether a value of the type may be, or hold, an entity.
    pub(super) fn may_hold_entities(&self, ty: &Type) -> bool {
        let mut seen = Vec::new();
        let mut ty = ty;
        loop {
            ty = match ty {
                Type::Entity(_) | Type::Generic | Type::GenericEntity => return true,
                Type::Aggregate(aggregate) => &aggregate.item,
                Type::Defined(id)
                    if !seen.contains(id)
                        && let TypeKind::Underlying(next) = &self.schema[*id].kind =>
                {
                    seen.push(*id);
                    next
                }
                Type::Defined(id) => return self.borrows[id.0 as usize],
                _ => return false,
            };
        }
    }
}

pub(super) fn optional(ty: TokenStream, is_optional: bool) -> TokenStream {
    if is_optional { quote!(Option<#ty>) } else { ty }
}
