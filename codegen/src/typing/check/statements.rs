//! Algorithms and their statements.

use std::collections::HashSet;

use super::Checker;
use super::values::Wanted;
use crate::schema::{
    AggregateKind, AttributeKind, Body, Counter, Expr, ExprKind, Repeat, Statement, Type, VariableKind, WhereRule,
    each_operand,
};
use crate::typing::compatibility::Usage;
use crate::typing::types::is_typeless;

/// Whether an expression or one of its operands, at any depth, is of a certain kind.
fn contains(expr: &Expr, is_wanted: fn(&ExprKind) -> bool) -> bool {
    let mut found = is_wanted(&expr.kind);
    each_operand(expr, &mut |operand| found = found || contains(operand, is_wanted));
    found
}

impl Checker<'_> {
    pub(super) fn algorithms(&mut self) {
        let schema = self.schema;
        for variable in &schema.variables {
            if !matches!(variable.kind, VariableKind::Counter | VariableKind::Query) {
                self.declared_type(&variable.ty);
            }
        }
        for function in &schema.functions {
            self.function = Some(function);
            if let Some(result) = &function.result {
                self.declared_type(result);
            }
            self.body(&function.body);
            self.returns_on_every_path(function);
        }
        self.function = None;
        for rule in &schema.rules {
            self.body(&rule.body);
            self.flow(&rule.body.statements);
            self.where_rules(&rule.where_rules);
        }
    }

    pub(super) fn rules_of_type(&mut self, rules: &[WhereRule]) {
        self.domain_rules(rules, "a rule of a type must use SELF", |kind| matches!(kind, ExprKind::SelfValue));
    }

    /// A rule that only tries out a function or a constructor is written on purpose, so it is let through.
    pub(super) fn rules_of_entity(&mut self, rules: &[WhereRule]) {
        self.domain_rules(rules, "a rule of an entity must use SELF or an attribute", |kind| {
            matches!(kind, ExprKind::SelfValue | ExprKind::Call(..) | ExprKind::Construct(..))
        });
    }

    fn domain_rules(&mut self, rules: &[WhereRule], demand: &str, meets_demand: fn(&ExprKind) -> bool) {
        for rule in rules {
            // A defect may have been meant to be an attribute.
            let is_sound = self.passes(|this| this.where_rules(std::slice::from_ref(rule)))
                && !contains(&rule.condition, |kind| matches!(kind, ExprKind::Defect(_)));
            if is_sound && !contains(&rule.condition, meets_demand) {
                let message = format!("{demand}, or it is the same for every value");
                self.warn(rule.condition.span, "rule-without-self", message, None);
            }
        }
    }

    fn where_rules(&mut self, rules: &[WhereRule]) {
        for rule in rules {
            self.condition(&rule.condition, format_args!("the rule `{}`", rule.label));
        }
    }

    fn body(&mut self, body: &Body) {
        for (id, initial) in &body.locals {
            let Some(initial) = initial else { continue };
            let variable = &self.schema[*id];
            let role = format_args!("`{}`", variable.name);
            let declared = Some((&variable.name[..], variable.span));
            let is_final = variable.kind == VariableKind::Constant;
            self.value(initial, Wanted { declared, is_final, ..Wanted::new(&variable.ty, role) });
        }
        self.statements(&body.statements);
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign { target, value } => self.assignment(target, value),
                Statement::Let(_, index) => self.value(index, Wanted::new(&Type::Integer, format_args!("an index"))),
                Statement::If { condition, then, otherwise } => {
                    self.condition(condition, format_args!("the condition of IF"));
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Case { selector, arms, otherwise } => {
                    self.case_labels(selector, arms);
                    for (_, block) in arms {
                        self.statements(block);
                    }
                    self.statements(otherwise);
                }
                Statement::Repeat(repeat) => self.repeat(repeat),
                Statement::Return(Some(value)) => self.result(value),
                Statement::Call(procedure, arguments) => {
                    if self.all_sound(arguments) {
                        self.arguments(*procedure, arguments);
                    }
                }
                Statement::Insert { list, item, position } => self.insertion(list, item, position),
                Statement::Remove { list, position } => {
                    if self.all_sound([list, position]) && self.is_changeable_list(list, "REMOVE") {
                        self.position(list, position);
                    }
                }
                Statement::Return(None) | Statement::Escape | Statement::Skip | Statement::Defect(_) => {}
            }
        }
    }

    fn all_sound<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> bool {
        self.passes(|this| {
            for expr in exprs {
                this.expr(expr);
            }
        })
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) {
        if self.all_sound([target, value]) && self.is_assignable(target) {
            let role = format_args!("this assignment");
            if self.expect(value, Wanted { declared: self.source_of(target), ..Wanted::new(&target.ty, role) }) {
                self.nests_alike(value, self.labelled(target));
            }
        }
    }

    /// Whether a variable, or the part of it that `target` names, may change. If not, that has been reported.
    pub(super) fn is_assignable(&mut self, target: &Expr) -> bool {
        let schema = self.schema;
        let what = match &target.kind {
            ExprKind::Variable(id) => match schema[*id].kind {
                VariableKind::Constant => "a constant",
                VariableKind::Counter => "the variable of a REPEAT",
                VariableKind::Parameter | VariableKind::Local | VariableKind::Query => return true,
            },
            ExprKind::Attribute(owner, id) => match schema[*id].kind {
                AttributeKind::Derived { .. } => "a derived attribute",
                AttributeKind::Inverse { .. } => "an inverse attribute",
                AttributeKind::Explicit { .. } => return self.is_assignable(owner),
            },
            ExprKind::AttributeNamed(inner, _)
            | ExprKind::Group(inner, _)
            | ExprKind::Index(inner, _)
            | ExprKind::Slice(inner, ..) => return self.is_assignable(inner),
            _ => return true,
        };
        self.warn(target.span, "invalid-statement", format!("{what} cannot be assigned to"), self.source_of(target));
        false
    }

    fn result(&mut self, value: &Expr) {
        let Some((function, ty)) = self.function.and_then(|function| Some((function, function.result.as_ref()?)))
        else {
            return self.expr(value);
        };
        let role = format_args!("the result of `{}`", function.name);
        let declared = Some((&function.name[..], function.span));
        // A function may return `[]` for "none", whatever their bounds.
        let is_final = !is_typeless(value);
        if self.passes(|this| this.value(value, Wanted { declared, is_final, ..Wanted::new(ty, role) })) {
            self.nests_alike(value, function.result_label.as_deref().map(|label| (label, self.types.levels(ty))));
        }
    }

    fn case_labels(&mut self, selector: &Expr, arms: &[(Vec<Expr>, Vec<Statement>)]) {
        let labels = || arms.iter().flat_map(|(labels, _)| labels);
        if !self.all_sound([selector].into_iter().chain(labels())) {
            return;
        }
        let wanted = Wanted::new(&selector.ty, format_args!("a label of this CASE"));
        let wanted = Wanted { usage: Usage::Comparison, declared: self.source_of(selector), ..wanted };
        let mut seen = HashSet::new();
        for label in labels() {
            if !self.expect(label, wanted) {
                return;
            }
            let text = match &label.kind {
                ExprKind::Defect(_) => continue,
                _ => self.schema.expr_text(label),
            };
            if !seen.insert(text) {
                self.warn(
                    label.span,
                    "duplicate-entry",
                    "an earlier label is the same, so this one is never chosen",
                    None,
                );
            }
        }
    }

    fn repeat(&mut self, repeat: &Repeat) {
        if let Some(counter) = &repeat.counter {
            self.counter(counter);
        }
        if let Some(condition) = &repeat.while_condition {
            self.condition(condition, format_args!("the condition of WHILE"));
        }
        if let Some(condition) = &repeat.until_condition {
            self.condition(condition, format_args!("the condition of UNTIL"));
        }
        self.statements(&repeat.body);
    }

    fn counter(&mut self, counter: &Counter) {
        let wanted = Wanted::new(&Type::Number, format_args!("a bound of REPEAT"));
        if self.passes(|this| this.value(&counter.from, wanted)) {
            self.value(&counter.to, wanted);
        }
        let Some(step) = &counter.step else { return };
        self.value(step, Wanted::new(&Type::Number, format_args!("the step of REPEAT")));
        if self.types.number(step) == Some(0.0) {
            self.warn(step.span, "impossible-value", "the step of REPEAT cannot be zero", None);
        }
    }

    fn is_changeable_list(&mut self, list: &Expr, procedure: &str) -> bool {
        let any_list = Type::aggregate(AggregateKind::List, Type::Generic);
        self.is_assignable(list)
            && self.expect(list, Wanted::new(&any_list, format_args!("the first argument of {procedure}")))
    }

    fn insertion(&mut self, list: &Expr, item: &Expr, position: &Expr) {
        if !self.all_sound([list, item, position]) || !self.is_changeable_list(list, "INSERT") {
            return;
        }
        if let Some(aggregate) = self.only_aggregate(&list.ty) {
            let wanted = Wanted::new(&aggregate.item, format_args!("the item to INSERT"));
            if !self.expect(item, Wanted { declared: self.source_of(list), ..wanted }) {
                return;
            }
        }
        if self.expect_integer(position, format_args!("the position of INSERT"))
            && self.types.integer(position).is_some_and(|position| position < 0)
        {
            self.warn(position.span, "index-out-of-range", "the positions of INSERT start at 0", None);
        }
    }
}
