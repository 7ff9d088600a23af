//! The code that the interpreter runs: the compiler's operations, packed, with a special form for
//! each common number of arguments. See [`Operation`](super::operations::Operation) for what they do.

use rustc_hash::FxHashMap;

use super::heap::Word;
use crate::terms::HeadId;

/// An index into [`Program::code`].
pub(super) type Address = u32;
/// A register, as an index into its frame.
pub(super) type Slot = u16;

/// A run starts here, by forcing the first register of the bottom frame.
pub(super) const START: Address = 0;

#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    /// The arguments of the instructions that have many.
    pub(super) operands: Vec<Slot>,
    /// Where to and where from, for the arguments of calls that have many.
    pub(super) moves: Vec<[Slot; 2]>,
    /// The targets of the switches. The last of each is for all other heads.
    pub(super) tables: Vec<Address>,
    /// For each head, the routine that resumes its suspensions.
    pub(super) resumptions: Vec<Address>,
    /// The function that starts at an address.
    pub(super) functions: FxHashMap<Address, HeadId>,
    /// For each instruction that allocates, the registers that are live before it. For each that
    /// calls, those that are live while the call runs.
    pub(super) roots: Vec<Run>,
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
    Match0 { subject: Slot, head: Word, otherwise: Address },
    Match1 { subject: Slot, head: Word, fields: Slot, otherwise: Address },
    Match2 { subject: Slot, head: Word, fields: Slot, otherwise: Address },
    Match { subject: Slot, head: Word, fields: Slot, count: u16, otherwise: Address },
    Switch { subject: Slot, lowest: Word, table: u32, count: u32 },
    Unpack { subject: Slot, fields: Slot, count: u16 },
    Compare { left: Slot, right: Slot, less: Address, greater: Address },
    Load { to: Slot, node: Word },
    Build1 { to: Slot, head: Word, arguments: [Slot; 1] },
    Build2 { to: Slot, head: Word, arguments: [Slot; 2] },
    Build { to: Slot, head: Word, arguments: Run },
    Force(Link),
    Claim,
    Record(Slot),
    Count(u32),
    Jump { target: Address, steps: u8 },
    Join { to: Slot, from: Slot, target: Address, steps: u8 },
    JoinConstant { to: Slot, node: Word, target: Address, steps: u8 },
    Call1 { entry: Address, link: Link, arguments: [Slot; 1], steps: u8 },
    Call2 { entry: Address, link: Link, arguments: [Slot; 2], steps: u8 },
    Call3 { entry: Address, link: Link, arguments: [Slot; 3], steps: u8 },
    Call { entry: Address, link: Link, moves: Run, steps: u8 },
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

impl Run {
    #[inline]
    pub(super) fn of<T>(self, list: &[T]) -> &[T] {
        let start = self.start as usize;
        &list[start..start + self.count as usize]
    }

    /// Appends the items to the list. `None` if they are too many.
    pub(super) fn append<T>(list: &mut Vec<T>, items: Vec<T>) -> Option<Self> {
        let run = Self {
            start: list.len().try_into().ok()?,
            count: items.len().try_into().ok()?,
        };
        list.extend(items);
        Some(run)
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
