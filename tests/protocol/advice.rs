//! In an editor, a message advises a setting or a value, and never a flag of the command line.

use serde_json::{Value, json};

use crate::client::Client;
use crate::specifications::relay;

#[track_caller]
fn check(client: &mut Client, name: &str, request: Value, ending: &str, remedy: &str) {
    let refusal = client.refused_command(name, request);
    let message = refusal["message"].as_str().unwrap();
    assert!(message.ends_with(ending), "{message}");
    assert!(!message.contains("--"), "{message}");
    assert_eq!(refusal["data"]["remedy"], remedy);
}

#[test]
fn a_limit_names_its_setting() {
    let mut client = relay();
    let uri = client.uri("Relay.psf");
    let term = "plus(next(zero), next(next(zero)))";
    for (name, mut request, setting) in [
        ("explore", json!({"process": "Endless"}), "maxStates"),
        ("explore", json!({"process": "Endless"}), "maxMemory"),
        ("rewrite", json!({"term": term}), "maxSteps"),
    ] {
        request["uri"] = json!(uri);
        request[setting] = json!(1);
        let ending = format!("with the setting `procalg.{setting}`");
        check(&mut client, name, request, &ending, setting);
    }
}

#[test]
fn an_open_step_shows_the_values_as_they_are_typed() {
    let mut client = relay();
    client.write("echo.acs", "Echo := in(x); 'out(x); Echo.");
    for (file, process, ending) in [
        ("Relay.psf", "Sender", "to try, as in `NUMBER=t1,t2`"),
        ("echo.acs", "Echo", "to try, as in `0,1`"),
    ] {
        let request = json!({"uri": client.uri(file), "process": process});
        check(&mut client, "explore", request, ending, "values");
    }
}

#[test]
fn a_warning_names_no_flag() {
    let mut client = relay();
    let request = json!({"uri": client.uri("Relay.psf"), "sort": "NUMBER", "limit": 3});
    let answer = client.command("initial", request);
    assert_eq!(
        answer["sorts"]["NUMBER"]["warnings"],
        json!(["possibly infinite sort: it has more than 3 elements"])
    );
}
