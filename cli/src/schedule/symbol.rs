//! Plan symbols, as SVG. The wall runs across the middle with its opening from x = 12 to 52, and leaves swing upwards:
//! along the positive y axis of the door's placement.

const WALL: &str = r#"<path class="wall" d="M0 44H12M52 44H64"/>"#;
const MIRRORED: &str = "matrix(-1 0 0 1 64 0)";
const FLIPPED: &str = "matrix(1 0 0 -1 0 88)";

fn transformed(transform: &str, shape: &str) -> String {
    format!(r#"<g transform="{transform}">{shape}</g>"#)
}

/// A leaf that is hung at the left jamb, with the arc of its edge.
fn swing(width: u8) -> String {
    let (top, right) = (44 - width, 12 + width);
    format!(r#"<path class="leaf" d="M12 44V{top}"/><path d="M12 {top}A{width} {width} 0 0 1 {right} 44"/>"#)
}

fn both_ways(width: u8) -> String {
    swing(width) + &transformed(FLIPPED, &swing(width))
}

/// A leaf that slides to the left, with an arrow.
fn slide(width: u8) -> String {
    let end = 10 + width;
    format!(r#"<path class="leaf" d="M8 38H{end}"/><path d="M{} 30H12l4 -3m-4 3l4 3"/>"#, end - 2)
}

fn fold(pleats: usize) -> String {
    format!(r#"<path class="leaf" d="M12 44{}"/>"#, "l4 -16l4 16".repeat(pleats))
}

fn pair(left: String) -> String {
    transformed(MIRRORED, &left) + &left
}

/// A shape with its hinge or stack on the left. An operation to the right is its mirror image.
fn shape(operation: &str) -> String {
    match operation.trim_end_matches("_LEFT").trim_end_matches("_RIGHT") {
        "SINGLE_SWING" => swing(40),
        "DOUBLE_SWING" => both_ways(40),
        "DOUBLE_DOOR_SINGLE_SWING" => pair(swing(20)),
        "DOUBLE_DOOR_DOUBLE_SWING" => pair(both_ways(20)),
        "DOUBLE_DOOR_SINGLE_SWING_OPPOSITE" => swing(20) + &transformed(MIRRORED, &transformed(FLIPPED, &swing(20))),
        "SWING_FIXED" => swing(26) + r#"<path class="leaf" d="M38 44H52"/>"#,
        "SLIDING_TO" => slide(38),
        "DOUBLE_DOOR_SLIDING" => pair(slide(19)),
        "FOLDING_TO" => fold(3),
        "DOUBLE_DOOR_FOLDING" => pair(fold(2)),
        "REVOLVING" => r#"<circle cx="32" cy="44" r="20"/><path class="leaf" d="M18 30L46 58M46 30L18 58"/>"#.into(),
        "ROLLINGUP"
        | "REVOLVING_VERTICAL"
        | "LIFTING_HORIZONTAL"
        | "LIFTING_VERTICAL"
        | "DOUBLE_DOOR_LIFTING_VERTICAL" => {
            r#"<path class="leaf" d="M12 44H52"/><path class="overhead" d="M12 44V28H52V44"/>"#.into()
        }
        _ => r#"<path class="overhead" d="M12 44H52"/><text x="32" y="34">?</text>"#.into(),
    }
}

pub(super) fn plan_symbol(operation: Option<&'static str>) -> String {
    let operation = operation.unwrap_or("NOTDEFINED");
    let shape = if operation.ends_with("_RIGHT") { transformed(MIRRORED, &shape(operation)) } else { shape(operation) };
    let height = if operation.starts_with("DOUBLE_SWING") {
        88
    } else if shape.contains(FLIPPED) || operation == "REVOLVING" {
        68
    } else {
        50
    };
    format!(r#"<svg width="64" height="{height}" role="img" aria-label="{operation}">{shape}{WALL}</svg>"#)
}
