//! A state as a tree of components, with what becomes of the first atoms of each.

use procalg_spec::{ActionId, Dialect, Outcome, Span};
use rustc_hash::FxHashMap;

use crate::component::ComponentId;
use crate::filter::{Effect, FilterId, Operator};
use crate::menu::Step;
use crate::offer::{Instance, Move, Offer, Origin};
use crate::state::{Node, State, Values};
use crate::stepper::Stepper;

#[derive(Clone, Debug)]
pub struct Status {
    /// `None` for an operator.
    pub component: Option<ComponentId>,
    /// The process that a component is in now, with its values, or the name of the operator.
    pub name: String,
    /// Its expression, cut short.
    pub text: String,
    pub span: Option<Span>,
    /// Equal as long as nothing in it has changed.
    pub state: State,
    pub atoms: Vec<AtomStatus>,
    /// The operands, or the components for whose end this one waits.
    pub children: Vec<Status>,
}

#[derive(Clone, Debug)]
pub struct AtomStatus {
    /// Cut if it is very long.
    pub label: String,
    /// Several, if it is a multi-action.
    pub parts: Vec<(ActionId, Values)>,
    pub span: Span,
    pub availability: Availability,
    /// For a blocked atom, the actions with which it could communicate.
    pub partners: Vec<ActionId>,
}

/// Of several that an atom has, the last one here is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Availability {
    Blocked,
    Hidden,
    Enabled,
    Communicates,
}

const MAX_TEXT_BYTES: usize = 200;
const MAX_LABEL_BYTES: usize = 2_000;
/// Operators below this depth are shown as one component.
const MAX_TREE_DEPTH: usize = 100;

impl Stepper {
    pub fn status(&mut self, state: State) -> Outcome<Status> {
        let steps = self.menu(state)?.steps;
        self.status_with(state, &steps)
    }

    /// For a caller that has the menu of the state already.
    pub fn status_with<'a>(
        &mut self,
        state: State,
        steps: impl IntoIterator<Item = &'a Step>,
    ) -> Outcome<Status> {
        let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for step in steps {
            for atom in &step.symbolic.atoms {
                uses.entry((atom.component, atom.span))
                    .or_default()
                    .push((atom, availability(step)));
            }
        }
        let mut describer = Describer {
            stepper: self,
            uses,
            filters: Vec::new(),
        };
        describer.describe(state, ComponentId::ROOT, 0)
    }
}

fn availability(step: &Step) -> Availability {
    match step.atoms().len() {
        1 if step.is_hidden() => Availability::Hidden,
        1 => Availability::Enabled,
        _ => Availability::Communicates,
    }
}

struct Describer<'a> {
    stepper: &'a mut Stepper,
    /// How the atoms take part in the steps of the whole state.
    uses: FxHashMap<(ComponentId, Span), Vec<(&'a Origin, Availability)>>,
    /// Those around the present place, outermost first.
    filters: Vec<FilterId>,
}

impl Describer<'_> {
    fn describe(&mut self, state: State, owner: ComponentId, depth: usize) -> Outcome<Status> {
        if !self.stepper.states.facts[state].is_parallel || depth > MAX_TREE_DEPTH {
            return self.sequential(state, owner);
        }
        let node = self.stepper.states[state].clone();
        match node {
            Node::Entered(_, body) => {
                return crate::with_stack(|| self.describe(body, owner, depth));
            }
            Node::Component(component, inner) => {
                return self.component(component, inner, owner, depth);
            }
            _ => {}
        }
        let outer_filters = self.filters.len();
        if let Node::Filter(filter, _) = node {
            self.filters.push(filter);
        }
        let mut children = Vec::new();
        let mut pending = node
            .running()
            .map_or_else(|| node.operands(), |it| [it][..].into());
        pending.reverse();
        while let Some(operand) = pending.pop() {
            match (&node, &self.stepper.states[operand]) {
                (Node::Merge(_), Node::Entered(_, body)) => pending.push(*body),
                (Node::Merge(_), Node::Merge(inner)) => pending.extend(inner.iter().rev().copied()),
                _ => children.push(self.describe(operand, owner, depth + 1)?),
            }
        }
        self.filters.truncate(outer_filters);
        Ok(Status {
            children,
            ..self.bare(state, None, self.operator_name(&node))
        })
    }

    fn component(
        &mut self,
        component: ComponentId,
        inner: State,
        owner: ComponentId,
        depth: usize,
    ) -> Outcome<Status> {
        let component = self.stepper.components.nest(owner, component);
        let status = self.describe(inner, component, depth + 1)?;
        if status.component == Some(component) {
            return Ok(status);
        }
        let name = match self.stepper.namesake(component) {
            Ok(Some(call)) => self.stepper.call_name(call),
            _ => self.stepper.component_name(component),
        };
        Ok(Status {
            children: vec![status],
            ..self.bare(inner, Some(component), name)
        })
    }

    fn bare(&self, state: State, component: Option<ComponentId>, name: String) -> Status {
        let text = self
            .stepper
            .printer()
            .short_state_text(state, MAX_TEXT_BYTES);
        Status {
            component,
            name,
            text,
            span: None,
            state,
            atoms: Vec::new(),
            children: Vec::new(),
        }
    }

    fn operator_name(&self, node: &Node) -> String {
        let dialect = self.stepper.spec.semantics.dialect;
        let filter_name = |operator: &Operator| match (operator, dialect) {
            (Operator::Encapsulate(_), Dialect::Psf) => "encaps",
            (Operator::Encapsulate(_), Dialect::Mcrl) => "encap",
            (Operator::Encapsulate(_), Dialect::Mcrl2) => "block",
            (Operator::Encapsulate(_), Dialect::Acs) => "restrict",
            (Operator::Hide(_), _) => "hide",
            (Operator::Allow(_), _) => "allow",
            (Operator::Communicate(_), _) => "comm",
            (Operator::Rename(_), Dialect::Acs) => "relabel",
            (Operator::Rename(_), _) => "rename",
        };
        match node {
            Node::Filter(filter, _) => {
                let mut names: Vec<_> = self
                    .stepper
                    .solver
                    .filters
                    .operators(*filter)
                    .iter()
                    .map(filter_name)
                    .collect();
                names.dedup();
                names.join(", ")
            }
            Node::Merge(_) => "merge".into(),
            Node::Priority(..) => "prio".into(),
            Node::Interrupt(..) => "interrupt".into(),
            Node::Disrupt(..) => "disrupt".into(),
            _ => "sequence".into(),
        }
    }

    fn sequential(&mut self, state: State, component: ComponentId) -> Outcome<Status> {
        // The atoms are taken from below the component's own filters, to show those that they block.
        let outer_filters = self.filters.len();
        let mut unfiltered = state;
        let innermost = self.descend(state, &mut unfiltered);
        let mut call = innermost;
        for _ in 0..MAX_TREE_DEPTH {
            let Node::Call(..) = self.stepper.states[call] else {
                break;
            };
            // A failure is met again, and reported, when the steps are listed.
            let Ok(Some(body)) = self.stepper.only_body(call) else {
                break;
            };
            call = self.descend(body, &mut unfiltered);
        }
        let mut atoms = Vec::new();
        for each in &self.stepper.expansion(unfiltered)?.moves {
            let cases = self.stepper.solver.narrowed(&each.offer)?;
            for case in cases.unwrap_or_else(|| vec![Instance::of(each.offer.clone())]) {
                let case = self.stepper.specialise(each.clone(), case)?;
                atoms.push(self.atom(&case, component)?);
            }
        }
        self.filters.truncate(outer_filters);
        let (name, span) = self.position(innermost, component);
        Ok(Status {
            span,
            atoms,
            ..self.bare(state, Some(component), name)
        })
    }

    /// The expression that runs inside a state. Each filter on the way is entered.
    fn descend(&mut self, mut state: State, unfiltered: &mut State) -> State {
        while let Some(inner) = self.stepper.states[state].running() {
            if let Node::Filter(filter, _) = self.stepper.states[state] {
                self.filters.push(filter);
                *unfiltered = inner;
            }
            state = inner;
        }
        state
    }

    /// The process that a running expression belongs to, and its place.
    fn position(&self, running: State, component: ComponentId) -> (String, Option<Span>) {
        let stepper = &*self.stepper;
        match &stepper.states[running] {
            Node::Call(process, _) => {
                let process = &stepper.spec.processes[*process];
                let span = process
                    .definitions
                    .first()
                    .map_or(process.declaration.span, |it| it.span);
                (
                    stepper.printer().short_state_text(running, MAX_TEXT_BYTES),
                    Some(span),
                )
            }
            Node::Thunk(code, values) => {
                let code = &stepper.program.codes[*code];
                let variables = &code.definition(&stepper.spec).variables;
                let mut known: Vec<_> = code.free.iter().zip(values).collect();
                known.retain(|it| *it.1 != procalg_rewrite::TermId::UNSET);
                known.sort_unstable();
                let text = |&(&variable, &value): &(&_, &_)| {
                    let variable: procalg_spec::VariableId = variable;
                    format!(
                        "{}={}",
                        variables[variable].name,
                        stepper.solver.rewriter.brief_text(value)
                    )
                };
                let name = &stepper.spec.processes[code.process].declaration.name;
                let name = match known.iter().map(text).collect::<Vec<_>>().join(",") {
                    values if values.is_empty() => name.to_string(),
                    values => format!("{name}({values})"),
                };
                (name, Some(code.span))
            }
            _ => (stepper.component_name(component), None),
        }
    }

    fn atom(&mut self, own: &Move, component: ComponentId) -> Outcome<AtomStatus> {
        let mut availability = Availability::Blocked;
        if let Some(origin) = own.atoms.first() {
            let component = self.stepper.components.nest(component, origin.component);
            for (used, how) in self
                .uses
                .get(&(component, origin.span))
                .into_iter()
                .flatten()
            {
                if *how > availability
                    && self
                        .stepper
                        .solver
                        .rewriter
                        .unify(&used.arguments, &origin.arguments)?
                        .is_some()
                {
                    availability = *how;
                }
            }
        }
        let partners = match own.offer.visible_action() {
            Some(action) if availability == Availability::Blocked => {
                self.partners(action, &own.offer)
            }
            _ => Vec::new(),
        };
        self.stepper.solver.control.check()?;
        let (solver, parts) = (&self.stepper.solver, || own.offer.parts(&self.stepper.spec));
        Ok(AtomStatus {
            label: solver.parts_text(parts(), MAX_LABEL_BYTES),
            parts: parts().map(|it| (it.0, Values::from_slice(it.1))).collect(),
            span: own.span,
            availability,
            partners,
        })
    }

    /// The partners of an action under each of the names that it has on its way out.
    fn partners(&self, mut action: ActionId, offer: &Offer) -> Vec<ActionId> {
        let stepper = &*self.stepper;
        let around = Vec::from_iter(self.filters.iter().rev().copied());
        let mut found = stepper
            .solver
            .filters
            .bag_partners(&Vec::from_iter(offer.actions()), &around);
        let mut filters = self.filters.iter().rev();
        loop {
            let partners = stepper.solver.communications.partners(action).iter();
            found.extend(partners.map(|it| it.action));
            match filters
                .next()
                .map(|&it| stepper.solver.filters.treatment(it, action).otherwise)
            {
                Some(Effect::Pass(renamed)) => action = renamed,
                _ => break,
            }
        }
        found.sort_by_cached_key(|&it| (stepper.spec.action_name(it), it));
        found.dedup();
        found
    }
}
