//! What a shared set holds and how large it is, told without listing its items.

use foldhash::{HashMap, HashSet};

use super::sets::{Part, SetId, Sets};

/// A search that visits more parts than this is long.
const LONG: usize = 32;
/// After this many long searches, a set is better listed and indexed.
const MAX_LONG_SEARCHES: u8 = 4;

#[derive(Default)]
pub(super) struct Membership {
    /// By walk and item, the first set that has the item as a part. A set is made after its parts, so no earlier set
    /// holds the item. That answers the commonest question at once: whether an instance is among those above itself.
    first_holders: HashMap<(u32, u32), SetId>,
    /// By walk, the first set that is not yet in `first_holders`.
    unindexed: HashMap<u32, SetId>,
    /// Many instances ask for the same few items, such as a root.
    answers: HashMap<(SetId, u32), bool>,
    long_searches: HashMap<SetId, u8>,
    sizes: HashMap<SetId, usize>,
    /// The parts visited since this was last taken.
    pub work: usize,
}

impl Membership {
    /// Nothing if the set is asked so often that it should be listed.
    pub fn holds(&mut self, sets: &Sets, set: SetId, item: u32) -> Option<bool> {
        if self.long_searches.get(&set) == Some(&MAX_LONG_SEARCHES) {
            return None;
        }
        let work_before = self.work;
        let holds = self.search(sets, set, item);
        if self.work - work_before > LONG {
            *self.long_searches.entry(set).or_default() += 1;
        }
        Some(holds)
    }

    fn first_holder(&mut self, sets: &Sets, walk: u32, item: u32) -> Option<SetId> {
        let unindexed = self.unindexed.insert(walk, sets.next_id()).unwrap_or_default();
        for set in sets.ids_from(unindexed).filter(|&set| sets.walk(set) == walk) {
            for item in sets.parts(set).iter().filter_map(|part| part.as_instance()) {
                self.first_holders.entry((walk, item)).or_insert(set);
            }
        }
        self.first_holders.get(&(walk, item)).copied()
    }

    fn search(&mut self, sets: &Sets, set: SetId, item: u32) -> bool {
        let Some(first_holder) = self.first_holder(sets, sets.walk(set), item).filter(|&first| first <= set) else {
            return false;
        };
        if let Some(&known) = self.answers.get(&(set, item)) {
            return known;
        }
        if self.answers.len() > sets.total_parts() * 4 {
            self.answers.clear();
        }
        let mut path = vec![(set, sets.parts(set).iter())];
        while let Some((set, parts)) = path.last_mut() {
            self.work += 1;
            let is_found = match parts.next() {
                None => {
                    self.answers.insert((*set, item), false);
                    path.pop();
                    false
                }
                Some(&Part::Instance(instance)) => instance == item,
                Some(&Part::Set(inner)) if inner < first_holder => false,
                Some(&Part::Set(inner)) => self.answers.get(&(inner, item)).copied().unwrap_or_else(|| {
                    path.push((inner, sets.parts(inner).iter()));
                    false
                }),
            };
            if is_found {
                self.answers.extend(path.into_iter().map(|(set, _)| ((set, item), true)));
                return true;
            }
        }
        false
    }

    /// A set with one set among its parts is as large as that and its own new items. Any other must be counted.
    pub fn size(&mut self, sets: &Sets, set: SetId) -> usize {
        let mut chain = Vec::new();
        let mut inner = set;
        let mut size = loop {
            if let Some(&size) = self.sizes.get(&inner) {
                break size;
            }
            let Some(next) = sets.sole_subset(inner) else {
                let (items, visited) = sets.items(inner);
                self.work += visited;
                self.sizes.insert(inner, items.len());
                break items.len();
            };
            chain.push(std::mem::replace(&mut inner, next));
        };
        for outer in chain.into_iter().rev() {
            let own: HashSet<u32> = sets.parts(outer).iter().filter_map(|part| part.as_instance()).collect();
            size += own.into_iter().filter(|&item| !self.search(sets, inner, item)).count();
            self.sizes.insert(outer, size);
            inner = outer;
        }
        size
    }
}
