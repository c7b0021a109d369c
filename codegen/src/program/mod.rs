//! The typed program: a schema's tables and routines, as both back ends read them.
//!
//! It speaks of the runtime's operations and knows no Rust. `emit` writes it as source, and `doorstep-load` turns it
//! into closures. It is no public API: `doorstep-load` depends on exactly this version.

#![allow(missing_docs, reason = "hidden")]

mod expression;
mod routine;
mod tables;
pub(crate) mod visit;

pub use expression::*;
pub use routine::*;
pub use tables::*;

pub use crate::pipeline::{Passes, compile, sound_schemas};

macro_rules! ids {
    ($($id:ident indexes $table:ident: $row:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl std::ops::Index<$id> for Program {
            type Output = $row;

            fn index(&self, id: $id) -> &$row {
                &self.$table[id.0 as usize]
            }
        }
    )*};
}

ids! {
    EntityId indexes entities: EntityRow;
    AttributeId indexes attributes: AttributeRow;
    TypeId indexes types: TypeRow;
    ItemId indexes items: String;
    RoutineId indexes routines: Routine;
}

#[derive(Hash)]
pub struct Program {
    pub name: String,
    pub serves: Vec<String>,
    pub partial: bool,
    pub entities: Vec<EntityRow>,
    pub attributes: Vec<AttributeRow>,
    /// The defined types in their order, then the types without a name.
    pub types: Vec<TypeRow>,
    /// Every enumeration item once, in upper case, starting with `F`, `U` and `T`.
    pub items: Vec<String>,
    pub rules: Vec<RuleRow>,
    pub constraints: Vec<Constraint>,
    /// The schema's functions in their order, then its constants, those that the tables point to, and those that
    /// the optimiser adds.
    pub routines: Vec<Routine>,
}

impl Program {
    /// Those that there are now.
    pub(crate) fn routine_ids(&self) -> impl DoubleEndedIterator<Item = RoutineId> + use<> {
        (0..self.routines.len() as u32).map(RoutineId)
    }

    pub(crate) fn add_routine(&mut self, routine: Routine) -> RoutineId {
        self.routines.push(routine);
        RoutineId(self.routines.len() as u32 - 1)
    }
}
