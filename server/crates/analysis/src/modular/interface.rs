//! What a module declares and imports, without positions. Typing in an equation or a process body
//! leaves it equal, so no importer is checked again.

use std::sync::Arc;

use procalg_spec::Visibility;
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, GreenNode, Language, SyntaxKind, SyntaxNode, TextRange, TextSize};
use smol_str::SmolStr;

use super::subtree::Subtree;
use crate::check::is_faulty;
use crate::database::{Db, outline, parse};
use crate::object::{Module, Site};
use crate::{File, Place, SymbolKind};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Interface {
    pub name: SmolStr,
    /// In the order of the text.
    pub declarations: Vec<Declared>,
    pub imports: Vec<Import>,
    /// The names in text that the parser skipped, where declarations may stand.
    pub skipped: Vec<SmolStr>,
    /// An import has a syntax error, or a declaration lacks its name.
    pub lacks_names: bool,
    /// The `communications` sections, which importers must agree with.
    pub communications: Vec<GreenNode>,
}

/// A name, and its number in the module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Named {
    pub text: SmolStr,
    pub number: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Declared {
    pub kind: SymbolKind,
    pub name: Named,
    pub parameters: Arc<[Named]>,
    pub result: Option<Named>,
    pub visibility: Visibility,
    pub block: Option<SmolStr>,
    /// It stands in a `map` section of μCRL.
    pub is_map: bool,
    pub is_broken: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Import {
    pub module: Named,
    pub modifiers: Vec<Modifier>,
    pub is_broken: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Modifier {
    Renaming(Vec<Pair>),
    Binding(Binding),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Binding {
    pub block: Named,
    pub pairs: Vec<Pair>,
    pub module: Option<Named>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Pair {
    pub from: Named,
    pub to: Option<Named>,
}

/// An interface with the range of each numbered name, counted from the start of the module.
#[derive(Default)]
struct Located {
    interface: Arc<Interface>,
    ranges: Vec<TextRange>,
}

impl Module {
    /// The modules of a file.
    pub(super) fn all_in(db: &Db, file: File) -> impl Iterator<Item = Self> + use<> {
        (0..trees(db, file).len() as u32).map(move |index| Self { file, index })
    }

    /// Its tree, whose ranges count from [`Self::offset`].
    pub(super) fn syntax(self, db: &Db) -> SyntaxNode {
        tree(db, self.file, self.index).syntax()
    }

    pub(super) fn offset(self, db: &Db) -> TextSize {
        let module = outline(db, self.file).get(self.index as usize);
        module.map(|it| it.range.start()).unwrap_or_default()
    }

    pub(super) fn interface(self, db: &Db) -> &Interface {
        interface(db, self.file, self.index)
    }

    /// The range of each numbered name, counted from [`Self::offset`].
    pub(super) fn ranges(self, db: &Db) -> &[TextRange] {
        &located(db, self.file, self.index).ranges
    }

    pub(super) fn language(self, db: &Db) -> Language {
        self.file.language(db)
    }

    pub(super) fn site(self, name: &Named) -> Site {
        Site {
            module: self,
            name: name.number,
        }
    }
}

impl Site {
    pub(super) fn place(self, db: &Db) -> Place {
        Place {
            file: self.module.file,
            range: self.module.ranges(db)[self.name as usize] + self.module.offset(db),
        }
    }
}

impl Import {
    /// The imported module, and then those that it is bound to.
    pub fn modules(&self) -> impl Iterator<Item = &Named> {
        let actuals = self
            .bindings()
            .filter_map(|binding| binding.module.as_ref());
        std::iter::once(&self.module).chain(actuals)
    }

    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.modifiers.iter().filter_map(|modifier| match modifier {
            Modifier::Binding(binding) => Some(binding),
            Modifier::Renaming(_) => None,
        })
    }
}

/// The sections of a module, or of a μCRL file, in the order of the text.
pub(super) fn sections(module: &SyntaxNode) -> Vec<ast::Section> {
    let mut found = Vec::new();
    for child in module.children() {
        match child.kind() {
            SyntaxKind::EXPORTS | SyntaxKind::PARAMETERS | SyntaxKind::PARAMETER_BLOCK => {
                found.extend(sections(&child));
            }
            _ => found.extend(ast::Section::cast(child)),
        }
    }
    found
}

fn lacks_a_name(declaration: &ast::Declaration) -> bool {
    let elements = declaration.syntax().children_with_tokens();
    let commas = elements.filter(|it| it.kind() == SyntaxKind::COMMA).count();
    declaration.names().count() <= commas
}

#[salsa::tracked(returns(ref), no_eq)]
fn trees(db: &dyn salsa::Database, file: File) -> Vec<GreenNode> {
    let parse = parse(db, file);
    match parse.language {
        Language::Psf => {
            let modules = parse.file().modules();
            modules.map(|it| it.syntax().green().into_owned()).collect()
        }
        _ => vec![parse.green.clone()],
    }
}

/// An edit in one module of a file leaves the trees of the others equal.
#[salsa::tracked(returns(ref))]
fn tree(db: &dyn salsa::Database, file: File, index: u32) -> Subtree {
    let tree = trees(db, file).get(index as usize).cloned();
    Subtree(tree.unwrap_or_else(|| GreenNode::new(SyntaxKind::MODULE.into(), [])))
}

#[salsa::tracked(returns(ref), no_eq)]
fn located(db: &dyn salsa::Database, file: File, index: u32) -> Located {
    let mut reader = Extraction::default();
    reader.container(&Module { file, index }.syntax(db), Visibility::Hidden, None);
    Located {
        interface: Arc::new(reader.interface),
        ranges: reader.ranges,
    }
}

#[salsa::tracked(returns(ref))]
fn interface(db: &dyn salsa::Database, file: File, index: u32) -> Arc<Interface> {
    located(db, file, index).interface.clone()
}

#[derive(Default)]
struct Extraction {
    interface: Interface,
    ranges: Vec<TextRange>,
}

/// What the declarations of one section share.
#[derive(Clone, Copy)]
struct Context<'a> {
    kind: SymbolKind,
    visibility: Visibility,
    block: Option<&'a SmolStr>,
    is_map: bool,
}

impl Extraction {
    fn container(&mut self, node: &SyntaxNode, visibility: Visibility, block: Option<&SmolStr>) {
        for child in node.children() {
            match child.kind() {
                SyntaxKind::NAME if node.kind() == SyntaxKind::MODULE => {
                    self.interface.name = child.text().to_string().into();
                }
                SyntaxKind::EXPORTS => self.container(&child, Visibility::Exported, None),
                SyntaxKind::PARAMETERS | SyntaxKind::IMPORTS => {
                    self.container(&child, visibility, None)
                }
                SyntaxKind::ERROR => self.skip(&child),
                _ => {}
            }
            if let Some(section) = ast::Section::cast(child.clone()) {
                self.section(&section, visibility, block);
            } else if let Some(import) = ast::Import::cast(child.clone()) {
                self.import(&import);
            } else if let Some(block) = ast::ParameterBlock::cast(child) {
                self.parameter_block(&block);
            }
        }
    }

    fn parameter_block(&mut self, block: &ast::ParameterBlock) {
        let name = block.name().map(|name| name.text()).unwrap_or_default();
        let context = Context {
            kind: SymbolKind::ParameterBlock,
            visibility: Visibility::Formal,
            block: Some(&name),
            is_map: false,
        };
        self.declare(block.name(), context, (Arc::default(), None), false);
        self.container(block.syntax(), Visibility::Formal, Some(&name));
    }

    fn section(&mut self, section: &ast::Section, visibility: Visibility, block: Option<&SmolStr>) {
        let kind = match section.kind() {
            SectionKind::Sorts => SymbolKind::Sort,
            SectionKind::Functions | SectionKind::Maps => SymbolKind::Function,
            SectionKind::Atoms => SymbolKind::Atom,
            SectionKind::Processes | SectionKind::Definitions => SymbolKind::Process,
            SectionKind::Sets => SymbolKind::Set,
            SectionKind::Communications => {
                let tree = section.syntax().green().into_owned();
                return self.interface.communications.push(tree);
            }
            SectionKind::Variables | SectionKind::Equations | SectionKind::Init => return,
        };
        let context = Context {
            kind,
            visibility,
            block,
            is_map: section.kind() == SectionKind::Maps,
        };
        for entry in section.syntax().children() {
            if let Some(declaration) = ast::Declaration::cast(entry.clone()) {
                self.declaration(&declaration, context);
            } else if let Some(definition) = ast::Definition::cast(entry.clone()) {
                self.definition(&definition, context);
            } else if let Some(group) = ast::SetGroup::cast(entry.clone()) {
                self.set_group(&group, context);
            } else {
                self.skip(&entry);
            }
        }
    }

    fn declaration(&mut self, declaration: &ast::Declaration, context: Context) {
        let is_broken = is_faulty(declaration.syntax());
        self.interface.lacks_names |= is_broken && lacks_a_name(declaration);
        if is_broken {
            self.skip(declaration.syntax());
        }
        let parameters: Arc<[Named]> = declaration
            .domain()
            .map(|sort| self.mention(&sort))
            .collect();
        let result = declaration.result().map(|sort| self.mention(&sort));
        for name in declaration.names() {
            self.declare(
                Some(name),
                context,
                (parameters.clone(), result.clone()),
                is_broken,
            );
        }
    }

    /// Only a definition of μCRL declares its process.
    fn definition(&mut self, definition: &ast::Definition, context: Context) {
        let Some(name) = definition.name() else {
            return;
        };
        let sorts: Vec<_> = definition.binders().map(|binder| binder.domain()).collect();
        let is_broken = is_faulty(definition.syntax());
        let parameters = sorts
            .iter()
            .flatten()
            .map(|sort| self.mention(sort))
            .collect();
        self.declare(Some(name), context, (parameters, None), is_broken);
    }

    fn set_group(&mut self, group: &ast::SetGroup, context: Context) {
        let sort = group.sort().map(|sort| self.mention(&sort));
        let is_broken = sort.is_none() && !group.is_of_atoms();
        for set in group.definitions() {
            self.declare(
                set.name(),
                context,
                (Arc::default(), sort.clone()),
                is_broken,
            );
        }
    }

    fn declare(
        &mut self,
        name: Option<ast::Name>,
        context: Context,
        (parameters, result): (Arc<[Named]>, Option<Named>),
        is_broken: bool,
    ) {
        let Some(name) = name else {
            self.interface.lacks_names = true;
            return;
        };
        let declared = Declared {
            kind: context.kind,
            name: self.number(name.text(), name.symbol_range()),
            parameters,
            result,
            visibility: context.visibility,
            block: context.block.cloned(),
            is_map: context.is_map,
            is_broken,
        };
        self.interface.declarations.push(declared);
    }

    fn import(&mut self, import: &ast::Import) {
        let is_broken = import.is_broken();
        self.interface.lacks_names |= is_broken;
        let Some(module) = import.module().map(|name| self.mention(&name)) else {
            return;
        };
        let modifiers = import.modifiers().filter_map(|modifier| match modifier {
            ast::Modifier::Renaming(renaming) => {
                Some(Modifier::Renaming(self.pairs(renaming.pairs())))
            }
            ast::Modifier::Binding(binding) => Some(Modifier::Binding(Binding {
                block: self.mention(&binding.parameter()?),
                pairs: self.pairs(binding.pairs()),
                module: binding.module().map(|name| self.mention(&name)),
            })),
        });
        let modifiers = modifiers.collect();
        self.interface.imports.push(Import {
            module,
            modifiers,
            is_broken,
        });
    }

    fn pairs(&mut self, pairs: impl Iterator<Item = ast::NamePair>) -> Vec<Pair> {
        let pair = |pair: ast::NamePair| {
            Some(Pair {
                from: self.mention(&pair.from()?),
                to: pair.to().map(|name| self.mention(&name)),
            })
        };
        pairs.filter_map(pair).collect()
    }

    fn skip(&mut self, node: &SyntaxNode) {
        let tokens = node
            .descendants_with_tokens()
            .filter_map(|it| it.into_token());
        let names = tokens.filter(|token| token.kind() == SyntaxKind::IDENT);
        self.interface
            .skipped
            .extend(names.map(|name| SmolStr::from(name.text())));
    }

    fn mention(&mut self, name: &ast::NameRef) -> Named {
        self.number(name.text(), name.symbol_range())
    }

    fn number(&mut self, text: SmolStr, range: TextRange) -> Named {
        let number = self.ranges.len() as u32;
        self.ranges.push(range);
        Named { text, number }
    }
}
