//! Compiled rules, derived attributes and functions.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::{Emitter, ident, number};
use crate::lower::code::{Action, Code, IdKind, Routine, Signature};

const ID_MODULES: [(IdKind, &str); 4] =
    [(IdKind::Entity, "entity"), (IdKind::Attribute, "attribute"), (IdKind::Type, "ty"), (IdKind::Item, "item")];

impl Emitter<'_> {
    pub(super) fn routines(&self, routines: &[Routine]) -> TokenStream {
        quote! {
            #![allow(unreachable_code, unused_assignments, unused_labels, unused_mut, unused_variables, unconditional_recursion)]

            use ::doorstep_runtime::Logical;
            use ::doorstep_runtime::generated::{Clauses, Cx, Step, Ty, V, Var};

            use super::functions;
            use super::ids::*;

            #(#routines)*
        }
    }

    /// Names for the table rows that routines use.
    pub(super) fn ids(&self) -> TokenStream {
        let modules = ID_MODULES.map(|(kind, module)| {
            let ids = self
                .program
                .ids
                .range((kind, 0)..=(kind, u32::MAX))
                .map(|((_, row), name)| (ident(name), number(*row)));
            let (module, (names, rows)): (_, (Vec<_>, Vec<_>)) = (ident(module), ids.unzip());
            quote!(pub mod #module { #(pub const #names: u16 = #rows;)* })
        });
        quote!(#(#modules)*)
    }
}

fn idents(names: &[String]) -> impl Iterator<Item = Ident> {
    names.iter().map(|name| ident(name))
}

fn label(name: &str) -> Lifetime {
    Lifetime::new(&format!("'{name}"), Span::call_site())
}

impl ToTokens for Routine {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let values = |names| {
            let names = idents(names);
            quote!(#(#names: V<'a>),*)
        };
        let (parameters, output, give_up) = match &self.signature {
            Signature::Condition => (quote!(this: V<'a>), quote!(-> Logical), None),
            Signature::Compute => (quote!(this: V<'a>), quote!(-> V<'a>), None),
            Signature::GlobalRule => (quote!(clauses: &mut Clauses), quote!(), None),
            Signature::Function { parameters, is_call } => {
                (values(parameters), quote!(-> V<'a>), is_call.then(|| quote!(V::None)))
            }
            Signature::Procedure { parameters, results } => {
                let count = Literal::usize_unsuffixed(*results);
                (values(parameters), quote!(-> [V<'a>; #count]), Some(quote!([V::None; #count])))
            }
        };
        let (name, body, result, give_up) = (ident(&self.name), &self.body, &self.result, give_up.into_iter());
        tokens.extend(quote! {
            pub fn #name<'a>(cx: &Cx<'a>, #parameters) #output {
                #(let Some(_frame) = cx.enter() else { return #give_up };)*
                #(#body)*
                #result
            }
        });
    }
}

impl ToTokens for Action {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Action::Let { name, is_mutable, value } => {
                let (name, mutable) = (ident(name), is_mutable.then(|| quote!(mut)));
                quote!(let #mutable #name = #value;)
            }
            Action::LetAll(names, value) => {
                let names = idents(names);
                quote!(let [#(#names),*] = #value;)
            }
            Action::Set(name, value) => {
                let name = ident(name);
                quote!(#name = #value;)
            }
            Action::Do(code) => quote!(#code;),
            Action::Choose(branches, otherwise) => {
                let branches = branches.iter().map(|(test, body)| quote!(if #test { #(#body)* }));
                let otherwise = (!otherwise.is_empty()).then(|| quote!({ #(#otherwise)* }));
                let all = branches.chain(otherwise);
                quote!(#(#all)else*)
            }
            Action::Loop { label: name, counter, body } => {
                let counted = counter.as_ref().map(|(variable, values)| (ident(variable), values));
                let (name, head) = (
                    label(name),
                    counted.map_or(quote!(while cx.step()), |(variable, values)| quote!(for #variable in #values)),
                );
                quote!(#name: #head { #(#body)* })
            }
            Action::Block { label: name, body } => {
                let name = name.as_deref().map(label).into_iter();
                quote!(#(#name:)* { #(#body)* })
            }
            Action::Break(name) | Action::Continue(name) => {
                let (jump, name) =
                    (if matches!(self, Action::Break(_)) { quote!(break) } else { quote!(continue) }, label(name));
                quote!(#jump #name;)
            }
            Action::Return(value) => quote!(return #value;),
        });
    }
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Prefix,
    Postfix,
}

fn binding(code: &Code) -> Binding {
    match code {
        Code::All(parts) | Code::Any(parts) if parts.len() == 1 => binding(&parts[0]),
        Code::Any(_) => Binding::Or,
        Code::All(_) => Binding::And,
        Code::Not(_) => Binding::Prefix,
        _ => Binding::Postfix,
    }
}

fn operand(code: &Code, needed: Binding) -> TokenStream {
    if binding(code) < needed { quote!((#code)) } else { code.into_token_stream() }
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Code::Context(method, arguments) => {
                let method = ident(method);
                tokens.extend(quote!(cx.#method(#(#arguments),*)));
            }
            Code::Associated(owner, item, arguments) => {
                let (owner, item, call) =
                    (ident(owner), ident(item), (!arguments.is_empty()).then(|| quote!((#(#arguments),*))));
                tokens.extend(quote!(#owner::#item #call));
            }
            Code::Method(receiver, method, arguments) => {
                let method = ident(method);
                tokens.extend([operand(receiver, Binding::Postfix), quote!(.#method(#(#arguments),*))]);
            }
            Code::Call(name, arguments) => {
                let name = ident(name);
                tokens.extend(quote!(functions::#name(cx #(, #arguments)*)));
            }
            Code::Function(name) => {
                let name = ident(name);
                tokens.extend(quote!(functions::#name));
            }
            Code::Id(kind, name) => {
                let (module, name) = (ident(ID_MODULES[*kind as usize].1), ident(name));
                tokens.extend(quote!(#module::#name));
            }
            Code::Variable(name) => ident(name).to_tokens(tokens),
            Code::Bool(value) => value.to_tokens(tokens),
            Code::Integer(value) => Literal::i64_unsuffixed(*value).to_tokens(tokens),
            Code::Real(value) => Literal::f64_unsuffixed(*value).to_tokens(tokens),
            Code::Text(text) => text.to_tokens(tokens),
            Code::Ty(ty) => ty.to_tokens(tokens),
            Code::Not(inner) => tokens.extend([quote!(!), operand(inner, Binding::Prefix)]),
            Code::All(parts) | Code::Any(parts) if parts.len() == 1 => parts[0].to_tokens(tokens),
            Code::All(parts) => {
                let parts = parts.iter().map(|part| operand(part, Binding::And));
                tokens.extend(quote!(#(#parts)&&*));
            }
            Code::Any(parts) => tokens.extend(quote!(#(#parts)||*)),
            Code::Closure(parameter, body) => {
                let parameter = parameter.as_deref().map(ident);
                tokens.extend(quote!(|#parameter| #body));
            }
            Code::Borrow(inner) => tokens.extend(quote!(&#inner)),
            Code::Array(items) => tokens.extend(quote!([#(#items),*])),
            Code::Tuple(items) => tokens.extend(quote!((#(#items),*))),
        }
    }
}
