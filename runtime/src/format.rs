//! What `doorstep-xml` calls to read and write models in another format than Part 21. It is no part of the API, and
//! is not stable: that crate pins this one's version.

pub use crate::read::builder::{Builder, Layout, Opening, OtherReader};
pub use crate::read::statement::{Statement, parse_statement};
pub use crate::schema::declarations::{Aggregate, Attribute, Declarations, Role, Structure, Width};
pub use crate::schema::ids::{AttributeId, EntityId, TypeId};
pub use crate::schema::tables::{Kind, Ty};
pub use crate::store::cell::Cell;
pub use crate::write::records::{OtherWriter, Records};

use crate::error::Result;
use crate::model::Model;

/// How deep lists and typed values may nest.
pub const MAX_NESTING: usize = crate::value::MAX_NESTING;

/// Fails where writing Part 21 would, as for a damaged model.
pub fn records<B>(model: &Model<B>) -> Result<Records<'_>> {
    Records::new(&model.store)
}

/// From now on every `Reader` takes the format, and `Model::save` writes it. Only the first call counts.
pub fn install(reader: OtherReader, writer: OtherWriter) {
    crate::read::builder::OTHER.get_or_init(|| reader);
    crate::write::records::OTHER.get_or_init(|| writer);
}
