//! EXPRESS in XML, by ISO 10303-28.

#[allow(dead_code, reason = "its users come next")]
mod input;
