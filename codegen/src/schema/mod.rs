//! The resolved schema. Unlike the syntax tree it is one long form: imports are followed, every name is a typed
//! id, extensions are merged, and every expression has a static type.
//!
//! Names keep the case of their declaration. Declarations keep their source order.

mod expression;
mod hierarchy;
mod print;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::source::Span;
pub(crate) use expression::*;
pub(crate) use print::BUILTINS;

macro_rules! ids {
    ($($id:ident indexes $field:ident: $item:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub u32);

        impl std::ops::Index<$id> for Schema {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for Schema {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    )*};
}

ids! {
    EntityId indexes entities: Entity;
    AttributeId indexes attributes: Attribute;
    TypeId indexes types: DefinedType;
    FunctionId indexes functions: Function;
    ConstantId indexes constants: Constant;
    VariableId indexes variables: Variable;
}

/// One EXPRESS schema with all that it imports, resolved.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub(crate) name: String,
    pub(crate) version: Option<String>,
    /// The remarks before `SCHEMA`, which often hold a copyright that generated code has to repeat.
    pub(crate) notice: Option<String>,
    /// `FILE_SCHEMA` labels served beside the name, in upper case. A trailing `*` stands for any suffix.
    pub(crate) serves: Vec<String>,
    /// Files may hold instances of entities that this schema leaves out.
    pub(crate) partial: bool,
    pub(crate) entities: Vec<Entity>,
    pub(crate) attributes: Vec<Attribute>,
    /// The attributes of each name, in lower case. Like all attributes, they are in the order of their entities.
    pub(crate) attributes_by_name: BTreeMap<String, Vec<AttributeId>>,
    pub(crate) types: Vec<DefinedType>,
    pub(crate) functions: Vec<Function>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) rules: Vec<GlobalRule>,
    pub(crate) constraints: Vec<SubtypeConstraint>,
    /// The source files of the schema and of those that it imports.
    pub(crate) files: Vec<u32>,
    /// The other source files, whose rules extend it.
    pub(crate) rule_files: Vec<u32>,
    /// What the names outside expressions mean where they stand, which an import with `AS` may hide.
    pub(crate) mentions: Vec<(Span, Mention)>,
}

/// What a name in a declaration was resolved to. Reference pages make a link of it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "doc"), expect(dead_code))]
pub(crate) enum Mention {
    Entity(EntityId),
    Type(TypeId),
    Attribute(AttributeId),
}

/// How much a schema declares, with what it imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Entities.
    pub entities: usize,
    /// Defined types, enumerations and selects.
    pub types: usize,
    /// Functions and procedures, nested ones included.
    pub functions: usize,
    /// WHERE rules of entities and types.
    pub where_rules: usize,
    /// UNIQUE rules.
    pub unique_rules: usize,
    /// Global rules.
    pub global_rules: usize,
}

impl Schema {
    /// The name after `SCHEMA`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The version string after the name, if there is one.
    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    /// How much it declares.
    pub fn summary(&self) -> Summary {
        let where_rules =
            self.entities.iter().map(|it| &it.where_rules).chain(self.types.iter().map(|it| &it.where_rules));
        Summary {
            entities: self.entities.len(),
            types: self.types.len(),
            functions: self.functions.len(),
            where_rules: where_rules.map(Vec::len).sum(),
            unique_rules: self.entities.iter().map(|entity| entity.unique_rules.len()).sum(),
            global_rules: self.rules.len(),
        }
    }
}

/// How an entity or a type is known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Naming {
    /// The name in this schema, after any `AS`. Unique among entities and types, ignoring case.
    pub name: String,
    /// What TYPEOF yields, as upper-case `SCHEMA.NAME`: first the declaration's own, then one per importing schema.
    pub qualified: Vec<String>,
    /// Declared here or imported by USE, and not by REFERENCE or only because something else needs it.
    #[cfg(feature = "doc")]
    pub is_exported: bool,
    pub span: Span,
    pub remark: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entity {
    pub naming: Naming,
    /// By its own clause or by a SUBTYPE_CONSTRAINT.
    pub is_abstract: bool,
    /// In a partial schema: some direct or indirect subtype is left out.
    pub open: bool,
    /// Some subtype is declared in a schema that this one imports from, but is not imported itself.
    pub has_unimported_subtypes: bool,
    pub supertypes: Vec<EntityId>,
    pub subtypes: Vec<EntityId>,
    /// Every supertype once, in the order that Part 21 lists their attributes, and last the entity itself.
    pub lineage: Vec<EntityId>,
    /// What this entity declares or redeclares: explicit, derived, then inverse.
    pub attributes: Vec<AttributeId>,
    pub unique_rules: Vec<UniqueRule>,
    pub where_rules: Vec<WhereRule>,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    /// After any RENAMED.
    pub name: String,
    pub span: Span,
    pub entity: EntityId,
    pub ty: Type,
    pub kind: AttributeKind,
    /// The first declaration of the attribute that this one redeclares, however many redeclarations lie between.
    pub redeclares: Option<AttributeId>,
    pub remark: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum AttributeKind {
    Explicit {
        optional: bool,
    },
    Derived {
        value: Expr,
        text: String,
    },
    /// `ty` is `source`, or a SET or BAG of it. `attribute` is a first declaration.
    Inverse {
        source: EntityId,
        attribute: AttributeId,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct UniqueRule {
    /// The declared label, or `UR` and the rule's position.
    pub label: String,
    pub span: Span,
    pub attributes: Vec<AttributeId>,
    pub text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct WhereRule {
    /// The declared label, or `WR` and the rule's position.
    pub label: String,
    pub condition: Expr,
    /// The condition as the schema writes it.
    pub text: String,
    pub remark: Option<String>,
    pub is_warning: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct DefinedType {
    pub naming: Naming,
    pub kind: TypeKind,
    pub extension: Extension,
    pub where_rules: Vec<WhereRule>,
}

/// How an enumeration or a select takes part in BASED_ON.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extension {
    pub is_extensible: bool,
    /// It or one of its bases is a GENERIC_ENTITY select.
    pub entities_only: bool,
    /// What it is BASED_ON.
    #[cfg(feature = "doc")]
    pub base: Option<TypeId>,
    /// The base of all its bases.
    pub first_base: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    /// Never cyclic, except through a select or an aggregate.
    Underlying(Type),
    /// The whole domain: items from BASED_ON and from every visible extension are merged in.
    Enumeration(Vec<String>),
    /// `Type::Entity` and `Type::Defined` members, merged as for enumerations. Nested selects stay nested.
    Select(Vec<Type>),
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Box<Width>>),
    Binary(Option<Box<Width>>),
    Entity(EntityId),
    Defined(TypeId),
    Aggregate(Arc<Aggregate>),
    GenericEntity,
    /// GENERIC, and the static type of whatever cannot be told before run time.
    #[default]
    Generic,
}

impl Type {
    /// An aggregate without bounds.
    pub fn aggregate(kind: AggregateKind, item: Type) -> Self {
        Self::Aggregate(Arc::new(Aggregate { kind, bounds: None, unique: false, optional_items: false, item }))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Width {
    pub width: Expr,
    pub fixed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub kind: AggregateKind,
    /// Low and high as written; `?` is `ExprKind::Indeterminate`.
    pub bounds: Option<(Expr, Expr)>,
    pub unique: bool,
    pub optional_items: bool,
    pub item: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AggregateKind {
    Array,
    List,
    Set,
    Bag,
    /// AGGREGATE, and the type of an aggregate initialiser.
    Any,
}

impl AggregateKind {
    /// As EXPRESS-G writes it.
    #[cfg(feature = "doc")]
    pub fn abbreviation(self) -> &'static str {
        match self {
            Self::Array => "A",
            Self::List => "L",
            Self::Set => "S",
            Self::Bag => "B",
            Self::Any => "AGGREGATE",
        }
    }
}

/// A FUNCTION or a PROCEDURE. Nested ones are lifted: what they use of their parent's becomes trailing parameters.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Not unique: nested and imported functions may share one.
    pub name: String,
    pub span: Span,
    pub parameters: Vec<VariableId>,
    /// How many of the parameters are the parent's variables. A procedure takes those by reference.
    pub captures: usize,
    /// `None` for a procedure.
    pub result: Option<Type>,
    /// As `Variable::label`.
    pub result_label: Option<String>,
    pub result_kind_labels: Vec<Option<String>>,
    pub body: Body,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    /// Local constants, then local variables, each with its initial value.
    pub locals: Vec<(VariableId, Option<Expr>)>,
    pub statements: Vec<Statement>,
}

/// A parameter, a local, or the variable of a QUERY or REPEAT.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub span: Span,
    pub kind: VariableKind,
    pub ty: Type,
    /// The label of the GENERIC or GENERIC_ENTITY inside any aggregates of its type, in lower case.
    pub label: Option<String>,
    /// The label of each of those aggregates, from the outermost in.
    pub kind_labels: Vec<Option<String>>,
    /// A VAR parameter.
    pub by_reference: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VariableKind {
    Parameter,
    Constant,
    Local,
    Counter,
    Query,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: String,
    pub span: Span,
    pub ty: Type,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct GlobalRule {
    pub name: String,
    #[cfg_attr(not(feature = "doc"), expect(dead_code))]
    pub span: Span,
    pub extents: Vec<EntityId>,
    pub body: Body,
    pub where_rules: Vec<WhereRule>,
    pub remark: Option<String>,
    /// The rule runs only when validation asks for this set.
    pub rule_set: Option<String>,
}

/// A SUPERTYPE OF clause or a SUBTYPE_CONSTRAINT.
#[derive(Clone, Debug)]
pub(crate) struct SubtypeConstraint {
    /// `None` for a SUPERTYPE OF clause.
    pub name: Option<String>,
    pub span: Span,
    pub entity: EntityId,
    pub total_over: Vec<EntityId>,
    pub combination: Option<Combination>,
}

#[derive(Clone, Debug)]
pub(crate) enum Combination {
    Entity(EntityId),
    OneOf(Vec<Combination>),
    And(Vec<Combination>),
    AndOr(Vec<Combination>),
}

impl Combination {
    /// Itself and its operands at any depth.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            parts.push(part);
            if let Self::OneOf(operands) | Self::And(operands) | Self::AndOr(operands) = part {
                pending.extend(operands.iter().rev());
            }
        }
        parts
    }

    /// The entities that it names at any depth.
    pub fn entities(&self) -> Vec<EntityId> {
        self.parts().into_iter().filter_map(|part| if let Self::Entity(id) = part { Some(*id) } else { None }).collect()
    }
}
