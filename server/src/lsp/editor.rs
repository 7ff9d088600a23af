//! Places and remedies in the terms of an editor.

use procalg_analysis::Flat;
use procalg_spec::{Excerpt, Failure, Remedy, ValuesOf};
use procalg_syntax::TextRange;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::commands::Target;
use super::places::Location;
use super::positions::{Encoding, Lines};
use super::{errors, uris};
use crate::commands::Unfinished;
use crate::commands::simulation::Start;
use crate::commands::{Replay, Shell, SourceCache};

/// Places refer to the texts that a specification was made from, whatever was edited since.
#[derive(Clone)]
pub struct Editor {
    pub target: Target,
    encoding: Encoding,
    files: SourceCache<(Url, Lines)>,
}

impl Editor {
    pub fn new(target: Target, encoding: Encoding) -> Self {
        Self {
            target,
            encoding,
            files: SourceCache::default(),
        }
    }

    /// `flat` is what the spans of a failure refer to.
    pub fn reply<'a, T>(
        &self,
        flat: impl Into<Option<&'a Flat>>,
        outcome: std::result::Result<T, impl Into<Unfinished>>,
    ) -> Result<T> {
        outcome.map_err(|stop| {
            let Unfinished { failure, found } = stop.into();
            match flat.into() {
                Some(flat) => self.error_beside(&failure.located(flat.spec()), found),
                None => self.error_beside(&failure, found),
            }
        })
    }

    /// The message gets the place too, as that is all that most clients show.
    pub fn error(&self, failure: &Failure) -> Error {
        self.error_beside(failure, None)
    }

    /// With the keys of what was found before the failure.
    fn error_beside(&self, failure: &Failure, found: Option<Box<crate::commands::Found>>) -> Error {
        let location = failure.excerpt().and_then(|excerpt| self.place(excerpt));
        errors::reply(failure, self.failure_text(failure), location, found)
    }
}

impl Shell for Editor {
    type Place = Location;

    fn place(&self, Excerpt { source, start, end }: &Excerpt) -> Option<Location> {
        let file = self.files.get(source, |path| {
            let uri = uris::from_path(path, &source.text)?;
            Some((uri, Lines::new(&source.text, self.encoding)))
        })?;
        let (uri, lines) = &*file;
        let range = TextRange::new((*start).into(), (*end.max(start)).into());
        Some(Location {
            uri: uri.clone(),
            range: lines.range(range).into(),
        })
    }

    fn place_text(place: &Location) -> String {
        let name = uris::short_name(&place.uri);
        format!("{name}:{}", place.range.start.line + 1)
    }

    fn advice(remedy: &Remedy) -> Option<String> {
        Some(match remedy {
            Remedy::RaiseStateLimit
            | Remedy::RaiseMemoryLimit
            | Remedy::RaiseStepLimit
            | Remedy::RaiseTimeLimit => {
                let setting = errors::Key::of(remedy)?;
                format!("raise the limit with the setting `procalg.{setting}`")
            }
            Remedy::ListValues(ValuesOf::Sort(sort)) => {
                format!("list the values to try, as in `{sort}=t1,t2`")
            }
            Remedy::ListValues(ValuesOf::Inputs) => "list the values to try, as in `0,1`".into(),
            Remedy::ListValues(ValuesOf::SomeVariable) => "list the values to try".into(),
            Remedy::RaiseSystemLimit => "the system leaves the server room for no more".into(),

            Remedy::NameProcess => "name one".into(),
            Remedy::StreamTrace => "the command line prints one of any length".into(),
            Remedy::CompareSides => "comparing them by `rooted-weak` shows how they differ".into(),
            // The views ask for more elements themselves.
            Remedy::RunLocally => {
                "empty the setting `procalg.workers` to search on this machine".to_owned()
            }
            Remedy::RaiseElementLimit | Remedy::NameSilentLabel => return None,
        })
    }

    fn option(name: &str) -> String {
        name.to_owned()
    }

    fn option_with(name: &str, value: &str) -> String {
        format!("`{value}` for \"{}\"", name.replace('-', " "))
    }

    fn replay(&self, start: Start) -> Replay {
        Replay::new(start, Some(self.target.clone()))
    }
}
