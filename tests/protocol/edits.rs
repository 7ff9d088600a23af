//! An edit fits the text that the client will apply it to, or it is refused.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use tower_lsp::lsp_types::{TextEdit, Url};

use crate::client::Client;

const LEVELS: &str = "\
data module Levels begin exports begin sorts LEVEL
functions low : -> LEVEL
end end Levels
";
const USER: &str = "\
data module User begin imports Levels
functions start : -> LEVEL
end User
";
const FILES: [(&str, &str); 2] = [("Levels.psf", LEVELS), ("User.psf", USER)];

/// As Helix: it offers to watch the disk, but reports only its own writes.
fn start(files: &[(&str, &str)], prepare: impl FnOnce(&Client)) -> Client {
    let workspace = json!({
        "didChangeWatchedFiles": {"dynamicRegistration": true},
        "workspaceEdit": {"documentChanges": true},
    });
    Client::start_with(files, |client| {
        prepare(client);
        json!({"capabilities": {"workspace": workspace}})
    })
}

fn renaming(client: &Client, name: &str) -> Value {
    let mut params = client.at(name, "$LEVEL");
    params["newName"] = json!("HEIGHT");
    params
}

/// Renames `LEVEL`, checks each text that the edits give, and returns the version of each file.
#[track_caller]
fn rename(client: &mut Client, name: &str) -> Value {
    let answer = client.request("textDocument/rename", renaming(client, name));
    let mut versions = BTreeMap::new();
    for change in answer["documentChanges"].as_array().unwrap() {
        let document = &change["textDocument"];
        let uri = Url::parse(document["uri"].as_str().unwrap()).unwrap();
        let path = uri.to_file_path().unwrap();
        let name = path.strip_prefix(client.path("")).unwrap();
        let name = name.to_string_lossy().replace('\\', "/");
        let text = match document["version"].is_null() {
            true => std::fs::read_to_string(path)
                .unwrap()
                .replace('\u{FEFF}', ""),
            false => client.text(&name).to_owned(),
        };
        let expected = text.replace("LEVEL", "HEIGHT");
        assert_eq!(applied(&text, &change["edits"]), expected, "{name}");
        assert_eq!(versions.insert(name, document["version"].clone()), None);
    }
    json!(versions)
}

#[track_caller]
fn refusal(client: &mut Client, name: &str, code: &str) -> String {
    let error = client.refusal("textDocument/rename", renaming(client, name));
    assert_eq!(error["data"]["code"], code, "{error}");
    error["message"].as_str().unwrap().to_owned()
}

/// As Neovim, this ends lines at LF only.
fn applied(text: &str, edits: &Value) -> String {
    let mut edits: Vec<TextEdit> = serde_json::from_value(edits.clone()).unwrap();
    edits.sort_by_key(|edit| edit.range.start);
    let mut result = text.to_owned();
    for edit in edits.iter().rev() {
        let [start, end] = [edit.range.start, edit.range.end].map(|position| {
            let lines = text.split_inclusive('\n').take(position.line as usize);
            let start: usize = lines.map(str::len).sum();
            let columns = text[start..].chars().take(position.character as usize);
            start + columns.map(char::len_utf8).sum::<usize>()
        });
        result.replace_range(start..end, &edit.new_text);
    }
    result
}

fn save(client: &mut Client, name: &str) {
    let mut params = client.document(name);
    params["text"] = json!(client.text(name));
    client.notify("textDocument/didSave", params);
}

#[test]
fn a_closed_file_is_read_again_and_an_open_one_has_its_version() {
    let mut client = start(&FILES, |_| {});
    client.open("User.psf");
    client.replace("User.psf", "start", "first");
    client.await_errors("User.psf", &[]);
    client.write("Levels.psf", LEVELS.replace("sorts ", "\n\n  sorts  "));
    client.write("Late.psf", USER.replace("User", "Late"));
    assert_eq!(
        rename(&mut client, "User.psf"),
        json!({"Late.psf": null, "Levels.psf": null, "User.psf": 2})
    );
}

#[test]
fn a_change_that_keeps_the_length_and_the_time_of_a_file_is_seen() {
    let write = |client: &Client, text: &str| {
        client.write("Levels.psf", text);
        let path = client.path("Levels.psf");
        let file = std::fs::File::options().write(true).open(path).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    };
    let mut client = start(&FILES, |it| write(it, &format!("{LEVELS}\n")));
    client.open("User.psf");
    client.await_errors("User.psf", &[]);
    write(&client, &format!("\n{LEVELS}"));
    let expected = json!({"Levels.psf": null, "User.psf": 1});
    assert_eq!(rename(&mut client, "User.psf"), expected);
}

#[test]
fn a_client_that_knows_no_versions_gets_plain_changes() {
    let mut client = Client::start(&FILES);
    client.open("User.psf");
    let answer = client.request("textDocument/rename", renaming(&client, "User.psf"));
    assert_eq!(answer.get("documentChanges"), None);
    let edits = &answer["changes"][client.uri("Levels.psf")];
    assert_eq!(applied(LEVELS, edits), LEVELS.replace("LEVEL", "HEIGHT"));
}

#[test]
fn a_byte_order_mark_and_crlf_move_no_edit() {
    let saved = format!("\u{FEFF}{}", LEVELS.replace('\n', "\r\n"));
    let mut client = start(&[("Levels.psf", &saved), ("User.psf", USER)], |_| {});
    client.open("User.psf");
    let expected = json!({"Levels.psf": null, "User.psf": 1});
    assert_eq!(rename(&mut client, "User.psf"), expected);
    client.open("Levels.psf");
    client.replace("Levels.psf", "sorts", "sorts ");
    let expected = json!({"Levels.psf": 2, "User.psf": 1});
    assert_eq!(rename(&mut client, "Levels.psf"), expected);
}

#[test]
fn formatting_keeps_the_mark_and_the_line_ends_of_a_document() {
    let (mut client, text) = (Client::start(&[]), "\u{FEFF}P:=a.Q:=b.\r\n% c\r\n");
    client.open_text("a.acs", "acs", text);
    let mut params = client.document("a.acs");
    params["options"] = json!({"tabSize": 2, "insertSpaces": true});
    let edits = client.request("textDocument/formatting", params);
    assert_eq!(
        applied(text, &edits),
        "\u{FEFF}P := a.\r\nQ := b.\r\n% c\r\n"
    );
}

#[test]
fn a_file_that_is_not_utf_8_is_imported_but_not_edited() {
    let latin = [LEVELS.as_bytes(), b"-- caf\xE9\n"].concat();
    let mut client = start(&FILES, |it| it.write("Levels.psf", &latin));
    client.open("User.psf");
    client.await_errors("User.psf", &[]);
    let message = refusal(&mut client, "User.psf", "encoding");
    assert!(message.contains("line 4 is not UTF-8"), "{message}");

    client.open_text("Levels.psf", "psf", &String::from_utf8_lossy(&latin));
    refusal(&mut client, "User.psf", "encoding");

    // An editor that knows the encoding loses nothing.
    client.close("Levels.psf");
    client.open_text("Levels.psf", "psf", &format!("{LEVELS}-- café\n"));
    let expected = json!({"Levels.psf": 1, "User.psf": 1});
    assert_eq!(rename(&mut client, "User.psf"), expected);
}

#[test]
fn a_closed_file_with_a_lone_carriage_return_is_not_edited() {
    let stray = LEVELS.replace("begin exports", "begin\rexports");
    let mut client = start(&FILES, |it| it.write("Levels.psf", stray));
    client.open("User.psf");
    let message = refusal(&mut client, "User.psf", "out-of-step");
    assert!(message.contains("Line 1 of Levels.psf"), "{message}");
}

#[test]
fn after_a_stray_carriage_return_the_saved_text_is_taken() {
    let mut client = start(&FILES, |_| {});
    client.open("User.psf");
    client.replace("User.psf", "begin ", "begin\r");
    // The client counts one line fewer than the protocol now, so these edits go astray.
    client.replace("User.psf", "start", "the-first");
    client.replace("User.psf", "\r", " ");
    let message = refusal(&mut client, "User.psf", "out-of-step");
    assert!(message.contains("stray carriage return"), "{message}");
    save(&mut client, "User.psf");
    client.await_errors("User.psf", &[]);
    let expected = json!({"Levels.psf": null, "User.psf": 4});
    assert_eq!(rename(&mut client, "User.psf"), expected);
}

#[test]
fn mixed_line_ends_are_edited_until_the_client_types_behind_a_carriage_return() {
    let mut client = start(&FILES, |_| {});
    client.open_text("User.psf", "psf", &USER.replace("LEVEL\n", "LEVEL\r\n"));
    rename(&mut client, "User.psf");
    client.replace("User.psf", "\r", " ");
    refusal(&mut client, "User.psf", "out-of-step");
    save(&mut client, "User.psf");
    rename(&mut client, "User.psf");
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::symlink;

    use super::*;

    fn with_linked_folder() -> Client {
        let files = [("real/Levels.psf", LEVELS), ("real/User.psf", USER)];
        start(&files, |it| symlink("real", it.path("alias")).unwrap())
    }

    #[test]
    fn a_file_is_edited_under_the_path_by_which_it_is_open() {
        let mut client = with_linked_folder();
        client.open("real/User.psf");
        client.open_text("alias/Levels.psf", "psf", &format!("-- new\n{LEVELS}"));
        let expected = json!({"alias/Levels.psf": 1, "real/User.psf": 1});
        assert_eq!(rename(&mut client, "real/User.psf"), expected);
        assert_eq!(rename(&mut client, "alias/Levels.psf"), expected);
    }

    #[test]
    fn a_file_that_is_open_twice_is_edited_only_while_its_texts_agree() {
        let mut client = with_linked_folder();
        let names = ["alias/Levels.psf", "real/Levels.psf", "real/User.psf"];
        names.iter().for_each(|name| client.open(name));
        client.await_errors("real/User.psf", &[]);
        for name in names {
            let expected = json!({names[0]: 1, names[1]: 1, names[2]: 1});
            assert_eq!(rename(&mut client, name), expected);
        }
        client.replace("alias/Levels.psf", "data", "\ndata");
        refusal(&mut client, "real/User.psf", "out-of-step");
    }

    #[test]
    fn a_linked_file_is_edited_once_with_the_importers_of_each_name() {
        let files = [
            ("lib/Levels.psf", LEVELS),
            ("lib/User.psf", USER),
            ("use/User.psf", USER),
        ];
        let link = |it: &Client| symlink("../lib/Levels.psf", it.path("use/Levels.psf")).unwrap();
        let mut client = start(&files, link);
        client.open("use/User.psf");
        assert_eq!(
            rename(&mut client, "use/User.psf"),
            json!({"lib/Levels.psf": null, "lib/User.psf": null, "use/User.psf": 1})
        );
        client.open_text("use/Levels.psf", "psf", &format!("-- new\n{LEVELS}"));
        assert_eq!(
            rename(&mut client, "use/User.psf"),
            json!({"use/Levels.psf": 1, "lib/User.psf": null, "use/User.psf": 1})
        );
    }

    #[test]
    fn a_file_that_is_open_through_a_hard_link_is_not_edited() {
        let mut client = start(&FILES, |it| {
            std::fs::create_dir(it.path("other")).unwrap();
            std::fs::hard_link(it.path("Levels.psf"), it.path("other/Levels.psf")).unwrap();
        });
        client.open("User.psf");
        client.open("other/Levels.psf");
        assert!(refusal(&mut client, "User.psf", "file").contains("hard links"));
    }
}
