//! What is known about an element that is still open.

use doorstep_runtime::format::{AttributeId, EntityId, Layout, Ty, TypeId};

use crate::binding::releases::Holds;

#[derive(Clone, Copy)]
pub(super) enum Frame<'b> {
    Instance(Instance),
    Value(Value<'b>),
    /// An element with `ref`. It may hold inverses of its target.
    Reference {
        number: u64,
        entity: Option<EntityId>,
        shares_element: bool,
    },
    /// An element with `xsi:nil`, which may hold nothing.
    Nil,
    /// Of its content only instances with an id are read, since others may refer to them.
    Ignored,
}

/// What an instance is of.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Entity(EntityId),
    /// A name that the schema lacks, as a position among those that were met.
    Unknown(usize),
    Complex,
    /// One entity's element inside that of a complex instance.
    Part(EntityId),
}

#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub subject: Subject,
    pub number: u64,
    pub row: u32,
    pub layout: Layout,
    /// Where its parameters start among the open cells.
    pub first: usize,
    /// It ends with the `Value` below it, as in `<Location Coordinates="0 0"/>`.
    pub shares_element: bool,
}

/// The element of an attribute, or of an item that is no instance.
#[derive(Clone, Copy)]
pub(super) struct Value<'b> {
    pub site: Site,
    pub ty: Ty,
    /// What an outline says of it, outside the schema.
    pub holds: Holds,
    pub destination: Destination,
    pub name: TypeName,
    /// It is an instance of this if attributes turn up in it.
    pub candidate: Option<Subject>,
    pub inverse: Inverse<'b>,
    /// Where its items start among the open cells, and their `pos` among the open positions.
    pub first_item: usize,
    pub first_position: usize,
    /// How many lists and typed values are around it.
    pub depth: usize,
    /// From `arraySize`, for each level. Zero is unknown.
    pub sizes: [u32; 4],
    pub extra_bits: u8,
    /// Its items are the inner lists.
    pub has_rows: bool,
    /// It lies in an instance of an unknown entity, so nothing in it is known to be wrong.
    pub is_loose: bool,
    /// It is an error unless instances turn up in it. The position is that of its unknown name.
    pub doubt: Option<usize>,
    /// The name of an element in it that was reported, as a position among the unknown names.
    pub unknown_child: Option<usize>,
}

/// Where a value stands, for findings.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub owner: u64,
    pub attribute: Option<AttributeId>,
    pub line: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Destination {
    /// This one of the open cells.
    Parameter(usize),
    /// After the open cells.
    Item,
    Nowhere,
}

/// The name that goes around a value in a select.
#[derive(Clone, Copy)]
pub(super) enum TypeName {
    None,
    Defined(TypeId),
    Unknown(usize),
}

/// The attribute of the instances inside that is to refer to the owner.
#[derive(Clone, Copy)]
pub(super) enum Inverse<'b> {
    None,
    Declared(AttributeId),
    /// Whichever of these they have, going by the name alone.
    Guessed(&'b [AttributeId]),
}

impl Value<'_> {
    pub fn is_derived(&self) -> bool {
        self.destination == Destination::Nowhere && matches!(self.inverse, Inverse::None)
    }

    #[inline]
    pub fn new(site: Site, ty: Ty, destination: Destination) -> Self {
        Self {
            site,
            ty,
            holds: Holds::Anything,
            destination,
            name: TypeName::None,
            candidate: None,
            inverse: Inverse::None,
            first_item: 0,
            first_position: 0,
            depth: 0,
            sizes: [0; 4],
            extra_bits: 0,
            has_rows: false,
            is_loose: false,
            doubt: None,
            unknown_child: None,
        }
    }
}
