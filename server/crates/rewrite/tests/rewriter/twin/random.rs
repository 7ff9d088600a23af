//! Random equations over one sort. Most end, because a function mostly calls those before it, or
//! itself on a part of its argument. They overlap, miss cases and repeat variables.

use fastrand::Rng;
use procalg_spec::{
    Builtin, Condition, Declaration, Equation, Function, FunctionId, ModuleId, Notation, Sort,
    SortId, SourceId, Span, Specification, Symbol, Variable, VariableId, Visibility,
};

use super::naive::Tree;

pub(super) const VARIABLES: usize = 40;

pub(super) struct Generator {
    rng: Rng,
    /// Of `true`, `false`, the other constructors, and then the defined functions.
    arities: Vec<usize>,
    constructors: usize,
    /// The number of variables that the equation at hand has bound.
    bound: usize,
}

impl Generator {
    pub(super) fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut arities = vec![0, 0, 1];
        arities.extend((0..rng.usize(..4)).map(|_| [0, 1, 2, 2, 3][rng.usize(..5)]));
        let constructors = arities.len();
        arities.extend((0..rng.usize(2..7)).map(|_| [0, 1, 1, 2, 2, 2, 3, 3, 5][rng.usize(..9)]));
        Self {
            rng,
            arities,
            constructors,
            bound: 0,
        }
    }

    pub(super) fn specification(&mut self) -> Specification {
        let mut spec = Specification::default();
        let sort = spec.sorts.push(Sort {
            declaration: declaration("S"),
            constructors: (0..self.constructors).map(FunctionId::new).collect(),
            builtin: None,
        });
        for (index, &arity) in self.arities.iter().enumerate() {
            let name = match index {
                0 | 1 => (index == 0).to_string(),
                _ if index < self.constructors => format!("c{index}"),
                _ => format!("f{index}"),
            };
            spec.functions.push(Function {
                declaration: declaration(&name),
                parameters: vec![sort; arity],
                result: sort,
                notation: Notation::Call,
                primitive: None,
            });
        }
        for function in self.constructors..self.arities.len() {
            let most = if self.rng.u8(..8) == 0 { 24 } else { 6 };
            for _ in 0..self.rng.usize(1..most) {
                spec.equations.push(self.equation(function, 2));
            }
            if self.rng.u8(..4) > 0 {
                spec.equations.push(self.equation(function, 0));
            }
        }
        spec
    }

    pub(super) fn closed_term(&mut self) -> Tree {
        self.bound = 0;
        let (functions, last) = (self.arities.len(), self.arities.len() - 1);
        self.application(last, |it| it.term(functions, 3))
    }

    /// A term in which the first variable may occur.
    pub(super) fn open_term(&mut self) -> Tree {
        self.bound = 1;
        self.term(self.arities.len(), 3)
    }

    fn equation(&mut self, function: usize, depth: usize) -> Equation {
        self.bound = 0;
        let left = self.application(function, |it| it.pattern(depth, true));
        let mut conditions = Vec::new();
        while self.rng.u8(..4) == 0 && conditions.len() < 2 {
            let left = self.term(function, 2).term();
            let right = match self.rng.u8(..3) {
                0 => self.term(function, 1),
                _ => self.pattern(1, false),
            };
            let right = right.term();
            conditions.push(Condition { left, right });
        }
        let mut right = match self.rng.u8(..12) {
            0 => Tree(left.0.clone(), left.1.iter().rev().cloned().collect()),
            1 => self.term(self.arities.len(), 2),
            _ => self.term(function, 3),
        };
        if self.rng.bool() {
            self.plant_recursion(&left, &mut right, function);
        }
        if left.is_permutation_of(&right) {
            conditions.clear();
        }
        let variable = |index| Variable {
            name: format!("x{index}").into(),
            sort: SortId::new(0),
            span: span(),
        };
        Equation {
            tag: None,
            module: ModuleId::new(0),
            variables: (0..self.bound).map(variable).collect(),
            left: left.term(),
            right: right.term(),
            conditions,
            span: span(),
        }
    }

    /// Replaces a part of `right` by a call whose first argument is a part of that of `left`.
    fn plant_recursion(&mut self, left: &Tree, right: &mut Tree, function: usize) {
        let Some(smaller) = left.1.first().and_then(|first| first.1.last()) else {
            return;
        };
        if !right.1.is_empty() && self.rng.u8(..4) > 0 {
            let index = self.rng.usize(..right.1.len());
            return self.plant_recursion(left, &mut right.1[index], function);
        }
        *right = self.application(function, |it| it.term(function, 1));
        right.1[0] = smaller.clone();
    }

    fn pattern(&mut self, depth: usize, is_left: bool) -> Tree {
        let is_full = self.bound == VARIABLES;
        match self.rng.u8(..40) {
            0..3 if self.bound > 0 && is_left => variable(self.rng.usize(..self.bound)),
            3 if depth > 0 && is_left => {
                let function = self.rng.usize(self.constructors..self.arities.len());
                self.application(function, |it| it.pattern(0, is_left))
            }
            4..20 if depth > 0 => {
                let constructor = self.rng.usize(..self.constructors);
                self.application(constructor, |it| it.pattern(depth - 1, is_left))
            }
            _ if is_full => self.truth(),
            _ => {
                self.bound += 1;
                variable(self.bound - 1)
            }
        }
    }

    /// A term of the first `functions` functions and the bound variables.
    fn term(&mut self, functions: usize, depth: usize) -> Tree {
        match self.rng.u8(..24) {
            0 if depth > 0 => {
                let condition = match self.rng.u8(..4) > 0 {
                    true => self.truth(),
                    false => self.term(functions, depth - 1),
                };
                let [then, otherwise] = [(); 2].map(|()| self.term(functions, depth - 1));
                Tree(
                    Symbol::Builtin(Builtin::If),
                    vec![condition, then, otherwise],
                )
            }
            1..19 if depth > 0 => {
                let function = self.rng.usize(..functions).max(self.rng.usize(..functions));
                self.application(function, |it| it.term(functions, depth - 1))
            }
            _ if self.bound > 0 && self.rng.u8(..5) > 0 => variable(self.rng.usize(..self.bound)),
            _ => self.truth(),
        }
    }

    fn truth(&mut self) -> Tree {
        Tree(Symbol::Function(self.rng.usize(..2).into()), Vec::new())
    }

    fn application(&mut self, function: usize, mut part: impl FnMut(&mut Self) -> Tree) -> Tree {
        let arguments = (0..self.arities[function]).map(|_| part(self));
        Tree(Symbol::Function(function.into()), arguments.collect())
    }
}

fn variable(index: usize) -> Tree {
    Tree(Symbol::Variable(VariableId::new(index)), Vec::new())
}

fn span() -> Span {
    Span {
        source: SourceId::new(0),
        start: 0,
        end: 0,
    }
}

pub(super) fn declaration(name: &str) -> Declaration {
    Declaration {
        name: name.into(),
        module: ModuleId::new(0),
        visibility: Visibility::Exported,
        span: span(),
    }
}
