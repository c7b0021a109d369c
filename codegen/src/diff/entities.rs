//! The changes to entities that both schemas have, each reported once, on the entity where it arises.

use std::collections::{HashMap, HashSet};

use super::Comparer;
use super::change::{Category, Change, Code, Kind};
use super::flattened::{Finding, Flattened, Subject};
use super::side::{Both, Id, Side};
use super::text::listed;
use crate::schema::EntityId;

/// The findings of every entity, by its old id.
type Findings<'s> = HashMap<EntityId, Vec<Finding<'s>>>;

impl<'s> Comparer<'s> {
    pub fn entity_changes(&self) -> Vec<Change> {
        let pairs = || self.pairing.entity_pairs();
        let all: Findings = pairs().map(|pair| (pair.old, Flattened::new(self, pair).findings(false))).collect();
        let arising: Vec<_> = pairs().map(|pair| (pair, self.arising(pair, &all))).collect();
        let moves = Moves::new(arising.iter().flat_map(|(_, findings)| findings.iter().copied()));
        let mut changes = Vec::new();
        for (pair, findings) in &arising {
            let has_moved = self.supertypes_differ(*pair);
            let is_own = |finding: &Finding| match finding.owners {
                Both { old: Some(owner), new: None } => owner == pair.old,
                Both { old: None, new: Some(owner) } => owner == pair.new,
                _ => true,
            };
            let (own, inherited): (Vec<&Finding>, Vec<_>) =
                findings.iter().partition(|finding| !has_moved || is_own(finding));
            changes.extend(self.header_changes(*pair, &inherited));
            changes.extend(self.constraint_change(*pair));
            let declaration = self.sides().new.entity_name(pair.new);
            let own = own.into_iter().filter_map(|finding| moves.restate(self, finding, *pair, &all));
            changes.extend(own.map(|change| Change { declaration: declaration.into(), ..change }));
        }
        changes
    }

    /// The findings that no common supertype has.
    fn arising<'f>(&self, pair: Both<EntityId>, findings: &'f Findings<'s>) -> Vec<&'f Finding<'s>> {
        let Both { old, new } = self.sides();
        let is_common =
            |id: &&EntityId| **id != pair.old && old.entity_in(new, **id).is_some_and(|id| new.is_a(pair.new, id));
        let identity = |finding: &Finding<'s>| (finding.subjects.old, finding.subjects.new, finding.change.code);
        let own = &findings[&pair.old];
        if own.is_empty() {
            return Vec::new();
        }
        let mut unexplained: HashSet<_> = own.iter().map(identity).collect();
        for ancestor in old.schema[pair.old].lineage.iter().rev().filter(is_common) {
            if unexplained.is_empty() {
                break;
            }
            findings[ancestor].iter().for_each(|finding| _ = unexplained.remove(&identity(finding)));
        }
        own.iter().filter(|finding| unexplained.contains(&identity(finding))).collect()
    }

    /// The entity and those of its subtypes that old files can hold, and for which a member comes or goes too.
    /// One that had it from elsewhere gains nothing, and one that is new to the family loses nothing.
    fn sharers(&self, finding: &Finding<'s>, pair: Both<EntityId>, all: &Findings<'s>) -> Vec<&'s str> {
        let Both { old, new } = self.sides();
        let about = |finding: &Finding<'s>| {
            self.sides().with(finding.subjects, |side, subject| match subject? {
                (Id::Attribute(id), label) => Some((Id::Attribute(side.schema.origin(id)), label)),
                rule => Some(rule),
            })
        };
        let family: Vec<EntityId> = match finding.subjects.old {
            Some(_) => old.instantiable(pair.old),
            None => new.instantiable(pair.new).into_iter().filter_map(|id| new.entity_in(old, id)).collect(),
        };
        let shares = |id: &EntityId| all.get(id).is_some_and(|own| own.iter().any(|it| about(it) == about(finding)));
        family
            .into_iter()
            .filter(|&id| !old.schema[id].is_abstract)
            .filter(shares)
            .filter_map(|id| old.entity_in(new, id))
            .map(|id| new.entity_name(id))
            .collect()
    }

    fn supertypes_differ(&self, pair: Both<EntityId>) -> bool {
        self.sides().with(pair, Side::supertype_keys).differ()
    }

    /// Abstractness and supertypes. `inherited` is what came or went with the supertypes.
    pub fn header_changes(&self, pair: Both<EntityId>, inherited: &[&Finding]) -> Vec<Change> {
        let sides = self.sides();
        let place = Category::Entity.named(sides.new.entity_name(pair.new));
        let mut changes = Vec::new();
        match sides.with(pair, |side, id| side.schema[id].is_abstract) {
            Both { old: false, new: true } => {
                changes.push(place.change(Code::EntityNowAbstract).files(true).rust(true))
            }
            Both { old: true, new: false } => changes.push(place.change(Code::EntityNowInstantiable)),
            _ => {}
        }
        if self.supertypes_differ(pair) {
            let names = sides.with(pair, |side, id| side.entity_names(&side.schema[id].supertypes).join(", "));
            let mut change = self.with_ancestry_verdicts(place.change(Code::SupertypesChanged), pair);
            (change.old, change.new) =
                (Some(names.old).filter(|it| !it.is_empty()), Some(names.new).filter(|it| !it.is_empty()));
            for (kind, verb) in [(Kind::Added, "now inherits"), (Kind::Removed, "no longer inherits")] {
                let members =
                    inherited.iter().map(|finding| &finding.change).filter(|change| change.code.kind() == kind);
                let paths = members
                    .map(|change| format!("{}.{}", change.declaration, change.member.as_deref().unwrap_or_default()));
                change.notes.extend(listed(verb, paths));
            }
            change.breaks_files |= inherited.iter().any(|finding| finding.change.breaks_files);
            change.breaks_code |= inherited.iter().any(|finding| finding.change.breaks_code);
            changes.push(change);
        }
        changes
    }

    /// What follows from being, or no longer being, an instance of each supertype.
    fn with_ancestry_verdicts(&self, change: Change, pair: Both<EntityId>) -> Change {
        let Both { old, new } = self.sides();
        let only_in = |side: &Side<'s>, entity: EntityId, other: &Side<'s>, counterpart| -> Vec<EntityId> {
            let is_kept = |id| id == entity || side.entity_in(other, id).is_some_and(|id| other.is_a(counterpart, id));
            side.schema[entity].lineage.iter().copied().filter(|&id| !is_kept(id)).collect()
        };
        let (lost, gained) = (only_in(old, pair.old, new, pair.new), only_in(new, pair.new, old, pair.old));
        // Whatever used a supertype that is gone or new has changed too, and is judged there.
        let matters = |id: EntityId| self.usage.new.is_checked(Id::Entity(id));
        let needed = lost
            .iter()
            .filter_map(|&id| old.entity_in(new, id))
            .filter(|&id| matters(id) || self.usage.new.is_required(id));
        let needed = listed("no longer counts, in references and rules, as", needed.map(|id| new.entity_name(id)));
        let tested = gained.iter().filter(|&&id| matters(id) && new.entity_in(old, id).is_some());
        let tested = listed("now counts, in rules, as", tested.map(|&id| new.entity_name(id)));
        let regroups = self.usage.old.is_combinable(pair.old) && !(lost.is_empty() && gained.is_empty());
        let reasons: Vec<String> = [needed, tested, regroups.then(|| "a complex instance has other parts".into())]
            .into_iter()
            .flatten()
            .collect();
        change.files(!reasons.is_empty()).rust(!lost.is_empty()).note(reasons)
    }
}

/// A member that moves looks added to the supertype that receives it, or removed from the one that hands it down.
struct Moves<'f, 's> {
    by_old: HashMap<Subject<'s>, Vec<&'f Finding<'s>>>,
    by_new: HashMap<Subject<'s>, Vec<&'f Finding<'s>>>,
}

impl<'f, 's> Moves<'f, 's> {
    fn new(findings: impl Iterator<Item = &'f Finding<'s>>) -> Self {
        let mut moves = Self { by_old: HashMap::new(), by_new: HashMap::new() };
        let is_move =
            |code| matches!(code, Code::AttributeMovedToSupertype | Code::AttributeMovedToSubtype | Code::RuleMoved);
        for finding in findings.filter(|finding| is_move(finding.change.code)) {
            if let Both { old: Some(old), new: Some(new) } = finding.subjects {
                moves.by_old.entry(old).or_default().push(finding);
                moves.by_new.entry(new).or_default().push(finding);
            }
        }
        moves
    }

    /// Words such a finding as the move that it is. It stays only if it tells more than the move itself does.
    fn restate(
        &self,
        comparer: &Comparer<'s>,
        finding: &Finding<'s>,
        pair: Both<EntityId>,
        all: &Findings<'s>,
    ) -> Option<Change> {
        let Both { old, new } = comparer.sides();
        let change = finding.change.clone();
        let (moves, is_received) = match finding.subjects {
            Both { old: None, new: Some(subject) } if let Some(moves) = self.by_new.get(&subject) => (moves, true),
            Both { old: Some(subject), new: None } if let Some(moves) = self.by_old.get(&subject) => (moves, false),
            _ => return Some(change),
        };
        let (side, holders): (_, Vec<EntityId>) = match is_received {
            true => (old, moves.iter().filter_map(|it| it.owners.old).collect()),
            false => (new, moves.iter().filter_map(|it| it.owners.new).collect()),
        };
        let verb = if is_received { "new for" } else { "lost by" };
        let affected = listed(verb, comparer.sharers(finding, pair, all));
        let code = moves[0].change.code;
        // A getter that is handed down is lost for views of the supertype, even if that is abstract.
        if affected.is_none() && (is_received || code == Code::RuleMoved) {
            return None;
        }
        let mut holders = side.entity_names(&holders);
        holders.sort_unstable();
        holders.dedup();
        let (holders, itself) = (holders.join(", "), new.entity_name(pair.new).to_owned());
        let (from, to) = if is_received { (holders, itself) } else { (itself, holders) };
        let breaks_files = change.breaks_files && affected.is_some();
        Some(Change { code, ..change }.was(from).now(to).files(breaks_files).note(affected))
    }
}
