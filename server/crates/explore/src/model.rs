//! The next-state interface.
//!
//! A state is a vector of *slots*. Its steps come in *groups*, and each group names the slots that
//! it reads, so that its answer holds in every state that agrees on those. A group may enable
//! further groups: a guard enables its summands, and a control point the summands that start there.
//!
//! A step with several participants is not listed by any one group. Each participant shows a *port*,
//! and the model is asked what comes of two ports that fit. That may be a port again, so any number
//! can take part.

use procalg_lts::{LabelId, Labels};
use procalg_spec::{Failure, Outcome};
use smallvec::SmallVec;

use crate::{Layout, SlotId, Value, Vector};

index_vec::define_index_type! {
    pub struct GroupId = u32;
}

index_vec::define_index_type! {
    /// What a port shows to its partners.
    pub struct OfferId = u32;
}

index_vec::define_index_type! {
    /// What becomes of one participant of a joint step.
    pub struct MoveId = u32;
}

index_vec::define_index_type! {
    /// The values that a participant gets from a joint step. 0 stands for none.
    pub struct ArgumentsId = u32;
}

index_vec::define_index_type! {
    pub struct TopicId = u32;
}

index_vec::define_index_type! {
    /// It is raised in a state by a [`Remark::Veto`].
    pub struct FlagId = u32;
}

index_vec::define_index_type! {
    /// A list of flags, which holds if none of them is raised. 0 is the empty list.
    pub struct ConditionId = u32;
}

/// Makes a model for each worker. They agree on every [`Value`] and [`LabelId`], and on no other id.
pub trait Source: Send + Sync + 'static {
    type Model: Model;

    fn model(&self) -> Outcome<Self::Model>;

    /// Adds the labels that `labels` lacks, under the same ids.
    fn update_labels(&self, labels: &mut Labels);

    /// An estimate of the memory that its models share.
    fn bytes(&self) -> usize;
}

pub trait Model: Send + 'static {
    /// What makes the first state of a vector whose slots are all clear.
    fn initial(&mut self, layout: &mut Layout) -> Outcome<Update>;

    /// The group that every state enables.
    fn root(&mut self, layout: &mut Layout) -> GroupId;

    fn group(&mut self, group: GroupId, layout: &mut Layout) -> Group;

    /// Adds what a group gives in a state, of which it looks only at the slots that it reads.
    fn next(&mut self, group: GroupId, state: Vector<'_>, found: &mut Successors) -> Outcome<()>;

    /// What comes of two ports that fit, of which the first has the lower rank. `blamed` takes part.
    fn synchronise(&mut self, offers: [OfferId; 2], blamed: MoveId) -> Outcome<Joint>;

    fn update(&mut self, part: MoveId, values: ArgumentsId, layout: &mut Layout)
    -> Outcome<Update>;

    /// The [`Update::then`] of a step, from those of two of its participants.
    fn join(&mut self, first: GroupId, second: GroupId) -> GroupId;

    fn flags(&self, condition: ConditionId) -> &[FlagId];

    /// While it is hurried, it gives up on long work with a limit, and keeps nothing of that.
    fn hurry(&mut self, is_hurried: bool);

    /// It changes when earlier answers no longer hold.
    fn revision(&self) -> usize;

    /// No id that it has given is used again, but for slots, values and labels.
    fn forget(&mut self);

    /// The same for equal states, in every search and on every machine.
    fn content_hash(&mut self, state: Vector<'_>) -> u64;

    /// What the user calls a slot, given its name and those of the slots above it, and whether it
    /// holds data.
    fn describe_slot(&self, path: &[u64]) -> (String, bool);

    /// An estimate of the memory in use.
    fn bytes(&self) -> usize;
}

/// Naming a slot names all slots below it too.
pub struct Group {
    /// Statistics count the groups of one kind together.
    pub kind: &'static str,
    pub reads: Vec<SlotId>,
    /// The slots that the groups which it enables may read, and those that they enable.
    pub scope: Vec<SlotId>,
}

#[derive(Default)]
pub struct Successors {
    pub steps: Vec<Step>,
    /// They are of one participant, and so do not fit each other.
    pub ports: Vec<(Port, MoveId)>,
    pub groups: Vec<GroupId>,
    pub remarks: Vec<Remark>,
}

pub struct Step {
    pub label: LabelId,
    pub condition: ConditionId,
    pub update: Update,
}

/// The slots that a step writes. All others keep their values.
#[derive(Clone, Default)]
pub struct Update {
    /// `None` clears a slot and those below it. That is done before any slot is set.
    pub writes: SmallVec<[(SlotId, Option<Value>); 4]>,
    /// A group that finishes the target. Each of its steps gives one, and its labels do not count.
    pub then: Option<GroupId>,
}

/// Two ports fit if each probes the topic that the other posts under, their ranks differ, and the
/// one with the lower rank can lead.
#[derive(Clone, Copy)]
pub struct Port {
    pub offer: OfferId,
    pub post: TopicId,
    pub probe: TopicId,
    pub rank: u32,
    pub can_lead: bool,
}

#[derive(Default)]
pub struct Joint {
    pub steps: Vec<JointStep>,
    /// They have the participants of both ports.
    pub ports: Vec<Port>,
    pub remarks: Vec<Remark>,
}

#[derive(Clone)]
pub struct JointStep {
    pub label: LabelId,
    pub condition: ConditionId,
    /// For each participant, by rising rank.
    pub arguments: SmallVec<[ArgumentsId; 4]>,
}

/// What there is to say of a state besides its steps.
#[derive(Clone)]
pub enum Remark {
    /// If the condition holds, the flags of `raises` are raised. Vetoes take effect by falling depth.
    Veto {
        depth: u32,
        condition: ConditionId,
        raises: ConditionId,
    },
    /// If the condition holds, the state has no list of steps.
    Failure(ConditionId, Box<Failure>),
    /// It has no step, and is no deadlock.
    Terminated,
}

impl TopicId {
    /// Many topics share one.
    #[inline(always)]
    pub(crate) fn bit(self) -> u64 {
        1 << (self.raw() % u64::BITS)
    }
}

impl ArgumentsId {
    pub const NONE: Self = Self::from_raw_unchecked(0);
}

impl ConditionId {
    pub const ALWAYS: Self = Self::from_raw_unchecked(0);
}

impl Successors {
    pub(crate) fn clear(&mut self) {
        self.steps.clear();
        self.ports.clear();
        self.groups.clear();
        self.remarks.clear();
    }
}
