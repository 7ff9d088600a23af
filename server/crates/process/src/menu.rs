//! The steps of a state as a person sees them, and taking one.

use procalg_rewrite::TermId;
use procalg_spec::{
    ActionId, Code, Failure, Label, Outcome, ProcessId, SortId, Span, Symbol, Term,
};
use smol_str::SmolStr;

use crate::component::ComponentId;
use crate::offer::{Instance, Move, Offer, Origin};
use crate::state::{Node, State};
use crate::stepper::Stepper;

pub struct Menu {
    pub steps: Vec<Step>,
    /// The state can terminate successfully without a step.
    pub terminates: bool,
    /// The evaluation errors that disabled steps, in a language where they are no failure.
    pub notes: Vec<Failure>,
}

#[derive(Clone)]
pub struct Step {
    /// Such as `r(?d)` or `tau`. Where the language shows origins, such as `tau(up(0))`.
    pub label: String,
    pub silent: bool,
    /// The action of the label, or the one that was hidden. `None` for a written silent step.
    pub action: Option<ActionId>,
    /// What a silent step was.
    pub hidden: Option<String>,
    /// One atom, or those that communicate. Senders come first.
    pub atoms: Vec<Atom>,
    /// The variables that need a value before the step can be taken.
    pub open: Vec<OpenVariable>,
    /// What those values must satisfy.
    pub condition: Option<String>,
    pub(crate) symbolic: Move,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub span: Span,
    pub action: Option<ActionId>,
    /// With its values, and before any renaming.
    pub text: String,
    pub component: ComponentId,
    /// The calls that were passed to reach it, outermost first.
    pub unfolded: Vec<Unfolding>,
    /// The outermost sum that it came from.
    pub sum: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unfolding {
    pub process: ProcessId,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenVariable {
    pub name: SmolStr,
    pub sort: SortId,
}

/// Values that fit an open step, and the step that they make of it.
#[derive(Clone)]
pub struct Candidate {
    pub values: Vec<String>,
    pub step: Step,
}

/// How many of the smallest elements of a sort are tried, at least, in search of candidates.
const CANDIDATE_BREADTH: usize = 32;

impl Stepper {
    /// Finite sums are listed and guards are narrowed. What is left of a sum is an open step.
    pub fn menu(&mut self, state: State) -> Outcome<Menu> {
        let ((steps, terminates), mut notes) = self.noting(|this| {
            let expansion = this.expansion(state)?;
            let mut steps = Vec::new();
            for each in &expansion.moves {
                this.list(each, Instance::of(each.offer.clone()), &mut steps)?;
            }
            Ok((steps, expansion.terminates))
        })?;
        notes.sort_by(|a, b| (a.span(), &a.message).cmp(&(b.span(), &b.message)));
        notes.dedup();
        Ok(Menu {
            steps,
            terminates,
            notes,
        })
    }

    /// The steps that have this label, with open steps filled from it.
    pub fn matching(&mut self, state: State, label: &Label) -> Outcome<Vec<Step>> {
        let mut steps = Vec::new();
        for each in &self.expansion(state)?.moves {
            if let Some(instance) = self.labelled(&each.offer, label)? {
                self.list(each, instance, &mut steps)?;
            }
        }
        Ok(steps)
    }

    /// The part of an offer that has this label.
    pub(crate) fn labelled(&mut self, offer: &Offer, label: &Label) -> Outcome<Option<Instance>> {
        let (is_silent, label) = match label {
            Label::Silent(None) => return Ok(offer.is_silent.then(|| Instance::of(offer.clone()))),
            Label::Silent(Some(origin)) => (true, &**origin),
            visible => (false, visible),
        };
        let (
            Some(action),
            Label::Visible {
                name,
                polarity,
                arguments,
            },
        ) = (offer.action, label)
        else {
            return Ok(None);
        };
        let action = &self.spec.actions[action];
        let has_sorts = |sorts: &Vec<SortId>| {
            arguments
                .iter()
                .zip(sorts)
                .all(|(it, &sort)| self.has_sort(it, sort))
        };
        if offer.is_silent != is_silent
            || (&action.declaration.name, action.polarity) != (name, *polarity)
            || arguments.len() != offer.arguments.len()
            || !action.parameters.as_ref().is_none_or(has_sorts)
        {
            return Ok(None);
        }
        let values = self.evaluate_terms(arguments, &[]);
        let Some(values) = self.tolerate(values)? else {
            return Ok(None);
        };
        let mut instance = Instance::of(offer.clone());
        instance.offer.conditions.equate(&offer.arguments, &values);
        instance.offer.arguments = values;
        self.simplify(&instance)
    }

    fn has_sort(&self, term: &Term, sort: SortId) -> bool {
        match *term.root().symbol() {
            Symbol::Function(function) => self.spec.functions[function].result == sort,
            _ => true,
        }
    }

    /// The step with one value for each of its open variables.
    pub fn fill(&mut self, step: &Step, values: &[Term]) -> Outcome<Step> {
        let refuse = |message: String| Failure::new(Code::ValueRefused, message);
        if values.len() != step.open.len() {
            let (label, wanted, given) = (&step.label, step.open.len(), values.len());
            let unit = if wanted == 1 { "value" } else { "values" };
            return Err(refuse(format!(
                "`{label}` takes {wanted} {unit}, not {given}"
            )));
        }
        for (value, variable) in values.iter().zip(&step.open) {
            if !self.has_sort(value, variable.sort) {
                let sort = &self.spec.sorts[variable.sort].declaration.name;
                return Err(refuse(format!(
                    "`{}` needs a value of sort `{sort}`",
                    variable.name
                )));
            }
        }
        let values = self.evaluate_terms(values, &[])?;
        let instance = Instance::of(step.symbolic.offer.clone());
        let bindings: Vec<_> = self
            .own_unknowns(&instance)
            .into_iter()
            .zip(values.clone())
            .collect();
        let Some(case) = self.fix(&instance, &bindings)? else {
            let values = self.texts(&values).join(", ");
            let why = match &step.condition {
                Some(condition) => format!("it needs `{condition}`"),
                None => "its arguments cannot be evaluated".into(),
            };
            return Err(refuse(format!(
                "`{}` does not accept `{values}`: {why}",
                step.label
            )));
        };
        self.step(step.symbolic.clone(), case)
    }

    /// Up to `count` small values that fit an open step.
    pub fn candidates(&mut self, step: &Step, count: usize) -> Outcome<Vec<Candidate>> {
        let instance = Instance::of(step.symbolic.offer.clone());
        let breadth = if step.condition.is_some() {
            count.max(CANDIDATE_BREADTH)
        } else {
            count
        };
        let mut candidates = Vec::new();
        for (values, case) in self.samples(&instance, breadth, count)? {
            let step = self.step(step.symbolic.clone(), case)?;
            candidates.push(Candidate {
                values: self.texts(&values),
                step,
            });
        }
        Ok(candidates)
    }

    /// The state after a step that is not open.
    pub fn target(&mut self, step: &Step) -> Outcome<State> {
        let symbolic = &step.symbolic;
        let instance = Instance::of(symbolic.offer.clone());
        if !self.is_resolved(&instance) {
            let text = self.offer_text(&instance.offer);
            return Err(self.open_step(&instance, &text).at(symbolic.span));
        }
        self.arrive(&symbolic.residual, &[], &[])
            .map_err(|it| it.at(symbolic.span))
    }

    fn list(&mut self, general: &Move, instance: Instance, steps: &mut Vec<Step>) -> Outcome<()> {
        for case in self.resolve(instance).map_err(|it| it.at(general.span))? {
            steps.push(self.step(general.clone(), case)?);
        }
        Ok(())
    }

    fn step(&mut self, general: Move, case: Instance) -> Outcome<Step> {
        let symbolic = self.specialise(general, case)?;
        let offer = &symbolic.offer;
        let unknowns = self.own_unknowns(&Instance::of(offer.clone()));
        let unknowns = unknowns
            .iter()
            .filter_map(|&it| self.rewriter.as_unknown(it));
        Ok(Step {
            label: self.label_text(offer),
            silent: offer.is_silent,
            action: offer.action,
            hidden: (offer.is_silent && offer.action.is_some()).then(|| self.offer_text(offer)),
            atoms: symbolic
                .atoms
                .iter()
                .map(|it| self.shown_atom(it))
                .collect(),
            open: unknowns
                .map(|it| OpenVariable {
                    name: it.name.clone(),
                    sort: it.sort,
                })
                .collect(),
            condition: (!offer.conditions.is_empty())
                .then(|| self.conditions_text(&offer.conditions)),
            symbolic,
        })
    }

    fn shown_atom(&self, origin: &Origin) -> Atom {
        let unfolding = |&call: &State| match self.states[call] {
            Node::Call(process, _) => Some(Unfolding {
                process,
                text: self.state_text(call),
            }),
            _ => None,
        };
        Atom {
            span: origin.span,
            action: origin.action,
            text: self.atom_text(origin.action, &origin.arguments),
            component: origin.component,
            unfolded: origin.calls.iter().rev().filter_map(unfolding).collect(),
            sum: origin.sum,
        }
    }

    pub(crate) fn normal_forms(&mut self, terms: &[Term]) -> Outcome<Vec<String>> {
        let values = self.evaluate_terms(terms, &[])?;
        Ok(self.texts(&values))
    }

    fn texts(&self, values: &[TermId]) -> Vec<String> {
        values.iter().map(|&it| self.rewriter.text(it)).collect()
    }
}
