//! Assertions that need more than their own text: values, files and projects. Also `define` and `timeout`.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const BUFFER: &str = "\
map N: Nat;
eqn N = 2;
act put, get: Nat;
proc B = sum n: Nat. (n < N) -> put(n) . get(n) . B;
     I(n: Nat) = put(n) . I(n + 1);
init B;
";
const PROJECT: &str = "<root><spec>b.mcrl2</spec><properties>
<property>Never gets</property><property>Same</property></properties></root>";

fn project() -> Client {
    Client::start(&[
        ("b.mcrl2", BUFFER),
        ("b.mcrl2proj", PROJECT),
        ("properties/Never gets.mcf", "[true* . get(1)]false"),
        (
            "properties/Same.equ",
            "B\n#####\nWeak Bisimulation\n#####\nB + B",
        ),
    ])
}

/// Each assertion of the workspace, with whether it holds.
fn run_all(client: &mut Client) -> Vec<(Value, bool)> {
    let all = client.command("assertions", json!({}));
    let all = all["assertions"].as_array().unwrap().iter();
    let run = |it: &Value| {
        (
            it.clone(),
            client.command("assertion.run", it.clone())["holds"] == true,
        )
    };
    all.map(run).collect()
}

#[test]
fn the_properties_of_a_project_are_tests_of_its_specification() {
    let mut client = project();
    let ran = run_all(&mut client);
    let named = Vec::from_iter(
        ran.iter()
            .map(|(it, holds)| (it["name"].as_str().unwrap(), *holds)),
    );
    assert_eq!(named, [("Never gets", false), ("Same", true)]);
    client.open("b.mcrl2");
    let errors = client.await_errors("b.mcrl2", &["assertion-failed"]);
    assert!(
        errors[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("Never gets: ")
    );
    client.lens("b.mcrl2", "init B", "Same: ✓");
    let view = client.click("b.mcrl2", "init B", "Show trace");
    assert!(view.to_string().contains("get(1)"), "{view}");
}

#[test]
fn a_property_is_checked_as_it_stands_in_the_editor() {
    let (mut client, file) = (project(), "properties/Never gets.mcf");
    client.open("b.mcrl2");
    client.open(file);
    client.click("b.mcrl2", "init B", "Never gets: Run");
    client.replace(file, "get(1)", "get(2)");
    let answer = client.click("b.mcrl2", "init B", "Never gets: Run (failed before");
    assert_eq!(answer["holds"], true);
    client.replace(file, "get(2)", "got(2)");
    let all = client.command("assertions", json!({}));
    let error = client.refused_command("assertion.run", all["assertions"][0].clone());
    let range = &error["data"]["location"]["range"];
    assert!(
        excerpt(client.text(file), range).starts_with("got"),
        "{error}"
    );
}

#[test]
fn one_text_has_a_verdict_for_each_of_its_values() {
    let text = "L := call(f); ('go(f); L if f < 3).
% @values call=0..2
% @deadlock-free L
% @values call=3
% @deadlock-free L
ssim(L, call(1); 'go(2)).
";
    let mut client = Client::start(&[("l.acs", text)]);
    let holds = Vec::from_iter(run_all(&mut client).into_iter().map(|it| it.1));
    assert_eq!(holds, [true, false, false]);
    let all = client.command("assertions", json!({}));
    let last = [0, 1].map(|rank| all["assertions"][rank]["last"]["holds"] == true);
    assert_eq!(last, [true, false]);
    let plain = json!({"uri": client.uri("l.acs"), "text": "@deadlock-free L"});
    assert_eq!(
        client.command("assertion.run", plain)["values"],
        json!(["call=0..2"])
    );
}

#[test]
fn a_name_that_an_assertion_gets_wrong_is_a_warning_at_that_name() {
    let text = "L := call(f); L.\n% @values cal=0\n% @formula L : @none.mcf\n";
    let mut client = Client::start(&[("l.acs", text)]);
    client.open("l.acs");
    let found = client.await_diagnostics("l.acs", |all| all.len() == 2);
    assert!(found.iter().all(|it| it["code"] == "bad-assertion"));
    let places = Vec::from_iter(found.iter().map(|it| excerpt(text, &it["range"])));
    assert_eq!(places, ["cal", "@none.mcf"]);
}

#[test]
fn a_definition_goes_along_with_the_run_of_an_answer() {
    let mut client = project();
    let request =
        json!({"uri": client.uri("b.mcrl2"), "path": "put(5); get(5)", "define": ["N=6"]});
    let answer = client.command("query", request);
    let view = client.command("simulation.start", answer["simulate"].clone());
    assert!(view.to_string().contains("get(5)"), "{view}");
    assert_eq!(crate::client::menu(&view).len(), 6);
    let wrong = json!({"uri": client.uri("b.mcrl2"), "define": ["N=true"]});
    assert_eq!(
        client.refused_command("explore", wrong)["data"]["code"],
        "type-mismatch"
    );
}

#[test]
fn a_timeout_is_a_limit() {
    let mut client = project();
    let request = json!({"uri": client.uri("b.mcrl2"), "process": "I(0)", "timeout": 0.1});
    let details = &client.refused_command("explore", request)["data"];
    assert_eq!(
        [&details["code"], &details["kind"]],
        ["time-limit", "limit"]
    );
}

#[test]
fn a_rename_reaches_the_name_in_values() {
    let files = [
        ("a.acs", "L := old(f); L.\n% @values old=0\n", "old"),
        (
            "b.mcrl2",
            "sort Old = struct d;\nact a: Old;\n% @values List(Old)=[]\ninit a(d);",
            "Old",
        ),
        (
            "c.mcrl",
            "sort Bool Old func T, F: -> Bool d: -> Old\n% @values Old=d\n",
            "Old",
        ),
    ];
    for (name, text, old) in files {
        let mut client = Client::start(&[(name, text)]);
        client.open(name);
        let mut request = client.at(name, &format!("${old}"));
        request["newName"] = json!(format!("{old}er"));
        let edit = client.request("textDocument/rename", request).to_string();
        assert_eq!(
            edit.matches("newText").count(),
            text.matches(old).count(),
            "{edit}"
        );
    }
}
