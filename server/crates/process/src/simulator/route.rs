//! A run written down as text, so that it outlives the states and the version that it was made on.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use procalg_spec::{Failure, Label, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::search::Search;
use super::{Reader, Simulation, Taken, if_possible};
use crate::{State, Step};

pub(super) const TAU: &str = "tau";
pub(super) const TERMINATE: &str = "Terminate";

/// How much of a state's text makes its landmark.
const LANDMARK_BYTES: usize = 2_000;
const MAX_ASSIGNMENTS: usize = 4_096;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Route {
    pub waypoints: Vec<Waypoint>,
    pub gaps: Gaps,
    pub ending: Ending,
    /// For each waypoint, a hash of the text of the state that it led to. Empty if that is not known.
    pub landmarks: Vec<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Waypoint {
    pub label: String,
    /// What the silent step must hide.
    pub hidden: Option<String>,
    /// A silent step that hides the label will do too.
    pub(super) may_be_hidden: bool,
    /// Which of the steps that fit to try first, from 0.
    pub(super) rank: usize,
    /// The name and the value of each open variable that the label leaves open.
    pub(super) values: Vec<(String, String)>,
}

/// The steps that may come before each waypoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gaps {
    #[default]
    None,
    Silent,
    /// Silent steps, and the actions that no waypoint names.
    Unnamed,
}

/// Which run is preferred, of those that pass every waypoint.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Anywhere,
    Deadlock,
    /// A state with this one of the [`Outlooks`](super::Outlooks) of a state space.
    Outlook(Vec<u32>),
}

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
    landmarks: FxHashMap<State, u64>,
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
        let waypoints = stretch.map(|position| self.waypoint(position, guide));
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
        let is_plain = route.gaps == Gaps::None && route.ending == Ending::Anywhere;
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

    fn waypoint(&mut self, position: usize, guide: &mut Guide<'_>) -> Outcome<Waypoint> {
        self.control.check()?;
        let taken = self.history[position].clone();
        let mut waypoint = Waypoint {
            hidden: taken
                .step
                .hidden
                .clone()
                .filter(|_| taken.step.label == TAU),
            ..Waypoint::labelled(&taken.step.label)
        };
        let fitting = guide.fitting(self, self.state_at(position), &waypoint)?;
        for (rank, step) in fitting.iter().enumerate() {
            for values in assignments(step, &taken.values) {
                let again = if_possible(self.take(Arc::clone(step), &values, guide.reader))?;
                if let Some(again) = again.filter(|again| again.repeats(&taken)) {
                    (waypoint.rank, waypoint.values) = (rank, again.values);
                    return Ok(waypoint);
                }
            }
        }
        Ok(waypoint)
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
    fn new(reader: &'a dyn Reader) -> Self {
        Self {
            reader,
            labels: FxHashMap::default(),
            landmarks: FxHashMap::default(),
        }
    }

    fn landmark(&mut self, simulation: &Simulation, state: State) -> u64 {
        let text = || simulation.stepper.short_state_text(state, LANDMARK_BYTES);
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
        let mut showing = |text, is_hidden| self.showing(simulation, state, text, is_hidden);
        let mut steps = match &waypoint.hidden {
            Some(hidden) => showing(hidden, true)?,
            None => showing(&waypoint.label, false)?,
        };
        if waypoint.may_be_hidden && waypoint.label != TAU {
            steps.extend(showing(&waypoint.label, true)?);
        }
        Ok(steps)
    }

    /// The steps that have this label, or that hide it.
    fn showing(
        &mut self,
        simulation: &mut Simulation,
        state: State,
        text: &str,
        is_hidden: bool,
    ) -> Outcome<Vec<Arc<Step>>> {
        let read = || self.reader.label(text).ok();
        let Some(label) = self.labels.entry(text.to_owned()).or_insert_with(read) else {
            // With overloading, what is printed may be ambiguous to read. The text still fits.
            let fits = |step: &&Arc<Step>| match is_hidden {
                true => step.hidden.as_deref() == Some(text),
                false => step.label == text,
            };
            let prospect = simulation.prospect_of(state)?;
            return Ok(prospect.steps.iter().filter(fits).cloned().collect());
        };
        let steps = match is_hidden {
            true => {
                let label = Label::Silent(Some(Box::new(label.clone())));
                simulation.stepper.matching(state, &label)?
            }
            false => simulation.stepper.matching(state, label)?,
        };
        Ok(steps.into_iter().map(Arc::new).collect())
    }
}
