//! Files, modules, imports and sections.

use super::*;

views! {
    SourceFile: SOURCE_FILE,
    Module: MODULE,
    Exports: EXPORTS,
    ParameterBlock: PARAMETER_BLOCK,
    Import: IMPORT,
    /// `renamed by [...]`
    Renaming: RENAMING,
    /// `Block bound by [...] to Module`
    Binding: BINDING,
    /// `old -> new`
    NamePair: NAME_PAIR,
    Section: SECTION,
}

alternatives! {
    Modifier {
        Renaming(Renaming),
        Binding(Binding),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModuleKind {
    Data,
    Process,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    Sorts,
    /// `functions`, `func`, `cons`.
    Functions,
    Maps,
    /// `atoms`, `act`, `atom`.
    Atoms,
    /// The declarations of processes in PSF and XP.
    Processes,
    Sets,
    Variables,
    Communications,
    /// `equations`, `rew`, `eqn`.
    Equations,
    /// `definitions`, and μCRL's `proc`.
    Definitions,
    Init,
}

impl SourceFile {
    /// The modules of PSF and XP.
    pub fn modules(&self) -> AstChildren<Module> {
        children(&self.0)
    }

    /// The sections of μCRL.
    pub fn sections(&self) -> AstChildren<Section> {
        children(&self.0)
    }

    /// The statements of ACS.
    pub fn statements(&self) -> AstChildren<Statement> {
        children(&self.0)
    }
}

impl Module {
    /// A module of ASF is a data module, and one of XP a process module.
    pub fn kind(&self) -> ModuleKind {
        let is_xp = || {
            self.sections().any(|section| {
                matches!(
                    first_token_kind(&section.0),
                    SORT_KW | FUNC_KW | ATOM_KW | PROC_KW
                )
            })
        };
        match first_token_kind(&self.0) {
            PROCESS_KW => ModuleKind::Process,
            MODULE_KW if is_xp() => ModuleKind::Process,
            _ => ModuleKind::Data,
        }
    }

    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    /// The name after `end`. The parser does not compare it with the module's.
    pub fn end_name(&self) -> Option<NameRef> {
        child(&self.0)
    }

    /// The sections outside `exports` and `parameters`.
    pub fn sections(&self) -> AstChildren<Section> {
        children(&self.0)
    }

    pub fn exports(&self) -> AstChildren<Exports> {
        children(&self.0)
    }

    pub fn parameter_blocks(&self) -> impl Iterator<Item = ParameterBlock> + use<> {
        grandchildren(&self.0, PARAMETERS)
    }

    /// Also those that stand inside `exports` by mistake.
    pub fn imports(&self) -> impl Iterator<Item = Import> + use<> {
        let misplaced = self
            .exports()
            .flat_map(|exports| grandchildren(&exports.0, IMPORTS));
        misplaced.chain(grandchildren(&self.0, IMPORTS))
    }
}

/// The children of type `N` of the children of the kind `parent`.
pub(super) fn grandchildren<N: AstNode<Language = crate::Tree>>(
    node: &SyntaxNode,
    parent: SyntaxKind,
) -> impl Iterator<Item = N> + use<N> {
    node.children()
        .filter(move |node| node.kind() == parent)
        .flat_map(|node| children(&node))
}

impl Exports {
    pub fn sections(&self) -> AstChildren<Section> {
        children(&self.0)
    }
}

impl ParameterBlock {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn end_name(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn sections(&self) -> AstChildren<Section> {
        children(&self.0)
    }
}

impl Import {
    pub fn module(&self) -> Option<NameRef> {
        child(&self.0)
    }

    /// In the order written.
    pub fn modifiers(&self) -> AstChildren<Modifier> {
        children(&self.0)
    }
}

impl Renaming {
    pub fn pairs(&self) -> AstChildren<NamePair> {
        children(&self.0)
    }
}

impl Binding {
    pub fn parameter(&self) -> Option<NameRef> {
        nth_child(&self.0, 0)
    }

    pub fn pairs(&self) -> AstChildren<NamePair> {
        children(&self.0)
    }

    pub fn module(&self) -> Option<NameRef> {
        nth_child(&self.0, 1)
    }
}

impl NamePair {
    pub fn from(&self) -> Option<NameRef> {
        child_before(&self.0, ARROW)
    }

    pub fn to(&self) -> Option<NameRef> {
        child_after(&self.0, ARROW)
    }
}

impl Section {
    pub fn kind(&self) -> SectionKind {
        let is_in_module = || {
            self.0
                .parent()
                .is_some_and(|parent| parent.kind() == MODULE)
        };
        match first_token_kind(&self.0) {
            SORTS_KW | SORT_KW => SectionKind::Sorts,
            FUNCTIONS_KW | FUNC_KW | CONS_KW => SectionKind::Functions,
            MAP_KW => SectionKind::Maps,
            ATOMS_KW | ACT_KW | ATOM_KW => SectionKind::Atoms,
            PROCESSES_KW => SectionKind::Processes,
            PROC_KW if is_in_module() => SectionKind::Processes,
            SETS_KW => SectionKind::Sets,
            VARIABLES_KW | VAR_KW | GLOB_KW => SectionKind::Variables,
            COMMUNICATIONS_KW | COMM_KW => SectionKind::Communications,
            EQUATIONS_KW | REW_KW | EQN_KW => SectionKind::Equations,
            DEFINITIONS_KW | PROC_KW => SectionKind::Definitions,
            _ => SectionKind::Init,
        }
    }

    /// The keyword, which is empty if the parser had to infer it.
    pub fn keyword(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next()
    }

    pub fn declarations(&self) -> AstChildren<Declaration> {
        children(&self.0)
    }

    pub fn set_groups(&self) -> AstChildren<SetGroup> {
        children(&self.0)
    }

    pub fn communications(&self) -> AstChildren<Communication> {
        children(&self.0)
    }

    pub fn equations(&self) -> AstChildren<Equation> {
        children(&self.0)
    }

    pub fn definitions(&self) -> AstChildren<Definition> {
        children(&self.0)
    }

    /// The process of `init`. Ask it, not the section, whether it is broken.
    pub fn process(&self) -> Option<Process> {
        grandchildren(&self.0, BODY).next()
    }
}
