//! Deals trees out over columns that make a page, and joins the cards of each column with links.

use std::cmp::Ordering;

use super::index::Declaration;
use super::outline::{Card, End, Head, Node, Row};

/// The rows of a column that is as high as it is wide.
const SQUARE: f64 = 32.0;
/// How many links may pass one card. A line that would be one too many ends in a reference instead.
const MAX_LANES: usize = 5;

pub(super) fn deal(trees: Vec<Card>, subjects: usize) -> Vec<Vec<Card>> {
    let total: usize = trees.iter().map(height).sum();
    // The page is to be about square, but a subject alone stays with its neighbours.
    let count = (total as f64 / SQUARE).sqrt().round() as usize;
    let limit = total.div_ceil(count.min(subjects).max(1));
    let mut columns: Vec<Vec<Card>> = Vec::new();
    let mut filled = 0;
    for mut tree in trees {
        let mut cuttings = Vec::new();
        cut(&mut tree, None, limit, &mut cuttings);
        for tree in [tree].into_iter().chain(cuttings.into_iter().rev()) {
            let height = height(&tree);
            match columns.last_mut() {
                Some(column) if filled + height / 2 <= limit => column.push(tree),
                _ => {
                    columns.push(vec![tree]);
                    filled = 0;
                }
            }
            filled += height;
        }
    }
    for column in &mut columns {
        link(column);
    }
    columns
}

/// In rows, roughly.
fn height(card: &Card) -> usize {
    1 + card.supertypes.len() + card.rows.len() + card.children.iter().map(height).sum::<usize>()
}

/// Takes the highest subtrees off a tree until it is within a limit. References stand at both ends of each cut.
fn cut(card: &mut Card, above: Option<&Node>, limit: usize, cuttings: &mut Vec<Card>) {
    /// What the two references take.
    const COST: usize = 2;
    if height(card) <= limit {
        return;
    }
    let Some(supertype) = card.node().or(above).map(Node::reference) else { return };
    for child in &mut card.children {
        cut(child, Some(&supertype), limit, cuttings);
    }
    while height(card) > limit {
        let boxes = card.children.iter_mut().filter(|child| child.node().is_some() && height(child) > COST);
        let Some(child) = boxes.max_by_key(|child| height(child)) else { return };
        let Some(reference) = child.node().map(Node::reference) else { return };
        let mut cutting = std::mem::replace(child, Card::leaf(reference));
        cutting.supertypes.insert(0, supertype.clone());
        cuttings.push(cutting);
    }
}

/// The subjects of a column with their rows, from the top down.
fn find_subjects<'c>(cards: &'c mut [Card], found: &mut Vec<(Declaration, &'c mut Vec<Row>)>) {
    for card in cards {
        if let Head::Box(Node { is_subject: true, declaration: Some(declaration), .. }) = card.head {
            found.push((declaration, &mut card.rows));
        }
        find_subjects(&mut card.children, found);
    }
}

/// A row that could go on to its target's card. Cards and rows are counted from the top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    source: usize,
    row: usize,
    target: usize,
}

fn link(column: &mut [Card]) {
    let mut cards = Vec::new();
    find_subjects(column, &mut cards);
    let mut ports = Vec::new();
    for (number, link) in choose_links(&cards).into_iter().enumerate() {
        let row = &mut cards[link.source].1[link.row];
        row.end = End::Link(number);
        let inverse = std::mem::take(&mut row.inverse);
        let port = Row { stroke: row.stroke, is_incoming: true, inverse, ..Row::new(End::Link(number)) };
        ports.push((link, row.attribute, port));
    }
    for (link, attribute, port) in ports {
        let rows = &mut *cards[link.target].1;
        rows.retain(|row| !(row.is_incoming && attribute.is_some() && row.attribute == attribute));
        // Each port comes above the earlier ones on its side, so that links between the same cards nest.
        let position = match link.source.cmp(&link.target) {
            Ordering::Less => 0,
            Ordering::Equal => rows.iter().position(|row| row.link() == port.link()).map_or(0, |at| at + 1),
            Ordering::Greater => {
                rows.iter().rposition(|row| !row.is_incoming || row.link().is_none()).map_or(0, |at| at + 1)
            }
        };
        rows.insert(position, port);
    }
}

/// The short ones first, while there is a lane for them.
fn choose_links(cards: &[(Declaration, &mut Vec<Row>)]) -> Vec<Link> {
    let mut links = Vec::new();
    for (source, (_, rows)) in cards.iter().enumerate() {
        for (row, outgoing) in rows.iter().enumerate().filter(|(_, row)| !row.is_incoming) {
            let End::Boxes(node, _) = &outgoing.end else { continue };
            let target = cards.iter().position(|(declaration, _)| node.declaration == Some(*declaration));
            links.extend(target.map(|target| Link { source, row, target }));
        }
    }
    links.sort_by_key(|link| link.source.abs_diff(link.target));
    let mut lanes = vec![0; cards.len()];
    links.retain(|link| {
        let passed = &mut lanes[link.source.min(link.target)..=link.source.max(link.target)];
        let fits = passed.iter().all(|&taken| taken < MAX_LANES);
        for taken in passed {
            *taken += usize::from(fits);
        }
        fits
    });
    links.sort();
    links
}
