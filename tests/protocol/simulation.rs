//! The main job, and the simulator's commands.

use serde_json::{Value, json};

use crate::client::{Client, excerpt, menu};
use crate::specifications::{AMOUNTS, PHILOSOPHERS, RELAY, SWITCH, relay};

fn start(client: &mut Client, process: &str) -> Value {
    let target = json!({"uri": client.uri("Relay.psf"), "process": process});
    client.command("simulation.start", target)
}

#[track_caller]
pub fn act(client: &mut Client, view: &Value, action: &str, mut argument: Value) -> Value {
    argument["simulation"] = view["simulation"].clone();
    client.command(&format!("simulation.{action}"), argument)
}

#[track_caller]
fn step(client: &mut Client, view: &Value, label: &str) -> Value {
    let choice = menu(view).iter().position(|it| *it == label);
    act(client, view, "step", json!({"choice": choice.unwrap()}))
}

#[test]
fn from_an_error_to_a_step_and_out() {
    let mut client = relay();
    client.await_errors("Relay.psf", &[]);
    client.replace("Relay.psf", "Count(zero)", "Count(nought)");
    let errors = client.await_errors("Relay.psf", &["unresolved-name"]);
    assert_eq!(
        excerpt(client.text("Relay.psf"), &errors[0]["range"]),
        "nought"
    );
    client.replace("Relay.psf", "nought", "zero");
    client.await_errors("Relay.psf", &[]);

    let found = client.request("textDocument/definition", client.at("Relay.psf", "$plus("));
    assert_eq!(found[0]["uri"], client.uri("Amounts.psf"));
    assert_eq!(excerpt(AMOUNTS, &found[0]["range"]), "plus");

    let view = client.click("Relay.psf", "Clock =", "Simulate");
    assert_eq!(menu(&view), ["tick"]);
    assert_eq!(
        excerpt(RELAY, &view["menu"][0]["locations"][0]["range"]),
        "tick"
    );
    let view = step(&mut client, &view, "tick");
    assert_eq!(menu(&view), ["tick", "deliver(next(next(zero)))"]);
    assert_eq!(view["trace"], json!(["tick"]));
    let view = act(&mut client, &view, "undo", json!({}));
    assert_eq!((menu(&view), &view["trace"]), (vec!["tick"], &json!([])));

    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert!(client.wait_for_exit().success());
}

#[test]
fn a_snapshot_opens_the_run_again_and_keeps_what_an_edit_cuts_off() {
    let mut client = relay();
    let view = start(&mut client, "Clock");
    let view = step(&mut client, &view, "tick");
    let view = step(&mut client, &view, "deliver(next(next(zero)))");
    let view = step(&mut client, &view, "tick");
    act(&mut client, &view, "undo", json!({}));
    let watch = json!({"breakpoints": ["deliver"]});
    let view = act(&mut client, &view, "configure", watch);
    let reopen = |client: &mut Client, view: &Value| {
        let mut start = act(client, view, "snapshot", json!({}));
        start["uri"] = view["uri"].clone();
        client.command("simulation.start", start)
    };
    let again = reopen(&mut client, &view);
    for key in ["process", "trace", "future", "breakpoints", "menu"] {
        assert_eq!(again[key], view[key], "{key}");
    }

    client.replace("Relay.psf", "deliver(plus", "accept(plus");
    let cut = reopen(&mut client, &again);
    assert_eq!(cut["position"], 1);
    assert!(cut["shortfall"].as_str().unwrap().contains("1 of 2 steps"));
    client.replace("Relay.psf", "accept(plus", "deliver(plus");
    let mended = reopen(&mut client, &cut);
    assert_eq!([&mended["position"], &mended["length"]], [2, 3]);
}

#[test]
fn the_philosophers_deadlock_is_found_from_a_lens_and_replayed() {
    let mut client = Client::start(&[("dinner.acs", PHILOSOPHERS)]);
    client.open("dinner.acs");
    for (line, title) in [("wsim(", "Run"), ("Dinner :=", "Explore")] {
        let answer = client.click("dinner.acs", line, title);
        let view = client.command("simulation.start", answer["simulate"].clone());
        assert_eq!(view["status"], "deadlock", "{answer}");
        let mut trace: Vec<String> = serde_json::from_value(view["trace"].clone()).unwrap();
        trace.sort();
        assert_eq!(trace, ["tau(take(0))", "tau(take(1))", "tau(take(2))"]);
        assert!(view["waiting"].to_string().contains("take"), "{view}");
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused_and_the_run_is_kept() {
    let mut client = relay();
    let view = start(&mut client, "tick . Relay");
    let view = step(&mut client, &view, "tick");
    assert_eq!(menu(&view), ["accept(?n)"]);
    assert_eq!(view["menu"][0]["open"][0]["sort"], "NUMBER");
    for values in [json!(["nonsense"]), json!([]), json!(["zero", "zero"])] {
        let argument = json!({"simulation": view["simulation"], "choice": 0, "values": values});
        client.refused_command("simulation.step", argument);
    }
    let values = json!({"choice": 0, "values": ["plus(zero, next(zero))"]});
    let view = act(&mut client, &view, "step", values);
    assert_eq!(view["trace"], json!(["tick", "accept(next(zero))"]));
    let places = view["menu"][0]["locations"].as_array().unwrap().iter();
    let atoms: Vec<_> = places.map(|it| excerpt(RELAY, &it["range"])).collect();
    assert_eq!(atoms, ["send(n)", "receive(n)"]);
    assert_eq!(view["menu"][0]["hidden"], "pass(next(zero))");
}

#[test]
fn a_simulation_starts_on_unsaved_text_and_keeps_it_until_replayed() {
    let mut client = relay();
    client.replace("Relay.psf", "(tick + deliver", "(accept(zero) + deliver");
    let view = start(&mut client, "Clock");
    client.replace("Relay.psf", "accept(zero)", "send(zero)");
    let view = step(&mut client, &view, "tick");
    assert_eq!(menu(&view)[0], "accept(zero)");
    let view = act(&mut client, &view, "replay", json!({}));
    assert_eq!(
        (menu(&view)[0], &view["trace"]),
        ("send(zero)", &json!(["tick"]))
    );

    client.replace("Relay.psf", "send(zero) + deliver", "broken(");
    client.refused_command(
        "simulation.replay",
        json!({"simulation": view["simulation"]}),
    );
    assert_eq!(
        menu(&act(&mut client, &view, "view", json!({})))[0],
        "send(zero)"
    );
}

#[test]
fn a_random_run_is_repeated_by_its_seed_and_can_be_walked_back() {
    let mut client = relay();
    let view = start(&mut client, "Crowd");
    let first = act(&mut client, &view, "random", json!({"steps": 30}));
    assert_eq!(
        act(&mut client, &view, "jump", json!({"step": 7}))["position"],
        7
    );
    assert_eq!(act(&mut client, &view, "redo", json!({}))["position"], 8);
    assert_eq!(
        act(&mut client, &view, "reset", json!({}))["trace"],
        json!([])
    );
    let again = json!({"steps": 30, "seed": first["seed"]});
    assert_eq!(
        act(&mut client, &view, "random", again)["trace"],
        first["trace"]
    );
}

#[test]
fn a_view_lists_the_steps_within_its_reach() {
    let mut client = relay();
    let view = start(
        &mut client,
        "accept(zero) . tick . send(zero) . tick . deliver(zero)",
    );
    act(
        &mut client,
        &view,
        "random",
        json!({"steps": 5, "reach": 1}),
    );
    let view = act(&mut client, &view, "jump", json!({"step": 3}));
    assert_eq!([&view["position"], &view["length"]], [3, 5]);
    assert_eq!(view["trace"], json!(["send(zero)"]));
    for (key, label) in [("steps", "send(zero)"), ("future", "tick")] {
        let steps = view[key].as_array().unwrap().iter();
        assert_eq!(Vec::from_iter(steps.map(|it| &it["label"])), [label]);
    }
}

#[test]
fn a_step_that_the_client_has_is_given_as_its_number() {
    let mut client = relay();
    let mut view = start(&mut client, "tick . tick . (tick + send(zero)) . Clock");
    let mut next = |action, mut argument: Value| {
        if argument["since"].is_null() {
            argument["since"] = view["revision"].clone();
        }
        view = act(&mut client, &view, action, argument);
        let steps = ["steps", "future"].map(|key| view[key].as_array().unwrap().iter());
        let steps = steps.into_iter().flatten();
        Value::from_iter(steps.map(|step| step.get("label").unwrap_or(step).clone()))
    };
    let (first, second) = (json!({"choice": 0}), json!({"choice": 1}));
    assert_eq!(next("step", first.clone()), json!(["tick"]));
    assert_eq!(next("step", first.clone()), json!([1, "tick"]));
    assert_eq!(next("step", first), json!([1, 2, "tick"]));
    assert_eq!(next("undo", json!({})), json!([1, 2, 3]));
    assert_eq!(next("step", second), json!([1, 2, "send(zero)"]));
    assert_eq!(next("view", json!({"reach": 1})), json!([3]));
    assert_eq!(next("view", json!({"reach": 2})), json!(["tick", 3]));

    let whole = json!(["tick", "send(zero)"]);
    assert_eq!(next("view", json!({"since": 1})), whole);
    assert_eq!(next("configure", json!({"traced": ["tick"]})), whole);
    assert_eq!(next("replay", json!({})), whole);
}

#[test]
fn a_lifeline_keeps_only_the_arguments_that_tell_it_from_others() {
    let text = "Cell(n, v) := a; Cell(n, v + 1).\nClock := b; Clock.\n";
    let mut client = Client::start(&[("cells.acs", text)]);
    for (process, names) in [
        ("Cell(1, 0) | Clock", ["Cell", "Clock"]),
        ("Cell(1, 0) | Cell(2, 5)", ["Cell(1,_)", "Cell(2,_)"]),
        ("Cell(0, 1) | Cell(0, 2)", ["Cell(_,1)", "Cell(_,2)"]),
        ("Clock | Clock", ["Clock#1", "Clock#2"]),
    ] {
        let target = json!({"uri": client.uri("cells.acs"), "process": process});
        let view = client.command("simulation.start", target);
        let view = act(&mut client, &view, "random", json!({"steps": 9}));
        let lines = view["lifelines"].as_array().unwrap().iter();
        assert_eq!(Vec::from_iter(lines.map(|line| &line["name"])), names);
    }
}

#[test]
fn a_component_names_its_lifeline_once_it_has_become_another_process() {
    let text = "Idle(n) := go; Busy(n).\nBusy(n) := done; Idle(n + 1).\nClock := tick; Clock.\n";
    let mut client = Client::start(&[("work.acs", text)]);
    let target = json!({"uri": client.uri("work.acs"), "process": "Idle(0) | Clock"});
    let mut view = client.command("simulation.start", target);
    for (label, lifeline) in [("go", json!("Idle")), ("done", Value::Null)] {
        view = step(&mut client, &view, label);
        assert_eq!(view["components"]["children"][0]["lifeline"], lifeline);
    }
}

#[test]
fn a_graph_names_a_deadlock_that_it_does_not_show() {
    let mut client = relay();
    for (process, deadlock) in [("Jam", json!(3)), ("tick . tick . tick", Value::Null)] {
        let request = json!({"uri": client.uri("Relay.psf"), "process": process, "limit": 2});
        assert_eq!(client.command("graph", request)["deadlock"], deadlock);
    }
}

#[test]
fn a_breakpoint_halts_a_run_whose_trace_is_saved_and_loaded() {
    let mut client = relay();
    let view = start(&mut client, "Clock");
    act(
        &mut client,
        &view,
        "configure",
        json!({"breakpoints": ["deliver"]}),
    );
    let halted = act(
        &mut client,
        &view,
        "random",
        json!({"steps": 1000, "seed": 1}),
    );
    let trace = halted["trace"].as_array().unwrap();
    assert_eq!(trace.last().unwrap(), "deliver(next(next(zero)))");
    assert!(halted["stopped"].as_str().unwrap().contains("deliver"));

    let path = client.path("run.trace");
    act(&mut client, &view, "save", json!({"path": path}));
    let from_file = json!({"uri": client.uri("Relay.psf"), "traceFile": path});
    assert_eq!(
        client.command("simulation.start", from_file)["trace"],
        halted["trace"]
    );
}

#[test]
fn the_initial_process_has_a_lens() {
    let mut client = Client::start(&[("switch.mcrl", SWITCH)]);
    client.open("switch.mcrl");
    let view = client.click("switch.mcrl", "init", "Simulate");
    assert_eq!(menu(&step(&mut client, &view, "show(T)")), ["show(F)"]);
}

#[test]
fn a_client_without_a_plug_in_steps_through_questions() {
    let mut client = relay();
    client.click("Relay.psf", "Relay =", "Simulate");
    assert!(client.pick("accept(?n)").contains("at the start"));
    assert!(client.pick("zero").contains("choose a value for n"));
    assert!(client.pick("Undo").contains("after accept(zero)"));
    assert!(client.pick("Stop").contains("at the start"));

    client.click("Relay.psf", "Jam =", "Explore");
    assert!(
        client
            .pick("Open the trace in the simulator")
            .contains("deadlock")
    );
    assert!(client.pick("Stop").contains("deliver(zero): deadlock"));
}

#[test]
fn abandoned_simulations_make_room_and_one_in_use_stays() {
    let mut client = relay();
    let (used, abandoned) = (start(&mut client, "Clock"), start(&mut client, "Clock"));
    for _ in 0..40 {
        start(&mut client, "Clock");
        act(&mut client, &used, "view", json!({}));
    }
    assert_eq!(act(&mut client, &used, "stop", json!({})), Value::Null);
    for view in [used, abandoned] {
        let argument = json!({"simulation": view["simulation"]});
        let error = client.refused_command("simulation.undo", argument);
        assert_eq!(error["data"]["code"], "unknown-session");
    }
}
