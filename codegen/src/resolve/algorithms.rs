//! Functions, procedures and global rules. Nested functions are lifted out, taking their parents' variables along.

use super::expressions::Binding;
use super::library::DeclarationId;
use super::types::Detail;
use super::{Item, Resolver};
use crate::schema::{Body, Function, FunctionId, GlobalRule, Type, Variable, VariableId};
use crate::syntax::ast::{self, DeclarationKind, Name};

/// An algorithm with the ids of its parts.
pub(super) struct Declared<'r, 's> {
    declaration: DeclarationId,
    name: Name<'s>,
    algorithm: &'r ast::Algorithm<'s>,
    /// Nothing for a global rule.
    function: Option<FunctionId>,
    /// Parameters, then locals.
    variables: Vec<VariableId>,
    nested: Vec<Declared<'r, 's>>,
}

impl<'r, 's> Declared<'r, 's> {
    fn each_variable(&self) -> impl Iterator<Item = (&'r ast::Variable<'s>, VariableId)> {
        self.algorithm.parameters.iter().chain(&self.algorithm.locals).zip(self.variables.iter().copied())
    }
}

impl<'r, 's> Resolver<'r, 's> {
    pub(super) fn new_variable(&mut self, name: Name<'s>, ty: Type, by_reference: bool) -> VariableId {
        self.schema.variables.push(Variable { name: name.text.into(), ty, by_reference });
        VariableId(self.schema.variables.len() as u32 - 1)
    }

    pub(super) fn declare_algorithms(&mut self, included: &[DeclarationId]) -> Vec<Declared<'r, 's>> {
        let mut all = Vec::new();
        for &id in included {
            let (algorithm, is_rule) = match self.enter(id) {
                DeclarationKind::Function(algorithm) => (algorithm, false),
                DeclarationKind::Rule(_, algorithm, _) => (algorithm, true),
                _ => continue,
            };
            let declared = self.declare(id, (self.root.declaration(id).name, algorithm), is_rule, &[]);
            self.items.extend(declared.function.map(|function| (id, Item::Function(function))));
            all.push(declared);
        }
        all
    }

    fn declare(
        &mut self,
        declaration: DeclarationId,
        (name, algorithm): (Name<'s>, &'r ast::Algorithm<'s>),
        is_rule: bool,
        captured: &[VariableId],
    ) -> Declared<'r, 's> {
        let declared = || algorithm.parameters.iter().chain(&algorithm.locals);
        self.check_distinct(
            declared().map(|variable| variable.name).chain(algorithm.nested.iter().map(|(name, _)| *name)),
        );
        let variables: Vec<_> =
            declared().map(|it| self.new_variable(it.name, Type::Generic, it.by_reference)).collect();
        let function = (!is_rule).then(|| {
            let parameters = [&variables[..algorithm.parameters.len()], captured].concat();
            let function = Function {
                name: name.text.into(),
                parameters,
                captures: captured.len(),
                result: None,
                body: Body::default(),
            };
            self.schema.functions.push(function);
            FunctionId(self.schema.functions.len() as u32 - 1)
        });
        let visible = [captured, &variables].concat();
        let nested = algorithm
            .nested
            .iter()
            .map(|(name, nested)| self.declare(declaration, (*name, nested), false, &visible))
            .collect();
        Declared { declaration, name, algorithm, function, variables, nested }
    }

    /// The types that a call needs to know.
    pub(super) fn signatures(&mut self, algorithms: &[Declared<'r, 's>]) {
        for id in 0..self.constants.len() {
            if let DeclarationKind::Constant(ty, _) = self.enter(self.constants[id]) {
                self.schema.constants[id].ty = self.ty(ty, Detail::Outline);
            }
        }
        let mut pending: Vec<_> = algorithms.iter().collect();
        while let Some(declared) = pending.pop() {
            self.enter(declared.declaration);
            declared.each_variable().for_each(|(variable, id)| {
                self.schema.variables[id.0 as usize].ty = self.ty(&variable.ty, Detail::Outline)
            });
            self.result(declared, Detail::Outline);
            pending.extend(&declared.nested);
        }
    }

    fn result(&mut self, declared: &Declared<'r, 's>, detail: Detail) {
        if let Some((function, ty)) = declared.function.zip(declared.algorithm.result.as_ref()) {
            self.schema.functions[function.0 as usize].result = Some(self.ty(ty, detail));
        }
    }

    pub(super) fn bodies(&mut self, algorithms: &[Declared<'r, 's>]) {
        for declared in algorithms {
            let DeclarationKind::Rule(names, _, rules) = self.enter(declared.declaration) else {
                self.function(declared);
                continue;
            };
            self.scope.is_global_rule = true;
            let extents: Vec<_> = names.iter().filter_map(|&name| self.entity_named(name)).collect();
            let (body, where_rules) = (self.body(declared), self.where_rules(rules));
            let remark = self.root.declaration(declared.declaration).remark.clone();
            let rule_set = self.root.module_of(declared.declaration).rule_set.clone();
            self.schema.rules.push(GlobalRule {
                name: declared.name.text.into(),
                extents,
                body,
                where_rules,
                remark,
                rule_set,
            });
        }
    }

    fn function(&mut self, declared: &Declared<'r, 's>) {
        let outer = self.scope.bindings.len();
        let body = self.body(declared);
        self.scope.bindings.truncate(outer);
        if let Some(function) = declared.function {
            self.schema.functions[function.0 as usize].body = body;
        }
    }

    /// Leaves the algorithm's names in scope. A local comes into scope after its own declaration.
    fn body(&mut self, declared: &Declared<'r, 's>) -> Body {
        let nested =
            declared.nested.iter().filter_map(|nested| Some((nested.name.key, Binding::Function(nested.function?))));
        self.scope.bindings.extend(nested);
        let parameters = declared.algorithm.parameters.len();
        self.scope
            .bindings
            .extend(declared.each_variable().take(parameters).map(|(it, id)| (it.name.key, Binding::Variable(id))));
        self.result(declared, Detail::Full);
        let mut locals = Vec::new();
        for (position, (variable, id)) in declared.each_variable().enumerate() {
            self.schema.variables[id.0 as usize].ty = self.ty(&variable.ty, Detail::Full);
            if position >= parameters {
                locals.push((id, variable.initial.as_ref().map(|initial| self.expr(initial))));
                self.scope.bindings.push((variable.name.key, Binding::Variable(id)));
            }
        }
        declared.nested.iter().for_each(|nested| self.function(nested));
        Body { locals, statements: self.statements(&declared.algorithm.statements) }
    }
}
