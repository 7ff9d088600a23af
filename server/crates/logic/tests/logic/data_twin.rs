//! Random formulas with data against a naive twin, which lists values and iterates each fixpoint.
//!
//! Labels and formulas hold only the numbers below [`KNOWN`]. A formula cannot tell the others
//! apart, so one of them for each variable in scope stands for all.

use fastrand::Rng;
use procalg_logic::{FormulaOptions, check_with};
use procalg_lts::{Action, Budget, Label, Labels, Lts, LtsBuilder, StateId};
use procalg_spec::{Code, Formula, Number, Symbol};

use crate::data::{flat, read};
use crate::systems::{build, for_seeds, on_demand, pick, read_formula, text, transitions};

const KNOWN: usize = 3;
const MAX_VARIABLES: usize = 3;
const VALUES: usize = KNOWN + MAX_VARIABLES;

/// A bit for each.
type States = u32;

/// The number of a variable is its depth.
#[derive(Clone, Copy)]
enum Term {
    Number(usize),
    Variable(usize),
}

enum Node {
    Constant(bool),
    Not(Box<Node>),
    /// A conjunction if the flag is set, and likewise for the next two.
    Junction(bool, Box<[Node; 2]>),
    Quantifier(bool, Box<Node>),
    Modality(bool, Box<[Node; 2]>),
    Same(Term, Term),
    Below(Term, usize),
    /// Greatest if the flag is set, and with the initial value of its parameter.
    Fixpoint(bool, Option<Term>, Box<Node>),
    Variable(usize, Option<Term>),
    /// `None` is `_`.
    Step(&'static str, Vec<Option<Term>>),
    Star(Box<Node>),
}

#[derive(Clone, Default)]
struct Scope {
    variables: usize,
    /// For each fixpoint, whether it may stand here, and whether it has a parameter.
    fixpoints: Vec<(bool, bool)>,
}

impl Scope {
    fn with_variable(&self) -> Self {
        Self {
            variables: self.variables + 1,
            ..self.clone()
        }
    }
}

const WITH_PART: FormulaOptions = FormulaOptions {
    wants_part: true,
    threads: 1,
};

fn random_term(rng: &mut Rng, scope: &Scope) -> Term {
    match scope.variables > 0 && rng.usize(..5) > 0 {
        true => Term::Variable(rng.usize(..scope.variables)),
        false => Term::Number(rng.usize(..KNOWN)),
    }
}

fn random_test(rng: &mut Rng, scope: &Scope) -> Node {
    match rng.usize(..3) {
        0 => Node::Below(random_term(rng, scope), rng.usize(1..=KNOWN)),
        _ => Node::Same(random_term(rng, scope), random_term(rng, scope)),
    }
}

fn random_action(rng: &mut Rng, size: usize, scope: &Scope) -> Node {
    match rng.usize(..if size == 0 { 6 } else { 11 }) {
        0 => Node::Constant(true),
        1..=5 => {
            let (name, arity) = pick(rng, &[("a", 1), ("a", 1), ("b", 1), ("c", 2)]);
            let arguments =
                (0..arity).map(|_| (rng.usize(..6) > 0).then(|| random_term(rng, scope)));
            Node::Step(name, arguments.collect())
        }
        6 | 7 => Node::Not(random_action(rng, size - 1, scope).into()),
        8 if scope.variables < MAX_VARIABLES => Node::Quantifier(
            rng.bool(),
            random_action(rng, size - 1, &scope.with_variable()).into(),
        ),
        9 if scope.variables > 0 => {
            let operands = [random_test(rng, scope), random_action(rng, size - 1, scope)];
            Node::Junction(rng.bool(), operands.into())
        }
        _ => Node::Junction(
            rng.bool(),
            [0, 1].map(|_| random_action(rng, size - 1, scope)).into(),
        ),
    }
}

fn random_formula(rng: &mut Rng, size: usize, scope: &Scope) -> Node {
    let usable = Vec::from_iter((0..scope.fixpoints.len()).filter(|&it| scope.fixpoints[it].0));
    let (flag, has_room) = (rng.bool(), scope.variables < MAX_VARIABLES);
    if size == 0 {
        return match rng.usize(..4) {
            0 => Node::Constant(flag),
            1.. if !usable.is_empty() && rng.usize(..4) > 0 => {
                let level = pick(rng, &usable);
                Node::Variable(
                    level,
                    scope.fixpoints[level].1.then(|| random_term(rng, scope)),
                )
            }
            _ if scope.variables > 0 => random_test(rng, scope),
            _ => Node::Constant(flag),
        };
    }
    let mut inner = scope.clone();
    match rng.usize(..14) {
        0 => {
            inner.fixpoints.iter_mut().for_each(|it| it.0 = !it.0);
            Node::Not(random_formula(rng, size - 1, &inner).into())
        }
        1..=3 => {
            let mut operands = [size - 1, size / 2].map(|it| random_formula(rng, it, scope));
            rng.shuffle(&mut operands);
            Node::Junction(flag, operands.into())
        }
        4..=7 if has_room => Node::Quantifier(
            flag,
            random_formula(rng, size - 1, &scope.with_variable()).into(),
        ),
        8 | 9 if scope.fixpoints.len() < 3 => {
            let initial = (has_room && rng.bool()).then(|| random_term(rng, scope));
            inner.variables += usize::from(initial.is_some());
            inner.fixpoints.push((true, initial.is_some()));
            Node::Fixpoint(flag, initial, random_formula(rng, size - 1, &inner).into())
        }
        _ => {
            let action = random_action(rng, 2, scope);
            let runs = if rng.usize(..3) == 0 {
                Node::Star(action.into())
            } else {
                action
            };
            Node::Modality(flag, [runs, random_formula(rng, size - 1, scope)].into())
        }
    }
}

impl Term {
    fn text(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Variable(depth) => format!("x{depth}"),
        }
    }

    fn value(self, values: &[usize]) -> usize {
        match self {
            Self::Number(number) => number,
            Self::Variable(depth) => values[depth],
        }
    }
}

impl Node {
    /// Within so many variables and fixpoints.
    fn text(&self, depth: usize, level: usize) -> String {
        let inner = |node: &Self| node.text(depth, level);
        let either = |flag: &bool, yes, no| if *flag { yes } else { no };
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Not(operand) => format!("(!{})", inner(operand)),
            Self::Junction(flag, it) => {
                format!(
                    "({} {} {})",
                    inner(&it[0]),
                    either(flag, "&&", "||"),
                    inner(&it[1])
                )
            }
            Self::Quantifier(flag, body) => {
                let (word, body) = (
                    either(flag, "forall", "exists"),
                    body.text(depth + 1, level),
                );
                format!("({word} x{depth}: Nat. {body})")
            }
            Self::Modality(true, it) => format!("([{}]{})", inner(&it[0]), inner(&it[1])),
            Self::Modality(false, it) => format!("(<{}>{})", inner(&it[0]), inner(&it[1])),
            Self::Same(left, right) => format!("val({} == {})", left.text(), right.text()),
            Self::Below(term, bound) => format!("val({} < {bound})", term.text()),
            Self::Fixpoint(flag, initial, body) => {
                let parameter = initial.map(|it| format!("(x{depth}: Nat = {})", it.text()));
                let body = body.text(depth + usize::from(initial.is_some()), level + 1);
                let word = either(flag, "nu", "mu");
                format!("({word} X{level}{}. {body})", parameter.unwrap_or_default())
            }
            Self::Variable(level, None) => format!("X{level}"),
            Self::Variable(level, Some(argument)) => format!("X{level}({})", argument.text()),
            Self::Step(name, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|it| it.map_or("_".to_owned(), Term::text));
                format!("{name}({})", Vec::from_iter(arguments).join(", "))
            }
            Self::Star(body) => format!("{}*", inner(body)),
        }
    }
}

type Step = (usize, &'static str, Vec<usize>, usize);

struct Naive {
    steps: Vec<Step>,
    values: Vec<usize>,
    /// For each fixpoint around, its set for each value of the parameter.
    sets: Vec<Vec<States>>,
}

impl Naive {
    /// In an action formula, all states or none, by whether it matches the step.
    fn meaning(&mut self, node: &Node, step: Option<&Step>) -> States {
        let all_if = |condition| if condition { States::MAX } else { 0 };
        let join =
            |flag: bool, one: States, other: States| if flag { one & other } else { one | other };
        match node {
            Node::Constant(value) => all_if(*value),
            Node::Not(operand) => !self.meaning(operand, step),
            Node::Junction(flag, it) => join(
                *flag,
                self.meaning(&it[0], step),
                self.meaning(&it[1], step),
            ),
            Node::Quantifier(flag, body) => (0..VALUES).fold(all_if(*flag), |states, value| {
                join(*flag, states, self.with_value(Some(value), body, step))
            }),
            Node::Modality(flag, it) => {
                let goal = self.meaning(&it[1], None) ^ all_if(*flag);
                self.before(&it[0], goal) ^ all_if(*flag)
            }
            Node::Same(left, right) => {
                all_if(left.value(&self.values) == right.value(&self.values))
            }
            Node::Below(term, bound) => all_if(term.value(&self.values) < *bound),
            Node::Fixpoint(flag, initial, body) => {
                let mut sets = vec![all_if(*flag); initial.map_or(1, |_| VALUES)];
                loop {
                    self.sets.push(sets.clone());
                    let next = (0..sets.len())
                        .map(|it| self.with_value(initial.and(Some(it)), body, None));
                    sets = next.collect();
                    if self.sets.pop().unwrap() == sets {
                        return sets[initial.map_or(0, |it| it.value(&self.values))];
                    }
                }
            }
            Node::Variable(level, argument) => {
                self.sets[*level][argument.map_or(0, |it| it.value(&self.values))]
            }
            Node::Step(name, arguments) => {
                let (_, own, values, _) = step.unwrap();
                let mut pairs = arguments.iter().zip(values);
                all_if(
                    own == name
                        && pairs.all(|(it, &value)| {
                            it.is_none_or(|it| it.value(&self.values) == value)
                        }),
                )
            }
            Node::Star(_) => unreachable!(),
        }
    }

    fn with_value(&mut self, value: Option<usize>, node: &Node, step: Option<&Step>) -> States {
        let depth = self.values.len();
        self.values.extend(value);
        let states = self.meaning(node, step);
        self.values.truncate(depth);
        states
    }

    fn before(&mut self, runs: &Node, mut goal: States) -> States {
        if let Node::Star(body) = runs {
            while let more @ 1.. = self.before(body, goal) & !goal {
                goal |= more;
            }
            return goal;
        }
        let steps = self
            .steps
            .clone()
            .into_iter()
            .filter(|it| goal >> it.3 & 1 == 1);
        steps.fold(0, |states, it| {
            states | self.meaning(runs, Some(&it)) & 1 << it.0
        })
    }
}

fn holds(formula: &Node, steps: &[Step]) -> bool {
    let mut naive = Naive {
        steps: steps.to_vec(),
        values: Vec::new(),
        sets: Vec::new(),
    };
    naive.meaning(formula, None) & 1 == 1
}

fn random_steps(rng: &mut Rng) -> Vec<Step> {
    let count = rng.usize(1..=5);
    let steps = (0..rng.usize(count..=3 * count)).map(|_| {
        let (name, arity) = pick(rng, &[("a", 1), ("a", 1), ("b", 1), ("c", 2)]);
        let values = (0..arity).map(|_| rng.usize(..KNOWN)).collect();
        (rng.usize(..count), name, values, rng.usize(..count))
    });
    steps.collect()
}

fn steps_of(lts: &Lts) -> Vec<Step> {
    let read = |(source, label, target): (usize, String, usize)| {
        let name = ["a", "b", "c"].into_iter().find(|it| label.starts_with(it));
        let digits = label.chars().filter_map(|it| it.to_digit(10));
        (
            source,
            name.unwrap(),
            digits.map(|it| it as usize).collect(),
            target,
        )
    };
    transitions(lts).into_iter().map(read).collect()
}

/// Compares the verdicts, on the system and on the evidence. Nearly all formulas must get one.
fn compare(seeds: u64, mut prepare: impl FnMut(&str, &[Step]) -> (Formula, Lts), is_stored: bool) {
    let mut counts = [0; 2];
    for_seeds(seeds, |rng| {
        let (steps, size) = (random_steps(rng), rng.usize(2..8));
        let node = random_formula(rng, size, &Scope::default());
        let (formula, mut lts) = prepare(&node.text(0, 0), &steps);
        let context = format!("{} on {}", node.text(0, 0), text(&lts));
        let verdict = match is_stored || rng.bool() {
            true => check_with(&mut lts, &formula, WITH_PART, &Budget::default()),
            false => check_with(
                &mut on_demand(&lts),
                &formula,
                WITH_PART,
                &Budget::default(),
            ),
        };
        let verdict = match verdict {
            Err(failure) if failure.code == Code::UndecidedQuantifier => return,
            verdict => verdict.expect(&context),
        };
        assert_eq!(verdict.holds, holds(&node, &steps), "{context}");
        let part = steps_of(&verdict.part.unwrap().lts);
        assert_eq!(verdict.holds, holds(&node, &part), "the part for {context}");
        counts[usize::from(verdict.holds)] += 1;
    });
    assert!(counts.iter().all(|&it| it > seeds / 3), "{counts:?}");
    assert!(counts[0] + counts[1] > seeds * 98 / 100, "{counts:?}");
}

#[test]
fn formulas_with_data_agree_with_iteration_on_labels_that_were_read() {
    let prepare = |formula: &str, steps: &[Step]| {
        let written = steps.iter().map(|(source, name, values, target)| {
            let values = Vec::from_iter(values.iter().map(usize::to_string));
            (*source, format!("{name}({})", values.join(",")), *target)
        });
        (read_formula(formula).expect(formula), build(written))
    };
    compare(3000, prepare, false);
}

#[test]
fn formulas_with_data_agree_with_iteration_on_labels_of_a_specification() {
    let flat = flat("act a, b: Nat; c: Nat # Nat; proc P = a(0) . b(0) . c(0, 0); init P;");
    let prepare = |formula: &str, steps: &[Step]| {
        let (formula, explorer) = read(&flat, "P", formula);
        let (mut builder, mut labels) = (LtsBuilder::default(), Labels::of(explorer.spec.clone()));
        for (source, name, values, target) in steps {
            let numbers = values
                .iter()
                .map(|&it| Symbol::Number(Number::from(it as i64)));
            let action = Action {
                name: (*name).into(),
                declaration: explorer
                    .spec
                    .actions
                    .position(|it| it.declaration.name == *name),
                arguments: numbers.map(|it| labels.values.apply(it, [])).collect(),
            };
            let label = labels.intern(Label::of([action]));
            builder.add(StateId::new(*source), label, StateId::new(*target));
        }
        (formula, builder.finish(StateId::new(0), 5, labels))
    };
    compare(200, prepare, true);
}
