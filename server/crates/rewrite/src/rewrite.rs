//! Rewrites one term that the user gives, and reports on it in plain words.

use std::sync::Arc;

use procalg_spec::{
    Code, Control, EquationId, Failure, FunctionId, Notation, Outcome, Remedy, SortId, Span,
    Specification, Symbol, Term, Variables, Warning,
};
use rustc_hash::FxHashSet;

use crate::cycle::{Link, Via};
use crate::evaluate::Step;
use crate::options::Options;
use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;
use crate::text::equation_name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewritten {
    pub normal_form: String,
    /// A subterm that is shared is rewritten, and counted, once.
    pub steps: u64,
    /// One for each defined function that is left in the normal form.
    pub warnings: Vec<Warning>,
}

/// Two normal forms that are not the same term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// Cut short enough for a message.
    pub sides: [String; 2],
    /// If those look alike, the first parts in which the terms differ.
    pub parts: Option<[String; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceStep {
    pub redex: String,
    /// The instance of the right-hand side.
    pub result: String,
    /// Its tag, or else `line N`, or the name of a built-in operation.
    pub equation: String,
    pub span: Option<Span>,
    /// The number of conditions that are being evaluated around the step.
    pub depth: usize,
}

/// Finds the normal form of `term`, in which each of `variables` stands for any element of its sort.
pub fn rewrite(
    spec: &Arc<Specification>,
    term: &Term,
    variables: &Variables,
    options: &Options,
    trace: Option<&mut dyn FnMut(TraceStep)>,
    control: &Control,
) -> Outcome<Rewritten> {
    let mut rewriter = Rewriter::with_options(Arc::clone(spec), *options, control.clone());
    rewriter.unknown_prefix = "";
    let variables = variables.iter_enumerated();
    let unknowns = variables.map(|(id, it)| rewriter.unknown(&it.name, it.sort, id.raw()));
    let unknowns: Vec<_> = unknowns.collect();
    let template = rewriter.terms.import(term);
    let term = rewriter.terms.instantiate(template, &unknowns);
    let normal_form = match trace {
        None => rewriter.normalise_by_strategy(term, None),
        Some(trace) => {
            let mut observer = |rewriter: &Rewriter, step: Step| {
                let built_in = step.equation.is_some_and(|it| rewriter.is_built_in(it));
                let step = rewriter.trace_step(step);
                // Such a step only changes how a value is kept.
                if !built_in || step.redex != step.result {
                    trace(step);
                }
            };
            rewriter.normalise_by_strategy(term, Some(&mut observer))
        }
    };
    let normal_form =
        normal_form.map_err(|it| rewriter.at_division(it, (Template(term), &[]), None))?;
    let normal_form = rewriter.computed(normal_form)?;
    rewriter.rewritten(term, normal_form)
}

/// Finds the normal forms of two closed terms. Gives that of `right` only if it is another term
/// than that of `left`, which it may be even if both have the same text.
pub fn rewrite_sides(
    spec: &Arc<Specification>,
    [left, right]: [&Term; 2],
    options: &Options,
    control: &Control,
) -> Outcome<(Rewritten, Option<Difference>)> {
    let mut rewriter = Rewriter::with_options(Arc::clone(spec), *options, control.clone());
    let [term, right] = [left, right].map(|it| rewriter.terms.import(it));
    let left = rewriter.normalise_by_strategy(term, None);
    let left = left.map_err(|it| rewriter.at_division(it, (Template(term), &[]), None))?;
    let rewritten = rewriter.rewritten(term, left)?;
    rewriter.begin_term();
    let right = rewriter.normalise_by_strategy(right, None)?;
    rewriter.require_comparable(left, right)?;
    Ok((
        rewritten,
        (left != right).then(|| rewriter.difference(left, right)),
    ))
}

impl Rewriter {
    fn rewritten(&mut self, term: TermId, normal_form: TermId) -> Outcome<Rewritten> {
        Ok(Rewritten {
            normal_form: self.whole_text(normal_form)?,
            steps: self.steps,
            warnings: self.leftover_warnings(term, normal_form),
        })
    }

    fn difference(&self, left: TermId, right: TermId) -> Difference {
        let sides = [left, right].map(|it| self.brief_text(it));
        let mut pair = (left, right);
        while let Some(inner) = self.terms.first_different_arguments(pair.0, pair.1) {
            pair = inner;
        }
        let pair = [pair.0, pair.1];
        let [one, other] = pair.map(|it| self.brief_text(it));
        let parts = match one == other {
            true => pair.map(|it| self.declared_text(it)),
            false => [one, other].map(|it| format!("`{it}`")),
        };
        Difference {
            parts: (sides[0] == sides[1]).then_some(parts),
            sides,
        }
    }

    /// The head of a term, with what tells it from others of its name.
    fn declared_text(&self, term: TermId) -> String {
        let Some(function) = self.terms.function(term) else {
            return format!("`{}`", self.brief_text(term));
        };
        let (spec, function) = (&self.spec, &self.spec.functions[function]);
        let sort = |&sort: &SortId| spec.sorts[sort].declaration.name.as_str();
        let parameters = Vec::from_iter(function.parameters.iter().map(sort)).join(" # ");
        let signature = format!("{parameters} -> {}", sort(&function.result));
        let (name, module) = (&function.declaration.name, function.declaration.module);
        let text = format!("`{name} : {}`", signature.trim_start());
        match spec.modules.len() {
            1 => text,
            _ => format!("{text} of module {}", spec.modules[module].name),
        }
    }

    /// Whether the front end made the equation, for a data type of its language.
    fn is_built_in(&self, equation: EquationId) -> bool {
        let equation = &self.spec.equations[equation];
        let head = equation.left.root().symbol();
        equation.tag.is_some() && matches!(head, Symbol::Function(it) if self.is_generated(*it))
    }

    /// Whether these terms are at work on how a built-in data type is kept, which no trace shows.
    pub(crate) fn is_inside_built_in(&self, trail: &[Link]) -> bool {
        let is_unseen = |function: FunctionId| match self.spec.functions[function].notation {
            Notation::Mixfix(it) => {
                self.spec.mixfixes[it].parts.len() == 1 && self.has_equations(function)
            }
            _ => false,
        };
        !self.spec.mixfixes.is_empty()
            && trail.iter().any(|link| {
                matches!(link.via, Via::Condition(it) if self.is_built_in(it))
                    || self.terms.function(link.term).is_some_and(is_unseen)
            })
    }

    fn trace_step(&self, step: Step) -> TraceStep {
        let equation = match (step.equation, self.symbol(step.redex)) {
            (Some(equation), _) => equation_name(&self.spec, equation),
            (None, Some(Symbol::Builtin(builtin))) => builtin.name().to_owned(),
            (None, Some(Symbol::Function(id))) => {
                self.spec.functions[id].declaration.name.to_string()
            }
            (None, _) => String::new(),
        };
        TraceStep {
            redex: self.text(step.redex),
            result: self.text(step.result),
            equation,
            span: step
                .equation
                .map(|equation| self.spec.equations[equation].span),
            depth: step.depth,
        }
    }

    fn whole_text(&self, term: TermId) -> Outcome<String> {
        let mut text = String::new();
        if self.write(term, self.term_limit() / 4, &mut text) {
            return Ok(text);
        }
        let message = format!(
            "the normal form `{}` is longer than {} MB as text, a quarter of the memory limit",
            self.brief_text(term),
            self.term_limit() >> 22
        );
        Err(Failure::new(Code::MemoryLimit, message).with_remedy(Remedy::RaiseMemoryLimit))
    }

    fn leftover_warnings(&mut self, term: TermId, normal_form: TermId) -> Vec<Warning> {
        // Going through the store in order is far quicker than a walk over a large term.
        let is_defined =
            Vec::from_iter(self.spec.functions.indices().map(|it| self.is_defined(it)));
        if !self
            .terms
            .normal_functions()
            .any(|it| is_defined[it.index()])
        {
            return Vec::new();
        }
        let mut seen = FxHashSet::default();
        let mut warnings = Vec::new();
        for call in self.stuck_calls(normal_form) {
            let Some(id) = self.terms.function(call) else {
                continue;
            };
            let (function, is_division) = (&self.spec.functions[id], self.divides_by_zero(call));
            // Otherwise a primitive is stuck on an operand, which has a warning of its own.
            let is_follow_on = function.primitive.is_some() && !is_division && !warnings.is_empty();
            if is_follow_on || !seen.insert(id) {
                continue;
            }
            let name = match function.notation {
                // The user knows it by its notation, and its name may be that of a helper.
                Notation::Mixfix(_) => "a built-in function".to_owned(),
                _ => format!("the defined function `{}`", function.declaration.name),
            };
            let message = format!(
                "the normal form still holds {name}: {}",
                self.why_stuck(call)
            );
            let place = is_division.then(|| self.dividing_equation(Template(term), &[], call));
            let warning = Warning::new(Code::DefinedFunctionLeft, message);
            warnings.push(
                place
                    .flatten()
                    .into_iter()
                    .fold(warning, Warning::at)
                    .located(&self.spec),
            );
        }
        warnings
    }
}
