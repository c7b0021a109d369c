//! Sets of instances that a whole model shares, for rules that ask what can be reached from an instance.
//!
//! Such a set is its own items and other sets, so everything above each of a million items takes a million entries,
//! and not their square. A rule holds it as an ordinary SET, whose items are listed only when it asks for them.

mod graph;
mod groups;
mod membership;
mod sets;
mod steps;
mod values;
mod walks;

pub(super) use sets::{SetId, Shared};
pub(super) use steps::Trail;
pub use walks::Visited;
pub(super) use walks::Walks;
