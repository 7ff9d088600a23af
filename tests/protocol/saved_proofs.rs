//! Loading and saving `.proof` files, and their part in references, renames and diagnostics.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const BUFFERS: &str = include_str!("../../examples/buffers.psf");
const PROOF: &str = include_str!("../../examples/buffers.proof");

const TWO: &str = "\
process module First begin atoms a processes P definitions P = a . P end First
process module Last begin atoms b processes P definitions P = b end Last
";
const ABOUT_FIRST: &str = "\
procalg-proof 1
specification two.psf
module First
claim P = a . a . P

A: P
A1 by UNFOLD
";

fn buffers() -> Client {
    let mut client = Client::start(&[("buffers.psf", BUFFERS), ("buffers.proof", PROOF)]);
    client.open("buffers.psf");
    client
}

#[track_caller]
fn load(client: &mut Client, specification: &str, proof: &str) -> Value {
    let (uri, position) = (
        client.uri(specification),
        json!({"line": 1, "character": 20}),
    );
    let start = json!({"uri": uri, "position": position, "proofFile": client.path(proof)});
    client.command("proof.start", start)
}

#[track_caller]
fn save(client: &mut Client, view: &Value, name: &str) -> Vec<u8> {
    let path = client.path(name);
    let view = client.command("proof.save", json!({"proof": view["proof"], "path": path}));
    assert_eq!(
        (&view["unsaved"], &view["proofFile"]),
        (&json!(false), &json!(path))
    );
    std::fs::read(path).unwrap()
}

fn unfold(client: &mut Client, view: &Value, position: &str) -> Value {
    let step = json!({"proof": view["proof"], "rule": "UNFOLD", "position": position});
    client.command("proof.step", step)
}

#[test]
fn a_proof_is_saved_with_the_bytes_that_it_was_loaded_with() {
    let mut client = buffers();
    let marked = format!("\u{feff}{}", PROOF.replace('\n', "\r\n"));
    let unnamed = PROOF.replace("specification buffers.psf\n", "");
    let flawed = PROOF.replace("SKPACP_T1B", "ALT_COMM");
    let unclaimable = PROOF.replace("claim System", "claim Gone");
    for text in [
        PROOF,
        &marked,
        &PROOF.replace('\n', "\r"),
        &flawed,
        &unclaimable,
    ] {
        client.write("buffers.proof", text);
        let view = load(&mut client, "buffers.psf", "buffers.proof");
        assert_eq!(view["unsaved"], false);
        assert_eq!(save(&mut client, &view, "buffers.proof"), text.as_bytes());
        assert_eq!(save(&mut client, &view, "copy.proof"), text.as_bytes());
    }
    let latin = [PROOF.as_bytes(), b"# caf\xE9\n"].concat();
    for bytes in [unnamed.as_bytes(), &latin] {
        client.write("buffers.proof", bytes);
        let view = load(&mut client, "buffers.psf", "buffers.proof");
        assert_eq!(view["proved"], true);
        assert_eq!(save(&mut client, &view, "buffers.proof"), bytes);
    }
}

#[test]
fn a_proof_that_is_saved_elsewhere_still_finds_its_specification() {
    let mut client = buffers();
    client.write("far/copy.proof", "");
    let view = load(&mut client, "buffers.psf", "buffers.proof");
    let expected = PROOF.replace("buffers.psf", "../buffers.psf");
    assert_eq!(
        save(&mut client, &view, "far/copy.proof"),
        expected.as_bytes()
    );
}

#[test]
fn a_proof_goes_on_with_its_own_module_text_and_name() {
    let mut client = Client::start(&[("two.psf", TWO), ("first.proof", ABOUT_FIRST)]);
    client.open("first.proof");
    client.replace("first.proof", "A: P", "# Not saved yet.\nA: P");
    let view = load(&mut client, "two.psf", "first.proof");
    assert_eq!(view["module"], "First");
    assert_eq!(view["proofFile"], json!(client.path("first.proof")));
    let view = unfold(&mut client, &view, "2");
    assert_eq!([&view["proved"], &view["unsaved"]], [true, true]);
    client.replace("first.proof", "A1", "# Written since.\nA1");
    let expected = format!(
        "{}A2 = a . a . P\n  by UNFOLD at 2\n",
        client.text("first.proof")
    );
    assert_eq!(save(&mut client, &view, "first.proof"), expected.as_bytes());
}

#[test]
fn a_file_with_new_statements_is_not_saved_over() {
    let mut client = Client::start(&[("two.psf", TWO), ("first.proof", ABOUT_FIRST)]);
    let view = load(&mut client, "two.psf", "first.proof");
    unfold(&mut client, &view, "2");
    let kept = client.command("proof.snapshot", json!({"proof": view["proof"]}));
    let start = json!({"uri": view["uri"], "snapshot": kept["snapshot"]});
    let reopened = client.command("proof.start", start);
    client.write("first.proof", format!("{ABOUT_FIRST}B: a\n"));
    for view in [&view, &reopened] {
        let saving = json!({"proof": view["proof"], "path": client.path("first.proof")});
        let refusal = client.refused_command("proof.save", saving);
        assert!(refusal["message"].as_str().unwrap().contains("has changed"));
    }
    client.write("first.proof", ABOUT_FIRST);
    let expected = format!("{ABOUT_FIRST}A2 = a . a . P\n  by UNFOLD at 2\n");
    assert_eq!(
        save(&mut client, &reopened, "first.proof"),
        expected.as_bytes()
    );
}

#[test]
fn a_module_that_was_asked_for_is_written_down() {
    let unnamed = ABOUT_FIRST.replace("module First\n", "");
    let mut client = Client::start(&[("two.psf", TWO), ("first.proof", &unnamed)]);
    let (uri, path) = (client.uri("two.psf"), client.path("first.proof"));
    let start = json!({"uri": uri, "module": "First", "proofFile": path});
    let view = client.command("proof.start", start);
    assert_eq!(
        save(&mut client, &view, "first.proof"),
        ABOUT_FIRST.as_bytes()
    );
}

#[test]
fn a_snapshot_opens_the_proof_again_with_all_that_is_not_saved() {
    let mut client = Client::start(&[("two.psf", TWO)]);
    let target = json!({"uri": client.uri("two.psf"), "module": "First", "process": "P"});
    let view = client.command("proof.start", target.clone());
    assert_eq!(view["unsaved"], false);
    let sequence = json!({"proof": view["proof"], "expression": "a"});
    client.command("proof.sequence", sequence);
    client.command(
        "proof.select",
        json!({"proof": view["proof"], "sequence": "A"}),
    );
    let before = unfold(&mut client, &view, "");
    let mut start = target;
    let mut kept = client.command("proof.snapshot", json!({"proof": view["proof"]}));
    start["snapshot"] = kept["snapshot"].take();
    let after = client.command("proof.start", start);
    for key in [
        "sequences",
        "current",
        "claim",
        "goal",
        "unsaved",
        "message",
    ] {
        assert_eq!(after[key], before[key], "{key}");
    }
    let text = String::from_utf8(save(&mut client, &after, "new.proof")).unwrap();
    assert!(
        text.contains("specification two.psf\nmodule First\nclaim P = a . P\n"),
        "{text}"
    );
}

#[test]
fn references_and_renames_reach_a_closed_proof_and_start_in_an_open_one() {
    let mut client = buffers();
    let uri = client.uri("buffers.proof");
    let uses = PROOF.matches("Front").count();
    for (name, cursor) in [("buffers.psf", "$Front ="), ("buffers.proof", "Fr$ont")] {
        if name == "buffers.proof" {
            client.open(name);
        }
        let mut params = client.at(name, cursor);
        let range = client.request("textDocument/prepareRename", params.clone());
        assert_eq!(excerpt(client.text(name), &range), "Front");
        params["context"] = json!({"includeDeclaration": true});
        let found = client.request("textDocument/references", params.clone());
        let found = found.as_array().unwrap().iter();
        assert_eq!(found.filter(|it| it["uri"] == uri).count(), uses);
        params["newName"] = json!("Head");
        let changes = client.request("textDocument/rename", params)["changes"].take();
        assert_eq!(
            changes[client.uri("buffers.psf")].as_array().unwrap().len(),
            4
        );
        let edits = changes[&uri].as_array().unwrap();
        assert_eq!(edits.len(), uses);
        assert!(
            edits
                .iter()
                .all(|it| excerpt(PROOF, &it["range"]) == "Front")
        );
    }
    let found = client.request(
        "textDocument/definition",
        client.at("buffers.proof", "$Front"),
    );
    assert_eq!(found[0]["uri"], client.uri("buffers.psf"));
}

#[test]
fn a_closed_proof_has_diagnostics_that_follow_its_specification_and_the_disk() {
    let mut client = buffers();
    client.replace("buffers.psf", "fetch . get . Back", "fetch . Back");
    let flaws = client.await_errors("buffers.proof", &["not-applicable"]);
    assert_eq!(flaws[0]["range"]["start"]["line"], 8);
    // An error in the specification is not told a second time.
    client.replace("buffers.psf", "fetch . Back", "fetch . Bakc");
    client.await_errors("buffers.proof", &[]);
    client.replace("buffers.psf", "fetch . Bakc", "fetch . get . Back");
    client.write("buffers.proof", PROOF.replace("= TBB\n\n", "= Half\n\n"));
    client.await_errors("buffers.proof", &["unproved"]);
    std::fs::remove_file(client.path("buffers.proof")).unwrap();
    client.await_errors("buffers.proof", &[]);
}

#[test]
fn a_closed_proof_is_checked_against_a_specification_outside_the_workspace() {
    let proof = ABOUT_FIRST.replace("two.psf", "../two.psf");
    let files = [("two.psf", TWO), ("root/first.proof", &proof)];
    let mut client = Client::start_with(&files, |it| json!({"rootUri": it.uri("root")}));
    client.await_errors("root/first.proof", &["unproved"]);
}
