//! IFC4, which keeps IfcDoorStyle beside IfcDoorType.

#[path = "common.rs"]
mod common;
#[path = "since_ifc4.rs"]
mod since_ifc4;
#[path = "units.rs"]
mod units;

pub(crate) use common::doors;
use doorstep::View;
use doorstep::ifc4_doors::{self as ifc, *};
use since_ifc4::{materials_of, operation, property_sets, unit_assignment};

use crate::reading::Reading;

fn style_operation(reading: &Reading, style: View<IfcTypeObject>) -> Option<&'static str> {
    reading.required(style.cast::<IfcDoorStyle>()?.operation_type()).map(IfcDoorStyleOperationEnum::as_str)
}
