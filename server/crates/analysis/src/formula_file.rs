//! `.mcf` files. Each holds one formula, whose names are those of the specification it is tied to.

mod fixpoints;

use std::sync::Arc;

use procalg_spec::{Code, Failure};
use procalg_syntax::{AssertionKind, Language, TextRange, TextSize};
use salsa::Setter;

use crate::database::{self, Db, outline};
use crate::front_end::{FrontEnd, Selector, front_end};
use crate::{Analysis, Diagnostic, File, FileIndex, Flat, Refusal, Symbol, diagnostic};

/// What a formula file is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tie {
    pub specification: File,
    /// By default the last of the file.
    pub module: Option<String>,
    /// By default the initial one.
    pub process: Option<String>,
}

pub(crate) struct FormulaFile;

const UNTIED: &str = "only the syntax is checked, as it is not known which specification this \
                      formula is about";

impl Analysis {
    /// As [`Self::set_file`]. A new one is tied to nothing.
    pub fn set_formula_file(
        &mut self,
        path: &str,
        text: impl Into<Arc<str>>,
        folder: Option<&str>,
    ) -> File {
        self.set_any_file(path, text.into(), Language::Mcrl2, folder, true)
    }

    pub fn is_formula(&self, file: File) -> bool {
        file.is_formula(self)
    }

    /// Says whether anything has changed. The first tie gives the names their meaning.
    pub fn set_ties(&mut self, file: File, ties: Vec<Tie>) -> bool {
        let is_new = *file.ties(self) != ties;
        if is_new {
            file.set_ties(self).to(ties);
        }
        is_new
    }

    pub fn ties(&self, file: File) -> &[Tie] {
        file.ties(self)
    }

    /// The files that the assertions of a specification name, as they are spelt there.
    pub fn asserted_formulas(&self, file: File) -> &[(String, Tie)] {
        asserted_formulas(self, file)
    }
}

#[salsa::tracked(returns(deref))]
fn asserted_formulas(db: &dyn salsa::Database, file: File) -> Vec<(String, Tie)> {
    if file.is_formula(db) || !file.text(db).contains("@formula") {
        return Vec::new();
    }
    let named = |assertion: procalg_syntax::Assertion| {
        let AssertionKind::FormulaFile {
            process,
            file: name,
        } = assertion.kind
        else {
            return None;
        };
        let tie = Tie {
            specification: file,
            module: assertion.module,
            process: Some(process.text).filter(|it| it != "init"),
        };
        Some((name.path, tie))
    };
    let assertions = database::assertions(db, file).into_iter();
    assertions.filter_map(named).collect()
}

pub(crate) fn tie(db: &Db, file: File) -> Option<&Tie> {
    let first = file.ties(db).first();
    first.filter(|it| file.is_formula(db) && !it.specification.is_formula(db))
}

impl Tie {
    /// To the initial process of a specification.
    pub fn to_whole(specification: File) -> Self {
        Self {
            specification,
            module: None,
            process: None,
        }
    }

    /// A module that was picked may be gone.
    fn present_module(&self, db: &Db) -> Option<&str> {
        let is_present = |name: &&str| {
            outline(db, self.specification)
                .iter()
                .any(|it| it.name == *name)
        };
        self.module.as_deref().filter(is_present)
    }

    /// A place in the specification that sees the names which the formula may use. In XP a
    /// name is seen only behind its declaration.
    fn anchor(&self, db: &Db) -> TextSize {
        let modules = outline(db, self.specification);
        let named = modules
            .iter()
            .find(|it| Some(&*it.name) == self.module.as_deref());
        let module = named.or(modules.last());
        module.map_or(TextSize::new(0), |it| it.range.end())
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn review(db: &dyn salsa::Database, file: File) -> (Vec<Diagnostic>, FileIndex) {
    let (text, parse) = (file.text(db), database::parse(db, file));
    let (diagnostics, mut index) = match tie(db, file) {
        Some(tie) => {
            let (specification, module) = (tie.specification, tie.present_module(db));
            front_end(db, specification).review_formula(db, specification, module, file, text)
        }
        None => {
            let first_line = TextSize::of(text.lines().next().unwrap_or_default());
            let mut found = diagnostic::of_syntax(parse, text, Vec::new());
            found.push(Diagnostic::warning(
                Code::UntiedFormula,
                TextRange::up_to(first_line),
                UNTIED,
            ));
            (found, FileIndex::default())
        }
    };
    index
        .occurrences
        .extend(fixpoints::occurrences(file, &parse.syntax()));
    (diagnostics, index)
}

impl FrontEnd for FormulaFile {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        review(db, file).0.clone()
    }

    fn index(&self, db: &Db, file: File) -> FileIndex {
        review(db, file).1.clone()
    }

    fn flatten(&self, db: &Db, file: File, _: Option<&str>) -> Result<Flat, Refusal> {
        let name = database::file_name(db, file);
        let message = format!("{name} is a formula, but this command needs a specification");
        Err(Failure::new(Code::UnknownLanguage, message).into())
    }

    fn flatten_for_term(&self, db: &Db, file: File, _: Option<&str>, term: &str) -> Option<Flat> {
        let tie = tie(db, file)?;
        let (specification, module) = (tie.specification, tie.present_module(db));
        front_end(db, specification).flatten_for_term(db, specification, module, term)
    }

    fn objects(&self, db: &Db, file: File, _: TextSize, is_wanted: Selector) -> Vec<Arc<Symbol>> {
        let mut objects = self.declarations(db, file);
        objects.retain(|it| is_wanted(it.glimpse()));
        if let Some(tie) = tie(db, file) {
            let (specification, anchor) = (tie.specification, tie.anchor(db));
            let front_end = front_end(db, specification);
            objects.extend(front_end.objects(db, specification, anchor, is_wanted));
        }
        objects
    }

    fn communications(&self, db: &Db, file: File, _: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        tie(db, file).map_or_else(Vec::new, |tie| {
            front_end(db, tie.specification).communications(db, tie.specification, tie.anchor(db))
        })
    }

    fn dependencies(&self, db: &Db, file: File) -> Vec<File> {
        Vec::from_iter(tie(db, file).map(|it| it.specification))
    }
}
