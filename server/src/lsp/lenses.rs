//! Code lenses. Each is a command with complete arguments, so any client can run it.

use procalg_analysis::File;
use procalg_ide::{Assertion, Runnable, RunnableKind};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command};

use super::commands::Target;
use super::workspace::Workspace;
use crate::commands::assertion;

/// A longer reason is cut; the diagnostic has all of it.
const MAX_TITLE_CHARS: usize = 90;

/// The title, the name of the command after `procalg.`, and its argument.
type Action = (String, &'static str, Value);

pub fn lenses(workspace: &Workspace, params: CodeLensParams) -> Option<Vec<CodeLens>> {
    let uri = params.text_document.uri;
    let file = workspace.file(&uri)?;
    let (db, lines) = (&workspace.db, workspace.lines(file));
    let mut places = Vec::new();
    for runnable in procalg_ide::runnables(db, file) {
        places.push((
            runnable.range,
            runnable.module.clone(),
            runnable_actions(runnable),
        ));
    }
    for assertion in procalg_ide::assertions(db, file) {
        let actions = assertion_actions(workspace, file, &assertion);
        places.push((assertion.range, assertion.module, actions));
    }
    places.sort_by_key(|place| place.0.start());
    let mut lenses = Vec::new();
    for (range, module, actions) in places {
        let uri = uri.clone();
        let target = Target { uri, module };
        lenses.extend(actions.into_iter().map(|(title, name, mut argument)| {
            target.add_to(&mut argument);
            argument["lens"] = json!(true);
            let command = Command::new(title, format!("procalg.{name}"), Some(vec![argument]));
            CodeLens {
                range: lines.range(range),
                command: Some(command),
                data: None,
            }
        }));
    }
    Some(lenses)
}

fn runnable_actions(runnable: Runnable) -> Vec<Action> {
    let action = |title: &str, name, argument| (title.to_owned(), name, argument);
    let on_process = |argument: Value| {
        vec![
            action("Simulate", "simulation.start", argument.clone()),
            action("Explore", "explore", argument),
        ]
    };
    match runnable.kind {
        RunnableKind::Process(process) => on_process(json!({"process": process})),
        RunnableKind::Initial => on_process(json!({})),
        RunnableKind::Sort(sort) => vec![action("Elements", "initial", json!({"sort": sort}))],
        RunnableKind::Path {
            process,
            path,
            weak,
        } => {
            let argument = json!({"process": process, "path": path, "weak": weak});
            vec![action("Run", "query", argument)]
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
        return vec![("Run".to_owned(), name, argument)];
    };
    let title = match (verdict.basis.is_current(db), verdict.holds) {
        (true, Some(true)) => "✓ holds".to_owned(),
        (true, Some(false)) => format!("✗ {}", shortened(&verdict.message)),
        (true, None) => format!("? {}", shortened(&verdict.message)),
        (false, Some(true)) => "Run (held before the last edit)".to_owned(),
        (false, Some(false)) => "Run (failed before the last edit)".to_owned(),
        (false, None) => "Run".to_owned(),
    };
    let trace = verdict
        .simulate
        .clone()
        .filter(|_| verdict.basis.is_current(db));
    let trace = trace.map(|start| ("Show trace".to_owned(), "simulation.start", start));
    [(title, name, argument)].into_iter().chain(trace).collect()
}

fn shortened(message: &str) -> String {
    let line = message.lines().next().unwrap_or_default();
    match line.char_indices().nth(MAX_TITLE_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    }
}
