//! Which names may be given, and which may be given up.

use std::sync::Arc;

use procalg_analysis::{Analysis, File, Language, Symbol, SymbolKind, noun};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{FragmentContext, FragmentKind, TextSize};

use super::Refusal;
use crate::kind::{is_operator, spelling};
use crate::{has_init, search};

/// The new name as it is written in a term.
pub fn checked(
    db: &Analysis,
    symbol: &Symbol,
    typed: &str,
    language: Language,
) -> Result<String, Refusal> {
    let typed = typed.trim();
    let refuse = |reason: &str| Err(Refusal(format!("`{typed}` {reason}.")));
    if language == Language::Psf && is_operator(&symbol.name) {
        let new = typed.trim_matches(['_', ' ']);
        return match is_operator_symbol(new) {
            true => Ok(new.to_owned()),
            false => refuse("is no operator; write one such as `&` or `.and.`"),
        };
    }
    if symbol.kind == SymbolKind::AgentVariable {
        let new = format!("${}", typed.strip_prefix('$').unwrap_or(typed));
        return match procalg_syntax::tokenize(language, &new)[..] {
            [(AGENT_VARIABLE, _)] => Ok(new),
            _ => refuse("is no agent variable; write one such as `$X`"),
        };
    }
    if language
        .keywords()
        .iter()
        .any(|(keyword, _)| *keyword == typed)
    {
        return refuse(&format!("is a reserved word of {}", language.name()));
    }
    if !language.is_name(typed) {
        return refuse(&format!("is not a name in {}", language.name()));
    }
    let is_agent = symbol.kind == SymbolKind::Process;
    let is_fixpoint =
        symbol.kind == SymbolKind::Variable && symbol.name.starts_with(char::is_uppercase);
    if language == Language::Acs
        && !is_fixpoint
        && symbol.kind != SymbolKind::Set
        && !is_declared_operator(db, symbol)
        && is_agent != typed.starts_with(char::is_uppercase)
    {
        let (noun, letter) = (
            noun(symbol.kind, language),
            if is_agent {
                "capital"
            } else {
                "lower-case letter"
            },
        );
        return refuse(&format!(
            "cannot name this {noun}, which must start with a {letter}"
        ));
    }
    Ok(typed.to_owned())
}

/// In ACS its name may start with any letter.
fn is_declared_operator(db: &Analysis, symbol: &Symbol) -> bool {
    let name = crate::tree::node_at(
        &db.parse(symbol.declaration.file).syntax(),
        symbol.declaration.range,
    );
    crate::tree::ancestor::<procalg_syntax::ast::OperatorDeclaration>(&name).is_some()
}

fn is_operator_symbol(text: &str) -> bool {
    let (term, context) = (format!("a {text} b"), FragmentContext::default());
    let parse = procalg_syntax::parse_fragment(Language::Psf, FragmentKind::Term, &term, &context);
    let mut tokens = parse
        .syntax()
        .descendants_with_tokens()
        .filter_map(|it| it.into_token());
    parse.errors.is_empty() && tokens.any(|token| token.kind() == OPERATOR && token.text() == text)
}

/// Refuses a name that the user does not own, or that the language itself relies on.
pub fn check_is_free(db: &Analysis, symbol: &Arc<Symbol>) -> Result<(), Refusal> {
    let (file, name) = (symbol.naming().file, spelling(&symbol.name));
    let is_plain = |kind| symbol.kind == kind && symbol.parameters.is_empty();
    let is_boolean = is_plain(SymbolKind::Function) && symbol.result.as_deref() == Some("Bool");
    let reach = || search::reach(db, std::slice::from_ref(symbol)).into_iter();
    let reason = match (db.language(file), name) {
        _ if db.is_built_in(file) => {
            "belongs to the built-in library; give it another name with `renamed by` where it is imported"
        }
        (Language::Mcrl, "Bool") if is_plain(SymbolKind::Sort) => {
            "is the sort of μCRL's conditions"
        }
        (Language::Mcrl, "T" | "F") if is_boolean => "is a value of μCRL's conditions",
        (Language::Mcrl, "Top") if is_plain(SymbolKind::Process) && !has_init(db, file) => {
            "is the initial process by its name; add `init Top` first"
        }
        (Language::Psf, "true" | "false")
            if is_plain(SymbolKind::Function) && reach().any(|it| uses_built_in_if(db, it)) =>
        {
            "is known by its name to the built-in `if`"
        }
        _ => return Ok(()),
    };
    Err(Refusal(format!("`{name}` {reason}.")))
}

fn uses_built_in_if(db: &Analysis, file: File) -> bool {
    let text = db.text(file);
    let assertions = procalg_syntax::assertions(db.parse(file));
    let asserted = (assertions.iter()).map(|it| (it.blanked.as_str(), it.range.start()));
    let mut parts = asserted.chain([(&**text, TextSize::new(0))]);
    parts.any(|(part, start)| {
        let tokens = procalg_syntax::tokenize(Language::Psf, part).into_iter();
        let mut ranges = tokens.map(|(_, range)| range + start);
        ranges.any(|it| &text[it] == "if" && search::symbols_at(db, file, it.start()).is_empty())
    })
}
