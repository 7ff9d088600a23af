//! The conventions of XP.

use procalg_analysis::{Analysis, Language, Symbol, SymbolKind};
use procalg_syntax::AstNode;
use procalg_syntax::SyntaxKind::{self, BODY, COMMUNICATION, L_ANGLE, L_BRACE, SEMICOLON};
use procalg_syntax::ast::{self, SectionKind};

use super::{Conventions, may_end_entry};
use crate::Edit;
use crate::fixes::Missing;
use crate::fixes::placement::{Layout, Sections};
use crate::signature::{Signature, brackets, sorts};
use crate::slot::Slot;
use crate::tree::ancestor;

pub struct Xp;

impl Conventions for Xp {
    fn parameters(&self, _: &Analysis, symbol: &Symbol) -> Vec<String> {
        sorts(symbol)
    }

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature {
        match symbol.kind {
            SymbolKind::Function | SymbolKind::Atom | SymbolKind::Process => {
                Signature::as_call(symbol, parameters, brackets(symbol.kind, Language::Xp))
            }
            _ => Signature::as_product(symbol, parameters),
        }
    }

    fn may_start_entry(&self, previous: Option<SyntaxKind>, starts_line: bool) -> bool {
        let ends_entry = |kind| matches!(kind, SEMICOLON | L_BRACE) || may_end_entry(kind);
        starts_line && previous.is_none_or(ends_entry)
    }

    fn kinds(&self, missing: &Missing) -> Vec<SymbolKind> {
        let name = missing.name.syntax();
        let bracket = ancestor::<ast::Application>(name).and_then(|it| it.bracket());
        match (missing.slot, bracket) {
            (Slot::Term, None) => {
                let is_bound = missing.can_be_variable()
                    || name.ancestors().any(|it| it.kind() == COMMUNICATION);
                Vec::from_iter(is_bound.then_some(SymbolKind::Variable))
            }
            (Slot::Term, Some(_)) => vec![SymbolKind::Function],
            (Slot::Process, Some(L_ANGLE)) => vec![SymbolKind::Atom],
            (Slot::Process, _) => vec![SymbolKind::Process],
            _ => missing.usual_kinds(),
        }
    }

    fn declaration(&self, db: &Analysis, missing: &Missing, symbol: &Symbol) -> Option<Edit> {
        let module = db.module_at(missing.file, missing.name.range().start());
        let mut declared = db.declarations(missing.file).into_iter();
        let is_defined_later = declared
            .any(|it| it.kind == symbol.kind && it.name == symbol.name && it.module == module);
        let body = if is_defined_later { "" } else { " {}" };
        declared_before_use(db, missing, symbol, body)
    }

    fn import(
        &self,
        db: &Analysis,
        missing: &Missing,
        _: &ast::Module,
        object: &Symbol,
    ) -> Option<Edit> {
        let body = format!(" {{ <- {} }}", object.module.as_ref()?);
        declared_before_use(db, missing, object, &body)
    }

    fn keeps_names_of_sorts(&self) -> bool {
        false
    }
}

/// `body` stands after the signature.
fn declared_before_use(
    db: &Analysis,
    missing: &Missing,
    symbol: &Symbol,
    body: &str,
) -> Option<Edit> {
    let (user, layout) = (missing.name.syntax(), Layout::of(db, missing.file));
    let signature = Signature::of(db, symbol).label;
    let (wanted, keyword) = match symbol.kind {
        SymbolKind::Sort => (SectionKind::Sorts, "sort"),
        SymbolKind::Function => (SectionKind::Functions, "func"),
        SymbolKind::Atom => (SectionKind::Atoms, "atom"),
        SymbolKind::Process => (SectionKind::Processes, "proc"),
        SymbolKind::Variable => {
            let first = user
                .ancestors()
                .find(|it| it.kind() == BODY)?
                .first_child()?;
            return Some(layout.before(&first, &format!("for {signature};")));
        }
        _ => return None,
    };
    let (entry, sections) = (
        format!("{signature}{body};"),
        Sections::around(db, missing.file, user)?,
    );
    if sections.own.kind() == wanted {
        return Some(layout.before(ancestor::<ast::Declaration>(user)?.syntax(), &entry));
    }
    Some(sections.add(sections.just_before(wanted), keyword, &entry))
}
