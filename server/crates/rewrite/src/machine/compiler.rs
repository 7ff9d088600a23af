//! Compiles right-hand sides, by evaluating them symbolically.
//!
//! An *expression* is a stored term whose slots are registers. Since stored terms are shared, a
//! subterm that occurs twice is computed once, also across the conditions of different equations.
//! A *value* is an expression known to be a normal form: a register that holds one, or constructors
//! over values. Those constructors are allocated only when something needs the node itself.

use procalg_spec::Strategy;
use rustc_hash::{FxHashMap, FxHashSet};

use super::extension::Hole;
use super::operations::{
    FIRST_PARAMETER, Label, Listing, Method, Operand, Operation, Register, Registers, Routine,
};
use super::procedures::{Clause, Procedures};
use crate::rewriter::Rewriter;
use crate::terms::{Cached, HeadId, TermId, Terms};
use crate::traverse::TermList;

/// Subterms deeper than this are suspended and then forced, so the compiler's recursion is bounded.
const MAX_DEPTH: usize = 40;
/// The number of nodes that may be inlined into one clause.
pub(super) const ALLOWANCE: usize = 160;

pub(super) struct Compiler<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) procedures: &'a Procedures,
    is_right_to_left: bool,
    runs_natively: bool,
    pub(super) listing: Listing,
    pub(super) knowledge: Knowledge,
    /// The number of nodes that may still be inlined into the clause at hand.
    pub(super) allowance: usize,
    depth: usize,
    /// Closed terms that hold more than constructors and known normal forms.
    inconstant: FxHashSet<TermId>,
}

/// What holds at one point of the code.
#[derive(Clone, Default)]
pub(super) struct Knowledge {
    pub(super) next_register: Register,
    /// The rewrite steps that no operation has counted yet.
    pub(super) steps: u32,
    /// The value of each expression that has been normalised.
    pub(super) values: FxHashMap<TermId, TermId>,
    /// The register that holds the node of a value, or the suspension of another expression.
    pub(super) nodes: FxHashMap<TermId, Register>,
    /// For a register that has been matched, its head over the registers of its arguments.
    pub(super) shapes: FxHashMap<TermId, TermId>,
    /// Heads that a register has failed to match.
    pub(super) excluded: Vec<(TermId, HeadId)>,
    /// A value has been compared with the nodes of closed patterns.
    pub(super) has_identified: bool,
}

/// Where a normal form goes.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Caller,
    Join(Register, Label),
}

/// How far an expression gets without a branch or a call at its root.
enum Reduced {
    Value(TermId),
    /// An application whose strict arguments are values.
    Call(TermId),
}

impl<'a> Compiler<'a> {
    pub(super) fn new(rewriter: &'a mut Rewriter, procedures: &'a Procedures) -> Self {
        Self {
            is_right_to_left: rewriter.strategy == Strategy::RightmostInnermost,
            runs_natively: rewriter.options.runs_natively,
            terms: &mut rewriter.terms,
            procedures,
            listing: Listing::default(),
            knowledge: Knowledge::default(),
            allowance: 0,
            depth: 0,
            inconstant: FxHashSet::default(),
        }
    }

    /// `None` if the routine is too large.
    pub(super) fn compile(&mut self, routine: Routine) -> Option<Listing> {
        match routine {
            Routine::Apply(head) if self.procedures.is_too_large(head) => return None,
            Routine::Apply(head) => self.function_routine(head, None),
            Routine::Extend(head, rank) => self.function_routine(head, Some(rank)),
            Routine::Resume(head) => self.resume_routine(head),
            Routine::Template(template) => self.template_routine(template),
        }
        self.completed()
    }

    /// A routine for the function that leaves all to the evaluator.
    pub(super) fn compile_as_question(&mut self, head: HeadId) -> Option<Listing> {
        self.start(self.terms.arity(head));
        let call = self.over_new_registers(head);
        let to = self.compute(call, Method::Evaluator);
        self.deliver(Operand::Register(to), Target::Caller);
        self.completed()
    }

    fn start(&mut self, parameter_count: usize) {
        self.allowance = 0;
        self.knowledge = Knowledge {
            next_register: FIRST_PARAMETER,
            ..Knowledge::default()
        };
        self.listing.parameter_count = parameter_count;
        if self.runs_natively {
            self.emit(Operation::Enter);
        }
    }

    fn completed(&mut self) -> Option<Listing> {
        std::mem::take(&mut self.listing).completed(|head| self.terms.arity(head))
    }

    /// With a rank, this is the function's extension.
    fn function_routine(&mut self, head: HeadId, rank: Option<u16>) {
        self.start(self.terms.arity(head) + rank.map_or(0, |_| 2));
        let call = self.over_new_registers(head);
        let hole = rank.map(|rank| Hole {
            whole: self.new_register(),
            node: self.new_register(),
            rank,
        });
        self.apply(call);
        self.listing.extend(head, hole);
    }

    /// For a primitive, this is only what happens where that has no value.
    fn apply(&mut self, call: TermId) {
        let head = self.terms.head(call);
        let parameters = TermList::from_slice(self.terms.arguments(call));
        for (index, &parameter) in parameters.iter().enumerate() {
            if self.procedures.is_strict(head, index) {
                self.knowledge.values.insert(parameter, parameter);
            }
        }
        self.try_clauses(call);
        if head == self.terms.conditional() {
            return self.emit(Operation::Stuck(FIRST_PARAMETER));
        }
        for &parameter in &parameters {
            self.value(parameter);
        }
        let node = if self.terms.builtin(head).is_some() {
            self.compute(call, Method::Rewriter)
        } else {
            let arguments = self.argument_nodes(call);
            self.build(head, arguments, false)
        };
        self.deliver(Operand::Register(node), Target::Caller);
    }

    fn template_routine(&mut self, template: TermId) {
        let slots = self.terms.slots(template);
        self.start(slots.len());
        let mut parameters = vec![TermId::UNSET; slots.iter().max().map_or(0, |it| it + 1)];
        for slot in slots {
            let register = self.new_register();
            parameters[slot] = self.terms.slot(register);
            self.knowledge
                .values
                .insert(parameters[slot], parameters[slot]);
        }
        self.allowance = ALLOWANCE;
        let expression = self.terms.instantiate(template, &parameters);
        self.finish(expression, Target::Caller);
    }

    fn resume_routine(&mut self, head: HeadId) {
        self.start(1);
        let subject = self.new_register();
        self.emit(Operation::Unpack {
            subject,
            head,
            fields: subject + 1,
        });
        self.emit(Operation::Claim);
        let call = self.over_new_registers(head);
        let value = self.value(call);
        let node = self.node(value);
        self.emit(Operation::Record(node));
        self.deliver(Operand::Register(node), Target::Caller);
    }

    /// Emits the code that normalises the expression and sends the result to `target`.
    pub(super) fn finish(&mut self, expression: TermId, target: Target) {
        self.depth += 1;
        match self.reduce(expression, &mut TermList::new()) {
            Reduced::Call(call) if self.may_inline(call) => self.inline(call, target),
            Reduced::Call(call) => self.finish_by_call(call, target),
            Reduced::Value(value) if self.is_constant(value) => {
                self.deliver(Operand::Constant(value), target);
            }
            Reduced::Value(value) => {
                let node = self.node(value);
                self.deliver(Operand::Register(node), target);
            }
        }
        self.depth -= 1;
    }

    pub(super) fn finish_by_call(&mut self, call: TermId, target: Target) {
        let (function, arguments) = (self.terms.head(call), self.argument_nodes(call));
        let steps = self.take_steps();
        match target {
            Target::Caller => self.emit(Operation::TailCall {
                routine: Routine::Apply(function),
                arguments,
                steps,
            }),
            Target::Join(to, target) => {
                self.emit(Operation::Call {
                    to,
                    function,
                    arguments,
                    steps,
                });
                self.emit(Operation::Jump { target, steps: 0 });
            }
        }
    }

    /// Emits the code that normalises the expression.
    pub(super) fn value(&mut self, expression: TermId) -> TermId {
        self.depth += 1;
        let mut equals = TermList::new();
        let value = match self.reduce(expression, &mut equals) {
            Reduced::Value(value) => value,
            Reduced::Call(call) => self.result_of(call),
        };
        self.depth -= 1;
        equals.push(value);
        let values = equals.into_iter().map(|equal| (equal, value));
        self.knowledge.values.extend(values);
        value
    }

    fn result_of(&mut self, call: TermId) -> TermId {
        if self.may_inline(call) {
            let (to, join) = (self.new_register(), self.new_label());
            let before = self.knowledge.clone();
            self.inline(call, Target::Join(to, join));
            self.knowledge = Knowledge { steps: 0, ..before };
            self.place(join);
            return self.terms.slot(to);
        }
        let arguments = self.argument_nodes(call);
        let (to, steps) = (self.new_register(), self.take_steps());
        self.emit(Operation::Call {
            to,
            function: self.terms.head(call),
            arguments,
            steps,
        });
        self.terms.slot(to)
    }

    /// Takes the steps at the root that are certain. Adds what it passes through to `equals`.
    fn reduce(&mut self, mut expression: TermId, equals: &mut TermList) -> Reduced {
        loop {
            if let Some(value) = self.known_value(expression) {
                return Reduced::Value(value);
            }
            equals.push(expression);
            let is_suspended =
                self.terms.is_slot(expression) || self.knowledge.nodes.contains_key(&expression);
            if is_suspended || self.depth > MAX_DEPTH {
                let register = self.node(expression);
                self.emit(Operation::Force(register));
                return Reduced::Value(self.terms.slot(register));
            }
            let call = self.with_strict_arguments(expression);
            if self.known_value(call).is_some() || self.knowledge.nodes.contains_key(&call) {
                expression = call;
                continue;
            }
            if self.procedures.is_constructor(self.terms.head(call)) {
                return Reduced::Value(call);
            }
            equals.push(call);
            if let Some(method) = self.procedures.method(self.terms.head(call)) {
                let result = self.compute(call, method);
                return Reduced::Value(self.terms.slot(result));
            }
            match self.certain_step(call) {
                Some(result) => expression = result,
                None => return Reduced::Call(call),
            }
        }
    }

    fn compute(&mut self, call: TermId, method: Method) -> Register {
        let arguments = self.argument_nodes(call);
        let to = self.new_register();
        self.emit(Operation::Compute {
            to,
            function: self.terms.head(call),
            method,
            arguments,
        });
        to
    }

    fn with_strict_arguments(&mut self, expression: TermId) -> TermId {
        let head = self.terms.head(expression);

        let mut arguments = TermList::from_slice(self.terms.arguments(expression));
        let mut order: Registers = (0..arguments.len())
            .filter(|&index| self.procedures.is_strict(head, index))
            .collect();
        if self.is_right_to_left {
            order.reverse();
        }
        for index in order {
            arguments[index] = self.value(arguments[index]);
        }
        self.terms.make(head, &arguments)
    }

    fn may_inline(&self, call: TermId) -> bool {
        self.allowance > 0 && self.procedures.is_inlined(self.terms.head(call))
    }

    /// The right-hand side of a clause that applies. What it repeats is suspended first, or else
    /// two branches might each normalise it.
    pub(super) fn instance(&mut self, clause: &Clause, slots: &[TermId]) -> TermId {
        for &slot in &clause.repeated {
            if self.known_value(slots[slot]).is_none() {
                self.node(slots[slot]);
            }
        }
        self.knowledge.steps += clause.steps;
        self.terms.instantiate(clause.right, slots)
    }

    pub(super) fn known_value(&mut self, expression: TermId) -> Option<TermId> {
        if self.is_constant(expression) {
            return Some(expression);
        }
        if !self.terms.has_slot(expression)
            && let Cached::NormalForm(known) = self.terms.cached(expression)
        {
            return Some(known);
        }
        self.knowledge.values.get(&expression).copied()
    }

    pub(super) fn is_constant(&mut self, expression: TermId) -> bool {
        if self.terms.has_slot(expression) {
            return false;
        }
        let is_new = |term| !self.terms.is_normal(term) && !self.inconstant.contains(&term);
        if is_new(expression) {
            for term in self.terms.subterms(expression, is_new) {
                let mut arguments = self.terms.arguments(term).iter();
                if self.procedures.is_constructor(self.terms.head(term))
                    && arguments.all(|&argument| self.terms.is_normal(argument))
                {
                    self.terms.set_normal(term);
                } else {
                    self.inconstant.insert(term);
                }
            }
        }
        self.terms.is_normal(expression)
    }

    /// Emits the code that allocates the expression: as a normal form if it is known to be one,
    /// and else as a suspension.
    pub(super) fn node(&mut self, expression: TermId) -> Register {
        let mut pending = vec![(expression, false)];
        let mut done = Registers::new();
        while let Some((written, is_entered)) = pending.pop() {
            let expression = self.known_value(written).unwrap_or(written);
            let held = self.knowledge.nodes.get(&expression).copied();
            let register = if is_entered {
                let start = done.len() - self.terms.arguments(expression).len();
                self.application_node(expression, done.drain(start..).collect())
            } else if let Some(register) = self.terms.as_slot(expression).or(held) {
                done.push(register);
                continue;
            } else if self.is_constant(expression) {
                let (to, constant) = (self.new_register(), expression);
                self.emit(Operation::Load { to, constant });
                to
            } else {
                pending.push((expression, true));
                let arguments = self.terms.arguments(expression).iter().rev();
                pending.extend(arguments.map(|&argument| (argument, false)));
                continue;
            };
            self.knowledge.nodes.insert(expression, register);
            done.push(register);
        }
        done[0]
    }

    fn application_node(&mut self, expression: TermId, nodes: Registers) -> Register {
        let head = self.terms.head(expression);
        let arguments = TermList::from_slice(self.terms.arguments(expression));
        let is_value = self.procedures.is_constructor(head)
            && arguments.iter().all(|&it| self.known_value(it).is_some());
        if is_value {
            self.knowledge.values.insert(expression, expression);
        }
        self.build(head, nodes, !is_value)
    }

    fn argument_nodes(&mut self, call: TermId) -> Registers {
        let arguments = TermList::from_slice(self.terms.arguments(call));
        arguments.into_iter().map(|it| self.node(it)).collect()
    }

    fn build(&mut self, head: HeadId, arguments: Registers, is_suspended: bool) -> Register {
        let to = self.new_register();
        self.emit(Operation::Build {
            to,
            head,
            arguments,
            is_suspended,
        });
        to
    }

    fn deliver(&mut self, value: Operand, target: Target) {
        let steps = self.take_steps();
        self.emit(match target {
            Target::Caller => Operation::Return { value, steps },
            Target::Join(to, target) => Operation::Join {
                to,
                from: value,
                target,
                steps,
            },
        });
    }

    /// The steps for the next operation to count.
    pub(super) fn take_steps(&mut self) -> u8 {
        let steps = std::mem::take(&mut self.knowledge.steps);
        u8::try_from(steps).unwrap_or_else(|_| {
            self.emit(Operation::Count(steps));
            0
        })
    }

    pub(super) fn over_new_registers(&mut self, head: HeadId) -> TermId {
        let first = self.knowledge.next_register;
        self.knowledge.next_register += self.terms.arity(head);
        let registers = first..self.knowledge.next_register;
        let arguments: TermList = registers.map(|it| self.terms.slot(it)).collect();
        self.terms.make(head, &arguments)
    }

    fn new_register(&mut self) -> Register {
        self.knowledge.next_register += 1;
        self.knowledge.next_register - 1
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.listing.labels.push(usize::MAX)
    }

    pub(super) fn place(&mut self, label: Label) {
        self.listing.labels[label] = self.listing.operations.len();
    }

    pub(super) fn emit(&mut self, operation: Operation) {
        self.listing.operations.push(operation);
    }
}
