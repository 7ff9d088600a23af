//! When diagnostics are published, and where they point.

use serde_json::json;

use crate::client::Client;
use crate::specifications::{AMOUNTS, RELAY, relay};

#[test]
fn an_edit_reaches_the_importers_whether_open_or_not() {
    for is_open in [true, false] {
        let mut client = Client::start(&[("Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)]);
        client.open("Amounts.psf");
        if is_open {
            client.open("Relay.psf");
        }
        client.replace("Amounts.psf", "plus : ", "minus : ");
        client.await_errors("Relay.psf", &["unresolved-name"]);
        // Closing it unsaved brings back the text on disk.
        client.close("Amounts.psf");
        client.await_errors("Relay.psf", &[]);
    }
}

#[test]
fn columns_count_the_units_that_were_agreed() {
    let text = "P := 'say(\"𝛿é\"); Q.\n";
    for (offered, column) in [(["utf-16", "utf-8"], 18), (["utf-8", "utf-16"], 21)] {
        let capabilities = json!({"general": {"positionEncodings": offered}});
        let mut client = Client::start_with(&[], |_| json!({"capabilities": capabilities}));
        assert_eq!(client.capabilities["positionEncoding"], offered[0]);
        client.open_text("a.acs", "acs", text);
        let errors = client.await_errors("a.acs", &["unresolved-name"]);
        let range = &errors[0]["range"];
        assert_eq!(range["start"], json!({"line": 0, "character": column}));

        let document = json!({"uri": client.uri("a.acs"), "version": 1});
        let changes = json!([{"range": range, "text": "P"}]);
        let params = json!({"textDocument": document, "contentChanges": changes});
        client.notify("textDocument/didChange", params);
        client.await_errors("a.acs", &[]);
    }
}

#[test]
fn every_line_end_gives_the_same_line() {
    for end in ["\n", "\r\n", "\r"] {
        let mut client = Client::start(&[]);
        client.open_text("a.acs", "acs", &["P := a.", "", "Q := R.", ""].join(end));
        let errors = client.await_errors("a.acs", &["unresolved-name"]);
        assert_eq!(
            errors[0]["range"]["start"],
            json!({"line": 2, "character": 5})
        );
    }
}

#[test]
fn a_missing_case_is_a_warning_unless_that_is_switched_off() {
    let mut client = relay();
    client.open("Amounts.psf");
    client.replace("Amounts.psf", "[P0] plus(m, zero) = m", "");
    let warnings = client.await_diagnostics("Amounts.psf", |all| {
        all.iter().any(|it| it["code"] == "missing-case")
    });
    assert!(
        json!(warnings).to_string().contains("zero)"),
        "{warnings:?}"
    );
    let settings = json!({"settings": {"procalg": {"equationChecks": false}}});
    client.notify("workspace/didChangeConfiguration", settings);
    client.await_diagnostics("Amounts.psf", <[_]>::is_empty);
}
