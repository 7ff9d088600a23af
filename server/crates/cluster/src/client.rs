//! The side that asks: it starts a job on each worker, watches over them, and adds up their tallies.

use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use procalg_explore::{Cluster, Collector, Name, Sighting, Tally};
use procalg_lts::Budget;
use procalg_spec::{Code, Failure, FailureKind, Outcome, Progress, WorkerLoad, lock};

use crate::link::{Fault, HEARTBEAT, Key, Link, Sender};
use crate::protocol::{Assignment, Order, Purpose, Report, Start, framed, receive};

pub struct Workers {
    addresses: Vec<String>,
    key: Key,
    /// For each worker. Without it, as many as the smallest has cores.
    threads: Option<usize>,
    /// For each worker.
    megabytes: Option<usize>,
    loads: Mutex<Vec<WorkerLoad>>,
}

/// One search. Dropping it hangs up, which ends the jobs.
struct Session<'a> {
    workers: &'a Workers,
    collector: &'a mut dyn Collector,
    budget: &'a Budget,
    phase: &'static str,
    threads: usize,
    /// For each worker, the bytes to send.
    outboxes: Vec<mpsc::Sender<Vec<u8>>>,
    events: mpsc::Receiver<(usize, Event)>,
    sockets: Vec<Arc<TcpStream>>,
}

enum Event {
    Linked(Arc<TcpStream>),
    Report(Report),
    Fault(Fault),
}

/// While so many events wait, the workers are not listened to, and so have to wait too.
const MAX_EVENTS: usize = 256;
/// It looks for cancellation this often.
const PATIENCE: Duration = Duration::from_millis(20);
/// After a limit it waits no longer for a thread, which may be in the middle of a long step.
const GRACE: Duration = Duration::from_millis(500);

impl Workers {
    pub fn new(
        addresses: Vec<String>,
        key: Key,
        threads: Option<usize>,
        megabytes: Option<usize>,
    ) -> Self {
        Self {
            addresses,
            key,
            threads,
            megabytes,
            loads: Mutex::default(),
        }
    }

    /// What each worker has last said of itself.
    pub fn loads(&self) -> Vec<WorkerLoad> {
        lock(&self.loads).clone()
    }
}

impl Cluster for Workers {
    fn search(
        &self,
        collector: &mut dyn Collector,
        budget: &Budget,
        phase: &'static str,
    ) -> Outcome<Tally> {
        let mut session = Session::new(self, collector, budget, phase)?;
        session.start()?;
        let mut tally = session.tally()?;
        tally.drop_later_sightings();
        for sighting in tally.endings() {
            session.retrace(sighting.name)?;
        }
        Ok(tally)
    }
}

impl<'a> Session<'a> {
    fn new(
        workers: &'a Workers,
        collector: &'a mut dyn Collector,
        budget: &'a Budget,
        phase: &'static str,
    ) -> Outcome<Self> {
        let idle = workers.addresses.iter().map(|it| WorkerLoad::idle(it));
        *lock(&workers.loads) = idle.collect();
        let (inbox, events) = mpsc::sync_channel(MAX_EVENTS);
        let start = |(index, address): (usize, &String)| {
            let (address, key, inbox) = (address.clone(), workers.key.clone(), inbox.clone());
            let (outbox, messages) = mpsc::channel();
            let tell = move |event| inbox.send((index, event)).is_ok();
            let attend = move || {
                if let Err(fault) = attend(&address, &key, messages, &tell) {
                    tell(Event::Fault(fault));
                }
            };
            thread::Builder::new().spawn(attend).map(|_| outbox)
        };
        let outboxes = workers.addresses.iter().enumerate().map(start);
        let outboxes = outboxes.collect::<io::Result<_>>().map_err(|error| {
            Failure::new(
                Code::MemoryLimit,
                format!("cannot start a thread ({error})"),
            )
        })?;
        Ok(Self {
            workers,
            collector,
            budget,
            phase,
            threads: 1,
            outboxes,
            events,
            sockets: Vec::new(),
        })
    }

    fn start(&mut self) -> Outcome<()> {
        let count = self.outboxes.len();
        while self.sockets.len() < count {
            self.next_report()?;
        }
        let job = fastrand::u128(..);
        for (index, outbox) in self.outboxes.iter().enumerate() {
            let addresses = self.workers.addresses.clone();
            let assignment = Assignment {
                job,
                index,
                addresses,
            };
            _ = outbox.send(framed(&Purpose::Job(assignment)));
        }
        let mut all_cores: Vec<usize> = Vec::new();
        while all_cores.len() < count {
            if let Some((_, Report::Ready { cores })) = self.next_report()? {
                all_cores.push(cores);
            }
        }
        let least = all_cores.into_iter().min();
        self.threads = self.workers.threads.or(least).unwrap_or(1);
        if count * self.threads > usize::from(u16::MAX) {
            let message = format!("the workers may have at most {} threads in all", u16::MAX);
            return Err(Failure::new(Code::Usage, message));
        }
        let brief = self.collector.brief(count * self.threads)?;
        self.order_all(&Order::Start(Start {
            threads: self.threads,
            megabytes: self.workers.megabytes,
            brief,
        }));
        Ok(())
    }

    /// Waits for the last word of every thread, and retraces a nearest deadlock meanwhile. The first
    /// limit stops them all.
    fn tally(&mut self) -> Outcome<Tally> {
        let (mut total, mut left) = (Tally::default(), self.outboxes.len() * self.threads);
        let (mut deadlock, mut retracings) = (None::<Sighting>, 0);
        let (mut last_level, mut stopped) = (None, None::<Instant>);
        while left > 0 || retracings > 0 {
            match self.next_report()? {
                // The report of a later level may overtake that of another worker.
                Some((_, Report::Deadlock(new)))
                    if deadlock.is_none_or(|it| new.level < it.level) =>
                {
                    self.order_retracing(new.name);
                    (deadlock, retracings) = (Some(new), retracings + 1);
                }
                Some((_, Report::Retraced(Some(next)))) => self.order_retracing(next),
                Some((_, Report::Retraced(None))) => {
                    retracings -= 1;
                    let whole = deadlock.filter(|_| retracings == 0);
                    whole.map_or(Ok(()), |it| self.collector.keep_deadlock(it))?;
                }
                Some((_, Report::Found(level))) => {
                    self.order_all(&Order::Finish(level));
                    last_level = last_level.into_iter().chain([level]).min();
                }
                Some((worker, Report::Tally(tally))) => {
                    total.absorb(self.signed(worker, *tally));
                    left -= 1;
                }
                _ => {}
            }
            let states = self.states().try_into().unwrap_or(usize::MAX);
            if total.abortion.is_none() && states > self.budget.max_states {
                total.abortion = self.budget.spend(self.phase, states, 0).err();
            }
            if stopped.is_none() && total.abortion.is_some() {
                self.order_all(&Order::Stop);
                stopped = Some(Instant::now());
            }
            let has_all_findings = retracings == 0 && total.last_level() == last_level;
            if has_all_findings && stopped.is_some_and(|it| it.elapsed() > GRACE) {
                break;
            }
        }
        Ok(Tally { deadlock, ..total })
    }

    /// Names the worker in each limit that it has met.
    fn signed(&self, worker: usize, mut tally: Tally) -> Tally {
        tally.abortion = tally.abortion.map(|it| self.of_worker(worker, it));
        tally.failure = tally.failure.map(|(at, failure)| match failure.kind() {
            FailureKind::Limit => (at, self.of_worker(worker, failure)),
            _ => (at, failure),
        });
        tally
    }

    /// Has the collector told the states from the first one to this one.
    fn retrace(&mut self, last: Name) -> Outcome<()> {
        self.order_retracing(last);
        loop {
            match self.next_report()? {
                Some((_, Report::Retraced(Some(next)))) => self.order_retracing(next),
                Some((_, Report::Retraced(None))) => return Ok(()),
                _ => {}
            }
        }
    }

    fn order_retracing(&self, Name { share, state }: Name) {
        let (share, threads) = (usize::from(share), self.threads);
        let thread = share % threads;
        self.order(share / threads, &Order::Retrace { thread, state });
    }

    /// Deals with what may come at any time, and gives any other report with its worker.
    fn next_report(&mut self) -> Outcome<Option<(usize, Report)>> {
        self.budget.control.check()?;
        let Ok((worker, event)) = self.events.recv_timeout(PATIENCE) else {
            return Ok(None);
        };
        let addresses = &self.workers.addresses;
        match event {
            Event::Linked(socket) => self.sockets.push(socket),
            Event::Fault(fault) => return Err(fault.of_worker(&addresses[worker])),
            Event::Report(Report::Failed(failure)) => return Err(self.of_worker(worker, failure)),
            Event::Report(Report::Lost { peer, cause }) => {
                let (lost, witness) = (&addresses[peer], &addresses[worker]);
                let message =
                    format!("the worker at {lost} is lost to the one at {witness}: {cause}");
                return Err(Failure::new(Code::WorkerLost, message));
            }
            Event::Report(Report::Letter { thread, letter }) => {
                let share = worker * self.threads + thread;
                if let Some(letter) = self.collector.read(share, &letter)? {
                    self.order(worker, &Order::Reply { thread, letter });
                }
            }
            Event::Report(Report::Load {
                states,
                memory,
                sent,
            }) => self.note_load(worker, [states, memory, sent])?,
            Event::Report(report) => return Ok(Some((worker, report))),
        }
        Ok(None)
    }

    fn note_load(&self, worker: usize, [states, memory, sent]: [u64; 3]) -> Outcome<()> {
        {
            let load = &mut lock(&self.workers.loads)[worker];
            // Two threads may report at once.
            (load.states, load.sent_bytes) = (load.states.max(states), load.sent_bytes.max(sent));
            load.memory_bytes = memory;
        }
        self.budget.control.report_workers(&self.workers.loads());
        self.budget.control.report(Progress {
            phase: self.phase,
            done: self.states(),
            total: None,
            unit: "states",
        })
    }

    fn states(&self) -> u64 {
        lock(&self.workers.loads).iter().map(|it| it.states).sum()
    }

    fn of_worker(&self, worker: usize, failure: Failure) -> Failure {
        match failure.kind() {
            FailureKind::Cancelled => failure,
            _ => failure.in_context(format!(
                "on the worker at {}",
                self.workers.addresses[worker]
            )),
        }
    }

    /// If it cannot be sent, an event says why.
    fn order(&self, worker: usize, order: &Order) {
        _ = self.outboxes[worker].send(framed(order));
    }

    fn order_all(&self, order: &Order) {
        (0..self.outboxes.len()).for_each(|worker| self.order(worker, order));
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        for socket in &self.sockets {
            _ = socket.shutdown(Shutdown::Both);
        }
    }
}

/// Links up with one worker, and passes on its reports while `tell` takes them.
fn attend(
    address: &str,
    key: &Key,
    messages: mpsc::Receiver<Vec<u8>>,
    tell: &dyn Fn(Event) -> bool,
) -> Result<(), Fault> {
    let link = Link::connect(address, key)?;
    let (mut event, sender, mut receiver) =
        (Event::Linked(link.socket()), link.sender, link.receiver);
    thread::Builder::new().spawn(move || speak(sender, &messages))?;
    while tell(event) {
        event = Event::Report(receive(&mut receiver)?);
    }
    Ok(())
}

fn speak(mut sender: Sender, messages: &mpsc::Receiver<Vec<u8>>) -> io::Result<()> {
    loop {
        match messages.recv_timeout(HEARTBEAT) {
            Ok(bytes) => io::Write::write_all(&mut sender, &bytes)?,
            Err(RecvTimeoutError::Timeout) => sender.beat()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}
