//! Pairs old things with new ones, in passes from the surest evidence to the weakest.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;

use super::side::{Both, Side};

/// Comparing each leftover with each is only worth its cost for this many pairs.
const MAX_GUESSES: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Pair<T> {
    pub old: T,
    pub new: T,
    pub is_guess: bool,
}

pub(super) struct Matching<T> {
    pub pairs: Vec<Pair<T>>,
    /// What has no partner so far.
    pub left: Both<Vec<T>>,
}

impl<T: Copy> Matching<T> {
    pub fn new(left: Both<Vec<T>>) -> Self {
        Self { pairs: Vec::new(), left }
    }

    /// Pairs those with equal keys, in order.
    pub fn by<K: Hash + Eq>(self, key: impl Fn(T) -> K) -> Self {
        self.by_keys(|item| Some(key(item)), |item| Some(key(item)))
    }

    /// As [`by`](Self::by), for a key that has to be looked up in the item's schema, or that some items lack.
    pub fn by_side<'s, K: Hash + Eq>(self, sides: &Both<Side<'s>>, key: impl Fn(&Side<'s>, T) -> Option<K>) -> Self {
        self.by_keys(|item| key(&sides.old, item), |item| key(&sides.new, item))
    }

    fn by_keys<K: Hash + Eq>(mut self, old_key: impl Fn(T) -> Option<K>, new_key: impl Fn(T) -> Option<K>) -> Self {
        if self.left.old.is_empty() || self.left.new.is_empty() {
            return self;
        }
        let mut waiting: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (position, &item) in self.left.new.iter().enumerate() {
            if let Some(key) = new_key(item) {
                waiting.entry(key).or_default().push_back(position);
            }
        }
        let partner = |(position, &item)| Some((position, waiting.get_mut(&old_key(item)?)?.pop_front()?, false));
        let found: Vec<_> = self.left.old.iter().enumerate().filter_map(partner).collect();
        self.accept(found);
        self
    }

    /// Guesses: pairs those that `likeness` rates, the most alike first.
    pub fn by_likeness(mut self, likeness: impl Fn(T, T) -> Option<f64>) -> Self {
        let Both { old, new } = &self.left;
        if old.len().saturating_mul(new.len()) <= MAX_GUESSES {
            let all = (0..old.len()).flat_map(|from| (0..new.len()).map(move |to| (from, to)));
            let rated = all.filter_map(|(from, to)| Some((likeness(old[from], new[to])?, (from, to, true))));
            self.accept_best(rated.collect());
        }
        self
    }

    /// As [`accept`](Self::accept), from the highest rating down.
    pub fn accept_best(&mut self, mut rated: Vec<(f64, (usize, usize, bool))>) {
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.accept(rated.into_iter().map(|(_, candidate)| candidate));
    }

    /// Each candidate is a position in each list of leftovers, and whether it is a guess. The first claim wins.
    fn accept(&mut self, candidates: impl IntoIterator<Item = (usize, usize, bool)>) {
        let mut taken = self.left.map(|left| vec![false; left.len()]);
        for (from, to, is_guess) in candidates {
            if !taken.old[from] && !taken.new[to] {
                (taken.old[from], taken.new[to]) = (true, true);
                self.pairs.push(Pair { old: self.left.old[from], new: self.left.new[to], is_guess });
            }
        }
        for (left, taken) in [(&mut self.left.old, taken.old), (&mut self.left.new, taken.new)] {
            let mut taken = taken.into_iter();
            left.retain(|_| taken.next() == Some(false));
        }
    }
}

/// From 0 to 1: the share of neighbouring elements that two sequences have in common.
pub(super) fn likeness<T: Hash + Eq>(a: &[T], b: &[T]) -> f64 {
    let (a, b): (HashSet<_>, HashSet<_>) = (a.windows(2).collect(), b.windows(2).collect());
    2.0 * a.intersection(&b).count() as f64 / (a.len() + b.len()).max(1) as f64
}

pub(super) fn name_likeness(a: &str, b: &str) -> f64 {
    let letters = |name: &str| name.to_ascii_lowercase().replace('_', "").into_bytes();
    likeness(&letters(a), &letters(b))
}
