//! Declares a name that is used but unknown, with the sorts that its use shows.

use procalg_analysis::{Analysis, File, Language, Place, Symbol, SymbolKind, TypedTerm, noun};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast;
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use smol_str::SmolStr;

use super::{Proposal, placement};
use crate::signature::Signature;
use crate::slot::Slot;
use crate::tree::{ancestor, node_at};

/// A use of a name that nothing declares.
pub struct Missing {
    pub file: File,
    pub name: ast::NameRef,
    pub slot: Slot,
    pub arguments: Vec<SyntaxNode>,
}

impl Missing {
    pub fn at(db: &Analysis, place: Place) -> Option<Self> {
        let name = ast::NameRef::cast(node_at(&db.parse(place.file).syntax(), place.range))?;
        let (node, parent) = (name.syntax(), name.syntax().parent()?);
        let arguments = match parent.kind() {
            // The operands of a longer chain are no nodes.
            INFIX if parent.children().count() > 3 => return None,
            APPLICATION | OPERATOR_CALL | PREFIX | INFIX => parent
                .children()
                .filter(|it| it != node && it.kind() != ERROR)
                .collect(),
            _ => Vec::new(),
        };
        let slot = Slot::of(node, db.language(place.file))?;
        Some(Self {
            file: place.file,
            name,
            slot,
            arguments,
        })
    }

    pub fn proposals(&self, db: &Analysis) -> Vec<Proposal> {
        let language = db.language(self.file);
        let proposal = |kind| {
            let symbol = self.symbol(db, kind)?;
            let title = format!(
                "Declare {} `{}`",
                noun(kind, language),
                Signature::of(db, &symbol).label
            );
            let entry = entry(
                db,
                &symbol,
                if language == Language::Xp { "{}" } else { "" },
            );
            Some((
                title,
                placement::declaration(db, self.file, self.name.syntax(), kind, &entry)?,
            ))
        };
        self.kinds(language)
            .into_iter()
            .filter_map(proposal)
            .collect()
    }

    /// What the name may be meant as, the most likely first.
    fn kinds(&self, language: Language) -> Vec<SymbolKind> {
        use SymbolKind::{Atom, Function, Process, Sort, Variable};
        let node = self.name.syntax();
        let is_capitalised = self.name.text().starts_with(char::is_uppercase);
        let bracket = ancestor::<ast::Application>(node).and_then(|it| it.bracket());
        match (self.slot, language) {
            (Slot::Process | Slot::Argument, Language::Acs) if is_capitalised => vec![Process],
            (_, Language::Acs) => Vec::new(),
            (Slot::Sort, _) => vec![Sort],
            (Slot::Set, _) if ancestor::<ast::Binder>(node).is_some() => vec![Sort],
            (Slot::Term, Language::Xp) if bracket.is_none() => {
                Vec::from_iter(can_have_variables(node, language).then_some(Variable))
            }
            (Slot::Term, _) if self.arguments.is_empty() && can_have_variables(node, language) => {
                vec![Variable, Function]
            }
            (Slot::Term, _) => vec![Function],
            (Slot::Atom, _) => vec![Atom],
            (Slot::Head, _) => vec![Process],
            (Slot::Process, Language::Xp) => vec![if bracket == Some(L_ANGLE) {
                Atom
            } else {
                Process
            }],
            (Slot::Process, _) if is_capitalised => vec![Process, Atom],
            (Slot::Process, _) => vec![Atom, Process],
            (Slot::Set | Slot::Argument, _) => Vec::new(),
        }
    }

    /// `None` if one of the sorts that it needs cannot be told.
    fn symbol(&self, db: &Analysis, kind: SymbolKind) -> Option<Symbol> {
        let place = Place {
            file: self.file,
            range: self.name.range(),
        };
        let mut symbol = Symbol::new(kind, self.name.text(), place);
        let is_untyped = db.language(self.file) == Language::Acs;
        for argument in &self.arguments {
            let sort = self
                .typed(db, argument.text_range())
                .and_then(|term| term.sort.clone());
            symbol
                .parameters
                .push(if is_untyped { "?".into() } else { sort? });
        }
        if matches!(kind, SymbolKind::Function | SymbolKind::Variable) {
            symbol.result = Some(self.result_sort(db)?);
        }
        Some(symbol)
    }

    fn typed<'db>(&self, db: &'db Analysis, range: TextRange) -> Option<&'db TypedTerm> {
        db.index(self.file)
            .terms
            .iter()
            .find(|term| term.range == range)
    }

    /// The sort that its place asks for, or else that of the other side of its equality.
    fn result_sort(&self, db: &Analysis) -> Option<SmolStr> {
        let term = self.name.syntax().parent()?;
        let expected = self
            .typed(db, term.text_range())
            .and_then(|it| it.expected.clone());
        expected.or_else(|| {
            let mut sides = ast::Equality::cast(term.parent()?)?.syntax().children();
            self.typed(db, sides.find(|side| *side != term)?.text_range())?
                .sort
                .clone()
        })
    }
}

/// Elsewhere a variable comes from a binder, and not from a declaration.
fn can_have_variables(name: &SyntaxNode, language: Language) -> bool {
    let is_head = |node: &SyntaxNode| {
        node.prev_sibling().is_none() && node.parent().is_some_and(|it| it.kind() == DEFINITION)
    };
    name.ancestors().any(|node| {
        node.kind() == EQUATION
            || is_head(&node)
            || language == Language::Xp && node.kind() == COMMUNICATION
    })
}

/// The text that declares a symbol in its section. `body` stands after the signature in XP.
pub fn entry(db: &Analysis, symbol: &Symbol, body: &str) -> String {
    let (name, signature) = (&symbol.name, Signature::of(db, symbol).label);
    let language = db.language(symbol.declaration.file);
    match (language, symbol.kind) {
        (Language::Xp, SymbolKind::Variable) => format!("for {signature};"),
        (Language::Xp, _) => format!("{signature} {body};"),
        (Language::Psf, SymbolKind::Variable) => format!(
            "{name} : -> {}",
            symbol.result.as_deref().unwrap_or_default()
        ),
        (Language::Mcrl, SymbolKind::Process) => format!(
            "{} = delta",
            head(symbol, |variable, sort| format!("{variable}:{sort}"))
        ),
        (Language::Acs, _) => format!("{} := STOP.", head(symbol, |variable, _| variable)),
        _ => signature,
    }
}

fn head(process: &Symbol, parameter: fn(String, &str) -> String) -> String {
    let numbered = process.parameters.iter().zip(1..);
    let parameters =
        Vec::from_iter(numbered.map(|(sort, number)| parameter(format!("x{number}"), sort)));
    match parameters.is_empty() {
        true => process.name.to_string(),
        false => format!("{}({})", process.name, parameters.join(", ")),
    }
}
