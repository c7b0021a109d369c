//! The Part 21 reader, then validation and the writer on whatever it reads.

#![no_main]

use doorstep::{Reader, SCHEMAS, Validation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = Reader::new(SCHEMAS).accept_damage().threads(1);
    let Ok(mut model) = reader.read(bytes) else { return };
    let report = model.validate_with(&Validation::new().threads(1));
    assert!(!model.is_damaged() || report.has_errors());
    let mut written = Vec::new();
    if model.accept_losses().and_then(|()| model.write(&mut written)).is_ok() {
        let again = reader.read(&written[..]).expect("what was written can be read");
        assert_eq!((again.len(), again.is_damaged()), (model.len(), false));
    }
});
