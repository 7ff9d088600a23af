//! Translates the compiler's operations to x86-64, one at a time.
//!
//! Calls and returns are jumps, so the processor's own stack never grows.

use super::convention::{
    self, ENTERED, FRAME, FUEL, HEAP_WORDS, LAST_FRAME, NURSERY, RESULT, RESUMPTIONS, RETURNS,
    SCRATCH, TOP, heap_word, held, place, place_in, stack_word,
};
use super::encoding::Width::{Bits32, Bits64};
use super::encoding::{Binary, Code, Gpr, Hole, Immediate, Indirect, Place, Transfer};
use crate::machine::assembler::{Assembler, Site};
use crate::machine::heap::{CLAIMED, RECORDED, SUSPENDED, Word};
use crate::machine::instructions::{Address, Link};
use crate::machine::interpreter::{LINK, RETURN_ADDRESS};
use crate::machine::operations::{FIRST_PARAMETER, Label, Operand, Operation, Register, Routine};
use crate::terms::HeadId;

/// The sizes of the two pieces of code before each routine: one stops, and one receives a call.
const STOP_BYTES: usize = 11;
pub(super) const RECEPTION_BYTES: usize = 20;

#[derive(Clone)]
pub(in crate::machine) struct Translation {
    pub(super) code: Code,
    exit: usize,
    /// For each address, where its code starts.
    pub(super) starts: Vec<usize>,
    /// For each address that follows a call, where that call returns to.
    pub(super) returns: Vec<usize>,
    /// Transfers to a number of bytes before the code of an address.
    holes: Vec<(Hole, Address, usize)>,
    /// Transfers that stop at an address.
    stops: Vec<(Hole, Address)>,
}

impl Translation {
    pub(super) fn new() -> Self {
        let mut code = Code::default();
        Self {
            exit: convention::entrance_and_exit(&mut code),
            code,
            starts: Vec::new(),
            returns: vec![0],
            holes: Vec::new(),
            stops: Vec::new(),
        }
    }

    pub(in crate::machine) fn start_routine(&mut self) {
        self.emit_stops();
        self.code.align(STOP_BYTES + RECEPTION_BYTES);
        let stop = self.code.here();
        self.stop(self.starts.len() as Address | ENTERED);
        self.code.binary(Binary::Compare, Bits64, FRAME, LAST_FRAME);
        self.code.transfer_to(Transfer::IfAbove, stop);
        self.code
            .immediate(Immediate::Compare, Bits64, Place::Gpr(FUEL), 0);
        self.code.transfer_to(Transfer::IfNegative, stop);
        assert_eq!(self.code.here() - stop, STOP_BYTES + RECEPTION_BYTES);
    }

    /// Completes the code, once every routine that it calls has been translated.
    pub(super) fn link(&mut self) {
        self.emit_stops();
        for (hole, address, before) in self.holes.drain(..) {
            self.code.fill(hole, self.starts[address as usize] - before);
        }
    }

    pub(in crate::machine) fn translate(
        &mut self,
        operation: &Operation,
        site: &Site,
        assembler: &mut Assembler,
    ) {
        self.starts.push(self.code.here());
        self.returns.push(0);
        let entry = |function| assembler.entries[&Routine::Apply(function)];
        match *operation {
            Operation::Match {
                subject,
                head,
                fields,
                otherwise,
            } => {
                let node = self.in_gpr(subject);
                self.compare(heap_word(node, 0), head.raw());
                self.jump(Transfer::IfNotEqual, otherwise, site);
                self.unpack(node, fields, assembler.terms.arity(head), site);
            }
            Operation::Switch {
                subject,
                ref cases,
                otherwise,
            } => {
                self.load_head(subject);
                self.search(cases, otherwise, site);
            }
            Operation::Unpack {
                subject,
                head,
                fields,
            } => {
                let node = self.in_gpr(subject);
                self.unpack(node, fields, assembler.terms.arity(head), site);
            }
            Operation::Compare {
                left,
                right,
                less,
                greater,
            } => self.order([left, right], [less, greater], site),
            Operation::Load { to, constant } => {
                self.put(place(to), Operand::Constant(constant), assembler)
            }
            Operation::Build {
                to,
                head,
                ref arguments,
                is_suspended,
            } => {
                self.build(
                    to,
                    head.raw() | if is_suspended { SUSPENDED } else { 0 },
                    arguments,
                );
            }
            Operation::Force(subject) => self.force(subject, site),
            Operation::Claim => {
                let node = self.in_gpr(FIRST_PARAMETER);
                self.code.set(heap_word(node, 0), CLAIMED);
            }
            Operation::Record(value) => self.record(value),
            Operation::Count(steps) => self.count(steps),
            Operation::Jump { target, steps } => self.leave(target, steps, site),
            Operation::Join {
                to,
                from,
                target,
                steps,
            } => {
                self.put(place(to), from, assembler);
                self.leave(target, steps, site);
            }
            Operation::Call {
                to,
                function,
                ref arguments,
                steps,
            } => {
                self.count(steps.into());
                self.call(to, Some(entry(function)), arguments, site);
            }
            Operation::TailCall {
                function,
                ref arguments,
                steps,
            } => self.tail_call(entry(function), arguments, steps),
            Operation::Return { value, steps } => {
                self.put(Place::Gpr(RESULT), value, assembler);
                self.give_back(steps);
            }
            Operation::Stuck(_) | Operation::Halt(_) => self.stop(self.address()),
        }
    }

    fn unpack(&mut self, node: Gpr, first: Register, count: usize, site: &Site) {
        for offset in (0..count).filter(|offset| site.is_read_later(first + offset)) {
            self.copy(place(first + offset), heap_word(node, 1 + offset));
        }
    }

    /// A binary search for the head in [`SCRATCH`].
    fn search(&mut self, cases: &[(HeadId, Label)], otherwise: Label, site: &Site) {
        if cases.len() > 4 {
            let (low, high) = cases.split_at(cases.len() / 2);
            self.compare(Place::Gpr(SCRATCH), high[0].0.raw());
            let is_high = self.code.transfer(Transfer::IfNotBelow);
            self.search(low, otherwise, site);
            self.code.land(is_high);
            return self.search(high, otherwise, site);
        }
        for &(head, label) in cases {
            self.compare(Place::Gpr(SCRATCH), head.raw());
            self.jump(Transfer::IfEqual, label, site);
        }
        self.jump(Transfer::Jump, otherwise, site);
    }

    fn order(&mut self, [left, right]: [Register; 2], [less, greater]: [Label; 2], site: &Site) {
        self.load_head(left);
        let node = self.in_gpr(right);
        self.code
            .binary(Binary::Compare, Bits32, SCRATCH, heap_word(node, 0));
        self.jump(Transfer::IfBelow, less, site);
        self.jump(Transfer::IfAbove, greater, site);
        self.code.binary(Binary::Compare, Bits32, node, place(left));
        self.stop_if(Transfer::IfNotEqual);
    }

    fn build(&mut self, to: Register, head: Word, arguments: &[Register]) {
        let end = Place::At(TOP, 1 + arguments.len().max(1) as i32);
        self.code.binary(Binary::LoadAddress, Bits32, RESULT, end);
        self.code
            .binary(Binary::Compare, Bits32, RESULT, HEAP_WORDS);
        self.stop_if(Transfer::IfAbove);
        self.code.set(heap_word(TOP, 0), head);
        for (offset, &argument) in (1..).zip(arguments) {
            self.copy(heap_word(TOP, offset), place(argument));
        }
        self.copy(place(to), Place::Gpr(TOP));
        self.copy(Place::Gpr(TOP), Place::Gpr(RESULT));
    }

    fn force(&mut self, subject: Register, site: &Site) {
        let node = self.load_head(subject);
        self.compare(Place::Gpr(SCRATCH), SUSPENDED);
        let is_normal = self.code.transfer(Transfer::IfBelow);
        self.compare(Place::Gpr(SCRATCH), RECORDED);
        let is_suspended = self.code.transfer(Transfer::IfNotEqual);
        self.copy(place(subject), heap_word(node, 1));
        let is_recorded = self.code.transfer(Transfer::Jump);
        self.code.land(is_suspended);
        self.call(subject, None, &[subject], site);
        self.code.land(is_normal);
        self.code.land(is_recorded);
    }

    fn record(&mut self, value: Register) {
        let node = self.in_gpr(FIRST_PARAMETER);
        self.code.set(heap_word(node, 0), RECORDED);
        self.copy(heap_word(node, 1), place(value));
        self.code.binary(Binary::Compare, Bits32, node, NURSERY);
        self.stop_if(Transfer::IfBelow);
    }

    /// With no entry, resumes the suspension that is the one argument.
    fn call(&mut self, to: Register, entry: Option<Address>, arguments: &[Register], site: &Site) {
        let (frame, next) = (site.free_register(), self.address() + 1);
        let link = Link {
            frame: frame as u16,
            to: to as u16,
        };
        let bytes = (frame * size_of::<Word>()) as u32;
        self.exchange_survivors(Binary::Store, site);
        self.pass(frame, arguments);
        self.code.set(stack_word(frame + RETURN_ADDRESS), next);
        self.code.set(stack_word(frame + LINK), link.packed());
        self.code
            .immediate(Immediate::Add, Bits64, Place::Gpr(FRAME), bytes);
        if let Some(entry) = entry {
            self.transfer(Transfer::Jump, entry, RECEPTION_BYTES);
        } else {
            self.load_head(FIRST_PARAMETER);
            self.code
                .immediate(Immediate::Subtract, Bits32, Place::Gpr(SCRATCH), SUSPENDED);
            self.jump_by(RESUMPTIONS);
        }
        self.returns[next as usize] = self.code.here();
        self.code
            .immediate(Immediate::Subtract, Bits64, Place::Gpr(FRAME), bytes);
        self.copy(place(to), Place::Gpr(RESULT));
        self.exchange_survivors(Binary::Load, site);
    }

    fn tail_call(&mut self, entry: Address, arguments: &[Register], steps: u8) {
        self.pass(0, arguments);
        self.code
            .immediate(Immediate::Subtract, Bits64, Place::Gpr(FUEL), steps.into());
        self.transfer(Transfer::IfNotNegative, entry, 0);
        self.transfer(Transfer::Jump, entry, STOP_BYTES + RECEPTION_BYTES);
    }

    fn give_back(&mut self, steps: u8) {
        self.count(steps.into());
        self.copy(Place::Gpr(SCRATCH), stack_word(RETURN_ADDRESS));
        self.jump_by(RETURNS);
    }

    /// Jumps to the entry of a table whose index is in [`SCRATCH`].
    fn jump_by(&mut self, table: Place) {
        self.code.shift_left(SCRATCH, 3);
        self.code.binary(Binary::Add, Bits64, SCRATCH, table);
        self.code.indirect(Indirect::Jump, Place::At(SCRATCH, 0));
    }

    fn exchange_survivors(&mut self, direction: Binary, site: &Site) {
        for &register in site.survivors {
            if let Some(gpr) = held(register) {
                self.code
                    .binary(direction, Bits32, gpr, stack_word(register));
            }
        }
    }

    /// Makes the arguments the parameters of the frame, all at once.
    fn pass(&mut self, frame: usize, arguments: &[Register]) {
        let parameters = (FIRST_PARAMETER..).map(|register| place_in(frame, register));
        let moves = parameters.zip(arguments.iter().map(|&argument| place(argument)));
        let mut moves: Vec<_> = moves.filter(|(to, from)| to != from).collect();
        while let Some(&(first, _)) = moves.first() {
            let is_free = |&(to, _): &(Place, Place)| moves.iter().all(|other| other.1 != to);
            if let Some(index) = moves.iter().position(is_free) {
                let (to, from) = moves.remove(index);
                self.copy(to, from);
                continue;
            }
            // Only cycles are left. Setting one value aside opens one of them.
            self.copy(Place::Gpr(RESULT), first);
            for (_, from) in moves.iter_mut().filter(|other| other.1 == first) {
                *from = Place::Gpr(RESULT);
            }
        }
    }

    fn put(&mut self, to: Place, from: Operand, assembler: &mut Assembler) {
        match from {
            Operand::Register(register) => self.copy(to, place(register)),
            Operand::Constant(term) => self.code.set(to, assembler.constant(term)),
        }
    }

    /// From memory to memory, it uses [`SCRATCH`].
    fn copy(&mut self, to: Place, from: Place) {
        match (to, from) {
            (Place::Gpr(gpr), _) => self.code.binary(Binary::Load, Bits32, gpr, from),
            (_, Place::Gpr(gpr)) => self.code.binary(Binary::Store, Bits32, gpr, to),
            _ => {
                self.copy(Place::Gpr(SCRATCH), from);
                self.copy(to, Place::Gpr(SCRATCH));
            }
        }
    }

    /// The processor's register that holds the value: its own, or else [`RESULT`].
    fn in_gpr(&mut self, register: Register) -> Gpr {
        held(register).unwrap_or_else(|| {
            self.copy(Place::Gpr(RESULT), place(register));
            RESULT
        })
    }

    /// Puts the head in [`SCRATCH`], and returns where the node is.
    fn load_head(&mut self, register: Register) -> Gpr {
        let node = self.in_gpr(register);
        self.copy(Place::Gpr(SCRATCH), heap_word(node, 0));
        node
    }

    fn compare(&mut self, place: Place, head: Word) {
        self.code.immediate(Immediate::Compare, Bits32, place, head);
    }

    fn count(&mut self, steps: u32) {
        if steps > 0 {
            self.code
                .immediate(Immediate::Subtract, Bits64, Place::Gpr(FUEL), steps);
        }
    }

    fn leave(&mut self, target: Label, steps: u8, site: &Site) {
        self.count(steps.into());
        if site.address(target) != self.address() + 1 {
            self.jump(Transfer::Jump, target, site);
        }
    }

    fn jump(&mut self, kind: Transfer, target: Label, site: &Site) {
        self.transfer(kind, site.address(target), 0);
    }

    fn transfer(&mut self, kind: Transfer, address: Address, before: usize) {
        self.holes.push((self.code.transfer(kind), address, before));
    }

    fn stop_if(&mut self, condition: Transfer) {
        let address = self.address();
        self.stops.push((self.code.transfer(condition), address));
    }

    /// The stops are rare, so they stand apart, after their routine.
    fn emit_stops(&mut self) {
        for (hole, address) in std::mem::take(&mut self.stops) {
            self.code.land(hole);
            self.stop(address);
        }
    }

    fn stop(&mut self, address: Address) {
        self.code.set(Place::Gpr(RESULT), address);
        self.code.transfer_to(Transfer::Jump, self.exit);
    }

    /// That of the operation at hand.
    fn address(&self) -> Address {
        self.starts.len() as Address - 1
    }
}
