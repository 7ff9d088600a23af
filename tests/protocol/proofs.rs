//! The proof assistant's commands, and the diagnostics of `.proof` files.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const CHOICE: &str = include_str!("../editors/workspace/Choice.psf");

fn choice() -> Client {
    let mut client = Client::start(&[("Choice.psf", CHOICE)]);
    client.open("Choice.psf");
    client
}

#[track_caller]
fn act(client: &mut Client, view: &Value, action: &str, mut argument: Value) -> Value {
    argument["proof"] = view["proof"].clone();
    client.command(&format!("proof.{action}"), argument)
}

#[track_caller]
fn step(client: &mut Client, view: &Value, position: &Value, rule: &str) -> Value {
    let found = act(client, view, "options", json!({"position": position}));
    let mut options = found["options"].as_array().unwrap().iter();
    assert!(options.any(|it| it["rule"] == rule), "{found}");
    act(
        client,
        view,
        "step",
        json!({"position": position, "rule": rule}),
    )
}

#[test]
fn a_step_is_made_at_a_subterm_and_a_refused_one_loses_nothing() {
    let mut client = choice();
    let view = client.click("Choice.psf", "Left =", "Prove");
    let view = step(&mut client, &view, &json!(""), "UNFOLD");
    let sum = &view["goal"]["tree"]["children"][1]["position"];
    assert_eq!(
        step(&mut client, &view, sum, "ALT_COMM")["goal"]["text"],
        "a . (c + b)"
    );
    client.refused_command(
        "proof.step",
        json!({"proof": view["proof"], "rule": "ALT_COMM"}),
    );
    let exported = act(&mut client, &view, "export", json!({"format": "markdown"}));
    assert!(exported["text"].as_str().unwrap().contains("a . (c + b)"));
    assert_eq!(
        act(&mut client, &view, "undo", json!({}))["goal"]["text"],
        "a . (b + c)"
    );
}

#[test]
fn an_open_proof_follows_its_own_text_and_that_of_its_specification() {
    let mut client = choice();
    let view = client.click("Choice.psf", "Left =", "Prove");
    act(
        &mut client,
        &view,
        "claim",
        json!({"claim": "Left = Right"}),
    );
    assert_eq!(act(&mut client, &view, "search", json!({}))["proved"], true);
    let name = "proofs/choice.proof";
    client.write(name, "");
    let path = client.path(name);
    act(&mut client, &view, "save", json!({"path": path}));
    client.open(name);
    assert_eq!(client.click(name, "procalg-proof", "Go on")["proved"], true);

    client.replace("Choice.psf", "(c + b)", "(c + c)");
    client.await_diagnostics(name, |all| all.len() == 1);
    client.replace("Choice.psf", "(c + c)", "(c + b)");
    client.await_diagnostics(name, <[_]>::is_empty);

    client.replace(name, "Left = Right", "Left = a");
    let flaws = client.await_errors(name, &["unproved"]);
    assert_eq!(
        excerpt(client.text(name), &flaws[0]["range"]),
        "claim Left = a"
    );
    client.replace(name, "Choice.psf", "Absent.psf");
    client.await_errors(name, &["file"]);
}

#[test]
fn a_client_without_a_plug_in_proves_through_questions() {
    let mut client = choice();
    client.click("Choice.psf", "Left =", "Prove");
    assert!(client.pick("UNFOLD: a . (b + c)").starts_with("Left"));
    assert!(client.pick("Undo").starts_with("a . (b + c)"));
    assert!(client.pick("Stop").starts_with("Left"));
}

#[test]
fn a_proof_starts_at_a_process_of_another_module() {
    let text = "process module A begin atoms a processes P definitions P = a . P end A
                process module B begin atoms b processes P definitions P = b . P end B";
    let mut client = Client::start(&[("Two.psf", text)]);
    client.open("Two.psf");
    for (process, module, unfolded) in [("A.P", Some("A"), "a . P"), ("B.P", None, "b . P")] {
        let uri = client.uri("Two.psf");
        let view = client.command("proof.start", json!({"uri": uri, "process": process}));
        assert_eq!(view["module"].as_str(), module);
        let view = step(&mut client, &view, &json!(""), "UNFOLD");
        assert_eq!(view["goal"]["text"], unfolded);
    }
}
