//! Seeded property tests.

use std::collections::BTreeMap;

use doorstep::ifc4_doors::*;
use doorstep::{AnyModel, Header, Part, Record, Validation, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{door_file, file, salvage, with_ids, written};

fn value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Absent),
        any::<i64>().prop_map(Value::Integer),
        any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |real| real.is_finite()).prop_map(Value::Real),
        vec(any::<char>(), 0..12).prop_map(|characters| Value::String(characters.into_iter().collect())),
        r"['\\SX024PAN;,)/*\n]{0,12}".prop_map(Value::String),
        vec(any::<bool>(), 0..20).prop_map(|bits| Value::Binary(bits.into_iter().collect())),
        "[A-E][A-Z0-9_]{1,5}".prop_map(Value::Enumeration),
        any::<u64>().prop_map(Value::Reference),
    ];
    leaf.prop_recursive(3, 20, 4, |inner| {
        prop_oneof![vec(inner.clone(), 0..4).prop_map(Value::List), inner.prop_map(|value| Value::typed("MARK", value))]
    })
}

#[derive(Clone, Debug)]
enum Edit {
    AddDoor,
    Relate(Vec<usize>),
    Repoint(usize, Vec<usize>),
    Rename(usize, u8),
    Remove(usize),
}

fn edit() -> impl Strategy<Value = Edit> {
    let picks = || vec(0..8usize, 1..4);
    prop_oneof![
        Just(Edit::AddDoor),
        picks().prop_map(Edit::Relate),
        (0..8usize, picks()).prop_map(|(relation, doors)| Edit::Repoint(relation, doors)),
        (0..8usize, 0..4u8).prop_map(|(door, name)| Edit::Rename(door, name)),
        (0..16usize).prop_map(Edit::Remove),
    ]
}

/// An edit may be refused, which must leave the model as sound as one that succeeds.
fn apply(model: &mut Model, edit: Edit) -> Option<()> {
    let pick = |entity, position| Some(model.instances_of(entity).ok()?.nth(position)?.number());
    let doors = |picks: Vec<usize>| {
        Value::List(picks.into_iter().filter_map(|at| pick("IfcDoor", at)).map(Value::Reference).collect())
    };
    let id = ("GlobalId", Value::from("0".repeat(22)));
    match edit {
        Edit::AddDoor => model.add_named("IfcDoor", [id]).map(drop),
        Edit::Relate(picks) => {
            let attributes = [id, ("RelatedObjects", doors(picks)), ("RelatingType", Value::Reference(2))];
            model.add_named("IfcRelDefinesByType", attributes).map(drop)
        }
        Edit::Repoint(relation, picks) => {
            model.set_named(pick("IfcRelDefinesByType", relation)?, "RelatedObjects", doors(picks))
        }
        Edit::Rename(door, name) => model.set_named(pick("IfcDoor", door)?, "Name", name.to_string()),
        Edit::Remove(position) => model.remove(pick("IfcRoot", position)?),
    }
    .ok()
}

/// Everything that comes from an index.
fn indexed(model: &Model) -> BTreeMap<String, Vec<u64>> {
    let referrers =
        model.instances().map(|it| (it.to_string(), it.referrers().iter().map(|user| user.number()).collect()));
    let typing = model
        .all::<IfcDoor>()
        .map(|door| (door.handle().to_string(), door.is_typed_by().map(|it| it.handle().number()).collect()));
    let named = (0..4).map(|name| {
        let found = model.find_by("IfcDoor", &[("Name", name.to_string().into())]).expect("a look-up");
        (name.to_string(), found.iter().map(|door| door.number()).collect())
    });
    referrers.chain(typing).chain(named).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(10303), failure_persistence: None, cases: 400, ..ProptestConfig::default() })]

    #[test]
    fn any_values_survive_writing_and_reading(values in vec(value(), 0..6)) {
        let record = Record::new(1, vec![Part::new("ANY", values)]);
        let text = written(&AnyModel::from_records(&SCHEMA, Header::new(&SCHEMA), [record.clone()])?)?;
        let model = salvage(&text)?;
        prop_assert!(text.is_ascii() && model.read_findings().is_empty(), "{text}");
        prop_assert_eq!(model.instance(1).map(|instance| instance.record()), Some(record));
    }

    #[test]
    fn a_real_reads_as_the_nearest_double(text in r"-?[0-9]{1,20}\.[0-9]{0,20}(E[-+]?[0-9]{1,2})?") {
        let model = salvage(file("IFC4", &format!("#1=ANY({text});")))?;
        let read = model.instance(1).and_then(|instance| instance.record().parts[0].values[0].as_f64());
        prop_assert_eq!(read.map(f64::to_bits), Some(text.parse::<f64>()?.to_bits()));
    }

    #[test]
    fn indexes_after_edits_equal_those_of_a_fresh_read(edits in vec(edit(), 0..30)) {
        let mut model: Model = door_file().parse()?;
        for edit in edits {
            apply(&mut model, edit);
            prop_assert_eq!(indexed(&model), indexed(&written(&model)?.parse()?));
        }
    }

    #[test]
    fn a_mangled_file_is_refused_or_can_be_checked_and_saved(changes in vec((any::<prop::sample::Index>(), r"[#=;,()'$*./\\0-9A\n]{0,2}"), 1..6)) {
        let mut text = door_file();
        for (place, replacement) in changes {
            let place = place.index(text.len());
            text.replace_range(place..=place, &replacement);
        }
        if let Ok(mut model) = salvage(&text) {
            prop_assert!(!model.is_damaged() || model.validate().has_errors());
            model.accept_losses()?;
            if let Ok(saved) = written(&model) {
                let again = salvage(&saved)?;
                prop_assert_eq!((again.len(), again.is_damaged()), (model.len(), false), "{}", saved);
            }
        }
    }
}

#[test]
fn findings_are_the_same_on_any_number_of_threads() -> doorstep::Result<()> {
    let doors: String = (1..9000)
        .map(|number| format!("#{number}=IFCDOOR(@,#{},$,$,$,$,$,$,{}.,$,$,$,$);\n", number * 3, number % 7 - 1))
        .collect();
    let model = salvage(file("IFC4", &with_ids(&doors).replace("'0000000000000000008", "'0000000000000000000")))?;
    let alone = model.validate_with(&Validation::new().threads(1));
    assert!(alone.findings.len() > 12_000 && alone.findings.iter().any(|finding| finding.code == "not-unique"));
    assert_eq!(model.validate_with(&Validation::new().threads(7)), alone);
    Ok(())
}
