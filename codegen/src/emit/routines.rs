//! Compiled rules, derived attributes and functions.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::markdown::Page;
use super::{Emitter, ident};
use crate::names::LocalNames;
use crate::program::{Body, Check, LocalId, Role, Routine, RoutineId, Statement, Storage, Truth, Value};
use crate::schema::AttributeKind;

/// Writes one routine.
pub(super) struct Writer<'e> {
    pub emitter: &'e Emitter<'e>,
    pub routine: &'e Routine,
    names: LocalNames,
}

/// Whether a table points to the routine, as opposed to other routines calling it.
fn is_check(routine: &Routine) -> bool {
    matches!(routine.body, Body::Condition(_) | Body::Derivation(_) | Body::GlobalRule(..))
}

impl Emitter<'_> {
    pub(super) fn checks(&self) -> TokenStream {
        self.routines(is_check)
    }

    pub(super) fn functions(&self) -> TokenStream {
        self.routines(|routine| !is_check(routine))
    }

    fn routines(&self, is_wanted: fn(&Routine) -> bool) -> TokenStream {
        let sources = self.sources();
        let wanted = self.program.routines.iter().zip(0..).filter(|(routine, _)| is_wanted(routine));
        let routines = wanted.map(|(routine, id)| {
            let writer = Writer { emitter: self, routine, names: LocalNames::new(routine) };
            let source = sources.get(&RoutineId(id));
            let function = writer.routine(self.routine_name(RoutineId(id)));
            quote!(#source #function)
        });
        quote! {
            #![allow(unreachable_code, unused_assignments, unused_labels, unused_mut, unused_variables, unconditional_recursion)]

            use ::doorstep_runtime::Logical;
            use ::doorstep_runtime::generated::{Clauses, Cx, Step, Ty, V, Var, Visited};

            use super::functions;
            use super::ids::*;

            #(#routines)*
        }
    }

    /// The EXPRESS of each rule and derived attribute, by its routine.
    fn sources(&self) -> HashMap<RoutineId, Page> {
        let mut texts: Vec<(RoutineId, String)> = Vec::new();
        for rule in &self.program.rules {
            let text = format!("{} : {};", rule.name, rule.text.trim());
            match (&rule.check, texts.last_mut()) {
                (Check::Where(_, routine) | Check::NoneMatch(_, routine) | Check::Global(routine), _) => {
                    texts.push((*routine, text));
                }
                (Check::FurtherClause, Some((_, earlier))) => earlier.extend(["\n", &text]),
                _ => {}
            }
        }
        for (row, attribute) in self.program.attributes.iter().zip(&self.schema.attributes) {
            if let (Role::Derived(routine), AttributeKind::Derived { text, .. }) = (row.role, &attribute.kind) {
                texts.push((routine, format!("{} := {};", self.program[routine].name, text.trim())));
            }
        }
        let page = |text: &str| {
            let mut page = Page::default();
            page.express(text);
            page
        };
        texts.iter().map(|(routine, text)| (*routine, page(text))).collect()
    }

    pub(super) fn routine_name(&self, id: RoutineId) -> Ident {
        ident(self.program_names.routine(id))
    }
}

impl Writer<'_> {
    fn routine(&self, name: Ident) -> TokenStream {
        let parameters = self.routine.parameter_ids().map(|parameter| self.pattern(parameter));
        let parameters = quote!(cx: &Cx<'a> #(, #parameters: V<'a>)*);
        let wrapped = self.routine.parameter_ids().map(|parameter| self.wrap_if_in_place(parameter));
        let source_name = &self.routine.name;
        let entry = if self.routine.is_declared { quote!(cx.call(#source_name)) } else { quote!(cx.enter()) };
        match &self.routine.body {
            Body::Condition(condition) => {
                let condition = self.truth_in_braces(condition);
                quote!(pub fn #name<'a>(#parameters) -> Logical { #condition })
            }
            Body::Derivation(value) | Body::Constant(value) => {
                let value = self.value_in_braces(value);
                quote!(pub fn #name<'a>(#parameters) -> V<'a> { #value })
            }
            Body::Function(statements) => {
                let (statements, result) = match statements.split_last() {
                    Some((Statement::Return(result), before)) => (self.block(before, &[]), self.value(result)),
                    _ => (self.block(statements, &[]), quote!(V::None)),
                };
                quote! {
                    pub fn #name<'a>(#parameters) -> V<'a> {
                        let Some(_frame) = #entry else { return V::None };
                        #(#wrapped)*
                        #statements
                        #result
                    }
                }
            }
            Body::GlobalRule(statements, clauses) => {
                let statements = self.block(statements, &[]);
                let clauses = clauses.iter().map(|clause| self.truth(clause));
                quote! {
                    pub fn #name<'a>(cx: &Cx<'a>, clauses: &mut Clauses) {
                        #statements
                        #(cx.clause(clauses, &|| #clauses);)*
                    }
                }
            }
        }
    }

    /// For the body of a function, whose braces serve the expression's bindings too.
    fn truth_in_braces(&self, truth: &Truth) -> TokenStream {
        let Truth::Block(bindings, truth) = truth else { return self.truth(truth) };
        [self.block(bindings, &[]), self.truth_in_braces(truth)].into_iter().collect()
    }

    fn value_in_braces(&self, value: &Value) -> TokenStream {
        let Value::Block(bindings, value) = value else { return self.value(value) };
        [self.block(bindings, &[]), self.value_in_braces(value)].into_iter().collect()
    }

    pub fn name(&self, local: LocalId) -> Ident {
        ident(self.names.get(local))
    }

    pub fn is_in_place(&self, local: LocalId) -> bool {
        self.routine.local(local).storage == Storage::InPlace
    }

    /// The pattern that binds a local.
    pub fn pattern(&self, local: LocalId) -> TokenStream {
        let name = self.name(local);
        let mutable = (self.routine.local(local).storage == Storage::Mutable).then(|| quote!(mut));
        quote!(#mutable #name)
    }

    /// For a local that was bound to a plain value.
    pub fn wrap_if_in_place(&self, local: LocalId) -> Option<TokenStream> {
        let name = self.name(local);
        self.is_in_place(local).then(|| quote!(let #name = Var::new(#name);))
    }

    pub fn read(&self, local: LocalId) -> TokenStream {
        let name = self.name(local);
        if self.is_in_place(local) { quote!(#name.get()) } else { quote!(#name) }
    }
}
