//! Enumerations, selects and defined types.

use proc_macro2::TokenStream;
use quote::quote;

use super::markdown::Page;
use super::{Emitter, ident, number};
use crate::names;
use crate::rust_types::{RustItem, Use, Variants};
use crate::schema::{Type, TypeId};

impl Emitter<'_> {
    pub(super) fn types(&self) -> TokenStream {
        let types = self.schema.type_ids().map(|id| {
            let docs = self.type_docs(id);
            let declaration = match self.rust.item(id) {
                RustItem::Enumeration(items) => self.enumeration(id, items),
                RustItem::Select(variants) => self.select(id, variants),
                RustItem::Alias(select) => {
                    let (name, select, generics) =
                        (ident(self.names.ty(id)), ident(self.names.ty(select)), self.generics(id, quote!('m)));
                    quote!(pub type #name #generics = #select #generics;)
                }
                RustItem::Newtype(base) => self.newtype(id, base),
            };
            quote!(#docs #declaration)
        });
        quote! {
            use ::doorstep_runtime as rt;
            use rt::generated::{defined, enumeration, select};

            use super::Bindings;
            use super::entities::*;

            #(#types)*
        }
    }

    fn enumeration(&self, id: TypeId, items: &[String]) -> TokenStream {
        let (name, row, express) = (ident(self.names.ty(id)), number(id.0), &self.schema[id].naming.name);
        let variants: Vec<_> = names::variants(items).iter().map(|variant| ident(variant)).collect();
        let items: Vec<String> = items.iter().map(|item| item.to_ascii_uppercase()).collect();
        quote! {
            #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #[allow(missing_docs)]
            pub enum #name { #(#variants),* }

            enumeration!(#name = #row, #express: #(#variants #items),*);
        }
    }

    fn select(&self, id: TypeId, Variants { entities, types, has_outside }: Variants) -> TokenStream {
        let (name, row) = (ident(self.names.ty(id)), number(id.0));
        let (generics, marker) = (self.generics(id, quote!('m)), self.generics(id, quote!('static)));
        let outside = has_outside.then(|| ident("OutsideSchema"));
        let outside_variant = outside.as_ref().map(|variant| {
            let docs = Page::of("An instance of an entity that this partial schema leaves out.");
            quote!(#docs #variant(rt::Instance<'m>))
        });
        let entities: Vec<_> = entities.into_iter().map(|entity| ident(self.names.entity(entity))).collect();
        let types: Vec<_> = types.into_iter().map(|ty| ident(self.names.ty(ty))).collect();
        quote! {
            #[derive(Clone)]
            #[allow(missing_docs)]
            pub enum #name #generics {
                #(#entities(rt::View<'m, #entities>),)*
                #(#types(#types),)*
                #outside_variant
            }

            select!(#name #generics as #name #marker = #row: [#(#entities),*] [#(#types),*] #outside);
        }
    }

    fn newtype(&self, id: TypeId, base: &Type) -> TokenStream {
        let (name, row, express) = (ident(self.names.ty(id)), number(id.0), &self.schema[id].naming.name);
        let plain = self.rust_type(&self.rust.of(base, Use::Write));
        let (derives, target, kind) = match base {
            Type::Real | Type::Number => (quote!(Copy, PartialOrd), &plain, quote!(simple)),
            Type::Integer | Type::Boolean | Type::Logical | Type::Defined(_) => {
                (quote!(Copy, Eq, PartialOrd, Ord, Hash), &plain, quote!(simple))
            }
            Type::String(_) => (quote!(Eq, PartialOrd, Ord, Hash), &quote!(str), quote!(text)),
            Type::Binary(_) => (quote!(Eq, Hash), &plain, quote!(simple)),
            _ => (quote!(), &plain, quote!(aggregate)),
        };
        quote! {
            #[derive(Clone, Debug, PartialEq, #derives)]
            pub struct #name(#plain);

            defined!(#name = #row, #express, Bindings: #plain as #target, #kind);
        }
    }
}
