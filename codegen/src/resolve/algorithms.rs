//! Functions, procedures and global rules. Nested functions are lifted out, taking along what they use of their parents'.

use super::captures::Enclosing;
use super::library::DeclarationId;
use super::scope::Binding;
use super::types::Detail;
use super::{Item, Resolver};
use crate::schema::{Body, Function, FunctionId, GlobalRule, Type, Variable, VariableId, VariableKind};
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

fn label_of(ty: &ast::Type<'_>) -> Option<String> {
    let ast::Type::Generic { label, .. } = ty.innermost() else { return None };
    label.map(|label| label.key.into())
}

fn kind_labels_of(mut ty: &ast::Type<'_>) -> Vec<Option<String>> {
    let mut labels = Vec::new();
    while let ast::Type::Aggregate(aggregate) = ty {
        labels.push(aggregate.label.map(|label| label.key.into()));
        ty = &aggregate.item;
    }
    labels
}

impl<'r, 's> Resolver<'r, 's> {
    pub(super) fn new_variable(&mut self, name: Name<'s>, kind: VariableKind) -> VariableId {
        self.schema.variables.push(Variable {
            name: name.text.into(),
            span: name.span,
            kind,
            ty: Type::Generic,
            label: None,
            kind_labels: Vec::new(),
            by_reference: false,
        });
        VariableId(self.schema.variables.len() as u32 - 1)
    }

    fn declare_variable(&mut self, declared: &ast::Variable<'s>) -> VariableId {
        let id = self.new_variable(declared.name, declared.kind);
        self.schema[id].label = label_of(&declared.ty);
        self.schema[id].kind_labels = kind_labels_of(&declared.ty);
        self.schema[id].by_reference = declared.by_reference;
        id
    }

    pub(super) fn declare_algorithms(&mut self, included: &[DeclarationId]) -> Vec<Declared<'r, 's>> {
        let mut all = Vec::new();
        for &id in included {
            let (algorithm, is_rule) = match self.enter(id) {
                DeclarationKind::Function(algorithm) => (algorithm, false),
                DeclarationKind::Rule(_, algorithm, _) => (algorithm, true),
                _ => continue,
            };
            let declared = self.declare(id, (self.root.declaration(id).name, algorithm), is_rule, None);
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
        enclosing: Option<&Enclosing<'_, 's>>,
    ) -> Declared<'r, 's> {
        let declared = || algorithm.parameters.iter().chain(&algorithm.locals);
        self.check_distinct(
            declared().map(|variable| variable.name).chain(algorithm.nested.iter().map(|(name, _)| *name)),
        );
        let variables: Vec<_> = declared().map(|it| self.declare_variable(it)).collect();
        let function = (!is_rule).then(|| {
            let captured = enclosing.map(|enclosing| enclosing.captures(name.key)).unwrap_or_default();
            let parameters = [&variables[..algorithm.parameters.len()], &captured].concat();
            let function = Function {
                name: name.text.into(),
                span: name.span,
                parameters,
                captures: captured.len(),
                result: None,
                result_label: algorithm.result.as_ref().and_then(label_of),
                result_kind_labels: algorithm.result.as_ref().map(kind_labels_of).unwrap_or_default(),
                body: Body::default(),
            };
            self.schema.functions.push(function);
            FunctionId(self.schema.functions.len() as u32 - 1)
        });
        let inside = Enclosing::new(enclosing, algorithm, &variables);
        let nested = algorithm
            .nested
            .iter()
            .map(|(name, nested)| self.declare(declaration, (*name, nested), false, Some(&inside)))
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
            self.scope.place = declared.name.span;
            for (variable, id) in declared.each_variable() {
                self.schema[id].ty = self.ty(&variable.ty, Detail::Outline);
            }
            self.result(declared, Detail::Outline);
            pending.extend(&declared.nested);
        }
    }

    fn result(&mut self, declared: &Declared<'r, 's>, detail: Detail) {
        if let Some((function, ty)) = declared.function.zip(declared.algorithm.result.as_ref()) {
            self.schema[function].result = Some(self.ty(ty, detail));
        }
    }

    pub(super) fn bodies(&mut self, algorithms: &[Declared<'r, 's>]) {
        for declared in algorithms {
            let DeclarationKind::Rule(names, _, rules) = self.enter(declared.declaration) else {
                self.function(declared);
                continue;
            };
            let extents: Vec<_> = names.iter().filter_map(|&name| self.entity_named(name)).collect();
            self.scope.extents = Some(extents.iter().copied().collect());
            let body = self.body(declared);
            let where_rules = self.where_rules(rules);
            let remark = self.root.declaration(declared.declaration).remark.clone();
            let rule_set = self.root.module_of(declared.declaration).rule_set.clone();
            self.schema.rules.push(GlobalRule {
                name: declared.name.text.into(),
                span: declared.name.span,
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
            self.schema[function].body = body;
        }
    }

    /// Leaves the algorithm's names in scope. A local comes into scope after its own declaration.
    fn body(&mut self, declared: &Declared<'r, 's>) -> Body {
        self.scope.place = declared.name.span;
        for nested in &declared.nested {
            if let Some(function) = nested.function {
                self.scope.bindings.push(nested.name.key, Binding::Function(function));
            }
        }
        let parameters = declared.algorithm.parameters.len();
        for (parameter, id) in declared.each_variable().take(parameters) {
            self.scope.bindings.push(parameter.name.key, Binding::Variable(id));
        }
        self.result(declared, Detail::Full);
        let mut locals = Vec::new();
        for (position, (variable, id)) in declared.each_variable().enumerate() {
            self.schema[id].ty = self.ty(&variable.ty, Detail::Full);
            if position >= parameters {
                locals.push((id, variable.initial.as_ref().map(|initial| self.expr(initial))));
                self.scope.bindings.push(variable.name.key, Binding::Variable(id));
            }
        }
        for nested in &declared.nested {
            self.function(nested);
        }
        self.scope.place = declared.name.span;
        self.scope.function = declared.function;
        Body { locals, statements: self.statements(&declared.algorithm.statements) }
    }
}
