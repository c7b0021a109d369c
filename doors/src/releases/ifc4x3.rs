//! IFC4X3, where IfcDoorStyle is gone.

#[path = "common.rs"]
mod common;
#[path = "since_ifc4.rs"]
mod since_ifc4;
#[path = "units.rs"]
mod units;

pub(crate) use common::doors;
use doorstep::View;
use doorstep::ifc4x3_doors::{self as ifc, *};
use since_ifc4::{materials_of, operation, property_sets, unit_assignment};

use crate::reading::Reading;

fn style_operation(_: &Reading, _: View<IfcTypeObject>) -> Option<&'static str> {
    None
}
