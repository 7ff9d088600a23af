//! Random loops over numbers that cross the bounds of a small integer and of a word, up and down.

use std::sync::Arc;

use fastrand::Rng;
use procalg_spec::{
    Arithmetic, Builtin, BuiltinSort, Comparison, Equation, Function, FunctionId, ModuleId,
    NoNumber, Notation, Number, NumberSort, Primitive, Sort, SortId, Specification, Strategy,
    Symbol, Term, Variable, VariableId,
};

use super::random::declaration;
use super::{Engine, describe, engines, rewriter, seeds};

const BINARY: [Arithmetic; 7] = {
    use Arithmetic::*;
    [
        Add, Subtract, Multiply, Quotient, Remainder, Minimum, Maximum,
    ]
};
const UNARY: [Arithmetic; 2] = [Arithmetic::Negate, Arithmetic::Absolute];
const COMPARISONS: [Comparison; 6] = {
    use Comparison::*;
    [Equal, NotEqual, Less, AtMost, Greater, AtLeast]
};

const BOOLEAN: SortId = SortId::from_raw_unchecked(0);
const NUMBER: SortId = SortId::from_raw_unchecked(1);
const LIST: SortId = SortId::from_raw_unchecked(2);

/// Near 0, or near a power of two at which the representation changes.
fn edge(rng: &mut Rng) -> i128 {
    let power = [0, 0, 2, 15, 29, 30, 30, 31, 32, 62, 63, 64][rng.usize(..12)];
    ((1 << power) + rng.i128(-2..3)) * [1, -1][rng.usize(..2)]
}

fn number(value: i128) -> Number {
    Number::parse(&value.to_string()).expect("these are digits")
}

fn literal(value: i128) -> Term {
    Term::leaf(Symbol::Number(number(value)))
}

fn call<const COUNT: usize>(function: FunctionId, arguments: [Term; COUNT]) -> Term {
    Term::apply(Symbol::Function(function), arguments)
}

fn variables() -> [Term; 3] {
    [0, 1, 2].map(|it| Term::variable(VariableId::new(it)))
}

struct Loops {
    rng: Rng,
    spec: Specification,
    /// A function of one number, with literals in its patterns.
    table: FunctionId,
    /// The empty list, and an element before a list.
    list: [FunctionId; 2],
}

impl Loops {
    fn new(seed: u64) -> Self {
        let mut loops = Self {
            rng: Rng::with_seed(seed),
            spec: Specification::default(),
            table: FunctionId::new(0),
            list: [FunctionId::new(0); 2],
        };
        let [falsehood, truth] = ["false", "true"].map(|it| loops.declare(it, &[], BOOLEAN));
        loops.list = [
            loops.declare("nil", &[], LIST),
            loops.declare("cons", &[NUMBER, LIST], LIST),
        ];
        let sorts = [
            (
                vec![falsehood, truth],
                Some(BuiltinSort::Booleans { falsehood, truth }),
            ),
            (Vec::new(), Some(BuiltinSort::Numbers(NumberSort::Integer))),
            (loops.list.to_vec(), None),
        ];
        for (constructors, builtin) in sorts {
            let declaration = declaration("S");
            loops.spec.sorts.push(Sort {
                declaration,
                constructors,
                builtin,
            });
        }
        loops.table = loops.declare("table", &[NUMBER], NUMBER);
        for _ in 0..loops.rng.usize(1..9) {
            let [from, to] = [(); 2].map(|()| literal(edge(&mut loops.rng)));
            loops.define(call(loops.table, [from]), to);
        }
        let [x, ..] = variables();
        loops.define(call(loops.table, [x.clone()]), x);
        loops
    }

    fn declare(&mut self, name: &str, parameters: &[SortId], result: SortId) -> FunctionId {
        self.spec.functions.push(Function {
            declaration: declaration(name),
            parameters: parameters.to_vec(),
            result,
            notation: Notation::Call,
            primitive: None,
        })
    }

    fn define(&mut self, left: Term, right: Term) {
        let span = declaration("").span;
        let variable = |name: &str| Variable {
            name: name.into(),
            sort: NUMBER,
            span,
        };
        self.spec.equations.push(Equation {
            tag: None,
            module: ModuleId::new(0),
            variables: ["x", "y", "z"].into_iter().map(variable).collect(),
            left,
            right,
            conditions: Vec::new(),
            span,
        });
    }

    fn primitive(&mut self, primitive: Primitive, operands: Vec<Term>, sort: SortId) -> Term {
        let (name, result) = match primitive {
            Primitive::Arithmetic(it) => (format!("{it:?}"), NUMBER),
            other => (format!("{other:?}"), BOOLEAN),
        };
        let id = self.declare(&name, &vec![sort; operands.len()], result);
        self.spec.functions[id].primitive = Some(primitive);
        Term::apply(Symbol::Function(id), operands)
    }

    fn calculate(&mut self, operation: Arithmetic, operands: Vec<Term>) -> Term {
        self.primitive(Primitive::Arithmetic(operation), operands, NUMBER)
    }

    /// It divides by no 0.
    fn expression(&mut self, depth: usize) -> Term {
        match self.rng.usize(..if depth == 0 { 3 } else { 13 }) {
            0 => literal(edge(&mut self.rng)),
            1 | 2 => variables()[self.rng.usize(..3)].clone(),
            3 => call(self.table, [self.expression(depth - 1)]),
            4 => {
                let (operation, operand) = (UNARY[self.rng.usize(..2)], self.expression(depth - 1));
                self.calculate(operation, vec![operand])
            }
            5 | 6 => {
                let parts = [
                    self.condition(depth - 1),
                    self.expression(depth - 1),
                    self.expression(depth - 1),
                ];
                Term::apply(Symbol::Builtin(Builtin::If), parts)
            }
            _ => {
                let operation = BINARY[self.rng.usize(..BINARY.len())];
                let right = match operation {
                    Arithmetic::Quotient | Arithmetic::Remainder => {
                        literal(edge(&mut self.rng) | 1)
                    }
                    _ => self.expression(depth - 1),
                };
                let left = self.expression(depth - 1);
                self.calculate(operation, vec![left, right])
            }
        }
    }

    fn condition(&mut self, depth: usize) -> Term {
        let comparison = Primitive::Comparison(COMPARISONS[self.rng.usize(..6)]);
        let operands = [(); 2].map(|()| self.expression(depth));
        let [nil, cons] = self.list;
        let listed = |it| {
            call(
                cons,
                [variables()[0].clone(), call(cons, [it, call(nil, [])])],
            )
        };
        match self.rng.u8(..5) {
            0 => self.primitive(comparison, operands.map(listed).into(), LIST),
            1 => self.primitive(Primitive::Precedes, operands.map(listed).into(), LIST),
            _ => self.primitive(comparison, operands.into(), NUMBER),
        }
    }

    /// A call, over `x`, `y` and `z`, of a function that lists the next `x` values of `y`.
    fn sequence(&mut self) -> Term {
        let function = self.declare("sequence", &[NUMBER; 3], LIST);
        let [x, y, z] = variables();
        let [next_y, next_z] = [(); 2].map(|()| {
            let operands = vec![
                self.expression(3),
                literal(edge(&mut self.rng) << 1 | 1 << 33),
            ];
            self.calculate(Arithmetic::Remainder, operands)
        });
        let fewer = self.calculate(Arithmetic::Subtract, vec![x.clone(), literal(1)]);
        let ([nil, cons], whole) = (self.list, call(function, [x, y.clone(), z.clone()]));
        self.define(call(function, [literal(0), y.clone(), z]), call(nil, []));
        self.define(
            whole.clone(),
            call(cons, [y, call(function, [fewer, next_y, next_z])]),
        );
        whole
    }
}

#[test]
fn the_machine_agrees_with_the_evaluator_across_the_word_boundary() {
    let (mut growths, mut returns) = (0, 0);
    for seed in seeds().take(seeds().end as usize / 2) {
        let mut loops = Loops::new(seed);
        let sequence = loops.sequence();
        let starts = [(); 4].map(|()| [20, edge(&mut loops.rng), edge(&mut loops.rng)].map(number));
        let spec = Arc::new(loops.spec);
        let strategy = [Strategy::RightmostInnermost, Strategy::JustInTime][seed as usize % 2];
        let lists = |engine| {
            let mut rewriter = rewriter(&spec, strategy, engine, false);
            starts.each_ref().map(|start| {
                let environment = start.each_ref().map(|it| rewriter.number(it));
                let list = rewriter.evaluate_term(&sequence, &environment);
                rewriter.text(list.expect("the sequence ends"))
            })
        };
        let expected = lists(Engine::Evaluator);
        for &engine in &engines(seed)[1..] {
            assert_eq!(
                lists(engine),
                expected,
                "{engine:?}, seed {seed}: {}",
                describe(&spec, &literal(0))
            );
        }
        for list in &expected {
            let values = list
                .split(['(', ','])
                .filter_map(|it| it.parse::<i128>().ok());
            let are_small = Vec::from_iter(values.map(|it| (-1 << 30..1 << 30).contains(&it)));
            growths += are_small.windows(2).filter(|it| it[0] && !it[1]).count();
            returns += are_small.windows(2).filter(|it| !it[0] && it[1]).count();
        }
    }
    assert!(
        growths.min(returns) as u64 > seeds().end / 2,
        "{growths} up and {returns} down"
    );
}

#[test]
fn arithmetic_agrees_with_wider_integers() {
    let mut rng = Rng::with_seed(0);
    for _ in 0..2000 {
        let (left, right) = (edge(&mut rng), edge(&mut rng) / 4);
        let quotient = (right != 0).then(|| (left * right.signum()).div_euclid(right.abs()));
        let expected = [
            Some(left + right),
            Some(left - right),
            Some(left * right),
            quotient,
            quotient.map(|it| left - it * right),
            Some(left.min(right)),
            Some(left.max(right)),
            Some(-left),
            Some(left.abs()),
        ];
        for (operation, expected) in BINARY.into_iter().chain(UNARY).zip(expected) {
            let found = operation.apply(&number(left), &number(right));
            let expected = expected.map(number).ok_or(NoNumber::Undefined);
            assert_eq!(found, expected, "{operation:?} of {left} and {right}");
        }
    }
}
