//! Equations for the primitives that compare terms of constructors.

use std::cmp::Ordering;

use procalg_spec::{
    Builtin, BuiltinSort, Comparison, FunctionId, Outcome, Primitive, SortId, Specification,
    Symbol, Term,
};
use rustc_hash::FxHashMap;

use crate::declare::{self, call, head};
use crate::refusal::refuse;

/// There is an equation for each two constructors of a sort.
const MAX_CONSTRUCTORS: usize = 300;

struct Definer<'a> {
    spec: &'a mut Specification,
    functions: FxHashMap<(Comparison, SortId), FunctionId>,
    pending: Vec<(FunctionId, Comparison)>,
}

pub(super) fn define_comparisons(spec: &mut Specification) -> Outcome<()> {
    let (mut functions, mut pending) = (FxHashMap::default(), Vec::new());
    for (id, function) in spec.functions.iter_enumerated() {
        if let Some(Primitive::Comparison(comparison)) = function.primitive {
            functions.insert((comparison, function.parameters[0]), id);
            pending.push((id, comparison));
        }
    }
    let mut definer = Definer {
        spec,
        functions,
        pending,
    };
    while let Some((function, comparison)) = definer.pending.pop() {
        definer.define(function, comparison)?;
    }
    Ok(())
}

impl Definer<'_> {
    fn define(&mut self, function: FunctionId, comparison: Comparison) -> Outcome<()> {
        let declared = self.spec.functions[function].clone();
        let sort = self.spec.sorts[declared.parameters[0]].clone();
        let Some(BuiltinSort::Booleans { falsehood, truth }) =
            self.spec.sorts[declared.result].builtin
        else {
            return Ok(());
        };
        let has_equations = self
            .spec
            .equations
            .iter()
            .any(|it| head(&it.left) == Some(function));
        if has_equations || sort.constructors.len() > MAX_CONSTRUCTORS {
            let (name, sort) = (declared.declaration.name, sort.declaration.name);
            return refuse(format!("`{name}` on `{sort}`"), declared.declaration.span);
        }
        if sort.numbers().is_some() {
            return Ok(());
        }
        self.spec.functions[function].primitive = None;
        let answer = |order| {
            call(
                [falsehood, truth][usize::from(comparison.accepts(order))],
                [],
            )
        };
        if sort.constructors.is_empty() {
            let (variables, terms) = declare::variables(self.spec, &declared.parameters[..1]);
            let left = call(function, [terms.clone(), terms].concat());
            declare::equation(self.spec, &variables, left, answer(Ordering::Equal));
        }
        for &one in &sort.constructors {
            for &other in &sort.constructors {
                let sorts = [one, other].map(|it| self.spec.functions[it].parameters.clone());
                let (variables, terms) = declare::variables(self.spec, &sorts.concat());
                let (lefts, rights) = terms.split_at(sorts[0].len());
                let left = call(
                    function,
                    [call(one, lefts.to_vec()), call(other, rights.to_vec())],
                );
                let fields = sorts[0].iter().zip(lefts.iter().zip(rights));
                let mut right = None;
                for (&sort, (x, y)) in fields.rev().filter(|_| one == other) {
                    let mut compared =
                        |it| call(self.on(it, sort, function), [x.clone(), y.clone()]);
                    let here = compared(comparison);
                    right = Some(match right {
                        Some(rest) => Term::apply(
                            Symbol::Builtin(Builtin::If),
                            [compared(Comparison::Equal), rest, here],
                        ),
                        None => here,
                    });
                }
                let right = right.unwrap_or_else(|| answer(one.cmp(&other)));
                declare::equation(self.spec, &variables, left, right);
            }
        }
        Ok(())
    }

    /// The comparison on the sort of a field, for that of the whole.
    fn on(&mut self, comparison: Comparison, sort: SortId, whole: FunctionId) -> FunctionId {
        *self.functions.entry((comparison, sort)).or_insert_with(|| {
            let whole = self.spec.functions[whole].clone();
            let name = match comparison {
                Comparison::Equal => "==",
                _ => &whole.declaration.name,
            };
            let function = declare::function(self.spec, name, &[sort, sort], whole.result);
            self.spec.functions[function].primitive = Some(Primitive::Comparison(comparison));
            self.pending.push((function, comparison));
            function
        })
    }
}
