//! Makes the tree that one rule needs from a template.
//!
//! Only the paths to the rule's parameters are looked at, so a slip elsewhere in a template does the rule no harm.

use std::rc::Rc;

use doorstep_runtime::{EntityInfo, TypeForm, TypeInfo};

use super::document::{AttributeRule, EntityRule, RuleHead};
use super::problem::{Cause, Compiled, Place};
use super::templates::Templates;
use super::tree::{Attribute, Node, Role};
use super::types::{self, Declared, Leaf, Types};

/// How often one branch may go round a cycle of references. The first that gives a tree of a fair size counts.
const ROUNDS: [usize; 5] = [8, 4, 2, 1, 0];
const MAX_ATTRIBUTES: usize = 3_000;
const MAX_DEPTH: usize = 24;

/// What a tree is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The parameters of a template rule.
    Parameters,
    /// A concept without rules, which asks for what the template describes.
    Presence,
    /// Only to check the names in it. Nothing is kept, and no reference is followed.
    Names,
}

/// How the expansion got to a rule.
#[derive(Clone)]
pub(super) struct Trail {
    pub purpose: Purpose,
    pub wanted: Rc<Vec<String>>,
    pub prefix: String,
    /// The templates on the way, each with its prefix. The rule stands in the last.
    templates: Vec<(usize, String)>,
    rounds_left: usize,
    depth: usize,
}

/// An attribute rule of a node, from whichever template.
pub(super) struct Source<'d> {
    pub rule: &'d AttributeRule,
    pub trail: Trail,
    only_of: Option<EntityInfo>,
}

pub(super) struct Expansion<'c, 'd> {
    pub templates: &'c Templates<'d>,
    pub types: &'c Types,
    /// How many rules were met, which also numbers those without an id.
    pub count: usize,
}

impl Trail {
    /// As the rules here write them.
    fn local_ids(&self) -> impl Iterator<Item = &str> {
        self.wanted.iter().filter_map(|id| id.strip_prefix(&self.prefix))
    }

    fn wanted_ids(&self, head: &RuleHead) -> Vec<String> {
        let own = self.local_ids().filter(|id| head.ids.iter().any(|own| own == id));
        own.map(|id| format!("{}{id}", self.prefix)).collect()
    }
}

pub(super) fn expand(
    templates: &Templates<'_>,
    types: &Types,
    template: usize,
    entity: EntityInfo,
    purpose: Purpose,
    wanted: &[String],
) -> Compiled<Node> {
    let wanted = Rc::new(wanted.to_vec());
    let place = &templates.all[template].place;
    for rounds_left in ROUNDS {
        let wanted = wanted.clone();
        let trail = Trail { purpose, wanted, prefix: String::new(), templates: Vec::new(), rounds_left, depth: 0 };
        let mut expansion = Expansion { templates, types, count: 0 };
        let mut root = Node { name: entity.name(), leaves: vec![Leaf::Entity(entity)], ..Node::default() };
        let sources = expansion.sources(template, "", &trail)?;
        match expansion.fill(&mut root, sources, true) {
            Err(warning) if warning.cause == Cause::Limit => {}
            filled => return filled.and_then(|()| root.check_constraints(place)).map(|()| root),
        }
    }
    Err(place.too_large())
}

impl<'d> Expansion<'_, 'd> {
    /// A template's rules, and those of its sub-templates for the parameters that only they have.
    fn sources(&self, position: usize, id_prefix: &str, outer: &Trail) -> Compiled<Vec<Source<'d>>> {
        let mut trail = Trail { prefix: format!("{}{id_prefix}", outer.prefix), ..outer.clone() };
        let closes_cycle = |(known, prefix): &(usize, String)| {
            *known == position && (*prefix == trail.prefix || trail.purpose != Purpose::Parameters)
        };
        if trail.templates.iter().any(closes_cycle) {
            if trail.rounds_left == 0 || trail.purpose != Purpose::Parameters {
                return Ok(Vec::new());
            }
            trail.rounds_left -= 1;
            trail.templates.retain(|(known, _)| *known == position);
        }
        trail.templates.push((position, trail.prefix.clone()));

        let all = self.templates.all;
        let offers = |rule: &AttributeRule, id: &str| self.templates.attribute_offers(rule, id);
        let own = &all[position].rules;
        let mut sources: Vec<Source> =
            own.iter().map(|rule| Source { rule, trail: trail.clone(), only_of: None }).collect();
        let missing: Vec<&str> = trail.local_ids().filter(|id| !own.iter().any(|rule| offers(rule, id))).collect();
        for sub_template in self.templates.descendants(position).into_iter().map(|position| &all[position]) {
            for rule in sub_template.rules.iter().filter(|rule| missing.iter().any(|id| offers(rule, id))) {
                let only_of = match &sub_template.entities[..] {
                    [name] => Some(self.entity(name, &sub_template.place)?),
                    _ => None,
                };
                sources.push(Source { rule, trail: trail.clone(), only_of });
            }
        }
        Ok(sources)
    }

    fn entity(&self, name: &str, place: &Place) -> Compiled<EntityInfo> {
        self.types.schema.entity(name).ok_or_else(|| self.types.lacks(place, format!("entity `{name}`")))
    }

    fn fill(&mut self, node: &mut Node, mut sources: Vec<Source<'d>>, is_root: bool) -> Compiled<()> {
        let constrained = self.ids_in_constraints(&sources)?;
        let roles = self.roles(node, &sources, is_root);
        for (source, role) in sources.iter_mut().zip(roles) {
            if !constrained.is_empty() {
                source.trail.wanted = Rc::new([&source.trail.wanted[..], &constrained].concat());
            }
            let is_wanted = source.trail.local_ids().any(|id| self.templates.attribute_offers(source.rule, id));
            if role == Role::Optional && source.trail.purpose == Purpose::Presence {
                source.trail.purpose = Purpose::Parameters;
                if !self.types.schema.is_partial() {
                    let trail = Trail { purpose: Purpose::Names, wanted: Rc::default(), ..source.trail.clone() };
                    self.attribute(node, &Source { trail, ..*source }, role)?;
                }
            }
            if source.trail.purpose == Purpose::Names {
                self.attribute(node, source, role)?;
            } else if is_wanted || role != Role::Optional || self.is_constrained(source.rule) {
                let mut attribute = self.attribute(node, source, role)?;
                self.constrain_owner(node, &mut attribute, source)?;
                node.attributes.push(attribute);
            }
        }
        Ok(())
    }

    pub fn declared(&self, owner: &Node, source: &Source<'_>) -> Option<Declared> {
        let owners = source.only_of.map_or_else(|| owner.leaves.clone(), |entity| vec![Leaf::Entity(entity)]);
        let entities = owners.into_iter().filter_map(Leaf::entity);
        entities.filter_map(|entity| self.types.attribute(entity, &source.rule.head.name)).reduce(|first, other| {
            Declared { types: [first.types, other.types].concat(), is_mandatory: false, ..first }
        })
    }

    /// A template may name an attribute that only some of the entities have which it is for.
    fn is_of_template(&self, source: &Source<'_>) -> bool {
        let template = source.trail.templates.last().map(|&(position, _)| &self.templates.all[position]);
        let names = template.into_iter().flat_map(|template| &template.entities);
        let mut entities = names.filter_map(|name| self.types.schema.entity(name));
        template.is_some_and(|template| template.rules.iter().any(|rule| std::ptr::eq(rule, source.rule)))
            && entities.any(|entity| self.types.attribute(entity, &source.rule.head.name).is_some())
    }

    fn attribute(&mut self, owner: &Node, source: &Source<'d>, role: Role) -> Compiled<Attribute> {
        let Source { rule, trail, only_of } = source;
        self.count += 1;
        if self.count > MAX_ATTRIBUTES || trail.depth >= MAX_DEPTH {
            return Err(rule.head.place.too_large());
        }
        let (name, types) = match self.declared(owner, source) {
            Some(declared) => (declared.name.into(), declared.types),
            None if self.is_of_template(source) => (rule.head.name.clone(), Vec::new()),
            None => return Err(self.types.lacks(&rule.head.place, format!("`{}.{}`", owner.name, rule.head.name))),
        };
        let only_of = only_of.map(EntityInfo::name);
        let mut attribute =
            Attribute { name, only_of, types, ids: trail.wanted_ids(&rule.head), rules: Vec::new(), role };
        let keeps_all = trail.purpose != Purpose::Parameters || self.constrains_values(rule);
        for child in &rule.rules {
            if keeps_all || trail.local_ids().any(|id| self.templates.entity_offers(child, id)) {
                attribute.rules.push(self.node(&attribute, rule, child, trail)?);
            } else if !attribute.ids.is_empty() && !self.types.schema.is_partial() {
                self.typed(&attribute, &child.head)?;
            }
        }
        Ok(attribute)
    }

    fn node(
        &mut self,
        attribute: &Attribute,
        parent: &AttributeRule,
        rule: &'d EntityRule,
        outer: &Trail,
    ) -> Compiled<Node> {
        let mut node = self.typed(attribute, &rule.head)?;
        node.ids = outer.wanted_ids(&rule.head);
        let mut trail = Trail { depth: outer.depth + 1, ..outer.clone() };
        if trail.purpose != Purpose::Names && !self.is_value(rule) {
            self.constrain_instance(&mut node, parent, rule, &mut trail)?;
        }
        let mut sources: Vec<Source> =
            rule.rules.iter().map(|rule| Source { rule, trail: trail.clone(), only_of: None }).collect();
        for reference in &rule.references {
            let is_wanted = trail.local_ids().any(|id| id.starts_with(&reference.id_prefix));
            if trail.purpose == Purpose::Names {
                self.templates.find(reference)?;
            } else if is_wanted || trail.purpose == Purpose::Presence {
                sources.extend(self.sources(self.templates.find(reference)?, &reference.id_prefix, &trail)?);
            }
        }
        self.fill(&mut node, sources, false)?;
        node.check_constraints(&rule.head.place)?;
        Ok(node)
    }

    /// A node with what its entity rule's name says.
    fn typed(&self, attribute: &Attribute, head: &RuleHead) -> Compiled<Node> {
        let schema = self.types.schema;
        let possible = types::leaves(&attribute.types);
        if let Some(entity) = schema.entity(&head.name) {
            let is_sure = possible.iter().all(|leaf| leaf.entity().is_some_and(|own| own.is_a(entity.name())));
            let leaves = if is_sure && !possible.is_empty() { possible } else { vec![Leaf::Entity(entity)] };
            return Ok(Node { name: entity.name(), needs_test: !is_sure, leaves, ..Node::default() });
        }
        let lacking = || self.types.lacks(&head.place, format!("entity or type `{}`", head.name));
        let ty = schema.defined_type(&head.name).ok_or_else(lacking)?;
        // Views mix up IfcLabel, IfcText and the like. Only where there is a choice does the name choose.
        let is_plain = matches!(possible[..], [Leaf::Value(_)]);
        let is_same = |own: &TypeInfo| match own.form() {
            TypeForm::Aggregate(item) if own.name().is_none() => item.name() == ty.name(),
            _ => own.name() == ty.name(),
        };
        let needs_test = !is_plain && !attribute.types.iter().all(is_same);
        let leaves = if is_plain { possible } else { types::leaves(&[ty]) };
        Ok(Node { name: ty.name().unwrap_or_default(), needs_test, leaves, ..Node::default() })
    }

    /// Whether an entity rule is about values that have no attributes.
    pub fn is_value(&self, rule: &EntityRule) -> bool {
        let ty = self.types.schema.defined_type(&rule.head.name);
        ty.is_some_and(|ty| types::leaves(&[ty]).iter().all(|leaf| leaf.entity().is_none()))
    }
}
