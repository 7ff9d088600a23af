//! `procalg rewrite`, for one term or for a session of them.

use std::path::PathBuf;

use procalg_analysis::Flat;
use procalg_rewrite::TraceStep;
use procalg_spec::{Control, Strategy};

use super::options::{Modules, text_or_file};
use super::output::{ACCENT, DIM, say, warn};
use super::prompt::{self, Input, Prompt};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, Stop, interrupt, progress};
use crate::commands::counted;
use crate::commands::rewrite::{self, Request};

/// Rewrite a term to its normal form
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg rewrite booleans.psf 'and(true, not(false))' --trace
  procalg rewrite sorting.mcrl @long-list.term")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// The term, or @path to read it from a file [default: terms from standard input]
    #[arg(allow_hyphen_values = true)]
    term: Option<String>,
    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    modules: Modules,
}

const HELP: &str = "\
Type a term to see its normal form. It goes on over lines until its brackets close.
  > trace on|off        show each step
  > reverse on|off      try the equations from last to first
  > strategy NAME       choose a strategy; Tab lists them
  > variable NAME:SORT  declare a variable
  > help, > quit";

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        // A term may start with one hyphen, as `-1` does.
        if let Some(option) = self.term.as_ref().filter(|term| term.starts_with("--")) {
            return Err(Stop::usage(format!(
                "there is no option `{option}`; try `--help`"
            )));
        }
        let flat = self.modules.flatten(&self.file)?;
        let request = Request {
            term: text_or_file(self.term.as_deref().unwrap_or(""))?,
            ..self.request
        };
        match (self.term, reader) {
            (None, Reader::Person) => return converse(&flat, request),
            (None, Reader::Program) => return Err(Stop::usage("`--json` needs a TERM")),
            (Some(_), Reader::Person) => show(&flat, &request, &progress::control())?,
            (Some(_), Reader::Program) => {
                let answer =
                    rewrite::run(&flat, &request, &Terminal::default(), &progress::control())
                        .within(&flat)?;
                super::output::print_json(&answer);
            }
        }
        Ok(true)
    }
}

fn show(flat: &Flat, request: &Request, control: &Control) -> Result<(), Stop> {
    let answer = match request.trace {
        true => {
            rewrite::run_showing_steps(flat, request, &mut show_step, &Terminal::default(), control)
        }
        false => rewrite::run(flat, request, &Terminal::default(), control),
    };
    let answer = answer.within(flat)?;
    say!("{}", answer.normal_form);
    answer.warnings.iter().for_each(warn);
    Ok(())
}

fn show_step(step: TraceStep) {
    let indent = "  ".repeat(1 + step.depth.min(30));
    let (redex, result, equation) = (step.redex, step.result, step.equation);
    say!("{indent}{DIM}[{equation}]{DIM:#} {redex} {ACCENT}->{ACCENT:#} {result}");
}

/// Rewrites terms from standard input. A script stops at its first failure; a person goes on.
fn converse(flat: &Flat, mut request: Request) -> Ending {
    let interactive = prompt::is_interactive();
    let mut prompt = Prompt::new()?;
    let settings = ["trace", "reverse", "strategy", "variable", "help", "quit"];
    let words = settings
        .into_iter()
        .chain(Strategy::ALL.map(Strategy::name));
    let functions = flat.spec().functions.iter();
    let names = functions.map(|function| function.declaration.name.to_string());
    prompt.offer(words.map(String::from).chain(names).collect());
    if interactive {
        let equations = counted(flat.spec().equations.len(), "equation");
        say!("{DIM}{equations}. Type a term, or `> help`. Ctrl-D leaves.{DIM:#}");
    }
    while let Some(entry) = read_entry(&mut prompt, flat.language().comment_marker())? {
        let done = match entry.strip_prefix('>').map(str::trim) {
            Some("quit") => break,
            Some(setting) => apply_setting(&mut request, setting),
            None => {
                request.term = entry;
                interrupt::cancelling(|control| show(flat, &request, control))
            }
        };
        match done {
            Err(stop) if interactive => stop.show(),
            done => done?,
        }
    }
    Ok(true)
}

/// The next setting, or the lines of the next term. `None` at the end of the input.
fn read_entry(prompt: &mut Prompt, comment: &str) -> Result<Option<String>, Stop> {
    let mut entry = String::new();
    let mut open_brackets = 0;
    loop {
        match prompt.read(if entry.is_empty() { "term: " } else { "      " })? {
            Input::End => return Ok((!entry.is_empty()).then_some(entry)),
            Input::Abandoned => (entry, open_brackets) = (String::new(), 0),
            Input::Line(line) if line.is_empty() || line.starts_with(comment) => {}
            Input::Line(line) => {
                open_brackets += line.matches(['(', '[']).count() as isize;
                open_brackets -= line.matches([')', ']']).count() as isize;
                entry += &line;
                if open_brackets <= 0 {
                    return Ok(Some(entry));
                }
                entry.push('\n');
            }
        }
    }
}

fn apply_setting(request: &mut Request, setting: &str) -> Result<(), Stop> {
    let (name, value) = setting
        .split_once(char::is_whitespace)
        .unwrap_or((setting, ""));
    match (name, value.trim()) {
        ("trace", value @ ("on" | "off")) => request.trace = value == "on",
        ("reverse", value @ ("on" | "off")) => request.reverse = value == "on",
        ("strategy", name) => request.strategy = Some(name.parse()?),
        ("variable", variable) if variable.contains(':') => {
            request.variables.push(variable.to_owned());
        }
        ("help", "") => say!("{HELP}"),
        _ => {
            return Err(Stop::usage(format!(
                "`> {setting}` is no command; try `> help`"
            )));
        }
    }
    Ok(())
}
