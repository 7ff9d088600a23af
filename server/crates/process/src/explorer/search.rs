//! Breadth-first search, one level at a time.
//!
//! States are numbered as they are found, so a level is a range of numbers, and the store is also
//! the queue. Threads take chunks of the range from an [`Agenda`]. Since no level starts before the
//! last has ended, the counts and the length of a shortest trace are the same for any number of
//! threads.

use std::ops::Range;
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use procalg_lts::{Budget, LabelId, Labels};
use procalg_spec::{Code, Failure, Outcome, Progress};

use super::agenda::{Agenda, CHUNK};
use super::batch::{Batch, Halt, Successors, TERMINATED};
use super::sink::{Delivery, Rows, Sink};
use super::store::{Scratch, Store};
use super::{Explorer, Summary};

const PHASE: &str = "exploring";
/// A batch is looked up once it has this many steps.
const BATCH_STEPS: usize = 768;
/// A level gets a thread for each so many states.
const STATES_PER_THREAD: usize = 2 * CHUNK;
/// With more misses in the last level, threads would mostly wait for the stepper, which they share.
const MAX_MISSES_A_STATE: f64 = 0.125;
/// The stepper and the rewriter grow their stacks themselves, from this size.
const STACK_BYTES: usize = 8 << 20;

/// The store, and what limits it.
pub(super) struct Visited {
    store: RwLock<Store>,
    budget: Budget,
    threads: usize,
}

/// One thread's means to turn states into numbered steps. It shares no cache line with another's.
#[repr(align(128))]
pub(super) struct Worker {
    pub successors: Box<dyn Successors>,
    pub batch: Batch,
    scratch: Scratch,
    key: Vec<u64>,
    transitions: u64,
    deadlocks: u64,
    /// The deadlock with the lowest number, which no other is nearer than.
    first_deadlock: Option<usize>,
    /// By rising numbers.
    discoveries: Vec<Discovery>,
}

/// States that were first reached from one batch. This takes the place of a parent for each state.
struct Discovery {
    states: Range<u32>,
    first_source: u32,
}

struct Search<'a> {
    visited: Visited,
    delivery: Option<Delivery<'a>>,
    failure: OnceLock<Failure>,
}

/// Gives the transitions to the sink, in order of their sources. Once a deadlock is known, it goes on
/// only while it has no more than `enough` states, and no failure keeps it from its answer.
pub(super) fn search(
    explorer: &Explorer,
    (successors, initial): (Box<dyn Successors>, Vec<u64>),
    sink: Option<&mut dyn Sink>,
    enough: Option<usize>,
) -> Outcome<(Summary, Labels)> {
    let mut search = Search {
        visited: Visited::new(&initial, &explorer.budget, explorer.thread_count())?,
        delivery: sink.map(Delivery::new),
        failure: OnceLock::new(),
    };
    let mut workers = vec![Worker::new(successors)];
    let (mut level, mut misses_a_state) = (0..1, 0.0);
    let mut deadlock_trace = None;
    while !level.is_empty() {
        let misses = workers[0].successors.misses();
        let outcome = search.share_level(&level, misses_a_state, &mut workers);
        misses_a_state = (workers[0].successors.misses() - misses) as f64 / level.len() as f64;
        if outcome.is_err() {
            // The run to a deadlock passes only states that are stored already.
            search.visited.budget.max_states = usize::MAX;
            search.visited.budget.max_bytes = usize::MAX;
        }
        if deadlock_trace.is_none() {
            let found = nearest_deadlock(&mut workers, &search.visited);
            deadlock_trace = found.or_else(|failure| outcome.clone().and(Err(failure)))?;
            deadlock_trace
                .iter()
                .for_each(|it| explorer.findings.note_deadlock(it));
        }
        let next = level.end..search.visited.store().len();
        let may_stop = enough.filter(|_| deadlock_trace.is_some());
        if may_stop.is_some_and(|enough| outcome.is_err() || !next.is_empty() && next.end > enough)
        {
            break;
        }
        outcome?;
        level = next;
    }
    let mut labels = Labels::default();
    workers[0].successors.update_labels(&mut labels);
    let summary = Summary {
        states: level.end as u64,
        transitions: workers.iter().map(|it| it.transitions).sum(),
        deadlocks: workers.iter().map(|it| it.deadlocks).sum(),
        deadlock_trace,
        is_complete: level.is_empty(),
    };
    Ok((summary, labels))
}

/// A shortest trace to a deadlock among the states that were expanded.
fn nearest_deadlock(workers: &mut [Worker], visited: &Visited) -> Outcome<Option<Vec<String>>> {
    let Some(deadlock) = workers.iter().filter_map(|it| it.first_deadlock).min() else {
        return Ok(None);
    };
    let (trace, mut labels) = (trace(workers, visited, deadlock)?, Labels::default());
    workers[0].successors.update_labels(&mut labels);
    Ok(Some(trace.into_iter().map(|it| labels.text(it)).collect()))
}

impl Search<'_> {
    /// Expands a level on as many threads as pay, and adds workers for them.
    fn share_level(
        &self,
        level: &Range<usize>,
        misses_a_state: f64,
        workers: &mut Vec<Worker>,
    ) -> Outcome<()> {
        let wanted = match misses_a_state < MAX_MISSES_A_STATE {
            true => self
                .visited
                .threads
                .min(level.len() / STATES_PER_THREAD)
                .max(1),
            false => 1,
        };
        while workers.len() < wanted
            && let Some(fork) = workers[0].successors.fork()
        {
            workers.push(Worker::new(fork));
        }
        let available = wanted.min(workers.len());
        // A sink would have to hold back the rows that come early.
        let agenda = match self.delivery.is_some() || available == 1 {
            true => Agenda::in_order(level.clone()),
            false => Agenda::shared_out(workers.iter().map(|it| it.found_since(level.start))),
        };
        self.level(&agenda, &mut workers[..available])
    }

    fn level(&self, agenda: &Agenda, workers: &mut [Worker]) -> Outcome<()> {
        let work = |thread, worker: &mut Worker| {
            while self.failure.get().is_none()
                && let Some(states) = agenda.take(thread)
            {
                if let Err(failure) = self.chunk(states, worker) {
                    self.failure.get_or_init(|| failure);
                }
            }
        };
        match workers {
            [] => {}
            [only] => work(0, only),
            [own, others @ ..] => std::thread::scope(|scope| {
                for (worker, thread) in others.iter_mut().zip(1..) {
                    // If the system has no thread to spare, the others do the work.
                    let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                    drop(builder.spawn_scoped(scope, move || work(thread, worker)));
                }
                work(0, own);
            }),
        }
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    fn chunk(&self, mut states: Range<usize>, worker: &mut Worker) -> Outcome<()> {
        let mut rows = Rows::from(states.start);
        let reports = states.start % (4 * CHUNK) < states.len();
        while !states.is_empty() {
            let kept = self.delivery.as_ref().map_or(0, Delivery::bytes)
                + size_of_val(&worker.discoveries[..]);
            let numbered = worker.number_steps(&self.visited, states.clone(), kept);
            // The batch that passes the limit of states is whole.
            if numbered
                .as_ref()
                .err()
                .is_none_or(|it| it.code == Code::StateLimit)
            {
                worker.tally(&self.visited, states.start);
            }
            numbered?;
            if self.delivery.is_some() {
                rows.append(&worker.batch);
            }
            states.start += worker.batch.ends.len();
        }
        if let Some(delivery) = &self.delivery {
            delivery.deliver(rows, &*worker.successors)?;
        }
        if reports {
            let done = self.visited.store().len() as u64;
            let progress = Progress {
                phase: PHASE,
                done,
                total: None,
                unit: "states",
            };
            self.visited.budget.control.report(progress)?;
        }
        Ok(())
    }
}

impl Visited {
    pub(super) fn new(initial: &[u64], budget: &Budget, threads: usize) -> Outcome<Self> {
        let store = RwLock::new(Store::new(initial)?);
        Ok(Self {
            store,
            budget: budget.clone(),
            threads,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let store = self.store();
        store.shape().bytes(store.len())
    }

    fn store(&self) -> RwLockReadGuard<'_, Store> {
        // A thread that has panicked ends the whole search.
        self.store.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// `other_bytes` is the memory that is in use outside the store.
    fn grow(&self, states: usize, width: usize, other_bytes: usize) -> Outcome<()> {
        let mut store = self.store.write().unwrap_or_else(PoisonError::into_inner);
        let (count, shape) = (store.len(), store.shape().holding(states, width));
        if shape == store.shape() {
            return Ok(());
        }
        self.budget
            .spend(PHASE, count, shape.bytes(count) + other_bytes)?;
        store.reshape(shape, self.threads, &self.budget.control)
    }
}

impl Worker {
    pub(super) fn new(successors: Box<dyn Successors>) -> Self {
        Self {
            successors,
            batch: Batch::default(),
            scratch: Scratch::default(),
            key: Vec::new(),
            transitions: 0,
            deadlocks: 0,
            first_deadlock: None,
            discoveries: Vec::new(),
        }
    }

    /// Leaves in `batch` the steps of the first few of `states`, at least one.
    pub(super) fn number_steps(
        &mut self,
        visited: &Visited,
        states: Range<usize>,
        kept_bytes: usize,
    ) -> Outcome<()> {
        loop {
            let store = visited.store();
            // A cancelled store may have lost its index.
            visited.budget.control.check()?;
            let (width, mut room) = (self.successors.width(), 0);
            if width < store.shape().width {
                self.successors.refresh();
                continue;
            }
            if width == store.shape().width {
                match self.fill_batch(&store, states.clone()) {
                    Ok(()) => {}
                    Err(Halt::Failed(failure)) => return Err(*failure),
                    Err(Halt::Stale) => {
                        self.successors.refresh();
                        continue;
                    }
                }
                match store.add(&mut self.batch, &mut self.scratch) {
                    Err(needed) => room = needed,
                    Ok(()) => {
                        self.batch.drop_duplicates();
                        let bytes = store.shape().bytes(store.len()) + self.successors.bytes();
                        return visited.budget.spend(PHASE, store.len(), bytes + kept_bytes);
                    }
                }
            }
            drop(store);
            visited.grow(room, width, self.successors.bytes() + kept_bytes)?;
        }
    }

    fn fill_batch(&mut self, store: &Store, states: Range<usize>) -> Result<(), Halt> {
        self.batch.clear();
        self.key.resize(store.shape().width, 0);
        for state in states {
            store.read_key(state, &mut self.key);
            if self.key[0] != TERMINATED {
                self.successors.expand(&self.key, &mut self.batch)?;
            }
            self.batch.end_state();
            if self.batch.steps.len() >= BATCH_STEPS {
                break;
            }
        }
        Ok(())
    }

    /// Counts the batch, whose first state is `first`.
    fn tally(&mut self, visited: &Visited, first: usize) {
        let discovery = |states| Discovery {
            states,
            first_source: first as u32,
        };
        self.discoveries
            .extend(self.scratch.numbered.drain(..).map(discovery));
        self.transitions += self.batch.steps.len() as u64;
        for (row, state) in self.batch.rows().zip(first..) {
            if !row.is_empty() {
                continue;
            }
            let mut word = [0];
            visited.store().read_key(state, &mut word);
            if word != [TERMINATED] {
                self.deadlocks += 1;
                self.first_deadlock = Some(self.first_deadlock.map_or(state, |it| it.min(state)));
            }
        }
    }

    /// The states that this worker has found, from the one with this number on.
    fn found_since(&self, first: usize) -> impl Iterator<Item = Range<usize>> {
        let later = &self.discoveries[self.discoveries_before(first)..];
        later
            .iter()
            .map(|it| it.states.start as usize..it.states.end as usize)
    }

    fn discoveries_before(&self, state: usize) -> usize {
        self.discoveries
            .partition_point(|it| it.states.end as usize <= state)
    }

    /// The first state of the batch that found this one, if that was a batch of this worker.
    fn discoverer(&self, state: usize) -> Option<usize> {
        let discovery = self.discoveries.get(self.discoveries_before(state))?;
        (discovery.states.start as usize <= state).then_some(discovery.first_source as usize)
    }
}

/// The labels of a shortest run to a state, found by stepping the batches that led to it again.
fn trace(workers: &mut [Worker], visited: &Visited, mut state: usize) -> Outcome<Vec<LabelId>> {
    let mut labels = Vec::new();
    while let Some(mut source) = workers.iter().find_map(|it| it.discoverer(state)) {
        let label = loop {
            workers[0].number_steps(visited, source..source + 1, 0)?;
            match workers[0]
                .batch
                .steps
                .iter()
                .find(|it| it.target.index() == state)
            {
                Some(step) => break step.label,
                None => source += 1,
            }
        };
        labels.push(label);
        state = source;
    }
    labels.reverse();
    Ok(labels)
}
