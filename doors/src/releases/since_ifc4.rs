//! What IFC4 and IFC4X3 share.

use doorstep::View;

use super::ifc::*;
use super::{common, style_operation};
use crate::reading::Reading;

type Materials<'m> = Vec<(Option<String>, View<'m, IfcMaterial>)>;

pub(super) fn operation(
    reading: &Reading,
    door: View<IfcDoor>,
    door_type: Option<View<IfcTypeObject>>,
) -> (Option<&'static str>, Option<String>) {
    let (operation, name) = match (door_type.and_then(View::cast::<IfcDoorType>), door_type) {
        (Some(door_type), _) => (reading.required(door_type.operation_type()), door_type.user_defined_operation_type()),
        (None, Some(other)) => return (style_operation(reading, other), None),
        (None, None) => (reading.optional(door.operation_type()), door.user_defined_operation_type()),
    };
    (operation.map(IfcDoorTypeOperationEnum::as_str), reading.text(name))
}

pub(super) fn property_sets<'m>(reading: &Reading, door: View<'m, IfcDoor>) -> Vec<View<'m, IfcPropertySetDefinition>> {
    let definitions =
        door.is_defined_by().filter_map(|relation| reading.required(relation.relating_property_definition()));
    let sets = definitions.flat_map(|definition| match definition {
        IfcPropertySetDefinitionSelect::IfcPropertySetDefinition(set) => vec![set],
        IfcPropertySetDefinitionSelect::IfcPropertySetDefinitionSet(sets) => {
            sets.iter().filter_map(|&set| reading.required(door.instance().resolve(set))).collect()
        }
        IfcPropertySetDefinitionSelect::OutsideSchema(_) => Vec::new(),
    });
    sets.collect()
}

pub(super) fn unit_assignment<'m>(
    reading: &Reading,
    project: View<'m, IfcProject>,
) -> Option<View<'m, IfcUnitAssignment>> {
    reading.optional(project.units_in_context())
}

pub(super) fn materials_of<'m>(reading: &Reading, select: IfcMaterialSelect<'m>) -> Materials<'m> {
    let definition = match select {
        IfcMaterialSelect::IfcMaterialList(list) => return common::listed(reading, list),
        IfcMaterialSelect::IfcMaterialDefinition(definition) => Some(definition),
        IfcMaterialSelect::IfcMaterialUsageDefinition(usage) => {
            let layers =
                usage.cast::<IfcMaterialLayerSetUsage>().and_then(|usage| reading.required(usage.for_layer_set()));
            let profiles =
                usage.cast::<IfcMaterialProfileSetUsage>().and_then(|usage| reading.required(usage.for_profile_set()));
            layers.map(View::upcast).or(profiles.map(View::upcast))
        }
    };
    definition.map(|definition| defined(reading, definition)).unwrap_or_default()
}

fn defined<'m>(reading: &Reading, definition: View<'m, IfcMaterialDefinition>) -> Materials<'m> {
    let parts: Vec<View<IfcMaterialDefinition>> = if let Some(set) = definition.cast::<IfcMaterialLayerSet>() {
        return common::layers(reading, set);
    } else if let Some(set) = definition.cast::<IfcMaterialConstituentSet>() {
        reading.optional(set.material_constituents()).into_iter().flatten().map(View::upcast).collect()
    } else if let Some(set) = definition.cast::<IfcMaterialProfileSet>() {
        reading.required(set.material_profiles()).into_iter().flatten().map(View::upcast).collect()
    } else {
        vec![definition]
    };
    parts.into_iter().filter_map(|part| single(reading, part)).collect()
}

fn single<'m>(
    reading: &Reading,
    part: View<'m, IfcMaterialDefinition>,
) -> Option<(Option<String>, View<'m, IfcMaterial>)> {
    if let Some(constituent) = part.cast::<IfcMaterialConstituent>() {
        return Some((reading.text(constituent.name()), reading.required(constituent.material())?));
    }
    let of_layer = || reading.optional(part.cast::<IfcMaterialLayer>()?.material());
    let of_profile = || reading.optional(part.cast::<IfcMaterialProfile>()?.material());
    Some((None, part.cast().or_else(of_layer).or_else(of_profile)?))
}
