//! One run of a process, which a person steers: by hand, at random, or along a trace.
//!
//! The run is a list of steps and a position in it. States are shared terms, so going back and
//! forth copies nothing.

mod deadlock;
mod entries;
mod evidence;
mod inspection;
mod lifelines;

mod route;
mod search;
mod trace_file;
mod walk;
mod watch;

use std::sync::{Arc, OnceLock};

use procalg_spec::{
    Code, Control, Failure, Label, Outcome, ProcessId, SortId, Specification, Term,
};
use rustc_hash::FxHashMap;

use lifelines::Participants;
use procalg_process::BRIEF;
use procalg_process::{Bounds, State, Status, Step, Stepper};

pub use deadlock::{Deadlock, Wait};
pub use entries::Entry;
pub use evidence::{Ending, Follower};
pub use inspection::Inspection;
pub use lifelines::Lifelines;
pub use route::{Followed, Leeway, Route, SilentDetours, Waypoint};
pub use trace_file::TraceFile;
pub use walk::{Halt, Walk, Weighting};
pub use watch::{BreakMode, Item, ItemKind, Mark, Watch};

/// How many steps the remembered menus may hold together.
const MAX_REMEMBERED_STEPS: usize = 50_000;

/// Reads what a person types. Only the front end knows the language.
pub trait Reader {
    fn label(&self, text: &str) -> Outcome<Label>;
    fn value(&self, text: &str, sort: SortId) -> Outcome<Term>;
}

/// A failure of any method leaves the run as it was.
pub struct Simulation {
    pub watch: Watch,
    stepper: Stepper,
    control: Control,
    start: State,
    history: Vec<Taken>,
    participants: Participants,
    /// How many steps of the history are in force. The rest were undone.
    position: usize,
    menu: Arc<SharedMenu>,
    /// The menus of recent states, and the number of steps in them.
    remembered: (FxHashMap<State, Arc<SharedMenu>>, usize),
    /// The last random run was halted here by a breakpoint, so the next one may pass.
    is_at_breakpoint: bool,
}

/// A step of the run. It is never open.
#[derive(Clone)]
pub struct Taken {
    pub step: Arc<Step>,
    /// The name and the value of each variable that was open.
    values: Vec<(String, String)>,
    target: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunStatus {
    Running,
    Terminated,
    Deadlock,
}

/// The menu of a state, with steps that the history can share.
#[derive(Default)]
struct SharedMenu {
    steps: Vec<Arc<Step>>,
    terminates: bool,
    notes: Vec<Failure>,
    /// The components, once somebody has looked at them.
    tree: OnceLock<Arc<Status>>,
}

impl Simulation {
    pub fn new(
        spec: Arc<Specification>,
        process: ProcessId,
        bounds: &Bounds,
        control: &Control,
    ) -> Outcome<Self> {
        let mut simulation = Self::without_menu(spec, process, bounds, control)?;
        simulation.jump(0)?;
        Ok(simulation)
    }

    fn without_menu(
        spec: Arc<Specification>,
        process: ProcessId,
        bounds: &Bounds,
        control: &Control,
    ) -> Outcome<Self> {
        let mut stepper = Stepper::new(spec, bounds, control.clone())?;
        let start = stepper.start(process)?;
        Ok(Self {
            watch: Watch::default(),
            menu: Arc::default(),
            stepper,
            control: control.clone(),
            start,
            history: Vec::new(),
            participants: Participants::default(),
            position: 0,
            remembered: Default::default(),
            is_at_breakpoint: false,
        })
    }

    pub fn spec(&self) -> &Arc<Specification> {
        self.stepper.spec()
    }

    /// It gives the texts of the steps.
    pub fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// For the work from now on.
    pub fn set_control(&mut self, control: &Control) {
        self.stepper.set_control(control.clone());
        self.control = control.clone();
    }

    pub fn menu(&self) -> &[Arc<Step>] {
        &self.menu.steps
    }

    /// The evaluation errors that keep steps off the menu.
    pub fn notes(&self) -> &[Failure] {
        &self.menu.notes
    }

    pub fn status(&self) -> RunStatus {
        self.menu.status()
    }

    /// Whether the state can terminate without a step. It may have steps as well.
    pub fn terminates(&self) -> bool {
        self.menu.terminates
    }

    pub fn past(&self) -> &[Taken] {
        &self.history[..self.position]
    }

    /// The steps that were undone.
    pub fn future(&self) -> &[Taken] {
        &self.history[self.position..]
    }

    pub fn state_text(&self) -> String {
        self.stepper.printer().state_text(self.state())
    }

    /// Takes an entry of the menu, with one value for each of its open variables.
    pub fn step(&mut self, choice: usize, values: &[String], reader: &dyn Reader) -> Outcome<()> {
        let Some(step) = self.menu().get(choice).cloned() else {
            let message = match self.menu().len() {
                0 => "there is no step to take".to_owned(),
                1 => "there is no such step; the menu has one entry".to_owned(),
                count => format!("there is no such step; the menu has {count} entries"),
            };
            return Err(Failure::new(Code::NoSuchStep, message));
        };
        let taken = self.take(step, values, reader)?;
        self.extend(vec![taken])
    }

    /// Goes to the state after this many steps, backwards or forwards.
    pub fn jump(&mut self, position: usize) -> Outcome<()> {
        if position > self.history.len() {
            let last = self.history.len();
            let message = format!("there is no step {position}; the run ends at {last}");
            return Err(Failure::new(Code::NoSuchStep, message));
        }
        self.menu = self.menu_of(self.state_at(position))?;
        self.position = position;
        self.is_at_breakpoint = false;
        Ok(())
    }

    fn state(&self) -> State {
        self.state_at(self.position)
    }

    fn state_at(&self, position: usize) -> State {
        let last = self.history[..position].last();
        last.map_or(self.start, |taken| taken.target)
    }

    /// Goes on from the current state.
    fn extend(&mut self, steps: Vec<Taken>) -> Outcome<()> {
        if let Some(last) = steps.last() {
            let menu = self.menu_of(last.target)?;
            self.advance(steps, menu);
        }
        Ok(())
    }

    /// What was undone can still be redone if these steps are the first of it.
    fn advance(&mut self, steps: Vec<Taken>, menu: Arc<SharedMenu>) {
        let count = steps.len();
        let mut pairs = steps.iter().zip(self.future());
        if count > self.future().len() || !pairs.all(|(new, old)| new.repeats(old)) {
            self.participants.replace_from(self.position, &steps);
            self.history.truncate(self.position);
            self.history.extend(steps);
        }
        self.position += count;
        self.menu = menu;
        self.is_at_breakpoint = false;
    }

    fn menu_of(&mut self, state: State) -> Outcome<Arc<SharedMenu>> {
        if let Some(known) = self.remembered.0.get(&state) {
            return Ok(Arc::clone(known));
        }
        let menu = SharedMenu::of(state, &mut self.stepper)?;
        if self.remembered.1 > MAX_REMEMBERED_STEPS {
            self.remembered = Default::default();
        }
        self.remembered.0.insert(state, Arc::clone(&menu));
        self.remembered.1 += menu.steps.len() + 1;
        Ok(menu)
    }

    fn take(&mut self, step: Arc<Step>, values: &[String], reader: &dyn Reader) -> Outcome<Taken> {
        if values.len() != step.open.len() {
            return Err(wrong_values(
                &step,
                &self.stepper.printer().label(&step, BRIEF),
                values.len(),
            ));
        }
        if values.is_empty() {
            return self.take_closed(step);
        }
        let typed = values.iter().zip(&step.open);
        let terms = typed.map(|(text, variable)| reader.value(text, variable.sort));
        let filled = self
            .stepper
            .fill(&step, &terms.collect::<Outcome<Vec<_>>>()?)?;
        self.take_filled(&step, filled, values.to_vec())
    }

    fn take_closed(&mut self, step: Arc<Step>) -> Outcome<Taken> {
        Ok(Taken {
            target: self.stepper.target(&step)?,
            values: Vec::new(),
            step,
        })
    }

    fn take_filled(&mut self, open: &Step, filled: Step, values: Vec<String>) -> Outcome<Taken> {
        let names = open.open.iter().map(|variable| variable.name.to_string());
        Ok(Taken {
            values: names.zip(values).collect(),
            ..self.take_closed(Arc::new(filled))?
        })
    }
}

fn wrong_values(step: &Step, label: &str, given: usize) -> Failure {
    let names: Vec<_> = step
        .open
        .iter()
        .map(|it| format!("`{}`", it.name))
        .collect();
    let wanted = match &names[..] {
        [] => "takes no values".to_owned(),
        [name] => format!("needs a value for {name}"),
        names => format!("needs a value for each of {}", names.join(", ")),
    };
    let found = match given {
        0 => String::new(),
        _ => format!(", but got {given}"),
    };
    Failure::new(Code::ValueRefused, format!("`{label}` {wanted}{found}"))
}

impl Taken {
    fn repeats(&self, other: &Self) -> bool {
        self.target == other.target && self.step.does_as(&other.step)
    }
}

impl RunStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Terminated => "terminated",
            Self::Deadlock => "deadlock",
        }
    }
}

impl SharedMenu {
    fn of(state: State, stepper: &mut Stepper) -> Outcome<Arc<Self>> {
        let menu = stepper.menu(state)?;
        Ok(Arc::new(Self {
            steps: menu.steps.into_iter().map(Arc::new).collect(),
            terminates: menu.terminates,
            notes: menu.notes,
            tree: OnceLock::new(),
        }))
    }

    fn status(&self) -> RunStatus {
        match (self.steps.is_empty(), self.terminates) {
            (false, _) => RunStatus::Running,
            (true, true) => RunStatus::Terminated,
            (true, false) => RunStatus::Deadlock,
        }
    }
}

/// `None` if the specification went wrong or a limit was reached. For remarks that a run can do
/// without.
fn if_possible<T>(result: Outcome<T>) -> Outcome<Option<T>> {
    match result {
        Err(failure) if failure.kind() == procalg_spec::FailureKind::Cancelled => Err(failure),
        result => Ok(result.ok()),
    }
}
