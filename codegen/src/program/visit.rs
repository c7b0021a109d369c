//! Walks over expressions and statements of any sort.

use super::{Body, Statement, Step, Test, Truth, Value};

/// Defines a reference to a node of any sort, shared or mutable, and the way to its children.
macro_rules! node {
    ($name:ident, $($mutable:tt)?) => {
        pub(crate) enum $name<'p> {
            Value(&'p $($mutable)? Value),
            Truth(&'p $($mutable)? Truth),
            Test(&'p $($mutable)? Test),
            Statement(&'p $($mutable)? Statement),
            Block(&'p $($mutable)? Vec<Statement>),
            Body(&'p $($mutable)? Body),
        }

        impl<'p> $name<'p> {
            /// Calls `visit` on each child, in the order of evaluation.
            pub fn children(self, visit: &mut dyn FnMut($name<'p>)) {
                match self {
                    Self::Value(value) => Self::of_value(value, visit),
                    Self::Truth(truth) => Self::of_truth(truth, visit),
                    Self::Test(test) => Self::of_test(test, visit),
                    Self::Statement(statement) => Self::of_statement(statement, visit),
                    Self::Block(block) => {
                        for statement in block {
                            visit(Self::Statement(statement));
                        }
                    }
                    Self::Body(Body::Condition(truth)) => visit(Self::Truth(truth)),
                    Self::Body(Body::Derivation(value) | Body::Constant(value)) => visit(Self::Value(value)),
                    Self::Body(Body::Function(block)) => visit(Self::Block(block)),
                    Self::Body(Body::GlobalRule(block, clauses)) => {
                        visit(Self::Block(block));
                        for clause in clauses {
                            visit(Self::Truth(clause));
                        }
                    }
                }
            }

            fn values(values: impl IntoIterator<Item = &'p $($mutable)? Value>, visit: &mut dyn FnMut($name<'p>)) {
                for value in values {
                    visit(Self::Value(value));
                }
            }

            fn pairs(pairs: &'p $($mutable)? [(Value, Value)], visit: &mut dyn FnMut($name<'p>)) {
                for (first, second) in pairs {
                    Self::values([first, second], visit);
                }
            }

            fn path(path: &'p $($mutable)? [Step], visit: &mut dyn FnMut($name<'p>)) {
                for step in path {
                    match step {
                        Step::Attribute(_) | Step::Named(_) => {}
                        Step::At(index) => visit(Self::Value(index)),
                        Step::Range(from, to) => Self::values([from, to], visit),
                    }
                }
            }

            fn of_value(value: &'p $($mutable)? Value, visit: &mut dyn FnMut($name<'p>)) {
                match value {
                    Value::Indeterminate
                    | Value::Integer(_)
                    | Value::Real(_)
                    | Value::Text(_)
                    | Value::Bits(_)
                    | Value::Item(..)
                    | Value::BareItem(_)
                    | Value::Local(_)
                    | Value::Peek(_)
                    | Value::Read { .. }
                    | Value::Constant(..)
                    | Value::Extent(_)
                    | Value::EmptySet
                    | Value::Found
                    | Value::Fault(_) => {}
                    Value::Logical(truth) | Value::Attempt(truth) => visit(Self::Truth(truth)),
                    Value::Unary(_, operand)
                    | Value::Once(_, operand)
                    | Value::Shown(_, operand)
                    | Value::Recur(_, operand, None) => visit(Self::Value(operand)),
                    Value::Binary(_, left, right) | Value::Nvl(left, right) | Value::Recur(_, left, Some(right)) => {
                        visit(Self::Value(left));
                        visit(Self::Value(right));
                    }
                    Value::Ternary(_, operands) => Self::values(&$($mutable)? **operands, visit),
                    Value::List(values)
                    | Value::Construct(_, values)
                    | Value::Call(_, values)
                    | Value::Remembered(_, values) => {
                        Self::values(values, visit);
                    }
                    Value::Repeated(pairs) | Value::BlankArray(pairs) => Self::pairs(pairs, visit),
                    Value::Place(_, path) => Self::path(path, visit),
                    Value::Bounded(value, levels) | Value::NewVariable(value, _, levels) => {
                        visit(Self::Value(value));
                        Self::pairs(levels, visit);
                    }
                    Value::Block(bindings, value) => {
                        visit(Self::Block(bindings));
                        visit(Self::Value(value));
                    }
                    Value::Walk(walk) => {
                        visit(Self::Value(&$($mutable)? walk.start));
                        visit(Self::Value(&$($mutable)? walk.seen));
                    }
                    Value::Candidates(join) | Value::Numeric(join) => {
                        visit(Self::Value(&$($mutable)? join.source));
                        visit(Self::Value(&$($mutable)? join.probe));
                    }
                    Value::Positions(join, range) => {
                        Self::values(&$($mutable)? **range, visit);
                        visit(Self::Value(&$($mutable)? join.source));
                        visit(Self::Value(&$($mutable)? join.probe));
                    }
                    Value::Query(query) | Value::Count(query) => {
                        visit(Self::Value(&$($mutable)? query.source));
                        visit(Self::Test(&$($mutable)? query.condition));
                    }
                }
            }

            fn of_truth(truth: &'p $($mutable)? Truth, visit: &mut dyn FnMut($name<'p>)) {
                match truth {
                    Truth::Literal(_) => {}
                    Truth::Test(test) => visit(Self::Test(test)),
                    Truth::Value(value) | Truth::IsEmpty(value) | Truth::Odd(value) | Truth::ValueUnique(value) => {
                        visit(Self::Value(value));
                    }
                    Truth::Block(bindings, truth) => {
                        visit(Self::Block(bindings));
                        visit(Self::Truth(truth));
                    }
                    Truth::Not(operand) | Truth::ByEntity(_, operand) => visit(Self::Truth(operand)),
                    Truth::And(left, right) | Truth::Or(left, right) | Truth::Xor(left, right) => {
                        visit(Self::Truth(left));
                        visit(Self::Truth(right));
                    }
                    Truth::Relation(_, left, right) => {
                        visit(Self::Value(left));
                        visit(Self::Value(right));
                    }
                    Truth::Among(item, items) => {
                        visit(Self::Value(item));
                        Self::values(items, visit);
                    }
                    Truth::Between(interval) => {
                        visit(Self::Value(&$($mutable)? interval.low));
                        visit(Self::Value(&$($mutable)? interval.item));
                        visit(Self::Value(&$($mutable)? interval.high));
                    }
                }
            }

            fn of_test(test: &'p $($mutable)? Test, visit: &mut dyn FnMut($name<'p>)) {
                match test {
                    Test::Literal(_) => {}
                    Test::Is(truth, _) => visit(Self::Truth(truth)),
                    Test::Not(operand) => visit(Self::Test(operand)),
                    Test::All(parts) | Test::Any(parts) => {
                        for part in parts {
                            visit(Self::Test(part));
                        }
                    }
                    Test::Block(bindings, test) => {
                        visit(Self::Block(bindings));
                        visit(Self::Test(test));
                    }
                    Test::Exists(value) | Test::HasType(value, _) => visit(Self::Value(value)),
                }
            }

            fn of_statement(statement: &'p $($mutable)? Statement, visit: &mut dyn FnMut($name<'p>)) {
                match statement {
                    Statement::Escape | Statement::Skip | Statement::Fault(_) => {}
                    Statement::Let(_, value) | Statement::Return(value) => visit(Self::Value(value)),
                    Statement::Assign(_, path, value) | Statement::Store(_, path, value) => {
                        Self::path(path, visit);
                        visit(Self::Value(value));
                    }
                    Statement::If(test, then, otherwise) => {
                        visit(Self::Test(test));
                        visit(Self::Block(then));
                        visit(Self::Block(otherwise));
                    }
                    Statement::Case(arms, otherwise) => {
                        for (test, block) in arms {
                            visit(Self::Test(test));
                            visit(Self::Block(block));
                        }
                        visit(Self::Block(otherwise));
                    }
                    Statement::Repeat(repeat) => {
                        if let Some(counter) = &$($mutable)? repeat.counter {
                            visit(Self::Value(&$($mutable)? counter.from));
                            visit(Self::Value(&$($mutable)? counter.to));
                            visit(Self::Value(&$($mutable)? counter.by));
                        }
                        if let Some(test) = &$($mutable)? repeat.while_test {
                            visit(Self::Test(test));
                        }
                        visit(Self::Block(&$($mutable)? repeat.body));
                        if let Some(test) = &$($mutable)? repeat.until_test {
                            visit(Self::Test(test));
                        }
                    }
                    Statement::ForEach(_, source, body) => {
                        visit(Self::Value(source));
                        visit(Self::Block(body));
                    }
                    Statement::Block(block) => visit(Self::Block(block)),
                    Statement::Call(_, arguments) => Self::values(arguments, visit),
                }
            }
        }
    };
}

node!(Node,);
node!(NodeMut, mut);

impl Clone for Node<'_> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Copy for Node<'_> {}

impl<'p> Node<'p> {
    /// Calls `visit` on this node and then on all below it.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'p>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    /// Whether this node or one below it matches.
    pub fn any(self, matches: &dyn Fn(Node<'p>) -> bool) -> bool {
        let mut is_found = matches(self);
        self.children(&mut |child| is_found = is_found || child.any(matches));
        is_found
    }

    pub fn count(self, matches: &dyn Fn(Node<'p>) -> bool) -> usize {
        let mut count = 0;
        self.walk(&mut |node| count += usize::from(matches(node)));
        count
    }
}

impl NodeMut<'_> {
    /// The same node, for a shorter while.
    pub fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            Self::Value(value) => NodeMut::Value(value),
            Self::Truth(truth) => NodeMut::Truth(truth),
            Self::Test(test) => NodeMut::Test(test),
            Self::Statement(statement) => NodeMut::Statement(statement),
            Self::Block(block) => NodeMut::Block(block),
            Self::Body(body) => NodeMut::Body(body),
        }
    }

    pub fn as_node(&self) -> Node<'_> {
        match self {
            Self::Value(value) => Node::Value(value),
            Self::Truth(truth) => Node::Truth(truth),
            Self::Test(test) => Node::Test(test),
            Self::Statement(statement) => Node::Statement(statement),
            Self::Block(block) => Node::Block(block),
            Self::Body(body) => Node::Body(body),
        }
    }

    /// Calls `change` on all below this node, and then on the node itself.
    pub fn rewrite(mut self, change: &mut dyn FnMut(NodeMut<'_>)) {
        self.reborrow().children(&mut |child| child.rewrite(change));
        change(self);
    }

    /// Calls `change` on this node, and then on those below it unless `change` says that it is done with them.
    pub fn descend(mut self, change: &mut dyn FnMut(NodeMut<'_>) -> Descent) {
        if change(self.reborrow()) == Descent::Continue {
            self.children(&mut |child| child.descend(change));
        }
    }
}

#[derive(PartialEq)]
pub(crate) enum Descent {
    Continue,
    Done,
}
