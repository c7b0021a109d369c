//! Places the rows to the right of the cards: labels, lines, the boxes at their far ends, and links.

use std::collections::BTreeMap;

use super::{CARD_HEIGHT, Column};
use crate::diagram::figure::{Point, RADIUS, Rect, at};
use crate::diagram::outline::{End, Node, Row, Stroke, Symbol};
use crate::diagram::text::Text;

/// Between a line and its label.
const LIFT: i32 = 3;
/// Before and after a label, which clears a circle.
const PADDING: i32 = 2 * RADIUS + 5;
/// Between the boxes at the ends of two rows.
const BOX_GAP: i32 = 6;
/// Between a link and what it passes.
const LANE: i32 = 14;

pub(super) struct PlacedRow<'a> {
    row: &'a Row,
    /// On the card's edge.
    start: Point,
    /// It ends in the same box as the row above.
    shares_box: bool,
}

/// How far the far end of a row reaches above and below its line.
fn reach(row: &Row) -> i32 {
    let End::Boxes(first, chain) = &row.end else { return 2 * RADIUS };
    let rest = chain.iter().map(|(label, node)| (node.height() / 2).max(label.height() + LIFT - BOX_GAP));
    rest.fold(first.height() / 2, i32::max)
}

fn ends_alike(a: &Row, b: &Row) -> bool {
    matches!((&a.end, &b.end), (End::Boxes(a, _), End::Boxes(b, _)) if a.is_same(b))
}

impl<'a> Column<'a> {
    /// Gives each row its height and its labels. The result is the height of the last.
    pub(super) fn place_rows(&mut self, rows: &'a [Row], card: Rect) -> i32 {
        let mut y = card.top;
        // Labels and boxes stand side by side, so each only has to clear the one above it.
        let mut below_label = card.top - LIFT;
        let mut below_box = card.top;
        for (position, row) in rows.iter().enumerate() {
            let shares_box = position > 0 && ends_alike(&rows[position - 1], row);
            y = below_label + LIFT + row.label.height().max(2 * RADIUS);
            if !shares_box {
                y = y.max(below_box + reach(row)).max(card.top + CARD_HEIGHT / 2);
            }
            if !row.is_incoming {
                self.figure.add_label(at(card.right + PADDING, y - LIFT - row.label.height()), &row.label);
            }
            self.figure.add_label(at(card.right + PADDING, y + LIFT), &row.inverse);
            self.rows.push(PlacedRow { row, start: at(card.right, y), shares_box });
            // Half a line more after an inverse shows which line it belongs to.
            below_label = y + 2 * LIFT + row.inverse.height() * 3 / 2;
            below_box = y + reach(row) + BOX_GAP;
            self.bottom = self.bottom.max(y + LIFT + row.inverse.height()).max(y + reach(row));
        }
        y
    }

    pub(super) fn finish_rows(&mut self) {
        let rows = std::mem::take(&mut self.rows);
        let label_end = |it: &PlacedRow| it.start.x + it.row.label.width().max(it.row.inverse.width()).max(PADDING);
        let left = rows.iter().map(label_end).max().unwrap_or(0) + 2 * PADDING;
        let ends = rows.iter().filter_map(|it| if let End::Boxes(node, _) = &it.row.end { Some(node) } else { None });
        let width = ends.map(Node::width).max().unwrap_or(0);
        let mut links: BTreeMap<usize, Vec<&PlacedRow>> = BTreeMap::new();
        for group in rows.chunk_by(|_, next| next.shares_box) {
            match &group[0].row.end {
                End::Link(number) => links.entry(*number).or_default().push(&group[0]),
                End::Boxes(node, chain) => {
                    let width = if node.symbol == Symbol::Simple { node.width() } else { width };
                    let rect = self.shared_box(group, node, left, width);
                    self.chain(chain, at(rect.right, rect.centre().y));
                }
            }
        }
        let mut links: Vec<[&PlacedRow; 2]> = links.into_values().filter_map(|ends| ends.try_into().ok()).collect();
        links.sort_by_key(|[a, b]| b.start.y - a.start.y);
        for [upper, lower] in links {
            let x = self.figure.right_edge(upper.start.y - LIFT, lower.start.y + LIFT).max(label_end(upper)) + LANE;
            self.line(lower.row, vec![lower.start, at(x, lower.start.y), at(x, upper.start.y), upper.start]);
        }
    }

    /// `points` start at the row's card.
    fn line(&mut self, row: &Row, mut points: Vec<Point>) {
        if row.is_incoming {
            points.reverse();
        }
        self.figure.add_arrow(row.stroke, points);
    }

    fn shared_box(&mut self, rows: &[PlacedRow], node: &Node, left: i32, width: i32) -> Rect {
        let top = rows[0].start.y - node.height() / 2;
        let mut rect = Rect::new(at(left, top), width, 0);
        for PlacedRow { row, start, .. } in rows {
            self.line(row, vec![*start, at(left, start.y)]);
            if row.is_incoming {
                // A label stands beside the entity whose attribute it is.
                self.figure.add_label_before(at(left - PADDING, start.y - LIFT - row.label.height()), &row.label);
            }
            rect.bottom = start.y + node.height() / 2;
        }
        self.add_box(rect, node);
        rect
    }

    fn chain(&mut self, chain: &[(Text, Node)], mut start: Point) {
        for (label, node) in chain {
            let left = start.x + label.width() + 2 * PADDING - 4;
            let rect = Rect::new(at(left, start.y - node.height() / 2), node.width(), node.height());
            self.figure.add_label(at(start.x + PADDING - 4, start.y - LIFT - label.height()), label);
            self.figure.add_arrow(Stroke::Normal, vec![start, at(left, start.y)]);
            self.add_box(rect, node);
            start.x = rect.right;
        }
    }
}
