//! Turns changes to the server's texts into edits for the client, or refuses those that might
//! damage what the client has.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use procalg_analysis::{Analysis, File};
use procalg_ide::{Edit, ProofEdit};
use procalg_spec::Code;
use procalg_syntax::{TextRange, TextSize};
use rustc_hash::FxHashSet;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit,
    Url, WorkspaceEdit,
};

use super::document::Document;
use super::positions::Lines;
use super::workspace::Workspace;
use super::{errors, uris};
use crate::files::{self, Form};

/// A change to a specification or a proof. Its lines end in LF.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub path: String,
    pub range: TextRange,
    pub text: String,
}

/// The edits of one document or closed file.
struct Target {
    uri: Url,
    version: Option<i32>,
    edits: Vec<TextEdit>,
}

impl Change {
    pub fn all(db: &Analysis, edits: Vec<Edit>) -> Vec<Self> {
        let change = |edit: Edit| Self {
            path: db.path(edit.place.file).to_string(),
            range: edit.place.range,
            text: edit.text,
        };
        edits.into_iter().map(change).collect()
    }
}

impl From<ProofEdit> for Change {
    fn from(ProofEdit { path, range, text }: ProofEdit) -> Self {
        Self { path, range, text }
    }
}

/// A linked file has importers beside each of its names, so a rename that edits it is made under
/// each.
pub fn through_links(
    workspace: &Workspace,
    file: File,
    offset: TextSize,
    rename: impl Fn(File, TextSize) -> Result<Vec<Change>>,
) -> Result<Vec<Change>> {
    let mut changes = rename(file, offset)?;
    let place = |change: &Change| (change.path.clone(), change.range);
    let mut made = FxHashSet::from_iter(changes.iter().map(place));
    let (mut followed, mut next) = (FxHashSet::default(), 0);
    while let Some((name, range)) = changes.get(next).map(place) {
        next += 1;
        if !followed.insert(name.clone()) {
            continue;
        }
        for twin in twins(workspace, &name)? {
            let is_made = made.contains(&(twin.to_owned(), range));
            let Some(file) = workspace.db.file(twin).filter(|_| !is_made) else {
                continue;
            };
            let more = rename(file, range.start()).map_err(|mut refusal| {
                let reason = &refusal.message;
                refusal.message = format!("{name} is also {twin}. There: {reason}").into();
                refusal
            })?;
            changes.extend(more.into_iter().filter(|it| made.insert(place(it))));
        }
    }
    Ok(changes)
}

/// A file that has several names is edited where it is open, or else once.
pub fn workspace_edit(workspace: &Workspace, changes: &[Change]) -> Result<WorkspaceEdit> {
    let mut by_name = BTreeMap::<&str, Vec<&Change>>::new();
    for change in changes {
        by_name.entry(&change.path).or_default().push(change);
    }
    let mut targets = Vec::new();
    while let Some((name, own)) = by_name.pop_first() {
        let twins = twins(workspace, name)?;
        for twin in &twins {
            if by_name.remove(twin).is_some_and(|it| !are_alike(&it, &own)) {
                let message = format!("{name} and {twin} are one file, but need different edits.");
                return Err(errors::refused(Code::RenameRefused, message));
            }
        }
        let open = workspace.documents.keys().map(String::as_str);
        let others = open.chain(by_name.keys().copied());
        require_no_hard_link(name, others.filter(|it| !twins.contains(it)))?;
        targets.extend(targets_of(workspace, &twins, &own)?);
    }
    if !workspace.abilities.versions_edits {
        let changes = targets.into_iter().map(|it| (it.uri, it.edits));
        return Ok(WorkspaceEdit::new(changes.collect()));
    }
    let versioned = |target: Target| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier {
            uri: target.uri,
            version: target.version,
        },
        edits: target.edits.into_iter().map(OneOf::Left).collect(),
    };
    let edits = targets.into_iter().map(versioned).collect();
    Ok(WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(edits)),
        ..WorkspaceEdit::default()
    })
}

/// For an answer that can change only the file that was asked about.
pub fn text_edits(workspace: &Workspace, name: &str, changes: &[Change]) -> Result<Vec<TextEdit>> {
    let changes = Vec::from_iter(changes);
    let target = match workspace.documents.get(name) {
        _ if changes.is_empty() => return Ok(Vec::new()),
        Some(document) if !uris::is_library(name) => open_target(document, name, &changes)?,
        _ => targets_of(workspace, &twins(workspace, name)?, &changes)?.swap_remove(0),
    };
    Ok(target.edits)
}

/// The names of a file, `name` among them, if they all show one text.
fn twins<'a>(workspace: &'a Workspace, name: &str) -> Result<Vec<&'a str>> {
    let twins = workspace.loader.twins(name);
    let Some(&(_, text)) = twins.iter().find(|(twin, _)| *twin == name) else {
        let message = format!("{} cannot be edited.", short_name(name));
        return Err(errors::refused(Code::File, message));
    };
    if let Some((twin, _)) = twins.iter().find(|(_, other)| *other != text) {
        let message =
            format!("{name} and {twin} are one file, but show different texts. Close one.");
        return Err(errors::refused(Code::OutOfStep, message));
    }
    Ok(twins.into_iter().map(|(twin, _)| twin).collect())
}

/// An editor takes hard links for two files, and would save one over the other.
fn require_no_hard_link<'a>(name: &str, others: impl Iterator<Item = &'a str>) -> Result<()> {
    let path = Path::new(name);
    if !files::has_hard_links(path) {
        return Ok(());
    }
    let mut links = others.filter(|other| files::is_same(path, other.as_ref()));
    links.next().map_or(Ok(()), |other| {
        let message = format!(
            "{name} and {other} are hard links to one file. Make one a symbolic link or a copy."
        );
        Err(errors::refused(Code::File, message))
    })
}

/// There is at least one.
fn targets_of(workspace: &Workspace, twins: &[&str], changes: &[&Change]) -> Result<Vec<Target>> {
    let name = &changes[0].path;
    let (_, text) = workspace.loader.twins(name)[0];
    let open = twins.iter().filter_map(|it| workspace.documents.get(*it));
    let open = open.map(|document| open_target(document, name, changes));
    let open = open.collect::<Result<Vec<_>>>()?;
    match open.is_empty() {
        true => Ok(vec![closed_target(workspace, name, text, changes)?]),
        false => Ok(open),
    }
}

fn open_target(document: &Document, name: &str, changes: &[&Change]) -> Result<Target> {
    if let Some(reason) = document.out_of_step() {
        return Err(errors::refused(Code::OutOfStep, reason));
    }
    // The editor could not decode the file either, and would lose those bytes when it saves.
    if document.text.contains(char::REPLACEMENT_CHARACTER)
        && let Ok(stored) = files::read(Path::new(name))
    {
        require_rewritable(&stored, name)?;
    }
    Ok(Target {
        uri: document.uri.clone(),
        version: Some(document.version),
        edits: convert(changes, &document.lines, &document.form),
    })
}

/// The file is read once more, as the client will apply the edits to what it finds on disk.
fn closed_target(
    workspace: &Workspace,
    name: &str,
    text: &str,
    changes: &[&Change],
) -> Result<Target> {
    let stored = files::read(Path::new(name)).map_err(|it| errors::from_failure(&it))?;
    require_rewritable(&stored, name)?;
    let short = short_name(name);
    let refused = |message| errors::refused(Code::OutOfStep, message);
    if stored.text != text {
        return Err(refused(format!(
            "{short} has just changed on disk. Try again."
        )));
    }
    if let Some(line) = stored.form.lone_return {
        return Err(refused(format!(
            "Line {line} of {short} ends in a carriage return alone, which not every editor takes \
             for a line end. Open the file, and try again."
        )));
    }
    let lines = Lines::new(text, workspace.abilities.encoding);
    let uri = uris::from_path(name, text);
    Ok(Target {
        uri: uri.ok_or_else(|| refused(format!("{short} has no URI.")))?,
        version: None,
        edits: convert(changes, &lines, &stored.form),
    })
}

fn require_rewritable(stored: &files::Text, name: &str) -> Result<()> {
    let outcome = stored.require_rewritable(Path::new(name));
    outcome.map_err(|failure| errors::from_failure(&failure))
}

fn convert(changes: &[&Change], lines: &Lines, form: &Form) -> Vec<TextEdit> {
    let edit = |it: &&Change| TextEdit {
        range: lines.range(it.range),
        new_text: form.with_line_ends(&it.text).into_owned(),
    };
    changes.iter().map(edit).collect()
}

fn are_alike(one: &[&Change], other: &[&Change]) -> bool {
    let sorted = |changes: &[&Change]| {
        let parts = changes
            .iter()
            .map(|it| (it.range.start(), it.range.end(), it.text.clone()));
        BTreeSet::from_iter(parts)
    };
    sorted(one) == sorted(other)
}

fn short_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}
