//! Translates the operations of one routine to Cranelift's instructions.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Inst, InstBuilder, InstructionData, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use cranelift_jit::JITModule;
use cranelift_module::Module;
use rustc_hash::{FxHashMap, FxHashSet};

use super::convention::{
    self, CONTEXT, NURSERY_END, NURSERY_START, REGISTERS, STACK_LIMIT, STOPPED, UNORDERED,
};
use super::generator::{Links, routine_signature, signature};
use crate::machine::Source;
use crate::machine::heap::{CLAIMED, Ordered, RECORDED, SLACK, SUSPENDED};
use crate::machine::operations::{
    FIRST_PARAMETER, Label, Operand, Operation, Register, Registers, Routine, as_set, first_free,
};
use crate::tags::{self, STORED_NUMBER, Word};
use crate::terms::{HeadId, TermId, Terms};

pub(super) struct Translation<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    module: &'a mut JITModule,
    links: &'a Links,
    source: &'a Source,
    terms: &'a Terms,
    registers: FxHashMap<Register, Variable>,
    heap: Variable,
    top: Variable,
    fuel: Variable,
    /// The index of the operation at hand.
    index: usize,
    /// Whether the code so far goes on to that operation.
    is_reached: bool,
    /// The words that may be allocated without a check.
    room: usize,
    /// By the index of an operation that is jumped to, its block and the room that is left there.
    targets: FxHashMap<usize, (Block, usize)>,
    /// Where a call of the routine itself in last position goes.
    restart: Block,
    /// Takes the address and the size of a frame that stops.
    exit: Option<Block>,
    stops: Vec<Stop>,
    /// The values that are small integers wherever they are defined.
    pub(super) small: FxHashSet<Value>,
    /// The truth values of comparisons, each with its condition, and with false and true.
    pub(super) truths: FxHashMap<Value, (Value, [TermId; 2])>,
}

/// A block that stops at the operation with this index.
struct Stop {
    block: Block,
    index: usize,
    /// Of the live registers.
    values: Vec<(Register, Value)>,
}

/// A routine that is called.
#[derive(Clone, Copy)]
enum Callee {
    Direct(cranelift_codegen::ir::FuncRef),
    Indirect(Value),
}

fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

impl<'a> Translation<'a> {
    pub(super) fn emit(
        mut builder: FunctionBuilder<'a>,
        module: &'a mut JITModule,
        links: &'a Links,
        source: &'a Source,
        terms: &'a Terms,
    ) {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        let mut translation = Self {
            heap: builder.declare_var(I64),
            top: builder.declare_var(I64),
            fuel: builder.declare_var(I64),
            restart: builder.create_block(),
            builder,
            module,
            links,
            source,
            terms,
            registers: FxHashMap::default(),
            index: 0,
            is_reached: true,
            room: 0,
            targets: FxHashMap::default(),
            exit: None,
            stops: Vec::new(),
            small: FxHashSet::default(),
            truths: FxHashMap::default(),
        };
        translation.take_counters(parameters[0], parameters[1]);
        for (register, &value) in (FIRST_PARAMETER..).zip(&parameters[2..]) {
            translation.set(register, value);
        }
        translation.body();
        translation.emit_stops();
        translation.builder.seal_all_blocks();
        translation
            .builder
            .finalize(translation.module.target_config());
    }

    fn body(&mut self) {
        let source = self.source;
        for (index, operation) in source.listing.operations.iter().enumerate() {
            self.index = index;
            if self.targets.contains_key(&index) {
                if self.is_reached {
                    let block = self.block_at(index);
                    self.builder.ins().jump(block, &[]);
                }
                let (block, room) = self.targets[&index];
                self.go_on_in(block);
                (self.is_reached, self.room) = (true, room);
            }
            if self.is_reached {
                self.is_reached = operation.falls_through();
                self.operation(operation);
            }
        }
    }

    #[rustfmt::skip]
    fn operation(&mut self, operation: &Operation) {
        use Operation::*;
        match *operation {
            Enter => self.enter(),
            Match { subject, head, fields, otherwise } => self.matching(subject, head, fields, otherwise),
            Switch { subject, ref cases, otherwise } => self.switch(subject, cases, otherwise),
            Unpack { subject, head, fields } => self.unpack(subject, head, fields),
            Compare { left, right, less, greater } => self.compare([left, right], [less, greater]),
            Load { to, constant } => self.copy(to, Operand::Constant(constant)),
            Build { to, head, ref arguments, is_suspended } => {
                self.build(to, head.raw() | if is_suspended { SUSPENDED } else { 0 }, arguments);
            }
            Force(subject) => self.force(subject),
            Claim => self.set_head(CLAIMED),
            Record(value) => { self.set_head(RECORDED); self.fill(FIRST_PARAMETER, 0, value) }
            Fill { node, rank, value } => self.fill(node, rank.into(), value),
            Count(steps) => self.count(steps),
            Jump { target, steps } => self.jump(target, steps),
            Join { to, from, target, steps } => { self.copy(to, from); self.jump(target, steps) }
            Call { to, function, ref arguments, steps } => {
                let callee = self.callee(Routine::Apply(function));
                self.count(steps.into());
                self.call(to, callee, arguments);
            }
            Compute { to, method, ref arguments, .. } => self.compute(to, method, arguments),
            TailCall { routine, ref arguments, steps } => self.tail_call(routine, arguments, steps),
            Return { value, steps } => self.give_back(value, steps),
            Stuck(_) => self.stop(),
        }
    }

    /// Only a routine that calls can run for long, or fill the stack.
    fn enter(&mut self) {
        use Operation::*;
        let operations = &self.source.listing.operations;
        let nests = operations
            .iter()
            .any(|it| matches!(it, Call { .. } | Force(_)));
        let goes_on = operations.iter().any(|it| matches!(it, TailCall { .. }));
        if nests {
            let (pointer, limit) = (
                self.builder.ins().get_stack_pointer(I64),
                self.header(STACK_LIMIT),
            );
            let has_room = self
                .builder
                .ins()
                .icmp(IntCC::UnsignedGreaterThan, pointer, limit);
            self.require(has_room);
        }
        self.builder.ins().jump(self.restart, &[]);
        self.builder.switch_to_block(self.restart);
        if nests || goes_on {
            let fuel = self.builder.use_var(self.fuel);
            let has_fuel = self
                .builder
                .ins()
                .icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
            self.require(has_fuel);
        }
    }

    fn matching(&mut self, subject: Register, head: HeadId, fields: Register, otherwise: Label) {
        let (word, other) = (self.get(subject), self.block(otherwise));
        if let Some(&(condition, truths)) = self.truths.get(&word) {
            match truths.iter().position(|&it| self.terms.head(it) == head) {
                Some(1) => return self.branch_unless(condition, other),
                Some(_) => return self.branch_if(condition, other),
                None => {}
            }
        }
        let found = if tags::is_node(head.raw()) {
            self.branch_if_number(word, other);
            self.head(word)
        } else {
            self.builder.ins().ireduce(I32, word)
        };
        let is_same = self
            .builder
            .ins()
            .icmp_imm_u(IntCC::Equal, found, i64::from(head.raw()));
        self.branch_unless(is_same, other);
        self.unpack(subject, head, fields);
    }

    fn switch(&mut self, subject: Register, cases: &[(HeadId, Label)], otherwise: Label) {
        let (word, other) = (self.get(subject), self.block(otherwise));
        let (mut nodes, mut numbers) = (Switch::new(), Switch::new());
        for &(head, label) in cases {
            let switch = if tags::is_node(head.raw()) {
                &mut nodes
            } else {
                &mut numbers
            };
            switch.set_entry(head.raw().into(), self.block(label));
        }
        let number = self.builder.create_block();
        self.branch_if_number(word, number);
        let head = self.head(word);
        nodes.emit(&mut self.builder, head, other);
        if self.terms.has_numbers {
            self.go_on_in(number);
            numbers.emit(&mut self.builder, word, other);
        }
    }

    fn unpack(&mut self, subject: Register, head: HeadId, first: Register) {
        let live = &self.source.listing.live_after[self.index];
        let node = self.get(subject);
        for rank in 0..self.terms.arity(head) {
            if live.binary_search(&(first + rank)).is_ok() {
                let argument = self.field(node, 1 + rank);
                self.set(first + rank, argument);
            }
        }
    }

    fn compare(&mut self, pair: [Register; 2], targets: [Label; 2]) {
        let [left, right] = pair.map(|it| self.get(it));
        let order = self.order(left, right, Ordered::All);
        for (sign, target) in [-1, 1].into_iter().zip(targets) {
            let is_so = self.builder.ins().icmp_imm_s(IntCC::Equal, order, sign);
            let block = self.block(target);
            self.branch_if(is_so, block);
        }
    }

    /// -1, 0 or 1.
    pub(super) fn order(&mut self, left: Value, right: Value, ordered: Ordered) -> Value {
        let of_all = self
            .builder
            .ins()
            .iconst(I64, i64::from(ordered == Ordered::All));
        let call = self.help(convention::order as *const u8, &[left, right, of_all], 1);
        let order = self.builder.inst_results(call)[0];
        let is_known = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::NotEqual, order, UNORDERED);
        self.require(is_known);
        order
    }

    fn build(&mut self, to: Register, head: Word, arguments: &[Register]) {
        let size = 1 + arguments.len().max(1);
        let node = self.builder.use_var(self.top);
        let end = self.builder.ins().iadd_imm_u(node, size as i64);
        self.room = self.room.checked_sub(size).unwrap_or_else(|| {
            let fits = self.is_below(end, IntCC::UnsignedLessThanOrEqual, NURSERY_END);
            self.require(fits);
            SLACK
        });
        let head = self.builder.ins().iconst(I64, i64::from(head));
        self.set_field(node, 0, head);
        for (offset, &argument) in (1..).zip(arguments) {
            let argument = self.get(argument);
            self.set_field(node, offset, argument);
        }
        self.builder.def_var(self.top, end);
        self.set(to, node);
    }

    fn force(&mut self, subject: Register) {
        let [done, suspended] = [(); 2].map(|()| self.builder.create_block());
        let node = self.get(subject);
        self.branch_if_number(node, done);
        let head = self.field(node, 0);
        let is_normal =
            self.builder
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, head, i64::from(SUSPENDED));
        self.branch_if(is_normal, done);
        let is_recorded = self
            .builder
            .ins()
            .icmp_imm_u(IntCC::Equal, head, i64::from(RECORDED));
        self.branch_unless(is_recorded, suspended);
        let normal_form = self.field(node, 1);
        self.set(subject, normal_form);
        self.builder.ins().jump(done, &[]);

        self.go_on_in(suspended);
        let table = &self.links.resumptions;
        let head = self.builder.ins().iadd_imm_s(head, -i64::from(SUSPENDED));
        let is_listed =
            self.builder
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, head, table.len() as i64);
        self.require(is_listed);
        let offset = self
            .builder
            .ins()
            .imul_imm_u(head, size_of::<usize>() as i64);
        let entry = self
            .builder
            .ins()
            .iadd_imm_u(offset, table.as_ptr().expose_provenance() as i64);
        let callee = self.linked(entry);
        self.call(subject, callee, &[subject]);
        self.builder.ins().jump(done, &[]);
        self.go_on_in(done);
    }

    fn set_head(&mut self, head: Word) {
        let (node, head) = (
            self.get(FIRST_PARAMETER),
            self.builder.ins().iconst(I64, i64::from(head)),
        );
        self.set_field(node, 0, head);
    }

    fn fill(&mut self, node: Register, rank: usize, value: Register) {
        let (node, value) = (self.get(node), self.get(value));
        self.set_field(node, 1 + rank, value);
        let [old, done] = [(); 2].map(|()| self.builder.create_block());
        let is_old = self.is_below(node, IntCC::UnsignedLessThan, NURSERY_START);
        self.builder.ins().brif(is_old, old, &[], done, &[]);
        self.builder.set_cold_block(old);
        self.go_on_in(old);
        let field = self.builder.ins().iadd_imm_u(node, 1 + rank as i64);
        self.help(convention::remember as *const u8, &[field], 0);
        self.builder.ins().jump(done, &[]);
        self.go_on_in(done);
    }

    fn callee(&mut self, routine: Routine) -> Callee {
        if let Some(&id) = self.links.direct.get(&routine) {
            return Callee::Direct(self.module.declare_func_in_func(id, self.builder.func));
        }
        let entry = std::ptr::from_ref(self.links.entry(routine).expect("a function has entries"));
        let entry = self
            .builder
            .ins()
            .iconst(I64, entry.expose_provenance() as i64);
        self.linked(entry)
    }

    /// The code at an entry of a table. It stops if there is none yet.
    fn linked(&mut self, entry: Value) -> Callee {
        let code = self.builder.ins().load(I64, flags(), entry, 0);
        self.require(code);
        Callee::Indirect(code)
    }

    fn arguments(&mut self, registers: &[Register]) -> Vec<Value> {
        let mut values = Vec::from([self.top, self.fuel].map(|it| self.builder.use_var(it)));
        values.extend(registers.iter().map(|&it| self.get(it)));
        values
    }

    fn call(&mut self, to: Register, callee: Callee, registers: &[Register]) {
        let arguments = self.arguments(registers);
        let call = match callee {
            Callee::Direct(function) => self.builder.ins().call(function, &arguments),
            Callee::Indirect(code) => {
                let signature = self
                    .builder
                    .import_signature(routine_signature(registers.len()));
                self.builder
                    .ins()
                    .call_indirect(signature, code, &arguments)
            }
        };
        let results = self.builder.inst_results(call).to_vec();
        self.take_counters(results[1], results[2]);
        const { assert!(STOPPED == 0) };
        let stop = self.stop_block(self.survivors());
        self.branch_unless(results[0], stop);
        self.set(to, results[0]);
        self.room = 0;
    }

    fn tail_call(&mut self, routine: Routine, registers: &[Register], steps: u8) {
        if self.source.routine == routine {
            self.count(steps.into());
            let arguments = self.arguments(registers);
            for (parameter, &value) in (FIRST_PARAMETER..).zip(&arguments[2..]) {
                self.set(parameter, value);
            }
            self.builder.ins().jump(self.restart, &[]);
            return;
        }
        let callee = self.callee(routine);
        self.count(steps.into());
        let arguments = self.arguments(registers);
        match callee {
            Callee::Direct(function) => self.builder.ins().return_call(function, &arguments),
            Callee::Indirect(code) => {
                let signature = self
                    .builder
                    .import_signature(routine_signature(registers.len()));
                self.builder
                    .ins()
                    .return_call_indirect(signature, code, &arguments)
            }
        };
    }

    fn give_back(&mut self, value: Operand, steps: u8) {
        self.count(steps.into());
        let mut results = self.arguments(&[]);
        results.insert(0, self.operand(value));
        self.builder.ins().return_(&results);
    }

    fn take_counters(&mut self, top: Value, fuel: Value) {
        let heap = self.builder.ins().get_pinned_reg(I64);
        self.builder.def_var(self.heap, heap);
        self.builder.def_var(self.top, top);
        self.builder.def_var(self.fuel, fuel);
    }

    fn count(&mut self, steps: u32) {
        if steps > 0 {
            let fuel = self.builder.use_var(self.fuel);
            let fuel = self.builder.ins().iadd_imm_s(fuel, -i64::from(steps));
            self.builder.def_var(self.fuel, fuel);
        }
    }

    fn help(&mut self, helper: *const u8, arguments: &[Value], results: usize) -> Inst {
        let convention = self.module.isa().default_call_conv();
        let signature = signature(convention, 1 + arguments.len(), results);
        let signature = self.builder.import_signature(signature);
        let code = self
            .builder
            .ins()
            .iconst(I64, helper.expose_provenance() as i64);
        let arguments = [&[self.header(CONTEXT)], arguments].concat();
        self.builder
            .ins()
            .call_indirect(signature, code, &arguments)
    }

    /// Leaves the operation at hand to the interpreter, unless the condition holds.
    pub(super) fn require(&mut self, condition: Value) {
        let stop = self.stop_block(self.live_before());
        self.branch_unless(condition, stop);
    }

    /// Leaves the operation at hand to the interpreter.
    pub(super) fn stop(&mut self) {
        let stop = self.stop_block(self.live_before());
        self.builder.ins().jump(stop, &[]);
        self.is_reached = false;
    }

    fn survivors(&self) -> Registers {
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

    fn stop_block(&mut self, live: Registers) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        let values = live.into_iter().map(|it| (it, self.get(it))).collect();
        self.stops.push(Stop {
            block,
            index: self.index,
            values,
        });
        block
    }

    fn emit_stops(&mut self) {
        for Stop {
            block,
            index,
            values,
        } in std::mem::take(&mut self.stops)
        {
            let exit = *self.exit.get_or_insert_with(|| self.builder.create_block());
            self.go_on_in(block);
            let registers = self.header(REGISTERS);
            for &(register, value) in &values {
                let offset = (register * size_of::<Word>()) as i32;
                self.builder
                    .ins()
                    .istore32(flags(), value, registers, offset);
            }
            let frame_words = first_free(&Vec::from_iter(values.last().map(|it| it.0)));
            let place = [self.source.entry as usize + index, frame_words];
            let place = place.map(|it| self.builder.ins().iconst(I64, it as i64).into());
            self.builder.ins().jump(exit, &place);
        }
        let Some(exit) = self.exit else {
            return;
        };
        let place = [(); 2].map(|()| self.builder.append_block_param(exit, I64));
        self.builder.set_cold_block(exit);
        self.go_on_in(exit);
        let arguments = [&place, &self.arguments(&[])[..]].concat();
        self.help(convention::unwind as *const u8, &arguments, 0);
        let stopped = self.builder.ins().iconst(I64, STOPPED as i64);
        self.builder.ins().return_(&[stopped; 3]);
    }

    fn block(&mut self, label: Label) -> Block {
        self.block_at(self.source.listing.labels[label])
    }

    fn block_at(&mut self, index: usize) -> Block {
        let new = || (self.builder.create_block(), self.room);
        let (block, room) = self.targets.entry(index).or_insert_with(new);
        *room = self.room.min(*room);
        *block
    }

    fn jump(&mut self, target: Label, steps: u8) {
        self.count(steps.into());
        let block = self.block(target);
        self.builder.ins().jump(block, &[]);
    }

    /// For a block to which no further jump will lead.
    pub(super) fn go_on_in(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    fn branch_if(&mut self, condition: Value, target: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, target, &[], next, &[]);
        self.go_on_in(next);
    }

    /// Cranelift lays the second target of a branch out first, so the condition is turned round.
    fn branch_unless(&mut self, condition: Value, target: Block) {
        let graph = &self.builder.func.dfg;
        let negation = match graph.value_def(condition).inst().map(|it| graph.insts[it]) {
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.builder.ins().icmp(cond.complement(), args[0], args[1])
            }
            _ => self.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        };
        self.branch_if(negation, target);
    }

    fn branch_if_number(&mut self, word: Value, target: Block) {
        if self.terms.has_numbers {
            let is_node = self.builder.ins().icmp_imm_u(
                IntCC::UnsignedLessThan,
                word,
                i64::from(STORED_NUMBER),
            );
            self.branch_unless(is_node, target);
        }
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

    fn copy(&mut self, to: Register, from: Operand) {
        let value = self.operand(from);
        self.set(to, value);
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.get(register),
            Operand::Constant(term) => {
                let value = self.builder.ins().iconst(I64, i64::from(term.0));
                self.small.extend(tags::as_small(term.0).map(|_| value));
                value
            }
        }
    }

    fn header(&mut self, offset: i32) -> Value {
        let heap = self.builder.use_var(self.heap);
        self.builder.ins().load(I64, flags(), heap, offset)
    }

    /// Compares a position with one in the header.
    fn is_below(&mut self, position: Value, condition: IntCC, offset: i32) -> Value {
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
    fn head(&mut self, node: Value) -> Value {
        let address = self.address(node);
        self.builder.ins().load(I32, flags(), address, 0)
    }

    fn field(&mut self, node: Value, offset: usize) -> Value {
        let address = self.address(node);
        self.builder
            .ins()
            .uload32(flags(), address, (offset * size_of::<Word>()) as i32)
    }

    fn set_field(&mut self, node: Value, offset: usize, value: Value) {
        let address = self.address(node);
        self.builder
            .ins()
            .istore32(flags(), value, address, (offset * size_of::<Word>()) as i32);
    }
}
