//! A compiled schema.

#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod code;
#[allow(missing_docs, reason = "public only for `format`")]
pub(crate) mod declarations;
pub(crate) mod ids;
pub(crate) mod index;
pub(crate) mod label;
pub(crate) mod lazy;
pub(crate) mod reflect;
mod selects;
pub(crate) mod shape;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod tables;

use std::fmt;
use std::sync::OnceLock;

use index::Index;
use tables::Tables;

/// A compiled EXPRESS schema. Each generated module has one, as `SCHEMA`.
pub struct Schema {
    name: &'static str,
    serves: &'static [&'static str],
    partial: bool,
    tables: &'static Tables,
    index: OnceLock<Index>,
}

/// Called by generated code.
pub const fn schema(
    name: &'static str,
    serves: &'static [&'static str],
    partial: bool,
    tables: &'static Tables,
) -> Schema {
    Schema { name, serves, partial, tables, index: OnceLock::new() }
}

impl Schema {
    /// The name after `SCHEMA`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The `FILE_SCHEMA` labels that this schema reads. A trailing `*` stands for any suffix.
    /// New models get the first.
    pub fn labels(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.serves.iter().copied().chain([self.name])
    }

    /// Whether this is the schema's name or one of its labels, in any letter case, with or without the edition.
    pub fn is_called(&self, name: &str) -> bool {
        self.labels().any(|served| label::is_called(served, name))
    }

    /// Whether the schema covers only part of what its files hold.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    /// The names of the rule sets that [`Validation::rule_set`](crate::Validation::rule_set) can ask for.
    pub fn rule_sets(&self) -> Vec<&'static str> {
        let sets: std::collections::BTreeSet<_> = self.tables.rules.iter().filter_map(|rule| rule.set).collect();
        sets.into_iter().collect()
    }

    /// The names of all rules, as findings give them.
    pub fn rule_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.tables.rules.iter().map(|rule| rule.name)
    }

    pub(crate) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(self.tables))
    }

    pub(crate) fn label_for_new_models(&self) -> String {
        self.labels().next().unwrap_or(self.name).trim_end_matches('*').to_ascii_uppercase()
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Schema {}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Schema({})", self.name)
    }
}
