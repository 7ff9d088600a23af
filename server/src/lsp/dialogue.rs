//! Shows the outcome of a lens in a client that has no views of its own, with nothing but
//! `window/showMessage` and `window/showMessageRequest`.

use procalg_simulate::RunStatus;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::{MessageActionItem, MessageType, ShowMessageRequestParams};

use super::commands::{Call, On};
use super::places::Location;
use super::proofs::{self, About};
use super::simulations::{self, Starting, Update, Viewing, Window};
use crate::commands::simulation::{Action, MenuEntry, Random};
use crate::commands::{Replay, Run, assertion, compare, explore, initial, proof, query, rewrite};

/// The steps that one question offers; the rest are behind "More".
const PAGE: usize = 20;
/// The steps of the trace that a question repeats.
const RECENT_STEPS: usize = 6;

pub enum Shown {
    Verdict {
        is_good: bool,
        message: String,
        run: Option<Box<Run>>,
    },
    Simulation(Box<Update>),
    Proof(Box<About<proof::View>>),
}

struct Dialogue(Call);

enum Choice {
    Step(usize),
    Act(Action),
    More,
    Stop,
}

/// Ends when the user closes a question. That leaves a simulation as it is, since a client may go
/// on with it by its id.
pub async fn show(call: Call, shown: Shown) -> Option<()> {
    let dialogue = Dialogue(call.commands.call(false, None));
    match shown {
        Shown::Verdict {
            is_good,
            message,
            run,
        } => dialogue.tell(is_good, message, run).await,
        Shown::Simulation(update) => dialogue.simulate(*update).await,
        Shown::Proof(view) => dialogue.prove(*view).await,
    }
}

impl Dialogue {
    async fn tell(&self, is_good: bool, message: String, run: Option<Box<Run>>) -> Option<()> {
        let typ = if is_good {
            MessageType::INFO
        } else {
            MessageType::WARNING
        };
        let Some(run) = run else {
            self.0.commands.outbox.show(typ, message);
            return None;
        };
        let open = vec![("Open the trace in the simulator".to_owned(), *run)];
        let Run { target, start } = self.ask(typ, message, open).await?;
        let (focus, request) = (
            target.into(),
            Starting {
                start,
                reach: None,
                found_on: None,
            },
        );
        let started = simulations::start(self.0.clone(), On { focus, request }).await;
        self.simulate(self.unless_refused(started)?).await
    }

    async fn simulate(&self, mut update: Update) -> Option<()> {
        let (simulation, sessions) = (update.simulation, &self.0.commands.simulations);
        let mut first = 0;
        loop {
            let (window, menu) = (&update.window, &update.window.view.menu);
            let choice = self.ask(MessageType::INFO, situation(window), choices(window, first));
            let request = match choice.await? {
                Choice::Stop => return sessions.stop(simulation).ok(),
                Choice::More => {
                    first = Some(first + PAGE)
                        .filter(|&next| next < menu.len())
                        .unwrap_or(0);
                    continue;
                }
                Choice::Step(choice) => match self.ask_values(&menu[choice]).await {
                    Some(values) => Action::Step { choice, values },
                    None => continue,
                },
                Choice::Act(action) => action,
            };
            first = 0;
            let viewing = Viewing {
                simulation,
                ..Viewing::default()
            };
            let next = simulations::drive(self.0.clone(), simulations::In { viewing, request });
            match self.unless_refused(next.await) {
                Some(next) => update = next,
                // A refused step leaves the run as it was, unless the simulation is gone.
                None => drop(sessions.get(simulation).ok()?),
            }
        }
    }

    /// A question cannot point at a subterm, so it offers the steps for the whole expression.
    async fn prove(
        &self,
        About {
            proof,
            answer: mut view,
            ..
        }: About<proof::View>,
    ) -> Option<()> {
        loop {
            let whole = proofs::In {
                proof,
                max_memory: None,
                request: Default::default(),
            };
            let found = self.unless_refused(proofs::options(self.0.clone(), whole).await)?;
            let options = found.answer.options.into_iter();
            let steps = options.filter(|it| it.argument.is_none()).take(PAGE);
            let mut choices = Vec::from_iter(steps.map(proof_step));
            if view.can_undo {
                choices.push(("Undo".to_owned(), Some(proof::Action::Undo)));
            }
            choices.push(("Stop".to_owned(), None));
            let goal = view.goal.as_ref().map_or("", |it| &it.text);
            let question = format!("{goal}: choose a step.");
            let Some(request) = self.ask(MessageType::INFO, question, choices).await? else {
                return self.0.commands.proofs.stop(proof).ok();
            };
            let next = proofs::act(
                self.0.clone(),
                proofs::In {
                    proof,
                    max_memory: None,
                    request,
                },
            );
            if let Some(next) = self.unless_refused(next.await) {
                view = next.answer;
            }
        }
    }

    /// The protocol has no way to ask for text, so an open step is filled from suggestions.
    async fn ask_values(&self, entry: &MenuEntry<Location>) -> Option<Vec<String>> {
        let mut values = Vec::new();
        for variable in &entry.open {
            let (label, name) = (&entry.step.label, &variable.name);
            let suggestions = variable.suggestions.iter();
            let choices: Vec<_> = suggestions.map(|it| (it.clone(), it.clone())).collect();
            if choices.is_empty() {
                let message = format!(
                    "{label} needs a value for {name}, and there is none to offer. \
                     Type one in `procalg simulate`, or in an editor with the procalg plug-in."
                );
                self.0.commands.outbox.show(MessageType::WARNING, message);
                return None;
            }
            let question = format!("{label}: choose a value for {name}.");
            values.push(self.ask(MessageType::INFO, question, choices).await?);
        }
        Some(values)
    }

    async fn ask<T>(
        &self,
        typ: MessageType,
        message: String,
        choices: Vec<(String, T)>,
    ) -> Option<T> {
        let actions = choices.iter().map(|(title, _)| MessageActionItem {
            title: title.clone(),
            properties: Default::default(),
        });
        let params = ShowMessageRequestParams {
            typ,
            message,
            actions: Some(actions.collect()),
        };
        let answer = self.0.commands.outbox.request::<ShowMessageRequest>(params);
        let picked = answer.await.ok()?.ok()??.title;
        let mut choices = choices.into_iter();
        Some(choices.find(|(title, _)| *title == picked)?.1)
    }

    fn unless_refused<T>(&self, result: Result<T>) -> Option<T> {
        let outbox = &self.0.commands.outbox;
        result
            .map_err(|it| outbox.show(MessageType::ERROR, it.message))
            .ok()
    }
}

fn situation(Window { view, trace, .. }: &Window) -> String {
    let skipped = trace.len().saturating_sub(RECENT_STEPS);
    let history = match (trace.len(), skipped) {
        (0, _) => "at the start".to_owned(),
        (_, 0) => format!("after {}", trace.join(", ")),
        (count, _) => format!("after {count} steps (…, {})", trace[skipped..].join(", ")),
    };
    let status = match view.status.0 {
        RunStatus::Deadlock => "deadlock.",
        RunStatus::Terminated => "terminated.",
        RunStatus::Running if view.terminates => "it may also terminate here; choose a step.",
        RunStatus::Running => "choose a step.",
    };
    let mut message = format!("{}, {history}: {status}", view.process);
    for remark in view.waiting.iter().chain(&view.notes) {
        message += &format!("\n{remark}");
    }
    message
}

/// An answer names its choice by the title alone, so no two titles are the same.
fn choices(Window { view, .. }: &Window, first: usize) -> Vec<(String, Choice)> {
    let (menu, has_past) = (&view.menu, view.position > 0);
    let random = Action::Random(Random {
        steps: 1,
        ..Random::default()
    });
    let controls = [
        (menu.len() > PAGE, "More…", Choice::More),
        (menu.len() > 1, "Random step", Choice::Act(random)),
        (has_past, "Undo", Choice::Act(Action::Undo)),
        (
            view.length > view.position,
            "Redo",
            Choice::Act(Action::Redo),
        ),
        (has_past, "Reset", Choice::Act(Action::Reset)),
        (true, "Stop", Choice::Stop),
    ];
    let mut choices: Vec<(String, Choice)> = Vec::new();
    for (index, entry) in menu.iter().enumerate().skip(first).take(PAGE) {
        let mut title = entry.step.label.clone();
        for remark in [&entry.step.hidden, &entry.detail].into_iter().flatten() {
            if !title.contains(remark) {
                title += &format!(" ({remark})");
            }
        }
        let is_taken = choices.iter().any(|(other, _)| *other == title);
        if is_taken || controls.iter().any(|control| control.1 == title) {
            title += &format!(" [{}]", index + 1);
        }
        choices.push((title, Choice::Step(index)));
    }
    let offered = controls.into_iter().filter(|control| control.0);
    choices.extend(offered.map(|(_, title, choice)| (title.to_owned(), choice)));
    choices
}

fn proof_step(option: proof::Choice) -> (String, Option<proof::Action>) {
    let title = format!(
        "{}: {}",
        option.title,
        option.result.unwrap_or(option.description)
    );
    let action = proof::Action::Step {
        position: String::new(),
        rule: option.rule,
        reversed: option.reversed,
        argument: None,
    };
    (title, Some(action))
}

impl Shown {
    fn verdict(is_good: bool, message: String, replay: Option<Replay>) -> Self {
        let run = replay.and_then(|it| it.simulate).map(Box::new);
        Self::Verdict {
            is_good,
            message,
            run,
        }
    }
}

impl From<rewrite::Answer<Location>> for Shown {
    fn from(answer: rewrite::Answer<Location>) -> Self {
        Self::verdict(true, answer.message, None)
    }
}

impl From<initial::Answer> for Shown {
    fn from(answer: initial::Answer) -> Self {
        Self::verdict(true, answer.message, None)
    }
}

impl From<explore::Answer> for Shown {
    fn from(answer: explore::Answer) -> Self {
        Self::verdict(true, answer.message, answer.replay)
    }
}

impl From<compare::Answer> for Shown {
    fn from(answer: compare::Answer) -> Self {
        Self::verdict(answer.holds, answer.message, answer.replay)
    }
}

impl From<query::Answer> for Shown {
    fn from(answer: query::Answer) -> Self {
        Self::verdict(answer.holds, answer.message, answer.replay)
    }
}

impl From<assertion::Answer<Location>> for Shown {
    fn from(answer: assertion::Answer<Location>) -> Self {
        Self::verdict(answer.holds, answer.message, answer.replay)
    }
}

impl From<Update> for Shown {
    fn from(update: Update) -> Self {
        Self::Simulation(Box::new(update))
    }
}

impl From<About<proof::View>> for Shown {
    fn from(view: About<proof::View>) -> Self {
        Self::Proof(Box::new(view))
    }
}
