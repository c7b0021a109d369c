//! A project's length unit.

use doorstep::View;

use super::ifc::*;
use super::unit_assignment;
use crate::reading::Reading;

/// A unit may be defined by another, and a damaged file may close the circle.
const MAX_CONVERSIONS: usize = 8;

/// Metres for each length unit. IFC lengths are in metres unless the project says otherwise.
pub(super) fn metres(reading: &Reading, project: Option<View<IfcProject>>) -> Option<f64> {
    let assignment = project.and_then(|project| unit_assignment(reading, project));
    let units = assignment.map_or(Some(Vec::new()), |assignment| reading.required(assignment.units()))?;
    let is_length = |unit: &View<IfcNamedUnit>| unit.unit_type().is_ok_and(|kind| kind == IfcUnitEnum::Lengthunit);
    let (metres, problem) = match units.into_iter().filter_map(named).find(is_length) {
        Some(unit) => match size(reading, unit) {
            None => (None, "the project's length unit cannot be converted to metres, so lengths are left out"),
            known => return known,
        },
        None => (Some(1.0), "the project has no length unit, so lengths are taken as metres"),
    };
    reading.problems.borrow_mut().push(problem.into());
    metres
}

fn named(unit: IfcUnit<'_>) -> Option<View<'_, IfcNamedUnit>> {
    if let IfcUnit::IfcNamedUnit(unit) = unit { Some(unit) } else { None }
}

fn size(reading: &Reading, mut unit: View<IfcNamedUnit>) -> Option<f64> {
    let mut factor = 1.0;
    for _ in 0..MAX_CONVERSIONS {
        if let Some(si) = unit.cast::<IfcSIUnit>() {
            reading.required(si.name()).filter(|&name| name == IfcSIUnitName::Metre)?;
            return Some(factor * 10f64.powi(reading.required(si.prefix())?.map_or(0, exponent)));
        }
        let conversion = reading.required(unit.cast::<IfcConversionBasedUnit>()?.conversion_factor())?;
        factor *= reading.required(conversion.value_component())?.to_value().as_f64()?;
        unit = named(reading.required(conversion.unit_component())?)?;
    }
    None
}

fn exponent(prefix: IfcSIPrefix) -> i32 {
    match prefix {
        IfcSIPrefix::Exa => 18,
        IfcSIPrefix::Peta => 15,
        IfcSIPrefix::Tera => 12,
        IfcSIPrefix::Giga => 9,
        IfcSIPrefix::Mega => 6,
        IfcSIPrefix::Kilo => 3,
        IfcSIPrefix::Hecto => 2,
        IfcSIPrefix::Deca => 1,
        IfcSIPrefix::Deci => -1,
        IfcSIPrefix::Centi => -2,
        IfcSIPrefix::Milli => -3,
        IfcSIPrefix::Micro => -6,
        IfcSIPrefix::Nano => -9,
        IfcSIPrefix::Pico => -12,
        IfcSIPrefix::Femto => -15,
        IfcSIPrefix::Atto => -18,
    }
}
