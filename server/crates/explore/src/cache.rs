//! One worker's memory of what its model has said, in flat arrays.
//!
//! The answer of a group is kept under the key of the state with all bits cleared that the group
//! does not read. A group whose scope has few values is *inlined*: its entry then holds all that it
//! and the groups below it give, with the joint steps of their ports. Groups that are enabled
//! together are put in clusters, which are inlined alike.

mod masks;
mod table;

use std::ops::Range;

use procalg_lts::LabelId;
use rustc_hash::FxHashMap;

use crate::model::{ArgumentsId, ConditionId, GroupId, MoveId, Port, Remark};
use crate::statistics::Counters;
use crate::{Layout, SlotId};
pub(crate) use masks::{MaskId, Masks};
pub(crate) use table::Table;

index_vec::define_index_type! {
    /// A group of the model, or a cluster.
    pub(crate) struct NodeId = u32;
}

pub(crate) struct Cache {
    /// The number of words in a key.
    pub width: usize,
    pub masks: Masks,
    pub nodes: index_vec::IndexVec<NodeId, Node>,
    pub node_of_group: FxHashMap<GroupId, NodeId>,
    pub clusters: FxHashMap<Box<[NodeId]>, NodeId>,
    pub steps: Vec<CachedStep>,
    /// Some change has a `then`.
    pub has_unfinished_steps: bool,
    /// The bits that changes set.
    pub words: Vec<u64>,
    pub ports: Vec<CachedPort>,
    /// The participants of ports.
    pub members: Vec<MoveId>,
    /// The members of the ports of a joint, by those of its two halves.
    pub parties: FxHashMap<[Span; 2], Span>,
    pub enabled: Vec<NodeId>,
    pub remarks: Vec<Remark>,
    /// By the two offers.
    pub joints: FxHashMap<u64, CachedJoint>,
    /// For the first few pairs of ports, their joint steps in full.
    pub pairs: FxHashMap<u64, Span>,
    pub joint_steps: Vec<CachedJointStep>,
    pub joint_ports: Vec<Port>,
    pub arguments: Vec<ArgumentsId>,
    /// By a move and its arguments.
    pub changes: FxHashMap<u64, Change>,
    /// By two nodes that finish a target.
    pub joined: FxHashMap<[NodeId; 2], NodeId>,
    /// The items that tables lead to, and those that they no longer do.
    pub live: usize,
    pub garbage: usize,
}

pub(crate) struct Node {
    /// What its table is keyed by.
    pub mask: MaskId,
    pub table: Table,
    pub counters: Counters,
    pub is_inlined: bool,
    /// The items in its table.
    pub weight: usize,
    pub details: Box<Details>,
}

pub(crate) struct Details {
    pub source: Content,
    pub kind: &'static str,
    pub reads: Vec<SlotId>,
    /// With the slots that it reads itself.
    pub scope: Vec<SlotId>,
}

#[derive(Clone, Copy)]
pub(crate) enum Content {
    Group(GroupId),
    /// The nodes that it enables in every state.
    Cluster(Span),
}

/// The answer of a node. No two of its ports are left to meet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub offer: Offer,
    pub enabled: Span,
    pub remarks: Span,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Offer {
    pub steps: Span,
    pub ports: Span,
    /// The bits of the topics that its ports post under, and of those that they probe.
    pub posts: u64,
    pub probes: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct CachedStep {
    pub label: LabelId,
    pub condition: ConditionId,
    pub change: Change,
}

/// The target is the source without the bits of the mask, and with those of the words.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub mask: MaskId,
    pub words: u32,
    pub then: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub(crate) struct CachedPort {
    pub port: Port,
    pub members: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct CachedJoint {
    pub steps: Span,
    pub ports: Span,
    pub remarks: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct CachedJointStep {
    pub label: LabelId,
    pub condition: ConditionId,
    /// Where those of its first participant are.
    pub arguments: u32,
}

/// A range of indices into one of the arrays.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

/// All is forgotten past this many items.
const MAX_ITEMS: usize = 1 << 21;
/// Up to this many, items that no table leads to are not worth starting again for.
const MIN_GARBAGE: usize = 1 << 15;

impl Cache {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            width: layout.width(),
            masks: Masks::new(layout),
            nodes: Default::default(),
            node_of_group: FxHashMap::default(),
            clusters: FxHashMap::default(),
            steps: Vec::new(),
            has_unfinished_steps: false,
            words: Vec::new(),
            ports: Vec::new(),
            members: Vec::new(),
            parties: FxHashMap::default(),
            enabled: Vec::new(),
            remarks: Vec::new(),
            joints: FxHashMap::default(),
            pairs: FxHashMap::default(),
            joint_steps: Vec::new(),
            joint_ports: Vec::new(),
            arguments: Vec::new(),
            changes: FxHashMap::default(),
            joined: FxHashMap::default(),
            live: 0,
            garbage: 0,
        }
    }

    /// Whether it is better started afresh. Filling it again then costs a part of what was spent.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.garbage > MIN_GARBAGE.max(3 * self.live) || self.live + self.garbage > MAX_ITEMS
    }

    /// An item of a wide key counts as several.
    pub(crate) fn weight_of(&self, items: usize) -> usize {
        items * self.width.div_ceil(16)
    }

    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what an item takes, with its share of the tables.
        const ITEM_BYTES: usize = 100;
        (self.live + self.garbage) * ITEM_BYTES + size_of_val(&self.words[..]) + self.masks.bytes()
    }
}

impl Offer {
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.steps.is_empty() & self.ports.is_empty()
    }

    /// Its ports are those from `start` on.
    pub(crate) fn set_ports(&mut self, start: usize, ports: &[CachedPort]) {
        self.ports = Span::since(start, ports);
        self.posts = ports[start..]
            .iter()
            .fold(0, |bits, it| bits | it.port.post.bit());
        self.probes = ports[start..]
            .iter()
            .fold(0, |bits, it| bits | it.port.probe.bit());
    }
}

impl Entry {
    pub(crate) fn item_count(&self) -> usize {
        1 + self.offer.steps.len()
            + self.offer.ports.len()
            + self.enabled.len()
            + self.remarks.len()
    }
}

impl Span {
    /// What was added to `array` since it had `start` elements.
    #[inline]
    pub(crate) fn since<T>(start: usize, array: &[T]) -> Self {
        Self {
            start: start as u32,
            end: array.len() as u32,
        }
    }

    pub(crate) fn appended<T>(array: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = array.len();
        array.extend(items);
        Self::since(start, array)
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }
}
