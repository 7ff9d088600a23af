//! The front end of ACS. A file stands alone, so one pass checks it and lowers it.
//!
//! All values have one sort. Each name is two actions, an input and an output, which communicate
//! silently. A process argument and the body of `$X :` become processes of their own, whose
//! parameters are the variables that they capture.

mod agents;
mod forms;
mod formulas;
mod guardedness;
mod index;
mod labels;
mod notes;
mod partners;
mod processes;
mod reader;
mod scope;
mod statements;
mod sums;

mod uses;
mod values;

use std::sync::Arc;

use procalg_spec::{
    Booleans, Code, Declaration, Dialect, Failure, Module, ModuleId, Semantics, Sort, SortId,
    Source, SourceId, Span, Specification, Symbol, Visibility,
};
use procalg_syntax::{Language, TextRange, assertions};

use crate::database::{Db, diagnostics, parse};
use crate::front_end::FrontEnd;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal};
use agents::Agents;
use notes::Notes;
use processes::Lowering;
pub(crate) use uses::Uses;

/// The sort of all values.
const VALUE: SortId = SortId::from_raw_unchecked(0);

pub(crate) struct Acs;

struct Checked {
    /// It means something only if there is no error.
    spec: Specification,
    agents: Arc<Agents>,
    notes: Notes,
}

impl FrontEnd for Acs {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        check(db, file).notes.diagnostics.clone()
    }

    fn index(&self, db: &Db, file: File) -> FileIndex {
        let checked = check(db, file);
        index::index(file, &checked.agents, &checked.notes)
    }

    fn review_formula(
        &self,
        db: &Db,
        file: File,
        _: Option<&str>,
        home: File,
        text: &str,
    ) -> (Vec<Diagnostic>, FileIndex) {
        let checked = check(db, file);
        formulas::review(checked, &self.declarations(db, file), home, text)
    }

    fn flatten(&self, db: &Db, file: File, module: Option<&str>) -> Result<Flat, Refusal> {
        if let Some(module) = module {
            let message = format!("there is no module `{module}`, because ACS has no modules");
            return Err(Failure::new(Code::UnresolvedModule, message).into());
        }
        if let Some(error) = diagnostics(db, file).iter().find(|it| it.is_error()) {
            return Err(Refusal::because_of(db, file, error));
        }
        let checked = check(db, file);
        let reader = reader::AcsReader {
            file: parse(db, file).clone(),
            agents: checked.agents.clone(),
        };
        Ok(Flat::with_reader(
            checked.spec.clone(),
            Language::Acs,
            reader,
        ))
    }
}

#[salsa::tracked(returns(ref), no_eq, lru = 128)]
fn check(db: &dyn salsa::Database, file: File) -> Checked {
    let parse = parse(db, file);
    let mut spec = empty_specification(file.path(db), file.text(db));
    let mut notes = Notes::new(Some(file), SourceId::new(0));
    let agents = Agents::declare(&parse.file(), &mut spec, &mut notes);

    let mut lowering = Lowering::new(&mut spec, &agents, notes);
    let commands = lowering.statements(&parse.file());
    let mut notes = lowering.finish();
    guardedness::warn(&spec, &mut notes);
    // With an error, some partner may be in the text that was not understood.
    if parse.errors.is_empty() && !notes.has_errors() {
        labels::warn_of_unknown_actions(&mut notes);
        partners::warn(&spec, &agents, &commands, &mut notes);
    }

    let assertions = assertions(parse);
    if !assertions.is_empty() {
        // What an assertion needs is added when it runs.
        let mut scratch = spec.clone();
        let mut lowering = Lowering::new(&mut scratch, &agents, notes);
        lowering.assertions(&assertions, parse);
        notes = lowering.finish();
    }
    let agents = Arc::new(agents);
    Checked {
        spec,
        agents,
        notes,
    }
}

fn empty_specification(path: &Arc<str>, text: &Arc<str>) -> Specification {
    let mut spec = Specification {
        semantics: Semantics {
            booleans: Some(Booleans {
                truth: Symbol::Boolean(true),
                falsehood: Symbol::Boolean(false),
            }),
            failed_evaluation_disables: true,
            silent_labels_show_origin: true,
            dialect: Dialect::Acs,
            ..Semantics::default()
        },
        ..Specification::default()
    };
    let source = spec.sources.push(Source {
        path: Some(path.clone()),
        text: text.clone(),
    });
    let span = Span {
        source,
        start: 0,
        end: 0,
    };
    let stem = std::path::Path::new(&**path)
        .file_stem()
        .unwrap_or_default();
    spec.modules.push(Module {
        name: stem.to_string_lossy().into(),
        span,
    });
    spec.sorts.push(Sort {
        declaration: declaration("Value", Visibility::Exported, span),
        constructors: Vec::new(),
        builtin: None,
    });
    spec
}

fn declaration(name: &str, visibility: Visibility, span: Span) -> Declaration {
    Declaration {
        name: name.into(),
        module: ModuleId::new(0),
        visibility,
        span,
    }
}

fn range(span: Span) -> TextRange {
    TextRange::new(span.start.into(), span.end.into())
}

/// Agents are capitalised; actions, variables and constructors are not. An operator may be either.
fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
