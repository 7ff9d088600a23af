//! The numbers of the machine as mCRL2's `Int`.

use procalg_spec::{
    Arithmetic, BuiltinSort, Comparison, FunctionId, Number, Outcome, Primitive, Symbol, Term,
};

use super::rules::with_tests_for;
use super::{Names, Writer, application};
use crate::declare::{call, head};
use crate::layout::section;
use crate::numbers::number_sort;
use crate::refusal::refuse;
use crate::symbolic::{Rule, Symbolic};
use crate::traverse::arguments;

pub(super) const SORT: &str = "Int";

/// How mCRL2 writes a primitive.
enum Form {
    Infix(&'static str),
    Negation,
    Call(&'static str),
    /// An operator that gives a `Bool`.
    Test(&'static str),
    /// A function of its own, as the operator takes only a positive divisor. With the sign that the
    /// result gets when both operands are negated.
    Division(&'static str, &'static str),
}

fn form(primitive: Primitive) -> Option<Form> {
    Some(match primitive {
        Primitive::Arithmetic(operation) => match operation {
            Arithmetic::Add => Form::Infix("+"),
            Arithmetic::Subtract => Form::Infix("-"),
            Arithmetic::Multiply => Form::Infix("*"),
            Arithmetic::Negate => Form::Negation,
            Arithmetic::Absolute => Form::Call("abs"),
            Arithmetic::Minimum => Form::Call("min"),
            Arithmetic::Maximum => Form::Call("max"),
            Arithmetic::Quotient => Form::Division("div", ""),
            Arithmetic::Remainder => Form::Division("mod", "-"),
            _ => return None,
        },
        Primitive::Comparison(comparison) => Form::Test(match comparison {
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        }),
        _ => return None,
    })
}

pub(super) fn literal(number: &Number) -> String {
    match number.is_negative() {
        true => format!("({number})"),
        false => number.to_string(),
    }
}

/// A number is no pattern in mCRL2, so each in a left-hand side becomes a variable with a test.
pub(super) fn without_literal_patterns(symbolic: &mut Symbolic, rule: Rule) -> Rule {
    let Some(sort) = number_sort(&symbolic.spec) else {
        return rule;
    };
    with_tests_for(symbolic, rule, "n", |symbol| {
        matches!(symbol, Symbol::Number(_)).then_some(sort)
    })
}

impl Writer {
    fn form(&self, function: FunctionId) -> Option<Form> {
        form(self.spec().functions[function].primitive?)
    }

    pub(super) fn require_known_primitives(&self) -> Outcome<()> {
        let mut functions = self
            .used
            .functions
            .iter()
            .map(|&it| &self.spec().functions[it]);
        match functions.find(|it| it.primitive.is_some_and(|it| form(it).is_none())) {
            Some(it) => refuse(
                format!("the built-in function `{}`", it.declaration.name),
                it.declaration.span,
            ),
            None => Ok(()),
        }
    }

    /// Whether mCRL2 has the function itself.
    pub(super) fn is_built_in(&self, function: FunctionId) -> bool {
        self.form(function)
            .is_some_and(|it| !matches!(it, Form::Division(..)))
    }

    /// With the divisor 0 neither equation applies, so the term is stuck there too.
    pub(super) fn divisions(&self, out: &mut String) {
        let mut equations = Vec::new();
        for &function in &self.used.functions {
            if let Some(Form::Division(operator, sign)) = self.form(function) {
                let left = format!("{}(v_m, v_n)", self.name(function));
                equations.extend([
                    format!("(v_n > 0) -> {left} = v_m {operator} Int2Pos(v_n);"),
                    format!("(v_n < 0) -> {left} = {sign}((-v_m) {operator} Int2Pos(-v_n));"),
                ]);
            }
        }
        let variables = (!equations.is_empty()).then(|| format!("v_m, v_n: {SORT};"));
        section(out, 0, "var", variables);
        section(out, 0, "eqn", equations);
    }

    /// `None` if the function is no primitive.
    pub(super) fn computation(&self, function: FunctionId, operands: &[String]) -> Option<String> {
        let is_positive = |it: &String| Number::parse(it).is_some_and(|it| it > 0.into());
        Some(match (self.form(function)?, operands) {
            (Form::Infix(operator), [left, right]) => format!("({left} {operator} {right})"),
            (Form::Negation, [operand]) => format!("(-{operand})"),
            (Form::Call(name), _) => application(name, operands.to_vec()),
            (Form::Division(operator, _), [left, right]) if is_positive(right) => {
                format!("({left} {operator} {right})")
            }
            (Form::Test(operator), [left, right]) => {
                let [falsehood, truth] = self.results_of(function)?.map(|it| self.name(it));
                format!("if({left} {operator} {right}, {truth}, {falsehood})")
            }
            _ => return None,
        })
    }

    /// The test that a comparison has a value, as mCRL2 can use it to bound a sum.
    pub(super) fn comparison(&self, term: &Term, value: &Term, names: &Names) -> Option<String> {
        let function = head(term)?;
        let Form::Test(operator) = self.form(function)? else {
            return None;
        };
        let holds = self
            .results_of(function)?
            .iter()
            .position(|&it| call(it, []) == *value)?
            == 1;
        let operands = Vec::from_iter(arguments(term).iter().map(|it| self.term(it, names)));
        let text = operands.join(&format!(" {operator} "));
        Some(if holds { text } else { format!("!({text})") })
    }

    /// False and true, as a comparison gives them.
    fn results_of(&self, comparison: FunctionId) -> Option<[FunctionId; 2]> {
        let spec = self.spec();
        match spec.sorts[spec.functions[comparison].result].builtin? {
            BuiltinSort::Booleans { falsehood, truth } => Some([falsehood, truth]),
            BuiltinSort::Numbers(_) => None,
        }
    }
}
