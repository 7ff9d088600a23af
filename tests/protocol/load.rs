//! The server while long work runs: progress, cancelling, a flood of messages, and leaving.

use serde_json::{Value, json};

use crate::client::{Client, command, position};
use crate::specifications::{AMOUNTS, RELAY, relay};

const CANCELLED: i64 = -32800;

/// Starts an exploration that never ends, and returns its id once it has reported progress.
fn explore_for_ever(client: &mut Client) -> Value {
    let target = json!({"uri": client.uri("Relay.psf"), "process": "Endless", "threads": 1});
    let mut params = command("explore", target);
    params["workDoneToken"] = json!("work");
    let id = client.ask("workspace/executeCommand", params);
    await_progress(client, "report");
    id
}

fn await_progress(client: &mut Client, kind: &str) -> Value {
    client.receive(|it| it["method"] == "$/progress" && it["params"]["value"]["kind"] == kind)
}

#[test]
fn cancelling_ends_the_work_and_its_progress() {
    let mut client = relay();
    let id = explore_for_ever(&mut client);
    client.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(client.reply(&id)["error"]["code"], CANCELLED);
    assert_eq!(
        await_progress(&mut client, "end")["params"]["token"],
        "work"
    );
    #[cfg(target_os = "linux")]
    client.await_idleness();
}

#[test]
fn the_cancel_button_of_the_servers_own_progress_works() {
    let files = [("Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)];
    let capabilities = json!({"capabilities": {"window": {"workDoneProgress": true}}});
    let mut client = Client::start_with(&files, |_| capabilities);
    client.open("Relay.psf");
    let lens = client.lens("Relay.psf", "Endless =", "Explore");
    let id = client.ask("workspace/executeCommand", lens);
    let creation = client.receive_method("window/workDoneProgress/create");
    client.send(json!({"id": creation["id"], "result": null}));
    await_progress(&mut client, "begin");
    client.notify("window/workDoneProgress/cancel", creation["params"].clone());
    assert_eq!(client.reply(&id)["error"]["code"], CANCELLED);
}

#[test]
fn nothing_is_left_running_when_the_editor_goes_away() {
    let closing: fn(&mut Client) = Client::close_input;
    let exiting: fn(&mut Client) = |client| client.notify("exit", Value::Null);
    for leave in [closing, exiting] {
        let mut client = relay();
        explore_for_ever(&mut client);
        leave(&mut client);
        assert_eq!(client.wait_for_exit().code(), Some(1));
    }
}

fn edit_at_random(client: &mut Client, name: &str, random: &mut fastrand::Rng) {
    const PIECES: [&str; 10] = ["", "", " ", "\n", "x", "(", "tick . ", "--", "zero", "end"];
    let (length, original) = (client.text(name).len(), original(name));
    if random.usize(..12) == 0 {
        return client.splice(name, 0..length, original);
    }
    let start = random.usize(..=length);
    let end = length.min(start + random.usize(..4));
    client.splice(name, start..end, random.choice(PIECES).unwrap());
}

fn original(name: &str) -> &'static str {
    if name == "Relay.psf" { RELAY } else { AMOUNTS }
}

fn ask_at_random(client: &mut Client, name: &str, random: &mut fastrand::Rng) -> Value {
    const METHODS: [&str; 7] = [
        "hover",
        "definition",
        "completion",
        "documentHighlight",
        "codeLens",
        "documentSymbol",
        "semanticTokens/full",
    ];
    if random.usize(..20) == 0 {
        let request = json!({"uri": client.uri(name), "term": "next(zero)"});
        return client.ask("workspace/executeCommand", command("rewrite", request));
    }
    let mut params = client.document(name);
    params["position"] = position(client.text(name), random.usize(..=client.text(name).len()));
    client.ask(
        &format!("textDocument/{}", random.choice(METHODS).unwrap()),
        params,
    )
}

#[test]
fn ten_thousand_edits_requests_and_cancellations_during_an_exploration() {
    const INTERNAL_ERROR: i64 = -32603;
    let names = ["Relay.psf", "Amounts.psf"];
    let options = json!({"initializationOptions": {"equationChecks": false}});
    let start = || Client::start_with(&names.map(|it| (it, original(it))), |_| options.clone());
    let mut client = start();
    names.iter().for_each(|name| client.open(name));
    let exploration = explore_for_ever(&mut client);

    let (mut random, mut asked) = (fastrand::Rng::with_seed(11), Vec::new());
    for _ in 0..10_000 {
        let name = random.choice(names).unwrap();
        match (random.usize(..5), asked.last()) {
            (0 | 1, _) => edit_at_random(&mut client, name, &mut random),
            (2, Some(id)) => client.notify("$/cancelRequest", json!({"id": id})),
            _ => asked.push(ask_at_random(&mut client, name, &mut random)),
        }
    }
    client.splice("Relay.psf", 0..0, "stray ");
    client.notify("$/cancelRequest", json!({"id": exploration}));
    asked.push(exploration);
    for id in &asked {
        let reply = client.reply(id);
        assert_ne!(reply["error"]["code"], INTERNAL_ERROR, "{reply}");
    }

    let mut fresh = start();
    for name in names {
        fresh.open_text(name, "psf", client.text(name));
    }
    // An empty edit makes the server publish again, now that it has both texts.
    names.iter().for_each(|name| fresh.splice(name, 0..0, ""));
    for name in names {
        let expected = json!(fresh.await_diagnostics(name, |_| true)).to_string();
        let (own, other) = (client.uri(""), fresh.uri(""));
        client.await_diagnostics(name, |all| {
            json!(all).to_string().replace(&own, &other) == expected
        });
    }
    let second_reply = client.unread().find(|it| it.get("method").is_none());
    assert_eq!(second_reply, None);
    assert!(
        !client
            .unread()
            .any(|it| it["method"] == "window/logMessage")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_exploration_has_a_lower_priority_than_editing() {
    let mut client = Client::start(&[("count.acs", "Count(n) := up; Count(n + 1).")]);
    let argument = json!({"uri": client.uri("count.acs"), "process": "Count(0)"});
    let mut request = crate::client::command("explore", argument);
    request["workDoneToken"] = json!("exploring");
    client.ask("workspace/executeCommand", request);
    client.receive(|message| message["params"]["value"]["kind"] == "report");
    let lowered = (client.nice_values("workspace")[0] + 10).min(19);
    let exploring = client.nice_values("job");
    assert!(!exploring.is_empty() && exploring.iter().all(|nice| *nice == lowered));
}
