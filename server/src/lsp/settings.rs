//! What the user has set, and what the client can do.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::lsp_types::{ClientCapabilities, PositionEncodingKind};

use super::positions::Encoding;

#[derive(Clone, Debug, Deserialize, PartialEq, Eq)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    /// A relative folder is looked for in each workspace folder.
    pub library_path: Vec<PathBuf>,
    /// The server shows the outcome of a lens, since the client has no views of its own.
    pub show_results: bool,
    #[serde(flatten)]
    pub limits: Limits,
    pub inlay_hints: bool,
    pub equation_checks: bool,
    pub assertions_on_save: bool,
}

/// They hold for each command that does not give its own.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    max_states: Option<u64>,
    max_steps: Option<u64>,
    /// In megabytes.
    max_memory: Option<usize>,
}

/// The parts of the client's capabilities that change what the server sends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub shows_progress: bool,
    pub gives_settings: bool,
    pub refreshes_lenses: bool,
    pub refreshes_hints: bool,
    pub refreshes_tokens: bool,
    pub snippets: bool,
    pub nested_symbols: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            library_path: Vec::new(),
            show_results: true,
            limits: Limits::default(),
            inlay_hints: true,
            equation_checks: true,
            assertions_on_save: true,
        }
    }
}

impl Limits {
    pub fn max_memory(&self) -> Option<usize> {
        self.max_memory
    }

    pub fn add_to(&self, argument: &mut Value) {
        let limits = serde_json::json!(self);
        for (key, limit) in limits.as_object().into_iter().flatten() {
            if argument[key].is_null() && !limit.is_null() {
                argument[key] = limit.clone();
            }
        }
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
            shows_progress: has("/window/workDoneProgress"),
            gives_settings: has("/workspace/configuration"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
        }
    }
}
