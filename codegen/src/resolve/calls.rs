//! A name with arguments: a function, a built-in or an entity constructor.

use super::expressions::{Binding, aggregate_of, indeterminate, typed};
use super::{Item, Resolver};
use crate::schema::{AggregateKind, BUILTINS, Builtin, EntityId, Expr, ExprKind, FunctionId, Operator, Type};
use crate::syntax::ast::{self, Name};

impl<'s> Resolver<'_, 's> {
    pub(super) fn function_named(&self, key: &str) -> Option<FunctionId> {
        match (self.binding(key), self.item(key)) {
            (Some(&Binding::Function(id)), _) | (_, Some(Item::Function(id))) => Some(id),
            _ => None,
        }
    }

    pub(super) fn wrong_count(&mut self, name: Name<'s>, wanted: usize, given: usize) -> String {
        self.defect(
            name.span,
            "argument-count",
            &format!("`{}` takes {wanted} argument(s) but is given {given}", name.text),
            "",
        )
    }

    /// An error is the reason for a defect that has been reported.
    pub(super) fn call(&mut self, name: Name<'s>, written: &[ast::Expr<'s>]) -> Result<Expr, String> {
        let function = self.function_named(name.key);
        if let Some((builtin, _, count, ty)) =
            BUILTINS.iter().find(|(_, known, ..)| function.is_none() && *known == name.key)
        {
            return if written.len() == *count {
                Ok(self.builtin(*builtin, ty, written))
            } else {
                Err(self.wrong_count(name, *count, written.len()))
            };
        }
        let arguments = self.exprs(written);
        match (function, self.item(name.key)) {
            (Some(function), _) => match self.schema[function].result.clone() {
                Some(ty) => Ok(typed(ExprKind::Call(function, self.arguments(function, name, arguments)?), ty)),
                None => Err(self.defect(
                    name.span,
                    "invalid-statement",
                    &format!("the procedure `{}` is called as a function", name.text),
                    "",
                )),
            },
            (None, Some(Item::Entity(entity))) => self.construct(entity, name, arguments),
            (None, Some(_)) => {
                Err(self.defect(name.span, "undeclared-name", &format!("`{}` is no function or entity", name.text), ""))
            }
            (None, None) => Err(self.undeclared_name(name)),
        }
    }

    /// Checks the count, and adds the variables that a nested function takes along.
    pub(super) fn arguments(
        &mut self,
        function: FunctionId,
        name: Name<'s>,
        mut arguments: Vec<Expr>,
    ) -> Result<Vec<Expr>, String> {
        let function = &self.schema[function];
        let (own, captured) = function.parameters.split_at(function.parameters.len() - function.captures);
        if arguments.len() != own.len() {
            return Err(self.wrong_count(name, own.len(), arguments.len()));
        }
        for &variable in captured {
            let is_set = self
                .scope
                .bindings
                .iter()
                .any(|(_, binding)| matches!(binding, Binding::Variable(id) if *id == variable));
            arguments.push(if is_set {
                typed(ExprKind::Variable(variable), self.schema[variable].ty.clone())
            } else {
                indeterminate()
            });
        }
        Ok(arguments)
    }

    fn builtin(&mut self, builtin: Builtin, ty: &Type, written: &[ast::Expr<'s>]) -> Expr {
        let arguments = match (builtin, written) {
            (Builtin::Usedin, [target, role]) => vec![self.expr(target), self.role(role)],
            _ => self.exprs(written),
        };
        let ty = match (builtin, &arguments[..]) {
            (Builtin::Typeof | Builtin::Rolesof, _) => aggregate_of(AggregateKind::Set, Type::String(None)),
            (Builtin::Usedin, [_, Expr { kind: ExprKind::Role(entity, _), .. }]) => {
                aggregate_of(AggregateKind::Bag, Type::Entity(*entity))
            }
            (Builtin::Usedin, _) => aggregate_of(AggregateKind::Bag, Type::Generic),
            (Builtin::Nvl, [Expr { ty: ty @ Type::Entity(_), .. }, _]) => ty.clone(),
            _ => ty.clone(),
        };
        typed(ExprKind::Builtin(builtin, arguments), ty)
    }

    /// The standard's constructor takes the entity's own attributes. One given the inherited ones too builds them all.
    fn construct(&mut self, entity: EntityId, name: Name<'s>, arguments: Vec<Expr>) -> Result<Expr, String> {
        let own = self.schema.own_slots(entity).count();
        if arguments.len() == own {
            return Ok(typed(ExprKind::Construct(entity, arguments), Type::Entity(entity)));
        } else if arguments.len() != self.schema.slots(entity).count() {
            return Err(self.wrong_count(name, own, arguments.len()));
        }
        let mut arguments = arguments.into_iter();
        let part = |&part: &EntityId| {
            ExprKind::Construct(part, arguments.by_ref().take(self.schema.own_slots(part).count()).collect())
        };
        Ok(combined(self.schema[entity].lineage.iter().map(part).collect(), entity))
    }
}

/// Joins partial values by halves, so that a long lineage adds little depth to the expression.
fn combined(mut parts: Vec<ExprKind>, entity: EntityId) -> Expr {
    let kind = match parts.split_off(parts.len().div_ceil(2)) {
        later if later.is_empty() => parts.pop().unwrap_or(ExprKind::Indeterminate),
        later => {
            let [left, right] = [parts, later].map(|half| Box::new(combined(half, entity)));
            ExprKind::Operation(Operator::Combine, left, right)
        }
    };
    typed(kind, Type::Entity(entity))
}
