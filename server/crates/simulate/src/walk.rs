//! Random runs. The same seed, from the same state of the same text, gives the same run.

use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexMap;
use procalg_spec::{Code, Failure, FailureKind, Outcome, Progress};

use super::{BreakMode, RunStatus, SharedMenu, Simulation, Taken};
use procalg_process::BRIEF;
use procalg_process::{Step, Stepper};

/// An open step takes one of this many small values.
const CANDIDATES: usize = 8;

/// Random steps stop when the run is this long, since every step is kept to be undone.
const MAX_RUN_STEPS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weighting {
    /// Each step of the menu is as likely as any other.
    Normal,
    /// The steps of one sum count as one choice, and one of them is drawn after that.
    Weighted,
}

/// Random steps that are not yet part of the run.
pub struct Walk {
    /// Why there are fewer steps than were asked for.
    pub halt: Option<Halt>,
    steps: Vec<Taken>,
    menu: Arc<SharedMenu>,
}

#[derive(Clone, Debug)]
pub enum Halt {
    Ended(RunStatus),
    Breakpoint(String),
    /// Every step is open, and none of the small values fits.
    NeedsValue,
    /// The steps before the failure are kept.
    Failed(Failure),
}

impl Walk {
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }
}

impl Simulation {
    /// Up to `count` steps from the current state. [`Simulation::take_walk`] adds them to the run.
    pub fn walk(&mut self, count: usize, seed: u64, weighting: Weighting) -> Walk {
        let mut walk = Walk {
            halt: None,
            steps: Vec::new(),
            menu: self.menu.clone(),
        };
        let mut rng = Rng::with_seed(seed);
        // A single step is a choice by hand, which no menu stops.
        let may_start = self.is_at_breakpoint || count == 1;
        walk.halt = self.halt_at_menu(&walk.menu).filter(|_| !may_start);
        while walk.halt.is_none() && walk.steps.len() < count {
            let stepped = self.lengthen(&mut walk, count, &mut rng, weighting);
            walk.halt = stepped.unwrap_or_else(|failure| Some(Halt::Failed(failure)));
        }
        walk
    }

    /// The walk must have been made from the current state.
    pub fn take_walk(&mut self, walk: Walk) {
        self.advance(walk.steps, walk.menu);
        self.is_at_breakpoint = matches!(walk.halt, Some(Halt::Breakpoint(_)));
    }

    fn lengthen(
        &mut self,
        walk: &mut Walk,
        count: usize,
        rng: &mut Rng,
        weighting: Weighting,
    ) -> Outcome<Option<Halt>> {
        self.control.report(Progress {
            phase: "simulating",
            done: walk.steps.len() as u64,
            total: Some(count as u64),
            unit: "steps",
        })?;
        if walk.menu.steps.is_empty() {
            return Ok(Some(Halt::Ended(walk.menu.status())));
        }
        if self.position + walk.steps.len() >= MAX_RUN_STEPS {
            let message = format!(
                "the run has reached the limit of {MAX_RUN_STEPS} steps; make several shorter \
                 ones with different seeds"
            );
            return Err(Failure::new(Code::StepLimit, message));
        }
        let Some(taken) = self.draw(&walk.menu.steps, rng, weighting)? else {
            return Ok(Some(Halt::NeedsValue));
        };
        let menu = self.menu_of(taken.target);
        walk.menu = menu.map_err(|failure| after(&taken.step, &self.stepper, failure))?;
        let hit = match self.watch.mode {
            BreakMode::OnExecution => self.breakpoint_on(&taken.step),
            // No menu has shown the values of an open step.
            BreakMode::StopWhenOne if !taken.values.is_empty() => {
                self.breakpoint_on_values(&taken.step)
            }
            _ => None,
        };
        let halt = hit
            .map(breakpoint)
            .or_else(|| self.halt_at_menu(&walk.menu));
        walk.steps.push(taken);
        Ok(halt)
    }

    fn halt_at_menu(&self, menu: &SharedMenu) -> Option<Halt> {
        let mut marks = menu.steps.iter().map(|it| self.breakpoint_on(it));
        let name = match self.watch.mode {
            BreakMode::OnExecution => None,
            BreakMode::StopWhenOne => marks.flatten().next(),
            BreakMode::StopWhenAll => marks.next()?.filter(|_| marks.all(|it| it.is_some())),
        };
        name.map(breakpoint)
    }

    /// `None` if every step is open, and no values for any are found.
    fn draw(
        &mut self,
        menu: &[Arc<Step>],
        rng: &mut Rng,
        weighting: Weighting,
    ) -> Outcome<Option<Taken>> {
        let mut groups = match weighting {
            Weighting::Normal => vec![menu.iter().collect()],
            Weighting::Weighted => by_sum(menu),
        };
        while !groups.is_empty() {
            let group = below(groups.len(), rng);
            let member = below(groups[group].len(), rng);
            let step = groups[group].swap_remove(member);
            if step.open.is_empty() {
                return self.take_closed(Arc::clone(step)).map(Some);
            }
            let mut candidates = self.stepper.candidates(step, CANDIDATES)?;
            if !candidates.is_empty() {
                let drawn = candidates.swap_remove(below(candidates.len(), rng));
                return self.take_filled(step, drawn.step, drawn.values).map(Some);
            }
            groups.retain(|group| !group.is_empty());
        }
        Ok(None)
    }
}

/// Steps are together if they differ only in what they took from the same sums.
fn by_sum(menu: &[Arc<Step>]) -> Vec<Vec<&Arc<Step>>> {
    let mut groups: IndexMap<_, Vec<_>> = IndexMap::new();
    for (index, step) in menu.iter().enumerate() {
        let atoms = step.atoms().iter();
        let sources: Vec<_> = atoms
            .map(|it| (it.component, it.sum.unwrap_or(it.span)))
            .collect();
        let is_summed = step.atoms().iter().any(|atom| atom.sum.is_some());
        let alone = (!is_summed).then_some(index);
        groups.entry((sources, alone)).or_default().push(step);
    }
    groups.into_values().collect()
}

/// Drawn as 64 bits, so that a seed means the same on every machine.
fn below(bound: usize, rng: &mut Rng) -> usize {
    rng.u64(..bound as u64) as usize
}

/// The step into a state whose menu fails is left out of the run, so the message names it.
fn after(step: &Step, stepper: &Stepper, failure: Failure) -> Failure {
    if failure.kind() == FailureKind::Cancelled {
        return failure;
    }
    failure.in_context(format!(
        "after the step `{}`",
        stepper.printer().label(step, BRIEF)
    ))
}

fn breakpoint(name: &str) -> Halt {
    Halt::Breakpoint(name.to_owned())
}
