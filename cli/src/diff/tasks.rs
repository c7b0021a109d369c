//! What a maintainer has to do about each change.

use doorstep_codegen::diff::{Change, Code, Kind};

/// The part of a report that a change is listed in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Impact {
    Files,
    Code,
    Nothing,
}

impl Impact {
    pub fn of(change: &Change) -> Self {
        match (change.breaks_files, change.breaks_code) {
            (true, _) => Self::Files,
            (false, true) => Self::Code,
            (false, false) => Self::Nothing,
        }
    }

    pub fn heading(self) -> &'static str {
        match self {
            Self::Files => "Breaks files",
            Self::Code => "Breaks code",
            Self::Nothing => "Breaks nothing",
        }
    }
}

/// In the order of a report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    ReplaceInstances,
    RewriteRecords,
    ConvertValues,
    ReviewInheritance,
    Validate,
    StopUsing,
    Rename,
    Retype,
    SetFields,
    NameTraits,
    ReviewCasts,
    AddArms,
    Additions,
    Others,
}

impl Task {
    pub fn of(change: &Change, impact: Impact) -> Self {
        match impact {
            Impact::Files => Self::for_files(change.code),
            Impact::Code => Self::for_code(change.code),
            Impact::Nothing if change.code.kind() == Kind::Added => Self::Additions,
            Impact::Nothing => Self::Others,
        }
    }

    fn for_files(code: Code) -> Self {
        use Code::*;
        match code {
            EntityRemoved | EntityRenamed | EntityNowAbstract => Self::ReplaceInstances,
            AttributeAdded | AttributeRemoved | AttributePositionChanged | AttributeKindChanged => Self::RewriteRecords,
            AttributeMoved | AttributeMovedToSupertype | AttributeMovedToSubtype => Self::RewriteRecords,
            AttributeNowRequired | AttributeTypeChanged | AttributeBoundsChanged => Self::ConvertValues,
            TypeRemoved | TypeRenamed | TypeChanged => Self::ConvertValues,
            ItemRemoved | ItemRenamed | SelectMemberRemoved => Self::ConvertValues,
            SupertypesChanged | SubtypeConstraintChanged => Self::ReviewInheritance,
            _ => Self::Validate,
        }
    }

    fn for_code(code: Code) -> Self {
        use Code::*;
        match (code, code.kind()) {
            (ItemAdded | SelectMemberAdded | RustVariantsChanged, _) => Self::AddArms,
            (AttributeAdded | AttributeMovedToSupertype, _) => Self::SetFields,
            (GetterAmbiguous, _) => Self::NameTraits,
            (SupertypesChanged, _) => Self::ReviewCasts,
            (RuleMoved, _) | (_, Kind::Renamed) => Self::Rename,
            (EntityNowAbstract | AttributeMovedToSubtype, _) | (_, Kind::Removed) => Self::StopUsing,
            (RuleChanged | RuleRelaxed | GlobalRuleChanged, _) => Self::StopUsing,
            _ => Self::Retype,
        }
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::ReplaceInstances => "Replace instances of entities that are gone",
            Self::RewriteRecords => "Add, drop or move values in records",
            Self::ConvertValues => "Convert values that no longer fit",
            Self::ReviewInheritance => "Review entities whose inheritance changed",
            Self::Validate => "Validate against new and changed rules",
            Self::StopUsing => "Stop using what is gone",
            Self::Rename => "Use the new names",
            Self::Retype => "Adapt to new Rust types",
            Self::SetFields => "Set new required fields",
            Self::NameTraits => "Call ambiguous getters through their trait",
            Self::ReviewCasts => "Review upcasts and inherited getters",
            Self::AddArms => "Add match arms for new variants",
            Self::Additions => "Additions",
            Self::Others => "Other changes",
        }
    }
}
