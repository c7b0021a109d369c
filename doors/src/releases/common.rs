//! What is read in the same way from every release.

use std::collections::{BTreeMap, HashSet};

use doorstep::{Instance, Model, Value, View};

use super::ifc::*;
use super::{materials_of, operation, property_sets, units};
use crate::reading::Reading;
use crate::{Door, Lining, Material, Panel};

pub(crate) fn doors<B>(model: &Model<B>) -> Vec<Door> {
    let all = |entity| model.instances_of(entity).into_iter().flatten();
    let project = Reading { metres: None, problems: Default::default() };
    let metres = units::metres(&project, all("IfcProject").find_map(Instance::cast));
    let read = |door| read(Reading { metres, problems: project.problems.clone() }, door);
    all("IfcDoor").filter_map(Instance::cast).map(read).collect()
}

/// The relationships of one kind that mention an instance, which may lie outside the schema.
pub(super) fn relationships<'m, E: doorstep::Entity>(instance: Instance<'m>) -> impl Iterator<Item = View<'m, E>> {
    instance.referrers().into_iter().filter_map(Instance::cast)
}

fn read(reading: Reading, door: View<IfcDoor>) -> Door {
    let typing = relationships::<IfcRelDefinesByType>(door.instance()).next();
    let door_type = typing.and_then(|relation| reading.required(relation.relating_type()));
    let type_sets = door_type.and_then(|door_type| reading.optional(door_type.has_property_sets())).unwrap_or_default();
    let opening = door.fills_voids().next().and_then(|relation| reading.required(relation.relating_opening_element()));
    let voiding = opening.and_then(|opening| relationships::<IfcRelVoidsElement>(opening.instance()).next());
    let wall = voiding.and_then(|relation| reading.required(relation.relating_building_element()));
    let (operation, user_defined_operation) = operation(&reading, door, door_type);
    let owners = [door.instance()].into_iter().chain(door_type.map(View::instance));
    Door {
        element: reading.element(door.instance()),
        tag: reading.text(door.tag()),
        door_type: door_type.map(|door_type| reading.element(door_type.instance())),
        operation,
        user_defined_operation,
        width_m: reading.length(door.overall_width()),
        height_m: reading.length(door.overall_height()),
        lining: type_sets.iter().find_map(|set| set.cast()).map(|set| lining(&reading, set)),
        panels: type_sets.iter().filter_map(|set| set.cast()).map(|set| panel(&reading, set)).collect(),
        container: container(&reading, door.instance()).map(|container| reading.element(container)),
        opening: opening.map(|opening| reading.element(opening.instance())),
        wall: wall.map(|wall| reading.element(wall.instance())),
        materials: owners.map(|owner| materials(&reading, owner)).find(|found| !found.is_empty()).unwrap_or_default(),
        common: common_properties(&reading, type_sets.iter().copied().chain(property_sets(&reading, door))),
        problems: reading.problems.take(),
    }
}

fn lining(reading: &Reading, lining: View<IfcDoorLiningProperties>) -> Lining {
    Lining {
        depth_m: reading.length(lining.lining_depth()),
        thickness_m: reading.length(lining.lining_thickness()),
        threshold_depth_m: reading.length(lining.threshold_depth()),
        threshold_thickness_m: reading.length(lining.threshold_thickness()),
        transom_thickness_m: reading.length(lining.transom_thickness()),
        casing_depth_m: reading.length(lining.casing_depth()),
        casing_thickness_m: reading.length(lining.casing_thickness()),
    }
}

fn panel(reading: &Reading, panel: View<IfcDoorPanelProperties>) -> Panel {
    Panel {
        position: reading.required(panel.panel_position()).map(IfcDoorPanelPositionEnum::as_str),
        operation: reading.required(panel.panel_operation()).map(IfcDoorPanelOperationEnum::as_str),
        depth_m: reading.length(panel.panel_depth()),
        width_ratio: reading.optional(panel.panel_width()).map(|ratio| *ratio),
    }
}

/// Climbs through assemblies until something is contained.
fn container<'m>(reading: &Reading, mut element: Instance<'m>) -> Option<Instance<'m>> {
    let mut seen = HashSet::new();
    while seen.insert(element.number()) {
        let structures = relationships::<IfcRelContainedInSpatialStructure>(element)
            .filter_map(|it| reading.required(it.relating_structure()));
        if let Some(structure) = structures.map(View::instance).find(|&structure| structure != element) {
            return Some(structure);
        }
        let assemblies =
            relationships::<IfcRelAggregates>(element).filter_map(|it| reading.required(it.relating_object()));
        let nests = relationships::<IfcRelNests>(element).filter_map(|it| reading.required(it.relating_object()));
        element = assemblies.chain(nests).map(View::instance).find(|&whole| whole != element)?;
    }
    None
}

fn materials(reading: &Reading, owner: Instance<'_>) -> Vec<Material> {
    let associated = relationships::<IfcRelAssociatesMaterial>(owner)
        .filter_map(|relation| reading.required(relation.relating_material()));
    let named = |(constituent, material): (_, View<IfcMaterial>)| {
        Some(Material { constituent, name: reading.required(material.name())?.into_inner() })
    };
    associated.flat_map(|select| materials_of(reading, select)).filter_map(named).collect()
}

/// Later sets override earlier ones.
fn common_properties<'m>(
    reading: &Reading,
    sets: impl Iterator<Item = View<'m, IfcPropertySetDefinition>>,
) -> BTreeMap<String, Value> {
    let is_common =
        |set: &View<IfcPropertySet>| set.name().is_ok_and(|name| name.is_some_and(|name| name == "Pset_DoorCommon"));
    let sets = sets.filter_map(View::cast::<IfcPropertySet>).filter(is_common);
    let properties = sets.flat_map(|set| reading.required(set.has_properties()).unwrap_or_default());
    properties
        .filter_map(|property| {
            Some((reading.required(property.name())?.into_inner(), property_value(reading, property)?))
        })
        .collect()
}

fn property_value(reading: &Reading, property: View<IfcProperty>) -> Option<Value> {
    let plain = |value: IfcValue| value.to_value().untyped().clone();
    if let Some(single) = property.cast::<IfcPropertySingleValue>() {
        return Some(reading.required(single.nominal_value())?.map_or(Value::Absent, plain));
    }
    let list = ["EnumerationValues", "ListValues"].iter().find_map(|attribute| property.instance().get(attribute).ok());
    if list.is_none() {
        let (number, entity) = (property.handle(), property.instance().entity_name());
        reading.problems.borrow_mut().push(format!("{number} {entity}: this kind of property is not shown"));
    }
    Some(
        list?
            .as_list()
            .map_or(Value::Absent, |items| Value::List(items.iter().map(|item| item.untyped().clone()).collect())),
    )
}

pub(super) fn layers<'m>(
    reading: &Reading,
    set: View<'m, IfcMaterialLayerSet>,
) -> Vec<(Option<String>, View<'m, IfcMaterial>)> {
    let layers = reading.required(set.material_layers()).unwrap_or_default();
    layers.into_iter().filter_map(|layer| Some((None, reading.optional(layer.material())?))).collect()
}

pub(super) fn listed<'m>(
    reading: &Reading,
    list: View<'m, IfcMaterialList>,
) -> Vec<(Option<String>, View<'m, IfcMaterial>)> {
    reading.required(list.materials()).unwrap_or_default().into_iter().map(|material| (None, material)).collect()
}
