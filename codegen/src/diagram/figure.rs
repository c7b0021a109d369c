//! A diagram in which everything has its place. The unit is the pixel, and y grows downwards.

use super::outline::{Node, Stroke, Symbol};
use super::text::Text;

/// Of the circle at a line's target.
pub(super) const RADIUS: i32 = 4;
/// Between the two lines at the side of a simple type, an enumeration or a select.
pub(super) const BAR: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub x: i32,
    pub y: i32,
}

pub(super) fn at(x: i32, y: i32) -> Point {
    Point { x, y }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub fn new(corner: Point, width: i32, height: i32) -> Self {
        Self { left: corner.x, top: corner.y, right: corner.x + width, bottom: corner.y + height }
    }

    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.x.min(b.x), top: a.y.min(b.y), right: a.x.max(b.x), bottom: a.y.max(b.y) }
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        at((self.left + self.right) / 2, (self.top + self.bottom) / 2)
    }

    pub fn grown(self, by: i32) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }
}

impl Node {
    pub fn width(&self) -> i32 {
        // A subject's name is bold.
        let name = if self.is_subject { self.name.width() * 9 / 8 } else { self.name.width() };
        let text = name.max(self.caption.width());
        match self.symbol {
            Symbol::Entity | Symbol::Defined | Symbol::Fold => text + 14,
            Symbol::Simple | Symbol::Enumeration | Symbol::Select | Symbol::Reference => text + 14 + BAR,
            Symbol::Imported { .. } => text + 28,
            Symbol::Constraint { .. } => text * 5 / 4 + 24,
        }
    }

    /// An even number, so that a box has a middle.
    pub fn height(&self) -> i32 {
        let text = (self.name.height() + self.caption.height() + 1) / 2 * 2;
        match self.symbol {
            Symbol::Imported { .. } => text + 12,
            Symbol::Constraint { .. } => text * 2 + 4,
            _ => text + 8,
        }
    }
}

pub(super) struct Label {
    pub rect: Rect,
    pub text: Text,
    /// Text is often narrower than its room.
    pub is_flush_right: bool,
}

pub(super) struct Line {
    pub stroke: Stroke,
    pub points: Vec<Point>,
}

impl Line {
    pub fn segments(&self) -> impl Iterator<Item = Rect> {
        self.points.windows(2).map(|ends| Rect::between(ends[0], ends[1]))
    }
}

#[derive(Default)]
pub(super) struct Figure {
    pub boxes: Vec<(Rect, Node)>,
    pub labels: Vec<Label>,
    pub lines: Vec<Line>,
    pub circles: Vec<Point>,
}

impl Figure {
    pub fn add_label(&mut self, top_left: Point, text: &Text) {
        self.push_label(top_left, text, false);
    }

    pub fn add_label_before(&mut self, top_right: Point, text: &Text) {
        self.push_label(at(top_right.x - text.width(), top_right.y), text, true);
    }

    fn push_label(&mut self, corner: Point, text: &Text, is_flush_right: bool) {
        if !text.lines.is_empty() {
            self.labels.push(Label {
                rect: Rect::new(corner, text.width(), text.height()),
                text: text.clone(),
                is_flush_right,
            });
        }
    }

    pub fn add_line(&mut self, stroke: Stroke, points: Vec<Point>) {
        self.lines.push(Line { stroke, points });
    }

    /// A line whose last point is on the edge of its target, where it gets its circle.
    pub fn add_arrow(&mut self, stroke: Stroke, mut points: Vec<Point>) {
        if let [.., from, tip] = &mut points[..] {
            let step = at((from.x - tip.x).signum() * RADIUS, (from.y - tip.y).signum() * RADIUS);
            self.circles.push(at(tip.x + step.x, tip.y + step.y));
            *tip = at(tip.x + 2 * step.x, tip.y + 2 * step.y);
        }
        self.add_line(stroke, points);
    }

    pub fn segments(&self) -> impl Iterator<Item = Rect> {
        self.lines.iter().flat_map(Line::segments)
    }

    /// The room of every box and label.
    pub fn solids(&self) -> impl Iterator<Item = Rect> {
        self.boxes.iter().map(|(rect, _)| *rect).chain(self.labels.iter().map(|label| label.rect))
    }

    /// How far to the right anything reaches between two heights.
    pub fn right_edge(&self, top: i32, bottom: i32) -> i32 {
        let within = self.solids().chain(self.segments()).filter(|rect| rect.bottom >= top && rect.top <= bottom);
        within.map(|rect| rect.right).max().unwrap_or(0)
    }

    /// The corner that is opposite the origin.
    pub fn extent(&self) -> Point {
        at(self.right_edge(i32::MIN, i32::MAX), self.solids().map(|rect| rect.bottom).max().unwrap_or(0))
    }
}
