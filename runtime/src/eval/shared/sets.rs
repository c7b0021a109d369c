//! Ordered sets of instances that are made of each other.

use std::hash::Hash;
use std::ops::Range;

use foldhash::HashSet;

/// A set with no more items than this holds them itself.
pub(super) const FEW: usize = 8;

/// A set's id is above those of its parts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::eval) struct SetId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Instance(u32),
    Set(SetId),
}

impl Part {
    pub fn as_instance(self) -> Option<u32> {
        if let Part::Instance(instance) = self { Some(instance) } else { None }
    }
}

/// Whether an item is there twice, as an invalid model may have it in a SET. A shared set cannot stand for such a one.
pub(super) fn has_repeat<T: Eq + Hash>(items: &[T]) -> bool {
    if items.len() <= FEW {
        return (1..items.len()).any(|position| items[..position].contains(&items[position]));
    }
    items.iter().collect::<HashSet<_>>().len() < items.len()
}

/// What an aggregate whose items are not listed knows of them. It has some.
#[derive(Clone, Copy)]
pub(in crate::eval) struct Shared {
    pub set: SetId,
    pub first: u32,
    /// A rule made it, by adding to the result of a walk.
    pub is_extended: bool,
}

struct Set {
    /// The id of the step whose walk made it and all its parts.
    walk: u32,
    parts: Range<u32>,
    first: u32,
    /// Its parts are a few different instances.
    is_listed: bool,
}

#[derive(Default)]
pub(super) struct Sets {
    sets: Vec<Set>,
    parts: Vec<Part>,
}

impl Sets {
    /// The union of the parts, in the order in which their items first occur. Nothing if it is empty.
    pub fn union(&mut self, walk: u32, parts: &[Part]) -> Option<SetId> {
        let first = *parts.first()?;
        if let Part::Set(only) = first
            && parts.iter().all(|&part| part == first)
        {
            return Some(only);
        }
        let start = self.parts.len();
        let is_listed = self.push_items(parts);
        if !is_listed {
            self.parts.truncate(start);
            self.parts.extend(parts);
        }
        if let Part::Set(first) = first
            && self.parts(first) == &self.parts[start..]
        {
            self.parts.truncate(start);
            return Some(first);
        }
        let first = match first {
            Part::Instance(instance) => instance,
            Part::Set(set) => self.first(set),
        };
        self.sets.push(Set { walk, parts: start as u32..self.parts.len() as u32, first, is_listed });
        Some(SetId(self.sets.len() as u32 - 1))
    }

    /// Appends each item of the parts once, and gives up unless they are few.
    fn push_items(&mut self, parts: &[Part]) -> bool {
        let start = self.parts.len();
        for &part in parts {
            match part {
                Part::Instance(_) => self.push_unless_since(start, part),
                Part::Set(set) if self.is_listed(set) => {
                    for position in self.set(set).parts.clone() {
                        self.push_unless_since(start, self.parts[position as usize]);
                    }
                }
                Part::Set(_) => return false,
            }
            if self.parts.len() - start > FEW {
                return false;
            }
        }
        true
    }

    fn push_unless_since(&mut self, start: usize, item: Part) {
        if !self.parts[start..].contains(&item) {
            self.parts.push(item);
        }
    }

    fn set(&self, id: SetId) -> &Set {
        &self.sets[id.0 as usize]
    }

    pub fn parts(&self, id: SetId) -> &[Part] {
        let Range { start, end } = self.set(id).parts;
        &self.parts[start as usize..end as usize]
    }

    pub fn is_listed(&self, id: SetId) -> bool {
        self.set(id).is_listed
    }

    pub fn first(&self, id: SetId) -> u32 {
        self.set(id).first
    }

    pub fn walk(&self, id: SetId) -> u32 {
        self.set(id).walk
    }

    /// The one set among its parts, if it has no other.
    pub fn sole_subset(&self, id: SetId) -> Option<SetId> {
        let mut subsets =
            self.parts(id).iter().filter_map(|part| if let Part::Set(set) = part { Some(*set) } else { None });
        subsets.next().filter(|&first| subsets.all(|other| other == first))
    }

    pub fn next_id(&self) -> SetId {
        SetId(self.sets.len() as u32)
    }

    pub fn ids_from(&self, first: SetId) -> impl Iterator<Item = SetId> {
        (first.0..self.next_id().0).map(SetId)
    }

    pub fn total_parts(&self) -> usize {
        self.parts.len()
    }

    /// Every item once, in order, and the number of parts that were visited to find them.
    pub fn items(&self, id: SetId) -> (Vec<u32>, usize) {
        let mut items = Vec::new();
        let mut visited = 0;
        let mut seen = HashSet::default();
        let mut pending = vec![self.parts(id).iter()];
        while let Some(parts) = pending.last_mut() {
            visited += 1;
            match parts.next() {
                None => _ = pending.pop(),
                Some(part) if !seen.insert(*part) => {}
                Some(&Part::Instance(instance)) => items.push(instance),
                Some(&Part::Set(set)) => pending.push(self.parts(set).iter()),
            }
        }
        (items, visited)
    }
}
