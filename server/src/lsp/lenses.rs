//! Code lenses. Each is a command with complete arguments, so any client can run it.

use procalg_analysis::{File, Language};
use procalg_ide::{Assertion, RunnableKind};
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, CodeLensParams, Command, Range, Url};

use super::commands::{Target, full_name};
use super::formula_files::{self, FormulaFile, Query};
use super::workspace::Workspace;
use super::{proof_files, uris};
use crate::commands::{assertion, explore, initial, proof, query, simulation};

/// The title, the name of the command after `procalg.`, and its request.
type Action = (String, &'static str, Request);

#[derive(Serialize)]
#[serde(untagged)]
enum Request {
    Simulation(simulation::Start),
    Explore(explore::Request),
    Proof(proof::Start),
    Initial(initial::Request),
    Query(query::Request),
    Formula(Query),
    Assertion(assertion::Request),
}

#[derive(Serialize)]
struct Argument<'a> {
    #[serde(flatten)]
    target: &'a Target,
    #[serde(flatten)]
    request: Request,
    lens: bool,
}

pub fn lenses(workspace: &Workspace, params: CodeLensParams) -> Option<Vec<CodeLens>> {
    let uri = params.text_document.uri;
    let Some(file) = workspace.file(&uri) else {
        return Some(Vec::from_iter(proof_lens(workspace, &uri)));
    };
    if workspace.db.is_formula(file) {
        return Some(formula_lenses(workspace, file, uri));
    }
    let (db, lines) = (&workspace.db, workspace.lines(file));
    let mut places = Vec::new();
    for runnable in procalg_ide::runnables(db, file) {
        let actions = runnable_actions(runnable.kind, db.language(file));
        places.push((runnable.range, runnable.module, actions));
    }
    for assertion in super::assertions::all_of(db, file) {
        let actions = assertion_actions(workspace, file, &assertion);
        places.push((assertion.range, assertion.module, actions));
    }
    places.sort_by_key(|place| place.0.start());
    let mut lenses = Vec::new();
    for (range, module, actions) in places {
        let (uri, range) = (uri.clone(), lines.range(range));
        let target = Target::new(uri, module);
        lenses.extend(actions.into_iter().map(|it| lens(range, &target, it)));
    }
    Some(lenses)
}

fn lens(range: Range, target: &Target, (title, name, request): Action) -> CodeLens {
    let mut argument = json!(Argument {
        target,
        request,
        lens: true
    });
    if let Some(fields) = argument.as_object_mut() {
        let defaults = [Value::Null, json!(false), json!([])];
        fields.retain(|_, value| !defaults.contains(value));
    }
    let command = Command::new(title, full_name(name), Some(vec![argument]));
    CodeLens {
        range,
        command: Some(command),
        data: None,
    }
}

fn formula_lenses(workspace: &Workspace, file: File, uri: Url) -> Vec<CodeLens> {
    let range = proof_files::first_line(&workspace.lines(file));
    let checks = formula_files::checks(workspace, file, &uri).into_iter();
    let mut lenses = Vec::from_iter(checks.map(|(title, target, query)| {
        lens(range, &target, (title, "query", Request::Formula(query)))
    }));
    if !workspace.settings.show_results {
        let title = match lenses.is_empty() {
            true => "Pick its specification…",
            false => "Pick another…",
        };
        let argument = json!(FormulaFile { formula_uri: uri });
        let command = Command::new(title.to_owned(), full_name("ties"), Some(vec![argument]));
        lenses.push(CodeLens {
            range,
            command: Some(command),
            data: None,
        });
    }
    lenses
}

fn proof_lens(workspace: &Workspace, uri: &Url) -> Option<CodeLens> {
    let document = workspace.documents.get(&uris::to_path(uri))?;
    let target = document.proof.as_ref()?.target(workspace)?;
    let start = proof::Start {
        proof_file: Some(uris::on_disk(uri)?.to_str()?.into()),
        ..Default::default()
    };
    let action = (
        "Go on with the saved proof".into(),
        "proof.start",
        Request::Proof(start),
    );
    Some(lens(
        proof_files::first_line(&document.lines),
        &target,
        action,
    ))
}

fn runnable_actions(kind: RunnableKind, language: Language) -> Vec<Action> {
    let on_process = |process: Option<String>| {
        let simulate = simulation::Start {
            process: process.clone(),
            ..Default::default()
        };
        let explore = explore::Request {
            process: process.clone(),
            ..Default::default()
        };
        let mut actions = vec![
            (
                "Simulate".into(),
                "simulation.start",
                Request::Simulation(simulate),
            ),
            ("Explore".into(), "explore", Request::Explore(explore)),
        ];
        if language != Language::Acs {
            let start = proof::Start {
                process,
                ..Default::default()
            };
            actions.push(("Prove".into(), "proof.start", Request::Proof(start)));
        }
        actions
    };
    match kind {
        RunnableKind::Process(process) => on_process(Some(process.to_string())),
        RunnableKind::Initial => on_process(None),
        RunnableKind::Sort(sort) => {
            let request = initial::Request {
                sort: Some(sort.to_string()),
                // Its partial built-ins, such as `head`, would be junk in every sort.
                constructors_only: language == Language::Mcrl2,
                ..Default::default()
            };
            vec![("Elements".into(), "initial", Request::Initial(request))]
        }
        RunnableKind::Path {
            process,
            path,
            weak,
        } => {
            let request = query::Request {
                process: Some(process.to_string()),
                path: Some(path.to_string()),
                weak,
                ..Default::default()
            };
            vec![("Run".into(), "query", Request::Query(request))]
        }
    }
}

fn assertion_actions(workspace: &Workspace, file: File, assertion: &Assertion) -> Vec<Action> {
    let titled = |title: &str| match &assertion.name {
        Some(name) => format!("{name}: {title}"),
        None => title.to_owned(),
    };
    let run = |title| {
        let request = assertion::Request {
            text: assertion.text.clone(),
            declared_values: assertion.values.clone(),
            ..Default::default()
        };
        (titled(title), "assertion.run", Request::Assertion(request))
    };
    let db = &workspace.db;
    let Some(verdict) = workspace.findings.verdict(db.path(file), assertion) else {
        // A statement has a lens that runs it already.
        return Vec::from_iter(assertion.text.starts_with('@').then(|| run("Run")));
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
    let trace = trace.map(|start| {
        (
            "Show trace".into(),
            "simulation.start",
            Request::Simulation(start),
        )
    });
    [run(title)].into_iter().chain(trace).collect()
}
