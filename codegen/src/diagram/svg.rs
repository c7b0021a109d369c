//! A figure as SVG. Presentation attributes do all the styling, since every viewer knows them and no page is touched
//! by them.

use super::figure::{BAR, Figure, Label, Line, Point, RADIUS, Rect, at};
use super::index::Declaration;
use super::outline::{Node, Stroke, Symbol};
use super::text::{FONT_SIZE, Text};
use crate::escape::markup;

const FONTS: &str = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif";
const DASHED_BOX: &str = r#" stroke-dasharray="4 2.5""#;

type Address<'a> = &'a dyn Fn(Declaration) -> String;

/// Black on white, as for paper.
pub(super) fn file(figure: &Figure, title: &str) -> String {
    let view = Rect::between(at(0, 0), figure.extent()).grown(20);
    let Rect { left, top, right, bottom } = view.grown(1);
    let paper = format!("<path d=\"M{left} {top}H{right}V{bottom}H{left}z\" fill=\"#fff\"/>\n");
    let start = start(view, r##" xmlns="http://www.w3.org/2000/svg" color="#16191d""##, title);
    format!("{start}{paper}{}</svg>\n", content(figure, None))
}

pub(super) fn inline(figure: &Figure, title: &str, address: Address) -> String {
    let view = Rect::between(at(0, 0), figure.extent()).grown(6);
    format!("{}{}</svg>", start(view, "", title), content(figure, Some(address)))
}

fn start(view: Rect, attributes: &str, title: &str) -> String {
    let size = format!(r#"width="{}" height="{}""#, view.width(), view.height());
    // Half a pixel puts thin lines on whole pixels.
    let view = format!(r#"viewBox="{}.5 {}.5 {} {}""#, view.left, view.top, view.width(), view.height());
    let font = format!(r#"font-family="{FONTS}" font-size="{FONT_SIZE}""#);
    format!("<svg{attributes} {size} {view} {font}>\n<title>{}</title>\n", markup(title))
}

fn content(figure: &Figure, address: Option<Address>) -> String {
    let mut out = String::from("<g fill=\"none\" stroke=\"currentColor\">\n");
    out.extend(figure.boxes.iter().map(|(rect, node)| outline(*rect, node) + "\n"));
    let strokes =
        [(Stroke::Normal, ""), (Stroke::Dashed, r#" stroke-dasharray="6 4""#), (Stroke::Thick, r#" stroke-width="3""#)];
    for (stroke, style) in strokes {
        let data: String = figure.lines.iter().filter(|line| line.stroke == stroke).map(path).collect();
        if !data.is_empty() {
            out += &format!("<path d=\"{data}\"{style}/>\n");
        }
    }
    out.extend(figure.circles.iter().map(|Point { x, y }| format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{RADIUS}\"/>\n")));
    out += "</g>\n<g fill=\"currentColor\">\n";
    out.extend(figure.labels.iter().map(|it| label(it) + "\n"));
    out += "</g>\n<g fill=\"currentColor\" text-anchor=\"middle\">\n";
    out.extend(figure.boxes.iter().map(|(rect, node)| name(*rect, node, address) + "\n"));
    out + "</g>\n"
}

fn path(line: &Line) -> String {
    let steps = line.points.windows(2).map(|ends| match ends[0].x == ends[1].x {
        true => format!("V{}", ends[1].y),
        false => format!("H{}", ends[1].x),
    });
    line.points.first().map(|Point { x, y }| format!("M{x} {y}")).into_iter().chain(steps).collect()
}

fn rectangle(rect: Rect, style: &str) -> String {
    let Rect { left, top, .. } = rect;
    format!(r#"<rect x="{left}" y="{top}" width="{}" height="{}"{style}/>"#, rect.width(), rect.height())
}

fn ellipse(rect: Rect) -> String {
    let Point { x, y } = rect.centre();
    format!(r#"<ellipse cx="{x}" cy="{y}" rx="{}" ry="{}"/>"#, rect.width() / 2, rect.height() / 2)
}

/// The tints are faint, so that they suit both light and dark pages.
fn outline(rect: Rect, node: &Node) -> String {
    let tint =
        |colour: &str| format!(r#" fill="{colour}" fill-opacity="{}""#, if node.is_subject { ".2" } else { ".08" });
    let type_box = || rectangle(rect, &(tint("#d9a21b") + DASHED_BOX));
    let bar = |x: i32, style: &str| format!(r#"<path d="M{x} {}V{}"{style}/>"#, rect.top, rect.bottom);
    match node.symbol {
        Symbol::Entity => rectangle(rect, &tint("#3b82d6")),
        Symbol::Simple => rectangle(rect, "") + &bar(rect.right - BAR, ""),
        Symbol::Defined => type_box(),
        Symbol::Enumeration => type_box() + &bar(rect.right - BAR, DASHED_BOX),
        Symbol::Select => type_box() + &bar(rect.left + BAR, DASHED_BOX),
        Symbol::Reference => rectangle(rect, r#" rx="11""#),
        Symbol::Fold => rectangle(rect, r#" rx="11" stroke-dasharray="1 2""#),
        Symbol::Imported { by_use } => rectangle(rect, if by_use { "" } else { DASHED_BOX }) + &inner_oval(rect),
        Symbol::Constraint { is_total: false } => ellipse(rect),
        Symbol::Constraint { is_total: true } => ellipse(rect) + &ellipse(rect.grown(-3)),
    }
}

fn inner_oval(rect: Rect) -> String {
    const CORNER: i32 = 10;
    let Rect { left, top, right, bottom } = rect.grown(-3);
    let turn = |x: i32, y: i32| format!("a{CORNER} {CORNER} 0 0 1 {} {}", x * CORNER, y * CORNER);
    let upper = format!("M{left} {}{}H{}{}", top + CORNER, turn(1, -1), right - CORNER, turn(1, 1));
    let lower = format!("V{}{}H{}{}", bottom - CORNER, turn(-1, 1), left + CORNER, turn(-1, -1));
    format!(r#"<path d="{upper}{lower}z"/>"#)
}

fn label(label: &Label) -> String {
    let Rect { left, top, right, .. } = label.rect;
    match label.is_flush_right {
        true => text(&label.text, at(right, top), r#" text-anchor="end""#),
        false => text(&label.text, at(left, top), ""),
    }
}

fn name(rect: Rect, node: &Node, address: Option<Address>) -> String {
    let x = rect.centre().x
        + match node.symbol {
            Symbol::Simple | Symbol::Enumeration => -BAR / 2,
            Symbol::Select => BAR / 2,
            _ => 0,
        };
    let top = rect.centre().y - (node.caption.height() + node.name.height()) / 2;
    let style = match (node.is_subject, node.symbol) {
        (true, _) => r#" font-weight="bold""#,
        (_, Symbol::Fold) => r#" font-style="italic""#,
        _ => "",
    };
    let caption = text(&node.caption, at(x, top), "");
    let name = text(&node.name, at(x, top + node.caption.height()), style);
    match (address, node.declaration) {
        (Some(address), Some(declaration)) if !node.is_subject => {
            format!(r#"{caption}<a href="{}">{name}</a>"#, markup(&address(declaration)))
        }
        _ => caption + &name,
    }
}

/// One element, so that a search finds a name that is on several lines.
fn text(text: &Text, Point { x, y: top }: Point, style: &str) -> String {
    let Some((first, rest)) = text.lines.split_first() else { return String::new() };
    let size = if text.size == FONT_SIZE { "" } else { &format!(r#" font-size="{}""#, text.size) };
    let further = |line: &String| format!(r#"<tspan x="{x}" dy="{}">{}</tspan>"#, text.line_height(), markup(line));
    let rest: String = rest.iter().map(further).collect();
    format!(r#"<text x="{x}" y="{}"{size}{style}>{}{rest}</text>"#, top + text.size - 1, markup(first))
}
