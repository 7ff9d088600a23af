//! The part of a process that decides a formula, as a graph.

use procalg_analysis::read_formula;
use procalg_logic::check_process;
use procalg_lts::{Members, StateId, System};
use procalg_process::Explorer;
use procalg_spec::{Code, Control, Failure, Outcome, Source as Text};

use super::Graph;
use super::source::{Listing, Source};
use crate::commands::Destination;
use crate::commands::subject::Process;

impl Graph {
    /// Also writes it to the destination, if that names a file.
    pub(super) fn of_evidence(
        process: &Process,
        formula: &Text,
        destination: &Destination,
        control: &Control,
    ) -> Outcome<Self> {
        // With more threads, the numbers of the nodes would differ from one request to the next.
        let explorer = Explorer {
            threads: 1,
            ..process.explorer(control)
        };
        let formula = read_formula(formula, Some(&process.flat))?;
        let (verdict, mut space) = check_process(&explorer, &formula, true)?;
        let missing = || Failure::new(Code::Internal, "the check has given no evidence");
        let part = verdict.part.ok_or_else(missing)?;
        let lts = destination.make_and_write(control, || Ok(part.lts))?;
        let nodes = Members::of_states(&lts, lts.state_count(), &explorer.budget)?;
        // A state of the part lacks the steps that do not matter.
        let (mut deadlocks, mut steps) = (Vec::<StateId>::new(), Vec::new());
        for node in lts.states().filter(|&it| nodes.has_deadlock(it)) {
            steps.clear();
            space.successors(part.states[node.index()], &mut steps)?;
            deadlocks.extend(steps.is_empty().then_some(node));
        }
        Ok(Self {
            expanded: lts.state_count(),
            lts,
            source: Source::Evidence {
                listing: Listing::of(space, part.states).into(),
                nodes,
                deadlocks,
                holds: verdict.holds,
            },
        })
    }
}
