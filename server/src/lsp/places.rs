//! Turns the source places in a command's answer into the protocol's locations.

use std::sync::Arc;

use procalg_spec::{Failure, Source, Span, Specification};
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Error;
use tower_lsp::lsp_types::{Location, Url};

use super::positions::{Encoding, Lines};
use super::{errors, uris};

/// Places refer to the texts that a specification was made from, whatever was edited since.
pub struct Places {
    sources: Vec<Source>,
    encoding: Encoding,
    files: FxHashMap<Arc<str>, Option<(Url, Lines)>>,
}

impl Places {
    pub fn new(spec: &Specification, encoding: Encoding) -> Self {
        Self {
            sources: spec.sources.raw.clone(),
            encoding,
            files: FxHashMap::default(),
        }
    }

    /// Rewrites all that stands under a key `location` or `locations`.
    pub fn translate(&mut self, answer: &mut Value) {
        match answer {
            Value::Array(items) => items.iter_mut().for_each(|item| self.translate(item)),
            Value::Object(fields) => {
                for (key, value) in fields {
                    *value = match (key.as_str(), &*value) {
                        ("location", place) if place.get("path").is_some() => {
                            json!(self.of_place(place))
                        }
                        ("locations", Value::Array(places)) => {
                            let locations = places.iter().filter_map(|it| self.of_place(it));
                            json!(locations.collect::<Vec<_>>())
                        }
                        _ => {
                            self.translate(value);
                            continue;
                        }
                    };
                }
            }
            _ => {}
        }
    }

    /// The message gets the place too, as that is all that most clients show.
    pub fn error(&mut self, mut failure: Failure) -> Error {
        let location = failure.span.and_then(|span| self.of_span(span));
        if let Some(location) = &location {
            let (name, line) = (uris::short_name(&location.uri), location.range.start.line);
            failure.message = format!("{name}:{}: {}", line + 1, failure.message).into();
        }
        errors::from_failure(failure, location)
    }

    fn of_span(&mut self, span: Span) -> Option<Location> {
        let path = self.sources.get(span.source.index())?.path.clone()?;
        self.location(&path, span.start, span.end)
    }

    fn of_place(&mut self, place: &Value) -> Option<Location> {
        let offset = |key: &str| u32::try_from(place[key].as_u64()?).ok();
        self.location(place["path"].as_str()?, offset("start")?, offset("end")?)
    }

    fn location(&mut self, path: &str, start: u32, end: u32) -> Option<Location> {
        if !self.files.contains_key(path) {
            self.files.insert(path.into(), self.file(path));
        }
        let (uri, lines) = self.files.get(path)?.as_ref()?;
        let range = lines.range(TextRange::new(start.into(), end.max(start).into()));
        Some(Location::new(uri.clone(), range))
    }

    fn file(&self, path: &str) -> Option<(Url, Lines)> {
        let mut sources = self.sources.iter();
        let source = sources.find(|source| source.path.as_deref() == Some(path))?;
        let uri = uris::from_path(path, &source.text)?;
        Some((uri, Lines::new(&source.text, self.encoding)))
    }
}
