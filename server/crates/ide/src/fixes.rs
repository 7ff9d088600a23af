//! Quick fixes: those that a diagnostic brings along, and those that need a look at the workspace.

mod bindings;
mod declare;
mod equations;
mod imports;
pub(crate) mod placement;
mod processes;
mod unused;

use procalg_analysis::{Analysis, Diagnostic, File, Place};
use procalg_spec::Code;
use procalg_syntax::TextRange;

use crate::Edit;

pub(crate) use declare::{Missing, head};

/// A selection may cover a thousand diagnostics, and a menu cannot.
const MAX_DIAGNOSTICS: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    pub edits: Vec<Edit>,
    pub diagnostic: Diagnostic,
    /// It is the only fix of its diagnostic.
    pub is_preferred: bool,
}

/// A title and its edit.
type Proposal = (String, Edit);

/// The fixes of the diagnostics that touch `range`.
pub fn quick_fixes(db: &Analysis, file: File, range: TextRange) -> Vec<QuickFix> {
    let touched = db
        .diagnostics(file)
        .iter()
        .filter(|it| it.range.intersect(range).is_some());
    let mut fixes: Vec<QuickFix> = Vec::new();
    for diagnostic in touched.take(MAX_DIAGNOSTICS) {
        let proposals = proposals(db, file, diagnostic);
        let is_preferred = proposals.len() == 1;
        for (title, edit) in proposals {
            let edits = vec![edit];
            if fixes.iter().all(|known| known.edits != edits) {
                fixes.push(QuickFix {
                    title,
                    edits,
                    diagnostic: diagnostic.clone(),
                    is_preferred,
                });
            }
        }
    }
    fixes
}

fn proposals(db: &Analysis, file: File, diagnostic: &Diagnostic) -> Vec<Proposal> {
    let place = Place {
        file,
        range: diagnostic.range,
    };
    let given = diagnostic.fixes.iter();
    let mut found = Vec::from_iter(given.map(|fix| {
        (
            fix.title.clone(),
            Edit::new(file, fix.range, &fix.replacement),
        )
    }));
    match diagnostic.code {
        _ if db.is_formula(file) => {}
        Code::UnresolvedName => {
            if let Some(missing) = declare::Missing::at(db, place) {
                found.extend(imports::proposals(db, &missing));
                found.extend(missing.proposals(db));
            }
        }
        Code::BadBinding => found.extend(bindings::proposals(db, place)),
        Code::UndefinedProcess => found.extend(processes::definition(db, place)),
        Code::UnblockedPartner => found.extend(processes::blocked_partners(db, place)),
        Code::HiddenEquation => {
            found.extend(equations::proposal(db, file, diagnostic));
            found.extend(unused::proposal(db, place, diagnostic.code));
        }
        _ if diagnostic.is_unused() => found.extend(unused::proposal(db, place, diagnostic.code)),
        _ => {}
    }
    found
}
