//! Resolved expressions and statements. ALIAS is gone: each use is replaced by what it stands for,
//! with a variable in place of each index that could change.

use super::{AttributeId, ConstantId, EntityId, FunctionId, Type, TypeId, VariableId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    /// The type of every value that it can have in a valid model. `typing` sets it.
    pub ty: Type,
    pub span: Span,
    /// Where a fault of this node is shown: for a `.` or `\` qualifier, its name.
    pub focus: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Indeterminate,
    Integer(i64),
    /// A literal, PI or CONST_E.
    Real(f64),
    /// `None` is UNKNOWN.
    Logical(Option<bool>),
    /// A literal, or literals joined by `+`.
    String(String),
    /// The bits, as `0` and `1`.
    Binary(String),
    /// An enumeration item, by its declared name. Its type is `Generic` if it may be that of several enumerations.
    Item(TypeId, String),
    /// A constant string that is tested against TYPEOF, matched to a declaration whatever its prefix and case.
    /// `Type::Entity` or `Type::Defined`. A string that matches no declaration stays a `String`.
    TypeName(Type),
    /// A constant role of USEDIN, matched in the same way: the entity it names and the first declaration.
    Role(EntityId, AttributeId),
    SelfValue,
    Variable(VariableId),
    Constant(ConstantId),
    /// Every instance of an entity.
    Extent(EntityId),
    /// The attribute is known from the static type. A bare attribute name has `SelfValue` as its base.
    Attribute(Box<Expr>, AttributeId),
    /// The static type does not settle which attribute is meant, and some entity declares one of this name.
    AttributeNamed(Box<Expr>, String),
    Group(Box<Expr>, EntityId),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Box<Expr>, Box<Expr>),
    Unary(UnaryOperator, Box<Expr>),
    Operation(Operator, Box<Expr>, Box<Expr>),
    Interval(Box<Interval>),
    /// Items, each with an optional repetition count.
    Initialiser(Vec<(Expr, Option<Expr>)>),
    Query {
        variable: VariableId,
        source: Box<Expr>,
        condition: Box<Expr>,
    },
    /// The argument count is right, here and in `Call`.
    Builtin(Builtin, Vec<Expr>),
    Call(FunctionId, Vec<Expr>),
    /// One partial entity value: an argument for each of `Schema::own_slots`.
    Construct(EntityId, Vec<Expr>),
    /// The schema is defective here, as with an undeclared name. Holds the reason, worded for a validation report.
    Defect(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub low: Expr,
    pub low_inclusive: bool,
    pub item: Expr,
    pub high_inclusive: bool,
    pub high: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
    Combine,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Same,
    NotSame,
    In,
    Like,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Abs,
    Acos,
    Asin,
    Atan,
    Blength,
    Cos,
    Exists,
    Exp,
    Format,
    Hibound,
    Hiindex,
    Length,
    Lobound,
    Log,
    Log2,
    Log10,
    Loindex,
    Nvl,
    Odd,
    Rolesof,
    Sin,
    Sizeof,
    Sqrt,
    Tan,
    Typeof,
    Usedin,
    Value,
    ValueIn,
    ValueUnique,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// The target is a `Variable` under any number of attribute, group and index qualifiers.
    Assign {
        target: Expr,
        value: Expr,
    },
    /// Binds a variable of its own to an index of an ALIAS, which is evaluated once.
    Let(VariableId, Expr),
    If {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Case {
        selector: Expr,
        arms: Vec<(Vec<Expr>, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Repeat(Box<Repeat>),
    Return(Option<Expr>),
    /// Only inside a REPEAT, as is `Skip`.
    Escape,
    Skip,
    /// Arguments for VAR parameters have the form of an assignment's target, as do the lists below.
    Call(FunctionId, Vec<Expr>),
    Insert {
        list: Expr,
        item: Expr,
        position: Expr,
    },
    Remove {
        list: Expr,
        position: Expr,
    },
    /// As `ExprKind::Defect`.
    Defect(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Repeat {
    pub span: Span,
    pub counter: Option<Counter>,
    pub while_condition: Option<Expr>,
    pub until_condition: Option<Expr>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) struct Counter {
    pub variable: VariableId,
    pub from: Expr,
    pub to: Expr,
    pub step: Option<Expr>,
}

impl Default for Expr {
    fn default() -> Self {
        Self::new(ExprKind::Indeterminate, Span::default())
    }
}

impl Expr {
    /// An expression whose type is not known yet.
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, ty: Type::Generic, span, focus: span }
    }

    /// The operands of a chain of one operator.
    pub fn operands(&self, operator: Operator) -> Vec<&Self> {
        let mut operands = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Operation(found, left, right) if *found == operator => pending.extend([&**right, &**left]),
                _ => operands.push(expr),
            }
        }
        operands
    }

    /// The value of a bound that is a literal, with `?` as the highest.
    pub fn as_bound(&self) -> Option<i64> {
        match &self.kind {
            ExprKind::Integer(value) => Some(*value),
            ExprKind::Indeterminate => Some(i64::MAX),
            ExprKind::Unary(UnaryOperator::Minus, operand) => operand.as_bound()?.checked_neg(),
            _ => None,
        }
    }
}

pub(crate) fn each_operand<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    let mut all = |operands: &mut dyn Iterator<Item = &'e Expr>| {
        for operand in operands {
            visit(operand);
        }
    };
    match &expr.kind {
        ExprKind::Attribute(operand, _)
        | ExprKind::AttributeNamed(operand, _)
        | ExprKind::Group(operand, _)
        | ExprKind::Unary(_, operand) => visit(operand),
        ExprKind::Index(first, second)
        | ExprKind::Operation(_, first, second)
        | ExprKind::Query { source: first, condition: second, .. } => all(&mut [&**first, second].into_iter()),
        ExprKind::Slice(source, from, to) => all(&mut [&**source, from, to].into_iter()),
        ExprKind::Interval(it) => all(&mut [&it.low, &it.item, &it.high].into_iter()),
        ExprKind::Initialiser(items) => {
            all(&mut items.iter().flat_map(|(item, count)| [item].into_iter().chain(count)))
        }
        ExprKind::Builtin(_, arguments) | ExprKind::Call(_, arguments) | ExprKind::Construct(_, arguments) => {
            all(&mut arguments.iter())
        }
        _ => {}
    }
}

/// Visits an expression and its operands at any depth.
pub(crate) fn each_part<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    visit(expr);
    each_operand(expr, &mut |operand| each_part(operand, visit));
}
