//! Writes a file whole or not at all: a draft beside it is renamed over it when it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use procalg_spec::Outcome;
use tempfile::NamedTempFile;

use super::refusal;

/// The drafts being written, which an interrupted run must remove.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Gives `fill` a buffered writer. If `fill` fails, the file stays as it was.
pub fn write<T>(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> Outcome<T>) -> Outcome<T> {
    let refused = |error| refusal("write", path, &error);
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let result = fill(&mut out)?;
        out.flush().map_err(refused)?;
        Ok(result)
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A pipe or a device cannot be replaced.
        return fill(&File::options().write(true).open(path).map_err(refused)?);
    }
    if existing
        .as_ref()
        .is_some_and(|file| file.permissions().readonly())
    {
        return Err(refused(io::ErrorKind::PermissionDenied.into()));
    }
    // A symbolic link stays one: its target is replaced.
    let target = link_target(path).map_err(refused)?;
    let (draft, _listed) = draft_beside(&target).map_err(refused)?;
    if let Some(existing) = existing {
        inherit(draft.as_file(), &existing).map_err(refused)?;
    }
    let result = fill(draft.as_file())?;
    let renamed = draft.persist(&target);
    renamed.map_err(|failed| refused(failed.error))?;
    Ok(result)
}

pub fn write_text(path: &Path, text: &str) -> Outcome<()> {
    write(path, |out| {
        let written = out.write_all(text.as_bytes());
        written.map_err(|error| refusal("write", path, &error))
    })
}

/// Whether writing to the two paths would replace one file, which need not exist yet.
pub fn is_same(one: &Path, other: &Path) -> bool {
    let real = |path| {
        let target = std::path::absolute(link_target(path).ok()?).ok()?;
        Some(
            target
                .parent()?
                .canonicalize()
                .ok()?
                .join(target.file_name()?),
        )
    };
    real(one).is_some_and(|it| Some(it) == real(other))
}

/// Removes every draft. For a process that is about to exit without unwinding.
pub fn discard_unfinished() {
    for draft in drafts().drain(..) {
        // The process is ending, so there is nobody to tell of a failure.
        let _ = fs::remove_file(draft);
    }
}

/// Keeps a draft in [`DRAFTS`] for as long as it lives.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        drafts().retain(|draft| *draft != self.0);
    }
}

/// Where a chain of symbolic links ends. There need not be a file.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn inherit(draft: &File, existing: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, so for others the draft may stay their own.
        _ = fchown(draft, None, Some(existing.gid()));
        _ = fchown(draft, Some(existing.uid()), None);
    }
    draft.set_permissions(existing.permissions())
}

fn draft_beside(target: &Path) -> io::Result<(NamedTempFile, Listed)> {
    let folder = target.parent().filter(|folder| *folder != Path::new(""));
    let mut drafts = drafts();
    // Made by hand, so that it has the permissions of any new file and not a temporary one's.
    let draft = tempfile::Builder::new()
        .prefix(".procalg-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            File::create_new(path)
        })?;
    drafts.push(draft.path().to_owned());
    let listed = Listed(draft.path().to_owned());
    Ok((draft, listed))
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use procalg_spec::Failure;

    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.aut");
        write_text(&path, "old").unwrap();
        let failed: Outcome<()> = write(&path, |out| {
            out.write_all(&[b'x'; 200_000]).unwrap();
            Err(Failure::cancelled())
        });
        assert_eq!(failed, Err(Failure::cancelled()));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_symbolic_link_stays_one() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        std::os::unix::fs::symlink("real", &link).unwrap();
        write_text(&link, "old").unwrap();
        write_text(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    }
}
