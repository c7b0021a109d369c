//! Routines and their statements.

use super::{AttributeId, Kind, RoutineId, Test, Truth, Value};

/// A position in [`Routine::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

impl LocalId {
    /// The only parameter of a routine that has SELF.
    pub const SELF: Self = Self(0);
}

/// A parameter, a local variable, or the variable of a QUERY or REPEAT.
#[derive(Clone, Debug, Hash)]
pub struct Local {
    pub name: String,
    pub storage: Storage,
    pub holds: Holds,
}

/// What a declared type says of a value. It is a hint, since a model may be invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holds {
    /// An entity or a select.
    Entity,
    Aggregate(Kind),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Never assigned after it is bound.
    Fixed,
    Mutable,
    /// Its items are assigned, so the runtime changes it in place while nothing else holds its value.
    InPlace,
}

#[derive(Clone, Debug, Hash)]
pub struct Routine {
    /// In the schema's words, such as `IfcDoor.WR1`. Not unique.
    pub name: String,
    /// The schema declares it, as opposed to its being a part that the optimiser made.
    pub is_declared: bool,
    /// The parameters come first. SELF is a parameter.
    pub locals: Vec<Local>,
    pub parameters: usize,
    pub result: Holds,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Body {
    /// A rule's condition on SELF.
    Condition(Truth),
    /// A derived attribute or a bound, computed from SELF.
    Derivation(Value),
    Constant(Value),
    /// Reaching the end gives `?`. A procedure is a function that gives nothing else.
    Function(Vec<Statement>),
    /// Statements, then the condition of each clause.
    GlobalRule(Vec<Statement>, Vec<Truth>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    /// Binds a local until the end of the block.
    Let(LocalId, Value),
    /// Assigns to a local, or to the part of it that the path leads to.
    Assign(LocalId, Vec<Step>, Value),
    /// The same for the place that a local holds.
    Store(LocalId, Vec<Step>, Value),
    If(Test, Vec<Statement>, Vec<Statement>),
    /// The first block whose test holds, or else the last.
    Case(Vec<(Test, Vec<Statement>)>, Vec<Statement>),
    Repeat(Box<Repeat>),
    /// A loop over the items of an aggregate that is no array.
    ForEach(LocalId, Value, Vec<Statement>),
    Block(Vec<Statement>),
    Escape,
    Skip,
    Return(Value),
    /// Calls a procedure.
    Call(RoutineId, Vec<Value>),
    /// The schema is defective here, for this reason.
    Fault(String),
}

/// One qualifier of an assignment's target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Attribute(AttributeId),
    /// Whichever attribute of the value has the name of this one.
    Named(AttributeId),
    At(Value),
    Range(Value, Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Repeat {
    pub counter: Option<Counter>,
    pub while_test: Option<Test>,
    pub until_test: Option<Test>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    pub variable: LocalId,
    pub from: Value,
    pub to: Value,
    pub by: Value,
}

impl Routine {
    pub fn local(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }

    pub(crate) fn add_local(&mut self, name: &str, storage: Storage, holds: Holds) -> LocalId {
        self.locals.push(Local { name: name.into(), storage, holds });
        LocalId(self.locals.len() as u32 - 1)
    }

    /// Leaves an empty one, so that the body can change while the rest is read.
    pub(crate) fn take_body(&mut self) -> Body {
        std::mem::replace(&mut self.body, Body::Function(Vec::new()))
    }

    pub fn parameter_ids(&self) -> impl Iterator<Item = LocalId> + use<> {
        (0..self.parameters as u32).map(LocalId)
    }
}
