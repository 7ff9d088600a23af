//! Rewriting straight from its definition: on trees, by recursion, with no sharing.

use std::rc::Rc;

use procalg_spec::{Builtin, Equation, Specification, Strategy, Symbol, Term, TermRef};

use super::random::VARIABLES;

const MAX_WORK: usize = 3000;
const MAX_DEPTH: usize = 60;

/// The derived order is the one that orients permutative equations.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tree(pub(super) Symbol, pub(super) Vec<Tree>);

pub(super) enum Halt {
    Stuck,
    GaveUp,
}

pub(super) struct Naive<'a> {
    spec: &'a Specification,
    strategy: Strategy,
    rules: Rc<[Rule]>,
    pub(super) steps: usize,
    work: usize,
    depth: usize,
}

struct Rule {
    left: Tree,
    right: Tree,
    conditions: Vec<[Tree; 2]>,
    is_permutative: bool,
}

type Bindings = Vec<Option<Tree>>;

impl Tree {
    fn of(term: TermRef<'_>) -> Self {
        let arguments = term.arguments().into_iter().map(Self::of);
        Self(term.symbol().clone(), arguments.collect())
    }

    pub(super) fn term(&self) -> Term {
        Term::apply(self.0.clone(), self.1.iter().map(Self::term))
    }

    pub(super) fn instance(&self, bindings: &[Option<Tree>]) -> Self {
        if let Symbol::Variable(variable) = self.0
            && let Some(value) = &bindings[variable.index()]
        {
            return value.clone();
        }
        let arguments = self.1.iter().map(|argument| argument.instance(bindings));
        Self(self.0.clone(), arguments.collect())
    }

    pub(super) fn is_permutation_of(&self, other: &Tree) -> bool {
        let renames = |from: &Tree, to: &Tree| {
            let mut bindings = vec![None; VARIABLES];
            from.matches(to, &mut bindings) && bindings.iter().flatten().all(Tree::is_variable)
        };
        let variables = |tree: &Tree| -> std::collections::BTreeSet<_> {
            tree.term().root().variables().collect()
        };
        let are_variants = renames(self, other) && renames(other, self);
        self != other && are_variants && variables(self) == variables(other)
    }

    fn is_variable(&self) -> bool {
        matches!(self.0, Symbol::Variable(_))
    }

    fn is_closed(&self) -> bool {
        !self.is_variable() && self.1.iter().all(Self::is_closed)
    }

    fn size(&self) -> usize {
        1 + self.1.iter().map(Self::size).sum::<usize>()
    }

    fn matches(&self, value: &Tree, bindings: &mut Bindings) -> bool {
        if let Symbol::Variable(variable) = self.0 {
            return bindings[variable.index()].get_or_insert_with(|| value.clone()) == value;
        }
        let mut pairs = self.1.iter().zip(&value.1);
        self.0 == value.0 && pairs.all(|(pattern, value)| pattern.matches(value, bindings))
    }

    /// Like [`Self::matches`], but a repeated variable matches anything.
    fn fits(&self, value: &Tree) -> bool {
        let mut pairs = self.1.iter().zip(&value.1);
        self.is_variable() || self.0 == value.0 && pairs.all(|(part, value)| part.fits(value))
    }
}

impl Rule {
    fn of(equation: &Equation) -> Self {
        let trees = |sides: [&Term; 2]| sides.map(|side| Tree::of(side.root()));
        let [left, right] = trees([&equation.left, &equation.right]);
        let conditions = equation.conditions.iter();
        Self {
            conditions: conditions.map(|it| trees([&it.left, &it.right])).collect(),
            is_permutative: left.is_permutation_of(&right),
            left,
            right,
        }
    }
}

impl<'a> Naive<'a> {
    pub(super) fn new(spec: &'a Specification, strategy: Strategy, reverse: bool) -> Self {
        let mut rules: Vec<_> = spec.equations.iter().map(Rule::of).collect();
        if reverse {
            rules.reverse();
        }
        Self {
            spec,
            strategy,
            rules: rules.into(),
            steps: 0,
            work: 0,
            depth: 0,
        }
    }

    pub(super) fn normal_form(&mut self, term: &Tree) -> Result<Tree, Halt> {
        (self.steps, self.work, self.depth) = (0, 0, 0);
        self.normalise(term)
    }

    fn normalise(&mut self, term: &Tree) -> Result<Tree, Halt> {
        self.work += term.size();
        self.depth += 1;
        if self.work > MAX_WORK || self.depth > MAX_DEPTH {
            return Err(Halt::GaveUp);
        }
        let normal_form = match term.0 {
            Symbol::Builtin(Builtin::If) => self.conditional(&term.1),
            _ => self.application(term.clone()),
        };
        self.depth -= 1;
        normal_form
    }

    fn conditional(&mut self, arguments: &[Tree]) -> Result<Tree, Halt> {
        let condition = self.normalise(&arguments[0])?.term();
        match &self.spec.term_text(&condition, &<_>::default())[..] {
            "true" => self.normalise(&arguments[1]),
            "false" => self.normalise(&arguments[2]),
            _ => Err(Halt::Stuck),
        }
    }

    fn application(&mut self, mut term: Tree) -> Result<Tree, Halt> {
        if self.strategy != Strategy::JustInTime {
            self.normalise_arguments(&mut term)?;
        }
        for rule in Rc::clone(&self.rules).iter() {
            if let Some(result) = self.step(rule, &mut term)? {
                self.steps += 1;
                return self.normalise(&result);
            }
        }
        if self.strategy == Strategy::JustInTime {
            self.normalise_arguments(&mut term)?;
        }
        Ok(term)
    }

    fn normalise_arguments(&mut self, term: &mut Tree) -> Result<(), Halt> {
        let mut arguments: Vec<_> = term.1.iter_mut().collect();
        if self.strategy == Strategy::RightmostInnermost {
            arguments.reverse();
        }
        for argument in arguments {
            *argument = self.normalise(argument)?;
        }
        Ok(())
    }

    fn step(&mut self, rule: &Rule, term: &mut Tree) -> Result<Option<Tree>, Halt> {
        let Rule {
            left,
            right,
            is_permutative,
            ..
        } = rule;
        if left.0 != term.0 {
            return Ok(None);
        }
        if self.strategy == Strategy::JustInTime && !self.prepare(left, term, *is_permutative)? {
            return Ok(None);
        }
        let mut bindings = vec![None; VARIABLES];
        if !left.matches(term, &mut bindings) {
            return Ok(None);
        }
        for [value, pattern] in &rule.conditions {
            let value = self.normalise(&value.instance(&bindings))?;
            let mut pattern = pattern.instance(&bindings);
            if pattern.is_closed() {
                pattern = self.normalise(&pattern)?;
            }
            if !pattern.matches(&value, &mut bindings) {
                return Ok(None);
            }
        }
        let result = right.instance(&bindings);
        Ok((!is_permutative || result < *term).then_some(result))
    }

    /// Normalises the arguments that the left-hand side looks at, as long as they fit it.
    fn prepare(&mut self, left: &Tree, term: &mut Tree, compares: bool) -> Result<bool, Halt> {
        for (pattern, argument) in left.1.iter().zip(&mut term.1) {
            if !pattern.is_variable() {
                *argument = self.normalise(argument)?;
            }
            if !pattern.fits(argument) {
                return Ok(false);
            }
        }
        let variables: Vec<_> = left.term().root().variables().collect();
        for (pattern, argument) in left.1.iter().zip(&mut term.1) {
            let uses = variables
                .iter()
                .filter(|&&it| pattern.0 == Symbol::Variable(it));
            if compares || uses.count() > 1 {
                *argument = self.normalise(argument)?;
            }
        }
        Ok(true)
    }
}
