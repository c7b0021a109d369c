//! A schema as XML has it: the names, and the place of each attribute. The XSD, the reader and the writer all follow it.

pub(crate) mod configuration;
pub(crate) mod members;
pub(crate) mod releases;
pub(crate) mod types;

use std::cell::OnceCell;

use doorstep_runtime::format::{AttributeId, Declarations, EntityId, Role, TypeId};
use doorstep_runtime::{Schema, excerpt};
use foldhash::{HashMap, HashSet};

use configuration::{Configuration, Setting, unapplied};
use members::Member;

/// The namespace of the declarations that IFC2X3 imports.
pub(crate) const COMMON: &str = "urn:iso.org:standard:10303:part(28):version(2):xmlschema:common";
/// Followed by a schema's name, if the configuration gives no namespace.
pub(crate) const PLAIN_NAMESPACE: &str = "urn:iso10303-28:schema/";
pub(crate) const PLAIN_ROOT: &str = "unit-of-serialization";
/// The element of an instance of several entities.
pub(crate) const COMPLEX: &str = "complexEntity";
/// Follows the name of an entity or a type that is one of the common declarations' too.
pub(crate) const CLASH: &str = ".1";
/// The target of the processing instructions that hold, as Part 21, what XML cannot.
pub(crate) const INSTRUCTION: &str = "doorstep";

pub(crate) struct Binding {
    pub schema: &'static Schema,
    pub declared: Declarations,
    pub configuration: Configuration,
    /// What the configuration asks for and does not get.
    pub warnings: Vec<String>,
    entities: Vec<EntityBinding>,
    type_names: HashMap<TypeId, String>,
    settings: HashMap<AttributeId, Setting>,
    dropped_types: HashSet<TypeId>,
    /// The attributes that some subtype derives.
    sometimes_derived: HashSet<AttributeId>,
}

struct EntityBinding {
    name: String,
    /// XSD has single inheritance, so this is the first supertype.
    base: Option<EntityId>,
    /// The subtypes that have this entity through a later supertype.
    grafts: Vec<EntityId>,
    members: OnceCell<Vec<Member>>,
}

impl Binding {
    pub fn new(schema: &'static Schema, configuration: Configuration) -> Self {
        let declared = Declarations::of(schema);
        let attributes = declared.entities().flat_map(|entity| declared.attributes(entity));
        let mut binding = Self {
            schema,
            declared,
            warnings: configuration.warnings.clone(),
            configuration,
            entities: Vec::new(),
            type_names: HashMap::default(),
            settings: HashMap::default(),
            dropped_types: HashSet::default(),
            sometimes_derived: attributes.filter(|it| it.role == Role::Derived).map(|it| it.origin).collect(),
        };
        binding.type_names = declared.defined_types().map(|id| (id, binding.global(declared.type_name(id)))).collect();
        binding.bind_entities();
        binding.apply_configuration();
        binding
    }

    fn bind_entities(&mut self) {
        let declared = self.declared;
        let sizes: Vec<usize> = declared.entities().map(|entity| declared.lineage(entity).count()).collect();
        // A lineage starts with the whole lineage of the first supertype, which ends in that supertype.
        let base_of = |entity: EntityId| {
            let places = (1..sizes[usize::from(entity)]).rev().zip(declared.lineage(entity).rev().skip(1));
            places.filter(|&(place, supertype)| sizes[usize::from(supertype)] == place).map(|(_, base)| base).next()
        };
        let bind = |entity| EntityBinding {
            name: self.global(declared.entity_name(entity)),
            base: base_of(entity),
            grafts: Vec::new(),
            members: OnceCell::new(),
        };
        self.entities = declared.entities().map(bind).collect();
        for entity in declared.entities() {
            for supertype in self.introduced(entity).into_iter().filter(|&supertype| supertype != entity) {
                self.entities[usize::from(supertype)].grafts.push(entity);
            }
        }
    }

    fn apply_configuration(&mut self) {
        let declared = self.declared;
        for (name, line) in &self.configuration.dropped_types {
            match declared.defined_type(name) {
                Some(id) => _ = self.dropped_types.insert(id),
                None => {
                    let reason = format!("{} has no type {}", self.schema.name(), excerpt(name));
                    self.warnings.push(unapplied(*line, &reason));
                }
            }
        }
        for setting in self.configuration.settings.clone() {
            let path = format!("{}.{}", excerpt(&setting.entity), excerpt(&setting.attribute));
            let line = setting.line;
            if let Some(problem) = self.apply_setting(setting) {
                self.warnings.push(unapplied(line, &format!("{path} {problem}")));
            }
        }
    }

    /// Gives what stands in the way: the end of a sentence.
    fn apply_setting(&mut self, setting: Setting) -> Option<String> {
        let declared = self.declared;
        let entity = declared.entity(&setting.entity);
        let found = entity.into_iter().flat_map(|entity| declared.lineage(entity).rev()).find_map(|declarer| {
            let mut own = declared.attributes(declarer).filter(|it| it.origin == it.id);
            Some((declarer, own.find(|it| it.name.eq_ignore_ascii_case(&setting.attribute))?))
        });
        let Some((declarer, attribute)) = found else {
            return Some(format!("is not declared in {}", self.schema.name()));
        };
        if Some(declarer) != entity {
            return Some(format!("is inherited, and can only be configured for {}", declared.entity_name(declarer)));
        }
        let setting = setting.after(self.settings.remove(&attribute.id).unwrap_or_default());
        let obstacle = self.obstacle(attribute, &setting);
        self.settings.insert(attribute.id, setting);
        obstacle.map(String::from)
    }

    /// A name by the naming convention.
    fn spelled(&self, name: &str) -> String {
        if self.configuration.is_initial_upper { capitalised(&name.to_ascii_lowercase()) } else { name.into() }
    }

    fn global(&self, name: &str) -> String {
        const TAKEN: [&str; 7] =
            ["uos", "header", "Entity", "hexBinary", "aggregateType", "instanceAttributes", COMPLEX];
        let name = self.spelled(name);
        if TAKEN.contains(&&name[..]) || name == self.root() { name + CLASH } else { name }
    }

    pub fn namespace(&self) -> String {
        self.configuration.namespace.clone().unwrap_or_else(|| format!("{PLAIN_NAMESPACE}{}", self.schema.name()))
    }

    pub fn prefix(&self) -> &str {
        self.configuration.prefix.as_deref().unwrap_or("tns")
    }

    /// That of the declarations which every schema has.
    pub fn common_prefix(&self) -> &str {
        if self.configuration.is_imported { "ex" } else { self.prefix() }
    }

    /// The element that holds the instances.
    pub fn root(&self) -> &str {
        self.configuration.root.as_deref().unwrap_or(if self.configuration.is_imported { "uos" } else { PLAIN_ROOT })
    }

    #[inline]
    pub fn entity_name(&self, entity: EntityId) -> &str {
        &self.entities[usize::from(entity)].name
    }

    #[inline]
    pub fn type_name(&self, id: TypeId) -> &str {
        self.type_names.get(&id).map_or("", |name| name)
    }

    pub fn base(&self, entity: EntityId) -> Option<EntityId> {
        self.entities[usize::from(entity)].base
    }

    pub fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        self.declared.lineage(entity).any(|id| id == supertype)
    }

    /// The entity, then its base, and so on.
    fn bases(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(entity), |&entity| self.base(entity))
    }

    /// The entity's supertypes that its base lacks, and last the entity itself.
    fn introduced(&self, entity: EntityId) -> Vec<EntityId> {
        let inherited = self.base(entity).map_or(0, |base| self.declared.lineage(base).count());
        self.declared.lineage(entity).skip(inherited).collect()
    }

    /// The heads of substitution groups that hold every subtype of these entities once.
    ///
    /// If `c` is a subtype of `a` and then `b`, the heads for `b` are `b` and `c`, but for `a` and `b` just those two.
    pub fn heads(&self, entities: &[EntityId]) -> Vec<EntityId> {
        let grafts = entities.iter().flat_map(|&entity| &self.entities[usize::from(entity)].grafts);
        let all: HashSet<EntityId> = entities.iter().chain(grafts).copied().collect();
        let is_head = |&entity: &EntityId| !self.bases(entity).skip(1).any(|base| all.contains(&base));
        let mut heads: Vec<EntityId> = all.iter().copied().filter(is_head).collect();
        heads.sort_by_key(|&entity| self.entity_name(entity));
        heads
    }

    /// Whether an instance may have two entities of which neither is a subtype of the other.
    pub fn allows_complex_instances(&self) -> bool {
        let exclusive: HashMap<EntityId, Vec<EntityId>> = self.declared.exclusive_subtypes().collect();
        let mut subtypes = vec![Vec::new(); self.entities.len()];
        for entity in self.declared.entities() {
            if let Some(base) = self.base(entity) {
                subtypes[usize::from(base)].push(entity);
            }
        }
        self.declared.entities().zip(&subtypes).any(|(entity, subtypes)| {
            let are_exclusive = |listed: &Vec<EntityId>| subtypes.iter().all(|subtype| listed.contains(subtype));
            let has_grafts = !self.entities[usize::from(entity)].grafts.is_empty();
            has_grafts || (subtypes.len() > 1 && !exclusive.get(&entity).is_some_and(are_exclusive))
        })
    }
}

fn capitalised(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters).collect()
}
