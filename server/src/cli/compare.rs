//! `procalg compare`.

use std::path::Path;

use clap::ValueHint;
use procalg_lts::Side;

use super::evidence::Evidence;
use super::options::{Modules, Operand};
use super::output::{BOLD, print_trace, print_verdict, print_warnings, say};

use super::terminal::Terminal;
use super::{Ending, Reader, Stop, progress};
use crate::commands::Named;
use crate::commands::compare::{self, Answer, Request};
use crate::files;

/// Decide whether two processes are equivalent, or the first refines the second
#[derive(clap::Args)]
#[command(override_usage = "\
procalg compare [OPTIONS] FILE P Q
       procalg compare [OPTIONS] FILE1 FILE2
       procalg compare [OPTIONS] FILE1 P FILE2 Q")]
#[command(after_help = "\
Examples:
  procalg compare protocol.psf System Buffer
  procalg compare protocol.mcrl buffer.aut -e weak-trace
  procalg compare protocol.psf System buffer.acs Buffer -e failures --values 0,1")]
pub struct Arguments {
    /// Specifications or .aut files, each followed by its processes; with none, the initial one
    #[arg(required = true, num_args = 2..=4, value_hint = ValueHint::FilePath)]
    operands: Vec<String>,
    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    evidence: Evidence,

    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let [left, right] = Operand::defined(self.open()?)?;
        let flats = left.flat.iter().chain(&right.flat);
        let inputs = [left.file, right.file];
        self.evidence.spare(flats, &inputs)?;
        let sides = [left.subject()?, right.subject()?];
        let answer = compare::run(
            sides,
            &self.request,
            &Terminal::default(),
            &progress::control(),
        );
        let operand = |side| {
            if side == Some(Named(Side::Right)) {
                &right
            } else {
                &left
            }
        };
        let answer = answer.map_err(|mut stop| {
            if let Some(flat) = left.flat.as_ref().or(right.flat.as_ref()) {
                stop.failure = stop.failure.located(flat.spec());
            }
            self.evidence.stop(
                &stop,
                |it| operand(it.side).witness(Some(&it.replay), &inputs),
                reader,
            )
        })?;
        let witness = operand(answer.side).witness(answer.replay.as_ref(), &inputs);
        self.evidence
            .present(witness, reader, || reader.tell(&answer, show))?;
        Ok(answer.holds)
    }

    fn open(&self) -> Result<[Operand<'_>; 2], Stop> {
        let open =
            |file, process| Operand::as_written(Path::new(file), process, None, &self.modules);
        let is_file = |operand: &str| {
            files::is_state_space(operand.as_ref()) || files::is_specification(operand.as_ref())
        };
        let operands: Vec<_> = self.operands.iter().map(String::as_str).collect();
        Ok(match operands[..] {
            [_, process] if !process.contains('.') && !files::exists(Path::new(process)) => {
                let message = format!("`{process}` is no file; name two processes, or two files");
                return Err(Stop::usage(message));
            }
            [first, second] => [open(first, None)?, open(second, None)?],
            [first, second, other] if is_file(second) => {
                [open(first, None)?, open(second, Some(other))?]
            }
            [first, one, second] if is_file(second) => {
                [open(first, Some(one))?, open(second, None)?]
            }
            [file, one, other] => {
                let left =
                    Operand::as_written(Path::new(file), Some(one), Some(other), &self.modules)?;
                let right = left.beside(other);
                [left, right]
            }
            [first, one, second, other] => [open(first, Some(one))?, open(second, Some(other))?],
            _ => return Err(Stop::usage("name a file and two processes, or two files")),
        })
    }
}

fn show(answer: &Answer) {
    print_warnings(&answer.caveats);
    print_verdict(answer.holds, &answer.message);
    if let Some(formula) = &answer.formula {
        say!("{BOLD}True of the left and false of the right:{BOLD:#}\n  {formula}");
    }
    if !answer.shown_with.is_empty() && answer.caveats.values.is_empty() {
        let values = Vec::from_iter(answer.shown_with.iter().map(|it| format!("`{it}`")));
        say!(
            "{BOLD}Values that show it:{BOLD:#} {}",
            values.join(" and ")
        );
    }
    if let (Some(side), Some(trace)) = (answer.side, &answer.trace) {
        let run = answer.replay.as_ref().and_then(|it| it.run.as_ref());
        print_trace(&format!("A run of the {side}:"), run.unwrap_or(trace));
    }
}
