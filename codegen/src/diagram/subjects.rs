//! Which declarations a diagram draws in full.

use std::collections::HashSet;

use super::index::{Declaration, Index};
use super::rows::{MAX_CHAIN, MAX_MEMBERS, unfolded};
use crate::Error;
use crate::diagnostic::suggestion;
use crate::schema::TypeKind;

/// More would need a wall to be read.
const MAX_SUBJECTS: usize = 120;

pub(super) struct Subjects {
    pub list: Vec<Declaration>,
    /// The diagram is of the whole schema, so what is no subject is drawn in full wherever it is used.
    pub is_whole: bool,
}

impl Subjects {
    pub fn with_neighbours(list: Vec<Declaration>) -> Self {
        Self { list, is_whole: false }
    }

    /// The whole schema, if there are no names.
    pub fn new(index: &Index, names: &[&str]) -> Result<Self, Error> {
        if names.is_empty() {
            return Self::whole(index);
        }
        let mut list = Vec::new();
        for name in names {
            let found = index.declarations().find(|&it| index.name(it).eq_ignore_ascii_case(name));
            let declaration = found.ok_or_else(|| {
                let nearest = suggestion(name, index.declarations().map(|it| index.name(it)));
                Error::usage(format!("there is no entity or type `{name}` in {}{nearest}", index.schema.name))
            })?;
            if !list.contains(&declaration) {
                list.push(declaration);
            }
            if list.len() > MAX_SUBJECTS {
                return Err(Error::limit(format!("the names pass the limit of {MAX_SUBJECTS} for one diagram")));
            }
        }
        Ok(Self::with_neighbours(list))
    }

    /// Everything but what is small enough to be drawn where it is used.
    fn whole(index: &Index) -> Result<Self, Error> {
        let schema = index.schema;
        let mut list = needing_a_card(index, MAX_MEMBERS);
        if list.len() > MAX_SUBJECTS {
            // There is no room to show the small members of a select apart from the fold that counts them.
            list = needing_a_card(index, usize::MAX);
        }
        if list.len() <= MAX_SUBJECTS {
            return Ok(Self { list, is_whole: true });
        }
        let example = list.iter().max_by_key(|&&it| index.subtypes(it).len()).map_or("", |&it| index.name(it));
        Err(Error::limit(format!(
            "{} is too large for one diagram: {} of its entities and types need a place of their own, and the limit is \
             {MAX_SUBJECTS}. Name the entities to draw with their neighbours, such as `{example}`",
            schema.name,
            list.len(),
        )))
    }

    pub fn contains(&self, declaration: Declaration) -> bool {
        self.list.contains(&declaration)
    }
}

/// All but what fits in a row and has one: as the type of an attribute, or as one of a select's first members.
fn needing_a_card(index: &Index, max_members: usize) -> Vec<Declaration> {
    let members = index.schema.type_ids().flat_map(|id| unfolded(index.parts(id), max_members));
    let types = index.schema.attributes.iter().map(|attribute| &attribute.ty).chain(members);
    let used: HashSet<Declaration> = types.filter_map(Declaration::named_by).collect();
    index.declarations().filter(|&it| !used.contains(&it) || !fits_in_a_row(index, it)).collect()
}

fn fits_in_a_row(index: &Index, declaration: Declaration) -> bool {
    let stands_alone = index.supertypes(declaration).is_empty() && index.subtypes(declaration).is_empty();
    let is_small = match declaration {
        Declaration::Entity(id) => index.schema[id].attributes.is_empty(),
        Declaration::Type(id) if matches!(index.schema[id].kind, TypeKind::Select(_)) => false,
        Declaration::Type(_) => index.underlying_types(declaration).nth(MAX_CHAIN).is_none(),
    };
    stands_alone && is_small
}
