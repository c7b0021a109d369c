//! An instance's element, with its attributes and its nested inverses.

use doorstep_runtime::Value;
use doorstep_runtime::format::{Kind, Ty};
use foldhash::HashSet;

use super::Output;
use super::plan::{Element, Nested, Part, Plan, Step};
use crate::binding::COMPLEX;
use crate::binding::members::Place;
use crate::fingerprint::Fingerprint;

fn references(value: &Value) -> Vec<u64> {
    match value {
        Value::List(items) => items.iter().flat_map(references).collect(),
        Value::Typed(_, inner) => references(inner),
        other => other.as_reference().into_iter().collect(),
    }
}

impl<'w> Output<'w> {
    pub fn instance(&mut self, instance: u32) {
        let Some(plan) = self.plans.of(instance) else {
            let record = self.records.record(instance);
            self.count_instruction(|| format!("the record #{} that matches no entity", record.number));
            return self.instruction(Some(1), record);
        };
        let values: Vec<Value> = self.records.parameters(instance).collect();
        if !plan.is_complex {
            self.part(instance, &plan.parts[0], &values, 1);
            return self.continuations(instance, plan);
        }
        let names: Vec<&str> = plan.parts.iter().map(|part| self.binding.entity_name(part.entity)).collect();
        self.put(["\n\t<", COMPLEX]);
        self.id(" id", instance);
        self.put([" entities=\"", &names.join(" "), "\">"]);
        for part in &plan.parts {
            self.part(instance, part, &values, 2);
        }
        self.put(["\n\t</", COMPLEX, ">"]);
    }

    fn id(&mut self, attribute: &str, instance: u32) {
        self.put([attribute, "=\"i"]);
        self.integer(self.records.number(instance));
        self.text.push('"');
    }

    /// A simple instance at the depth 1, or one entity of a complex instance below that.
    fn part(&mut self, instance: u32, part: &Part<'w>, values: &[Value], depth: usize) {
        let name = self.binding.entity_name(part.named_after);
        self.start_tag(name, part.named_after, part.entity, depth);
        if depth == 1 {
            self.id(" id", instance);
        }
        let mut inexact: Vec<&Step<'w>> = Vec::new();
        for step in part.explicit.iter().filter(|step| !step.member.is_element()) {
            inexact.extend((!self.explicit(instance, step, &values[step.position], depth + 1)).then_some(step));
        }
        self.text.push('>');
        let content = self.text.len();
        for element in &part.elements {
            match element {
                Element::Explicit(step) => {
                    inexact.extend((!self.explicit(instance, step, &values[step.position], depth + 1)).then_some(step));
                }
                Element::Inverse(nested) => {
                    let sources = self.sources(instance, *nested);
                    self.inverse(*nested, sources.take(if nested.is_single { 1 } else { usize::MAX }));
                }
            }
        }
        // A type without elements takes no white space either.
        let has_lines = self.text.len() > content;
        for step in inexact {
            let number = self.records.number(instance);
            self.count_instruction(|| format!("#{number} {name}.{}", step.member.name));
            let value = &values[step.position];
            let shown = self.fingerprint(instance, step, value);
            self.instruction(has_lines.then_some(depth + 1), format_args!("{}[{shown}]={value}", step.member.name));
        }
        self.close(content, name, has_lines.then_some(depth));
    }

    /// Of what XML shows of a value. Few values need one, so those are written a second time and taken back.
    #[cold]
    fn fingerprint(&mut self, instance: u32, step: &Step<'w>, value: &Value) -> Fingerprint {
        let start = self.text.len();
        self.shown = Some(Fingerprint::EMPTY);
        let is_written = !step.is_derived && self.member(step.member, value, 0).is_some();
        self.text.truncate(start);
        self.shown.take().filter(|&shown| is_written && shown != Fingerprint::EMPTY).unwrap_or_else(|| {
            let is_owner = |&number: &u64| self.records.find(number).is_some_and(|it| self.nests(it, instance, step));
            Fingerprint::of_owners(references(value).into_iter().filter(is_owner).collect())
        })
    }

    /// Ends the element whose content starts at `content`, on a line of its own if a depth is given.
    pub fn close(&mut self, content: usize, name: &str, depth: Option<usize>) {
        if self.text.len() == content {
            self.text.pop();
            return self.text.push_str("/>");
        }
        if let Some(depth) = depth {
            self.new_line(depth);
        }
        self.put(["</", name, ">"]);
    }

    /// Says whether reading would give the value back.
    #[inline]
    fn explicit(&mut self, instance: u32, step: &Step<'w>, value: &Value, depth: usize) -> bool {
        match (value, step.is_derived) {
            (Value::Derived, true) | (Value::Absent, false) => return true,
            (Value::Derived, false) | (_, true) => return false,
            _ => {}
        }
        if step.member.place == Place::Omitted {
            return self.is_in_inverses(instance, step, value);
        }
        let start = self.text.len();
        self.is_exact = true;
        if self.member(step.member, value, depth).is_none() {
            self.text.truncate(start);
            return false;
        }
        self.is_exact
    }

    /// Whether the nested inverses of a value's targets say all of it. They cannot repeat a target or order a LIST.
    fn is_in_inverses(&self, instance: u32, step: &Step<'w>, value: &Value) -> bool {
        let attribute = step.member.attribute;
        let target =
            |value: &Value| self.records.find(value.as_reference()?).filter(|&it| self.nests(it, instance, step));
        let Some(of) = self.binding.aggregate(attribute.ty) else { return target(value).is_some() };
        let Value::List(items) = value else { return false };
        let Some(targets) = items.iter().map(target).collect::<Option<Vec<u32>>>() else { return false };
        let is_in_order = targets.is_sorted_by(|a, b| a < b);
        let are_distinct = || targets.iter().collect::<HashSet<_>>().len() == targets.len();
        !targets.is_empty() && (is_in_order || (matches!(of.kind, Kind::Set | Kind::Bag) && are_distinct()))
    }

    fn nests(&self, owner: u32, source: u32, step: &Step<'w>) -> bool {
        let Some(plan) = self.plans.of(owner) else { return false };
        plan.inverses().filter(|nested| nested.attribute == step.member.attribute.id).any(|nested| {
            let has_room =
                || !nested.is_single || plan.can_continue || self.sources(owner, nested).next() == Some(source);
            self.plans.of(source).is_some_and(|it| it.is_a(self.binding, nested.source)) && has_room()
        })
    }

    fn sources(&self, owner: u32, nested: Nested<'w>) -> impl Iterator<Item = u32> + use<'w> {
        let Self { plans, binding, .. } = *self;
        let is_source = move |&user: &u32| plans.of(user).is_some_and(|plan| plan.is_a(binding, nested.source));
        self.records.users(owner, nested.attribute).filter(is_source)
    }

    fn inverse(&mut self, nested: Nested<'w>, sources: impl Iterator<Item = u32>) {
        let mut sources = sources.map({
            let records = self.records;
            move |source| records.number(source)
        });
        let Some(first) = sources.next() else { return };
        let name = &nested.member.name;
        if nested.member.place == Place::Tagged {
            return self.tagged_reference(name, nested.source, first, 2);
        }
        self.put(["\n\t\t<", name, ">"]);
        for source in [first].into_iter().chain(sources) {
            self.item(&Value::Reference(source), Ty::Instance(nested.source), &[], 3);
        }
        self.put(["\n\t\t</", name, ">"]);
    }

    /// IFC4's XSD gives a wall room for one opening. Each further one stands in an element that refers to the wall.
    fn continuations(&mut self, instance: u32, plan: &Plan<'w>) {
        let name = self.binding.entity_name(plan.parts[0].named_after);
        for nested in plan.inverses().filter(|nested| nested.is_single && plan.can_continue) {
            for source in self.sources(instance, nested).skip(1) {
                self.put(["\n\t<", name]);
                self.id(" ref", instance);
                self.text.push('>');
                self.inverse(nested, [source].into_iter());
                self.put(["\n\t</", name, ">"]);
            }
        }
    }
}
