//! The editor commands that only read the text.

use procalg_analysis::File;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::commands::Target;
use super::convert::Convert;
use super::workspace::Workspace;

/// One document, or else the whole workspace.
#[derive(Deserialize)]
pub struct Scope {
    uri: Option<Url>,
}

impl Scope {
    fn files(&self, workspace: &Workspace) -> Result<Vec<File>> {
        if let Some(uri) = &self.uri {
            return Ok(vec![workspace.required_file(uri)?]);
        }
        let mut files = workspace.db.files();
        files.retain(|&file| {
            let path = &**workspace.db.path(file);
            workspace.documents.contains_key(path) || workspace.is_in_root(path.as_ref())
        });
        Ok(files)
    }
}

pub fn assertions(workspace: &Workspace, scope: Scope) -> Result<Value> {
    let (db, convert) = (&workspace.db, Convert::new(workspace));
    let mut assertions = Vec::new();
    for file in scope.files(workspace)? {
        for assertion in procalg_ide::assertions(db, file) {
            let mut entry = json!({
                "uri": convert.uri(file),
                "range": convert.range(file, assertion.range),
                "text": assertion.text,
            });
            let verdict = workspace.findings.verdict(db.path(file), &assertion);
            if let Some(verdict) = verdict.filter(|verdict| verdict.basis.is_current(db)) {
                entry["last"] = json!({"holds": verdict.holds, "message": verdict.message});
            }
            if let Some(module) = assertion.module {
                entry["module"] = json!(module);
            }
            assertions.push(entry);
        }
    }
    Ok(json!({"assertions": assertions}))
}

pub fn processes(workspace: &Workspace, target: Target) -> Result<Value> {
    let file = workspace.required_file(&target.uri)?;
    let lines = workspace.lines(file);
    let mut processes = Vec::new();
    for process in procalg_ide::processes(&workspace.db, file) {
        let range = lines.range(process.range);
        let mut entry = json!({"name": process.name, "range": range, "parameters": process.arity});
        if let Some(module) = process.module {
            entry["module"] = json!(module);
        }
        processes.push(entry);
    }
    let has_init = procalg_ide::has_init(&workspace.db, file);
    Ok(json!({"processes": processes, "init": has_init}))
}

pub fn imports(workspace: &Workspace, scope: Scope) -> Result<Value> {
    let graph = procalg_ide::import_graph(&workspace.db, &scope.files(workspace)?);
    let convert = Convert::new(workspace);
    let nodes = graph.modules.iter().map(
        |module| json!({"name": module.name.as_str(), "location": convert.location(module.place)}),
    );
    let edges = graph.imports.iter();
    let edges = edges.map(|(from, to)| json!({"from": from, "to": to}));
    Ok(
        json!({"nodes": Value::from_iter(nodes), "edges": Value::from_iter(edges), "dot": graph.dot()}),
    )
}
