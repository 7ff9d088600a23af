//! Who calls a function or a process or performs an atom, and whom they call in turn.

use indexmap::IndexMap;
use procalg_analysis::{Analysis, File, Occurrence, Place, Role, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxNode, TextRange, TextSize};

use crate::Kind;
use crate::navigation::is_head;
use crate::search::{self, symbols_at};
use crate::signature::Signature;
use crate::tree::{node_at, token_near};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callable {
    pub name: String,
    pub kind: Kind,
    pub detail: String,
    /// Its name, at which the other functions of this module find it again.
    pub place: Place,
    pub extent: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The other party.
    pub callable: Callable,
    /// The calls in the file of the caller's name.
    pub sites: Vec<Place>,
}

pub fn callables(db: &Analysis, file: File, offset: TextSize) -> Vec<Callable> {
    let symbols = symbols_at(db, file, offset)
        .into_iter()
        .filter(|it| is_callable(it));
    symbols
        .map(|symbol| callable(db, &symbol, symbol.declaration))
        .collect()
}

pub fn incoming_calls(db: &Analysis, file: File, offset: TextSize) -> Vec<Call> {
    let mut calls = IndexMap::new();
    for (site, occurrence) in search::occurrences(db, &symbols_at(db, file, offset)) {
        if occurrence.role != Role::Use {
            continue;
        }
        if let Some((identity, callable)) = caller(db, site) {
            let new = Call {
                callable,
                sites: Vec::new(),
            };
            calls
                .entry((site.file, identity))
                .or_insert(new)
                .sites
                .push(site);
        }
    }
    calls.into_values().collect()
}

pub fn outgoing_calls(db: &Analysis, file: File, offset: TextSize) -> Vec<Call> {
    let mut calls = IndexMap::new();
    for body in bodies(db, file, offset) {
        let uses = search::occurrences_in(db.index(body.file), body.range)
            .iter()
            .filter(|it| it.role == Role::Use);
        for occurrence in uses {
            let site = Place {
                file: body.file,
                range: occurrence.range,
            };
            for symbol in occurrence.symbols.iter().filter(|it| is_callable(it)) {
                let call = calls.entry(symbol.declaration).or_insert_with(|| Call {
                    callable: callable(db, symbol, symbol.declaration),
                    sites: Vec::new(),
                });
                call.sites.extend((site.file == file).then_some(site));
            }
        }
    }
    calls.into_values().collect()
}

fn is_callable(symbol: &Symbol) -> bool {
    matches!(
        symbol.kind,
        SymbolKind::Function | SymbolKind::Process | SymbolKind::Atom
    )
}

fn callable(db: &Analysis, symbol: &Symbol, place: Place) -> Callable {
    let name = node_at(&db.parse(place.file).syntax(), place.range);
    let entry = name
        .ancestors()
        .find(|it| matches!(it.kind(), DECLARATION | DEFINITION | EQUATION));
    Callable {
        name: symbol.name.to_string(),
        kind: Kind::of(symbol),
        detail: Signature::of(db, symbol).label,
        place,
        extent: entry.map_or(place.range, |entry| entry.text_range()),
    }
}

/// The equation, definition, command or `init` section around a place.
fn body_around(db: &Analysis, place: Place) -> Option<SyntaxNode> {
    let is_init = |node: &SyntaxNode| node.first_token().is_some_and(|it| it.kind() == INIT_KW);
    let token = token_near(&db.parse(place.file).syntax(), place.range.start())?;
    if token.kind() == COMMENT {
        return None;
    }
    token.parent_ancestors().find(|node| match node.kind() {
        DEFINITION | EQUATION | COMMAND => true,
        SECTION => is_init(node),
        _ => false,
    })
}

/// What the body around a call belongs to, with the place that identifies it.
fn caller(db: &Analysis, site: Place) -> Option<(Place, Callable)> {
    let (file, body) = (site.file, body_around(db, site)?);
    let extent = body.text_range();
    if matches!(body.kind(), COMMAND | SECTION) {
        let keyword = body.first_token()?;
        let (name, place) = (
            keyword.text().to_owned(),
            Place {
                file,
                range: keyword.text_range(),
            },
        );
        return Some((
            place,
            Callable {
                name,
                kind: Kind::Process,
                detail: String::new(),
                place,
                extent,
            },
        ));
    }
    let mut inside = search::occurrences_in(db.index(file), extent).iter();
    let head: &Occurrence = inside.find(|it| is_head(db, file, it))?;
    let symbol = head.symbols.first()?;
    Some((
        symbol.declaration,
        callable(
            db,
            symbol,
            Place {
                file,
                range: head.range,
            },
        ),
    ))
}

fn bodies(db: &Analysis, file: File, offset: TextSize) -> Vec<Place> {
    let symbols = &symbols_at(db, file, offset);
    let found = search::occurrences(db, symbols).into_iter();
    let heads = found.filter(|(place, occurrence)| is_head(db, place.file, occurrence));
    let mut starts = Vec::from_iter(heads.map(|(place, _)| place));
    if symbols.is_empty() {
        starts.push(Place {
            file,
            range: TextRange::empty(offset),
        });
    }
    let body = |start: Place| {
        Some(Place {
            range: body_around(db, start)?.text_range(),
            ..start
        })
    };
    starts.into_iter().filter_map(body).collect()
}
