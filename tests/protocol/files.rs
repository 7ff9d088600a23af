//! Files as people keep them. Every test's folder has a space and an accent in its name.

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::client::{Client, excerpt, menu};
use crate::specifications::{AMOUNTS, LAMP, RELAY, SWITCH, relay};

/// A server whose client offers to report changes on disk.
fn watched(files: &[(&str, &str)]) -> Client {
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut client = Client::start_with(files, |_| json!({"capabilities": watching}));
    let registration = client.receive_method("client/registerCapability");
    client.send(json!({"id": registration["id"], "result": null}));
    client
}

fn report_change(client: &mut Client, name: &str) {
    let changes = json!({"changes": [{"uri": client.uri(name), "type": 2}]});
    client.notify("workspace/didChangeWatchedFiles", changes);
}

fn await_missing_import(client: &mut Client, name: &str) {
    client.await_diagnostics(name, |all| {
        all.iter().any(|it| it["code"] == "unresolved-module")
    });
}

#[test]
fn an_import_is_created_changed_and_deleted_on_disk() {
    let mut client = watched(&[("Relay.psf", RELAY)]);
    client.open("Relay.psf");
    await_missing_import(&mut client, "Relay.psf");
    client.write("Amounts.psf", AMOUNTS);
    report_change(&mut client, "Amounts.psf");
    client.await_errors("Relay.psf", &[]);
    client.write("Amounts.psf", AMOUNTS.replace("plus", "PLUS"));
    report_change(&mut client, "Amounts.psf");
    client.await_errors("Relay.psf", &["unresolved-name"]);
    std::fs::remove_file(client.path("Amounts.psf")).unwrap();
    report_change(&mut client, "Amounts.psf");
    await_missing_import(&mut client, "Relay.psf");
}

#[test]
fn a_change_on_disk_is_seen_though_the_client_reports_none() {
    let mut client = relay();
    client.await_errors("Relay.psf", &[]);
    client.write("Amounts.psf", AMOUNTS.replace("plus", "added"));
    client.await_errors("Relay.psf", &["unresolved-name"]);
}

#[test]
fn a_file_that_is_deleted_while_open_counts_until_it_is_closed() {
    let mut client = relay();
    client.open("Amounts.psf");
    std::fs::remove_file(client.path("Amounts.psf")).unwrap();
    let files = json!({"files": [{"uri": client.uri("Amounts.psf")}]});
    client.notify("workspace/didDeleteFiles", files);
    assert_eq!(
        menu(&client.click("Relay.psf", "Clock =", "Simulate")),
        ["tick"]
    );
    client.close("Amounts.psf");
    await_missing_import(&mut client, "Relay.psf");
}

#[test]
fn the_diagnostics_of_a_renamed_file_or_folder_move_with_it() {
    let mut client = watched(&[("old/a.acs", "P := Q.")]);
    client.await_errors("old/a.acs", &["unresolved-name"]);
    for (from, to, gone, present) in [
        ("old/a.acs", "old/b.ACS", "old/a.acs", "old/b.ACS"),
        ("old", "new", "old/b.ACS", "new/b.ACS"),
    ] {
        std::fs::rename(client.path(from), client.path(to)).unwrap();
        let files = json!({"files": [{"oldUri": client.uri(from), "newUri": client.uri(to)}]});
        client.notify("workspace/didRenameFiles", files);
        client.await_errors(gone, &[]);
        client.await_errors(present, &["unresolved-name"]);
    }
}

#[test]
fn an_untitled_buffer_is_checked_and_simulated() {
    let mut client = Client::start(&[]);
    for (name, language, text, line, label) in [
        ("untitled:Untitled-1", "mcrl", SWITCH, "init", "show(T)"),
        (
            "untitled:Untitled-2",
            "plaintext",
            LAMP,
            "Lamp =",
            "shine(true)",
        ),
    ] {
        client.open_text(name, language, text);
        client.await_errors(name, &[]);
        let view = client.click(name, line, "Simulate");
        assert_eq!(menu(&view), [label]);
        assert_eq!(view["menu"][0]["locations"][0]["uri"], name);
    }
}

#[test]
fn a_file_with_no_workspace_finds_the_modules_beside_it() {
    let files = [("a #1%/Amounts.psf", AMOUNTS), ("a #1%/Relay.psf", RELAY)];
    let mut client = Client::start_with(&files, |_| json!({"rootUri": null}));
    let target = json!({"uri": client.uri(files[1].0), "process": "Clock"});
    assert_eq!(client.command("explore", target)["states"], 2);
    client.open(files[1].0);
    let found = client.request("textDocument/definition", client.at(files[1].0, "$plus("));
    assert_eq!(found[0]["uri"], client.uri(files[0].0));
}

#[test]
fn each_workspace_folder_has_its_own_modules_and_may_be_removed() {
    let other = AMOUNTS.replace("plus", "added");
    let files = [
        ("one/Amounts.psf", AMOUNTS),
        ("one/Relay.psf", RELAY),
        ("two/Amounts.psf", other.as_str()),
        ("two/Relay.psf", RELAY),
    ];
    let folder = |client: &Client, name| json!({"uri": client.uri(name), "name": name});
    let mut client = Client::start_with(
        &files,
        |client| json!({"workspaceFolders": [folder(client, "one"), folder(client, "two")]}),
    );
    client.open("one/Relay.psf");
    client.await_errors("one/Relay.psf", &[]);
    client.await_errors("two/Relay.psf", &["unresolved-name"]);
    let event = json!({"event": {"added": [], "removed": [folder(&client, "two")]}});
    client.notify("workspace/didChangeWorkspaceFolders", event);
    client.await_errors("two/Relay.psf", &[]);
}

#[test]
fn the_library_path_is_a_setting() {
    let mut client = Client::start(&[("lib/Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)]);
    client.open("Relay.psf");
    await_missing_import(&mut client, "Relay.psf");
    let settings = json!({"settings": {"procalg": {"libraryPath": ["lib"]}}});
    client.notify("workspace/didChangeConfiguration", settings);
    client.await_errors("Relay.psf", &[]);
}

#[test]
fn the_library_path_is_expanded_and_a_missing_folder_is_named_once() {
    let options = json!({"libraryPath": ["${workspaceFolder}/lib", "~/no such folder"]});
    let files = [("lib/Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)];
    let mut client = Client::start_with(&files, |_| json!({"initializationOptions": options}));
    let warning = client.receive_method("window/showMessage");
    let missing = std::env::home_dir().unwrap().join("no such folder");
    let expected = format!("`{}`, which is not a folder.", missing.display());
    let message = warning["params"]["message"].as_str().unwrap();
    assert!(message.ends_with(&expected), "{message}");

    let settings = json!({"settings": {"procalg": {"maxStates": 9}}});
    client.notify("workspace/didChangeConfiguration", settings);
    let target = json!({"uri": client.uri("Relay.psf"), "process": "Clock"});
    assert_eq!(client.command("explore", target)["states"], 2);
    let is_shown = |message: &Value| message["method"] == "window/showMessage";
    assert!(!client.unread().any(is_shown));
}

#[test]
fn a_definition_in_the_built_in_library_is_a_read_only_file() {
    let mut client = Client::start(&[("Lamp.psf", LAMP)]);
    client.open("Lamp.psf");
    let found = client.request("textDocument/definition", client.at("Lamp.psf", "$true"));
    let uri: Url = serde_json::from_value(found[0]["uri"].clone()).unwrap();
    let path = uri.to_file_path().unwrap();
    assert!(path.metadata().unwrap().permissions().readonly());
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!(excerpt(&text, &found[0]["range"]), "true");
    client.open_text(uri.as_str(), "psf", &text);
    client.await_errors(uri.as_str(), &[]);
}

#[test]
fn an_import_may_be_in_utf_16() {
    let mut client = Client::start(&[("Relay.psf", RELAY)]);
    let units = "\u{feff}".encode_utf16().chain(AMOUNTS.encode_utf16());
    client.write(
        "AMOUNTS.PSF",
        Vec::from_iter(units.flat_map(u16::to_le_bytes)),
    );
    client.open("Relay.psf");
    client.await_errors("Relay.psf", &[]);
}

#[cfg(unix)]
#[test]
fn link_loops_and_what_cannot_be_read_are_passed_over() {
    use std::os::unix::fs::symlink;
    let mut client = Client::start_with(&[("Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)], |it| {
        symlink(it.path(""), it.path("loop")).unwrap();
        symlink("itself.psf", it.path("itself.psf")).unwrap();
        symlink("nowhere", it.path("dangling.psf")).unwrap();
        std::fs::create_dir(it.path("folder.psf")).unwrap();
        it.write("binary.psf", [0, 159, 146, 150, 0, 255]);
        json!({})
    });
    client.open("Relay.psf");
    client.await_errors("Relay.psf", &[]);
    let all: Value = client.command("assertions", json!({}));
    assert_eq!(all["assertions"].as_array().unwrap().len(), 2);
}

#[test]
fn an_import_that_cannot_be_read_says_why_and_is_not_replaced_by_a_namesake() {
    let user = "data module User begin imports Booleans end User";
    let mut client = watched(&[("User.psf", user), ("Booleans.psf", "d\0a\0t\0a\0")]);
    client.open("User.psf");
    let errors = client.await_errors("User.psf", &["unresolved-module"]);
    let message = errors[0]["message"].as_str().unwrap();
    assert!(message.contains("Booleans.psf is not UTF-8"), "{message}");
    client.await_diagnostics("Booleans.psf", |all| {
        all.iter().any(|it| it["code"] == "encoding")
    });
    client.write("Booleans.psf", "data module Booleans begin end Booleans");
    report_change(&mut client, "Booleans.psf");
    client.await_errors("User.psf", &[]);
    client.await_errors("Booleans.psf", &[]);
}

#[test]
fn a_hidden_file_is_not_imported() {
    let mut client = watched(&[("Relay.psf", RELAY), (".backup.psf", AMOUNTS)]);
    client.open("Relay.psf");
    await_missing_import(&mut client, "Relay.psf");
}

#[cfg(unix)]
#[test]
fn a_linked_module_counts_beside_its_link_and_follows_the_open_document() {
    let files = [("lib/Amounts.psf", AMOUNTS), ("use/Relay.psf", RELAY)];
    let mut client = Client::start_with(&files, |it| {
        std::os::unix::fs::symlink("../lib/Amounts.psf", it.path("use/Amounts.psf")).unwrap();
        json!({})
    });
    client.open_text("lib/Amounts.psf", "psf", &AMOUNTS.replace("plus", "added"));
    client.await_errors("use/Relay.psf", &["unresolved-name"]);
    client.close("lib/Amounts.psf");
    client.await_errors("use/Relay.psf", &[]);
}

#[test]
fn a_new_folder_is_seen_though_the_client_reports_none() {
    let mut client = relay();
    client.await_errors("Relay.psf", &[]);
    client.write("new/deep/Relay.psf", RELAY);
    await_missing_import(&mut client, "new/deep/Relay.psf");
}

#[test]
fn a_library_folder_is_watched_before_it_exists_and_after_it_is_replaced() {
    let mut client = Client::start_with(&[("work/Relay.psf", RELAY)], |it| {
        let options = json!({"libraryPath": [it.path("shared/lib")]});
        json!({"rootUri": it.uri("work"), "initializationOptions": options})
    });
    client.open("work/Relay.psf");
    for old in ["first", "second"] {
        await_missing_import(&mut client, "work/Relay.psf");
        client.write("shared/lib/Amounts.psf", AMOUNTS);
        client.await_errors("work/Relay.psf", &[]);
        client.write("shared/lib/Amounts.psf", AMOUNTS.replace("plus", "PLUS"));
        client.await_errors("work/Relay.psf", &["unresolved-name"]);
        std::fs::rename(client.path("shared/lib"), client.path(old)).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn the_target_of_a_link_is_watched_outside_the_workspace() {
    let files = [("lib/Amounts.psf", AMOUNTS), ("use/Relay.psf", RELAY)];
    let mut client = Client::start_with(&files, |it| json!({"rootUri": it.uri("use")}));
    await_missing_import(&mut client, "use/Relay.psf");
    std::os::unix::fs::symlink("../lib/Amounts.psf", client.path("use/Amounts.psf")).unwrap();
    client.await_errors("use/Relay.psf", &[]);
    client.write("lib/Amounts.psf", AMOUNTS.replace("plus", "PLUS"));
    client.await_errors("use/Relay.psf", &["unresolved-name"]);
}

#[test]
fn a_closed_proof_is_watched_with_its_specification_outside_the_workspace() {
    let specification = include_str!("../../examples/buffers.psf");
    let proof = include_str!("../../examples/buffers.proof");
    let proof = proof.replace("specification buffers", "specification ../lib/buffers");
    let files = [
        ("lib/buffers.psf", specification),
        ("work/a.acs", "P := Q."),
    ];
    let mut client = Client::start_with(&files, |it| json!({"rootUri": it.uri("work")}));
    client.await_errors("work/a.acs", &["unresolved-name"]);
    client.write("lib/buffers.psf", specification.replace("Front", "Head"));
    client.write("work/b.proof", proof);
    client.await_errors("work/b.proof", &["unresolved-name"]);
    client.write("lib/buffers.psf", specification);
    client.await_errors("work/b.proof", &[]);
}
