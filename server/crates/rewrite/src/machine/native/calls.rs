//! Translates the ways into a routine and out of it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{FuncRef, Inst, InstBuilder, Value};
use cranelift_module::Module;

use super::convention::{CONTEXT, STACK_LIMIT, STOPPED};
use super::emitter::flags;
use super::generator::{routine_signature, signature};
use super::translation::Translation;
use crate::machine::heap::{RECORDED, SUSPENDED};
use crate::machine::operations::{FIRST_PARAMETER, Operand, Operation, Register, Routine};

/// A routine that is called.
#[derive(Clone, Copy)]
pub(super) enum Callee {
    Direct(FuncRef),
    Indirect(Value),
}

impl Translation<'_> {
    /// Only a routine that calls can run for long, or fill the stack.
    pub(super) fn enter(&mut self) {
        use Operation::*;
        let operations = &self.source.listing.operations;
        let nests = operations
            .iter()
            .any(|it| matches!(it, Call { .. } | Force(_)));
        let goes_on = operations.iter().any(|it| matches!(it, TailCall { .. }));
        if nests {
            let (pointer, limit) = (
                self.code.builder.ins().get_stack_pointer(I64),
                self.code.header(STACK_LIMIT),
            );
            let has_room = self
                .code
                .builder
                .ins()
                .icmp(IntCC::UnsignedGreaterThan, pointer, limit);
            self.require(has_room);
        }
        self.code.builder.ins().jump(self.restart, &[]);
        self.code.builder.switch_to_block(self.restart);
        if nests || goes_on {
            let fuel = self.code.builder.use_var(self.code.fuel);
            let has_fuel =
                self.code
                    .builder
                    .ins()
                    .icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
            self.require(has_fuel);
        }
    }

    pub(super) fn force(&mut self, subject: Register) {
        let [done, suspended] = [(); 2].map(|()| self.code.builder.create_block());
        let node = self.code.get(subject);
        self.branch_if_number(node, done);
        let head = self.code.field(node, 0);
        let is_normal =
            self.code
                .builder
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, head, i64::from(SUSPENDED));
        self.code.branch_if(is_normal, done);
        let is_recorded =
            self.code
                .builder
                .ins()
                .icmp_imm_u(IntCC::Equal, head, i64::from(RECORDED));
        self.code.branch_unless(is_recorded, suspended);
        let normal_form = self.code.field(node, 1);
        self.code.set(subject, normal_form);
        self.code.builder.ins().jump(done, &[]);

        self.code.go_on_in(suspended);
        let table = &self.links.resumptions;
        let head = self
            .code
            .builder
            .ins()
            .iadd_imm_s(head, -i64::from(SUSPENDED));
        let is_listed =
            self.code
                .builder
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, head, table.len() as i64);
        self.require(is_listed);
        let offset = self
            .code
            .builder
            .ins()
            .imul_imm_u(head, size_of::<usize>() as i64);
        let entry = self
            .code
            .builder
            .ins()
            .iadd_imm_u(offset, table.as_ptr().expose_provenance() as i64);
        let callee = self.linked(entry);
        self.call(subject, callee, &[subject]);
        self.code.builder.ins().jump(done, &[]);
        self.code.go_on_in(done);
    }

    pub(super) fn callee(&mut self, routine: Routine) -> Callee {
        if let Some(&id) = self.links.direct.get(&routine) {
            return Callee::Direct(self.module.declare_func_in_func(id, self.code.builder.func));
        }
        let entry = std::ptr::from_ref(self.links.entry(routine).expect("a function has entries"));
        let entry = self
            .code
            .builder
            .ins()
            .iconst(I64, entry.expose_provenance() as i64);
        self.linked(entry)
    }

    /// The code at an entry of a table. It stops if there is none yet.
    fn linked(&mut self, entry: Value) -> Callee {
        let code = self.code.builder.ins().load(I64, flags(), entry, 0);
        self.require(code);
        Callee::Indirect(code)
    }

    pub(super) fn call(&mut self, to: Register, callee: Callee, registers: &[Register]) {
        let arguments = self.code.arguments(registers);
        let call = match callee {
            Callee::Direct(function) => self.code.builder.ins().call(function, &arguments),
            Callee::Indirect(code) => {
                let signature = self
                    .code
                    .builder
                    .import_signature(routine_signature(registers.len()));
                self.code
                    .builder
                    .ins()
                    .call_indirect(signature, code, &arguments)
            }
        };
        let results = self.code.builder.inst_results(call).to_vec();
        self.code.take_counters(results[1], results[2]);
        const { assert!(STOPPED == 0) };
        let stop = self.stop_block(self.survivors());
        self.code.branch_unless(results[0], stop);
        self.code.set(to, results[0]);
        self.room = 0;
    }

    pub(super) fn tail_call(&mut self, routine: Routine, registers: &[Register], steps: u8) {
        if self.source.routine == routine {
            self.code.count(steps.into());
            let arguments = self.code.arguments(registers);
            for (parameter, &value) in (FIRST_PARAMETER..).zip(&arguments[2..]) {
                self.code.set(parameter, value);
            }
            self.code.builder.ins().jump(self.restart, &[]);
            return;
        }
        let callee = self.callee(routine);
        self.code.count(steps.into());
        let arguments = self.code.arguments(registers);
        match callee {
            Callee::Direct(function) => self.code.builder.ins().return_call(function, &arguments),
            Callee::Indirect(code) => {
                let signature = self
                    .code
                    .builder
                    .import_signature(routine_signature(registers.len()));
                self.code
                    .builder
                    .ins()
                    .return_call_indirect(signature, code, &arguments)
            }
        };
    }

    pub(super) fn give_back(&mut self, value: Operand, steps: u8) {
        self.code.count(steps.into());
        let mut results = self.code.arguments(&[]);
        results.insert(0, self.operand(value));
        self.code.builder.ins().return_(&results);
    }

    pub(super) fn help(&mut self, helper: *const u8, arguments: &[Value], results: usize) -> Inst {
        let convention = self.module.isa().default_call_conv();
        let signature = signature(convention, 1 + arguments.len(), results);
        let signature = self.code.builder.import_signature(signature);
        let code = self
            .code
            .builder
            .ins()
            .iconst(I64, helper.expose_provenance() as i64);
        let arguments = [&[self.code.header(CONTEXT)], arguments].concat();
        self.code
            .builder
            .ins()
            .call_indirect(signature, code, &arguments)
    }
}
