//! The front end of mCRL2. It has a type checker of its own, for subsorts, sort expressions and
//! functions as values. A file stands alone.
//!
//! `declare` makes the signature, `check` and `infer` make the checked `tree` of each entry, and
//! `lower` turns that into a specification.

mod assertions;
mod builtins;
mod check;
mod declare;
mod formulas;
mod index;
mod infer;
mod lower;
mod names;
mod notes;
mod queries;
mod sort;
mod sort_reader;
mod tree;
mod typed;
mod warnings;

use std::sync::Arc;

use procalg_spec::{Code, Failure, Source};
use procalg_syntax::ast::mcrl2::{self as ast, SectionKind};
use procalg_syntax::{AstNode, Parse, SyntaxKind, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Db, diagnostics, parse};
use crate::front_end::{FrontEnd, Selector};
use crate::{Diagnostic, File, FileIndex, Flat, Place, Refusal, Symbol, SymbolKind};
pub use builtins::mcrl2_builtins;

/// The most places that the error about an unknown name lists beside its own.
const MAX_OTHER_USES: usize = 5;

pub(crate) struct Mcrl2;

impl FrontEnd for Mcrl2 {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        let (parse, text) = (parse(db, file), file.text(db));
        let mut found = Vec::new();
        for (offset, notes) in queries::all_notes(db, file) {
            found.extend(notes.diagnostics.iter().map(|it| it.clone().moved(offset)));
        }
        let mut found = once_for_each_name(file, text, found);
        if !parse.errors.is_empty() {
            let skipped = skipped_words(parse);
            found
                .retain(|it| it.code != Code::UnresolvedName || !skipped.contains(&text[it.range]));
            return found;
        }
        found.extend(one_init(parse));
        if !found.iter().any(Diagnostic::is_error) {
            found.extend(warnings::warnings(db, file));
        }
        found
    }

    fn index(&self, db: &Db, file: File) -> FileIndex {
        index::index(db, file, |_| true)
    }

    fn review_formula(
        &self,
        db: &Db,
        file: File,
        _: Option<&str>,
        home: File,
        text: &str,
    ) -> (Vec<Diagnostic>, FileIndex) {
        let (kind, source) = (procalg_syntax::QuestionKind::Formula, &Source::typed(text));
        let checked = formulas::check(
            queries::signature(db, file),
            crate::questions::Question { kind, source },
        );
        let index = index::of_formula(db, file, home, &checked);
        (checked.lowered.faults, index)
    }

    fn partial_index(&self, db: &Db, file: File, range: TextRange) -> Option<FileIndex> {
        Some(index::index(db, file, |it| it.intersect(range).is_some()))
    }

    fn flatten(&self, db: &Db, file: File, module: Option<&str>) -> Result<Flat, Refusal> {
        if let Some(module) = module {
            let message = format!("there is no module `{module}`, because mCRL2 has no modules");
            return Err(Failure::new(Code::UnresolvedModule, message).into());
        }
        if let Some(error) = diagnostics(db, file).iter().find(|it| it.is_error()) {
            return Err(Refusal::because_of(db, file, error));
        }
        let source = Source {
            path: Some(file.path(db).clone()),
            text: file.text(db).clone(),
        };
        Ok(lower::flatten(&queries::checked(db, file), source)?)
    }

    fn declarations(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        let mut objects = index::objects(db, file);
        objects.retain(|it| it.kind != SymbolKind::Variable);
        objects
    }

    fn objects(&self, db: &Db, file: File, _: TextSize, is_wanted: Selector) -> Vec<Arc<Symbol>> {
        let mut objects = index::objects(db, file);
        objects.retain(|it| is_wanted(it.glimpse()));
        objects
    }

    fn communications(&self, db: &Db, file: File, _: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        index::communications(db, file)
    }
}

/// A declaration that is missing is one mistake, however often its name is used.
fn once_for_each_name(file: File, text: &str, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    all.sort_by_key(|it| it.range.start());
    let (mut kept, mut first) = (Vec::<Diagnostic>::new(), FxHashMap::default());
    for diagnostic in all {
        let (range, position) = (diagnostic.range, kept.len());
        if diagnostic.code == Code::UnresolvedName {
            let first = *first.entry(&text[range]).or_insert(position);
            if let Some(first) = kept.get_mut(first) {
                let place = Place { file, range };
                let is_listed = first.related.len() < MAX_OTHER_USES;
                (first.related).extend(is_listed.then(|| (place, "also used here".to_owned())));
                continue;
            }
        }
        kept.push(diagnostic);
    }
    kept
}

/// The words of the entries with a syntax error. Any of them may be meant as a declaration.
fn skipped_words(parse: &Parse) -> FxHashSet<String> {
    let root = parse.syntax();
    let outer = root
        .children()
        .flat_map(|node| match ast::Section::cast(node.clone()) {
            Some(section) => section.syntax().children().collect(),
            None => vec![node],
        });
    let is_error = |node: &procalg_syntax::SyntaxNode| node.kind() == SyntaxKind::ERROR;
    let broken = outer.filter(|it| is_error(it) || it.last_child().as_ref().is_some_and(is_error));
    let tokens = broken.flat_map(|it| it.descendants_with_tokens());
    let tokens = tokens.filter_map(|it| it.into_token());
    tokens.map(|it| it.text().to_owned()).collect()
}

fn one_init(parse: &Parse) -> Vec<Diagnostic> {
    let sections = ast::File::new(parse).sections();
    let inits: Vec<_> = sections
        .filter(|it| it.kind() == SectionKind::Init)
        .collect();
    if inits.is_empty() {
        let root = parse.syntax();
        let end = root
            .last_child()
            .map_or(0.into(), |it| it.text_range().end());
        let message = "a specification needs an initial process; add `init` and a process, such as `init delta;`";
        return vec![Diagnostic::error(
            Code::Syntax,
            TextRange::empty(end),
            message,
        )];
    }
    let again = |section: &ast::Section| {
        let range = section
            .keyword()
            .map_or(section.range(), |it| it.text_range());
        Diagnostic::error(Code::Syntax, range, "a specification has only one `init`")
    };
    inits[1..].iter().map(again).collect()
}

/// What is wrong with a sort expression that is written about a file.
pub(crate) fn sort_fault(db: &Db, file: File, text: &str) -> Option<String> {
    let failure = typed::sort(queries::signature(db, file), text).err()?;
    Some(failure.message.into())
}
