//! Takes the runs that a search has found through a simulation, and writes them down as routes.

use std::sync::Arc;

use indexmap::IndexMap;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::route::{Guide, label_limit};
use super::{Deadlock, Reader, Route, RunStatus, Simulation, Taken, Waypoint, if_possible};
use procalg_process::{Explorer, Run, RunStep, State, Tracker};

/// For the runs of one search.
pub struct Follower<'a> {
    simulation: Simulation,
    tracker: Tracker,
    guide: Guide<'a>,
    /// The runs to the nodes of a graph start alike.
    known: FxHashMap<(State, RunStep), Options>,
}

/// The ways to take one step of a run, each with its target.
type Options = Arc<[(Waypoint, State)]>;

/// What is claimed of the last state of a run, besides which one it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Anything,
    Deadlock,
}

const MAX_KNOWN: usize = 50_000;

impl<'a> Follower<'a> {
    /// `run` is any of the runs, and `explorer` has found them.
    pub fn new(explorer: &Explorer, run: &Run, reader: &'a dyn Reader) -> Outcome<Self> {
        let Explorer {
            spec,
            process,
            bounds,
            budget,
            ..
        } = explorer;
        Ok(Self {
            simulation: Simulation::without_menu(
                Arc::clone(spec),
                *process,
                bounds,
                &budget.control,
            )?,
            tracker: Tracker::new(explorer, run)?,
            guide: Guide::new(reader),
            known: FxHashMap::default(),
        })
    }

    /// Where several steps have the label, it takes the one to the state of the run. It fails if that
    /// leaves the last state in doubt, or that is not as claimed.
    pub fn route(&mut self, run: &Run, ending: Ending) -> Outcome<Route> {
        // Each waypoint with the one before it. The ends are the states that the run may be in.
        let mut trail: Vec<(Waypoint, Option<usize>)> = Vec::new();
        let mut ends = IndexMap::<_, _, FxBuildHasher>::from_iter([(self.simulation.start, None)]);
        for &step in run.steps() {
            self.simulation.control.check()?;
            for (state, before) in std::mem::take(&mut ends) {
                for (waypoint, target) in self
                    .options(state, step, label_limit(run.steps().len()))?
                    .iter()
                {
                    ends.entry(*target).or_insert_with(|| {
                        trail.push((waypoint.clone(), before));
                        Some(trail.len() - 1)
                    });
                }
            }
            self.narrow(&mut ends, step)?;
        }
        let [(state, last)] = Vec::from_iter(ends)[..] else {
            return Err(lost());
        };
        if ending == Ending::Deadlock
            && self.simulation.menu_of(state)?.status() != RunStatus::Deadlock
        {
            return Err(lost());
        }
        let (mut waypoints, mut next) = (Vec::new(), last);
        while let Some(index) = next {
            waypoints.push(std::mem::take(&mut trail[index].0));
            next = trail[index].1;
        }
        waypoints.reverse();
        Ok(Route {
            waypoints,
            ..Route::default()
        })
    }

    /// Who waits for what at the end of a route that it has given for a deadlock.
    pub fn deadlock(&mut self, route: &Route) -> Outcome<Deadlock> {
        self.simulation.jump(0)?;
        self.simulation
            .follow(route, self.guide.reader, MAX_KNOWN)?;
        if self.simulation.status() != RunStatus::Deadlock {
            return Err(lost());
        }
        let lines = self.simulation.lifelines()?;
        self.simulation.deadlock(&lines)
    }

    /// Leaves one of several states, if one is known to be the target of the step.
    fn narrow<T>(
        &mut self,
        states: &mut IndexMap<State, T, FxBuildHasher>,
        step: RunStep,
    ) -> Outcome<()> {
        for index in (0..states.len()).filter(|_| states.len() > 1) {
            if self
                .tracker
                .is_target(&self.simulation.stepper, states.keys()[index], step)?
            {
                *states = states.swap_remove_index(index).into_iter().collect();
                break;
            }
        }
        Ok(())
    }

    fn options(&mut self, state: State, step: RunStep, limit: usize) -> Outcome<Options> {
        if let Some(known) = self.known.get(&(state, step)) {
            return Ok(Arc::clone(known));
        }
        let mut targets = IndexMap::default();
        for candidate in self
            .tracker
            .candidates(&mut self.simulation.stepper, state, step)?
        {
            if let Some(taken) = if_possible(self.simulation.take_somehow(candidate))?.flatten() {
                targets.entry(taken.target).or_insert(taken);
            }
        }
        self.narrow(&mut targets, step)?;
        let options = targets.into_iter().map(|(target, taken)| {
            Ok((
                self.simulation
                    .waypoint(state, &taken, limit, &mut self.guide)?,
                target,
            ))
        });
        let options: Arc<[_]> = options.collect::<Outcome<_>>()?;
        if self.known.len() < MAX_KNOWN {
            self.known.insert((state, step), Arc::clone(&options));
        }
        Ok(options)
    }
}

impl Simulation {
    /// With the first values that fit, if it is open.
    fn take_somehow(&mut self, step: procalg_process::Step) -> Outcome<Option<Taken>> {
        if step.open.is_empty() {
            return self.take_closed(Arc::new(step)).map(Some);
        }
        let candidate = self.stepper.candidates(&step, 1)?.pop();
        candidate
            .map(|it| self.take_filled(&step, it.step, it.values))
            .transpose()
    }
}

fn lost() -> Failure {
    Failure::new(
        Code::Internal,
        "the simulator cannot take the run that the answer rests on",
    )
}
