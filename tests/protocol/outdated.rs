//! An answer knows its text: when it is outdated, and where its places are now.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const RELAY: &str = include_str!("../editors/workspace/Relay.psf");
const AMOUNTS: &str = include_str!("../editors/workspace/Amounts.psf");
const CHOICE: &str = include_str!("../editors/workspace/Choice.psf");
const LAMP: &str = include_str!("../editors/workspace/Lamp.psf");

/// With views of its own.
fn editor() -> Client {
    let files = [
        ("Relay.psf", RELAY),
        ("Amounts.psf", AMOUNTS),
        ("Choice.psf", CHOICE),
        ("Lamp.psf", LAMP),
    ];
    let options = json!({"initializationOptions": {"showResults": false}});
    let mut client = Client::start_with(&files, |_| options);
    for name in ["Relay.psf", "Choice.psf", "Lamp.psf"] {
        client.open(name);
    }
    client
}

fn outdated(client: &mut Client, answer: &Value) -> Value {
    client.command("standing", json!({"basis": answer["basis"]}))["outdated"].take()
}

/// As a client does, it asks only when it is told of a change.
fn await_outdated(client: &mut Client, answer: &Value, reason: Value) {
    loop {
        client.receive_method("procalg/changed");
        if outdated(client, answer) == reason {
            return;
        }
    }
}

fn followed(client: &mut Client, answer: &Value, location: &Value) -> Value {
    let inquiry = json!({"basis": answer["basis"], "locations": [location]});
    client.command("standing", inquiry)["locations"][0].clone()
}

#[test]
fn an_answer_is_outdated_just_while_one_of_its_files_differs() {
    let mut client = editor();
    let run = client.click("Relay.psf", "Clock =", "Simulate");
    client.replace("Choice.psf", "(b + c)", "b");
    assert_eq!(outdated(&mut client, &run), Value::Null);
    client.replace("Relay.psf", "A sender", "One sender");
    assert_eq!(outdated(&mut client, &run), "Relay.psf has changed");
    client.replace("Relay.psf", "One sender", "A sender");
    assert_eq!(outdated(&mut client, &run), Value::Null);

    client.write("Amounts.psf", AMOUNTS.replace("P0", "Q0"));
    await_outdated(&mut client, &run, json!("Amounts.psf has changed"));
    let id = json!({"simulation": run["simulation"]});
    assert_eq!(
        client.command("simulation.view", id.clone())["basis"],
        run["basis"]
    );
    let replayed = client.command("simulation.replay", id);
    assert_eq!(outdated(&mut client, &replayed), Value::Null);
}

#[test]
fn a_new_file_that_takes_over_an_import_outdates_an_answer() {
    let mut client = editor();
    let answer = client.click("Lamp.psf", "Lamp =", "Explore");
    client.write("Booleans.psf", "data module Booleans begin end Booleans");
    await_outdated(&mut client, &answer, json!("Lamp.psf has changed"));
}

#[test]
fn a_stored_state_space_is_a_part_of_the_basis() {
    let mut client = editor();
    client.write("a.aut", "des (0,0,1)\n");
    let question = json!({"uri": client.uri("a.aut"), "formula": "true"});
    let answer = client.command("query", question);
    assert_eq!(outdated(&mut client, &answer), Value::Null);
    client.write("a.aut", "des (0,1,1)\n(0,a,0)\n");
    await_outdated(&mut client, &answer, json!("a.aut has changed"));
}

#[test]
fn a_place_follows_edits_and_a_rename_until_its_text_is_gone() {
    let mut client = editor();
    let question =
        json!({"uri": client.uri("Amounts.psf"), "term": "plus(zero, zero)", "trace": true});
    let answer = client.command("rewrite", question.clone());
    let place = &answer["trace"][0]["location"];
    std::fs::rename(client.path("Amounts.psf"), client.path("Sums.psf")).unwrap();
    await_outdated(
        &mut client,
        &answer,
        json!("Amounts.psf has been renamed or removed"),
    );
    assert_eq!(client.command("rewrite", question)["normalForm"], "zero");

    client.open("Sums.psf");
    client.replace("Sums.psf", "data", "-- é\n\ndata");
    client.replace("Sums.psf", "    [P0]", "  [P0]");
    let now = followed(&mut client, &answer, place);
    assert_eq!(now["uri"], client.uri("Sums.psf"));
    assert_eq!(
        excerpt(client.text("Sums.psf"), &now["range"]),
        excerpt(AMOUNTS, &place["range"])
    );
    client.replace("Sums.psf", "  [P0] plus(m, zero) = m\n", "");
    assert_eq!(followed(&mut client, &answer, place), Value::Null);
}

#[test]
fn a_proof_goes_on_with_the_present_text_only() {
    let mut client = editor();
    let proof = client.click("Choice.psf", "Left =", "Prove")["proof"].take();
    let id = json!({"proof": proof});
    client.replace("Choice.psf", "(c + b)", "(c + b) + c");
    client.command(
        "proof.claim",
        json!({"proof": proof, "claim": "Left = Right"}),
    );
    client.refused_command("proof.search", id.clone());
    client.replace("Choice.psf", "(c + b) + c", "(c + b)");
    assert_eq!(client.command("proof.search", id.clone())["proved"], true);

    client.replace("Choice.psf", "(c + b)", "(c + b) + c");
    let path = client.path("false.proof");
    client.refused_command("proof.save", json!({"proof": proof, "path": path}));
    client.refused_command("proof.export", json!({"proof": proof, "format": "latex"}));
    assert!(!path.exists());
    let replayed = client.command("proof.replay", id);
    assert_eq!(replayed["proved"], false);
    assert_eq!(outdated(&mut client, &replayed), Value::Null);
}

#[test]
fn the_suggested_claim_keeps_its_variables_last() {
    let mut client = editor();
    let start = json!({"uri": client.uri("Relay.psf"), "process": "Count(n) for n: NUMBER"});
    let view = client.command("proof.start", start);
    let text = "Count(n) = Count(n) for n: NUMBER";
    assert_eq!(
        view["suggestedClaim"],
        json!({"text": text, "start": 11, "end": 19})
    );
    client.command(
        "proof.claim",
        json!({"proof": view["proof"], "claim": text}),
    );
}

#[test]
fn an_open_file_with_another_ending_satisfies_no_import() {
    let mut client = Client::start(&[("Relay.psf", RELAY), ("Amounts.psf.bak", AMOUNTS)]);
    client.open_text("Amounts.psf.bak", "psf", AMOUNTS);
    client.open("Relay.psf");
    client.await_diagnostics("Relay.psf", |all| {
        all.iter().any(|it| it["code"] == "unresolved-module")
    });
}
