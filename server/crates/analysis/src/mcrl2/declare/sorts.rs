//! Declares sorts, aliases and structured sorts.

use procalg_spec::{Code, brief};
use procalg_syntax::ast::mcrl2 as ast;
use procalg_syntax::{AstNode, SyntaxNode, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Declarer, are_written_alike};
use crate::cycles::components;
use crate::mcrl2::sort::{NamedId, Sort};
use crate::mcrl2::tree::{Alias, NamedSort, Site};

struct WrittenAlias {
    name: SmolStr,
    site: Site,
    declaration: ast::Declaration,
    sort: ast::Sort,
}

impl Declarer {
    pub(super) fn sorts(
        &mut self,
        declarations: impl Iterator<Item = ast::Declaration>,
        root: &ast::File,
        text: &str,
    ) {
        let aliases = self.sort_names(declarations);
        let mut declared = Vec::new();
        for alias in &aliases {
            let nodes = alias.sort.syntax().descendants();
            for structure in nodes.filter_map(ast::StructuredSort::cast) {
                let name = (structure.range() == bare(&alias.sort).range()).then_some(alias);
                let id = self.structure(&structure, name.map(|it| (it.name.clone(), it.site)));
                self.structures.insert(structure.range(), id);
                declared.push((id, structure, alias.declaration.is_broken()));
            }
        }
        self.resolve(&aliases);
        for (id, structure, is_broken) in declared {
            self.declared_structure(id, &structure, is_broken);
        }
        // Inner ones first, as the outer are told apart by them.
        for structure in structures_in(root.syntax(), text).iter().rev() {
            if !self.structures.contains_key(&structure.range()) {
                self.nameless_structure(structure);
            }
        }
    }

    /// An alias has no sort yet.
    fn sort_names(&mut self, all: impl Iterator<Item = ast::Declaration>) -> Vec<WrittenAlias> {
        let mut aliases = Vec::new();
        let mut spellings = FxHashMap::<SmolStr, Option<ast::Sort>>::default();
        for declaration in all {
            for name in declaration.names() {
                let (text, written) = (name.text(), declaration.sort());
                if let Some(&(_, first)) = self.signature.names.sorts.get(&text) {
                    let is_repeated = match spellings.get(&text) {
                        Some(spelling) => are_written_alike(spelling.as_ref(), written.as_ref()),
                        None => self.is_inherited(&text, written.clone()),
                    };
                    if is_repeated {
                        self.repeated(&name, first);
                    } else {
                        let message = format!("the sort `{text}` is already declared");
                        self.duplicate(&name, first, message);
                        self.signature
                            .names
                            .sorts
                            .insert(text.clone(), (Sort::Error, first));
                        aliases.extend(written.map(|sort| WrittenAlias {
                            name: text,
                            site: first,
                            declaration: declaration.clone(),
                            sort,
                        }));
                    }
                    continue;
                }
                let site = self.site(&name);
                spellings.insert(text.clone(), written.clone());
                let sort = match written {
                    Some(sort) => {
                        aliases.push(WrittenAlias {
                            name: text.clone(),
                            site,
                            declaration: declaration.clone(),
                            sort,
                        });
                        Sort::Unknown
                    }
                    None if declaration.is_broken() => Sort::Error,
                    None => Sort::Named(self.named_sort(text.clone(), false, site)),
                };
                self.signature.names.sorts.insert(text, (sort, site));
            }
        }
        aliases
    }

    /// Whether a formula declares a sort as its specification does.
    fn is_inherited(&self, name: &str, written: Option<ast::Sort>) -> bool {
        let (sort, site) = &self.signature.names.sorts[name];
        match (written, sort) {
            (None, Sort::Named(id)) => {
                let named = &self.signature.sorts[*id];
                named.site == *site && !named.is_structured
            }
            (written, _) => self.quietly(|reader| reader.sort(written)) == *sort,
        }
    }

    /// Gives each alias its sort, after those that it names outside a `struct`.
    fn resolve(&mut self, aliases: &[WrittenAlias]) {
        let positions = aliases.iter().enumerate();
        let positions: FxHashMap<_, _> = positions.map(|(at, it)| (&it.name, at)).collect();
        let mut edges = Vec::new();
        for (from, alias) in aliases.iter().enumerate() {
            let names = names_outside_structures(alias.sort.syntax());
            edges.extend(
                names
                    .iter()
                    .filter_map(|it| Some((from, *positions.get(it)?))),
            );
        }
        let component = components(aliases.len(), edges.iter().copied());
        let mut is_reported = vec![false; aliases.len()];
        for &(from, to) in edges.iter().filter(|it| component[it.0] == component[it.1]) {
            self.settle(&aliases[from], Sort::Error);
            if !std::mem::replace(&mut is_reported[component[to]], true) {
                let WrittenAlias { name, site, .. } = &aliases[from];
                let message =
                    format!("`{name}` is defined by itself; only a `struct` can be recursive");
                (self.notes).error(Code::RecursiveSort, self.sites[*site], message);
            }
        }
        let mut order: Vec<_> = (0..aliases.len()).collect();
        order.sort_by_key(|&it| component[it]);
        for alias in order.into_iter().map(|it| &aliases[it]) {
            let sort = self.sort_in(&alias.declaration, Some(alias.sort.clone()));
            self.settle(alias, sort);
        }
    }

    fn settle(&mut self, alias: &WrittenAlias, sort: Sort) {
        let signature = &mut self.signature;
        let Some((known @ Sort::Unknown, _)) = signature.names.sorts.get_mut(&alias.name) else {
            return;
        };
        *known = sort.clone();
        if !matches!(sort, Sort::Named(id) if signature.sorts[id].site == alias.site) {
            let (name, site) = (alias.name.clone(), alias.site);
            signature.aliases.push(Alias { name, sort, site });
        }
    }

    pub(super) fn structure(
        &mut self,
        written: &ast::StructuredSort,
        alias: Option<(SmolStr, Site)>,
    ) -> NamedId {
        let (name, site) = alias.unwrap_or_else(|| {
            let text = brief(&written.syntax().to_string(), 60);
            (text.into(), self.sites.push(written.range()))
        });
        self.named_sort(name, true, site)
    }

    fn named_sort(&mut self, name: SmolStr, is_structured: bool, site: Site) -> NamedId {
        self.signature.sorts.push(NamedSort {
            name,
            is_structured,
            constructors: Vec::new(),
            site,
        })
    }
}

/// Without the parentheses around it.
fn bare(sort: &ast::Sort) -> ast::Sort {
    let mut sort = sort.clone();
    while let ast::Sort::Paren(paren) = &sort
        && let Some(inner) = paren.sort()
    {
        sort = inner;
    }
    sort
}

fn names_outside_structures(sort: &SyntaxNode) -> Vec<SmolStr> {
    let (mut names, mut waiting) = (Vec::new(), vec![sort.clone()]);
    while let Some(node) = waiting.pop() {
        match ast::Sort::cast(node.clone()) {
            Some(ast::Sort::Named(named)) => names.extend(named.name().map(|it| it.text())),
            Some(ast::Sort::Structured(_)) => {}
            _ => waiting.extend(node.children()),
        }
    }
    names
}

/// All of the file, found by their keyword, which is quicker than a walk over the tree.
fn structures_in(root: &SyntaxNode, text: &str) -> Vec<ast::StructuredSort> {
    let at = |(offset, word): (usize, &str)| {
        let range = TextRange::at(TextSize::try_from(offset).ok()?, TextSize::of(word));
        let is_inside = root.text_range().contains_range(range);
        let token = is_inside
            .then(|| root.covering_element(range))?
            .into_token()?;
        ast::StructuredSort::cast(token.parent()?).filter(|it| it.range().start() == range.start())
    };
    text.match_indices("struct").filter_map(at).collect()
}
