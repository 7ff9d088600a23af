//! Turns the notes on a file into the index that the editor features read.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{ProcessId, Visibility};
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use smol_str::SmolStr;

use super::agents::{Agents, Parameter};
use super::notes::{ActionUse, LocalId, Meaning, Mention, Notes};
use crate::{File, FileIndex, Local, Occurrence, Place, Symbol, SymbolKind};

const VALUE: SmolStr = SmolStr::new_static("value");
const PROCESS: SmolStr = SmolStr::new_static("process");

pub(super) fn index(file: File, agents: &Agents, notes: &Notes) -> FileIndex {
    let symbol = |kind, name: &SmolStr, range: TextRange, parameters| {
        let symbol = Symbol::new(kind, name.clone(), Place { file, range });
        Arc::new(Symbol {
            parameters,
            visibility: Visibility::Exported,
            ..symbol
        })
    };
    let processes = agents.all.iter().map(|agent| {
        let kinds = agent.parameters.iter().map(|it| {
            if *it == Parameter::Value {
                VALUE
            } else {
                PROCESS
            }
        });
        symbol(
            SymbolKind::Process,
            &agent.name,
            agent.declaration,
            kinds.collect(),
        )
    });
    let processes: IndexVec<ProcessId, _> = processes.collect();
    let locals = notes.locals.iter().map(|local| Local {
        symbol: symbol(local.kind, &local.name, local.declaration, Vec::new()),
        scope: local.scope,
    });
    let locals: IndexVec<LocalId, _> = locals.collect();

    // What needs no declaration is declared by its first use that shows its arguments.
    let mut uses: Vec<_> = notes.mentions.iter().filter_map(undeclared).collect();
    uses.sort_by_key(|(_, arity, range)| (arity.is_none(), range.start()));
    let mut undeclared_symbols = FxHashMap::default();
    for (key @ (kind, name), arity, range) in uses {
        let parameters = || vec![VALUE; arity.unwrap_or(0)];
        undeclared_symbols
            .entry(key)
            .or_insert_with(|| symbol(kind, name, range, parameters()));
    }

    let occurrences = notes.mentions.iter().map(|mention| Occurrence {
        range: mention.range,
        role: mention.role,
        symbols: match &mention.meaning {
            Meaning::Agent(id) => smallvec![processes[*id].clone()],
            Meaning::Local(id) => smallvec![locals[*id].symbol.clone()],
            Meaning::Unresolved(name) => agents
                .named(name)
                .iter()
                .map(|&id| processes[id].clone())
                .collect(),
            _ => undeclared(mention)
                .map(|(key, ..)| undeclared_symbols[&key].clone())
                .into_iter()
                .collect(),
        },
    });
    FileIndex {
        occurrences: occurrences.collect(),
        terms: notes.terms.clone(),
        locals: locals.raw,
        imports: Vec::new(),
    }
}

/// An action or a constructor, with its number of arguments if this use shows it.
fn undeclared(mention: &Mention) -> Option<((SymbolKind, &SmolStr), Option<usize>, TextRange)> {
    let (kind, name, arity) = match &mention.meaning {
        Meaning::Action(name, ActionUse::Performed(arity)) => {
            (SymbolKind::Atom, name, Some(*arity))
        }
        Meaning::Action(name, _) => (SymbolKind::Atom, name, None),
        Meaning::Constructor(name, arity) => (SymbolKind::Function, name, *arity),
        _ => return None,
    };
    Some(((kind, name), arity, mention.range))
}
