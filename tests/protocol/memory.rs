//! A command that outgrows its memory is refused, and the server goes on.

use serde_json::json;

use crate::client::{Client, menu};
use crate::simulation::act;

const TALLY: &str = "sort Bool Tally
func T, F : -> Bool  none : -> Tally  more : Tally -> Tally
map soar : Tally -> Tally  var t : Tally  rew soar(t) = soar(more(t))
act show : Tally
proc Count(t : Tally) = show(t) . Count(more(t))";

fn client() -> Client {
    let doubling = "Grow(xs) := beat; Grow(xs ++ xs).";
    let mut client = Client::start(&[("m.mcrl", TALLY), ("m.acs", doubling)]);
    client.open("m.mcrl");
    client.open("m.acs");
    client
}

#[test]
fn a_random_run_stops_at_the_limit_and_can_be_undone() {
    let mut client = client();
    let start = json!({"uri": client.uri("m.acs"), "process": "Grow([0])"});
    let view = client.command("simulation.start", start);
    let view = act(
        &mut client,
        &view,
        "random",
        json!({"steps": 50, "maxMemory": 20}),
    );
    let stopped = view["stopped"].as_str().unwrap();
    assert!(
        stopped.contains("20 MB") && stopped.contains("procalg.maxMemory"),
        "{stopped}"
    );
    assert!(view["position"].as_u64() > Some(10), "{view}");
    let view = act(&mut client, &view, "undo", json!({}));
    assert_eq!(menu(&view), ["beat"]);
}

#[test]
fn a_view_cuts_the_long_labels_of_the_history() {
    let mut client = client();
    let start = json!({"uri": client.uri("m.mcrl"), "process": "Count(none)", "reach": 2});
    let view = client.command("simulation.start", start);
    let view = act(
        &mut client,
        &view,
        "random",
        json!({"steps": 50_000, "maxMemory": 200}),
    );
    assert_eq!(view["position"], 50_000);
    let last = view["trace"][1].as_str().unwrap();
    assert!(last.len() < 20_000 && last.ends_with('…'));
    assert_eq!(menu(&view)[0].matches("more").count(), 50_000);
}

#[test]
#[cfg(target_os = "linux")]
fn the_server_survives_under_a_cap() {
    let mut client = client();
    let rewrite = |client: &Client, term| json!({"uri": client.uri("m.mcrl"), "term": term});
    client.command("rewrite", rewrite(&client, "none"));
    client.cap_addresses(400);
    let explore = json!({"uri": client.uri("m.acs"), "process": "Grow([0])", "maxMemory": 9000});
    for (name, argument) in [
        ("rewrite", rewrite(&client, "soar(none)")),
        ("explore", explore),
    ] {
        let error = client.refused_command(name, argument);
        assert_eq!(error["data"]["code"], "memory-limit", "{error}");
    }
    assert_eq!(
        client.command("rewrite", rewrite(&client, "none"))["normalForm"],
        "none"
    );
}
