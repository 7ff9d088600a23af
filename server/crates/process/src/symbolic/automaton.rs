//! The states of one side up to the names of their atoms, made on demand.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::DiGraph;
use procalg_rewrite::TermId;
use procalg_spec::{Code, FunctionId, Outcome, ProcessId, Specification};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::atoms::{Atom, AtomTable, Atoms, Key, Outlined};
use super::equalities::extend_to_atoms;
use super::inputs::{Inputs, name_apart};
use crate::offer::{Instance, Move, Offer};
use crate::state::State;
use crate::stepper::Purpose;
use crate::{Bounds, Explorer, Stepper};

/// A state of the automaton, with the atom that each of its own stands for.
/// The default is the initial state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Filled {
    pub state: usize,
    pub atoms: Atoms,
}

/// The parts of a multi-action, sorted. A silent step has none.
pub(super) type Label = SmallVec<[Outlined; 1]>;

/// Its atoms are those of its source, and after them the new ones.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// They stand for any values that differ from each other, the constants and those of the source.
    pub new: Atoms,
    pub label: Label,
    pub target: Filled,
}

pub(super) struct Automaton {
    /// 0 on the left, 1 on the right.
    pub rank: usize,
    pub stepper: Stepper,
    pub process: ProcessId,
    /// The functions whose equations define equality.
    pub equalities: FxHashSet<FunctionId>,
    /// After how many steps it stops, and whether silent ones count.
    horizon: Option<(usize, bool)>,
    pub atoms: AtomTable,
    /// Each with the number of steps that have counted, and its atoms.
    states: IndexMap<(State, usize), Atoms, FxBuildHasher>,
    steps: FxHashMap<usize, Rc<[Step]>>,
    canonical: FxHashMap<State, (State, Atoms)>,
}

impl Automaton {
    pub fn new(explorer: &Explorer, rank: usize, horizon: Option<(usize, bool)>) -> Outcome<Self> {
        let (mut spec, control) = (
            Specification::clone(&explorer.spec),
            &explorer.budget.control,
        );
        name_apart(&mut spec);
        let equalities = extend_to_atoms(&mut spec, control);
        let mut stepper = Stepper::with_purpose(
            Arc::new(spec),
            &Bounds::default(),
            control.clone(),
            Purpose::Exploration,
        )?;
        stepper.solver.findings = explorer.findings.clone();
        stepper.solver.has_atoms = true;
        let initial = stepper
            .start(explorer.process)
            .map_err(|it| it.located(&explorer.spec))?;
        Ok(Self {
            rank,
            stepper,
            equalities,
            horizon,
            process: explorer.process,
            atoms: AtomTable::default(),
            states: IndexMap::from_iter([((initial, 0), Atoms::new())]),
            steps: FxHashMap::default(),
            canonical: FxHashMap::default(),
        })
    }

    pub fn forget_steps(&mut self) {
        self.steps.clear();
        self.states.truncate(1);
    }

    /// Makes the steps of all states, unless there are more than `most`.
    pub fn complete(&mut self, inputs: &mut Inputs, most: usize) -> Outcome<bool> {
        let (mut next, mut size) = (0, 0);
        let most = most.max(self.states.len());
        while next < self.states.len() {
            // States may grow without bound, and their steps with them.
            if !self.steps.contains_key(&next) {
                size += self
                    .steps(next, inputs)?
                    .iter()
                    .map(|it| 1 + it.target.atoms.len())
                    .sum::<usize>();
            }
            if size > 10 * most {
                return Ok(false);
            }
            next += 1;
        }
        Ok(true)
    }

    /// Among the steps that have been made.
    pub fn has_silent_cycle(&self) -> bool {
        let edges = self.steps.iter().flat_map(|(&source, steps)| {
            steps
                .iter()
                .filter(|it| it.label.is_empty())
                .map(move |it| (source, it.target.state))
        });
        petgraph::algo::toposort(&DiGraph::<(), (), usize>::from_edges(edges), None).is_err()
    }

    pub fn steps(&mut self, state: usize, inputs: &mut Inputs) -> Outcome<Rc<[Step]>> {
        if let Some(known) = self.steps.get(&state) {
            return Ok(Rc::clone(known));
        }
        let steps: Rc<[Step]> =
            self.expand(state, inputs)
                .map_err(|failure| match failure.code {
                    Code::StuckGuard => failure
                        .in_context("comparing for all values, with `?(…)` for that of an input"),
                    _ => failure,
                })
                .map_err(|it| it.located(self.stepper.spec()))?
                .into();
        self.steps.insert(state, Rc::clone(&steps));
        Ok(steps)
    }

    /// In the order of their outlines.
    fn expand(&mut self, index: usize, inputs: &mut Inputs) -> Outcome<Vec<Step>> {
        let ((state, depth), own) = (self.states.keys()[index], self.states[index].clone());
        if self.horizon.is_some_and(|it| it.0 == depth) {
            return Ok(Vec::new());
        }
        let expansion = self.stepper.expansion(state)?;
        let mut steps = IndexSet::<_, FxBuildHasher>::default();
        for each in &expansion.moves {
            for (case, atoms) in self
                .cases(each, &own, inputs)
                .map_err(|it| it.at(each.span))?
            {
                let label = self.label(&case.offer, inputs);
                let residual = self.stepper.specialise(each.clone(), case)?.residual;
                let target = self
                    .stepper
                    .arrive(&residual, &[], &[])
                    .map_err(|it| it.at(each.span))?;
                let counts = self.horizon.is_some_and(|it| it.1 || !label.is_empty());
                let target = self.filled(target, depth + usize::from(counts));
                steps.insert(Step {
                    new: Atoms::from_slice(&atoms[own.len()..]),
                    label,
                    target,
                });
            }
        }
        if expansion.terminates {
            steps.insert(Step {
                new: Atoms::new(),
                label: Label::from_iter([inputs.outlines.apply(Key::Termination, &[])]),
                target: self.filled(State::DEADLOCK, 0),
            });
        }
        let mut steps = Vec::from_iter(steps);
        steps.sort_by(|one, other| outlines(&one.label).cmp(outlines(&other.label)));
        Ok(steps)
    }

    fn filled(&mut self, state: State, depth: usize) -> Filled {
        let canonical = self.canonical.entry(state);
        let (state, atoms) = canonical
            .or_insert_with(|| self.atoms.canonical(state, &mut self.stepper))
            .clone();
        let own = atoms
            .iter()
            .zip(0..)
            .map(|(&atom, name)| Atom { name, ..atom });
        Filled {
            state: self.states.insert_full((state, depth), own.collect()).0,
            atoms,
        }
    }

    fn label(&mut self, offer: &Offer, inputs: &mut Inputs) -> Label {
        let (spec, rewriter) = (
            Arc::clone(self.stepper.spec()),
            &mut self.stepper.solver.rewriter,
        );
        let outlines = &mut inputs.outlines;
        let mut label = Label::from_iter(offer.parts(&spec).map(|(action, arguments)| {
            let arguments = Vec::from_iter(
                arguments
                    .iter()
                    .map(|&it| self.atoms.outline(it, rewriter, outlines)),
            );
            outlines.apply(outlines.action(action, &spec), &arguments)
        }));
        label.sort();
        label
    }

    /// The closed cases of a move, each with the atoms of the source and those that it adds.
    fn cases(
        &mut self,
        general: &Move,
        own: &Atoms,
        inputs: &mut Inputs,
    ) -> Outcome<Vec<(Instance, Atoms)>> {
        let mut offer = general.offer.clone();
        if offer.is_silent {
            (offer.action, offer.further, offer.arguments) = Default::default();
        }
        let (mut cases, mut pending) = (Vec::new(), vec![(Instance::of(offer), own.clone())]);
        while let Some((instance, atoms)) = pending.pop() {
            self.stepper.solver.control.check()?;
            let Some((unknown, sort)) = self.open_input(&instance, inputs)? else {
                cases.extend(
                    self.listed(instance, inputs)?
                        .into_iter()
                        .map(|it| (it, atoms.clone())),
                );
                continue;
            };
            let solver = &mut self.stepper.solver;
            let constants = inputs
                .constants(sort, self.rank)
                .map(|it| solver.rewriter.evaluate_term(it, &[]));
            let mut values = constants
                .map(|it| Ok((it?, None)))
                .collect::<Outcome<Vec<_>>>()?;
            let new = Atom {
                sort,
                name: atoms.len() as u32,
            };
            for &atom in atoms.iter().filter(|it| it.sort == sort).chain([&new]) {
                values.push((
                    self.atoms.term(atom, &mut solver.rewriter),
                    Some(atom).filter(|it| *it == new),
                ));
            }
            for (value, added) in values {
                let case = solver.fix(&instance, &[(unknown, value)])?;
                pending.extend(case.map(|it| (it, atoms.iter().copied().chain(added).collect())));
            }
        }
        Ok(cases)
    }

    /// The first unknown that takes atoms, and the rank of its sort.
    fn open_input(
        &mut self,
        instance: &Instance,
        inputs: &mut Inputs,
    ) -> Outcome<Option<(TermId, u32)>> {
        let solver = &mut self.stepper.solver;
        // The label `a(x == y)` does not show `x`.
        let arguments = instance.offer.arguments.iter();
        let shown = Vec::from_iter(arguments.flat_map(|&it| solver.rewriter.exposed_unknowns(it)));
        for unknown in solver.own_unknowns(instance) {
            if let Some(sort) = inputs.admit(
                self.rank,
                unknown,
                shown.contains(&unknown),
                &mut solver.rewriter,
            )? {
                return Ok(Some((unknown, sort)));
            }
        }
        Ok(None)
    }

    fn listed(&mut self, instance: Instance, inputs: &mut Inputs) -> Outcome<Vec<Instance>> {
        let solver = &mut self.stepper.solver;
        let unknowns = solver.own_unknowns(&instance);
        let cases = solver.resolve(instance)?;
        if let Some(open) = cases.iter().find(|it| !solver.is_resolved(it)) {
            let mut left = solver.own_unknowns(open).into_iter().chain(unknowns);
            let reason = left.find_map(|it| inputs.reason(self.rank, it, &solver.rewriter));
            return Err(reason.unwrap_or_else(|| {
                let text = solver.offer_text(&open.offer);
                solver.open_step(open, &text)
            }));
        }
        for unknown in unknowns {
            inputs.note_listed(self.rank, unknown, &mut solver.rewriter)?;
        }
        Ok(cases)
    }
}

pub(super) fn outlines(label: &Label) -> impl Iterator<Item = usize> {
    label.iter().map(|it| it.0)
}
