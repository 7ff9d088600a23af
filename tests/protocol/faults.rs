//! Whatever a client gets wrong has an error reply, and the next request is answered.

use serde_json::{Value, json};

use crate::client::{Client, command};
use crate::specifications::relay;

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const REQUEST_FAILED: i64 = -32803;

#[track_caller]
fn assert_alive(client: &mut Client) {
    let request = json!({"uri": client.uri("Relay.psf"), "term": "plus(zero, zero)"});
    assert_eq!(client.command("rewrite", request)["normalForm"], "zero");
}

#[test]
fn malformed_bodies() {
    let mut client = relay();
    let nested = "[".repeat(100_000);
    let bodies: [(&[u8], Value, i64); 8] = [
        (b"{not json", Value::Null, PARSE_ERROR),
        (b"", Value::Null, PARSE_ERROR),
        (b"\"\xff\xfe\"", Value::Null, PARSE_ERROR),
        (nested.as_bytes(), Value::Null, PARSE_ERROR),
        (b"[]", Value::Null, INVALID_REQUEST),
        (b"42", Value::Null, INVALID_REQUEST),
        (
            br#"{"jsonrpc": "2.0", "id": "a", "method": 5}"#,
            json!("a"),
            INVALID_REQUEST,
        ),
        (
            br#"{"jsonrpc": "1.0", "id": "b", "method": "x"}"#,
            json!("b"),
            INVALID_REQUEST,
        ),
    ];
    for (body, id, code) in bodies {
        client.send_body(body);
        assert_eq!(client.reply(&id)["error"]["code"], code);
        assert_alive(&mut client);
    }
}

#[test]
fn malformed_headers() {
    let mut client = relay();
    for header in [
        "Content-Length: many",
        "Content-Length: 99999999999",
        "Hello",
    ] {
        client.send_bytes(format!("{header}\r\n\r\n").as_bytes());
        assert_eq!(client.reply(&Value::Null)["error"]["code"], PARSE_ERROR);
        assert_alive(&mut client);
    }
}

#[test]
fn unknown_methods_and_stray_messages() {
    let mut client = relay();
    for method in ["textDocument/fly", "$/fly", "textDocument/moniker"] {
        let error = client.refusal(method, client.at("Relay.psf", "$Jam"));
        assert_eq!(error["code"], METHOD_NOT_FOUND);
    }
    assert_eq!(
        client.refusal("textDocument/hover", json!({}))["code"],
        INVALID_PARAMS
    );
    client.notify("textDocument/didChange", json!({"textDocument": 3}));
    client.notify("$/cancelRequest", json!({"id": 12345}));
    client.send(json!({"id": 777, "result": null}));
    assert_alive(&mut client);
}

#[test]
fn wrong_commands_and_arguments() {
    let mut client = relay();
    let uri = client.uri("Relay.psf");
    let running = client.command("simulation.start", json!({"uri": uri, "process": "Clock"}));
    let id = &running["simulation"];
    for (name, argument, code, words) in [
        ("fly", json!({}), INVALID_PARAMS, "procalg.fly"),
        ("explore", json!(3), INVALID_PARAMS, "one object"),
        ("explore", json!({}), INVALID_PARAMS, "uri"),
        (
            "explore",
            json!({"uri": uri, "process": 3}),
            INVALID_PARAMS,
            "string",
        ),
        (
            "explore",
            json!({"uri": uri, "process": "Nobody"}),
            REQUEST_FAILED,
            "Nobody",
        ),
        (
            "explore",
            json!({"uri": uri, "module": "Absent"}),
            REQUEST_FAILED,
            "Absent",
        ),
        (
            "explore",
            json!({"uri": client.uri("no.psf")}),
            REQUEST_FAILED,
            "no.psf",
        ),
        (
            "explore",
            json!({"uri": uri, "process": "Jam", "reduce": "x"}),
            INVALID_PARAMS,
            "strong",
        ),
        (
            "query",
            json!({"uri": uri, "process": "Jam"}),
            REQUEST_FAILED,
            "formula",
        ),
        ("simulation.undo", json!({}), INVALID_PARAMS, "simulation"),
        (
            "simulation.undo",
            json!({"simulation": 99}),
            REQUEST_FAILED,
            "99",
        ),
        (
            "simulation.step",
            json!({"simulation": id, "choice": -1}),
            INVALID_PARAMS,
            "-1",
        ),
        (
            "simulation.step",
            json!({"simulation": id, "choice": 8}),
            REQUEST_FAILED,
            "step",
        ),
    ] {
        let error = client.refused_command(name, argument);
        assert_eq!(error["code"], code, "{name}: {error}");
        assert!(
            error["message"].as_str().unwrap().contains(words),
            "{name}: {error}"
        );
    }
    assert_alive(&mut client);
}

#[test]
fn an_edit_out_of_range_is_reported_and_left_out() {
    let mut client = relay();
    let place = json!({"line": 900, "character": 0});
    let changes = json!([{"range": {"start": place, "end": place}, "text": "rubbish"}]);
    for name in ["Relay.psf", "Closed.psf"] {
        let document = json!({"uri": client.uri(name), "version": 2});
        let params = json!({"textDocument": document, "contentChanges": changes});
        client.notify("textDocument/didChange", params);
        let shown = client.receive_method("window/showMessage");
        assert!(shown["params"]["message"].as_str().unwrap().contains(name));
    }
    let mut params = client.document("Relay.psf");
    params["position"] = place;
    assert_eq!(client.request("textDocument/hover", params), Value::Null);
    assert_alive(&mut client);
}

#[test]
fn after_a_missed_edit_no_edit_is_made_until_the_whole_text_comes() {
    let mut client = relay();
    let (document, text) = (
        client.document("Relay.psf"),
        client.text("Relay.psf").to_owned(),
    );
    let changing = |change: Value| {
        let mut params = document.clone();
        params["textDocument"]["version"] = json!(1);
        params["contentChanges"] = json!([change]);
        params
    };
    let place = json!({"line": 900, "character": 0});
    let misfit = changing(json!({"range": {"start": place, "end": place}, "text": "x"}));
    let (mut saving, mut formatting) = (document.clone(), document.clone());
    saving["text"] = json!(text);
    formatting["options"] = json!({"tabSize": 2, "insertSpaces": true});
    let mut renaming = client.at("Relay.psf", "$Jam");
    renaming["newName"] = json!("Stuck");
    let requests = [
        ("textDocument/formatting", formatting),
        ("textDocument/rename", renaming),
    ];
    let is_flagged = |all: &[Value]| all.iter().any(|it| it["code"] == "out-of-step");

    let whole = changing(json!({"text": text}));
    for (cure, params) in [
        ("textDocument/didSave", saving),
        ("textDocument/didChange", whole),
    ] {
        client.notify("textDocument/didChange", misfit.clone());
        client.notify("textDocument/didChange", misfit.clone());
        client.receive_method("window/showMessage");
        client.await_diagnostics("Relay.psf", is_flagged);
        for (method, params) in requests.clone() {
            assert_eq!(
                client.refusal(method, params)["data"]["code"],
                "out-of-step"
            );
        }
        client.notify(cure, params);
        client.await_diagnostics("Relay.psf", |all| !is_flagged(all));
        for (method, params) in requests.clone() {
            client.request(method, params);
        }
        assert!(
            client
                .unread()
                .all(|it| it["method"] != "window/showMessage")
        );
    }
}

#[test]
fn requests_before_the_start_and_after_the_end() {
    let mut client = Client::spawn();
    let request = command("assertions", json!({}));
    client.refusal("workspace/executeCommand", request.clone());
    client.request("initialize", json!({"capabilities": {}}));
    client.request("workspace/executeCommand", request.clone());
    client.request("shutdown", Value::Null);
    assert_eq!(
        client.refusal("workspace/executeCommand", request)["code"],
        INVALID_REQUEST
    );
}

#[test]
fn a_wrong_setting_is_named() {
    let options = json!({"initializationOptions": {"maxStates": "lots"}});
    let mut client = Client::start_with(&[], |_| options);
    let shown = client.receive_method("window/showMessage");
    assert!(
        shown["params"]["message"]
            .as_str()
            .unwrap()
            .contains("maxStates")
    );
}
