//! What the user has set, and what the client can do.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer};
use serde_json::Value;
use tower_lsp::lsp_types::{ClientCapabilities, PositionEncodingKind};

use super::formula_files::Property;
use super::positions::Encoding;
use crate::commands::{self, Count, Seconds};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    /// A relative folder is looked for in each workspace folder.
    #[serde(deserialize_with = "expanded_folders")]
    pub library_path: Vec<PathBuf>,
    /// The server shows the outcome of a lens, since the client has no views of its own.
    pub show_results: bool,
    #[serde(flatten)]
    pub limits: Limits,
    /// For each command that does not give its own.
    pub timeout: Option<Seconds>,
    /// Where `explore` and `query` search, if they can.
    pub workers: Vec<String>,
    pub inlay_hints: bool,
    pub equation_checks: bool,
    pub assertions_on_save: bool,
    /// What the user has picked for formula files. The client keeps it.
    pub ties: Vec<Property>,
}

/// They hold for each command that does not give its own.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    max_states: Option<Count>,
    max_steps: Option<u64>,
    /// In megabytes.
    max_memory: Option<Count>,
}

/// The parts of the client's capabilities that change what the server sends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub versions_edits: bool,
    pub shows_progress: bool,
    pub gives_settings: bool,
    pub refreshes_lenses: bool,
    pub refreshes_hints: bool,
    pub refreshes_tokens: bool,
    pub snippets: bool,
    pub nested_symbols: bool,
    pub markdown_in_hovers: bool,
    pub markdown_in_completions: bool,
    pub markdown_in_signatures: bool,
    pub label_offsets: bool,
    pub action_literals: bool,
    pub applies_edits: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            library_path: Vec::new(),
            show_results: true,
            limits: Limits::default(),
            timeout: None,
            workers: Vec::new(),
            inlay_hints: true,
            equation_checks: true,
            assertions_on_save: true,
            ties: Vec::new(),
        }
    }
}

impl Settings {
    /// A complaint about each entry of `libraryPath` that is a folder from none of these bases.
    pub fn missing_folders(&self, bases: &[PathBuf]) -> Vec<String> {
        let is_missing = |folder: &&PathBuf| {
            !bases
                .iter()
                .any(|it| crate::files::is_folder(&it.join(folder)))
        };
        let complaint = |folder: &PathBuf| {
            let name = folder.display();
            format!("The setting `libraryPath` names `{name}`, which is not a folder.")
        };
        let missing = self.library_path.iter().filter(is_missing);
        missing.map(complaint).collect()
    }
}

fn expanded_folders<'de, D: Deserializer<'de>>(given: D) -> Result<Vec<PathBuf>, D::Error> {
    let folders = Vec::<PathBuf>::deserialize(given)?;
    Ok(folders.iter().map(|folder| expanded(folder)).collect())
}

/// A path from `${workspaceFolder}` becomes a relative one, which starts at each workspace folder.
fn expanded(folder: &Path) -> PathBuf {
    if let Ok(rest) = folder.strip_prefix("${workspaceFolder}") {
        return Path::new(".").join(rest);
    }
    match (folder.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.to_owned(),
    }
}

impl Limits {
    pub fn states(&self, own: Option<Count>) -> Option<Count> {
        own.or(self.max_states)
    }

    pub fn steps(&self, own: Option<u64>) -> Option<u64> {
        own.or(self.max_steps)
    }

    pub fn memory(&self, own: Option<Count>) -> Option<Count> {
        own.or(self.max_memory)
    }

    /// Gives the memory limit that then holds.
    pub fn fill(&self, own: &mut commands::Limits) -> Option<Count> {
        own.max_states = self.states(own.max_states);
        own.max_memory = self.memory(own.max_memory);
        own.max_memory
    }
}

/// The settings as the client has given them so far. A key that a change leaves out keeps its
/// value, and `null` brings back the default.
#[derive(Default)]
pub struct GivenSettings(serde_json::Map<String, Value>);

impl GivenSettings {
    /// Takes in the valid keys of a change, and returns a complaint about each of the others.
    pub fn merge(&mut self, change: &Value) -> Vec<String> {
        let change = change.get("procalg").unwrap_or(change);
        let mut complaints = Vec::new();
        for (key, value) in change.as_object().into_iter().flatten() {
            if value.is_null() {
                self.0.remove(key);
                continue;
            }
            match Settings::deserialize(serde_json::json!({key: value})) {
                Ok(_) => drop(self.0.insert(key.clone(), value.clone())),
                Err(error) => complaints.push(format!("The setting `{key}` is ignored: {error}.")),
            }
        }
        complaints
    }

    pub fn settings(&self) -> Settings {
        Settings::deserialize(&self.0).unwrap_or_default()
    }
}

impl Abilities {
    pub fn of(capabilities: &ClientCapabilities) -> Self {
        let all = serde_json::to_value(capabilities).unwrap_or_default();
        let has = |pointer| all.pointer(pointer) == Some(&Value::Bool(true));
        let prefers_markdown = |pointer| {
            let mut formats = all
                .pointer(pointer)
                .and_then(Value::as_array)
                .into_iter()
                .flatten();
            formats.next().is_some_and(|it| it == "markdown")
        };
        let general = capabilities.general.as_ref();
        let offered = general.and_then(|general| general.position_encodings.as_deref());
        let known = [PositionEncodingKind::UTF8, PositionEncodingKind::UTF16];
        let preferred = offered.into_iter().flatten().find(|it| known.contains(it));
        Self {
            encoding: match preferred {
                Some(kind) if *kind == PositionEncodingKind::UTF8 => Encoding::Utf8,
                _ => Encoding::Utf16,
            },
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            versions_edits: has("/workspace/workspaceEdit/documentChanges"),
            shows_progress: has("/window/workDoneProgress"),
            gives_settings: has("/workspace/configuration"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            markdown_in_hovers: prefers_markdown("/textDocument/hover/contentFormat"),
            markdown_in_completions: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            markdown_in_signatures: prefers_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            action_literals: (all.pointer("/textDocument/codeAction/codeActionLiteralSupport"))
                .is_some_and(Value::is_object),
            applies_edits: has("/workspace/applyEdit"),
        }
    }
}
