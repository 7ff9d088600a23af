//! What a file holds that the analysis can take.

use std::path::Path;
use std::sync::Arc;

use procalg_analysis::{Analysis, File, Language};
use procalg_spec::{Code, Failure, Outcome};

use super::{is_formula, is_project, is_state_space};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Specification(Language),
    Formula,
}

impl Content {
    pub fn of(path: &Path, text: &str) -> Outcome<Self> {
        match is_formula(path) {
            true => Ok(Self::Formula),
            false => language_of(path, text).map(Self::Specification),
        }
    }

    /// An ending goes before what an editor calls the language, and that before the text.
    pub fn of_document(path: &str, language_id: &str, text: &str) -> Option<Self> {
        if is_formula(path.as_ref()) {
            return Some(Self::Formula);
        }
        let language = Language::from_path(path).or(Language::from_id(language_id));
        match language {
            None if language_id == "mcf" => Some(Self::Formula),
            _ => language
                .or_else(|| Language::detect(path, text))
                .map(Self::Specification),
        }
    }

    pub(super) fn set(
        self,
        db: &mut Analysis,
        name: &str,
        text: Arc<str>,
        folder: Option<&str>,
    ) -> File {
        match self {
            Self::Specification(language) => db.set_file(name, text, language, folder),
            Self::Formula => db.set_formula_file(name, text, folder),
        }
    }
}

fn language_of(path: &Path, text: &str) -> Outcome<Language> {
    Language::detect(&path.to_string_lossy(), text).ok_or_else(|| {
        let other = (is_state_space(path).then_some("state space"))
            .or(is_project(path).then_some("project"));
        let path = path.display();
        let message = match other {
            Some(other) => format!("{path} is a {other}, but this command needs a specification"),
            None => {
                let mut ids = Vec::from_iter(Language::written().map(Language::id));
                let (last, others) = (ids.pop().unwrap_or_default(), ids.join(", ."));
                format!("cannot tell the language of {path}; name it .{others} or .{last}")
            }
        };
        Failure::new(Code::UnknownLanguage, message)
    })
}
