//! The requests about a document. What they answer is tested in `procalg_ide`, and here how it is
//! put in the protocol's terms.

use serde_json::{Value, json};

use crate::client::{Client, excerpt};

const FILE: &str = "switch.mcrl";

/// The letter in the comment takes two units of UTF-16 and four bytes.
const TEXT: &str = "\
sort Bool
func T, F : -> Bool
map  flip : Bool -> Bool % 𝛿 turns it over.
rew  flip(T) = F
     flip(F) = T
act  show : Bool # Bool
proc Switch(b:Bool) = show(b, T) . Switch(flip(b))
init Switch(T)
% @rewrite flip(T)
";

fn start(capabilities: Value) -> Client {
    let mut client = Client::start_with(
        &[(FILE, TEXT)],
        |_| json!({"capabilities": {"textDocument": capabilities}}),
    );
    client.open(FILE);
    client
}

fn ask(client: &mut Client, method: &str, cursor: &str, more: Value) -> Value {
    let mut params = client.at(FILE, cursor);
    params
        .as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    client.request(&format!("textDocument/{method}"), params)
}

fn lines(locations: &Value) -> Vec<&Value> {
    let locations = locations.as_array().unwrap().iter();
    locations
        .map(|location| &location["range"]["start"]["line"])
        .collect()
}

fn whole() -> Value {
    json!({"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}})
}

#[test]
fn a_name_leads_to_its_declaration_equations_uses_and_callers() {
    let client = &mut start(json!({}));
    let mut places = |method, more| ask(client, method, "$flip(b)", more);
    assert_eq!(lines(&places("definition", json!({}))), [2]);
    assert_eq!(lines(&places("implementation", json!({}))), [3, 4]);
    assert_eq!(
        lines(&places("documentHighlight", json!({}))),
        [2, 3, 4, 6, 8]
    );
    let context = json!({"context": {"includeDeclaration": false}});
    assert_eq!(lines(&places("references", context)), [3, 4, 6, 8]);
    let item = places("prepareCallHierarchy", json!({}))[0].take();
    let caller = client.request("callHierarchy/incomingCalls", json!({"item": item}))[0].take();
    assert_eq!(excerpt(TEXT, &caller["fromRanges"][0]), "flip");
    let callees = client.request(
        "callHierarchy/outgoingCalls",
        json!({"item": caller["from"]}),
    );
    assert_eq!(callees[0]["to"]["name"], "show");
}

#[test]
fn hover_signatures_and_hints_explain_the_text() {
    let information = json!({"parameterInformation": {"labelOffsetSupport": true}});
    let client = &mut start(json!({"signatureHelp": {"signatureInformation": information}}));
    let hover = ask(client, "hover", "fl$ip(b)", json!({}));
    assert!(
        hover["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("𝛿 turns it over.")
    );
    assert_eq!(excerpt(TEXT, &hover["range"]), "flip");
    let help = ask(client, "signatureHelp", "show(b, $T)", json!({}));
    assert_eq!(help["signatures"][0]["label"], "show : Bool # Bool");
    assert_eq!(
        help["signatures"][0]["parameters"][1]["label"],
        json!([14, 18])
    );
    assert_eq!(help["activeParameter"], 1);
    let hints = ask(client, "inlayHint", "$sort", json!({"range": whole()}));
    assert_eq!(hints[0]["label"], "= F");
    assert_eq!(hints[0]["textEdits"][0]["newText"], " = F");
}

#[test]
fn a_comment_comes_in_the_format_that_the_client_prefers() {
    let comment = "2*n*m <a>true";
    let markdown = json!({"kind": "markdown", "value": format!("```text\n{comment}\n```")});
    for (formats, kind, documentation) in [
        (json!(["markdown", "plaintext"]), "markdown", markdown),
        (
            json!(["plaintext", "markdown"]),
            "plaintext",
            json!(comment),
        ),
        (Value::Null, "plaintext", json!(comment)),
    ] {
        let client = &mut start(json!({
            "hover": {"contentFormat": formats},
            "completion": {"completionItem": {"documentationFormat": formats}},
            "signatureHelp": {"signatureInformation": {"documentationFormat": formats}},
        }));
        client.replace(FILE, "𝛿 turns it over.", comment);
        let hover = ask(client, "hover", "fl$ip(b)", json!({}))["contents"].take();
        let text = hover["value"].as_str().unwrap();
        assert_eq!(hover["kind"], kind);
        assert!(text.contains(comment) && text.contains("```") == (kind == "markdown"));
        let help = ask(client, "signatureHelp", "flip($b)", json!({}))["signatures"][0].take();
        assert_eq!(help["documentation"], documentation);
        assert_eq!(help["parameters"][0]["label"], "Bool");
        let item = ask(client, "completion", "fl$ip(b)", json!({}))["items"][0].take();
        assert_eq!(item["documentation"], documentation);
    }
}

#[test]
fn a_client_without_literals_gets_a_fix_as_a_command() {
    let capabilities = json!({"capabilities": {"workspace": {"applyEdit": true}}});
    let client = &mut Client::start_with(&[(FILE, TEXT)], |_| capabilities);
    assert_eq!(client.capabilities["codeActionProvider"], true);
    client.open(FILE);
    client.replace(FILE, "init Switch", "init Swicth");
    let params = json!({"range": whole(), "context": {"diagnostics": []}});
    let command = ask(client, "codeAction", "$sort", params)[0].take();
    let id = client.ask("workspace/executeCommand", command.clone());
    let request = client.receive_method("workspace/applyEdit");
    let edits = &request["params"]["edit"]["changes"][client.uri(FILE)];
    assert_eq!(edits[0]["newText"], "Switch");
    client.send(json!({"id": request["id"], "result": {"applied": true}}));
    assert_eq!(client.reply(&id).get("error"), None);

    client.replace(FILE, "init Swicth", "init Switch");
    let refusal = client.refusal("workspace/executeCommand", command);
    assert_eq!(refusal["data"]["code"], "not-applicable");
}

#[test]
fn snippets_go_only_to_a_client_that_takes_them() {
    for (takes_them, text) in [(true, "flip(${1:Bool})"), (false, "flip")] {
        let client =
            &mut start(json!({"completion": {"completionItem": {"snippetSupport": takes_them}}}));
        client.replace(FILE, "init Switch(T)", "init Switch(fl)");
        let first = ask(client, "completion", "(fl$)", json!({}))["items"][0].take();
        assert_eq!(first["textEdit"]["newText"], text);
        assert_eq!(
            excerpt(client.text(FILE), &first["textEdit"]["range"]),
            "fl"
        );
    }
}

#[test]
fn a_rename_gives_edits_or_its_reason() {
    let client = &mut start(json!({}));
    assert_eq!(
        excerpt(TEXT, &ask(client, "prepareRename", "sh$ow(b", json!({}))),
        "show"
    );
    let edit = ask(client, "rename", "sh$ow(b", json!({"newName": "tell"}));
    assert_eq!(lines(&edit["changes"][client.uri(FILE)]), [5, 6]);
    let mut params = client.at(FILE, "sh$ow(b");
    params["newName"] = json!("sum");
    let refusal = client.refusal("textDocument/rename", params);
    assert_eq!(refusal["message"], "`sum` is a reserved word of μCRL.");
}

#[test]
fn a_quick_fix_names_its_diagnostic() {
    let literals = json!({"codeActionKind": {"valueSet": ["quickfix"]}});
    let client = &mut start(json!({"codeAction": {"codeActionLiteralSupport": literals}}));
    client.replace(FILE, "init Switch", "init Swicth");
    let params = json!({"range": whole(), "context": {"diagnostics": []}});
    let first = ask(client, "codeAction", "$sort", params)[0].take();
    assert_eq!(first["diagnostics"][0]["code"], "unresolved-name");
    assert_eq!(
        first["edit"]["changes"][client.uri(FILE)][0]["newText"],
        "Switch"
    );
}

#[test]
fn formatting_changes_only_white_space() {
    let client = &mut start(json!({}));
    client.replace(FILE, "init Switch", "init      Switch");
    let edits = ask(
        client,
        "formatting",
        "$sort",
        json!({"options": {"tabSize": 2, "insertSpaces": true}}),
    );
    assert!(lines(&edits).contains(&&json!(7)));
    assert!(
        edits.as_array().unwrap().iter().all(|edit| edit["newText"]
            .as_str()
            .unwrap()
            .trim()
            .is_empty())
    );
}

#[test]
fn the_structure_comes_as_symbols_folds_and_selections() {
    let client = &mut start(json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}));
    let symbols = ask(client, "documentSymbol", "$sort", json!({}));
    assert_eq!(symbols[3]["detail"], "Bool -> Bool");
    assert_eq!(
        client.request("workspace/symbol", json!({"query": "swi"}))[0]["name"],
        "Switch"
    );
    assert_eq!(
        ask(client, "foldingRange", "$sort", json!({})),
        json!([{"startLine": 3, "endLine": 4}])
    );
    let positions = json!({"positions": [client.at(FILE, "flip($b)")["position"]]});
    let selection = ask(client, "selectionRange", "$sort", positions)[0].take();
    assert_eq!(excerpt(TEXT, &selection["parent"]["range"]), "flip(b)");
}

#[test]
fn each_semantic_token_is_placed_after_the_one_before() {
    let client = &mut start(json!({}));
    let tokens = ask(client, "semanticTokens/full", "$sort", json!({}));
    let numbers: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let types = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut line, mut column, mut words) = (0, 0, Vec::new());
    for token in numbers.chunks(5).take(4) {
        (line, column) = (
            line + token[0],
            token[1] + if token[0] == 0 { column } else { 0 },
        );
        let word = &TEXT.lines().nth(line).unwrap()[column..column + token[2]];
        words.push(format!("{word} {}", types[token[3]].as_str().unwrap()));
    }
    assert_eq!(
        words,
        ["sort keyword", "Bool type", "func keyword", "T enumMember"]
    );
}
