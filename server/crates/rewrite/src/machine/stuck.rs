//! Finds the equation whose `if` is stuck, at no cost to runs that succeed.
//!
//! Compiled code does not know where it came from. So the term is rewritten once more, with the
//! conditions of each equation wrapped in a function of its own that only lets truth values through.

use std::sync::Arc;

use procalg_spec::{
    Builtin, Code, Declaration, Equation, Failure, Function, FunctionId, Notation, Span,
    Specification, Symbol, Term, TermBuilder, TermRef, Variables,
};

use crate::options::{Compilation, Options};
use crate::rewriter::Rewriter;
use crate::terms::TermId;

impl Rewriter {
    /// Places a failure of the machine on `term`, if that is a stuck `if` in an equation.
    pub(super) fn with_stuck_place(&self, failure: Failure, term: TermId) -> Failure {
        if failure.code != Code::StuckCondition || !self.markers.is_empty() {
            return failure;
        }
        match self.stuck_place(term) {
            Some(span) => failure.at(span),
            None => failure,
        }
    }

    pub(super) fn stuck_marked_condition(&self, condition: TermId) -> Failure {
        let (failure, head) = (
            self.stuck_condition(condition),
            self.terms.function(condition),
        );
        match self.markers.iter().find(|it| Some(it.0) == head) {
            Some(&(_, span)) => failure.at(span),
            None => failure,
        }
    }

    fn stuck_place(&self, term: TermId) -> Option<Span> {
        let mut spec = Specification::clone(&self.spec);
        let functions = spec.functions.indices();
        let truths: Vec<_> = functions
            .filter(|&it| self.truth_of_name(it).is_some())
            .collect();
        let markers = mark_conditions(&mut spec, &truths);
        if markers.is_empty() {
            return None;
        }
        let options = Options {
            compilation: Compilation::Always,
            // Each step of the first run may meet a few conditions, each of which is now a step.
            max_steps: self.options.max_steps.saturating_mul(8),
            ..self.options
        };
        let mut probe = Rewriter::with_options(Arc::new(spec), options, self.control.clone());
        probe.markers = markers;
        let term = probe.terms.copied(&self.terms, term)?;
        let failure = probe.normalise(term).err()?;
        failure
            .span()
            .filter(|_| failure.code == Code::StuckCondition)
    }
}

/// Gives the marker and the place of each equation that has an `if`.
fn mark_conditions(spec: &mut Specification, truths: &[FunctionId]) -> Vec<(FunctionId, Span)> {
    let mut markers = Vec::new();
    for id in spec.equations.indices() {
        let (marker, equation) = (spec.functions.next_idx(), &mut spec.equations[id]);
        let conditions = equation.conditions.iter_mut();
        let sides = conditions.flat_map(|it| [&mut it.left, &mut it.right]);
        let mut is_marked = false;
        for term in sides.chain([&mut equation.right]) {
            let marked = marked(term, marker);
            is_marked |= marked != *term;
            *term = marked;
        }
        if is_marked {
            let equation = equation.clone();
            declare_marker(spec, &equation, truths);
            markers.push((marker, equation.span));
        }
    }
    markers
}

fn declare_marker(spec: &mut Specification, marked: &Equation, truths: &[FunctionId]) {
    // The rewriter looks at no sorts, so any function serves as a model.
    let model = &spec.functions[FunctionId::new(0)];
    let marker = Function {
        declaration: Declaration {
            name: "if".into(),
            ..model.declaration.clone()
        },
        parameters: vec![model.result],
        result: model.result,
        notation: Notation::Call,
        primitive: None,
    };
    let marker = Symbol::Function(spec.functions.push(marker));
    for &truth in truths {
        let truth = Term::leaf(Symbol::Function(truth));
        spec.equations.push(Equation {
            variables: Variables::new(),
            left: Term::apply(marker.clone(), [truth.clone()]),
            right: truth,
            conditions: Vec::new(),
            ..marked.clone()
        });
    }
}

/// The term with `marker` around the condition of each `if`.
fn marked(term: &Term, marker: FunctionId) -> Term {
    let nodes = term.root().postfix();
    let mut ends_condition = vec![false; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        if node.symbol == Symbol::Builtin(Builtin::If)
            && let Some(conditional) = TermRef::last_of(&nodes[..=index])
        {
            let branches = conditional.arguments().into_iter().skip(1);
            let size: usize = branches.map(|it| it.postfix().len()).sum();
            ends_condition[index - size - 1] = true;
        }
    }
    let mut builder = TermBuilder::default();
    for (node, ends_condition) in nodes.iter().zip(ends_condition) {
        builder.apply(node.symbol.clone(), node.arity as usize);
        if ends_condition {
            builder.apply(Symbol::Function(marker), 1);
        }
    }
    builder.finish()
}
