//! One module for each command, with its arguments and its `run`.

pub mod check;
pub mod generate;
pub mod schemas;
pub mod show;
pub mod validate;
