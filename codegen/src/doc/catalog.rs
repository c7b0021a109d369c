//! The declarations that get a page, with the text and the address of each.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::schema::{ConstantId, EntityId, FunctionId, Mention, Schema, Type, TypeId, TypeKind};
use crate::source::Span;
use crate::syntax::written::Written;
use crate::{Analysis, Error, diagram};

/// File systems take 255 bytes.
const LONGEST_STEM: usize = 180;

/// What a page is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Entity(EntityId),
    Type(TypeId),
    Function(FunctionId),
    /// A position among the global rules.
    Rule(usize),
    Constant(ConstantId),
    /// A SUBTYPE_CONSTRAINT: the place of its name, and the entity that it is for.
    Constraint(Span, EntityId),
}

impl Subject {
    /// The entity or defined type inside any aggregates.
    pub fn of(ty: &Type) -> Option<Self> {
        diagram::Declaration::named_by(ty).map(Self::from)
    }
}

impl From<diagram::Declaration> for Subject {
    fn from(declaration: diagram::Declaration) -> Self {
        match declaration {
            diagram::Declaration::Entity(id) => Self::Entity(id),
            diagram::Declaration::Type(id) => Self::Type(id),
        }
    }
}

/// In the order of the index, and of who keeps a name that two declarations have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Entity,
    Type,
    Enumeration,
    Select,
    Rule,
    Function,
    Procedure,
    Constant,
    Constraint,
}

impl Kind {
    /// The singular and the plural.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Entity => ("Entity", "Entities"),
            Self::Type => ("Defined type", "Defined types"),
            Self::Enumeration => ("Enumeration", "Enumerations"),
            Self::Select => ("Select", "Selects"),
            Self::Rule => ("Global rule", "Global rules"),
            Self::Function => ("Function", "Functions"),
            Self::Procedure => ("Procedure", "Procedures"),
            Self::Constant => ("Constant", "Constants"),
            Self::Constraint => ("Subtype constraint", "Subtype constraints"),
        }
    }
}

pub(super) struct Declaration<'a> {
    pub subject: Subject,
    pub kind: Kind,
    /// In this schema, after any `AS`.
    pub name: &'a str,
    /// Where its name stands.
    pub place: Span,
    /// All of its text.
    pub extent: Span,
    /// The function or rule that it is local to.
    pub owner: Option<Subject>,
    /// The name of its page.
    pub address: String,
}

pub(super) struct Catalog<'a> {
    /// In alphabetical order.
    pub declarations: Vec<Declaration<'a>>,
    positions: HashMap<Subject, usize>,
    texts: BTreeMap<u32, Written<'a>>,
}

impl<'a> Catalog<'a> {
    pub fn new(analysis: &'a Analysis, schema: &'a Schema) -> Result<Self, Error> {
        let mut texts = BTreeMap::new();
        for &file in schema.files.iter().chain(&schema.rule_files) {
            texts.insert(file, Written::new(&analysis.files[file as usize], file)?);
        }
        let mut declarations = Vec::new();
        for (subject, name, place) in named(schema).into_iter().chain(constraints(schema, &texts)) {
            let text = texts.get(&place.file).ok_or_else(|| Error::internal(format!("`{name}` has no text")))?;
            let kind = kind_of(schema, subject);
            let extent = if kind == Kind::Constant { text.statement(place) } else { text.declaration(place) };
            declarations.push(Declaration { subject, kind, name, place, extent, owner: None, address: String::new() });
        }
        find_owners(&mut declarations);
        give_addresses(&mut declarations);
        declarations.sort_by_cached_key(|it| (it.name.to_ascii_lowercase(), it.address.len()));
        let positions = declarations.iter().map(|it| it.subject).zip(0..).collect();
        Ok(Self { declarations, positions, texts })
    }

    pub fn get(&self, subject: Subject) -> &Declaration<'a> {
        &self.declarations[self.positions[&subject]]
    }

    /// Puts subjects in alphabetical order, each once.
    pub fn sorted(&self, subjects: impl IntoIterator<Item = Subject>) -> Vec<Subject> {
        let mut subjects: Vec<Subject> = subjects.into_iter().collect();
        subjects.sort_by_cached_key(|subject| self.positions[subject]);
        subjects.dedup();
        subjects
    }

    pub fn text(&self, place: Span) -> &Written<'a> {
        &self.texts[&place.file]
    }

    pub fn texts(&self) -> impl Iterator<Item = &Written<'a>> {
        self.texts.values()
    }

    /// The name that a declaration has where it is declared.
    pub fn declared_name(&self, declaration: &Declaration) -> &'a str {
        &self.text(declaration.place).file.text[declaration.place.range()]
    }

    pub fn remark(&self, declaration: &Declaration) -> Option<String> {
        let text = self.text(declaration.extent);
        let tagged = text.tagged_remark(declaration.extent, &[self.declared_name(declaration)]);
        tagged.or_else(|| text.remark(declaration.extent))
    }

    /// The tagged remarks about an attribute, a rule, an item or a parameter.
    pub fn member_remark(&self, owner: Subject, member: &str) -> Option<String> {
        let owner = self.get(owner);
        self.text(owner.extent).tagged_remark(owner.extent, &[self.declared_name(owner), member])
    }
}

fn named(schema: &Schema) -> Vec<(Subject, &str, Span)> {
    let mut all = Vec::new();
    all.extend(
        schema.entity_ids().map(|id| (Subject::Entity(id), &schema[id].naming.name[..], schema[id].naming.span)),
    );
    all.extend(schema.type_ids().map(|id| (Subject::Type(id), &schema[id].naming.name[..], schema[id].naming.span)));
    for (function, id) in schema.functions.iter().zip(0..) {
        all.push((Subject::Function(FunctionId(id)), &function.name, function.span));
    }
    for (constant, id) in schema.constants.iter().zip(0..) {
        all.push((Subject::Constant(ConstantId(id)), &constant.name, constant.span));
    }
    for (position, rule) in schema.rules.iter().enumerate() {
        all.push((Subject::Rule(position), &rule.name, rule.span));
    }
    all
}

/// Taken from the text, since the resolved schema keeps no constraint that only makes an entity abstract.
fn constraints<'a>(schema: &Schema, texts: &BTreeMap<u32, Written<'a>>) -> Vec<(Subject, &'a str, Span)> {
    let mentions: HashMap<Span, Mention> = schema.mentions.iter().copied().collect();
    let mut all = Vec::new();
    for head in texts.values().flat_map(|text| text.tokens.windows(4)) {
        if let [keyword, name, _, supertype] = head
            && keyword.is("SUBTYPE_CONSTRAINT")
            && let Some(&Mention::Entity(entity)) = mentions.get(&supertype.span)
        {
            all.push((Subject::Constraint(name.span, entity), name.text, name.span));
        }
    }
    all
}

fn kind_of(schema: &Schema, subject: Subject) -> Kind {
    match subject {
        Subject::Entity(_) => Kind::Entity,
        Subject::Type(id) => match schema[id].kind {
            TypeKind::Underlying(_) => Kind::Type,
            TypeKind::Enumeration(_) => Kind::Enumeration,
            TypeKind::Select(_) => Kind::Select,
        },
        Subject::Function(id) if schema[id].result.is_some() => Kind::Function,
        Subject::Function(_) => Kind::Procedure,
        Subject::Rule(_) => Kind::Rule,
        Subject::Constant(_) => Kind::Constant,
        Subject::Constraint(..) => Kind::Constraint,
    }
}

fn find_owners(declarations: &mut [Declaration]) {
    declarations.sort_by_key(|it| it.extent);
    let mut around: Vec<(Span, Subject)> = Vec::new();
    for declaration in declarations {
        around.retain(|(extent, _)| extent.contains(declaration.extent));
        declaration.owner = around.last().map(|&(_, owner)| owner);
        around.push((declaration.extent, declaration.subject));
    }
}

/// `NAME.html`, unless that is taken in some letter case: then `NAME-2.html`. No EXPRESS name has a hyphen.
fn give_addresses(declarations: &mut [Declaration]) {
    declarations.sort_by_key(|it| (it.owner.is_some(), it.kind));
    let mut uses: HashMap<String, usize> = HashMap::new();
    let reserved = reserved_stems();
    for declaration in declarations {
        let stem = &declaration.name[..declaration.name.floor_char_boundary(LONGEST_STEM)];
        let key = stem.to_ascii_lowercase();
        let first = usize::from(reserved.contains(&key));
        let count = uses.entry(key).or_insert(first);
        *count += 1;
        declaration.address = if *count == 1 { format!("{stem}.html") } else { format!("{stem}-{count}.html") };
    }
}

/// The index, and the names of devices on Windows.
fn reserved_stems() -> HashSet<String> {
    let ports = (0..=9).flat_map(|number| [format!("com{number}"), format!("lpt{number}")]);
    ["index", "con", "prn", "aux", "nul"].map(String::from).into_iter().chain(ports).collect()
}
