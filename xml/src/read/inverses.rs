//! A nested inverse fills the attribute that it stands for. Its instances may come later, so that is done at the end.

use doorstep_runtime::format::AttributeId;
use doorstep_runtime::{Result, Value};
use foldhash::HashSet;

use super::data::Data;
use super::frames::Inverse;

/// `source.attribute` is to refer to `owner`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    source: u64,
    owner: u64,
    attribute: AttributeId,
    line: u32,
    is_guess: bool,
}

/// Gives the links that a single value has no room for.
fn add_owners(value: &mut Value, is_aggregate: bool, links: &[Link]) -> Vec<Link> {
    if *value == Value::Absent {
        *value = if is_aggregate { Value::List(Vec::new()) } else { Value::Reference(links[0].owner) };
    }
    let Value::List(items) = value else {
        let is_other = |link: &&Link| value.as_reference().is_some_and(|number| number != link.owner);
        return links.iter().filter(is_other).copied().collect();
    };
    let mut present: HashSet<u64> = items.iter().filter_map(Value::as_reference).collect();
    items.extend(links.iter().filter(|link| present.insert(link.owner)).map(|link| Value::Reference(link.owner)));
    Vec::new()
}

impl Data<'_> {
    #[inline]
    pub fn link(&mut self, source: u64, owner: u64, inverse: Inverse<'_>, line: u32) {
        let link = |attribute, is_guess| Link { source, owner, attribute, line, is_guess };
        match inverse {
            Inverse::None => {}
            Inverse::Declared(attribute) => self.links.push(link(attribute, false)),
            Inverse::Guessed(attributes) => {
                self.links.extend(attributes.iter().map(|&attribute| link(attribute, true)))
            }
        }
    }

    /// Once all are known.
    pub fn sort_links(&mut self) {
        self.links.sort_by_key(|link| (link.source, link.attribute));
    }

    /// The instances in whose inverses the source stands. The links are sorted.
    pub fn owners(&self, source: u64, attribute: AttributeId) -> Vec<u64> {
        let first = self.links.partition_point(|link| (link.source, link.attribute) < (source, attribute));
        let own = self.links[first..].iter().take_while(|link| link.source == source && link.attribute == attribute);
        own.map(|link| link.owner).collect()
    }

    /// The instances that have inverses in the file, but do not exist.
    pub fn missing_owners(&self) -> HashSet<u64> {
        self.links.iter().map(|link| link.owner).filter(|&owner| !self.ids.is_defined(owner)).collect()
    }

    /// The links are sorted. `exact` is what processing instructions have filled.
    pub fn fill_from_inverses(&mut self, exact: &HashSet<(u64, AttributeId)>) -> Result<()> {
        let mut links = std::mem::take(&mut self.links);
        links.retain(|link| !exact.contains(&(link.source, link.attribute)));
        let mut rows = vec![None; links.len()];
        for (number, row) in self.builder.numbers().zip(0..) {
            let first = links.partition_point(|link| link.source < number);
            if links.get(first).is_some_and(|link| link.source == number) {
                rows[first].get_or_insert(row);
            }
        }
        let mut first = 0;
        for of_source in links.chunk_by(|a, b| a.source == b.source) {
            if let Some(row) = rows[first] {
                for of_attribute in of_source.chunk_by(|a, b| a.attribute == b.attribute) {
                    self.fill(row, of_attribute)?;
                }
            }
            first += of_source.len();
        }
        Ok(())
    }

    fn fill(&mut self, row: u32, links: &[Link]) -> Result<()> {
        let attribute = self.binding.declared.attribute(links[0].attribute);
        let is_aggregate = self.binding.aggregate(attribute.ty).is_some();
        let mut rivals = Vec::new();
        let has_attribute =
            self.builder.change(row, attribute.id, |value| rivals = add_owners(value, is_aggregate, links))?;
        for link in rivals {
            let message = format!("this inverse would give {} a second value", attribute.name);
            self.notes.error("repeated-attribute", Some(link.source), link.line, message);
        }
        for link in links.iter().filter(|link| !has_attribute && !link.is_guess && self.builder.is_matched(row)) {
            let message = format!("this inverse stands for {}, which the instance in it does not have", attribute.name);
            self.notes.error("wrong-inverse", Some(link.source), link.line, message);
        }
        Ok(())
    }
}
