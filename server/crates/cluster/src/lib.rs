//! The breadth-first search on several machines. It knows a model only as the shares of `explore`.
//!
//! The [`client`] opens a [`link`] to the [`listener`] of each worker. Those link up with each other,
//! and each starts a process for the [`job`], which inherits the links between them and talks to the
//! client through its listener. Each thread of a job runs the [`dataflow`] on timely. A job ends when
//! the client hangs up: its process is killed, so nothing that it did can harm the next.

mod client;
mod dataflow;
mod inheritance;
mod job;
mod link;
mod listener;
mod peer;
mod protocol;

pub use client::Workers;
pub use job::{Job, give_up};
pub use link::{KEY_VARIABLE, Key};
pub use listener::{Listener, Notice};
