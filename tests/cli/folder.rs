//! A scratch folder in which shell commands find the binary under test and a copy of `examples/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Folder(TempDir);

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub code: i32,
    /// Standard output and standard error together.
    pub output: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("procalg é ").tempdir();
        let folder = Self(folder.unwrap());
        copy(&Path::new(ROOT).join("examples"), &folder.path("examples"));
        folder
    }

    pub fn with(name: &str, text: &str) -> Self {
        let folder = Self::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn shell(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_procalg")).parent().unwrap();
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path = std::iter::once(binaries.to_owned()).chain(std::env::split_paths(&inherited));
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .env("PATH", std::env::join_paths(path).unwrap())
            .env("NO_COLOR", "1")
            .env_remove("COLUMNS")
            .env_remove("PSFPATH");
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        self.run_with_input(line, "")
    }

    pub fn run_with_input(&self, line: &str, input: &str) -> Ran {
        let script = tempfile::NamedTempFile::new().unwrap();
        fs::write(&script, input).unwrap();
        let mut command = self.shell(&format!("exec 2>&1\n{line}"));
        let ran = command.stdin(script.reopen().unwrap()).output().unwrap();
        Ran {
            code: ran.status.code().expect("a signal has ended the shell"),
            output: String::from_utf8_lossy(&ran.stdout).into_owned(),
        }
    }

    /// The exit code and the answer of `procalg ARGUMENTS --json`.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> (i32, Value) {
        let ran = self.run(&format!("procalg {arguments} --json"));
        match serde_json::from_str(&ran.output) {
            Ok(answer) => (ran.code, answer),
            Err(_) => panic!("`{arguments}` gave no JSON: {ran:?}"),
        }
    }

    /// The answer of a command that must succeed.
    #[track_caller]
    pub fn answer(&self, arguments: &str) -> Value {
        let (code, answer) = self.json(arguments);
        assert_eq!(code, 0, "`{arguments}` gave {answer}");
        answer
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        match entry.path().is_dir() {
            true => copy(&entry.path(), &target),
            false => drop(fs::copy(entry.path(), target).unwrap()),
        }
    }
}
