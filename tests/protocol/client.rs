//! An editor for the tests: it starts the real binary in a fresh folder and talks to it.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Client {
    folder: TempDir,
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// What the server has sent, and no test has asked for yet.
    unread: VecDeque<Value>,
    /// The text and version of each open document.
    documents: HashMap<String, (String, i64)>,
    /// The diagnostics that were published last, by URI.
    pub diagnostics: HashMap<String, Value>,
    pub capabilities: Value,
    last_id: i64,
}

impl Client {
    /// Starts a server on a workspace folder that holds these files.
    pub fn start(files: &[(&str, &str)]) -> Self {
        Self::start_with(files, |_| json!({}))
    }

    /// `params` gives parameters of `initialize` that replace the usual ones.
    pub fn start_with(files: &[(&str, &str)], params: impl FnOnce(&Self) -> Value) -> Self {
        let mut client = Self::spawn();
        for (name, text) in files {
            client.write(name, text);
        }
        let mut all = json!({"rootUri": client.uri(""), "capabilities": {}});
        for (key, value) in params(&client).as_object().unwrap() {
            all[key] = value.clone();
        }
        client.capabilities = client.request("initialize", all)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn spawn() -> Self {
        let folder = tempfile::Builder::new().prefix("procalg é ").tempdir();
        let folder = folder.unwrap();
        let mut server = Command::new(env!("CARGO_BIN_EXE_procalg"))
            .args(["lsp", "--stdio"])
            .env_remove("PSFPATH")
            .env("XDG_CACHE_HOME", folder.path().join(".cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, output) = mpsc::channel();
        let mut reader = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            while read_message(&mut reader).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self {
            folder,
            input: server.stdin.take(),
            server,
            output,
            unread: VecDeque::new(),
            documents: HashMap::new(),
            diagnostics: HashMap::new(),
            capabilities: Value::Null,
            last_id: 0,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.send_bytes(&[header.as_bytes(), body].concat());
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_body(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// Sends a request without waiting, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        json!(self.last_id)
    }

    pub fn reply(&mut self, id: &Value) -> Value {
        self.receive(|message| message.get("method").is_none() && message["id"] == *id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(&id);
        assert!(reply.get("error").is_none(), "{method}: {reply}");
        reply["result"].take()
    }

    #[track_caller]
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(&id);
        assert!(reply.get("error").is_some(), "{method}: {reply}");
        reply["error"].take()
    }

    #[track_caller]
    pub fn command(&mut self, name: &str, argument: Value) -> Value {
        self.request("workspace/executeCommand", command(name, argument))
    }

    #[track_caller]
    pub fn refused_command(&mut self, name: &str, argument: Value) -> Value {
        self.refusal("workspace/executeCommand", command(name, argument))
    }

    /// The first message from the server that is wanted and has not been taken.
    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            let message = self.next_message();
            if is_wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    pub fn receive_method(&mut self, method: &str) -> Value {
        self.receive(|message| message["method"] == method)
    }

    pub fn unread(&self) -> impl Iterator<Item = &Value> {
        self.unread.iter()
    }

    fn next_message(&mut self) -> Value {
        let Ok(message) = self.output.recv_timeout(PATIENCE) else {
            let last: Vec<_> = self.unread.iter().rev().take(5).collect();
            panic!("the server is silent; it last sent {last:#?}");
        };
        if message["method"] == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap().to_owned();
            self.diagnostics.insert(uri, message["params"].clone());
        }
        message
    }

    /// Waits until the published diagnostics of a file are accepted, and are of its latest version.
    pub fn await_diagnostics(
        &mut self,
        name: &str,
        accept: impl Fn(&[Value]) -> bool,
    ) -> Vec<Value> {
        let uri = self.uri(name);
        let version = json!(self.documents.get(&uri).map(|document| document.1));
        loop {
            if let Some(params) = self.diagnostics.get(&uri)
                && params["version"] == version
                && let Some(diagnostics) = params["diagnostics"].as_array()
                && accept(diagnostics)
            {
                return diagnostics.clone();
            }
            let message = self.next_message();
            self.unread.push_back(message);
        }
    }

    /// Waits until the errors of a file have just these codes.
    pub fn await_errors(&mut self, name: &str, codes: &[&str]) -> Vec<Value> {
        let is_error = |diagnostic: &Value| diagnostic["severity"] == 1;
        let mut diagnostics = self.await_diagnostics(name, |diagnostics| {
            let errors = diagnostics.iter().filter(|it| is_error(it));
            errors.map(|error| &error["code"]).eq(codes)
        });
        diagnostics.retain(is_error);
        diagnostics
    }

    pub fn open(&mut self, name: &str) {
        let text = std::fs::read_to_string(self.path(name)).unwrap();
        self.open_text(name, name.rsplit('.').next().unwrap(), &text);
    }

    pub fn open_text(&mut self, name: &str, language: &str, text: &str) {
        let uri = self.uri(name);
        let document = json!({"uri": uri, "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.documents.insert(uri, (text.to_owned(), 1));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", self.document(name));
        self.documents.remove(&self.uri(name));
    }

    pub fn text(&self, name: &str) -> &str {
        &self.documents[&self.uri(name)].0
    }

    /// Replaces the first `old` in an open document, by an incremental change.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.splice(name, start..start + old.len(), new);
    }

    pub fn splice(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) {
        let uri = self.uri(name);
        let (text, version) = self.documents.get_mut(&uri).unwrap();
        let range = json!({"start": position(text, bytes.start), "end": position(text, bytes.end)});
        text.replace_range(bytes, new);
        *version += 1;
        let params = json!({
            "textDocument": {"uri": uri, "version": version},
            "contentChanges": [{"range": range, "text": new}],
        });
        self.notify("textDocument/didChange", params);
    }

    pub fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    /// The parameters for a request at the `$` of the first place that reads like `pattern`.
    pub fn at(&self, name: &str, pattern: &str) -> Value {
        let text = self.text(name);
        let offset = text.find(&pattern.replacen('$', "", 1)).unwrap() + pattern.find('$').unwrap();
        json!({"textDocument": {"uri": self.uri(name)}, "position": position(text, offset)})
    }

    /// The command of the first lens with this title in the first line that holds `line_text`.
    #[track_caller]
    pub fn lens(&mut self, name: &str, line_text: &str, title: &str) -> Value {
        let line = self
            .text(name)
            .lines()
            .position(|it| it.contains(line_text));
        let lenses = self.request("textDocument/codeLens", self.document(name));
        let found = lenses.as_array().unwrap().iter().find(|lens| {
            let has_title = lens["command"]["title"].as_str().unwrap().contains(title);
            has_title && lens["range"]["start"]["line"] == json!(line)
        });
        found.unwrap_or_else(|| panic!("no lens {title} in {lenses:#}"))["command"].clone()
    }

    #[track_caller]
    pub fn click(&mut self, name: &str, line_text: &str, title: &str) -> Value {
        let command = self.lens(name, line_text, title);
        self.request("workspace/executeCommand", command)
    }

    /// Answers the next question of the server, and returns its text.
    pub fn pick(&mut self, title: &str) -> String {
        let question = self.receive_method("window/showMessageRequest");
        let actions = question["params"]["actions"].as_array().unwrap();
        assert!(actions.contains(&json!({"title": title})), "{question}");
        self.send(json!({"id": question["id"], "result": {"title": title}}));
        question["params"]["message"].as_str().unwrap().to_owned()
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for a quarter of a second in which the server uses no processor time.
    #[cfg(target_os = "linux")]
    pub fn await_idleness(&self) {
        let used_time = || {
            let status = std::fs::read_to_string(format!("/proc/{}/stat", self.server.id()));
            let status = status.unwrap();
            let fields = status.rsplit_once(") ").unwrap().1.split(' ');
            // The 14th and 15th fields are the ticks in user mode and in the kernel.
            fields.skip(11).take(2).collect::<Vec<_>>().join(" ")
        };
        let deadline = Instant::now() + Duration::from_secs(10);
        loop {
            let before = used_time();
            std::thread::sleep(Duration::from_millis(250));
            if used_time() == before {
                return;
            }
            assert!(Instant::now() < deadline, "the server is still busy");
        }
    }

    /// The nice value of each of the server's threads that has this name.
    #[cfg(target_os = "linux")]
    pub fn nice_values(&self, thread: &str) -> Vec<i32> {
        let tasks = std::fs::read_dir(format!("/proc/{}/task", self.server.id())).unwrap();
        let statuses =
            tasks.filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("stat")).ok());
        let nice = |status: String| {
            // The name is the 2nd field, and the nice value the 19th.
            let (_, fields) = status.split_once(&format!("({thread}) "))?;
            fields.split(' ').nth(16)?.parse().ok()
        };
        statuses.filter_map(nice).collect()
    }

    /// Leaves the server this many megabytes of addresses beyond those that it has.
    #[cfg(target_os = "linux")]
    pub fn cap_addresses(&self, megabytes: u64) {
        use rustix::process::{Pid, Resource, Rlimit, prlimit};
        let sizes = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        let size = sizes.lines().find_map(|it| it.strip_prefix("VmSize:"));
        let kilobytes: u64 = size.unwrap().trim_end_matches("kB").trim().parse().unwrap();
        let current = Some((kilobytes << 10) + (megabytes << 20));
        let limit = Rlimit {
            current,
            maximum: current,
        };
        prlimit(Some(Pid::from_child(&self.server)), Resource::As, limit).unwrap();
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.server.try_wait().unwrap() {
                return status;
            }
            assert!(Instant::now() < deadline, "the server is still running");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.kill());
        drop(self.server.wait());
    }
}

pub fn command(name: &str, argument: Value) -> Value {
    json!({"command": format!("procalg.{name}"), "arguments": [argument]})
}

/// The labels in the menu of a simulation's view.
pub fn menu(view: &Value) -> Vec<&str> {
    let entries = view["menu"].as_array().unwrap().iter();
    entries.map(|it| it["label"].as_str().unwrap()).collect()
}

/// The text under a range of the protocol that lies in one line.
pub fn excerpt(text: &str, range: &Value) -> String {
    let number = |end: &str, key: &str| range[end][key].as_u64().unwrap() as usize;
    let line = text.lines().nth(number("start", "line")).unwrap();
    let units: Vec<u16> = line.encode_utf16().collect();
    String::from_utf16_lossy(&units[number("start", "character")..number("end", "character")])
}

pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let line_start = before.rfind('\n').map_or(0, |index| index + 1);
    let character = before[line_start..].encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": character})
}

fn read_message(reader: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        reader.read_line(&mut header).ok().filter(|&n| n > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ").unwrap().trim();
    let mut body = Vec::new();
    let mut rest = reader.take(length.parse().unwrap());
    rest.read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
