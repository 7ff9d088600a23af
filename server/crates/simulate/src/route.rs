//! A run written down as text, so that it outlives the states and the version that it was made on.

use std::fmt::Debug;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use procalg_spec::{Failure, FailureKind, Label, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::search::Search;
use super::{Reader, Simulation, Taken, if_possible};
use procalg_process::ELLIPSIS;
use procalg_process::{State, Step, WHOLE};

pub(super) const TAU: &str = "tau";
pub(super) const TERMINATE: &str = "Terminate";

/// How much of a state's text makes its landmark.
const LANDMARK_BYTES: usize = 2_000;
const MAX_ASSIGNMENTS: usize = 4_096;
/// The labels of a route share this many bytes, but each may have this many, and no more than this.
const ROUTE_BYTES: usize = 32 << 20;
const MIN_LABEL_BYTES: usize = 200;
const MAX_LABEL_BYTES: usize = 64 << 10;
/// How much text the labels may have that are remembered as read.
const MAX_READ_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, Default)]
pub struct Route {
    pub waypoints: Vec<Waypoint>,
    /// `None` if a run takes the steps of the waypoints, and no others.
    pub leeway: Option<Arc<dyn Leeway>>,
    /// For each waypoint, a hash of the text of the state that it led to. Empty if that is not known.
    pub landmarks: Vec<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Waypoint {
    /// One that ends in an ellipsis fits each step of the menu whose label starts so.
    pub label: String,
    /// What the silent step must hide.
    pub hidden: Option<String>,
    /// Which of the steps that fit to try first, from 0.
    pub rank: usize,
    /// The name and the value of each open variable that the label leaves open.
    pub values: Vec<(String, String)>,
}

/// How a run may depart from the waypoints of a route.
pub trait Leeway: Debug + Send + Sync {
    /// The steps of a state that may be taken without passing a waypoint.
    fn detours(&self, simulation: &mut Simulation, state: State) -> Outcome<Vec<Arc<Step>>>;

    /// Another waypoint whose steps pass this one too.
    fn alternative(&self, waypoint: &Waypoint) -> Option<Waypoint>;
}

/// Silent steps may come before each waypoint.
#[derive(Debug)]
pub struct SilentDetours;

#[derive(Clone, Debug)]
pub struct Followed {
    /// How many were passed.
    pub waypoints: usize,
    /// Why a run that goes further may have been missed.
    pub doubt: Option<Failure>,
    /// The first waypoint at which the choice that the route records could not be made again.
    pub guess: Option<usize>,
}

/// Finds the steps that fit waypoints, and reads each text once.
pub(super) struct Guide<'a> {
    pub reader: &'a dyn Reader,
    labels: FxHashMap<String, Option<Label>>,
    read_bytes: usize,
    landmarks: FxHashMap<State, u64>,
}

impl Route {
    /// If it is weak, silent steps may come before each label.
    pub fn labelled(labels: &[String], is_weak: bool) -> Self {
        Self {
            waypoints: labels.iter().map(Waypoint::labelled).collect(),
            leeway: is_weak.then(|| Arc::new(SilentDetours) as _),
            landmarks: Vec::new(),
        }
    }
}

impl Waypoint {
    pub fn labelled(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..Self::default()
        }
    }

    /// The traces of a state space end in this label where the process can terminate.
    pub fn is_termination(&self) -> bool {
        self.label == TERMINATE
    }

    fn is_cut(&self) -> bool {
        self.hidden
            .as_ref()
            .unwrap_or(&self.label)
            .ends_with(ELLIPSIS)
    }
}

impl Leeway for SilentDetours {
    fn detours(&self, simulation: &mut Simulation, state: State) -> Outcome<Vec<Arc<Step>>> {
        let steps = simulation.stepper.matching(state, &Label::Silent(None))?;
        Ok(steps.into_iter().map(Arc::new).collect())
    }

    fn alternative(&self, _: &Waypoint) -> Option<Waypoint> {
        None
    }
}

impl Simulation {
    /// The route on which [`Simulation::follow`] makes the same choices as the run so far.
    pub fn route(&mut self, reader: &dyn Reader) -> Outcome<Route> {
        self.route_of(0..self.position, &mut Guide::new(reader))
    }

    /// The routes of the steps taken and of those undone, for another version of the text.
    pub fn landmarked_routes(&mut self, reader: &dyn Reader) -> Outcome<[Route; 2]> {
        let mut guide = Guide::new(reader);
        let stretches = [0..self.position, self.position..self.history.len()];
        let [past, future] = stretches.map(|stretch| {
            let route = self.route_of(stretch.clone(), &mut guide)?;
            let steps = self.history[stretch].iter();
            let landmarks = steps.map(|it| guide.landmark(self, it.target)).collect();
            Outcome::Ok(Route { landmarks, ..route })
        });
        Ok([past?, future?])
    }

    fn route_of(&mut self, stretch: Range<usize>, guide: &mut Guide<'_>) -> Outcome<Route> {
        let limit = label_limit(stretch.len());
        let waypoints = stretch.map(|position| {
            let taken = self.history[position].clone();
            self.waypoint(self.state_at(position), &taken, limit, guide)
        });
        Ok(Route {
            waypoints: waypoints.collect::<Outcome<_>>()?,
            ..Route::default()
        })
    }

    /// Goes on from the current state as far along the route as any run goes. The search visits
    /// at most `max_states` states.
    pub fn follow(
        &mut self,
        route: &Route,
        reader: &dyn Reader,
        max_states: usize,
    ) -> Outcome<Followed> {
        let mut guide = Guide::new(reader);
        let is_plain = route.leeway.is_none();
        let (mut steps, guess) = match is_plain {
            true => self.retrace(route, &mut guide)?,
            false => Default::default(),
        };
        let mut followed = Followed {
            waypoints: steps.len(),
            doubt: None,
            guess,
        };
        if !is_plain || steps.len() < route.waypoints.len() {
            let (found, reached) = Search::new(self, route, guide, max_states).run()?;
            if !is_plain || reached.waypoints > steps.len() {
                let agreed = steps
                    .iter()
                    .zip(&found)
                    .take_while(|(a, b)| a.repeats(b))
                    .count();
                let has_choice = |it: &Waypoint| it.rank > 0 || !it.values.is_empty();
                if !route.landmarks.is_empty()
                    || route.waypoints.get(agreed).is_some_and(has_choice)
                {
                    followed.guess = Some(guess.map_or(agreed, |it| it.min(agreed)));
                }
                steps = found;
            }
            followed.waypoints = reached.waypoints.max(followed.waypoints);
            followed.doubt = reached.doubt;
        }
        match self.menu_of(steps.last().map_or(self.state(), |it| it.target)) {
            // There is no menu to show in a state that fails, so the run stops just before it.
            Err(failure) if failure.kind() != FailureKind::Cancelled && steps.pop().is_some() => {
                followed.waypoints = followed.waypoints.saturating_sub(1);
                followed.doubt = Some(failure);
            }
            menu => drop(menu?),
        }
        self.extend(steps)?;
        Ok(followed)
    }

    /// Takes the step that each waypoint prefers, for as long as there is one. Also gives the first
    /// at which several steps fit and none leads to the landmark.
    fn retrace(
        &mut self,
        route: &Route,
        guide: &mut Guide<'_>,
    ) -> Outcome<(Vec<Taken>, Option<usize>)> {
        let (mut state, mut steps, mut guess) = (self.state(), Vec::new(), None);
        for (index, waypoint) in route.waypoints.iter().enumerate() {
            self.control.check()?;
            let fitting = if_possible(guide.fitting(self, state, waypoint))?.unwrap_or_default();
            let mut found = None;
            if let Some(&landmark) = route.landmarks.get(index) {
                let is_forced = fitting.len() == 1 && waypoint.rank == 0;
                for step in fitting.get(waypoint.rank).into_iter().chain(&fitting) {
                    let taken = self.take_with(step, &waypoint.values, guide.reader)?;
                    found =
                        taken.filter(|it| is_forced || guide.landmark(self, it.target) == landmark);
                    if found.is_some() {
                        break;
                    }
                }
            }
            if let (None, Some(step)) = (&found, fitting.get(waypoint.rank)) {
                found = self.take_with(step, &waypoint.values, guide.reader)?;
                guess = guess.or((found.is_some() && !route.landmarks.is_empty()).then_some(index));
            }
            let Some(taken) = found else { break };
            state = taken.target;
            steps.push(taken);
        }
        Ok((steps, guess))
    }

    /// Names a step by its label, which is cut after `limit` bytes if that will do.
    pub(super) fn waypoint(
        &mut self,
        state: State,
        taken: &Taken,
        limit: usize,
        guide: &mut Guide<'_>,
    ) -> Outcome<Waypoint> {
        self.control.check()?;

        let own = self.named(&taken.step, limit);
        if self.stepper.is_unmistakable(state, &taken.step)? {
            return Ok(own);
        }
        if let Some(waypoint) = self.ranked(own.clone(), state, taken, guide)? {
            return Ok(waypoint);
        }
        // An open step is on the menu under another label than it has with its values.
        let menu = if_possible(self.menu_of(state))?;
        let menu = menu.iter().flat_map(|it| &it.steps);
        for open in menu.filter(|it| it.action == taken.step.action && !it.open.is_empty()) {
            if let Some(waypoint) = self.ranked(self.named(open, limit), state, taken, guide)? {
                return Ok(waypoint);
            }
        }
        if !own.is_cut() {
            return Ok(own);
        }
        let whole = self.named(&taken.step, WHOLE);
        Ok(self
            .ranked(whole.clone(), state, taken, guide)?
            .unwrap_or(whole))
    }

    fn named(&self, step: &Step, limit: usize) -> Waypoint {
        let is_plain = self.stepper.printer().is_plain_tau(step);
        Waypoint {
            hidden: is_plain
                .then(|| self.stepper.printer().hidden(step, limit))
                .flatten(),
            ..Waypoint::labelled(self.stepper.printer().label(step, limit))
        }
    }

    /// The waypoint with the choice and the values that take the step again, if there are any.
    fn ranked(
        &mut self,
        mut waypoint: Waypoint,
        state: State,
        taken: &Taken,
        guide: &mut Guide<'_>,
    ) -> Outcome<Option<Waypoint>> {
        loop {
            let fitting = guide.fitting(self, state, &waypoint)?;
            for (rank, step) in fitting.iter().enumerate().skip(waypoint.rank) {
                if step.open.is_empty() && !step.does_as(&taken.step) {
                    continue;
                }
                for values in assignments(step, &taken.values) {
                    let again = if_possible(self.take(Arc::clone(step), &values, guide.reader))?;
                    if let Some(again) = again.filter(|again| again.repeats(taken)) {
                        (waypoint.rank, waypoint.values) = (rank, again.values);
                        return Ok(Some(waypoint));
                    }
                }
            }
            if fitting.len() <= waypoint.rank {
                return Ok(None);
            }
            // A later choice may be among the steps that only look like the label.
            waypoint.rank = fitting.len();
        }
    }

    /// Takes a step with those of the values that it has a variable for, or else with all of them,
    /// as a variable may have been renamed. `None` if they do not do.
    pub(super) fn take_with(
        &mut self,
        step: &Arc<Step>,
        named: &[(String, String)],
        reader: &dyn Reader,
    ) -> Outcome<Option<Taken>> {
        let mut unused = named.iter();
        let values = step.open.iter().map(|variable| {
            let (_, value) = unused.find(|(name, _)| *name == variable.name)?;
            Some(value.clone())
        });
        let values = values.collect::<Option<Vec<_>>>();
        let values = values.unwrap_or_else(|| named.iter().map(|it| it.1.clone()).collect());
        if_possible(self.take(Arc::clone(step), &values, reader))
    }
}

/// How long the labels of a route with this many steps may be.
pub(super) fn label_limit(steps: usize) -> usize {
    (ROUTE_BYTES / steps.max(1)).clamp(MIN_LABEL_BYTES, MAX_LABEL_BYTES)
}

/// The ways to give each open variable a value of its name. Nested sums may bind one name twice.
fn assignments(step: &Step, named: &[(String, String)]) -> Vec<Vec<String>> {
    let mut all = vec![Vec::new()];
    for variable in &step.open {
        let values = named.iter().filter(|(name, _)| *name == variable.name);
        let longer = all.iter().flat_map(|start| {
            values
                .clone()
                .map(move |(_, value)| [&start[..], std::slice::from_ref(value)].concat())
        });
        all = longer.take(MAX_ASSIGNMENTS).collect();
    }
    all
}

impl<'a> Guide<'a> {
    pub(super) fn new(reader: &'a dyn Reader) -> Self {
        Self {
            reader,
            labels: FxHashMap::default(),
            read_bytes: 0,
            landmarks: FxHashMap::default(),
        }
    }

    fn landmark(&mut self, simulation: &Simulation, state: State) -> u64 {
        let text = || {
            simulation
                .stepper
                .printer()
                .short_state_text(state, LANDMARK_BYTES)
        };
        let hash = || FxBuildHasher.hash_one(text());
        *self.landmarks.entry(state).or_insert_with(hash)
    }

    /// The steps of a state that fit a waypoint, with open steps filled from its label.
    pub(super) fn fitting(
        &mut self,
        simulation: &mut Simulation,
        state: State,
        waypoint: &Waypoint,
    ) -> Outcome<Vec<Arc<Step>>> {
        let text = waypoint.hidden.as_ref().unwrap_or(&waypoint.label);
        let is_hidden = waypoint.hidden.is_some();
        self.showing(simulation, state, text, is_hidden, waypoint.rank)
    }

    /// The steps that have this label, or that hide it. If there is none of this rank, they are
    /// followed by those that only look so: what is printed may be cut, or read as another overload.
    fn showing(
        &mut self,
        simulation: &mut Simulation,
        state: State,
        text: &str,
        is_hidden: bool,
        rank: usize,
    ) -> Outcome<Vec<Arc<Step>>> {
        let matching = match self.label(text) {
            Some(label) if is_hidden => {
                let label = Label::Silent(Some(Box::new(label.clone())));
                Some(simulation.stepper.matching(state, &label)?)
            }
            Some(label) => Some(simulation.stepper.matching(state, label)?),
            None => None,
        };
        let is_read = matching.is_some();
        let mut steps = Vec::from_iter(matching.into_iter().flatten().map(Arc::new));
        if rank < steps.len() {
            return Ok(steps);
        }
        let menu = match is_read {
            true => if_possible(simulation.menu_of(state))?,
            false => Some(simulation.menu_of(state)?),
        };
        let read = steps.len();
        for step in menu.iter().flat_map(|it| &it.steps) {
            simulation.control.check()?;
            let shown = match is_hidden {
                true => simulation.stepper.printer().hidden(step, text.len()),
                false => Some(simulation.stepper.printer().label(step, text.len())),
            };
            let fits = shown.is_some_and(|shown| match text.strip_suffix(ELLIPSIS) {
                Some(start) => shown.starts_with(start),
                None => shown == text,
            });
            if fits && !steps[..read].iter().any(|it| it.does_as(step)) {
                steps.push(Arc::clone(step));
            }
        }
        Ok(steps)
    }

    fn label(&mut self, text: &str) -> Option<&Label> {
        if text.ends_with(ELLIPSIS) {
            return None;
        }
        if !self.labels.contains_key(text) {
            if self.read_bytes > MAX_READ_BYTES {
                (self.labels, self.read_bytes) = Default::default();
            }
            self.read_bytes += text.len();
            self.labels
                .insert(text.to_owned(), self.reader.label(text).ok());
        }
        self.labels[text].as_ref()
    }
}
