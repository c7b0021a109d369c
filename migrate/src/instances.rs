//! Carries one instance over: its entity, and each attribute by name.

use doorstep_runtime::{AttributeInfo, EntityInfo, Instance, Part, Value};

use crate::mapping::{Rule, look_up};
use crate::step::{Note, Step};
use crate::values::Converter;
use crate::{ChangeKind, properties, text};

/// What happens to the instances of one entity, or of one combination of them.
pub(crate) struct Plan {
    pub rule: Rule,
    /// The new entities, or why there are none.
    pub entities: Result<Vec<EntityInfo>, String>,
    /// The new record's keywords, each with its attributes.
    parts: Vec<(&'static str, Vec<AttributeInfo>)>,
}

#[derive(Default)]
pub(crate) struct Carried {
    /// None for an instance that dissolves.
    pub parts: Vec<Part>,
    pub notes: Vec<Note>,
    /// Values without a place, by their old attribute, as a property holds them.
    pub spare: Vec<(&'static str, Value)>,
}

impl Plan {
    pub fn new(step: &Step<'_>, instance: Instance<'_>) -> Self {
        let old: Vec<EntityInfo> =
            instance.entity_name().split('+').filter_map(|name| step.model.schema().entity(name)).collect();
        let rule = step.mapping.rule_for(&old);
        let new = |entity: &EntityInfo| {
            let name = step.mapping.rule_for(&[*entity]).becomes.unwrap_or(entity.name().into());
            match step.to.entity(&name) {
                Some(new) if new.is_abstract() && !entity.is_abstract() => {
                    Err(format!("{name} is abstract in {}", step.to.name()))
                }
                Some(new) => Ok(new),
                None => Err(format!("{} has no {name}", step.to.name())),
            }
        };
        let entities: Result<Vec<_>, _> = old.iter().map(new).collect();
        let parts = match entities.as_deref().unwrap_or_default() {
            [entity] => vec![(entity.name(), entity.attributes())],
            several => complex_parts(several),
        };
        Self { rule, entities, parts }
    }

    pub fn dissolves(&self) -> bool {
        self.rule.replaced_by.is_some() || self.rule.text.is_some()
    }
}

/// A part for each entity and supertype. An attribute is as the entity that derives it has it, if one does.
fn complex_parts(entities: &[EntityInfo]) -> Vec<(&'static str, Vec<AttributeInfo>)> {
    let mut all: Vec<EntityInfo> = entities.iter().flat_map(|entity| entity.lineage()).collect();
    all.sort_by_key(|entity| entity.name());
    all.dedup_by_key(|entity| entity.name());
    let part = |part: EntityInfo| {
        let own = |entity: &EntityInfo| {
            entity.attributes().into_iter().filter(|it| it.entity().name() == part.name()).collect::<Vec<_>>()
        };
        let views = entities.iter().filter(|entity| entity.is_a(part.name())).map(own);
        let merge = |a: Vec<AttributeInfo>, b: Vec<_>| {
            a.into_iter().zip(b).map(|(a, b)| if a.is_derived() { a } else { b }).collect()
        };
        (part.name(), views.reduce(merge).unwrap_or_default())
    };
    all.into_iter().map(part).collect()
}

/// One instance on its way.
struct Carrier<'c, 'm> {
    step: &'c Step<'m>,
    instance: Instance<'m>,
    rule: &'c Rule,
    /// The old attributes that have no new one yet.
    left: Vec<(AttributeInfo, Value)>,
    carried: Carried,
}

impl<'m> Step<'m> {
    /// An error is the reason why the instance is lost.
    pub(crate) fn carry(&self, instance: Instance<'m>) -> Result<Carried, String> {
        if instance.entity_name().starts_with('!') {
            return Ok(Carried { parts: instance.record().parts, ..Carried::default() });
        }
        let left = instance
            .attributes()
            .map_err(|_| format!("its record matches no entity of {}", self.model.schema().name()))?;
        let plan = self.plan(instance);
        let mut carrier = Carrier { step: self, instance, rule: &plan.rule, left, carried: Carried::default() };
        if plan.dissolves() {
            carrier.dissolve();
            return Ok(carrier.carried);
        }
        let entities = plan.entities.as_ref().map_err(String::clone)?;
        if !entities
            .iter()
            .all(|entity| instance.entity_name().split('+').any(|old| old.eq_ignore_ascii_case(entity.name())))
        {
            let names: Vec<_> = entities.iter().map(|entity| entity.name()).collect();
            carrier.note(ChangeKind::EntityChanged, None, format!("becomes {}", names.join("+")));
        }
        for (name, attributes) in &plan.parts {
            let values = attributes.iter().map(|&attribute| carrier.value_for(attribute)).collect::<Result<_, _>>()?;
            carrier.carried.parts.push(Part::new(*name, values));
        }
        for (old, value) in std::mem::take(&mut carrier.left) {
            carrier.set_aside(old, &value, &format!("{} has no attribute for it", self.to.name()));
        }
        Ok(carrier.carried)
    }
}

impl<'m> Carrier<'_, 'm> {
    fn note(&mut self, kind: ChangeKind, attribute: Option<&str>, detail: String) {
        let subject = [self.instance.entity_name()].into_iter().chain(attribute).collect::<Vec<_>>().join(".");
        self.carried.notes.push((kind, subject, detail));
    }

    fn dissolve(&mut self) {
        let kept: Vec<&str> = self
            .rule
            .text
            .iter()
            .flat_map(|template| text::attributes(template))
            .chain(self.rule.replaced_by.as_deref())
            .collect();
        match (self.instance.referrers().is_empty(), &self.rule.replaced_by) {
            (true, _) => self.note(
                ChangeKind::Dropped,
                None,
                "it is no instance of its own any more, and nothing refers to it".into(),
            ),
            (_, Some(attribute)) => self.note(ChangeKind::Dissolved, None, format!("is replaced by its {attribute}")),
            (_, None) => self.note(ChangeKind::Dissolved, None, "becomes a string".into()),
        }
        for (old, value) in std::mem::take(&mut self.left) {
            if value != Value::Absent && !kept.iter().any(|name| name.eq_ignore_ascii_case(old.name())) {
                self.note(
                    ChangeKind::Dropped,
                    Some(old.name()),
                    "what replaces the instance has no place for it".into(),
                );
            }
        }
    }

    /// Of two with the right name, the one that the same entity declares.
    fn take_source(&mut self, new: AttributeInfo) -> Option<(AttributeInfo, Value)> {
        let fits = |old: AttributeInfo| {
            look_up(&self.rule.rename, old.name()).map_or(old.name(), |name| name).eq_ignore_ascii_case(new.name())
        };
        let candidates = self.left.iter().enumerate().filter(|(_, (old, _))| fits(*old));
        let (position, _) =
            candidates.min_by_key(|(_, (old, _))| !old.entity().name().eq_ignore_ascii_case(new.entity().name()))?;
        Some(self.left.remove(position))
    }

    fn value_for(&mut self, new: AttributeInfo) -> Result<Value, String> {
        let (old, value) = match self.take_source(new) {
            Some((old, value)) if new.is_derived() => {
                self.set_aside(old, &value, &format!("{} derives it", self.step.to.name()));
                return Ok(Value::Derived);
            }
            None if new.is_derived() => return Ok(Value::Derived),
            Some((old, Value::Derived)) if old.is_derived() => {
                self.note(ChangeKind::Converted, Some(old.name()), "was derived, and is written out now".into());
                (old, self.instance.get(old.name()).unwrap_or(Value::Absent))
            }
            Some((old, value)) if value != Value::Absent => (old, value),
            _ => return Ok(self.filled(new).or_else(|| self.default(new)).unwrap_or(Value::Absent)),
        };
        let mut converter = Converter::new(self.step);
        match converter.convert(&self.without_repeats(old, value.clone()), old.ty(), new.ty()) {
            Ok(converted) => {
                converter.notes.into_iter().for_each(|(kind, detail)| self.note(kind, Some(old.name()), detail));
                if !old.name().eq_ignore_ascii_case(new.name()) {
                    self.note(ChangeKind::Renamed, Some(old.name()), format!("is now {}", new.name()));
                }
                Ok(converted)
            }
            // What was wrong before stays as wrong as it was.
            Err(_) if self.step.was_faulty(self.instance, old.name()) && !converter.met_loss => Ok(value),
            Err(why) => {
                let replacement = self.default(new).or(new.is_optional().then_some(Value::Absent));
                let replacement = replacement.ok_or_else(|| format!("its {} is required, and {why}", new.name()))?;
                self.set_aside(old, &value, &why);
                Ok(replacement)
            }
        }
    }

    fn default(&mut self, new: AttributeInfo) -> Option<Value> {
        let value = look_up(&self.rule.defaults, new.name()).filter(|_| !new.is_optional())?.as_value(new.ty())?;
        self.note(ChangeKind::Defaulted, Some(new.name()), format!("is required, and is set to {value}"));
        Some(value)
    }

    fn filled(&mut self, new: AttributeInfo) -> Option<Value> {
        let (instance, rule) = (self.instance, self.rule);
        let has = |(attribute, item): (&String, &String)| {
            instance.get(attribute).is_ok_and(|it| it.as_str().is_some_and(|it| it.eq_ignore_ascii_case(item)))
        };
        let fill = rule
            .fill
            .iter()
            .find(|fill| fill.attribute.eq_ignore_ascii_case(new.name()) && fill.when.iter().all(has))?;
        let (old, value) =
            instance.attributes().ok()?.into_iter().find(|(old, _)| old.name().eq_ignore_ascii_case(&fill.from))?;
        let value = Converter::new(self.step)
            .convert(&value, old.ty(), new.ty())
            .ok()
            .filter(|value| *value != Value::Absent)?;
        self.note(ChangeKind::Repaired, Some(new.name()), format!("was absent, and now repeats {}", old.name()));
        Some(value)
    }

    /// Takes out each member that says exactly what an earlier one does. The member itself stays in the model.
    fn without_repeats(&mut self, old: AttributeInfo, mut value: Value) -> Value {
        if let Value::List(members) = &mut value
            && self.rule.without_repeats.iter().any(|name| name.eq_ignore_ascii_case(old.name()))
        {
            let content = |member: &Value| {
                Some(format!("{:?}", self.step.model.instance(member.as_reference()?)?.record().parts))
            };
            let (before, mut seen) = (members.len(), std::collections::HashSet::new());
            members.retain(|member| content(member).is_none_or(|content| seen.insert(content)));
            if members.len() < before {
                self.note(
                    ChangeKind::Repaired,
                    Some(old.name()),
                    "no longer lists members that repeat another in every value".into(),
                );
            }
        }
        value
    }

    /// A value that has no place becomes a property if it can, and is dropped otherwise.
    fn set_aside(&mut self, old: AttributeInfo, value: &Value, why: &str) {
        if *value == Value::Absent || (*value == Value::Derived && old.is_derived()) {
            return;
        }
        match properties::nominal_value(self.step.to, old.ty(), value)
            .filter(|_| self.rule.keep_as_properties == Some(true))
        {
            Some(nominal) => self.carried.spare.push((old.name(), nominal)),
            None => self.note(ChangeKind::Dropped, Some(old.name()), why.into()),
        }
    }
}
