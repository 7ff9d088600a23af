//! Finds the functions that the equations define as equality, constructor by constructor, and extends
//! them to atoms.

use std::sync::Arc;

use procalg_rewrite::Rewriter;
use procalg_spec::{
    BuiltinSort, Comparison, Control, Equation, FunctionId, Primitive, Specification, Symbol, Term,
    TermBuilder, TermRef, Variable, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::ATOM;

/// The results for equal and for different arguments.
type Truths = [FunctionId; 2];

/// A conjunction is checked by its truth table.
const MAX_CONJUNCTS: usize = 10;
const MAX_STEPS: u64 = 10_000;

struct Recogniser<'a> {
    spec: &'a Specification,
    equations: FxHashMap<FunctionId, Vec<&'a Equation>>,
    rewriter: Rewriter,
}

/// Gives the functions that it has extended.
pub(super) fn extend_to_atoms(
    spec: &mut Specification,
    control: &Control,
) -> FxHashSet<FunctionId> {
    let found = equalities(spec, control);
    let added = found
        .iter()
        .flat_map(|&(function, truths)| on_atoms(spec, function, truths));
    let equations = added.chain(spec.equations.iter().cloned()).collect();
    spec.equations = equations;
    found.into_iter().map(|it| it.0).collect()
}

pub(super) fn equations_by_head(spec: &Specification) -> FxHashMap<FunctionId, Vec<&Equation>> {
    let mut equations: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for equation in &spec.equations {
        if let Symbol::Function(head) = equation.left.root().symbol() {
            equations.entry(*head).or_default().push(equation);
        }
    }
    equations
}

fn equalities(spec: &Specification, control: &Control) -> Vec<(FunctionId, Truths)> {
    if spec.functions.is_empty() {
        return Vec::new();
    }
    let mut recogniser = Recogniser {
        spec,
        equations: equations_by_head(spec),
        rewriter: Rewriter::new(Arc::new(spec.clone()), control.clone()),
    };
    recogniser.rewriter.set_max_steps(MAX_STEPS);
    let mut found = Vec::new();
    for (id, function) in spec.functions.iter_enumerated() {
        found.extend(built_in_on_formless(spec, id).map(|it| (id, it)));
        if let (&[one, other], None) = (
            &spec.sorts[function.result].constructors[..],
            function.primitive,
        ) {
            let fits = |it: &Truths| recogniser.is_equality(id, *it, &mut FxHashSet::default());
            found.extend(
                [[one, other], [other, one]]
                    .into_iter()
                    .find(fits)
                    .map(|it| (id, it)),
            );
        }
    }
    found
}

/// The built-in test has no value for a constant of a sort without constructors, but no atom is one.
fn built_in_on_formless(spec: &Specification, id: FunctionId) -> Option<Truths> {
    let function = &spec.functions[id];
    let sort = &spec.sorts[*function.parameters.first()?];
    let BuiltinSort::Booleans { falsehood, truth } = spec.sorts[function.result].builtin? else {
        return None;
    };
    match function.primitive? {
        _ if !sort.constructors.is_empty() || sort.builtin.is_some() => None,
        Primitive::Comparison(Comparison::Equal) => Some([truth, falsehood]),
        Primitive::Comparison(Comparison::NotEqual) => Some([falsehood, truth]),
        _ => None,
    }
}

fn on_atoms(
    spec: &Specification,
    function: FunctionId,
    [same, different]: Truths,
) -> [Equation; 3] {
    let declared = &spec.functions[function];
    let (span, sort) = (declared.declaration.span, declared.parameters[0]);
    let [x, y] = [0, 1].map(|it| Term::variable(VariableId::new(it)));
    let atom = Term::apply(ATOM, [x]);
    let equation = |arguments: [&Term; 2], result| Equation {
        tag: None,
        module: declared.declaration.module,
        variables: ["x", "y"]
            .into_iter()
            .map(|it| Variable {
                name: it.into(),
                sort,
                span,
            })
            .collect(),
        left: Term::apply(Symbol::Function(function), arguments.map(Term::clone)),
        right: constant(result),
        conditions: Vec::new(),
        span,
    };
    [
        equation([&atom, &atom], same),
        equation([&atom, &y], different),
        equation([&y, &atom], different),
    ]
}

fn constant(function: FunctionId) -> Term {
    Term::leaf(Symbol::Function(function))
}

impl Recogniser<'_> {
    /// Those in `assumed` are equalities if all the others are, by induction on their arguments.
    fn is_equality(
        &mut self,
        id: FunctionId,
        truths: Truths,
        assumed: &mut FxHashSet<FunctionId>,
    ) -> bool {
        let function = &self.spec.functions[id];
        if let Some(primitive) = function.primitive {
            let truth = self.spec.semantics.booleans.as_ref().map(|it| &it.truth);
            return primitive == Primitive::Comparison(Comparison::Equal)
                && truth == Some(&Symbol::Function(truths[0]));
        }
        let constructors = match function.parameters[..] {
            [one, other] if one == other => &self.spec.sorts[one].constructors,
            _ => return false,
        };
        if constructors.is_empty()
            || constructors
                .iter()
                .any(|it| self.equations.contains_key(it))
        {
            return false;
        }
        if !assumed.insert(id) {
            return true;
        }
        let [same, different] = truths.map(constant);
        let (mut covered, mut is_reflexive) = (FxHashSet::default(), false);
        for equation in self.equations.get(&id).cloned().unwrap_or_default() {
            let [left, right] = equation.left.root().arguments()[..] else {
                return false;
            };
            let variables = Vec::from_iter(equation.left.root().variables());
            let is_linear = FxHashSet::from_iter(&variables).len() == variables.len();
            let is_flat = is_linear
                && variables.len() == left.arity() + right.arity()
                && equation.left.root().postfix().len() == variables.len() + 3;
            let is_sound = match (left.symbol(), right.symbol()) {
                _ if !equation.conditions.is_empty() => false,
                (Symbol::Variable(_), Symbol::Variable(_)) if !is_linear => {
                    is_reflexive = true;
                    equation.right == same
                }
                (Symbol::Variable(_), Symbol::Variable(_)) => {
                    let has_diagonal = constructors.iter().all(|&it| covered.contains(&(it, it)));
                    return equation.right == different && (is_reflexive || has_diagonal);
                }
                (&Symbol::Function(one), &Symbol::Function(other))
                    if is_flat && constructors.contains(&one) && constructors.contains(&other) =>
                {
                    covered.insert((one, other));
                    match one == other {
                        true => {
                            self.is_conjunction(&equation.right, [left, right], truths, assumed)
                        }
                        false => equation.right == different,
                    }
                }
                _ => false,
            };
            if !is_sound {
                return false;
            }
        }
        let is_covered = |one: FunctionId, other| {
            covered.contains(&(one, other))
                || one == other && is_reflexive && self.spec.functions[one].parameters.is_empty()
        };
        constructors
            .iter()
            .all(|&one| constructors.iter().all(|&other| is_covered(one, other)))
    }

    /// Whether a term says that the arguments of two applications of one constructor are equal.
    fn is_conjunction(
        &mut self,
        term: &Term,
        sides: [TermRef; 2],
        truths: Truths,
        assumed: &mut FxHashSet<FunctionId>,
    ) -> bool {
        let pairs = Vec::from_iter(sides[0].arguments().into_iter().zip(sides[1].arguments()));
        if pairs.len() > MAX_CONJUNCTS {
            return false;
        }
        let (mut builder, mut rest) = (Vec::new(), term.root().postfix());
        while let Some(part) = TermRef::last_of(rest) {
            let rank = match (part.symbol(), &part.arguments()[..]) {
                (&Symbol::Function(inner), &[one, other]) => pairs
                    .iter()
                    .position(|&it| it == (one, other) || it == (other, one))
                    .filter(|_| self.is_equality(inner, truths, assumed)),
                (Symbol::Variable(_), _) => return false,
                _ => None,
            };
            builder.push(match rank {
                Some(rank) => (Symbol::Variable(VariableId::new(rank)), 0),
                None => (part.symbol().clone(), part.arity()),
            });
            rest = &rest[..rest.len() - if rank.is_some() { 3 } else { 1 }];
        }
        let mut formula = TermBuilder::default();
        builder
            .into_iter()
            .rev()
            .for_each(|(symbol, arity)| formula.apply(symbol, arity));
        let formula = formula.finish();
        let truths = truths.map(|it| self.rewriter.copy(&Symbol::Function(it), &[]));
        (0..1_usize << pairs.len()).all(|differing| {
            let row = Vec::from_iter((0..pairs.len()).map(|rank| truths[(differing >> rank) & 1]));
            self.rewriter.evaluate_term(&formula, &row) == Ok(truths[usize::from(differing != 0)])
        })
    }
}
