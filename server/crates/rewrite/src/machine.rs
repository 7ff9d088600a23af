//! The fast rewriter for closed terms. It compiles the equations to code for a register machine.
//!
//! A function becomes a routine: a decision tree over its arguments ([`automaton`]), with the
//! right-hand sides at the leaves ([`compiler`]). So does a template that is used often
//! ([`templates`]). Calls use a stack of the machine's own, so depth costs memory only, and a call
//! in last position reuses its frame. No result is remembered. A routine is interpreted until it has
//! been called often, and then translated for the processor ([`native`]).
//!
//! Just-in-time rewriting is call by need: an argument that the function may not need is passed as
//! a suspension, which is normalised at most once. Innermost rewriting is the case in which every
//! function needs all its arguments.
//!
//! What the machine cannot do by itself, such as a quantifier, it asks of the rewriter. That may
//! start another run, which takes the heap and the stack above those of the first.

mod assembler;
mod automaton;
mod collector;
mod compiler;
mod computing;
mod execution;
mod extension;
mod heap;
mod instructions;
mod interpreter;
mod native;
mod operations;
mod procedures;
mod stuck;
mod templates;
mod watch;

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};

use self::assembler::Assembler;
use self::compiler::Compiler;
use self::execution::{Floor, Root};
use self::heap::{Heap, SUSPENDED};
use self::instructions::{Address, Program, RoutineId};
use self::interpreter::WINDOW;
use self::native::Native;
use self::operations::{Listing, Routine};
use self::procedures::Procedures;
use self::templates::Templates;
use crate::rewriter::Rewriter;
use crate::tags::Word;
use crate::terms::{HeadId, TermId};

#[derive(Clone, Default)]
pub(crate) struct Compiled {
    /// It is built when a term first needs it, and taken out while it runs.
    machine: Option<Box<Machine>>,
    templates: Templates,
}

#[derive(Clone)]
struct Machine {
    procedures: Arc<Procedures>,
    program: Program,
    /// Those that have been compiled. They call no others.
    routines: IndexVec<RoutineId, Source>,
    ids: FxHashMap<Routine, RoutineId>,
    /// The functions whose routines only ask the evaluator.
    too_large: FxHashSet<HeadId>,
    /// For each routine, the calls that are still to be interpreted.
    countdown: IndexVec<RoutineId, u32>,
    native: Native,
    heap: Heap,
    stack: Vec<Word>,
    /// Where the next run starts, if another is waiting for it.
    floor: Option<Floor>,
}

/// What the instructions of a routine were made from.
#[derive(Clone)]
struct Source {
    routine: Routine,
    entry: Address,
    listing: Arc<Listing>,
}

impl Rewriter {
    /// Compiles what a closed term needs. Returns `false` if the machine cannot run it.
    pub(crate) fn prepare_machine(&mut self, term: TermId) -> bool {
        let terms = &self.terms;
        let parts = terms.subterms(term, |part| !terms.is_normal(part));
        let is_open = terms.has_slot(term) || terms.has_formal(term);
        if is_open || parts.iter().any(|&part| terms.leads_to_formal(part)) {
            return false;
        }
        let heads = Vec::from_iter(parts.iter().map(|&part| terms.head(part)));
        let mut machine = self.take_machine();
        let is_ready = machine.compile(heads.into_iter().map(Routine::Resume).collect(), self)
            && !machine.too_large.contains(&self.terms.head(term))
            && machine.mirror(self);
        self.compiled.machine = Some(machine);
        is_ready
    }

    /// The normal form of a term that has just been prepared. The steps add to the rewriter's count,
    /// and messages name `root`.
    pub(crate) fn run_machine(&mut self, term: TermId, root: TermId) -> Outcome<TermId> {
        let mut machine = self.take_machine();
        let mut top = machine.floor().top;
        let Machine {
            heap, procedures, ..
        } = &mut *machine;
        let node = heap.import(term, &mut top, &mut self.terms, procedures);
        let Some(head) = heap.head(node).checked_sub(SUSPENDED) else {
            self.compiled.machine = Some(machine);
            return Ok(term);
        };
        let routine = machine.ids[&Routine::Resume(HeadId::from_raw(head))];
        let outcome = self.execute(machine, top, routine, &[node], Root::Term(root));
        outcome.map_err(|failure| self.with_stuck_place(failure, term))
    }

    #[inline]
    fn take_machine(&mut self) -> Box<Machine> {
        match self.compiled.machine.take() {
            Some(machine) => machine,
            None => Machine::new(self),
        }
    }
}

impl Machine {
    #[cold]
    fn new(rewriter: &mut Rewriter) -> Box<Self> {
        Box::new(Self {
            procedures: Arc::new(Procedures::new(rewriter)),
            program: Program::new(rewriter.terms.first_plain_head()),
            routines: IndexVec::new(),
            ids: FxHashMap::default(),
            too_large: FxHashSet::default(),
            countdown: IndexVec::new(),
            native: Native::default(),
            heap: Heap::default(),
            stack: vec![0; 2 * WINDOW],
            floor: None,
        })
    }

    /// Brings the heap's copy of the store up to date. Returns `false` if it has no room for that.
    #[inline]
    fn mirror(&mut self, rewriter: &Rewriter) -> bool {
        self.heap.mirror(rewriter, self.floor.is_none())
    }

    #[inline]
    fn floor(&self) -> Floor {
        self.floor.unwrap_or(Floor {
            top: self.heap.base,
            frame: 0,
        })
    }

    /// Compiles the routines and all that they call. Returns `false`, and keeps none of them, if one
    /// is too large even to ask the evaluator.
    fn compile(&mut self, mut needed: Vec<Routine>, rewriter: &mut Rewriter) -> bool {
        let first = self.routines.next_idx();
        let interpreted_calls = rewriter.options.interpreted_calls;
        let mut compiler = Compiler::new(rewriter, &self.procedures);
        let mut entry = self.program.code.len() as Address;
        while let Some(routine) = needed.pop() {
            if self.ids.contains_key(&routine) {
                continue;
            }
            let listing = compiler.compile(routine).or_else(|| match routine {
                Routine::Apply(head) => {
                    self.too_large.insert(head);
                    compiler.compile_as_question(head)
                }
                _ => None,
            });
            let Some(listing) = listing.map(Arc::new) else {
                self.routines.truncate(first.index());
                self.ids.retain(|_, id| *id < first);
                return false;
            };
            needed.extend(listing.operations.iter().filter_map(|it| it.requires()));
            let length = listing.operations.len() as Address;
            let source = Source {
                routine,
                entry,
                listing,
            };
            self.ids.insert(routine, self.routines.push(source));
            entry += length;
        }
        self.countdown
            .resize(self.routines.len(), interpreted_calls);
        let mut assembler = Assembler {
            program: &mut self.program,
            terms: &rewriter.terms,
            routines: &self.routines,
            ids: &self.ids,
        };
        for id in self.routines.indices().skip(first.index()) {
            assembler.append(id);
        }
        true
    }
}
