//! Code lenses. Each is a command with complete arguments, so any client can run it.

use procalg_analysis::{File, Language};
use procalg_ide::{Assertion, RunnableKind};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command, Range, Url};

use super::commands::Target;
use super::workspace::Workspace;
use super::{proof_files, uris};
use crate::commands::assertion;

/// The title, the name of the command after `procalg.`, and its argument.
type Action = (&'static str, &'static str, Value);

pub fn lenses(workspace: &Workspace, params: CodeLensParams) -> Option<Vec<CodeLens>> {
    let uri = params.text_document.uri;
    let Some(file) = workspace.file(&uri) else {
        return Some(Vec::from_iter(proof_lens(workspace, &uri)));
    };
    let (db, lines) = (&workspace.db, workspace.lines(file));
    let mut places = Vec::new();
    for runnable in procalg_ide::runnables(db, file) {
        let actions = runnable_actions(runnable.kind, db.language(file));
        places.push((runnable.range, runnable.module, actions));
    }
    for assertion in procalg_ide::assertions(db, file) {
        let actions = assertion_actions(workspace, file, &assertion);
        places.push((assertion.range, assertion.module, actions));
    }
    places.sort_by_key(|place| place.0.start());
    let mut lenses = Vec::new();
    for (range, module, actions) in places {
        let (uri, range) = (uri.clone(), lines.range(range));
        let target = Target { uri, module };
        lenses.extend(actions.into_iter().map(|it| lens(range, &target, it)));
    }
    Some(lenses)
}

fn lens(range: Range, target: &Target, (title, name, mut argument): Action) -> CodeLens {
    target.add_to(&mut argument);
    argument["lens"] = json!(true);
    let command = Command::new(
        title.to_owned(),
        format!("procalg.{name}"),
        Some(vec![argument]),
    );
    CodeLens {
        range,
        command: Some(command),
        data: None,
    }
}

fn proof_lens(workspace: &Workspace, uri: &Url) -> Option<CodeLens> {
    let document = workspace.documents.get(&uris::to_path(uri))?;
    let target = document.proof.as_ref()?.target(workspace)?;
    let argument = json!({"proofFile": uris::on_disk(uri)?.to_str()?});
    let action = ("Go on with the saved proof", "proof.start", argument);
    Some(lens(
        proof_files::first_line(&document.lines),
        &target,
        action,
    ))
}

fn runnable_actions(kind: RunnableKind, language: Language) -> Vec<Action> {
    let on_process = |argument: Value| {
        let mut actions = vec![
            ("Simulate", "simulation.start", argument.clone()),
            ("Explore", "explore", argument.clone()),
        ];
        if language != Language::Acs {
            actions.push(("Prove", "proof.start", argument));
        }
        actions
    };
    match kind {
        RunnableKind::Process(process) => on_process(json!({"process": process})),
        RunnableKind::Initial => on_process(json!({})),
        RunnableKind::Sort(sort) => vec![("Elements", "initial", json!({"sort": sort}))],
        RunnableKind::Path {
            process,
            path,
            weak,
        } => {
            let argument = json!({"process": process, "path": path, "weak": weak});
            vec![("Run", "query", argument)]
        }
    }
}

fn assertion_actions(workspace: &Workspace, file: File, assertion: &Assertion) -> Vec<Action> {
    let (name, mut argument) =
        match assertion::command(workspace.db.language(file), &assertion.text) {
            Ok(assertion::Command::Rewrite(request)) => ("rewrite", json!(request)),
            Ok(assertion::Command::Compare(request)) => ("compare", json!(request)),
            Ok(assertion::Command::Explore(request)) => ("explore", json!(request)),
            Ok(assertion::Command::Query(request)) => ("query", json!(request)),
            // Running it tells what is wrong with it.
            Err(_) => ("query", json!({})),
        };
    argument["assertion"] = json!(assertion.text);
    let db = &workspace.db;
    let Some(verdict) = workspace.findings.verdict(db.path(file), assertion) else {
        return vec![("Run", name, argument)];
    };
    let title = match (verdict.basis.is_current(db), verdict.holds) {
        (true, Some(true)) => "✓ holds",
        (true, Some(false)) => "✗ fails",
        (true, None) => "? undecided",
        (false, Some(true)) => "Run (held before the last edit)",
        (false, Some(false)) => "Run (failed before the last edit)",
        (false, None) => "Run",
    };
    let trace = verdict
        .simulate
        .clone()
        .filter(|_| verdict.basis.is_current(db));
    let trace = trace.map(|start| ("Show trace", "simulation.start", json!(start)));
    [(title, name, argument)].into_iter().chain(trace).collect()
}
