//! A run across edits, and from a trace file.

use serde_json::{Value, json};

use crate::client::{Client, menu};
use crate::simulation::act;

/// A simulation of `process`, after these entries of the menu.
fn run(process: &str, choices: &[usize]) -> (Client, Value) {
    let text = format!("sort Bool func T, F : -> Bool act a b c d e init {process}");
    let mut client = Client::start(&[("m.mcrl", &text)]);
    client.open("m.mcrl");
    let mut view = client.command("simulation.start", json!({"uri": client.uri("m.mcrl")}));
    for choice in choices {
        view = act(&mut client, &view, "step", json!({"choice": choice}));
    }
    (client, view)
}

fn replay_after(client: &mut Client, view: &Value, old: &str, new: &str) -> Value {
    client.replace("m.mcrl", old, new);
    act(client, view, "replay", json!({}))
}

#[test]
fn a_choice_is_made_again_when_the_summands_move() {
    let (mut client, view) = run("a.b + a.c", &[1]);
    let view = replay_after(&mut client, &view, "a.b +", "a.d + a.b +");
    assert_eq!(menu(&view), ["c"]);
    assert_eq!(view["notes"], json!(["replayed the whole run of 1 step"]));
}

#[test]
fn a_choice_that_is_gone_is_called_a_guess() {
    for (old, new) in [("a.c", "a.e"), (" + a.c", "")] {
        let (mut client, view) = run("a.b + a.c", &[1]);
        let view = replay_after(&mut client, &view, old, new);
        assert!(view["notes"].to_string().contains("is a guess"), "{view}");
    }
}

#[test]
fn steps_that_were_cut_off_or_undone_come_back() {
    let (mut client, view) = run("a.b.c.d", &[0, 0, 0]);
    act(&mut client, &view, "undo", json!({}));
    let view = replay_after(&mut client, &view, "a.b.", "a.e.");
    assert_eq!(view["trace"], json!(["a"]));
    let view = replay_after(&mut client, &view, "a.e.", "a.b.");
    assert_eq!(view["trace"], json!(["a", "b"]));
    let view = act(&mut client, &view, "redo", json!({}));
    assert_eq!(view["trace"], json!(["a", "b", "c"]));
}

#[test]
fn a_new_step_ends_the_wait_for_those_that_were_cut_off() {
    let (mut client, view) = run("a.b.c", &[0, 0]);
    let view = replay_after(&mut client, &view, "a.b.", "a.e.");
    act(&mut client, &view, "step", json!({"choice": 0}));
    let view = replay_after(&mut client, &view, "a.e.c", "a.(b + e).c");
    assert_eq!(view["trace"], json!(["a", "e"]));
}

#[test]
fn the_terminated_node_of_a_graph_opens_a_terminated_run() {
    let (mut client, _) = run("b.a + b", &[]);
    let graph = client.command("graph", json!({"uri": client.uri("m.mcrl")}));
    let mut nodes = graph["nodes"].as_array().unwrap().iter();
    let node = nodes.find(|it| it["terminated"] == true).unwrap();
    let view = client.command("simulation.start", node["replay"].clone());
    assert_eq!(view["status"], "terminated");
}

#[test]
fn a_trace_file_gives_the_module() {
    let text = "process module A begin atoms a processes P definitions P = a end A
process module B begin atoms b processes P definitions P = b end B";
    let trace = "procalg-trace 1\nmodule A\nprocess P\n";
    let mut client = Client::start(&[("two.psf", text), ("t", trace)]);
    let start = json!({"uri": client.uri("two.psf"), "traceFile": client.path("t")});
    assert_eq!(menu(&client.command("simulation.start", start)), ["a"]);
}

#[test]
fn a_loaded_trace_takes_over_what_was_watched() {
    let (mut client, view) = run("a.b.c", &[0]);
    let path = client.path("t.trace");
    act(&mut client, &view, "save", json!({"path": path}));
    let watch = json!({"breakpoints": ["b", "gone"], "traced": ["a"], "mode": "stop-when-one"});
    let start = json!({"uri": client.uri("m.mcrl"), "traceFile": path, "watch": watch});
    let view = client.command("simulation.start", start);
    assert_eq!(view["breakpoints"], json!(["b"]));
    assert_eq!(view["mode"], "stop-when-one");
    assert_eq!(view["steps"][0]["traced"], json!(["atom a"]));
    assert!(
        view["notes"]
            .to_string()
            .contains("`gone` is no longer watched")
    );
}
