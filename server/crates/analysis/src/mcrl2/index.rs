//! Turns the notes of a file into its index.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use procalg_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::formulas::CheckedFormula;
use super::notes::{Notes, Target};
use super::queries::{self, Item, checked_assertions, checked_entry, declared, entries};
use super::sort::Sort;
use super::tree::{ActionName, BehaviourKind, Signature, Site};
use crate::database::Db;
use crate::{File, FileIndex, Local, Occurrence, Place, Symbol, SymbolKind, TypedTerm};

/// What is declared at each site. A `struct` that is in no alias declares nothing.
type Symbols = IndexVec<Site, Option<Arc<Symbol>>>;

struct Indexer<'a> {
    file: File,
    signature: &'a Signature,
    symbols: &'a Symbols,
    sort_texts: FxHashMap<Sort, SmolStr>,
    index: FileIndex,
}

/// The index of the declarations, of the assertions, and of the entries whose range is wanted.
pub(super) fn index(db: &Db, file: File, is_wanted: impl Fn(TextRange) -> bool) -> FileIndex {
    let declared = declared(db, file);
    let mut indexer = Indexer {
        file,
        signature: &declared.signature,
        symbols: symbols(db, file),
        sort_texts: FxHashMap::default(),
        index: FileIndex::default(),
    };
    indexer.add(&declared.notes, 0.into(), &[]);
    // An equation is within the range of its `var` section, which therefore was wanted too.
    let mut shared = Vec::new();
    for ((range, _), position) in entries(db, file).iter().zip(0..) {
        if !is_wanted(*range) {
            continue;
        }
        let entry = checked_entry(db, file, position);
        let first_local = indexer.index.locals.len();
        let locals = indexer.add(&entry.notes, range.start(), &shared);
        if let Item::Variables = entry.item {
            shared = locals;
            let locals = indexer.index.locals[first_local..].iter_mut();
            locals.for_each(|local| local.scope = *range);
        }
    }
    for (offset, notes) in checked_assertions(db, file) {
        indexer.add(notes, *offset, &[]);
    }
    indexer.index
}

/// The index of a formula about `file` that stands in `home`.
pub(super) fn of_formula(db: &Db, file: File, home: File, formula: &CheckedFormula) -> FileIndex {
    let base = declared(db, file);
    let (first_own, signature) = (
        base.signature.site_count(),
        formula
            .own
            .as_ref()
            .map_or(&base.signature, |it| &it.signature),
    );
    let extended = formula.own.as_ref().map(|own| {
        symbols_of(signature, own.sites.len(), |site| {
            match site.index() < first_own {
                true => Place {
                    file,
                    range: base.sites[site],
                },
                false => Place {
                    file: home,
                    range: own.sites[site],
                },
            }
        })
    });
    let mut indexer = Indexer {
        file: home,
        signature,
        symbols: extended.as_ref().unwrap_or_else(|| symbols(db, file)),
        sort_texts: FxHashMap::default(),
        index: FileIndex::default(),
    };
    let mut shared = Vec::new();
    for part in &formula.parts {
        let first_local = indexer.index.locals.len();
        let locals = indexer.add(&part.notes, part.offset, &shared);
        if let Some(scope) = part.shared_in {
            shared = locals;
            indexer.index.locals[first_local..]
                .iter_mut()
                .for_each(|local| local.scope = scope);
        }
    }
    indexer.index
}

/// What can be named anywhere in the file, in the order of the text.
pub(super) fn objects(db: &Db, file: File) -> Vec<Arc<Symbol>> {
    let (symbols, signature) = (symbols(db, file), queries::signature(db, file));
    let others = symbols
        .iter()
        .flatten()
        .filter(|it| it.kind != SymbolKind::Variable);
    let globals = signature
        .globals
        .iter()
        .filter_map(|it| symbols[it.site].as_ref());
    let mut objects: Vec<_> = others.chain(globals).cloned().collect();
    objects.sort_by_key(|it| it.declaration.range.start());
    objects
}

/// Two parties and the result, for each pair of neighbours in each rule of a `comm`.
pub(super) fn communications(db: &Db, file: File) -> Vec<[Arc<Symbol>; 3]> {
    let (symbols, checked) = (symbols(db, file), queries::checked(db, file));
    let signature = &checked.signature;
    let overloads = |it: &ActionName| {
        let ids = signature.actions_named(&it.name).iter();
        ids.map(|&id| &signature.actions[id])
    };
    let mut found = indexmap::IndexSet::<[Site; 3]>::new();
    let definitions = checked.definitions.iter().chain(&checked.initial);
    for behaviour in definitions.flat_map(|it| &it.item.body.behaviours) {
        let BehaviourKind::Comm(rules, _) = &behaviour.kind else {
            continue;
        };
        for (parties, result) in rules {
            for (pair, result) in parties
                .windows(2)
                .flat_map(|pair| overloads(result).map(move |it| (pair, it)))
            {
                let site = |party| overloads(party).find(|it| it.parameters == result.parameters);
                if let (Some(left), Some(right)) = (site(&pair[0]), site(&pair[1])) {
                    found.insert([left.site, right.site, result.site]);
                }
            }
        }
    }
    let triple = |sites: [Site; 3]| {
        let [left, right, result] = sites.map(|site| symbols[site].clone());
        Some([left?, right?, result?])
    };
    found.into_iter().filter_map(triple).collect()
}

#[salsa::tracked(returns(ref), no_eq)]
fn symbols(db: &dyn salsa::Database, file: File) -> Symbols {
    let declared = declared(db, file);
    let place = |site: Site| Place {
        file,
        range: declared.sites[site],
    };
    symbols_of(&declared.signature, declared.sites.len(), place)
}

fn symbols_of(signature: &Signature, sites: usize, place: impl Fn(Site) -> Place) -> Symbols {
    let mut symbols: Symbols = index_vec![None; sites];
    let mut add = |kind, name: &SmolStr, site: Site, parameters: &[Sort], result: Option<&Sort>| {
        symbols[site] = Some(Arc::new(Symbol {
            parameters: parameters
                .iter()
                .map(|it| signature.factor_text(it).into())
                .collect(),
            result: result.map(|it| signature.sort_text(it).into()),
            ..Symbol::new(kind, name.clone(), place(site))
        }));
    };
    for (name, (_, site)) in &signature.names.sorts {
        add(SymbolKind::Sort, name, *site, &[], None);
    }
    for &id in signature.names.functions.values().flatten() {
        let it = &signature.functions[id];
        let arrow = it.sort.arrow();
        let (domain, result) = arrow.map_or((&[][..], &it.sort), |it| (&it.domain, &it.result));
        add(
            SymbolKind::Function,
            &it.name,
            it.site,
            domain,
            Some(result),
        );
    }
    for it in &signature.actions {
        add(SymbolKind::Atom, &it.name, it.site, &it.parameters, None);
    }
    for it in &signature.globals {
        add(SymbolKind::Variable, &it.name, it.site, &[], Some(&it.sort));
    }
    for it in signature.processes.iter().filter(|it| !it.name.is_empty()) {
        add(SymbolKind::Process, &it.name, it.site, &it.parameters, None);
        for (position, name) in it.parameter_names.iter().enumerate() {
            let (site, sort) = (it.parameter_sites[position], &it.parameters[position]);
            add(SymbolKind::Variable, name, site, &[], Some(sort));
        }
    }
    symbols
}

impl Indexer<'_> {
    /// Returns the symbols of the locals.
    fn add(&mut self, notes: &Notes, offset: TextSize, shared: &[Arc<Symbol>]) -> Vec<Arc<Symbol>> {
        let mut locals = Vec::new();
        for local in &notes.locals {
            let place = Place {
                file: self.file,
                range: local.range + offset,
            };
            let symbol = Arc::new(Symbol {
                result: Some(self.sort_text(&local.sort).unwrap_or("?".into())),
                ..Symbol::new(SymbolKind::Variable, local.name.clone(), place)
            });
            locals.push(symbol.clone());
            let scope = local.scope + offset;
            self.index.locals.push(Local { symbol, scope });
        }
        for mention in &notes.mentions {
            let symbols = match &mention.target {
                Target::Declared(sites) => sites
                    .iter()
                    .filter_map(|&it| self.symbols.get(it)?.clone())
                    .collect(),
                Target::Local(position) => locals.get(*position).cloned().into_iter().collect(),
                Target::Shared(position) => shared.get(*position).cloned().into_iter().collect(),
            };
            self.index.occurrences.push(Occurrence {
                range: mention.range + offset,
                role: mention.role,
                symbols,
            });
        }
        for term in &notes.terms {
            let term = TypedTerm {
                range: term.range + offset,
                sort: self.sort_text(&term.sort),
                expected: self.sort_text(&term.expected),
                is_closed: term.is_closed,
            };
            self.index.terms.push(term);
        }
        locals
    }

    fn sort_text(&mut self, sort: &Sort) -> Option<SmolStr> {
        if matches!(sort, Sort::Unknown | Sort::Error) {
            return None;
        }
        let text = self.sort_texts.entry(sort.clone());
        Some(
            text.or_insert_with(|| self.signature.sort_text(sort).into())
                .clone(),
        )
    }
}
