//! Which labels of a system the action formulas of a formula match.
//!
//! The different labels of the formula are its *literals*. Labels of the system that match the same
//! literals form a *class*, and a Boolean combination is evaluated once for each class.

use index_vec::IndexVec;
use procalg_lts::{
    Border, Copies, Label, LabelId, Labels, Numbering, System, ValueId, Values, with_stack,
};
use procalg_spec::{
    Formula, FormulaId, FormulaNode as Node, MentionId, MentionedLabel, Outcome, Warning,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::equations::{Equation, Equations};
use crate::mentions::{absent_label, is_undeclared, written_name};

pub(super) struct Actions<'a> {
    formula: &'a Formula,
    literals: Numbering<Literal>,
    literal_of: IndexVec<MentionId, usize>,
    /// The literals that no label has matched yet.
    unmet: FxHashSet<usize>,
    /// Those of the literals, and those of the system that were compared with them.
    values: Values,
    copies: Copies<ValueId>,
    /// Present if some literal is a spelling.
    border: Option<Border>,
    classes: Numbering<Class>,
    /// For each label of the system that was met, its class.
    met: Vec<Option<u32>>,
    /// For each action formula that is more than a label, whether it holds of each class.
    combinations: FxHashMap<FormulaId, Vec<bool>>,
}

type Class = SmallVec<[usize; 2]>;

#[derive(PartialEq, Eq, Hash)]
enum Literal {
    BuiltIn(LabelId),
    /// Any action with this name and these values, if the system has values.
    Action(SmolStr, Option<Vec<ValueId>>),
    /// A multi-action, sorted.
    Bag(Vec<(SmolStr, Option<Vec<ValueId>>)>),
    /// A label of the border.
    Spelling(LabelId),
}

impl<'a> Actions<'a> {
    pub(super) fn new(
        formula: &'a Formula,
        equations: &Equations,
        system: &mut dyn System,
    ) -> Outcome<Self> {
        let action_formulas = equations.all.iter().filter_map(|equation| match *equation {
            Equation::Modality(_, node, _) => Some(node),
            _ => None,
        });
        let combinations =
            action_formulas.filter(|&it| !matches!(formula.nodes[it], Node::Step(_)));
        let mut actions = Self {
            formula,
            literals: Numbering::default(),
            literal_of: IndexVec::new(),
            unmet: FxHashSet::default(),
            values: Values::default(),
            copies: Copies::default(),
            border: None,
            classes: Numbering::default(),
            met: Vec::new(),
            combinations: combinations.map(|node| (node, Vec::new())).collect(),
        };
        for mention in &formula.mentions {
            let literal = actions.literal(&mention.label, system)?;
            // To ask for a built-in label that never occurs is no mistake.
            let is_built_in = matches!(literal, Literal::BuiltIn(_));
            let (number, _) = actions.literals.insert_full(literal);
            actions.literal_of.push(number);
            actions.unmet.extend((!is_built_in).then_some(number));
        }
        Ok(actions)
    }

    /// Must be called for each label before it is matched.
    #[inline]
    pub(super) fn meet(&mut self, label: LabelId, labels: &Labels) -> Outcome<()> {
        match self.met.get(label.index()) {
            Some(Some(_)) => Ok(()),
            _ => self.classify(label, labels),
        }
    }

    pub(super) fn matcher(&self, node: FormulaId) -> impl Fn(LabelId) -> bool {
        let combination = self.combinations.get(&node);
        move |label| {
            self.met[label.index()].is_some_and(|class| match combination {
                Some(verdicts) => verdicts[class as usize],
                None => self.holds(node, &self.classes[class as usize]),
            })
        }
    }

    pub(super) fn has_met_all(&self) -> bool {
        self.unmet.is_empty()
    }

    /// A warning for each literal that no label has matched, or can match.
    pub(super) fn absent(&mut self, has_seen_all: bool, labels: &Labels) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (mention, &literal) in self.formula.mentions.iter().zip(&self.literal_of) {
            let cannot_match = match (&self.literals[literal], &self.border) {
                (Literal::Spelling(label), Some(border)) => {
                    is_undeclared(border.labels.get(*label), labels)
                }
                _ => false,
            };
            if self.unmet.remove(&literal) && (has_seen_all || cannot_match) {
                warnings.push(absent_label(mention));
            }
        }
        warnings
    }

    fn literal(&mut self, label: &MentionedLabel, system: &mut dyn System) -> Outcome<Literal> {
        use procalg_spec::Label::{Multi, Silent, Visible};
        Ok(match label {
            MentionedLabel::Termination => Literal::BuiltIn(LabelId::TERMINATE),
            MentionedLabel::Checked(Silent(_)) => Literal::BuiltIn(LabelId::TAU),
            MentionedLabel::Checked(Visible {
                name,
                polarity,
                arguments,
            }) => {
                let values = arguments
                    .iter()
                    .map(|it| system.evaluate(it, &mut self.values));
                Literal::Action(
                    written_name(name, *polarity),
                    values.collect::<Outcome<_>>()?,
                )
            }
            MentionedLabel::Checked(Multi(parts)) => {
                let mut bag = Vec::new();
                for part in parts {
                    let part = MentionedLabel::Checked(part.clone());
                    if let Literal::Action(name, values) = self.literal(&part, system)? {
                        bag.push((name, values));
                    }
                }
                bag.sort_unstable();
                Literal::Bag(bag)
            }
            MentionedLabel::Quoted(text) | MentionedLabel::Bare(text) => {
                let border = self
                    .border
                    .get_or_insert_with(|| Border::beside(system.labels()));
                match border.labels.read(text) {
                    built_in @ (LabelId::TAU | LabelId::TERMINATE) => Literal::BuiltIn(built_in),
                    label => Literal::Spelling(label),
                }
            }
        })
    }

    #[cold]
    fn classify(&mut self, label: LabelId, labels: &Labels) -> Outcome<()> {
        let mut candidates = vec![Literal::BuiltIn(label)];
        if let Label::Visible(bag) = labels.get(label) {
            if let [action] = &bag[..]
                && action.declaration.is_some()
            {
                let arguments = action.arguments.iter();
                let values =
                    arguments.map(|&it| self.values.import(&labels.values, it, &mut self.copies));
                let values: Vec<ValueId> = values.collect();
                for literal in self.literals.iter().filter(|_| labels.has_formals()) {
                    if let Literal::Action(name, Some(wanted)) = literal
                        && *name == action.name
                    {
                        labels.require_comparable(&self.values, wanted, &values)?;
                    }
                }
                candidates.push(Literal::Action(action.name.clone(), Some(values)));
            }
            if bag.len() > 1 && bag[0].declaration.is_some() {
                let mut parts = Vec::new();
                for action in bag {
                    let arguments = action.arguments.iter();
                    let values = arguments
                        .map(|&it| self.values.import(&labels.values, it, &mut self.copies));
                    parts.push((action.name.clone(), Some(values.collect())));
                }
                parts.sort_unstable();
                candidates.push(Literal::Bag(parts));
            }
            if let Some(border) = &mut self.border {
                candidates.extend(border.spellings(labels, label)?.map(Literal::Spelling));
            }
        }
        let literals = candidates
            .iter()
            .filter_map(|it| self.literals.get_index_of(it));
        let (class, is_new) = self.classes.insert_full(literals.collect());
        if is_new {
            let mut combinations = std::mem::take(&mut self.combinations);
            for (&node, verdicts) in &mut combinations {
                verdicts.push(self.holds(node, &self.classes[class]));
            }
            self.combinations = combinations;
            self.classes[class]
                .iter()
                .for_each(|it| _ = self.unmet.remove(it));
        }
        self.met.resize(self.met.len().max(label.index() + 1), None);
        self.met[label.index()] = Some(class as u32);
        Ok(())
    }

    fn holds(&self, node: FormulaId, class: &Class) -> bool {
        let holds = |operand| with_stack(|| self.holds(operand, class));
        match self.formula.nodes[node] {
            Node::Step(mention) => class.contains(&self.literal_of[mention]),
            Node::Constant(value) => value,
            Node::Not(operand) => !holds(operand),
            Node::And(left, right) => holds(left) && holds(right),
            Node::Or(left, right) => holds(left) || holds(right),
            _ => unreachable!("only actions are operands here"),
        }
    }
}
