//! Places the cards of each column from the top down, with the thick lines between them.

mod rows;

use super::figure::{Figure, Point, Rect, at};
use super::outline::{Card, Head, Node, Stroke};
use super::text::Text;
use rows::PlacedRow;

/// From the left edge of a box to the trunk below it.
const TRUNK: i32 = 16;
/// From a trunk to the boxes that branch off it.
const BRANCH: i32 = 22;
/// The height of a card with one row or none. Lines meet a card at half of it.
const CARD_HEIGHT: i32 = 28;
/// Room for a trunk with its mark, or for a short line with its circle.
const DROP: i32 = 26;
const CARD_GAP: i32 = 16;
const LEAF_GAP: i32 = 8;
const TREE_GAP: i32 = 32;
const COLUMN_GAP: i32 = 48;
/// How far apart the lines from several supertypes are.
const STAIR: i32 = 24;
/// A thick line turns this far into the next one, or their corner would have a notch.
const TURN: i32 = 4;
/// How wide a crowd of subtypes may spread.
const GRID_WIDTH: i32 = 760;

pub(super) fn place(columns: &[Vec<Card>]) -> Figure {
    let mut figure = Figure::default();
    let mut left = 0;
    for trees in columns {
        // A trial shows how far the cards reach, so that they can all end there and their labels line up.
        let cards_right = Column::new(&mut Figure::default(), trees, left, 0).cards_right;
        Column::new(&mut figure, trees, left, cards_right).finish_rows();
        left = figure.extent().x + COLUMN_GAP;
    }
    figure
}

struct Column<'a> {
    figure: &'a mut Figure,
    /// Their far ends are placed last, so that those of all cards line up.
    rows: Vec<PlacedRow<'a>>,
    /// The right edge of the subjects' boxes.
    cards_right: i32,
    /// Of all that is placed so far.
    bottom: i32,
}

impl<'a> Column<'a> {
    fn new(figure: &'a mut Figure, trees: &'a [Card], left: i32, cards_right: i32) -> Self {
        let mut column = Self { figure, rows: Vec::new(), cards_right, bottom: -TREE_GAP };
        for tree in trees {
            column.card(tree, at(left, column.bottom + TREE_GAP));
        }
        column
    }

    fn add_box(&mut self, rect: Rect, node: &Node) {
        self.figure.boxes.push((rect, node.clone()));
        self.bottom = self.bottom.max(rect.bottom);
    }

    /// Places a card and all that hangs from it. The result is its box, or the point of a junction.
    fn card(&mut self, card: &'a Card, corner: Point) -> Rect {
        let rect = match &card.head {
            Head::Box(node) => self.box_with_rows(card, node, corner),
            Head::Junction(name) => self.junction(name.as_ref(), corner),
        };
        let start = at(corner.x + TRUNK, rect.bottom);
        if card.children.is_empty() {
            return rect;
        }
        self.figure.add_label(at(start.x + 6, self.bottom + 3), &Text::new(card.mark));
        let is_short = card.node().is_none() && card.mark.is_empty();
        let top = self.bottom + if is_short { LEAF_GAP } else { DROP };
        if let [only] = &card.children[..] {
            let child = self.card(only, at(corner.x, self.bottom + DROP));
            self.thick_line(only, vec![start, at(start.x, child.top)]);
        } else {
            self.stack(&card.children, start, top);
        }
        rect
    }

    fn thick_line(&mut self, to: &Card, mut points: Vec<Point>) {
        match to.head {
            Head::Box(_) => self.figure.add_arrow(Stroke::Thick, points),
            Head::Junction(_) => {
                points.extend(points.last().map(|fork| at(fork.x, fork.y + TURN)));
                self.figure.add_line(Stroke::Thick, points);
            }
        }
    }

    fn trunk(&mut self, start: Point, end: Point) {
        self.figure.add_line(Stroke::Thick, vec![start, end, at(end.x + TURN, end.y)]);
    }

    /// Further supertypes stand above the box like stairs, so that each has a straight way down to it.
    fn box_with_rows(&mut self, card: &'a Card, node: &Node, corner: Point) -> Rect {
        let mut next = at(corner.x + TRUNK + STAIR / 2, corner.y);
        let mut starts = Vec::new();
        for supertype in &card.supertypes {
            let rect = Rect::new(next, supertype.width(), supertype.height().max(CARD_HEIGHT));
            self.add_box(rect, supertype);
            starts.push(at(rect.left + STAIR / 2, rect.bottom));
            next = at(rect.left + STAIR, rect.bottom + LEAF_GAP);
        }
        let top = starts.last().map_or(corner.y, |start| start.y + DROP);
        for start in starts {
            self.figure.add_arrow(Stroke::Thick, vec![start, at(start.x, top)]);
        }
        let width = node.width().max(next.x - corner.x);
        let mut rect = Rect::new(at(corner.x, top), width, node.height().max(CARD_HEIGHT));
        if node.is_subject {
            self.cards_right = self.cards_right.max(rect.right);
            rect.right = self.cards_right;
        }
        rect.bottom = rect.bottom.max(self.place_rows(&card.rows, rect) + CARD_HEIGHT / 2);
        self.add_box(rect, node);
        rect
    }

    fn junction(&mut self, name: Option<&Node>, corner: Point) -> Rect {
        let fork = at(corner.x + TRUNK, corner.y + name.map_or(0, |node| node.height() / 2));
        self.bottom = fork.y;
        if let Some(node) = name {
            let rect = Rect::new(at(fork.x + BRANCH, corner.y), node.width(), node.height());
            self.figure.add_line(Stroke::Normal, vec![fork, at(rect.left, fork.y)]);
            self.add_box(rect, node);
        }
        Rect::new(fork, 0, 0)
    }

    /// Each child below the one before, on one trunk. Those that are only boxes come last, to share lines of the page.
    fn stack(&mut self, children: &'a [Card], start: Point, mut top: i32) {
        let leaves: Vec<&Node> = children.iter().filter_map(Card::as_leaf).collect();
        let has_grid = leaves.len() > 1;
        let mut end = start;
        for child in children.iter().filter(|child| !has_grid || child.as_leaf().is_none()) {
            let rect = self.card(child, at(start.x + BRANCH, top));
            end.y = rect.top + rect.height().min(CARD_HEIGHT) / 2;
            self.thick_line(child, vec![end, at(rect.left, end.y)]);
            top = self.bottom + CARD_GAP;
        }
        if has_grid {
            self.grid(&leaves, start, top);
        } else {
            self.trunk(start, end);
        }
    }

    /// Subtypes that are only boxes: side by side if they fit, and otherwise on several trunks.
    fn grid(&mut self, leaves: &[&Node], start: Point, top: i32) {
        let height = leaves.iter().map(|node| node.height()).max().unwrap_or(0);
        let mut end = at(start.x, top);
        if leaves.iter().map(|node| node.width() + CARD_GAP).sum::<i32>() <= GRID_WIDTH {
            let mut left = start.x - TRUNK;
            for node in leaves {
                let rect = Rect::new(at(left, top + BRANCH), node.width(), height);
                end.x = left + TRUNK;
                self.figure.add_arrow(Stroke::Thick, vec![end, at(end.x, rect.top)]);
                self.add_box(rect, node);
                left = rect.right + CARD_GAP;
            }
        } else {
            let widest = leaves.iter().map(|node| node.width()).max().unwrap_or(0);
            let trunks = (GRID_WIDTH / (BRANCH + widest + CARD_GAP)).max(1);
            let mut next = start.x;
            for nodes in leaves.chunks(leaves.len().div_ceil(trunks as usize)) {
                end.x = next;
                next = self.trunk_of_leaves(nodes, end) + CARD_GAP;
            }
        }
        self.figure.add_line(Stroke::Thick, vec![start, at(start.x, top), end, at(end.x, top + TURN)]);
    }

    /// The result is the right edge of the boxes.
    fn trunk_of_leaves(&mut self, leaves: &[&Node], start: Point) -> i32 {
        let width = leaves.iter().map(|node| node.width()).max().unwrap_or(0);
        let mut corner = at(start.x + BRANCH, start.y + LEAF_GAP + 2);
        let mut end = start;
        for node in leaves {
            let rect = Rect::new(corner, width, node.height());
            end.y = rect.centre().y;
            self.figure.add_arrow(Stroke::Thick, vec![end, at(rect.left, end.y)]);
            self.add_box(rect, node);
            corner.y = rect.bottom + LEAF_GAP;
        }
        self.trunk(start, end);
        corner.x + width
    }
}
