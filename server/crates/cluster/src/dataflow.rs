//! The search as a loop: one operator stores the parcels that come, expands the states that are
//! due, and feeds the parcels that this gives back to their owners.
//!
//! A time is a level and a round within it, and timely's progress tracking does the rest. A level
//! starts when no parcel of an earlier one can still come, so runs are shortest ones. A round has
//! credit when all threads have received what was sent [`CREDIT`] rounds before, which bounds every
//! buffer. The search has ended when nobody can send any more.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use procalg_explore::Share;
use procalg_spec::Failure;
use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::generic::Operator;
use timely::dataflow::operators::{Capability, ConnectLoop, Feedback};
use timely::worker::Worker;

/// One thread's view of the search.
pub(crate) struct Search {
    pub share: Box<dyn Share>,
    /// No later level is started.
    pub last_level: u64,
    index: usize,
    /// Its states that wait, in the order of their numbers.
    levels: VecDeque<Level>,
    /// The first of them.
    next: u32,
    /// The earliest time of a parcel that can still come.
    frontier: Option<Time>,
    abortion: Option<Failure>,
}

struct Level {
    /// For its next round.
    capability: Capability<Time>,
    /// The number after that of its last state.
    end: u32,
}

#[derive(Clone, Serialize, Deserialize)]
struct Parcel {
    sender: usize,
    owner: usize,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

/// The level is in its upper half.
type Time = u128;

const CREDIT: Time = 16;

fn start_of(level: u64) -> Time {
    Time::from(level) << 64
}

fn level_of(time: Time) -> u64 {
    (time >> 64) as u64
}

impl Search {
    pub(crate) fn install(worker: &mut Worker, share: Box<dyn Share>) -> Rc<RefCell<Self>> {
        let search = Rc::new(RefCell::new(Self {
            share,
            last_level: u64::MAX,
            index: worker.index(),
            levels: VecDeque::new(),
            next: 0,
            frontier: Some(0),
            abortion: None,
        }));
        let own = Rc::clone(&search);
        worker.dataflow::<Time, _, _>(|scope| {
            let (feedback, parcels) = scope.feedback::<Vec<Parcel>>(1);
            let by_owner = Exchange::new(|parcel: &Parcel| parcel.owner as u64);
            let made = parcels.unary_frontier(by_owner, "search", |first, operator| {
                let activator = scope.activator_for(operator.address);
                own.borrow_mut().enlist(0, |_| first);
                move |(input, frontier), output| {
                    let search = &mut *own.borrow_mut();
                    input.for_each(|time, parcels: &mut Vec<Parcel>| {
                        parcels.drain(..).for_each(|it| search.receive(&it));
                        let level = time.least().map_or(0, |it| level_of(*it)) + 1;
                        search.enlist(level, |start| time.delayed(&start, output.output_index()));
                    });
                    search.frontier = frontier.frontier().first().copied();
                    if let Some((time, mut parcels)) = search.round() {
                        output.session(&time).give_container(&mut parcels);
                        activator.activate();
                    }
                }
            });
            made.connect_loop(feedback);
        });
        search
    }

    /// Whether it has done all that is wanted, or can do no more.
    pub(crate) fn has_ended(&self) -> bool {
        self.abortion.is_some() || self.is_complete()
    }

    /// From now on it only lets parcels pass. Tells why it has not done all that was wanted.
    pub(crate) fn retire(&mut self) -> Option<Failure> {
        let cut_short = (!self.is_complete()).then(Failure::cancelled);
        self.abortion.replace(Failure::cancelled()).or(cut_short)
    }

    fn is_complete(&self) -> bool {
        self.frontier
            .is_none_or(|it| level_of(it) > self.last_level)
    }

    fn receive(&mut self, parcel: &Parcel) {
        if self.abortion.is_none() {
            self.abortion = self.share.receive(parcel.sender, &parcel.bytes).err();
        }
    }

    /// Puts the states that were stored last in a level. Once it drops parcels, it holds up their
    /// level, as a run that the others found without them need not be a shortest one.
    fn enlist(&mut self, level: u64, capability: impl FnOnce(Time) -> Capability<Time>) {
        let end = self.share.stored();
        match self.levels.back_mut() {
            Some(last) if level_of(*last.capability.time()) == level => last.end = end,
            last if last.as_ref().map_or(self.next, |it| it.end) == end
                && self.abortion.is_none() => {}
            _ => self.levels.push_back(Level {
                capability: capability(start_of(level)),
                end,
            }),
        }
    }

    /// Expands some states, if it is their turn.
    fn round(&mut self) -> Option<(Capability<Time>, Vec<Parcel>)> {
        let Level { capability, end } = self.levels.front()?;
        let (time, end) = (*capability.time(), *end);
        let level = level_of(time);
        let needed = start_of(level).max(time.saturating_sub(CREDIT));
        if self.frontier? < needed || level > self.last_level || self.abortion.is_some() {
            return None;
        }
        let capability = capability.clone();
        let round = self.share.expand(level, self.next..end);
        let round = round.map_err(|it| self.abortion = Some(it)).ok()?;
        self.next += round.expanded;
        self.enlist(level + 1, |start| capability.delayed(&start));
        match self.next == end {
            true => _ = self.levels.pop_front(),
            false => self.levels[0].capability.downgrade(&(time + 1)),
        }
        let parcel = |(owner, bytes)| Parcel {
            sender: self.index,
            owner,
            bytes,
        };
        Some((capability, round.parcels.into_iter().map(parcel).collect()))
    }
}
