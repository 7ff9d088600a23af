//! Builds the target of a move from its residual.

use procalg_rewrite::TermId;
use procalg_spec::Outcome;
use smallvec::SmallVec;

use super::Stepper;
use crate::offer::{Instance, Move, Origin, Residual};
use crate::state::State;

type Bindings = [(TermId, TermId)];

impl Stepper {
    /// Simplifies the moves from `start` on, which have just got unknowns of their own.
    pub(super) fn finish(&mut self, moves: &mut Vec<Move>, start: usize) -> Outcome<()> {
        for mut raw in moves.split_off(start) {
            let mut needed = Vec::new();
            self.residual_unknowns(&raw.residual, &mut needed);
            let received = raw.received.iter().map(|it| it.1);
            let shown = raw.atoms.iter().flat_map(|it| it.arguments.iter().copied());
            raw.offer.carried = self
                .solver
                .own_unknowns_in(needed.into_iter().chain(received).chain(shown))
                .into();
            if raw.offer.is_closed(&self.solver.rewriter) {
                moves.push(raw);
                continue;
            }
            let instance = Instance::of(raw.offer.clone());
            if let Some(instance) = self
                .solver
                .simplify(&instance)
                .map_err(|it| it.at(raw.span))?
            {
                moves.push(self.specialise(raw, instance)?);
            }
        }
        Ok(())
    }

    /// The move that an instance of its offer stands for.
    pub(crate) fn specialise(&mut self, mut general: Move, instance: Instance) -> Outcome<Move> {
        let carried = std::mem::replace(&mut general.offer, instance.offer).carried;
        if carried == instance.values {
            return Ok(general);
        }
        general.residual = general.residual.filled(&carried, &instance.values);
        let bindings: SmallVec<[_; 8]> = carried.into_iter().zip(instance.values).collect();
        for (_, value) in &mut general.received {
            *value = self.solver.rewriter.substitute(*value, &bindings)?;
        }
        self.substitute_atoms(&mut general.atoms, &bindings)?;
        Ok(general)
    }

    pub(super) fn substitute_atoms(
        &mut self,
        atoms: &mut [Origin],
        bindings: &Bindings,
    ) -> Outcome<()> {
        for atom in atoms {
            let concealed = atom.concealed.iter_mut().map(|it| &mut it.arguments);
            for arguments in concealed.chain([&mut atom.arguments]) {
                *arguments = self.solver.substitute_all(arguments, bindings)?;
            }
            for call in &mut atom.calls {
                *call = self.substitute_state(*call, bindings)?;
            }
        }
        Ok(())
    }

    /// The target, when the unknowns have these values.
    pub(crate) fn arrive(
        &mut self,
        residual: &Residual,
        unknowns: &[TermId],
        values: &[TermId],
    ) -> Outcome<State> {
        let bindings = unknowns.iter().copied().zip(values.iter().copied());
        self.build(residual, &bindings.collect::<SmallVec<[_; 8]>>())
    }

    pub(super) fn build(&mut self, residual: &Residual, bindings: &Bindings) -> Outcome<State> {
        match residual {
            Residual::State(state) => {
                let state = self.substitute_state(*state, bindings)?;
                self.settle(state)
            }
            Residual::Inside(operator, inner) => {
                let inner = self.deeper(|this| this.build(inner, bindings))?;
                let operator = self.substitute_state(*operator, bindings)?;
                self.rebuild(operator, inner)
            }
            Residual::Merged(merge, replaced) => {
                let mut operands = self.states[*merge].operands();
                for (rank, residual) in replaced.iter() {
                    operands[*rank] = self.deeper(|this| this.build(residual, bindings))?;
                }
                if self.states.facts[*merge].is_open {
                    for (rank, operand) in operands.iter_mut().enumerate() {
                        if replaced.iter().all(|it| it.0 != rank) {
                            *operand = self.build(&Residual::State(*operand), bindings)?;
                        }
                    }
                }
                Ok(self.merged(&operands))
            }
            Residual::Alone(_, _, inner) => self.deeper(|this| this.build(inner, bindings)),
            Residual::Filled(filled) => {
                let all = self.bindings_within(&filled.1, bindings)?;
                self.deeper(|this| this.build(&filled.0, &all))
            }
        }
    }

    /// Those that hold in a residual which is filled with `own`.
    pub(super) fn bindings_within(
        &mut self,
        own: &Bindings,
        outer: &Bindings,
    ) -> Outcome<SmallVec<[(TermId, TermId); 8]>> {
        let mut all = SmallVec::new();
        for &(unknown, value) in own {
            all.push((unknown, self.solver.rewriter.substitute(value, outer)?));
        }
        let is_unbound = |it: &&(TermId, TermId)| own.iter().all(|own| own.0 != it.0);
        all.extend(outer.iter().filter(is_unbound).copied());
        Ok(all)
    }

    /// The result is not settled.
    pub(super) fn substitute_state(&mut self, state: State, bindings: &Bindings) -> Outcome<State> {
        if !self.states.facts[state].is_open || bindings.is_empty() {
            return Ok(state);
        }
        let node = self.states[state].clone();
        let values = self.solver.substitute_all(node.values(), bindings)?;
        let mut operands = node.operands();
        for operand in &mut operands {
            *operand = self.deeper(|this| this.substitute_state(*operand, bindings))?;
        }
        Ok(self.intern(node.with(values, &operands)))
    }

    /// Appends the unknowns that `found` lacks.
    pub(super) fn residual_unknowns(&self, residual: &Residual, found: &mut Vec<TermId>) {
        crate::with_stack(|| match residual {
            Residual::State(state) => self.state_unknowns(*state, found),
            Residual::Inside(operator, inner) => {
                self.residual_unknowns(inner, found);
                self.state_unknowns(*operator, found);
            }
            Residual::Merged(merge, replaced) => {
                for (_, inner) in replaced.iter() {
                    self.residual_unknowns(inner, found);
                }
                self.state_unknowns(*merge, found);
            }
            Residual::Alone(_, _, inner) => self.residual_unknowns(inner, found),
            Residual::Filled(filled) => {
                let mut inner = Vec::new();
                self.residual_unknowns(&filled.0, &mut inner);
                for unknown in inner {
                    let binding = filled.1.iter().find(|it| it.0 == unknown);
                    self.solver
                        .rewriter
                        .collect_unknowns(binding.map_or(unknown, |it| it.1), found);
                }
            }
        });
    }

    pub(super) fn state_unknowns(&self, state: State, found: &mut Vec<TermId>) {
        let mut pending: SmallVec<[State; 8]> = SmallVec::from_slice(&[state]);
        while let Some(state) = pending.pop() {
            if self.states.facts[state].is_open {
                let node = &self.states[state];
                for &value in node.values().iter().filter(|it| **it != TermId::UNSET) {
                    self.solver.rewriter.collect_unknowns(value, found);
                }
                pending.extend(node.operands());
            }
        }
    }
}
