//! `procalg reduce`.

use std::path::PathBuf;

use super::output::{print_warnings, say};
use super::terminal::Terminal;
use super::{Ending, Reader, Stop, progress};
use crate::commands::reduce::{self, Request};
use crate::files;

/// Minimise a stored state space
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg reduce system.aut -e strong -o small.aut
  procalg reduce system.aut --tau send,ack -o system.svg")]
pub struct Arguments {
    /// The state space, in Aldebaran's format
    #[arg(value_name = "IN.aut")]
    input: PathBuf,
    #[command(flatten)]
    request: Request,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        if files::is_specification(&self.input) && !files::is_state_space(&self.input) {
            let input = self.input.display();
            return Err(Stop::usage(format!(
                "{input} is a specification; use `procalg explore {input} --reduce {}`",
                self.request.equivalence
            )));
        }
        let answer = reduce::run(
            &self.input,
            &self.request,
            &Terminal::default(),
            &progress::control(),
        )?;
        reader.tell(&answer, |answer| {
            print_warnings(&answer.caveats);
            say!("{}", answer.message);
        });
        Ok(true)
    }
}
