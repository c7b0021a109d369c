//! Expressions, in three sorts: any value, a LOGICAL, and a test that is true or false.
//!
//! Operands are evaluated from left to right. No operation is pure: each may record a fault and spend fuel.

use super::{AttributeId, EntityId, ItemId, LocalId, RoutineId, Statement, Step, Ty, TypeId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// `?`.
    Indeterminate,
    Integer(i64),
    Real(Real),
    Text(String),
    /// As `0` and `1`.
    Bits(String),
    Item(TypeId, ItemId),
    /// An item that several enumerations have, where nothing tells which is meant. It equals that of any.
    BareItem(ItemId),
    Logical(Box<Truth>),
    Local(LocalId),
    /// A local that is changed in place, for a use that keeps no hold of it, such as taking its size.
    Peek(LocalId),
    /// The place of a new variable, with its first value, its declared type and any bounds as in `Bounded`.
    ///
    /// A variable that several routines can reach is such a place, held by a local that is never assigned.
    NewVariable(Box<Value>, Ty, Vec<(Value, Value)>),
    /// The place that a local holds, or a part of it, as an argument. The call may change what is there.
    Place(LocalId, Vec<Step>),
    /// What is in the place that a local holds. Any `Store`, and any call with a `Place`, may change that.
    Read {
        place: LocalId,
        is_peek: bool,
    },
    /// A constant, by its position among the schema's constants and by the routine that computes it.
    Constant(u32, RoutineId),
    Extent(EntityId),
    Unary(Unary, Box<Value>),
    Binary(Binary, Box<Value>, Box<Value>),
    Ternary(Ternary, Box<[Value; 3]>),
    /// The second is evaluated only if the first is `?`.
    Nvl(Box<Value>, Box<Value>),
    EmptySet,
    /// An aggregate initialiser.
    List(Vec<Value>),
    /// The same, with a repetition count for each item.
    Repeated(Vec<(Value, Value)>),
    /// Partial values of these entities, joined by `||`, with the arguments of each in turn.
    Construct(Vec<EntityId>, Vec<Value>),
    Query(Box<Query>),
    /// The size of a QUERY's result, which is not built.
    Count(Box<Query>),
    Call(RoutineId, Vec<Value>),
    /// A function's call of itself with one or two arguments. The result for instances is remembered.
    Recur(RoutineId, Box<Value>, Option<Box<Value>>),
    /// A call with at most two arguments. A costly result for instances is remembered.
    Remembered(RoutineId, Vec<Value>),
    /// A value that is computed on first use and then kept in a local, which starts as `?`.
    Once(LocalId, Box<Value>),
    /// Bindings, and a value that uses them.
    Block(Vec<Statement>, Box<Value>),
    /// TRUE or FALSE, and `?` in place of UNKNOWN or a fault.
    Attempt(Box<Truth>),
    Walk(Box<Walk>),
    /// In the step of a search that has no target, what it collects where it finds something.
    Found,
    Candidates(Box<Join>),
    /// The indexes of those candidates from one index to another, or `?`. The join's source is only attempted.
    Positions(Box<Join>, Box<[Value; 2]>),
    /// TRUE if the source is long and its keys and the probe's are all numbers or `?`. Otherwise `?`.
    Numeric(Box<Join>),
    /// An aggregate with bounds that are expressions, one pair for each level of nesting.
    Bounded(Box<Value>, Vec<(Value, Value)>),
    /// An array of `?` with such bounds.
    BlankArray(Vec<(Value, Value)>),
    /// A value that the message of a violated rule gives, under this text. Only in a rule's own condition, outside any QUERY.
    Shown(String, Box<Value>),
    /// The schema is defective here, for this reason.
    Fault(String),
}

/// A finite real, kept as its bits so that expressions can be compared and hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Real(u64);

impl Real {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    pub source: Value,
    pub variable: LocalId,
    pub condition: Test,
}

/// What a recursive walk gives, found once for the whole model. It is `?` where the model is irregular.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Walk {
    /// The walk's function for one instance, with `Unary::Visit` or `Unary::ValueFrom` in place of each recursive call.
    pub step: RoutineId,
    pub start: Value,
    /// The instances that count as visited already.
    pub seen: Value,
    pub visited: Visited,
    /// It gives no set, but one value, as the only item of a list.
    pub gives_value: bool,
}

/// What a walk's set of visited instances holds when a call starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visited {
    /// The instances of the calls around it.
    Callers,
    /// Those and its own.
    CallersAndSelf,
    /// Any others, such as the ends of the relationships that the walk goes along, or none.
    Others,
}

/// The items of `source` that have a key among those of `probe`, or all of them if that cannot be told.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Join {
    pub source: Value,
    /// Gives the list of an item's keys.
    pub keys: RoutineId,
    /// Evaluated only if the source is indexed, and then as an attempt.
    pub probe: Value,
    /// Keys are compared by `=`, and not by `:=:`.
    pub by_value: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// An attribute, by its first declaration.
    Get(AttributeId),
    /// Whichever attribute of the value has the name of this one.
    GetNamed(AttributeId),
    /// `value\entity`.
    Group(EntityId),
    /// The partial value that `value\entity` gives to `||`.
    Part(EntityId),
    /// USEDIN with a role that is known.
    UsedAs(EntityId, AttributeId),
    /// `SIZEOF([..] * TYPEOF(value))`. `Ty::Any` stands for names that are not declared.
    CountTypes(Vec<Ty>),
    /// Gives the value the type of what receives it.
    Convert(Ty),
    Math(Math),
    Negate,
    Abs,
    SizeOf,
    /// The item at the lowest index.
    First,
    LoIndex,
    HiIndex,
    LoBound,
    HiBound,
    /// LENGTH and BLENGTH.
    Width,
    TypeOf,
    RolesOf,
    /// VALUE.
    Number,
    /// In the step of a walk, the set that the walk gives from this instance.
    Visit,
    /// The same for a walk that gives one value.
    ValueFrom,
    /// In the step of a walk, a value that is looked for among the visited instances.
    Sought,
    /// The same with `Visited::Others`.
    Tested,
    /// With `Visited::Others`, a value that is added to them.
    Mark,
    /// The union of the sets that a routine gives for each item, if a walk found those and they are many. Otherwise `?`.
    Gather(RoutineId),
}

/// A built-in function of one real.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Math {
    Acos,
    Asin,
    Cos,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Sqrt,
    Tan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    /// `aggregate + item`, even if the item is an aggregate itself.
    AddItem,
    /// `item + aggregate`, likewise.
    PrependItem,
    /// `Add` for each item of the right side in turn.
    AddEach,
    /// `AddItem`, likewise.
    AddEachItem,
    /// `set := part + set` for each item of the right side in turn.
    PrependEach,
    /// As `Unary::Mark`, for a value that is added only to the set that the visit to the right side gets.
    MarkFor,
    /// What a walk was given to add to, plus what it adds. `?` if that might not be the walk's result.
    Accumulated,
    Subtract,
    SubtractItem,
    /// `Subtract` for each item of the right side in turn.
    SubtractEach,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
    /// `||`.
    Combine,
    /// `value[index]`.
    At,
    Atan,
    Format,
    UsedIn,
    /// The list after REMOVE.
    Removed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ternary {
    /// `value[from:to]`.
    Slice,
    /// The list after INSERT.
    Inserted,
    /// For `AGGREGATE : label`: the first, with the kind of the second given to what lies so many levels inside it.
    AsKindOf,
    /// The same for `GENERIC : label`, and the type of the second.
    AsTypeOf,
}

/// A LOGICAL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// `None` is UNKNOWN.
    Literal(Option<bool>),
    Test(Box<Test>),
    /// A value in a LOGICAL context, where `?` counts as UNKNOWN.
    Value(Value),
    Not(Box<Truth>),
    /// The right side of AND and OR is evaluated only if the left one does not decide.
    And(Box<Truth>, Box<Truth>),
    Or(Box<Truth>, Box<Truth>),
    Xor(Box<Truth>, Box<Truth>),
    Relation(Relation, Box<Value>, Box<Value>),
    /// `item IN [..]`.
    Among(Box<Value>, Vec<Value>),
    Between(Box<Interval>),
    /// `SIZEOF(aggregate) = 0`.
    IsEmpty(Value),
    Block(Vec<Statement>, Box<Truth>),
    /// The condition of this rule, whose outcome is the same for all instances of the same entities.
    ByEntity(RoutineId, Box<Truth>),
    Odd(Value),
    ValueUnique(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    /// `:=:`.
    Same,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Like,
    /// IN, with the aggregate first.
    Contains,
    ValueIn,
    /// `TYPEOF(left) = TYPEOF(right)`.
    SameTypes,
    /// Two aggregates of instances have one in common.
    Meets,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Value,
    pub low_inclusive: bool,
    pub item: Value,
    pub high_inclusive: bool,
    pub high: Value,
}

/// True or false, for where UNKNOWN cannot arise or does not matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Literal(bool),
    /// Whether a LOGICAL is exactly TRUE, or exactly FALSE.
    Is(Truth, bool),
    Not(Box<Test>),
    /// Both stop at the first part that decides.
    All(Vec<Test>),
    Any(Vec<Test>),
    Block(Vec<Statement>, Box<Test>),
    Exists(Value),
    /// `'SCHEMA.NAME' IN TYPEOF(value)`. `Ty::Any` stands for a name that is not declared.
    HasType(Value, Ty),
}

impl Value {
    pub(crate) fn real(value: f64) -> Value {
        Value::Real(Real(value.to_bits()))
    }

    pub(crate) fn unary(self, operation: Unary) -> Value {
        Value::Unary(operation, Box::new(self))
    }

    pub(crate) fn binary(self, operation: Binary, right: Value) -> Value {
        Value::Binary(operation, Box::new(self), Box::new(right))
    }

    pub(crate) fn after(self, bindings: Vec<Statement>) -> Value {
        if bindings.is_empty() { self } else { Value::Block(bindings, Box::new(self)) }
    }

    pub(crate) fn relation(self, relation: Relation, right: Value) -> Truth {
        Truth::Relation(relation, Box::new(self), Box::new(right))
    }
}

impl Truth {
    pub(crate) fn negated(self) -> Truth {
        if let Truth::Not(inner) = self { *inner } else { Truth::Not(Box::new(self)) }
    }
}

impl Test {
    pub(crate) fn negated(self) -> Test {
        if let Test::Not(inner) = self { *inner } else { Test::Not(Box::new(self)) }
    }

    pub(crate) fn all(parts: Vec<Test>) -> Test {
        <[Test; 1]>::try_from(parts).map_or_else(Test::All, |[only]| only)
    }

    pub(crate) fn any(parts: Vec<Test>) -> Test {
        <[Test; 1]>::try_from(parts).map_or_else(Test::Any, |[only]| only)
    }
}
