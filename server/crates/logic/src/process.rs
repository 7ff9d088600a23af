//! A formula on a process.

use procalg_process::{Explorer, StateSpace};
use procalg_spec::{Formula, FormulaNode, Label, MentionedLabel, Outcome, ProcessId};

use crate::{FormulaOptions, Verdict, check_reduced, check_with};

/// The verdict, and the states that its evidence is about.
pub fn check_process(
    explorer: &Explorer,
    formula: &Formula,
    wants_part: bool,
) -> Outcome<(Verdict, StateSpace)> {
    let options = FormulaOptions {
        wants_part,
        threads: explorer.threads,
    };
    let search = |explorer: &Explorer| {
        let mut space = system_for(explorer, formula)?;
        Ok((
            check_with(&mut space, formula, options, &explorer.budget)?,
            space,
        ))
    };
    // A part of a quotient is no part of the process.
    if wants_part {
        return search(explorer);
    }
    explorer.racing(search, |explorer, pace| {
        let mut space = explorer.system()?;
        let found = check_reduced(&mut space, formula, pace, &explorer.budget)?;
        Ok(found.map(|(verdict, _)| (verdict, space)))
    })
}

/// The states of the process, with the calls and the hidden actions that the formula asks about.
fn system_for(explorer: &Explorer, formula: &Formula) -> Outcome<StateSpace> {
    let explorer = Explorer {
        watched: watched_processes(formula),
        ..explorer.clone()
    };
    match names_hidden_actions(formula) {
        true => explorer.path_system(),
        false => explorer.system(),
    }
}

/// Those that stand in an `at`.
pub fn watched_processes(formula: &Formula) -> Vec<ProcessId> {
    let mut processes = Vec::from_iter(formula.nodes.iter().filter_map(|node| match node {
        FormulaNode::At { process, .. } => Some(*process),
        _ => None,
    }));
    processes.sort_unstable();
    processes.dedup();
    processes
}

/// Whether it has a label such as `tau(a)`.
pub fn names_hidden_actions(formula: &Formula) -> bool {
    let mut labels = formula.mentions.iter().map(|it| &it.label);
    labels.any(|it| matches!(it, MentionedLabel::Checked(Label::Silent(Some(_)))))
}
