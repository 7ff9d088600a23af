//! The search for a run along a route, among pairs of a state and a number of waypoints passed.
//!
//! It starts breadth first, so a run that is easy to find is a shortest one. After that it takes
//! turns between the oldest pair and the one that has come furthest: the second finds long runs
//! quickly, and the first keeps an endless stretch of silent steps from hiding a run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use procalg_spec::{Code, Failure, FailureKind, Outcome, Progress, Remedy, ValuesOf};
use rustc_hash::FxBuildHasher;

use super::route::{Followed, Guide, Route, Waypoint};
use super::{Simulation, Taken};
use procalg_process::BRIEF;
use procalg_process::{State, Step, Stepper};

/// How many pairs are visited in breadth-first order alone.
const BREADTH_FIRST: usize = 2_000;

/// How many small values are tried for a step that the route leaves open.
const CANDIDATES: usize = 4;

pub(super) struct Search<'a> {
    simulation: &'a mut Simulation,
    route: &'a Route,
    guide: Guide<'a>,
    max_states: usize,
    /// In order of discovery.
    pairs: IndexMap<Pair, Visit, FxBuildHasher>,
    /// Every pair before this one has been expanded.
    oldest: usize,
    furthest: BinaryHeap<(usize, Reverse<usize>)>,
    /// The first pair that passed the most waypoints.
    best: usize,
    doubt: Option<Failure>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    state: State,
    passed: usize,
}

/// `Terminate` is passed without a step.
type Successor = (Pair, Option<Taken>);

/// Steps are large, so a visit holds only the way to make its step again.
struct Visit {
    parent: usize,
    /// Its place among the successors of the parent.
    rank: usize,
    is_expanded: bool,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        simulation: &'a mut Simulation,
        route: &'a Route,
        guide: Guide<'a>,
        max_states: usize,
    ) -> Self {
        Self {
            simulation,
            route,
            guide,
            max_states,
            pairs: IndexMap::default(),
            oldest: 0,
            furthest: BinaryHeap::new(),
            best: 0,
            doubt: None,
        }
    }

    pub(super) fn run(mut self) -> Outcome<(Vec<Taken>, Followed)> {
        let start = Pair {
            state: self.simulation.state(),
            passed: 0,
        };
        self.discover(start, 0, 0);
        self.search()?;
        let end = self.best;
        let waypoints = self.pair(end).passed;
        let doubt = self.doubt.take().filter(|_| !self.is_whole(end));
        Ok((
            self.run_to(end)?,
            Followed {
                waypoints,
                doubt,
                guess: None,
            },
        ))
    }

    fn search(&mut self) -> Outcome<()> {
        let mut turn = 0;
        while !self.is_whole(self.best)
            && let Some(index) = self.next(turn)
        {
            self.simulation.control.report(Progress {
                phase: "searching for the run",
                done: self.pairs.len() as u64,
                total: None,
                unit: "states",
            })?;
            if self.pairs.len() > self.max_states.saturating_add(self.route.waypoints.len()) {
                self.doubt = Some(state_limit(self.max_states));
                break;
            }
            for (rank, (pair, _)) in self.successors(index)?.into_iter().enumerate() {
                self.discover(pair, index, rank);
            }
            turn += 1;
        }
        Ok(())
    }

    /// A pair that has not been expanded yet, which is then marked as such.
    fn next(&mut self, turn: usize) -> Option<usize> {
        loop {
            let index = if turn < BREADTH_FIRST || turn.is_multiple_of(2) {
                self.oldest += 1;
                self.oldest - 1
            } else {
                self.furthest.pop()?.1.0
            };
            let (_, visit) = self.pairs.get_index_mut(index)?;
            if !std::mem::replace(&mut visit.is_expanded, true) {
                return Some(index);
            }
        }
    }

    fn discover(&mut self, pair: Pair, parent: usize, rank: usize) {
        let Entry::Vacant(entry) = self.pairs.entry(pair) else {
            return;
        };
        let index = entry.index();
        entry.insert(Visit {
            parent,
            rank,
            is_expanded: false,
        });
        self.furthest.push((pair.passed, Reverse(index)));
        if pair.passed > self.pair(self.best).passed {
            self.best = index;
        }
    }

    /// Where the specification goes wrong there are none, since another run may still fit.
    fn successors(&mut self, index: usize) -> Outcome<Vec<Successor>> {
        let mut found = Vec::new();
        match self.list_successors(self.pair(index), &mut found) {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            Err(failure) => drop(self.doubt.get_or_insert(failure)),
            Ok(()) => {}
        }
        Ok(found)
    }

    fn list_successors(&mut self, from: Pair, found: &mut Vec<Successor>) -> Outcome<()> {
        let waypoint = self.route.waypoints.get(from.passed);
        if waypoint.is_some_and(Waypoint::is_termination)
            && self.simulation.menu_of(from.state)?.terminates
        {
            let passed = from.passed + 1;
            found.push((Pair { passed, ..from }, None));
        }
        let mut add = |steps: Vec<Taken>, passed| {
            for taken in steps {
                let state = taken.target;
                found.push((Pair { state, passed }, Some(taken)));
            }
        };
        let leeway = self.route.leeway.as_deref();
        if let Some(waypoint) = waypoint {
            let mut steps = self.guide.fitting(self.simulation, from.state, waypoint)?;
            if let Some(other) = leeway.and_then(|it| it.alternative(waypoint)) {
                steps.extend(self.guide.fitting(self.simulation, from.state, &other)?);
            }
            if let Some(preferred) = steps.get_mut(..=waypoint.rank) {
                preferred.rotate_right(1);
            }
            for step in steps {
                add(self.cases(step, &waypoint.values)?, from.passed + 1);
            }
        }
        if let Some(leeway) = leeway {
            for step in leeway.detours(self.simulation, from.state)? {
                add(self.cases(step, &[])?, from.passed);
            }
        }
        Ok(())
    }

    /// The ways to take a step: one, unless it is open and the route has no values for it.
    fn cases(&mut self, step: Arc<Step>, values: &[(String, String)]) -> Outcome<Vec<Taken>> {
        if step.open.is_empty() {
            return Ok(vec![self.simulation.take_closed(step)?]);
        }
        if let Some(taken) = self
            .simulation
            .take_with(&step, values, self.guide.reader)?
        {
            return Ok(vec![taken]);
        }
        let stepper = &self.simulation.stepper;
        self.doubt.get_or_insert_with(|| left_open(&step, stepper));
        let candidates = self.simulation.stepper.candidates(&step, CANDIDATES)?;
        let cases = candidates.into_iter();
        cases
            .map(|it| self.simulation.take_filled(&step, it.step, it.values))
            .collect()
    }

    fn run_to(&mut self, mut index: usize) -> Outcome<Vec<Taken>> {
        let mut steps = Vec::new();
        while index != 0 {
            let Visit { parent, rank, .. } = self.pairs[index];
            steps.extend(self.successors(parent)?.swap_remove(rank).1);
            index = parent;
        }
        steps.reverse();
        Ok(steps)
    }

    fn pair(&self, index: usize) -> Pair {
        self.pairs.keys()[index]
    }

    fn is_whole(&self, index: usize) -> bool {
        self.pair(index).passed == self.route.waypoints.len()
    }
}

fn state_limit(max_states: usize) -> Failure {
    let message = format!("the search for the run passed the limit of {max_states} states");
    Failure::new(Code::StateLimit, message).with_remedy(Remedy::RaiseStateLimit)
}

fn left_open(step: &Step, stepper: &Stepper) -> Failure {
    let (text, name) = (
        stepper.printer().actions_text(step, BRIEF),
        &step.open[0].name,
    );
    let message = format!(
        "the labels give `{name}` no value in the step `{text}`, so only small ones were tried"
    );
    let failure = Failure::new(Code::OpenStep, message)
        .with_remedy(Remedy::ListValues(ValuesOf::SomeVariable));
    match step.atoms().first() {
        Some(atom) => failure.at(atom.span),
        None => failure,
    }
}
