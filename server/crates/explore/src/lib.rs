//! Searches over any [`Model`]. Nothing here knows an operator or a language.
//!
//! The [`layout`] packs the slots of a state into a few words, its *key*. Each worker has a model
//! of its own, whose answers it keeps in a [`cache`], and a [`generator`] that makes the successors
//! of a key from those. The [`store`] holds the keys of all workers, and the [`search`] goes through
//! them level by level. On several machines, each thread has a [`share`](mod@share) of the states instead.

mod batch;
mod cache;
mod crew;
mod exploration;
mod generator;
mod kept;
mod layout;
mod model;
mod observation;
mod on_demand;
mod pages;
mod search;
mod share;
mod sink;
mod statistics;
mod store;
mod worker;

pub use crew::Crew;
pub use exploration::{EndTest, Exploration, Inquiry, Stop};
pub use layout::{Layout, SlotId, Value, Vector};
pub use model::{
    ArgumentsId, ConditionId, FlagId, Group, GroupId, Joint, JointStep, Model, MoveId, OfferId,
    Port, Remark, Source, Step, Successors, TopicId, Update,
};
pub use on_demand::OnDemand;
pub use search::{Run, Search};
pub use share::{
    Brief, Channel, Cluster, Collector, Line, Name, Portable, Round, Seat, Share, Sighting, Tally,
    decoded, encoded, share,
};
pub use sink::{AutSink, LtsSink, Sink};
pub use statistics::{CacheUse, SlotUse, Statistics};
pub use store::Handle;
