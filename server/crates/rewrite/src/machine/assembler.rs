//! Turns listings into instructions: lays out frames, picks the special forms, and notes the roots
//! for the collector. Each operation becomes exactly one instruction.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Source;
use super::heap::SUSPENDED;
use super::instructions::{Address, Computation, Instruction, Link, Program, RoutineId, Run, Slot};
use super::operations::{
    FIRST_PARAMETER, Label, Method, Operand, Operation, Register, Routine, as_set, first_free,
};
use crate::tags::Word;
use crate::terms::{HeadId, Terms};

/// A table of a switch may have this many entries for each case.
const ENTRIES_PER_CASE: usize = 64;

pub(super) struct Assembler<'a> {
    pub(super) program: &'a mut Program,
    pub(super) terms: &'a Terms,
    pub(super) routines: &'a IndexVec<RoutineId, Source>,
    pub(super) ids: &'a FxHashMap<Routine, RoutineId>,
}

/// The surroundings of the operation at hand.
struct Site<'a> {
    id: RoutineId,
    source: &'a Source,
    next: Option<&'a Operation>,
    survivors: &'a [Register],
}

impl Site<'_> {
    fn address(&self, label: Label) -> Address {
        self.source.entry + self.source.listing.labels[label] as Address
    }

    fn link(&self, to: Register) -> Link {
        Link {
            frame: slot(first_free(self.survivors)),
            to: slot(to),
        }
    }
}

impl Assembler<'_> {
    /// Adds the routine to the program.
    pub(super) fn append(&mut self, id: RoutineId) {
        let source = &self.routines[id];
        match source.routine {
            Routine::Apply(head) | Routine::Extend(head, _) => {
                self.program.functions.insert(source.entry, head);
            }
            Routine::Resume(head) => {
                // A constructor without a declaration is suspended only over suspensions.
                let resumptions = &mut self.program.resumptions;
                resumptions.resize(resumptions.len().max(head.index() + 1), 0);
                resumptions[head.index()] = source.entry;
            }
            Routine::Template(_) => {}
        }
        let operations = &source.listing.operations;
        for (index, operation) in operations.iter().enumerate() {
            let mut survivors = source
                .listing
                .survivors(index, |head| self.terms.arity(head));
            let site = Site {
                id,
                source,
                next: operations.get(index + 1),
                survivors: &survivors,
            };
            let instruction = self.instruction(operation, &site);
            self.program.code.push(instruction);
            match operation {
                Operation::Call { .. } | Operation::Compute { .. } | Operation::Force(_) => {}
                Operation::Build { arguments, .. } => survivors.extend_from_slice(arguments),
                _ => survivors.clear(),
            }
            let roots = self.operands(&as_set(survivors));
            self.program.roots.push(roots);
        }
    }

    fn entry(&self, routine: Routine) -> Address {
        self.routines[self.ids[&routine]].entry
    }

    fn instruction(&mut self, operation: &Operation, site: &Site) -> Instruction {
        match *operation {
            Operation::Enter => Instruction::Enter(site.id),
            Operation::Compute {
                to,
                function,
                method,
                ref arguments,
            } => self.computing(function, method, site.link(to), arguments),
            Operation::Match {
                subject,
                head,
                fields,
                otherwise,
            } => self.matching(slot(subject), head, slot(fields), site.address(otherwise)),
            Operation::Switch {
                subject,
                ref cases,
                otherwise,
            } => self.switch(slot(subject), cases, otherwise, site),
            Operation::Identify { subject, ref cases } => {
                let (first, count) = (self.program.cases.len() as u32, cases.len() as u32);
                let targets = cases
                    .iter()
                    .map(|&(term, label)| (term.0, site.address(label)));
                self.program.cases.extend(targets);
                Instruction::Identify {
                    subject: slot(subject),
                    first,
                    count,
                }
            }
            Operation::Unpack {
                subject,
                head,
                fields,
            } => Instruction::Unpack {
                subject: slot(subject),
                fields: slot(fields),
                count: slot(self.terms.arity(head)),
            },
            Operation::Compare {
                left,
                right,
                less,
                greater,
            } => Instruction::Compare {
                left: slot(left),
                right: slot(right),
                less: site.address(less),
                greater: site.address(greater),
            },
            Operation::Load { to, constant } => Instruction::Load {
                to: slot(to),
                node: constant.0,
            },
            Operation::Build {
                to,
                head,
                ref arguments,
                is_suspended,
            } => {
                let head = head.raw() | if is_suspended { SUSPENDED } else { 0 };
                self.build(to, head, arguments, site)
            }
            Operation::Force(subject) => Instruction::Force(site.link(subject)),
            Operation::Claim => Instruction::Claim,
            Operation::Record(value) => Instruction::Record(slot(value)),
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
            } => self.join(slot(to), from, site.address(target), steps),
            Operation::Call {
                to,
                function,
                ref arguments,
                steps,
            } => self.call(function, site.link(to), arguments, steps),
            Operation::Fill { node, rank, value } => Instruction::Fill {
                node: slot(node),
                rank,
                value: slot(value),
            },
            Operation::TailCall {
                routine,
                ref arguments,
                steps,
            } => self.tail_call(routine, arguments, steps),
            Operation::Return { value, steps } => self.returning(value, steps),
            Operation::Stuck(condition) => Instruction::Stuck(slot(condition)),
        }
    }

    #[rustfmt::skip]
    fn computing(&mut self, function: HeadId, method: Method, link: Link, registers: &[Register]) -> Instruction {
        let (entry, arguments) = (self.entry(Routine::Apply(function)), self.operands(registers));
        let (to, computation) = (link.to, self.program.computations.len() as u32);
        self.program.computations.push(Computation { function, method, arguments, link, entry });
        match (method, &slots(registers)[..]) {
            (Method::Arithmetic(operation), &[left, right] | &[left @ right]) => {
                Instruction::Calculate { to, operation, operands: [left, right], computation }
            }
            (Method::Comparison { comparison, .. }, &[left, right]) => {
                Instruction::Order { to, comparison, operands: [left, right], computation }
            }
            _ => Instruction::Compute(computation),
        }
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
    ) -> Instruction {
        let (lowest, highest) = (cases[0].0.raw(), cases[cases.len() - 1].0.raw());
        if (highest - lowest) as usize > ENTRIES_PER_CASE * cases.len() {
            let first = self.program.cases.len() as u32;
            let targets = cases
                .iter()
                .map(|&(head, label)| (head.raw(), site.address(label)));
            self.program.cases.extend(targets);
            return Instruction::Search {
                subject,
                first,
                count: cases.len() as u32,
                otherwise: site.address(otherwise),
            };
        }
        let tables = &mut self.program.tables;
        let (start, count) = (tables.len(), highest - lowest + 1);
        tables.resize(start + count as usize + 1, site.address(otherwise));
        for &(head, label) in cases {
            tables[start + (head.raw() - lowest) as usize] = site.address(label);
        }
        Instruction::Switch {
            subject,
            lowest,
            table: start as u32,
            count,
        }
    }

    #[rustfmt::skip]
    fn build(&mut self, to: Register, head: Word, arguments: &[Register], site: &Site) -> Instruction {
        let returned = match site.next {
            Some(&Operation::Return { value: Operand::Register(it), steps }) if it == to => Some(steps),
            _ => None,
        };
        let to = slot(to);
        match (&slots(arguments)[..], returned) {
            (&[a], Some(steps)) => Instruction::ReturnBuilt1 { head, arguments: [a], steps },
            (&[a, b], Some(steps)) => Instruction::ReturnBuilt2 { head, arguments: [a, b], steps },
            (&[a], None) => Instruction::Build1 { to, head, arguments: [a] },
            (&[a, b], None) => Instruction::Build2 { to, head, arguments: [a, b] },
            _ => Instruction::Build { to, head, arguments: self.operands(arguments) },
        }
    }

    #[rustfmt::skip]
    fn join(&mut self, to: Slot, from: Operand, target: Address, steps: u8) -> Instruction {
        match from {
            Operand::Register(from) => Instruction::Join { to, from: slot(from), target, steps },
            Operand::Constant(term) => {
                Instruction::JoinConstant { to, node: term.0, target, steps }
            }
        }
    }

    #[rustfmt::skip]
    fn call(&mut self, function: HeadId, link: Link, arguments: &[Register], steps: u8) -> Instruction {
        let entry = self.entry(Routine::Apply(function));
        match slots(arguments)[..] {
            [a] => Instruction::Call1 { entry, link, arguments: [a], steps },
            [a, b] => Instruction::Call2 { entry, link, arguments: [a, b], steps },
            [a, b, c] => Instruction::Call3 { entry, link, arguments: [a, b, c], steps },
            _ => {
                let moves = self.moves(Register::from(link.frame), arguments);
                Instruction::Call { entry, link, moves, steps }
            }
        }
    }

    #[rustfmt::skip]
    fn tail_call(&mut self, routine: Routine, arguments: &[Register], steps: u8) -> Instruction {
        let entry = self.entry(routine);
        match slots(arguments)[..] {
            [a] => Instruction::TailCall1 { entry, arguments: [a], steps },
            [a, b] => Instruction::TailCall2 { entry, arguments: [a, b], steps },
            [a, b, c] => Instruction::TailCall3 { entry, arguments: [a, b, c], steps },
            _ => Instruction::TailCall { entry, moves: self.moves(0, arguments), steps },
        }
    }

    fn returning(&mut self, value: Operand, steps: u8) -> Instruction {
        match value {
            Operand::Register(value) => Instruction::Return {
                value: slot(value),
                steps,
            },
            Operand::Constant(term) => Instruction::ReturnConstant {
                node: term.0,
                steps,
            },
        }
    }

    /// Moves that, one after the other, make the arguments the parameters of the frame. An argument
    /// that would be overwritten before its turn is first set aside.
    fn moves(&mut self, frame: Register, arguments: &[Register]) -> Run {
        let first = frame + FIRST_PARAMETER;
        let end = first + arguments.len();
        let spare = arguments.iter().fold(end, |spare, it| spare.max(it + 1));
        let (mut saves, mut moves) = (Vec::new(), Vec::new());
        for (to, mut from) in (first..).zip(arguments.iter().copied()) {
            if (first..to).contains(&from) && arguments[from - first] != from {
                let saved = spare + saves.len();
                saves.push([slot(saved), slot(from)]);
                from = saved;
            }
            if from != to {
                moves.push([slot(to), slot(from)]);
            }
        }
        saves.extend(moves);
        Run::append(&mut self.program.moves, saves)
    }

    fn operands(&mut self, registers: &[Register]) -> Run {
        Run::append(&mut self.program.operands, slots(registers))
    }
}

/// A completed listing has no register past a frame.
fn slot(register: Register) -> Slot {
    register as Slot
}

fn slots(registers: &[Register]) -> Vec<Slot> {
    registers.iter().copied().map(slot).collect()
}
