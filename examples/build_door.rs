//! Builds a double door with its type, lining and two panels from nothing, checks it, and saves it.
//!
//! `cargo run --example build_door -- door.ifc`

use doorstep::ifc4_doors::*;
use doorstep::{Handle, Result};

/// A fresh GlobalId: the 128 bits of a random UUID as 22 digits in IFC's base 64.
fn global_id() -> Result<IfcGloballyUniqueId> {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    let bits = uuid::Uuid::new_v4().as_u128();
    let digits = (0..22).rev().map(|place| char::from(DIGITS[(bits >> (6 * place)) as usize % 64]));
    IfcGloballyUniqueId::new(digits.collect::<String>())
}

fn add_panel(model: &mut Model, position: IfcDoorPanelPositionEnum) -> Result<Handle<IfcPropertySetDefinition>> {
    let required = new::IfcDoorPanelProperties {
        global_id: global_id()?,
        panel_operation: IfcDoorPanelOperationEnum::Swinging,
        panel_position: position,
    };
    let panel = required.with(IfcDoorPanelProperties::PANEL_DEPTH, 0.04).with(IfcDoorPanelProperties::PANEL_WIDTH, 0.5);
    Ok(model.add(panel)?.upcast())
}

fn add_type(model: &mut Model) -> Result<Handle<IfcDoorType>> {
    let lining = new::IfcDoorLiningProperties { global_id: global_id()? }
        .with(IfcDoorLiningProperties::LINING_DEPTH, 0.12)
        .with(IfcDoorLiningProperties::LINING_THICKNESS, 0.05);
    let parts = [
        model.add(lining)?.upcast(),
        add_panel(model, IfcDoorPanelPositionEnum::Left)?,
        add_panel(model, IfcDoorPanelPositionEnum::Right)?,
    ];
    let required = new::IfcDoorType {
        global_id: global_id()?,
        predefined_type: IfcDoorTypeEnum::Door,
        operation_type: IfcDoorTypeOperationEnum::DoubleDoorSingleSwing,
    };
    model.add(required.with(IfcDoorType::NAME, "Double door").with(IfcDoorType::HAS_PROPERTY_SETS, parts))
}

fn main() -> Result<std::process::ExitCode> {
    let mut model = Model::new();
    let door_type = add_type(&mut model)?;
    let door = model.add(new::IfcDoor { global_id: global_id()? }.with(IfcDoor::NAME, "Entrance"))?;
    model.set(door, IfcDoor::OVERALL_WIDTH, IfcPositiveLengthMeasure::new(1.8)?)?;
    model.set(door, IfcDoor::OVERALL_HEIGHT, 2.1)?;
    model.add(new::IfcRelDefinesByType {
        global_id: global_id()?,
        related_objects: vec![door.upcast()],
        relating_type: door_type.upcast(),
    })?;

    let report = model.validate();
    report.findings.iter().for_each(|finding| eprintln!("{finding}"));
    model.save(std::env::args().nth(1).unwrap_or_else(|| "door.ifc".into()))?;
    Ok(u8::from(report.has_errors()).into())
}
