//! Turns the definitions of a specification into a [`Program`].

use indexmap::IndexSet;
use procalg_rewrite::{Rewriter, Template};
use procalg_spec::{
    Behaviour, BehaviourKind, Definition, Guard, ProcessId, Span, Specification, Symbol, Term,
    VariableId,
};
use rustc_hash::FxBuildHasher;

use super::heads::HeadIndex;
use super::locals::Locals;
use super::shape::Shapes;
use super::{Alternative, Code, CodeId, Head, Kind, OperandId, Program, Test};
use crate::filter::{Filters, Operator};
use crate::stepper::Purpose;
use crate::with_stack;

impl Program {
    pub(crate) fn compile(
        spec: &Specification,
        purpose: Purpose,
        rewriter: &mut Rewriter,
        filters: &mut Filters,
    ) -> Self {
        let mut program = Program {
            termination: procalg_spec::Termination::of(spec),
            ..Program::default()
        };
        // The simulator shows where each atom stands, so it keeps equal expressions apart.
        let mut shapes = (purpose == Purpose::Exploration).then(Shapes::default);
        for (process, declared) in spec.processes.iter_enumerated() {
            let mut alternatives = Vec::new();
            for (definition, written) in declared.definitions.iter().enumerate() {
                let mut compiler = Compiler {
                    spec,
                    rewriter,
                    filters,
                    program: &mut program,
                    shapes: shapes.as_mut(),
                    locals: Locals::of(written),
                    process,
                    definition,
                };
                alternatives.push(compiler.alternative(written));
            }
            program.alternatives.push(alternatives);
            program
                .heads
                .push(HeadIndex::of(&declared.definitions, rewriter));
        }
        program.reenters = program.reentries();
        program
    }
}

struct Compiler<'a> {
    spec: &'a Specification,
    rewriter: &'a mut Rewriter,
    filters: &'a mut Filters,
    program: &'a mut Program,
    shapes: Option<&'a mut Shapes>,
    locals: Locals,
    process: ProcessId,
    definition: usize,
}

/// A code, before its variables are worked out.
struct Draft<'a> {
    kind: Kind,
    span: Span,
    terms: &'a [&'a Term],
    operands: &'a [CodeId],
    can_terminate: bool,
    written: OperandId,
    skipped: usize,
}

/// The variables that are used after an expression, as a chain of the codes that follow it.
#[derive(Clone, Copy)]
struct After<'a> {
    code: CodeId,
    then: Option<&'a After<'a>>,
}

impl Compiler<'_> {
    fn alternative(&mut self, definition: &Definition) -> Alternative {
        let mut variables = Vec::new();
        for pattern in &definition.patterns {
            if let &Symbol::Variable(variable) = pattern.root().symbol()
                && !variables.contains(&variable)
            {
                variables.push(variable);
            }
        }
        let head = if variables.len() == definition.patterns.len() {
            Head::Variables(variables)
        } else {
            Head::Patterns(self.templates(&definition.patterns))
        };
        let written = self.program.operands.push((None, 0));
        let body = self.code(&definition.body, written, None);
        Alternative { head, body }
    }

    fn operand(
        &mut self,
        behaviour: &Behaviour,
        (parent, rank): (OperandId, usize),
        after: Option<&After>,
    ) -> CodeId {
        let written = self.program.operands.push((Some(parent), rank));
        with_stack(|| self.code(behaviour, written, after))
    }

    fn code(&mut self, behaviour: &Behaviour, written: OperandId, after: Option<&After>) -> CodeId {
        if let BehaviourKind::Sequence(operands) = &behaviour.kind
            && let Some(code) = self.sequence(operands, written, after)
        {
            return code;
        }
        if let BehaviourKind::CommunicationMerge(_) = behaviour.kind
            && self.spec.semantics.multi_actions
            && let Some(code) = self.multi_action(behaviour, written, after)
        {
            return code;
        }
        let operands: Vec<_> = (behaviour.operands().into_iter().enumerate())
            .map(|(rank, operand)| self.operand(operand, (written, rank), after))
            .collect();
        let can_terminate = self.program.termination.operator_may_end(
            &behaviour.kind,
            operands
                .iter()
                .map(|&it| self.program.codes[it].can_terminate),
        );
        let draft = Draft {
            kind: self.kind(&behaviour.kind, &operands),
            span: behaviour.span,
            terms: &terms(&behaviour.kind),
            operands: &operands,
            can_terminate,
            written,
            skipped: 0,
        };
        self.add(draft, after)
    }

    /// `None` for a sequence of nothing.
    fn sequence(
        &mut self,
        operands: &[Behaviour],
        written: OperandId,
        after: Option<&After>,
    ) -> Option<CodeId> {
        let (last, firsts) = operands.split_last()?;
        let mut rest = self.operand(last, (written, firsts.len()), after);
        for (rank, operand) in firsts.iter().enumerate().rev() {
            let following = After {
                code: rest,
                then: after,
            };
            let first = self.operand(operand, (written, rank), Some(&following));
            if !self.program.codes[first].can_terminate {
                rest = first;
                continue;
            }
            let draft = Draft {
                kind: Kind::Then(first, rest),
                span: Span {
                    end: last.span.end.max(operand.span.end),
                    ..operand.span
                },
                terms: &[],
                operands: &[first, rest],
                can_terminate: self.program.codes[rest].can_terminate,
                written,
                skipped: rank,
            };
            rest = self.add(draft, after);
        }
        Some(rest)
    }

    fn kind(&mut self, kind: &BehaviourKind, operands: &[CodeId]) -> Kind {
        use BehaviourKind as Written;
        match kind {
            Written::Deadlock => Kind::Deadlock,
            Written::Empty | Written::Sequence(_) => {
                self.program.has_empty = true;
                Kind::Empty
            }
            Written::Silent => Kind::Silent,
            Written::Action(it) => Kind::Action(it.action, self.templates(&it.arguments)),
            Written::Receive(it) => Kind::Receive(it.action, self.templates(&it.arguments)),
            Written::Call(process, arguments) => Kind::Call(*process, self.templates(arguments)),
            Written::Invoke(closure) => Kind::Invoke(self.rewriter.template(closure)),
            Written::Choice(_) => Kind::Choice(operands.to_vec()),
            Written::Merge(_) => Kind::Merge(operands.to_vec()),
            Written::LeftMerge(_) => Kind::LeftMerge(operands[0], operands[1]),
            Written::CommunicationMerge(_) => Kind::CommunicationMerge(operands[0], operands[1]),
            Written::Conditional {
                guard, guard_span, ..
            } => {
                let test = self.test(guard, *guard_span);
                Kind::Conditional(test, operands[0], operands.get(1).copied())
            }
            Written::Sum(binder, _) => Kind::Sum(*binder, operands[0]),
            Written::MergeOver(binder, _) => Kind::MergeOver(*binder, operands[0]),
            Written::Encapsulate(set, _) => self.filter(Operator::Encapsulate(*set), operands),
            Written::Hide(set, _) => self.filter(Operator::Hide(*set), operands),
            Written::Rename(pairs, _) => self.filter(Operator::Rename(pairs.clone()), operands),
            Written::Allow(bags, _) => self.filter(Operator::Allow(bags.clone()), operands),
            Written::Communicate(rules, _) => {
                self.filter(Operator::Communicate(rules.clone()), operands)
            }
            Written::Priority(sets, _) => Kind::Priority(sets.clone(), operands[0]),
            Written::Interrupt(_) => Kind::Interrupt(operands[0], operands[1]),
            Written::Disrupt(_) => Kind::Disrupt(operands[0], operands[1]),
            Written::Iterate(_) => Kind::Iterate(operands[0], operands[1]),
            Written::Nest(_) => Kind::Nest(operands[0], operands[1]),
            Written::At(..) | Written::Before(_) | Written::Distribution(_) => Kind::Unrunnable,
        }
    }

    fn filter(&mut self, operator: Operator, operands: &[CodeId]) -> Kind {
        Kind::Filter(self.filters.of_operator(operator), operands[0])
    }

    /// `a|b` is one atom, and no merge of two components.
    fn multi_action(
        &mut self,
        behaviour: &Behaviour,
        written: OperandId,
        after: Option<&After>,
    ) -> Option<CodeId> {
        let (mut atoms, mut pending) = (Vec::new(), vec![behaviour]);
        while let Some(next) = pending.pop() {
            match &next.kind {
                BehaviourKind::Silent => {}
                BehaviourKind::Action(atom) => atoms.push(atom),
                BehaviourKind::CommunicationMerge(pair) => pending.extend(pair.iter().rev()),
                _ => return None,
            }
        }
        atoms.sort_by_key(|it| it.action);
        let terms = Vec::from_iter(atoms.iter().flat_map(|it| &it.arguments));
        let arguments = terms.iter().map(|it| self.rewriter.template(it)).collect();
        let draft = Draft {
            kind: match atoms[..] {
                [] => Kind::Silent,
                [only] => Kind::Action(only.action, arguments),
                _ => Kind::MultiAction(atoms.iter().map(|it| it.action).collect(), arguments),
            },
            span: behaviour.span,
            terms: &terms,
            operands: &[],
            can_terminate: true,
            written,
            skipped: 0,
        };
        Some(self.add(draft, after))
    }

    fn test(&mut self, guard: &Guard, span: Span) -> Test {
        let (left, right) = match guard {
            Guard::Holds(term) => (term, None),
            Guard::Equal(left, right) => (left, Some(right)),
        };
        Test {
            left: self.rewriter.template(left),
            right: right.map(|term| self.rewriter.template(term)),
            span,
        }
    }

    fn templates(&mut self, terms: &[Term]) -> Vec<Template> {
        terms.iter().map(|it| self.rewriter.template(it)).collect()
    }

    fn add(&mut self, draft: Draft, after: Option<&After>) -> CodeId {
        let codes = &self.program.codes;
        let mut free: IndexSet<VariableId, FxBuildHasher> = IndexSet::default();
        free.extend(draft.terms.iter().flat_map(|term| term.root().variables()));
        let mut exports: Vec<_> = match draft.kind {
            Kind::Receive(..) => free.iter().copied().collect(),
            _ => Vec::new(),
        };
        for &operand in draft.operands {
            free.extend(&codes[operand].free);
            exports.extend(&codes[operand].exports);
        }
        if let Kind::Sum(binder, _) | Kind::MergeOver(binder, _) = draft.kind {
            free.shift_remove(&binder.variable);
        }
        let id = codes.next_idx();
        let start = draft
            .operands
            .iter()
            .map(|&it| codes[it].start)
            .min()
            .unwrap_or(id);
        self.locals.note(id, draft.terms);
        if !draft.operands.is_empty() {
            free.retain(|&it| !self.locals.is_local(it, start));
        }
        exports.sort_unstable();
        exports.dedup();
        exports.retain(|variable| {
            let mut following = std::iter::successors(after, |it| it.then);
            following.any(|it| codes[it.code].free.contains(variable))
        });

        let (mut computes_with, mut passes) = (Vec::new(), Vec::new());
        for (rank, term) in draft.terms.iter().enumerate() {
            match (&draft.kind, term.root().symbol()) {
                (Kind::Call(..), &Symbol::Variable(variable)) => passes.push((rank, variable)),
                _ => computes_with.extend(term.root().variables()),
            }
        }
        self.program.codes.push(Code {
            start,
            computes_with,
            passes,
            kind: draft.kind,
            span: draft.span,
            process: self.process,
            definition: self.definition,
            free: free.into_iter().collect(),
            exports,
            can_terminate: draft.can_terminate,
            representative: id,
            written: draft.written,
            skipped: draft.skipped,
        });
        if let Some(shapes) = &mut self.shapes {
            let codes = &mut self.program.codes;
            let variables = &codes[id].definition(self.spec).variables;
            codes[id].representative =
                shapes.representative(codes, draft.terms, draft.operands, variables);
        }
        id
    }
}

/// The terms that an operator holds itself.
pub(crate) fn terms(kind: &BehaviourKind) -> Vec<&Term> {
    match kind {
        BehaviourKind::Action(it) | BehaviourKind::Receive(it) => it.arguments.iter().collect(),
        BehaviourKind::Call(_, arguments) => arguments.iter().collect(),
        BehaviourKind::Invoke(term) | BehaviourKind::At(_, term) => vec![term],
        BehaviourKind::Conditional { guard, .. } => match guard {
            Guard::Holds(term) => vec![term],
            Guard::Equal(left, right) => vec![left, right],
        },
        _ => Vec::new(),
    }
}
