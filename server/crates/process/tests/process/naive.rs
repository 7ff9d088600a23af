//! A stepper written straight from the operational rules: it lists every sum, caches nothing, and
//! knows no unknowns. It shares only the evaluation of closed terms with the real one.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use procalg_lts::{LabelId, Labels, Lts, LtsBuilder, StateId};
use procalg_process::Explorer;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Binder, Communication, Control, Domain, Element, Guard,
    ProcessId, SetExpression, SetId, SetKind, Specification, Term, VariableId,
};

type Environment = BTreeMap<VariableId, TermId>;
/// `None` is the silent step.
type Action = Option<(ActionId, Vec<TermId>)>;

/// A written expression, known by its place.
#[derive(Clone, Copy)]
struct Written<'a>(&'a Behaviour);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Process<'a> {
    Done,
    Written(Written<'a>, Environment),
    Then(Rc<Self>, Rc<Self>),
    Merge(Rc<Self>, Rc<Self>),
    /// An encapsulation, hiding, renaming or priority.
    Under(Written<'a>, Rc<Self>),
    Interrupt(Rc<Self>, Rc<Self>),
    Disrupt(Rc<Self>, Rc<Self>),
    /// The body of a call, whose variables are its own.
    Called(Rc<Self>),
}

#[derive(Clone)]
struct Step<'a> {
    action: Action,
    received: Environment,
    target: Process<'a>,
}

#[derive(Default)]
struct Steps<'a> {
    steps: Vec<Step<'a>>,
    terminates: bool,
}

struct Naive<'a> {
    spec: &'a Specification,
    rewriter: Rewriter,
    /// What an input ranges over.
    values: Vec<TermId>,
}

/// `None` if there are more than `limit` states.
pub fn state_space(subject: &Explorer, limit: usize) -> Option<Lts> {
    let mut rewriter = Rewriter::new(Arc::clone(&subject.spec), Control::default());
    let values = subject.bounds.values.iter().flat_map(|it| &it.1);
    let values = values
        .map(|it| rewriter.evaluate_term(it, &[]).expect("a value"))
        .collect();
    let mut naive = Naive {
        spec: &subject.spec,
        rewriter,
        values,
    };
    let body = &subject.spec.processes[subject.process].definitions[0].body;
    // `None` is the state after `Terminate`.
    let mut states = IndexSet::from([Some(written(body, &Environment::new()))]);
    let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
    let mut source = 0;
    while let Some(state) = states.get_index(source).cloned() {
        let found = state.map_or_else(Steps::default, |it| naive.steps(&it));
        let steps = found.steps.into_iter();
        let steps = steps.map(|it| (labels.read(&naive.text(&it.action)), Some(it.target)));
        for (label, target) in steps.chain(found.terminates.then_some((LabelId::TERMINATE, None))) {
            builder.add(
                StateId::new(source),
                label,
                StateId::new(states.insert_full(target).0),
            );
        }
        if states.len() > limit {
            return None;
        }
        source += 1;
    }
    Some(builder.finish(StateId::new(0), states.len(), labels))
}

impl<'a> Naive<'a> {
    fn steps(&mut self, process: &Process<'a>) -> Steps<'a> {
        match process {
            Process::Done => Steps {
                steps: Vec::new(),
                terminates: true,
            },
            Process::Written(Written(behaviour), values) => self.written_steps(behaviour, values),
            Process::Then(first, rest) => {
                let mut all = self.steps(first);
                for step in &mut all.steps {
                    step.target = then(step.target.clone(), bound(rest, &step.received));
                }
                if std::mem::take(&mut all.terminates) {
                    all.add(self.steps(rest));
                }
                all
            }
            Process::Merge(left, right) => {
                let (own, other) = (self.steps(left), self.steps(right));
                let mut all = self.communications(&own, &other);
                all.terminates = own.terminates && other.terminates;
                // Rule Com2.
                all.steps
                    .extend(own.steps.iter().filter(|_| other.terminates).cloned());
                all.steps
                    .extend(other.steps.iter().filter(|_| own.terminates).cloned());
                all.steps
                    .extend(own.map(|it| merge(it, (**right).clone())).steps);
                all.steps
                    .extend(other.map(|it| merge((**left).clone(), it)).steps);
                all
            }
            Process::Under(operator, inner) => {
                let inner = self.steps(inner);
                self.under(&operator.0.kind, inner)
                    .map(|it| Process::Under(*operator, it.into()))
            }
            Process::Interrupt(first, second) => {
                let mut all = self
                    .steps(first)
                    .map(|it| lasting(Process::Interrupt, it, second));
                all.steps
                    .extend(self.steps(second).map(|it| then(it, process.clone())).steps);
                all
            }
            Process::Disrupt(first, second) => {
                let mut all = self
                    .steps(first)
                    .map(|it| lasting(Process::Disrupt, it, second));
                all.add(self.steps(second));
                all
            }
            Process::Called(body) => {
                let mut all = self.steps(body).map(called);
                all.steps.iter_mut().for_each(|it| it.received.clear());
                all
            }
        }
    }

    fn written_steps(&mut self, behaviour: &'a Behaviour, values: &Environment) -> Steps<'a> {
        use BehaviourKind::*;
        let operands = behaviour.operands();
        let operand = |rank: usize| written(operands[rank], values);
        let each = (0..operands.len()).map(operand);
        let equivalent = match &behaviour.kind {
            Deadlock => return Steps::default(),
            Empty => Process::Done,
            Silent => return Steps::atom(None, Environment::new()),
            Action(it) => {
                let arguments = self.evaluate_all(&it.arguments, values);
                let atom =
                    |arguments| Steps::atom(Some((it.action, arguments)), Environment::new());
                return arguments.map(atom).unwrap_or_default();
            }
            Receive(it) => return self.inputs(it.action, &it.arguments, values),
            Call(process, arguments) => return self.call(*process, arguments, values),
            Sequence(_) => each
                .rev()
                .reduce(|rest, first| then(first, rest))
                .expect("operands"),
            Merge(_) => each
                .rev()
                .reduce(|right, left| merge(left, right))
                .expect("operands"),
            Choice(_) => return self.choice(each),
            LeftMerge(_) => return self.steps(&operand(0)).map(|it| merge(it, operand(1))),
            CommunicationMerge(_) => {
                let (left, right) = (self.steps(&operand(0)), self.steps(&operand(1)));
                return self.communications(&left, &right);
            }
            Conditional { guard, .. } => {
                let branch = self.truth(guard, values).map(|it| usize::from(!it));
                return self.choice(branch.filter(|&it| it < operands.len()).map(operand));
            }
            Sum(binder, body) => {
                let cases = self.assignments(&[*binder], values);
                return self.choice(cases.iter().map(|it| written(body, it)));
            }
            MergeOver(binder, body) => {
                let cases = self.assignments(&[*binder], values);
                let all = cases.iter().rev().map(|it| written(body, it));
                return self.choice(all.reduce(|right, left| merge(left, right)));
            }
            Encapsulate(..) | Hide(..) | Rename(..) | Priority(..) => {
                Process::Under(Written(behaviour), operand(0).into())
            }
            Interrupt(_) => Process::Interrupt(operand(0).into(), operand(1).into()),
            Disrupt(_) => Process::Disrupt(operand(0).into(), operand(1).into()),
            Iterate(_) => {
                return self.choice([then(operand(0), written(behaviour, values)), operand(1)]);
            }
            Invoke(_) | Nest(_) | At(..) | Before(_) | Allow(..) | Communicate(..)
            | Distribution(_) => panic!("no random specification has this"),
        };
        self.steps(&equivalent)
    }

    fn choice(&mut self, summands: impl IntoIterator<Item = Process<'a>>) -> Steps<'a> {
        let mut all = Steps::default();
        for summand in summands {
            all.add(self.steps(&summand));
        }
        all
    }

    fn inputs(&mut self, action: ActionId, patterns: &[Term], values: &Environment) -> Steps<'a> {
        let mut cases = vec![Environment::new()];
        for variable in patterns.iter().flat_map(|it| it.root().variables()) {
            if !values.contains_key(&variable) && !cases[0].contains_key(&variable) {
                cases = extended(&cases, variable, &self.values);
            }
        }
        let mut all = Steps::default();
        for received in cases {
            let both = values
                .iter()
                .chain(&received)
                .map(|it| (*it.0, *it.1))
                .collect();
            if let Some(arguments) = self.evaluate_all(patterns, &both) {
                all.add(Steps::atom(Some((action, arguments)), received));
            }
        }
        all
    }

    /// A head is made of variables and closed terms.
    fn call(&mut self, process: ProcessId, arguments: &[Term], values: &Environment) -> Steps<'a> {
        let Some(arguments) = self.evaluate_all(arguments, values) else {
            return Steps::default();
        };
        let mut bodies = Vec::new();
        for definition in &self.spec.processes[process].definitions {
            let pairs = definition.patterns.iter().zip(&arguments);
            let own = pairs.filter_map(|(it, &value)| Some((it.root().variables().next()?, value)));
            let own = own.collect();
            if self.evaluate_all(&definition.patterns, &own).as_ref() == Some(&arguments) {
                bodies.push(called(written(&definition.body, &own)));
            }
        }
        self.choice(bodies)
    }

    fn communications(&mut self, left: &Steps<'a>, right: &Steps<'a>) -> Steps<'a> {
        let mut all = Steps::default();
        for (left, right) in left
            .steps
            .iter()
            .flat_map(|a| right.steps.iter().map(move |b| (a, b)))
        {
            let (Some(first), Some(second)) = (&left.action, &right.action) else {
                continue;
            };
            for action in [[first, second], [second, first]]
                .into_iter()
                .flat_map(|it| self.results(it))
            {
                let received = left.received.iter().chain(&right.received);
                all.steps.push(Step {
                    action,
                    received: received.map(|it| (*it.0, *it.1)).collect(),
                    target: merge(left.target.clone(), right.target.clone()),
                });
            }
        }
        all
    }

    fn results(&mut self, pair: [&(ActionId, Vec<TermId>); 2]) -> Vec<Action> {
        let mut results = Vec::new();
        let rules = self.spec.communications.iter();
        for rule in rules.filter(|it| it.partners() == pair.map(|it| it.0)) {
            match rule {
                Communication::Direct { result, .. } if pair[0].1 == pair[1].1 => {
                    results.push(result.map(|it| (it, pair[0].1.clone())));
                }
                Communication::Direct { .. } => {}
                Communication::Pattern {
                    binders,
                    partners,
                    result,
                    ..
                } => {
                    for values in self.assignments(binders, &Environment::new()) {
                        let mut value = |terms| self.evaluate_all(terms, &values).expect("values");
                        if (0..2).all(|side| value(&partners[side].arguments) == pair[side].1) {
                            results.push(Some((result.action, value(&result.arguments))));
                        }
                    }
                }
            }
        }
        results
    }

    fn under(&mut self, operator: &BehaviourKind, mut inner: Steps<'a>) -> Steps<'a> {
        match operator {
            BehaviourKind::Encapsulate(set, _) => {
                inner
                    .steps
                    .retain(|it| it.action.is_none() || !self.holds(*set, &it.action));
            }
            BehaviourKind::Hide(set, _) => {
                for step in inner
                    .steps
                    .iter_mut()
                    .filter(|it| self.holds(*set, &it.action))
                {
                    step.action = None;
                }
            }
            BehaviourKind::Rename(pairs, _) => {
                for (action, _) in inner.steps.iter_mut().flat_map(|it| &mut it.action) {
                    *action = pairs
                        .iter()
                        .find(|it| it.0 == *action)
                        .map_or(*action, |it| it.1);
                }
            }
            BehaviourKind::Priority(sets, _) => {
                let has_step =
                    |set: &&SetId| inner.steps.iter().any(|it| self.holds(**set, &it.action));
                if let Some(&set) = sets.iter().find(has_step) {
                    inner.steps.retain(|it| self.holds(set, &it.action));
                }
            }
            _ => panic!("not an operator on steps"),
        }
        inner
    }

    fn holds(&mut self, set: SetId, step: &Action) -> bool {
        let set = &self.spec.sets[set].expression;
        match step {
            Some((action, arguments)) => self.has(set, Some(*action), arguments),
            None => *set == SetExpression::AllActions,
        }
    }

    /// Whether a set has an action with its arguments, or a value.
    fn has(&mut self, set: &SetExpression, action: Option<ActionId>, arguments: &[TermId]) -> bool {
        match set {
            SetExpression::AllActions | SetExpression::Domain(Domain::Sort(_)) => true,
            SetExpression::Domain(Domain::Set(set)) => {
                self.has(&self.spec.sets[*set].expression, action, arguments)
            }
            SetExpression::Actions(actions) => actions.iter().any(|&it| Some(it) == action),
            SetExpression::Enumeration { elements, binders } => {
                let cases = self.assignments(binders, &Environment::new());
                elements.iter().any(|element| {
                    let (name, terms) = match element {
                        Element::Data(term) => (None, std::slice::from_ref(term)),
                        Element::Action(it) => (Some(it.action), &it.arguments[..]),
                    };
                    let mut values = cases.iter().filter_map(|it| self.evaluate_all(terms, it));
                    name == action && values.any(|it| it == arguments)
                })
            }
            SetExpression::Union(all) => all.iter().any(|it| self.has(it, action, arguments)),
            SetExpression::Intersection(all) => {
                all.iter().all(|it| self.has(it, action, arguments))
            }
            SetExpression::Difference(all) => {
                (all.iter().enumerate()).all(|it| self.has(it.1, action, arguments) == (it.0 == 0))
            }
            SetExpression::Unbound => panic!("no random specification has this"),
        }
    }

    fn assignments(&mut self, binders: &[Binder], values: &Environment) -> Vec<Environment> {
        let mut cases = vec![values.clone()];
        for binder in binders {
            cases = extended(&cases, binder.variable, &self.elements(binder.domain));
        }
        cases
    }

    fn elements(&mut self, domain: Domain) -> Vec<TermId> {
        let set = match domain {
            Domain::Sort(sort) => {
                return self
                    .rewriter
                    .elements(sort)
                    .ok()
                    .flatten()
                    .expect("a finite sort")
                    .to_vec();
            }
            Domain::Set(set) => &self.spec.sets[set],
        };
        let SetKind::Data(sort) = set.kind else {
            panic!("a variable ranges over data")
        };
        let mut elements = self.elements(Domain::Sort(sort));
        elements.retain(|&it| self.has(&set.expression, None, &[it]));
        elements
    }

    fn truth(&mut self, guard: &Guard, values: &Environment) -> Option<bool> {
        match guard {
            Guard::Equal(left, right) => {
                Some(self.evaluate(left, values)? == self.evaluate(right, values)?)
            }
            Guard::Holds(term) => self
                .evaluate(term, values)
                .and_then(|it| self.rewriter.truth(it)),
        }
    }

    fn evaluate_all(&mut self, terms: &[Term], values: &Environment) -> Option<Vec<TermId>> {
        terms.iter().map(|it| self.evaluate(it, values)).collect()
    }

    fn evaluate(&mut self, term: &Term, values: &Environment) -> Option<TermId> {
        let count = term.root().variables().max().map_or(0, |it| it.index() + 1);
        let value = |it| {
            values
                .get(&VariableId::new(it))
                .copied()
                .unwrap_or(TermId::UNSET)
        };
        self.rewriter
            .evaluate_term(term, &(0..count).map(value).collect::<Vec<_>>())
            .ok()
    }

    fn text(&self, action: &Action) -> String {
        let Some((action, arguments)) = action else {
            return "tau".into();
        };
        let texts: Vec<_> = arguments.iter().map(|&it| self.rewriter.text(it)).collect();
        match self.spec.action_name(*action) {
            name if texts.is_empty() => name,
            name => format!("{name}({})", texts.join(",")),
        }
    }
}

impl<'a> Steps<'a> {
    fn atom(action: Action, received: Environment) -> Self {
        Self {
            steps: vec![Step {
                action,
                received,
                target: Process::Done,
            }],
            terminates: false,
        }
    }

    fn add(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.terminates |= other.terminates;
    }

    fn map(mut self, change: impl Fn(Process<'a>) -> Process<'a>) -> Self {
        for step in &mut self.steps {
            step.target = change(step.target.clone());
        }
        self
    }
}

fn written<'a>(behaviour: &'a Behaviour, values: &Environment) -> Process<'a> {
    Process::Written(Written(behaviour), values.clone())
}

fn then<'a>(first: Process<'a>, rest: Process<'a>) -> Process<'a> {
    if is_done(&first) {
        rest
    } else {
        Process::Then(first.into(), rest.into())
    }
}

fn merge<'a>(left: Process<'a>, right: Process<'a>) -> Process<'a> {
    match (is_done(&left), is_done(&right)) {
        (true, _) => right,
        (_, true) => left,
        _ => Process::Merge(left.into(), right.into()),
    }
}

/// An interrupt or a disrupt ends with its first operand.
fn lasting<'a>(
    operator: fn(Rc<Process<'a>>, Rc<Process<'a>>) -> Process<'a>,
    first: Process<'a>,
    second: &Rc<Process<'a>>,
) -> Process<'a> {
    if is_done(&first) {
        Process::Done
    } else {
        operator(first.into(), Rc::clone(second))
    }
}

fn called(body: Process<'_>) -> Process<'_> {
    match body {
        Process::Done | Process::Called(_) => body,
        _ => Process::Called(body.into()),
    }
}

fn is_done(process: &Process<'_>) -> bool {
    match process {
        Process::Under(_, inner) | Process::Called(inner) => is_done(inner),
        _ => *process == Process::Done,
    }
}

/// What is left of a sequence, after its first part has received values.
fn bound<'a>(rest: &Process<'a>, received: &Environment) -> Process<'a> {
    match rest {
        Process::Written(behaviour, values) => {
            let both = received.iter().chain(values);
            Process::Written(*behaviour, both.map(|it| (*it.0, *it.1)).collect())
        }
        Process::Then(first, rest) => {
            Process::Then(bound(first, received).into(), bound(rest, received).into())
        }
        other => other.clone(),
    }
}

/// Each case with each value for one more variable.
fn extended(cases: &[Environment], variable: VariableId, values: &[TermId]) -> Vec<Environment> {
    let with = |case: &Environment, value| {
        let mut case = case.clone();
        case.insert(variable, value);
        case
    };
    cases
        .iter()
        .flat_map(|case| values.iter().map(move |&it| with(case, it)))
        .collect()
}

impl PartialEq for Written<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Written<'_> {}

impl Hash for Written<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}
