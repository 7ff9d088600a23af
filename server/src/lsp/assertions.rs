//! Lists and runs assertions, and keeps each verdict for its lens and its diagnostic.

use std::path::Path;

use procalg_analysis::{Analysis, File, Flat, Language};
use procalg_ide::{Assertion, RunnableKind};
use procalg_spec::{Control, FailureKind, Outcome, Source};
use tower_lsp::jsonrpc::Result;

use super::basis::Basis;
use super::commands::{Call, On};
use super::editor::Editor;
use super::findings::{Key, Verdict};
use super::places::Location;
use super::uris;
use super::worker::Worker;
use super::workspace::Workspace;
use crate::commands::assertion::{self, Answer, attachment};
use crate::commands::{Shell, Unfinished};
use crate::files::Project;

/// An assertion with all that it needs from the workspace.
pub struct Task {
    editor: Editor,
    flat: Flat,
    request: Outcome<assertion::Request>,
    key: Key,
    basis: Basis,
}

/// Those of the file itself, and the properties of its project, which stand at its `init`.
pub fn all_of(db: &Analysis, file: File) -> Vec<Assertion> {
    let mut all = procalg_ide::assertions(db, file);
    let path = Some(Path::new(&**db.path(file))).filter(|it| it.is_absolute());
    let path = path.filter(|_| db.language(file) == Language::Mcrl2);
    if let Some(project) = path.and_then(Project::of_specification) {
        let mut runnables = procalg_ide::runnables(db, file).into_iter();
        let init = runnables.find(|it| it.kind == RunnableKind::Initial);
        let range = init.map(|it| it.range).unwrap_or_default();
        let properties = project.properties.iter();
        all.extend(properties.map(|it| assertion::of_property(it, range)));
    }
    all
}

pub async fn run(call: Call, on: On<assertion::Request>) -> Result<Answer<Location>> {
    let On { focus, mut request } = on;
    let max_memory = call.limits.fill(&mut request.bounds.limits);
    let own = call.clone();
    let task = call.read(Some(focus.target.uri.clone()), move |workspace| {
        let (editor, flat) = own.flatten_in(workspace, focus, &[&request.text])?;
        let file = workspace.required_file(&editor.target.uri)?;
        if request.declared_values.is_empty() {
            let mut all = procalg_ide::assertions(&workspace.db, file).into_iter();
            let module = &editor.target.module;
            let same = all.find(|it| it.text == request.text && it.module == *module);
            request.declared_values = same.map(|it| it.values).unwrap_or_default();
        }
        let task = Task::new(workspace, file, editor, flat, request);
        own.rest_on_texts(workspace, task.basis.clone());
        Ok(task)
    });
    let (task, worker) = (task.await?, call.commands.worker.clone());
    call.tool("Checking", max_memory, move |control| {
        task.editor.reply(&task.flat, task.decide(&worker, control))
    })
    .await
}

impl Task {
    pub fn new(
        workspace: &Workspace,
        file: File,
        editor: Editor,
        flat: Flat,
        request: assertion::Request,
    ) -> Self {
        let db = &workspace.db;
        let mut basis = Basis::of(db, flat.sources());
        let path = attachment::path_in(flat.language(), &request.text, (**db.path(file)).as_ref());
        let attachment = path.map(|path| attached(workspace, &path, &mut basis));
        let key = Key {
            module: editor.target.module.clone(),
            text: request.text.clone(),
            values: request.declared_values.clone(),
        };
        let request = attachment.transpose().map(|attachment| assertion::Request {
            attachment,
            ..request
        });
        Self {
            editor,
            flat,
            request,
            key,
            basis,
        }
    }

    pub fn decide(
        &self,
        worker: &Worker,
        control: &Control,
    ) -> std::result::Result<Answer<Location>, Unfinished> {
        let editor = &self.editor;
        let outcome = match &self.request {
            Ok(request) => assertion::run(&self.flat, request, editor, control),
            Err(failure) => Err(failure.clone().into()),
        };
        let has_file = (self.request.as_ref()).is_ok_and(|it| it.attachment.is_some());
        let verdict = match &outcome {
            // With other constants it says nothing of the text.
            _ if !editor.target.define.is_empty() => return outcome,
            Ok(answer) => Verdict {
                holds: Some(answer.holds),
                message: answer.message.clone(),
                simulate: answer.replay.as_ref().map(|it| it.replay.clone()),
                basis: self.basis.clone(),
            },
            Err(stop) if stop.failure.kind() == FailureKind::Cancelled => return outcome,
            Err(Unfinished { failure, found }) => Verdict {
                holds: None,
                message: match has_file {
                    true => editor.failure_text(failure),
                    false => Editor::advised(failure),
                },
                simulate: found.as_ref().map(|it| it.replay.replay.clone()),
                basis: self.basis.clone(),
            },
        };
        let key = self.key.clone();
        worker.record(uris::to_path(&editor.target.uri), |findings, path| {
            findings.set_verdict(path, key, verdict);
        });
        outcome
    }
}

/// The text of an open document goes before that on disk.
fn attached(workspace: &Workspace, path: &Path, basis: &mut Basis) -> Outcome<Source> {
    let db = &workspace.db;
    let file = workspace.file_at(&path.to_string_lossy());
    let Some(file) = file.filter(|&it| db.unreadable(it).is_none()) else {
        basis.add(Basis::of_stored(path));
        return attachment::read(path);
    };
    basis.add(Basis::of_files(db, [file]));
    Ok(Source {
        path: Some(db.path(file).clone()),
        text: db.text(file).clone(),
    })
}
