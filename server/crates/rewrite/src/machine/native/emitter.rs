//! The machine's registers and heap, in Cranelift's instructions.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;

use crate::machine::operations::{FIRST_PARAMETER, Register};
use crate::tags::Word;

pub(super) struct Emitter<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) top: Variable,
    pub(super) fuel: Variable,
    heap: Variable,
    registers: FxHashMap<Register, Variable>,
}

pub(super) fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

impl<'a> Emitter<'a> {
    /// Starts a routine, and puts its parameters in their registers.
    pub(super) fn new(mut builder: FunctionBuilder<'a>) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        let parameters = builder.block_params(entry).to_vec();
        let mut code = Self {
            top: builder.declare_var(I64),
            fuel: builder.declare_var(I64),
            heap: builder.declare_var(I64),
            registers: FxHashMap::default(),
            builder,
        };
        code.go_on_in(entry);
        code.take_counters(parameters[0], parameters[1]);
        for (register, &value) in (FIRST_PARAMETER..).zip(&parameters[2..]) {
            code.set(register, value);
        }
        code
    }

    pub(super) fn get(&mut self, register: Register) -> Value {
        let variable = self.variable(register);
        let value = self.builder.use_var(variable);
        self.builder.func.dfg.resolve_aliases(value)
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        let variable = self.variable(register);
        self.builder.def_var(variable, value);
    }

    fn variable(&mut self, register: Register) -> Variable {
        *self
            .registers
            .entry(register)
            .or_insert_with(|| self.builder.declare_var(I64))
    }

    pub(super) fn take_counters(&mut self, top: Value, fuel: Value) {
        let heap = self.builder.ins().get_pinned_reg(I64);
        self.builder.def_var(self.heap, heap);
        self.builder.def_var(self.top, top);
        self.builder.def_var(self.fuel, fuel);
    }

    pub(super) fn count(&mut self, steps: u32) {
        if steps > 0 {
            let fuel = self.builder.use_var(self.fuel);
            let fuel = self.builder.ins().iadd_imm_s(fuel, -i64::from(steps));
            self.builder.def_var(self.fuel, fuel);
        }
    }

    pub(super) fn arguments(&mut self, registers: &[Register]) -> Vec<Value> {
        let mut values = Vec::from([self.top, self.fuel].map(|it| self.builder.use_var(it)));
        values.extend(registers.iter().map(|&it| self.get(it)));
        values
    }

    /// For a block to which no further jump will lead.
    pub(super) fn go_on_in(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    pub(super) fn branch_if(&mut self, condition: Value, target: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, target, &[], next, &[]);
        self.go_on_in(next);
    }

    /// Cranelift lays the second target of a branch out first, so the condition is turned round.
    pub(super) fn branch_unless(&mut self, condition: Value, target: Block) {
        let graph = &self.builder.func.dfg;
        let negation = match graph.value_def(condition).inst().map(|it| graph.insts[it]) {
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.builder.ins().icmp(cond.complement(), args[0], args[1])
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        };
        self.branch_if(negation, target);
    }

    pub(super) fn header(&mut self, offset: i32) -> Value {
        let heap = self.builder.use_var(self.heap);
        self.builder.ins().load(I64, flags(), heap, offset)
    }

    /// Compares a position with one in the header.
    pub(super) fn is_below(&mut self, position: Value, condition: IntCC, offset: i32) -> Value {
        let heap = self.builder.use_var(self.heap);
        let bound = self.builder.ins().load(I32, flags(), heap, offset);
        let position = self.builder.ins().ireduce(I32, position);
        self.builder.ins().icmp(condition, position, bound)
    }

    fn address(&mut self, node: Value) -> Value {
        let heap = self.builder.use_var(self.heap);
        let offset = self.builder.ins().ishl_imm_u(node, 2);
        self.builder.ins().iadd(heap, offset)
    }

    /// In 32 bits.
    pub(super) fn head(&mut self, node: Value) -> Value {
        let address = self.address(node);
        self.builder.ins().load(I32, flags(), address, 0)
    }

    pub(super) fn field(&mut self, node: Value, offset: usize) -> Value {
        let address = self.address(node);
        self.builder
            .ins()
            .uload32(flags(), address, (offset * size_of::<Word>()) as i32)
    }

    pub(super) fn set_field(&mut self, node: Value, offset: usize, value: Value) {
        let address = self.address(node);
        self.builder
            .ins()
            .istore32(flags(), value, address, (offset * size_of::<Word>()) as i32);
    }
}
