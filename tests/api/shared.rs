//! Checks on models that the project does not ship.

use std::fs;

use doorstep::{ErrorKind, Reader, Result, SCHEMAS, Schema};

use crate::written;

#[test]
#[ignore = "needs ../shared"]
fn every_readable_model_survives_a_round_trip_under_every_schema_that_serves_it() -> Result<()> {
    let mut trips = 0;
    for folder in fs::read_dir("../shared/models")? {
        for file in fs::read_dir(folder?.path())? {
            for schema in SCHEMAS {
                trips += usize::from(round_trip(&file.as_ref().expect("a listing").path(), schema)?);
            }
        }
    }
    println!("{trips} round trips");
    assert!(trips >= 100);
    Ok(())
}

fn round_trip(path: &std::path::Path, schema: &'static Schema) -> Result<bool> {
    let reader = Reader::new(&[schema]).accept_damage();
    let mut model = match reader.open(path) {
        Err(error) if matches!(error.kind(), ErrorKind::UnknownSchema | ErrorKind::NotAModel) => return Ok(false),
        model => model?,
    };
    model.accept_losses()?;
    let again = reader.read(written(&model)?.as_bytes())?;
    assert_eq!((again.header(), again.len(), again.is_damaged()), (model.header(), model.len(), false), "{path:?}");
    for (before, after) in model.instances().zip(again.instances()) {
        assert_eq!(after.record(), before.record(), "{path:?}");
    }
    Ok(true)
}
