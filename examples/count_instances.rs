//! Reads any model with whichever built-in schema serves it, and counts its instances.
//!
//! `cargo run --example count_instances -- examples/cottage.ifc`

use doorstep::{Reader, Result, SCHEMAS};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "examples/cottage.ifc".into());
    let model = Reader::new(SCHEMAS).open(path)?;
    println!("{} instances of {}", model.len(), model.schema().name());
    Ok(())
}
