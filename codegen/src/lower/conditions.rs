//! Expressions that give a LOGICAL. Where only "is it TRUE" matters, or UNKNOWN cannot arise, they become `bool`.

use super::Lowering;
use super::code::{Code, Ty, cx};
use super::expressions::typeof_argument;
use crate::schema::{Builtin, Expr, ExprKind, Operator, TypeId, UnaryOperator};

/// The operands of a chain of one operator.
fn operands(expr: &Expr, operator: Operator) -> Vec<&Expr> {
    let (mut operands, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Operation(found, left, right) if *found == operator => pending.extend([&**right, &**left]),
            _ => operands.push(expr),
        }
    }
    operands
}

impl Lowering<'_> {
    /// Whether `expr` is exactly TRUE, or exactly FALSE.
    pub(super) fn test(&mut self, expr: &Expr, wanted: bool) -> Code {
        match &expr.kind {
            ExprKind::Logical(value) => Code::Bool(*value == Some(wanted)),
            ExprKind::Unary(UnaryOperator::Not, operand) => self.test(operand, !wanted),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or), ..) => {
                let tests = operands(expr, *operator).into_iter().map(|operand| self.test(operand, wanted)).collect();
                if (*operator == Operator::And) == wanted { Code::All(tests) } else { Code::Any(tests) }
            }
            _ => match self.plain_test(expr) {
                Some(test) if wanted => test,
                Some(test) => test.negated(),
                None => self.truth(expr).method(if wanted { "is_true" } else { "is_false" }, []),
            },
        }
    }

    /// EXISTS and type tests, which are never UNKNOWN.
    fn plain_test(&mut self, expr: &Expr) -> Option<Code> {
        match &expr.kind {
            ExprKind::Builtin(Builtin::Exists, arguments) => Some(self.value(arguments.first()?).method("exists", [])),
            ExprKind::Operation(Operator::In, name, types) => {
                let (value, ty) = (typeof_argument(types)?, self.named_type(name)?);
                let value = self.value(value);
                Some(match ty {
                    Ty::Entity(entity) => cx("is", [value, self.entity(entity)]),
                    Ty::Row(row) => cx("is_type", [value, self.defined(TypeId(row))]),
                    Ty::Simple(_) => cx("is_undeclared", [value]),
                })
            }
            _ => None,
        }
    }

    fn is_two_valued(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Builtin(Builtin::Exists, _) => true,
            ExprKind::Unary(UnaryOperator::Not, operand) => self.is_two_valued(operand),
            ExprKind::Operation(Operator::In, name, types) => {
                typeof_argument(types).is_some() && self.named_type(name).is_some()
            }
            ExprKind::Operation(Operator::And | Operator::Or, left, right) => {
                self.is_two_valued(right) && self.is_two_valued(left)
            }
            _ => false,
        }
    }

    /// `expr` as a `Logical`.
    pub(super) fn truth(&mut self, expr: &Expr) -> Code {
        if self.is_two_valued(expr) {
            return Code::Associated("Logical", "from", vec![self.test(expr, true)]);
        }
        match &expr.kind {
            ExprKind::Logical(value) => Code::Associated(
                "Logical",
                value.map_or("Unknown", |value| if value { "True" } else { "False" }),
                Vec::new(),
            ),
            ExprKind::Unary(UnaryOperator::Not, operand) => self.truth(operand).negated(),
            ExprKind::Operation(operator, left, right) if let Some(code) = self.relation(*operator, left, right) => {
                code
            }
            ExprKind::Interval(interval) => {
                let [low, item, high] =
                    [&interval.low, &interval.item, &interval.high].map(|operand| self.value(operand));
                cx(
                    "between",
                    [low, Code::Bool(interval.low_inclusive), item, Code::Bool(interval.high_inclusive), high],
                )
            }
            ExprKind::Builtin(builtin @ (Builtin::Odd | Builtin::ValueIn | Builtin::ValueUnique), arguments) => {
                let method = match builtin {
                    Builtin::Odd => "odd",
                    Builtin::ValueIn => "value_in",
                    _ => "value_unique",
                };
                Code::Context(method, arguments.iter().map(|argument| self.value(argument)).collect())
            }
            _ => cx("truth", [self.value(expr)]),
        }
    }

    /// Nothing for an operator that does not give a LOGICAL.
    fn relation(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Option<Code> {
        let method = match (operator, &right.kind) {
            (Operator::And, _) => return Some(self.truth(left).method("and", [self.truth(right).lazy()])),
            (Operator::Or, _) => return Some(self.truth(left).method("or", [self.truth(right).lazy()])),
            (Operator::Xor, _) => return Some(self.truth(left).method("xor", [self.truth(right)])),
            (Operator::NotEqual, _) => return self.relation(Operator::Equal, left, right).map(Code::negated),
            (Operator::NotSame, _) => return self.relation(Operator::Same, left, right).map(Code::negated),
            (Operator::In, ExprKind::Initialiser(items)) if items.iter().all(|(_, count)| count.is_none()) => {
                return Some(cx(
                    "among",
                    [self.value(left), Code::slice(items.iter().map(|(item, _)| self.value(item)))],
                ));
            }
            (Operator::In, _) => return Some(cx("contains", [self.value(right), self.value(left)])),
            (Operator::Equal | Operator::Same, _)
                if let (Some(left), Some(right)) = (typeof_argument(left), typeof_argument(right)) =>
            {
                return Some(cx("same_types", [self.value(left), self.value(right)]));
            }
            (Operator::Equal, _) => "eq",
            (Operator::Same, _) => "same",
            (Operator::Less, _) => "lt",
            (Operator::LessOrEqual, _) => "le",
            (Operator::Greater, _) => "gt",
            (Operator::GreaterOrEqual, _) => "ge",
            (Operator::Like, _) => "like",
            _ => return None,
        };
        Some(cx(method, [self.value(left), self.value(right)]))
    }
}
