//! An entity's inheritance as SVG: supertypes above subtypes.

use std::io::{Result, Write};

use doorstep_codegen::diff::Ancestor;

use crate::escape::markup;

/// In pixels, for the page's 13px monospace font.
const LETTER: usize = 8;
const PADDING: usize = 12;
const HEIGHT: usize = 28;
const GAP: usize = 16;

#[derive(Clone, Copy, Default)]
struct Node {
    row: usize,
    left: usize,
    width: usize,
}

impl Node {
    fn middle(self) -> usize {
        self.left + self.width / 2
    }

    fn top(self) -> usize {
        1 + self.row * (HEIGHT + GAP)
    }
}

/// The nodes, with each row centred, and the width of it all.
fn layout(lineage: &[Ancestor]) -> (Vec<Node>, usize) {
    let mut nodes = vec![Node::default(); lineage.len()];
    // Counted from the entity upwards, so that each supertype sits just above its highest subtype.
    for (position, entity) in lineage.iter().enumerate().rev() {
        let above = nodes[position].row + 1;
        entity.supertypes.iter().for_each(|&supertype| nodes[supertype].row = nodes[supertype].row.max(above));
    }
    let last = nodes.iter().map(|node| node.row).max().unwrap_or(0);
    let mut widths = vec![0; last + 1];
    for (node, entity) in nodes.iter_mut().zip(lineage) {
        let row = last - node.row;
        *node = Node { row, left: widths[row] + GAP / 2, width: entity.name.chars().count() * LETTER + 2 * PADDING };
        widths[row] += node.width + GAP;
    }
    let width = widths.iter().copied().max().unwrap_or(0);
    nodes.iter_mut().for_each(|node| node.left += (width - widths[node.row]) / 2);
    (nodes, width)
}

/// `unshared` is the class of the entities that the other lineage lacks.
pub(super) fn write(out: &mut dyn Write, lineage: &[Ancestor], unshared: &str) -> Result<()> {
    let (nodes, width) = layout(lineage);
    let Some(last) = nodes.last() else { return write!(out, "<p>Not in this schema</p>") };
    let (height, label) = (last.top() + HEIGHT + 1, markup(&super::lineage_text(lineage)));
    write!(out, r#"<svg role="img" aria-label="{label}" width="{width}" height="{height}"><path d=""#)?;
    for (node, entity) in nodes.iter().zip(lineage) {
        for above in entity.supertypes.iter().map(|&supertype| nodes[supertype]) {
            let (from, to) = (above.top() + HEIGHT, node.top());
            // A line that skips a row bows outwards, around the entities in between.
            let side = if above.middle() + node.middle() < width { 0 } else { width };
            let curve = if node.row > above.row + 1 {
                format!("C{side} {from} {side} {} ", from.midpoint(to))
            } else {
                "L".into()
            };
            write!(out, "M{} {from}{curve}{} {to}", above.middle(), node.middle())?;
        }
    }
    write!(out, r#""/>"#)?;
    for (node, entity) in nodes.iter().zip(lineage) {
        let classes =
            [if entity.is_shared { "" } else { unshared }, if entity.is_abstract { "abstract" } else { "" }].join(" ");
        let (Node { left, width, .. }, top) = (node, node.top());
        write!(out, r#"<g class="{classes}"><rect x="{left}" y="{top}" width="{width}" height="{HEIGHT}" rx="5"/>"#)?;
        write!(out, r#"<text x="{}" y="{}">{}</text></g>"#, node.middle(), top + HEIGHT / 2, markup(&entity.name))?;
    }
    write!(out, "</svg>")
}
