//! The code that the interpreter runs: the compiler's operations, packed, with a special form for
//! each common number of arguments. See [`Operation`](super::operations::Operation) for what they do.

use procalg_spec::{Arithmetic, Comparison};
use rustc_hash::FxHashMap;

use super::operations::{FIRST_PARAMETER, Method};
use crate::tags::Word;
use crate::terms::HeadId;

/// An index into [`Program::code`].
pub(super) type Address = u32;
/// A register, as an index into its frame.
pub(super) type Slot = u16;

index_vec::define_index_type! {
    pub(super) struct RoutineId = u32;
}

/// The first routine of a run returns here, into a frame that holds only its result.
pub(super) const END: Address = 1;
pub(super) const BOTTOM: Link = Link {
    frame: FIRST_PARAMETER as Slot,
    to: FIRST_PARAMETER as Slot,
};

#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    /// The arguments of the instructions that have many.
    pub(super) operands: Vec<Slot>,
    /// Where to and where from, for the arguments of calls that have many.
    pub(super) moves: Vec<[Slot; 2]>,
    /// The targets of the switches. The last of each is for all other heads.
    pub(super) tables: Vec<Address>,
    /// The cases of the instructions that search for a head or a node.
    pub(super) cases: Vec<(Word, Address)>,
    pub(super) computations: Vec<Computation>,
    /// For each head, the routine that resumes its suspensions.
    pub(super) resumptions: Vec<Address>,
    /// The function that starts at an address.
    pub(super) functions: FxHashMap<Address, HeadId>,
    /// For each instruction that allocates, the registers that are live before it. For each that
    /// calls, those that are live while the call runs.
    pub(super) roots: Vec<Run>,
}

/// All that an instruction needs when it cannot compute its result in place.
#[derive(Clone, Copy)]
pub(super) struct Computation {
    pub(super) function: HeadId,
    pub(super) method: Method,
    pub(super) arguments: Run,
    pub(super) link: Link,
    /// Of the function's equations.
    pub(super) entry: Address,
}

/// Consecutive items in one of the program's lists.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(2))]
pub(super) struct Run {
    pub(super) start: u32,
    pub(super) count: u16,
}

/// Where a call puts its callee's frame, and which register gets the result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) frame: Slot,
    pub(super) to: Slot,
}

#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(super) enum Instruction {
    Enter(RoutineId),
    Match0 { subject: Slot, head: Word, otherwise: Address },
    Match1 { subject: Slot, head: Word, fields: Slot, otherwise: Address },
    Match2 { subject: Slot, head: Word, fields: Slot, otherwise: Address },
    Match { subject: Slot, head: Word, fields: Slot, count: u16, otherwise: Address },
    Switch { subject: Slot, lowest: Word, table: u32, count: u32 },
    Search { subject: Slot, first: u32, count: u32, otherwise: Address },
    Identify { subject: Slot, first: u32, count: u32 },
    Unpack { subject: Slot, fields: Slot, count: u16 },
    Compare { left: Slot, right: Slot, less: Address, greater: Address },
    Load { to: Slot, node: Word },
    Build1 { to: Slot, head: Word, arguments: [Slot; 1] },
    Build2 { to: Slot, head: Word, arguments: [Slot; 2] },
    Build { to: Slot, head: Word, arguments: Run },
    Force(Link),
    Claim,
    Record(Slot),
    Fill { node: Slot, rank: u16, value: Slot },
    Count(u32),
    Jump { target: Address, steps: u8 },
    Join { to: Slot, from: Slot, target: Address, steps: u8 },
    JoinConstant { to: Slot, node: Word, target: Address, steps: u8 },
    Call1 { entry: Address, link: Link, arguments: [Slot; 1], steps: u8 },
    Call2 { entry: Address, link: Link, arguments: [Slot; 2], steps: u8 },
    Call3 { entry: Address, link: Link, arguments: [Slot; 3], steps: u8 },
    Call { entry: Address, link: Link, moves: Run, steps: u8 },
    Calculate { to: Slot, operation: Arithmetic, operands: [Slot; 2], computation: u32 },
    Order { to: Slot, comparison: Comparison, operands: [Slot; 2], computation: u32 },
    Compute(u32),
    TailCall1 { entry: Address, arguments: [Slot; 1], steps: u8 },
    TailCall2 { entry: Address, arguments: [Slot; 2], steps: u8 },
    TailCall3 { entry: Address, arguments: [Slot; 3], steps: u8 },
    TailCall { entry: Address, moves: Run, steps: u8 },
    Return { value: Slot, steps: u8 },
    ReturnConstant { node: Word, steps: u8 },
    ReturnBuilt1 { head: Word, arguments: [Slot; 1], steps: u8 },
    ReturnBuilt2 { head: Word, arguments: [Slot; 2], steps: u8 },
    Stuck(Slot),
    Halt(Slot),
}

const _: () = assert!(size_of::<Instruction>() == 16);

impl Program {
    /// `heads` is the first that has no suspensions.
    pub(super) fn new(heads: HeadId) -> Self {
        Self {
            code: vec![Instruction::Count(0), Instruction::Halt(BOTTOM.to)],
            roots: vec![Run::default(); 2],
            resumptions: vec![0; heads.index()],
            ..Self::default()
        }
    }
}

impl Instruction {
    /// That of a call which native code can make.
    pub(super) fn link(self) -> Option<Link> {
        use Instruction::*;
        match self {
            Force(link)
            | Call1 { link, .. }
            | Call2 { link, .. }
            | Call3 { link, .. }
            | Call { link, .. } => Some(link),
            _ => None,
        }
    }
}

impl Run {
    #[inline]
    pub(super) fn of<T>(self, list: &[T]) -> &[T] {
        let start = self.start as usize;
        &list[start..start + self.count as usize]
    }

    pub(super) fn append<T>(list: &mut Vec<T>, items: Vec<T>) -> Self {
        let run = Self {
            start: list.len() as u32,
            count: items.len() as u16,
        };
        list.extend(items);
        run
    }
}

impl Link {
    #[inline]
    pub(super) fn packed(self) -> Word {
        Word::from(self.frame) | Word::from(self.to) << 16
    }

    #[inline]
    pub(super) fn unpacked(word: Word) -> Self {
        Self {
            frame: word as Slot,
            to: (word >> 16) as Slot,
        }
    }
}
