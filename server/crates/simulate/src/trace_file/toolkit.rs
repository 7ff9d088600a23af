//! The traces of the PSF Toolkit's simulator of 1995: how they are written, and which runs they
//! stand for.

use std::sync::Arc;

use procalg_spec::{Outcome, brief};
use rustc_hash::FxHashSet;

use super::{QUOTED_CHARS, Refusal, TraceFile, keyword};
use crate::route::TAU;
use crate::{Leeway, Route, SilentDetours, Simulation, Waypoint};
use procalg_process::{State, Step};

/// Stands before the steps of the atoms that were chosen for tracing.
const CHOSEN: &str = "trace>";

/// The simulator's messages, which stand between its steps, hold a word that starts so.
const MESSAGES: [&str; 6] = ["terminat", "deadlock", "reset", "break", "stop", "end"];

#[derive(Default)]
struct Run {
    process: Option<String>,
    waypoints: Vec<Waypoint>,
    /// It is the default trace, which has every visible step.
    is_complete: bool,
}

/// What a trace leaves out: silent steps, that an atom is hidden, and perhaps other atoms.
#[derive(Debug)]
struct Omissions {
    /// The names of the atoms that were traced, unless all were.
    traced: Option<FxHashSet<String>>,
}

pub(super) fn is_start(line: &str) -> bool {
    keyword(line).0 == "start"
}

pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<TraceFile, Refusal> {
    let mut run = Run::default();
    for (number, line) in lines {
        run.read_line(line).map_err(|reason| (number, reason))?;
    }
    let names = run
        .waypoints
        .iter()
        .flat_map(|it| it.label.split('(').next());
    let traced = (!run.is_complete).then(|| names.map(|it| it.trim().to_owned()).collect());
    Ok(TraceFile {
        module: None,
        process: run.process,
        route: Route {
            waypoints: run.waypoints,
            leeway: Some(Arc::new(Omissions { traced })),
            ..Route::default()
        },
    })
}

impl Run {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let prefix = line.get(..CHOSEN.len());
        let prefix = prefix.filter(|it| it.eq_ignore_ascii_case(CHOSEN));
        let (keyword, rest) = keyword(line[prefix.map_or(0, str::len)..].trim());
        match keyword.trim_end_matches('.') {
            // A file may hold several runs, of which the last is meant.
            "start" if !rest.is_empty() => {
                *self = Self::default();
                self.process = Some(rest.to_owned());
            }
            "atom" | "com" | "comm" if !rest.is_empty() => {
                self.is_complete |= prefix.is_none();
                let is_skip = rest.split(['<', '(', ' ']).next() == Some("skip");
                let label = if is_skip { TAU } else { rest };
                self.waypoints.push(Waypoint::labelled(label));
            }
            "process" | "proc" | "skip" => {}
            word if word.starts_with("skip<") || is_message(line) => {}
            _ => {
                let found = brief(line, QUOTED_CHARS);
                return Err(format!(
                    "expected `atom LABEL` or `comm LABEL`, found `{found}`"
                ));
            }
        }
        Ok(())
    }
}

impl Leeway for Omissions {
    fn detours(&self, simulation: &mut Simulation, state: State) -> Outcome<Vec<Arc<Step>>> {
        let Some(traced) = &self.traced else {
            return SilentDetours.detours(simulation, state);
        };
        let menu = simulation.menu_of(state)?;
        let is_traced = |action| traced.contains(&*simulation.spec().action_name(action));
        let is_left_out = |step: &&Arc<Step>| step.silent || !step.action.is_some_and(is_traced);
        Ok(menu.steps.iter().filter(is_left_out).cloned().collect())
    }

    fn alternative(&self, waypoint: &Waypoint) -> Option<Waypoint> {
        (waypoint.label != TAU).then(|| Waypoint {
            hidden: Some(waypoint.label.clone()),
            ..Waypoint::labelled(TAU)
        })
    }
}

/// So that a damaged step such as `atmo send(d1)` is not taken for a message.
fn is_message(line: &str) -> bool {
    let is_telling = |word: &str| MESSAGES.iter().any(|it| word.starts_with(it));
    !line.contains(['(', '>'])
        && line
            .to_lowercase()
            .split(|it: char| !it.is_alphabetic())
            .any(is_telling)
}
