//! The comparison for scripts.

use doorstep_codegen::diff::{Ancestor, Change, EntityPair, Slot};
use serde_json::{Value, json};

use super::Report;

pub fn value(report: &Report) -> Value {
    let respelled = report.diff.respelled.iter().map(|name| json!({"old": name.old, "new": name.new}));
    json!({
        "old": report.schemas.old.name(),
        "new": report.schemas.new.name(),
        "changes": report.changes.iter().copied().map(change).collect::<Value>(),
        "entity": report.focus.map(entities),
        "respelled": respelled.collect::<Value>(),
        "module": report.diff.module.as_ref().map(|name| json!({"old": name.old, "new": name.new})),
        "left_out": report.left_out(),
    })
}

fn change(change: &Change) -> Value {
    json!({
        "declaration": change.declaration, "member": change.member, "change": change.code.kind().as_str(),
        "code": change.code.as_str(), "old": change.old, "new": change.new,
        "breaks_files": change.breaks_files, "breaks_code": change.breaks_code,
        "category": change.category.as_str(), "guess": change.is_guess, "successor": change.successor, "notes": change.notes,
    })
}

fn entities(pair: &EntityPair) -> Value {
    let slots = pair
        .slots
        .iter()
        .map(|slots| json!({"old": slots.old.as_ref().map(slot), "new": slots.new.as_ref().map(slot)}));
    json!({"old": lineage(&pair.lineage.old), "new": lineage(&pair.lineage.new), "slots": slots.collect::<Value>()})
}

fn lineage(lineage: &[Ancestor]) -> Option<Value> {
    let ancestor = |entity: &Ancestor| {
        let supertypes: Value = entity.supertypes.iter().map(|&position| &lineage[position].name[..]).collect();
        json!({"name": entity.name, "abstract": entity.is_abstract, "supertypes": supertypes})
    };
    Some(json!({"name": lineage.last()?.name, "lineage": lineage.iter().map(ancestor).collect::<Value>()}))
}

fn slot(slot: &Slot) -> Value {
    json!({"position": slot.position, "name": slot.name, "declared_by": slot.declared_by, "definition": slot.definition})
}
