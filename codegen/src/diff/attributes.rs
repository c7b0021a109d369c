//! What changed about one attribute.

use super::Comparer;
use super::change::{Change, Code, Place};
use super::compatible::sizes;
use super::side::{Both, Id, Side};
use crate::rust_types::Use;
use crate::schema::{AggregateKind, Attribute, AttributeId, AttributeKind, EntityId, Type};

/// An attribute as one entity has it.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// Its first declaration.
    pub origin: AttributeId,
    /// The declaration that holds for the entity.
    pub id: AttributeId,
    /// Its place in a record, from 1.
    pub position: Option<usize>,
}

fn is_required(attribute: &Attribute) -> bool {
    matches!(attribute.kind, AttributeKind::Explicit { optional: false })
}

impl Side<'_> {
    /// All that an entity declares or inherits.
    pub fn members(&self, entity: EntityId) -> Vec<Member> {
        let schema = self.schema;
        let declared = schema[entity].lineage.iter().flat_map(|&ancestor| &schema[ancestor].attributes);
        let redeclared: Vec<AttributeId> = declared.filter_map(|&id| schema[id].redeclares).collect();
        let mut positions = 1..;
        let member = |origin| Member {
            origin,
            id: if redeclared.contains(&origin) { schema.effective(entity, origin) } else { origin },
            position: if matches!(schema[origin].kind, AttributeKind::Explicit { .. }) {
                positions.next()
            } else {
                None
            },
        };
        self.origins(entity).map(member).collect()
    }

    /// What follows the attribute's name in its declaration.
    pub fn attribute_text(&self, id: AttributeId) -> String {
        let ty = self.schema.type_text(&self.schema[id].ty);
        match &self.schema[id].kind {
            AttributeKind::Explicit { optional: true } => format!("OPTIONAL {ty}"),
            AttributeKind::Explicit { optional: false } => ty,
            AttributeKind::Derived { value, .. } => format!("{ty} := {}", self.schema.expr_text(value)),
            AttributeKind::Inverse { attribute, .. } => format!("{ty} FOR {}", self.schema[*attribute].name),
        }
    }
}

/// Whether an inverse demands some number of referrers.
fn is_bounded(inverse: &Attribute) -> bool {
    sizes(&inverse.ty) != Some((0, i64::MAX))
}

fn position_note(member: Member) -> Option<String> {
    member.position.map(|position| format!("position {position}"))
}

impl<'s> Comparer<'s> {
    pub fn attribute_added(&self, member: Member, place: Place) -> Change {
        let side = &self.sides().new;
        let attribute = &side.schema[member.id];
        let change = |code| place.member(&attribute.name).change(code).now(side.attribute_text(member.id));
        match attribute.kind {
            _ if member.position.is_some() => change(Code::AttributeAdded).files(true).rust(is_required(attribute)),
            AttributeKind::Inverse { .. } => change(Code::InverseAdded).files(self.new_inverse_refuses(attribute)),
            _ => change(Code::DerivedAdded),
        }
        .note(position_note(member))
    }

    /// An upper bound cannot refuse an old file if nothing in one can be counted.
    fn new_inverse_refuses(&self, inverse: &Attribute) -> bool {
        let Both { old, new } = self.sides();
        let AttributeKind::Inverse { source, .. } = inverse.kind else { return false };
        let can_occur = || new.instantiable(source).into_iter().any(|id| new.entity_in(old, id).is_some());
        is_bounded(inverse) && (sizes(&inverse.ty).is_none_or(|(least, _)| least > 0) || can_occur())
    }

    pub fn attribute_removed(&self, member: Member, place: Place) -> Change {
        let side = &self.sides().old;
        let code = match side.schema[member.origin].kind {
            AttributeKind::Explicit { .. } => Code::AttributeRemoved,
            AttributeKind::Derived { .. } => Code::DerivedRemoved,
            AttributeKind::Inverse { .. } => Code::InverseRemoved,
        };
        let change = place.member(&side.schema[member.id].name).change(code).was(side.attribute_text(member.id));
        change.files(member.position.is_some()).rust(true).note(position_note(member))
    }

    /// The changes to an attribute's name and definition, whichever entity declares it and wherever it stands.
    pub fn attribute_changes(&self, members: Both<Member>, place: Place) -> Vec<Change> {
        let sides = self.sides();
        let ids = members.map(|member| member.id);
        let Both { old, new } = sides.with(ids, |side, id| &side.schema[id]);
        let place = place.member(&new.name);
        let mut changes = Vec::new();
        if sides.definitions_differ(ids.map(|&id| Id::Attribute(id)))
            || members.map(|it| it.position.is_some()).differ()
        {
            let texts = sides.with(ids, Side::attribute_text);
            changes = self.definition_changes(members, place);
            changes = changes.into_iter().map(|change| change.was(&texts.old).now(&texts.new)).collect();
        }
        if !old.name.eq_ignore_ascii_case(&new.name) {
            let keeps_getter = sides.new.schema[members.new.origin].name.eq_ignore_ascii_case(&old.name);
            let getters = sides.with(ids, |side, id| side.names.getter(id));
            let renamed = place.change(Code::AttributeRenamed).was(&old.name).now(&new.name);
            let is_guess = self.pairing.guessed_attributes.contains(&members.old.origin);
            changes.insert(0, renamed.rust(getters.differ() && (!keeps_getter || is_required(old))).guess(is_guess));
        }
        changes
    }

    fn definition_changes(&self, members: Both<Member>, place: Place) -> Vec<Change> {
        use AttributeKind::{Derived, Explicit, Inverse};
        let sides = self.sides();
        let Both { old, new } = sides.with(members, |side, member| &side.schema[member.id]);
        let types = Both { old: &old.ty, new: &new.ty };
        // A redeclaration has no getter of its own, and shows only in the struct of required attributes.
        let is_redeclared = members.old.id != members.old.origin || members.new.id != members.new.origin;
        let is_visible = !is_redeclared
            || is_required(old)
            || is_required(new)
            || !new.name.eq_ignore_ascii_case(&sides.new.schema[members.new.origin].name);
        let retypes =
            is_visible && sides.with(members, |side, member| side.rust_form(&side.rust.getter(member.id))).differ();
        let has_slot = members.map(|member| member.position.is_some());
        match (&old.kind, &new.kind) {
            (Explicit { optional: was }, Explicit { optional }) => {
                let code = if *optional { Code::AttributeNowOptional } else { Code::AttributeNowRequired };
                let optionality = (was != optional).then(|| place.change(code).files(!optional).rust(true));
                let written = sides.with(types, |side, ty| side.rust_form(&side.rust.of(ty, Use::Write)));
                let retypes = is_visible && written.differ();
                optionality
                    .into_iter()
                    .chain(self.type_change(types, place).map(|change| change.rust(retypes)))
                    .collect()
            }
            (Derived { value: was, .. }, Derived { value, .. }) if !has_slot.differ() => {
                let keeps_value = !sides.values_differ(Both { old: was, new: value }) && self.accepts(types);
                let is_checked = self.usage.new.is_checked(Id::Attribute(members.new.id));
                vec![place.change(Code::DerivedChanged).files(is_checked && !keeps_value).rust(retypes)]
            }
            (Inverse { .. }, Inverse { .. }) => self
                .inverse_changes(members, place)
                .into_iter()
                .map(|change| {
                    let breaks_code = is_visible && change.breaks_code;
                    change.rust(breaks_code)
                })
                .collect(),
            _ => {
                let is_checked = self.usage.new.is_checked(Id::Attribute(members.new.id));
                let breaks_files = has_slot.old || has_slot.new || is_checked || self.new_inverse_refuses(new);
                let breaks_code = retypes || is_required(new) || matches!(old.kind, Explicit { .. });
                vec![place.change(Code::AttributeKindChanged).files(breaks_files).rust(is_visible && breaks_code)]
            }
        }
    }

    fn type_change(&self, types: Both<&'s Type>, place: Place) -> Option<Change> {
        self.sides().with(types, Side::type_form).differ().then(|| {
            let code = if self.differ_in_bounds_only(types) {
                Code::AttributeBoundsChanged
            } else {
                Code::AttributeTypeChanged
            };
            place.change(code).files(!self.accepts(types)).note(self.replacement_note(types))
        })
    }

    fn inverse_changes(&self, members: Both<Member>, place: Place) -> Vec<Change> {
        let sides = self.sides();
        let inverses = sides.with(members, |side, member| &side.schema[member.id]);
        let types = inverses.map(|inverse| &inverse.ty);
        let sources = sides.with(inverses, |side, inverse| match inverse.kind {
            AttributeKind::Inverse { source, attribute } => {
                Some((side.entity_key(source), side.key(Id::Attribute(attribute))))
            }
            _ => None,
        });
        let counting = sides.with(types, |side, ty| {
            let Type::Aggregate(of) = ty else { return None };
            Some((of.kind, sizes(ty).ok_or_else(|| side.type_form(ty))))
        });
        let is_checked = self.usage.new.is_checked(Id::Attribute(members.new.id));
        let mut changes = Vec::new();
        if sources.differ() {
            let has_other_entity = sources.map(|source| source.map(|(entity, _)| entity)).differ();
            let change = place.change(Code::InverseSourceChanged).rust(has_other_entity);
            changes.push(change.files(is_checked || is_bounded(inverses.new)));
        }
        if counting.differ() {
            let kinds = counting.map(|counting| counting.as_ref().map(|(kind, _)| *kind));
            // A BAG counts a referrer each time it refers, and a SET once.
            let is_bag = kinds.map(|kind| *kind == Some(AggregateKind::Bag));
            let recounts = is_bag.differ() && (is_checked || is_bounded(inverses.new));
            let change = place.change(Code::InverseBoundsChanged).files(recounts || !self.takes_sizes(types));
            changes.push(change.rust(kinds.map(Option::is_some).differ()));
        }
        changes
    }
}
