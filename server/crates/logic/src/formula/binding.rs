//! The places in a label from which a variable must take its value, if an action formula is to match.

use std::sync::Arc;

use procalg_lts::with_stack;
use procalg_rewrite::TermId;
use procalg_spec::{Builtin, FormulaId, FormulaNode as Node, Symbol, Term, VariableId};
use smol_str::SmolStr;

use super::actions::ActionMatcher;
use super::events::{EventId, Pattern};

/// A variable is not looked for deeper in a term.
const MAX_DEPTH: usize = 64;

#[derive(Clone)]
pub(super) struct Place {
    /// Empty for a call.
    name: SmolStr,
    argument: usize,
    /// The constructors on the way down, each with the position of the next.
    path: Vec<(Symbol, usize)>,
}

impl ActionMatcher<'_> {
    /// The action formula is `sought` only where the variable has the value at one of these places.
    /// `None` if there are no such places.
    pub(super) fn places(
        &mut self,
        node: FormulaId,
        variable: VariableId,
        sought: bool,
    ) -> Option<Arc<[Place]>> {
        if let Some(known) = self.places.get(&(node, variable, sought)) {
            return known.clone();
        }
        let places = self.find_places(node, variable, sought).map(Arc::from);
        self.places.insert((node, variable, sought), places.clone());
        places
    }

    /// Adds the values at the places that are not yet in `values`.
    pub(super) fn add_values_at(
        &self,
        places: &[Place],
        variable: VariableId,
        event: EventId,
        values: &mut Vec<TermId>,
    ) {
        let rewriter = &self.data.rewriter;
        let descend = |term: TermId, (symbol, position): &(Symbol, usize)| {
            let is_same = rewriter.symbol(term).as_ref() == Some(symbol);
            rewriter
                .arguments(term)
                .get(*position)
                .copied()
                .filter(|_| is_same)
        };
        for place in places {
            for (name, arguments) in &self.events.get(event).actions {
                let argument = arguments
                    .get(place.argument)
                    .filter(|_| *name == place.name);
                let value = argument.and_then(|&it| place.path.iter().try_fold(it, descend));
                let is_new = |it: &TermId| self.data.admits(variable, *it) && !values.contains(it);
                if let Some(value) = value.filter(is_new) {
                    values.push(value);
                }
            }
        }
    }

    fn find_places(&self, id: FormulaId, variable: VariableId, sought: bool) -> Option<Vec<Place>> {
        let inside = |operand, sought| with_stack(|| self.find_places(operand, variable, sought));
        let node = &self.data.formula.nodes[id];
        match *node {
            Node::Constant(value) => (value != sought).then(Vec::new),
            Node::Not(operand) => inside(operand, !sought),
            Node::And(left, right) | Node::Or(left, right) => {
                if matches!(node, Node::And(..)) == sought {
                    return inside(left, sought).or_else(|| inside(right, sought));
                }
                let mut places = inside(left, sought)?;
                places.extend(inside(right, sought)?);
                Some(places)
            }
            Node::Forall(_, body) | Node::Exists(_, body) => inside(body, sought),
            Node::At { ref arguments, .. } if sought => Some(vec![self.place_in(
                &SmolStr::default(),
                arguments,
                variable,
            )?]),
            Node::Step(mention) if sought => match &self.events.patterns[mention] {
                Pattern::Actions(_, actions) => actions
                    .iter()
                    .find_map(|it| Some(vec![self.place_in(&it.name, it.arguments, variable)?])),
                _ => None,
            },
            _ => None,
        }
    }

    fn place_in(&self, name: &SmolStr, arguments: &[Term], variable: VariableId) -> Option<Place> {
        let roots = arguments.iter().enumerate();
        let mut pending = Vec::from_iter(roots.map(|(rank, it)| (rank, it.root(), Vec::new())));
        while let Some((argument, term, path)) = pending.pop() {
            if *term.symbol() == Symbol::Variable(variable) {
                return Some(Place {
                    name: name.clone(),
                    argument,
                    path,
                });
            }
            if path.len() < MAX_DEPTH && self.is_free_constructor(term.symbol()) {
                for (position, part) in term.arguments().into_iter().enumerate() {
                    let step = [(term.symbol().clone(), position)];
                    pending.push((argument, part, [&path[..], &step].concat()));
                }
            }
        }
        None
    }

    /// Whether a value equals an application of it only if it is one.
    fn is_free_constructor(&self, symbol: &Symbol) -> bool {
        let rewriter = &self.data.rewriter;
        match *symbol {
            Symbol::Function(function) => {
                let sort = rewriter.spec().functions[function].result;
                !rewriter.has_equations(function)
                    && !rewriter.has_formals()
                    && !rewriter.spec().equalities.contains_key(&sort)
            }
            Symbol::Constructor(_) | Symbol::Builtin(Builtin::Cons) => true,
            _ => false,
        }
    }
}
