//! Reads the flow of values off the definitions that one side can reach.

mod terms;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{
    ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Communication, Definition, Domain,
    Element, Equation, FunctionId, Guard, Outcome, ProcessId, SetExpression, SetId, Span,
    Specification, Term, VariableId, Variables,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::super::atoms::Outlines;
use super::super::equalities::equations_by_head;
use super::{Flow, Input, Misuse, NodeId, Shape};
use crate::with_stack;

pub(in super::super) struct Reader<'a> {
    flow: &'a mut Flow,
    side: usize,
    spec: &'a Specification,
    rewriter: &'a mut Rewriter,
    outlines: &'a Outlines,
    equalities: &'a FxHashSet<FunctionId>,
    equations: FxHashMap<FunctionId, Vec<&'a Equation>>,
    /// The parameters, in the order in which they were reached.
    processes: IndexMap<ProcessId, Vec<NodeId>, FxBuildHasher>,
    /// The parameters and then the result. Each call in a process has copies of its own.
    functions: IndexMap<(Call, FunctionId), Vec<NodeId>, FxBuildHasher>,
    /// By the number of arguments.
    actions: IndexMap<(ActionId, usize), Vec<NodeId>, FxBuildHasher>,
    /// The actions that take the arguments of an action, and those with which it communicates.
    heirs: FxHashMap<ActionId, IndexSet<ActionId, FxBuildHasher>>,
    partners: FxHashMap<ActionId, Vec<(ActionId, Span)>>,
    sets: FxHashSet<SetId>,
    constants: FxHashMap<TermId, NodeId>,
}

/// A call of a function in a process: a node that is its own, and its place.
type Call = (NodeId, Span);

#[derive(Clone)]
struct Scope {
    variables: IndexVec<VariableId, NodeId>,
    /// Within an equation, the call that has led there.
    call: Option<Call>,
}

/// The variables that the inputs and sums of a definition bind.
pub(in super::super) fn received(
    definition: &Definition,
) -> IndexMap<VariableId, Span, FxBuildHasher> {
    let given = FxHashSet::from_iter(
        definition
            .patterns
            .iter()
            .flat_map(|it| it.root().variables()),
    );
    let (mut found, mut pending) = (IndexMap::default(), vec![&definition.body]);
    while let Some(behaviour) = pending.pop() {
        let variables = match &behaviour.kind {
            BehaviourKind::Receive(input) => {
                Vec::from_iter(input.arguments.iter().flat_map(|it| it.root().variables()))
            }
            BehaviourKind::Sum(binder, _) => vec![binder.variable],
            _ => Vec::new(),
        };
        for variable in variables.into_iter().filter(|it| !given.contains(it)) {
            found.insert(variable, definition.variables[variable].span);
        }
        pending.extend(behaviour.operands());
    }
    found
}

impl<'a> Reader<'a> {
    pub fn new(
        flow: &'a mut Flow,
        side: usize,
        (spec, rewriter): (&'a Specification, &'a mut Rewriter),
        outlines: &'a Outlines,
        equalities: &'a FxHashSet<FunctionId>,
    ) -> Self {
        Self {
            flow,
            side,
            spec,
            rewriter,
            outlines,
            equalities,
            equations: equations_by_head(spec),
            processes: IndexMap::default(),
            functions: IndexMap::default(),
            actions: IndexMap::default(),
            heirs: FxHashMap::default(),
            partners: FxHashMap::default(),
            sets: FxHashSet::default(),
            constants: FxHashMap::default(),
        }
    }

    pub fn read(mut self, root: ProcessId) -> Outcome<()> {
        let spec = self.spec;
        self.call(root, &[]);
        spec.communications
            .iter()
            .for_each(|it| self.communication(it));
        let (mut processes, mut functions) = (0, 0);
        loop {
            self.rewriter.control().check()?;
            if let Some((&process, parameters)) = self.processes.get_index(processes) {
                let parameters = parameters.clone();
                spec.processes[process]
                    .definitions
                    .iter()
                    .for_each(|it| self.definition(it, &parameters));
                processes += 1;
            } else if let Some((&(call, function), nodes)) = self.functions.get_index(functions) {
                let nodes = nodes.clone();
                for equation in self.equations.get(&function).cloned().unwrap_or_default() {
                    self.equation(equation, &nodes, call);
                }
                functions += 1;
            } else {
                self.connect_actions();
                return Ok(());
            }
        }
    }

    fn nodes(&mut self, count: usize) -> Vec<NodeId> {
        (0..count).map(|_| self.flow.node()).collect()
    }

    fn scope(&mut self, variables: &Variables, call: Option<Call>) -> Scope {
        Scope {
            variables: self.nodes(variables.len()).into(),
            call,
        }
    }

    fn copy_all(&mut self, from: &[NodeId], to: &[NodeId]) {
        from.iter()
            .zip(to)
            .for_each(|(&from, &to)| self.flow.copy(from, to));
    }

    fn meet_all(&mut self, ones: &[NodeId], others: &[NodeId], span: Span) {
        ones.iter()
            .zip(others)
            .for_each(|(&one, &other)| self.flow.meet(one, other, Some(span)));
    }

    fn call(&mut self, process: ProcessId, arguments: &[NodeId]) {
        let flow = &mut *self.flow;
        let fresh = || arguments.iter().map(|_| flow.node()).collect();
        let parameters = self.processes.entry(process).or_insert_with(fresh).clone();
        self.copy_all(arguments, &parameters);
    }

    fn action(&mut self, action: ActionId, arity: usize) -> Vec<NodeId> {
        let flow = &mut *self.flow;
        let fresh = || (0..arity).map(|_| flow.node()).collect();
        self.actions
            .entry((action, arity))
            .or_insert_with(fresh)
            .clone()
    }

    fn definition(&mut self, definition: &Definition, parameters: &[NodeId]) {
        let scope = self.scope(&definition.variables, None);
        let patterns = Vec::from_iter(definition.patterns.iter().map(Term::root));
        let patterns = self.patterns(&patterns, &scope, definition.span);
        self.meet_all(&patterns, parameters, definition.span);
        for (id, span) in received(definition) {
            let (declared, variable) = (&definition.variables[id], scope.variables[id]);
            let input = self.flow.inputs.push(Input {
                sort: self.spec.sorts[declared.sort].declaration.name.clone(),
                span,
                constants: IndexSet::default(),
                misuse: None,
                variable,
            });
            self.flow.by_name[self.side].insert(declared.name.clone(), input);
            self.flow.add(variable, Shape::Input(input));
        }
        self.behaviour(&definition.body, &scope);
    }

    fn behaviour(&mut self, behaviour: &Behaviour, scope: &Scope) {
        use BehaviourKind::*;
        let span = behaviour.span;
        match &behaviour.kind {
            Action(action) | Receive(action) => self.perform(action, scope, span),
            Call(process, arguments) => {
                let arguments = self.terms(arguments, scope, span);
                self.call(*process, &arguments);
            }
            Invoke(term) | At(_, term) => {
                let node = self.term(term.root(), scope, span);
                self.flow.inspect(node, Misuse::Computation, span, false);
            }
            Conditional {
                guard: Guard::Holds(term),
                guard_span,
                ..
            } => {
                let node = self.term(term.root(), scope, *guard_span);
                self.flow
                    .inspect(node, Misuse::Computation, *guard_span, false);
            }
            Conditional {
                guard: Guard::Equal(left, right),
                guard_span,
                ..
            } => {
                let [left, right] =
                    [left, right].map(|it| self.term(it.root(), scope, *guard_span));
                self.flow.meet(left, right, Some(*guard_span));
            }
            Sum(binder, _) => {
                self.flow.may_hide_choices = true;
                self.bind(&[*binder], scope, span);
            }
            MergeOver(binder, _) => self
                .flow
                .copy(self.flow.computed, scope.variables[binder.variable]),
            Encapsulate(set, _) | Hide(set, _) => self.set(*set, span),
            Priority(sets, _) => sets.iter().for_each(|&it| self.set(it, span)),
            Rename(pairs, _) => pairs.iter().for_each(|&(old, new)| self.bequeath(old, new)),
            Communicate(rules, _) => {
                for rule in rules {
                    for (rank, &party) in rule.parties.iter().enumerate() {
                        let others = rule.parties[..rank].iter().map(|&it| (it, span));
                        self.partners.entry(party).or_default().extend(others);
                        self.bequeath(party, rule.result);
                    }
                }
            }
            Deadlock
            | Empty
            | Silent
            | Sequence(_)
            | Choice(_)
            | Merge(_)
            | LeftMerge(_)
            | CommunicationMerge(_)
            | Allow(..)
            | Interrupt(_)
            | Disrupt(_)
            | Iterate(_)
            | Nest(_)
            | Before(_)
            | Distribution(_) => {}
        }
        for operand in behaviour.operands() {
            with_stack(|| self.behaviour(operand, scope));
        }
    }

    fn perform(&mut self, action: &ActionTerm, scope: &Scope, span: Span) {
        let arguments = self.terms(&action.arguments, scope, span);
        let shown = self.action(action.action, arguments.len());
        self.copy_all(&arguments, &shown);
    }

    fn bequeath(&mut self, from: ActionId, to: ActionId) {
        self.heirs.entry(from).or_default().insert(to);
    }

    /// A variable that ranges over a set may take its elements, and is tested against them.
    fn bind(&mut self, binders: &[Binder], scope: &Scope, span: Span) {
        for binder in binders
            .iter()
            .filter(|it| matches!(it.domain, Domain::Set(_)))
        {
            let variable = scope.variables[binder.variable];
            self.flow.inspect(variable, Misuse::Membership, span, true);
            self.flow.copy(self.flow.computed, variable);
        }
    }

    /// Matches the arguments of actions against patterns with one scope.
    fn match_actions(&mut self, actions: &[ActionTerm], scope: &Scope, span: Span) {
        let patterns = Vec::from_iter(actions.iter().flat_map(|it| &it.arguments).map(Term::root));
        let patterns = self.patterns(&patterns, scope, span);
        let shown = Vec::from_iter(
            actions
                .iter()
                .flat_map(|it| self.action(it.action, it.arguments.len())),
        );
        self.meet_all(&patterns, &shown, span);
    }

    fn set(&mut self, root: SetId, span: Span) {
        let spec = self.spec;
        let whole = |id: SetId| (&spec.sets[id].variables, &spec.sets[id].expression);
        let mut pending = Vec::from_iter(self.sets.insert(root).then(|| whole(root)));
        while let Some((variables, expression)) = pending.pop() {
            match expression {
                &SetExpression::Domain(Domain::Set(id)) => {
                    pending.extend(self.sets.insert(id).then(|| whole(id)))
                }
                SetExpression::Union(parts)
                | SetExpression::Intersection(parts)
                | SetExpression::Difference(parts) => {
                    pending.extend(parts.iter().map(|it| (variables, it)))
                }
                SetExpression::Enumeration { elements, binders } => {
                    for element in elements {
                        if let Element::Action(action) = element {
                            let scope = self.scope(variables, None);
                            self.bind(binders, &scope, span);
                            self.match_actions(std::slice::from_ref(action), &scope, span);
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn communication(&mut self, communication: &Communication) {
        match communication {
            &Communication::Direct {
                partners: [one, other],
                result,
                span,
            } => {
                self.partners.entry(one).or_default().push((other, span));
                if let Some(result) = result {
                    self.bequeath(one, result);
                    self.bequeath(other, result);
                }
            }
            Communication::Pattern {
                variables,
                binders,
                partners,
                result,
                span,
            } => {
                let scope = self.scope(variables, None);
                self.bind(binders, &scope, *span);
                self.match_actions(partners, &scope, *span);
                self.perform(result, &scope, *span);
            }
        }
    }

    fn connect_actions(&mut self) {
        let spec = self.spec;
        let polarity = |action: ActionId| spec.actions[action].polarity;
        let mut heirs = self
            .heirs
            .iter()
            .flat_map(|(&old, all)| all.iter().map(move |&new| (old, new)));
        let has_open_outputs = heirs.any(|(old, new)| polarity(old) != polarity(new));
        self.flow.may_hide_choices |= has_open_outputs;
        self.flow.has_open_outputs |= has_open_outputs;
        let mut next = 0;
        while let Some((&(action, arity), own)) = self.actions.get_index(next) {
            let own = own.clone();
            for heir in self.heirs.get(&action).cloned().unwrap_or_default() {
                let inherited = self.action(heir, arity);
                self.copy_all(&own, &inherited);
            }
            for (partner, span) in self.partners.get(&action).cloned().unwrap_or_default() {
                let others = self.action(partner, arity);
                self.meet_all(&own, &others, span);
            }
            let key = (self.outlines.action(action, spec), polarity(action), arity);
            self.flow.shown[self.side].entry(key).or_default().push(own);
            next += 1;
        }
    }
}
