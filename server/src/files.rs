//! The one place that reads, finds and writes files.

mod cache;
mod content;
mod find;
mod identity;
mod loader;
mod project;
mod read;
mod stream;
mod text;
mod ties;
mod watch;
mod write;

use std::io;
use std::path::Path;

use procalg_spec::{Code, Failure, Outcome};

pub use cache::{library_copy, library_original};
pub use content::Content;
pub use find::{
    exists, folders_below, has_ending, is_file, is_folder, is_formula, is_proof, is_specification,
    library_path, specifications, specifications_and_formulas, tests,
};
pub use identity::{has_hard_links, lies_in, real_path};
pub use loader::Loader;
pub use project::{Project, Property, is_project};
pub use read::{fingerprint, is_state_space, open, read, read_at_most};
pub use stream::{StandardOutput, is_stream, lend_standard_output, reserve};
pub use text::{Form, Text};
pub use ties::{Pick, folders_for_ties, specifications_beside, tie_formulas};
pub use watch::{Change, Watch};
pub use write::{discard_unfinished, is_same, survive_size_limit, write, write_text};

/// Makes the folders above it too.
pub fn make_folder(path: &Path) -> Outcome<()> {
    std::fs::create_dir_all(path).map_err(|error| refusal("make", path, &error))
}

/// The failure for an operation such as "read" or "write" that the system refused.
pub fn refusal(verb: &str, path: &Path, error: &io::Error) -> Failure {
    let reason = match error.kind() {
        io::ErrorKind::NotFound if verb == "read" => "there is no such file".to_owned(),
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::FileTooLarge => "it would be larger than the system allows".to_owned(),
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
