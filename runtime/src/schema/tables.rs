//! The static tables that generated code fills in. Ids are positions in them.
//!
//! Checked-in crates call these constructors, so a new field needs a default and a new setter. Those whose names end
//! in `_by` take a closure, for a loaded schema.

use super::code::{
    Code, Compute, ComputeClosure, ComputeFunction, Condition, ConditionClosure, ConditionFunction, RuleBody,
    RuleBodyClosure, RuleBodyFunction,
};
use super::ids::{AttributeId, EntityId, Ids, ItemId, TypeId};
use crate::report::RuleSource;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Any,
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
    AnyEntity,
    Instance(EntityId),
    /// A row of the type table: a defined type, or an aggregate or width that has no name.
    Declared(TypeId),
    /// Only on a value, never in a table: a defined type as a member of a select, where it is part of the value.
    Selected(TypeId),
}

#[allow(non_snake_case, reason = "checked-in crates write these as if they were variants")]
impl Ty {
    #[inline]
    pub const fn Entity(entity: u16) -> Self {
        Self::Instance(EntityId(entity))
    }

    #[inline]
    pub const fn Def(ty: u16) -> Self {
        Self::Declared(TypeId(ty))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Array,
    List,
    Set,
    Bag,
    /// An aggregate initialiser, which takes the kind of whatever it meets.
    Untyped,
}

#[derive(Clone, Copy)]
pub enum Bound {
    Open,
    Fixed(i64),
    /// Computed from the instance that holds the value.
    Expression(Compute),
}

impl Bound {
    #[allow(non_snake_case, reason = "checked-in crates write it as if it were a variant")]
    pub const fn Computed(compute: ComputeFunction) -> Self {
        Self::Expression(Code::Function(compute))
    }

    pub fn computed_by(compute: &'static ComputeClosure) -> Self {
        Self::Expression(Code::Closure(compute))
    }
}

#[derive(Clone, Copy)]
pub struct AggregateDef {
    pub(crate) kind: Kind,
    pub(crate) low: Bound,
    pub(crate) high: Bound,
    pub(crate) item: Ty,
    pub(crate) unique: bool,
    pub(crate) optional_items: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Form {
    Simple(Ty),
    Sized { base: Ty, width: Bound, fixed: bool },
    Enumeration(Ids<ItemId>),
    Select(&'static [Ty]),
    Aggregate(AggregateDef),
}

pub struct TypeDef {
    pub(crate) name: &'static str,
    pub(crate) qualified: &'static [&'static str],
    pub(crate) form: Form,
    pub(crate) family: Option<TypeId>,
}

impl TypeDef {
    const fn new(name: &'static str, form: Form) -> Self {
        Self { name, qualified: &[], form, family: None }
    }

    pub const fn of(name: &'static str, underlying: Ty) -> Self {
        Self::new(name, Form::Simple(underlying))
    }

    pub const fn sized(base: Ty, width: Bound, fixed: bool) -> Self {
        Self::new("", Form::Sized { base, width, fixed })
    }

    pub const fn enumeration(name: &'static str, items: &'static [u16]) -> Self {
        Self::new(name, Form::Enumeration(Ids::new(items)))
    }

    pub const fn select(name: &'static str, members: &'static [Ty]) -> Self {
        Self::new(name, Form::Select(members))
    }

    pub const fn aggregate(kind: Kind, low: Bound, high: Bound, item: Ty) -> Self {
        Self::new("", Form::Aggregate(AggregateDef { kind, low, high, item, unique: false, optional_items: false }))
    }

    /// The enumeration that this one is BASED_ON in the end, or else itself. Items of two families differ.
    ///
    /// Crates of the first release name no families and take an item from any enumeration, so theirs compare by name.
    pub const fn family(self, first: u16) -> Self {
        Self { family: Some(TypeId(first)), ..self }
    }

    pub const fn unique(mut self) -> Self {
        if let Form::Aggregate(aggregate) = &mut self.form {
            aggregate.unique = true;
        }
        self
    }

    pub const fn optional_items(mut self) -> Self {
        if let Form::Aggregate(aggregate) = &mut self.form {
            aggregate.optional_items = true;
        }
        self
    }

    /// What TYPEOF yields, where that is not `SCHEMA.NAME` alone.
    pub const fn known_as(self, qualified: &'static [&'static str]) -> Self {
        Self { qualified, ..self }
    }
}

pub struct EntityDef {
    pub(crate) name: &'static str,
    pub(crate) qualified: &'static [&'static str],
    /// Every supertype in Part 21 order, and last the entity itself.
    pub(crate) lineage: Ids<EntityId>,
    pub(crate) is_abstract: bool,
    pub(crate) open: bool,
}

impl EntityDef {
    pub const fn new(name: &'static str, lineage: &'static [u16]) -> Self {
        Self { name, qualified: &[], lineage: Ids::new(lineage), is_abstract: false, open: false }
    }

    pub const fn abstract_supertype(self) -> Self {
        Self { is_abstract: true, ..self }
    }

    /// The schema leaves some subtype out.
    pub const fn open(self) -> Self {
        Self { open: true, ..self }
    }

    pub const fn known_as(self, qualified: &'static [&'static str]) -> Self {
        Self { qualified, ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Explicit { optional: bool },
    Derived(Compute),
    Inverse { source: EntityId, attribute: AttributeId },
}

pub struct AttributeDef {
    pub(crate) name: &'static str,
    pub(crate) entity: EntityId,
    pub(crate) ty: Ty,
    pub(crate) role: Role,
    pub(crate) redeclares: Option<AttributeId>,
    pub(crate) counts: Option<AttributeId>,
}

impl AttributeDef {
    const fn new(entity: u16, name: &'static str, ty: Ty, role: Role) -> Self {
        Self { name, entity: EntityId(entity), ty, role, redeclares: None, counts: None }
    }

    pub const fn required(entity: u16, name: &'static str, ty: Ty) -> Self {
        Self::new(entity, name, ty, Role::Explicit { optional: false })
    }

    pub const fn optional(entity: u16, name: &'static str, ty: Ty) -> Self {
        Self::new(entity, name, ty, Role::Explicit { optional: true })
    }

    pub const fn derived(entity: u16, name: &'static str, ty: Ty, compute: ComputeFunction) -> Self {
        Self::new(entity, name, ty, Role::Derived(Code::Function(compute)))
    }

    pub fn derived_by(entity: u16, name: &'static str, ty: Ty, compute: &'static ComputeClosure) -> Self {
        Self::new(entity, name, ty, Role::Derived(Code::Closure(compute)))
    }

    pub const fn inverse(entity: u16, name: &'static str, ty: Ty, source: u16, attribute: u16) -> Self {
        Self::new(entity, name, ty, Role::Inverse { source: EntityId(source), attribute: AttributeId(attribute) })
    }

    /// This derived INTEGER is the size of another attribute, which is a LIST, SET or BAG.
    pub const fn counting(self, aggregate: u16) -> Self {
        Self { counts: Some(AttributeId(aggregate)), ..self }
    }

    pub const fn redeclaring(self, origin: u16) -> Self {
        Self { redeclares: Some(AttributeId(origin)), ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Check {
    /// A WHERE rule of an entity or a defined type.
    Where(Ty, Condition),
    Unique(EntityId, Ids<AttributeId>),
    /// A clause of a global rule that says that no instance of an entity meets the condition.
    NoneMatch(EntityId, Condition),
    /// A clause of any other global rule. The first one holds the body, which decides those that follow it.
    Clause(Option<RuleBody>),
}

pub struct RuleDef {
    /// `Declaration.Label`.
    pub(crate) name: &'static str,
    pub(crate) source: RuleSource,
    pub(crate) set: Option<&'static str>,
    pub(crate) check: Check,
}

impl RuleDef {
    const fn new(name: &'static str, text: &'static str, check: Check) -> Self {
        Self { name, source: RuleSource { text, remark: None, is_warning: false }, set: None, check }
    }

    pub const fn on(owner: Ty, name: &'static str, condition: ConditionFunction, text: &'static str) -> Self {
        Self::new(name, text, Check::Where(owner, Code::Function(condition)))
    }

    pub fn on_by(owner: Ty, name: &'static str, condition: &'static ConditionClosure, text: &'static str) -> Self {
        Self::new(name, text, Check::Where(owner, Code::Closure(condition)))
    }

    pub const fn unique(entity: u16, name: &'static str, attributes: &'static [u16], text: &'static str) -> Self {
        Self::new(name, text, Check::Unique(EntityId(entity), Ids::new(attributes)))
    }

    pub const fn none_match(entity: u16, name: &'static str, condition: ConditionFunction, text: &'static str) -> Self {
        Self::new(name, text, Check::NoneMatch(EntityId(entity), Code::Function(condition)))
    }

    pub fn none_match_by(
        entity: u16,
        name: &'static str,
        condition: &'static ConditionClosure,
        text: &'static str,
    ) -> Self {
        Self::new(name, text, Check::NoneMatch(EntityId(entity), Code::Closure(condition)))
    }

    pub const fn global(name: &'static str, body: RuleBodyFunction, text: &'static str) -> Self {
        Self::new(name, text, Check::Clause(Some(Code::Function(body))))
    }

    pub fn global_by(name: &'static str, body: &'static RuleBodyClosure, text: &'static str) -> Self {
        Self::new(name, text, Check::Clause(Some(Code::Closure(body))))
    }

    pub const fn further_clause(name: &'static str, text: &'static str) -> Self {
        Self::new(name, text, Check::Clause(None))
    }

    pub const fn remark(self, remark: &'static str) -> Self {
        Self { source: RuleSource { remark: Some(remark), ..self.source }, ..self }
    }

    pub const fn warning(self) -> Self {
        Self { source: RuleSource { is_warning: true, ..self.source }, ..self }
    }

    pub const fn in_set(self, set: &'static str) -> Self {
        Self { set: Some(set), ..self }
    }
}

pub enum Combination {
    Subtype(u16),
    OneOf(&'static [Combination]),
    And(&'static [Combination]),
    AndOr(&'static [Combination]),
}

pub enum Constraint {
    Allows(u16, Combination),
    TotalOver(u16, &'static [u16]),
}

pub struct Tables {
    pub(crate) entities: &'static [EntityDef],
    pub(crate) attributes: &'static [AttributeDef],
    pub(crate) types: &'static [TypeDef],
    /// Every enumeration item once, in upper case, starting with `F`, `U` and `T`.
    pub(crate) items: &'static [&'static str],
    pub(crate) rules: &'static [RuleDef],
    pub(crate) constraints: &'static [Constraint],
}

impl Tables {
    pub const fn new(
        entities: &'static [EntityDef],
        attributes: &'static [AttributeDef],
        types: &'static [TypeDef],
        items: &'static [&'static str],
        rules: &'static [RuleDef],
        constraints: &'static [Constraint],
    ) -> Self {
        Self { entities, attributes, types, items, rules, constraints }
    }
}
