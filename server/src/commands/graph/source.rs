//! Makes a graph, and finds the states of the process that its nodes stand for.

use indexmap::IndexSet;
use procalg_lts::{
    Budget, Equivalence, LabelId, LtsBuilder, Members, Relation, StateId, Step, System,
};
use procalg_process::{Explorer, Run, StateSpace};
use procalg_simulate::{Ending, Route};
use procalg_spec::{Control, Outcome};

use super::Graph;
use crate::commands::simulation::Start;
use crate::commands::subject::Process;

/// How many states are listed to draw from. A reduced graph is made of any number.
const LISTED_STATES: usize = 20_000;

pub(super) enum Source {
    Listed(Box<Listing>, Members),
    /// The part of the process that decides a formula.
    Evidence {
        listing: Box<Listing>,
        nodes: Members,
        /// In order.
        deadlocks: Vec<StateId>,
        holds: bool,
    },
    /// The process was never listed. No node has a silent step, or two with one label, so all runs
    /// with the same labels lead to the same node.
    Composed {
        /// Those of the graph itself.
        nodes: Members,
        is_weak: bool,
        deadlock: Option<(StateId, Run)>,
    },
}

/// The states of a process, numbered breadth first.
pub(super) struct Listing {
    space: StateSpace,
    /// What the space calls them.
    states: IndexSet<StateId>,
    expanded: usize,
}

impl Graph {
    pub(super) fn new(
        process: &Process,
        equivalence: Option<Equivalence>,
        control: &Control,
    ) -> Outcome<Self> {
        // With more threads, the numbers of the nodes would differ from one request to the next.
        let explorer = Explorer {
            threads: 1,
            ..process.explorer(control)
        };
        let (budget, mut builder) = (&explorer.budget, LtsBuilder::default());
        let mut space = explorer.system()?;
        let mut listing = Listing {
            states: [space.initial_state()?].into(),
            expanded: 0,
            space,
        };
        listing.grow(budget.max_states.min(LISTED_STATES), &mut builder, budget)?;
        if let Some(equivalence) = equivalence.filter(|_| listing.expanded < listing.states.len()) {
            if let Some(graph) = Self::composed(&explorer, equivalence)? {
                return Ok(graph);
            }
            listing.grow(usize::MAX, &mut builder, budget)?;
        }
        let listed = builder.finish(
            StateId::new(0),
            listing.states.len(),
            listing.space.labels().clone(),
        );
        let (members, expanded, lts) = match equivalence {
            None => (
                Members::of_states(&listed, listing.expanded, budget)?,
                listing.expanded,
                listed,
            ),
            Some(equivalence) => {
                let (quotient, members) = Members::of_quotient(&listed, equivalence, budget)?;
                (members, quotient.state_count(), quotient)
            }
        };
        Ok(Self {
            lts,
            expanded,
            source: Source::Listed(listing.into(), members),
        })
    }

    fn composed(explorer: &Explorer, equivalence: Equivalence) -> Outcome<Option<Self>> {
        let Some((lts, deadlock)) = explorer.composed(equivalence)? else {
            return Ok(None);
        };
        let lts = procalg_lts::reduce(lts, equivalence, &explorer.budget)?;
        let is_weak = !Relation::Equivalence(equivalence).sees_silent_steps();
        let is_plain = |steps: &[Step]| {
            steps.windows(2).all(|it| it[0].label != it[1].label)
                && !(is_weak && steps.iter().any(|it| it.label == LabelId::TAU))
        };
        if !lts.states().all(|it| is_plain(lts.steps(it))) {
            return Ok(None);
        }
        let next = |node, label| {
            lts.steps(node)
                .iter()
                .find(|it| it.label == label)
                .map_or(node, |it| it.target)
        };
        let deadlock = deadlock.map(|run| (run.labels().fold(lts.initial(), next), run));
        let expanded = lts.state_count();
        let nodes = Members::of_states(&lts, expanded, &explorer.budget)?;
        Ok(Some(Self {
            lts,
            expanded,
            source: Source::Composed {
                nodes,
                is_weak,
                deadlock,
            },
        }))
    }

    /// Whether the node stands for a deadlock of the process.
    pub(super) fn is_deadlock(&self, node: StateId) -> bool {
        match &self.source {
            Source::Listed(_, members) => members.has_deadlock(node),
            Source::Evidence { deadlocks, .. } => deadlocks.binary_search(&node).is_ok(),
            Source::Composed { deadlock, .. } => deadlock.as_ref().is_some_and(|it| it.0 == node),
        }
    }

    /// How to open each of these nodes in the simulator.
    pub(super) fn starts(
        &mut self,
        shown: &IndexSet<StateId>,
        process: &Process,
        control: &Control,
    ) -> Outcome<Vec<Start>> {
        let deadlocks =
            IndexSet::<_>::from_iter(shown.iter().copied().filter(|&it| self.is_deadlock(it)));
        match &mut self.source {
            Source::Listed(listing, members)
            | Source::Evidence {
                listing,
                nodes: members,
                ..
            } => {
                let mut run = |node| {
                    control.check()?;
                    let ending = if deadlocks.contains(&node) {
                        Ending::Deadlock
                    } else {
                        Ending::Anything
                    };
                    Ok((listing.run(members.run_to(node)), ending))
                };
                process.starts(
                    &shown
                        .iter()
                        .map(|&it| run(it))
                        .collect::<Outcome<Vec<_>>>()?,
                    control,
                )
            }
            Source::Composed {
                nodes,
                is_weak,
                deadlock,
            } => {
                let start = |&node: &StateId| {
                    if let Some((_, run)) = deadlock.as_ref().filter(|it| it.0 == node) {
                        return process.start(run, Ending::Deadlock, control);
                    }
                    let trace = self.lts.labels().trace(&nodes.run_to(node));
                    Ok(Start {
                        weak: *is_weak,
                        ..process.along(Route::labelled(&trace, false))
                    })
                };
                shown.iter().map(start).collect()
            }
        }
    }
}

impl Listing {
    /// The states are distinct.
    pub(super) fn of(space: StateSpace, states: Vec<StateId>) -> Self {
        let expanded = states.len();
        Self {
            space,
            states: states.into_iter().collect(),
            expanded,
        }
    }

    fn grow(&mut self, limit: usize, builder: &mut LtsBuilder, budget: &Budget) -> Outcome<()> {
        let mut steps = Vec::new();
        while self.expanded < self.states.len() && self.states.len() <= limit {
            budget.spend("exploring", self.expanded + 1, self.space.bytes())?;
            self.space
                .successors(self.states[self.expanded], &mut steps)?;
            for step in steps.drain(..) {
                let target = StateId::from_usize(self.states.insert_full(step.target).0);
                builder.add(StateId::from_usize(self.expanded), step.label, target);
            }
            self.expanded += 1;
        }
        Ok(())
    }

    fn run(&mut self, mut steps: Vec<Step>) -> Run {
        steps
            .iter_mut()
            .for_each(|it| it.target = self.states[it.target.index()]);
        self.space.run(&steps)
    }
}
