//! The process that does one worker's part of one search. It has the client's orders on standard
//! input and its reports on standard output, and touches no file.

use std::convert::Infallible;
use std::io::{stdin, stdout};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use procalg_explore::{Line, Seat, Share};
use procalg_lts::Budget;
use procalg_spec::{Code, Control, Failure, Outcome, lock};
use serde::de::DeserializeOwned;
use timely::communication::Hooks;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{Allocator, ProcessBuilder};
use timely::worker::Worker;

use crate::dataflow::Search;
use crate::link::{Fault, Key};
use crate::peer::{Peer, SENT_BYTES, link_up};
use crate::protocol::{Order, Report, Setup, Start, receive, send, version};

pub struct Job {
    start: Start,
    peers: Vec<Option<Peer>>,
}

/// What the client has ordered for all threads.
struct Orders {
    last_level: AtomicU64,
    control: Control,
}

/// One thread's way to the client.
struct ThreadLine {
    thread: usize,
    replies: Mutex<mpsc::Receiver<Vec<u8>>>,
}

/// Where the client's orders for one thread go.
struct Mailbox {
    replies: mpsc::Sender<Vec<u8>>,
    retraces: mpsc::Sender<u32>,
}

type MakeShare<'a> = &'a (dyn Fn(Seat) -> Outcome<Box<dyn Share>> + Sync);

const LOAD_INTERVAL: Duration = Duration::from_millis(100);
/// A thread looks at the orders this often.
const PATIENCE: Duration = Duration::from_millis(5);
/// A model grows its stack itself, from this size.
const STACK_BYTES: usize = 8 << 20;

/// Those of all threads.
static STATES: AtomicU64 = AtomicU64::new(0);
/// Measures the memory of the process.
static GAUGE: OnceLock<fn() -> u64> = OnceLock::new();

impl Job {
    /// Links up with the other workers, and waits for the client's word to start.
    pub fn join(memory: fn() -> u64) -> Outcome<Self> {
        std::panic::set_hook(Box::new(|panic| {
            let message = format!("procalg has a fault here; please report it: {panic}");
            report(&Report::Failed(Failure::new(Code::Internal, message)));
        }));
        let setup: Setup = next();
        if setup.version != version() {
            let fault = Fault::Version(setup.version);
            let message = format!("its program was replaced, so start it again: {fault}");
            return Err(Failure::new(Code::WorkerRefused, message));
        }
        GAUGE.get_or_init(|| memory);
        thread::spawn(|| {
            loop {
                report_load();
                thread::sleep(LOAD_INTERVAL);
            }
        });
        let peers = link_up(&setup.sockets, &Key::from_environment()?);
        let cores = thread::available_parallelism().map_or(1, usize::from);
        report(&Report::Ready { cores });
        match next() {
            Order::Start(start) => Ok(Self { start, peers }),
            _ => Err(Failure::new(Code::Internal, "the job has not started")),
        }
    }

    /// What the client's collector has made for the shares.
    pub fn brief(&self) -> &[u8] {
        &self.start.brief
    }

    /// The limit on its memory.
    pub fn megabytes(&self) -> Option<usize> {
        self.start.megabytes
    }

    /// The process ends when the client has all that it wants.
    pub fn run(self, budget: &Budget, make: MakeShare<'_>) -> Outcome<Infallible> {
        let (threads, hooks) = (self.start.threads, Hooks::default());
        let own = self.peers.iter().position(Option::is_none).unwrap_or(0);
        let local = ProcessBuilder::new_typed_vector(threads, hooks.refill.clone(), None);
        let network = initialize_networking_from_sockets(local, self.peers, own, threads, hooks);
        let (builders, _links) = network.map_err(no_thread)?;
        let orders = &Orders {
            last_level: AtomicU64::new(u64::MAX),
            control: budget.control.nested(|_| {}),
        };
        let budget = &Budget {
            control: orders.control.clone(),
            ..budget.clone()
        };
        thread::scope(|scope| {
            let start = |(thread, builder): (usize, TcpBuilder)| {
                let ((replies, replied), (retraces, wanted)) = (mpsc::channel(), mpsc::channel());
                let work = move || {
                    let allocator = Allocator::Tcp(builder.build());
                    // Without a clock it would spin while it waits.
                    let clock = Some(Instant::now());
                    let mut worker = Worker::new(Default::default(), allocator, clock);
                    let replies = Mutex::new(replied);
                    let seat = Seat {
                        index: worker.index(),
                        count: worker.peers(),
                        budget: budget.clone(),
                        line: Arc::new(ThreadLine { thread, replies }),
                    };
                    let share = make(seat).unwrap_or_else(|it| give_up(&reason(it, orders)));
                    work(&mut worker, share, orders, &wanted)
                };
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                let started = builder.spawn_scoped(scope, work);
                started.unwrap_or_else(|error| give_up(&no_thread(error)));
                Mailbox { replies, retraces }
            };
            let mailboxes = Vec::from_iter(builders.into_iter().enumerate().map(start));
            obey(orders, &mailboxes)
        })
    }
}

fn obey(orders: &Orders, mailboxes: &[Mailbox]) -> ! {
    loop {
        match next() {
            Order::Start(_) => {}
            Order::Finish(level) => _ = orders.last_level.fetch_min(level, Relaxed),
            Order::Stop => orders.control.cancel(),
            Order::Reply { thread, letter } => _ = mailboxes[thread].replies.send(letter),
            Order::Retrace { thread, state } => _ = mailboxes[thread].retraces.send(state),
        }
    }
}

/// One thread searches, reports, and then retraces the runs that the client asks for.
fn work(worker: &mut Worker, share: Box<dyn Share>, orders: &Orders, wanted: &mpsc::Receiver<u32>) {
    let search = Search::install(worker, share);
    let (mut counted, mut last_level, mut has_deadlock) = (0, u64::MAX, false);
    while !search.borrow().has_ended() && !orders.control.is_cancelled() {
        worker.step_or_park(Some(PATIENCE));
        let search = &mut *search.borrow_mut();
        let stored = search.share.stored();
        STATES.fetch_add((stored - counted).into(), Relaxed);
        counted = stored;
        if let Some(level) = search.share.last_level().filter(|it| *it < last_level) {
            report(&Report::Found(level));
            last_level = level;
        }
        search.last_level = last_level.min(orders.last_level.load(Relaxed));
        if let Some(deadlock) = search.share.deadlock().filter(|_| !has_deadlock) {
            report(&Report::Deadlock(deadlock));
            has_deadlock = true;
        }
        if let Ok(state) = wanted.try_recv() {
            report(&Report::Retraced(search.share.retrace(state)));
        }
    }
    let mut tally = search.borrow().share.tally();
    let abortion = search.borrow_mut().retire();
    tally.abortion = abortion.map(|it| reason(it, orders));
    report_load();
    report(&Report::Tally(Box::new(tally)));
    loop {
        if let Ok(state) = wanted.recv_timeout(PATIENCE) {
            report(&Report::Retraced(search.borrow_mut().share.retrace(state)));
        }
        // The others may need its progress to finish their level.
        worker.step();
    }
}

/// Whoever measures the memory can only cancel the work.
fn reason(failure: Failure, orders: &Orders) -> Failure {
    match orders.control.outgrown_limit() {
        Some(limit) if failure.code == Code::Cancelled => {
            let stage = format!("it held {} states", STATES.load(Relaxed));
            let culprit = orders.control.culprit();
            culprit.unwrap_or_else(|| Failure::out_of_memory(limit.total, &stage))
        }
        _ => failure,
    }
}

fn no_thread(error: std::io::Error) -> Failure {
    let message = format!("the system refuses it a thread ({error})");
    Failure::new(Code::MemoryLimit, message)
}

/// The process ends with its listener, and when the client has hung up.
fn next<T: DeserializeOwned>() -> T {
    receive(&mut stdin().lock()).unwrap_or_else(|_| std::process::exit(0))
}

fn report(report: &Report) {
    if send(&mut stdout().lock(), report).is_err() {
        std::process::exit(0);
    }
}

fn report_load() {
    report(&Report::Load {
        states: STATES.load(Relaxed),
        memory: GAUGE.get().map_or(0, |gauge| gauge()),
        sent: SENT_BYTES.load(Relaxed),
    });
}

/// The client ends the job for it. If there is no client, the next load ends the process.
pub(crate) fn report_last(last: &Report) -> ! {
    report(last);
    loop {
        thread::sleep(LOAD_INTERVAL);
        report_load();
    }
}

/// Tells the client why the job cannot go on.
pub fn give_up(failure: &Failure) -> ! {
    report_last(&Report::Failed(failure.clone()))
}

impl Line for ThreadLine {
    fn tell(&self, letter: Vec<u8>) {
        let thread = self.thread;
        report(&Report::Letter { thread, letter });
    }

    fn ask(&self, letter: Vec<u8>) -> Outcome<Vec<u8>> {
        self.tell(letter);
        let reply = lock(&self.replies).recv();
        reply.map_err(|_| Failure::cancelled())
    }
}
