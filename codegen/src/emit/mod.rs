//! Writes one schema's module as Rust source.

mod docs;
mod entities;
mod expressions;
mod ids;
mod layout;
mod markdown;
mod root;
mod routines;
mod rust_types;
mod statements;
mod tables;
mod types;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;

pub(crate) use root::{included_root, library_root};

use crate::Error;
use crate::names::{Names, ProgramNames};
use crate::program::Program;
use crate::rust_types::RustTypes;
use crate::schema::Schema;
use ids::Ids;
use layout::format;

/// A schema, ready to be written. Its files can be made in any order, on any thread.
pub(crate) struct Emitter<'s> {
    schema: &'s Schema,
    program: &'s Program,
    names: Names,
    program_names: ProgramNames,
    ids: Ids,
    rust: RustTypes<'s>,
}

type Part = fn(&Emitter<'_>) -> TokenStream;

/// The files of a module, the largest first.
pub(crate) const FILES: [(&str, Part); 11] = [
    ("entities.rs", |emitter| emitter.entities()),
    ("checks.rs", |emitter| emitter.checks()),
    ("functions.rs", |emitter| emitter.functions()),
    ("get.rs", |emitter| emitter.getters()),
    ("types.rs", |emitter| emitter.types()),
    ("tables.rs", |emitter| emitter.tables()),
    ("attributes.rs", |emitter| emitter.attribute_keys()),
    ("new.rs", |emitter| emitter.constructors()),
    ("rules.rs", |emitter| emitter.rule_keys()),
    ("ids.rs", |emitter| emitter.ids.file()),
    ("mod.rs", |emitter| emitter.module()),
];

impl<'s> Emitter<'s> {
    pub fn new(schema: &'s Schema, program: &'s Program) -> Self {
        Self {
            schema,
            program,
            names: Names::new(schema),
            program_names: ProgramNames::new(program),
            ids: Ids::new(program),
            rust: RustTypes::new(schema),
        }
    }

    pub fn file(&self, (name, part): (&str, Part)) -> Result<String, Error> {
        let notice = self.schema.notice.as_deref().filter(|_| name == "mod.rs");
        let comment =
            notice.into_iter().flat_map(markdown::lines).map(|line| format!("// {line}").trim_end().to_owned() + "\n");
        Ok(comment.chain([format(part(self))?]).collect())
    }

    fn module(&self) -> TokenStream {
        let docs = markdown::inner_docs(&self.module_docs());
        let Schema { name, serves, partial, .. } = self.schema;
        quote! {
            #docs
            #![allow(dead_code, unused_imports, non_camel_case_types, clippy::all, clippy::pedantic, rustdoc::bare_urls)]

            pub mod attributes;
            pub mod get;
            pub mod new;
            pub mod rules;
            mod checks;
            mod entities;
            mod functions;
            mod ids;
            mod tables;
            mod types;

            use ::doorstep_runtime as rt;

            pub use self::attributes::unnamed::*;
            pub use self::entities::*;
            pub use self::get::unnamed::*;
            pub use self::types::*;
            pub use rt::New as _;

            #[doc = " The compiled schema, for [`Reader`](rt::Reader) and the by-name API."]
            pub static SCHEMA: rt::Schema = rt::generated::schema(#name, &[#(#serves),*], #partial, &tables::TABLES);

            #[doc = " A model of this schema."]
            pub type Model = rt::Model<Bindings>;

            #[doc = " Ties this module's types to its schema."]
            #[derive(Debug)]
            pub enum Bindings {}

            impl rt::Bindings for Bindings {
                fn schema() -> &'static rt::Schema {
                    &SCHEMA
                }
            }
        }
    }
}

fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

fn number(row: u32) -> Literal {
    Literal::u32_unsuffixed(row)
}
