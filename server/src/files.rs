//! The one place that reads, finds and writes files.

mod encoding;
mod find;
mod read;
mod write;

use std::io;
use std::path::Path;

use procalg_spec::{Code, Failure};

pub use find::{
    has_ending, is_specification, library_path, modules_in, specifications, specifications_in,
    tests, walk,
};
pub use read::{is_state_space, open, read, read_at_most};
pub use write::{discard_unfinished, is_same, write, write_text};

/// The failure for an operation such as "read" or "write" that the system refused.
pub fn refusal(verb: &str, path: &Path, error: &io::Error) -> Failure {
    let reason = match error.kind() {
        io::ErrorKind::NotFound if verb == "read" => "there is no such file".to_owned(),
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => {
            let text = error.to_string().to_lowercase();
            text.split(" (os error").next().unwrap_or("").to_owned()
        }
    };
    Failure::new(
        Code::File,
        format!("cannot {verb} {}: {reason}", path.display()),
    )
}
