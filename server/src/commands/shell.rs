//! What differs between the command line and an editor in how an answer is given.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use procalg_spec::{Excerpt, Failure, Remedy, Site, Source, Warning, lock};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::simulation::Start;

/// Words the places and remedies in answers and failures.
pub trait Shell: Clone + Send + 'static {
    type Place: Debug + Serialize + Send + Sync;

    /// `None` for text that the user typed, which stands in no file.
    fn place(&self, excerpt: &Excerpt) -> Option<Self::Place>;

    /// A place as it stands before a message.
    fn place_text(place: &Self::Place) -> String;

    /// What the user should do. `None` if this shell has no words for it.
    fn advice(remedy: &Remedy) -> Option<String>;

    /// A field of a request, as the user gives it.
    fn option(name: &str) -> String;

    /// The same with a value, between backticks.
    fn option_with(name: &str, value: &str) -> String;

    /// The keys with which an answer hands its run to the simulator.
    fn replay(&self, start: Start) -> Replay;

    /// The failure and its remedy, without its place.
    fn advised(failure: &Failure) -> String {
        with_advice::<Self>(failure.to_string(), failure.remedy())
    }

    /// The place of the failure, its message and its remedy.
    fn failure_text(&self, failure: &Failure) -> String {
        self.warning_text(&failure.clone().into())
    }

    fn warning_text(&self, warning: &Warning) -> String {
        let text = with_advice::<Self>(warning.message.clone(), warning.remedy.as_ref());
        let excerpt = warning.site.as_ref().and_then(Site::excerpt);
        match excerpt.and_then(|excerpt| self.place(excerpt)) {
            Some(place) => format!("{}: {text}", Self::place_text(&place)),
            None => text,
        }
    }

    fn warning_texts(&self, warnings: &[Warning]) -> Vec<String> {
        warnings.iter().map(|it| self.warning_text(it)).collect()
    }
}

/// How to open the run of an answer in the simulator.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(description = "")]
pub struct Replay {
    #[schemars(skip)]
    pub replay: Start,
    /// The same, as a complete argument for `procalg.simulation.start`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulate: Option<Run>,
    /// All steps of the run, if some are silent. Those say what they hide.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<Vec<String>>,
}

/// A run from the start of a process. The server makes these, and a client hands them back whole.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Run {
    #[serde(flatten)]
    pub target: Target,
    #[serde(flatten)]
    pub start: Start,
}

/// The specification that an editor's command works on.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(description = "")]
pub struct Target {
    pub uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub module: Option<String>,
    /// Other values for constants, each as `N=5`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub define: Vec<String>,
}

/// What a shell has worked out about each file, for the version of it that was met last. Clones
/// share their entries.
pub struct SourceCache<T>(Arc<Mutex<FxHashMap<Arc<str>, Version<T>>>>);

struct Version<T> {
    text: Arc<str>,
    value: Arc<T>,
}

impl Target {
    pub fn new(uri: Url, module: Option<String>) -> Self {
        let define = Vec::new();
        Self {
            uri,
            module,
            define,
        }
    }
}

impl Replay {
    /// An editor has a `target`.
    pub fn new(start: Start, target: Option<Target>) -> Self {
        Self {
            run: start.has_silent_steps().then(|| start.shown()),
            simulate: target.map(|target| Run {
                target,
                start: start.clone(),
            }),
            replay: start,
        }
    }
}

impl<T> SourceCache<T> {
    /// `None` for text that stands in no file. `make` is given the path.
    pub fn get(&self, source: &Source, make: impl FnOnce(&str) -> Option<T>) -> Option<Arc<T>> {
        let path = source.path.as_ref()?;
        let mut versions = lock(&self.0);
        let known = versions.get(path);
        if let Some(known) = known.filter(|it| Arc::ptr_eq(&it.text, &source.text)) {
            return Some(Arc::clone(&known.value));
        }
        let value = Arc::new(make(path)?);
        let version = Version {
            text: Arc::clone(&source.text),
            value: Arc::clone(&value),
        };
        versions.insert(Arc::clone(path), version);
        Some(value)
    }
}

impl<T> Default for SourceCache<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Clone for SourceCache<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

fn with_advice<S: Shell>(message: String, remedy: Option<&Remedy>) -> String {
    match remedy.and_then(S::advice) {
        Some(advice) => format!("{message}; {advice}"),
        None => message,
    }
}
