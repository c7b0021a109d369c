//! How much an exchange asks for a concept.

use doorstep_runtime::{Error, ErrorKind, Result, Severity};

use super::document::{Document, Exchange, Requirement};
use super::problem::{Cause, Compiled, one_line};

/// The level of a requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// An instance that does not meet the concept is an error.
    Mandatory,
    /// An instance that does not meet it is a warning.
    Recommended,
    /// An instance that meets it is a warning.
    NotRecommended,
    /// An instance that meets it is an error.
    Excluded,
    /// The verdicts are only reported. So they are for a concept without a requirement.
    NotRelevant,
}

impl Level {
    /// The strictest first.
    const ALL: [Self; 5] =
        [Self::Mandatory, Self::Excluded, Self::Recommended, Self::NotRecommended, Self::NotRelevant];

    /// As mvdXML writes it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Mandatory => "mandatory",
            Self::Recommended => "recommended",
            Self::NotRecommended => "not-recommended",
            Self::Excluded => "excluded",
            Self::NotRelevant => "not-relevant",
        }
    }

    /// The code of its findings.
    pub fn code(self) -> Option<&'static str> {
        self.severity().map(|_| if self.is_against() { "concept-excluded" } else { "concept-not-met" })
    }

    pub(super) fn severity(self) -> Option<Severity> {
        match self {
            Self::Mandatory | Self::Excluded => Some(Severity::Error),
            Self::Recommended | Self::NotRecommended => Some(Severity::Warning),
            Self::NotRelevant => None,
        }
    }

    pub(super) fn is_against(self) -> bool {
        matches!(self, Self::Excluded | Self::NotRecommended)
    }

    fn of(requirement: &Requirement) -> Compiled<Self> {
        let written = requirement.level.to_lowercase().replace(['-', '_', ' '], "");
        let known = Self::ALL.into_iter().find(|level| level.as_str().replace('-', "") == written);
        // The second is the word of mvdXML 1.0.
        let unasked = matches!(&written[..], "" | "optional").then_some(Self::NotRelevant);
        let why = || format!("`{}` is no level of a requirement", requirement.level);
        known.or(unasked).ok_or_else(|| requirement.place.warning(Cause::InvalidRule, why()))
    }
}

/// The exchange requirements that count.
pub(super) struct Choice<'d> {
    /// Nothing for all of them.
    pub exchanges: Option<Vec<&'d Exchange>>,
}

impl<'d> Choice<'d> {
    pub fn new(document: &'d Document, name: Option<&str>) -> Result<Self> {
        let Some(name) = name else { return Ok(Self { exchanges: None }) };
        let all = || document.views.iter().flat_map(|view| &view.exchanges);
        let wanted = name.trim().to_lowercase();
        let is_named = |it: &&Exchange| {
            [&it.name, &it.code, &it.uuid].iter().any(|own| !own.is_empty() && own.to_lowercase() == wanted)
        };
        let exchanges: Vec<&Exchange> = all().filter(is_named).collect();
        if exchanges.is_empty() {
            let known: Vec<String> = all().map(|exchange| format!("\n  {}", one_line(&exchange.name, 200))).collect();
            let others =
                if known.is_empty() { "They have none".into() } else { format!("They have:{}", known.concat()) };
            let message = format!("the views have no exchange requirement `{}`. {others}", one_line(name, 200));
            return Err(Error::new(ErrorKind::NotFound, message));
        }
        Ok(Self { exchanges: Some(exchanges) })
    }

    pub fn includes(&self, uuid: &str) -> bool {
        self.exchanges.as_ref().is_none_or(|exchanges| exchanges.iter().any(|exchange| exchange.uuid == uuid))
    }

    /// The levels that the chosen exchanges give, the strictest first.
    ///
    /// A model is an export, so what an exchange asks of importers counts only if it asks nothing else.
    pub fn levels(&self, requirements: &[Requirement]) -> Compiled<Vec<Level>> {
        let is_for_export = |exchange: &str| requirements.iter().any(|it| it.exchange == exchange && !it.is_for_import);
        let counts =
            |it: &&Requirement| self.includes(&it.exchange) && !(it.is_for_import && is_for_export(&it.exchange));
        let given = requirements.iter().filter(counts).map(Level::of).collect::<Compiled<Vec<_>>>()?;
        Ok(Level::ALL.into_iter().filter(|level| given.contains(level)).collect())
    }
}
