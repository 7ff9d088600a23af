//! What a name, a term or a keyword is.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{
    Analysis, File, Language, Occurrence, Place, Step, StepKind, Symbol, SymbolKind, TypedTerm,
    noun,
};
use procalg_spec::{FailureKind, Visibility, brief};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, TextRange, TextSize, ast};

use crate::comments::comment_on;
use crate::evaluation::{MAX_STEPS, normal_form};
use crate::kind::is_variable;
use crate::signature::Signature;
use crate::text::position;
use crate::tree::{ancestor, node_at, token_near};
use crate::{keywords, search};

const MAX_OVERLOADS: usize = 8;
const MAX_PARTNERS: usize = 12;
const MAX_TERM_CHARS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

pub fn hover(db: &Analysis, file: File, offset: TextSize) -> Option<Hover> {
    let index = db.index_around(file, TextRange::empty(offset));
    let occurrence = index.occurrence_at(offset);
    let (range, mut parts) = match occurrence.filter(|it| !it.symbols.is_empty()) {
        Some(occurrence) => (occurrence.range, about_name(db, file, occurrence)),
        None => {
            let token =
                token_near(&db.parse(file).syntax(), offset).filter(|it| !it.kind().is_trivia())?;
            let meaning = keywords::meaning(&token, db.language(file));
            (
                token.text_range(),
                Vec::from_iter(meaning.map(str::to_owned)),
            )
        }
    };
    let terms = index
        .terms
        .iter()
        .filter(|term| term.range.contains_range(range));
    let term = terms.min_by_key(|term| term.range.len());
    parts.extend(term.and_then(|term| about_value(db, file, term)));
    (!parts.is_empty()).then(|| Hover {
        range,
        markdown: parts.join("\n\n---\n\n"),
    })
}

fn about_name(db: &Analysis, file: File, occurrence: &Occurrence) -> Vec<String> {
    let place = Place {
        file,
        range: occurrence.range,
    };
    let shown = occurrence.symbols.iter().take(MAX_OVERLOADS);
    let mut parts = Vec::from_iter(shown.map(|symbol| about_symbol(db, place, symbol)));
    if occurrence.symbols.len() > MAX_OVERLOADS {
        parts.push(format!(
            "And {} more overloads.",
            occurrence.symbols.len() - MAX_OVERLOADS
        ));
    }
    parts
}

fn about_symbol(db: &Analysis, place: Place, symbol: &Arc<Symbol>) -> String {
    let language = db.language(place.file);
    let title = format!(
        "{} {}",
        noun(symbol.kind, language),
        Signature::of(db, symbol).label
    );
    let mut paragraphs = vec![format!("```{}\n{title}\n```", language.extension())];
    paragraphs.extend(origin(db, symbol));
    let steps = symbol
        .steps
        .iter()
        .map(|step| format!("- {}", about_step(db, step)));
    paragraphs.push(Vec::from_iter(steps).join("\n"));
    if has_own_declaration(db, symbol) {
        paragraphs.extend(comment_on(db, symbol.declaration));
    }
    if symbol.kind == SymbolKind::Atom {
        paragraphs.push(match language {
            Language::Acs => complements(db, place, symbol),
            _ => partners(db, place, symbol),
        });
    }
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n\n")
}

/// The comment above a definition is not about the variables and actions that first occur in it.
fn has_own_declaration(db: &Analysis, symbol: &Symbol) -> bool {
    let Place { file, range } = symbol.declaration;
    let parent = node_at(&db.parse(file).syntax(), range).parent();
    let is_declared = parent.is_some_and(|parent| parent.kind() == DECLARATION);
    let needs_none = is_variable(symbol) || db.language(file) == Language::Acs;
    is_declared || !needs_none || symbol.kind == SymbolKind::Process
}

fn origin(db: &Analysis, symbol: &Symbol) -> Option<String> {
    let file = symbol.declaration.file;
    let library = if db.is_built_in(file) {
        " of the built-in library"
    } else {
        ""
    };
    if symbol.kind == SymbolKind::Module {
        return Some(format!("In `{}`{library}.", db.file_name(file)));
    }
    let module = symbol
        .module
        .as_ref()
        .filter(|it| !it.is_empty() && !is_variable(symbol))?;
    let how = match (symbol.visibility, &symbol.block) {
        _ if symbol.kind == SymbolKind::ParameterBlock => "Of".to_owned(),
        _ if db.outline(file).is_empty() => return None,
        (Visibility::Formal, Some(block)) => format!("A formal in parameter block `{block}` of"),
        (Visibility::Exported, _) => "Exported by".to_owned(),
        _ => "Hidden in".to_owned(),
    };
    Some(format!("{how} module `{module}`{library}."))
}

fn about_step(db: &Analysis, step: &Step) -> String {
    let (Place { file, range }, from, to) = (step.place, &step.from, &step.to);
    let what = match step.kind {
        StepKind::Renamed => format!("`{from}` is renamed to `{to}`"),
        StepKind::SortRenamed => format!("sort `{from}` is renamed to `{to}`"),
        StepKind::SortBound => format!("sort `{from}` is bound to `{to}`"),
    };
    let module = db.module_at(file, range.start()).unwrap_or_default();
    format!("{what} in `{module}` ({})", position(db, step.place))
}

fn partners(db: &Analysis, place: Place, atom: &Symbol) -> String {
    let is_it = |other: &Symbol| {
        search::is_same(atom, other)
            && (&atom.name, &atom.parameters) == (&other.name, &other.parameters)
    };
    let mut lines = IndexSet::new();
    for [left, right, result] in db.communications(place.file, place.range.start()) {
        for (one, other) in [(&left, &right), (&right, &left)] {
            if is_it(one) {
                lines.insert(format!(
                    "Communicates with `{}`, giving `{}`.",
                    other.name, result.name
                ));
            }
        }
        if is_it(&result) {
            lines.insert(format!("The result of `{} | {}`.", left.name, right.name));
        }
    }
    Vec::from_iter(lines.into_iter().take(MAX_PARTNERS)).join("  \n")
}

/// In ACS an input communicates with the output of the same name, so the partners are agents.
fn complements(db: &Analysis, place: Place, action: &Arc<Symbol>) -> String {
    let root = db.parse(place.file).syntax();
    let (mut inputs, mut outputs) = (IndexSet::new(), IndexSet::new());
    let all = db.index(place.file).occurrences.iter();
    for occurrence in all.filter(|it| search::mentions(it, std::slice::from_ref(action))) {
        let name = node_at(&root, occurrence.range);
        let agent = ancestor::<ast::Definition>(&name).and_then(|it| it.call()?.name());
        if let Some(agent) =
            agent.filter(|_| name.kind() == NAME_REF && ancestor::<ast::Label>(&name).is_none())
        {
            let is_output = name
                .ancestors()
                .nth(2)
                .is_some_and(|it| ast::Output::can_cast(it.kind()));
            let agents = if is_output { &mut outputs } else { &mut inputs };
            agents.insert(format!("`{}`", agent.text()));
        }
    }
    let line = |quote: &str, agents: IndexSet<String>| {
        let agents = Vec::from_iter(agents.into_iter().take(MAX_PARTNERS)).join(", ");
        (!agents.is_empty()).then(|| format!("`{quote}{}` is done by {agents}.", action.name))
    };
    let lines = line("", inputs).into_iter().chain(line("'", outputs));
    Vec::from_iter(lines).join("  \n")
}

/// Nothing is said of a term that is its own normal form.
fn about_value(db: &Analysis, file: File, term: &TypedTerm) -> Option<String> {
    if !term.is_closed {
        return None;
    }
    let (text, module) = (
        &db.text(file)[term.range],
        db.module_at(file, term.range.start()),
    );
    let flat = db.flatten_for_term(file, module.as_deref(), text)?;
    let letters = |text: &str| text.replace("()", "").replace(char::is_whitespace, "");
    match normal_form(&flat, text, term.sort.as_deref()) {
        Ok(result) if letters(&result) == letters(text) => None,
        Ok(result) => Some(format!("Normal form: `{}`", brief(&result, MAX_TERM_CHARS))),
        Err(failure) if failure.kind() == FailureKind::Limit => {
            Some(format!("No normal form within {MAX_STEPS} steps."))
        }
        Err(_) => None,
    }
}
