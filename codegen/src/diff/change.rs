//! One change, and the codes that classify it.

/// One difference between two schemas.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The declaration's name in the new schema, or in the old one if it is gone.
    pub declaration: String,
    /// What sort of declaration that is.
    pub category: Category,
    /// An attribute, a rule's label, an enumeration item or a select member. `None` for the whole declaration.
    pub member: Option<String>,
    /// What happened.
    pub code: Code,
    /// What was there, mostly as EXPRESS.
    pub old: Option<String>,
    /// What is there now.
    pub new: Option<String>,
    /// A file that is valid under the old schema may be invalid or misread under the new one.
    pub breaks_files: bool,
    /// Rust written against the old schema's bindings may not compile against the new one's.
    pub breaks_code: bool,
    /// The old and the new were matched by likeness alone, or the successor was.
    pub is_guess: bool,
    /// For a removed entity, the one that is likely to take its place, if there is one. It is never abstract.
    pub successor: Option<String>,
    /// Consequences that `old` and `new` do not show.
    pub notes: Vec<String>,
}

/// A sort of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Category {
    /// An ENTITY.
    Entity,
    /// A TYPE.
    Type,
    /// A global RULE.
    Rule,
    /// A FUNCTION or a PROCEDURE.
    Function,
    /// A CONSTANT.
    Constant,
}

impl Category {
    /// `entity`, `type`, `rule`, `function` or `constant`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Entity => "entity",
            Self::Type => "type",
            Self::Rule => "rule",
            Self::Function => "function",
            Self::Constant => "constant",
        }
    }
}

/// The broad class of a [`Code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// Only the new schema has it.
    Added,
    /// Only the old schema has it.
    Removed,
    /// It has another definition.
    Modified,
    /// It has another name.
    Renamed,
    /// It has another position, or another entity declares it.
    Moved,
}

impl Kind {
    /// `added`, `removed`, `modified`, `renamed` or `moved`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Modified => "modified",
            Self::Renamed => "renamed",
            Self::Moved => "moved",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $word:literal $kind:ident $summary:literal;)*) => {
        /// What happened in a [`Change`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $word, "`: ", $summary, ".")] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The stable word, such as `attribute-now-optional`.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }

            /// The broad class.
            pub fn kind(self) -> Kind {
                match self { $(Self::$variant => Kind::$kind,)* }
            }

            /// A few words for people, such as `now optional`.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

codes! {
    EntityAdded "entity-added" Added "entity added";
    EntityRemoved "entity-removed" Removed "entity removed";
    EntityRenamed "entity-renamed" Renamed "entity renamed";
    EntityNowAbstract "entity-now-abstract" Modified "now abstract";
    EntityNowInstantiable "entity-now-instantiable" Modified "no longer abstract";
    SupertypesChanged "supertypes-changed" Modified "supertypes changed";
    SubtypeConstraintChanged "subtype-constraint-changed" Modified "subtype constraint changed";
    AttributeAdded "attribute-added" Added "attribute added";
    AttributeRemoved "attribute-removed" Removed "attribute removed";
    AttributeRenamed "attribute-renamed" Renamed "attribute renamed";
    AttributeMovedToSupertype "attribute-moved-to-supertype" Moved "moved to a supertype";
    AttributeMovedToSubtype "attribute-moved-to-subtype" Moved "moved to a subtype";
    AttributeMoved "attribute-moved" Moved "now comes from another supertype";
    AttributePositionChanged "attribute-position-changed" Moved "position changed";
    AttributeNowOptional "attribute-now-optional" Modified "now optional";
    AttributeNowRequired "attribute-now-required" Modified "now required";
    AttributeTypeChanged "attribute-type-changed" Modified "type changed";
    AttributeBoundsChanged "attribute-bounds-changed" Modified "bounds or width changed";
    AttributeKindChanged "attribute-kind-changed" Modified "kind of attribute changed";
    DerivedAdded "derived-added" Added "derived attribute added";
    DerivedRemoved "derived-removed" Removed "derived attribute removed";
    DerivedChanged "derived-changed" Modified "derivation changed";
    InverseAdded "inverse-added" Added "inverse added";
    InverseRemoved "inverse-removed" Removed "inverse removed";
    InverseBoundsChanged "inverse-bounds-changed" Modified "inverse cardinality changed";
    InverseSourceChanged "inverse-source-changed" Modified "inverse source changed";
    UniqueAdded "unique-added" Added "UNIQUE rule added";
    UniqueRemoved "unique-removed" Removed "UNIQUE rule removed";
    UniqueChanged "unique-changed" Modified "UNIQUE rule changed";
    RuleAdded "rule-added" Added "rule added";
    RuleRemoved "rule-removed" Removed "rule removed";
    RuleRenamed "rule-renamed" Renamed "rule relabelled";
    RuleMoved "rule-moved" Moved "rule moved";
    RuleChanged "rule-changed" Modified "rule changed";
    RuleRelaxed "rule-relaxed" Modified "rule refuses nothing new";
    TypeAdded "type-added" Added "type added";
    TypeRemoved "type-removed" Removed "type removed";
    TypeRenamed "type-renamed" Renamed "type renamed";
    TypeChanged "type-changed" Modified "underlying type changed";
    ItemAdded "item-added" Added "item added";
    ItemRemoved "item-removed" Removed "item removed";
    ItemRenamed "item-renamed" Renamed "item renamed";
    ItemsReordered "items-reordered" Moved "items reordered";
    SelectMemberAdded "select-member-added" Added "member added";
    SelectMemberRemoved "select-member-removed" Removed "member removed";
    GlobalRuleAdded "global-rule-added" Added "global rule added";
    GlobalRuleRemoved "global-rule-removed" Removed "global rule removed";
    GlobalRuleRenamed "global-rule-renamed" Renamed "global rule renamed";
    GlobalRuleChanged "global-rule-changed" Modified "extents or statements changed";
    FunctionAdded "function-added" Added "function added";
    FunctionRemoved "function-removed" Removed "function removed";
    FunctionRenamed "function-renamed" Renamed "function renamed";
    FunctionChanged "function-changed" Modified "function changed";
    ConstantAdded "constant-added" Added "constant added";
    ConstantRemoved "constant-removed" Removed "constant removed";
    ConstantRenamed "constant-renamed" Renamed "constant renamed";
    ConstantChanged "constant-changed" Modified "constant changed";
    RustNameChanged "rust-name-changed" Renamed "Rust name taken by another declaration";
    GetterAmbiguous "getter-ambiguous" Modified "getter is ambiguous in Rust";
    RustVariantsChanged "rust-variants-changed" Modified "Rust enum gains or loses OutsideSchema";
}

/// Where a change is reported.
#[derive(Clone, Copy)]
pub(super) struct Place<'s> {
    category: Category,
    declaration: &'s str,
    member: Option<&'s str>,
}

impl Category {
    pub(super) fn named(self, declaration: &str) -> Place<'_> {
        Place { category: self, declaration, member: None }
    }
}

impl<'s> Place<'s> {
    pub fn member(self, member: &'s str) -> Self {
        Self { member: Some(member), ..self }
    }

    /// A change that breaks nothing, until its setters say otherwise.
    pub fn change(self, code: Code) -> Change {
        Change {
            declaration: self.declaration.into(),
            category: self.category,
            member: self.member.map(Into::into),
            code,
            old: None,
            new: None,
            breaks_files: false,
            breaks_code: false,
            is_guess: false,
            successor: None,
            notes: Vec::new(),
        }
    }
}

impl Change {
    pub(super) fn was(self, old: impl Into<String>) -> Self {
        Self { old: Some(old.into()), ..self }
    }

    pub(super) fn now(self, new: impl Into<String>) -> Self {
        Self { new: Some(new.into()), ..self }
    }

    pub(super) fn files(self, breaks_files: bool) -> Self {
        Self { breaks_files, ..self }
    }

    pub(super) fn rust(self, breaks_code: bool) -> Self {
        Self { breaks_code, ..self }
    }

    pub(super) fn guess(self, is_guess: bool) -> Self {
        Self { is_guess, ..self }
    }

    pub(super) fn note(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }
}
