//! The *ground* labels of a formula: those without variables that one step at most can have.
//!
//! A step finds them by a look-up. So it costs little for each part of a long formula that is about others.

use std::ops::Range;

use index_vec::IndexVec;
use procalg_lts::LabelId;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{FormulaId, FormulaNode as Node, MentionId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::data::{Data, Terms};
use super::events::{Event, Pattern};

#[derive(Default)]
pub(super) struct Ground {
    mentions: FxHashMap<Key, Vec<MentionId>>,
    is_ground: IndexVec<MentionId, bool>,
    parts: IndexVec<FormulaId, Option<GroundPart>>,
}

/// An action formula that is made of ground labels and constants.
#[derive(Clone)]
pub(super) struct GroundPart {
    /// The numbers of its labels lie here.
    pub mentions: Range<usize>,
    /// For a step that has none of them.
    pub otherwise: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Action(SmolStr, Terms),
    Spelling(LabelId),
}

impl Ground {
    pub(super) fn new(patterns: &IndexVec<MentionId, Pattern<'_>>, data: &Data<'_>) -> Self {
        let mut ground = Self::default();
        for (id, pattern) in patterns.iter_enumerated() {
            let key = Key::of_pattern(pattern, &data.rewriter);
            ground.is_ground.push(key.is_some());
            if let Some(key) = key {
                ground.mentions.entry(key).or_default().push(id);
            }
        }
        for node in &data.formula.nodes {
            let part = ground.part_of(node);
            ground.parts.push(part);
        }
        ground
    }

    pub(super) fn contains(&self, mention: MentionId) -> bool {
        self.is_ground[mention]
    }

    pub(super) fn part(&self, node: FormulaId) -> Option<&GroundPart> {
        self.parts[node].as_ref()
    }

    /// The only ground labels that can match, in rising order. `None` if that takes comparing.
    pub(super) fn candidates(&self, event: &Event, rewriter: &Rewriter) -> Option<Vec<MentionId>> {
        let mut keys = Vec::from_iter(event.spellings.into_iter().flatten().map(Key::Spelling));
        if let [(name, values)] = &event.actions[..] {
            keys.push(Key::of_action(
                name,
                values.iter().copied().map(Some),
                rewriter,
            )?);
        }
        let found = keys.iter().filter_map(|it| self.mentions.get(it));
        let mut found = Vec::from_iter(found.flatten().copied());
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    /// The truth of an action formula, if the event can have none of its labels.
    pub(super) fn truth(&self, node: FormulaId, event: &Event) -> Option<bool> {
        let (part, candidates) = (self.part(node)?, event.candidates.as_ref()?);
        let first = candidates.partition_point(|it| it.index() < part.mentions.start);
        let is_inside = |it: &MentionId| it.index() < part.mentions.end;
        (!candidates.get(first).is_some_and(is_inside)).then_some(part.otherwise)
    }

    fn part_of(&self, node: &Node) -> Option<GroundPart> {
        let (mentions, otherwise) = match *node {
            Node::Constant(value) => (0..0, value),
            Node::Step(it) if self.contains(it) => (it.index()..it.index() + 1, false),
            Node::Not(operand) => {
                let operand = self.part(operand)?;
                (operand.mentions.clone(), !operand.otherwise)
            }
            Node::And(left, right) | Node::Or(left, right) => {
                let (left, right) = (self.part(left)?, self.part(right)?);
                let otherwise = match node {
                    Node::And(..) => left.otherwise && right.otherwise,
                    _ => left.otherwise || right.otherwise,
                };
                (hull(&left.mentions, &right.mentions), otherwise)
            }
            _ => return None,
        };
        Some(GroundPart {
            mentions,
            otherwise,
        })
    }
}

impl Key {
    fn of_pattern(pattern: &Pattern<'_>, rewriter: &Rewriter) -> Option<Self> {
        match pattern {
            Pattern::Spelling(label) => Some(Self::Spelling(*label)),
            Pattern::Actions(_, actions) if actions.len() == 1 => Self::of_action(
                &actions[0].name,
                actions[0].values.iter().copied(),
                rewriter,
            ),
            _ => None,
        }
    }

    /// `None` if a value is missing, or may be equal to another term.
    fn of_action(
        name: &SmolStr,
        values: impl Iterator<Item = Option<TermId>>,
        rewriter: &Rewriter,
    ) -> Option<Self> {
        let is_plain = |&it: &TermId| rewriter.is_distinctive(it) && !rewriter.has_formal(it);
        let values = values.map(|it| it.filter(is_plain));
        Some(Self::Action(name.clone(), values.collect::<Option<_>>()?))
    }
}

fn hull(one: &Range<usize>, other: &Range<usize>) -> Range<usize> {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other.clone(),
        (_, true) => one.clone(),
        _ => one.start.min(other.start)..one.end.max(other.end),
    }
}
