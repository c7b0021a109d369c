//! Whether the branches of a CASE, or a row of tests with TYPEOF, leave no value out.

use std::collections::HashSet;

use super::Checker;
use crate::schema::{Builtin, EntityId, Expr, ExprKind, Interval, Operator, Statement, Type, VariableId, each_operand};
use crate::typing::constants::Range;

/// More facts than this are not kept. Published functions reach about 70.
const MAX_KNOWN: usize = 200;

pub(super) enum Known<'a> {
    /// The variable is not of this entity or defined type.
    IsNot(VariableId, &'a Type),
    /// A condition has tested the item against this interval, which is taken to guard what follows.
    Guard(&'a Interval),
}

/// The variable and the type of `'S.T' IN TYPEOF(variable)`.
fn type_test(condition: &Expr) -> Option<(VariableId, &Type)> {
    if let ExprKind::Operation(Operator::In, name, types) = &condition.kind
        && let ExprKind::TypeName(ty) = &name.kind
        && let ExprKind::Builtin(Builtin::Typeof, arguments) = &types.kind
        && let [Expr { kind: ExprKind::Variable(variable), .. }] = arguments[..]
    {
        return Some((variable, ty));
    }
    None
}

impl<'a> Checker<'a> {
    fn learn(&mut self, fact: Known<'a>) {
        if self.known.len() < MAX_KNOWN {
            self.known.push(fact);
        }
    }

    pub(super) fn note_guards(&mut self, condition: &'a Expr) {
        match &condition.kind {
            ExprKind::Interval(interval) => self.learn(Known::Guard(interval)),
            _ => each_operand(condition, &mut |operand| self.note_guards(operand)),
        }
    }

    /// Notes that a condition did not hold, and tells whether any value is left for which that is so.
    pub(super) fn can_fail(&mut self, condition: &'a Expr) -> bool {
        if matches!(condition.kind, ExprKind::Logical(Some(true))) {
            return false;
        }
        let Some((variable, ty)) = type_test(condition) else { return true };
        self.learn(Known::IsNot(variable, ty));
        let excluded = self.known.iter().filter_map(|fact| match fact {
            Known::IsNot(other, ty) if *other == variable => Some(*ty),
            _ => None,
        });
        !self.exhausts(&excluded.collect::<Vec<_>>(), &self.schema[variable].ty)
    }

    /// Whether every value of `ty` is of one of the tested types.
    fn exhausts(&self, tested: &[&Type], ty: &Type) -> bool {
        let is_tested =
            |ty: &Type| tested.iter().any(|test| self.types.is_member(ty, test) || self.is_kind_of(ty, test));
        let mut seen: HashSet<EntityId> = HashSet::new();
        let mut pending = Vec::new();
        for alternative in self.types.alternatives(ty) {
            match *alternative {
                Type::Entity(entity) => pending.push(entity),
                _ if !is_tested(alternative) => return false,
                _ => {}
            }
        }
        while let Some(id) = pending.pop() {
            if seen.insert(id) && !is_tested(&Type::Entity(id)) {
                if !self.schema[id].is_abstract {
                    return false;
                }
                pending.extend(&self.schema[id].subtypes);
            }
        }
        true
    }

    fn is_kind_of(&self, ty: &Type, other: &Type) -> bool {
        match (ty, other) {
            (&Type::Entity(entity), &Type::Entity(supertype)) => self.schema.descends_from(entity, supertype),
            (_, _) => self.types.renames(ty, other),
        }
    }

    /// Whether the labels of a CASE name every value of its selector.
    pub(super) fn covers(&mut self, selector: &Expr, arms: &'a [(Vec<Expr>, Vec<Statement>)]) -> bool {
        let mut items = HashSet::new();
        let mut logicals = HashSet::new();
        let mut integers = HashSet::new();
        for label in arms.iter().flat_map(|(labels, _)| labels) {
            // `CASE TRUE OF` takes conditions as labels.
            if matches!(selector.kind, ExprKind::Logical(Some(true))) && !self.can_fail(label) {
                return true;
            }
            match &label.kind {
                ExprKind::Item(_, name) => _ = items.insert(name.to_ascii_lowercase()),
                ExprKind::Logical(value) => _ = logicals.insert(*value),
                // What a defective label was meant to be is not known.
                ExprKind::Defect(_) => return true,
                _ => integers.extend(self.types.integer(label)),
            }
        }
        let has_all = |range: Range| (range.low..=range.high).all(|value| integers.contains(&value));
        self.types.underlying_alternatives(&selector.ty).all(|ty| match (ty, self.schema.as_enumeration(ty)) {
            (_, Some((_, all))) => all.iter().all(|item| items.contains(&item.to_ascii_lowercase())),
            (Type::Boolean | Type::Logical, _) => {
                let has_unknown =
                    matches!(ty, Type::Boolean) || logicals.contains(&None) || self.is_two_valued(selector);
                has_unknown && logicals.contains(&Some(true)) && logicals.contains(&Some(false))
            }
            (Type::Integer, _) => self.ranges_of(selector).into_iter().any(has_all),
            (_, _) => false,
        })
    }

    /// A comparison is UNKNOWN only for `?`, which no label of any CASE names.
    fn is_two_valued(&self, selector: &Expr) -> bool {
        matches!(selector.kind, ExprKind::Operation(operator, ..) if operator.precedence() == Operator::Equal.precedence())
    }

    /// Ranges that an integer is known to be in: from a guard, from a rule of its type, or as a remainder.
    fn ranges_of(&self, value: &Expr) -> Vec<Range> {
        let schema = self.schema;
        let text = schema.expr_text(value);
        let guards = self.known.iter().filter_map(|fact| match fact {
            Known::Guard(interval) if schema.expr_text(&interval.item) == text => Some(*interval),
            _ => None,
        });
        let rules = self.types.renamed_types(&value.ty).flat_map(|id| &schema[id].where_rules);
        let of_type = rules.filter_map(|rule| match &rule.condition.kind {
            ExprKind::Interval(interval) if matches!(interval.item.kind, ExprKind::SelfValue) => Some(&**interval),
            _ => None,
        });
        let mut ranges: Vec<Range> = guards.chain(of_type).filter_map(|interval| self.range_of(interval)).collect();
        if let ExprKind::Operation(Operator::Mod, _, divisor) = &value.kind {
            ranges.extend(self.types.integer(divisor).map(|divisor| Range { low: 0, high: divisor - 1 }));
        }
        ranges
    }

    fn range_of(&self, interval: &Interval) -> Option<Range> {
        Some(Range {
            low: self.types.integer(&interval.low)? + i64::from(!interval.low_inclusive),
            high: self.types.integer(&interval.high)? - i64::from(!interval.high_inclusive),
        })
    }
}
