//! The attributes of an entity, and where each stands in its element.

use doorstep_runtime::format::{Attribute, EntityId, Role, Structure, Ty};
use foldhash::HashSet;

use super::configuration::{Setting, Tagging};
use super::{Binding, capitalised};

/// XML attributes that ISO 10303-28 gives a meaning, or XML itself. An EXPRESS attribute of such a name is capitalised.
const TAKEN: [&str; 12] =
    ["id", "ref", "href", "pos", "path", "proxy", "edo", "cType", "itemType", "arraySize", "extraBits", "xmlns"];

#[derive(Clone)]
pub(crate) struct Member {
    pub name: String,
    /// The first declaration, by which XML writes an attribute as Part 21 does.
    pub attribute: Attribute,
    /// The entity whose XSD type declares it.
    pub owner: EntityId,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Omitted,
    /// `Coordinates="0 1"`.
    Attribute,
    /// The attribute's element is the value: `<Name>oak</Name>`, or `<Location ref="i1"/>`.
    Tagged,
    /// It holds an element for the value, or for each item: `<Items><Point ref="i1"/></Items>`.
    Wrapped,
    /// It holds an element for each inner list: `<Loops><Seq-Index-wrapper>1 2 3</Seq-Index-wrapper></Loops>`.
    Rows,
}

impl Member {
    pub fn is_element(&self) -> bool {
        !matches!(self.place, Place::Omitted | Place::Attribute)
    }

    pub fn is_explicit(&self) -> bool {
        matches!(self.attribute.role, Role::Explicit { .. })
    }
}

impl Binding {
    /// Every attribute of the entity, with the elements in the order of the XSD.
    #[inline]
    pub fn members(&self, entity: EntityId) -> &[Member] {
        self.entities[usize::from(entity)].members.get_or_init(|| self.gather_members(entity))
    }

    fn gather_members(&self, entity: EntityId) -> Vec<Member> {
        let mut members = Vec::new();
        let mut names = HashSet::default();
        let bases: Vec<EntityId> = self.bases(entity).collect();
        for &owner in bases.iter().rev() {
            if self.can_restrict(owner, &members) {
                for member in members.iter_mut().filter(|it| it.is_element() && !self.stays(it, owner)) {
                    member.place = Place::Omitted;
                }
            }
            let first_own = members.len();
            for declarer in self.introduced(owner) {
                for attribute in self.declared.attributes(declarer).filter(|it| it.origin == it.id) {
                    let mut name = self.spelled(attribute.name);
                    if !names.insert(name.to_ascii_lowercase()) {
                        name = format!("{}.{name}", self.entity_name(declarer));
                    } else if TAKEN.contains(&&name[..]) {
                        name = capitalised(&name);
                    }
                    members.push(Member { name, attribute, owner, place: self.place(attribute) });
                }
            }
            members[first_own..].sort_by_key(|member| !member.is_explicit());
        }
        members
    }

    /// Whether the entity's XSD type starts from a restriction of its base, which lacks the elements that it derives.
    pub fn is_restricted(&self, entity: EntityId) -> bool {
        self.base(entity).is_some_and(|base| self.can_restrict(entity, self.members(base)))
    }

    /// A restriction repeats the other elements, which XSD allows only if their types have names.
    fn can_restrict(&self, entity: EntityId, inherited: &[Member]) -> bool {
        let elements = || inherited.iter().filter(|member| member.is_element() && member.is_explicit());
        let has_named_type =
            |member: &Member| member.place == Place::Tagged && !self.is_unnamed_aggregate(member.attribute.ty);
        elements().any(|member| !self.stays(member, entity))
            && elements().filter(|member| self.stays(member, entity)).all(has_named_type)
    }

    /// As in IFC4's XSD, a restriction drops the nested inverses too.
    fn stays(&self, member: &Member, restriction: EntityId) -> bool {
        let derives = |it: Attribute| it.role == Role::Derived && it.origin == member.attribute.id;
        member.is_explicit() && !self.declared.attributes(restriction).any(derives)
    }

    /// Whether the XSD demands its element. IFC4's never demands rows.
    pub fn is_required(&self, member: &Member) -> bool {
        member.attribute.role == Role::Explicit { is_optional: false }
            && matches!(member.place, Place::Tagged | Place::Wrapped)
            && !self.sometimes_derived.contains(&member.attribute.id)
    }

    fn place(&self, attribute: Attribute) -> Place {
        let usual = Setting::default();
        let setting = self.settings.get(&attribute.id).unwrap_or(&usual);
        let is_kept = match attribute.role {
            Role::Explicit { .. } => setting.is_kept.unwrap_or(true) && !self.is_dropped(attribute.ty),
            Role::Inverse { .. } => setting.is_kept.unwrap_or(setting.tagging.is_some()),
            Role::Derived => false,
        };
        if !is_kept {
            return Place::Omitted;
        }
        if let Role::Inverse { source, .. } = attribute.role {
            return self.reference_place(source, setting.tagging.unwrap_or(Tagging::DoubleTag));
        }
        let tagging = setting.tagging.or(self.configuration.concrete_tagging).unwrap_or(Tagging::AttributeContent);
        match (self.declared.structure(attribute.ty), tagging) {
            (Structure::Simple(Ty::Instance(entity)), _) => {
                let tagging = setting.tagging.or(self.configuration.entity_tagging);
                self.reference_place(entity, tagging.unwrap_or(Tagging::AttributeTag))
            }
            (Structure::Aggregate(_), _) => self.aggregate_place(attribute.ty, tagging, setting),
            (Structure::Select(_) | Structure::Simple(Ty::Any | Ty::AnyEntity), _) => Place::Wrapped,
            (_, Tagging::DoubleTag) => Place::Wrapped,
            // An XML attribute could not say how many bits fill the last byte.
            (Structure::Simple(Ty::Binary), _) | (_, Tagging::AttributeTag) => Place::Tagged,
            (_, Tagging::AttributeContent) => Place::Attribute,
        }
    }

    /// `xsi:type` cannot name a subtype that extends another supertype.
    fn reference_place(&self, entity: EntityId, tagging: Tagging) -> Place {
        let has_grafts = !self.entities[usize::from(entity)].grafts.is_empty();
        if tagging == Tagging::DoubleTag || has_grafts { Place::Wrapped } else { Place::Tagged }
    }

    fn aggregate_place(&self, ty: Ty, tagging: Tagging, setting: &Setting) -> Place {
        let as_text = if tagging == Tagging::AttributeContent { Place::Attribute } else { Place::Tagged };
        if !self.is_unnamed_aggregate(ty) {
            return if self.is_flat(ty) { as_text } else { Place::Tagged };
        }
        let item = self.item(ty);
        if !self.is_token(item) || tagging == Tagging::DoubleTag {
            return Place::Wrapped;
        }
        let has_rows = self.levels(ty).count() == 2 && self.is_word(item);
        match (setting.is_tagless, setting.tagging) {
            (Some(true), _) | (None, Some(Tagging::AttributeContent)) => as_text,
            (None, Some(Tagging::AttributeTag)) if has_rows => Place::Rows,
            (None, None) if self.is_flat(ty) => as_text,
            (None, None) if has_rows && !self.configuration.is_given => Place::Rows,
            _ => Place::Wrapped,
        }
    }

    /// Why an attribute cannot be as its setting asks: the end of a sentence.
    pub(super) fn obstacle(&self, attribute: Attribute, setting: &Setting) -> Option<&'static str> {
        let is_text = matches!(attribute.role, Role::Explicit { .. }) && self.is_token(self.item(attribute.ty));
        if attribute.role == Role::Derived {
            (setting.is_kept != Some(false)).then_some("is derived, and keeping it is not supported")
        } else if setting.tagging == Some(Tagging::AttributeContent) && !is_text {
            Some("holds elements, for which exp-attribute=\"attribute-content\" is not supported")
        } else if setting.is_tagless == Some(true) && !is_text {
            Some("holds elements, for which tagless=\"true\" is not supported")
        } else if setting.is_tagless == Some(true) && setting.tagging == Some(Tagging::DoubleTag) {
            Some("is double-tag, for which tagless=\"true\" is not supported")
        } else {
            None
        }
    }
}
