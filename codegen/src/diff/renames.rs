//! Decides which old declaration is which new one: by name, and then by what it says and how it is used.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use super::matching::{Matching, Pair, name_likeness};
use super::side::{Both, Id, Side};
use super::usage::named_item;
use crate::schema::{AttributeId, AttributeKind, ConstantId, EntityId, FunctionId, Schema, TypeKind, WhereRule};

/// One rename can be the evidence for another.
const ROUNDS: usize = 4;
/// A trait that more declarations share singles none of them out.
const MAX_SHARERS: usize = 64;

pub(super) struct Pairing<'s> {
    pub sides: Both<Side<'s>>,
    pub declarations: Matching<Id>,
    /// The old attributes whose rename is a guess.
    pub guessed_attributes: HashSet<AttributeId>,
    /// The length of what all entities' names start with, such as a company's initials.
    pub prefix: usize,
}

fn declarations(schema: &Schema) -> Vec<Id> {
    let named = schema.entity_ids().map(Id::Entity).chain(schema.type_ids().map(Id::Type));
    let constants = (0..schema.constants.len() as u32).map(ConstantId).map(Id::Constant);
    let functions = (0..schema.functions.len() as u32).map(FunctionId).map(Id::Function);
    named.chain(functions).chain(constants).chain((0..schema.rules.len()).map(Id::Rule)).collect()
}

fn common_prefix(schemas: [&Schema; 2]) -> usize {
    let mut names = schemas.into_iter().flat_map(|schema| &schema.entities).map(|entity| entity.naming.name.bytes());
    let first = names.next();
    let shared =
        |name| first.clone().into_iter().flatten().zip(name).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    if schemas.iter().all(|schema| schema.entities.len() > 2) { names.map(shared).min().unwrap_or(0) } else { 0 }
}

impl<'s> Pairing<'s> {
    pub fn new(old: &'s Schema, new: &'s Schema) -> Self {
        let sides = Both { old: Side::new(old, new), new: Side::new(new, old) };
        let key = |side: &Side, id: Id| (std::mem::discriminant(&id), side.key(id).to_owned());
        // Imported functions may share a name, so equal ones go first.
        let declarations = Matching::new(sides.map(|side| declarations(side.schema)))
            .by_side(&sides, |side, id| {
                matches!(id, Id::Function(_)).then(|| (key(side, id), side.definition(id).text))
            })
            .by_side(&sides, |side, id| Some(key(side, id)));
        let mut pairing =
            Self { sides, declarations, guessed_attributes: HashSet::new(), prefix: common_prefix([old, new]) };
        pairing.rename_by(|side, id| Some((std::mem::discriminant(&id), side.key(id).replace('_', ""))));
        for _ in 0..ROUNDS {
            if !pairing.rename_declarations() {
                break;
            }
        }
        pairing.rename_by(meaning);
        // Derivations and inverses mention explicit attributes.
        pairing.rename_attributes(true);
        pairing.rename_attributes(false);
        pairing
    }

    fn name_likeness(&self, old: Id, new: Id) -> f64 {
        let (old, new) = (self.sides.old.name(old), self.sides.new.name(new));
        match (old.split_at_checked(self.prefix), new.split_at_checked(self.prefix)) {
            (Some((a, old)), Some((b, new))) if a.eq_ignore_ascii_case(b) => name_likeness(old, new),
            _ => name_likeness(old, new),
        }
    }

    fn turns_abstract(&self, old: Id, new: Id) -> bool {
        let (Id::Entity(old), Id::Entity(new)) = (old, new) else { return false };
        !self.sides.old.schema[old].is_abstract && self.sides.new.schema[new].is_abstract
    }

    /// Says whether it found any.
    fn rename_declarations(&mut self) -> bool {
        let left = self.declarations.left.map(|left| &left[..]);
        if left.old.is_empty() || left.new.is_empty() {
            return false;
        }
        let traits = self.sides.with(left, traits);
        let sharers = traits.map(|traits| sharers(traits));
        let known = self.declarations.pairs.len();
        let mut rated = Vec::new();
        for (from, own) in traits.old.iter().enumerate() {
            let telling = own.iter().filter_map(|it| sharers.new.get(&it[..])).filter(|all| all.len() <= MAX_SHARERS);
            for to in telling.flatten().copied().collect::<BTreeSet<_>>() {
                let shared = own.intersection(&traits.new[to]);
                let rarity = |it: &String| 1.0 / sharers.old[&it[..]].len().max(sharers.new[&it[..]].len()) as f64;
                let overlap = shared.clone().count() as f64 / own.union(&traits.new[to]).count() as f64;
                let evidence = shared.filter(|it| !it.starts_with(WEAK)).map(rarity).sum();
                let likeness = Likeness { overlap, evidence, name: self.name_likeness(left.old[from], left.new[to]) };
                let is_plausible = likeness.is_sure() || !self.turns_abstract(left.old[from], left.new[to]);
                rated.extend(
                    (is_plausible && likeness.is_rename())
                        .then(|| (overlap + likeness.name, (from, to, !likeness.is_sure()))),
                );
            }
        }
        self.declarations.accept_best(rated);
        for pair in &self.declarations.pairs[known..] {
            self.sides.old.rekey(pair.old, self.sides.new.key(pair.new));
        }
        self.declarations.pairs.len() > known
    }

    /// Pairs the declarations without a partner that have equal keys.
    fn rename_by<K: Hash + Eq>(&mut self, key: impl Fn(&Side<'s>, Id) -> Option<K>) {
        let Matching { pairs, left } =
            Matching::new(std::mem::take(&mut self.declarations.left)).by_side(&self.sides, key);
        for pair in &pairs {
            self.sides.old.rekey(pair.old, self.sides.new.key(pair.new));
        }
        self.declarations.pairs.extend(pairs);
        self.declarations.left = left;
    }

    pub fn entity_pairs(&self) -> impl Iterator<Item = Both<EntityId>> {
        self.declarations.pairs.iter().filter_map(|pair| match (pair.old, pair.new) {
            (Id::Entity(old), Id::Entity(new)) => Some(Both { old, new }),
            _ => None,
        })
    }

    fn rename_attributes(&mut self, is_explicit: bool) {
        let renames: Vec<_> =
            self.entity_pairs().flat_map(|entities| self.attribute_renames(entities, is_explicit)).collect();
        for pair in renames {
            self.sides.old.rekey(Id::Attribute(pair.old), self.sides.new.key(Id::Attribute(pair.new)));
            self.guessed_attributes.extend(pair.is_guess.then_some(pair.old));
        }
    }

    /// Among the attributes that two entities declare, and whose name the other one does not have at all.
    fn attribute_renames(&self, entities: Both<EntityId>, is_explicit: bool) -> Vec<Pair<AttributeId>> {
        let Both { old, new } = &self.sides;
        let all: Both<Vec<AttributeId>> = self.sides.with(entities, |side, entity| side.origins(entity).collect());
        let mut left = Matching::new(all)
            .by_side(&self.sides, |side, id: AttributeId| Some(side.key(Id::Attribute(id)).to_owned()))
            .left;
        for (left, side, entity) in [(&mut left.old, old, entities.old), (&mut left.new, new, entities.new)] {
            left.retain(|&id| {
                side.schema[id].entity == entity
                    && matches!(side.schema[id].kind, AttributeKind::Explicit { .. }) == is_explicit
            });
        }
        let form = |side: &Side, id| side.definition(Id::Attribute(id)).text;
        let position =
            |side: &Side, id: AttributeId| side.schema.own_slots(side.schema[id].entity).position(|slot| slot == id);
        let names = |a: AttributeId, b: AttributeId| name_likeness(&old.schema[a].name, &new.schema[b].name);
        let likeness = |a: AttributeId, b: AttributeId| {
            let same_type = old.type_form(&old.schema[a].ty) == new.type_form(&new.schema[b].ty);
            let same_kind = std::mem::discriminant(&old.schema[a].kind) == std::mem::discriminant(&new.schema[b].kind);
            let in_record = |side: &Side, entity, id| side.schema.slots(entity).position(|slot| slot == id);
            // Under other supertypes, the same place among an entity's own attributes means little.
            let same_place = is_explicit
                && (in_record(old, entities.old, a) == in_record(new, entities.new, b)
                    || (position(old, a) == position(new, b)
                        && !self.sides.with(entities, Side::supertype_keys).differ()));
            let needed = match (same_place, same_type) {
                (true, true) => 0.0,
                (true, false) | (false, true) => 0.7,
                (false, false) => 0.9,
            };
            (same_kind && names(a, b) >= needed).then(|| names(a, b))
        };
        Matching::new(left)
            .by_side(&self.sides, |side, id| (!is_explicit).then(|| form(side, id)))
            .by_likeness(likeness)
            .pairs
    }
}

/// Equal for functions, and for global rules, that say the same in other words.
fn meaning(side: &Side, id: Id) -> Option<(String, BTreeSet<String>)> {
    matches!(id, Id::Function(_) | Id::Rule(_)).then(|| {
        let clauses = side.rules(id).iter().map(|rule| rule.normal_form(side).into()).collect();
        (side.normal_definition(id).text, clauses)
    })
}

/// How alike two declarations are.
struct Likeness {
    /// The share of their traits that both have.
    overlap: f64,
    /// The telling traits that both have, each counted less the more declarations have it.
    evidence: f64,
    name: f64,
}

impl Likeness {
    fn is_sure(&self) -> bool {
        self.overlap == 1.0 && self.evidence >= 1.0
    }

    fn is_rename(&self) -> bool {
        let Self { overlap, evidence, name } = *self;
        self.is_sure()
            || (evidence >= 2.0 && overlap >= 0.75)
            || (evidence >= 1.0 && overlap >= 0.5 && name >= 0.5)
            || (evidence >= 5.0 && overlap >= 0.3 && name >= 0.5)
            || (overlap >= 0.5 && name >= 0.85)
    }
}

/// Marks a trait that unrelated declarations often share.
const WEAK: char = '~';
/// Any entity may have these, so they are weak traits even in a small schema.
const COMMON_ATTRIBUTES: [&str; 4] = ["description", "id", "label", "name"];

fn sharers(traits: &[BTreeSet<String>]) -> HashMap<&str, Vec<usize>> {
    let mut sharers: HashMap<&str, Vec<usize>> = HashMap::new();
    for (position, own) in traits.iter().enumerate() {
        own.iter().for_each(|it| sharers.entry(it).or_default().push(position));
    }
    sharers
}

/// For each declaration without a partner, what it says and where it is used.
fn traits(side: &Side, unpaired: &[Id]) -> Vec<BTreeSet<String>> {
    let schema = side.schema;
    let mut uses: HashMap<Id, Vec<String>> = unpaired.iter().map(|&id| (id, Vec::new())).collect();
    for attribute in schema.attributes.iter().filter(|attribute| attribute.redeclares.is_none()) {
        if let Some(uses) = named_item(&attribute.ty).and_then(|id| uses.get_mut(&id)) {
            uses.push(format!("type of {}.{}", side.entity_key(attribute.entity), attribute.name.to_ascii_lowercase()));
        }
    }
    for id in schema.type_ids() {
        let TypeKind::Select(members) = &schema[id].kind else { continue };
        for member in members.iter().filter_map(Id::of) {
            uses.get_mut(&member)
                .into_iter()
                .for_each(|uses| uses.push(format!("{WEAK}in {}", side.key(Id::Type(id)))));
        }
    }
    // Declarations that are renamed together must not hide each other's likeness.
    let unknown: HashSet<&str> =
        unpaired.iter().filter(|id| matches!(id, Id::Entity(_) | Id::Type(_))).map(|&id| side.key(id)).collect();
    let blur = |text: &String| {
        text.split(' ').map(|word| if unknown.contains(word) { "?" } else { word }).collect::<Vec<_>>().join(" ")
    };
    let of = |&id: &Id| {
        let all = own_traits(side, id).iter().map(blur).chain(uses[&id].iter().cloned()).collect::<Vec<_>>();
        all.into_iter().map(|it| format!("{it} {:?}", std::mem::discriminant(&id))).collect()
    };
    unpaired.iter().map(of).collect()
}

fn own_traits(side: &Side, id: Id) -> Vec<String> {
    let schema = side.schema;
    let conditions = |rules: &[WhereRule]| rules.iter().map(|rule| side.expr_form(&rule.condition)).collect::<Vec<_>>();
    match id {
        Id::Entity(id) => {
            let entity = &schema[id];
            let supertypes = entity.supertypes.iter().map(|&id| format!("{WEAK}under {}", side.entity_key(id)));
            let subtypes = entity.subtypes.iter().map(|&id| format!("over {}", side.entity_key(id)));
            let attributes = entity.attributes.iter().flat_map(|&id| {
                let name = schema[id].name.to_ascii_lowercase();
                let mark = if COMMON_ATTRIBUTES.contains(&&name[..]) { WEAK.to_string() } else { String::new() };
                [format!("{mark}has:{name} {}", side.type_form(&schema[id].ty)), format!("{WEAK}has:{name}")]
            });
            supertypes.chain(subtypes).chain(attributes).chain(conditions(&entity.where_rules)).collect()
        }
        Id::Type(ty) => {
            let mut traits = match &schema[ty].kind {
                TypeKind::Underlying(ty) => vec![format!("{WEAK}is {}", side.type_form(ty))],
                TypeKind::Enumeration(items) => {
                    items.iter().map(|item| format!(".{}.", item.to_ascii_lowercase())).collect()
                }
                TypeKind::Select(members) => {
                    members.iter().map(|member| format!("or {}", side.type_form(member))).collect()
                }
            };
            traits.extend(conditions(&schema[ty].where_rules));
            traits
        }
        Id::Rule(position) => {
            let mut traits = conditions(&schema.rules[position].where_rules);
            traits.push(format!("{WEAK}{}", side.definition(id).text));
            traits
        }
        _ => vec![side.definition(id).text],
    }
}
