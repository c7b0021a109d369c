//! Strings and enumeration items, whose meaning depends on what they are compared with.

use super::Canonical;
use crate::diff::side::Id;
use crate::schema::{AttributeKind, Builtin, Expr, ExprKind, Operator, Type};

/// What an operand stands beside.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Beside {
    /// A TYPEOF or a ROLESOF. The role of a USEDIN counts too.
    Names,
    /// A value from a file, which stays the same under another schema name.
    Stored {
        is_select: bool,
    },
    Other,
}

impl<'s> Canonical<'_, 's> {
    pub(super) fn standing<T>(&mut self, beside: Beside, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.beside, beside);
        let written = write(self);
        self.beside = outer;
        written
    }

    pub(super) fn operand(&mut self, operand: &'s Expr, operator: Operator, other: &Expr) -> &mut Self {
        let beside = if matches!(other.kind, ExprKind::Builtin(Builtin::Typeof | Builtin::Rolesof, _)) {
            Beside::Names
        } else if operator != Operator::Add && self.is_stored(other) {
            Beside::Stored { is_select: self.side.schema.select_members(&other.ty).is_some() }
        } else {
            self.beside
        };
        self.standing(beside, |form| _ = form.expr(operand));
        self
    }

    /// Some schemas hand their name to a function, which makes type strings of it.
    pub(super) fn argument(&mut self, argument: &'s Expr) -> &mut Self {
        let is_schema = |text: &str| self.side.prefixes.iter().any(|name| name.to_ascii_uppercase() == text);
        if matches!(&argument.kind, ExprKind::String(text) if is_schema(text)) {
            return self.word("(schema)");
        }
        self.standing(Beside::Other, |form| _ = form.expr(argument));
        self
    }

    pub(super) fn is_stored(&self, expr: &Expr) -> bool {
        let schema = self.side.schema;
        let is_explicit = |id| matches!(schema[schema.origin(id)].kind, AttributeKind::Explicit { .. });
        match &expr.kind {
            ExprKind::SelfValue => true,
            ExprKind::Attribute(_, id) => is_explicit(*id),
            ExprKind::AttributeNamed(_, name) => schema.attributes_named(name).iter().any(|&id| is_explicit(id)),
            ExprKind::Index(aggregate, _) => self.is_stored(aggregate),
            _ => false,
        }
    }

    /// Its enumeration counts only beside a select, which may hold like items of several.
    pub(super) fn item(&mut self, ty: &Type, item: &str) -> &mut Self {
        if let (Beside::Stored { is_select: true }, Some(enumeration)) = (self.beside, Id::of(ty)) {
            let side = self.side;
            self.word(side.key(enumeration));
        }
        self.word(format_args!(".{}.", item.to_ascii_lowercase()))
    }

    /// A string that names a type or a role reads as a resolved one does, whether or not the schema has that name.
    pub(super) fn string(&mut self, text: &str) -> &mut Self {
        let is_name = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'));
        let is_schema = |prefix: &str| self.side.prefixes.iter().any(|name| name.eq_ignore_ascii_case(prefix));
        match (self.beside, text.split_once('.'), is_name) {
            (Beside::Names, None, true) => self.word(format_args!("{:?}", text.to_ascii_uppercase())),
            (Beside::Names, Some((_, path)), true) => self.path(path),
            (Beside::Other, Some((prefix, path)), true) if is_schema(prefix) => self.path(path),
            (Beside::Other, Some((prefix, pattern)), false) if is_schema(prefix) => {
                self.word(format_args!("' {pattern:?}"))
            }
            _ => self.word(format_args!("{text:?}")),
        }
    }

    /// `TYPE` or `ENTITY.ATTRIBUTE`.
    fn path(&mut self, path: &str) -> &mut Self {
        let (declaration, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(rest)));
        match self.side.named(declaration) {
            Some(id) => self.word("'").reference(id),
            None => self.word("'").word(declaration.to_ascii_lowercase()),
        };
        rest.into_iter().fold(self, |form, rest| form.word(rest.to_ascii_lowercase()))
    }
}
