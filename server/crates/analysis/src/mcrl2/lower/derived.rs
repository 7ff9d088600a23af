//! The equations that follow from the shape of a structured sort or a function sort.

use procalg_spec::{FunctionId, Symbol, Term, Variables};

use super::library::{Instance, Typed};
use super::lifting::Lifted;
use super::sorts::split;
use super::{Lowering, call};
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{self, FunctionKind};

impl Lowering<'_> {
    /// Defines a projection or a recogniser.
    pub(super) fn define_accessor(&mut self, accessor: tree::FunctionId) {
        let function = self.tables.functions[&accessor];
        match &self.signature.functions[accessor].kind {
            FunctionKind::Projection(fields) => {
                for &(constructor, position) in fields {
                    self.define_at(function, constructor, |fields| fields[position].0.clone());
                }
            }
            FunctionKind::Recogniser(recognised) => {
                let sort = self.domain(accessor).first();
                for &constructor in sort.and_then(|it| self.structure(it)).unwrap_or_default() {
                    let truth = self.truth(recognised.contains(&constructor));
                    self.define_at(function, constructor, |_| truth);
                }
            }
            FunctionKind::Constructor | FunctionKind::Map => {}
        }
    }

    /// Adds the equations of a function of the library that its text cannot give.
    pub(super) fn derive(&mut self, function: FunctionId, instance: &Instance) {
        let sort = instance.parameters.first().unwrap_or(&instance.result);
        let constructors = self.structure(sort).unwrap_or_default();
        match instance.name {
            "elements" => self.define_elements(function, sort),
            "==" if sort.arrow().is_some() => self.define_extensionality(function, sort),
            "rank" => {
                for (&constructor, rank) in constructors.iter().zip(0_i64..) {
                    let rank = Term::leaf(Symbol::Number(rank.into()));
                    self.define_at(function, constructor, |_| rank);
                }
            }
            name @ ("==" | "<" | "<=") => {
                let facts = self.facts(sort);
                if facts.is_loose || facts.has_inclusion && name != "==" {
                    for &constructor in constructors {
                        self.compare_fields(function, name, constructor);
                    }
                }
            }
            _ => {}
        }
    }

    fn define_at(
        &mut self,
        function: FunctionId,
        constructor: tree::FunctionId,
        right: impl FnOnce(&[Typed]) -> Term,
    ) {
        let mut variables = Variables::new();
        let (pattern, fields) = self.general(constructor, "x", &mut variables);
        self.built_in_equation(variables, None, call(function, [pattern]), right(&fields));
    }

    /// The constructor over new variables, and those.
    fn general(
        &mut self,
        constructor: tree::FunctionId,
        stem: &str,
        variables: &mut Variables,
    ) -> (Term, Vec<Typed>) {
        let fields = self.numbered(variables, stem, self.domain(constructor));
        let terms = fields.iter().map(|it| it.0.clone());
        (call(self.tables.functions[&constructor], terms), fields)
    }

    pub(super) fn numbered(
        &mut self,
        variables: &mut Variables,
        stem: &str,
        sorts: &[Sort],
    ) -> Vec<Typed> {
        let variable = |(sort, rank)| self.variable(variables, &format!("{stem}{rank}"), sort);
        sorts.iter().zip(1_usize..).map(variable).collect()
    }

    /// Compares two terms with this constructor by their fields, from left to right.
    fn compare_fields(
        &mut self,
        function: FunctionId,
        name: &'static str,
        constructor: tree::FunctionId,
    ) {
        let mut variables = Variables::new();
        let (left, lefts) = self.general(constructor, "x", &mut variables);
        let (right, rights) = self.general(constructor, "y", &mut variables);
        let mut pairs = lefts.into_iter().zip(rights).map(|(x, y)| vec![x, y]).rev();
        let Some(last) = pairs.next() else {
            return;
        };
        let mut answer = self.call(name, last);
        for pair in pairs {
            let equal = self.call("==", pair.clone());
            answer = self.call("&&", vec![equal, answer]);
            if name != "==" {
                let less = self.call("<", pair);
                answer = self.call("||", vec![less, answer]);
            }
        }
        self.built_in_equation(variables, None, call(function, [left, right]), answer.0);
    }

    fn define_elements(&mut self, function: FunctionId, set: &Sort) {
        let element = set.element().unwrap_or(set);
        let cell = self.library("cell", &[element.clone(), set.clone()], set);
        let empty = call(self.library("{}", &[], set), []);
        let values = self.elements(element).unwrap_or_default().into_iter();
        let right = values.rfold(empty, |rest, value| call(cell, [value, rest]));
        self.built_in_equation(Variables::new(), None, call(function, []), right);
    }

    /// Two functions are equal if they are so for all arguments.
    fn define_extensionality(&mut self, function: FunctionId, sort: &Sort) {
        let mut variables = Variables::new();
        let sides = ["f", "g"].map(|name| self.variable(&mut variables, name, sort));
        let arguments = self.numbered(&mut variables, "x", split(sort).0);
        let (arguments, _): (Vec<Term>, Vec<Sort>) = arguments.into_iter().unzip();
        let values = sides.clone().map(|it| self.applied(it, arguments.clone()));
        let (body, _) = self.call("==", values.into());
        let bound: Vec<_> = variables.indices().skip(sides.len()).collect();
        let right = self.lift(Lifted::ForAll, &bound, &body, &variables, &Sort::Bool);
        self.built_in_equation(variables, None, call(function, sides.map(|it| it.0)), right);
    }
}
