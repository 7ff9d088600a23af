//! The meaning of each set former, in terms of a few forms that every tool knows.

use procalg_spec::{
    ActionId, Binder, Domain, Element, SetExpression, SetId, SortId, Specification, Term,
    VariableId, Variables,
};
use rustc_hash::FxHashMap;

use crate::membership::Answer;
use crate::with_stack;

/// A set, or an operand within its expression.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Part {
    pub set: SetId,
    /// The way to the operand.
    ranks: Vec<u32>,
}

pub enum Form<'a> {
    /// Every value of the sort, also one that the equations leave stuck.
    Sort(SortId),
    /// These actions, with any arguments.
    Actions(Vec<ActionId>),
    /// The instances of these.
    Patterns(Vec<Pattern<'a>>),
    /// What is in one of these.
    Any(Vec<Part>),
    /// What is in each part that has `true`, and in none that has `false`.
    All(Vec<(Part, bool)>),
    /// Nothing is known of a formal parameter.
    Unbound,
}

/// An element of an enumeration. It stands for the normal forms of its instances.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub set: SetId,
    pub action: Option<ActionId>,
    /// The arguments of the action, or else one datum.
    pub terms: &'a [Term],
    pub variables: &'a Variables,
    binders: &'a [Binder],
    /// It has the action with any arguments.
    is_general: bool,
}

impl From<SetId> for Part {
    fn from(set: SetId) -> Self {
        let ranks = Vec::new();
        Self { set, ranks }
    }
}

impl Part {
    /// With an action, what concerns other actions is left out.
    pub fn form<'a>(&self, spec: &'a Specification, only: Option<ActionId>) -> Form<'a> {
        let operands = |count: usize| {
            (0..count as u32).map(|rank| Part {
                set: self.set,
                ranks: [&self.ranks[..], &[rank]].concat(),
            })
        };
        let is_wanted = |action: &ActionId| only.is_none_or(|it| it == *action);
        match self.expression(spec) {
            &SetExpression::Domain(Domain::Sort(sort)) => Form::Sort(sort),
            &SetExpression::Domain(Domain::Set(set)) => Form::All(vec![(set.into(), true)]),
            SetExpression::AllActions => {
                Form::Actions(only.map_or_else(|| spec.actions.indices().collect(), |it| vec![it]))
            }
            SetExpression::Actions(all) => {
                Form::Actions(all.iter().copied().filter(is_wanted).collect())
            }
            SetExpression::Enumeration { elements, binders } => {
                let wanted = elements.iter().filter(|element| match element {
                    Element::Data(_) => only.is_none(),
                    Element::Action(it) => is_wanted(&it.action),
                });
                Form::Patterns(wanted.map(|it| self.pattern(spec, it, binders)).collect())
            }
            SetExpression::Union(all) => Form::Any(operands(all.len()).collect()),
            SetExpression::Intersection(all) => {
                Form::All(operands(all.len()).map(|it| (it, true)).collect())
            }
            SetExpression::Difference(all) => {
                let signed = |(rank, part)| (part, rank == 0);
                Form::All(operands(all.len()).enumerate().map(signed).collect())
            }
            SetExpression::Unbound => Form::Unbound,
        }
    }

    /// Only whole sets are asked for from several places, so only they are worth remembering.
    pub(crate) fn as_whole(&self) -> Option<SetId> {
        self.ranks.is_empty().then_some(self.set)
    }

    pub fn text(&self, spec: &Specification) -> String {
        match self.ranks[..] {
            [] => spec.set_text(self.set),
            _ => spec.set_expression_text(self.expression(spec), &spec.sets[self.set].variables),
        }
    }

    fn expression<'a>(&self, spec: &'a Specification) -> &'a SetExpression {
        let operand = |expression: &'a SetExpression, &rank: &u32| match expression {
            SetExpression::Union(operands)
            | SetExpression::Intersection(operands)
            | SetExpression::Difference(operands) => &operands[rank as usize],
            _ => unreachable!("only an operator has operands"),
        };
        (self.ranks.iter()).fold(&spec.sets[self.set].expression, operand)
    }

    fn pattern<'a>(
        &self,
        spec: &'a Specification,
        element: &'a Element,
        binders: &'a [Binder],
    ) -> Pattern<'a> {
        let (action, terms, is_general) = match element {
            Element::Data(term) => (None, std::slice::from_ref(term), false),
            Element::Action(it) => (Some(it.action), &it.arguments[..], it.is_general(binders)),
        };
        Pattern {
            set: self.set,
            action,
            terms,
            variables: &spec.sets[self.set].variables,
            binders,
            is_general,
        }
    }
}

impl Pattern<'_> {
    pub fn binders(&self) -> Vec<Binder> {
        used_binders(self.binders, self.terms.iter())
    }

    /// The variables that range over a set.
    pub fn domains(&self) -> Vec<(SetId, VariableId)> {
        domains(&self.binders())
    }
}

/// A binder whose variable does not occur asks nothing, even if its set is empty.
pub(crate) fn used_binders<'a>(
    binders: &[Binder],
    terms: impl Iterator<Item = &'a Term>,
) -> Vec<Binder> {
    let used: Vec<_> = terms.flat_map(|term| term.root().variables()).collect();
    let binders = binders.iter().filter(|it| used.contains(&it.variable));
    binders.copied().collect()
}

pub(crate) fn domains(binders: &[Binder]) -> Vec<(SetId, VariableId)> {
    let over_set = |binder: &Binder| match binder.domain {
        Domain::Set(set) => Some((set, binder.variable)),
        Domain::Sort(_) => None,
    };
    binders.iter().filter_map(over_set).collect()
}

/// What sets say of actions as a whole. This takes no rewriting.
#[derive(Default)]
pub struct Coverage(FxHashMap<(SetId, ActionId), Answer>);

impl Coverage {
    /// Whether a set holds all steps of an action or none. `None` if the arguments may matter.
    pub fn covers(&mut self, spec: &Specification, set: SetId, action: ActionId) -> Option<bool> {
        self.answer(spec, set.into(), action).decided()
    }

    fn answer(&mut self, spec: &Specification, part: Part, action: ActionId) -> Answer {
        let key = part.as_whole().map(|set| (set, action));
        if let Some(&known) = key.and_then(|it| self.0.get(&it)) {
            return known;
        }
        let mut of = |part| with_stack(|| self.answer(spec, part, action));
        let answer = match part.form(spec, Some(action)) {
            Form::Sort(_) | Form::Unbound => Answer::Open,
            Form::Actions(actions) => Answer::of(!actions.is_empty()),
            Form::Patterns(all) if all.iter().any(|it| it.is_general) => Answer::Yes,
            Form::Patterns(all) if all.is_empty() => Answer::No,
            Form::Patterns(_) => Answer::Open,
            Form::Any(parts) => parts.into_iter().map(of).fold(Answer::No, Answer::or),
            Form::All(parts) => (parts.into_iter())
                .map(|(part, sign)| of(part).signed(sign))
                .fold(Answer::Yes, Answer::and),
        };
        self.0.extend(key.map(|it| (it, answer)));
        answer
    }
}
