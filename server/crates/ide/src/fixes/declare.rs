//! Declares a name that is used but unknown, with the sorts that its use shows.

use procalg_analysis::{Analysis, File, Language, Place, Symbol, SymbolKind, TypedTerm, noun};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast;
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use smol_str::SmolStr;

use super::Proposal;
use crate::Edit;
use crate::conventions::conventions;
use crate::search::occurrences_in;
use crate::signature::Signature;
use crate::slot::Slot;
use crate::tree::node_at;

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
            Some((title, conventions(language).declaration(db, self, &symbol)?))
        };
        let kinds = conventions(language).kinds(self);
        let declarations = kinds.into_iter().filter_map(proposal);
        self.binder(db).into_iter().chain(declarations).collect()
    }

    /// The sort of each argument, where it can be told.
    pub fn argument_sorts(&self, db: &Analysis) -> Vec<Option<SmolStr>> {
        let sort = |argument: &SyntaxNode| self.typed(db, argument.text_range())?.sort.clone();
        self.arguments.iter().map(sort).collect()
    }

    /// In a communication or a set of PSF, a variable is bound at the end.
    fn binder(&self, db: &Analysis) -> Option<Proposal> {
        if db.language(self.file) != Language::Psf
            || self.slot != Slot::Term
            || !self.arguments.is_empty()
        {
            return None;
        }
        let mut around = self.name.syntax().ancestors();
        let scope = around.find(|it| matches!(it.kind(), COMMUNICATION | SET_ENUMERATION))?;
        let last = scope.last_child()?;
        let separator = match (last.kind(), scope.kind()) {
            (BINDER, _) => ", ",
            (_, COMMUNICATION) => " for ",
            _ => " | ",
        };
        let binder = format!("{} in {}", self.name.text(), self.result_sort(db)?);
        let edit = Edit::insertion(
            self.file,
            last.text_range().end(),
            format!("{separator}{binder}"),
        );
        Some((format!("Bind `{binder}`"), edit))
    }

    /// In a `comm` or a `rename`, an action must take the arguments that the others take.
    fn sorts_of_partners(&self, db: &Analysis) -> Option<Vec<SmolStr>> {
        let names_overloads = matches!(db.language(self.file), Language::Mcrl | Language::Mcrl2);
        if !names_overloads || !self.arguments.is_empty() {
            return None;
        }
        let (index, name) = (db.index(self.file), self.name.text());
        let entries = db.parse(self.file).syntax().descendants();
        let has_result = |it: &SyntaxNode| ast::mcrl2::ActionRule::cast(it.clone())?.result();
        let mut entries = entries.filter(|it| {
            matches!(it.kind(), COMMUNICATION | NAME_PAIR) || has_result(it).is_some()
        });
        let entry =
            entries.find(|entry| entry.descendants().any(|it| it.text() == name.as_str()))?;
        let names = occurrences_in(index, entry.text_range()).iter();
        let partner = names.filter_map(|it| it.symbols.first()).next()?;
        Some(partner.parameters.clone())
    }

    /// What the name may be meant as where its brackets do not tell, the most likely first.
    pub fn usual_kinds(&self) -> Vec<SymbolKind> {
        use SymbolKind::{Atom, Function, Process, Sort, Variable};
        match self.slot {
            Slot::Sort | Slot::Range => vec![Sort],
            Slot::Term if self.arguments.is_empty() && self.can_be_variable() => {
                vec![Variable, Function]
            }
            Slot::Term => vec![Function],
            Slot::Atom => vec![Atom],
            Slot::Head => vec![Process],
            Slot::Process if self.is_capitalised() => vec![Process, Atom],
            Slot::Process => vec![Atom, Process],
            Slot::AtomSet | Slot::Argument => Vec::new(),
        }
    }

    pub fn is_capitalised(&self) -> bool {
        self.name.text().starts_with(char::is_uppercase)
    }

    /// Elsewhere a variable comes from a binder, and not from a declaration.
    pub fn can_be_variable(&self) -> bool {
        let is_head = |node: &SyntaxNode| {
            node.prev_sibling().is_none() && node.parent().is_some_and(|it| it.kind() == DEFINITION)
        };
        self.name.syntax().ancestors().any(|node| {
            let equation = ast::Equation::cast(node.clone());
            equation.is_some_and(|it| could_bind(&it, &self.name.text())) || is_head(&node)
        })
    }

    /// `None` if one of the sorts that it needs cannot be told.
    fn symbol(&self, db: &Analysis, kind: SymbolKind) -> Option<Symbol> {
        let place = Place {
            file: self.file,
            range: self.name.range(),
        };
        let mut symbol = Symbol::new(kind, self.name.text(), place);
        let is_untyped = !db.language(self.file).abilities().has_sorts;
        for sort in self.argument_sorts(db) {
            symbol
                .parameters
                .push(if is_untyped { "?".into() } else { sort? });
        }
        if kind == SymbolKind::Atom {
            let sorts = self.sorts_of_partners(db);
            symbol.parameters.extend(sorts.into_iter().flatten());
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

/// Whether the name stands in an argument of the left side, or in a condition.
fn could_bind(equation: &ast::Equation, name: &str) -> bool {
    let left = equation
        .conclusion()
        .and_then(|it| it.syntax().first_child());
    let conditions = equation.conditions().map(|it| it.syntax().clone());
    let mut parts = left
        .filter(|it| it.text() != name)
        .into_iter()
        .chain(conditions);
    parts.any(|part| {
        part.descendants()
            .any(|it| it.kind() == NAME_REF && it.text() == name)
    })
}

pub fn head(name: &str, parameters: impl IntoIterator<Item = String>) -> String {
    let parameters = Vec::from_iter(parameters);
    match parameters.is_empty() {
        true => name.to_owned(),
        false => format!("{name}({})", parameters.join(", ")),
    }
}
