//! What the names and terms of a file mean, in one form for all languages.

use std::sync::Arc;

use procalg_spec::Visibility;
use procalg_syntax::{TextRange, TextSize};
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::Place;

/// Half-typed and ill-typed text is indexed as far as it is understood.
#[derive(Clone, Debug, Default)]
pub struct FileIndex {
    /// In the order of the text. Those in assertions too.
    pub occurrences: Vec<Occurrence>,
    /// Every data term, and every gap where one is missing.
    pub terms: Vec<TypedTerm>,
    pub locals: Vec<Local>,
    pub imports: Vec<Import>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModuleOutline {
    /// Empty while it is not yet typed.
    pub name: SmolStr,
    pub name_range: TextRange,
    pub range: TextRange,
}

/// A named thing as it is seen at some place, after the renamings and bindings on the way there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// An operator has underscores for its operands, as in `_&_`.
    pub name: SmolStr,
    /// The sorts of the arguments. One that is not known is `?`.
    pub parameters: Vec<SmolStr>,
    /// The sort of a function's result, of a variable, or of the elements of a set of data.
    pub result: Option<SmolStr>,
    /// The module of origin, in the languages that have modules.
    pub module: Option<SmolStr>,
    pub visibility: Visibility,
    /// The parameter block of a formal.
    pub block: Option<SmolStr>,
    /// The declaring name, or the first use of what needs no declaration. It identifies the symbol.
    pub declaration: Place,
    /// From the declaration to here.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SymbolKind {
    Module,
    ParameterBlock,
    Sort,
    Set,
    /// Also a constructor of ACS.
    Function,
    Atom,
    /// Also an agent or an operator of ACS.
    Process,
    Variable,
    /// `$X` in ACS.
    AgentVariable,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub kind: StepKind,
    pub from: SmolStr,
    pub to: SmolStr,
    /// The name after the arrow, or the block's name for a binding that is left implicit.
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StepKind {
    /// The symbol itself got a new name.
    Renamed,
    /// A sort in its signature got a new name.
    SortRenamed,
    /// A formal sort in its signature was bound.
    SortBound,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    /// The name. That of an operator leaves out the underscores.
    pub range: TextRange,
    pub role: Role,
    /// Several if the name covers all its overloads, or if no single one fits. None if unresolved.
    pub symbols: SmallVec<[Arc<Symbol>; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// In μCRL and ACS, a process is declared by its definition.
    Declaration,
    Use,
    /// The head of an equation's left-hand side, or of a process definition.
    DefinitionHead,
    /// The name after `end`.
    End,
    /// Before the arrow in `renamed by`. Its symbols have the old name.
    RenamedFrom,
    /// After the arrow in `renamed by`. Its symbols have the new name.
    RenamedTo,
    /// Before the arrow in `bound by`.
    Formal,
    /// After the arrow in `bound by`.
    Actual,
}

#[derive(Clone, Debug)]
pub struct TypedTerm {
    pub range: TextRange,
    pub sort: Option<SmolStr>,
    /// The sort that its place asks for, if only one can stand there.
    pub expected: Option<SmolStr>,
    /// It is well typed and has no variables.
    pub is_closed: bool,
}

/// A variable, and the text in which it is visible.
#[derive(Clone, Debug)]
pub struct Local {
    pub symbol: Arc<Symbol>,
    pub scope: TextRange,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// The name of the importing module.
    pub importer: SmolStr,
    /// The whole import, with its renamings and bindings.
    pub range: TextRange,
    /// The name in the header of the imported module.
    pub module: Option<Place>,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    /// From the name of the block to the name of the actual module.
    pub range: TextRange,
    pub actual_module: Option<Place>,
    /// Each formal that the list leaves out, with the actual of the same name.
    pub implicit: Vec<[Arc<Symbol>; 2]>,
    /// Each formal that stays unbound, with the actuals that would fit.
    pub missing: Vec<(Arc<Symbol>, Vec<Arc<Symbol>>)>,
}

/// As much of a symbol as is known before the symbol is made.
#[derive(Clone, Copy, Debug)]
pub struct Glimpse<'a> {
    pub kind: SymbolKind,
    pub name: &'a str,
    pub result: Option<&'a str>,
}

impl FileIndex {
    /// The name that the offset is in, or else at the end of.
    pub fn occurrence_at(&self, offset: TextSize) -> Option<&Occurrence> {
        let all = &self.occurrences;
        let after = all.partition_point(|occurrence| occurrence.range.start() <= offset);
        all[..after].last().filter(|it| offset <= it.range.end())
    }

    /// Innermost first, without those that are shadowed.
    pub fn locals_at(&self, offset: TextSize) -> Vec<&Arc<Symbol>> {
        let locals = self.locals.iter().rev();
        let mut around: Vec<_> = locals
            .filter(|local| local.scope.contains_inclusive(offset))
            .collect();
        around.sort_by_key(|local| local.scope.len());
        let mut seen = rustc_hash::FxHashSet::default();
        let symbols = around.into_iter().map(|local| &local.symbol);
        symbols.filter(|symbol| seen.insert(&symbol.name)).collect()
    }
}

impl ModuleOutline {
    /// The position of the module that an offset stands in or follows, or else 0.
    pub(crate) fn position(modules: &[Self], offset: TextSize) -> usize {
        let after = modules.partition_point(|module| module.range.start() <= offset);
        after.saturating_sub(1)
    }
}

impl Symbol {
    /// A hidden symbol with no signature and no module.
    pub fn new(kind: SymbolKind, name: SmolStr, declaration: Place) -> Self {
        Self {
            kind,
            name,
            parameters: Vec::new(),
            result: None,
            module: None,
            visibility: Visibility::Hidden,
            block: None,
            declaration,
            steps: Vec::new(),
        }
    }

    pub(crate) fn glimpse(&self) -> Glimpse<'_> {
        Glimpse {
            kind: self.kind,
            name: &self.name,
            result: self.result.as_deref(),
        }
    }

    /// Where it got the name that it has here: the last renaming, or else the declaration.
    pub fn naming(&self) -> Place {
        let mut steps = self.steps.iter().rev();
        let renaming = steps.find(|step| step.kind == StepKind::Renamed);
        renaming.map_or(self.declaration, |step| step.place)
    }
}
