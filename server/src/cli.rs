//! The command line: a thin shell around the commands, with one file a subcommand.

mod check;
mod compare;
mod evidence;
mod excerpt;
mod exhaustion;
mod explore;
mod export;
mod fmt;
mod initial;
mod interrupt;
mod manual;
mod modules;
mod options;
mod output;
mod progress;
mod prompt;
mod prove;
mod query;
mod reduce;
mod rewrite;
mod simulate;
mod stop;
mod terminal;
mod test;
mod timeout;
mod worker;
mod workspace;

use std::process::ExitCode;
use std::thread;

use clap::builder::styling::{AnsiColor, Styles};
use clap::{Parser, Subcommand};
use procalg_spec::{Code, Failure, visible};
use serde::Serialize;

use crate::commands::{Seconds, memory};
use stop::Stop;

const STYLES: Styles = Styles::styled()
    .header(AnsiColor::Green.on_default().bold())
    .usage(AnsiColor::Green.on_default().bold())
    .literal(AnsiColor::Cyan.on_default().bold())
    .placeholder(AnsiColor::Cyan.on_default());

/// Check, simulate, rewrite, compare and prove specifications in PSF, μCRL, mCRL2, ACS and XP
#[derive(Parser)]
#[command(name = "procalg", version, styles = STYLES, max_term_width = 100)]
#[command(after_help = "\
Examples:
  procalg check protocol.psf
  procalg simulate protocol.psf System
  procalg compare protocol.psf System Buffer

Exit codes:
  0  done; the answer, if there is one, is yes
  1  the answer is no
  2  bad usage or input, or the specification went wrong while it ran
  3  a limit was reached, so there is no answer")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// Stop with exit code 3 after this many seconds; in `test`, for each assertion
    #[arg(long, global = true, value_name = "SECONDS", display_order = 99)]
    timeout: Option<Seconds>,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Arguments),
    Test(test::Arguments),
    Simulate(Box<simulate::Arguments>),
    Explore(explore::Arguments),
    Compare(compare::Arguments),
    Query(query::Arguments),
    Reduce(reduce::Arguments),
    Rewrite(rewrite::Arguments),
    Initial(initial::Arguments),
    Prove(prove::Arguments),
    Export(export::Arguments),
    Modules(modules::Arguments),
    Fmt(fmt::Arguments),
    Worker(worker::Arguments),
    /// Serve an editor on standard input and output
    #[command(after_help = "Example:\n  procalg lsp --stdio")]
    Lsp {
        /// Accepted for editors that pass it; there is no other transport
        #[arg(long)]
        stdio: bool,
        /// Print the JSON Schema of the editor commands instead
        #[arg(long)]
        schema: bool,
    },
    Completions(manual::Completions),
    Manual(manual::Manual),
}

/// Whether the answer is yes, or why there is none.
type Ending = Result<bool, Stop>;

/// Who reads standard output.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Person,
    Program,
}

impl Reader {
    /// Prints an answer as JSON, or for a person with `show`.
    fn tell<Answer: Serialize>(self, answer: &Answer, show: impl FnOnce(&Answer)) {
        // A slow reader is no reason to lose the answer.
        timeout::apply_to_each_task();
        match self {
            Self::Person => show(answer),
            Self::Program => output::print_json(answer),
        }
    }
}

pub fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return refuse_usage(&error),
    };
    let reader = match arguments.json {
        true => Reader::Program,
        false => Reader::Person,
    };
    memory::prepare();
    if let Command::Lsp { schema: false, .. } = arguments.command {
        let refusal = "the server has no time limit; give `timeout` to a command";
        return match arguments.timeout {
            Some(_) => Stop::usage(refusal).report(reader),
            None => crate::lsp::serve(),
        };
    }
    exhaustion::prepare(reader);
    interrupt::listen();
    if let Some(seconds) = arguments.timeout {
        timeout::start(seconds, reader);
    }
    if reader == Reader::Person {
        output::lend_to_commands();
    }
    let work = move || match run(arguments.command, reader) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(stop) => stop.report(reader),
    };
    let worker = thread::Builder::new()
        .stack_size(memory::stack_bytes())
        .spawn(work);
    let failure = match worker.map(thread::JoinHandle::join) {
        Ok(Ok(code)) => return code,
        Ok(Err(panic)) if memory::is_refused_stack(&*panic) => memory::refused(),
        Ok(Err(_)) => Failure::new(Code::Internal, "procalg has a fault here; please report it"),
        Err(error) => memory::refused().in_context(format!("cannot start a thread ({error})")),
    };
    Stop::from(failure).report(reader)
}

fn run(command: Command, reader: Reader) -> Ending {
    match command {
        Command::Check(arguments) => arguments.run(reader),
        Command::Test(arguments) => arguments.run(reader),
        Command::Simulate(arguments) => arguments.run(reader),
        Command::Explore(arguments) => arguments.run(reader),
        Command::Compare(arguments) => arguments.run(reader),
        Command::Query(arguments) => arguments.run(reader),
        Command::Reduce(arguments) => arguments.run(reader),
        Command::Rewrite(arguments) => arguments.run(reader),
        Command::Initial(arguments) => arguments.run(reader),
        Command::Prove(arguments) => arguments.run(reader),
        Command::Export(arguments) => arguments.run(reader),
        Command::Modules(arguments) => arguments.run(reader),
        Command::Fmt(arguments) => arguments.run(reader),
        Command::Worker(arguments) => arguments.run(reader),
        Command::Completions(arguments) => arguments.run(reader),
        Command::Manual(arguments) => arguments.run(reader),
        Command::Lsp { .. } => {
            output::print_json(&crate::lsp::schema());
            Ok(true)
        }
    }
}

/// Shows a usage error, or the help or version that was asked for.
fn refuse_usage(error: &clap::Error) -> ExitCode {
    // The message quotes an argument, whose control characters could not be told from its colours.
    let shown = std::env::args_os().map(|it| visible(&it.to_string_lossy()).into_owned());
    let harmless = Arguments::try_parse_from(shown).err();
    let error = harmless.as_ref().unwrap_or(error);
    let mut flags = std::env::args_os().take_while(|argument| argument != "--");
    if error.use_stderr() && flags.any(|flag| flag == "--json") {
        let text = error.render().to_string();
        let cause = text.split("\n\n").next().unwrap_or("");
        let words: Vec<_> = cause
            .trim_start_matches("error:")
            .split_whitespace()
            .collect();
        return Stop::from(Failure::new(Code::Usage, words.join(" "))).report(Reader::Program);
    }
    // A closed pipe is no reason to fail.
    let _ = error.print();
    ExitCode::from(if error.use_stderr() { 2 } else { 0 })
}
