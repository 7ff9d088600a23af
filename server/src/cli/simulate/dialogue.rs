//! The simulator by hand. A person goes on after a mistake; a script on standard input stops there.

use std::path::{Path, PathBuf};

use procalg_analysis::Flat;
use procalg_simulate::BreakMode;
use procalg_spec::{Code, Control, Outcome, Visibility};

use super::instruction::{self, HELP, Instruction, Page, WORDS};
use super::{chart, screen};
use crate::cli::interrupt::cancelling;
use crate::cli::options::Modules;
use crate::cli::output::{ACCENT, BOLD, DIM, say};
use crate::cli::prompt::{self, Input, Prompt};
use crate::cli::stop::Within;
use crate::cli::terminal::{History, Session, View};
use crate::cli::{Ending, Stop, progress};
use crate::commands::simulation::Action;

struct Dialogue<'a> {
    session: &'a mut Session,
    view: View,
    prompt: Prompt,
    file: &'a Path,
    modules: &'a Modules,
    /// Files that no trace is saved over.
    inputs: &'a [&'a Path],
}

pub fn converse(session: &mut Session, file: &Path, modules: &Modules, inputs: &[&Path]) -> Ending {
    crate::cli::timeout::apply_to_each_task();
    let view = session.view(&progress::control()).within(session.flat())?;
    let by_person = prompt::is_interactive();
    if by_person {
        let hint = "Type a number to take a step, `u` to undo, or `help`. Ctrl-D leaves.";
        say!(
            "Simulating {BOLD}{}{BOLD:#}. {DIM}{hint}{DIM:#}",
            view.process
        );
    }
    screen::show_progress(&session.history(&view), 0);
    let prompt = Prompt::new()?;
    let mut dialogue = Dialogue {
        session,
        view,
        prompt,
        file,
        modules,
        inputs,
    };
    while let Some(line) = dialogue.read()? {
        let done = match instruction::parse(&line, &dialogue.view) {
            Ok(Instruction::Quit) => break,
            instruction => instruction.and_then(|instruction| dialogue.obey(instruction)),
        };
        match done {
            Err(stop) if by_person => {
                stop.show();
                if [Code::Syntax, Code::UnresolvedName].contains(&stop.failure().code) {
                    say!("{DIM}`menu` lists the steps, and `help` the commands.{DIM:#}");
                }
            }
            done => done?,
        }
        if !by_person && dialogue.session.fell_short() {
            let failure = dialogue.session.failure().cloned();
            return failure
                .map_or(Ok(false), Err)
                .within(dialogue.session.flat());
        }
    }
    Ok(true)
}

/// Asks which process to simulate. `None` if the question is left unanswered.
pub fn choose_process(flat: &Flat) -> Outcome<Option<String>> {
    let processes = flat.spec().processes.iter().filter(|process| {
        let is_written = process.declaration.visibility != Visibility::Generated;
        is_written && process.parameters.is_empty() && !process.definitions.is_empty()
    });
    let names: Vec<_> = processes
        .map(|it| it.declaration.name.to_string())
        .collect();
    if names.len() <= 1 {
        return Ok(names.into_iter().next());
    }
    say!("Which process? Type a number, or any process expression.");
    for (number, name) in (1..).zip(&names) {
        say!("{ACCENT}{number:>4}){ACCENT:#} {name}");
    }
    let mut prompt = Prompt::new()?;
    prompt.offer(names.clone());
    let Input::Line(line) = prompt.read("process: ")? else {
        return Ok(None);
    };
    let listed = line
        .parse()
        .ok()
        .and_then(|number: usize| names.get(number.checked_sub(1)?));
    Ok(Some(listed.cloned().unwrap_or(line)).filter(|process| !process.is_empty()))
}

impl Dialogue<'_> {
    /// `None` at the end of the input.
    fn read(&mut self) -> Outcome<Option<String>> {
        let labels = self.view.menu.iter().map(|entry| entry.step.label.as_str());
        let names = self.view.items.iter().map(|item| item.name.as_str());
        let modes = BreakMode::ALL.map(BreakMode::name);
        self.prompt.offer_with_arguments(
            labels.chain(WORDS).map(String::from).collect(),
            names.chain(modes).map(String::from).collect(),
        );
        loop {
            match self.prompt.read("> ")? {
                Input::End => return Ok(None),
                Input::Abandoned => {}
                Input::Line(line) if prompt::is_interactive() => return Ok(Some(line)),
                Input::Line(line) if line.is_empty() || line.starts_with('#') => {}
                Input::Line(line) => {
                    say!("> {line}");
                    return Ok(Some(line));
                }
            }
        }
    }

    fn obey(&mut self, instruction: Instruction) -> Result<(), Stop> {
        match instruction {
            Instruction::Act(action) => return self.act(action),
            Instruction::Configure(configuration) => {
                self.change(|session, control| {
                    session.apply(&Action::Configure(configuration), control)
                })?;
                screen::show_watch(&self.view);
            }
            Instruction::Load(path) => self.load(path)?,
            Instruction::Replay => {
                let flat = self.modules.flatten_for(self.file, &[&self.view.process])?;
                // A failure lies in the new text, if anywhere.
                let restarted = cancelling(|control| self.session.restart(flat.clone(), control));
                restarted.within(&flat)?;
                self.change(|_, _| Ok(()))?;
                screen::show_progress(&self.history(), 0);
            }
            Instruction::Show(page) => self.show(page),
            Instruction::Quit => {}
        }
        Ok(())
    }

    fn act(&mut self, mut action: Action) -> Result<(), Stop> {
        if let Action::Step { choice, values } = &mut action
            && values.is_empty()
            && prompt::is_interactive()
        {
            match self.ask_values(*choice)? {
                Some(given) => *values = given,
                None => return Ok(()),
            }
        }
        if let Action::Save { path } = &action {
            self.inputs
                .iter()
                .try_for_each(|it| crate::commands::spare_input(it, path))?;
        }
        let before = self.view.position;
        self.change(|session, control| session.apply(&action, control))?;
        if let (Action::Random(_), Some(seed)) = (&action, self.view.seed) {
            say!("{DIM}seed {seed}{DIM:#}");
        }
        match action {
            Action::Save { .. } => screen::show_notes(&self.view),
            _ => screen::show_progress(&self.history(), before),
        }
        Ok(())
    }

    fn load(&mut self, path: PathBuf) -> Result<(), Stop> {
        self.change(|session, control| session.apply(&Action::Load { path }, control))?;
        screen::show_progress(&self.history(), 0);
        Ok(())
    }

    /// `None` if the person thinks better of it.
    fn ask_values(&mut self, choice: usize) -> Outcome<Option<Vec<String>>> {
        let mut values = Vec::new();
        for open in self
            .view
            .menu
            .get(choice)
            .into_iter()
            .flat_map(|entry| &entry.open)
        {
            let examples = examples(&open.suggestions);
            self.prompt.offer(open.suggestions.clone());
            match self
                .prompt
                .read(&format!("{} : {}{examples} = ", open.name, open.sort))?
            {
                Input::Line(value) if !value.is_empty() => values.push(value),
                _ => return Ok(None),
            }
        }
        Ok(Some(values))
    }

    fn change(
        &mut self,
        change: impl FnOnce(&mut Session, &Control) -> Outcome<()>,
    ) -> Result<(), Stop> {
        cancelling(|control| change(self.session, control)).within(self.session.flat())?;
        self.view = self
            .session
            .view(&progress::control())
            .within(self.session.flat())?;
        Ok(())
    }

    fn history(&self) -> History<'_> {
        self.session.history(&self.view)
    }

    fn show(&self, page: Page) {
        match page {
            Page::Menu => screen::show_menu(&self.view),
            Page::State => say!("{}", self.view.state),
            Page::Status => screen::show_status(&self.view),
            Page::History => screen::show_history(&self.history()),
            Page::Chart => chart::show(&self.history()),
            Page::Help => say!("{HELP}"),
        }
    }
}

/// As many of the suggestions as leave room on the line. Tab offers them all.
fn examples(suggestions: &[String]) -> String {
    const ROOM: usize = 40;
    let lists = (1..=suggestions.len()).map(|count| suggestions[..count].join(", "));
    let fitting = lists.take_while(|list| list.len() <= ROOM).last();
    fitting.map_or(String::new(), |list| format!(" (such as {list})"))
}
