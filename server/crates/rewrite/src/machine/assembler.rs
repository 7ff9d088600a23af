//! Turns listings into instructions: lays out frames, picks the special forms, and notes the roots
//! for the collector. Each operation becomes exactly one instruction.

use rustc_hash::FxHashMap;

use super::heap::{Heap, SUSPENDED, Word};
use super::instructions::{Address, Instruction, Link, Program, Run, Slot};
use super::native::Translation;
use super::operations::{
    FIRST_PARAMETER, Label, Listing, Operand, Operation, Register, Routine, as_set,
};
use crate::terms::{HeadId, TermId, Terms};

/// Every method gives `None` if a register does not fit in a frame.
pub(super) struct Assembler<'a> {
    pub(super) program: &'a mut Program,
    pub(super) heap: &'a mut Heap,
    pub(super) terms: &'a Terms,
    pub(super) entries: &'a FxHashMap<Routine, Address>,
}

/// The surroundings of the operation at hand.
pub(super) struct Site<'a> {
    listing: &'a Listing,
    entry: Address,
    next: Option<&'a Operation>,
    live_after: &'a [Register],
    /// The live registers that keep their value across the operation, in ascending order.
    pub(super) survivors: &'a [Register],
}

impl Site<'_> {
    pub(super) fn address(&self, label: Label) -> Address {
        self.entry + self.listing.labels[label] as Address
    }

    pub(super) fn is_read_later(&self, register: Register) -> bool {
        self.live_after.binary_search(&register).is_ok()
    }

    /// The first register above all that are still needed.
    pub(super) fn free_register(&self) -> Register {
        self.survivors.last().map_or(FIRST_PARAMETER, |it| it + 1)
    }

    fn link(&self, to: Register) -> Option<Link> {
        Some(Link {
            frame: slot(self.free_register())?,
            to: slot(to)?,
        })
    }
}

impl Assembler<'_> {
    /// Adds the routine to the program, and to its translation if there is one.
    pub(super) fn append(
        &mut self,
        listing: &Listing,
        mut native: Option<&mut Translation>,
    ) -> Option<()> {
        let entry = self.program.code.len().try_into().ok()?;
        let liveness = listing.liveness(|head| self.terms.arity(head))?;
        if let Some(native) = &mut native {
            native.start_routine();
        }
        for (index, operation) in listing.operations.iter().enumerate() {
            let written = operation.writes(|head| self.terms.arity(head));
            slot(written.end)?;
            let mut survivors = liveness[index].clone();
            survivors.retain(|register| !written.contains(register));
            let site = Site {
                listing,
                entry,
                next: listing.operations.get(index + 1),
                live_after: &liveness[index],
                survivors: &survivors,
            };
            let instruction = self.instruction(operation, &site)?;
            self.program.code.push(instruction);
            if let Some(native) = &mut native {
                native.translate(operation, &site, self);
            }
            match operation {
                Operation::Call { .. } | Operation::Force(_) => {}
                Operation::Build { arguments, .. } => survivors.extend_from_slice(arguments),
                _ => survivors.clear(),
            }
            let roots = self.operands(&as_set(survivors))?;
            self.program.roots.push(roots);
        }
        Some(())
    }

    pub(super) fn constant(&mut self, term: TermId) -> Word {
        self.heap.constant(term, self.terms)
    }

    fn instruction(&mut self, operation: &Operation, site: &Site) -> Option<Instruction> {
        Some(match *operation {
            Operation::Match {
                subject,
                head,
                fields,
                otherwise,
            } => self.matching(slot(subject)?, head, slot(fields)?, site.address(otherwise)),
            Operation::Switch {
                subject,
                ref cases,
                otherwise,
            } => self.switch(slot(subject)?, cases, otherwise, site)?,
            Operation::Unpack {
                subject,
                head,
                fields,
            } => Instruction::Unpack {
                subject: slot(subject)?,
                fields: slot(fields)?,
                count: slot(self.terms.arity(head))?,
            },
            Operation::Compare {
                left,
                right,
                less,
                greater,
            } => Instruction::Compare {
                left: slot(left)?,
                right: slot(right)?,
                less: site.address(less),
                greater: site.address(greater),
            },
            Operation::Load { to, constant } => Instruction::Load {
                to: slot(to)?,
                node: self.constant(constant),
            },
            Operation::Build {
                to,
                head,
                ref arguments,
                is_suspended,
            } => {
                let head = head.raw() | if is_suspended { SUSPENDED } else { 0 };
                self.build(to, head, arguments, site)?
            }
            Operation::Force(subject) => Instruction::Force(site.link(subject)?),
            Operation::Claim => Instruction::Claim,
            Operation::Record(value) => Instruction::Record(slot(value)?),
            Operation::Count(steps) => Instruction::Count(steps),
            Operation::Jump { target, steps } => Instruction::Jump {
                target: site.address(target),
                steps,
            },
            Operation::Join {
                to,
                from,
                target,
                steps,
            } => self.join(slot(to)?, from, site.address(target), steps)?,
            Operation::Call {
                to,
                function,
                ref arguments,
                steps,
            } => self.call(function, site.link(to)?, arguments, steps)?,
            Operation::TailCall {
                function,
                ref arguments,
                steps,
            } => self.tail_call(function, arguments, steps)?,
            Operation::Return { value, steps } => self.returning(value, steps)?,
            Operation::Stuck(condition) => Instruction::Stuck(slot(condition)?),
            Operation::Halt(result) => Instruction::Halt(slot(result)?),
        })
    }

    #[rustfmt::skip]
    fn matching(&self, subject: Slot, head: HeadId, fields: Slot, otherwise: Address) -> Instruction {
        let (count, head) = (self.terms.arity(head) as u16, head.raw());
        match count {
            0 => Instruction::Match0 { subject, head, otherwise },
            1 => Instruction::Match1 { subject, head, fields, otherwise },
            2 => Instruction::Match2 { subject, head, fields, otherwise },
            _ => Instruction::Match { subject, head, fields, count, otherwise },
        }
    }

    /// The cases are in the order of their heads.
    fn switch(
        &mut self,
        subject: Slot,
        cases: &[(HeadId, Label)],
        otherwise: Label,
        site: &Site,
    ) -> Option<Instruction> {
        let (lowest, highest) = (cases.first()?.0.raw(), cases.last()?.0.raw());
        let tables = &mut self.program.tables;
        let (start, count) = (tables.len(), highest - lowest + 1);
        tables.resize(start + count as usize + 1, site.address(otherwise));
        for &(head, label) in cases {
            tables[start + (head.raw() - lowest) as usize] = site.address(label);
        }
        Some(Instruction::Switch {
            subject,
            lowest,
            table: start.try_into().ok()?,
            count,
        })
    }

    #[rustfmt::skip]
    fn build(&mut self, to: Register, head: Word, arguments: &[Register], site: &Site) -> Option<Instruction> {
        let returned = match site.next {
            Some(&Operation::Return { value: Operand::Register(it), steps }) if it == to => Some(steps),
            _ => None,
        };
        let to = slot(to)?;
        Some(match (&slots(arguments)?[..], returned) {
            (&[a], Some(steps)) => Instruction::ReturnBuilt1 { head, arguments: [a], steps },
            (&[a, b], Some(steps)) => Instruction::ReturnBuilt2 { head, arguments: [a, b], steps },
            (&[a], None) => Instruction::Build1 { to, head, arguments: [a] },
            (&[a, b], None) => Instruction::Build2 { to, head, arguments: [a, b] },
            _ => Instruction::Build { to, head, arguments: self.operands(arguments)? },
        })
    }

    #[rustfmt::skip]
    fn join(&mut self, to: Slot, from: Operand, target: Address, steps: u8) -> Option<Instruction> {
        Some(match from {
            Operand::Register(from) => Instruction::Join { to, from: slot(from)?, target, steps },
            Operand::Constant(term) => {
                let node = self.constant(term);
                Instruction::JoinConstant { to, node, target, steps }
            }
        })
    }

    #[rustfmt::skip]
    fn call(&mut self, function: HeadId, link: Link, arguments: &[Register], steps: u8) -> Option<Instruction> {
        let entry = self.entries[&Routine::Apply(function)];
        Some(match slots(arguments)?[..] {
            [a] => Instruction::Call1 { entry, link, arguments: [a], steps },
            [a, b] => Instruction::Call2 { entry, link, arguments: [a, b], steps },
            [a, b, c] => Instruction::Call3 { entry, link, arguments: [a, b, c], steps },
            _ => {
                let moves = self.moves(Register::from(link.frame), arguments)?;
                Instruction::Call { entry, link, moves, steps }
            }
        })
    }

    #[rustfmt::skip]
    fn tail_call(&mut self, function: HeadId, arguments: &[Register], steps: u8) -> Option<Instruction> {
        let entry = self.entries[&Routine::Apply(function)];
        Some(match slots(arguments)?[..] {
            [a] => Instruction::TailCall1 { entry, arguments: [a], steps },
            [a, b] => Instruction::TailCall2 { entry, arguments: [a, b], steps },
            [a, b, c] => Instruction::TailCall3 { entry, arguments: [a, b, c], steps },
            _ => Instruction::TailCall { entry, moves: self.moves(0, arguments)?, steps },
        })
    }

    fn returning(&mut self, value: Operand, steps: u8) -> Option<Instruction> {
        Some(match value {
            Operand::Register(value) => Instruction::Return {
                value: slot(value)?,
                steps,
            },
            Operand::Constant(term) => Instruction::ReturnConstant {
                node: self.constant(term),
                steps,
            },
        })
    }

    /// Moves that, one after the other, make the arguments the parameters of the frame. An argument
    /// that would be overwritten before its turn is first set aside.
    fn moves(&mut self, frame: Register, arguments: &[Register]) -> Option<Run> {
        let first = frame + FIRST_PARAMETER;
        let end = first + arguments.len();
        let spare = arguments.iter().fold(end, |spare, it| spare.max(it + 1));
        let (mut saves, mut moves) = (Vec::new(), Vec::new());
        for (to, mut from) in (first..).zip(arguments.iter().copied()) {
            if (first..to).contains(&from) && arguments[from - first] != from {
                let saved = spare + saves.len();
                saves.push([slot(saved)?, slot(from)?]);
                from = saved;
            }
            if from != to {
                moves.push([slot(to)?, slot(from)?]);
            }
        }
        saves.extend(moves);
        Run::append(&mut self.program.moves, saves)
    }

    fn operands(&mut self, registers: &[Register]) -> Option<Run> {
        Run::append(&mut self.program.operands, slots(registers)?)
    }
}

fn slot(register: Register) -> Option<Slot> {
    register.try_into().ok()
}

fn slots(registers: &[Register]) -> Option<Vec<Slot>> {
    registers.iter().copied().map(slot).collect()
}
