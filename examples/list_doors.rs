//! Lists an IFC4 model's doors with their type, panels and storey, by following typed inverses.
//!
//! `cargo run --example list_doors -- examples/cottage.ifc`

use doorstep::ifc4_doors::*;
use doorstep::{Result, View};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "examples/cottage.ifc".into());
    let model = Model::open(path)?;
    for door in model.all::<IfcDoor>() {
        println!("{} {:?}", door.handle(), name(door)?);
        for relation in door.contained_in_structure() {
            if let Some(storey) = relation.relating_structure()?.cast::<IfcBuildingStorey>() {
                println!("  storey {:?}", name(storey)?);
            }
        }
        for relation in door.is_typed_by() {
            if let Some(door_type) = relation.relating_type()?.cast::<IfcDoorType>() {
                print_type(door_type)?;
            }
        }
    }
    Ok(())
}

fn print_type(door_type: View<IfcDoorType>) -> Result<()> {
    println!("  type {:?}, {}", name(door_type)?, door_type.operation_type()?);
    let property_sets = door_type.has_property_sets()?.unwrap_or_default();
    for panel in property_sets.into_iter().filter_map(View::cast::<IfcDoorPanelProperties>) {
        println!("  panel {}, {}", panel.panel_position()?, panel.panel_operation()?);
    }
    Ok(())
}

fn name<'m>(root: impl get::IfcRoot<'m>) -> Result<String> {
    Ok(root.name()?.map(IfcLabel::into_inner).unwrap_or_default())
}
