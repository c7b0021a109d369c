//! Generates Rust from EXPRESS (ISO 10303-11) schemas.

mod schema;
