//! Shows the outcome of a lens in a client that has no views of its own, with nothing but
//! `window/showMessage` and `window/showMessageRequest`.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::lsp_types::request::ShowMessageRequest;
use tower_lsp::lsp_types::{MessageActionItem, MessageType, ShowMessageRequestParams};

use super::commands::Commands;

/// The steps that one question offers; the rest are behind "More".
const PAGE: usize = 20;
/// The steps of the trace that a question repeats.
const RECENT_STEPS: usize = 6;

pub struct Dialogue(pub Arc<Commands>);

#[derive(Clone, Copy)]
enum Choice {
    Step(usize),
    More,
    Random,
    Plain(&'static str),
}

impl Dialogue {
    /// Ends when the user closes a question. That leaves a simulation as it is, since a client
    /// may go on with it by its id.
    pub async fn show(self, answer: Value) -> Option<()> {
        if answer.get("simulation").is_some() {
            return self.simulate(answer).await;
        }
        if answer.get("proof").is_some() {
            return self.prove(answer).await;
        }
        let verdict = answer.get("assertion").unwrap_or(&answer);
        let typ = match verdict["holds"].as_bool() {
            Some(false) => MessageType::WARNING,
            _ => MessageType::INFO,
        };
        let message = text(&answer["message"]).to_owned();
        let Some(start) = answer.get("simulate") else {
            self.0.outbox.show(typ, message);
            return None;
        };
        let open = vec![("Open the trace in the simulator".to_owned(), ())];
        self.ask(typ, message, open).await?;
        let view = self.run("simulation.start", start.clone()).await?;
        self.simulate(view).await
    }

    async fn simulate(&self, mut view: Value) -> Option<()> {
        let mut first = 0;
        loop {
            let choices = choices(&view, first);
            let choice = self.ask(MessageType::INFO, situation(&view), choices);
            let mut argument = json!({"simulation": view["simulation"]});
            let action = match choice.await? {
                Choice::More => {
                    first = Some(first + PAGE)
                        .filter(|&next| next < list(&view["menu"]).len())
                        .unwrap_or(0);
                    continue;
                }
                Choice::Step(index) => {
                    let Some(values) = self.ask_values(&view["menu"][index]).await else {
                        continue;
                    };
                    argument["choice"] = json!(index);
                    argument["values"] = json!(values);
                    "step"
                }
                Choice::Random => {
                    argument["steps"] = json!(1);
                    "random"
                }
                Choice::Plain(action) => action,
            };
            first = 0;
            match self.run(&format!("simulation.{action}"), argument).await {
                _ if action == "stop" => return None,
                Some(next) => view = next,
                // A refused step leaves the run as it was, unless the simulation is gone.
                None => drop(self.0.simulations.get(&view).ok()?),
            }
        }
    }

    /// A question cannot point at a subterm, so it offers the steps for the whole expression.
    async fn prove(&self, mut view: Value) -> Option<()> {
        loop {
            let proof = json!({"proof": view["proof"]});
            let found = self.run("proof.options", proof.clone()).await?;
            let options = list(&found["options"]).iter();
            let steps = options.filter(|it| it["argument"].is_null()).take(PAGE);
            let mut choices =
                Vec::from_iter(steps.map(|it| (step_title(it), ("step", it.clone()))));
            if view["canUndo"] == true {
                choices.push(("Undo".to_owned(), ("undo", proof.clone())));
            }
            choices.push(("Stop".to_owned(), ("stop", proof)));
            let question = format!("{}: choose a step.", text(&view["goal"]["text"]));
            let (action, mut argument) = self.ask(MessageType::INFO, question, choices).await?;
            argument["proof"] = view["proof"].clone();
            match self.run(&format!("proof.{action}"), argument).await {
                _ if action == "stop" => return None,
                Some(next) => view = next,
                None => {}
            }
        }
    }

    /// The protocol has no way to ask for text, so an open step is filled from suggestions.
    async fn ask_values(&self, entry: &Value) -> Option<Vec<String>> {
        let mut values = Vec::new();
        for variable in list(&entry["open"]) {
            let (label, name) = (text(&entry["label"]), text(&variable["name"]));
            let suggestions = list(&variable["suggestions"]).iter().map(text);
            let choices: Vec<_> = suggestions
                .map(|it| (it.to_owned(), it.to_owned()))
                .collect();
            if choices.is_empty() {
                let message = format!(
                    "{label} needs a value for {name}, and there is none to offer. \
                     Type one in `procalg simulate`, or in an editor with the procalg plug-in."
                );
                self.0.outbox.show(MessageType::WARNING, message);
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
        let answer = self.0.outbox.request::<ShowMessageRequest>(params);
        let picked = answer.await.ok()?.ok()??.title;
        let mut choices = choices.into_iter();
        Some(choices.find(|(title, _)| *title == picked)?.1)
    }

    async fn run(&self, name: &str, argument: Value) -> Option<Value> {
        let command = format!("procalg.{name}");
        let result = self.0.execute(&command, argument, None).await;
        let show = |error: tower_lsp::jsonrpc::Error| {
            self.0.outbox.show(MessageType::ERROR, error.message);
        };
        result.map_err(show).ok()
    }
}

fn situation(view: &Value) -> String {
    let trace: Vec<&str> = list(&view["trace"]).iter().map(text).collect();
    let skipped = trace.len().saturating_sub(RECENT_STEPS);
    let history = match (trace.len(), skipped) {
        (0, _) => "at the start".to_owned(),
        (_, 0) => format!("after {}", trace.join(", ")),
        (count, _) => format!("after {count} steps (…, {})", trace[skipped..].join(", ")),
    };
    let status = match text(&view["status"]) {
        "deadlock" => "deadlock.",
        "terminated" => "terminated.",
        _ => "choose a step.",
    };
    let mut message = format!("{}, {history}: {status}", text(&view["process"]));
    for remark in list(&view["waiting"]).iter().chain(list(&view["notes"])) {
        message += &format!("\n{}", text(remark));
    }
    message
}

/// An answer names its choice by the title alone, so no two titles are the same.
fn choices(view: &Value, first: usize) -> Vec<(String, Choice)> {
    let menu = list(&view["menu"]);
    let has_past = !list(&view["trace"]).is_empty();
    let controls = [
        (menu.len() > PAGE, "More…", Choice::More),
        (menu.len() > 1, "Random step", Choice::Random),
        (has_past, "Undo", Choice::Plain("undo")),
        (
            !list(&view["future"]).is_empty(),
            "Redo",
            Choice::Plain("redo"),
        ),
        (has_past, "Reset", Choice::Plain("reset")),
        (true, "Stop", Choice::Plain("stop")),
    ];
    let mut choices: Vec<(String, Choice)> = Vec::new();
    for (index, entry) in menu.iter().enumerate().skip(first).take(PAGE) {
        let mut title = text(&entry["label"]).to_owned();
        for remark in [&entry["hidden"], &entry["detail"]].map(text) {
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

fn step_title(option: &Value) -> String {
    let outcome = option["result"].as_str();
    let outcome = outcome.unwrap_or(text(&option["description"]));
    format!("{}: {outcome}", text(&option["title"]))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
