//! Rust names that change although the EXPRESS name does not: through its letter case, or through a collision.

use super::Comparer;
use super::change::{Change, Code};
use super::declarations::classify;
use super::matching::Matching;
use super::side::{Both, Id, Side};
use crate::names;
use crate::schema::TypeKind;

/// A declaration or a member: its EXPRESS name and its Rust name.
type Spelling = (String, String);

#[derive(Default)]
pub(super) struct Spellings {
    pub collisions: Vec<Change>,
    pub by_case: Vec<Both<String>>,
}

/// The declaration itself, if it has a Rust name, under an empty EXPRESS name; and then its members.
fn spellings(side: &Side, id: Id) -> Vec<Spelling> {
    let schema = side.schema;
    let rules = side
        .rules(id)
        .into_iter()
        .filter_map(|rule| Some((rule.label.into(), names::shouting(&side.rule_constant(id, rule.label)?.1))));
    let members: Vec<Spelling> = match id {
        Id::Entity(id) => {
            schema[id].attributes.iter().map(|&id| (schema[id].name.clone(), side.names.getter(id).into())).collect()
        }
        Id::Type(id) if let TypeKind::Enumeration(items) = &schema[id].kind => {
            items.iter().cloned().zip(names::variants(items)).collect()
        }
        _ => Vec::new(),
    };
    side.rust_name(id).map(|own| (String::new(), own.into())).into_iter().chain(members).chain(rules).collect()
}

impl Comparer<'_> {
    pub fn modules(&self) -> Option<Both<String>> {
        Some(self.sides().map(|side| names::modules(&[&side.schema.name]).concat())).filter(Both::differ)
    }

    pub fn spellings(&self) -> Spellings {
        let (sides, mut found) = (self.sides(), Spellings::default());
        for pair in &self.pairing.declarations.pairs {
            let ids = Both { old: pair.old, new: pair.new };
            let titles = sides.with(ids, Side::name);
            // A rename that changes the Rust name has been reported as breaking code.
            let keeps_rust_name =
                matches!(sides.with(ids, Side::rust_name), Both { old: Some(old), new: Some(new) } if old == new);
            if !titles.old.eq_ignore_ascii_case(titles.new) && !keeps_rust_name {
                continue;
            }
            let all = sides.with(ids, spellings);
            let members = Matching::new(all.map(|all| all.iter().collect())).by(|(name, _)| name.to_ascii_lowercase());
            for member in members.pairs.into_iter().filter(|member| member.old.1 != member.new.1) {
                let ((_, old_rust), (new, new_rust)) = (member.old, member.new);
                if is_respelled(old_rust, new_rust) {
                    found.by_case.push(Both { old: old_rust.clone(), new: new_rust.clone() });
                } else {
                    let place = classify(pair.new).0.named(titles.new);
                    let place = if new.is_empty() { place } else { place.member(new) };
                    found.collisions.push(place.change(Code::RustNameChanged).was(old_rust).now(new_rust).rust(true));
                }
            }
        }
        found.by_case.sort_by(|a, b| (&a.old, &a.new).cmp(&(&b.old, &b.new)));
        found.by_case.dedup();
        found
    }
}

/// A collision adds a number, so names with the same letters and digits differ by case, here or in a supertype.
fn is_respelled(old: &str, new: &str) -> bool {
    old.replace('_', "").eq_ignore_ascii_case(&new.replace('_', ""))
}
