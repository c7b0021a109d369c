//! Local variables and statements.

use super::Lowering;
use super::code::{Action, Code, cx};
use crate::schema::{Body, Expr, ExprKind, FunctionId, Repeat, Statement, Type, VariableId};

/// The variable of an assignment's target, and the qualifiers on it from the inside out. Groups select nothing.
fn target_path(mut target: &Expr) -> Option<(VariableId, Vec<&Expr>)> {
    let mut path = Vec::new();
    loop {
        match &target.kind {
            ExprKind::Variable(variable) => return Some((*variable, path.into_iter().rev().collect())),
            ExprKind::Group(inner, _) => target = inner,
            ExprKind::Attribute(inner, _)
            | ExprKind::AttributeNamed(inner, _)
            | ExprKind::Index(inner, _)
            | ExprKind::Slice(inner, ..) => {
                path.push(std::mem::replace(&mut target, inner));
            }
            _ => return None,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn body(&mut self, parameters: &[VariableId], body: &Body) -> Vec<Action> {
        let schema = self.schema;
        self.find_targets(&body.statements);
        let in_place = std::mem::take(&mut self.routine.in_place);
        let mut actions = Vec::new();
        for &parameter in parameters {
            let (ty, is_in_place) = (&schema[parameter].ty, in_place.contains(&parameter));
            if self.routine.assigned.contains(&parameter) || self.has_computed_start(ty) {
                let given = self.variable(parameter, "get");
                let value = self.with_array_bounds(given, ty);
                actions.push(self.binding(parameter, value, is_in_place));
            }
        }
        for (local, initial) in &body.locals {
            let (ty, is_in_place) = (&schema[*local].ty, in_place.contains(local));
            let value = match initial {
                Some(initial) => self.assigned(initial, ty),
                None => self.blank(ty, is_in_place),
            };
            actions.push(self.binding(*local, value, is_in_place));
        }
        actions.extend(self.block(&body.statements));
        actions
    }

    fn binding(&mut self, variable: VariableId, value: Code, is_in_place: bool) -> Action {
        let name = self.declare(variable);
        if is_in_place {
            self.routine.in_place.insert(variable);
            return Action::Let { name, is_mutable: false, value: Code::Associated("Var", "new", vec![value]) };
        }
        Action::Let { name, is_mutable: self.routine.assigned.contains(&variable), value }
    }

    fn find_targets(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign { target, .. }
                | Statement::Insert { list: target, .. }
                | Statement::Remove { list: target, .. } => {
                    self.note_target(target);
                }
                Statement::Call(procedure, arguments) => {
                    let passed =
                        self.by_reference(&self.schema[*procedure]).filter_map(|(position, _)| arguments.get(position));
                    passed.for_each(|target| self.note_target(target));
                }
                Statement::If { then, otherwise, .. } => {
                    [then, otherwise].into_iter().for_each(|block| self.find_targets(block))
                }
                Statement::Case { arms, otherwise, .. } => {
                    arms.iter().map(|(_, block)| block).chain([otherwise]).for_each(|block| self.find_targets(block));
                }
                Statement::Repeat(repeat) => self.find_targets(&repeat.body),
                Statement::Return(_) | Statement::Escape | Statement::Skip | Statement::Defect(_) => {}
            }
        }
    }

    fn note_target(&mut self, target: &Expr) {
        if let Some((variable, path)) = target_path(target) {
            self.routine.assigned.insert(variable);
            if matches!(path.first(), Some(Expr { kind: ExprKind::Index(..), .. })) {
                self.routine.in_place.insert(variable);
            }
        }
    }

    fn block(&mut self, statements: &[Statement]) -> Vec<Action> {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Statement) -> Action {
        match statement {
            Statement::Assign { target, value } => {
                let value = self.assigned(value, &self.receiving_type(target));
                self.store(target, value)
            }
            Statement::If { condition, then, otherwise } => {
                let first = (self.test(condition, true), self.block(then));
                match <[Action; 1]>::try_from(self.block(otherwise)) {
                    Ok([Action::Choose(further, last)]) => {
                        Action::Choose([first].into_iter().chain(further).collect(), last)
                    }
                    Ok(single) => Action::Choose(vec![first], single.into()),
                    Err(otherwise) => Action::Choose(vec![first], otherwise),
                }
            }
            Statement::Case { selector, arms, otherwise } => self.case(selector, arms, otherwise),
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Return(_) if self.routine.function.is_none() => {
                Action::Do(self.defect("a global rule has a RETURN"))
            }
            Statement::Return(value) => Action::Return(self.returned(value.as_ref())),
            Statement::Escape | Statement::Skip => match (self.routine.loops.last().cloned(), statement) {
                (Some((label, _)), Statement::Escape) | (Some((_, Some(label))), _) => Action::Break(label),
                (Some((label, None)), _) => Action::Continue(label),
                (None, _) => Action::Do(self.defect("it has ESCAPE or SKIP outside a REPEAT")),
            },
            Statement::Call(procedure, arguments) => self.procedure_call(*procedure, arguments),
            Statement::Insert { list, item, position } => {
                let inserted = cx("inserted", [list, item, position].map(|argument| self.value(argument)));
                self.store(list, inserted)
            }
            Statement::Remove { list, position } => {
                let removed = cx("removed", [list, position].map(|argument| self.value(argument)));
                self.store(list, removed)
            }
            Statement::Defect(reason) => Action::Do(self.defect(reason)),
        }
    }

    /// The runtime converts what an attribute receives, and that attribute's bounds are not in scope here.
    fn receiving_type(&self, target: &Expr) -> Type {
        let is_attribute = |step: &&Expr| matches!(step.kind, ExprKind::Attribute(..) | ExprKind::AttributeNamed(..));
        if target_path(target).is_some_and(|(_, path)| path.iter().any(is_attribute)) {
            Type::Generic
        } else {
            target.ty.clone()
        }
    }

    /// What a routine hands back at a RETURN or at its end.
    pub(super) fn returned(&mut self, value: Option<&Expr>) -> Code {
        let Some(function) = self.routine.function.map(|position| &self.schema.functions[position]) else {
            return Code::NONE;
        };
        match (&function.result, value) {
            (Some(ty), Some(value)) => self.assigned(value, ty),
            (Some(_), None) => Code::NONE,
            (None, _) => {
                Code::Array(self.by_reference(function).map(|(_, parameter)| self.variable(parameter, "get")).collect())
            }
        }
    }

    fn store(&mut self, target: &Expr, value: Code) -> Action {
        let Some((variable, path)) = target_path(target) else {
            return Action::Do(self.defect("it assigns to what is no variable"));
        };
        let name = self.declare(variable);
        let steps: Option<Vec<Code>> = path.iter().map(|qualified| self.step(qualified)).collect();
        let Some(steps) = steps else {
            return Action::Do(self.defect("it assigns to an attribute that no entity has"));
        };
        match (self.routine.in_place.contains(&variable), steps.is_empty()) {
            (true, true) => Action::Do(Code::Variable(name).method("set", [value])),
            (true, false) => Action::Do(cx("assign", [Code::Variable(name).borrowed(), Code::slice(steps), value])),
            (false, true) => Action::Set(name, value),
            (false, false) => {
                Action::Set(name.clone(), cx("replaced", [Code::Variable(name), Code::slice(steps), value]))
            }
        }
    }

    fn step(&mut self, qualified: &Expr) -> Option<Code> {
        let (variant, arguments) = match &qualified.kind {
            ExprKind::Attribute(_, attribute) => ("Attribute", vec![self.attribute(self.schema.origin(*attribute))]),
            ExprKind::AttributeNamed(_, name) => ("Named", vec![self.namesake(name)?]),
            ExprKind::Index(_, index) => ("At", vec![self.value(index)]),
            ExprKind::Slice(_, from, to) => ("Range", vec![self.value(from), self.value(to)]),
            _ => return None,
        };
        Some(Code::Associated("Step", variant, arguments))
    }

    fn procedure_call(&mut self, procedure: FunctionId, arguments: &[Expr]) -> Action {
        let schema = self.schema;
        let call = self.call(procedure, arguments);
        let (mut results, mut stores) = (Vec::new(), Vec::new());
        for (parameter, target) in
            self.by_reference(&schema[procedure]).filter_map(|(at, id)| Some((id, arguments.get(at)?)))
        {
            let name = self.routine.scope.claim("handed_back".into());
            let value =
                self.converted(Code::Variable(name.clone()), &schema[parameter].ty, &self.receiving_type(target));
            stores.push(self.store(target, value));
            results.push(name);
        }
        Action::Block { label: None, body: [Action::LetAll(results, call)].into_iter().chain(stores).collect() }
    }

    fn case(&mut self, selector: &Expr, arms: &[(Vec<Expr>, Vec<Statement>)], otherwise: &[Statement]) -> Action {
        let name = self.routine.scope.claim("selector".into());
        let binding = Action::Let { name: name.clone(), is_mutable: false, value: self.value(selector) };
        let mut branches = Vec::new();
        for (labels, block) in arms {
            let matches = |label| cx("eq", [Code::Variable(name.clone()), self.value(label)]).method("is_true", []);
            branches.push((Code::Any(labels.iter().map(matches).collect()), self.block(block)));
        }
        Action::Block { label: None, body: vec![binding, Action::Choose(branches, self.block(otherwise))] }
    }

    fn repeat(&mut self, repeat: &Repeat) -> Action {
        let depth = self.routine.loops.len() + 1;
        let (label, turn) =
            (format!("repeat_{depth}"), repeat.until_condition.as_ref().map(|_| format!("turn_{depth}")));
        let mut body = Vec::new();
        let counter = repeat.counter.as_ref().map(|counter| {
            let step = counter.step.as_ref().map_or(Code::value("int", Code::Integer(1)), |step| self.value(step));
            let values = cx("counter", [self.value(&counter.from), self.value(&counter.to), step]);
            if self.routine.assigned.contains(&counter.variable) {
                let given = Code::Variable(self.declare(counter.variable));
                body.push(self.binding(counter.variable, given, false));
            }
            (self.declare(counter.variable), values)
        });
        let leave_if = |test: Code| Action::Choose(vec![(test, vec![Action::Break(label.clone())])], Vec::new());
        body.extend(repeat.while_condition.as_ref().map(|condition| leave_if(self.test(condition, true).negated())));
        self.routine.loops.push((label.clone(), turn.clone()));
        let statements = self.block(&repeat.body);
        self.routine.loops.pop();
        match &repeat.until_condition {
            Some(condition) => {
                body.extend([Action::Block { label: turn, body: statements }, leave_if(self.test(condition, true))])
            }
            None => body.extend(statements),
        }
        Action::Loop { label, counter, body }
    }
}
