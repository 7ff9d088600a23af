//! Random mCRL2 specifications. They have few names, so that much communicates.

use std::rc::Rc;

use fastrand::Rng;

use super::naive::{Action, Binary, Filter, Node, Process, VALUES, Value};

const NAMES: [char; 5] = ['a', 'b', 'c', 'e', 'f'];
const DEFINITIONS: usize = 3;

pub struct Sample {
    pub initial: Process,
    pub definitions: Vec<Process>,
}

struct Generator {
    random: Rng,
    /// That of most actions.
    arity: usize,
    /// The processes do only the first so many names. The others are results.
    written: usize,
}

impl Sample {
    pub fn new(seed: u64, components: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut generator = Generator {
            arity: random.usize(..3),
            written: random.usize(1..5),
            random,
        };
        let definitions = (0..DEFINITIONS).map(|_| generator.body(1, 2)).collect();
        let system = generator.system(components);
        Self {
            initial: generator.filtered(system),
            definitions,
        }
    }

    pub fn text(&self) -> String {
        let names = Vec::from_iter(NAMES.map(String::from)).join(", ");
        let mut text =
            format!("sort D = struct d0 | d1;\nact {names}; {names}: D; {names}: D # D;\n");
        for (rank, body) in self.definitions.iter().enumerate() {
            text += &format!("proc P{rank}(x0: D) = {body};\n");
        }
        format!("{text}proc Main = {};\ninit Main;\n", self.initial)
    }
}

impl Generator {
    fn system(&mut self, components: usize) -> Process {
        if components == 1 {
            return match self.random.u8(..4) {
                0 => self.finite(0, 2),
                _ => self.call(0),
            };
        }
        let left = self.random.usize(1..components);
        let operator = match self.random.u8(..16) {
            0 => Binary::LeftMerge,
            1 => Binary::Synchronous,
            _ => Binary::Merge,
        };
        let operands = [left, components - left].map(|count| {
            let operand = self.system(count);
            match self.random.u8(..8) {
                0 => self.filtered(operand),
                1 => binary(Binary::Sequence, self.actions(0), operand),
                _ => operand,
            }
        });
        let [left, right] = operands;
        binary(operator, left, right)
    }

    /// It has this many variables, and does a step before it calls.
    fn body(&mut self, variables: u8, depth: u8) -> Process {
        match self.random.u8(..if depth == 0 { 1 } else { 6 }) {
            0 => binary(
                Binary::Sequence,
                self.actions(variables),
                self.call(variables),
            ),
            1 => binary(
                Binary::Sequence,
                self.finite(variables, 1),
                self.call(variables),
            ),
            2 | 3 => binary(
                Binary::Choice,
                self.body(variables, depth - 1),
                self.body(variables, depth - 1),
            ),
            _ => Rc::new(Node::Sum(variables, self.body(variables + 1, depth - 1))),
        }
    }

    fn finite(&mut self, variables: u8, depth: u8) -> Process {
        use Binary::*;
        let choice = self.random.usize(..if depth == 0 { 1 } else { 10 });
        if choice == 0 {
            return self.actions(variables);
        }
        if choice == 1 {
            return Rc::new(Node::Sum(variables, self.finite(variables + 1, depth)));
        }
        let [left, right] = [(); 2].map(|()| self.finite(variables, depth - 1));
        let sides = [(); 2].map(|()| self.value(variables));
        match choice {
            2 => Rc::new(Node::IfEqual(sides, left, right)),
            3 => Rc::new(Node::IfEqual(sides, left, Rc::new(Node::Deadlock))),
            4 => self.filtered(binary(Merge, left, right)),
            _ => binary(
                [Sequence, Choice, Merge, LeftMerge, Synchronous][choice - 5],
                left,
                right,
            ),
        }
    }

    fn call(&mut self, variables: u8) -> Process {
        Rc::new(Node::Call(
            self.random.usize(..DEFINITIONS),
            self.value(variables),
        ))
    }

    fn actions(&mut self, variables: u8) -> Process {
        let count = [0, 1, 1, 1, 1, 1, 1, 1, 2, 2][self.random.usize(..10)];
        Rc::new(Node::Actions(
            (0..count).map(|_| self.action(variables)).collect(),
        ))
    }

    fn action(&mut self, variables: u8) -> Action {
        let arity = match self.random.u8(..10) {
            0 => self.random.usize(..3),
            _ => self.arity,
        };
        let name = NAMES[self.random.usize(..self.written)];
        (name, (0..arity).map(|_| self.value(variables)).collect())
    }

    fn value(&mut self, variables: u8) -> Value {
        match variables > 0 && self.random.u8(..3) > 0 {
            true => Value::Variable(self.random.u8(..variables).max(self.random.u8(..variables))),
            false => Value::Constant(self.random.u8(..VALUES)),
        }
    }

    /// Mostly in the usual order: `comm`, and around it `allow` or `block`.
    fn filtered(&mut self, mut process: Process) -> Process {
        let rules = self.rules();
        let results = Vec::from_iter(rules.iter().map(|it| it.1));
        let mut parties = Vec::from_iter(rules.iter().flat_map(|it| it.0.iter().copied()));
        parties.dedup();
        parties.truncate(self.random.usize(1..5));
        let outer = match self.random.u8(..3) {
            0 => Filter::Block(parties),
            _ => self.allow(&results),
        };
        for usual in [Some(Filter::Communicate(rules)), Some(outer), None] {
            let extra = (self.random.u8(..4) == 0).then(|| self.any_filter());
            let usual = usual.filter(|_| self.random.u8(..6) > 0);
            for filter in extra.into_iter().chain(usual) {
                process = Rc::new(Node::Filter(filter, process));
            }
        }
        process
    }

    fn any_filter(&mut self) -> Filter {
        let mut names = NAMES.to_vec();
        self.random.shuffle(&mut names);
        names.truncate(self.random.usize(1..3));
        match self.random.u8(..7) {
            0 => Filter::Block(names),
            1 | 2 => Filter::Hide(names),
            3 | 4 => Filter::Rename(names.into_iter().map(|it| (it, self.name(&[]))).collect()),
            5 => Filter::Communicate(self.rules()),
            _ => self.allow(&[]),
        }
    }

    fn allow(&mut self, likely: &[char]) -> Filter {
        let mut bags = Vec::new();
        for _ in 0..self.random.usize(2..7) {
            let size = [1, 1, 1, 2, 2, 3, 4][self.random.usize(..7)];
            let mut bag = Vec::from_iter((0..size).map(|_| self.name(likely)));
            bag.sort_unstable();
            bags.extend((!bags.contains(&bag)).then_some(bag));
        }
        Filter::Allow(bags)
    }

    fn name(&mut self, likely: &[char]) -> char {
        let likely = self.random.choice(likely).filter(|_| self.random.bool());
        likely
            .copied()
            .unwrap_or_else(|| NAMES[self.random.usize(..=self.written)])
    }

    /// No two share a party, and no result is one.
    fn rules(&mut self) -> Vec<(Vec<char>, char)> {
        let mut names = NAMES.to_vec();
        self.random.shuffle(&mut names[..self.written]);
        let mut rules = Vec::new();
        for own in names[..4].chunks(2).take(self.random.usize(1..3)) {
            let count = [2, 2, 2, 3][self.random.usize(..4)];
            let others = (1..count).map(|_| own[usize::from(self.random.u8(..4) > 0)]);
            let mut parties = Vec::from_iter(others.chain([own[0]]));
            parties.sort_unstable();
            rules.push((parties, names[4]));
        }
        if let [only] = &mut rules[..] {
            only.1 = names[self.random.usize(2..5)];
        }
        rules
    }
}

fn binary(operator: Binary, left: Process, right: Process) -> Process {
    Rc::new(Node::Binary(operator, left, right))
}
