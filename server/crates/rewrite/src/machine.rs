//! The fast rewriter for closed terms. It compiles the equations to code for a register machine.
//!
//! A function becomes a routine: a decision tree over its arguments ([`automaton`]), with the
//! right-hand sides at the leaves ([`compiler`]). Calls use a stack of the machine's own, so depth
//! costs memory only, and a call in last position reuses its frame. No result is remembered.
//! The code is interpreted, or on x86-64 translated for the processor ([`native`]).
//!
//! Just-in-time rewriting is call by need: an argument that the function may not need is passed as
//! a suspension, which is normalised at most once. Innermost rewriting is the case in which every
//! function needs all its arguments.

mod assembler;
mod automaton;
mod collector;
mod compiler;
mod execution;
mod heap;
mod instructions;
mod interpreter;
mod native;
mod operations;
mod procedures;
mod stuck;
mod watch;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use procalg_spec::{Outcome, Strategy};
use rustc_hash::FxHashMap;

use self::assembler::Assembler;
use self::compiler::Compiler;
use self::execution::Execution;
use self::heap::{Heap, Word};
use self::instructions::{Address, Program};
use self::interpreter::WINDOW;
use self::native::{Executable, Translation};
use self::operations::{Listing, Routine};
use self::procedures::Procedures;
use crate::rewriter::Rewriter;
use crate::terms::{TermId, Terms};

/// A rewriter's machine, which is built when a term first needs it.
#[derive(Clone, Default)]
pub(crate) enum Compiled {
    #[default]
    NotYet,
    Ready(Box<Machine>),
    /// The equations are too large to compile, or hold operations that the machine lacks.
    Never,
}

#[derive(Clone)]
pub(crate) struct Machine {
    procedures: Arc<Procedures>,
    program: Program,
    /// The routines that have been compiled. They call no others.
    entries: FxHashMap<Routine, Address>,
    translation: Option<Translation>,
    executable: Option<Arc<Executable>>,
    heap: Heap,
    stack: Vec<Word>,
}

/// The size of the heap that is kept from one run to the next.
const KEPT_WORDS: usize = 1 << 18;

impl Rewriter {
    /// The normal form of a closed term, or `None` if the machine cannot run it. The steps add to
    /// the rewriter's count, and messages name `root`.
    pub(crate) fn run_machine(&mut self, term: TermId, root: TermId) -> Option<Outcome<TermId>> {
        let parts = self.terms.subterms(term, |_| true);
        let is_foreign = |&part: &TermId| {
            self.terms.head(part) > self.terms.conditional() || self.terms.leads_to_formal(part)
        };
        if parts.iter().any(is_foreign) {
            return None;
        }
        let mut machine = match std::mem::replace(&mut self.compiled, Compiled::Never) {
            Compiled::NotYet => Box::new(Machine::new(self)?),
            Compiled::Ready(machine) => machine,
            Compiled::Never => return None,
        };
        machine.prepare(&parts, self)?;
        let outcome = machine.run(parts, root, self);
        self.compiled = Compiled::Ready(machine);
        Some(outcome.map_err(|failure| self.with_stuck_place(failure, term)))
    }
}

impl Machine {
    fn new(rewriter: &mut Rewriter) -> Option<Self> {
        let procedures = Arc::new(Procedures::new(rewriter)?);
        let heap = Heap::new(&rewriter.terms);
        let program = Program {
            resumptions: vec![0; heap.arities.len()],
            ..Program::default()
        };
        Some(Self {
            procedures,
            program,
            entries: FxHashMap::default(),
            translation: Translation::for_this_processor()
                .filter(|_| rewriter.options.runs_natively),
            executable: None,
            heap,
            stack: vec![0; 2 * WINDOW],
        })
    }

    /// Compiles what is needed to normalise the terms. `None` if a routine is too large.
    fn prepare(&mut self, parts: &[TermId], rewriter: &mut Rewriter) -> Option<()> {
        let terms = &mut rewriter.terms;
        let parts = parts.iter().filter(|&&part| !terms.is_normal(part));
        let mut needed: Vec<_> = parts.map(|&it| Routine::Resume(terms.head(it))).collect();
        let is_right_to_left = rewriter.strategy == Strategy::RightmostInnermost;
        let mut compiler = Compiler::new(terms, &self.procedures, is_right_to_left);
        let mut listings = Vec::new();
        let mut address = Address::try_from(self.program.code.len()).ok()?;
        if address == 0 {
            let start = listings.push_mut(Listing::start());
            address += start.operations.len() as Address;
        }
        while let Some(routine) = needed.pop() {
            let Entry::Vacant(entry) = self.entries.entry(routine) else {
                continue;
            };
            entry.insert(address);
            match routine {
                Routine::Apply(head) => _ = self.program.functions.insert(address, head),
                Routine::Resume(head) => self.program.resumptions[head.index()] = address,
            }
            let listing = compiler.compile(routine);
            address = address.checked_add(listing.operations.len().try_into().ok()?)?;
            needed.extend(listing.operations.iter().filter_map(|it| it.requires()));
            listings.push(listing);
        }
        self.install(&listings, terms)
    }

    fn install(&mut self, listings: &[Listing], terms: &Terms) -> Option<()> {
        let mut assembler = Assembler {
            program: &mut self.program,
            heap: &mut self.heap,
            terms,
            entries: &self.entries,
        };
        for listing in listings {
            assembler.append(listing, self.translation.as_mut())?;
        }
        if let Some(translation) = self.translation.as_mut().filter(|_| !listings.is_empty()) {
            self.executable = translation.load(&self.program).map(Arc::new);
        }
        Some(())
    }

    fn run(
        &mut self,
        parts: Vec<TermId>,
        root: TermId,
        rewriter: &mut Rewriter,
    ) -> Outcome<TermId> {
        let node = self.heap.import(&parts, &rewriter.terms, &self.procedures);
        drop(parts);
        let outcome = Execution::new(rewriter, self, root).normalise(node);
        let (heap, stack) = (&mut self.heap, &mut self.stack);
        heap.words.truncate(heap.base);
        heap.words.shrink_to(heap.base + KEPT_WORDS);
        stack.truncate(2 * WINDOW);
        stack.shrink_to_fit();
        outcome
    }
}
