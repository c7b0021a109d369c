//! The bodies of functions, procedures and global rules.

use super::Canonical;
use crate::diff::side::Id;
use crate::schema::{Body, ExprKind, Repeat, Statement};

impl<'s> Canonical<'_, 's> {
    pub(super) fn body(&mut self, body: &'s Body) -> &mut Self {
        // Locals are numbered as the statements meet them, so the order of their declarations does not count.
        self.block(&body.statements);
        let mut locals: Vec<_> = body.locals.iter().collect();
        locals.sort_by_cached_key(|(id, _)| {
            let number = self.variables.get(id).copied().unwrap_or(usize::MAX);
            (number, self.side.schema[*id].name.to_ascii_lowercase())
        });
        locals.into_iter().fold(self, |form, (id, initial)| form.declare(*id).optional(":=", initial))
    }

    fn block(&mut self, statements: &'s [Statement]) -> &mut Self {
        self.each(statements, Self::statement)
    }

    fn statement(&mut self, statement: &'s Statement) -> &mut Self {
        match statement {
            Statement::Assign { target, value } => self.call(":=", [target, value]),
            Statement::Let(variable, value) => self.variable(*variable).call("ALIAS", [value]),
            Statement::If { condition, then, otherwise } => self.call("IF", [condition]).block(then).block(otherwise),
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
