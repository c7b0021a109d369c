//! An entity's inheritance as a picture, and the tree of all entities.

use super::catalog::Subject;
use super::html;
use super::pages::Pages;
use crate::schema::EntityId;

/// In pixels, for a monospace font of 13.
const LETTER: usize = 8;
const PADDING: usize = 10;
const BOX: usize = 26;
const ROW: usize = 34;
const STEP: usize = 20;

/// Further subtypes are listed below the picture.
const MOST_SUBTYPES: usize = 12;
/// The tree of a schema with more entities starts closed.
const LARGEST_OPEN_TREE: usize = 50;

/// A box of the picture. Each has a row to itself.
struct Node {
    entity: EntityId,
    left: usize,
}

impl Pages<'_> {
    pub fn inheritance(&self, id: EntityId) -> String {
        let entity = &self.schema[id];
        let subtypes = self.alphabetical(entity.subtypes.iter().copied());
        let is_crowded = subtypes.len() > MOST_SUBTYPES;
        let mut html = if entity.supertypes.is_empty() && subtypes.is_empty() {
            html::note("It has no supertypes and no subtypes.")
        } else {
            self.picture(id, if is_crowded { &[] } else { &subtypes })
        };
        if is_crowded {
            let list = self.link_list(subtypes.iter().map(|&it| Subject::Entity(it)));
            html += &html::subheading(&format!("{} subtypes", subtypes.len()), list);
        }
        if entity.open {
            html += &html::note("The schema is partial, and leaves out some subtypes of this entity.");
        }
        html
    }

    fn alphabetical(&self, entities: impl Iterator<Item = EntityId>) -> Vec<EntityId> {
        let mut entities: Vec<EntityId> = entities.collect();
        entities.sort_by_cached_key(|&id| self.schema[id].naming.name.to_ascii_lowercase());
        entities.dedup();
        entities
    }

    /// A staircase: each supertype starts left of all boxes below it, so the line down from it meets none of them.
    fn picture(&self, id: EntityId, subtypes: &[EntityId]) -> String {
        let lineage = &self.schema[id].lineage;
        let mut nodes: Vec<Node> =
            lineage.iter().zip(0..).map(|(&entity, row)| Node { entity, left: 1 + row * STEP }).collect();
        nodes.extend(subtypes.iter().map(|&entity| Node { entity, left: 1 + lineage.len() * STEP }));
        let mut lines = String::new();
        let mut boxes = String::new();
        let mut width = 0;
        for (row, node) in nodes.iter().enumerate() {
            let entity = &self.schema[node.entity];
            let top = 1 + row * ROW;
            let middle = top + BOX / 2;
            let supertypes = if row < lineage.len() { &entity.supertypes[..] } else { &[id] };
            for above in supertypes.iter().filter_map(|supertype| lineage.iter().position(|it| it == supertype)) {
                let (x, y) = (nodes[above].left + STEP / 2, 1 + above * ROW + BOX);
                lines += &format!("M{x} {y}V{}q0 6 6 6H{}", middle - 6, node.left);
            }
            let box_width = entity.naming.name.len() * LETTER + 2 * PADDING;
            width = width.max(node.left + box_width + 1);
            let classes = [(node.entity == id, "this"), (entity.is_abstract, "abstract")];
            let class: Vec<&str> =
                classes.into_iter().filter_map(|(applies, class)| applies.then_some(class)).collect();
            boxes += &format!(
                "<a href=\"{}\" class=\"{}\"><rect x=\"{}\" y=\"{top}\" width=\"{box_width}\" height=\"{BOX}\" rx=\"5\"/>\
                 <text x=\"{}\" y=\"{middle}\">{}</text></a>\n",
                self.catalog.get(Subject::Entity(node.entity)).address,
                class.join(" "),
                node.left,
                node.left + box_width / 2,
                entity.naming.name
            );
        }
        let height = nodes.len() * ROW + BOX + 2 - ROW;
        let has_abstract = nodes.iter().any(|node| self.schema[node.entity].is_abstract);
        let legend = if has_abstract { html::note("A dashed box is an abstract entity.") } else { String::new() };
        format!(
            "<figure class=\"lineage\"><svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"group\" aria-label=\"Supertypes and subtypes\"><path d=\"{lines}\"/>\n{boxes}</svg></figure>{legend}"
        )
    }

    /// The entities that have a supertype or a subtype.
    pub fn tree(&self) -> String {
        let schema = self.schema;
        let is_root = |&id: &EntityId| schema[id].supertypes.is_empty() && !schema[id].subtypes.is_empty();
        let roots = self.alphabetical(schema.entity_ids().filter(is_root));
        if roots.is_empty() {
            return String::new();
        }
        let mut descendants = vec![0; schema.entities.len()];
        for ancestor in schema.entities.iter().flat_map(|entity| entity.lineage.iter().rev().skip(1)) {
            descendants[ancestor.0 as usize] += 1;
        }
        let is_open = schema.entities.len() <= LARGEST_OPEN_TREE;
        let mut tree = Tree { pages: self, descendants, is_open, html: String::new() };
        tree.branches(&roots, None);
        let legend = html::note("Abstract entities are in italics. A number counts the subtypes at any depth.");
        let button = if is_open { "" } else { "<button id=\"unfold\" hidden>Open all</button>" };
        format!("{legend}{button}<div class=\"tree\">{}</div>", tree.html)
    }
}

struct Tree<'p, 'a> {
    pages: &'p Pages<'a>,
    /// How many subtypes each entity has at any depth.
    descendants: Vec<usize>,
    is_open: bool,
    html: String,
}

impl Tree<'_, '_> {
    /// An entity's subtypes are shown once, where it stands under its first supertype.
    fn branches(&mut self, entities: &[EntityId], parent: Option<EntityId>) {
        self.html += "<ul>";
        for &id in entities {
            let entity = &self.pages.schema[id];
            let link = self.pages.entity_link(id);
            let link = if entity.is_abstract { format!("<i>{link}</i>") } else { link };
            match entity.supertypes.first().copied() {
                Some(first) if Some(first) != parent => {
                    let first = &self.pages.schema[first].naming.name;
                    self.html += &format!("<li>{link} <small>also under {first}</small></li>\n");
                }
                _ if entity.subtypes.is_empty() => self.html += &format!("<li>{link}</li>\n"),
                _ => {
                    let count = self.descendants[id.0 as usize];
                    let open = if self.is_open { " open" } else { "" };
                    self.html += &format!("<li><details{open}><summary>{link} <small>{count}</small></summary>");
                    self.branches(&self.pages.alphabetical(entity.subtypes.iter().copied()), Some(id));
                    self.html += "</details></li>\n";
                }
            }
        }
        self.html += "</ul>";
    }
}
