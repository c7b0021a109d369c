//! Compares two entities with all that they inherit. Each finding says what it is about, so that the whole report
//! can leave out what a common supertype has reported already.

use super::Comparer;
use super::attributes::Member;
use super::change::{Category, Change, Code, Place};
use super::matching::{Matching, Pair};
use super::rules::{Rule, match_rules};
use super::side::{Both, Id, Side};
use crate::schema::EntityId;

/// An attribute's declaration, or a rule's owner and label.
pub(super) type Subject<'s> = (Id, &'s str);

pub(super) struct Finding<'s> {
    /// Reported on the entity that declares the member.
    pub change: Change,
    pub subjects: Both<Option<Subject<'s>>>,
    /// The entities that declare it.
    pub owners: Both<Option<EntityId>>,
}

/// Two entities under comparison.
pub(super) struct Flattened<'c, 's> {
    comparer: &'c Comparer<'s>,
    entities: Both<EntityId>,
    pub members: Matching<Member>,
}

impl<'c, 's> Flattened<'c, 's> {
    pub fn new(comparer: &'c Comparer<'s>, entities: Both<EntityId>) -> Self {
        let sides = comparer.sides();
        let mut this = Self { comparer, entities, members: Matching::new(Both::default()) };
        let key = |side: &Side, member: Member| side.key(Id::Attribute(member.origin)).to_owned();
        let owner =
            |side: &Side<'s>, member: Member| this.owner_key(side, side.schema[member.origin].entity).to_owned();
        let members = Matching::new(sides.with(entities, Side::members))
            .by_side(sides, |side, member| Some((owner(side, member), key(side, member))))
            .by_side(sides, |side, member| Some(side.schema[member.id].name.to_ascii_lowercase()));
        this.members = members;
        this
    }

    /// The two entities count as one owner, whatever their names.
    fn owner_key<'k>(&self, side: &'k Side<'s>, owner: EntityId) -> &'k str {
        let is_old = std::ptr::eq(side, &self.comparer.sides().old);
        let (itself, other) =
            if is_old { (self.entities.old, self.entities.new) } else { (self.entities.new, self.entities.old) };
        let opposite = if is_old { &self.comparer.sides().new } else { &self.comparer.sides().old };
        let is_above_other =
            side.entity_in(opposite, owner).is_some_and(|same| same != other && opposite.is_a(other, same));
        if owner == itself && !is_above_other { "" } else { side.entity_key(owner) }
    }

    /// The entity that an old or new member is reported on, by its new name if it has one.
    fn place(&self, owners: Both<Option<EntityId>>) -> Place<'s> {
        let Both { old, new } = self.comparer.sides();
        let same = |id| if id == self.entities.old { Some(self.entities.new) } else { old.entity_in(new, id) };
        let name = match (owners.new.or_else(|| same(owners.old?)), owners.old) {
            (None, Some(gone)) => old.entity_name(gone),
            (owner, _) => new.entity_name(owner.unwrap_or(self.entities.new)),
        };
        Category::Entity.named(name)
    }

    /// With `all_positions`, a slot that only shifted because others came or went is a finding too.
    pub fn findings(&self, all_positions: bool) -> Vec<Finding<'s>> {
        let (comparer, Matching { pairs, left }) = (self.comparer, &self.members);
        let mut findings = Vec::new();
        let mut found = |members: Both<Option<Member>>, changes: &dyn Fn(Place) -> Vec<Change>| {
            let owners = comparer.sides().with(members, |side, member| Some(side.schema[member?.id].entity));
            let subjects = members.map(|member| Some((Id::Attribute((*member)?.id), "")));
            findings.extend(changes(self.place(owners)).into_iter().map(|change| Finding { change, subjects, owners }));
        };
        let reordered = self.reordered();
        for &Pair { old, new, .. } in pairs {
            let shows_position = old.position != new.position && (all_positions || reordered.contains(&old.position));
            found(Both { old: Some(old), new: Some(new) }, &|place| {
                let members = Both { old, new };
                let moves = self
                    .owner_change(members)
                    .into_iter()
                    .chain(self.position_change(members).filter(|_| shows_position));
                moves.chain(comparer.attribute_changes(members, place)).collect()
            });
        }
        left.old.iter().for_each(|&old| {
            found(Both { old: Some(old), new: None }, &|place| vec![comparer.attribute_removed(old, place)])
        });
        left.new.iter().for_each(|&new| {
            found(Both { old: None, new: Some(new) }, &|place| vec![comparer.attribute_added(new, place)])
        });
        findings.extend(self.rule_findings());
        findings
    }

    /// The old positions of the slots whose rank among those that stay has changed.
    fn reordered(&self) -> Vec<Option<usize>> {
        let mut slots: Vec<_> =
            self.members.pairs.iter().filter_map(|pair| pair.old.position.zip(pair.new.position)).collect();
        slots.sort_unstable();
        let mut by_new = slots.clone();
        by_new.sort_unstable_by_key(|&(_, new)| new);
        slots.iter().zip(by_new).filter(|(slot, other)| *slot != other).map(|(slot, _)| Some(slot.0)).collect()
    }

    fn own_place(&self, member: Member) -> Place<'s> {
        let new = &self.comparer.sides().new;
        Category::Entity.named(new.entity_name(self.entities.new)).member(&new.schema[member.id].name)
    }

    fn position_change(&self, members: Both<Member>) -> Option<Change> {
        let (old, new) = members.old.position.zip(members.new.position)?;
        let change = self.own_place(members.new).change(Code::AttributePositionChanged);
        Some(change.was(old.to_string()).now(new.to_string()).files(true))
    }

    fn owner_change(&self, members: Both<Member>) -> Option<Change> {
        let sides = self.comparer.sides();
        let owners = sides.with(members, |side, member| side.schema[member.origin].entity);
        let keys = sides.with(owners, |side, owner| self.owner_key(side, owner));
        if !keys.differ() {
            return None;
        }
        let former = sides.old.entity_in(&sides.new, owners.old);
        let code = if keys.old.is_empty() || former.is_some_and(|former| sides.new.is_a(former, owners.new)) {
            Code::AttributeMovedToSupertype
        } else if keys.new.is_empty() || former.is_some_and(|former| sides.new.is_a(owners.new, former)) {
            Code::AttributeMovedToSubtype
        } else {
            Code::AttributeMoved
        };
        let regroups = members.old.position.is_some() && self.comparer.usage.old.is_combinable(self.entities.old);
        let names = sides.with(owners, Side::entity_name);
        let change = self.own_place(members.new).change(code).was(names.old).now(names.new).files(regroups);
        Some(change.note(regroups.then(|| "a complex instance lists it in another part".into())))
    }

    fn rule_findings(&self) -> Vec<Finding<'s>> {
        let (comparer, sides) = (self.comparer, self.comparer.sides());
        let inherited = |side: &'c Side<'s>, (entity, rules): (EntityId, &'c Vec<Vec<Rule<'s>>>)| {
            let of = |&id: &EntityId| rules[id.0 as usize].iter().zip(std::iter::repeat(self.owner_key(side, id)));
            side.schema[entity].lineage.iter().flat_map(of).map(|(rule, owner)| (owner, rule)).collect()
        };
        let inputs = comparer.entity_rules.with(self.entities, |rules, entity| (entity, rules));
        let Matching { pairs, left } = match_rules(sides, sides.with(inputs, inherited));
        let before = Id::Entity(self.entities.old);
        let mut findings = Vec::new();
        let mut found = |rules: Both<Option<&Rule<'s>>>, changes: &dyn Fn(Place) -> Vec<Change>| {
            let owners = rules.map(|rule| if let Id::Entity(id) = (*rule)?.owner { Some(id) } else { None });
            let subjects = rules.map(|rule| rule.map(|rule| (rule.owner, rule.label)));
            findings.extend(changes(self.place(owners)).into_iter().map(|change| Finding { change, subjects, owners }));
        };
        for pair in pairs {
            found(Both { old: Some(pair.old.1), new: Some(pair.new.1) }, &|place| {
                comparer.rule_changes(pair, before, place)
            });
        }
        left.old.iter().for_each(|&(_, old)| {
            found(Both { old: Some(old), new: None }, &|place| vec![comparer.rule_removed(old, place)])
        });
        left.new.iter().for_each(|&(_, new)| {
            found(Both { old: None, new: Some(new) }, &|place| vec![comparer.rule_added(new, before, place)])
        });
        findings
    }
}
