//! Compares two schemas, and says what breaks.
//!
//! Layout, case, remarks, the order of declarations, the names of variables and the schema's name inside type
//! strings are no change. Nor is a rule or a function that says the same in other words.
//!
//! ```no_run
//! use doorstep_codegen::{Sources, diff};
//!
//! let (old, new) = (Sources::new().path("v1.exp").analyse()?, Sources::new().path("v2.exp").analyse()?);
//! for change in diff::schemas(&old.schemas()[0], &new.schemas()[0])?.changes {
//!     if change.breaks_files {
//!         println!("{}: {}", change.declaration, change.code.summary());
//!     }
//! }
//! # Ok::<(), doorstep_codegen::Error>(())
//! ```

mod ambiguity;
mod attributes;
mod canonical;
mod change;
mod compatible;
mod constraints;
mod declarations;
mod entities;
mod flattened;
mod focus;
mod formula;
mod logic;
mod matching;
mod outline;
mod renames;
mod rules;
mod search;
mod side;
mod spelling;
mod successor;
mod term;
mod text;
mod types;
mod usage;

pub use change::{Category, Change, Code, Kind};
pub use outline::{Ancestor, EntityPair, Slot};
pub use side::Both;

use std::cell::RefCell;
use std::collections::HashMap;

use crate::schema::EntityId;
use crate::{Error, Schema, threads};
use renames::Pairing;
use rules::Rule;
use side::{Id, Side};
use usage::Usage;

/// The result of a comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// Ordered by category, then by declaration.
    pub changes: Vec<Change>,
    /// The entities that were asked for, or else each entity that has a change.
    pub entities: Vec<EntityPair>,
    /// Rust names that differ only because an EXPRESS name has another letter case, which is no change to the schema.
    /// Filled by [`schemas`] alone.
    pub respelled: Vec<Both<String>>,
    /// The names of the two Rust modules, if the schema has another name. Like the `FILE_SCHEMA` label, that is left out
    /// of the changes.
    pub module: Option<Both<String>>,
    /// One of the schemas is partial, so what looks added or removed may only be left out of it.
    pub is_partial: bool,
}

/// Every change from `old` to `new`. An inherited change appears once, where it is declared.
pub fn schemas(old: &Schema, new: &Schema) -> Result<Diff, Error> {
    compare(old, new, |comparer| {
        let (changes, respelled) = comparer.changes();
        let entities = changes.iter().filter(|change| change.category == Category::Entity);
        let mut names: Vec<&str> = entities.map(|change| &change.declaration[..]).collect();
        names.dedup();
        let entities = names.into_iter().map(|name| Ok(comparer.outline(comparer.entity_named(name)?)));
        Ok(Diff {
            entities: entities.collect::<Result<_, Error>>()?,
            changes,
            respelled,
            module: comparer.modules(),
            is_partial: comparer.is_partial(),
        })
    })
}

/// Everything that affects the entity that has or had this name: its own changes, those it inherits, each slot's
/// position, and the types, functions and global rules that it depends on. Fails if neither schema has it.
pub fn entity(old: &Schema, new: &Schema, name: &str) -> Result<Diff, Error> {
    compare(old, new, |comparer| Ok(comparer.focus(comparer.entity_named(name)?)))
}

/// As [`entity`], from one entity of `old` to any entity of `new`.
pub fn entities(old: &Schema, new: &Schema, old_name: &str, new_name: &str) -> Result<Diff, Error> {
    compare(old, new, |comparer| Ok(comparer.focus(comparer.entities_named(Both { old: old_name, new: new_name })?)))
}

fn compare(
    old: &Schema,
    new: &Schema,
    report: impl Fn(&Comparer) -> Result<Diff, Error> + Sync,
) -> Result<Diff, Error> {
    threads::deep(|| report(&Comparer::new(old, new)))
}

/// Two schemas whose declarations have been paired.
struct Comparer<'s> {
    pairing: Pairing<'s>,
    usage: Both<Usage<'s>>,
    /// The rules that each entity declares.
    entity_rules: Both<Vec<Vec<Rule<'s>>>>,
    /// Whether the rules of an old declaration imply a new rule, which each heir of that rule asks again.
    implied: RefCell<HashMap<(Id, Id, &'s str), bool>>,
}

impl<'s> Comparer<'s> {
    fn new(old: &'s Schema, new: &'s Schema) -> Self {
        let pairing = Pairing::new(old, new);
        let entity_rules =
            pairing.sides.map(|side| side.schema.entity_ids().map(|id| side.rules(Id::Entity(id))).collect());
        Self { usage: pairing.sides.map(Usage::new), entity_rules, implied: RefCell::default(), pairing }
    }

    fn sides(&self) -> &Both<Side<'s>> {
        &self.pairing.sides
    }

    fn is_partial(&self) -> bool {
        self.sides().old.schema.partial || self.sides().new.schema.partial
    }

    fn changes(&self) -> (Vec<Change>, Vec<Both<String>>) {
        let spellings = self.spellings();
        (
            sorted(
                [self.declaration_changes(), self.entity_changes(), self.ambiguous_getters(), spellings.collisions]
                    .concat(),
            ),
            spellings.by_case,
        )
    }

    fn focus(&self, entities: Both<Option<EntityId>>) -> Diff {
        let outline = self.outline(entities);
        let mut changes = sorted(self.focused_changes(entities, self.changes().0));
        changes.sort_by_key(|change| change.declaration != outline.name);
        Diff {
            changes,
            entities: vec![outline],
            respelled: Vec::new(),
            module: self.modules(),
            is_partial: self.is_partial(),
        }
    }
}

fn sorted(mut changes: Vec<Change>) -> Vec<Change> {
    changes.sort_by_cached_key(|change| (change.category, change.declaration.to_ascii_lowercase()));
    changes
}
