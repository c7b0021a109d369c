//! Declarations as EXPRESS in one layout, so that the old and the new text differ only where they say something else.

use super::side::{Id, Side};
use crate::schema::{Body, Expr, Repeat, Schema, Statement, TypeKind, VariableId};

/// `lead a, b`, in alphabetical order, unless there is nothing to list.
pub(super) fn listed(lead: &str, names: impl IntoIterator<Item = impl Into<String>>) -> Option<String> {
    let mut names: Vec<String> = names.into_iter().map(Into::into).collect();
    names.sort_by_cached_key(|name| name.to_ascii_lowercase());
    (!names.is_empty()).then(|| format!("{lead} {}", names.join(", ")))
}

impl Side<'_> {
    /// What follows a declaration's name, without members and statements.
    pub fn text(&self, id: Id) -> String {
        let schema = self.schema;
        match id {
            Id::Entity(id) => {
                let supertypes = self.entity_names(&schema[id].supertypes).join(", ");
                let kind = if schema[id].is_abstract { "ABSTRACT ENTITY" } else { "ENTITY" };
                if supertypes.is_empty() { kind.into() } else { format!("{kind} SUBTYPE OF ({supertypes})") }
            }
            Id::Type(id) => match &schema[id].kind {
                TypeKind::Underlying(ty) => schema.type_text(ty),
                TypeKind::Enumeration(items) => format!("ENUMERATION OF ({})", items.join(", ")),
                TypeKind::Select(members) => format!("SELECT ({})", joined(members, ", ", |it| schema.type_text(it))),
            },
            Id::Function(id) => {
                let parameters = joined(&schema[id].parameters, "; ", |&id| declared(schema, id));
                match &schema[id].result {
                    Some(result) => format!("FUNCTION ({parameters}) : {}", schema.type_text(result)),
                    None => format!("PROCEDURE ({parameters})"),
                }
            }
            Id::Constant(id) => {
                format!("{} := {}", schema.type_text(&schema[id].ty), schema.expr_text(&schema[id].value))
            }
            Id::Rule(position) => {
                format!("RULE FOR ({})", self.entity_names(&schema.rules[position].extents).join(", "))
            }
            Id::Attribute(id) => self.attribute_text(id),
        }
    }

    /// As [`text`](Self::text), and then a line for each local and statement.
    pub fn full_text(&self, id: Id) -> String {
        let mut listing = Listing { schema: self.schema, text: self.text(id), depth: 1 };
        match id {
            Id::Function(id) => listing.body(&self.schema[id].body),
            Id::Rule(position) => listing.body(&self.schema.rules[position].body),
            _ => {}
        }
        listing.text
    }
}

fn joined<T>(items: impl IntoIterator<Item = T>, joint: &str, text: impl Fn(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(joint)
}

fn declared(schema: &Schema, id: VariableId) -> String {
    let mode = if schema[id].by_reference { "VAR " } else { "" };
    format!("{mode}{} : {}", schema[id].name, schema.type_text(&schema[id].ty))
}

struct Listing<'s> {
    schema: &'s Schema,
    text: String,
    depth: usize,
}

impl Listing<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(["\n", &"  ".repeat(self.depth), line.as_ref()]);
    }

    fn list<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        joined(exprs, ", ", |expr| self.schema.expr_text(expr))
    }

    fn clause(&self, lead: &str, expr: &Option<Expr>) -> String {
        joined(expr, "", |expr| format!(" {lead} {}", self.schema.expr_text(expr)))
    }

    fn body(&mut self, body: &Body) {
        for (id, initial) in &body.locals {
            self.line(format!("LOCAL {}{};", declared(self.schema, *id), self.clause(":=", initial)));
        }
        body.statements.iter().for_each(|statement| self.statement(statement));
    }

    fn block(&mut self, head: impl AsRef<str>, statements: &[Statement]) {
        self.line(head);
        self.depth += 1;
        statements.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn fallback(&mut self, head: &str, statements: &[Statement]) {
        if !statements.is_empty() {
            self.block(head, statements);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let last = match statement {
            Statement::Assign { target, value } => format!("{} := {};", self.list([target]), self.list([value])),
            Statement::Let(variable, value) => format!("{} := {};", self.schema[*variable].name, self.list([value])),
            Statement::If { condition, then, otherwise } => {
                self.block(format!("IF {} THEN", self.list([condition])), then);
                self.fallback("ELSE", otherwise);
                "END_IF;".into()
            }
            Statement::Case { selector, arms, otherwise } => {
                self.line(format!("CASE {} OF", self.list([selector])));
                arms.iter().for_each(|(labels, body)| self.block(format!("{} :", self.list(labels)), body));
                self.fallback("OTHERWISE :", otherwise);
                "END_CASE;".into()
            }
            Statement::Repeat(repeat) => {
                self.block(self.repeat_head(repeat), &repeat.body);
                "END_REPEAT;".into()
            }
            Statement::Return(None) => "RETURN;".into(),
            Statement::Return(value) => format!("RETURN ({});", self.list(value)),
            Statement::Escape => "ESCAPE;".into(),
            Statement::Skip => "SKIP;".into(),
            Statement::Call(id, arguments) => format!("{}({});", self.schema[*id].name, self.list(arguments)),
            Statement::Insert { list, item, position } => format!("INSERT({});", self.list([list, item, position])),
            Statement::Remove { list, position } => format!("REMOVE({});", self.list([list, position])),
            Statement::Defect(reason) => format!("(* {reason} *)"),
        };
        self.line(last);
    }

    fn repeat_head(&self, repeat: &Repeat) -> String {
        let counter = joined(&repeat.counter, "", |counter| {
            let (name, step) = (&self.schema[counter.variable].name, self.clause("BY", &counter.step));
            format!(" {name} := {} TO {}{step}", self.list([&counter.from]), self.list([&counter.to]))
        });
        format!(
            "REPEAT{counter}{}{};",
            self.clause("WHILE", &repeat.while_condition),
            self.clause("UNTIL", &repeat.until_condition)
        )
    }
}
