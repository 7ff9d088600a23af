//! The lines that a person types to the simulator.

use std::path::PathBuf;

use crate::cli::Stop;
use crate::cli::options::items;
use crate::cli::terminal::View;
use crate::commands::simulation::{Action, Configuration, Random};

pub const HELP: &str = "\
Steps
  3                     take entry 3 of the menu; an open step asks for its values
  3 d1, true            the same, with the values
  send(d1)              take a step by its label; `step LABEL` if it looks like a command
  weak send(d1)         the same, with silent steps before it
  random [N] [seed S]   N random steps (1); `weighted` counts each sum as one choice
  run [seed S]          random steps up to a breakpoint, the end, Ctrl-C or 10,000 steps
History
  undo [N], redo [N]    or u and r
  jump N, reset         go to the state after step N, or to the start
  history, chart        the run as a list, or as a sequence chart
  save PATH, load PATH  trace files
  replay                read the specification again, and replay the run as far as it goes
Looking inside
  menu, state, status   the menu; the state as an expression; the tree of components
  trace NAMES           show these atoms and processes in the run; `untrace` removes them
  break NAMES           set breakpoints for random runs; `unbreak` removes them
  mode MODE             on-execution, stop-when-one or stop-when-all
help, quit";

pub const WORDS: [&str; 23] = [
    "step", "weak", "random", "weighted", "run", "seed", "undo", "redo", "jump", "reset",
    "history", "chart", "save", "load", "replay", "menu", "state", "status", "trace", "untrace",
    "break", "unbreak", "mode",
];

const RUN_STEPS: usize = 10_000;

pub enum Instruction {
    Act(Action),
    Configure(Configuration),
    Load(PathBuf),
    Replay,
    Show(Page),
    Quit,
}

pub enum Page {
    Menu,
    State,
    Status,
    History,
    Chart,
    Help,
}

pub fn parse(line: &str, view: &View) -> Result<Instruction, Stop> {
    use Instruction::{Act, Configure, Load, Quit, Replay, Show};
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let rest = rest.trim();
    let follow = |label: &str, weak| Action::Follow {
        trace: vec![label.to_owned()],
        weak,
    };
    let is_offered = view.menu.iter().any(|entry| entry.step.label == line);
    Ok(match (word, rest) {
        // Single letters are common names of atoms, so the menu wins over these abbreviations.
        ("u" | "r" | "s" | "h" | "q", "") if is_offered => Act(follow(line, false)),
        ("" | "menu", "") => Show(Page::Menu),
        ("state", "") => Show(Page::State),
        ("status" | "s", "") => Show(Page::Status),
        ("history" | "h", "") => Show(Page::History),
        ("chart", "") => Show(Page::Chart),
        ("help" | "?", _) => Show(Page::Help),
        ("quit" | "q" | "exit", "") => Quit,
        ("replay", "") => Replay,
        ("reset", "") => Act(Action::Reset),
        ("undo" | "u", "") => Act(Action::Undo),
        ("redo" | "r", "") => Act(Action::Redo),
        ("undo" | "u", count) => jump(view.position.saturating_sub(number(count)?)),
        ("redo" | "r", count) => {
            jump(view.position + number::<usize>(count)?.min(view.length - view.position))
        }
        ("jump" | "save" | "load" | "step" | "weak" | "mode", "") if !is_offered => {
            return Err(Stop::usage(format!(
                "`{word}` needs something after it; try `help`"
            )));
        }
        ("jump" | "save" | "load" | "step" | "weak" | "mode", "") => Act(follow(line, false)),
        ("jump", step) => jump(number(step)?),
        ("save", path) => Act(Action::Save { path: path.into() }),
        ("load", path) => Load(path.into()),
        ("random" | "weighted" | "run", _) => Act(Action::Random(random(line)?)),
        ("break" | "unbreak" | "trace" | "untrace" | "mode", _) => {
            Configure(configuration(word, rest, view)?)
        }
        ("step" | "weak", label) => Act(follow(label, word == "weak")),
        _ if word.bytes().all(|byte| byte.is_ascii_digit()) => Act(Action::Step {
            choice: number::<usize>(word)?.wrapping_sub(1),
            values: items(&[rest]),
        }),
        _ => Act(follow(line, false)),
    })
}

fn jump(step: usize) -> Instruction {
    Instruction::Act(Action::Jump { step })
}

fn number<Number: std::str::FromStr>(text: &str) -> Result<Number, Stop> {
    text.parse()
        .map_err(|_| Stop::usage(format!("expected a number, found `{text}`")))
}

fn random(line: &str) -> Result<Random, Stop> {
    let mut random = Random {
        steps: 1,
        seed: None,
        weighted: false,
        until_cancelled: true,
    };
    let mut words = line.split_whitespace();
    while let Some(word) = words.next() {
        match word {
            "random" => {}
            "run" => random.steps = RUN_STEPS,
            "weighted" => random.weighted = true,
            "seed" => random.seed = Some(number(words.next().unwrap_or(""))?),
            count => random.steps = number(count)?,
        }
    }
    Ok(random)
}

fn configuration(word: &str, rest: &str, view: &View) -> Result<Configuration, Stop> {
    let split = |item: String| match item.contains(['(', '[']) {
        true => vec![item],
        false => item.split_whitespace().map(str::to_owned).collect(),
    };
    let names: Vec<_> = items(&[rest]).into_iter().flat_map(split).collect();
    let with = |old: &[String]| Some([old, &names].concat());
    let without = |old: &[String]| {
        let kept = old
            .iter()
            .filter(|name| !names.is_empty() && !names.contains(name));
        Some(kept.cloned().collect())
    };
    let mut configuration = Configuration::default();
    match word {
        "break" => configuration.breakpoints = with(&view.breakpoints),
        "unbreak" => configuration.breakpoints = without(&view.breakpoints),
        "trace" => configuration.traced = with(&view.traced),
        "untrace" => configuration.traced = without(&view.traced),
        _ => configuration.mode = Some(rest.parse()?),
    }
    Ok(configuration)
}
