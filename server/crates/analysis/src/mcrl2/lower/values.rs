//! How the values of sets, bags and functions are enumerated, and one value of any sort.

use procalg_spec::{FunctionId, Mixfix, SortId, Symbol, Term, Variables};

use super::lifting::Lifted;
use super::sorts::{MAX_VALUE_SIZE, built_in_constructors};
use super::{Lowering, call};
use crate::mcrl2::sort::{Arrow, Container, Numeric, Sort};

/// The most elements, or arguments, for which one function builds every set, or function.
const MAX_TABLE: usize = 64;

impl Lowering<'_> {
    /// Not every term of the constructors of a set or a bag is a value, so sums use other functions.
    /// Those also make what a user types.
    pub(super) fn add_generators(&mut self, id: SortId) {
        let sort = self.sort_of(id);
        let Sort::Container(kind, element) = &sort else {
            if sort.arrow().is_some() {
                self.spec.to_mut().generators.entry(id).or_default();
            }
            return;
        };
        let generators = match kind {
            Container::List => return,
            Container::Set if self.is_finite(element) => return,
            Container::Set | Container::Bag => Vec::new(),
            Container::FBag => vec![self.library("{:}", &[], &sort), self.inserter(&sort)],
            Container::FSet => {
                let recursive = vec![self.library("{}", &[], &sort), self.inserter(&sort)];
                match self.elements(element).filter(|it| it.len() <= MAX_TABLE) {
                    Some(elements) => vec![self.subset(elements, element, &sort)],
                    None => recursive,
                }
            }
        };
        self.spec.to_mut().generators.insert(id, generators);
    }

    /// The function that adds an entry to a finite set or bag.
    pub(super) fn inserter(&mut self, sort: &Sort) -> FunctionId {
        let element = sort.element().unwrap_or(sort).clone();
        match sort {
            Sort::Container(Container::FBag, _) => {
                self.library("add", &[element, Sort::NAT, sort.clone()], sort)
            }
            _ => self.library("insert", &[element, sort.clone()], sort),
        }
    }

    /// For the sort of a bound variable: lets the functions over small sorts in it be enumerated.
    pub(super) fn make_enumerable(&mut self, sort: &Sort) {
        for part in self.parts(sort) {
            let Some(arrow) = part.arrow() else {
                continue;
            };
            let id = self.sort(&part);
            if self.spec.generators_of(id).is_empty()
                && let Some(rows) = self.tuples(&arrow.domain)
                && (1..=MAX_TABLE).contains(&rows.len())
            {
                let table = self.table(rows, arrow, &part);
                self.spec.to_mut().generators.insert(id, vec![table]);
            }
        }
    }

    /// The set that has each element for which its argument is true.
    fn subset(&mut self, elements: Vec<Term>, element: &Sort, sort: &Sort) -> FunctionId {
        let function = self.generated("subset", &vec![Sort::Bool; elements.len()], sort);
        let mut variables = Variables::new();
        let flags = (1..=elements.len()).map(|rank| format!("b{rank}"));
        let flags = flags.map(|name| self.variable(&mut variables, &name, &Sort::Bool));
        let flags: Vec<_> = flags.collect();
        let left = call(function, flags.iter().map(|it| it.0.clone()));
        let text = |(rank, value)| {
            let value = self.spec.term_text(value, &variables);
            format!("if(${rank}, {{{value}}}, {{}})")
        };
        let pattern: Vec<String> = elements.iter().enumerate().map(text).collect();
        self.show(function, Mixfix::new(10, &pattern.join(" + ")));
        let mut right = (call(self.library("{}", &[], sort), []), sort.clone());
        for (flag, value) in flags.into_iter().zip(elements).rev() {
            right = self.call("keep", vec![flag, (value, element.clone()), right]);
        }
        self.built_in_equation(variables, None, left, right.0);
        function
    }

    /// The function that gives its first argument for the first row, and so on.
    fn table(&mut self, rows: Vec<Vec<Term>>, arrow: &Arrow, sort: &Sort) -> FunctionId {
        let function = self.generated("table", &vec![arrow.result.clone(); rows.len()], sort);
        let mut variables = Variables::new();
        let values = (1..=rows.len()).map(|rank| format!("v{rank}"));
        let values = values.map(|name| self.variable(&mut variables, &name, &arrow.result).0);
        let values: Vec<Term> = values.collect();
        let parameter = |(rank, sort)| format!("x{rank}: {}", self.signature.sort_text(sort));
        let parameters: Vec<String> = arrow.domain.iter().enumerate().map(parameter).collect();
        let mut pattern = format!("lambda {}. ", parameters.join(", "));
        let last = rows.len() - 1;
        for (rank, row) in rows.into_iter().enumerate() {
            let test = |(rank, it)| format!("x{rank} == {}", self.spec.term_text(it, &variables));
            let tests: Vec<String> = row.iter().enumerate().map(test).collect();
            pattern += &match rank < last {
                true => format!("if({}, ${rank}, ", tests.join(" && ")),
                false => format!("${rank}{}", ")".repeat(last)),
            };
            let (left, _) = self.applied((call(function, values.clone()), sort.clone()), row);
            self.built_in_equation(variables.clone(), None, left, values[rank].clone());
        }
        self.show(function, Mixfix::new(1, &pattern));
        function
    }

    /// A closed term of the sort that needs no value of the sorts in `avoided`.
    pub(super) fn any_value(&mut self, sort: &Sort, avoided: &mut Vec<Sort>) -> Option<Term> {
        if avoided.contains(sort) {
            return None;
        }
        avoided.push(sort.clone());
        let value = match sort {
            Sort::Number(numeric) => {
                let least = i64::from(*numeric == Numeric::Pos);
                Some(Term::leaf(Symbol::Number(least.into())))
            }
            Sort::Function(arrow) => self.any_value(&arrow.result, avoided).map(|body| {
                let mut variables = Variables::new();
                for (rank, sort) in arrow.domain.iter().enumerate() {
                    self.variable(&mut variables, &format!("x{rank}"), sort);
                }
                let bound: Vec<_> = variables.indices().collect();
                self.lift(Lifted::Lambda, &bound, &body, &variables, sort)
            }),
            _ => self
                .builders(sort)
                .into_iter()
                .find_map(|(function, domain)| {
                    let arguments = domain.iter().map(|it| self.any_value(it, avoided));
                    Some(call(function, arguments.collect::<Option<Vec<_>>>()?))
                }),
        };
        avoided.pop();
        value.filter(|it| it.root().postfix().len() <= MAX_VALUE_SIZE)
    }

    /// The constructors of a sort, constants first, and then its other constants.
    fn builders(&mut self, sort: &Sort) -> Vec<(FunctionId, Vec<Sort>)> {
        let built_in = built_in_constructors(sort).into_iter();
        let built_in = built_in.map(|(name, domain)| (self.library(name, &domain, sort), domain));
        let mut builders: Vec<_> = built_in.collect();
        if let Sort::Named(id) = sort {
            let flat = |&it| (self.tables.functions[&it], self.domain(it).to_vec());
            builders.extend(self.signature.sorts[*id].constructors.iter().map(flat));
            builders.sort_by_key(|(_, domain)| !domain.is_empty());
            let functions = self.signature.functions.iter_enumerated();
            let constants = functions.filter(|(_, it)| it.sort == *sort);
            builders.extend(constants.map(|(it, _)| (self.tables.functions[&it], Vec::new())));
        }
        builders
    }
}
