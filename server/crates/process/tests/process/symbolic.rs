//! Comparing for all values.

use fastrand::Rng;
use procalg_analysis::Language;
use procalg_lts::{Budget, Equivalence, Relation};
use procalg_process::{Explorer, ForAllValues, compare_for_all_values};
use procalg_spec::Outcome;

use crate::Fixture;

const STRONG: Relation = Relation::Equivalence(Equivalence::Strong);
const WEAK: Relation = Relation::Equivalence(Equivalence::Weak);

impl Fixture {
    /// With one specification, as a command has them.
    fn sides(&self, left: &str, right: &str) -> [Explorer; 2] {
        let mut flat = self.flat.clone();
        let processes = [left, right].map(|it| flat.process(it).expect("a process"));
        processes.map(|process| Explorer {
            process,
            spec: flat.spec().clone(),
            ..self.explorer(left)
        })
    }

    fn for_all_values(&self, left: &str, right: &str, relation: Relation) -> Outcome<ForAllValues> {
        compare_for_all_values(&self.sides(left, right), relation, None)
    }

    #[track_caller]
    fn holds(&self, left: &str, right: &str, relation: Relation) -> bool {
        let found = self.for_all_values(left, right, relation);
        found
            .unwrap_or_else(|it| panic!("{it}"))
            .holds
            .expect("a verdict")
    }

    #[track_caller]
    fn refuses(&self, left: &str, right: &str, words: &str) {
        let failure = self
            .for_all_values(left, right, STRONG)
            .err()
            .expect("a refusal");
        assert!(
            failure.code.name() == "open-step" && failure.message.contains(words),
            "{failure}"
        );
    }
}

#[test]
fn values_pass_through_lists_frames_and_operators() {
    let spec = Fixture::new(
        Language::Acs,
        "Cell := in(x); 'out(x); Cell.
         LINK($X, $Y) := ($X#[m/out] | $Y#[m/in])\\{m}.
         Queue(room, all) := in(x); Queue(room - 1, all ++ [x]) if room > 0.
         Queue(room, [x | rest]) := 'out(x); Queue(room + 1, rest).
         Send(n) := in(x); 'c(frame(x, n)); ack; Send(1 - n).
         Take := c(frame(y, n)); 'out(y); 'ack; Take.",
    );
    assert!(spec.holds("LINK(Cell, LINK(Cell, Cell))", "Queue(3, [])", WEAK));
    assert!(!spec.holds("LINK(Cell, Cell)", "Queue(3, [])", WEAK));
    assert!(spec.holds("(Send(0) | Take)\\{c, ack}", "Cell", WEAK));
}

#[test]
fn every_constant_counts() {
    let spec = Fixture::new(
        Language::Acs,
        "Late := in(x); in(y); (a if x = y and not y isin [\"u\", f(7)]).
         Same := in(x); in(y); (a if x = y).
         Head(\"u\") := STOP. Head(x) := a if x <> \"u\" and x <> f(3 + 4).",
    );
    assert!(!spec.holds("Late", "Same", STRONG));
    assert!(spec.holds("Late", "in(x); in(y); (Head(y) if x = y)", STRONG));
    assert!(spec.holds("in(x); a", "in(x); a + in(7); a", STRONG));
    assert!(!spec.holds("in(x); a", "in(x); a + in(7); b", STRONG));
}

#[test]
fn other_uses_of_an_input_are_refused() {
    let spec = Fixture::new(
        Language::Acs,
        "First([x | _]) := 'out(x). Count(n) := in(x); (a if x = n) + b; Count(1 - n).",
    );
    spec.refuses(
        "in(x); 'out(x + 0)",
        "in(x); 'out(x)",
        "`x` is computed with",
    );
    spec.refuses(
        "in(x); (a if x > 1000)",
        "in(x); STOP",
        "`x` is computed with",
    );
    spec.refuses("in(y); First(y)", "in(x); STOP", "`y` is taken apart");
    spec.refuses(
        "in(x); STOP",
        "in(x); STOP + in(f(y)); STOP",
        "compound value",
    );
    spec.refuses("Count(0)", "Count(1)", "a computed value");
}

#[test]
fn equations_may_define_the_equality() {
    let spec = Fixture::new(
        Language::Mcrl,
        "sort Bool Nat func T, F: -> Bool 0: -> Nat S: Nat -> Nat
         map eq, same: Nat # Nat -> Bool var m, n: Nat
         rew eq(0,0) = T eq(0,S(n)) = F eq(S(m),0) = F eq(S(m),S(n)) = eq(m,n)
             same(0,0) = T same(0,S(n)) = F same(S(m),0) = F same(S(m),S(n)) = T
         act r, s: Nat
         proc Echo = sum(x:Nat, r(x) . sum(y:Nat, r(y) . (s(x) <| eq(x,y) |> s(y))))
              Last = sum(x:Nat, r(x) . sum(y:Nat, r(y) . s(y)))
              Zero = sum(x:Nat, r(x) . sum(y:Nat, r(y) . (s(x) <| eq(S(0),y) |> s(y))))
              Like = sum(x:Nat, r(x) . sum(y:Nat, r(y) . (s(x) <| same(x,y) |> s(y))))",
    );
    assert!(spec.holds("Echo", "Last", STRONG));
    assert!(!spec.holds("Zero", "Last", STRONG));
    spec.refuses("Like", "Last", "is taken apart");
}

#[test]
fn one_sort_may_serve_for_data_and_for_counting() {
    let spec = Fixture::new(
        Language::Mcrl2,
        "act r, s, put, get, m: Nat;
         proc Queue(l: List(Nat)) = sum n: Nat. (#l < 2) -> r(n) . Queue(l <| n) + (l != []) -> s(head(l)) . Queue(tail(l));
              In = sum n: Nat. r(n) . put(n) . In;
              Out = sum n: Nat. get(n) . s(n) . Out;
              Both = hide({m}, allow({r, s, m}, comm({put|get -> m}, In || Out)));
              Low = sum n: Nat. r(n) . sum i: Nat. (i < 2) -> tau . (i == n) -> s(n);
         init Both;",
    );
    assert!(spec.holds("Both", "Queue([])", Relation::RootedBranching));
    spec.refuses("Low", "Low", "the value of `n`");
}

#[test]
fn a_label_does_not_show_a_value_that_it_only_tests() {
    let spec = Fixture::new(
        Language::Mcrl2,
        "sort D; act r: Nat; get: D; a: Bool; b, c;
         proc Late = sum y: Nat. r(y) . sum x: Nat. a(x == y) . (b + c);
              Early = sum y: Nat. r(y) . sum z: Bool. (a(z) . b + a(z) . c);
              Test = sum y: D. get(y) . sum x: D. a(x == y);
              Toss = sum y: D. get(y) . (a(true) + a(false));
         init Late;",
    );
    let traces = Relation::Equivalence(Equivalence::Trace);
    let found = spec.for_all_values("Late", "Early", traces).unwrap();
    assert!(found.holds.is_none() && !found.are_samples_faithful);
    spec.refuses("Test", "Toss", "how many elements");
}

#[test]
fn an_open_output_takes_the_constants_of_the_other_side() {
    let spec = Fixture::new(Language::Acs, "Any := o(x)#['o/o].");
    assert!(spec.holds("'o(0)", "Any", Relation::Simulation));
    assert!(!spec.holds("Any", "'o(0)", Relation::Simulation));
}

#[test]
fn what_only_shares_a_name_across_specifications_differs() {
    let holds = |left: &str, right: &str| {
        let sides = [left, right].map(|body| {
            let text = format!(
                "act a: Nat; a: Bool; f: Nat -> Nat; l: List(Nat); l: List(Int);
                 proc P = {body}; init P;"
            );
            Fixture::new(Language::Mcrl2, &text).explorer("P")
        });
        let found = compare_for_all_values(&sides, STRONG, None);
        found.ok().and_then(|it| it.holds)
    };
    let any = "sum x: Nat. a(x)";
    assert_eq!(holds(&format!("{any} + a(7)"), any), Some(true));
    assert_eq!(holds(&format!("{any} + a(true)"), any), Some(false));
    let lists = "sum x: List(Nat). l(x)";
    assert_eq!(holds(&format!("{lists} + l([-1])"), lists), None);
    let [same, next] = ["n", "n + 1"].map(|it| format!("{any} . f(lambda n: Nat. {it})"));
    assert_eq!(holds(&same, &format!("{same} + delta")), Some(true));
    assert_eq!(holds(&same, &next), Some(false));
}

/// A step, in an agent that holds `x` and may choose `y`.
#[derive(Clone)]
struct Summand {
    action: usize,
    guard: usize,
    pause: bool,
    target: usize,
    argument: usize,
}

const AGENTS: usize = 2;

fn summand(random: &mut Rng) -> Summand {
    Summand {
        action: random.usize(..6),
        guard: random.usize(..7),
        pause: random.u8(..5) == 0,
        target: random.usize(..AGENTS),
        argument: random.usize(..3),
    }
}

fn agents(name: &str, summands: &[Summand], language: Language) -> String {
    let is_acs = language == Language::Acs;
    let text = |it: &Summand| {
        let chooses = it.action < if is_acs { 2 } else { 3 };
        let y = if chooses { "y" } else { "x" };
        let action = ["r(y)", "r(y)", "tau", "tau", "s(x)", "r(x)"][it.action];
        let guard = [
            ("x", "==", y),
            ("x", "!=", y),
            (y, "==", "0"),
            (y, "!=", "0"),
        ]
        .get(it.guard)
        .copied();
        let (left, test, right) = guard.unwrap_or(("0", "==", "0"));
        let pause = if it.pause { "tau . " } else { "" };
        let call = format!("{pause}{name}{}({})", it.target, ["x", y, y][it.argument]);
        let sum = if chooses && !is_acs {
            "sum y: Nat. "
        } else {
            ""
        };
        match is_acs {
            true => format!("{action}; ({call} if {left} {test} {right})")
                .replace("==", "=")
                .replace(" .", ";"),
            false => format!("({sum}{action} . (({left} {test} {right}) -> {call}))"),
        }
    };
    let agent = |(rank, own): (usize, &[Summand])| {
        let body = Vec::from_iter(own.iter().map(text)).join(" + ");
        match is_acs {
            true => format!("{name}{rank}(x) := {body}.\n"),
            false => format!("proc {name}{rank}(x: Nat) = {body};\n"),
        }
    };
    summands
        .chunks(summands.len() / AGENTS)
        .enumerate()
        .map(agent)
        .collect()
}

/// Between two steps a side holds one value, so the constant and four others are enough.
#[test]
fn it_agrees_with_comparing_over_enough_values() {
    let mut verdicts = [0; 2];
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let (language, start, sort) = match seed % 3 {
            0 => (Language::Mcrl2, "act r, s: Nat; init delta;\n", Some("Nat")),
            _ => (Language::Acs, "", None),
        };
        let left = Vec::from_iter((0..3 * AGENTS).map(|_| summand(random)));
        let (mut right, other) = (left.clone(), summand(random));
        let changed = &mut right[random.usize(..3 * AGENTS)];
        match random.u8(..4) {
            0 => changed.pause ^= true,
            1 => changed.guard = other.guard,
            2 => changed.argument = other.argument,
            _ => changed.target = other.target,
        }
        let text = format!(
            "{start}{}{}",
            agents("P", &left, language),
            agents("Q", &right, language)
        );
        let open = Fixture::new(language, &text);
        let listed = Fixture::new(language, &text).with_values(sort, "0,1,2,3,4");
        let systems = listed
            .sides("P0(0)", "Q0(0)")
            .map(|it| it.lts().expect("a state space"));
        for relation in Relation::ALL {
            let found = open.for_all_values("P0(0)", "Q0(0)", relation);
            let Some(holds) = found.unwrap_or_else(|it| panic!("{it}\n{text}")).holds else {
                continue;
            };
            let difference = procalg_lts::compare(
                &mut &systems[0],
                &mut &systems[1],
                relation,
                None,
                &Budget::default(),
            );
            assert_eq!(
                holds,
                difference.expect("a verdict").is_none(),
                "{relation}, seed {seed}\n{text}"
            );
            verdicts[usize::from(holds)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&it| it > 150), "{verdicts:?}");
}

#[test]
fn a_sort_without_constructors_may_have_any_elements() {
    let spec = Fixture::new(
        Language::Mcrl2,
        "sort D; map d0: D; act put, get: D;
         proc Plain(d: D) = sum e: D. put(e) . Plain(e) + get(d) . Plain(d);
              Lazy(d: D) = sum e: D. put(e) . ((d == e) -> Lazy(d) <> Lazy(e)) + get(d) . Lazy(d);
              Any = sum e: D. tau . get(e);
         init Any;",
    );
    assert!(spec.holds("Plain(d0)", "Lazy(d0)", STRONG));
    spec.refuses("Any", "Any", "how many elements");
}
