//! UNIQUE rules: instances are hashed with their other checks, and only those that collide are compared.

use super::sink::{Key, Sink, Subject};
use crate::eval::{AttributeRead, Cx, Scratch, V};
use crate::report::{Finding, FindingKind};
use crate::schema::ids::{AttributeId, Ids};
use crate::schema::tables::Check;
use crate::store::Store;

/// Nothing if a value is absent, since that compares as UNKNOWN.
pub(super) fn hash<'a>(cx: &Cx<'a>, this: V<'a>, attributes: Ids<AttributeId>) -> Option<u64> {
    attributes.iter().try_fold(0u64, |hash, attribute| {
        let value = cx.attribute(this, attribute);
        value.exists().then(|| hash.rotate_left(5) ^ cx.hash(value))
    })
}

pub(super) fn check(store: &Store, sink: &mut Sink) {
    let mut keys = std::mem::take(&mut sink.keys);
    keys.sort_unstable();
    let mut scratch = Scratch::default();
    let mut repeats = Vec::new();
    for run in keys.chunk_by(|a, b| (a.rule, a.hash) == (b.rule, b.hash)).filter(|run| run.len() > 1) {
        let rule = &store.index.tables.rules[usize::from(run[0].rule)];
        let Check::Unique(_, attributes) = rule.check else { continue };
        let mut firsts: Vec<u32> = Vec::new();
        for &Key { rule: id, instance, .. } in run {
            let cx = scratch.context(store);
            let value = |instance, attribute| cx.attribute(V::Instance(instance), attribute);
            let is_same =
                |&first: &u32| attributes.iter().all(|at| cx.same(value(first, at), value(instance, at)).is_true());
            match cx.run(|| firsts.iter().copied().take_while(|_| cx.step()).find(is_same)) {
                Ok(None) => firsts.push(instance),
                Ok(Some(first)) => {
                    let readings: Vec<_> = attributes
                        .iter()
                        .map(|at| AttributeRead { instance, attribute: at, value: value(instance, at) })
                        .collect();
                    let values = cx.describe_readings(&readings, Some(instance));
                    let message = format!("{} repeats {}{values}", store.describe(instance), store.describe(first));
                    let row = store.row(instance);
                    repeats.push((
                        instance,
                        Finding::violation(FindingKind::Unique, rule.name, &rule.source, message)
                            .at(Some(row.number), row.line),
                    ));
                }
                Err(reason) => sink.skip(Subject::Rule(id), reason, Some(instance)),
            }
        }
    }
    repeats.sort_by_key(|&(instance, _)| instance);
    sink.findings.extend(repeats.into_iter().map(|(_, finding)| finding));
}
