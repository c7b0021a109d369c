//! From ids to instance numbers. `i12` is 12. Instances with another id or none are numbered after the highest of those.

use doorstep_runtime::format::AttributeId;
use foldhash::HashMap;

/// Until the highest number is known, the others count from here.
pub(crate) const PROVISIONAL: u64 = 1 << 47;

#[derive(Default)]
pub(super) struct Ids {
    named: HashMap<Box<str>, u64>,
    provisional: u64,
    highest: u64,
    /// A bit for each instance that was met, in groups of 64.
    defined: HashMap<u64, u64>,
    /// References whose targets had not been met.
    forward: Vec<Mention>,
    /// When to drop those whose targets have been since.
    tidy_at: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub target: u64,
    /// Nothing for a reference that stands among the instances.
    pub owner: Option<u64>,
    /// Nothing outside the schema.
    pub attribute: Option<AttributeId>,
    pub line: u32,
}

impl Ids {
    #[inline]
    pub fn number(&mut self, id: &str) -> u64 {
        let digits = id.strip_prefix('i').filter(|digits| *digits == "0" || !digits.starts_with(['0', '+']));
        if let Some(number) = digits.and_then(|digits| digits.parse().ok()).filter(|&number| number < PROVISIONAL) {
            self.highest = self.highest.max(number);
            return number;
        }
        if let Some(&number) = self.named.get(id) {
            return number;
        }
        let number = self.fresh();
        self.named.insert(id.into(), number);
        number
    }

    /// For a number in Part 21's text.
    pub fn of_number(&mut self, written: u64) -> u64 {
        self.number(&format!("i{written}"))
    }

    pub fn fresh(&mut self) -> u64 {
        self.provisional += 1;
        PROVISIONAL + self.provisional - 1
    }

    #[inline]
    pub fn define(&mut self, number: u64) {
        *self.defined.entry(number / 64).or_default() |= 1 << (number % 64);
    }

    #[inline]
    pub fn is_defined(&self, number: u64) -> bool {
        self.defined.get(&(number / 64)).is_some_and(|bits| bits >> (number % 64) & 1 == 1)
    }

    #[inline]
    pub fn mention(&mut self, mention: Mention) {
        if self.is_defined(mention.target) {
            return;
        }
        self.forward.push(mention);
        if self.forward.len() > self.tidy_at {
            self.forward = self.dangling();
            self.tidy_at = 2 * self.forward.len() + 1024;
        }
    }

    pub fn dangling(&self) -> Vec<Mention> {
        self.forward.iter().copied().filter(|mention| !self.is_defined(mention.target)).collect()
    }

    /// Gives the id of a number that no instance has.
    pub fn missing_ids(&self) -> impl Fn(u64) -> String {
        let missing = self.named.iter().filter(|(_, number)| !self.is_defined(**number));
        let ids: HashMap<u64, &str> = missing.map(|(id, &number)| (number, &**id)).collect();
        move |number| ids.get(&number).map_or_else(|| format!("i{number}"), |id| doorstep_runtime::excerpt(id))
    }

    pub fn has_provisional(&self) -> bool {
        self.provisional > 0
    }

    /// Once the whole file is read.
    pub fn settled(&self, number: u64) -> u64 {
        number.checked_sub(PROVISIONAL).map_or(number, |count| self.highest + 1 + count)
    }
}
