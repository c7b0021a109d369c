//! When a value is indeterminate, which decides where UNKNOWN can arise.

use super::Canonical;
use crate::schema::{AttributeId, AttributeKind, Builtin, Expr, ExprKind, Operator, Type, UnaryOperator};

/// How many parts of a value are looked at.
const MAX_PARTS: usize = 64;

/// The operands without which there is no value, and whether there is always one with them.
fn strict_operands(expr: &Expr) -> (Vec<&Expr>, bool) {
    use Builtin::{Abs, Blength, Cos, Hiindex, Length, Loindex, Sin, Sizeof, Sqrt};
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    match &expr.kind {
        ExprKind::Attribute(base, _) | ExprKind::AttributeNamed(base, _) | ExprKind::Group(base, _) => {
            (vec![base], false)
        }
        ExprKind::Index(base, _) => (vec![base], false),
        ExprKind::Unary(UnaryOperator::Plus | UnaryOperator::Minus, operand) => (vec![operand], true),
        ExprKind::Operation(Add | Subtract | Multiply | Divide | Power, left, right)
            if matches!(expr.ty, Type::Integer | Type::Real | Type::Number) =>
        {
            (vec![left, right], true)
        }
        ExprKind::Operation(Operator::Like, left, right) => (vec![left, right], true),
        ExprKind::Builtin(Abs | Blength | Cos | Hiindex | Length | Loindex | Sin | Sizeof | Sqrt, arguments) => {
            (arguments.iter().collect(), true)
        }
        ExprKind::Query { source, .. } => (vec![source], true),
        _ => (Vec::new(), false),
    }
}

impl<'s> Canonical<'_, 's> {
    /// Whether it has a value in every valid model.
    pub(super) fn is_determinate(&self, expr: &'s Expr) -> bool {
        let mut pending = vec![expr];
        for _ in 0..MAX_PARTS {
            let Some(expr) = pending.pop() else { return true };
            match &expr.kind {
                ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Logical(_) | ExprKind::String(_) => {}
                ExprKind::Binary(_) | ExprKind::Item(..) | ExprKind::TypeName(_) | ExprKind::Role(..) => {}
                ExprKind::SelfValue | ExprKind::Extent(_) | ExprKind::Builtin(Builtin::Typeof, _) => {}
                ExprKind::Variable(id) if self.queries.iter().any(|(variable, _)| variable == id) => {}
                ExprKind::Constant(id) => pending.push(&self.side.schema[*id].value),
                ExprKind::Builtin(Builtin::Nvl, arguments) => pending.extend(arguments.last()),
                ExprKind::Attribute(base, id) if self.is_always_there(*id) => pending.push(base),
                ExprKind::Group(base, group) if matches!(base.ty, Type::Entity(entity) if self.side.is_a(entity, *group)) => {
                    pending.push(base)
                }
                _ => match strict_operands(expr) {
                    (operands, true) => pending.extend(operands),
                    (_, false) => return false,
                },
            }
        }
        false
    }

    /// A subtype may derive a required attribute, and a derivation may give `?`.
    fn is_always_there(&self, id: AttributeId) -> bool {
        let schema = self.side.schema;
        let is_derived = |&other: &AttributeId| {
            schema.origin(other) == schema.origin(id) && matches!(schema[other].kind, AttributeKind::Derived { .. })
        };
        matches!(schema[id].kind, AttributeKind::Explicit { optional: false } | AttributeKind::Inverse { .. })
            && !schema.attributes_named(&schema[id].name).iter().any(is_derived)
    }

    /// The plain forms of itself and of the parts without which it has no value. Only the outermost level of a rule
    /// has a use for them.
    pub(super) fn needs(&mut self, expr: &'s Expr) -> Vec<String> {
        let mut forms = Vec::new();
        let mut pending = vec![expr];
        while let Some(part) = pending.pop().filter(|_| self.queries.is_empty() && forms.len() < MAX_PARTS) {
            forms.push(self.plain_form(part));
            pending.extend(strict_operands(part).0);
        }
        forms
    }
}
