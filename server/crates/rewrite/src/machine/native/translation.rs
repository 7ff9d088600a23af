//! Translates the operations of one routine to Cranelift's instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use cranelift_jit::JITModule;
use cranelift_module::Module;
use rustc_hash::{FxHashMap, FxHashSet};

use super::convention::{self, NURSERY_END, NURSERY_START, UNORDERED};
use super::emitter::Emitter;
use super::generator::Links;
use super::stops::Stop;
use crate::machine::Source;
use crate::machine::heap::{CLAIMED, Ordered, RECORDED, SLACK, SUSPENDED};
use crate::machine::operations::{FIRST_PARAMETER, Label, Operand, Operation, Register, Routine};
use crate::tags::{self, STORED_NUMBER, Word};
use crate::terms::{HeadId, TermId, Terms};

pub(super) struct Translation<'a> {
    pub(super) code: Emitter<'a>,
    pub(super) module: &'a mut JITModule,
    pub(super) links: &'a Links,
    pub(super) source: &'a Source,
    pub(super) terms: &'a Terms,
    /// The index of the operation at hand.
    pub(super) index: usize,
    /// Whether the code so far goes on to that operation.
    pub(super) is_reached: bool,
    /// The words that may be allocated without a check.
    pub(super) room: usize,
    /// By the index of an operation that is jumped to, its block and the room that is left there.
    targets: FxHashMap<usize, (Block, usize)>,
    /// Where a call of the routine itself in last position goes.
    pub(super) restart: Block,
    /// Takes the address and the size of a frame that stops.
    pub(super) exit: Option<Block>,
    pub(super) stops: Vec<Stop>,
    /// The values that are small integers wherever they are defined.
    pub(super) small: FxHashSet<Value>,
    /// The truth values of comparisons, each with its condition, and with false and true.
    pub(super) truths: FxHashMap<Value, (Value, [TermId; 2])>,
}

impl<'a> Translation<'a> {
    pub(super) fn emit(
        mut builder: FunctionBuilder<'a>,
        module: &'a mut JITModule,
        links: &'a Links,
        source: &'a Source,
        terms: &'a Terms,
    ) {
        let mut translation = Self {
            restart: builder.create_block(),
            code: Emitter::new(builder),
            module,
            links,
            source,
            terms,
            index: 0,
            is_reached: true,
            room: 0,
            targets: FxHashMap::default(),
            exit: None,
            stops: Vec::new(),
            small: FxHashSet::default(),
            truths: FxHashMap::default(),
        };
        translation.body();
        translation.emit_stops();
        translation.code.builder.seal_all_blocks();
        translation
            .code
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
                    self.code.builder.ins().jump(block, &[]);
                }
                let (block, room) = self.targets[&index];
                self.code.go_on_in(block);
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
            Identify { subject, ref cases } => self.identify(subject, cases),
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
            Count(steps) => self.code.count(steps),
            Jump { target, steps } => self.jump(target, steps),
            Join { to, from, target, steps } => { self.copy(to, from); self.jump(target, steps) }
            Call { to, function, ref arguments, steps } => {
                let callee = self.callee(Routine::Apply(function));
                self.code.count(steps.into());
                self.call(to, callee, arguments);
            }
            Compute { to, method, ref arguments, .. } => self.compute(to, method, arguments),
            TailCall { routine, ref arguments, steps } => self.tail_call(routine, arguments, steps),
            Return { value, steps } => self.give_back(value, steps),
            Stuck(_) => self.stop(),
        }
    }

    fn matching(&mut self, subject: Register, head: HeadId, fields: Register, otherwise: Label) {
        let (word, other) = (self.code.get(subject), self.block(otherwise));
        if let Some(&(condition, truths)) = self.truths.get(&word) {
            match truths.iter().position(|&it| self.terms.head(it) == head) {
                Some(1) => return self.code.branch_unless(condition, other),
                Some(_) => return self.code.branch_if(condition, other),
                None => {}
            }
        }
        let found = if tags::is_node(head.raw()) {
            self.branch_if_number(word, other);
            self.code.head(word)
        } else {
            self.code.builder.ins().ireduce(I32, word)
        };
        let is_same =
            self.code
                .builder
                .ins()
                .icmp_imm_u(IntCC::Equal, found, i64::from(head.raw()));
        self.code.branch_unless(is_same, other);
        self.unpack(subject, head, fields);
    }

    fn switch(&mut self, subject: Register, cases: &[(HeadId, Label)], otherwise: Label) {
        let (word, other) = (self.code.get(subject), self.block(otherwise));
        let (mut nodes, mut numbers) = (Switch::new(), Switch::new());
        for &(head, label) in cases {
            let switch = if tags::is_node(head.raw()) {
                &mut nodes
            } else {
                &mut numbers
            };
            switch.set_entry(head.raw().into(), self.block(label));
        }
        let number = self.code.builder.create_block();
        self.branch_if_number(word, number);
        let head = self.code.head(word);
        nodes.emit(&mut self.code.builder, head, other);
        if self.terms.has_numbers {
            self.code.go_on_in(number);
            numbers.emit(&mut self.code.builder, word, other);
        }
    }

    fn identify(&mut self, subject: Register, cases: &[(TermId, Label)]) {
        let mut switch = Switch::new();
        for &(term, label) in cases {
            switch.set_entry(term.0.into(), self.block(label));
        }
        let (word, next) = (self.code.get(subject), self.code.builder.create_block());
        switch.emit(&mut self.code.builder, word, next);
        self.code.go_on_in(next);
    }

    fn unpack(&mut self, subject: Register, head: HeadId, first: Register) {
        let live = &self.source.listing.live_after[self.index];
        let node = self.code.get(subject);
        for rank in 0..self.terms.arity(head) {
            if live.binary_search(&(first + rank)).is_ok() {
                let argument = self.code.field(node, 1 + rank);
                self.code.set(first + rank, argument);
            }
        }
    }

    fn compare(&mut self, pair: [Register; 2], targets: [Label; 2]) {
        let [left, right] = pair.map(|it| self.code.get(it));
        let order = self.order(left, right, Ordered::All);
        for (sign, target) in [-1, 1].into_iter().zip(targets) {
            let is_so = self
                .code
                .builder
                .ins()
                .icmp_imm_s(IntCC::Equal, order, sign);
            let block = self.block(target);
            self.code.branch_if(is_so, block);
        }
    }

    /// -1, 0 or 1.
    pub(super) fn order(&mut self, left: Value, right: Value, ordered: Ordered) -> Value {
        let of_all = self
            .code
            .builder
            .ins()
            .iconst(I64, i64::from(ordered == Ordered::All));
        let call = self.help(convention::order as *const u8, &[left, right, of_all], 1);
        let order = self.code.builder.inst_results(call)[0];
        let is_known = self
            .code
            .builder
            .ins()
            .icmp_imm_s(IntCC::NotEqual, order, UNORDERED);
        self.require(is_known);
        order
    }

    fn build(&mut self, to: Register, head: Word, arguments: &[Register]) {
        let size = 1 + arguments.len().max(1);
        let node = self.code.builder.use_var(self.code.top);
        let end = self.code.builder.ins().iadd_imm_u(node, size as i64);
        self.room = self.room.checked_sub(size).unwrap_or_else(|| {
            let fits = self
                .code
                .is_below(end, IntCC::UnsignedLessThanOrEqual, NURSERY_END);
            self.require(fits);
            SLACK
        });
        let head = self.code.builder.ins().iconst(I64, i64::from(head));
        self.code.set_field(node, 0, head);
        for (offset, &argument) in (1..).zip(arguments) {
            let argument = self.code.get(argument);
            self.code.set_field(node, offset, argument);
        }
        self.code.builder.def_var(self.code.top, end);
        self.code.set(to, node);
    }

    fn set_head(&mut self, head: Word) {
        let (node, head) = (
            self.code.get(FIRST_PARAMETER),
            self.code.builder.ins().iconst(I64, i64::from(head)),
        );
        self.code.set_field(node, 0, head);
    }

    fn fill(&mut self, node: Register, rank: usize, value: Register) {
        let (node, value) = (self.code.get(node), self.code.get(value));
        self.code.set_field(node, 1 + rank, value);
        let [old, done] = [(); 2].map(|()| self.code.builder.create_block());
        let is_old = self
            .code
            .is_below(node, IntCC::UnsignedLessThan, NURSERY_START);
        self.code.builder.ins().brif(is_old, old, &[], done, &[]);
        self.code.builder.set_cold_block(old);
        self.code.go_on_in(old);
        let field = self.code.builder.ins().iadd_imm_u(node, 1 + rank as i64);
        self.help(convention::remember as *const u8, &[field], 0);
        self.code.builder.ins().jump(done, &[]);
        self.code.go_on_in(done);
    }

    fn block(&mut self, label: Label) -> Block {
        self.block_at(self.source.listing.labels[label])
    }

    fn block_at(&mut self, index: usize) -> Block {
        let new = || (self.code.builder.create_block(), self.room);
        let (block, room) = self.targets.entry(index).or_insert_with(new);
        *room = self.room.min(*room);
        *block
    }

    fn jump(&mut self, target: Label, steps: u8) {
        self.code.count(steps.into());
        let block = self.block(target);
        self.code.builder.ins().jump(block, &[]);
    }

    pub(super) fn branch_if_number(&mut self, word: Value, target: Block) {
        if self.terms.has_numbers {
            let is_node = self.code.builder.ins().icmp_imm_u(
                IntCC::UnsignedLessThan,
                word,
                i64::from(STORED_NUMBER),
            );
            self.code.branch_unless(is_node, target);
        }
    }

    fn copy(&mut self, to: Register, from: Operand) {
        let value = self.operand(from);
        self.code.set(to, value);
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.code.get(register),
            Operand::Constant(term) => {
                let value = self.code.builder.ins().iconst(I64, i64::from(term.0));
                self.small.extend(tags::as_small(term.0).map(|_| value));
                value
            }
        }
    }
}
