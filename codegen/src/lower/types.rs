//! The type table, and the conversions that assignment implies.

use super::Lowering;
use super::code::{Bound, Code, Signature, Ty, TypeRow, cx};
use crate::schema::{Aggregate, AggregateKind, Expr, ExprKind, Operator, Type, TypeKind, UnaryOperator, Width};

/// Bounds the walks through types and constants that refer to themselves.
const MAX_LEVELS: usize = 16;

impl<'s> Lowering<'s> {
    pub(super) fn type_table(&mut self) {
        for logical in ["F", "U", "T"] {
            self.item(logical);
        }
        self.program.types = vec![TypeRow::Enumeration(Vec::new()); self.schema.types.len()];
        for (position, ty) in self.schema.types.iter().enumerate() {
            self.program.types[position] = match &ty.kind {
                TypeKind::Underlying(underlying) => TypeRow::Of(self.ty(underlying)),
                TypeKind::Enumeration(items) => {
                    TypeRow::Enumeration(items.iter().map(|item| self.item(item)).collect())
                }
                TypeKind::Select(members) => TypeRow::Select(members.iter().map(|member| self.ty(member)).collect()),
            };
        }
    }

    /// The type of an attribute or a defined type, whose bounds the runtime can compute from an instance.
    pub(super) fn ty(&mut self, ty: &Type) -> Ty {
        self.row_for(ty, true)
    }

    fn row_for(&mut self, ty: &Type, computes_bounds: bool) -> Ty {
        let row = match ty {
            Type::Integer => return Ty::Simple("Integer"),
            Type::Real => return Ty::Simple("Real"),
            Type::Number => return Ty::Simple("Number"),
            Type::Boolean => return Ty::Simple("Boolean"),
            Type::Logical => return Ty::Simple("Logical"),
            Type::String(None) => return Ty::Simple("String"),
            Type::Binary(None) => return Ty::Simple("Binary"),
            Type::GenericEntity => return Ty::Simple("AnyEntity"),
            Type::Generic => return Ty::Simple("Any"),
            Type::Entity(id) => return Ty::Entity(*id),
            Type::Defined(id) => return Ty::Row(id.0),
            Type::String(Some(width)) => self.sized("String", width, computes_bounds),
            Type::Binary(Some(width)) => self.sized("Binary", width, computes_bounds),
            Type::Aggregate(aggregate) => {
                let Aggregate { kind, unique, optional_items, .. } = **aggregate;
                let (low, high) = match &aggregate.bounds {
                    Some((low, high)) => (self.bound(low, computes_bounds), self.bound(high, computes_bounds)),
                    None if kind == AggregateKind::Array => (Bound::Open, Bound::Open),
                    None => (Bound::Fixed(0), Bound::Open),
                };
                TypeRow::Aggregate {
                    kind,
                    low,
                    high,
                    item: self.row_for(&aggregate.item, computes_bounds),
                    unique,
                    optional_items,
                }
            }
        };
        Ty::Row(*self.anonymous_types.entry(row).or_insert_with_key(|row| {
            self.program.types.push(row.clone());
            self.program.types.len() as u32 - 1
        }))
    }

    fn sized(&mut self, base: &'static str, width: &Width, computes_bounds: bool) -> TypeRow {
        TypeRow::Sized { base: Ty::Simple(base), width: self.bound(&width.width, computes_bounds), fixed: width.fixed }
    }

    fn bound(&mut self, bound: &Expr, computes_bounds: bool) -> Bound {
        match self.constant_integer(bound, 0) {
            Some(value) => Bound::Fixed(value),
            None if matches!(bound.kind, ExprKind::Indeterminate) || !computes_bounds => Bound::Open,
            None => {
                let name = self.check_name("bound");
                self.add_check(&name, Signature::Compute, |this| (Vec::new(), Some(this.value(bound))));
                Bound::Computed(name)
            }
        }
    }

    fn constant_integer(&self, expr: &Expr, depth: usize) -> Option<i64> {
        let inner = |expr| self.constant_integer(expr, depth + 1);
        match &expr.kind {
            _ if depth > MAX_LEVELS => None,
            ExprKind::Integer(value) => Some(*value),
            ExprKind::Constant(id) => inner(&self.schema[*id].value),
            ExprKind::Unary(UnaryOperator::Minus, operand) => inner(operand)?.checked_neg(),
            ExprKind::Operation(Operator::Add, left, right) => inner(left)?.checked_add(inner(right)?),
            ExprKind::Operation(Operator::Subtract, left, right) => inner(left)?.checked_sub(inner(right)?),
            ExprKind::Operation(Operator::Multiply, left, right) => inner(left)?.checked_mul(inner(right)?),
            _ => None,
        }
    }

    /// An aggregate type, then the aggregate of its items, and so on.
    pub(super) fn levels<'t>(&self, ty: &'t Type) -> impl Iterator<Item = &'t Aggregate> + use<'s, 't>
    where
        's: 't,
    {
        let schema: &'t _ = self.schema;
        let aggregate =
            move |ty| if let Type::Aggregate(aggregate) = schema.underlying(ty) { Some(&**aggregate) } else { None };
        std::iter::successors(aggregate(ty), move |outer| aggregate(&outer.item)).take(MAX_LEVELS)
    }

    /// The value of `expr`, converted for something of type `target` where its static type leaves a doubt.
    pub(super) fn assigned(&mut self, expr: &Expr, target: &Type) -> Code {
        match (&expr.kind, target) {
            (ExprKind::Indeterminate, _) => Code::NONE,
            (ExprKind::Integer(value), Type::Real) => Code::value("real", Code::Real(*value as f64)),
            _ => {
                let value = self.value(expr);
                self.converted(value, &expr.ty, target)
            }
        }
    }

    pub(super) fn converted(&mut self, value: Code, source: &Type, target: &Type) -> Code {
        let value = if self.needs_conversion(source, target) { self.conversion(value, target) } else { value };
        self.with_array_bounds(value, target)
    }

    /// An argument. Bounds that are expressions belong to the callee, which applies them itself.
    pub(super) fn argument(&mut self, expr: &Expr, target: &Type) -> Code {
        let value = self.value(expr);
        if self.needs_conversion(&expr.ty, target) { self.conversion(value, target) } else { value }
    }

    /// The runtime converts a derived value itself, but cannot rebase an array whose first index is computed.
    pub(super) fn derived(&mut self, expr: &Expr, target: &Type) -> Code {
        if self.has_computed_start(target) { self.assigned(expr, target) } else { self.value(expr) }
    }

    fn conversion(&mut self, value: Code, target: &Type) -> Code {
        cx("convert", [value, Code::Ty(self.row_for(target, false))])
    }

    fn needs_conversion(&self, source: &Type, target: &Type) -> bool {
        match (self.levels(source).next(), self.levels(target).next()) {
            (_, Some(to)) if to.kind == AggregateKind::Any => false,
            (Some(from), Some(to)) => from.kind != to.kind || (to.kind == AggregateKind::Array && to.bounds.is_some()),
            (None, Some(_)) => true,
            (_, None) => match (source, target) {
                (Type::Integer, Type::Real) => true,
                (Type::Defined(_), _) => false,
                (_, Type::Defined(_)) => !matches!(self.schema.underlying(target), Type::Defined(_)),
                _ => false,
            },
        }
    }

    pub(super) fn has_computed_start(&self, ty: &Type) -> bool {
        let mut arrays = self.levels(ty).filter(|level| level.kind == AggregateKind::Array);
        arrays.any(|array| array.bounds.as_ref().is_some_and(|(low, _)| self.constant_integer(low, 0).is_none()))
    }

    pub(super) fn with_array_bounds(&mut self, value: Code, target: &Type) -> Code {
        if !self.has_computed_start(target) {
            return value;
        }
        let levels = self.levels(target).map(|level| self.bounds(level)).collect::<Vec<_>>();
        cx("bounded", [value, Code::slice(levels)])
    }

    fn bounds(&mut self, level: &Aggregate) -> Code {
        let bounds = level.bounds.as_ref().map(|(low, high)| [self.value(low), self.value(high)]);
        Code::Tuple(bounds.unwrap_or([Code::NONE, Code::NONE]).into())
    }

    /// An array whose items are assigned one by one starts with room for them. Anything else starts as `?`.
    pub(super) fn blank(&mut self, ty: &Type, has_assigned_items: bool) -> Code {
        let arrays = self.levels(ty).take_while(|level| has_assigned_items && level.kind == AggregateKind::Array);
        let levels: Vec<Code> = arrays.map(|level| self.bounds(level)).collect();
        if levels.is_empty() { Code::NONE } else { cx("blank_array", [Code::slice(levels)]) }
    }

    /// Whether `item` is one element for `aggregate`, though it may be an aggregate itself.
    pub(super) fn is_item_for(&self, item: &Expr, aggregate: &Expr) -> bool {
        let Some(innermost) = self.levels(&aggregate.ty).last() else { return false };
        let is_select = |ty| self.schema.select_members(ty).is_some();
        let is_generic = |ty: &Type| matches!(self.levels(ty).last().map_or(ty, |level| &level.item), Type::Generic);
        match (self.levels(&aggregate.ty).count(), &item.kind) {
            (1, ExprKind::Index(source, _)) if is_generic(&aggregate.ty) => {
                is_generic(&source.ty) && self.levels(&source.ty).count() == 1
            }
            (1, _) => is_select(&innermost.item) && is_select(&item.ty),
            (depth, _) => {
                self.levels(&item.ty).count() + 1 == depth && (is_generic(&aggregate.ty) || !is_generic(&item.ty))
            }
        }
    }
}
