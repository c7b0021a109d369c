//! Expressions that give a LOGICAL. Where only "is it TRUE" matters, or UNKNOWN cannot arise, they become tests.

use super::expressions::typeof_argument;
use super::routine::Lowering;
use crate::program::{Interval, Relation, Test, Truth, Value};
use crate::schema::{Builtin, EntityId, Expr, ExprKind, Operator, UnaryOperator};

/// Whether all that is compared, in any initialisers, is a group or a constructor of one entity.
pub(super) fn are_partial_values<'e>(compared: impl IntoIterator<Item = &'e Expr>) -> bool {
    let mut entities: Vec<EntityId> = Vec::new();
    let mut pending: Vec<_> = compared.into_iter().collect();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Initialiser(items) => pending.extend(items.iter().map(|(item, _)| item)),
            ExprKind::Group(_, entity) | ExprKind::Construct(entity, _) => entities.push(*entity),
            _ => return false,
        }
    }
    entities.windows(2).all(|pair| pair[0] == pair[1])
}

impl Lowering<'_, '_> {
    /// An operand of a value comparison. `a\named = b\named` looks at the attributes that `named` declares, and no others.
    ///
    /// Beside a whole value a group stands for its instance, since schemas write it to say what that is.
    pub(super) fn compared(&mut self, expr: &Expr, is_partial: bool) -> Value {
        match &expr.kind {
            ExprKind::Initialiser(items) if is_partial => {
                self.initialiser(items, |this, item| this.compared(item, true))
            }
            ExprKind::Group(..) if is_partial => self.part(expr),
            _ => self.value(expr),
        }
    }

    fn by_value(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Truth {
        let is_partial = are_partial_values([left, right]);
        self.compared(left, is_partial).relation(relation, self.compared(right, is_partial))
    }

    /// Whether `expr` is exactly TRUE, or exactly FALSE.
    pub(super) fn test(&mut self, expr: &Expr, wanted: bool) -> Test {
        match &expr.kind {
            ExprKind::Logical(value) => Test::Literal(*value == Some(wanted)),
            ExprKind::Unary(UnaryOperator::Not, operand) => self.test(operand, !wanted),
            ExprKind::Operation(operator @ (Operator::And | Operator::Or), ..) => {
                let tests = expr.operands(*operator).into_iter().map(|operand| self.test(operand, wanted)).collect();
                if (*operator == Operator::And) == wanted { Test::All(tests) } else { Test::Any(tests) }
            }
            _ => match self.plain_test(expr) {
                Some(test) if wanted => test,
                Some(test) => test.negated(),
                None => match self.truth(expr) {
                    Truth::Not(operand) => Test::Is(*operand, !wanted),
                    truth => Test::Is(truth, wanted),
                },
            },
        }
    }

    /// EXISTS and type tests, which are never UNKNOWN.
    fn plain_test(&mut self, expr: &Expr) -> Option<Test> {
        match &expr.kind {
            ExprKind::Builtin(Builtin::Exists, arguments) => Some(Test::Exists(self.value(arguments.first()?))),
            ExprKind::Operation(Operator::In, name, types) => {
                let value = typeof_argument(types)?;
                let ty = self.named_type(name)?;
                Some(Test::HasType(self.value(value), ty))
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

    pub(super) fn truth(&mut self, expr: &Expr) -> Truth {
        if self.is_two_valued(expr) {
            return Truth::Test(Box::new(self.test(expr, true)));
        }
        match &expr.kind {
            ExprKind::Logical(value) => Truth::Literal(*value),
            ExprKind::Unary(UnaryOperator::Not, operand) => self.truth(operand).negated(),
            ExprKind::Operation(operator, left, right) if let Some(truth) = self.relation(*operator, left, right) => {
                truth
            }
            ExprKind::Interval(interval) => Truth::Between(Box::new(Interval {
                low: self.value(&interval.low),
                low_inclusive: interval.low_inclusive,
                item: self.value(&interval.item),
                high_inclusive: interval.high_inclusive,
                high: self.value(&interval.high),
            })),
            ExprKind::Builtin(Builtin::Odd, arguments) if let [number] = &arguments[..] => {
                Truth::Odd(self.value(number))
            }
            ExprKind::Builtin(Builtin::ValueUnique, arguments) if let [aggregate] = &arguments[..] => {
                Truth::ValueUnique(self.compared(aggregate, are_partial_values([aggregate])))
            }
            ExprKind::Builtin(Builtin::ValueIn, arguments) if let [aggregate, item] = &arguments[..] => {
                self.by_value(Relation::ValueIn, aggregate, item)
            }
            _ => Truth::Value(self.value(expr)),
        }
    }

    /// Nothing for an operator that does not give a LOGICAL.
    fn relation(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Option<Truth> {
        let relation = match operator {
            Operator::And => return Some(self.connective(Truth::And, left, right)),
            Operator::Or => return Some(self.connective(Truth::Or, left, right)),
            Operator::Xor => return Some(self.connective(Truth::Xor, left, right)),
            Operator::NotEqual => return self.relation(Operator::Equal, left, right).map(Truth::negated),
            Operator::NotSame => return self.relation(Operator::Same, left, right).map(Truth::negated),
            Operator::In => return Some(self.membership(left, right)),
            Operator::Equal | Operator::Same
                if let (Some(left), Some(right)) = (typeof_argument(left), typeof_argument(right)) =>
            {
                return Some(self.value(left).relation(Relation::SameTypes, self.value(right)));
            }
            Operator::Equal => return Some(self.by_value(Relation::Equal, left, right)),
            Operator::Same => Relation::Same,
            Operator::Less => Relation::Less,
            Operator::LessOrEqual => Relation::LessOrEqual,
            Operator::Greater => Relation::Greater,
            Operator::GreaterOrEqual => Relation::GreaterOrEqual,
            Operator::Like => Relation::Like,
            _ => return None,
        };
        Some(self.value(left).relation(relation, self.value(right)))
    }

    fn connective(&mut self, connect: fn(Box<Truth>, Box<Truth>) -> Truth, left: &Expr, right: &Expr) -> Truth {
        connect(Box::new(self.truth(left)), Box::new(self.truth(right)))
    }

    fn membership(&mut self, item: &Expr, aggregate: &Expr) -> Truth {
        match &aggregate.kind {
            ExprKind::Initialiser(items) if items.iter().all(|(_, count)| count.is_none()) => {
                Truth::Among(Box::new(self.value(item)), items.iter().map(|(item, _)| self.value(item)).collect())
            }
            _ => self.value(aggregate).relation(Relation::Contains, self.value(item)),
        }
    }
}
