//! Searches on several worker processes.

mod faults;
mod random;
mod strangers;
mod twin;
mod workers;
