//! The schema comparison: small cases, their verdicts tried for real, one entity at a time, and the official releases.

mod cases;
mod client;
mod entity;
mod releases;
mod respelling;
mod verdicts;

use doorstep_codegen::{Schema, Sources};

fn resolved(sources: Sources) -> Schema {
    let analysis = sources.analyse().unwrap();
    assert!(!analysis.has_errors(), "{:#?}", analysis.diagnostics());
    analysis.schemas()[0].clone()
}

fn schema(declarations: &str) -> Schema {
    resolved(Sources::new().text("s.exp", format!("SCHEMA s;\n{declarations}\nEND_SCHEMA;")))
}
