//! Writes Rust that uses everything in a generated module, so that it stops compiling if any use of it would.

use std::path::Path;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Fields, Item, TraitItem};

fn items(module: &Path, file: &str) -> Vec<Item> {
    syn::parse_file(&std::fs::read_to_string(module.join(file)).unwrap()).unwrap().items
}

/// Each entity, followed by its supertypes, from `entity!(Name = 1, Bindings: Supertype, ..)`.
fn lineages(module: &Path) -> Vec<Vec<Ident>> {
    let name = |token| if let TokenTree::Ident(name) = token { Some(name) } else { None };
    let calls = items(module, "entities.rs")
        .into_iter()
        .filter_map(|item| if let Item::Macro(call) = item { Some(call) } else { None });
    calls.map(|call| call.mac.tokens.into_iter().filter_map(name).filter(|name| name != "Bindings").collect()).collect()
}

/// Upcasts, getters and attribute constants, each with its exact type.
fn entity_uses(lineage: &[Ident], traits: &[Item]) -> Vec<TokenStream> {
    let entity = &lineage[0];
    let upcasts = lineage
        .iter()
        .map(|to| quote!(fn f<'m>(view: rt::View<'m, super::#entity>) -> rt::View<'m, super::#to> { view.upcast() }));
    let members = traits.iter().flat_map(|item| match item {
        Item::Trait(members) if lineage.contains(&members.ident) => &members.items[..],
        _ => &[],
    });
    let members = members.map(|member| match member {
        TraitItem::Fn(getter) => {
            let (name, output) = (&getter.sig.ident, &getter.sig.output);
            quote!(fn f<'m>(view: rt::View<'m, super::#entity>) #output { view.#name() })
        }
        TraitItem::Const(key) => {
            let ty = key.ty.to_token_stream().to_string().replace("Self", &format!("super::{entity}"));
            let (name, ty) = (&key.ident, ty.parse::<TokenStream>().unwrap());
            quote!(fn f() -> #ty { super::#entity::#name })
        }
        _ => panic!("an unknown member of a trait"),
    });
    upcasts.chain(members).collect()
}

fn type_use(item: &Item) -> Option<TokenStream> {
    Some(match item {
        Item::Enum(syn::ItemEnum { ident, generics, variants, .. }) => {
            let variants = variants.iter().map(|variant| &variant.ident);
            quote!(fn f<'m>(value: super::#ident #generics) { match value { #(super::#ident::#variants { .. } => {})* } })
        }
        Item::Type(syn::ItemType { ident, generics, .. }) => quote!(fn f<'m>(value: super::#ident #generics) {}),
        Item::Struct(syn::ItemStruct { ident, fields: Fields::Unnamed(fields), .. }) => {
            let plain = &fields.unnamed;
            quote!(fn f(value: super::#ident) -> #plain { value.into_inner() })
        }
        Item::Struct(syn::ItemStruct { ident, fields, .. }) => {
            let (names, types): (Vec<_>, Vec<_>) = fields.iter().map(|field| (&field.ident, &field.ty)).unzip();
            quote!(fn f(#(#names: #types),*) -> super::new::#ident { super::new::#ident { #(#names),* } })
        }
        Item::Const(syn::ItemConst { ident, ty, .. }) => quote!(fn f() -> #ty { super::rules::#ident }),
        _ => return None,
    })
}

/// The source of a module that uses the one in the folder `module`, under the name `target`.
pub fn source(module: &Path, target: &str) -> String {
    let traits: Vec<Item> = ["get.rs", "attributes.rs"].iter().flat_map(|file| items(module, file)).collect();
    let mut uses: Vec<_> = lineages(module).iter().flat_map(|lineage| entity_uses(lineage, &traits)).collect();
    uses.extend(
        ["types.rs", "new.rs", "rules.rs"]
            .iter()
            .flat_map(|file| items(module, file))
            .filter_map(|item| type_use(&item)),
    );
    let target = format_ident!("{target}");
    quote! {
        use bindings::#target::*;
        mod uses {
            use super::*;
            use doorstep_runtime as rt;
            #(const _: () = { #uses };)*
        }
    }
    .to_string()
}
