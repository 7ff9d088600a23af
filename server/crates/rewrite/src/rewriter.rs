//! The rewriter as its users see it: making terms in normal form, and looking at them.

use std::cmp::Ordering;
use std::sync::Arc;

use procalg_spec::{
    Code, Control, Failure, FunctionId, Number, Outcome, Remedy, SortId, Span, Specification,
    Strategy, Symbol, Term, TermBuilder, TermNode, VariableId,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::divisions::Divisions;
use crate::evaluate::Stacks;
use crate::limits::DEFAULT_TERM_BYTES;
use crate::machine::Compiled;
use crate::options::Options;
use crate::permutations::Variants;
use crate::quantifiers::Quantifiers;
use crate::rules::Rules;
use crate::setbacks::Setback;
use crate::sorts::Sorts;
use crate::terms::{TermId, Terms, Unknown};
use crate::traverse::Visit;

/// A written term with its variables, stored once to be evaluated often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Template(pub(crate) TermId);

/// Owns the terms of one specification. Every [`TermId`] that it hands out is a normal form.
///
/// An *environment* is a slice that gives each [`VariableId`] a normal form or [`TermId::UNSET`].
#[derive(Clone)]
pub struct Rewriter {
    pub(crate) spec: Arc<Specification>,
    pub(crate) options: Options,
    pub(crate) strategy: Strategy,
    pub(crate) control: Control,
    pub(crate) terms: Terms,
    pub(crate) rules: Arc<Rules>,
    pub(crate) stacks: Stacks,

    pub(crate) compiled: Compiled,
    pub(crate) sorts: Sorts,
    pub(crate) quantifiers: Quantifiers,
    pub(crate) variants: Variants,
    pub(crate) setbacks: Vec<Setback>,
    pub(crate) divisions: Divisions,
    /// The steps of the normalisation that is under way, or that ended last.
    pub(crate) steps: u64,
    /// The size of the store when that normalisation began.
    pub(crate) bytes_before_term: usize,
    pub(crate) max_term_bytes: usize,
    /// Only in a rewriter that looks for the place of a stuck `if`: the function that marks the
    /// conditions of each equation.
    pub(crate) markers: Vec<(FunctionId, Span)>,
    /// False and true, as guards know them.
    pub(crate) booleans: Option<[TermId; 2]>,
    /// What the name of an unknown is printed after.
    pub(crate) unknown_prefix: &'static str,
    next_fresh: u32,
}

/// Unknowns with an index from here to [`FIRST_FRESH`] live only while narrowing runs.
pub(crate) const FIRST_SCRATCH: u32 = 1 << 31;
pub(crate) const FIRST_FRESH: u32 = 3 << 30;

/// A term with more lazy arguments is not worth sharing.
const MAX_LAZY_PARTS: usize = 256;
/// A term that takes more moves than this to write out is measured first.
const UNMEASURED_MOVES: usize = 4096;
/// A written term may take this fraction of the memory, since its users copy it.
const WRITTEN_DIVISOR: usize = 16;

impl Rewriter {
    pub fn new(spec: Arc<Specification>, control: Control) -> Self {
        Self::with_options(spec, Options::default(), control)
    }

    pub fn with_options(spec: Arc<Specification>, options: Options, control: Control) -> Self {
        let mut terms = Terms::new(&spec);
        let rules = Arc::new(Rules::new(&spec, &mut terms, options.reverse));
        let booleans = spec.semantics.booleans.as_ref().map(|booleans| {
            [&booleans.falsehood, &booleans.truth].map(|symbol| terms.apply(symbol, &[]))
        });
        Self {
            strategy: options.strategy.unwrap_or(spec.semantics.strategy),
            spec,
            options,
            max_term_bytes: max_term_bytes(&control),
            bytes_before_term: terms.bytes(),
            markers: Vec::new(),
            control,
            terms,
            rules,
            stacks: Stacks::default(),

            compiled: Compiled::default(),
            sorts: Sorts::default(),
            quantifiers: Quantifiers::default(),
            variants: Variants::default(),
            setbacks: Vec::new(),
            divisions: Divisions::default(),
            steps: 0,
            booleans,
            unknown_prefix: "?",
            next_fresh: FIRST_FRESH,
        }
    }

    pub fn spec(&self) -> &Arc<Specification> {
        &self.spec
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn set_control(&mut self, control: Control) {
        self.max_term_bytes = max_term_bytes(&control);
        self.control = control;
    }

    /// Gives the limit that it replaces.
    pub fn set_max_steps(&mut self, max_steps: u64) -> u64 {
        std::mem::replace(&mut self.options.max_steps, max_steps)
    }

    /// An estimate of the memory that the terms take.
    pub fn bytes(&self) -> usize {
        self.terms.bytes()
    }

    /// `None` for an unknown.
    #[inline]
    pub fn symbol(&self, term: TermId) -> Option<Symbol> {
        self.terms.symbol(term)
    }

    #[inline]
    pub fn as_number(&self, term: TermId) -> Option<Number> {
        self.terms.number(term)
    }

    #[inline]
    pub fn number(&mut self, number: &Number) -> TermId {
        self.terms.of_number(number)
    }

    #[inline]
    pub fn arguments(&self, term: TermId) -> &[TermId] {
        self.terms.arguments(term)
    }

    #[inline]
    pub fn is_closed(&self, term: TermId) -> bool {
        !self.terms.has_unknown(term)
    }

    pub fn as_unknown(&self, term: TermId) -> Option<&Unknown> {
        self.terms.as_unknown(term)
    }

    /// Appends the unknowns of `term` that are not yet in `into`, from left to right.
    pub fn collect_unknowns(&self, term: TermId, into: &mut Vec<TermId>) {
        if self.is_closed(term) {
            return;
        }
        let mut add = |unknown| {
            if !into.contains(&unknown) {
                into.push(unknown);
            }
        };
        match self.as_unknown(term) {
            Some(_) => add(term),
            None => self.terms.unknowns(term).into_iter().for_each(add),
        }
    }

    /// A total order that, unlike that of ids, is the same in every rewriter.
    pub fn compare(&self, left: TermId, right: TermId) -> Ordering {
        self.terms.compare(left, right)
    }

    /// Which of the specification's two Booleans the term is, if any.
    #[inline]
    pub fn truth(&self, term: TermId) -> Option<bool> {
        let [falsehood, truth] = self.booleans?;
        (term == truth || term == falsehood).then_some(term == truth)
    }

    /// The term written out, with the variable that `unknown` gives for each unknown. Fails if
    /// that does not fit: a shared term can be exponentially larger when it is written out.
    pub fn export(
        &self,
        root: TermId,
        mut unknown: impl FnMut(TermId) -> VariableId,
    ) -> Outcome<Term> {
        let mut builder = TermBuilder::default();
        let mut pending = vec![(root, false)];
        let mut moves = 0_usize;
        while let Some((term, is_entered)) = pending.pop() {
            moves += 1;
            if moves == UNMEASURED_MOVES {
                self.require_writable(root)?;
            }
            let arguments = self.arguments(term);
            match self.symbol(term) {
                None => builder.apply(Symbol::Variable(unknown(term)), 0),
                Some(symbol) if is_entered => builder.apply(symbol, arguments.len()),
                Some(_) => {
                    pending.push((term, true));
                    pending.extend(arguments.iter().rev().map(|&term| (term, false)));
                }
            }
        }
        Ok(builder.finish())
    }

    fn require_writable(&self, root: TermId) -> Outcome<()> {
        let mut sizes: FxHashMap<TermId, u32> = FxHashMap::default();
        for term in self.terms.subterms(root, |_| true) {
            let arguments = self.arguments(term).iter();
            let size = arguments.fold(1_u32, |size, it| size.saturating_add(sizes[it]));
            sizes.insert(term, size);
        }
        let bytes = (sizes[&root] as usize).saturating_mul(size_of::<TermNode>());
        if sizes[&root] < u32::MAX && bytes <= self.term_limit() / WRITTEN_DIVISOR {
            return self.control.check();
        }
        let message = format!(
            "the term `{}` is too large to write out within {} MB",
            self.brief_text(root),
            self.term_limit() >> 20
        );
        Err(Failure::new(Code::MemoryLimit, message).with_remedy(Remedy::RaiseMemoryLimit))
    }

    /// The same name, sort and index give the same term. The index is below 2³¹.
    pub fn unknown(&mut self, name: &str, sort: SortId, index: u32) -> TermId {
        let name = name.into();
        self.terms.unknown(Unknown { name, sort, index })
    }

    /// An unknown that differs from all others.
    pub fn fresh(&mut self, name: &str, sort: SortId) -> TermId {
        self.next_fresh += 1;
        self.unknown(name, sort, self.next_fresh)
    }

    pub fn template(&mut self, term: &Term) -> Template {
        self.terms.formals.add_template(term);
        Template(self.terms.import(term))
    }

    /// The normal form of the template with the environment's values for its variables. A template
    /// that is used often is compiled, and then only its results are stored.
    #[inline]
    pub fn evaluate(&mut self, template: Template, environment: &[TermId]) -> Outcome<TermId> {
        if let Some(outcome) = self.run_template(template, environment) {
            return outcome;
        }
        let term = self.terms.instantiate(template.0, environment);
        if self.terms.has_slot(term) {
            let message = "a variable is used before it has a value";
            return Err(Failure::new(Code::EvaluationError, message));
        }
        self.normalise(term).and_then(|it| self.computed(it))
    }

    pub fn evaluate_term(&mut self, term: &Term, environment: &[TermId]) -> Outcome<TermId> {
        let template = self.template(term);
        self.evaluate(template, environment)
    }

    /// The application as it stands. For a term that another rewriter has already rewritten.
    pub fn copy(&mut self, symbol: &Symbol, arguments: &[TermId]) -> TermId {
        self.terms.apply(symbol, arguments)
    }

    /// The normal form of the application.
    pub fn apply(&mut self, symbol: &Symbol, arguments: &[TermId]) -> Outcome<TermId> {
        let term = self.terms.apply(symbol, arguments);
        self.normalise(term).and_then(|it| self.computed(it))
    }

    /// The normal form of the term with, all at once, each unknown replaced by its value.
    pub fn substitute(&mut self, term: TermId, bindings: &[(TermId, TermId)]) -> Outcome<TermId> {
        if self.is_closed(term) || bindings.is_empty() {
            return Ok(term);
        }
        let term = self.terms.replace_unknowns(term, |unknown| {
            let binding = bindings.iter().find(|binding| binding.0 == unknown);
            binding.map(|binding| binding.1)
        });
        self.normalise(term).and_then(|it| self.computed(it))
    }

    /// A call that waits for an unknown keeps its lazy arguments as they were written. This gives an
    /// equal normal form in which the closed ones are evaluated, where that is quick.
    pub fn with_closed_parts_evaluated(&mut self, term: TermId) -> Outcome<TermId> {
        let mut values = SmallVec::<[(TermId, TermId); 8]>::new();
        for open in self.terms.subterms(term, |it| self.terms.has_unknown(it)) {
            for rank in 0..self.arguments(open).len() {
                let part = self.arguments(open)[rank];
                if self.is_closed(part) && !self.terms.is_normal(part) {
                    values.extend(self.normalise_if_quick(part)?.map(|value| (part, value)));
                }
            }
        }
        if values.is_empty() || values.len() > MAX_LAZY_PARTS {
            return Ok(term);
        }
        let evaluated = self.terms.mapped(term, |terms, part| {
            if terms.has_unknown(part) {
                return Visit::Descend;
            }
            Visit::Replace(
                values
                    .iter()
                    .find(|it| it.0 == part)
                    .map_or(part, |it| it.1),
            )
        });
        Ok(self.normalise_if_quick(evaluated)?.unwrap_or(term))
    }

    /// The normal form, unless finding it fails or takes more than a few thousand steps.
    pub(crate) fn normalise_if_quick(&mut self, term: TermId) -> Outcome<Option<TermId>> {
        let max_steps = self.options.max_steps;
        self.set_max_steps(max_steps.min(2000));
        let outcome = self.normalise(term);
        self.set_max_steps(max_steps);
        self.control.check()?;
        Ok(outcome.ok())
    }
}

fn max_term_bytes(control: &Control) -> usize {
    let limit = control.memory_limit();
    limit.map_or(DEFAULT_TERM_BYTES, |it| it.per_term)
}
