//! Finds cycles at no cost to the inner loop. At ever longer intervals it follows the calls for a
//! while, and gives the outermost to the evaluator, which meets a cycle at once and can show it.

use std::sync::Arc;

use procalg_spec::{Code, Outcome};

use super::heap::Heap;
use crate::options::{Compilation, Options};
use crate::rewriter::Rewriter;
use crate::tags::Word;
use crate::terms::HeadId;

const FIRST_LOOK: u64 = 1 << 20;
const INTERVAL_GROWTH: u64 = 4;
/// A look takes this share of the work so far, within these bounds.
const SHARE: u64 = 1 << 15;
const MIN_LOOK: u64 = 1000;
const MAX_LOOK: u64 = 250_000;

pub(super) struct Watch {
    /// The amount of work at which the next look starts.
    next_look: u64,
    calls_seen: u64,
    /// The function of the outermost call seen, and the frame of its caller.
    outermost: Option<(HeadId, usize)>,
    /// The arguments of that call. They are roots for the collector.
    pub(super) arguments: Vec<Word>,
}

impl Watch {
    pub(super) fn new() -> Self {
        Self {
            next_look: FIRST_LOOK,
            calls_seen: 0,
            outermost: None,
            arguments: Vec::new(),
        }
    }

    /// Whether it wants to see each call.
    pub(super) fn is_looking(&self, work: u64) -> bool {
        work >= self.next_look
    }

    pub(super) fn see(&mut self, function: HeadId, caller: usize, arguments: &[Word]) {
        self.calls_seen += 1;
        if self.outermost.is_none_or(|outermost| caller <= outermost.1) {
            self.outermost = Some((function, caller));
            arguments.clone_into(&mut self.arguments);
        }
    }

    /// Ends the look if it has been long enough, and fails if the call leads to a cycle.
    pub(super) fn conclude(&mut self, heap: &mut Heap, rewriter: &mut Rewriter) -> Outcome<()> {
        let length = (self.next_look / SHARE).clamp(MIN_LOOK, MAX_LOOK);
        let is_over = self.calls_seen >= length;
        let Some((function, _)) = self.outermost.take_if(|_| is_over) else {
            return Ok(());
        };
        self.next_look = self.next_look.saturating_mul(INTERVAL_GROWTH);
        self.calls_seen = 0;
        let options = Options {
            max_steps: length,
            max_memory: length as usize * 256 + rewriter.spec.equations.len() * 4096,
            compilation: Compilation::Never,
            ..rewriter.options
        };
        let (spec, control) = (Arc::clone(&rewriter.spec), rewriter.control.clone());
        let mut probe = Rewriter::with_options(spec, options, control);
        let copy = |argument| {
            let term = heap.export(argument, &mut rewriter.terms, length as usize)?;
            probe.terms.copied(&rewriter.terms, term)
        };
        let Some(arguments) = self
            .arguments
            .drain(..)
            .map(copy)
            .collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let call = probe.terms.make(function, &arguments);
        match probe.normalise(call) {
            Err(failure) if failure.code == Code::RewriteCycle => Err(failure),
            _ => Ok(()),
        }
    }
}
