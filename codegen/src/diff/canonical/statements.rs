//! The bodies of functions, procedures and global rules.

use super::Canonical;
use crate::diff::side::Id;
use crate::schema::{Body, Expr, ExprKind, Operator, Repeat, Statement, VariableId};

/// Each early RETURN nests the statements after it one level deeper.
const MAX_NESTED_REST: usize = 32;

type Local<'s> = &'s (VariableId, Option<Expr>);

impl<'s> Canonical<'_, 's> {
    pub(super) fn body(&mut self, body: &'s Body) -> &mut Self {
        let mut locals: Vec<Local> = body.locals.iter().collect();
        if self.is_normalising() {
            self.number_locals(body, &mut locals);
        }
        // Locals are numbered as the statements meet them, so the order of their declarations does not count.
        self.block(&body.statements);
        locals.sort_by_cached_key(|(id, _)| {
            let number = self.variables.get(id).copied().unwrap_or(usize::MAX);
            (number, self.side.schema[*id].name.to_ascii_lowercase())
        });
        locals.into_iter().fold(self, |form, (id, initial)| form.declare(*id).optional(":=", initial))
    }

    /// By their declarations first, so that `m + n` and `n + m` give the same numbers. Drops what a function never uses.
    fn number_locals(&mut self, body: &'s Body, locals: &mut Vec<Local<'s>>) {
        let mut plain = Self { fuel: 0, ..self.clone() };
        plain.block(&body.statements);
        for (id, initial) in &body.locals {
            plain.ty(&self.side.schema[*id].ty).optional(":=", initial);
        }
        locals.retain(|(id, _)| self.itself.is_none() || plain.variables.contains_key(id));
        locals.sort_by_cached_key(|(id, initial)| {
            let declaration = self.side.normal().aside(|form| form.declare(*id).optional(":=", initial));
            (declaration, plain.variables.get(id).copied())
        });
        for (id, _) in locals {
            self.aside(|form| form.variable(*id));
        }
    }

    /// A condition that is never UNKNOWN may as well be negated, with the branches swapped.
    fn branches(&mut self, condition: &'s Expr, then: &'s [Statement], otherwise: &'s [Statement]) -> &mut Self {
        if !self.is_normalising() {
            return self.call("IF", [condition]).block(then).block(otherwise);
        }
        let formula = self.condition(condition);
        let negated = formula.negated();
        let [then, otherwise] = [(then, Operator::And), (otherwise, Operator::Or)].map(|(block, operator)| {
            let outer = self.guards.len();
            // UNKNOWN leads to the ELSE too, but a negated type test in an OR would have made that TRUE.
            self.add_guards(condition, operator);
            let form = self.aside(|form| form.block(block));
            self.guards.truncate(outer);
            form
        });
        if formula.is_certain() && negated.form < formula.form {
            self.word(format_args!("IF {}{otherwise}{then}", negated.form))
        } else {
            self.word(format_args!("IF {}{then}{otherwise}", formula.form))
        }
    }

    /// Forgets the type tests of values that a statement may change. For a loop or a procedure, that is all of them.
    fn drop_guards(&mut self, statement: &'s Statement) {
        let changed = match statement {
            Statement::Assign { target, .. } if let ExprKind::Variable(id) = target.kind => {
                self.aside(|form| form.variable(id))
            }
            Statement::If { .. } | Statement::Case { .. } | Statement::Return(_) => return,
            _ => String::new(),
        };
        for (value, _) in self.guards.iter_mut().filter(|(value, _)| value.contains(&changed)) {
            value.clear();
        }
    }

    /// In the normal form, what follows `IF c THEN RETURN (x); END_IF;` is its ELSE.
    fn block(&mut self, mut statements: &'s [Statement]) -> &mut Self {
        while let [statement, rest @ ..] = statements {
            if let Statement::If { condition, then, otherwise } = statement
                && otherwise.is_empty()
                && matches!(then.last(), Some(Statement::Return(_)))
                && rest.len() <= MAX_NESTED_REST
                && self.is_normalising()
            {
                return self.branches(condition, then, rest).word("end");
            }
            self.statement(statement);
            statements = rest;
        }
        self.word("end")
    }

    fn statement(&mut self, statement: &'s Statement) -> &mut Self {
        self.drop_guards(statement);
        match statement {
            Statement::Assign { target, value } => self.call(":=", [target, value]),
            Statement::Let(variable, value) => self.variable(*variable).call("ALIAS", [value]),
            Statement::If { condition, then, otherwise } => self.branches(condition, then, otherwise),
            Statement::Case { selector, arms, otherwise } => self
                .call("CASE", [selector])
                .each(arms, |form, (labels, body)| form.call("OF", labels).block(body))
                .block(otherwise),
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Return(value) => self.call("RETURN", value),
            Statement::Escape => self.word("ESCAPE"),
            Statement::Skip => self.word("SKIP"),
            Statement::Call(id, arguments) => self.reference(Id::Function(*id)).call("call", arguments),
            Statement::Insert { list, item, position } => self.call("INSERT", [list, item, position]),
            Statement::Remove { list, position } => self.call("REMOVE", [list, position]),
            Statement::Defect(reason) => self.defect(reason),
        }
    }

    fn repeat(&mut self, repeat: &'s Repeat) -> &mut Self {
        self.word("REPEAT");
        if let Some(counter) = &repeat.counter {
            let step = counter.step.iter().filter(|step| !matches!(step.kind, ExprKind::Integer(1)));
            self.variable(counter.variable).call("TO", [&counter.from, &counter.to].into_iter().chain(step));
        }
        self.optional("WHILE", &repeat.while_condition).optional("UNTIL", &repeat.until_condition).block(&repeat.body)
    }
}
