//! A simulation, as a series of actions on a session. It keeps the version of the text that it
//! started with.

mod chart;
mod history;
mod replay;
mod snapshot;
mod start;
mod view;

use std::path::PathBuf;
use std::sync::Arc;

use procalg_analysis::Flat;

use procalg_simulate::{
    BreakMode, Followed, Halt, Mark, Reader, Route, RunStatus, Simulation, TraceFile, Weighting,
};
use procalg_spec::{Control, Failure, FailureKind, Label, Outcome, SortId, Specification, Term};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use chart::Chart;
pub use history::History;
pub use snapshot::Snapshot;
pub use start::Start;
pub use view::{Component, MenuEntry, StepView, View};

use super::values::read_values;
use super::{Bounds, Count, Named, Shell, counted, memory};

/// How many states the search for a run may visit, unless the request says otherwise.
const SEARCHED_STATES: usize = 1_000_000;

#[derive(Clone, Debug)]
pub enum Action {
    Step {
        choice: usize,
        values: Vec<String>,
    },
    /// Finds a run with these labels from the current state.
    Follow {
        trace: Vec<String>,
        weak: bool,
    },
    Undo,
    Redo,
    Reset,
    Jump {
        step: usize,
    },
    Random(Random),
    Configure(Configuration),
    Save {
        path: PathBuf,
    },
    /// Starts again, with the process and the run of a trace file.
    Load {
        path: PathBuf,
    },
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub struct Random {
    pub steps: usize,
    pub seed: Option<u64>,
    #[serde(default)]
    pub weighted: bool,
    /// Being cancelled is a way to stop, and keeps the steps so far.
    #[serde(skip)]
    pub until_cancelled: bool,
}

/// What is absent stays as it is.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Configuration {
    pub breakpoints: Option<Vec<String>>,
    pub mode: Option<Named<BreakMode>>,
    pub traced: Option<Vec<String>>,
}

/// The places of its failures are located.
pub struct Session<S: Shell> {
    shell: S,
    text: Text,
    process: Option<String>,
    bounds: Bounds,
    simulation: Simulation,
    seed: Option<u64>,
    /// The steps taken and undone before an edit that they did not all survive. They are replayed
    /// after the next edit, unless the run has taken another turn.
    interrupted: Option<[Route; 2]>,
    /// What there is to say about the last action.
    report: Report,
    /// The warnings that a view has had. Each is a note once.
    warned: Vec<String>,
    shown: history::Shown<S::Place>,
}

#[derive(Default)]
struct Report {
    halt: Option<Halt>,
    /// Set if a trace could not be followed to its end.
    shortfall: Option<Followed>,
    /// The note that says so.
    shortfall_note: Option<String>,
    notes: Vec<String>,
}

/// Reads labels and values against one version of the text.
pub(super) struct Text(pub Flat);

impl<S: Shell> Session<S> {
    /// A trace that does not fit is followed as far as it goes; see [`Session::fell_short`].
    /// `file` is what [`Start::read_trace_file`] gave.
    pub fn start(
        flat: Flat,
        start: &Start,
        file: Option<TraceFile>,
        shell: S,
        control: &Control,
    ) -> Outcome<Self> {
        let named_in_file = file.as_ref().and_then(|file| file.process.clone());
        let process = start.process.clone().or(named_in_file);
        memory::within(start.max_memory, control, |control| {
            if let Some(snapshot) = &start.snapshot {
                return Self::reopen(flat, snapshot, start.bounds(), shell, control);
            }
            let mut session = Self::new(flat, process, start.bounds(), shell, control)?;
            let begun = session.begin(start, file);
            begun.map_err(|failure| failure.located(session.spec()))?;
            if let Some(watch) = &start.watch {
                session.inherit(watch)?;
            }
            Ok(session)
        })
    }

    fn begin(&mut self, start: &Start, file: Option<TraceFile>) -> Outcome<()> {
        if let Some(file) = file {
            self.note_other_module(&file);
            self.follow(&file.route)?;
        }
        if self.fell_short() {
            return Ok(());
        }
        self.follow_labels(&start.route())
    }

    /// If it fails, the run is as it was.
    pub fn apply(&mut self, action: &Action, control: &Control) -> Outcome<()> {
        memory::within(self.max_memory(), control, |control| {
            self.act(action, control)
        })
    }

    /// In megabytes, for each action.
    /// As it was given. `None` is the initial process.
    pub fn process(&self) -> Option<&str> {
        self.process.as_deref()
    }

    pub fn max_memory(&self) -> Option<Count> {
        self.bounds.limits.max_memory
    }

    pub fn set_max_memory(&mut self, megabytes: Count) {
        self.bounds.limits.max_memory = Some(megabytes);
    }

    fn act(&mut self, action: &Action, control: &Control) -> Outcome<()> {
        self.simulation.set_control(control);
        self.report = Report::default();
        let position = self.simulation.past().len();
        match action {
            Action::Step { choice, values } => self.simulation.step(*choice, values, &self.text),
            Action::Follow { trace, weak } => self.follow_labels(&Route::labelled(trace, *weak)),
            Action::Undo if position == 0 => self.note("there is nothing to undo"),
            Action::Undo => self.simulation.jump(position - 1),
            Action::Redo if self.simulation.future().is_empty() => {
                self.note("there is nothing to redo")
            }
            Action::Redo => self.simulation.jump(position + 1),
            Action::Reset => self.simulation.jump(0),
            Action::Jump { step } => self.simulation.jump(*step),
            Action::Random(random) => self.random(random, control),
            Action::Configure(configuration) => self.watch(configuration),
            Action::Save { path } => self.save(path),
            Action::Load { path } => self.load(path, control),
        }
        .map_err(|failure| failure.located(self.spec()))?;
        if matches!(
            action,
            Action::Step { .. } | Action::Follow { .. } | Action::Random(_)
        ) {
            self.interrupted = None;
        }
        Ok(())
    }

    pub fn shell(&self) -> &S {
        &self.shell
    }

    pub fn flat(&self) -> &Flat {
        &self.text.0
    }

    /// Its sources are the texts that the places of a view refer to.
    pub fn spec(&self) -> &Arc<Specification> {
        self.text.0.spec()
    }

    /// Whether the last trace could not be followed to its end.
    pub fn fell_short(&self) -> bool {
        self.report.shortfall.is_some()
    }

    /// How far it was followed then, and what stopped it.
    pub fn shortfall(&self) -> Option<&str> {
        self.report.shortfall_note.as_deref()
    }

    /// The limit or error that cut the last random run or search short.
    pub fn failure(&self) -> Option<&Failure> {
        match (&self.report.halt, &self.report.shortfall) {
            (Some(Halt::Failed(failure)), _) => Some(failure),
            (_, Some(followed)) => followed.doubt.as_ref(),
            _ => None,
        }
    }

    fn new(
        mut flat: Flat,
        process: Option<String>,
        bounds: Bounds,
        shell: S,
        control: &Control,
    ) -> Outcome<Self> {
        let id = flat.process_or_initial(process.as_deref())?;
        let flat = flat.admitting(|flat| read_values(flat, &bounds.values));
        let values = read_values(&flat, &bounds.values)?;
        let simulation = Simulation::new(flat.spec().clone(), id, &values, control);
        Ok(Self {
            simulation: simulation.map_err(|failure| failure.located(flat.spec()))?,
            shell,
            text: Text(flat),
            process,
            bounds,
            seed: None,
            interrupted: None,
            report: Report::default(),
            warned: Vec::new(),
            shown: history::Shown::default(),
        })
    }

    fn note(&mut self, note: impl Into<String>) -> Outcome<()> {
        self.report.notes.push(note.into());
        Ok(())
    }

    /// A label that no run goes on with is an error if it is none of the specification.
    fn follow_labels(&mut self, route: &Route) -> Outcome<()> {
        let position = self.simulation.past().len();
        self.follow(route)?;
        let passed = self.report.shortfall.as_ref().map(|it| it.waypoints);
        let missed = passed.map(|passed| &route.waypoints[passed]);
        let Some(missed) = missed.filter(|it| !it.is_termination()).map(|it| &it.label) else {
            return Ok(());
        };
        let Err(failure) = self.text.label(missed) else {
            return Ok(());
        };
        self.report = Report::default();
        self.simulation.jump(position)?;
        Err(failure.in_context(format!("in the label `{missed}`")))
    }

    fn follow(&mut self, route: &Route) -> Outcome<()> {
        let limit = self
            .bounds
            .limits
            .max_states
            .map_or(SEARCHED_STATES, Count::get);
        let start = self.simulation.past().len();
        let followed = self.simulation.follow(route, &self.text, limit)?;
        if let Some(index) = followed.guess {
            let (number, label) = (start + index + 1, &route.waypoints[index].label);
            self.note(format!(
                "step {number}, `{label}`, is a guess: it cannot be taken just as before"
            ))?;
        }
        let Some(missed) = route.waypoints.get(followed.waypoints) else {
            return Ok(());
        };
        let label = match &missed.hidden {
            Some(hidden) => format!("`tau` that hides `{hidden}`"),
            None => format!("`{}`", missed.label),
        };
        let (done, all) = (followed.waypoints, counted(route.waypoints.len(), "step"));
        let note = match followed.doubt {
            Some(_) => format!("replayed {done} of {all}"),
            None => format!("replayed {done} of {all}: no run goes on with {label}"),
        };
        self.report.shortfall = Some(followed);
        self.report.shortfall_note = Some(note.clone());
        self.note(note)
    }

    fn random(&mut self, random: &Random, control: &Control) -> Outcome<()> {
        // Small enough for JavaScript's numbers, and to type again.
        let seed = random.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
        let weighting = if random.weighted {
            Weighting::Weighted
        } else {
            Weighting::Normal
        };
        let walk = self.simulation.walk(random.steps, seed, weighting);
        let mut halt = walk.halt.clone();
        if let Some(Halt::Failed(failure)) = &mut halt {
            match control.outgrown_limit() {
                _ if failure.kind() != FailureKind::Cancelled => {}
                Some(limit) => {
                    let stage = format!("simulating, after {}", counted(walk.step_count(), "step"));
                    let unnamed = || Failure::out_of_memory(limit.total, &stage);
                    *failure = control.culprit().unwrap_or_else(unnamed);
                }
                None if random.until_cancelled => {}
                None => return Err(failure.clone()),
            }
            *failure = memory::advised(failure.clone(), self.max_memory(), control);
        }
        self.simulation.take_walk(walk);
        self.seed = Some(seed);
        self.report.halt = halt;
        Ok(())
    }

    /// As [`Action::Configure`], but it keeps what there is to say about the last action.
    pub fn configure(&mut self, configuration: &Configuration, control: &Control) -> Outcome<()> {
        let done = memory::within(self.max_memory(), control, |control| {
            self.simulation.set_control(control);
            self.watch(configuration)
        });
        done.map_err(|failure| failure.located(self.spec()))
    }

    fn watch(&mut self, configuration: &Configuration) -> Outcome<()> {
        let mut watch = self.simulation.watch.clone();
        if let Some(names) = &configuration.breakpoints {
            watch.breakpoints = self.marks(names)?;
        }
        if let Some(names) = &configuration.traced {
            watch.traced = self.marks(names)?;
        }
        if let Some(Named(mode)) = configuration.mode {
            watch.mode = mode;
        }
        self.simulation.watch = watch;
        Ok(())
    }

    fn marks(&mut self, names: &[String]) -> Outcome<Vec<Mark>> {
        let distinct = indexmap::IndexSet::<_>::from_iter(names).into_iter();
        distinct
            .map(|name| self.simulation.mark(name, &self.text))
            .collect()
    }

    /// Why the last random run or search halted early.
    fn stopped(&self) -> Option<String> {
        let Some(halt) = &self.report.halt else {
            return self.failure().map(S::advised);
        };
        Some(match halt {
            Halt::Ended(RunStatus::Terminated) => "the process has terminated".to_owned(),
            Halt::Ended(_) => "the process is in a deadlock".to_owned(),
            Halt::Breakpoint(name) => {
                format!("breakpoint {name} ({})", self.simulation.watch.mode.name())
            }
            Halt::NeedsValue => "every step needs a value, and none was found".to_owned(),
            Halt::Failed(failure) if failure.kind() == FailureKind::Cancelled => {
                "interrupted".to_owned()
            }
            Halt::Failed(failure) => S::advised(failure),
        })
    }
}

impl Reader for Text {
    fn label(&self, text: &str) -> Outcome<Label> {
        self.0.label(text)
    }

    fn value(&self, text: &str, sort: SortId) -> Outcome<Term> {
        self.0.term(text, Some(sort))
    }
}
