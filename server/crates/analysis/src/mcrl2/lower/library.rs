//! Makes the functions of `library.txt` for the sorts at which they are used.

use procalg_spec::{
    Arithmetic, Code, Comparison, Failure, FunctionId, Mixfix, Primitive, Symbol, Term, Variables,
};

use super::lifting::Lifted;
use super::notation::{self, Entry, Expression, Name, Pattern, Rule};
use super::sorts::number_sort;
use super::{Lowering, call};
use crate::mcrl2::sort::{Numeric, Sort};

/// A function of the library at one signature.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub name: Name,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// A term with its sort.
pub(super) type Typed = (Term, Sort);

/// The values of `S`, `T`, `N` and `M`.
#[derive(Default)]
struct Binding([Option<Sort>; 4]);

impl Binding {
    /// Any sort of numbers fits any other, as they share their values.
    fn fits(&mut self, pattern: &Pattern, sort: &Sort) -> bool {
        match (pattern, sort) {
            (&Pattern::Any(index), _) | (&Pattern::AnyNumber(index), Sort::Number(_)) => {
                match (self.0[index].get_or_insert_with(|| sort.clone()), sort) {
                    (Sort::Number(bound), Sort::Number(other)) => *bound = (*bound).max(*other),
                    (bound, _) => return bound == sort,
                }
                true
            }
            (Pattern::Bool, Sort::Bool) => true,
            (Pattern::Number(_) | Pattern::Widest, Sort::Number(_)) => true,
            (Pattern::Container(kind, element), Sort::Container(other, sort)) => {
                kind == other && self.fits(element, sort)
            }
            (Pattern::Function(parts), Sort::Function(arrow)) => {
                matches!(&arrow.domain[..], [domain] if self.fits(&parts[0], domain))
                    && self.fits(&parts[1], &arrow.result)
            }
            _ => false,
        }
    }

    fn of(entry: &Entry, parameters: &[Sort]) -> Option<Self> {
        let mut binding = Self::default();
        let mut pairs = entry.parameters.iter().zip(parameters);
        let fits = entry.parameters.len() == parameters.len()
            && pairs.all(|(pattern, sort)| binding.fits(pattern, sort));
        fits.then_some(binding)
    }

    fn sort(&self, pattern: &Pattern) -> Sort {
        match pattern {
            &(Pattern::Any(index) | Pattern::AnyNumber(index)) => {
                self.0[index].clone().unwrap_or(Sort::Unknown)
            }
            Pattern::Widest => {
                let numbers = self.0.iter().filter_map(|it| match it {
                    Some(Sort::Number(numeric)) => Some(*numeric),
                    _ => None,
                });
                Sort::Number(numbers.max().unwrap_or(Numeric::Real))
            }
            Pattern::Bool => Sort::Bool,
            Pattern::Number(numeric) => Sort::Number(*numeric),
            Pattern::Container(kind, element) => Sort::container(*kind, self.sort(element)),
            Pattern::Function(parts) => {
                Sort::function(vec![self.sort(&parts[0])], self.sort(&parts[1]))
            }
        }
    }
}

impl Instance {
    fn entries(&self) -> impl Iterator<Item = (&'static Entry, Binding)> {
        notation::entries(self.name).iter().filter_map(|entry| {
            let mut binding = Binding::of(entry, &self.parameters)?;
            let fits = binding.fits(&entry.result, &self.result);
            fits.then_some((entry, binding))
        })
    }
}

impl Lowering<'_> {
    /// The function of the library with this name and signature. Its equations come later.
    pub(super) fn library(&mut self, name: Name, parameters: &[Sort], result: &Sort) -> FunctionId {
        // A sort brings its constructors, and this may be one of them.
        for sort in parameters.iter().chain([result]) {
            self.sort(sort);
        }
        let instance = Instance {
            name,
            parameters: parameters.to_vec(),
            result: result.clone(),
        };
        if let Some(&function) = self.tables.instances.get(&instance) {
            return function;
        }
        let function = self.generated(&self.spelling(&instance), parameters, result);
        let instances = &mut self.tables.to_mut().instances;
        instances.insert(instance.clone(), function);
        let Some((entry, _)) = instance.entries().next() else {
            let sort = Sort::function(parameters.to_vec(), result.clone());
            let message = format!(
                "`{name}: {}` is not built in",
                self.signature.sort_text(&sort)
            );
            self.fail(Failure::new(Code::Internal, message));
            return function;
        };
        if entry.computes {
            self.spec.to_mut().functions[function].primitive = self.primitive(&instance);
        }
        if let Some(mut mixfix) = mixfix(name, entry) {
            mixfix.empty = entry.ends.map(|empty| self.library(empty, &[], result));
            self.show(function, mixfix);
        }
        self.pending.push_back((function, instance));
        function
    }

    /// Applies a function of the library whose signature follows from the arguments.
    pub(super) fn call(&mut self, name: Name, arguments: Vec<Typed>) -> Typed {
        self.call_within(name, arguments, &Binding::default())
    }

    /// Gives the functions of the library their equations, which may use more of them.
    pub(super) fn define_pending(&mut self) {
        while let Some((function, instance)) = self.pending.pop_front() {
            for (entry, binding) in instance.entries() {
                let subject = binding.sort(&Pattern::Any(0));
                for rule in &entry.rules {
                    if rule.flags.iter().all(|flag| self.has(flag, &subject)) {
                        self.rule(rule, (function, instance.name), &binding);
                    }
                }
            }
            self.derive(function, &instance);
        }
    }

    /// A constant such as `{}` takes its `S` from the equation that it stands in.
    fn call_within(&mut self, name: Name, arguments: Vec<Typed>, outer: &Binding) -> Typed {
        let (terms, sorts): (Vec<Term>, Vec<Sort>) = arguments.into_iter().unzip();
        let mut entries = notation::entries(name).iter();
        let found = entries.find_map(|entry| Some((entry, Binding::of(entry, &sorts)?)));
        let (parameters, result) = match &found {
            Some((entry, _)) if sorts.is_empty() => (sorts, outer.sort(&entry.result)),
            Some((entry, binding)) => {
                let parameters = entry.parameters.iter().map(|it| binding.sort(it));
                (parameters.collect(), binding.sort(&entry.result))
            }
            None => (sorts, Sort::Unknown),
        };
        (
            call(self.library(name, &parameters, &result), terms),
            result,
        )
    }

    fn rule(&mut self, rule: &Rule, (function, name): (FunctionId, Name), binding: &Binding) {
        let mut variables = Variables::new();
        let mut term = |it| self.expression(it, binding, &mut variables).0;
        let left = match &rule.left {
            Expression::Call(head, arguments) if *head == name => {
                call(function, arguments.iter().map(&mut term))
            }
            left => term(left),
        };
        let (condition, right) = (rule.condition.as_ref().map(&mut term), term(&rule.right));
        self.built_in_equation(variables, condition, left, right);
    }

    fn expression(
        &mut self,
        expression: &Expression,
        binding: &Binding,
        variables: &mut Variables,
    ) -> Typed {
        match expression {
            Expression::Number(value) => (Term::leaf(Symbol::Number((*value).into())), Sort::NAT),
            Expression::Variable(name, pattern) => {
                let sort = binding.sort(pattern);
                match variables.position(|it| it.name == *name) {
                    Some(known) => (Term::variable(known), sort),
                    None => self.variable(variables, name, &sort),
                }
            }
            Expression::Apply(parts) => {
                let function = self.expression(&parts[0], binding, variables);
                let (argument, _) = self.expression(&parts[1], binding, variables);
                self.applied(function, vec![argument])
            }
            Expression::Call(name, arguments) => {
                let arguments = arguments.iter();
                let arguments = arguments.map(|it| self.expression(it, binding, variables));
                let arguments: Vec<Typed> = arguments.collect();
                let ("forall", [(bound, _), (body, _)]) = (*name, &arguments[..]) else {
                    return self.call_within(name, arguments, binding);
                };
                let bound: Vec<_> = bound.root().variables().collect();
                let term = self.lift(Lifted::ForAll, &bound, body, variables, &Sort::Bool);
                (term, Sort::Bool)
            }
        }
    }

    fn has(&self, flag: Name, sort: &Sort) -> bool {
        let facts = self.facts(sort);
        match flag {
            "plain" => !facts.is_loose,
            "loose" => facts.is_loose,
            "declared" => facts.is_declared,
            "unordered" => facts.is_loose || facts.has_inclusion,
            "structured" => self.structure(sort).is_some(),
            _ => self.elements(sort).is_some(),
        }
    }

    fn spelling(&self, instance: &Instance) -> String {
        match (instance.name, &instance.parameters[..]) {
            ("convert", [from]) => {
                let [from, to] = [from, &instance.result].map(|it| self.signature.sort_text(it));
                format!("{from}2{to}")
            }
            (name, _) => name.to_owned(),
        }
    }

    /// `None` for a comparison that the constructors of its sort do not decide.
    fn primitive(&self, instance: &Instance) -> Option<Primitive> {
        let facts = self.facts(instance.parameters.first()?);
        let is_ordered = !facts.is_declared && !facts.has_inclusion;
        let (comparison, is_sound) = match instance.name {
            "precedes" => return Some(Primitive::Precedes),
            "below" => (Comparison::Less, !facts.is_loose),
            "==" => (Comparison::Equal, !facts.is_declared),
            "!=" => (Comparison::NotEqual, !facts.is_declared),
            "<" => (Comparison::Less, is_ordered),
            "<=" => (Comparison::AtMost, is_ordered),
            ">" => (Comparison::Greater, is_ordered),
            ">=" => (Comparison::AtLeast, is_ordered),
            name => {
                let operation = arithmetic(name, instance.parameters.len(), &instance.result);
                return operation.map(Primitive::Arithmetic);
            }
        };
        is_sound.then_some(Primitive::Comparison(comparison))
    }
}

pub(super) fn arithmetic(name: Name, arity: usize, result: &Sort) -> Option<Arithmetic> {
    Some(match (name, result) {
        ("-", _) if arity == 1 => Arithmetic::Negate,
        ("+", _) => Arithmetic::Add,
        ("-", _) => Arithmetic::Subtract,
        ("*", _) => Arithmetic::Multiply,
        ("/", _) => Arithmetic::Divide,
        ("div", _) => Arithmetic::Quotient,
        ("mod", _) => Arithmetic::Remainder,
        ("exp", _) => Arithmetic::Power,
        ("min", _) => Arithmetic::Minimum,
        ("max", _) => Arithmetic::Maximum,
        ("abs", _) => Arithmetic::Absolute,
        ("sqrt", _) => Arithmetic::SquareRoot,
        ("floor", _) => Arithmetic::Floor,
        ("ceil", _) => Arithmetic::Ceiling,
        ("round", _) => Arithmetic::Round,
        ("convert", Sort::Number(numeric)) => Arithmetic::Narrow(number_sort(*numeric)),
        _ => return None,
    })
}

fn mixfix(name: Name, entry: &Entry) -> Option<Mixfix> {
    match (entry.shown, entry.parameters.len(), notation::infix(name)) {
        (Some((priority, pattern)), ..) => Some(Mixfix::new(priority, pattern)),
        (_, 2, Some((priority, groups_right))) => Some(Mixfix::infix(name, priority, groups_right)),
        (_, 1, _) if notation::is_prefix(name) => {
            Some(Mixfix::new(Mixfix::SIGNED, &format!("{name}$0")))
        }
        _ => None,
    }
}
