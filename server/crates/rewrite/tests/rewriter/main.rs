//! The rewriter on specifications as people write them.

mod checks;
mod formals;
mod initial;
mod limits;
mod mcrl2;
mod narrowing;
mod numbers;
mod rewriting;
mod twin;

use procalg_analysis::{Analysis, Flat};
use procalg_rewrite::{Options, Rewritten, TraceStep};
use procalg_spec::{Control, Outcome, Variable, Variables};
use procalg_syntax::Language;

/// Booleans and unary numbers, for the tests to add to.
const NUMBERS: &str = "
    sorts BOOL, NAT
    functions
      true : -> BOOL  false : -> BOOL  0 : -> NAT  s : NAT -> NAT
      less : NAT # NAT -> BOOL  plus : NAT # NAT -> NAT  times : NAT # NAT -> NAT  10 : -> NAT
    variables x, y, z : -> NAT  p, q : -> BOOL
    equations
      [L1] less(x, 0) = false  [L2] less(0, s(y)) = true  [L3] less(s(x), s(y)) = less(x, y)
      [P1] plus(0, y) = y  [P2] plus(s(x), y) = s(plus(x, y))
      [T1] times(0, y) = 0  [T2] times(s(x), y) = plus(y, times(x, y))
      [TEN] 10 = s(s(s(s(s(s(s(s(s(s(0))))))))))
";

/// The same in μCRL, where rewriting is just in time.
const LAZY_NUMBERS: &str = "
    sort Bool Nat
    func T, F : -> Bool  0 : -> Nat  s : Nat -> Nat
    map less, eq : Nat # Nat -> Bool  plus, times : Nat # Nat -> Nat  10 : -> Nat
        if : Bool # Nat # Nat -> Nat  and : Bool # Bool -> Bool
    var x, y : Nat  b : Bool
    rew less(x, 0) = F  less(0, s(y)) = T  less(s(x), s(y)) = less(x, y)
        eq(0, 0) = T  eq(0, s(y)) = F  eq(s(x), 0) = F  eq(s(x), s(y)) = eq(x, y)
        plus(0, y) = y  plus(s(x), y) = s(plus(x, y))
        times(0, y) = 0  times(s(x), y) = plus(y, times(x, y))
        if(T, x, y) = x  if(F, x, y) = y  and(T, b) = b  and(F, b) = F
        10 = s(s(s(s(s(s(s(s(s(s(0))))))))))
";

fn flatten(language: Language, text: &str) -> Flat {
    let mut analysis = Analysis::default();
    let file = analysis.set_file("test", text, language, None);
    let flat = analysis.flatten(file, None);
    flat.unwrap_or_else(|_| panic!("{:#?}", analysis.diagnostics(file)))
}

fn psf(sections: &str) -> Flat {
    let text = format!("data module M begin {sections} end M");
    flatten(Language::Psf, &text)
}

fn with_numbers(sections: &str) -> Flat {
    psf(&format!("{NUMBERS} {sections}"))
}

fn with_lazy_numbers(sections: &str) -> Flat {
    flatten(Language::Mcrl, &format!("{LAZY_NUMBERS} {sections}"))
}

/// The variables `n` and `m`, of the specification's second sort: the numbers.
fn number_variables(flat: &Flat) -> Variables {
    let numbers = flat.spec().sorts.iter_enumerated().nth(1);
    let (sort, numbers) = numbers.expect("the specification has numbers");
    let variable = |name: &str| Variable {
        name: name.into(),
        sort,
        span: numbers.declaration.span,
    };
    ["n", "m"].into_iter().map(variable).collect()
}

fn rewrite(
    flat: &Flat,
    term: &str,
    options: Options,
    trace: Option<&mut dyn FnMut(TraceStep)>,
    control: &Control,
) -> Outcome<Rewritten> {
    let variables = number_variables(flat);
    let term = flat.open_term(term, None, &variables)?;
    procalg_rewrite::rewrite(flat.spec(), &term, &variables, &options, trace, control)
}

/// The normal form, or the code and the message of the failure.
fn answer_with(flat: &Flat, term: &str, options: Options) -> String {
    match rewrite(flat, term, options, None, &Control::default()) {
        Ok(done) => done.normal_form,
        Err(failure) => format!("{}: {failure}", failure.code.name()),
    }
}

fn answer(flat: &Flat, term: &str) -> String {
    answer_with(flat, term, Options::default())
}

fn unary(number: usize) -> String {
    format!("{}0{}", "s(".repeat(number), ")".repeat(number))
}
