//! The compiler's output: straight code with forward jumps, over any number of registers.

use procalg_spec::{Arithmetic, Comparison};
use smallvec::{SmallVec, smallvec};

use super::heap::Ordered;
use crate::terms::{HeadId, TermId};

pub(super) type Register = usize;
pub(super) type Registers = SmallVec<[Register; 4]>;

/// The registers below this one hold the way back to the caller.
pub(super) const FIRST_PARAMETER: Register = 2;

const MAX_LIVENESS: usize = 1 << 23;
/// A frame also needs room for the arguments of a call, twice.
const MAX_REGISTERS: usize = 20_000;

index_vec::define_index_type! {
    pub(super) struct Label = u32;
}

/// A piece of code with a frame of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    /// Takes the function's arguments, and gives the normal form of the application.
    Apply(HeadId),
    /// The function's [extension](super::extension), for holes of this rank.
    Extend(HeadId, u16),
    /// Takes a suspended application of the function, and gives and records its normal form.
    Resume(HeadId),
    /// Takes the values of the template's slots, from left to right, and gives its normal form.
    Template(TermId),
}

/// How an application gets its value without equations.
#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Arithmetic(Arithmetic),
    Comparison {
        comparison: Comparison,
        /// `None` if it compares numbers only.
        ordered: Option<Ordered>,
        /// False and true.
        truths: [TermId; 2],
    },
    /// The rewriter computes it, from stored terms.
    Rewriter,
    /// The evaluator normalises it. The arguments may be suspensions.
    Evaluator,
}

#[derive(Default)]
pub(super) struct Listing {
    pub(super) parameter_count: usize,
    pub(super) operations: Vec<Operation>,
    /// The index of the operation that each label stands before.
    pub(super) labels: index_vec::IndexVec<Label, usize>,
    /// For each operation, the registers that are read after it before they are written again.
    pub(super) live_after: Vec<Registers>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(Register),
    /// A stored normal form.
    Constant(TermId),
}

/// Where an operation has `steps`, it adds them to the count of rewrite steps.
#[derive(Clone, Debug)]
pub(super) enum Operation {
    /// Starts a routine that may get native code.
    Enter,
    /// If the subject has the head, unpacks its arguments into the registers from `fields` on.
    Match {
        subject: Register,
        head: HeadId,
        fields: Register,
        otherwise: Label,
    },
    Switch {
        subject: Register,
        cases: Vec<(HeadId, Label)>,
        otherwise: Label,
    },
    /// Jumps if the subject is the very node of one of these stored terms, which are in order.
    Identify {
        subject: Register,
        cases: Vec<(TermId, Label)>,
    },
    Unpack {
        subject: Register,
        head: HeadId,
        fields: Register,
    },
    /// Goes on if the two normal forms are equal.
    Compare {
        left: Register,
        right: Register,
        less: Label,
        greater: Label,
    },
    Load {
        to: Register,
        constant: TermId,
    },
    Build {
        to: Register,
        head: HeadId,
        arguments: Registers,
        is_suspended: bool,
    },
    /// Replaces a suspension by its normal form.
    Force(Register),
    /// Marks the routine's suspension as under way, which frees its arguments.
    Claim,
    /// Records the normal form of the routine's suspension.
    Record(Register),
    /// Sets an argument of a node that is still being built.
    Fill {
        node: Register,
        rank: u16,
        value: Register,
    },
    Count(u32),
    Jump {
        target: Label,
        steps: u8,
    },
    /// Ends one branch of an inlined function with its result.
    Join {
        to: Register,
        from: Operand,
        target: Label,
        steps: u8,
    },
    Call {
        to: Register,
        function: HeadId,
        arguments: Registers,
        steps: u8,
    },
    /// Where the method gives no value, this calls the function.
    Compute {
        to: Register,
        function: HeadId,
        method: Method,
        arguments: Registers,
    },
    TailCall {
        routine: Routine,
        arguments: Registers,
        steps: u8,
    },
    Return {
        value: Operand,
        steps: u8,
    },
    /// Fails: the condition of an `if` is neither true nor false.
    Stuck(Register),
}

impl Operand {
    fn register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Constant(_) => None,
        }
    }
}

impl Operation {
    pub(super) fn reads(&self) -> Registers {
        match *self {
            Self::Match { subject, .. }
            | Self::Switch { subject, .. }
            | Self::Identify { subject, .. }
            | Self::Unpack { subject, .. }
            | Self::Force(subject)
            | Self::Stuck(subject) => smallvec![subject],
            Self::Compare { left, right, .. } => smallvec![left, right],
            Self::Build { ref arguments, .. }
            | Self::Call { ref arguments, .. }
            | Self::Compute { ref arguments, .. }
            | Self::TailCall { ref arguments, .. } => arguments.clone(),
            Self::Fill { node, value, .. } => smallvec![node, value],
            Self::Claim => smallvec![FIRST_PARAMETER],
            Self::Record(value) => smallvec![FIRST_PARAMETER, value],
            Self::Join { from: value, .. } | Self::Return { value, .. } => {
                value.register().into_iter().collect()
            }
            Self::Enter | Self::Load { .. } | Self::Count(_) | Self::Jump { .. } => {
                Registers::new()
            }
        }
    }

    /// The registers that get a value before the next operation, or before the target of a join.
    pub(super) fn writes(&self, arity: impl Fn(HeadId) -> usize) -> std::ops::Range<Register> {
        match *self {
            Self::Match { head, fields, .. } | Self::Unpack { head, fields, .. } => {
                fields..fields + arity(head)
            }
            Self::Load { to, .. }
            | Self::Build { to, .. }
            | Self::Join { to, .. }
            | Self::Call { to, .. }
            | Self::Compute { to, .. }
            | Self::Force(to) => to..to + 1,
            _ => 0..0,
        }
    }

    pub(super) fn targets(&self) -> SmallVec<[Label; 2]> {
        match *self {
            Self::Match { otherwise, .. } => smallvec![otherwise],
            Self::Switch {
                ref cases,
                otherwise,
                ..
            } => cases.iter().map(|case| case.1).chain([otherwise]).collect(),
            Self::Identify { ref cases, .. } => cases.iter().map(|case| case.1).collect(),
            Self::Compare { less, greater, .. } => smallvec![less, greater],
            Self::Jump { target, .. } | Self::Join { target, .. } => smallvec![target],
            _ => SmallVec::new(),
        }
    }

    pub(super) fn falls_through(&self) -> bool {
        use Operation::*;
        !matches!(
            self,
            Switch { .. } | Jump { .. } | Join { .. } | TailCall { .. } | Return { .. } | Stuck(_)
        )
    }

    /// The routine that must exist for the operation to run.
    pub(super) fn requires(&self) -> Option<Routine> {
        match *self {
            Self::TailCall { routine, .. } => Some(routine),
            Self::Call { function, .. } | Self::Compute { function, .. } => {
                Some(Routine::Apply(function))
            }
            Self::Build {
                head, is_suspended, ..
            } => is_suspended.then_some(Routine::Resume(head)),
            _ => None,
        }
    }
}

impl Listing {
    /// Finds the live registers. `None` if the registers are too many for a frame, or the live ones
    /// too many to list, as they can be quadratically.
    pub(super) fn completed(mut self, arity: impl Fn(HeadId) -> usize) -> Option<Self> {
        let mut room = MAX_LIVENESS;
        let count = self.operations.len();
        let mut live_before = vec![Registers::new(); count + 1];
        let mut live_after = vec![Registers::new(); count];
        for (index, operation) in self.operations.iter().enumerate().rev() {
            let mut live = Registers::new();
            if operation.falls_through() {
                live.extend_from_slice(&live_before[index + 1]);
            }
            for target in operation.targets() {
                live.extend_from_slice(&live_before[self.labels[target]]);
            }
            live_after[index] = as_set(live.clone());
            room = room.checked_sub(live_after[index].len())?;
            let written = operation.writes(&arity);
            if written.end.max(operation.reads().len()) > MAX_REGISTERS {
                return None;
            }
            live.retain(|register| !written.contains(register));
            live.extend(operation.reads());
            live_before[index] = as_set(live);
        }
        self.live_after = live_after;
        (self.parameter_count <= MAX_REGISTERS).then_some(self)
    }

    /// The live registers that keep their value across an operation, in ascending order.
    pub(super) fn survivors(&self, index: usize, arity: impl Fn(HeadId) -> usize) -> Registers {
        let written = self.operations[index].writes(arity);
        let live = self.live_after[index].iter().copied();
        live.filter(|it| !written.contains(it)).collect()
    }
}

pub(super) fn as_set(mut registers: Registers) -> Registers {
    registers.sort_unstable();
    registers.dedup();
    registers
}

/// The first register above all of an ascending list.
pub(super) fn first_free(registers: &[Register]) -> Register {
    registers.last().map_or(FIRST_PARAMETER, |it| it + 1)
}
