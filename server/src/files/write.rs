//! Writes an output. A file is replaced whole or not at all, by a draft that is synced and renamed
//! over it when it is complete. A [stream](super::stream) gets the bytes as they come.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use atomic_write_file::AtomicWriteFile;
use procalg_spec::{Code, Outcome, lock};

use super::stream::Stream;
use super::{has_hard_links, refusal};

type Drafts = BTreeMap<usize, (PathBuf, AtomicWriteFile)>;

/// The drafts being written. Only on Linux do they have no name, and vanish with the process.
static DRAFTS: Mutex<Drafts> = Mutex::new(BTreeMap::new());

/// Where the bytes of an output go. Only a draft can seek.
pub struct Sink {
    target: Target,
    /// Kept so that the message can name the file, whoever met the error.
    error: Option<io::Error>,
}

enum Target {
    Draft(File),
    Stream(Box<dyn Write + Send>),
}

/// The key of a draft in [`DRAFTS`], which is discarded with it.
struct Draft(usize);

/// Gives `fill` a buffered writer. If `fill` fails, a file stays as it was.
pub fn write<T>(path: &Path, fill: impl FnOnce(&mut BufWriter<Sink>) -> Outcome<T>) -> Outcome<T> {
    let refused = |error| refusal("write", path, &error);
    if let Some(stream) = Stream::named(path) {
        return filled(path, Target::Stream(stream.open().map_err(refused)?), fill);
    }
    let (draft, file) = Draft::of(path).map_err(refused)?;
    let target = Target::Draft(file.try_clone().map_err(refused)?);
    let result = filled(path, target, fill)?;
    // This is the slow part of a commit, and needs no lock.
    file.sync_all().map_err(refused)?;
    draft.commit().map_err(refused)?;
    Ok(result)
}

pub fn write_text(path: &Path, text: &str) -> Outcome<()> {
    write(path, |out| {
        let written = out.write_all(text.as_bytes());
        written.map_err(|error| refusal("write", path, &error))
    })
}

/// Whether two paths lead to one stream or one file, which need not exist yet.
pub fn is_same(one: &Path, other: &Path) -> bool {
    // Only files are opened: a named pipe would wait for a writer.
    if one.is_file() && other.is_file() {
        return same_file::is_same_file(one, other).unwrap_or(false);
    }
    if let Some(stream @ Stream::Descriptor(..)) = Stream::named(one) {
        return Stream::named(other) == Some(stream);
    }
    let real = |path| in_real_folder(&link_target(path).ok()?);
    real(one).is_some_and(|it| Some(it) == real(other))
}

/// Removes every draft, and tells which file it was for. For a process that is about to exit
/// without unwinding; it allocates nothing.
pub fn discard_unfinished(tell: impl Fn(&Path)) {
    for (path, draft) in std::mem::take(&mut *drafts()).into_values() {
        drop(draft);
        tell(&path);
    }
}

/// Makes a write past `ulimit -f` an error like any other. The system would end the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(
        signal_hook::consts::SIGXFSZ,
        std::sync::Arc::default(),
    ));
}

fn filled<T>(
    path: &Path,
    target: Target,
    fill: impl FnOnce(&mut BufWriter<Sink>) -> Outcome<T>,
) -> Outcome<T> {
    let error = None;
    let mut out = BufWriter::with_capacity(1 << 16, Sink { target, error });
    let outcome = fill(&mut out).and_then(|result| match out.flush() {
        Ok(()) => Ok(result),
        Err(error) => Err(refusal("write", path, &error)),
    });
    // What is still in the buffer after a failure is not sent.
    let (sink, _) = out.into_parts();
    outcome.map_err(|failure| match (failure.code, sink.error) {
        (Code::Io | Code::File, Some(error)) => refusal("write", path, &error),
        _ => failure,
    })
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.target {
            Target::Draft(file) => file.write_all(bytes),
            Target::Stream(stream) => stream.write_all(bytes),
        };
        written.map_err(|error| self.error.insert(error).kind())?;
        Ok(bytes.len())
    }

    /// Neither target has a buffer.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Sink {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match &mut self.target {
            Target::Draft(file) => file.seek(position),
            Target::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

impl Draft {
    /// With a handle to fill it through.
    fn of(path: &Path) -> io::Result<(Self, File)> {
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let existing = fs::metadata(path).ok();
        existing
            .iter()
            .try_for_each(|it| check_replaceable(path, it))?;
        // A symbolic link stays one: its target is replaced.
        let target = link_target(path)?;
        let mut drafts = drafts();
        let draft = AtomicWriteFile::open(target)?;
        let file = draft.try_clone()?;
        #[cfg(unix)]
        if let Some(existing) = existing {
            use std::os::unix::fs::{MetadataExt, fchown};
            // The library keeps the group only along with the owner, which takes root.
            _ = fchown(&file, None, Some(existing.gid()));
        }
        let key = drafts.last_key_value().map_or(0, |(last, _)| last + 1);
        drafts.insert(key, (path.to_owned(), draft));
        Ok((Self(key), file))
    }

    /// Holds the lock, so that an interrupt waits until the draft has its final name.
    fn commit(self) -> io::Result<()> {
        let mut drafts = drafts();
        let draft = drafts.remove(&self.0).ok_or(io::ErrorKind::Interrupted);
        // The key is free for another draft now.
        std::mem::forget(self);
        draft?.1.commit()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drafts().remove(&self.0);
    }
}

fn check_replaceable(path: &Path, file: &fs::Metadata) -> io::Result<()> {
    if file.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if file.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // A rename would part it from its other names, and writing in place could leave half a file.
    if has_hard_links(path) {
        return Err(io::Error::other(
            "it has other hard links, which would keep the old text; make them symbolic links or copies",
        ));
    }
    Ok(())
}

/// The path, and then each one that its symbolic links lead to. There need not be a file.
pub(super) fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS)
}

fn link_target(path: &Path) -> io::Result<PathBuf> {
    let end = link_chain(path).last().filter(|end| !end.is_symlink());
    end.ok_or_else(|| io::Error::other("its symbolic links form a loop"))
}

/// The path with no link in it, but for its last part.
pub(super) fn in_real_folder(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

fn drafts() -> MutexGuard<'static, Drafts> {
    lock(&DRAFTS)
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
