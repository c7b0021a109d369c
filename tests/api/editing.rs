//! Creating, changing, removing and looking up.

use doorstep::ifc4_doors::*;
use doorstep::{Choice, ErrorKind, Result, Value};

use crate::{DOOR, ifc4, written};

fn id(number: u32) -> Result<IfcGloballyUniqueId> {
    IfcGloballyUniqueId::new(format!("1{number:021}"))
}

#[test]
fn constructors_run_their_rules() -> Result<()> {
    let error = IfcPositiveLengthMeasure::new(-1).unwrap_err();
    assert_eq!(&*error.findings()[0].name, "IfcPositiveLengthMeasure.WR1");
    assert!(IfcLengthMeasure::new(f64::NAN).is_err() && IfcGloballyUniqueId::new("short").is_err());
    assert!("1.5".parse::<IfcNormalisedRatioMeasure>().is_err());
    assert_eq!("0.5".parse::<IfcNormalisedRatioMeasure>()?.to_string(), "0.5");
    assert_eq!("single_swing_left".parse::<IfcDoorTypeOperationEnum>()?.to_string(), "SINGLE_SWING_LEFT");
    Ok(())
}

#[test]
fn a_refused_edit_changes_nothing() -> Result<()> {
    let mut model = ifc4(DOOR)?;
    let (before, door) = (written(&model)?, model.all::<IfcDoor>().next().expect("the door").handle());
    let refusals = [
        model.set(door, IfcDoor::OVERALL_WIDTH, -1.0),
        model.set(door, IfcDoor::OVERALL_WIDTH, f64::NAN),
        model.set(door, IfcDoor::GLOBAL_ID, "short"),
        model.set_named(3, "GlobalId", Value::Absent),
        model.set_named(3, "ObjectPlacement", Value::Reference(2)),
        model.set_named(3, "ObjectPlacement", Value::Reference(77)),
        model.set_named(3, "OperationType", Value::Enumeration("A.);#9=X(.B".into())),
        model.set_named(3, "IsTypedBy", Value::List(Vec::new())),
        model.add_named("IfcDoor", []).map(drop),
        model.add_named("IfcElement", [("GlobalId", id(1)?.as_str().into())]).map(drop),
    ];
    for refusal in refusals {
        assert_eq!(refusal.map_err(|error| error.kind()), Err(ErrorKind::InvalidValue));
    }
    assert_eq!(written(&model)?, before);
    Ok(())
}

#[test]
fn removing_a_referenced_instance_names_the_referrers() -> Result<()> {
    let mut model = ifc4(DOOR)?;
    let door = model.all::<IfcDoor>().next().expect("the door").handle();
    let error = model.remove(door).unwrap_err();
    assert_eq!(
        (error.to_string().as_str(), error.referrers()),
        ("#3 IfcDoor is still referred to by #4 IfcRelDefinesByType", &[4][..])
    );
    model.remove_all([3, 4])?;
    assert_eq!((model.len(), model.all::<IfcRoot>().len(), model.get(door).is_err()), (2, 2, true));
    assert_eq!(model.add(new::IfcDoor { global_id: id(1)? })?.number(), 5);
    Ok(())
}

#[test]
fn inverses_and_keys_follow_edits() -> Result<()> {
    let mut model = ifc4(DOOR)?;
    let old = model.find(IfcDoor::NAME, "Porch").expect("the door").handle();
    let relation = model.get(old)?.is_typed_by().next().expect("its relation").handle();
    let added = model.add(new::IfcDoor { global_id: id(1)? }.with(IfcDoor::NAME, "Shed"))?;
    model.set(relation, IfcRelDefinesByType::RELATED_OBJECTS, [added])?;
    model.clear(old, IfcDoor::NAME)?;
    assert_eq!((model.get(old)?.is_typed_by().count(), model.get(added)?.is_typed_by().count()), (0, 1));
    assert_eq!((model.find(IfcDoor::NAME, "Porch"), model.find(IfcDoorType::NAME, "Shed")), (None, None));
    assert_eq!(model.find(IfcRoot::GLOBAL_ID, id(1)?).map(|found| found.handle()), Some(added.upcast()));
    Ok(())
}

#[test]
fn selects_take_members_and_give_variants() -> Result<()> {
    let mut model = Model::new();
    let metre = model.add(new::IfcSIUnit { unit_type: IfcUnitEnum::Lengthunit, name: IfcSIUnitName::Metre })?;
    model.add(new::IfcUnitAssignment { units: vec![Choice::new(metre.upcast::<IfcNamedUnit>())] })?;
    let rating = new::IfcPropertySingleValue { name: IfcIdentifier::new("FireRating")? };
    let rating = model.add(rating.with(IfcPropertySingleValue::NOMINAL_VALUE, IfcLabel::new("EI 30")?))?;
    assert!(matches!(model.get(rating)?.nominal_value()?, Some(IfcValue::IfcLabel(label)) if label == "EI 30"));
    assert!(written(&model)?.contains("#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n#2=IFCUNITASSIGNMENT((#1));"));
    assert_eq!(model.validate().findings, []);
    Ok(())
}

#[test]
fn many_edits_keep_every_value() -> Result<()> {
    let mut model = ifc4(DOOR)?;
    let before = written(&model)?;
    for round in 0..3000 {
        model.set_named(3, "Description", format!("{round:01000}"))?;
    }
    model.set_named(3, "Description", Value::Absent)?;
    assert_eq!(written(&model)?, before);
    Ok(())
}

#[test]
fn a_model_can_be_shared_between_threads() -> Result<()> {
    let model = std::sync::Arc::new(ifc4(DOOR)?);
    let counted = std::thread::spawn(move || model.all::<IfcDoor>().len());
    assert_eq!(counted.join().ok(), Some(1));
    Ok(())
}
