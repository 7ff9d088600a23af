//! A network without its nesting: components, and rules that say which of their steps make a step of
//! the whole. A silent step needs no rule.

use std::collections::BTreeMap;
use std::rc::Rc;

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Network;
use crate::{Budget, LabelId, Lts, Numbering, with_stack};

/// More rules than this come only from communication among many parties at once.
const MAX_RULES: usize = 2_000_000;

#[derive(Clone, Default)]
pub(super) struct Flat {
    pub components: Vec<Rc<Lts>>,
    /// That of each component stays when others come and go.
    pub names: Vec<usize>,
    pub next_name: usize,
    pub rules: Vec<Rule>,
}

/// Components, each at most once and in order, with the label that each must do.
pub(super) type Parties = SmallVec<[(usize, LabelId); 2]>;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Rule {
    pub parties: Parties,
    pub result: LabelId,
}

/// For each label of a group, the rules that it takes part in, without the group itself.
pub(super) type Contexts = Numbering<Vec<Rule>>;

impl Flat {
    pub(super) fn new(network: Network, budget: &Budget) -> Outcome<Self> {
        let mut flat = Self::default();
        flat.rules = flat.add(network, budget)?;
        flat.rules
            .retain(|it| !matches!(it.parties[..], [(_, LabelId::TAU)]));
        flat.next_name = flat.components.len();
        flat.names = (0..flat.next_name).collect();
        let parties = (0..flat.components.len())
            .map(|it| (it, LabelId::TERMINATE))
            .collect();
        flat.rules.push(Rule {
            parties,
            result: LabelId::TERMINATE,
        });
        Ok(flat)
    }

    /// Adds the components of a network, and gives its rules, also those for silent steps.
    fn add(&mut self, network: Network, budget: &Budget) -> Outcome<Vec<Rule>> {
        budget.control.check()?;
        with_stack(|| match network {
            Network::Component(lts) => {
                let index = self.components.len();
                let labels = labels_of(&lts)
                    .into_iter()
                    .filter(|&it| it != LabelId::TERMINATE);
                self.components.push(Rc::new(lts));
                Ok(labels
                    .map(|it| Rule {
                        parties: smallvec![(index, it)],
                        result: it,
                    })
                    .collect())
            }
            Network::Relabel(images, operand) => {
                let mut rules = self.add(*operand, budget)?;
                rules.retain_mut(|rule| match rule.result {
                    LabelId::TAU => true,
                    label => images[label.index()]
                        .map(|image| rule.result = image)
                        .is_some(),
                });
                Ok(rules)
            }
            Network::Merge(operands, communications) => {
                let operands = operands
                    .into_iter()
                    .map(|operand| self.add(operand, budget));
                merge(operands.collect::<Outcome<_>>()?, &communications, budget)
            }
            Network::Vectors(operands, vectors) => {
                let operands = operands.into_iter().map(|it| self.add(it, budget));
                synchronise(operands.collect::<Outcome<_>>()?, &vectors, budget)
            }
        })
    }

    /// The members as a network of their own, and what its labels mean to the others. Steps that the
    /// others cannot tell apart get one label, and those that nobody sees become silent.
    pub(super) fn cut(&self, members: &[usize]) -> (Self, Contexts) {
        let place = |component| members.iter().position(|&member| member == component);
        let mut uses: BTreeMap<Parties, Vec<Rule>> = BTreeMap::new();
        let mut rules = Vec::new();
        for rule in self.rules.iter().filter(|rule| involves(rule, members)) {
            let own = rule
                .parties
                .iter()
                .filter_map(|&(it, label)| Some((place(it)?, label)));
            let mut context = rule.clone();
            context.parties.retain(|party| place(party.0).is_none());
            if context.parties.is_empty() && context.result == LabelId::TAU {
                rules.push(Rule {
                    parties: own.collect(),
                    result: LabelId::TAU,
                });
            } else {
                uses.entry(own.collect()).or_default().push(context);
            }
        }
        // The first label is the silent one.
        let mut contexts = Contexts::from_iter([Vec::new()]);
        for (parties, mut context) in uses {
            context.sort_unstable();
            context.dedup();
            rules.push(Rule {
                parties,
                result: LabelId::from_usize(contexts.insert_full(context).0),
            });
        }
        let inside = Self {
            components: members
                .iter()
                .map(|&it| self.components[it].clone())
                .collect(),
            names: members.iter().map(|&it| self.names[it]).collect(),
            next_name: self.next_name,
            rules,
        };
        (inside, contexts)
    }

    /// Puts `group` in the place of the first member, and drops the others. Members are in order.
    /// Gives its name.
    pub(super) fn replace(&mut self, members: &[usize], group: Lts, contexts: Contexts) -> usize {
        self.rules.retain(|rule| !involves(rule, members));
        for label in labels_of(&group) {
            for mut rule in contexts[label.index()].iter().cloned() {
                rule.parties.push((members[0], label));
                rule.parties.sort_unstable();
                self.rules.push(rule);
            }
        }
        self.components[members[0]] = Rc::new(group);
        for &gone in members[1..].iter().rev() {
            self.components.remove(gone);
            self.names.remove(gone);
            for (component, _) in self.rules.iter_mut().flat_map(|rule| &mut rule.parties) {
                *component -= usize::from(*component > gone);
            }
        }
        self.names[members[0]] = self.next_name;
        self.next_name += 1;
        self.names[members[0]]
    }

    /// The two components that are best joined next: small ones, which talk to each other unseen.
    pub(super) fn closest_pair(&self) -> Option<[usize; 2]> {
        let cost = |pair: [usize; 2], rule: &Rule| {
            let [one, other] = pair.map(|it| self.components[it].state_count() as u128);
            let weight = match (rule.result, rule.parties.len()) {
                (LabelId::TAU, 2) => 1,
                (LabelId::TAU, _) => 4,
                _ => 16,
            };
            (one * other * weight, pair)
        };
        let rules = self
            .rules
            .iter()
            .filter(|rule| rule.result != LabelId::TERMINATE);
        let pairs = rules.flat_map(|rule| {
            rule.parties
                .windows(2)
                .map(|it| cost([it[0].0, it[1].0], rule))
        });
        pairs.min().map(|(_, pair)| pair)
    }
}

fn involves(rule: &Rule, members: &[usize]) -> bool {
    rule.parties
        .iter()
        .any(|(component, _)| members.contains(component))
}

fn labels_of(lts: &Lts) -> FxHashSet<LabelId> {
    lts.steps.iter().map(|step| step.label).collect()
}

fn merge(
    operands: Vec<Vec<Rule>>,
    communications: &[[LabelId; 3]],
    budget: &Budget,
) -> Outcome<Vec<Rule>> {
    let mut partners: FxHashMap<LabelId, Vec<[LabelId; 2]>> = FxHashMap::default();
    for &[left, right, result] in communications {
        partners.entry(left).or_default().push([right, result]);
    }
    let mut merged: Vec<Rule> = Vec::new();
    let mut by_result: FxHashMap<LabelId, Vec<usize>> = FxHashMap::default();
    for operand in operands.into_iter().rev() {
        let start = merged.len();
        for rule in operand {
            budget.control.check()?;
            for &[right, result] in partners.get(&rule.result).into_iter().flatten() {
                for &partner in by_result.get(&right).into_iter().flatten() {
                    let parties = rule
                        .parties
                        .iter()
                        .chain(&merged[partner].parties)
                        .copied()
                        .collect();
                    merged.push(Rule { parties, result });
                }
            }
            merged.push(rule);
            require_room(merged.len())?;
        }
        for (index, rule) in merged.iter().enumerate().skip(start) {
            by_result.entry(rule.result).or_default().push(index);
        }
    }
    Ok(merged)
}

fn synchronise(
    operands: Vec<Vec<Rule>>,
    vectors: &[(Vec<(usize, LabelId)>, LabelId)],
    budget: &Budget,
) -> Outcome<Vec<Rule>> {
    let mut ways: FxHashMap<(usize, LabelId), Vec<&Parties>> = FxHashMap::default();
    for (rank, rules) in operands.iter().enumerate() {
        for rule in rules {
            ways.entry((rank, rule.result))
                .or_default()
                .push(&rule.parties);
        }
    }
    let silent = operands
        .iter()
        .flatten()
        .filter(|it| it.result == LabelId::TAU);
    let mut rules = Vec::from_iter(silent.cloned());
    for &(ref members, result) in vectors {
        budget.control.check()?;
        let mut all = vec![Parties::new()];
        for member in members {
            let own = ways.get(member).map_or(&[][..], Vec::as_slice);
            require_room(rules.len() + all.len().saturating_mul(own.len()))?;
            let pairs = all
                .iter()
                .flat_map(|left| own.iter().map(move |right| (left, right)));
            all = pairs
                .map(|(left, right)| left.iter().chain(*right).copied().collect())
                .collect();
        }
        rules.extend(all.into_iter().map(|parties| Rule { parties, result }));
    }
    rules.sort_unstable();
    rules.dedup();
    Ok(rules)
}

fn require_room(rules: usize) -> Outcome<()> {
    if rules <= MAX_RULES {
        return Ok(());
    }
    let message = format!("the components can communicate in more than {MAX_RULES} ways");
    Err(Failure::new(Code::NetworkLimit, message))
}
