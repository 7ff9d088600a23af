//! The smallest state space that is equivalent to a stored one.

use std::path::Path;

use procalg_lts::Equivalence;
use procalg_spec::{Control, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::caveats::Gathered;
use super::subject::{Stored, nothing_to_hide};
use super::{Caveats, Destination, Limits, Named, Shell, Silence, counted, memory, spare_input};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, JsonSchema)]
pub struct Request {
    /// The equivalence to keep
    #[arg(short, long, value_name = "EQ", default_value_t)]
    #[serde(default)]
    pub equivalence: Named<Equivalence>,
    #[command(flatten)]
    #[serde(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    #[serde(flatten)]
    pub silence: Silence,
    #[command(flatten)]
    #[serde(flatten)]
    pub limits: Limits,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Reduction")]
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

pub fn run(
    input: &Path,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    if let Some(output) = &request.destination.output {
        spare_input(input, output)?;
    }
    memory::within(request.limits.max_memory, control, |control| {
        answer(input, request, shell, control)
    })
}

fn answer(
    input: &Path,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let Named(equivalence) = request.equivalence;
    let budget = request.limits.budget(control);
    let (mut input_states, mut input_transitions) = (0, 0);
    let mut gathered = Gathered::default();
    let quotient = request.destination.make_and_write(control, || {
        let Stored { lts: input, absent } = Stored::read(input, &request.silence, &budget)?;
        gathered.warnings.extend(absent.iter().map(nothing_to_hide));
        (input_states, input_transitions) = (input.state_count(), input.transition_count());
        request.destination.reducer()(input, equivalence, &budget)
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
