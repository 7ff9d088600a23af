//! Names of functions, and applications.

use super::faults::settled;
use super::overloads::{Candidate, Choice, candidates, choose};
use super::{Inference, Meaning, NodeId, NodeKind, Problem, Purpose, Step, Stop, TypedId};
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::Builtin;

impl Inference<'_> {
    /// A name without arguments is the constant, if there is one.
    pub(super) fn name(&mut self, node: NodeId, name: &str, expected: &Sort) -> Step {
        let all = candidates(self.signature, name);
        let constant = all.iter().find(|it| it.arity() == 0);
        if let Some(only) = constant.or(all.first().filter(|_| all.len() == 1)) {
            if only.sort.has_unknown() {
                return Err(Problem::Arity(vec![only.arity()], 0).at(node));
            }
            return self.leaf(node, only.meaning, &only.sort, expected);
        }
        match choose(&all, expected) {
            Choice::One(it) => Ok(self.reading(node, it.sort, it.meaning, Vec::new())),
            Choice::Several(_) => {
                Ok(self.reading(node, Sort::Unknown, Meaning::Undecided, Vec::new()))
            }
            Choice::None if expected.arrow().is_none() => Err(arity_fault(node, &all, 0)),
            Choice::None => Err(Problem::NoOverload(expected.clone()).at(node)),
        }
    }

    pub(super) fn application(&mut self, node: NodeId, expected: &Sort) -> Step {
        let written = self.nodes[node].operands[1..].to_vec();
        let arguments = written.iter().map(|&it| self.alone(it));
        let mut arguments = arguments.collect::<Step<Vec<_>>>()?;
        let mut head = self.head(node, &arguments, expected)?;
        // Once the arguments are adapted, their sorts may tell more of the function.
        if self.adapt_all(node, head, &mut arguments)? {
            head = self.head(node, &arguments, expected)?;
            self.adapt_all(node, head, &mut arguments)?;
        }
        let Sort::Function(arrow) = self.sort(head).clone() else {
            return Ok(self.abandon(node));
        };
        let has_error = self.has_error(&arguments);
        let mut operands = vec![head];
        for (argument, needed) in arguments.into_iter().zip(&arrow.domain) {
            operands.push(match self.fits(argument, needed) {
                true => argument,
                false => self.cast(argument, needed.clone()),
            });
        }
        let sort = match has_error && arrow.result.has_unknown() {
            true => Sort::Error,
            false => arrow.result.clone(),
        };
        let typed = self.written(node, sort, operands);
        if self.fits(typed, expected) || !matches!(arrow.result, Sort::Number(_)) {
            return Ok(typed);
        }
        let cast = self.upcast(typed, expected)?;
        cast.ok_or_else(|| self.mismatch(typed, expected))
    }

    /// The function of an application. It has no sort if an earlier error leaves it open.
    fn head(&mut self, node: NodeId, arguments: &[TypedId], expected: &Sort) -> Step {
        let head = self.nodes[node].operands[0];
        let wanted = Sort::function(self.known_sorts(arguments), expected.clone());
        let Some(all) = self.named_candidates(head) else {
            return self.computed_head(node, arguments, expected);
        };
        let fitting = all.iter().filter(|it| it.arity() == arguments.len());
        let fitting: Vec<_> = fitting.cloned().collect();
        if fitting.is_empty() {
            return Err(arity_fault(head, &all, arguments.len()));
        }
        let accepts = |it: &&Candidate| it.accepting(self.known_sorts(arguments)).is_some();
        if self.has_error(arguments) && fitting.iter().filter(accepts).count() > 1 {
            return Ok(self.remains(head));
        }
        match choose(&fitting, &wanted) {
            Choice::One(it) => Ok(self.reading(head, it.sort, it.meaning, Vec::new())),
            Choice::Several(several) => {
                let sorts = several.into_iter().map(|it| it.sort);
                Err(Problem::Ambiguous(sorts.collect()).at(head))
            }
            Choice::None => self.explain(node, &fitting, arguments, expected),
        }
    }

    /// A head that is no name, as in `f(a)(b)`.
    fn computed_head(&mut self, node: NodeId, arguments: &[TypedId], expected: &Sort) -> Step {
        let head = self.nodes[node].operands[0];
        let wanted = Sort::function(self.known_sorts(arguments), expected.clone());
        let guided = settled(self.read(head, &wanted))?;
        let typed = match guided {
            Ok(typed) => typed,
            Err(_) => self.read(head, &Sort::Unknown)?,
        };
        let only = [Candidate {
            meaning: Meaning::AsWritten,
            sort: self.sort(typed).clone(),
        }];
        match guided {
            _ if only[0].sort == Sort::Error => Ok(typed),
            _ if only[0].arity() != arguments.len() => {
                Err(arity_fault(head, &only, arguments.len()))
            }
            Ok(typed) => Ok(typed),
            Err(_) => self.explain(node, &only, arguments, expected),
        }
    }

    fn named_candidates(&self, head: NodeId) -> Option<Vec<Candidate>> {
        let sort = match &self.nodes[head].kind {
            NodeKind::Name(name, _) => return Some(candidates(self.signature, name)),
            NodeKind::Variable(_, sort) => sort.clone(),
            NodeKind::Global(id) => self.signature.globals[*id].sort.clone(),
            _ => return None,
        };
        let meaning = Meaning::AsWritten;
        (sort != Sort::Error).then(|| vec![Candidate { meaning, sort }])
    }

    /// Gives the arguments the sorts that the head asks for. Returns whether any sort changed.
    fn adapt_all(&mut self, node: NodeId, head: TypedId, arguments: &mut [TypedId]) -> Step<bool> {
        let Sort::Function(arrow) = self.sort(head).clone() else {
            return Ok(false);
        };
        let mut has_changed = false;
        for (position, (argument, needed)) in arguments.iter_mut().zip(&arrow.domain).enumerate() {
            let sort = self.sort(*argument).clone();
            if sort == *needed || sort == Sort::Error {
                continue;
            }
            *argument = match self.upcast(*argument, needed)? {
                Some(cast) => cast,
                None => {
                    let sort = sort.widened_to(needed);
                    self.operand(node, position + 1, sort.as_ref().unwrap_or(needed))?
                }
            };
            has_changed |= *self.sort(*argument) != sort;
        }
        Ok(has_changed)
    }

    /// Finds the innermost cause, where no candidate fits. It always stops.
    fn explain(
        &mut self,
        node: NodeId,
        candidates: &[Candidate],
        arguments: &[TypedId],
        expected: &Sort,
    ) -> Step {
        let sorts = self.known_sorts(arguments);
        let accepting = |sorts: &[Sort]| -> Vec<Candidate> {
            let all = candidates.iter();
            all.filter_map(|it| it.accepting(sorts.to_vec())).collect()
        };
        let head = self.nodes[node].operands[0];
        if !accepting(&sorts).is_empty() {
            if *expected != Sort::Unknown
                && let Ok(typed) = self.attempt(node, &Sort::Unknown)?
            {
                return Err(self.mismatch(typed, expected));
            }
            return Err(Problem::NoOverload(Sort::function(sorts, expected.clone())).at(head));
        }
        // An element is a likelier culprit than its container, and a later operand than an earlier.
        let mut positions: Vec<_> = (0..sorts.len()).collect();
        if !matches!(
            candidates[0].meaning,
            Meaning::Builtin(Builtin::Cons | Builtin::In | Builtin::Count)
        ) {
            positions.reverse();
        }
        for position in positions {
            let mut others = sorts.clone();
            others[position] = Sort::Unknown;
            let needed = widest_at(&accepting(&others), position);
            if !needed.is_empty() {
                return self.blame(node, position, arguments[position], needed);
            }
        }
        if let [only] = candidates
            && let Some(arrow) = only.sort.arrow()
            && let Some(position) =
                (0..sorts.len()).find(|&it| sorts[it].widened_to(&arrow.domain[it]).is_none())
        {
            let needed = vec![arrow.domain[position].clone()];
            return self.blame(node, position, arguments[position], needed);
        }
        Err(Problem::NoOverload(Sort::function(sorts, Sort::Unknown)).at(head))
    }

    fn blame(&mut self, node: NodeId, position: usize, typed: TypedId, needed: Vec<Sort>) -> Step {
        if let [only] = &needed[..] {
            self.operand(node, position + 1, only)?;
        }
        Err(self.misfit(typed, needed, node, position + 1))
    }

    /// The fault of a reading that lacks the expected sort. In an `if`, it is that of a branch.
    pub(super) fn mismatch(&mut self, typed: TypedId, expected: &Sort) -> Stop {
        let node = self.typed[typed].node;
        if let (NodeKind::Apply, &[head, _, then, otherwise]) =
            (&self.nodes[node].kind, &self.nodes[node].operands[..])
            && matches!(&self.nodes[head].kind, NodeKind::Name(name, _) if name == "if")
            && let Err(stop) =
                (self.expect(then, expected)).and_then(|_| self.expect(otherwise, expected))
        {
            return stop;
        }
        Problem::Mismatch(vec![expected.clone()], self.sort(typed).clone()).at(node)
    }

    /// The fault of an operand that has none of the sorts that are needed.
    pub(super) fn misfit(
        &self,
        operand: TypedId,
        needed: Vec<Sort>,
        node: NodeId,
        position: usize,
    ) -> Stop {
        let problem = Problem::Mismatch(needed, self.sort(operand).clone());
        let operand = self.typed[operand].node;
        Stop::Fault(
            problem
                .of(operand)
                .about(operand, Purpose::Operand(node, position)),
        )
    }

    fn has_error(&self, arguments: &[TypedId]) -> bool {
        arguments.iter().any(|&it| *self.sort(it) == Sort::Error)
    }

    /// An argument with an error may have any sort.
    fn known_sorts(&self, arguments: &[TypedId]) -> Vec<Sort> {
        let known = |&typed: &TypedId| match self.sort(typed) {
            Sort::Error => Sort::Unknown,
            sort => sort.clone(),
        };
        arguments.iter().map(known).collect()
    }
}

fn arity_fault(head: NodeId, candidates: &[Candidate], given: usize) -> Stop {
    let mut arities: Vec<_> = candidates.iter().map(Candidate::arity).collect();
    arities.sort_unstable();
    arities.dedup();
    Problem::Arity(arities, given).at(head)
}

/// The sorts that the candidates take at a position, without those that widen to another of them.
fn widest_at(candidates: &[Candidate], position: usize) -> Vec<Sort> {
    let mut widest: Vec<Sort> = Vec::new();
    for arrow in candidates.iter().filter_map(|it| it.sort.arrow()) {
        let sort = &arrow.domain[position];
        if !widest.iter().any(|it| sort.widened_to(it).is_some()) {
            widest.retain(|it| it.widened_to(sort).is_none());
            widest.push(sort.clone());
        }
    }
    widest
}
