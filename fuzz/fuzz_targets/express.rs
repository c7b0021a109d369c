//! The EXPRESS front end. From the repository's root, with the test cases as seeds:
//! `mkdir -p fuzz/corpus/express; cargo +nightly fuzz run express fuzz/corpus/express codegen/tests/{pass,fail}`

#![no_main]

use doorstep_codegen::{ErrorKind, Sources};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Sources::new().text("fuzz.exp", bytes).analyse() {
        Ok(analysis) => analysis.diagnostics().iter().for_each(|diagnostic| _ = analysis.render(diagnostic, false)),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Internal),
    }
});
