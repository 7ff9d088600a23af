//! The bisimulation game on pairs of states, up to the names of their atoms.
//!
//! From a pair, the attacker takes a step of one side. The defender must answer on the other side, in
//! finitely many steps, and reach a pair again. What has not been explored counts for the defender, so a
//! loss is sure as soon as it is found.

mod graph;

use indexmap::IndexSet;
use procalg_spec::Outcome;
use rustc_hash::FxBuildHasher;

use super::Arena;
use super::atoms::{Atom, Atoms};
use super::automaton::{Filled, Label, Step, outlines};
use graph::{Graph, Way};

#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The sides whose steps must be answered.
    pub attackers: &'static [usize],
    /// For the first step.
    pub first: Matching,
    pub later: Matching,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Matching {
    Strong,
    Branching,
    Weak,
    /// As `Weak`, but a silent step needs at least one.
    RootedWeak,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    sides: [Filled; 2],
    turn: Turn,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Turn {
    Attack(Matching),
    /// The attacker's side has taken its step.
    Answer(Box<Challenge>),
    /// This side has answered, and may go on with silent steps.
    Linger(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Challenge {
    defender: usize,
    label: Label,
    takes_silent_steps: bool,
    /// For branching bisimilarity, where the attacker came from.
    source: Option<Filled>,
}

struct Game<'a> {
    arena: &'a mut Arena,
    rules: Rules,
    positions: IndexSet<Position, FxBuildHasher>,
}

/// So many positions are explored before the first search for endless answers. It then doubles.
const FIRST_LOOK: usize = 64;

/// Whether the defender wins. `None` if the steps that it was played on are outdated.
pub(super) fn play(arena: &mut Arena, rules: Rules) -> Outcome<Option<bool>> {
    let mut game = Game {
        arena,
        rules,
        positions: IndexSet::default(),
    };
    game.number(Position {
        sides: Default::default(),
        turn: Turn::Attack(rules.first),
    });
    let (mut graph, mut explored, mut next_look) = (Graph::new(), 0, FIRST_LOOK);
    let mut pairs = 0;
    loop {
        let next = graph.next_unexplored();
        if let Some(index) = next {
            let position = game.positions[index].clone();
            let is_attack = matches!(position.turn, Turn::Attack(_));
            pairs += usize::from(is_attack);
            game.arena
                .budget
                .spend("comparing for all values", pairs, 0)?;
            graph.explore(index, is_attack, game.ways(&position)?);
            explored += 1;
        }
        if next.is_some() && explored < next_look && !graph.is_lost() {
            continue;
        }
        if game.arena.inputs.is_outdated {
            return Ok(None);
        }
        graph.drop_endless_answers(&game.arena.budget.control)?;
        if graph.is_lost() || next.is_none() {
            return Ok(Some(!graph.is_lost()));
        }
        next_look *= 2;
    }
}

impl Position {
    fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        let challenge = match &mut self.turn {
            Turn::Answer(challenge) => Some((&mut challenge.source, &mut challenge.label)),
            _ => None,
        };
        let further = challenge.into_iter().flat_map(|(source, label)| {
            let source = source.iter_mut().map(|it| &mut it.atoms);
            source.chain(label.iter_mut().map(|it| &mut it.1))
        });
        self.sides
            .iter_mut()
            .map(|it| &mut it.atoms)
            .chain(further)
            .flatten()
    }

    fn with(&self, side: usize, state: Filled, turn: Turn) -> Self {
        let mut sides = self.sides.clone();
        sides[side] = state;
        Self { sides, turn }
    }
}

impl Game<'_> {
    /// Names the atoms in the order in which the position has them.
    fn number(&mut self, mut position: Position) -> usize {
        let mut names: Vec<Option<u32>> = Vec::new();
        let mut count = 0;
        for atom in position.atoms_mut() {
            let old = atom.name as usize;
            names.resize(names.len().max(old + 1), None);
            atom.name = *names[old].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
        if let Turn::Answer(challenge) = &mut position.turn {
            challenge.label.sort();
        }
        self.positions.insert_full(position).0
    }

    fn ways(&mut self, position: &Position) -> Outcome<Vec<Way>> {
        let mut ways = Vec::new();
        match &position.turn {
            &Turn::Attack(matching) => {
                for &attacker in self.rules.attackers {
                    for (label, target) in self.moves(position, attacker, None)? {
                        let turn = challenge(matching, attacker, label, &position.sides[attacker]);
                        ways.push(Way::to(self.number(position.with(attacker, target, turn))));
                    }
                }
            }
            Turn::Answer(challenge) => self.answers(position, challenge, &mut ways)?,
            &Turn::Linger(defender) => {
                ways.push(Way::ending(self.pair(position.sides.clone())));
                for (_, target) in self.moves(position, defender, Some(&Label::new()))? {
                    ways.push(Way::to(self.number(position.with(
                        defender,
                        target,
                        Turn::Linger(defender),
                    ))));
                }
            }
        }
        Ok(ways)
    }

    fn pair(&mut self, sides: [Filled; 2]) -> usize {
        self.number(Position {
            sides,
            turn: Turn::Attack(self.rules.later),
        })
    }

    fn answers(
        &mut self,
        position: &Position,
        challenge: &Challenge,
        ways: &mut Vec<Way>,
    ) -> Outcome<()> {
        let Challenge {
            defender,
            ref label,
            takes_silent_steps,
            ref source,
        } = *challenge;
        if source.is_some() && label.is_empty() {
            ways.push(Way::ending(self.pair(position.sides.clone())));
        }
        for (_, target) in self.moves(position, defender, Some(label))? {
            let after = position.with(defender, target, Turn::Linger(defender));
            ways.push(match takes_silent_steps && source.is_none() {
                true => Way::to(self.number(after)),
                false => Way::ending(self.pair(after.sides)),
            });
        }
        if !takes_silent_steps {
            return Ok(());
        }
        for (_, target) in self.moves(position, defender, Some(&Label::new()))? {
            let later = position.with(defender, target, position.turn.clone());
            let passed = source
                .clone()
                .map(|it| later.with(1 - defender, it, Turn::Linger(defender)).sides);
            ways.push(Way {
                pair: passed.map(|it| self.pair(it)),
                next: Some(self.number(later)),
            });
        }
        Ok(())
    }

    /// The steps of one side, or those with one label. A new value may be any that only the other side
    /// holds, or one that neither does.
    fn moves(
        &mut self,
        position: &Position,
        side: usize,
        wanted: Option<&Label>,
    ) -> Outcome<Vec<(Label, Filled)>> {
        let (own, arena) = (&position.sides[side], &mut *self.arena);
        let all = arena.sides[side].steps(own.state, &mut arena.inputs)?;
        let order = |step: &Step| {
            wanted.map_or(std::cmp::Ordering::Equal, |it| {
                outlines(&step.label).cmp(outlines(it))
            })
        };
        let steps = &all[all.partition_point(|it| order(it).is_lt())
            ..all.partition_point(|it| order(it).is_le())];
        let mut present = Vec::new();
        if steps.iter().any(|it| !it.new.is_empty()) {
            present.extend(position.clone().atoms_mut().map(|it| *it));
            present.sort_unstable_by_key(|it| it.name);
            present.dedup();
        }
        let mut moves = Vec::new();
        for step in steps {
            arena.budget.control.check()?;
            arena.most_atoms = arena.most_atoms.max(present.len() + step.new.len());
            for images in assignments(&own.atoms, &step.new, &present) {
                let image = |atoms: &Atoms| {
                    Atoms::from_iter(atoms.iter().map(|it| images[it.name as usize]))
                };
                let mut label = Label::from_iter(step.label.iter().map(|it| (it.0, image(&it.1))));
                label.sort();
                if wanted.is_none_or(|it| *it == label) {
                    moves.push((
                        label,
                        Filled {
                            state: step.target.state,
                            atoms: image(&step.target.atoms),
                        },
                    ));
                }
            }
        }
        Ok(moves)
    }
}

fn challenge(matching: Matching, attacker: usize, label: Label, source: &Filled) -> Turn {
    let defender = 1 - attacker;
    if matching == Matching::Weak && label.is_empty() {
        return Turn::Linger(defender);
    }
    Turn::Answer(Box::new(Challenge {
        defender,
        label,
        takes_silent_steps: matching != Matching::Strong,
        source: (matching == Matching::Branching).then(|| source.clone()),
    }))
}

/// `own`, followed by distinct atoms for the `new` ones: those that are `present`, or further ones.
fn assignments(own: &Atoms, new: &[Atom], present: &[Atom]) -> Vec<Atoms> {
    let mut all = vec![own.clone()];
    for (atom, name) in new.iter().zip(present.len() as u32..) {
        let further = [Atom { name, ..*atom }];
        let candidates = present
            .iter()
            .filter(|it| it.sort == atom.sort)
            .chain(&further);
        let extended = all.iter().flat_map(|images: &Atoms| {
            let unused = candidates.clone().filter(|it| !images.contains(it));
            unused.map(|it| images.iter().chain([it]).copied().collect())
        });
        all = extended.collect();
    }
    all
}
