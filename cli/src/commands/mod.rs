//! One module for each command, with its arguments and its `run`.

pub mod check;
pub mod convert;
pub mod diagram;
pub mod diff;
pub mod doc;
pub mod doors;
pub mod generate;
pub mod migrate;
pub mod mvd;
pub mod schemas;
pub mod show;
pub mod validate;
pub mod xsd;
