//! The steps of a state as a person sees them, and taking one.

mod bags;

use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Code, Failure, Label, Outcome, SortId, Specification, Symbol, Term};
use smol_str::SmolStr;

use crate::offer::{Instance, Move, Offer, Origin, Parts};
use crate::printer::BRIEF;
use crate::state::State;
use crate::stepper::Stepper;

pub struct Menu {
    pub steps: Vec<Step>,
    /// The state can terminate successfully without a step.
    pub terminates: bool,
    /// The evaluation errors that disabled steps, in a language where they are no failure.
    pub notes: Vec<Failure>,
}

/// It holds its values as terms. The stepper that made it gives its texts.
#[derive(Clone)]
pub struct Step {
    pub silent: bool,
    /// The first action of the label, or of what was hidden. `None` for a written silent step.
    pub action: Option<ActionId>,
    /// The variables that need a value before the step can be taken.
    pub open: Vec<OpenVariable>,
    pub(crate) symbolic: Move,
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

impl Step {
    /// One atom, or those that communicate.
    pub fn atoms(&self) -> &[Origin] {
        &self.symbolic.atoms
    }

    /// The atoms, with those that receive last.
    pub fn senders_first(&self) -> impl Iterator<Item = &Origin> {
        let those = |receives| {
            self.atoms()
                .iter()
                .filter(move |it| it.receives == receives)
        };
        those(false).chain(those(true))
    }

    pub fn is_hidden(&self) -> bool {
        self.silent && self.action.is_some()
    }

    /// Each action of the label, or of what was hidden, with its arguments.
    pub fn parts<'a>(&'a self, spec: &'a Specification) -> impl Parts<'a> {
        self.symbolic.offer.parts(spec)
    }

    /// Those of all its actions.
    pub fn arguments(&self) -> &[TermId] {
        &self.symbolic.offer.arguments
    }

    /// Whether the same atoms give the same label.
    pub fn does_as(&self, other: &Self) -> bool {
        (self.silent, self.action, self.arguments(), self.atoms())
            == (other.silent, other.action, other.arguments(), other.atoms())
            && self.symbolic.offer.further == other.symbolic.offer.further
    }
}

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
        let (is_silent, shown) = match label {
            Label::Silent(Some(hidden)) => (true, &**hidden),
            _ => (false, label),
        };
        self.steps_within(state, |this, offer| match shown {
            Label::Multi(parts) if offer.is_silent == is_silent => this.labelled_bag(offer, parts),
            _ => Ok(Vec::from_iter(this.labelled(offer, label)?)),
        })
    }

    /// Whether no other step of the state can have a label that looks like that of this one.
    pub fn is_unmistakable(&mut self, state: State, step: &Step) -> Outcome<bool> {
        let expansion = self.expansion(state)?;
        let names = |offer: &Offer| {
            let mut names =
                Vec::from_iter(offer.actions().map(|it| self.solver.filters.names.of(it)));
            names.sort_unstable();
            names
        };
        let own = names(&step.symbolic.offer);
        let offers = expansion.moves.iter().map(|it| &it.offer);
        let mut alike =
            offers.filter(|it| names(it) == own || step.action.is_none() && it.is_silent);
        Ok(alike
            .next()
            .is_some_and(|it| it.is_closed(&self.solver.rewriter))
            && alike.next().is_none())
    }

    /// The steps of the parts that are wanted of each offer.
    pub(crate) fn steps_within(
        &mut self,
        state: State,
        mut part: impl FnMut(&mut Self, &Offer) -> Outcome<Vec<Instance>>,
    ) -> Outcome<Vec<Step>> {
        let mut steps = Vec::new();
        for each in &self.expansion(state)?.moves {
            for instance in part(self, &each.offer)? {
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
        if offer.is_silent != is_silent
            || !offer.further.is_empty()
            || (&action.declaration.name, action.polarity) != (name, *polarity)
            || arguments.len() != offer.arguments.len()
        {
            return Ok(None);
        }
        let values = self.solver.evaluate_terms(arguments, &[]);
        match self.solver.tolerate(values)? {
            Some(values) => self.with_arguments(offer, values),
            None => Ok(None),
        }
    }

    /// The part of an offer that has these closed arguments.
    pub(crate) fn with_arguments(
        &mut self,
        offer: &Offer,
        values: crate::state::Values,
    ) -> Outcome<Option<Instance>> {
        let sorts = offer
            .actions()
            .filter_map(|it| self.spec.actions[it].parameters.as_ref());
        let has_sort = |(&value, &sort)| {
            self.solver
                .rewriter
                .symbol(value)
                .is_none_or(|it| self.gives_sort(&it, sort))
        };
        if values.len() != offer.arguments.len()
            || !values.iter().zip(sorts.flatten()).all(has_sort)
        {
            return Ok(None);
        }
        let mut instance = Instance::of(offer.clone());
        instance.offer.conditions.equate(&offer.arguments, &values);
        instance.offer.arguments = values;
        self.solver.simplify(&instance)
    }

    fn has_sort(&self, term: &Term, sort: SortId) -> bool {
        self.gives_sort(term.root().symbol(), sort)
    }

    fn gives_sort(&self, symbol: &Symbol, sort: SortId) -> bool {
        match *symbol {
            Symbol::Function(function) => self.spec.gives_values_of(function, sort),
            _ => true,
        }
    }

    /// The step with one value for each of its open variables.
    pub fn fill(&mut self, step: &Step, values: &[Term]) -> Outcome<Step> {
        let refuse = |message: String| Failure::new(Code::ValueRefused, message);
        if values.len() != step.open.len() {
            let (label, wanted, given) = (
                self.printer().label(step, BRIEF),
                step.open.len(),
                values.len(),
            );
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
        let values = self.solver.evaluate_terms(values, &[])?;
        let instance = Instance::of(step.symbolic.offer.clone());
        let bindings: Vec<_> = self
            .solver
            .own_unknowns(&instance)
            .into_iter()
            .zip(values.clone())
            .collect();
        let Some(case) = self.solver.fix(&instance, &bindings)? else {
            let values = self.solver.rewriter.texts(values)?.join(", ");
            let why = match self.printer().condition(step) {
                Some(condition) => format!("it needs `{condition}`"),
                None => "its arguments cannot be evaluated".into(),
            };
            return Err(refuse(format!(
                "`{}` does not accept `{values}`: {why}",
                self.printer().label(step, BRIEF)
            )));
        };
        self.step(step.symbolic.clone(), case)
    }

    /// Up to `count` small values that fit an open step.
    pub fn candidates(&mut self, step: &Step, count: usize) -> Outcome<Vec<Candidate>> {
        let instance = Instance::of(step.symbolic.offer.clone());
        let breadth = if !step.symbolic.offer.conditions.is_empty() {
            count.max(CANDIDATE_BREADTH)
        } else {
            count
        };
        let mut candidates = Vec::new();
        for (values, case) in self.solver.samples(&instance, breadth, count)? {
            let step = self.step(step.symbolic.clone(), case)?;
            candidates.push(Candidate {
                values: self.solver.rewriter.texts(values)?,
                step,
            });
        }
        Ok(candidates)
    }

    /// The state after a step that is not open.
    pub fn target(&mut self, step: &Step) -> Outcome<State> {
        let symbolic = &step.symbolic;
        let instance = Instance::of(symbolic.offer.clone());
        if !self.solver.is_resolved(&instance) {
            let text = self.solver.offer_text(&instance.offer);
            return Err(self.solver.open_step(&instance, &text).at(symbolic.span));
        }
        self.arrive(&symbolic.residual, &[], &[])
            .map_err(|it| it.at(symbolic.span))
    }

    fn list(&mut self, general: &Move, instance: Instance, steps: &mut Vec<Step>) -> Outcome<()> {
        for case in self
            .solver
            .resolve(instance)
            .map_err(|it| it.at(general.span))?
        {
            self.solver.control.check()?;
            steps.push(self.step(general.clone(), case)?);
        }
        Ok(())
    }

    fn step(&mut self, general: Move, case: Instance) -> Outcome<Step> {
        let symbolic = self.specialise(general, case)?;
        let offer = &symbolic.offer;
        let unknowns = self.solver.own_unknowns(&Instance::of(offer.clone()));
        let unknowns = unknowns
            .iter()
            .filter_map(|&it| self.solver.rewriter.as_unknown(it));
        Ok(Step {
            silent: offer.is_silent,
            action: offer.action,
            open: unknowns
                .map(|it| OpenVariable {
                    name: it.name.clone(),
                    sort: it.sort,
                })
                .collect(),
            symbolic,
        })
    }
}
