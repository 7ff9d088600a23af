//! The functions and equations that the rewriting of one term can reach.
//!
//! It goes by names alone, which errs on the safe side: a name brings in the equations of all its
//! overloads, and every name that an import turns it into or makes it from.

use indexmap::IndexSet;
use procalg_syntax::{AstNode, FragmentContext, FragmentKind, SyntaxNode, TextRange, ast};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::filter::{Filter, Key};
use super::instance::{Instance, Slot};
use super::interface::{Modifier, sections};
use crate::database::Db;
use crate::object::Module;
use crate::{File, SymbolKind};

pub(super) struct Slice {
    names: IndexSet<SmolStr, FxBuildHasher>,
    /// Of the names.
    filter: Filter,
    /// In the order of the text, counted from the start of the module.
    equations: FxHashMap<Module, Vec<TextRange>>,
}

impl Slice {
    pub fn of(db: &Db, target: Module, instances: &[&Instance], term: &str) -> Self {
        let modules: IndexSet<Module> = instances.iter().map(|it| it.module).collect();
        let heads = modules
            .iter()
            .map(|&it| (it, equations_by_head(db, it.file, it.index)));
        let heads: Vec<_> = heads.filter(|(_, heads)| !heads.is_empty()).collect();
        let (aliases, context) = (aliases(db, &modules), FragmentContext::default());
        let term =
            procalg_syntax::parse_fragment(target.language(db), FragmentKind::Term, term, &context);
        // The specification of μCRL always has its Booleans, and one with numbers those of PSF.
        let has_numbers = instances
            .iter()
            .any(|it| it.may_have(Key::NUMBERS) && it.numbers().is_some());
        let truths = if has_numbers {
            ["true", "false"]
        } else {
            ["T", "F"]
        };
        let mut names: IndexSet<_, _> = names_in(&term.syntax())
            .chain(truths.map(SmolStr::from))
            .collect();
        let (mut equations, mut next) = (FxHashMap::<Module, Vec<TextRange>>::default(), 0);
        while next < names.len() {
            let new: FxHashSet<SmolStr> = names.iter().skip(next).cloned().collect();
            next = names.len();
            names.extend(
                new.iter()
                    .filter_map(|name| aliases.get(name))
                    .flatten()
                    .cloned(),
            );
            for &(module, heads) in &heads {
                for &point in headed_by(heads, &new) {
                    let around = module.syntax(db).covering_element(point).ancestors();
                    let equation = around.filter_map(ast::Equation::cast).take(1);
                    names.extend(equation.flat_map(|it| names_in(it.syntax())));
                    equations.entry(module).or_default().push(point);
                }
            }
        }
        equations
            .values_mut()
            .for_each(|ranges| ranges.sort_by_key(|range| range.start()));
        let filter = Filter::new(&Vec::from_iter(names.iter().map(Key::of)));
        Self {
            names,
            filter,
            equations,
        }
    }

    /// Those of all sorts, and of the functions in the slice, in the order of their declarations.
    pub fn slots_of<'a>(&self, instance: &'a Instance) -> Vec<&'a Slot> {
        let holds = |slot: &&Slot| match slot.kind {
            SymbolKind::Function => {
                let may_hold = self.filter.may_have(slot.name);
                may_hold && self.names.contains(&slot.object.name)
            }
            kind => kind == SymbolKind::Sort,
        };
        instance.slots.iter().filter(holds).collect()
    }

    /// A point inside each equation.
    pub fn equations_of(&self, module: Module) -> &[TextRange] {
        self.equations.get(&module).map_or(&[], Vec::as_slice)
    }
}

/// For each name that heads left-hand sides, the point after it in each.
#[salsa::tracked(returns(ref))]
fn equations_by_head(
    db: &dyn salsa::Database,
    file: File,
    index: u32,
) -> FxHashMap<SmolStr, Vec<TextRange>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for section in sections(&Module { file, index }.syntax(db)) {
        for head in section
            .equations()
            .filter_map(|it| head(it.conclusion()?.left()?))
        {
            found
                .entry(head.text())
                .or_default()
                .push(TextRange::empty(head.range().end()));
        }
    }
    found
}

/// It goes through the smaller of the two collections.
fn headed_by<'a>(
    heads: &'a FxHashMap<SmolStr, Vec<TextRange>>,
    names: &FxHashSet<SmolStr>,
) -> Vec<&'a TextRange> {
    if names.len() < heads.len() {
        return names
            .iter()
            .filter_map(|name| heads.get(name))
            .flatten()
            .collect();
    }
    let named = heads.iter().filter(|(head, _)| names.contains(*head));
    named.flat_map(|(_, points)| points).collect()
}

fn head(term: ast::Term) -> Option<ast::NameRef> {
    match term {
        ast::Term::Application(application) => application.name(),
        ast::Term::Prefix(prefix) => prefix.operator(),
        ast::Term::Infix(infix) => infix.operators().last(),
        ast::Term::Paren(paren) => head(paren.term()?),
        _ => None,
    }
}

fn names_in(node: &SyntaxNode) -> impl Iterator<Item = SmolStr> + use<> {
    node.descendants()
        .filter_map(ast::NameRef::cast)
        .map(|name| name.text())
}

/// For each name, those on the other side of an arrow.
fn aliases(db: &Db, modules: &IndexSet<Module>) -> FxHashMap<SmolStr, Vec<SmolStr>> {
    let mut aliases = FxHashMap::<_, Vec<_>>::default();
    let imports = modules
        .iter()
        .flat_map(|module| &module.interface(db).imports);
    for modifier in imports.flat_map(|import| &import.modifiers) {
        let pairs = match modifier {
            Modifier::Renaming(pairs) => pairs,
            Modifier::Binding(binding) => &binding.pairs,
        };
        for (from, to) in pairs
            .iter()
            .filter_map(|it| Some((&it.from.text, &it.to.as_ref()?.text)))
        {
            aliases.entry(from.clone()).or_default().push(to.clone());
            aliases.entry(to.clone()).or_default().push(from.clone());
        }
    }
    aliases
}
