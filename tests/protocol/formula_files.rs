//! `.mcf` files: how they are tied, checked and renamed in.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const LAMP: &str =
    "act on, off;\nproc Lamp = on . off . Lamp;\n     Dead = on . delta;\ninit Lamp;\n";
const BELL: &str = "act ring;\ninit ring;\n";
const FORMULA: &str = "[true* . on]<off>true\n";

fn with_own_views(files: &[(&str, &str)]) -> Client {
    Client::start_with(
        files,
        |_| json!({"initializationOptions": {"showResults": false}}),
    )
}

fn lens_titles(client: &mut Client, name: &str) -> Value {
    let lenses = client.request("textDocument/codeLens", client.document(name));
    let lenses = lenses.as_array().unwrap().iter();
    lenses.map(|it| it["command"]["title"].clone()).collect()
}

fn configure(client: &mut Client, settings: Value) {
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": settings}),
    );
}

#[test]
fn a_formula_follows_the_one_specification_beside_it() {
    let mut client = with_own_views(&[("lamp.mcrl2", LAMP), ("off.mcf", FORMULA)]);
    client.open("off.mcf");
    client.await_diagnostics("off.mcf", <[_]>::is_empty);
    client.open("lamp.mcrl2");
    client.replace("lamp.mcrl2", "on, off", "on, out");
    let errors = client.await_errors("off.mcf", &["unresolved-name"]);
    assert_eq!(excerpt(FORMULA, &errors[0]["range"]), "off");
    client.close("lamp.mcrl2");
    client.await_errors("off.mcf", &[]);

    client.write("bell.mcrl2", BELL);
    let hints = client.await_diagnostics("off.mcf", |it| !it.is_empty());
    assert_eq!(
        (&hints[0]["code"], &hints[0]["severity"]),
        (&json!("untied-formula"), &json!(3))
    );
    client.replace("off.mcf", "<off>", "<off");
    client.await_errors("off.mcf", &["syntax"]);
}

#[test]
fn a_pick_goes_before_a_project_and_that_before_an_assertion() {
    let (name, asserting) = (
        "properties/off.mcf",
        "% @formula Dead : @properties/off.mcf\n",
    );
    let files = [("lamp.mcrl2", LAMP), ("bell.mcrl2", BELL), (name, FORMULA)];
    let mut client = with_own_views(&files);
    client.open(name);
    assert_eq!(
        lens_titles(&mut client, name),
        json!(["Pick its specification…"])
    );
    client.open("lamp.mcrl2");
    client.replace("lamp.mcrl2", "init", &format!("{asserting}init"));
    assert_eq!(
        lens_titles(&mut client, name)[0],
        "Check on Dead of lamp.mcrl2"
    );

    client.write("bell.mcrl2proj", "<root><spec>bell.mcrl2</spec></root>");
    client.await_errors(name, &["unresolved-name", "unresolved-name"]);
    assert_eq!(lens_titles(&mut client, name)[0], "Check on bell.mcrl2");

    let pick = json!({"formulaUri": client.uri(name), "uri": client.uri("lamp.mcrl2")});
    configure(&mut client, json!({"ties": [pick]}));
    client.await_errors(name, &[]);
    let ties = client.command("ties", json!({"formulaUri": client.uri(name)}));
    assert_eq!(
        (&ties["ties"][0], ties["ties"].as_array().unwrap().len()),
        (&pick, 3)
    );
}

#[test]
fn the_lens_checks_the_unsaved_text_and_its_answer_outdates() {
    let mut client = with_own_views(&[("lamp.mcrl2", LAMP), ("off.mcf", FORMULA)]);
    client.open("off.mcf");
    client.open("lamp.mcrl2");
    assert_eq!(client.click("off.mcf", "true*", "Check")["holds"], true);
    client.replace("off.mcf", "<off>true", "[off]false");
    let answer = client.click("off.mcf", "true*", "Check");
    let run = client.command("simulation.start", answer["simulate"].clone());
    assert_eq!(run["trace"], json!(["on", "off"]));

    let basis = json!({"basis": answer["basis"]});
    for name in ["off.mcf", "lamp.mcrl2"] {
        assert_eq!(
            client.command("standing", basis.clone())["outdated"],
            Value::Null
        );
        client.replace(name, "on", " on");
        let standing = client.command("standing", basis.clone());
        assert_eq!(standing["outdated"], format!("{name} has changed"));
        client.replace(name, " on", "on");
    }

    client.replace("off.mcf", "[off]", "[of]");
    let lens = client.lens("off.mcf", "true*", "Check");
    let refusal = client.refusal("workspace/executeCommand", lens);
    assert_eq!(refusal["data"]["location"]["uri"], client.uri("off.mcf"));
}

#[test]
fn a_rename_reaches_closed_formulas_outside_the_workspace() {
    let project = "<root><spec>lamp.mcrl2</spec></root>";
    let files = [
        ("lamp.mcrl2", LAMP),
        ("lamp.mcrl2proj", project),
        ("properties/off.mcf", FORMULA),
    ];
    let mut client = Client::start_with(&files, |_| json!({"rootUri": null}));
    client.open("lamp.mcrl2");
    let mut params = client.at("lamp.mcrl2", "on, $off");
    params["newName"] = json!("out");
    let answer = client.request("textDocument/rename", params);
    let edits = &answer["changes"][client.uri("properties/off.mcf")];
    assert_eq!(excerpt(FORMULA, &edits[0]["range"]), "off");
}

#[test]
fn a_rename_says_which_shared_formula_no_longer_fits() {
    let asserting = format!("{LAMP}% @formula Lamp : @off.mcf\n");
    let files = [
        ("a.mcrl2", &*asserting),
        ("b.mcrl2", &*asserting),
        ("off.mcf", FORMULA),
    ];
    let mut client = Client::start(&files);
    for (name, other) in [("a.mcrl2", "b.mcrl2"), ("b.mcrl2", "a.mcrl2")] {
        client.open(name);
        let mut params = client.at(name, "on, $off");
        params["newName"] = json!("out");
        client.request("textDocument/rename", params);
        let message = client.receive_method("window/showMessage");
        let message = message["params"]["message"].as_str().unwrap();
        assert!(
            message.contains("off.mcf") && message.contains(other),
            "{message}"
        );
    }
}

#[test]
fn the_setting_for_the_time_holds_for_each_command() {
    let counter = "act up;\nproc C(n: Nat) = up . C(n + 1);\ninit C(0);\n";
    let mut client = with_own_views(&[("up.mcrl2", counter)]);
    configure(&mut client, json!({"timeout": 0.05}));
    let refusal = client.refused_command("explore", json!({"uri": client.uri("up.mcrl2")}));
    assert_eq!(
        (&refusal["data"]["code"], &refusal["data"]["remedy"]),
        (&json!("time-limit"), &json!("timeout"))
    );
}

#[test]
fn the_setting_for_workers_holds_where_they_can_answer() {
    let mut client = with_own_views(&[("lamp.mcrl2", LAMP)]);
    configure(&mut client, json!({"workers": ["no port"]}));
    let uri = client.uri("lamp.mcrl2");
    let refusal = client.refused_command("explore", json!({"uri": uri}));
    assert_eq!(refusal["data"]["code"], "usage");
    let answer = client.command("explore", json!({"uri": uri, "reduce": "strong"}));
    assert_eq!(answer["states"], 2);
    assert_eq!(
        client.receive_method("window/showMessage")["params"]["message"],
        "This runs on your own machine: `reduce` cannot run on workers yet."
    );
    let sides = json!({"uri": uri, "left": "Lamp", "right": "Dead", "equivalence": "strong"});
    assert_eq!(client.command("compare", sides)["holds"], false);
    assert_eq!(
        client.receive_method("window/showMessage")["params"]["message"],
        "This runs on your own machine: a comparison cannot run on workers yet."
    );
}

#[test]
fn an_assertion_leads_to_its_file() {
    let asserting = format!(
        "{LAMP}% @formula Lamp : @sub\\..\\off.mcf\n% @compare @sub/same.equ\n% @formula Lamp : @gone.mcf\n"
    );
    let files = [
        ("lamp.mcrl2", &*asserting),
        ("off.mcf", FORMULA),
        ("sub/same.equ", ""),
    ];
    let mut client = with_own_views(&files);
    client.open("lamp.mcrl2");
    for (at, file) in [
        ("$off.mcf", "off.mcf"),
        ("same$.equ", "sub/same.equ"),
        ("@formula $Lamp : @sub", "lamp.mcrl2"),
    ] {
        let found = client.request("textDocument/definition", client.at("lamp.mcrl2", at));
        assert_eq!(found[0]["uri"], client.uri(file));
    }
    let gone = client.at("lamp.mcrl2", "$gone");
    assert_eq!(client.request("textDocument/definition", gone), Value::Null);
}

#[test]
fn the_lens_has_the_values_of_its_assertion() {
    let lift = "Lift := call(floor); 'go(floor); Lift.\n\
                % @values call=0\n% @formula Lift; Lift : @high.mcf\n\
                % @values call=0..2\n% @formula Lift : @high.mcf\n";
    let mut client = with_own_views(&[("lift.acs", lift), ("high.mcf", "<true* . 'go(2)>true")]);
    client.open("high.mcf");
    assert_eq!(
        client.click("high.mcf", "true*", "Check on Lift of")["holds"],
        true
    );
    assert_eq!(
        client.click("high.mcf", "true*", "Check on Lift; Lift")["holds"],
        false
    );
}

#[test]
fn evidence_that_is_no_run_is_drawn_and_saved() {
    let choice = "act a, b, c, d;\ninit a . d + b . delta + c;\n";
    let mut client = with_own_views(&[("p.mcrl2", choice), ("both.mcf", "<a>true && <b>true")]);
    let mut argument = json!({"uri": client.uri("p.mcrl2"), "formulaUri": client.uri("both.mcf")});
    argument["output"] = json!(client.path("both.aut"));
    let graph = client.command("graph", argument);
    let saved = std::fs::read_to_string(client.path("both.aut")).unwrap();
    assert_eq!(
        (saved.lines().count(), &graph["transitions"]),
        (3, &json!(2))
    );
    for edge in graph["edges"].as_array().unwrap() {
        let node = &graph["nodes"][edge["to"].as_u64().unwrap() as usize];
        assert_eq!(node["deadlock"], edge["label"] == "b");
        let run = client.command("simulation.start", node["replay"].clone());
        assert_eq!(run["trace"], json!([edge["label"]]));
    }
}
