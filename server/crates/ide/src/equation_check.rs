//! The rewriter's warnings about the equations of a file: missing cases and overlaps.

use std::sync::Arc;

use procalg_analysis::{Analysis, Diagnostic, File, Language, Place};
use procalg_rewrite::EquationWarning;
use procalg_spec::{Control, Outcome, Span, Specification};
use procalg_syntax::TextRange;

/// It holds no handle to the database, so it can run on another thread while the text changes.
pub struct EquationCheck {
    file: File,
    modules: Vec<Module>,
}

struct Module {
    spec: Arc<Specification>,
    /// The file of each of the specification's sources.
    files: Vec<Option<File>>,
}

/// Prepares the check of each module that has equations of its own and no errors.
pub fn equation_check(db: &Analysis, file: File) -> EquationCheck {
    let abilities = db.language(file).abilities();
    let names: Vec<Option<&str>> = match (abilities.has_sorts, abilities.has_modules) {
        // Its checker finds missing cases, and the equations of its built-ins rely on their order.
        _ if db.language(file) == Language::Mcrl2 => Vec::new(),
        (true, true) => db.outline(file).iter().map(|it| Some(&*it.name)).collect(),
        (true, false) => vec![None],
        (false, _) => Vec::new(),
    };
    let module = |name| {
        let spec = db.flatten(file, name).ok()?.spec().clone();
        spec.equations
            .iter()
            .find(|equation| equation.module == spec.modules.last_idx())?;
        let files = spec
            .sources
            .iter()
            .map(|source| db.file(source.path.as_ref()?))
            .collect();
        Some(Module { spec, files })
    };
    EquationCheck {
        file,
        modules: names.into_iter().filter_map(module).collect(),
    }
}

impl EquationCheck {
    pub fn specifications(&self) -> impl Iterator<Item = &Specification> {
        self.modules.iter().map(|module| &*module.spec)
    }

    /// Fails only when it is cancelled.
    pub fn run(&self, control: &Control) -> Outcome<Vec<Diagnostic>> {
        let mut diagnostics = Vec::new();
        for module in &self.modules {
            let target = Some(module.spec.modules.last_idx());
            let warnings = procalg_rewrite::check_equations(&module.spec, target, control)?;
            diagnostics.extend(
                warnings
                    .into_iter()
                    .filter_map(|it| module.diagnostic(self.file, it)),
            );
        }
        Ok(diagnostics)
    }
}

impl Module {
    fn place(&self, span: Span) -> Option<Place> {
        let file = (*self.files.get(span.source.index())?)?;
        Some(Place {
            file,
            range: TextRange::new(span.start.into(), span.end.into()),
        })
    }

    fn diagnostic(&self, file: File, warning: EquationWarning) -> Option<Diagnostic> {
        let place = self
            .place(warning.span)
            .filter(|place| place.file == file)?;
        let related = warning.related.into_iter();
        let related = related.filter_map(|(span, message)| Some((self.place(span)?, message)));
        Some(Diagnostic {
            related: related.collect(),
            ..Diagnostic::warning(warning.code, place.range, warning.message)
        })
    }
}
