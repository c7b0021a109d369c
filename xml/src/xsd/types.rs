//! The declarations for defined types, aggregates and wrappers.

use doorstep_runtime::format::{Aggregate, EntityId, Kind, Structure, Ty, TypeId};

use super::Generator;
use super::node::{Node, named, xs};
use crate::binding::types::size;

/// Validators refuse or unroll larger counts.
const MOST_OCCURRENCES: u64 = 1 << 16;

pub(super) fn list(item: &str) -> Node {
    xs("list").with("itemType", item).inside("simpleType")
}

pub(super) fn enumeration(base: &str, values: impl IntoIterator<Item = impl ToString>) -> Node {
    xs("restriction").with("base", base).children(values.into_iter().map(|it| xs("enumeration").with("value", it)))
}

/// The least and the most items in aggregates of these sizes, one inside the other.
pub(super) fn product(sizes: impl IntoIterator<Item = (u64, Option<u64>)>) -> (u64, Option<u64>) {
    let (least, most) = sizes.into_iter().fold((1, Some(1)), |(least, most): (u64, Option<u64>), (low, high)| {
        (least.saturating_mul(low), most.zip(high).map(|(most, high)| most.saturating_mul(high)))
    });
    (least.min(MOST_OCCURRENCES), most.filter(|&most| most <= MOST_OCCURRENCES))
}

fn facet(name: &'static str, value: impl ToString) -> Node {
    xs(name).with("value", value)
}

fn aggregate_type(of: Aggregate) -> String {
    let kind = match of.kind {
        Kind::Array => "array",
        Kind::Set => "set",
        Kind::Bag => "bag",
        Kind::List | Kind::Untyped => "list",
    };
    [kind, if of.has_optional_items { "-optional" } else { "" }, if of.is_unique { "-unique" } else { "" }].concat()
}

impl Generator<'_> {
    pub(super) fn defined_types(&mut self) -> Vec<Node> {
        let binding = self.binding;
        let mut types: Vec<TypeId> = binding.declared.defined_types().collect();
        types.retain(|&id| !binding.is_dropped(Ty::Declared(id)));
        types.sort_by_key(|&id| binding.type_name(id));
        types.into_iter().flat_map(|id| self.defined_type(id)).collect()
    }

    fn defined_type(&mut self, id: TypeId) -> Vec<Node> {
        let binding = self.binding;
        let ty = Ty::Declared(id);
        let name = binding.type_name(id);
        let structure = binding.declared.structure(ty);
        if binding.configuration.is_imported && !matches!(structure, Structure::Select(_)) {
            self.wrapper(ty);
        }
        let underlying = binding.declared.underlying(id).map(|underlying| self.own(binding.type_name(underlying)));
        let extending = |base: String| xs("extension").with("base", base);
        let complex = |content: Node| named("complexType", name).child(content.inside("simpleContent"));
        let simple = |restriction: Node| vec![named("simpleType", name).child(restriction)];
        match (structure, underlying) {
            (Structure::Select(select), _) => self.select(name, select),
            (Structure::Aggregate(_), _) if binding.is_flat(ty) => {
                let marks = self.aggregate_marks(ty, self.list_item(binding.item(ty)));
                let list = named("simpleType", &self.list_name(id)).child(self.flat_list(ty));
                vec![complex(extending(self.own(&self.list_name(id))).children(marks)), list]
            }
            (Structure::Aggregate(_), _) => vec![named("complexType", name).children(self.wrapped(ty))],
            (Structure::Simple(Ty::Binary), base) => vec![complex(extending(base.unwrap_or(self.shared("hexBinary"))))],
            (_, Some(base)) => simple(xs("restriction").with("base", base)),
            (Structure::Enumeration(id), None) => {
                simple(enumeration("xs:string", binding.declared.items(id).iter().map(|it| it.to_ascii_lowercase())))
            }
            (Structure::Simple(base), None) => {
                let width = binding.declared.width(ty).filter(|width| width.most >= 0);
                let least = width.filter(|width| width.is_fixed).map(|width| facet("minLength", width.most));
                let most = width.map(|width| facet("maxLength", width.most));
                simple(xs("restriction").with("base", self.type_of(base)).children(least).children(most))
            }
        }
    }

    fn select(&mut self, name: &str, select: TypeId) -> Vec<Node> {
        let binding = self.binding;
        let (entities, types) = binding.declared.members(select);
        let kept = types.iter().map(|&id| Ty::Declared(id)).filter(|&ty| !binding.is_dropped(ty));
        let mut members: Vec<String> = kept.map(|ty| self.wrapper(ty)).collect();
        members.extend(self.heads(entities));
        members.sort();
        let choice = xs("choice").children(members.iter().map(|member| xs("element").with("ref", member)));
        let as_type = || named("complexType", name).child(xs("group").with("ref", self.own(name)));
        binding
            .configuration
            .is_imported
            .then(as_type)
            .into_iter()
            .chain([named("group", name).child(choice)])
            .collect()
    }

    /// The wrappers and the types of rows that the other declarations refer to.
    pub(super) fn helper_types(&self) -> Vec<Node> {
        let binding = self.binding;
        let wrappers = self.wrappers.iter().map(|(name, &ty)| {
            let has_elements = binding.aggregate(ty).is_some() && !binding.is_flat(ty);
            let extension = xs("extension").with("base", self.type_of(ty)).child(self.instance_attributes());
            let content = extension.inside(if has_elements { "complexContent" } else { "simpleContent" });
            named("element", name).with("nillable", true).child(content.inside("complexType"))
        });
        let rows = self.rows.iter().map(|(name, &(item, least))| {
            named("simpleType", name)
                .child(xs("restriction").children([list(&self.type_of(item)), facet("minLength", least)]))
        });
        wrappers.chain(rows).collect()
    }

    /// The qualified name of a wrapper, which is then declared unless it is imported.
    fn wrapper(&mut self, ty: Ty) -> String {
        let [prefix, name, suffix] = self.binding.wrapper(ty);
        let name = [name, suffix].concat();
        if !prefix.is_empty() {
            return [prefix, &name].concat();
        }
        self.wrappers.insert(name.clone(), ty);
        self.own(&name)
    }

    fn heads(&self, entities: &[EntityId]) -> Vec<String> {
        self.binding.heads(entities).into_iter().map(|head| self.own(self.binding.entity_name(head))).collect()
    }

    /// The qualified name of the XSD type for an entity, a defined type or a simple type.
    pub(super) fn type_of(&self, ty: Ty) -> String {
        if let Some(id) = self.binding.declared.defined(ty) {
            return self.own(self.binding.type_name(id));
        }
        match (ty, self.binding.token_name(ty)) {
            (Ty::Instance(entity), _) => self.own(self.binding.entity_name(entity)),
            (_, name @ ("logical" | "hexBinary")) => self.shared(name),
            (_, "string") => "xs:normalizedString".into(),
            (_, name) => format!("xs:{name}"),
        }
    }

    pub(super) fn list_name(&self, id: TypeId) -> String {
        format!("List-{}", self.binding.type_name(id))
    }

    /// The type of a binary has an attribute, which the item of a list cannot.
    fn list_item(&self, item: Ty) -> String {
        let is_binary = matches!(self.binding.declared.structure(item), Structure::Simple(Ty::Binary));
        if is_binary { "xs:hexBinary".into() } else { self.type_of(item) }
    }

    /// The restriction for an aggregate whose items stand between spaces.
    pub(super) fn flat_list(&self, ty: Ty) -> Node {
        let (least, most) = product(self.binding.levels(ty).map(size));
        xs("restriction")
            .child(list(&self.list_item(self.binding.item(ty))))
            .children((least != 1).then(|| facet("minLength", least)))
            .children(most.map(|most| facet("maxLength", most)))
    }

    /// The content of a complex type that holds an element for the value, or for each item.
    pub(super) fn wrapped(&mut self, ty: Ty) -> Vec<Node> {
        let (particle, item_type) = self.particle(self.binding.item(ty));
        let is_group = particle.is("group") || particle.is("choice");
        let size = product(self.binding.levels(ty).map(size));
        // To repeat a choice of many elements takes libxml2 cubic time, unless it stands inside another.
        let is_shielded = is_group && size.1 != Some(1) && !self.binding.configuration.is_given;
        let particle = if is_shielded { particle.inside("choice") } else { particle }.occurring(size);
        if self.binding.aggregate(ty).is_none() {
            return vec![if is_group { particle } else { particle.inside("choice") }];
        }
        let mut content = vec![if is_group { particle } else { particle.inside("sequence") }];
        content.extend(self.aggregate_marks(ty, item_type));
        content
    }

    /// What matches one value of a type that is no unnamed aggregate, and the name that `itemType` gives it.
    fn particle(&mut self, ty: Ty) -> (Node, String) {
        let element = |name: &String| xs("element").with("ref", name);
        let name = match self.binding.declared.structure(ty) {
            Structure::Select(_) => return (xs("group").with("ref", self.type_of(ty)), self.type_of(ty)),
            Structure::Simple(Ty::Any) => {
                let any = xs("any").with("processContents", "lax").with("minOccurs", 0);
                return (any.inside("choice"), "xs:anyType".into());
            }
            Structure::Simple(Ty::AnyEntity) => self.shared("Entity"),
            Structure::Simple(Ty::Instance(entity)) => match &self.heads(&[entity])[..] {
                [only] => only.clone(),
                heads => return (xs("choice").children(heads.iter().map(element)), self.type_of(ty)),
            },
            _ => self.wrapper(ty),
        };
        (element(&name), name)
    }

    fn aggregate_marks(&self, ty: Ty, item_type: String) -> [Node; 3] {
        let kinds: Vec<String> = self.binding.levels(ty).map(aggregate_type).collect();
        let mark = |name: &str| xs("attribute").with("ref", self.shared(name));
        [
            mark("itemType").with("fixed", item_type),
            mark("cType").with("fixed", kinds.join(" ")),
            mark("arraySize").with("use", "optional"),
        ]
    }
}
