//! Instances and stored values in words, for messages.

use std::collections::BTreeSet;

use super::Store;
use super::cell::{Cell, Raw};
use crate::report::excerpt;

impl Store {
    /// `#12 IfcWall`.
    pub fn describe(&self, instance: u32) -> String {
        format!("#{} {}", self.row(instance).number, self.shape(instance).name)
    }

    /// A stored value in words, whatever its declared type.
    pub fn describe_cell(&self, cell: Cell) -> String {
        match self.heap.open(cell) {
            Raw::Absent => "`$`".into(),
            Raw::Derived => "`*`".into(),
            Raw::Integer(integer) => format!("the integer {integer}"),
            Raw::Real(real) => format!("the real {real:?}"),
            Raw::Text(text) => format!("the string '{}'", excerpt(text)),
            Raw::Binary(_) => "a binary".into(),
            Raw::Item(item) => format!(".{}.", self.index.item_name(item)),
            Raw::OtherItem(item) => format!(".{}.", excerpt(item)),
            Raw::Instance(instance) => self.describe(instance),
            Raw::Number(number) => format!("#{number}"),
            Raw::List(items) => format!("a list of {}", items.len()),
            Raw::Typed(ty, _) | Raw::Related(ty, _) => format!("a value marked as {}", self.index.type_name(ty)),
            Raw::OtherTyped(name, _) => format!("a value marked as {}", excerpt(name)),
            Raw::Unreadable(text) | Raw::External(text) => format!("`{}`", excerpt(text)),
        }
    }

    /// Such as `3 instances of IFCSLAB and IFCWINDOW`. Nothing if there are none.
    pub fn describe_entities(&self, instances: impl Iterator<Item = u32>) -> Option<String> {
        const SHOWN: usize = 8;
        let mut count = 0;
        let names: BTreeSet<&str> = instances.inspect(|_| count += 1).map(|it| &*self.shape(it).name).collect();
        let mut shown: Vec<String> = names.iter().take(SHOWN).map(|name| excerpt(name)).collect();
        if names.len() > SHOWN {
            shown.push(format!("{} more entities", names.len() - SHOWN));
        }
        let last = shown.pop()?;
        let list = if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) };
        Some(format!("{count} instance{} of {list}", if count == 1 { "" } else { "s" }))
    }
}
