//! Rust types as source.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, ident};
use crate::rust_types::RustType;
use crate::schema::TypeId;

impl Emitter<'_> {
    /// `<'m>` for a select that borrows the model.
    pub(super) fn generics(&self, id: TypeId, lifetime: TokenStream) -> Option<TokenStream> {
        self.rust.borrows(id).then(|| quote!(<#lifetime>))
    }

    /// For a child of the schema's module, where `'m` borrows the model.
    pub(super) fn rust_type(&self, ty: &RustType) -> TokenStream {
        let entity = |id| ident(self.names.entity(id));
        let defined = |id, lifetime| {
            let name = ident(self.names.ty(id));
            let generics = self.generics(id, lifetime);
            quote!(super::#name #generics)
        };
        let wrapped = |wrapper: TokenStream, inner: TokenStream| quote!(#wrapper<#inner>);
        match ty {
            RustType::Standard(name) => {
                let name = ident(name);
                quote!(#name)
            }
            RustType::Runtime(name) => {
                let name = ident(name);
                quote!(rt::#name)
            }
            RustType::View(id) => {
                let name = entity(*id);
                quote!(rt::View<'m, super::#name>)
            }
            RustType::Handle(id) => {
                let name = entity(*id);
                quote!(rt::Handle<super::#name>)
            }
            RustType::Referrers(id) => {
                let name = entity(*id);
                quote!(rt::Referrers<'m, super::#name>)
            }
            RustType::Defined(id) => defined(*id, quote!('m)),
            RustType::Choice(id) => wrapped(quote!(rt::Choice), defined(*id, quote!('static))),
            RustType::Vec(item) => wrapped(quote!(Vec), self.rust_type(item)),
            RustType::Option(value) => wrapped(quote!(Option), self.rust_type(value)),
            RustType::Result(value) => wrapped(quote!(rt::Result), self.rust_type(value)),
        }
    }
}
