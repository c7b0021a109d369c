//! Generates Rust from EXPRESS (ISO 10303-11) schemas: types, compiled rules and inverse indexes.
//!
//! [`Config`] is the entry point for a build script. [`Sources`] parses and checks without generating.
//!
//! The passes are `syntax` (text to a tree), `resolve` (names to ids), `typing` (static types and their checks),
//! `lower` (to a typed program), `emit` (to Rust source) and `output` (to disk).

mod analysis;
mod codes;
mod config;
mod diagnostic;
#[cfg(feature = "doc")]
pub mod diagram;
pub mod diff;
#[cfg(feature = "doc")]
pub mod doc;
mod emit;
mod error;
#[cfg(feature = "doc")]
#[doc(hidden)]
pub mod escape;
mod load;
mod lower;
mod names;
mod needed_files;
mod optimise;
mod output;
mod pipeline;
#[doc(hidden)]
pub mod program;
mod resolve;
mod rule_files;
mod rust_types;
mod schema;
mod source;
mod syntax;
mod threads;
mod typing;

pub use analysis::{Analysis, Sources};
pub use config::Config;
pub use diagnostic::{Diagnostic, RelatedPlace, Severity};
pub use error::{Error, ErrorKind};
pub use output::{Generated, Package};
pub use schema::{Schema, Summary};
