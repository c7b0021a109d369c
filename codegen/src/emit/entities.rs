//! Entities: their marker types, getters, attribute constants, constructors and rule constants.

use proc_macro2::TokenStream;
use quote::quote;

use super::markdown::Page;
use super::{Emitter, ident, number};
use crate::names::{self, inherited_getter};
use crate::program::{Check, Ty};
use crate::rust_types::Use;
use crate::schema::{AttributeId, AttributeKind, EntityId, Type};

impl Emitter<'_> {
    pub(super) fn entities(&self) -> TokenStream {
        let entities = self.schema.entity_ids().map(|id| {
            let (docs, name, row) = (self.entity_docs(id), ident(self.names.entity(id)), number(id.0));
            let supertypes = self.schema[id].lineage.iter().filter(|&&ancestor| ancestor != id);
            let supertypes = supertypes.map(|&ancestor| ident(self.names.entity(ancestor)));
            quote! {
                #docs
                pub enum #name {}

                entity!(#name = #row, Bindings: #(#supertypes),*);
            }
        });
        quote! {
            use ::doorstep_runtime::generated::entity;

            use super::Bindings;

            #(#entities)*
        }
    }

    /// A trait for each entity that has members, and a module that imports them all without their names.
    fn traits(
        &self,
        member: impl Fn(AttributeId) -> Option<TokenStream>,
        wrap: impl Fn(EntityId, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (mut traits, mut names) = (Vec::new(), Vec::new());
        for id in self.schema.entity_ids() {
            let own = self.schema[id]
                .attributes
                .iter()
                .filter(|&&attribute| inherited_getter(self.schema, attribute).is_none());
            let members: TokenStream = own.filter_map(|&attribute| member(attribute)).collect();
            if !members.is_empty() {
                traits.push(wrap(id, members));
                names.push(ident(self.names.entity(id)));
            }
        }
        quote! {
            #(#traits)*

            pub(super) mod unnamed {
                pub use super::{#(#names as _),*};
            }
        }
    }

    pub(super) fn getters(&self) -> TokenStream {
        let wrap = |id, getters| {
            let name = ident(self.names.entity(id));
            let docs = Page::of(format!("The getters of [`{name}`](super::{name}) and its subtypes."));
            quote! {
                #docs
                pub trait #name<'m>: rt::Viewed<'m> { #getters }

                impl<'m, E: rt::Is<super::#name>> self::#name<'m> for rt::View<'m, E> {}
            }
        };
        let traits = self.traits(|id| Some(self.getter(id)), wrap);
        quote! {
            #![doc = " A getter for each attribute, in a trait named after the entity that declares it."]
            #![doc = ""]
            #![doc = " A value that does not fit its type is an error. `None` is only ever an absent value."]

            use ::doorstep_runtime as rt;
            use rt::generated::{compute, get, inverse, sole_inverse};

            #traits
        }
    }

    fn getter(&self, id: AttributeId) -> TokenStream {
        let attribute = &self.schema[id];
        let function = match attribute.kind {
            AttributeKind::Derived { .. } if self.rust.may_hold_entities(&attribute.ty) => "compute",
            AttributeKind::Explicit { .. } | AttributeKind::Derived { .. } => "get",
            AttributeKind::Inverse { .. } if matches!(attribute.ty, Type::Entity(_)) => "sole_inverse",
            AttributeKind::Inverse { .. } => "inverse",
        };
        let result = self.rust_type(&self.rust.getter(id));
        let (docs, name, function) = (self.attribute_docs(id), ident(self.names.getter(id)), ident(function));
        let row = number(self.schema.origin(id).0);
        quote! {
            #docs
            fn #name(self) -> #result { #function(self.viewed(), #row) }
        }
    }

    pub(super) fn attribute_keys(&self) -> TokenStream {
        let key = |id: AttributeId| {
            let ty = self.rust_type(&self.rust.edit(id)?);
            let (name, row) = (ident(&names::shouting(self.names.getter(id))), number(self.schema.origin(id).0));
            Some(quote!(const #name: rt::Attribute<Self, #ty> = attribute(#row);))
        };
        let wrap = |id, keys| {
            let name = ident(self.names.entity(id));
            let docs = Page::of(format!("The attributes of [`{name}`](super::{name}) and its subtypes."));
            quote! {
                #docs
                pub trait #name: Sized { #keys }

                impl<E: rt::Is<super::#name>> self::#name for E {}
            }
        };
        let traits = self.traits(key, wrap);
        quote! {
            #![doc = " A constant for each explicit attribute, written `Entity::ATTRIBUTE`, for [`set`](rt::Model::set),"]
            #![doc = " [`clear`](rt::Model::clear), [`find`](rt::Model::find) and [`with`](rt::New::with)."]
            #![allow(missing_docs)]

            use ::doorstep_runtime as rt;
            use rt::generated::attribute;

            #traits
        }
    }

    pub(super) fn constructors(&self) -> TokenStream {
        let instantiable = self.schema.entity_ids().filter(|&id| !self.schema[id].is_abstract);
        let constructors = instantiable.map(|id| {
            let required = self.rust.required(id);
            let fields: Vec<_> = self.names.fields(self.schema, &required).iter().map(|field| ident(field)).collect();
            let types = required.iter().map(|&id| self.rust_type(&self.rust.of(&self.schema[id].ty, Use::Write)));
            let rows = required.iter().map(|&attribute| number(self.schema.origin(attribute).0));
            let name = ident(self.names.entity(id));
            let docs = Page::of(format!("The required attributes of a new [`{name}`](super::{name})."));
            quote! {
                #docs
                pub struct #name { #(pub #fields: #types),* }

                new!(#name: #(#fields = #rows),*);
            }
        });
        quote! {
            #![doc = " A struct for each entity that can be instantiated, for [`add`](rt::Model::add)."]
            #![doc = " [`with`](rt::New::with) adds optional attributes."]
            #![allow(missing_docs)]

            use ::doorstep_runtime as rt;
            use rt::generated::new;

            #(#constructors)*
        }
    }

    pub(super) fn rule_keys(&self) -> TokenStream {
        let keys = self.program.rules.iter().zip(0..).filter_map(|(rule, row)| {
            let (Check::Where(Ty::Entity(entity), _) | Check::NoneMatch(entity, _)) = rule.check else { return None };
            let name = ident(&names::shouting(self.program_names.rule(row as usize)));
            let entity = ident(self.names.entity(EntityId(entity.0)));
            let row = number(row);
            let mut docs = Page::of(format!("`{}`", rule.name));
            docs.remark(rule.remark.as_deref()).express(&rule.text);
            Some(quote!(#docs pub const #name: rt::Rule<super::#entity> = rule(#row);))
        });
        quote! {
            #![doc = " A constant for each rule that concerns one instance, for [`check`](rt::View::check)."]

            use ::doorstep_runtime as rt;
            use rt::generated::rule;

            #(#keys)*
        }
    }
}
