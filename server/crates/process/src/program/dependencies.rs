//! Which variables the stepper looks at, and which it only passes on.
//!
//! A group of the model reads the first kind alone. In the place of the others the stepper is given
//! placeholders, so these sets must never be too small.

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::IndexVec;
use procalg_spec::{ProcessId, Specification, Symbol, VariableId};
use smallvec::SmallVec;

use super::{CodeId, Kind, Program};

/// What is done with a code or a state.
#[derive(Clone, Copy)]
pub(crate) enum Use {
    /// It is brought into canonical form.
    Enter,
    /// Its steps and their targets are made.
    Step,
}

pub(crate) struct Dependencies {
    /// For each [`Use`].
    variables: IndexVec<CodeId, [Variables; 2]>,
    /// For each [`Use`], whether it looks at each parameter.
    parameters: IndexVec<ProcessId, [Vec<bool>; 2]>,
}

/// Sorted.
type Variables = SmallVec<[VariableId; 4]>;

impl Dependencies {
    pub(crate) fn of(program: &Program, spec: &Specification) -> Self {
        let arity =
            |it: &procalg_spec::Process| it.definitions.first().map_or(0, |it| it.patterns.len());
        let mut this = Self {
            variables: program.codes.iter().map(|_| Default::default()).collect(),
            parameters: spec
                .processes
                .iter()
                .map(|it| [(); 2].map(|()| vec![false; arity(it)]))
                .collect(),
        };
        let mut callers: IndexVec<ProcessId, Vec<ProcessId>> =
            spec.processes.iter().map(|_| Vec::new()).collect();
        let mut codes: IndexVec<ProcessId, Range<usize>> =
            spec.processes.iter().map(|_| 0..0).collect();
        for (index, code) in program.codes.iter().enumerate() {
            let own = &mut codes[code.process];
            *own = if own.start == own.end {
                index
            } else {
                own.start
            }..index + 1;
            if let Kind::Call(callee, _) = code.kind {
                callers[callee].push(code.process);
            }
        }
        let mut pending: VecDeque<ProcessId> = spec.processes.indices().collect();
        let mut is_pending = vec![true; pending.len()];
        while let Some(process) = pending.pop_front() {
            is_pending[process.index()] = false;
            for code in codes[process].clone().map(CodeId::new) {
                this.variables[code] =
                    [Use::Enter, Use::Step].map(|it| this.of_code(program, code, it));
            }
            let parameters =
                [Use::Enter, Use::Step].map(|it| this.of_process(program, spec, process, it));
            if std::mem::replace(&mut this.parameters[process], parameters.clone()) != parameters {
                let idle = callers[process]
                    .iter()
                    .filter(|it| !std::mem::replace(&mut is_pending[it.index()], true));
                pending.extend(idle);
            }
        }
        this
    }

    pub(crate) fn variables(&self, code: CodeId, how: Use) -> &[VariableId] {
        &self.variables[code][how as usize]
    }

    pub(crate) fn looks_at(&self, process: ProcessId, rank: usize, how: Use) -> bool {
        self.parameters[process][how as usize].get(rank) == Some(&true)
    }

    fn of_code(&self, program: &Program, id: CodeId, how: Use) -> Variables {
        let code = &program.codes[id];
        let mut found = Variables::new();
        let mut add = |operand: CodeId, how| found.extend_from_slice(self.variables(operand, how));
        let looks_at_own = match (&code.kind, how) {
            (&Kind::Then(first, rest), _) => {
                add(first, how);
                match how {
                    _ if program.has_empty => add(rest, how),
                    Use::Step => add(rest, Use::Enter),
                    Use::Enter => {}
                }
                false
            }
            (&Kind::Interrupt(first, _) | &Kind::Disrupt(first, _), Use::Enter) => {
                add(first, how);
                false
            }
            (
                Kind::Call(..)
                | Kind::Invoke(_)
                | Kind::Conditional(..)
                | Kind::Merge(_)
                | Kind::MergeOver(..)
                | Kind::Filter(..)
                | Kind::Priority(..),
                Use::Enter,
            )
            | (_, Use::Step) => {
                code.kind.operands().into_iter().for_each(|it| add(it, how));
                true
            }
            (_, Use::Enter) => false,
        };
        if looks_at_own {
            found.extend_from_slice(&code.computes_with);
        }
        if let Kind::Call(callee, _) = code.kind {
            let needed = code
                .passes
                .iter()
                .filter(|it| self.looks_at(callee, it.0, how));
            found.extend(needed.map(|it| it.1));
        }
        found.sort_unstable();
        found.dedup();
        if found.len() > code.free.len() {
            found.retain(|it| code.free.contains(it));
        }
        found
    }

    fn of_process(
        &self,
        program: &Program,
        spec: &Specification,
        process: ProcessId,
        how: Use,
    ) -> Vec<bool> {
        let mut looks = self.parameters[process][how as usize].clone();
        let definitions = spec.processes[process].definitions.iter();
        for (definition, alternative) in definitions.zip(&program.alternatives[process]) {
            let all = definition
                .patterns
                .iter()
                .flat_map(|it| it.root().variables());
            let mut all: Vec<VariableId> = all.collect();
            all.sort_unstable();
            let is_repeated =
                |it| all.get(all.partition_point(|other| *other < it) + 1) == Some(&it);
            let is_needed = |it| {
                self.variables(alternative.body, how)
                    .binary_search(&it)
                    .is_ok()
            };
            looks.resize(looks.len().max(definition.patterns.len()), false);
            for (looks, pattern) in looks.iter_mut().zip(&definition.patterns) {
                *looks |= match *pattern.root().symbol() {
                    Symbol::Variable(variable) => is_repeated(variable) || is_needed(variable),
                    _ => true,
                };
            }
        }
        looks
    }
}
