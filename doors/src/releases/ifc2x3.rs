//! IFC2X3, where a door has a style and no operation of its own.

#[path = "common.rs"]
mod common;
#[path = "units.rs"]
mod units;

pub(crate) use common::doors;
use doorstep::View;
use doorstep::ifc2x3_doors::{self as ifc, *};

use crate::reading::Reading;

fn operation(
    reading: &Reading,
    _: View<IfcDoor>,
    style: Option<View<IfcTypeObject>>,
) -> (Option<&'static str>, Option<String>) {
    let operation =
        style.and_then(View::cast::<IfcDoorStyle>).and_then(|style| reading.required(style.operation_type()));
    (operation.map(IfcDoorStyleOperationEnum::as_str), None)
}

fn property_sets<'m>(reading: &Reading, door: View<'m, IfcDoor>) -> Vec<View<'m, IfcPropertySetDefinition>> {
    let relations = door.is_defined_by().filter_map(View::cast::<IfcRelDefinesByProperties>);
    relations.filter_map(|relation| reading.required(relation.relating_property_definition())).collect()
}

fn unit_assignment<'m>(reading: &Reading, project: View<'m, IfcProject>) -> Option<View<'m, IfcUnitAssignment>> {
    reading.required(project.units_in_context())
}

fn materials_of<'m>(reading: &Reading, select: IfcMaterialSelect<'m>) -> Vec<(Option<String>, View<'m, IfcMaterial>)> {
    match select {
        IfcMaterialSelect::IfcMaterial(material) => vec![(None, material)],
        IfcMaterialSelect::IfcMaterialList(list) => common::listed(reading, list),
        IfcMaterialSelect::IfcMaterialLayer(layer) => {
            Vec::from_iter(reading.optional(layer.material()).map(|it| (None, it)))
        }
        IfcMaterialSelect::IfcMaterialLayerSet(set) => common::layers(reading, set),
        IfcMaterialSelect::IfcMaterialLayerSetUsage(usage) => {
            reading.required(usage.for_layer_set()).map(|set| common::layers(reading, set)).unwrap_or_default()
        }
    }
}
