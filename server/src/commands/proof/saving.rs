//! Takes up a saved proof, and saves it again with no change to what its author wrote.

use std::path::{Path, PathBuf};

use procalg_proof::{Flaw, Header, LineLabel, Manuscript};
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Session, specification_of};
use crate::commands::output;
use crate::files;

/// A proof as data, from which any server opens it again. A client does not look into it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "ProofSnapshot")]
pub struct Snapshot {
    /// As in a proof file.
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<SavedFile>,
    unsaved: bool,
    /// The label of the current sequence.
    #[serde(skip_serializing_if = "Option::is_none")]
    current: Option<String>,
}

/// The file that a proof was last loaded from or saved to.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(inline)]
pub(super) struct SavedFile {
    pub path: PathBuf,
    /// As it was then.
    text: String,
}

impl Snapshot {
    /// `shown` is the text that an editor has for the file, if it has any.
    pub fn of_file(path: &Path, shown: Option<String>) -> Outcome<Self> {
        let text = shown.map_or_else(|| files::read(path).map(|it| it.text), Ok)?;
        let path = path.to_owned();
        Ok(Self {
            text: text.clone(),
            file: Some(SavedFile { path, text }),
            unsaved: false,
            current: None,
        })
    }

    pub fn module(&self) -> Option<String> {
        Header::of(&self.text).module
    }
}

impl Session {
    pub fn snapshot(&self) -> Snapshot {
        let outline = self.proof.outline();
        let manuscript = self.manuscript.revised(&Header::default(), &outline);
        Snapshot {
            text: manuscript.text().to_owned(),
            file: self.file.clone(),
            unsaved: self.saved.as_ref() != Some(&outline),
            current: Some(LineLabel::start_of(self.proof.current_sequence()).to_string()),
        }
    }

    /// Takes up a proof as far as it holds.
    pub(super) fn resume(&mut self, snapshot: Snapshot, control: &Control) -> Outcome<()> {
        if let Err(Flaw { label, failure, .. }) = self.proof.replay(&snapshot.text, control) {
            if failure.kind() == FailureKind::Cancelled || self.proof.goal().is_err() {
                return Err(failure);
            }
            self.message = match label {
                Some(label) => Some(format!("The saved proof holds up to {label}: {failure}")),
                None if snapshot.current.is_some() => None,
                None => Some(format!("The saved proof is not finished: {failure}")),
            };
        }
        if let Some(current) = &snapshot.current {
            // On a changed specification, the proof may not get as far as that sequence.
            _ = self.proof.select(current);
        }
        let outline = self.proof.outline();
        self.saved = (!snapshot.unsaved).then(|| outline.clone());
        self.manuscript = Manuscript::new(snapshot.text, outline);
        self.file = snapshot.file;
        Ok(())
    }

    /// Without a claim, the proof claims what its first sequence has shown. `shown` is the text that
    /// an editor has for the file.
    pub(super) fn save(&mut self, path: &Path, shown: Option<&str>) -> Outcome<()> {
        output::check_saving(&self.flat, "proof", path)?;
        let stored = self.file.as_ref().filter(|file| files::is_file(&file.path));
        let stored = stored.and_then(|file| files::read(&file.path).ok());
        let own = (self.file.as_ref()).filter(|file| files::is_same(&file.path, path));
        let manuscript = match (own, &stored) {
            (Some(file), Some(stored)) => self.latest(file, shown, &stored.text)?,
            _ => self.manuscript.clone(),
        };
        let is_own = own.is_some();
        let saved = self.proof.outline();
        let mut outline = saved.clone();
        if outline.claim.is_none() && !manuscript.has_unread_claim() {
            outline.claim = self.proof.first_result();
        }
        let manuscript = manuscript.revised(&self.header(path), &outline);
        match stored {
            Some(stored) if is_own && stored.text == manuscript.text() => {}
            Some(stored) if is_own || !stored.form.is_lossy => {
                stored.replace(path, manuscript.text())?;
            }
            _ => files::write_text(path, manuscript.text())?,
        }
        self.message = Some(format!("Saved to {}", path.display()));
        let (path, text) = (path.to_owned(), manuscript.text().to_owned());
        self.file = Some(SavedFile { path, text });
        (self.manuscript, self.saved) = (manuscript, Some(saved));
        Ok(())
    }

    /// The manuscript with the comments that its file has now, in the editor or else on disk. Any
    /// other change to the file would be lost by saving, so it is refused.
    fn latest(&self, file: &SavedFile, shown: Option<&str>, stored: &str) -> Outcome<Manuscript> {
        let taken = |text: &str| match text == file.text {
            true => Some(self.manuscript.clone()),
            false => self.manuscript.laid_out_as(text),
        };
        shown
            .into_iter()
            .chain([stored])
            .find_map(taken)
            .ok_or_else(|| {
                let message = format!(
                    "{} has changed since this proof was loaded or saved; save under another name",
                    file.path.display()
                );
                Failure::new(Code::File, message)
            })
    }

    /// What a file at `proof` must say. A new one says all, and a loaded one no more than it needs.
    fn header(&self, proof: &Path) -> Header {
        let spec = self.flat.spec();
        let Some(module) = spec.modules.last() else {
            return Header::default();
        };
        let (written, is_new) = (Header::of(self.manuscript.text()), self.file.is_none());
        let is_found = |source: &&str| {
            let found = specification_of(proof, &written);
            !is_new && found.is_some_and(|it| files::is_same(&it, source.as_ref()))
        };
        let source = spec.sources[module.span.source].path.as_deref();
        let source = source.filter(|it| !is_found(it));
        let names_module = self.flat.language().descriptor().abilities.has_modules
            && (is_new || written.module.is_some() || !self.flat.is_of_last_module());
        Header {
            specification: source.and_then(|source| path_beside(Path::new(source), proof)),
            module: names_module.then(|| module.name.to_string()),
            claim: None,
        }
    }
}

/// The way to `file` from the folder of `neighbour`, with `/` on every system.
fn path_beside(file: &Path, neighbour: &Path) -> Option<String> {
    let file = files::is_file(file).then(|| files::real_path(file))?;
    let folder = files::real_path(neighbour.parent()?);
    let shared = file
        .components()
        .zip(folder.components())
        .take_while(|(left, right)| left == right)
        .count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file
        .components()
        .skip(shared)
        .map(|part| part.as_os_str().to_string_lossy());
    Some(up.chain(down).collect::<Vec<_>>().join("/"))
}
