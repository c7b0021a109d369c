//! Walks that ask whether something can be reached, such as a representation of a given context.
//!
//! Such a function returns one LOGICAL as soon as it, or a recursive call, finds something, and the other at its end.
//! Its step instead collects what each test would compare with the target, so one walk serves every target.

use super::recursion::Recursion;
use crate::optimise::emptiness::compared_with_zero;
use crate::optimise::facts::counts_from_one;
use crate::optimise::join::{Match, split_match};
use crate::optimise::locals::{self, Locals};
use crate::program::visit::Node;
use crate::program::{
    Binary, Holds, Kind, LocalId, Program, Query, Relation, Routine, Statement, Storage, Test, Truth, Value,
};

pub(super) struct Search {
    /// What the function returns when it finds something.
    found: bool,
    /// The parameter that says what to find, and the aggregate that the collected instances are compared with.
    wanted: Option<(LocalId, Value)>,
}

impl Search {
    pub fn target(&self) -> Option<LocalId> {
        self.wanted.as_ref().map(|(target, _)| *target)
    }

    /// The function's result, given the set that its step collects. It is `?` where that cannot be told.
    pub fn result(&self, collected: Value) -> Value {
        let is_found = match &self.wanted {
            Some((_, wanted)) => collected.relation(Relation::Meets, wanted.clone()),
            None => Truth::IsEmpty(collected).negated(),
        };
        Value::Attempt(Box::new(if self.found { is_found } else { is_found.negated() }))
    }
}

/// Rewrites a search into its step.
pub(super) fn rewrite(
    program: &Program,
    function: &mut Routine,
    recursion: &Recursion,
    step: &mut Vec<Statement>,
) -> Option<Search> {
    if recursion.carried.total.is_some() {
        return None;
    }
    let is_target = |parameter: &&LocalId| function.local(**parameter).holds == Holds::Entity;
    let target = recursion.fixed.iter().find(is_target).copied();
    let keys = function.add_local("keys", Storage::Mutable, Holds::Aggregate(Kind::Set));
    [true, false].into_iter().find_map(|found| {
        let mut rewriter = Rewriter { program, function, recursion, found, target, keys, wanted: None };
        let mut body = vec![Statement::Let(keys, Value::EmptySet)];
        body.extend(rewriter.block(step)?);
        // The target may only be passed on.
        let target_reads = locals::count_reads(Node::Block(&body), &target.into_iter().collect());
        let calls = recursion.count_calls(Node::Block(&body));
        if target.is_some() && (target_reads != calls || rewriter.wanted.is_none()) {
            return None;
        }
        super::sets::unites_results(recursion, &body).then(|| {
            *step = body;
            Search { found, wanted: target.zip(rewriter.wanted) }
        })
    })
}

struct Rewriter<'r> {
    program: &'r Program,
    function: &'r Routine,
    recursion: &'r Recursion,
    found: bool,
    target: Option<LocalId>,
    /// The set that the step collects.
    keys: LocalId,
    wanted: Option<Value>,
}

/// A LOGICAL result as a `Truth`.
fn returned(value: &Value) -> Truth {
    match value {
        Value::Logical(truth) => (**truth).clone(),
        other => Truth::Value(other.clone()),
    }
}

/// A step that gives no set leaves the answer to the function as it was written.
fn give_up() -> Vec<Statement> {
    vec![Statement::Return(Value::Indeterminate)]
}

impl Rewriter<'_> {
    fn block(&mut self, block: &[Statement]) -> Option<Vec<Statement>> {
        let mut rewritten = Vec::new();
        for statement in block {
            match statement {
                Statement::If(test, then, otherwise) if self.is_decisive(Node::Test(test)) => {
                    let [Statement::Return(value)] = &then[..] else { return None };
                    if returned(value) != Truth::Literal(Some(self.found)) {
                        return None;
                    }
                    rewritten.extend(self.collect_test(test)?);
                    rewritten.extend(self.block(otherwise)?);
                }
                Statement::If(test, then, otherwise) => {
                    rewritten.push(Statement::If(test.clone(), self.block(then)?, self.block(otherwise)?));
                }
                Statement::ForEach(item, source, body) => {
                    rewritten.push(Statement::ForEach(*item, source.clone(), self.block(body)?));
                }
                Statement::Repeat(repeat) => {
                    let mut repeat = repeat.clone();
                    repeat.body = self.block(&repeat.body)?;
                    rewritten.push(Statement::Repeat(repeat));
                }
                Statement::Return(Value::Indeterminate) => rewritten.extend(give_up()),
                Statement::Return(value) => {
                    rewritten.extend(self.collect_result(&returned(value), self.found)?);
                    rewritten.push(Statement::Return(Value::Local(self.keys)));
                }
                Statement::Case(..) => return None,
                other => rewritten.push(other.clone()),
            }
        }
        Some(rewritten)
    }

    /// Whether the node recurses or looks at the target.
    fn is_decisive(&self, node: Node<'_>) -> bool {
        let target: Locals = self.target.into_iter().collect();
        self.recursion.count_calls(node) + locals::count_reads(node, &target) > 0
    }

    fn add(&self, keys: Value) -> Statement {
        Statement::Assign(self.keys, Vec::new(), Value::Local(self.keys).binary(Binary::Add, keys))
    }

    /// Without a target, it only matters whether anything is collected.
    fn collect_own(&self) -> Option<Vec<Statement>> {
        self.target.is_none().then(|| vec![self.add(Value::Found)])
    }

    /// Statements that collect what would make the test hold.
    fn collect_test(&mut self, test: &Test) -> Option<Vec<Statement>> {
        if !self.is_decisive(Node::Test(test)) {
            return Some(vec![Statement::If(test.clone(), self.collect_own()?, Vec::new())]);
        }
        match test {
            Test::Any(parts) => {
                let collected: Option<Vec<_>> = parts.iter().map(|part| self.collect_test(part)).collect();
                Some(collected?.concat())
            }
            Test::All(parts) => {
                let (last, guards) = parts.split_last()?;
                let guard = Test::all(guards.to_vec());
                if self.is_decisive(Node::Test(&guard)) {
                    return None;
                }
                Some(vec![Statement::If(guard, self.collect_test(last)?, Vec::new())])
            }
            Test::Is(truth, wanted) => self.collect_truth(truth, *wanted, true),
            _ => None,
        }
    }

    /// The same for a returned LOGICAL, which means "found" if it is `wanted`.
    fn collect_result(&mut self, truth: &Truth, wanted: bool) -> Option<Vec<Statement>> {
        match truth {
            Truth::Literal(Some(value)) if *value == wanted => self.collect_own(),
            Truth::Literal(Some(_)) => Some(Vec::new()),
            Truth::Not(operand) => self.collect_result(operand, !wanted),
            Truth::Or(left, right) | Truth::And(left, right) if matches!(truth, Truth::Or(..)) == wanted => {
                Some([self.collect_result(left, wanted)?, self.collect_result(right, wanted)?].concat())
            }
            Truth::Test(test) => self.collect_test(&if wanted { (**test).clone() } else { (**test).clone().negated() }),
            _ => self.collect_truth(truth, wanted, false),
        }
    }

    /// In a test UNKNOWN finds nothing. In a result it would be returned, so there `?` must spoil the collected set.
    fn collect_truth(&mut self, truth: &Truth, wanted: bool, is_tested: bool) -> Option<Vec<Statement>> {
        if let Truth::Value(call) = truth {
            let is_recursion = self.recursion.next(call).is_some() && wanted == self.found;
            return is_recursion.then(|| vec![self.add(call.clone())]);
        }
        if let Some((Value::Count(query), is_zero)) = compared_with_zero(truth) {
            return if is_zero != wanted { self.collect_query(query) } else { None };
        }
        let Match { own, other, by_value } = split_match(truth, wanted, self.target?)?;
        if by_value || *self.wanted.get_or_insert_with(|| own.clone()) != own {
            return None;
        }
        let (tested, operation) = match &other {
            Value::List(items) if let [single] = &items[..] => (single.clone(), Binary::AddItem),
            _ => (other, Binary::AddEachItem),
        };
        let add = Statement::Assign(self.keys, Vec::new(), Value::Local(self.keys).binary(operation, tested.clone()));
        Some(match (is_tested, operation) {
            (true, Binary::AddEachItem) | (false, Binary::AddItem) => vec![add],
            (true, _) => vec![Statement::If(Test::Exists(tested), vec![add], Vec::new())],
            (false, _) => vec![Statement::If(Test::Exists(tested), vec![add], give_up())],
        })
    }

    fn collect_query(&mut self, query: &Query) -> Option<Vec<Statement>> {
        if self.is_decisive(Node::Value(&query.source)) || !counts_from_one(self.program, self.function, &query.source)
        {
            return None;
        }
        let each = Statement::ForEach(query.variable, query.source.clone(), self.collect_test(&query.condition)?);
        Some(vec![Statement::If(Test::Exists(query.source.clone()), vec![each], give_up())])
    }
}
