//! Each release's bindings are types of their own, so the code that they share is compiled once for each.

#![allow(clippy::duplicate_mod)]

pub(crate) mod ifc2x3;
pub(crate) mod ifc4;
pub(crate) mod ifc4x3;
