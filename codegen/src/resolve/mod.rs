//! From syntax trees to resolved schemas: one long form for each root, with every name turned into an id.

mod algorithms;
mod calls;
mod captures;
mod closure;
mod entities;
mod expressions;
mod library;
mod restrictions;
mod root;
mod scope;
mod statements;
#[cfg(test)]
mod tests;
mod type_names;
mod types;
mod visibility;

use std::collections::HashMap;

use crate::Error;
use crate::diagnostic::Problems;
use crate::schema::{self, ConstantId, EntityId, Expr, FunctionId, Mention, Naming, Schema, TypeId};
use crate::syntax::ast::{DeclarationKind, Module, Name};
pub(crate) use entities::check_unambiguous;
use library::{DeclarationId, Library, MAX_SCHEMAS};
use root::Root;
use scope::Scope;

/// A root with all that it imports. Its expressions have no types yet.
pub(crate) struct LongForm {
    pub whole: Schema,
    pub has_errors: bool,
    /// What is left of it when only some entities are wanted.
    pub subset: Option<Schema>,
}

pub(crate) fn resolve(
    modules: &[Module<'_>],
    roots: &[String],
    only: &[String],
    problems: &mut Problems,
) -> Result<Vec<LongForm>, Error> {
    if modules.len() > MAX_SCHEMAS {
        return Err(Error::limit(format!("the files pass the limit of {MAX_SCHEMAS} schemas")));
    }
    let library = Library::new(modules, problems);
    let roots = library.roots(roots, problems)?;
    let mut resolved = Vec::new();
    if problems.has_errors() {
        return Ok(resolved);
    }
    closure::check_names(&roots, only)?;
    for root in &roots {
        let everything = closure::everything(root);
        let (whole, found) = Resolver::run(root, &everything)?;
        let has_errors = found.has_errors();
        problems.absorb(found);
        let mut subset = None;
        if !has_errors && !only.is_empty() {
            // What the subset lacks is no fault of the schema, so its diagnostics are dropped.
            let (schema, _) = Resolver::run(root, &closure::subset(root, &everything, only))?;
            mark_partial(subset.insert(schema), &whole);
        }
        resolved.push(LongForm { whole, has_errors, subset });
    }
    Ok(resolved)
}

fn mark_partial(subset: &mut Schema, whole: &Schema) {
    let kept: HashMap<String, usize> =
        subset.entities.iter().map(|entity| entity.naming.name.clone()).zip(0..).collect();
    let missing = whole.entities.iter().filter(|entity| !kept.contains_key(&entity.naming.name));
    for &position in
        missing.flat_map(|entity| &entity.lineage).filter_map(|&ancestor| kept.get(&whole[ancestor].naming.name))
    {
        subset.entities[position].open = true;
    }
    subset.partial = true;
}

/// What a declaration became.
#[derive(Clone, Copy)]
enum Item {
    Entity(EntityId),
    Type(TypeId),
    Function(FunctionId),
    Constant(ConstantId),
}

struct Resolver<'r, 's> {
    root: &'r Root<'r, 's>,
    schema: Schema,
    problems: Problems,
    items: HashMap<DeclarationId, Item>,
    /// The declarations behind the entities, types and constants, in the order of their ids.
    entities: Vec<DeclarationId>,
    types: Vec<DeclarationId>,
    constants: Vec<DeclarationId>,
    /// Entities and types by their name here, in lower case.
    by_name: HashMap<String, Item>,
    /// The enumerations that have an item, by its name in lower case.
    enumerations: HashMap<String, Vec<TypeId>>,
    scope: Scope<'s>,
}

impl<'r, 's> Resolver<'r, 's> {
    /// Structure comes first, without its bounds, since any expression may refer to any of it.
    fn run(root: &'r Root<'r, 's>, included: &[DeclarationId]) -> Result<(Schema, Problems), Error> {
        let mut resolver = Self::new(root);
        for &id in included {
            resolver.allocate(id);
        }
        let algorithms = resolver.declare_algorithms(included);
        resolver.type_structure()?;
        resolver.hierarchy()?;
        resolver.attribute_structure();
        resolver.constraints(included);
        resolver.signatures(&algorithms);
        resolver.type_details();
        resolver.entity_details();
        resolver.restrictions(included);
        resolver.constant_values();
        resolver.bodies(&algorithms);
        Ok((resolver.schema, resolver.problems))
    }

    fn new(root: &'r Root<'r, 's>) -> Self {
        let module = root.module();
        let schema = Schema {
            name: module.name.clone(),
            version: module.version.clone(),
            notice: module.notice.clone(),
            serves: module.serves.clone(),
            partial: module.is_partial,
            files: root.files(),
            rule_files: root.rule_files(),
            ..Schema::default()
        };
        Self {
            root,
            schema,
            problems: Problems::default(),
            items: HashMap::new(),
            entities: Vec::new(),
            types: Vec::new(),
            constants: Vec::new(),
            by_name: HashMap::new(),
            enumerations: HashMap::new(),
            scope: Scope::default(),
        }
    }

    fn allocate(&mut self, id: DeclarationId) {
        let declaration = self.root.declaration(id);
        let item = match &declaration.kind {
            DeclarationKind::Entity(_) => {
                let item = Item::Entity(EntityId(self.entities.len() as u32));
                let naming = self.claim_name(id, item);
                self.entities.push(id);
                self.schema.entities.push(schema::Entity { naming, ..schema::Entity::default() });
                item
            }
            DeclarationKind::Type(..) => {
                let item = Item::Type(TypeId(self.types.len() as u32));
                let naming = self.claim_name(id, item);
                self.types.push(id);
                self.schema.types.push(schema::DefinedType {
                    naming,
                    kind: schema::TypeKind::Select(Vec::new()),
                    extension: schema::Extension::default(),
                    where_rules: Vec::new(),
                });
                item
            }
            DeclarationKind::Constant(..) => {
                let item = Item::Constant(ConstantId(self.constants.len() as u32));
                self.constants.push(id);
                self.schema.constants.push(schema::Constant {
                    name: declaration.name.text.into(),
                    span: declaration.name.span,
                    ty: schema::Type::Generic,
                    value: Expr::default(),
                });
                item
            }
            DeclarationKind::Function(_) | DeclarationKind::Rule(..) | DeclarationKind::Constraint(..) => return,
        };
        self.items.insert(id, item);
    }

    /// Gives an entity or a type a name that no other has.
    fn claim_name(&mut self, id: DeclarationId, item: Item) -> Naming {
        let declaration = self.root.declaration(id);
        let (mut name, qualified) = self.root.naming(id);
        // Two schemas may each have brought in a declaration of one name without the root naming either.
        while self.by_name.contains_key(&name.to_ascii_lowercase()) {
            name = format!("{}_{name}", self.root.module_of(id).name);
        }
        self.by_name.insert(name.to_ascii_lowercase(), item);
        Naming {
            #[cfg(feature = "doc")]
            is_exported: self.root.exports(id),
            name,
            qualified,
            span: declaration.name.span,
            remark: declaration.remark.clone(),
        }
    }

    /// Starts on a declaration: its names are looked up where it was written.
    fn enter(&mut self, id: DeclarationId) -> &'r DeclarationKind<'s> {
        self.scope = Scope { module: id.module, place: self.root.declaration(id).name.span, ..Scope::default() };
        &self.root.declaration(id).kind
    }

    fn item(&self, key: &str) -> Option<Item> {
        let local = self.root.local_at(self.scope.module, key, self.scope.place);
        self.items.get(&local.or_else(|| self.root.look_up(self.scope.module, key))?).copied()
    }

    /// Warns if a name in a declaration means an entity or a type that is local to another algorithm.
    fn check_scope(&mut self, name: Name<'_>) {
        if self.root.local_at(self.scope.module, name.key, self.scope.place).is_none()
            && let Some(id) = self.root.look_up(self.scope.module, name.key)
            && let declaration = self.root.declaration(id)
            && let Some(owner) = declaration.owner
        {
            let message = format!("`{}` is local to `{}`; it is used here all the same", name.text, owner.name.text);
            self.problems.warning(name.span, "out-of-scope", message).declared(name.text, declaration.name.span);
        }
    }

    fn declared_names(&self) -> impl Iterator<Item = &str> {
        self.schema
            .entities
            .iter()
            .map(|it| &it.naming.name[..])
            .chain(self.schema.types.iter().map(|it| &it.naming.name[..]))
    }

    fn undeclared(&mut self, name: Name<'_>, wanted: &str) {
        let message = match self.item(name.key) {
            Some(_) => format!("`{}` is not {wanted}", name.text),
            None => {
                format!("`{}` is not declared{}", name.text, self.problems.nearest(name.text, self.declared_names()))
            }
        };
        self.problems.error(name.span, "undeclared-type", message);
    }

    fn entity_named(&mut self, name: Name<'_>) -> Option<EntityId> {
        if let Some(Item::Entity(id)) = self.item(name.key) {
            self.check_scope(name);
            self.schema.mentions.push((name.span, Mention::Entity(id)));
            return Some(id);
        }
        self.undeclared(name, "an entity");
        None
    }

    /// Reports each name that an earlier one has.
    fn check_distinct(&mut self, names: impl Iterator<Item = Name<'s>>) {
        let mut seen = std::collections::HashSet::new();
        for name in names.filter(|name| !seen.insert(name.key)) {
            self.problems.error(name.span, "duplicate-name", format!("`{}` is declared twice here", name.text));
        }
    }
}
