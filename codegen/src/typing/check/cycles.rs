//! Values and types that need themselves.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::{Checker, Declared};
use crate::schema::{
    AttributeId, AttributeKind, Builtin, ConstantId, EntityId, Expr, ExprKind, Function, FunctionId, Operator,
    Statement, Type, TypeId, TypeKind, VariableId, each_operand, each_part,
};

/// How many members of a cycle a message names.
const SHOWN_MEMBERS: usize = 4;

/// Something that is computed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Computed {
    Constant(ConstantId),
    Function(FunctionId),
}

/// Cycles that share no node, each from the node by which it was entered.
fn cycles<N: Copy + Eq + Hash>(starts: impl Iterator<Item = N>, mut edges: impl FnMut(N) -> Vec<N>) -> Vec<Vec<N>> {
    let mut found = Vec::new();
    let mut seen = HashSet::new();
    // Each node of the path has the edges that are left to follow.
    let mut path: Vec<(N, Vec<N>)> = Vec::new();
    let mut depths: HashMap<N, usize> = HashMap::new();
    for start in starts {
        let mut next = Some(start);
        // The path before this depth leads to a cycle that has been found.
        let mut fresh = 0;
        loop {
            match next {
                Some(node) if seen.insert(node) => {
                    depths.insert(node, path.len());
                    path.push((node, edges(node)));
                }
                Some(node) => {
                    if let Some(&depth) = depths.get(&node).filter(|&&depth| depth >= fresh) {
                        found.push(path[depth..].iter().map(|(node, _)| *node).collect());
                        fresh = path.len();
                    }
                }
                None => {
                    if let Some((node, _)) = path.pop() {
                        depths.remove(&node);
                    }
                    fresh = fresh.min(path.len());
                }
            }
            let Some((_, left)) = path.last_mut() else { break };
            next = left.pop();
        }
    }
    found
}

fn each_but_substitutes<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    visit(expr);
    match &expr.kind {
        ExprKind::Builtin(Builtin::Nvl, arguments) if let [first, _] = &arguments[..] => {
            each_but_substitutes(first, visit)
        }
        _ => each_operand(expr, &mut |operand| each_but_substitutes(operand, visit)),
    }
}

/// Visits the parts of an expression that are evaluated whatever the values.
fn each_certain<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    visit(expr);
    match &expr.kind {
        ExprKind::Operation(Operator::And | Operator::Or, first, _) | ExprKind::Query { source: first, .. } => {
            each_certain(first, visit)
        }
        ExprKind::Builtin(Builtin::Nvl, arguments) if let [first, _] = &arguments[..] => each_certain(first, visit),
        _ => each_operand(expr, &mut |operand| each_certain(operand, visit)),
    }
}

/// The same for a function: its initial values, and its statements up to the first that branches.
fn each_certain_in<'e>(function: &'e Function, visit: &mut dyn FnMut(&'e Expr)) {
    for initial in function.body.locals.iter().filter_map(|(_, initial)| initial.as_ref()) {
        each_certain(initial, visit);
    }
    for statement in &function.body.statements {
        match statement {
            Statement::Assign { target, value } => {
                each_certain(value, visit);
                if matches!(target.kind, ExprKind::Variable(id) if is_own_parameter(function, id)) {
                    return;
                }
            }
            Statement::Return(Some(last))
            | Statement::If { condition: last, .. }
            | Statement::Case { selector: last, .. } => {
                return each_certain(last, visit);
            }
            _ => return,
        }
    }
}

fn is_own_parameter(function: &Function, variable: VariableId) -> bool {
    function.parameters[..function.parameters.len() - function.captures].binary_search(&variable).is_ok()
}

fn ungrouped(value: &Expr) -> &ExprKind {
    if let ExprKind::Group(inner, _) = &value.kind { ungrouped(inner) } else { &value.kind }
}

impl Checker<'_> {
    pub(super) fn cycles(&mut self) {
        self.constant_cycles();
        self.derived_cycles();
        self.type_cycles();
    }

    fn report_cycle(&mut self, members: &[Declared<'_>], fault: &str) {
        let [(name, span), others @ ..] = members else { return };
        let shown = &others[..others.len().min(SHOWN_MEMBERS)];
        let names: Vec<String> = shown.iter().map(|(name, _)| format!("`{name}`")).collect();
        let through = match others.len() {
            0 => String::new(),
            1..=SHOWN_MEMBERS => format!(" through {}", names.join(", ")),
            _ => format!(" through {} and {} more", names.join(", "), others.len() - SHOWN_MEMBERS),
        };
        self.warn(
            *span,
            "cyclic-definition",
            format!("`{name}` needs itself{through}, so {fault}"),
            shown.iter().copied(),
        );
    }

    fn constant_cycles(&mut self) {
        let schema = self.schema;
        let constants = (0..schema.constants.len() as u32).map(|id| Computed::Constant(ConstantId(id)));
        let functions = (0..schema.functions.len() as u32).map(|id| Computed::Function(FunctionId(id)));
        let needs = |computed| {
            let mut needed = Vec::new();
            let mut note = |part: &Expr| match part.kind {
                ExprKind::Constant(id) => needed.push(Computed::Constant(id)),
                ExprKind::Call(id, _) => needed.push(Computed::Function(id)),
                _ => {}
            };
            match computed {
                Computed::Constant(id) => each_certain(&schema[id].value, &mut note),
                Computed::Function(id) => each_certain_in(&schema[id], &mut note),
            }
            if let Computed::Function(id) = computed
                && let Some(Statement::Call(procedure, _)) =
                    schema[id].body.statements.iter().find(|it| !matches!(it, Statement::Assign { .. }))
            {
                needed.push(Computed::Function(*procedure));
            }
            needed
        };
        let declared = |computed: &Computed| match *computed {
            Computed::Constant(id) => (&schema[id].name[..], schema[id].span),
            Computed::Function(id) => (&schema[id].name[..], schema[id].span),
        };
        for cycle in cycles(constants.chain(functions), needs) {
            self.report_cycle(&cycle.iter().map(declared).collect::<Vec<_>>(), "computing it never ends");
        }
    }

    /// A subtype can close a cycle by redeclaring an attribute as derived, so each entity is looked at.
    fn derived_cycles(&mut self) {
        let schema = self.schema;
        let read_from_parameter = self.read_from_parameters();
        let mut found = Vec::new();
        for entity in schema.entity_ids() {
            let own = schema[entity].attributes.iter().copied();
            for cycle in cycles(own, |id| self.read_by(entity, id, &read_from_parameter)) {
                if cycle.iter().any(|&id| schema[id].entity == entity) {
                    found.push(cycle);
                }
            }
        }
        let redeclared: HashSet<AttributeId> = self.redeclarations.keys().map(|&(_, origin)| origin).collect();
        let attributes = (0..schema.attributes.len() as u32).map(AttributeId);
        found.extend(cycles(attributes, |id| self.read_through_references(id, &redeclared)));
        let mut reported = HashSet::new();
        for cycle in found {
            if cycle.iter().all(|id| !reported.contains(id)) {
                let members: Vec<_> = cycle.iter().map(|&id| self.attribute_declared(id)).collect();
                self.report_cycle(&members, "computing it never ends");
                reported.extend(cycle);
            }
        }
    }

    /// What a derived attribute certainly reads from instances that must exist, as `next.depth` does if `next` is
    /// required. One that is redeclared is left out, since a subtype may end the chain.
    fn read_through_references(&self, id: AttributeId, redeclared: &HashSet<AttributeId>) -> Vec<AttributeId> {
        let schema = self.schema;
        let AttributeKind::Derived { value, .. } = &schema[id].kind else { return Vec::new() };
        let mut read = Vec::new();
        each_certain(value, &mut |part| {
            if let ExprKind::Attribute(owner, attribute) = &part.kind
                && !redeclared.contains(&schema.origin(*attribute))
                && self.must_exist(owner)
            {
                read.push(*attribute);
            }
        });
        read
    }

    fn must_exist(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::SelfValue => true,
            ExprKind::Attribute(owner, id) => {
                matches!(self.schema[*id].kind, AttributeKind::Explicit { optional: false }) && self.must_exist(owner)
            }
            _ => false,
        }
    }

    /// The attributes that functions certainly read from their parameters.
    fn read_from_parameters(&self) -> HashMap<VariableId, Vec<AttributeId>> {
        let mut read: HashMap<_, Vec<_>> = HashMap::new();
        for function in &self.schema.functions {
            each_certain_in(function, &mut |part| {
                if let ExprKind::Attribute(owner, attribute) = &part.kind
                    && let ExprKind::Variable(variable) = owner.kind
                    && is_own_parameter(function, variable)
                {
                    read.entry(variable).or_default().push(*attribute);
                }
            });
        }
        read
    }

    /// The derived attributes of an instance of `entity` that computing one of them reads.
    fn read_by(
        &self,
        entity: EntityId,
        id: AttributeId,
        read_from_parameter: &HashMap<VariableId, Vec<AttributeId>>,
    ) -> Vec<AttributeId> {
        let schema = self.schema;
        let AttributeKind::Derived { value, .. } = &schema[id].kind else { return Vec::new() };
        let is_self = |value: &Expr| matches!(ungrouped(value), ExprKind::SelfValue);
        let mut read = Vec::new();
        // An attribute that reads itself can only fail to end, whereas two may well fall back on each other.
        each_part(value, &mut |part| {
            if matches!(&part.kind, ExprKind::Attribute(owner, own) if *own == id && is_self(owner)) {
                read.push(id);
            }
        });
        each_but_substitutes(value, &mut |part| match &part.kind {
            ExprKind::Attribute(owner, attribute) if is_self(owner) => read.push(*attribute),
            ExprKind::Call(function, arguments) => {
                let passed = arguments.iter().zip(&schema[*function].parameters).filter(|(it, _)| is_self(it));
                read.extend(passed.filter_map(|(_, parameter)| read_from_parameter.get(parameter)).flatten());
            }
            _ => {}
        });
        let is_derived = |&id: &AttributeId| matches!(schema[id].kind, AttributeKind::Derived { .. });
        read.retain(|&id| schema.descends_from(entity, schema[id].entity));
        read.into_iter().filter_map(|id| self.declarations(entity, schema.origin(id)).find(is_derived)).collect()
    }

    /// A type has a value if it needs no other defined type, or if one of those that it offers has a value.
    fn type_cycles(&mut self) {
        let schema = self.schema;
        let needs: Vec<Vec<TypeId>> = schema.type_ids().map(|id| self.needs_one_of(id)).collect();
        let mut needed_by = vec![Vec::new(); needs.len()];
        for id in schema.type_ids() {
            for needed in &needs[id.0 as usize] {
                needed_by[needed.0 as usize].push(id);
            }
        }
        let mut has_value = vec![false; needs.len()];
        let mut pending: Vec<TypeId> = schema.type_ids().filter(|id| needs[id.0 as usize].is_empty()).collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut has_value[id.0 as usize], true) {
                pending.extend(&needed_by[id.0 as usize]);
            }
        }
        let endless = schema.type_ids().filter(|id| !has_value[id.0 as usize]);
        for cycle in cycles(endless, |id| needs[id.0 as usize].clone()) {
            let members: Vec<_> =
                cycle.iter().map(|&id| (&schema[id].naming.name[..], schema[id].naming.span)).collect();
            self.report_cycle(&members, "it has no value");
        }
    }

    fn needs_one_of(&self, id: TypeId) -> Vec<TypeId> {
        let defined = |ty: &Type| if let Type::Defined(id) = *ty { Some(id) } else { None };
        match &self.schema[id].kind {
            TypeKind::Select(members) if !self.schema[id].extension.is_extensible => {
                members.iter().map(defined).collect::<Option<_>>().unwrap_or_default()
            }
            TypeKind::Underlying(ty) => {
                let mut ty = ty;
                while let Type::Aggregate(aggregate) = ty
                    && self.types.sizes(aggregate).low > 0
                    && !aggregate.optional_items
                {
                    ty = &aggregate.item;
                }
                Vec::from_iter(defined(ty))
            }
            TypeKind::Select(_) | TypeKind::Enumeration(_) => Vec::new(),
        }
    }
}
