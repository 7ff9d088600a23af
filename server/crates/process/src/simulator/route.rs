//! A run written down as text, so that it outlives the states and the version that it was made on.

use std::sync::Arc;

use procalg_spec::{Failure, Label, Outcome};
use rustc_hash::FxHashMap;

use super::search::Search;
use super::{Reader, Simulation, Taken, if_possible};
use crate::{State, Step};

pub(super) const TAU: &str = "tau";
pub(super) const TERMINATE: &str = "Terminate";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Route {
    pub waypoints: Vec<Waypoint>,
    pub gaps: Gaps,
    pub ending: Ending,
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
}

/// Finds the steps that fit waypoints, and reads each text once.
pub(super) struct Guide<'a> {
    pub reader: &'a dyn Reader,
    labels: FxHashMap<String, Option<Label>>,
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
        let mut guide = Guide::new(reader);
        let waypoints = (0..self.position).map(|position| self.waypoint(position, &mut guide));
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
        let mut steps = match is_plain {
            true => self.retrace(route, &mut guide)?,
            false => Vec::new(),
        };
        let mut followed = Followed {
            waypoints: steps.len(),
            doubt: None,
        };
        if !is_plain || steps.len() < route.waypoints.len() {
            let (found, reached) = Search::new(self, route, guide, max_states).run()?;
            if !is_plain || reached.waypoints > steps.len() {
                steps = found;
            }
            followed = Followed {
                waypoints: reached.waypoints.max(followed.waypoints),
                ..reached
            };
        }
        self.extend(steps)?;
        Ok(followed)
    }

    /// Takes the step that each waypoint prefers, for as long as there is one.
    fn retrace(&mut self, route: &Route, guide: &mut Guide<'_>) -> Outcome<Vec<Taken>> {
        let (mut state, mut steps) = (self.state(), Vec::new());
        for waypoint in &route.waypoints {
            self.control.check()?;
            let fitting = if_possible(guide.fitting(self, state, waypoint))?.unwrap_or_default();
            let Some(step) = fitting.get(waypoint.rank) else {
                break;
            };
            let Some(taken) = self.take_with(step, &waypoint.values, guide.reader)? else {
                break;
            };
            state = taken.target;
            steps.push(taken);
        }
        Ok(steps)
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
            let again = self.take_with(step, &taken.values, guide.reader)?;
            if let Some(again) = again.filter(|again| again.repeats(&taken)) {
                (waypoint.rank, waypoint.values) = (rank, again.values);
                break;
            }
        }
        Ok(waypoint)
    }

    /// Takes a step with those of the values that it has a variable for. `None` if they do not do.
    pub(super) fn take_with(
        &mut self,
        step: &Arc<Step>,
        named: &[(String, String)],
        reader: &dyn Reader,
    ) -> Outcome<Option<Taken>> {
        let mut named = named.iter();
        let values = step.open.iter().filter_map(|variable| {
            let (_, value) = named.find(|(name, _)| *name == variable.name)?;
            Some(value.clone())
        });
        if_possible(self.take(Arc::clone(step), &values.collect::<Vec<_>>(), reader))
    }
}

impl<'a> Guide<'a> {
    fn new(reader: &'a dyn Reader) -> Self {
        Self {
            reader,
            labels: FxHashMap::default(),
        }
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
