//! The editor commands that only read the text.

use procalg_analysis::File;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::basis::Basis;
use super::commands::{Call, Focus, Target};
use super::convert::Convert;
use super::places::{Location, Range};
use super::workspace::Workspace;
use crate::commands::Run;

#[derive(Clone, Deserialize, JsonSchema)]
pub struct Scope {
    /// One document. Without it: the whole workspace.
    uri: Option<Url>,
}

#[derive(Serialize, JsonSchema)]
pub struct Assertions {
    assertions: Vec<DeclaredAssertion>,
}

/// It is an argument for `procalg.assertion.run`.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct DeclaredAssertion {
    #[serde(flatten)]
    target: Target,
    range: Range,
    text: String,
    /// That of a property of a project.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// Those of the `@values` before it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    declared_values: Vec<String>,
    /// The verdict, if it was run on the present text.
    #[serde(skip_serializing_if = "Option::is_none")]
    last: Option<LastVerdict>,
}

#[derive(Serialize, JsonSchema)]
struct LastVerdict {
    /// Null if it could not be decided.
    holds: Option<bool>,
    message: String,
    /// Replays its trace.
    #[serde(skip_serializing_if = "Option::is_none")]
    simulate: Option<Run>,
}

#[derive(Serialize, JsonSchema)]
pub struct Processes {
    processes: Vec<DeclaredProcess>,
    /// Whether the file has an `init` section.
    init: bool,
}

#[derive(Serialize, JsonSchema)]
struct DeclaredProcess {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    module: Option<String>,
    parameters: usize,
    range: Range,
}

#[derive(Serialize, JsonSchema)]
pub struct ImportGraph {
    nodes: Vec<ImportedModule>,
    edges: Vec<Import>,
    /// The same graph for Graphviz.
    dot: String,
}

#[derive(Serialize, JsonSchema)]
struct ImportedModule {
    name: String,
    location: Option<Location>,
}

#[derive(Serialize, JsonSchema)]
struct Import {
    from: usize,
    to: usize,
}

impl Scope {
    fn files(&self, workspace: &Workspace) -> Result<Vec<File>> {
        if let Some(uri) = self.uri.clone() {
            let focus = Focus::from(Target::new(uri, None));
            return Ok(vec![focus.resolve(workspace)?.1]);
        }
        let mut files = workspace.db.files();
        files.retain(|&file| {
            let path = &**workspace.db.path(file);
            workspace.documents.contains_key(path) || workspace.is_in_root(path.as_ref())
        });
        Ok(files)
    }
}

pub async fn assertions(call: Call, scope: Scope) -> Result<Assertions> {
    call.read(scope.uri.clone(), move |workspace| {
        let files = scope.files(workspace)?.into_iter();
        let assertions = files.flat_map(|file| assertions_of(workspace, file));
        let assertions = assertions.flatten().collect();
        Ok(Assertions { assertions })
    })
    .await
}

fn assertions_of(workspace: &Workspace, file: File) -> Option<Vec<DeclaredAssertion>> {
    let (db, uri, lines) = (&workspace.db, workspace.uri(file)?, workspace.lines(file));
    let declared = |assertion: procalg_ide::Assertion| {
        let verdict = workspace.findings.verdict(db.path(file), &assertion);
        let verdict = verdict.filter(|verdict| verdict.basis.is_current(db));
        let target = Target::new(uri.clone(), assertion.module);
        DeclaredAssertion {
            target: target.clone(),
            range: lines.range(assertion.range).into(),
            text: assertion.text,
            name: assertion.name,
            declared_values: assertion.values,
            last: verdict.map(|it| LastVerdict {
                holds: it.holds,
                message: it.message.clone(),
                simulate: it.simulate.clone().map(|start| Run { target, start }),
            }),
        }
    };
    Some(
        super::assertions::all_of(db, file)
            .into_iter()
            .map(declared)
            .collect(),
    )
}

pub async fn processes(call: Call, Target { uri, .. }: Target) -> Result<Processes> {
    call.read(Some(uri.clone()), move |workspace| {
        let (db, file) = (&workspace.db, workspace.required_file(&uri)?);
        let lines = workspace.lines(file);
        let processes = procalg_ide::processes(db, file).into_iter();
        let processes = processes.map(|process| DeclaredProcess {
            name: process.name.to_string(),
            module: process.module,
            parameters: process.arity,
            range: lines.range(process.range).into(),
        });
        Ok(Processes {
            processes: processes.collect(),
            init: procalg_ide::has_init(db, file),
        })
    })
    .await
}

pub async fn imports(call: Call, scope: Scope) -> Result<ImportGraph> {
    let own = call.clone();
    call.read(scope.uri.clone(), move |workspace| {
        let graph = procalg_ide::import_graph(&workspace.db, &scope.files(workspace)?);
        let files = graph.modules.iter().map(|module| module.place.file);
        own.rest_on_texts(workspace, Basis::of_files(&workspace.db, files));
        let convert = Convert::new(workspace);
        let nodes = graph.modules.iter().map(|module| ImportedModule {
            name: module.name.to_string(),
            location: convert.location(module.place).map(Into::into),
        });
        let edges = graph.imports.iter().map(|&(from, to)| Import { from, to });
        Ok(ImportGraph {
            nodes: nodes.collect(),
            edges: edges.collect(),
            dot: graph.dot(),
        })
    })
    .await
}
