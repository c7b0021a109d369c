//! The lowered program. Unlike the resolved schema it speaks of the runtime: every expression is a call of one of
//! its operations, with attributes, types and items as table rows, and conversions spelled out.

use std::collections::BTreeMap;

use crate::schema::{AggregateKind, AttributeId, EntityId};

/// An expression. It has one of the runtime's value, its `Logical` or `bool` as its type.
#[derive(Clone)]
pub(crate) enum Code {
    /// A method of the evaluation context.
    Context(&'static str, Vec<Code>),
    /// An associated item of the runtime, such as `V::int`. No arguments means no call.
    Associated(&'static str, &'static str, Vec<Code>),
    Method(Box<Code>, &'static str, Vec<Code>),
    /// A function, procedure or constant of the schema, given the context first.
    Call(String, Vec<Code>),
    /// The same, not called.
    Function(String),
    Variable(String),
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(String),
    /// A table row, by the module and the name of its constant.
    Id(IdKind, String),
    Ty(Ty),
    Not(Box<Code>),
    All(Vec<Code>),
    Any(Vec<Code>),
    /// A closure, with its parameter if it has one.
    Closure(Option<String>, Box<Code>),
    Borrow(Box<Code>),
    Array(Vec<Code>),
    Tuple(Vec<Code>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IdKind {
    Entity,
    Attribute,
    Type,
    Item,
}

pub(crate) enum Action {
    Let {
        name: String,
        is_mutable: bool,
        value: Code,
    },
    /// Binds the VAR parameters that a procedure hands back.
    LetAll(Vec<String>, Code),
    Set(String, Code),
    Do(Code),
    /// The first branch whose condition holds, or else the last block.
    Choose(Vec<(Code, Vec<Action>)>, Vec<Action>),
    Loop {
        label: String,
        counter: Option<(String, Code)>,
        body: Vec<Action>,
    },
    Block {
        label: Option<String>,
        body: Vec<Action>,
    },
    Break(String),
    Continue(String),
    Return(Code),
}

pub(crate) enum Signature {
    /// Takes SELF and gives a `Logical`.
    Condition,
    /// Takes SELF and gives a value.
    Compute,
    /// Gives a value. `is_call` is false for a constant, whose depth the runtime counts.
    Function {
        parameters: Vec<String>,
        is_call: bool,
    },
    /// Gives the values of this many VAR parameters.
    Procedure {
        parameters: Vec<String>,
        results: usize,
    },
    GlobalRule,
}

pub(crate) struct Routine {
    pub name: String,
    pub signature: Signature,
    pub body: Vec<Action>,
    pub result: Option<Code>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    /// A variant of the runtime's `Ty` that has no fields.
    Simple(&'static str),
    Entity(EntityId),
    Row(u32),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    Open,
    Fixed(i64),
    /// The routine that computes it.
    Computed(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum TypeRow {
    Of(Ty),
    Sized { base: Ty, width: Bound, fixed: bool },
    Enumeration(Vec<u32>),
    Select(Vec<Ty>),
    Aggregate { kind: AggregateKind, low: Bound, high: Bound, item: Ty, unique: bool, optional_items: bool },
}

pub(crate) struct AttributeRow {
    pub ty: Ty,
    /// The routine that computes a derived attribute.
    pub routine: Option<String>,
}

pub(crate) enum Check {
    Where(Ty, String),
    Unique(EntityId, Vec<AttributeId>),
    /// No instance of the entity may meet the routine's condition.
    NoneMatch(EntityId, String),
    /// The first clause has the routine, which also decides those after it.
    Clause(Option<String>),
}

pub(crate) struct RuleRow {
    /// `Declaration.Label`.
    pub name: String,
    /// In snake case, and unique.
    pub rust_name: String,
    pub text: String,
    pub remark: Option<String>,
    pub set: Option<String>,
    pub check: Check,
}

#[derive(Default)]
pub(crate) struct Program {
    /// The defined types in their order, then the types without a name.
    pub types: Vec<TypeRow>,
    pub items: Vec<String>,
    pub attributes: Vec<AttributeRow>,
    pub rules: Vec<RuleRow>,
    /// The routines that the tables point to.
    pub checks: Vec<Routine>,
    /// The routines that other routines call.
    pub functions: Vec<Routine>,
    /// The rows that routines name.
    pub ids: BTreeMap<(IdKind, u32), String>,
}

impl Code {
    pub const NONE: Code = Code::Associated("V", "None", Vec::new());

    pub fn value(constructor: &'static str, argument: Code) -> Code {
        Code::Associated("V", constructor, vec![argument])
    }

    pub fn method<const N: usize>(self, name: &'static str, arguments: [Code; N]) -> Code {
        Code::Method(Box::new(self), name, arguments.into())
    }

    pub fn negated(self) -> Code {
        if let Code::Not(inner) = self { *inner } else { Code::Not(Box::new(self)) }
    }

    pub fn borrowed(self) -> Code {
        Code::Borrow(Box::new(self))
    }

    pub fn slice(items: impl IntoIterator<Item = Code>) -> Code {
        Code::Array(items.into_iter().collect()).borrowed()
    }

    pub fn lazy(self) -> Code {
        Code::Closure(None, Box::new(self))
    }
}

/// A call of one of the context's methods.
pub(crate) fn cx<const N: usize>(method: &'static str, arguments: [Code; N]) -> Code {
    Code::Context(method, arguments.into())
}
