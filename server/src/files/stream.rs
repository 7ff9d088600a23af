//! Outputs that are not replaced but written to: `-`, `/dev/stdout` and the like, pipes and devices.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use procalg_spec::Outcome;

use super::refusal;
use super::write::{in_real_folder, link_chain};

/// Standard output, as a shell lends it to the commands. The server and `--json` do not.
#[derive(Clone, Copy)]
pub struct StandardOutput {
    /// Keeps the shell's own words out of it.
    pub reserve: fn(),
    pub write: fn(&[u8]),
}

static STANDARD_OUTPUT: OnceLock<StandardOutput> = OnceLock::new();

#[derive(PartialEq, Eq)]
pub(super) enum Stream {
    /// One that the process was started with. It may lead to a file, as after `>> log`.
    Descriptor(u32),
    /// A named pipe or a device.
    Special(PathBuf),
}

pub fn lend_standard_output(output: StandardOutput) {
    STANDARD_OUTPUT.get_or_init(|| output);
}

pub fn is_stream(path: &Path) -> bool {
    Stream::named(path).is_some()
}

/// Announces an output before the work starts. It matters only for standard output.
pub fn reserve(path: &Path) -> Outcome<()> {
    match Stream::named(path) {
        Some(Stream::Descriptor(1)) => reserved_standard_output().map(drop),
        _ => Ok(()),
    }
    .map_err(|error| refusal("write", path, &error))
}

impl Stream {
    pub(super) fn named(path: &Path) -> Option<Self> {
        if path.as_os_str() == "-" {
            return Some(Self::Descriptor(1));
        }
        if let Some(number) = link_chain(path).find_map(|it| descriptor(&it)) {
            return Some(Self::Descriptor(number));
        }
        let found = path.metadata().ok()?;
        (!found.is_file() && !found.is_dir()).then(|| Self::Special(path.to_owned()))
    }

    pub(super) fn open(self) -> io::Result<Box<dyn Write + Send>> {
        let appending = |path: &Path| File::options().append(true).open(path);
        Ok(match self {
            Self::Descriptor(0) => return Err(io::Error::other("it is standard input")),
            Self::Descriptor(1) => Box::new(reserved_standard_output()?),
            Self::Descriptor(2) => Box::new(io::stderr()),
            Self::Descriptor(number) => Box::new(appending(format!("/dev/fd/{number}").as_ref())?),
            Self::Special(path) => Box::new(appending(&path)?),
        })
    }
}

/// The number in a path such as `/dev/fd/1`, which `/dev/stdout` is a link to.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = Path::new("/dev/fd").canonicalize().ok()?;
    (in_real_folder(path)?.parent()? == folder).then_some(number)
}

fn reserved_standard_output() -> io::Result<StandardOutput> {
    let taken = || io::Error::other("standard output carries the answer here; name a file");
    let output = *STANDARD_OUTPUT.get().ok_or_else(taken)?;
    (output.reserve)();
    Ok(output)
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.write)(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
