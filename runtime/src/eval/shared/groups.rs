//! Aggregates that a walk goes on from, each under one id wherever it occurs. The variables of a loop are one too.

use std::sync::Arc;

use foldhash::HashMap;

use super::sets::has_repeat;
use crate::eval::aggregate::Bounds;
use crate::eval::{Cx, V};
use crate::logical::Logical;
use crate::schema::tables::{Kind, Ty};

/// A walk may keep this many items for each value in the model. One whose groups never repeat gains nothing by more.
const ITEMS_PER_CELL: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GroupId(u32);

#[derive(PartialEq, Eq, Hash)]
struct Group {
    kind: Kind,
    ty: Ty,
    bounds: Bounds,
    items: Vec<Item>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Absent,
    Instance(u32),
    Flag(Ty, Logical),
}

impl Item {
    fn of(value: V<'_>) -> Option<Self> {
        match value {
            V::None => Some(Self::Absent),
            V::Instance(instance) => Some(Self::Instance(instance)),
            V::Logical(ty, flag) => Some(Self::Flag(ty, flag)),
            _ => None,
        }
    }

    fn value<'a>(self) -> V<'a> {
        match self {
            Self::Absent => V::None,
            Self::Instance(instance) => V::Instance(instance),
            Self::Flag(ty, flag) => V::Logical(ty, flag),
        }
    }
}

#[derive(Default)]
pub(super) struct Groups {
    groups: Vec<Arc<Group>>,
    ids: HashMap<Arc<Group>, GroupId>,
    /// An aggregate in the model is read once, however many instances lead to it.
    stored: HashMap<(Ty, usize, usize), GroupId>,
    /// By the step's id.
    items_kept: HashMap<u32, usize>,
}

impl Groups {
    /// Nothing if an item is of another sort, or the walk has kept too many.
    pub fn id<'a>(&mut self, cx: &Cx<'a>, walk: u32, aggregate: V<'a>) -> Option<GroupId> {
        let V::Stored(ty, cells) = aggregate else { return self.intern(cx, walk, aggregate) };
        let place = (ty, cells.as_ptr().addr(), cells.len());
        let id = self.stored.get(&place).copied().or_else(|| self.intern(cx, walk, aggregate))?;
        self.stored.insert(place, id);
        Some(id)
    }

    fn intern<'a>(&mut self, cx: &Cx<'a>, walk: u32, aggregate: V<'a>) -> Option<GroupId> {
        let items_kept = self.items_kept.entry(walk).or_default();
        if *items_kept > (1 << 16) + ITEMS_PER_CELL * cx.store.heap.cells.len() {
            return None;
        }
        let items = cx.attempt(|| cx.each(aggregate).map(Item::of).collect::<Option<Vec<_>>>())??;
        let group = Group { kind: cx.kind(aggregate), ty: aggregate.mark(), bounds: cx.bounds(aggregate), items };
        if group.kind == Kind::Set && has_repeat(&group.items) {
            return None;
        }
        if let Some(&id) = self.ids.get(&group) {
            return Some(id);
        }
        *items_kept += 1 + group.items.len();
        let id = GroupId(u32::try_from(self.groups.len()).ok()?);
        let group = Arc::new(group);
        self.ids.insert(Arc::clone(&group), id);
        self.groups.push(group);
        Some(id)
    }

    pub fn value<'a>(&self, cx: &Cx<'a>, id: GroupId) -> V<'a> {
        let Group { kind, ty, bounds, ref items } = *self.groups[id.0 as usize];
        cx.build(kind, ty, bounds, items.iter().map(|item| item.value()))
    }
}
