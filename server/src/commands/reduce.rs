//! The smallest state space that is equivalent to a stored one.

use std::path::PathBuf;

use procalg_lts::Equivalence;
use procalg_spec::{Control, Outcome};
use serde::Serialize;

use super::caveats::Gathered;
use super::subject::{Stored, nothing_to_hide};
use super::{Bounds, Caveats, Destination, Shell, Silence, counted, memory};

#[derive(Clone, Debug)]
pub struct Request {
    pub input: PathBuf,
    pub equivalence: String,
    pub silence: Silence,
    pub destination: Destination,
    pub bounds: Bounds,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub states: usize,
    pub transitions: usize,
    pub input_states: usize,
    pub input_transitions: usize,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
}

pub fn run(request: &Request, shell: &impl Shell, control: &Control) -> Outcome<Answer> {
    memory::within(request.bounds.max_memory, control, |control| {
        answer(request, shell, control)
    })
}

fn answer(request: &Request, shell: &impl Shell, control: &Control) -> Outcome<Answer> {
    let equivalence: Equivalence = request.equivalence.parse()?;
    let budget = request.bounds.budget(control);
    let (mut input_states, mut input_transitions) = (0, 0);
    let mut gathered = Gathered::default();
    let quotient = request.destination.make_and_write(control, || {
        let Stored { lts: input, absent } =
            Stored::read(&request.input, &request.silence, &budget)?;
        gathered.warnings.extend(absent.iter().map(nothing_to_hide));
        (input_states, input_transitions) = (input.state_count(), input.transition_count());
        procalg_lts::reduce(input, equivalence, &budget)
    })?;
    let (states, transitions) = (quotient.state_count(), quotient.transition_count());
    let size = |states, transitions| {
        let transitions = counted(transitions, "transition");
        format!("{} and {transitions}", counted(states, "state"))
    };
    let (after, before) = (
        size(states, transitions),
        size(input_states, input_transitions),
    );
    Ok(Answer {
        states,
        transitions,
        input_states,
        input_transitions,
        message: format!("{after} after {equivalence} reduction, from {before}"),
        caveats: gathered.worded(shell),
    })
}
