//! Joins a loop that only ever returns, and compares its item with others deep inside its body.
//!
//! ```text
//! REPEAT i ..; IF SIZEOF(owners(links[i]) * mine) > 0 THEN REPEAT j ..; IF uses[j].link :=: links[i] THEN RETURN ..
//! ```
//!
//! The body is run once with no item, and collects all that an item would be compared with. A turn for any other item
//! does nothing, unless it faults or can return without a match; then every turn is run.

use super::emptiness::compared_with_zero;
use super::facts::{belongs_to_step, counts_from_one};
use super::join::{Match, split_match};
use super::locals::{self, Locals};
use crate::program::visit::Node;
use crate::program::{Binary, Holds, Join, Kind, LocalId, Program, Routine, Statement, Storage, Test, Truth, Value};

pub(super) fn join(
    program: &mut Program,
    routine: &mut Routine,
    item: LocalId,
    source: &Value,
    body: &Vec<Statement>,
) -> Option<Join> {
    if belongs_to_step(Node::Block(body)) {
        return None;
    }
    let compared = routine.add_local("compared", Storage::Mutable, Holds::Aggregate(Kind::Untyped));
    let mut collector = Collector { program, routine, item, compared, key: None, of_item: Vec::new() };
    let mut probe = vec![Statement::Let(compared, Value::List(Vec::new()))];
    probe.extend(collector.block(body)?);
    probe.push(Statement::Return(Value::Local(compared)));
    let Collector { key, of_item: mut keys, .. } = collector;
    keys.push(Statement::Return(key?));

    let inputs: Vec<LocalId> = locals::free(Node::Block(&probe)).into_iter().collect();
    let keys = program.add_routine(locals::outline(routine, "keys", &[item], keys));
    let probe = program.add_routine(locals::outline(routine, "probe", &inputs, probe));
    let probe = Value::Call(probe, inputs.into_iter().map(Value::Local).collect());
    Some(Join { source: source.clone(), keys, probe, by_value: false })
}

struct Collector<'c> {
    program: &'c Program,
    routine: &'c mut Routine,
    item: LocalId,
    /// The list of what the item would be compared with.
    compared: LocalId,
    /// The side of those comparisons that is about the item.
    key: Option<Value>,
    /// Statements that evaluate whatever else the body reads of the item.
    of_item: Vec<Statement>,
}

impl Collector<'_> {
    fn reads_item(&self, node: Node<'_>) -> bool {
        locals::count_reads(node, &Locals::from([self.item])) > 0
    }

    fn block(&mut self, block: &[Statement]) -> Option<Vec<Statement>> {
        let mut collecting = Vec::new();
        for statement in block {
            match statement {
                Statement::Let(_, value) if !self.reads_item(Node::Value(value)) => collecting.push(statement.clone()),
                Statement::Return(_) => collecting.push(Statement::Return(Value::Indeterminate)),
                Statement::ForEach(other, source, body) if !self.reads_item(Node::Value(source)) => {
                    collecting.push(Statement::ForEach(*other, source.clone(), self.block(body)?));
                }
                Statement::If(test, then, otherwise) if !self.reads_item(Node::Test(test)) => {
                    collecting.push(Statement::If(test.clone(), self.block(then)?, self.block(otherwise)?));
                }
                Statement::If(Test::Is(truth, wanted), then, otherwise) if otherwise.is_empty() => {
                    if let [Statement::Return(_)] = then[..] {
                        collecting.push(self.collect(truth, *wanted)?);
                    } else {
                        collecting.push(self.check(truth, *wanted)?);
                        collecting.extend(self.block(then)?);
                    }
                }
                _ => return None,
            }
        }
        Some(collecting)
    }

    /// A statement that collects what would make the comparison hold, also through `SIZEOF(QUERY(..)) > 0`.
    fn collect(&mut self, truth: &Truth, wanted: bool) -> Option<Statement> {
        if let Some((Value::Count(query), is_zero)) = compared_with_zero(truth) {
            let Test::Is(condition, holds) = &query.condition else { return None };
            let is_plain = !self.reads_item(Node::Value(&query.source))
                && counts_from_one(self.program, self.routine, &query.source);
            let each = self.collect(condition, *holds).filter(|_| is_plain && is_zero != wanted)?;
            return Some(Statement::ForEach(query.variable, query.source.clone(), vec![each]));
        }
        let Match { own, other, by_value } = split_match(truth, wanted, self.item)?;
        let sum = Value::Local(self.compared).binary(Binary::Add, other);
        (!by_value && *self.key.get_or_insert_with(|| own.clone()) == own)
            .then(|| Statement::Assign(self.compared, Vec::new(), sum))
    }

    /// For `SIZEOF(a * b) > 0`, which cannot fault if it does not for `a * a` and `b * b`: the statement that tries `b`.
    fn check(&mut self, truth: &Truth, wanted: bool) -> Option<Statement> {
        let Match { own, other, .. } = split_match(truth, wanted, self.item).filter(|found| !found.by_value)?;
        let [own, other] = [own, other].map(|side| {
            let with_itself = Truth::IsEmpty(side.clone().binary(Binary::Multiply, side));
            Statement::Let(
                self.routine.add_local("checked", Storage::Fixed, Holds::Other),
                Value::Logical(Box::new(with_itself)),
            )
        });
        self.of_item.push(own);
        Some(other)
    }
}
