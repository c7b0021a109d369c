//! One schema to resolve, as it sees the library.

use std::collections::{BTreeSet, HashMap};

use super::library::{DeclarationId, Library, check_distinct, report_duplicate};
use super::visibility::{Names, Visible, add_locals, declared};
use crate::diagnostic::Problems;
use crate::schema::Operator;
use crate::source::Span;
use crate::syntax::ast::{Declaration, DeclarationKind, Expr, ExprKind, Module, Name};

/// No string that names a type or a role is longer.
const MAX_NAME_LENGTH: usize = 1000;

/// A schema to resolve, with the rule files that extend it.
pub(super) struct Root<'m, 's> {
    library: &'m Library<'m, 's>,
    position: usize,
    /// The schema, all that it imports at any remove, and the rule files.
    pub modules: BTreeSet<usize>,
    added: Names<'s>,
    /// The name of each declaration that the schema can see.
    aliases: HashMap<DeclarationId, &'s str>,
}

impl<'m, 's> Root<'m, 's> {
    pub fn new(library: &'m Library<'m, 's>, position: usize, problems: &mut Problems) -> Self {
        let mut visible: Vec<_> = library.visibility.all(position).map(|visible| (visible.id, visible.name)).collect();
        // Of two names for one declaration the later wins here, and an alias sorts after the declared name.
        visible.sort_unstable_by_key(|&(id, name)| (id, name != library.declaration(id).name.text, name));
        let schemas = library.reached_from(position);
        let modules = schemas.iter().copied().collect();
        let mut root = Root { library, position, modules, added: Names::new(), aliases: visible.into_iter().collect() };
        for (rules, module) in library.modules.iter().enumerate() {
            if let Some(extended) = &module.extends
                && schemas.iter().any(|&schema| library.applies(extended, schema))
            {
                root.add_rules(rules, problems);
            }
        }
        let is_hidden = |key: &str| library.visibility.get(position, key).is_some();
        root.added.retain(|key, visible| library.declaration(visible.id).owner.is_none() || !is_hidden(key));
        root
    }

    fn add_rules(&mut self, rules: usize, problems: &mut Problems) {
        let library = self.library;
        let module = self.module_at(rules);
        check_distinct(module, problems);
        for (name, visible) in declared(rules, module, false) {
            let is_global = |taken: Visible<'_>| library.declaration(taken.id).owner.is_none();
            let earlier = self.added.insert(name.key, visible);
            if earlier.into_iter().chain(library.visibility.get(self.position, name.key)).any(is_global) {
                report_duplicate(name, "schema", problems);
            }
        }
        add_locals(&mut self.added, rules, module);
        self.modules.insert(rules);
    }

    pub fn module(&self) -> &'m Module<'s> {
        &self.library.modules[self.position]
    }

    pub fn module_at(&self, position: usize) -> &'m Module<'s> {
        &self.library.modules[position]
    }

    pub fn module_of(&self, id: DeclarationId) -> &'m Module<'s> {
        self.module_at(id.module)
    }

    pub fn declaration(&self, id: DeclarationId) -> &'m Declaration<'s> {
        self.library.declaration(id)
    }

    /// Everything in the schemas that the root reaches, whether it sees it or not.
    pub fn declarations(&self) -> impl Iterator<Item = DeclarationId> {
        let all = |&module: &usize| {
            (0..self.module_at(module).declarations.len()).map(move |position| DeclarationId { module, position })
        };
        self.modules.iter().flat_map(all)
    }

    pub fn visible(&self) -> impl Iterator<Item = DeclarationId> {
        let locals = self.library.locals[self.position].values().flatten().map(|(_, id)| *id);
        self.aliases.keys().copied().chain(self.added.values().map(|visible| visible.id)).chain(locals)
    }

    pub fn files(&self) -> Vec<u32> {
        let schemas =
            self.modules.iter().map(|&position| self.module_at(position)).filter(|module| module.extends.is_none());
        schemas.map(|module| module.span.file).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn rule_files(&self) -> Vec<u32> {
        let all: BTreeSet<u32> = self.modules.iter().map(|&position| self.module_at(position).span.file).collect();
        let of_schemas = self.files();
        all.into_iter().filter(|file| !of_schemas.contains(file)).collect()
    }

    /// What a name means in a module. A rule file sees the other rule files and the root.
    pub fn look_up(&self, module: usize, key: &str) -> Option<DeclarationId> {
        let visibility = &self.library.visibility;
        let found = match self.module_at(module).extends {
            Some(_) => self.added.get(key).copied().or_else(|| visibility.get(self.position, key)),
            None => visibility.get(module, key),
        };
        found.map(|visible| visible.id)
    }

    /// What the innermost algorithm around a place declares under a name.
    pub fn local_at(&self, module: usize, key: &str, place: Span) -> Option<DeclarationId> {
        let namesakes = self.library.locals[module].get(key)?;
        let earlier = &namesakes[..namesakes.partition_point(|(owner, _)| owner.start <= place.start)];
        earlier.iter().rev().find(|(owner, _)| owner.contains(place)).map(|(_, id)| *id)
    }

    /// The value of strings and string constants joined by `+`, as in `schema_prefix + 'POINT'`.
    pub fn constant_text(
        &self,
        module: usize,
        expr: &Expr<'s>,
        is_hidden: &impl Fn(Name<'s>) -> bool,
    ) -> Option<String> {
        let text = match &expr.kind {
            ExprKind::String(text) => text.clone(),
            ExprKind::Name(name) if !is_hidden(*name) => {
                match &self.declaration(self.look_up(module, name.key)?).kind {
                    DeclarationKind::Constant(_, Expr { kind: ExprKind::String(text), .. }) => text.clone(),
                    _ => return None,
                }
            }
            ExprKind::Operation(Operator::Add, left, right) => {
                self.constant_text(module, left, is_hidden)? + &self.constant_text(module, right, is_hidden)?
            }
            _ => return None,
        };
        (text.len() <= MAX_NAME_LENGTH).then_some(text)
    }

    pub fn look_up_here(&self, key: &str) -> Option<DeclarationId> {
        self.look_up(self.position, key)
    }

    /// One of the schemas that the root reaches, by its name in lower case.
    pub fn schema_named(&self, key: &str) -> Option<usize> {
        let is_own = self.module().name.eq_ignore_ascii_case(key);
        if is_own {
            Some(self.position)
        } else {
            self.library.visibility.schema(key).filter(|found| self.modules.contains(found))
        }
    }

    /// Whether the root declares something or imports it by USE.
    #[cfg(feature = "doc")]
    pub fn exports(&self, id: DeclarationId) -> bool {
        let key = self.aliases.get(&id).map(|name| name.to_ascii_lowercase());
        key.and_then(|key| self.library.visibility.get(self.position, &key)).is_some_and(|visible| visible.is_exported)
    }

    /// The name that a declaration has in the root, and what TYPEOF calls it.
    pub fn naming(&self, id: DeclarationId) -> (String, Vec<String>) {
        let declaration = self.declaration(id);
        let module = self.module_of(id);
        let declared = match declaration.owner {
            Some(owner) if self.look_up(id.module, declaration.name.key) != Some(id) => {
                &format!("{}_{}", owner.name.text, declaration.name.text)
            }
            _ => declaration.name.text,
        };
        let name = self.aliases.get(&id).copied().unwrap_or(declared);
        let own = module.extends.is_none().then(|| format!("{}.{declared}", module.name));
        let here = (id.module != self.position).then(|| format!("{}.{name}", self.module().name));
        (name.into(), own.into_iter().chain(here).map(|qualified| qualified.to_ascii_uppercase()).collect())
    }
}
