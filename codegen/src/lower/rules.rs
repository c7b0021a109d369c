//! The rule table: WHERE, UNIQUE and global rules.

use super::Lowering;
use super::code::{Action, Check, Code, RuleRow, Signature, Ty, cx};
use crate::schema::{Builtin, EntityId, Expr, ExprKind, GlobalRule, Operator, VariableId, WhereRule};

/// A clause that says that no instance of an extent meets some conditions.
struct NoneMatch<'e> {
    entity: EntityId,
    /// From the innermost QUERY out.
    filters: Vec<(VariableId, &'e Expr)>,
}

/// Recognises `SIZEOF(QUERY(x <* extent | ..)) = 0` and its other spellings.
fn none_match(condition: &Expr) -> Option<NoneMatch<'_>> {
    let ExprKind::Operation(operator, left, right) = &condition.kind else { return None };
    let mut source = match (operator, &left.kind, &right.kind) {
        (Operator::Equal | Operator::LessOrEqual, ExprKind::Builtin(Builtin::Sizeof, sized), ExprKind::Integer(0))
        | (Operator::Less, ExprKind::Builtin(Builtin::Sizeof, sized), ExprKind::Integer(1))
        | (Operator::Equal, ExprKind::Integer(0), ExprKind::Builtin(Builtin::Sizeof, sized)) => sized.first()?,
        (Operator::Equal, _, ExprKind::Initialiser(items)) if items.is_empty() => left,
        _ => return None,
    };
    let mut filters = Vec::new();
    while let ExprKind::Query { variable, source: inner, condition } = &source.kind {
        filters.insert(0, (*variable, &**condition));
        source = inner;
    }
    if let (ExprKind::Extent(entity), false) = (&source.kind, filters.is_empty()) {
        Some(NoneMatch { entity: *entity, filters })
    } else {
        None
    }
}

impl Lowering<'_> {
    pub(super) fn rule_table(&mut self) {
        let schema = self.schema;
        for id in schema.type_ids() {
            schema[id]
                .where_rules
                .iter()
                .for_each(|rule| self.where_rule(&schema[id].naming.name, Ty::Row(id.0), rule));
        }
        for id in schema.entity_ids() {
            let owner = &schema[id].naming.name;
            schema[id].where_rules.iter().for_each(|rule| self.where_rule(owner, Ty::Entity(id), rule));
            for rule in &schema[id].unique_rules {
                let check =
                    Check::Unique(id, rule.attributes.iter().map(|&attribute| schema.origin(attribute)).collect());
                let name = format!("{owner}.{}", rule.label);
                let rust_name = self.check_name(&name);
                self.program.rules.push(RuleRow {
                    name,
                    rust_name,
                    text: rule.text.clone(),
                    remark: None,
                    set: None,
                    check,
                });
            }
        }
        schema.rules.iter().for_each(|rule| self.global_rule(rule));
    }

    /// A row whose check is still to be filled in.
    fn row(&mut self, owner: &str, rule: &WhereRule, global: Option<&GlobalRule>) -> RuleRow {
        let name = format!("{owner}.{}", rule.label);
        RuleRow {
            rust_name: self.check_name(&name),
            name,
            text: rule.text.clone(),
            remark: rule.remark.clone().or_else(|| global?.remark.clone()),
            set: global.and_then(|global| global.rule_set.clone()),
            check: Check::Clause(None),
        }
    }

    /// A condition that has a defect anywhere is never evaluated, so that it cannot pass by luck.
    fn unless_defective(&mut self, condition: impl FnOnce(&mut Self) -> Code) -> Code {
        self.routine.defect = None;
        let condition = condition(self);
        self.routine.defect.take().map_or(condition, |reason| cx("truth", [cx("fault", [Code::Text(reason)])]))
    }

    fn add_condition(&mut self, name: &str, condition: impl FnOnce(&mut Self) -> Code) {
        self.add_check(name, Signature::Condition, |this| (Vec::new(), Some(this.unless_defective(condition))));
    }

    fn where_rule(&mut self, owner: &str, ty: Ty, rule: &WhereRule) {
        let row = self.row(owner, rule, None);
        self.add_condition(&row.rust_name, |this| this.truth(&rule.condition));
        self.program.rules.push(RuleRow { check: Check::Where(ty, row.rust_name.clone()), ..row });
    }

    fn global_rule(&mut self, rule: &GlobalRule) {
        let has_body = !(rule.body.locals.is_empty() && rule.body.statements.is_empty());
        let mut whole_model = Vec::new();
        for clause in &rule.where_rules {
            match none_match(&clause.condition).filter(|_| !has_body) {
                Some(form) => self.per_instance(rule, clause, &form),
                None => whole_model.push(clause),
            }
        }
        if whole_model.is_empty() {
            return;
        }
        let routine = self.check_name(&rule.name);
        self.add_check(&routine, Signature::GlobalRule, |this| {
            let mut body = this.body(&[], &rule.body);
            for clause in &whole_model {
                let condition = this.unless_defective(|this| this.truth(&clause.condition));
                body.push(Action::Do(cx("clause", [Code::Variable("clauses".into()), condition.lazy().borrowed()])));
            }
            (body, None)
        });
        let mut routine = Some(routine);
        for clause in whole_model {
            let row = self.row(&rule.name, clause, Some(rule));
            self.program.rules.push(RuleRow { check: Check::Clause(routine.take()), ..row });
        }
    }

    /// Such a clause runs like a WHERE rule, so that a report can name the instances that break it.
    fn per_instance(&mut self, rule: &GlobalRule, clause: &WhereRule, form: &NoneMatch<'_>) {
        let row = self.row(&rule.name, clause, Some(rule));
        self.add_condition(&row.rust_name, |this| {
            this.routine.variables.extend(form.filters.iter().map(|(variable, _)| (*variable, "this".into())));
            let tests = form.filters.iter().map(|(_, condition)| this.test(condition, true)).collect();
            Code::Associated("Logical", "from", vec![Code::All(tests)])
        });
        self.program.rules.push(RuleRow { check: Check::NoneMatch(form.entity, row.rust_name.clone()), ..row });
    }
}
