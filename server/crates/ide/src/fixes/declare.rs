//! Declares a name that is used but unknown, with the sorts that its use shows.

use procalg_analysis::{Analysis, File, Language, Place, Symbol, SymbolKind, TypedTerm, noun};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast;
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use smol_str::SmolStr;

use super::{Proposal, placement};
use crate::Edit;
use crate::search::occurrences_in;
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
            let entry = match language {
                Language::Acs => self.agent(),
                Language::Xp if self.is_declared_later(db, kind) => entry(db, &symbol, ""),
                _ => entry(db, &symbol, " {}"),
            };
            Some((
                title,
                placement::declaration(db, self.file, self.name.syntax(), kind, &entry)?,
            ))
        };
        let declarations = self.kinds(language).into_iter().filter_map(proposal);
        self.binder(db).into_iter().chain(declarations).collect()
    }

    fn is_declared_later(&self, db: &Analysis, kind: SymbolKind) -> bool {
        let (name, module) = (
            self.name.text(),
            db.module_at(self.file, self.name.range().start()),
        );
        let mut declared = db.declarations(self.file).into_iter();
        declared.any(|it| it.kind == kind && it.name == name && it.module == module)
    }

    /// The definition of an agent of ACS, which takes processes where it is given them.
    fn agent(&self) -> String {
        let parameter = |(argument, number): (&SyntaxNode, u32)| {
            let text = argument.text().to_string();
            let is_process = text
                .starts_with(|it: char| it.is_uppercase() || it == '$' || it == '\'')
                || argument
                    .children_with_tokens()
                    .any(|it| it.kind() == SEMICOLON);
            format!("{}{number}", if is_process { "$X" } else { "x" })
        };
        let parameters = self.arguments.iter().zip(1..).map(parameter);
        format!("{} := STOP.", head(&self.name.text(), parameters))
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

    /// In a `comm` or a `rename` of μCRL, an action must take the arguments that the others take.
    fn sorts_of_partners(&self, db: &Analysis) -> Option<Vec<SmolStr>> {
        if db.language(self.file) != Language::Mcrl || !self.arguments.is_empty() {
            return None;
        }
        let (index, name) = (db.index(self.file), self.name.text());
        let entries = db.parse(self.file).syntax().descendants();
        let mut entries = entries.filter(|it| matches!(it.kind(), COMMUNICATION | NAME_PAIR));
        let entry =
            entries.find(|entry| entry.descendants().any(|it| it.text() == name.as_str()))?;
        let names = occurrences_in(index, entry.text_range()).iter();
        let partner = names.filter_map(|it| it.symbols.first()).next()?;
        Some(partner.parameters.clone())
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
            (Slot::Sort | Slot::Range, _) => vec![Sort],
            (Slot::Term, Language::Xp) if bracket.is_none() => {
                Vec::from_iter(can_have_variables(node, language).then_some(Variable))
            }
            (Slot::Term, Language::Xp) => vec![Function],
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
            (Slot::AtomSet | Slot::Argument, _) => Vec::new(),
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

/// Elsewhere a variable comes from a binder, and not from a declaration.
fn can_have_variables(name: &SyntaxNode, language: Language) -> bool {
    let is_head = |node: &SyntaxNode| {
        node.prev_sibling().is_none() && node.parent().is_some_and(|it| it.kind() == DEFINITION)
    };
    name.ancestors().any(|node| {
        ast::Equation::cast(node.clone())
            .is_some_and(|it| could_bind(&it, &name.text().to_string()))
            || is_head(&node)
            || language == Language::Xp && node.kind() == COMMUNICATION
    })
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

/// The text that declares a symbol in its section. `body` stands after the signature in XP.
pub fn entry(db: &Analysis, symbol: &Symbol, body: &str) -> String {
    let (name, signature) = (&symbol.name, Signature::of(db, symbol).label);
    let language = db.language(symbol.declaration.file);
    match (language, symbol.kind) {
        (Language::Xp, SymbolKind::Variable) => format!("for {signature};"),
        (Language::Xp, _) => format!("{signature}{body};"),
        (Language::Psf, SymbolKind::Variable) => format!(
            "{name} : -> {}",
            symbol.result.as_deref().unwrap_or_default()
        ),
        (Language::Mcrl, SymbolKind::Process) => {
            let sorts = symbol.parameters.iter().zip(1..);
            let parameters = sorts.map(|(sort, number)| format!("x{number}:{sort}"));
            format!("{} = delta", head(name, parameters))
        }
        _ => signature,
    }
}

pub fn head(name: &str, parameters: impl IntoIterator<Item = String>) -> String {
    let parameters = Vec::from_iter(parameters);
    match parameters.is_empty() {
        true => name.to_owned(),
        false => format!("{name}({})", parameters.join(", ")),
    }
}
