//! The XML reader, then validation, and the round trip of whatever it reads. Part 21 as input tries the writer alone.

#![no_main]

use std::sync::LazyLock;

use doorstep::{AnyModel, Reader, Record, SCHEMAS, Validation, Value};
use doorstep_load::Sources;
use doorstep_xml::{Configuration, Writer};

static READER: LazyLock<Reader> = LazyLock::new(|| {
    doorstep_xml::install();
    let shop = Sources::new().text("shop.exp", include_str!("../../xml/tests/binding/shop.exp"));
    Reader::new(&[SCHEMAS, &doorstep_load::load(&shop).expect("the schema")].concat()).accept_damage().threads(1)
});

static CONFIGURED: LazyLock<Writer> = LazyLock::new(|| {
    let configuration = Configuration::read(&include_bytes!("../../xml/tests/binding/shop-config.xml")[..]);
    Writer::new().configuration(configuration.expect("the configuration"))
});

/// Nested inverses do not keep the order of a set.
fn records(model: &AnyModel) -> Vec<Record> {
    let mut records: Vec<Record> = model.instances().map(|instance| instance.record()).collect();
    for value in records.iter_mut().flat_map(|record| &mut record.parts).flat_map(|part| &mut part.values) {
        if let Value::List(items) = value {
            items.sort_by_key(Value::as_reference);
        }
    }
    records
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut model) = READER.read(bytes) else { return };
    let report = model.validate_with(&Validation::new().threads(1));
    assert!(!model.is_damaged() || report.has_errors());
    let mut text = Vec::new();
    if model.accept_losses().and_then(|()| model.write(&mut text)).is_err() {
        return;
    }
    let plain = READER.read(&text[..]).expect("the Part 21 that was written can be read");
    assert_eq!((plain.len(), plain.is_damaged()), (model.len(), false));

    let writer = if bytes.len().is_multiple_of(2) { &Writer::new() } else { &*CONFIGURED };
    let mut xml = Vec::new();
    if writer.write(&plain, &mut xml).is_ok() {
        let again = READER.read(&xml[..]).expect("the XML that was written can be read");
        assert_eq!((again.len(), again.is_damaged(), again.header()), (plain.len(), false, plain.header()));
        // Numbers of 15 digits may be replaced.
        if !text.split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() > 14) {
            assert_eq!(records(&again), records(&plain));
        }
    }
});
