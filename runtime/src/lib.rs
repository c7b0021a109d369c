//! Reads, checks, edits and writes ISO 10303-21 models, such as IFC and STEP files, for the code that
//! `doorstep-codegen` generates from EXPRESS schemas.
//!
//! A [`Model`] has two APIs over one store:
//!
//! - **Typed**, through a generated module: [`View`]s with a getter per attribute, [`Handle`]s for edits, and
//!   [`New`] for creating instances.
//! - **By name**, for code that must not care about the schema: [`Reader`], [`Instance`] and [`Value`].
//!
//! Features: `zip` (default) reads and writes zip and gzip, and `serde` serialises values, instances and reports.

mod binary;
mod edit;
mod error;
#[allow(missing_docs, reason = "public only for generated code")]
mod eval;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod generated;
mod header;
mod instance;
mod logical;
mod model;
#[doc(hidden)]
pub mod parallel;
mod read;
mod reason;
mod report;
mod schema;
#[cfg(feature = "serde")]
mod serialize;
mod store;
mod typed;
mod validate;
mod value;
mod write;

pub use binary::Binary;
pub use edit::{InstanceId, Removal};
pub use error::{Error, ErrorKind, Result};
pub use header::Header;
pub use instance::Instance;
pub use logical::Logical;
pub use model::{AnyModel, AnySchema, Model};
pub use read::Reader;
pub use report::{Finding, FindingKind, NotEvaluated, Outcome, Report, Severity, Tally, Timing, excerpt};
pub use schema::Schema;
pub use schema::lazy::LazySchema;
pub use schema::reflect::{AttributeInfo, EntityInfo, TypeForm, TypeInfo};
pub use typed::{
    Assign, Attribute, Bindings, Choice, Defined, Draft, Entity, Handle, Holds, Is, New, Referrers, Rule, View, Viewed,
};
pub use validate::Validation;
pub use value::{Part, Record, Value};
