//! Shows a cycle of rewrite steps, with its equations.

use std::fmt::Write;

use procalg_spec::{Code, EquationId, Failure};

use crate::rewriter::Rewriter;
use crate::terms::TermId;
use crate::text::equation_phrase;

/// A term whose normal form is being sought, and how the work went on from it.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub(crate) term: TermId,
    pub(crate) via: Via,
}

#[derive(Clone, Copy)]
pub(crate) enum Via {
    /// To an argument, or to the same term with its arguments normalised.
    Nothing,
    Equation(EquationId),
    Condition(EquationId),
}

const SHOWN_STEPS: usize = 12;

impl Via {
    pub(crate) fn equation(self) -> Option<EquationId> {
        match self {
            Self::Nothing => None,
            Self::Equation(equation) | Self::Condition(equation) => Some(equation),
        }
    }
}

impl Rewriter {
    /// The failure for a trail that has come back to `repeated`.
    pub(crate) fn cycle(&self, trail: &[Link], repeated: TermId) -> Failure {
        let start = trail.iter().rposition(|link| link.term == repeated);
        let links = &trail[start.unwrap_or(0)..];
        let next_terms = links.iter().skip(1).map(|link| link.term).chain([repeated]);
        let steps = links.iter().zip(next_terms);
        let steps = steps.filter_map(|(link, next)| Some((link, link.via.equation()?, next)));
        let steps: Vec<_> = steps.collect();
        let mut message = format!(
            "rewriting `{}` never ends, because it leads back to itself:",
            self.brief_text(repeated)
        );
        for &(link, equation, next) in steps.iter().take(SHOWN_STEPS) {
            let (from, to) = (self.brief_text(link.term), self.brief_text(next));
            let equation = equation_phrase(&self.spec, equation);
            // Writing to a string cannot fail.
            _ = match link.via {
                Via::Condition(_) => write!(
                    message,
                    "\n  {from} needs {to}, in a condition of {equation}"
                ),
                _ => write!(message, "\n  {from} -> {to}, by {equation}"),
            };
        }
        if steps.len() > SHOWN_STEPS {
            _ = write!(message, "\n  and {} more steps", steps.len() - SHOWN_STEPS);
        }
        let failure = Failure::new(Code::RewriteCycle, message);
        match steps.first() {
            Some(&(_, equation, _)) => failure.at(self.spec.equations[equation].span),
            None => failure,
        }
    }
}
