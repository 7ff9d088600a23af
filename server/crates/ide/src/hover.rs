//! What a name, a term or a keyword is.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{
    Analysis, File, Language, Occurrence, Place, Step, StepKind, Symbol, SymbolKind, TypedTerm,
    noun,
};
use procalg_spec::{FailureKind, Visibility, brief};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, SyntaxToken, TextRange, TextSize, ast};

use crate::built_ins::BuiltIn;
use crate::comments::Comments;
use crate::evaluation::{MAX_STEPS, normal_form};
use crate::formula_text::{self, Part};
use crate::kind::is_variable;
use crate::literals::is_literal;
use crate::prose::{Block, Prose, Sentence};
use crate::signature::Signature;
use crate::text::position;
use crate::tree::{ancestor, node_at, token_near, without_comments};
use crate::{built_ins, keywords, search};

const MAX_OVERLOADS: usize = 8;
const MAX_PARTNERS: usize = 12;
const MAX_QUOTED_CHARS: usize = 60;
const MAX_TERM_CHARS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub prose: Prose,
}

pub fn hover(db: &Analysis, file: File, offset: TextSize) -> Option<Hover> {
    let index = db.index_around(file, TextRange::empty(offset));
    let occurrence = index.occurrence_at(offset);
    let (range, mut parts) = match occurrence.filter(|it| !it.symbols.is_empty()) {
        Some(occurrence) => (occurrence.range, about_name(db, file, occurrence)),
        None if db.is_formula(file) => about_formula(db, file, offset)?,
        None => {
            let token =
                token_near(&db.parse(file).syntax(), offset).filter(|it| !it.kind().is_trivia())?;
            (
                token.text_range(),
                Vec::from_iter(about_token(&token, db.language(file))),
            )
        }
    };
    let terms = index
        .terms
        .iter()
        .filter(|term| term.range.contains_range(range));
    let term = terms.min_by_key(|term| term.range.len());
    let literal = term.filter(|it| is_literal(&index, db.text(file), it));
    if let Some(sort) = literal.and_then(|it| it.sort.as_deref()) {
        parts.push(vec![Block::sentence("A number of sort {}.", &[sort])]);
    }
    // Only in mCRL2 does a term have a sort that no declaration shows.
    let is_inferred =
        db.language(file) == Language::Mcrl2 && occurrence.is_none_or(|it| it.symbols.is_empty());
    let sort = term
        .filter(|_| is_inferred)
        .and_then(|term| about_sort(db, file, term));
    parts.extend(sort.map(|block| vec![block]));
    let value = term.and_then(|term| about_value(db, file, term));
    parts.extend(value.map(|block| vec![block]));
    (!parts.is_empty()).then(|| Hover {
        range,
        prose: Prose(parts.join(&Block::Rule)),
    })
}

fn about_token(token: &SyntaxToken, language: Language) -> Option<Vec<Block>> {
    match built_ins::named_by(token, language) {
        Some(built_in) => Some(about_built_in(built_in, language)),
        None => Some(vec![Block::sentence(
            keywords::meaning(token, language)?,
            &[],
        )]),
    }
}

/// The word or the sign at an offset of a formula file, and what it means.
fn about_formula(
    db: &Analysis,
    file: File,
    offset: TextSize,
) -> Option<(TextRange, Vec<Vec<Block>>)> {
    let (text, language) = (db.text(file), db.language(file));
    let range = formula_text::word_at(text, offset, language)?;
    let before = &text[..range.start().into()];
    let part = formula_text::spot_after(before, Part::State, language)?.part;
    let is_data = matches!(part, Part::Term | Part::Sort);
    let built_in = built_ins::all(language).find(|it| is_data && it.name == &text[range]);
    let blocks = built_in.map(|it| about_built_in(it, language)).or_else(|| {
        let meaning = keywords::in_formula(&text[range], part)?;
        Some(vec![Block::sentence(meaning, &[])])
    });
    Some((range, Vec::from_iter(blocks)))
}

fn about_built_in(built_in: BuiltIn, language: Language) -> Vec<Block> {
    let noun = noun(built_in.kind, language);
    let signatures = built_in.signatures().into_iter();
    let titles = Vec::from_iter(signatures.map(|it| format!("{noun} {}", it.label)));
    vec![
        Block::Code(language.id(), titles.join("\n")),
        Block::sentence(built_in.meaning, &[]),
    ]
}

fn about_sort(db: &Analysis, file: File, term: &TypedTerm) -> Option<Block> {
    let text = brief(&db.text(file)[term.range], MAX_QUOTED_CHARS);
    Some(Block::sentence(
        "{} is of sort {}.",
        &[&text, term.sort.as_deref()?],
    ))
}

/// What follows `=` in the declaration of a sort of mCRL2.
fn definition_of_sort(db: &Analysis, symbol: &Symbol) -> Option<String> {
    let Place { file, range } = symbol.declaration;
    if (symbol.kind, db.language(file)) != (SymbolKind::Sort, Language::Mcrl2) {
        return None;
    }
    let declaration: ast::mcrl2::Declaration = ancestor(&node_at(&db.parse(file).syntax(), range))?;
    let sort = without_comments(declaration.sort()?.syntax());
    Some(format!(
        "{} = {}",
        symbol.name,
        brief(&sort, MAX_TERM_CHARS)
    ))
}

fn about_name(db: &Analysis, file: File, occurrence: &Occurrence) -> Vec<Vec<Block>> {
    let place = Place {
        file,
        range: occurrence.range,
    };
    let shown = occurrence.symbols.iter().take(MAX_OVERLOADS);
    let mut parts = Vec::from_iter(shown.map(|symbol| about_symbol(db, place, symbol)));
    if occurrence.symbols.len() > MAX_OVERLOADS {
        let more = occurrence.symbols.len() - MAX_OVERLOADS;
        let wording = format!("And {more} more overloads.");
        parts.push(vec![Block::sentence(&wording, &[])]);
    }
    parts
}

fn about_symbol(db: &Analysis, place: Place, symbol: &Arc<Symbol>) -> Vec<Block> {
    let language = db.language(place.file);
    let title = format!(
        "{} {}",
        noun(symbol.kind, language),
        definition_of_sort(db, symbol).unwrap_or_else(|| Signature::of(db, symbol).label)
    );
    let mut paragraphs = vec![Block::Code(language.id(), title)];
    paragraphs.extend(origin(db, symbol));
    let steps = symbol.steps.iter().map(|step| about_step(db, step));
    paragraphs.push(Block::List(steps.collect()));
    paragraphs.extend(Comments::new(db).on(symbol).map(Block::comment));
    if symbol.kind == SymbolKind::Atom {
        paragraphs.push(Block::Lines(match language {
            Language::Acs => complements(db, symbol.declaration, symbol),
            _ => partners(db, place, symbol),
        }));
    }
    paragraphs
}

fn origin(db: &Analysis, symbol: &Symbol) -> Option<Block> {
    let file = symbol.declaration.file;
    let library = if db.is_built_in(file) {
        " of the built-in library"
    } else {
        ""
    };
    if symbol.kind == SymbolKind::Module {
        let wording = format!("In {{}}{library}.");
        return Some(Block::sentence(&wording, &[db.file_name(file)]));
    }
    let module = symbol
        .module
        .as_ref()
        .filter(|it| !it.is_empty() && !is_variable(symbol))?;
    let (how, block) = match (symbol.visibility, &symbol.block) {
        _ if symbol.kind == SymbolKind::ParameterBlock => ("Of", None),
        _ if db.outline(file).is_empty() => return None,
        (Visibility::Formal, Some(block)) => ("A formal in parameter block {} of", Some(&**block)),
        (Visibility::Exported, _) => ("Exported by", None),
        _ => ("Hidden in", None),
    };
    let names = Vec::from_iter(block.into_iter().chain([&**module]));
    let wording = format!("{how} module {{}}{library}.");
    Some(Block::sentence(&wording, &names))
}

fn about_step(db: &Analysis, step: &Step) -> Sentence {
    let (Place { file, range }, from, to) = (step.place, &step.from, &step.to);
    let wording = match step.kind {
        StepKind::Renamed => "{} is renamed to {} in {} ({})",
        StepKind::SortRenamed => "sort {} is renamed to {} in {} ({})",
        StepKind::SortBound => "sort {} is bound to {} in {} ({})",
    };
    let module = db.module_at(file, range.start()).unwrap_or_default();
    Sentence::new(wording, &[from, to, &module, &position(db, step.place)])
}

fn partners(db: &Analysis, place: Place, atom: &Symbol) -> Vec<Sentence> {
    let is_it = |other: &Symbol| {
        search::is_same(atom, other)
            && (&atom.name, &atom.parameters) == (&other.name, &other.parameters)
    };
    let mut lines = IndexSet::new();
    for [left, right, result] in db.communications(place.file, place.range.start()) {
        for (one, other) in [(&left, &right), (&right, &left)] {
            if is_it(one) {
                lines.insert(Sentence::new(
                    "Communicates with {}, giving {}.",
                    &[&other.name, &result.name],
                ));
            }
        }
        if is_it(&result) {
            let pair = format!("{} | {}", left.name, right.name);
            lines.insert(Sentence::new("The result of {}.", &[&pair]));
        }
    }
    lines.into_iter().take(MAX_PARTNERS).collect()
}

/// In ACS an input communicates with the output of the same name, so the partners are agents.
fn complements(db: &Analysis, place: Place, action: &Arc<Symbol>) -> Vec<Sentence> {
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
            agents.insert(agent.text().to_string());
        }
    }
    let line = |quote: &str, agents: IndexSet<String>| {
        let action = format!("{quote}{}", action.name);
        let mut names = vec![action.as_str()];
        names.extend(agents.iter().take(MAX_PARTNERS).map(String::as_str));
        let wording = format!(
            "{{}} is done by {}.",
            vec!["{}"; names.len() - 1].join(", ")
        );
        (!agents.is_empty()).then(|| Sentence::new(&wording, &names))
    };
    let lines = line("", inputs).into_iter().chain(line("'", outputs));
    lines.collect()
}

/// Nothing is said of a term that is its own normal form.
fn about_value(db: &Analysis, file: File, term: &TypedTerm) -> Option<Block> {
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
        Ok(result) => Some(Block::sentence(
            "Normal form: {}",
            &[&brief(&result, MAX_TERM_CHARS)],
        )),
        Err(failure) if failure.kind() == FailureKind::Limit => {
            let wording = format!("No normal form within {MAX_STEPS} steps.");
            Some(Block::sentence(&wording, &[]))
        }
        Err(_) => None,
    }
}
