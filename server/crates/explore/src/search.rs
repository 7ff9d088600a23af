//! Breadth-first search, one level at a time.
//!
//! No level starts before the last has ended. So the counts, and the length of a shortest run, are
//! the same for any number of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use procalg_lts::{Budget, LabelId, Labels};
use procalg_spec::{Code, Control, Failure, Outcome};

use crate::generator::Generator;
use crate::layout::Log;
use crate::statistics::{Statistics, Tally};

use crate::worker::{CHUNK, Chunk, Place, Report, Shared, Task, Worker};
use crate::{Crew, Handle, Layout, Model, Source, Update, Vector};

pub struct Search<S: Source> {
    pub(crate) source: Arc<S>,
    pub(crate) shared: Shared,
    /// The states that wait to be expanded.
    pub(crate) frontier: Vec<Chunk>,
    pub(crate) initial: Handle,
    pub(crate) levels: usize,
    log: Arc<Log>,
    crew: Crew,
    /// That of the thread which owns the search.
    pub(crate) own: Worker<S::Model>,
    /// Each is made by the thread that first needs it.
    helpers: Vec<Option<Worker<S::Model>>>,
}

/// The label and the target of each step from the first state.
pub type Run = Vec<(LabelId, Handle)>;

impl<S: Source> Search<S> {
    /// With 0 threads it takes one for each core. Progress and limits name the `phase`.
    pub fn new(
        source: Arc<S>,
        budget: Budget,
        threads: usize,
        phase: &'static str,
    ) -> Outcome<Self> {
        let (crew, log) = (Crew::new(threads), Arc::default());
        let mut search = Self {
            own: worker(&*source, &log)?,
            shared: Shared::new(crew.threads(), budget, phase)?,
            frontier: Vec::new(),
            initial: Handle::default(),
            levels: 0,
            helpers: Vec::new(),
            source,
            log,
            crew,
        };
        search.initial =
            search.add_state(Handle::default(), |model, layout| model.initial(layout))?;
        Ok(search)
    }

    pub fn source(&self) -> &Arc<S> {
        &self.source
    }

    pub fn model_ref(&self) -> &S::Model {
        &self.own.generator.model
    }

    pub fn model(&mut self) -> &mut S::Model {
        &mut self.own.generator.model
    }

    /// For states whose steps may not all be needed. Tells whether it was hurried.
    pub fn hurry(&mut self, is_hurried: bool) -> bool {
        self.model().hurry(is_hurried);
        std::mem::replace(&mut self.shared.is_hurried, is_hurried)
    }

    /// Goes on without helpers, for one who waits through another control.
    pub(crate) fn work_alone(&mut self, control: Control) {
        (self.crew, self.helpers) = (Crew::new(1), Vec::new());
        self.shared.budget.control = control;
    }

    pub fn labels(&self) -> Labels {
        let mut labels = Labels::default();
        self.source.update_labels(&mut labels);
        labels
    }

    /// Lets the model look at a stored state.
    pub fn read<T>(
        &mut self,
        state: Handle,
        read: impl FnOnce(&mut S::Model, Vector<'_>) -> T,
    ) -> T {
        self.own.generator.read(&self.shared.store.key(state), read)
    }

    pub fn statistics(&mut self) -> Statistics {
        let mut tally = Tally::default();
        let workers = [&self.own].into_iter().chain(self.helpers.iter().flatten());
        let threads = workers
            .map(|it| tally.absorb(&it.generator.tally()))
            .count();
        let generator = &mut self.own.generator;
        generator.layout.catch_up();
        Statistics::new(
            &generator.layout,
            &generator.model,
            tally,
            (threads, self.levels),
            self.shared.store.bytes(),
        )
    }

    /// Stores the state that an update makes of a clear vector. It cannot have a `then`.
    pub(crate) fn add_state(
        &mut self,
        parent: Handle,
        make: impl FnOnce(&mut S::Model, &mut Layout) -> Outcome<Update>,
    ) -> Outcome<Handle> {
        let Generator { model, layout, .. } = &mut self.own.generator;
        let writes = make(model, layout)?.writes.into_iter();
        let set = writes.filter_map(|(slot, value)| Some((slot, layout.number(slot, value?))));
        let numbers: Vec<_> = set.collect();
        let mut key = vec![0; layout.width()];
        for (slot, number) in numbers {
            layout.write(slot, number, &mut key);
        }
        let state = self.own.store(&key, parent, &self.shared);
        self.frontier.append(&mut self.own.report.next);
        state
    }

    /// Expands these states, and adds those that are new to the frontier.
    pub(crate) fn expand(&mut self, level: &[Chunk], task: Task<'_>, kept_bytes: usize) -> Report {
        self.shared.other_bytes = self.source.bytes() + kept_bytes;
        self.shared.is_aborted.store(false, Relaxed);
        let helpers = self.hire(level.len().saturating_sub(1));
        let (next, shared) = (AtomicUsize::new(0), &self.shared);
        match self.crew.helpers(helpers) {
            Some(pool) => pool.in_place_scope(|scope| {
                for helper in &mut self.helpers[..helpers] {
                    let (source, log, next) = (&*self.source, &self.log, &next);
                    scope.spawn(move |_| {
                        // If it cannot start, the others do the work and meet the cause themselves.
                        *helper = helper.take().or_else(|| worker(source, log).ok());
                        helper
                            .iter_mut()
                            .for_each(|it| it.work(level, next, shared, task));
                    });
                }
                self.own.work(level, &next, shared, task);
            }),
            None => self.own.work(level, &next, shared, task),
        }
        let mut report = std::mem::take(&mut self.own.report);
        for helper in self.helpers[..helpers].iter_mut().flatten() {
            report.absorb(&mut helper.report);
        }
        self.frontier.append(&mut report.next);
        report
    }

    /// How many helpers there are for this much work. Without threads to spare there are none.
    fn hire(&mut self, wanted: usize) -> usize {
        if self.crew.helpers(wanted).is_some() {
            self.helpers.resize_with(self.crew.threads() - 1, || None);
        }
        wanted.min(self.helpers.len())
    }

    /// The first of some states of a level. Which is first in a large level depends on the threads,
    /// so there the content decides.
    pub(crate) fn first_of(&mut self, level: &[Chunk], mut places: Vec<Place>) -> Option<Handle> {
        /// More states than this are not worth hashing for it.
        const MOST: usize = 1 << 12;
        places.sort_unstable();
        let is_large = level.iter().map(|it| it.states.len()).sum::<usize>() > CHUNK;
        let is_hashed = is_large && (2..=MOST).contains(&places.len());
        let mut states = places
            .into_iter()
            .map(|(chunk, rank)| level[chunk].states[rank]);
        match is_hashed {
            true => {
                states.min_by_key(|&it| self.read(it, |model, state| model.content_hash(state)))
            }
            false => states.next(),
        }
    }

    /// The run on which a state was first reached. Each step is made again from its source.
    pub(crate) fn run_to(&mut self, mut state: Handle, task: Task<'_>) -> Outcome<Run> {
        let mut run = Run::new();
        while state != self.initial {
            let parent = self.shared.store.parent(state);
            let key = self.shared.store.key(state);
            let steps = self.steps_of(parent, task)?;
            let step = steps.into_iter().find(|step| is_same(&step.1, &key));
            let lost = || Failure::new(Code::Internal, "a step of the search cannot be made again");
            run.push((step.ok_or_else(lost)?.0, state));
            state = parent;
        }
        run.reverse();
        Ok(run)
    }

    pub(crate) fn steps_of(
        &mut self,
        state: Handle,
        task: Task<'_>,
    ) -> Outcome<Vec<(LabelId, Vec<u64>)>> {
        self.own
            .steps_of(self.shared.store.key(state), &self.shared, task)
    }

    /// The target of the first step with this label.
    pub(crate) fn take_step(&mut self, state: Handle, label: LabelId) -> Outcome<Option<Handle>> {
        let steps = self.steps_of(state, Task::default())?;
        let step = steps.into_iter().find(|step| step.0 == label);
        step.map(|(_, key)| self.own.store(&key, state, &self.shared))
            .transpose()
    }

    /// The failure for having passed the limit of states, if the search has.
    pub(crate) fn state_limit(&self) -> Option<Failure> {
        let Shared {
            budget,
            phase,
            store,
            ..
        } = &self.shared;
        let is_over = self.shared.is_over_state_limit();
        is_over.then(|| budget.spend(phase, store.len(), 0).err())?
    }

    /// Adds to a limit on states or memory what has grown.
    pub(crate) fn blame(&mut self, failure: Failure) -> Failure {
        if ![Code::StateLimit, Code::MemoryLimit].contains(&failure.code) || failure.site.is_some()
        {
            return failure;
        }
        match self.statistics().growth(self.shared.store.len()) {
            Some(growth) => failure.in_context(growth),
            None => failure,
        }
    }
}

fn worker<S: Source>(source: &S, log: &Arc<Log>) -> Outcome<Worker<S::Model>> {
    let mut layout = Layout::new(Arc::clone(log));
    layout.catch_up();
    Ok(Worker::new(Generator::new(source.model()?, layout)))
}

/// The keys may differ in width.
fn is_same(one: &[u64], other: &[u64]) -> bool {
    let word = |key: &[u64], index| key.get(index).copied().unwrap_or(0);
    (0..one.len().max(other.len())).all(|index| word(one, index) == word(other, index))
}
