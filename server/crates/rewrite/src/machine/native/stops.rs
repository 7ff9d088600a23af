//! The code that writes out a frame for the interpreter. It is rare, so it stands after the routine.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::convention::{self, REGISTERS, STOPPED};
use super::emitter::flags;
use super::translation::Translation;
use crate::machine::operations::{
    FIRST_PARAMETER, Operation, Register, Registers, as_set, first_free,
};
use crate::tags::Word;

/// A block that stops at the operation with this index.
pub(super) struct Stop {
    block: Block,
    index: usize,
    /// Of the live registers.
    values: Vec<(Register, Value)>,
}

impl Translation<'_> {
    /// Leaves the operation at hand to the interpreter, unless the condition holds.
    pub(super) fn require(&mut self, condition: Value) {
        let stop = self.stop_block(self.live_before());
        self.code.branch_unless(condition, stop);
    }

    /// Leaves the operation at hand to the interpreter.
    pub(super) fn stop(&mut self) {
        let stop = self.stop_block(self.live_before());
        self.code.builder.ins().jump(stop, &[]);
        self.is_reached = false;
    }

    pub(super) fn survivors(&self) -> Registers {
        self.source
            .listing
            .survivors(self.index, |it| self.terms.arity(it))
    }

    /// Whoever watches for cycles reads all parameters at the start of a routine.
    fn live_before(&self) -> Registers {
        let mut live = self.survivors();
        match &self.source.listing.operations[self.index] {
            Operation::Enter => {
                live.extend((FIRST_PARAMETER..).take(self.source.listing.parameter_count))
            }
            operation => live.extend(operation.reads()),
        }
        as_set(live)
    }

    pub(super) fn stop_block(&mut self, live: Registers) -> Block {
        let block = self.code.builder.create_block();
        self.code.builder.set_cold_block(block);
        let values = live.into_iter().map(|it| (it, self.code.get(it))).collect();
        self.stops.push(Stop {
            block,
            index: self.index,
            values,
        });
        block
    }

    pub(super) fn emit_stops(&mut self) {
        for Stop {
            block,
            index,
            values,
        } in std::mem::take(&mut self.stops)
        {
            let exit = *self
                .exit
                .get_or_insert_with(|| self.code.builder.create_block());
            self.code.go_on_in(block);
            let registers = self.code.header(REGISTERS);
            for &(register, value) in &values {
                let offset = (register * size_of::<Word>()) as i32;
                self.code
                    .builder
                    .ins()
                    .istore32(flags(), value, registers, offset);
            }
            let frame_words = first_free(&Vec::from_iter(values.last().map(|it| it.0)));
            let place = [self.source.entry as usize + index, frame_words];
            let place = place.map(|it| self.code.builder.ins().iconst(I64, it as i64).into());
            self.code.builder.ins().jump(exit, &place);
        }
        let Some(exit) = self.exit else {
            return;
        };
        let place = [(); 2].map(|()| self.code.builder.append_block_param(exit, I64));
        self.code.builder.set_cold_block(exit);
        self.code.go_on_in(exit);
        let arguments = [&place, &self.code.arguments(&[])[..]].concat();
        self.help(convention::unwind as *const u8, &arguments, 0);
        let stopped = self.code.builder.ins().iconst(I64, STOPPED as i64);
        self.code.builder.ins().return_(&[stopped; 3]);
    }
}
