//! Defined types, enumerations and selects.

use std::collections::HashSet;

use super::Comparer;
use super::change::{Category, Change, Code, Place};
use super::matching::{Matching, Pair, name_likeness};
use super::side::{Both, Id, Side};
use super::text::listed;
use super::usage::{chain, named_item};
use crate::names;
use crate::rust_types::{Use, Variants};
use crate::schema::{Type, TypeId, TypeKind};

/// How alike two items in one position have to be to pass for a rename.
const LEAST_LIKENESS: f64 = 0.75;

fn match_items(items: Both<&[String]>) -> Matching<(usize, &String)> {
    Matching::new(items.map(|items| items.iter().enumerate().collect())).by(|(_, item)| item.to_ascii_lowercase())
}

impl<'s> Side<'s> {
    /// The variants of a select's Rust enum.
    fn variants(&self, id: TypeId) -> HashSet<&str> {
        let Variants { entities, types, .. } = self.rust.variants(id);
        entities.into_iter().map(Id::Entity).chain(types.into_iter().map(Id::Type)).map(|id| self.key(id)).collect()
    }

    /// Whether a member gives a select a variant that the other select lacks.
    fn adds_variant(&self, member: &Type, others: &HashSet<&str>) -> bool {
        match *member {
            Type::Defined(id) => !self.variants(id).is_subset(others),
            _ => Id::of(member).is_some_and(|id| !others.contains(self.key(id))),
        }
    }
}

impl<'s> Comparer<'s> {
    pub fn type_changes(&self, ids: Both<TypeId>) -> Vec<Change> {
        let sides = self.sides();
        let place = Category::Type.named(sides.new.name(Id::Type(ids.new)));
        let mut changes = match (&sides.old.schema[ids.old].kind, &sides.new.schema[ids.new].kind) {
            (TypeKind::Enumeration(old), TypeKind::Enumeration(new)) => {
                self.item_changes(Both { old, new }, ids.new, place)
            }
            (TypeKind::Select(old), TypeKind::Select(new)) => {
                let members = self.member_changes(Both { old, new }, ids, place);
                members.into_iter().chain(self.outside_change(ids, place)).collect()
            }
            (TypeKind::Underlying(old), TypeKind::Underlying(new)) => {
                let types = Both { old, new };
                let plain =
                    sides.with(types, |side, ty| side.rust_form(&side.rust.of(side.schema.underlying(ty), Use::Write)));
                let change = || self.redefinition(ids, place).rust(plain.differ());
                sides.with(types, Side::type_form).differ().then(change).into_iter().collect()
            }
            _ => vec![self.redefinition(ids, place).rust(true)],
        };
        changes.extend(self.own_rule_changes(ids.map(|&id| Id::Type(id)), place));
        changes
    }

    fn redefinition(&self, ids: Both<TypeId>, place: Place) -> Change {
        let Both { old, new } = self.sides();
        let texts = self.sides().with(ids, |side, id| side.text(Id::Type(id)));
        // A select takes the specialisations of its members, and TYPEOF lists what a type is defined as.
        let bases = chain(old.schema, ids.old).skip(1).filter_map(|id| old.type_in(new, id));
        let mut lost = bases.filter(|&base| !chain(new.schema, ids.new).any(|id| id == base));
        let loses_base = lost.any(|base| self.usage.new.is_written(base) || self.usage.new.is_checked(Id::Type(base)));
        place.change(Code::TypeChanged).was(texts.old).now(texts.new).files(loses_base || !self.definition_accepts(ids))
    }

    fn item_changes(&self, items: Both<&[String]>, id: TypeId, place: Place) -> Vec<Change> {
        let alike = |(from, old): (usize, &String), (to, new): (usize, &String)| {
            (from == to).then(|| name_likeness(old, new)).filter(|&likeness| likeness >= LEAST_LIKENESS)
        };
        let Matching { pairs, left } = match_items(items).by_likeness(alike);
        let (renamed, kept): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|pair| pair.is_guess);
        let mut changes = Vec::new();
        if !kept.is_sorted_by_key(|pair| pair.new.0) {
            let change = place.change(Code::ItemsReordered).was(items.old.join(", ")).now(items.new.join(", "));
            changes.push(change.files(self.usage.new.is_ordered(id)));
        }
        let change = |item: &str, code| place.member(item).change(code).rust(true);
        let variants = items.map(|items| names::variants(items));
        for Pair { old: (from, old), new: (to, new), .. } in renamed {
            let change = change(new, Code::ItemRenamed).was(old).now(new).files(true).guess(true);
            changes.push(change.rust(variants.old[from] != variants.new[to]));
        }
        changes.extend(left.old.into_iter().map(|(_, item)| change(item, Code::ItemRemoved).was(item).files(true)));
        changes.extend(left.new.into_iter().map(|(_, item)| change(item, Code::ItemAdded).now(item)));
        changes
    }

    fn match_members(&self, members: Both<&'s [Type]>) -> Matching<&'s Type> {
        Matching::new(members.map(|members| members.iter().collect()))
            .by_side(self.sides(), |side, member| Some(side.type_form(member)))
    }

    fn member_changes(&self, members: Both<&'s [Type]>, ids: Both<TypeId>, place: Place) -> Vec<Change> {
        let Both { old, new } = self.sides();
        let left = self.match_members(members).left;
        if left.old.is_empty() && left.new.is_empty() {
            return Vec::new();
        }
        let (variants, leaves) = (self.sides().with(ids, Side::variants), new.schema.select_leaves(ids.new));
        let removed = left.old.into_iter().map(|member| {
            let name = old.schema.type_text(member);
            let change = place.member(&name).change(Code::SelectMemberRemoved).was(&name);
            change.files(!self.takes_member(member, &leaves)).rust(old.adds_variant(member, &variants.new))
        });
        let added = left.new.into_iter().map(|member| {
            let name = new.schema.type_text(member);
            place.member(&name).change(Code::SelectMemberAdded).now(&name).rust(new.adds_variant(member, &variants.old))
        });
        removed.chain(added).collect()
    }

    /// In a partial schema, a select has a variant for the subtypes of its members that are left out.
    fn outside_change(&self, ids: Both<TypeId>, place: Place) -> Option<Change> {
        let has_outside = self.sides().with(ids, |side, id| side.rust.variants(id).has_outside);
        let texts = has_outside.map(|has_outside| has_outside.then(|| "OutsideSchema".into()));
        let change = place.change(Code::RustVariantsChanged).rust(true);
        has_outside.differ().then_some(Change { old: texts.old, new: texts.new, ..change })
    }

    /// Two different enumerations, or two different selects, of which one takes the other's place in an attribute.
    pub fn replacement(&self, types: Both<&Type>) -> Option<Both<TypeId>> {
        let Both { old, new } = self.sides();
        let (Id::Type(from), Id::Type(to)) = (named_item(types.old)?, named_item(types.new)?) else { return None };
        let are_alike = matches!(
            (&old.schema[from].kind, &new.schema[to].kind),
            (TypeKind::Enumeration(_), TypeKind::Enumeration(_)) | (TypeKind::Select(_), TypeKind::Select(_))
        );
        (are_alike && old.type_in(new, from) != Some(to)).then_some(Both { old: from, new: to })
    }

    /// What a replacement keeps, gains and loses.
    pub fn replacement_note(&self, types: Both<&Type>) -> Option<String> {
        let sides = self.sides();
        let ids = self.replacement(types)?;
        let (kept, noun, left) = match (&sides.old.schema[ids.old].kind, &sides.new.schema[ids.new].kind) {
            (TypeKind::Enumeration(old), TypeKind::Enumeration(new)) => {
                let Matching { pairs, left } = match_items(Both { old, new });
                (
                    pairs.len(),
                    "items",
                    left.map(|left| left.iter().map(|(_, item)| item.to_string()).collect::<Vec<_>>()),
                )
            }
            (TypeKind::Select(old), TypeKind::Select(new)) => {
                let mut left = self.match_members(Both { old, new }).left;
                // A member is not lost if a supertype or a nested select stands for it.
                let leaves = sides.new.schema.select_leaves(ids.new);
                left.old.retain(|member| !self.takes_member(member, &leaves));
                (
                    old.len() - left.old.len(),
                    "members",
                    sides.with(left, |side, left| left.into_iter().map(|it| side.schema.type_text(it)).collect()),
                )
            }
            _ => return None,
        };
        let keeps = match left.old.len() {
            0 => format!("keeps its {kept} {noun}"),
            lost => format!("keeps {kept} of its {} {noun}", kept + lost),
        };
        let parts: Vec<String> =
            [Some(keeps), listed("gains", left.new), listed("loses", left.old)].into_iter().flatten().collect();
        Some(parts.join("; "))
    }
}
