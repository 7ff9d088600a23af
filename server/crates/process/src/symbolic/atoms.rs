//! Atoms: values of which nothing is known but which of them are equal.

use std::rc::Rc;

use indexmap::IndexSet;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{ActionId, FunctionId, MixfixPart, Notation, Specification, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::{SmolStr, format_smolstr};

use crate::state::{State, Values};
use crate::{Stepper, with_stack};

/// No text can name it, so no computation gives an atom that it was not given.
pub(super) const ATOM: Symbol = Symbol::Constructor(SmolStr::new_static("?"));

/// The names of the atoms of a state, or of a position of the game, count from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Atom {
    /// The rank of its sort among those of the inputs.
    pub sort: u32,
    pub name: u32,
}

pub(super) type Atoms = SmallVec<[Atom; 4]>;

/// A symbol as both sides know it: within one specification by its id, and otherwise by its name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Symbol(Symbol),
    Action(ActionId),
    Name(SmolStr),
    Atom,
    Termination,
}

/// Numbers the terms of both sides, with their atoms left out.
pub(super) struct Outlines {
    pub is_shared: bool,
    table: IndexSet<(Key, Vec<usize>), FxBuildHasher>,
}

/// The number of an outline, and the atoms in it from left to right.
pub(super) type Outlined = (usize, Atoms);

/// The atoms of one stepper.
#[derive(Default)]
pub(super) struct AtomTable {
    terms: FxHashMap<Atom, TermId>,
    atoms: FxHashMap<TermId, Atom>,
    outlines: FxHashMap<TermId, Rc<Outlined>>,
}

impl Outlines {
    pub fn new(is_shared: bool) -> Self {
        Self {
            is_shared,
            table: IndexSet::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn symbol(&self, symbol: &Symbol, spec: &Specification) -> Key {
        match symbol {
            Symbol::Function(id) if !self.is_shared => Key::Name(spelling(spec, *id)),
            _ => Key::Symbol(symbol.clone()),
        }
    }

    pub fn action(&self, action: ActionId, spec: &Specification) -> Key {
        match self.is_shared {
            true => Key::Action(action),
            false => Key::Name(spec.action_name(action).into()),
        }
    }

    pub fn apply(&mut self, key: Key, arguments: &[Rc<Outlined>]) -> Outlined {
        let outline = self
            .table
            .insert_full((key, arguments.iter().map(|it| it.0).collect()))
            .0;
        (
            outline,
            arguments
                .iter()
                .flat_map(|it| it.1.iter().copied())
                .collect(),
        )
    }
}

/// Two lambdas may have one name, each in its own specification, but they are written differently.
fn spelling(spec: &Specification, id: FunctionId) -> SmolStr {
    let function = &spec.functions[id];
    let Notation::Mixfix(mixfix) = function.notation else {
        return function.declaration.name.clone();
    };
    let parts = spec.mixfixes[mixfix].parts.iter().map(|part| match part {
        MixfixPart::Text(text) => text.to_string(),
        MixfixPart::Argument { index, .. } => format!("${index}$"),
    });
    String::from_iter(parts).into()
}

impl AtomTable {
    pub fn term(&mut self, atom: Atom, rewriter: &mut Rewriter) -> TermId {
        *self.terms.entry(atom).or_insert_with(|| {
            let name = rewriter.copy(
                &Symbol::Text(format_smolstr!("{}.{}", atom.sort, atom.name)),
                &[],
            );
            let term = rewriter.copy(&ATOM, &[name]);
            self.atoms.insert(term, atom);
            term
        })
    }

    pub fn outline(
        &mut self,
        root: TermId,
        rewriter: &mut Rewriter,
        outlines: &mut Outlines,
    ) -> Rc<Outlined> {
        fold(
            root,
            rewriter,
            &mut self.outlines,
            |rewriter, term, arguments| {
                Rc::new(match (self.atoms.get(&term), rewriter.symbol(term)) {
                    (None, Some(symbol)) => {
                        outlines.apply(outlines.symbol(&symbol, rewriter.spec()), arguments)
                    }
                    (atom, _) => (
                        outlines.apply(Key::Atom, &[]).0,
                        atom.into_iter().copied().collect(),
                    ),
                })
            },
        )
    }

    /// The state with its atoms named in the order in which it has them, and their old names.
    pub fn canonical(&mut self, state: State, stepper: &mut Stepper) -> (State, Atoms) {
        let atoms = self.of_state(state, stepper);
        if atoms.iter().zip(0..).all(|(atom, name)| atom.name == name) {
            return (state, atoms);
        }
        let mut images = FxHashMap::from_iter([(TermId::UNSET, TermId::UNSET)]);
        for (&atom, name) in atoms.iter().zip(0..) {
            images.insert(
                self.terms[&atom],
                self.term(Atom { name, ..atom }, &mut stepper.solver.rewriter),
            );
        }
        (
            renamed(state, stepper, &mut images, &mut FxHashMap::default()),
            atoms,
        )
    }

    fn of_state(&self, state: State, stepper: &Stepper) -> Atoms {
        let (mut atoms, mut states) = (Atoms::new(), vec![state]);
        let (mut seen_states, mut seen) =
            (FxHashSet::default(), FxHashSet::from_iter([TermId::UNSET]));
        while let Some(state) = states.pop() {
            if !seen_states.insert(state) {
                continue;
            }
            let node = &stepper.states[state];
            let mut terms = Values::from_slice(node.values());
            while let Some(term) = terms.pop() {
                match self.atoms.get(&term) {
                    _ if !seen.insert(term) => {}
                    Some(&atom) => atoms.push(atom),
                    None => terms.extend_from_slice(stepper.solver.rewriter.arguments(term)),
                }
            }
            states.extend(node.operands());
        }
        atoms
    }
}

fn renamed(
    state: State,
    stepper: &mut Stepper,
    terms: &mut FxHashMap<TermId, TermId>,
    states: &mut FxHashMap<State, State>,
) -> State {
    if let Some(&known) = states.get(&state) {
        return known;
    }
    let node = stepper.states[state].clone();
    let rebuilt = |rewriter: &mut Rewriter, term, arguments: &[TermId]| match rewriter.symbol(term)
    {
        Some(symbol) if rewriter.arguments(term) != arguments => rewriter.copy(&symbol, arguments),
        _ => term,
    };
    let values = node
        .values()
        .iter()
        .map(|&it| fold(it, &mut stepper.solver.rewriter, terms, rebuilt));
    let values = values.collect();
    let mut operands = node.operands();
    for operand in &mut operands {
        *operand = with_stack(|| renamed(*operand, stepper, terms, states));
    }
    let image = stepper.intern(node.with(values, &operands));
    states.insert(state, image);
    image
}

/// The result for a term from those for its arguments, where `known` does not have it.
pub(super) fn fold<T: Clone>(
    root: TermId,
    rewriter: &mut Rewriter,
    known: &mut FxHashMap<TermId, T>,
    mut combine: impl FnMut(&mut Rewriter, TermId, &[T]) -> T,
) -> T {
    let mut pending: SmallVec<[TermId; 8]> = SmallVec::from_slice(&[root]);
    while let Some(term) = pending.pop() {
        if known.contains_key(&term) {
            continue;
        }
        let arguments = rewriter.arguments(term);
        match arguments
            .iter()
            .map(|it| known.get(it).cloned())
            .collect::<Option<Vec<T>>>()
        {
            Some(results) => _ = known.insert(term, combine(rewriter, term, &results)),
            None => pending.extend([term].iter().chain(arguments).copied()),
        }
    }
    known[&root].clone()
}
