//! How the argument of a command is read, and the commands on more than one file.

use serde_json::{Value, json};

use crate::client::Client;
use crate::specifications::{SWITCH, relay};

const TICKS: &str = "des (0,3,3)\n(0,\"tick\",1)\n(1,\"wait\",2)\n(2,\"tick\",1)\n";

#[track_caller]
fn refusal(client: &mut Client, name: &str, mut argument: Value) -> String {
    argument["uri"] = json!(client.uri("Relay.psf"));
    let error = client.refused_command(name, argument);
    assert_eq!(error["code"], -32602, "{error}");
    error["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_near_miss_of_a_key_is_an_error_and_another_key_is_ignored() {
    let mut client = relay();
    for (name, argument, meant) in [
        ("explore", json!({"proces": "Jam"}), "`process`"),
        (
            "explore",
            json!({"process": "Jam", "max_states": 1}),
            "`maxStates`",
        ),
        (
            "compare",
            json!({"left": "Jam", "right": "Jam", "equivalance": "weak"}),
            "`equivalence`",
        ),
        (
            "simulation.start",
            json!({"process": "Jam", "watch": {"breakpoint": []}}),
            "`breakpoints`",
        ),
    ] {
        let message = refusal(&mut client, name, argument);
        assert!(message.contains(&format!("write {meant}")), "{message}");
    }
    let argument = json!({"uri": client.uri("Relay.psf"), "process": "Jam", "colour": "red"});
    assert_eq!(client.command("explore", argument)["states"], 4);
}

#[test]
fn a_value_that_a_flag_refuses_is_refused_with_its_key() {
    let mut client = relay();
    for (key, value) in [
        ("maxStates", json!(0)),
        ("maxMemory", json!(-1)),
        ("threads", json!(5000)),
        ("reduce", json!("failures")),
        ("values", json!("NUMBER=zero")),
    ] {
        let message = refusal(
            &mut client,
            "explore",
            json!({"process": "Jam", key: value}),
        );
        assert!(message.contains(&format!("`{key}`: ")), "{message}");
    }
}

#[test]
fn a_command_does_what_its_name_says_whatever_else_it_is_given() {
    let mut client = relay();
    let argument = json!({"uri": client.uri("Relay.psf"), "assertion": "@deadlock-free Clock"});
    assert_eq!(client.command("normalForm", argument)["language"], "psf");
}

#[test]
fn every_choice_that_the_server_lists_is_taken() {
    let mut client = Client::spawn();
    client.write("Switch.mcrl", SWITCH);
    let reply = client.request("initialize", json!({"capabilities": {}}));
    client.notify("initialized", json!({}));
    let choices = &reply["capabilities"]["experimental"]["procalg"]["choices"];
    assert_eq!(choices["relations"][0]["name"], "branching");
    let sides = json!({"left": "Switch(T)", "right": "Switch(T)"});
    for (list, count, name, key, mut argument) in [
        ("relations", 13, "compare", "equivalence", sides),
        ("equivalences", 6, "explore", "reduce", json!({})),
        (
            "strategies",
            7,
            "rewrite",
            "strategy",
            json!({"term": "flip(T)"}),
        ),
        ("forms", 6, "export", "to", json!({})),
    ] {
        let list = choices[list].as_array().unwrap();
        assert_eq!(list.len(), count);
        argument["uri"] = json!(client.uri("Switch.mcrl"));
        for choice in list {
            argument[key] = choice.get("name").unwrap_or(choice).clone();
            client.command(name, argument.clone());
        }
    }
}

#[test]
fn two_files_are_compared_and_the_run_is_of_the_side_that_has_it() {
    let mut client = relay();
    client.write("ticks.aut", TICKS);
    client.write(
        "Other.mcrl",
        "sort Bool func T, F: -> Bool act tick, ring proc P = tick . P + ring init P",
    );
    let [relay, other, stored] = ["Relay.psf", "Other.mcrl", "ticks.aut"].map(|it| client.uri(it));
    let argument =
        json!({"uri": relay, "left": "Clock", "rightUri": other, "equivalence": "trace"});
    let answer = client.command("compare", argument);
    assert_eq!(
        [&answer["side"], &answer["simulate"]["uri"]],
        ["right", &other]
    );
    assert_eq!(
        client.command("simulation.start", answer["simulate"].clone())["trace"],
        json!(["ring"])
    );

    let argument = json!({"uri": stored, "rightUri": other, "tau": ["wait"], "equivalence": "weak-trace-inclusion"});
    assert_eq!(client.command("compare", argument)["holds"], true);
}

#[test]
fn a_stored_state_space_is_reduced_but_not_written_over() {
    let mut client = relay();
    client.write("ticks.aut", TICKS);
    let mut argument = json!({"uri": client.uri("ticks.aut"), "tau": ["wait"], "output": client.path("small.aut")});
    assert_eq!(client.command("reduce", argument.clone())["states"], 1);
    let written = std::fs::read_to_string(client.path("small.aut")).unwrap();
    assert!(written.starts_with("des (0,1,1)"), "{written}");

    argument["output"] = json!(client.path("ticks.aut"));
    client.refused_command("reduce", argument);
    assert_eq!(
        std::fs::read_to_string(client.path("ticks.aut")).unwrap(),
        TICKS
    );
}

#[test]
fn an_export_has_the_unsaved_text_and_spares_the_sources_and_the_protocol() {
    let mut client = relay();
    client.replace("Relay.psf", "Clock = tick", "Clock = tick . tick . tick");
    let mut argument = json!({"uri": client.uri("Relay.psf"), "to": "psf"});
    let answer = client.command("export", argument.clone());
    assert!(
        answer["text"]
            .as_str()
            .unwrap()
            .contains("tick . tick . tick")
    );
    for output in [client.path("Amounts.psf"), "-".into(), "/dev/stdout".into()] {
        argument["output"] = json!(output);
        assert_eq!(
            client.refused_command("export", argument.clone())["code"],
            -32803
        );
    }
}
