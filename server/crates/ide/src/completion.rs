//! The names, keywords and snippets that can be typed at a place.

mod built_ins;
mod context;
mod formula;
mod phrases;

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, File, Language, Symbol, SymbolKind};
use procalg_spec::Visibility;
use procalg_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::context::{Context, Wanted};
use crate::comments::Comments;
use crate::kind::{is_operator, is_variable};
use crate::signature::{self, Signature};
use crate::slot::Slot;
use crate::text::mismatch;
use crate::{Kind, Prose};

/// The best of the names are given, and the editor asks again when more is typed.
const MAX_NAMES: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// What is typed of the word so far.
    pub range: TextRange,
    /// The most likely first.
    pub items: Vec<Completion>,
    /// Another word would give names that are not among the items.
    pub is_cut: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// The one on the declaration.
    pub comment: Option<Prose>,
    /// What to insert in place of the label, with `${1:placeholders}`.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Name(Kind),
    Keyword,
    Snippet,
}

/// `None` where nothing can be proposed, as in a plain comment.
pub fn completions(db: &Analysis, file: File, offset: TextSize) -> Option<Completions> {
    let context = Context::at(db, file, offset)?;
    let expected = expected_sort(db, file, &context);
    let candidates = candidates(db, file, &context, expected.as_deref());
    let is_cut = candidates.len() > MAX_NAMES || !context.range.is_empty();
    let after = db.text(file)[offset.into()..].chars().next();
    let has_rest = after.is_some_and(|next| next.is_alphanumeric() || "(<[".contains(next));
    let takes_arguments =
        matches!(context.wanted, Wanted::Name(_)) && context.takes_arguments && !has_rest;
    let names = best(db, file, &context, expected.clone(), &candidates).into_iter();
    let mut comments = Comments::new(db);
    let names = names.map(|symbol| name(db, symbol, comments.on(symbol), takes_arguments));
    let (language, typed) = (db.language(file), &db.text(file)[context.range]);
    let spot = context.in_formula.iter();
    let mut items = Vec::from_iter(spot.clone().flat_map(|it| formula::bound_names(it, typed)));
    items.extend(names);
    items.extend(built_ins::completions(
        &context,
        language,
        typed,
        expected.as_deref(),
        takes_arguments,
    ));
    items.extend(phrases::phrases(&context, language));
    items.extend(spot.flat_map(|it| formula::keywords(it, language)));
    items.dedup();
    Some(Completions {
        range: context.range,
        items,
        is_cut,
    })
}

fn candidates(
    db: &Analysis,
    file: File,
    context: &Context,
    expected: Option<&str>,
) -> Vec<Arc<Symbol>> {
    let typed = &db.text(file)[context.range];
    let matches = |name: &str| mismatch(name, typed).is_some();
    let having = |mut symbols: Vec<Arc<Symbol>>, is_kept: &dyn Fn(&Symbol) -> bool| {
        symbols.retain(|symbol| matches(&symbol.name) && is_kept(symbol));
        symbols
    };
    let is_block = |symbol: &Symbol| symbol.kind == SymbolKind::ParameterBlock;
    let is_object = |symbol: &Symbol| !is_block(symbol) && symbol.kind != SymbolKind::Module;
    match &context.wanted {
        Wanted::Nothing | Wanted::Words(_) => Vec::new(),
        Wanted::Name(slot) => having(nearest(db, file, context, *slot, expected), &|symbol| {
            // The first use of a word in ACS declares it, also while it is being typed.
            symbol.declaration.file != file
                || symbol.declaration.range.start() != context.range.start()
        }),
        Wanted::Module => {
            let own = db.module_at(file, context.anchor);
            having(db.importable(file), &|module| {
                Some(&module.name) != own.as_ref()
            })
        }
        Wanted::Block { module } => having(db.exported(file, module), &is_block),
        Wanted::Exported {
            modules,
            listed,
            bound,
        } => {
            let is_bound =
                |it: &Symbol| it.block.as_ref().is_some_and(|block| bound.contains(block));
            let exported = modules.iter().flat_map(|module| db.exported(file, module));
            having(exported.collect(), &|it| {
                is_object(it) && !is_bound(it) && !listed.contains(&it.name)
            })
        }
        Wanted::Formal {
            module,
            block,
            listed,
        } => having(db.exported(file, module), &|it| {
            is_object(it) && it.block.as_ref() == Some(block) && !listed.contains(&it.name)
        }),
        Wanted::Actual {
            module,
            formal,
            actual_module,
        } => {
            let is_formal = |it: &Symbol| it.visibility == Visibility::Formal && it.name == *formal;
            let mut formals = db.exported(file, module);
            formals.retain(|it| is_formal(it));
            let fits = |it: &Symbol, formal: &Symbol| {
                (it.kind, it.parameters.len()) == (formal.kind, formal.parameters.len())
            };
            let fits_any =
                |it: &Symbol| formals.is_empty() || formals.iter().any(|formal| fits(it, formal));
            let actuals = match actual_module {
                Some(actual_module) => db.exported(file, actual_module),
                None => exports_nearby(db, file, module),
            };
            having(actuals, &|it| is_object(it) && fits_any(it))
        }
    }
}

/// The own exports of the modules that can be imported, for an actual whose module is not yet typed.
fn exports_nearby(db: &Analysis, file: File, besides: &str) -> Vec<Arc<Symbol>> {
    const MAX_FILES: usize = 100;
    let files =
        IndexSet::<File>::from_iter(db.importable(file).iter().map(|it| it.declaration.file));
    let declared = files
        .into_iter()
        .take(MAX_FILES)
        .flat_map(|it| db.declarations(it));
    let is_wanted = |it: &Arc<Symbol>| {
        it.visibility == Visibility::Exported && it.module.as_deref() != Some(besides)
    };
    declared.filter(is_wanted).collect()
}

/// The visible names that fit. Of each rank, no more are made than can be among the best.
fn nearest(
    db: &Analysis,
    file: File,
    context: &Context,
    slot: Slot,
    expected: Option<&str>,
) -> Vec<Arc<Symbol>> {
    let (typed, mut counts) = (&db.text(file)[context.range], FxHashMap::default());
    db.visible(file, context.anchor, &mut |it| {
        let Some(mismatch) = mismatch(it.name, typed) else {
            return false;
        };
        if !slot.takes(it)
            || is_operator(it.name)
            || context.is_outside_code && it.kind == SymbolKind::Variable
        {
            return false;
        }
        let count = counts
            .entry((it.kind, it.result == expected, mismatch))
            .or_insert(0);
        *count += 1;
        *count <= MAX_NAMES + 1
    })
}

/// Those of the expected sort come first, then the best matches, then the nearest.
fn best<'a>(
    db: &Analysis,
    file: File,
    context: &Context,
    expected: Option<SmolStr>,
    candidates: &'a [Arc<Symbol>],
) -> Vec<&'a Symbol> {
    let (typed, module) = (
        &db.text(file)[context.range],
        db.module_at(file, context.anchor),
    );
    let rank = |symbol: &Symbol| {
        let mismatch = mismatch(&symbol.name, typed);
        let misfits = match context.wanted {
            Wanted::Name(Slot::Range) => symbol.kind != SymbolKind::Set,
            // Where a process of mCRL2 starts, a condition is the less likely.
            Wanted::Name(Slot::Argument) if db.language(file) == Language::Mcrl2 => {
                !Slot::Process.admits(symbol.kind)
            }
            _ => expected.is_some() && symbol.result != expected,
        };
        (
            misfits,
            mismatch,
            !is_variable(symbol),
            symbol.module != module,
            matches!(context.wanted, Wanted::Actual { .. })
                && db.is_built_in(symbol.declaration.file),
        )
    };
    let mut ranked = Vec::from_iter(
        candidates
            .iter()
            .map(|it| (rank(it), &it.name, &it.parameters, &**it)),
    );
    let order = |left: &(_, &SmolStr, &Vec<_>, _), right: &(_, &SmolStr, &Vec<_>, _)| {
        Ord::cmp(&(&left.0, left.1, left.2), &(&right.0, right.1, right.2))
    };
    if ranked.len() > MAX_NAMES {
        ranked.select_nth_unstable_by(MAX_NAMES, order);
        ranked.truncate(MAX_NAMES);
    }
    ranked.sort_by(order);
    ranked.into_iter().map(|(.., symbol)| symbol).collect()
}

/// That of the term that starts with the word, or of the gap that the word will fill.
fn expected_sort(db: &Analysis, file: File, context: &Context) -> Option<SmolStr> {
    if context.wanted != Wanted::Name(Slot::Term) {
        return None;
    }
    let (start, rest) = (
        context.range.start(),
        &db.text(file)[context.range.end().into()..],
    );
    let next = context.range.end() + (TextSize::of(rest) - TextSize::of(rest.trim_start()));
    let gap = TextRange::new(context.anchor.min(start), next);
    let index = db.index_around(file, gap);
    let terms = index.terms.iter();
    let here = terms.filter(|term| {
        term.range.start() == start || term.range.is_empty() && gap.contains_range(term.range)
    });
    here.min_by_key(|term| term.range.len())?.expected.clone()
}

fn name(
    db: &Analysis,
    symbol: &Symbol,
    comment: Option<String>,
    takes_arguments: bool,
) -> Completion {
    Completion {
        label: symbol.name.to_string(),
        kind: CompletionKind::Name(Kind::of(symbol)),
        detail: Some(Signature::of(db, symbol).label)
            .filter(|it| *it != symbol.name)
            .unwrap_or_default(),
        comment: comment.map(Prose::comment),
        snippet: takes_arguments.then(|| call_snippet(db, symbol)).flatten(),
    }
}

fn call_snippet(db: &Analysis, symbol: &Symbol) -> Option<String> {
    let (language, parameters) = (
        db.language(symbol.declaration.file),
        signature::parameters(db, symbol),
    );
    let is_applied = matches!(
        symbol.kind,
        SymbolKind::Function | SymbolKind::Atom | SymbolKind::Process
    );
    if !is_applied
        || signature::fixity(db, symbol).is_some()
        || parameters.is_empty() && !language.descriptor().calls.has_empty_brackets
    {
        return None;
    }
    let escaped = |text: &str| {
        text.replace('\\', "\\\\")
            .replace('$', "\\$")
            .replace('}', "\\}")
    };
    // A parameter of μCRL is written `name:Sort`.
    let numbered = parameters
        .iter()
        .filter_map(|it| it.split(':').next())
        .map(str::trim)
        .zip(1..);
    let placeholders =
        numbered.map(|(parameter, number)| format!("${{{number}:{}}}", escaped(parameter)));
    let (opener, closer) = signature::brackets(symbol.kind, language);
    Some(format!(
        "{}{opener}{}{closer}",
        escaped(&symbol.name),
        Vec::from_iter(placeholders).join(", ")
    ))
}
