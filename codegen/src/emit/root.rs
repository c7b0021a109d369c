//! The file that declares the schemas' modules.

use proc_macro2::TokenStream;
use quote::quote;

use super::{format, ident};
use crate::Error;

/// `gate` gives the attribute that a module depends on.
fn modules(modules: &[String], gate: impl Fn(&str) -> TokenStream) -> TokenStream {
    let (names, gates): (Vec<_>, Vec<_>) = modules.iter().map(|module| (ident(module), gate(module))).unzip();
    quote! {
        #(#gates #[rustfmt::skip] pub mod #names;)*

        #[doc = " Every schema here, for a `Reader` to choose from."]
        #[allow(dead_code)]
        #[rustfmt::skip]
        pub static SCHEMAS: &[&::doorstep_runtime::Schema] = &[#(#gates &#names::SCHEMA),*];
    }
}

/// For `include!` after a build script.
pub(crate) fn included_root(names: &[String]) -> Result<String, Error> {
    format(modules(names, |_| TokenStream::new()))
}

/// The `lib.rs` of a complete crate, which has a feature for each schema.
pub(crate) fn library_root(names: &[String]) -> Result<String, Error> {
    let modules = modules(names, |feature| quote!(#[cfg(feature = #feature)]));
    format(quote! {
        #![doc = " Types, rules and inverse indexes generated from EXPRESS, with the runtime that they work with."]
        #![forbid(unsafe_code)]

        pub use doorstep_runtime::*;

        #modules
    })
}
