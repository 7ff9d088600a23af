//! The operations that have no declaration: the lazy `if`, and those on untyped values.

use procalg_spec::{Builtin, Code, Failure, FunctionId, Number, Outcome, Primitive, Symbol};

use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::terms::TermId;

/// What becomes of a built-in operation or a primitive.
pub(crate) enum Computed {
    /// It is a constructor, or has no value for these arguments.
    Nothing,
    /// This term, which may need more rewriting.
    Result(TermId),
    Awaits(TermId),
}

/// Why an operation gives no result.
enum Halt {
    Awaits(TermId),
    WrongOperand(TermId, &'static str),
    Error(&'static str),
    Stopped(Failure),
}

/// The number of list cells between two looks at the cancel flag and the memory limit.
const POLL_CELLS: usize = 1024;

impl Rewriter {
    /// Whether a built-in operation or a primitive heads the term.
    #[inline]
    pub(crate) fn computes(&self, term: TermId) -> bool {
        let head = self.terms.head(term);
        self.terms.builtin(head).is_some() || self.rules.primitive(head).is_some()
    }

    /// Applies the head of a term whose strict arguments are normal forms.
    pub(crate) fn compute(&mut self, term: TermId) -> Outcome<Computed> {
        let head = self.terms.head(term);
        match (self.terms.builtin(head), self.rules.primitive(head)) {
            (Some(builtin), _) => self.compute_builtin(builtin, term),
            (None, Some(primitive)) => self.compute_primitive(primitive, term),
            (None, None) => Ok(Computed::Nothing),
        }
    }

    fn compute_builtin(&mut self, builtin: Builtin, term: TermId) -> Outcome<Computed> {
        let result = match (builtin, self.terms.arguments(term)) {
            (Builtin::If, &[condition, then, otherwise]) => {
                return self.choose(condition, then, otherwise);
            }
            (Builtin::Cons, &[_, tail]) if self.terms.awaited(tail).is_none() => {
                self.list_cell(tail).map(|_| None)
            }
            (Builtin::Nil | Builtin::Cons, _) => Ok(None),
            (Builtin::Not, &[operand]) => self.negation(operand).map(Some),
            (_, &[operand]) => self.binary(builtin, term, [operand; 2]).map(Some),
            (_, &[left, right]) => self.binary(builtin, term, [left, right]).map(Some),
            _ => Err(Halt::Error("it has the wrong number of operands")),
        };
        let reason = match result {
            Ok(result) => return Ok(result.map_or(Computed::Nothing, Computed::Result)),
            Err(Halt::Awaits(unknown)) => return Ok(Computed::Awaits(unknown)),
            Err(Halt::Stopped(failure)) => return Err(failure),
            Err(Halt::Error(reason)) => reason.to_owned(),
            Err(Halt::WrongOperand(operand, expected)) => {
                format!("`{}` is not {expected}", self.brief_text(operand))
            }
        };
        let message = format!("`{}` cannot be evaluated: {reason}", self.brief_text(term));
        Err(Failure::new(Code::EvaluationError, message))
    }

    /// Whether the term is a constant named `true`, or one named `false`.
    pub(crate) fn named_truth(&self, term: TermId) -> Option<bool> {
        match self.terms.symbol(term)? {
            Symbol::Boolean(value) => Some(value),
            Symbol::Function(function) => self.truth_of_name(function),
            _ => None,
        }
    }

    pub(crate) fn truth_of_name(&self, function: FunctionId) -> Option<bool> {
        let function = &self.spec.functions[function];
        let truth = function.declaration.name.parse().ok();
        truth.filter(|_| function.parameters.is_empty())
    }

    pub(crate) fn stuck_condition(&self, condition: TermId) -> Failure {
        let message = format!(
            "the condition of an `if` reduces to `{}`, which is neither `true` nor `false`{}",
            self.brief_text(condition),
            self.stuck_cause(condition)
        );
        let failure = Failure::new(Code::StuckCondition, message);
        self.division_place(condition)
            .into_iter()
            .fold(failure, Failure::at)
    }

    fn choose(&self, condition: TermId, then: TermId, otherwise: TermId) -> Outcome<Computed> {
        match (self.named_truth(condition), self.terms.awaited(condition)) {
            (Some(true), _) => Ok(Computed::Result(then)),
            (Some(false), _) => Ok(Computed::Result(otherwise)),
            (None, Some(unknown)) => Ok(Computed::Awaits(unknown)),
            // Some instances of an open term may never come this way, so it is not yet an error.
            (None, None) => match self.terms.unknowns(condition).first() {
                Some(&unknown) => Ok(Computed::Awaits(unknown)),
                None => Err(self.stuck_condition(condition)),
            },
        }
    }

    fn negation(&mut self, operand: TermId) -> Result<TermId, Halt> {
        let result = Symbol::Boolean(!self.boolean(operand)?);
        Ok(self.terms.apply(&result, &[]))
    }

    fn binary(
        &mut self,
        builtin: Builtin,
        term: TermId,
        [left, right]: [TermId; 2],
    ) -> Result<TermId, Halt> {
        let result = match builtin {
            Builtin::Or => Symbol::Boolean(self.boolean(left)? | self.boolean(right)?),
            Builtin::And => Symbol::Boolean(self.boolean(left)? & self.boolean(right)?),
            Builtin::Equal => Symbol::Boolean(self.equal(left, right)?),
            Builtin::NotEqual => Symbol::Boolean(!self.equal(left, right)?),
            Builtin::IsIn => Symbol::Boolean(self.is_among(left, &self.list(right)?)?),
            Builtin::Append => {
                let front = self.list(left)?;
                self.list_cell(right)?;
                return self.prepended(&front, right, term);
            }
            Builtin::Remove => return self.without(left, right, term),
            _ => self.on_integers(builtin, term, [self.integer(left)?, self.integer(right)?])?,
        };
        Ok(self.terms.apply(&result, &[]))
    }

    fn on_integers(
        &self,
        builtin: Builtin,
        term: TermId,
        [left, right]: [Number; 2],
    ) -> Result<Symbol, Halt> {
        match builtin.primitive() {
            Some(Primitive::Comparison(it)) => Ok(Symbol::Boolean(it.accepts(left.cmp(&right)))),
            Some(Primitive::Arithmetic(operation)) => {
                let result = self.calculate(operation, [&left, &right], term);
                let result = result.map_err(Halt::Stopped)?;
                result
                    .map(Symbol::Number)
                    .ok_or(Halt::Error("the divisor is 0"))
            }
            _ => Err(Halt::Error("it has the wrong number of operands")),
        }
    }

    fn without(&mut self, list: TermId, unwanted: TermId, root: TermId) -> Result<TermId, Halt> {
        let (elements, unwanted) = (self.list(list)?, self.list(unwanted)?);
        let mut kept = Vec::new();
        for element in elements {
            self.control.check().map_err(Halt::Stopped)?;
            if !self.is_among(element, &unwanted)? {
                kept.push(element);
            }
        }
        let empty = self.terms.apply(&Symbol::Builtin(Builtin::Nil), &[]);
        self.prepended(&kept, empty, root)
    }

    /// A limit names `root`.
    fn prepended(
        &mut self,
        front: &[TermId],
        mut list: TermId,
        root: TermId,
    ) -> Result<TermId, Halt> {
        for (count, &element) in (1..).zip(front.iter().rev()) {
            if count % POLL_CELLS == 0 {
                self.poll(root, size_of_val(front)).map_err(Halt::Stopped)?;
            }
            list = self
                .terms
                .apply(&Symbol::Builtin(Builtin::Cons), &[element, list]);
        }
        Ok(list)
    }

    fn equal(&self, left: TermId, right: TermId) -> Result<bool, Halt> {
        decided(self.terms.same(left, right))
    }

    fn is_among(&self, value: TermId, elements: &[TermId]) -> Result<bool, Halt> {
        let differs = |&element| self.terms.same(value, element).negated();
        let is_absent = elements
            .iter()
            .map(differs)
            .fold(Verdict::Always, Verdict::and);
        decided(is_absent.negated())
    }

    fn boolean(&self, term: TermId) -> Result<bool, Halt> {
        match self.terms.symbol(term) {
            Some(Symbol::Boolean(value)) => Ok(value),
            _ => Err(self.unfit(term, "a Boolean")),
        }
    }

    fn integer(&self, term: TermId) -> Result<Number, Halt> {
        let number = self.terms.number(term);
        number.ok_or_else(|| self.unfit(term, "an integer"))
    }

    fn list(&self, mut term: TermId) -> Result<Vec<TermId>, Halt> {
        let mut elements = Vec::new();
        while let Some((element, tail)) = self.list_cell(term)? {
            elements.push(element);
            term = tail;
        }
        Ok(elements)
    }

    /// The first element of a list and the rest, unless it is empty.
    fn list_cell(&self, term: TermId) -> Result<Option<(TermId, TermId)>, Halt> {
        match (self.terms.symbol(term), self.terms.arguments(term)) {
            (Some(Symbol::Builtin(Builtin::Nil)), _) => Ok(None),
            (Some(Symbol::Builtin(Builtin::Cons)), &[element, tail]) => Ok(Some((element, tail))),
            _ => Err(self.unfit(term, "a list")),
        }
    }

    fn unfit(&self, operand: TermId, expected: &'static str) -> Halt {
        let awaited = self.terms.awaited(operand);
        awaited.map_or(Halt::WrongOperand(operand, expected), Halt::Awaits)
    }
}

fn decided(verdict: Verdict) -> Result<bool, Halt> {
    match verdict {
        Verdict::Awaits(unknown) => Err(Halt::Awaits(unknown)),
        verdict => Ok(verdict == Verdict::Always),
    }
}
