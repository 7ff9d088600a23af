//! A question that one run can answer, as an automaton that a search takes along. The search needs
//! no transitions then, and runs on all cores.

use procalg_spec::Outcome;
use serde::{Deserialize, Serialize};

use crate::{LabelId, Labels, Step};

/// It sorts labels into up to 64 *classes*, which may overlap, and may be in several *modes* at once.
pub trait Observer: Send {
    fn first_mode(&self) -> u32;

    /// A bit for each class.
    fn classes_of(&mut self, label: LabelId, labels: &Labels) -> Outcome<u64>;

    /// To a state whose steps have these classes.
    fn reaction(&mut self, mode: u32, offered: u64) -> Reaction;

    /// What it says holds only for runs up to this length.
    fn horizon(&self) -> usize {
        usize::MAX
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Reaction {
    pub goal: Option<Goal>,
    /// A step in one of the classes leads to the mode.
    pub moves: Vec<(u64, u32)>,
}

/// Where a run ends that the observer looks for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Goal {
    Here,
    /// After a step in one of these classes.
    After(u64),
}

pub struct Observed<Run = Vec<Step>> {
    /// A shortest one to a goal.
    pub run: Option<Run>,
    /// Every step of the system was followed.
    pub has_seen_all: bool,
}

impl Reaction {
    /// The nearer goal stays.
    pub fn add_goal(&mut self, goal: Option<Goal>) {
        self.goal = self.goal.into_iter().chain(goal).min();
    }

    pub fn add_move(&mut self, classes: u64, mode: u32) {
        match self.moves.iter_mut().find(|it| it.1 == mode) {
            Some(known) => known.0 |= classes,
            None => self.moves.push((classes, mode)),
        }
    }
}
