//! The smallest state space that is equivalent to a stored one.

use std::path::PathBuf;

use procalg_lts::Equivalence;
use procalg_spec::{Control, Outcome};
use serde::Serialize;

use super::subject::{make_and_write, read_aut};
use super::{Bounds, counted, memory};

#[derive(Clone, Debug)]
pub struct Request {
    pub input: PathBuf,
    pub equivalence: String,
    /// The actions to hide first.
    pub tau: Vec<String>,
    pub output: Option<PathBuf>,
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
}

pub fn run(request: &Request, control: &Control) -> Outcome<Answer> {
    memory::within(request.bounds.max_memory, control, |control| {
        answer(request, control)
    })
}

fn answer(request: &Request, control: &Control) -> Outcome<Answer> {
    let equivalence: Equivalence = request.equivalence.parse()?;
    let budget = request.bounds.budget(control);
    let (mut input_states, mut input_transitions) = (0, 0);
    let quotient = make_and_write(request.output.as_deref(), control, || {
        let input = read_aut(&request.input, &request.tau, &budget)?;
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
    })
}
