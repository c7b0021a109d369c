//! Typed, rule-checked bindings for IFC doors, and for any other EXPRESS schema that `DOORSTEP_SCHEMAS` builds in.
//!
//! There is a module for each schema. Everything else is `doorstep-runtime`, re-exported.
#![doc = include_str!("../docs/library.md")]
#![forbid(unsafe_code)]

pub use doorstep_runtime::*;

include!(concat!(env!("OUT_DIR"), "/doorstep/schemas.rs"));

/// A file's name and content.
#[doc(hidden)]
pub type Source = (&'static str, &'static [u8]);

/// The name, the EXPRESS files and the rule files of each schema, for the `doorstep` command.
#[doc(hidden)]
pub static SOURCES: &[(&str, &[Source], &[Source])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/editing.md")]
struct Editing;

#[cfg(doctest)]
#[doc = include_str!("../docs/xml.md")]
struct Xml;
