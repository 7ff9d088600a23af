//! In mCRL2, `P(x = e)` gives each other parameter the value of the variable that has its name. No
//! name stands there, so a rename could change what is passed without changing any occurrence.

use procalg_analysis::{Analysis, File, Language, Place};
use procalg_syntax::AstNode;
use procalg_syntax::ast::mcrl2::Application;

use super::Refusal;
use super::trial::Trial;
use crate::conventions::mcrl2::parameter_names;
use crate::text::position;

/// A parameter that a call leaves out.
struct Kept {
    call: Place,
    /// The declaration of the variable that fills it.
    variable: Option<Place>,
}

pub fn check(trial: &Trial, file: File) -> Result<(), Refusal> {
    if trial.before.language(file) != Language::Mcrl2 || trial.before.is_formula(file) {
        return Ok(());
    }
    let after = kept(&trial.after, trial.copy_of(file));
    for (old, new) in kept(trial.before, file).into_iter().zip(after) {
        if let (Some(from), Some(to)) = (old.variable, new.variable)
            && !trial.has_moved(from, to)
        {
            return Err(Refusal(format!(
                "The name is taken: the call at {} leaves out a parameter, which would then get \
                 its value from the variable at {}.",
                position(trial.before, old.call),
                position(&trial.after, to),
            )));
        }
    }
    Ok(())
}

/// In the order of the text.
fn kept(db: &Analysis, file: File) -> Vec<Kept> {
    let index = db.index(file);
    let calls = db.parse(file).syntax().descendants();
    let mut kept = Vec::new();
    for call in calls
        .filter_map(Application::cast)
        .filter(Application::is_assignment)
    {
        let range = call.range();
        let callee = index.occurrence_at(range.start());
        let Some(process) = callee.and_then(|it| it.symbols.first()) else {
            continue;
        };
        let given = Vec::from_iter(
            call.assignments()
                .filter_map(|it| Some(it.parameter()?.text())),
        );
        let locals = index.locals_at(range.start());
        let names = parameter_names(db, process).into_iter();
        kept.extend(names.filter(|name| !given.contains(name)).map(|name| {
            Kept {
                call: Place { file, range },
                variable: locals
                    .iter()
                    .find(|it| it.name == name)
                    .map(|it| it.declaration),
            }
        }));
    }
    kept
}
