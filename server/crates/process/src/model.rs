//! A process as a [`Model`]. `docs/architecture.md` has a worked example.
//!
//! The operators that last, such as a merge, form a tree of [`places`], with a sequential component
//! at each leaf. Each place has a *control* slot, which holds its operator or the control point of
//! its component, and a leaf has a slot for each parameter. [`encoding`] goes between that and the
//! stepper's states, and the [`dictionary`] gives values the same ids in all workers.
//!
//! [`groups`] asks the stepper for the moves of a summand, and [`routes`] takes each up through the
//! operators above it. Where a step changes more than its own component, as when the last operand
//! of a merge ends, [`finishing`] completes the target.

mod calls;
mod channel;
mod dictionary;
mod encoding;
mod finishing;
mod groups;
mod index;
mod places;
mod portable;
mod routes;
mod shortcuts;
mod summands;
mod sums;

use std::sync::{Arc, Mutex, OnceLock};

use index_vec::IndexVec;
use procalg_explore::{
    ArgumentsId, ConditionId, FlagId, Group, GroupId, Joint, Layout, Model, MoveId, OfferId,
    Source, Successors, Update, Vector,
};
use procalg_lts::Labels;
use procalg_spec::{Outcome, lock};
use rustc_hash::FxHashMap;

use crate::Explorer;
use crate::labels::LabelTable;
use crate::program::{Dependencies, Growth};
use crate::state::State;
use crate::stepper::Stepper;
use crate::table::Table;
pub(crate) use dictionary::{Codec, Dictionary};
use groups::{Job, LocalMove};
use places::{Names, Places};
pub use portable::shares;
use routes::Routes;
use shortcuts::Shortcut;
use summands::Sources;
use sums::Sums;

/// What the workers of one search share.
pub(crate) struct ProcessSource {
    pub explorer: Explorer,
    /// The label of a silent step says what it hides.
    pub keeps_hidden: bool,
    pub dictionary: Arc<Mutex<Dictionary>>,
    pub labels: Arc<Mutex<Labels>>,
    facts: OnceLock<Arc<ProgramFacts>>,
}

/// Codes have the same ids in every stepper of a specification, so this is worked out once.
struct ProgramFacts {
    dependencies: Dependencies,
    growth: Growth,
    names: Names,
}

pub(crate) struct ProcessModel {
    pub stepper: Stepper,
    pub codec: Codec,
    pub labels: LabelTable,
    initial: State,
    /// While it is hurried, the limit on rewriting that holds otherwise.
    usual_steps: Option<u64>,
    facts: Arc<ProgramFacts>,
    places: Places,
    routes: Routes,
    jobs: Table<GroupId, Job>,
    guards: FxHashMap<GroupId, Arc<Sources>>,
    shortcuts: FxHashMap<GroupId, Arc<Shortcut>>,
    sums: Sums,
    moves: IndexVec<MoveId, LocalMove>,
}

impl ProcessSource {
    pub(crate) fn new(explorer: &Explorer, keeps_hidden: bool) -> Self {
        Self {
            explorer: explorer.clone(),
            keeps_hidden,
            dictionary: Arc::new(Mutex::new(Dictionary::new(&explorer.spec))),
            labels: Arc::new(Mutex::new(Labels::of(Arc::clone(&explorer.spec)))),
            facts: OnceLock::new(),
        }
    }
}

impl Source for ProcessSource {
    type Model = ProcessModel;

    fn model(&self) -> Outcome<ProcessModel> {
        let (stepper, initial) = self.explorer.start(&self.explorer.findings)?;
        let facts = self.facts.get_or_init(|| {
            Arc::new(ProgramFacts {
                dependencies: Dependencies::of(&stepper.program, &stepper.spec),
                growth: Growth::of(&stepper.program),
                names: Names::of(&stepper.spec),
            })
        });
        Ok(ProcessModel {
            codec: Codec::new(Arc::clone(&self.dictionary)),
            labels: LabelTable::new(Arc::clone(&self.labels)),
            facts: Arc::clone(facts),
            places: Places::default(),
            routes: Routes::new(stepper.solver.may_meet_formals(), self.keeps_hidden),
            jobs: Table::default(),
            guards: FxHashMap::default(),
            shortcuts: FxHashMap::default(),
            sums: Sums::default(),
            moves: IndexVec::new(),
            usual_steps: None,
            stepper,
            initial,
        })
    }

    fn update_labels(&self, labels: &mut Labels) {
        labels.catch_up(&lock(&self.labels));
    }

    fn bytes(&self) -> usize {
        lock(&self.dictionary).bytes() + lock(&self.labels).bytes()
    }
}

impl Model for ProcessModel {
    fn initial(&mut self, layout: &mut Layout) -> Outcome<Update> {
        Ok(self.whole_update(self.initial, layout))
    }

    fn root(&mut self, layout: &mut Layout) -> GroupId {
        self.jobs.intern(Job::Control(self.places.root(layout)))
    }

    fn group(&mut self, group: GroupId, layout: &mut Layout) -> Group {
        self.describe(group, layout)
    }

    fn next(
        &mut self,
        group: GroupId,
        mut state: Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        self.run(group, &mut state, found)
    }

    fn synchronise(&mut self, offers: [OfferId; 2], blamed: MoveId) -> Outcome<Joint> {
        let span = self.moves[blamed].span;
        let (routes, mut context) = self.routes_in_context();
        routes.joint(&mut context, offers, span)
    }

    fn update(
        &mut self,
        part: MoveId,
        values: ArgumentsId,
        layout: &mut Layout,
    ) -> Outcome<Update> {
        let taken = self.moves[part].clone();
        self.update_of(&taken, values, layout)
    }

    fn join(&mut self, first: GroupId, second: GroupId) -> GroupId {
        self.joined_agenda(first, second)
    }

    #[inline]
    fn flags(&self, condition: ConditionId) -> &[FlagId] {
        self.routes.flags(condition)
    }

    #[inline]
    fn revision(&self) -> usize {
        self.routes.revision()
    }

    fn forget(&mut self) {
        self.routes.forget();
        self.sums.prepared.clear();
        (self.jobs, self.guards, self.shortcuts, self.moves) = Default::default();
    }

    fn content_hash(&mut self, mut state: Vector<'_>) -> u64 {
        let state = self.whole_state(&mut state);
        state.map_or(0, |it| self.codec.content_hash(&self.stepper, it))
    }

    fn describe_slot(&self, path: &[u64]) -> (String, bool) {
        (self.facts.names.of_slot(path), places::is_register(path))
    }

    fn hurry(&mut self, is_hurried: bool) {
        /// For one guard or argument.
        const HURRIED_STEPS: u64 = 100_000;
        let rewriter = &mut self.stepper.solver.rewriter;
        match (is_hurried, self.usual_steps) {
            (true, None) => self.usual_steps = Some(rewriter.set_max_steps(HURRIED_STEPS)),
            (false, Some(usual)) => {
                rewriter.set_max_steps(usual);
                self.usual_steps = None;
            }
            _ => {}
        }
    }

    fn bytes(&self) -> usize {
        /// Roughly what a move or a job owns on the heap.
        const OWNED: usize = 160;
        let tables = self.moves.len() * (size_of::<LocalMove>() + OWNED) + self.jobs.bytes();
        tables
            + self.stepper.bytes()
            + self.routes.bytes()
            + self.codec.bytes()
            + self.labels.bytes()
    }
}

impl ProcessModel {
    fn routes_in_context(&mut self) -> (&mut Routes, routes::Context<'_>) {
        let context = routes::Context {
            stepper: &mut self.stepper,
            labels: &mut self.labels,
            places: &self.places,
        };
        (&mut self.routes, context)
    }
}
