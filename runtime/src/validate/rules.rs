//! Runs the compiled rules of entities and defined types.

use super::Checker;
use super::sink::{Key, Subject};
use super::unique;
use crate::eval::{Cx, Scratch, V};
use crate::logical::Logical;
use crate::report::{Finding, FindingKind, Outcome};
use crate::schema::code::Condition;
use crate::schema::ids::{RuleId, TypeId};
use crate::schema::tables::{Check, Form, RuleDef, Ty};
use crate::store::Store;
use crate::store::cell::Cell;

/// What a WHERE rule, or a global rule's condition, says about one instance.
pub(crate) fn outcome(store: &Store, instance: u32, rule: &RuleDef) -> Option<Outcome> {
    let mut scratch = Scratch::default();
    let cx = scratch.context(store);
    let (_, condition) = condition_of(rule)?;
    Some(cx.decide(|| {
        cx.matched(instance).map_or(Logical::Unknown, |_| holds(&cx, rule, condition, V::Instance(instance)))
    }))
}

fn condition_of(rule: &RuleDef) -> Option<(FindingKind, Condition)> {
    match rule.check {
        Check::Where(_, condition) => Some((FindingKind::Where, condition)),
        Check::NoneMatch(_, condition) => Some((FindingKind::Global, condition)),
        Check::Unique(..) | Check::Clause(_) => None,
    }
}

#[inline]
fn holds<'a>(cx: &Cx<'a>, rule: &RuleDef, condition: Condition, subject: V<'a>) -> Logical {
    let outcome = condition.run(cx, subject);
    if matches!(rule.check, Check::NoneMatch(..)) { !outcome } else { outcome }
}

impl<'a> Checker<'_, 'a> {
    fn definition(&self, rule: RuleId) -> &'static RuleDef {
        &self.cx.index.tables.rules[usize::from(rule)]
    }

    #[inline]
    pub(super) fn rule(&mut self, instance: u32, id: RuleId) {
        if self.cx.is_crowded() {
            return self.apart(&|checker| checker.rule(instance, id));
        }
        let rule = self.definition(id);
        let this = V::Instance(instance);
        if let Check::Unique(_, attributes) = rule.check {
            let start = self.sink.start_timer();
            let hash = self.cx.run(|| unique::hash(self.cx, this, attributes));
            self.sink.stop_timer(id, start);
            match hash {
                Ok(hash) => self.sink.keys.extend(hash.map(|hash| Key { rule: id, hash, instance })),
                Err(reason) => self.sink.skip(Subject::Rule(id), reason, self.instance),
            }
        } else if let Some((kind, condition)) = condition_of(rule) {
            let outcome = self.decide(id, || holds(self.cx, rule, condition, this));
            if self.sink.tallies.takes(id, instance, outcome) || outcome != Outcome::False {
                return;
            }
            let readings = self.cx.readings(|| condition.run(self.cx, this));
            let values = self.cx.describe_readings(&readings, Some(instance));
            self.report(Finding::violation(
                kind,
                rule.name,
                &rule.source,
                format!("{} breaks the rule{values}", self.cx.store.describe(instance)),
            ));
        }
    }

    #[inline]
    fn decide(&mut self, rule: RuleId, condition: impl FnOnce() -> Logical) -> Outcome {
        let start = self.sink.start_timer();
        let outcome = self.cx.decide(condition);
        self.sink.stop_timer(rule, start);
        if let Outcome::NotEvaluated(reason) = outcome {
            self.sink.skip_in(self.cx.function_at_fault(), Subject::Rule(rule), reason, self.instance);
        }
        outcome
    }

    /// The rules of a defined type and of those underlying it, on a value that has the form of the type `held`.
    pub(super) fn type_rules(&mut self, cell: Cell, held: Ty, ty: TypeId) {
        let index = self.cx.index;
        for &id in index.chain(ty).flat_map(|ty| &index.ty(ty).rules) {
            self.type_rule(cell, held, id);
        }
        self.nested_select_rules(cell, held, ty);
    }

    #[inline]
    fn type_rule(&mut self, cell: Cell, held: Ty, id: RuleId) {
        let cx = self.cx;
        if self.sink.leaves_out(id, self.instance) {
            return;
        }
        if cx.is_crowded() {
            return self.apart(&|checker| checker.type_rule(cell, held, id));
        }
        let rule = self.definition(id);
        if let Check::Where(_, condition) = rule.check
            && self.decide(id, || condition.run(cx, cx.load(cell, held))) == Outcome::False
            && !self.has_reported(|finding| finding.name == rule.name)
        {
            let value = cx.describe(cx.load(cell, held));
            let owner =
                self.instance.map(|instance| format!(" of {}", cx.store.describe(instance))).unwrap_or_default();
            let type_name = rule.name.split('.').next().unwrap_or_default();
            let readings = cx.readings(|| condition.run(cx, cx.load(cell, held)));
            let values = cx.describe_readings(&readings, self.instance);
            let message = format!("{}{owner} has {value}, which is not a valid {type_name}{values}", self.subject());
            self.report(Finding::violation(FindingKind::Where, rule.name, &rule.source, message));
        }
    }

    /// Runs a check in a context of its own, which is freed when it ends.
    #[cold]
    fn apart(&mut self, check: &dyn Fn(&mut Checker<'_, '_>)) {
        let mut scratch = Scratch::default();
        let cx = scratch.context(self.cx.store);
        let Self { instance, attribute, findings_before, .. } = *self;
        check(&mut Checker { cx: &cx, sink: self.sink, instance, attribute, findings_before });
    }

    /// A value that reaches a select through nested ones must satisfy one of them.
    ///
    /// With `outer = SELECT (small, even)`, where both are selects with rules, a value of both needs to pass only one.
    fn nested_select_rules(&mut self, cell: Cell, held: Ty, select: TypeId) {
        let cx = self.cx;
        let index = self.cx.index;
        let Form::Select(members) = index.ty(select).form else { return };
        // Selects may nest in a cycle.
        let Ok(Some(_frame)) = cx.run(|| cx.enter()) else { return };
        let holds = |member: Ty| cx.run(|| cx.count_types(cx.load(cell, held), &[member]).as_f64() == Some(1.0));
        let nested: Vec<TypeId> =
            index.nested_selects(index.ty(select).form).filter(|&id| index.ty(id).has_rules).collect();
        let has_rules = |member: &Ty| matches!(member, Ty::Declared(id) if nested.contains(id));
        if nested.is_empty() || members.iter().any(|member| !has_rules(member) && holds(*member) == Ok(true)) {
            return;
        }
        let before = self.sink.findings.len();
        for &candidate in nested.iter().filter(|&&id| holds(Ty::Declared(id)) == Ok(true)) {
            self.sink.findings.truncate(before);
            self.type_rules(cell, held, candidate);
            if self.sink.findings.len() == before {
                return;
            }
        }
    }
}
