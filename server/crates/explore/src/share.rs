//! A search whose states are spread over several machines.
//!
//! Each thread of each machine has a [`Share`]: the states that hash to it. It expands those, and
//! packs the targets that it does not own into parcels, in which [`wire`] makes keys mean the same
//! everywhere. A [`Cluster`] carries the parcels and keeps the levels apart. The client stores only
//! the states of the runs that it shows, and its [`collector`] reads the shares' [`letters`].

mod collector;
mod letters;
mod part;
mod recent;
mod rehearsal;
mod wire;

use std::ops::Range;
use std::sync::Arc;

use procalg_lts::{Budget, LabelId};
use procalg_spec::{Code, Failure, Outcome};
use serde::{Deserialize, Serialize};

use crate::{Source, Value};
pub use part::share;
pub use rehearsal::Brief;

/// A source that other machines can make too.
pub trait Portable: Source {
    /// All that they need for it.
    fn description(&self) -> Vec<u8>;

    fn channel(&self) -> Box<dyn Channel>;

    /// The same for equal values on every machine.
    fn content_hash(&self, value: Value) -> u64;

    /// What its models have come across, and the answer must tell.
    fn notes(&self) -> Vec<u8>;

    fn adopt_notes(&self, notes: &[u8]) -> Outcome<()>;
}

/// One end of a connection between two sources. It numbers the values and labels that go out, and
/// defines each when it is first used. Definitions must arrive in order.
pub trait Channel: Send {
    fn number_of_value(&mut self, value: Value) -> u32;

    fn number_of_label(&mut self, label: LabelId) -> u32;

    /// Those that the other end lacks.
    fn take_definitions(&mut self) -> Vec<u8>;

    fn define(&mut self, definitions: &[u8]) -> Outcome<()>;

    /// By the number that the other end has given it.
    fn value(&self, number: u32) -> Value;

    fn label(&self, number: u32) -> LabelId;
}

/// The states that one thread owns. It numbers them from 0, in the order in which they come.
pub trait Share {
    fn stored(&self) -> u32;

    /// Expands some of these states of a level, from the first on and at least one.
    fn expand(&mut self, level: u64, states: Range<u32>) -> Outcome<Round>;

    /// Stores the states of a parcel from another share.
    fn receive(&mut self, sender: usize, parcel: &[u8]) -> Outcome<()>;

    /// The first level in which it has found a reason to end the search.
    fn last_level(&self) -> Option<u64>;

    fn deadlock(&self) -> Option<Sighting>;

    fn tally(&self) -> Tally;

    /// Tells the client a state and those before it, as far as it owns them.
    fn retrace(&mut self, state: u32) -> Option<Name>;
}

pub struct Round {
    pub expanded: u32,
    /// Each with the share that it is for.
    pub parcels: Vec<(usize, Vec<u8>)>,
}

/// Where a share stands among all.
pub struct Seat {
    pub index: usize,
    pub count: usize,
    pub budget: Budget,
    pub line: Arc<dyn Line>,
}

/// The way from a share to the client's [`Collector`].
pub trait Line: Send + Sync {
    fn tell(&self, letter: Vec<u8>);

    /// Waits for the reply.
    fn ask(&self, letter: Vec<u8>) -> Outcome<Vec<u8>>;
}

/// The client's side of a search.
pub trait Collector {
    /// What makes the shares, of which there will be so many.
    fn brief(&mut self, shares: usize) -> Outcome<Vec<u8>>;

    /// Gives the reply, if the share waits for one.
    fn read(&mut self, share: usize, letter: &[u8]) -> Outcome<Option<Vec<u8>>>;

    /// A deadlock whose run it has been told, in case the search is cancelled.
    fn keep_deadlock(&mut self, deadlock: Sighting) -> Outcome<()>;
}

/// Machines that search together.
pub trait Cluster: Send + Sync {
    /// Before it returns, the collector has been told the run to each state that the result names.
    /// The limit on states holds for all shares together. Progress and limits name the `phase`.
    fn search(
        &self,
        collector: &mut dyn Collector,
        budget: &Budget,
        phase: &'static str,
    ) -> Outcome<Tally>;
}

/// A state of the whole search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Name {
    pub share: u16,
    pub state: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sighting {
    pub level: u64,
    /// What is looked for comes one step after the state.
    pub is_after_step: bool,
    pub name: Name,
}

/// What one share has found, or all together. Each sighting is a nearest one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    pub deadlock: Option<Sighting>,
    pub goal: Option<Sighting>,
    pub has_dropped_steps: bool,
    /// A state that has no list of steps.
    pub failure: Option<(Sighting, Failure)>,
    /// Why the search has not ended, if not for a goal or such a state.
    pub abortion: Option<Failure>,
    pub notes: Vec<Vec<u8>>,
}

impl Tally {
    pub fn absorb(&mut self, other: Self) {
        self.states += other.states;
        self.transitions += other.transitions;
        self.deadlocks += other.deadlocks;
        self.deadlock = self.deadlock.into_iter().chain(other.deadlock).min();
        self.goal = self.goal.into_iter().chain(other.goal).min();
        self.has_dropped_steps |= other.has_dropped_steps;
        let failures = self.failure.take().into_iter().chain(other.failure);
        self.failure = failures.min_by_key(|it| it.0);
        self.abortion = self.abortion.take().or(other.abortion);
        self.notes.extend(other.notes);
    }

    /// The first level in which there is a reason to end the search.
    pub fn last_level(&self) -> Option<u64> {
        self.endings().map(|it| it.level).min()
    }

    /// Forgets what some shares have seen past the last level, before they heard of its end.
    pub fn drop_later_sightings(&mut self) {
        let last = self.last_level().unwrap_or(u64::MAX);
        self.deadlock.take_if(|it| it.level > last);
        self.goal.take_if(|it| it.level > last);
        self.failure.take_if(|it| it.0.level > last);
    }

    /// The sightings that end a search.
    pub fn endings(&self) -> impl Iterator<Item = Sighting> + use<> {
        let failure = self.failure.as_ref().map(|it| it.0);
        failure.into_iter().chain(self.goal)
    }
}

/// The bytes in which a message crosses between machines.
pub fn encoded(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("every message knows the lengths of its lists")
}

pub fn decoded<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Outcome<T> {
    postcard::from_bytes(bytes).map_err(|error| {
        let message = format!("a message cannot be read ({error}); run one build everywhere");
        Failure::new(Code::WorkerRefused, message)
    })
}
