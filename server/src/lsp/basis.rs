//! What an answer was made from, and the command that says whether that still holds.
//!
//! A basis is data that the client keeps, so it means the same to a server that was started later.

use std::collections::BTreeMap;
use std::path::Path;

use procalg_analysis::{Analysis, File};
use procalg_spec::Source;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::Notification;

use super::commands::Call;
use super::places::Location;
use super::positions::Lines;
use super::workspace::Workspace;
use super::{history, uris};
use crate::files;

/// The files that an answer was made from. A client keeps it whole, and does not look into it.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
pub struct Basis(BTreeMap<String, Digest>);

/// In hexadecimal, as a client's numbers have too few bits.
type Digest = String;

/// The key that the answer of a command gains if it was made from any file.
#[derive(Serialize, JsonSchema)]
pub struct Based {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Inquiry {
    basis: Basis,
    /// Places of the answer.
    #[serde(default)]
    locations: Vec<Location>,
}

#[derive(Serialize, JsonSchema)]
pub struct Standing {
    /// What has changed, if the answer is outdated.
    #[serde(skip_serializing_if = "Option::is_none")]
    outdated: Option<String>,
    /// Where the places are now. One whose text is gone is left out.
    locations: Vec<Location>,
}

/// Tells a client with views of its own that a text or the verdict of an assertion has changed.
pub enum Changed {}

impl Notification for Changed {
    type Params = BTreeMap<String, ()>;
    const METHOD: &'static str = "procalg/changed";
}

pub async fn standing(call: Call, Inquiry { basis, locations }: Inquiry) -> Result<Standing> {
    call.read(None, move |workspace| {
        // The answer may be one of an earlier server.
        basis.keep_texts(workspace);
        let locations = locations.into_iter();
        Ok(Standing {
            outdated: basis.change(&workspace.db),
            locations: locations
                .filter_map(|it| basis.follow(workspace, it))
                .collect(),
        })
    })
    .await
}

impl Basis {
    /// The sources must be of the present text.
    pub fn of<'a>(db: &Analysis, sources: impl IntoIterator<Item = &'a Source>) -> Self {
        let paths = sources.into_iter().filter_map(|it| it.path.as_deref());
        Self::of_files(db, paths.filter_map(|path| db.file(path)))
    }

    pub fn of_files(db: &Analysis, files: impl IntoIterator<Item = File>) -> Self {
        let entry = |file| (db.path(file).to_string(), written(db.digest(file)));
        Self(files.into_iter().map(entry).collect())
    }

    /// Of a file that is no document, such as an `.aut` file.
    pub fn of_stored(path: &Path) -> Self {
        let entry = |digest| (path.to_string_lossy().into_owned(), written(digest));
        Self(files::fingerprint(path).map(entry).into_iter().collect())
    }

    pub fn add(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_current(&self, db: &Analysis) -> bool {
        self.changed_paths(db).next().is_none()
    }

    /// Says what has changed since, if anything has.
    pub fn change(&self, db: &Analysis) -> Option<String> {
        let changed = Vec::from_iter(self.changed_paths(db));
        if let Some(gone) = changed.iter().find(|it| present_digest(db, it).is_none()) {
            let name = uris::last_part(gone);
            return Some(format!("{name} has been renamed or removed"));
        }
        let name = uris::last_part(changed.first()?);
        Some(match changed.len() {
            1 => format!("{name} has changed"),
            count => format!("{count} files have changed, among them {name}"),
        })
    }

    /// Keeps those of its texts that are the present ones, so that places in them can be followed.
    pub fn keep_texts(&self, workspace: &Workspace) {
        let db = &workspace.db;
        for (path, digest) in &self.0 {
            if let Some(file) = db
                .file(path)
                .filter(|&it| written(db.digest(it)) == *digest)
            {
                workspace.history.keep(digest, db.text(file));
            }
        }
    }

    fn changed_paths<'a>(&'a self, db: &'a Analysis) -> impl Iterator<Item = &'a str> {
        let entries = self.0.iter();
        let changed = entries.filter(|(path, it)| present_digest(db, path).as_ref() != Some(it));
        changed.map(|(path, _)| path.as_str())
    }

    fn follow(&self, workspace: &Workspace, location: Location) -> Option<Location> {
        let path = uris::to_path(&location.uri);
        let old = workspace.history.text(self.0.get(&path)?)?;
        let file = workspace.file_once_at(&path)?;
        let old_lines = Lines::new(&old, workspace.abilities.encoding);
        let range = old_lines.text_range(location.range.into());
        let range = history::follow(range, &old, workspace.db.text(file))?;
        Some(Location {
            uri: workspace.uri(file)?,
            range: workspace.lines(file).range(range).into(),
        })
    }
}

fn present_digest(db: &Analysis, path: &str) -> Option<Digest> {
    let digest = match db.file(path) {
        Some(file) => db.digest(file),
        None if files::is_specification(path.as_ref()) => return None,
        None => files::fingerprint(path.as_ref())?,
    };
    Some(written(digest))
}

fn written(digest: u64) -> Digest {
    format!("{digest:x}")
}
