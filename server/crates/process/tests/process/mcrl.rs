//! The operators of μCRL, open steps and recursion.

use procalg_analysis::Language;

use crate::Fixture;

const DECLARATIONS: &str = "
    sort Bool D Nat
    func T,F: -> Bool  d0,d1,d2: -> D  0: -> Nat  S: Nat -> Nat
    map  and: Bool#Bool -> Bool  not: Bool -> Bool  next: D -> D  eq: D#D -> Bool  lt: Nat#Nat -> Bool  good: D -> Bool
    var  x: D  m,n: Nat  p: Bool
    rew  and(T,p)=p  and(F,p)=F  and(p,F)=F  not(T)=F  not(F)=T  next(d0)=d1  next(d1)=d2  next(d2)=d0  good(d0)=T
         eq(x,x)=T  eq(d0,d1)=F  eq(d0,d2)=F  eq(d1,d0)=F  eq(d1,d2)=F  eq(d2,d0)=F  eq(d2,d1)=F
         lt(m,0)=F  lt(0,S(n))=T  lt(S(m),S(n))=lt(m,n)
    act  a,b,ab  s,r,c,u,su,ru,all,uu: D  s2,r2,c2: D#D  in,out,pass: Nat
    comm s|r=c  c|u=all  s|u=su  su|r=all  r|u=ru  ru|s=all  s2|r2=c2  a|b=ab  in|out=pass
";

/// The processes, over the usual data and actions. `s`, `r` and `u` communicate all three.
pub fn fixture(processes: &str) -> Fixture {
    Fixture::new(Language::Mcrl, &format!("{DECLARATIONS} proc {processes}"))
}

#[test]
fn merges_expand() {
    let spec = fixture("X = a");
    spec.same("a || b", "a.b + b.a + ab");
    spec.same("a.a ||_ b", "a.(a || b)");
    spec.same("a.a | b.b", "ab.(a || b)");
    spec.same("encap({s,r,u,c,su,ru}, s(d0) || r(d0) || u(d0))", "all(d0)");
    spec.same("encap({s,r}, s(d0) || r(d1))", "delta");
    spec.same(
        "encap({a,b}, rename({ab->a}, a || b) || b)",
        "encap({a,b}, (a.b + b.a + a) || b)",
    );
}

#[test]
fn termination_differs_from_deadlock() {
    let spec = fixture("X = a");
    assert_eq!(spec.size("a"), (3, 2, 0));
    assert_eq!(spec.size("a.delta"), (2, 1, 1));
    assert_eq!(spec.menu("(a || s(d0).delta).b", &["a", "s(d0)"]), "");
    assert_eq!(spec.menu("(a || s(d0)).b", &["a", "s(d0)"]), "b");
}

#[test]
fn an_infinite_sum_is_fixed_by_a_partner_or_a_guard() {
    let spec = fixture("Echo = sum(n:Nat, in(n).out(S(n)))");
    assert_eq!(spec.menu("Echo", &[]), "in(?n)");
    assert_eq!(spec.menu("Echo", &["in(S(0))"]), "out(S(S(0)))");
    spec.same(
        "encap({in,out}, out(0) || Echo || sum(m:Nat, in(m)))",
        "pass(0).pass(S(0)) + pass(0).delta",
    );
    spec.same(
        "sum(n:Nat, in(n) <| lt(n,S(S(0))) |> delta)",
        "in(0) + in(S(0))",
    );
    spec.same("sum(n:Nat, a)", "a");
    spec.fails("Echo", "open-step", &["`n`", "`Nat`"]);
    spec.fails("Echo || a", "open-step", &["`n`", "`Nat`"]);
    spec.with_values(Some("Nat"), "0")
        .same("Echo", "in(0).out(S(0))");
}

#[test]
fn independent_bounds_multiply() {
    let spec = fixture(
        "Pairs(k:Nat) = sum(m:Nat, sum(n:Nat, in(m).out(n) <| and(lt(m,k),lt(n,S(S(0)))) |> delta))
         None = sum(m:Nat, sum(x:D, in(m).u(x) <| and(good(x),lt(S(m),S(0))) |> delta))",
    );
    spec.same("Pairs(S(0))", "in(0).out(0) + in(0).out(S(0))");
    assert_eq!(spec.size("Pairs(S(S(S(0))))").1, 6 + 2 + 1);
    spec.same("None", "delta");
}

#[test]
fn values_pass_both_ways() {
    let spec = fixture("L = sum(x:D, s2(d1,x).u(x))  R = sum(y:D, r2(y,d2).u(y))");
    spec.same("encap({s2,r2}, L || R)", "c2(d1,d2).(u(d2) || u(d1))");
}

#[test]
fn recursion_may_fork() {
    let spec = fixture("X = a.(s(d0) || X)  Y = (a || s(d0)).Y");
    assert_eq!(spec.menu("X", &["a", "a"]), "a s(d0) s(d0)");
    assert_eq!(spec.size("Y"), (3, 4, 0));
}

#[test]
fn equal_behaviour_meets_in_one_state() {
    let spec = fixture(
        "X = a.X.X  Y = a.b.Y + ab.b.Y  Z(x:D) = sum(y:D, r(y).b.Z(d0))  H = hide({b}, a.H)",
    );
    assert_eq!(spec.size("X"), (1, 1, 0));
    assert_eq!(spec.size("Y"), (2, 3, 0));
    assert_eq!(spec.size("Z(d1)"), (2, 4, 0));
    assert_eq!(spec.size("H"), (1, 1, 0));
}

#[test]
fn a_bound_variable_differs_from_a_free_one() {
    let spec = fixture("P = a.sum(y:D, u(y))  Q(x:D) = b.sum(y:D, u(x))");
    spec.same("P + Q(d1)", "a.(u(d0) + u(d1) + u(d2)) + b.u(d1)");
}

#[test]
fn unguarded_recursion_has_its_least_solution() {
    let spec = fixture("X = X + a  Loop = Loop  Grow = Grow.a + b  Up(n:Nat) = Up(S(n)) + a");
    spec.same("X", "a");
    spec.same("Loop", "delta");
    spec.fails("Grow", "unguarded-recursion", &["Grow -> Grow"]);
    spec.fails("Up(0)", "unguarded-recursion", &["Up"]);
}

#[test]
fn a_stuck_guard_is_an_error_only_when_it_is_met() {
    let spec = fixture("R = sum(x:D, r(x).(a <| good(x) |> b))");
    spec.same("encap({s,r}, s(d0) || R)", "c(d0).a");
    spec.fails("encap({s,r}, s(d2) || R)", "stuck-guard", &["good(d2)"]);
}

#[test]
fn unguarded_recursion_may_pass_an_operator() {
    let spec = fixture("U = encap({b},U) + a  V = hide({b},W) + a  W = V + b  X = (X || a) + b");
    spec.same("U", "a");
    spec.same("V", "a + tau");
    spec.fails("X", "unguarded-recursion", &["X"]);
}

const PARTIAL: &str = "
    sort Bool D Nat
    func T,F: -> Bool  d1,d2: -> D  0: -> Nat  S: Nat -> Nat
    map  err: -> D  eq: D#D -> Bool  lt: Nat#Nat -> Bool  and: Bool#Bool -> Bool
         if: Bool#Nat#Nat -> Nat  minus,div: Nat#Nat -> Nat
    var  d,e: D  m,n: Nat  p: Bool
    rew  eq(d,d)=T  eq(d,e)=F  and(T,p)=p  and(F,p)=F  if(T,n,m)=n  if(F,n,m)=m
         lt(n,0)=F  lt(0,S(n))=T  lt(S(n),S(m))=lt(n,m)
         minus(n,0)=n  minus(S(n),S(m))=minus(n,m)  div(n,m)=if(lt(n,m),0,S(div(minus(n,m),m)))
    act  s,r,c: D  s,r,c: Nat  yes no
    comm s|r=c
    proc R = sum(x:D, r(x).yes <| eq(x,d1) |> r(x).no).R
";

#[test]
fn a_partner_may_send_a_term_that_is_no_element() {
    let spec = Fixture::new(Language::Mcrl, PARTIAL);
    spec.same(
        "encap({s,r}, s(d1).s(err) || R)",
        "c(d1).yes.c(err).no.delta",
    );
    let network = |process| {
        procalg_lts::System::network(
            &mut spec.explorer(process).system().unwrap(),
            procalg_lts::UNPACED,
        )
        .unwrap()
    };
    assert!(network("encap({s,r}, s(d2) || R)").is_some());
    assert!(network("encap({s,r}, s(err) || R)").is_none());
}

#[test]
fn a_guard_is_not_rewritten_on_values_that_are_ruled_out() {
    let spec = Fixture::new(Language::Mcrl, PARTIAL);
    let divides = "lt(0,div(S(0),k))";
    spec.same(
        &format!("sum(k:Nat, r(k) <| and(lt(0,k), and(lt(k,S(S(S(0)))), {divides})) |> delta)"),
        "r(S(0))",
    );
    let input = format!("sum(k:Nat, r(k) <| and(lt(k,S(S(0))), {divides}) |> delta)");
    spec.same(&format!("encap({{s,r}}, s(S(0)) || {input})"), "c(S(0))");
}
