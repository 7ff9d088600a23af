//! The moves of an instance, in any state.
//!
//! All picks in a row of one player make one move, so `nu X. [a]X && forall d. [b(d)]f(d)` has one
//! position in each state, with a table from labels to the instances that come next.

use std::ops::Range;

use procalg_rewrite::TermId;
use procalg_spec::{FormulaId, Outcome, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::caught;
use super::equations::{Equation, Player};
use super::events::{Event, EventId};
use super::instances::{InstanceId, Instances, Shape};
use super::quantifiers::Domain;
use super::table::{Table, UNSET};

/// A node with more modal operands than this has an [`Index`] of those with no more labels than this.
const FEW: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub target: InstanceId,
    /// If not, the play stays in its state.
    pub is_step: bool,
    /// The last value that is picked on the way, in [`Nodes::picks`].
    pick: u32,
}

pub(super) struct Node {
    pub mover: Player,
    /// Zero unless it is a fixpoint.
    pub priority: u32,
    /// The mover picks an operand of a junction.
    pub is_choice: bool,
    pub operands: Operands,
    /// For a quantifier: its generic value, and how many of its exceptions are operands.
    pub generic: Option<(TermId, usize)>,
    /// By event, an index into [`Nodes::lists`].
    table: Table,
    index: Option<Box<Index>>,
}

/// The ranks of the modal operands of a node.
#[derive(Default)]
struct Index {
    /// Those that match only ground labels, by the number of each.
    by_mention: FxHashMap<usize, Vec<usize>>,
    others: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Operands {
    /// Those that every state has.
    pub instant: Vec<Move>,
    /// The modalities, and the quantifiers that take their values from labels.
    pub modal: Vec<Move>,
}

#[derive(Default)]
pub(super) struct Nodes {
    all: Vec<Option<Box<Node>>>,
    lists: Vec<Range<u32>>,
    moves: Vec<Move>,
    /// Each with the one before it.
    picks: Vec<(VariableId, TermId, u32)>,
    /// The instances that have a generic value.
    generic: Vec<InstanceId>,
    pub bytes: usize,
}

impl Move {
    fn instant(target: InstanceId, pick: u32) -> Self {
        Self {
            target,
            is_step: false,
            pick,
        }
    }
}

impl Node {
    /// The modal operands that the event may give a move.
    fn operands_for(&self, event: &Event) -> Vec<Move> {
        let Some((index, candidates)) = self.index.as_ref().zip(event.candidates.as_ref()) else {
            return self.operands.modal.clone();
        };
        let found = candidates
            .iter()
            .filter_map(|it| index.by_mention.get(&it.index()));
        let mut ranks = Vec::from_iter(found.flatten().chain(&index.others).copied());
        ranks.sort_unstable();
        ranks.dedup();
        ranks.iter().map(|&it| self.operands.modal[it]).collect()
    }
}

impl Nodes {
    #[inline]
    pub(super) fn find(&self, instance: InstanceId) -> Option<&Node> {
        self.all.get(instance.index())?.as_deref()
    }

    /// It must have been expanded.
    #[inline]
    pub(super) fn get(&self, instance: InstanceId) -> &Node {
        self.find(instance)
            .expect("an instance is expanded before its moves are taken")
    }

    /// `None` if they have not been worked out.
    #[inline(always)]
    pub(super) fn moves_for(&self, node: &Node, event: EventId) -> Option<&[Move]> {
        let Range { start, end } = *self.lists.get(node.table.get(event.0) as usize)?;
        Some(&self.moves[start as usize..end as usize])
    }

    /// The last one first.
    pub(super) fn picks_of(&self, of: Move) -> impl Iterator<Item = (VariableId, TermId)> {
        let pick = |number: u32| self.picks.get(number as usize);
        std::iter::successors(pick(of.pick), move |it| pick(it.2)).map(|it| (it.0, it.1))
    }

    fn pick(&mut self, variable: VariableId, value: TermId, before: u32) -> u32 {
        self.picks.push((variable, value, before));
        self.bytes += size_of::<Move>() + size_of_val(&self.picks[0]);
        self.picks.len() as u32 - 1
    }

    fn get_mut(&mut self, instance: InstanceId) -> &mut Node {
        let node = self.all[instance.index()].as_deref_mut();
        node.expect("an instance is expanded before its moves are taken")
    }
}

impl Instances<'_> {
    /// Makes the node of an instance that is neither won nor open.
    #[inline]
    pub(super) fn expand(&mut self, instance: InstanceId) -> Outcome<()> {
        if self.nodes.find(instance).is_none() {
            let node = self.node(instance)?;
            let all = &mut self.nodes.all;
            all.resize_with(all.len().max(instance.index() + 1), || None);
            self.nodes.generic.extend(node.generic.map(|_| instance));
            all[instance.index()] = Some(Box::new(node));
        }
        Ok(())
    }

    /// Works out the moves that an event gives to an instance.
    #[cold]
    pub(super) fn learn(&mut self, instance: InstanceId, event: EventId) -> Outcome<()> {
        let node = self.nodes.get(instance);
        let (mover, mut moves) = (node.mover, Vec::new());
        for operand in node.operands_for(self.matcher.events.get(event)) {
            self.add_moves(operand, mover, event, &mut moves)?;
        }
        moves.retain(|it| it.target != InstanceId::won_by(mover.opponent()));
        let nodes = &mut self.nodes;
        let (list, start) = (nodes.lists.len() as u32, nodes.moves.len() as u32);
        nodes.bytes += size_of_val(&*moves) + size_of::<Range<u32>>();
        nodes.moves.extend(moves);
        nodes.lists.push(start..nodes.moves.len() as u32);
        nodes.bytes += nodes.get_mut(instance).table.insert(event.0, list);
        Ok(())
    }

    /// Gives each quantifier the exceptions that were found, and tells which have new ones.
    pub(super) fn take_exceptions(&mut self) -> Outcome<FxHashSet<InstanceId>> {
        let (mut changed, mut seen) = (FxHashSet::default(), 0);
        while seen != self.matcher.data.exception_count {
            seen = self.matcher.data.exception_count;
            for instance in self.nodes.generic.clone() {
                while let Some((generic, count)) = self.nodes.get(instance).generic
                    && let exceptions = &self.matcher.data.generics[&generic].exceptions
                    && let Some(&value) = exceptions.get_index(count)
                {
                    let operand = self.with_value(instance, value, UNSET)?;
                    let node = self.nodes.get_mut(instance);
                    node.generic = Some((generic, count + 1));
                    if operand.target != InstanceId::won_by(node.mover.opponent()) {
                        node.operands.instant.push(operand);
                        changed.insert(instance);
                    }
                }
            }
        }
        Ok(changed)
    }

    #[cold]
    fn node(&mut self, instance: InstanceId) -> Outcome<Node> {
        let (mut first, mut priority, mut written) = (instance, 0, self.equation(instance));
        if let Equation::Fixpoint(own, _, body) = written {
            first = self.instance(body, &self.environment(instance))?;
            (priority, written) = (own, self.equations.all[body]);
        }
        let mover = match (self.mover(first), self.equation(first)) {
            (Some(mover), _) | (None, Equation::Won(mover)) => mover,
            _ => Player::Verifier,
        };
        let is_junction = matches!(self.all[first].shape, Shape::Junction(..));
        let mut node = Node {
            is_choice: is_junction
                || matches!(written, Equation::Junction(it, _) if it == mover && first.is_victory()),
            operands: Operands::default(),
            generic: None,
            table: Table::default(),
            index: None,
            mover,
            priority,
        };
        if first == instance && !is_junction && self.is_generic(instance)? {
            self.add_generic(instance, &mut node)?;
        } else {
            node.operands = self.operands(Move::instant(first, UNSET), mover)?;
            let modal = &node.operands.modal;
            node.index = (modal.len() > FEW).then(|| Box::new(self.index_of(modal)));
        }
        Ok(node)
    }

    fn index_of(&self, modal: &[Move]) -> Index {
        let mut index = Index::default();
        for (rank, operand) in modal.iter().enumerate() {
            let part = match self.equation(operand.target) {
                Equation::Modality(_, actions, _) => self.matcher.events.ground.part(actions),
                _ => None,
            };
            match part.filter(|it| !it.otherwise && it.mentions.len() <= FEW) {
                Some(part) => (part.mentions.clone())
                    .for_each(|it| index.by_mention.entry(it).or_default().push(rank)),
                None => index.others.push(rank),
            }
        }
        index
    }

    fn is_generic(&mut self, instance: InstanceId) -> Outcome<bool> {
        let is_quantifier = matches!(self.equation(instance), Equation::Quantifier(..));
        Ok(is_quantifier && matches!(self.domain(instance)?, Domain::Generic))
    }

    fn add_generic(&mut self, instance: InstanceId, node: &mut Node) -> Outcome<()> {
        let Equation::Quantifier(picker, variable, _) = self.equation(instance) else {
            unreachable!("only a quantifier has a generic value");
        };
        let (equation, scope) = (self.all[instance].equation, &self.all[instance].values);
        let operand = match self.matcher.data.generic(variable, scope) {
            Err(failure) => Move::instant(self.open(equation, failure), UNSET),
            Ok(generic) => {
                node.generic = Some((generic, 0));
                let mut operand = self.with_value(instance, generic, UNSET)?;
                if let Some(doubt) = self.matcher.data.doubt_on_generic(variable)? {
                    let both = [operand.target, self.open(equation, doubt)];
                    operand.target = self.junction(equation, picker.opponent(), both);
                }
                operand
            }
        };
        let is_lost = operand.target == InstanceId::won_by(picker.opponent());
        node.operands.instant.extend((!is_lost).then_some(operand));
        Ok(())
    }

    /// The move into the body of a quantifier.
    fn with_value(&mut self, instance: InstanceId, value: TermId, before: u32) -> Outcome<Move> {
        let Equation::Quantifier(_, variable, body) = self.equation(instance) else {
            unreachable!("only a quantifier takes a value");
        };
        self.matcher.data.rewriter.control().check()?;
        let mut environment = self.environment(instance);
        environment[variable.index()] = value;
        let target = self.instance(body, &environment)?;
        Ok(Move::instant(
            target,
            self.nodes.pick(variable, value, before),
        ))
    }

    /// All that the mover can come to from `first` without a step, a fixpoint or a move of the other.
    fn operands(&mut self, first: Move, mover: Player) -> Outcome<Operands> {
        let (mut operands, mut seen) = (Operands::default(), FxHashSet::default());
        let mut pending = vec![first];
        while let Some(operand @ Move { target, pick, .. }) = pending.pop() {
            if target == InstanceId::won_by(mover) {
                return Ok(Operands {
                    instant: vec![operand],
                    modal: Vec::new(),
                });
            }
            match (&self.all[target].shape, self.equation(target)) {
                _ if target.is_victory() || !seen.insert(target) => {}
                _ if self.mover(target) != Some(mover) => operands.instant.push(operand),
                (&Shape::Junction(_, [left, right]), _) => {
                    pending.extend([right, left].map(|it| Move::instant(it, pick)));
                }
                (_, Equation::Modality(..)) => operands.modal.push(operand),
                _ => match self.domain(target)? {
                    Domain::Matched(_) => operands.modal.push(operand),
                    Domain::Generic => operands.instant.push(operand),
                    Domain::Listed(values) => {
                        for &value in values.iter().rev() {
                            pending.push(self.with_value(target, value, pick)?);
                        }
                    }
                },
            }
        }
        Ok(operands)
    }

    fn add_moves(
        &mut self,
        Move { target, pick, .. }: Move,
        mover: Player,
        event: EventId,
        moves: &mut Vec<Move>,
    ) -> Outcome<()> {
        let variable = match self.equation(target) {
            Equation::Quantifier(_, variable, _) => variable,
            _ => {
                moves.extend(self.step(target, pick, event)?);
                return Ok(());
            }
        };
        let (guards, mut values) = (self.guards_of(target), Vec::new());
        for &guard in &guards {
            let places = self
                .matcher
                .places(guard, variable, true)
                .unwrap_or_default();
            self.matcher
                .add_values_at(&places, variable, event, &mut values);
        }
        for value in values {
            let body = self.with_value(target, value, pick)?;
            let Operands { instant, modal } = self.operands(body, mover)?;
            // Any other event that is of use to these gives this value too, and so comes by itself.
            let is_guard = |it: &Move| {
                self.guards_of(it.target)
                    .iter()
                    .all(|it| guards.contains(it))
            };
            if !modal.iter().all(is_guard) {
                moves.push(body);
                continue;
            }
            moves.extend(instant);
            for operand in modal {
                procalg_lts::with_stack(|| self.add_moves(operand, mover, event, moves))?;
            }
        }
        Ok(())
    }

    /// The action formulas that a modal operand needs one of.
    fn guards_of(&self, operand: InstanceId) -> Vec<FormulaId> {
        match (self.equation(operand), self.domains.get(&operand)) {
            (Equation::Modality(_, actions, _), _) => vec![actions],
            (_, Some(Domain::Matched(guards))) => guards.to_vec(),
            _ => unreachable!("no other operand is modal"),
        }
    }

    fn step(&mut self, modality: InstanceId, pick: u32, event: EventId) -> Outcome<Option<Move>> {
        let Equation::Modality(mover, actions, next) = self.equation(modality) else {
            unreachable!("only a modality takes a step");
        };
        let mut environment = self.environment(modality);
        let matches = caught(self.matcher.matches_event(actions, &mut environment, event))?;
        if matches!(matches, Ok(false)) {
            return Ok(None);
        }
        let mut target = self.instance(next, &environment)?;
        if let Err(failure) = matches {
            // The step may not be there, so it can only be lost for sure.
            let equation = self.all[modality].equation;
            let both = [target, self.open(equation, failure)];
            target = self.junction(equation, mover.opponent(), both);
        }
        Ok(Some(Move {
            is_step: !event.is_call(),
            target,
            pick,
        }))
    }
}
