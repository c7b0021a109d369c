//! The bodies of functions, procedures and global rules.

use super::Canonical;
use crate::diff::side::Id;
use crate::schema::{Body, Expr, ExprKind, Repeat, Statement};

impl<'s> Canonical<'_, 's> {
    pub(super) fn body(&mut self, body: &'s Body) -> &mut Self {
        if self.is_normalising() {
            self.number_locals(body);
        }
        // Locals are numbered as the statements meet them, so the order of their declarations does not count.
        self.block(&body.statements);
        let mut locals: Vec<_> = body.locals.iter().collect();
        locals.sort_by_cached_key(|(id, _)| {
            let number = self.variables.get(id).copied().unwrap_or(usize::MAX);
            (number, self.side.schema[*id].name.to_ascii_lowercase())
        });
        locals.into_iter().fold(self, |form, (id, initial)| form.declare(*id).optional(":=", initial))
    }

    /// By their declarations first, so that `m + n` and `n + m` give the same numbers.
    fn number_locals(&mut self, body: &'s Body) {
        let mut plain = Self { fuel: 0, ..self.clone() };
        plain.body(body);
        let mut locals: Vec<_> = body.locals.iter().collect();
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
        let condition = self.condition(condition);
        let negated = condition.negated();
        if condition.is_certain() && negated.form < condition.form {
            self.word("IF").word(negated.form).block(otherwise).block(then)
        } else {
            self.word("IF").word(condition.form).block(then).block(otherwise)
        }
    }

    fn block(&mut self, statements: &'s [Statement]) -> &mut Self {
        self.each(statements, Self::statement)
    }

    fn statement(&mut self, statement: &'s Statement) -> &mut Self {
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
