//! The commands that give one answer, and the assertions.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};
use crate::specifications::{AMOUNTS, RELAY, SWITCH, relay};

#[track_caller]
fn run(client: &mut Client, name: &str, mut argument: Value) -> Value {
    argument["uri"] = json!(client.uri("Relay.psf"));
    client.command(name, argument)
}

#[test]
fn rewriting_uses_the_unsaved_text_of_an_import() {
    let mut client = relay();
    let request = json!({"term": "plus(next(zero), next(zero))", "trace": true});
    let answer = run(&mut client, "rewrite", request.clone());
    assert_eq!(answer["normalForm"], "next(next(zero))");
    let equation = &answer["trace"][0]["location"];
    assert_eq!(equation["uri"], client.uri("Amounts.psf"));
    assert!(excerpt(AMOUNTS, &equation["range"]).contains("plus(m, next(n))"));

    client.open("Amounts.psf");
    client.replace("Amounts.psf", "plus(m, zero) = m", "plus(m, zero) = zero");
    assert_eq!(
        run(&mut client, "rewrite", request)["normalForm"],
        "next(zero)"
    );
}

#[test]
fn exploring_counts_and_reduces() {
    let mut client = relay();
    let answer = run(&mut client, "explore", json!({"process": "Jam"}));
    assert_eq!([&answer["states"], &answer["deadlocks"]], [4, 1]);
    assert_eq!(
        answer["deadlockTrace"],
        json!(["tick", "pass(zero)", "deliver(zero)"])
    );
    let request = json!({"process": "skip . Clock", "reduce": "branching"});
    assert_eq!(run(&mut client, "explore", request)["states"], 2);
}

#[test]
fn a_limit_is_an_error_and_never_an_answer() {
    let mut client = relay();
    let settings = json!({"settings": {"procalg": {"maxStates": 50}}});
    client.notify("workspace/didChangeConfiguration", settings);
    let request = json!({"uri": client.uri("Relay.psf"), "process": "Endless"});
    assert_eq!(
        client.refused_command("explore", request)["data"]["kind"],
        "limit"
    );
}

#[test]
fn the_trace_of_a_comparison_or_a_query_opens_in_the_simulator() {
    let mut client = relay();
    let comparison = json!({"left": "Jam", "right": "Clock", "equivalence": "trace-inclusion"});
    let path = json!({"process": "Jam", "path": "tick; pass(zero)"});
    for (name, request, holds) in [("compare", comparison, false), ("query", path, true)] {
        let answer = run(&mut client, name, request);
        assert_eq!(answer["holds"], holds);
        let view = client.command("simulation.start", answer["simulate"].clone());
        assert_eq!(view["trace"], json!(["tick", "pass(zero)"]));
    }
    let formula = json!({"process": "Clock", "formula": "[true*]<true>true"});
    assert_eq!(run(&mut client, "query", formula)["holds"], true);
}

#[test]
fn each_state_of_a_graph_opens_in_the_simulator() {
    let mut client = relay();
    let graph = run(&mut client, "graph", json!({"process": "Jam"}));
    let statuses =
        graph["nodes"].as_array().unwrap().iter().map(|node| {
            client.command("simulation.start", node["replay"].clone())["status"].take()
        });
    assert_eq!(
        Vec::from_iter(statuses),
        ["running", "running", "running", "deadlock"]
    );
}

#[test]
fn states_that_one_trace_reaches_are_told_apart_by_what_follows() {
    let text = "P := a; b; b; c; P + a; b; b; d; P + a; b; b; e; P.";
    let mut client = Client::start(&[("fork.acs", text)]);
    let request = json!({"uri": client.uri("fork.acs"), "process": "P"});
    let graph = client.command("graph", request);
    let mut states = std::collections::HashSet::new();
    for node in graph["nodes"].as_array().unwrap() {
        let view = client.command("simulation.start", node["replay"].clone());
        states.insert(view["state"].to_string());
    }
    assert_eq!((states.len(), &graph["states"]), (10, &json!(10)));
}

#[test]
fn the_lens_of_a_sort_lists_its_elements() {
    let mut client = Client::start(&[("switch.mcrl", SWITCH)]);
    client.open("switch.mcrl");
    let answer = client.click("switch.mcrl", "sort Bool", "Elements");
    assert_eq!(answer["sorts"]["Bool"]["elements"], json!(["T", "F"]));
    let shown = client.receive_method("window/showMessage");
    assert_eq!(shown["params"]["message"], answer["message"]);
}

#[test]
fn an_assertion_shows_its_last_result_until_the_text_changes() {
    let mut client = relay();
    client.click("Relay.psf", "@deadlock-free Clock", "Run");
    client.click("Relay.psf", "@deadlock-free Jam", "Run");
    let errors = client.await_errors("Relay.psf", &["assertion-failed"]);
    assert!(excerpt(RELAY, &errors[0]["range"]).contains("@deadlock-free Jam"));
    client.lens("Relay.psf", "@deadlock-free Clock", "✓");
    client.lens("Relay.psf", "@deadlock-free Jam", "✗");
    let view = client.click("Relay.psf", "@deadlock-free Jam", "Show trace");
    assert_eq!(view["status"], "deadlock");

    client.replace("Relay.psf", "tick . send(zero)", "Clock");
    client.await_errors("Relay.psf", &[]);
    client.lens(
        "Relay.psf",
        "@deadlock-free Jam",
        "failed before the last edit",
    );
}

#[test]
fn saving_runs_the_assertions() {
    let mut client = relay();
    client.notify("textDocument/didSave", client.document("Relay.psf"));
    client.await_errors("Relay.psf", &["assertion-failed"]);
}

#[test]
fn the_assertions_processes_and_imports_are_listed() {
    let mut client = relay();
    let column = |list: &Value, key: &str| -> Vec<Value> {
        let entries = list.as_array().unwrap().iter();
        entries.map(|entry| entry[key].clone()).collect()
    };
    let all = client.command("assertions", json!({}));
    let texts = ["@deadlock-free Jam", "@deadlock-free Clock"];
    assert_eq!(column(&all["assertions"], "text"), texts);
    let verdict = client.command("assertion.run", all["assertions"][1].clone());
    assert_eq!(verdict["holds"], true);
    let processes = run(&mut client, "processes", json!({}));
    assert!(column(&processes["processes"], "name").contains(&json!("Count")));
    let imports = run(&mut client, "imports", json!({}));
    assert_eq!(column(&imports["nodes"], "name"), ["Relay", "Amounts"]);
    assert_eq!(imports["edges"], json!([{"from": 0, "to": 1}]));
}

#[test]
fn a_command_on_a_faulty_text_names_the_place_of_the_fault() {
    let mut client = relay();
    client.replace("Relay.psf", "Count(zero)", "Count(nought)");
    let request = json!({"uri": client.uri("Relay.psf"), "process": "Clock"});
    let error = client.refused_command("explore", request);
    assert!(
        error["message"].as_str().unwrap().contains("nought"),
        "{error}"
    );
    let range = &error["data"]["location"]["range"];
    assert_eq!(excerpt(client.text("Relay.psf"), range), "nought");
}

fn normal_form(name: &str, text: &str) -> (Value, Client) {
    let mut client = Client::start(&[(name, text)]);
    let answer = client.command("normalForm", json!({"uri": client.uri(name)}));
    let (language, text) = (answer["language"].as_str(), answer["text"].as_str());
    client.open_text("untitled:flat", language.unwrap(), text.unwrap());
    (answer, client)
}

#[test]
fn the_normal_form_of_acs_is_plain_acs() {
    let text = "infix non 400 TIMES.
        $X TIMES 0 := SKIP.
        $X TIMES n := $X; $X TIMES (n - 1) if n > 0.
        Next(n, n + 1, _) := $Y : 'tick(n * 2); $Y.
        Main := ((a(x); 'b(x)) TIMES 2)#f where f = [c/a].";
    let (answer, mut client) = normal_form("main.acs", text);
    let expected = "TIMES($X,0) := SKIP.
TIMES($X,n) := ($X; TIMES($X,n - 1) if n > 0).
Next(n,x1,_) := (Part1(n) if x1 = (n + 1)).
Main := TIMES(Part2,2)#[c/a].
Part1(n) := 'tick(n * 2); Part1(n).
Part2 := a(x); 'b(x).
";
    assert_eq!(answer["text"], expected);
    client.await_errors("untitled:flat", &[]);
}

#[test]
fn mcrl_that_psf_cannot_express_is_its_own_normal_form() {
    let text = "sort Bool func T, F: -> Bool act a init a ||_ a";
    let (answer, mut client) = normal_form("main.mcrl", text);
    assert!(answer["text"].as_str().unwrap().ends_with(text));
    client.await_errors("untitled:flat", &[]);
}

#[test]
fn a_normal_form_whose_processes_use_no_data_has_no_warning() {
    let text = "sort Bool func T, F: -> Bool map yes: -> Bool rew yes = T act a proc P = a . P";
    let (_, mut client) = normal_form("main.mcrl", text);
    assert_eq!(
        client.await_diagnostics("untitled:flat", |_| true),
        [Value::Null; 0]
    );
    let request = json!({"uri": "untitled:flat", "term": "yes"});
    assert_eq!(client.command("rewrite", request)["normalForm"], "T");
}

#[test]
fn a_lens_explores_open_inputs_with_two_values_unless_the_client_can_ask() {
    let mut client = Client::start(&[("cell.acs", "Cell := in(x); 'out(x); Cell.")]);
    client.open("cell.acs");
    assert_eq!(client.click("cell.acs", "Cell", "Explore")["states"], 3);
    let shown = client.receive_method("window/showMessage");
    assert!(
        shown["params"]["message"]
            .as_str()
            .unwrap()
            .contains("with only the values `0,1`")
    );

    let settings = json!({"settings": {"showResults": false}});
    client.notify("workspace/didChangeConfiguration", settings);
    let lens = client.lens("cell.acs", "Cell", "Explore");
    let error = client.refusal("workspace/executeCommand", lens);
    assert_eq!(error["data"]["code"], "open-step");
}

#[test]
fn a_process_is_read_before_it_is_asked_about() {
    let text = "sort Bool func T, F: -> Bool act a proc P = a . P init a . P";
    let mut client = Client::start(&[("main.mcrl", text)]);
    let uri = client.uri("main.mcrl");
    let about = |process| json!({"uri": uri, "process": process});
    assert_eq!(client.command("readProcess", about("init")), Value::Null);
    let refusal = client.refused_command("readProcess", about("Q"));
    assert_eq!(refusal["data"]["code"], "unresolved-name");
    assert_eq!(client.command("explore", about("init"))["deadlocks"], 0);
}

#[test]
fn a_run_of_a_process_of_another_module_is_replayed() {
    let text = "process module First begin atoms a processes P definitions P = a end First
                process module Second begin atoms b processes P definitions P = b end Second";
    let mut client = Client::start(&[("Pair.psf", text)]);
    let start = json!({"uri": client.uri("Pair.psf"), "process": "First.P"});
    let run = client.command("simulation.start", start);
    let again = client.command(
        "simulation.replay",
        json!({"simulation": run["simulation"]}),
    );
    assert_eq!(again["menu"][0]["label"], "a");
}
