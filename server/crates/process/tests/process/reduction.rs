//! Formulas and deadlocks after reducing the components first, against the plain answers.

use fastrand::Rng;
use procalg_analysis::{Language, read_formula};
use procalg_logic::{check_formula, check_reduced};
use procalg_lts::{
    Budget, Equivalence, LabelId, Labels, Lts, LtsBuilder, Network, Pace, Passage, StateId, Step,
    System, UNPACED, reduce,
};
use procalg_process::Explorer;
use procalg_spec::{Formula, Outcome, Source};

use crate::Fixture;
use crate::bags::random::Sample;
use crate::random::Generator;
use crate::twins::{LANGUAGES, seeds};

/// A stored system as a network of one component.
struct Alone<'a>(&'a Lts);

/// Most of its formulas are in the fragment for branching bisimilarity, or just outside it.
struct Formulas {
    rng: Rng,
    labels: Vec<String>,
    variables: usize,
}

#[derive(Debug, Default)]
struct Tally {
    /// By the verdict.
    branching: [usize; 2],
    strong: [usize; 2],
    runs: usize,
    loops: usize,
}

impl System for Alone<'_> {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(self.0.initial())
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        steps.extend(self.0.steps(state));
        Ok(())
    }

    fn labels(&self) -> &Labels {
        self.0.labels()
    }

    fn network(&mut self, _: Pace<'_>) -> Outcome<Option<(Network, Labels)>> {
        Ok(Some((
            Network::Component(self.0.clone()),
            self.labels().clone(),
        )))
    }

    fn follow(&mut self, run: &[Passage], _: &[LabelId]) -> Outcome<Option<Vec<Step>>> {
        Ok(Some(run.iter().map(|it| it.parts[0].1).collect()))
    }
}

impl Formulas {
    fn about(lts: &Lts, seed: u64) -> Self {
        let labels = lts
            .used_labels()
            .into_iter()
            .filter(|&it| it != LabelId::TAU);
        let mut labels = Vec::from_iter(labels.map(|it| format!("\"{}\"", lts.labels().text(it))));
        let mut rng = Rng::with_seed(seed);
        rng.shuffle(&mut labels);
        labels.resize(2, "false".into());
        Self {
            rng,
            labels,
            variables: 0,
        }
    }

    /// Fills in the letters of one of the patterns.
    fn one_of(&mut self, patterns: &str, depth: usize) -> String {
        let patterns = Vec::from_iter(patterns.split(';'));
        let pattern = patterns[self.rng.usize(..patterns.len())].trim();
        let mut part = |sign| {
            match sign {
            'L' => self.labels[self.rng.usize(..2)].clone(),
            'A' => self.one_of("true; true; true; !L; !L; !L; (tau || L); tau; L", 0),
            'B' => self.one_of("L; L; L; L; L; (L || L); !tau; A", 0),
            'R' => self.one_of("A*; A*; A*.B; A*.B; A*.B; A*.B.A*.B; (A*.B)*; (A + B)*; (A*.B)+; A*.(B + B.A*); A*.B.B; B; A+", 0),
            'S' => self.state(depth - 1),
            'X' => format!("X{}", self.variables - 1),
            other => other.to_string(),
        }
        };
        pattern.chars().map(&mut part).collect()
    }

    fn state(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.rng.usize(..self.variables + 2) {
                0 => "true".into(),
                1 => "false".into(),
                level => format!("X{}", level - 2),
            };
        }
        if self.rng.usize(..3) > 0 {
            return self.one_of(
                "<R>S; [R]S; <R>S; [R]S; (S && S); (S || S); [R]<A>true; <R>[A]false; [A*]([B]S && [B]S); [A*]([B]S || [B]S);
                 <A*>(S && <B>S); <A*>([A]false && <B>S); <A*>([A]false && [B]S); [A*]<B>S",
                depth,
            );
        }
        self.variables += 1;
        let fixpoint = self.one_of("mu X; nu X", depth);
        let body = self.one_of(
            "S; <A>X; [A]X && <A>true; [A]X && [B]S; <A>X || <B>S; S || (S && <A>X); S && (S || [A]X);
             <B>S || (S && <A>X); S && (<B>S || <A>X); <A>X && <B>S; <A>X || [A]false; <A>X || <A>S",
            depth,
        );
        self.variables -= 1;
        format!("({fixpoint}. ({body}))")
    }
}

impl Tally {
    /// Gives the relation that was reduced by.
    fn compare(
        &mut self,
        system: &mut dyn System,
        mut plain: &Lts,
        formula: &Formula,
        context: &str,
    ) -> Option<Equivalence> {
        let budget = Budget::default();
        let found = check_reduced(system, formula, UNPACED, &budget);
        let (verdict, relation) = found.unwrap_or_else(|it| panic!("{it}: {context}"))?;
        let expected = check_formula(&mut plain, formula, &budget).expect("a verdict");
        assert_eq!(verdict.holds, expected.holds, "{context}");
        assert_eq!(verdict.warnings.len(), expected.warnings.len(), "{context}");
        let mut states = vec![system.initial_state().expect("a state")];
        for step in verdict.run.iter().flatten() {
            let mut steps = Vec::new();
            system
                .successors(states[states.len() - 1], &mut steps)
                .expect("steps");
            assert!(steps.contains(step), "{context}");
            states.push(step.target);
        }
        assert!(
            verdict
                .loop_start
                .is_none_or(|it| states.last() == states.get(it)),
            "{context}"
        );
        let counts = if relation == Equivalence::Strong {
            &mut self.strong
        } else {
            &mut self.branching
        };
        counts[usize::from(verdict.holds)] += 1;
        self.runs += usize::from(states.len() > 2);
        self.loops += usize::from(verdict.loop_start.is_some());
        Some(relation)
    }

    #[track_caller]
    fn assert_varied(&self, least: usize) {
        let mut counts = self
            .branching
            .iter()
            .chain(&self.strong)
            .chain([&self.runs]);
        assert!(
            counts.all(|&it| it >= least) && self.loops * 10 >= least,
            "{self:?}"
        );
    }
}

fn formula(text: &str, fixture: Option<&Fixture>) -> Formula {
    let read = read_formula(&Source::typed(text), fixture.map(|it| &it.flat));
    read.unwrap_or_else(|it| panic!("{it}: {text}"))
}

fn random_system(rng: &mut Rng) -> Lts {
    let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
    let (count, names) = (
        rng.usize(2..8),
        ["tau", "tau", "a", "b", "c"].map(|it| labels.read(it)),
    );
    for turn in 0..rng.usize(count..2 * count) {
        let source = turn % (count - 1);
        let target = if rng.usize(..3) == 0 {
            rng.usize(..count)
        } else {
            source + 1
        };
        builder.add(
            StateId::new(source),
            names[rng.usize(..5)],
            StateId::new(target),
        );
    }
    let all = builder.finish(StateId::new(0), count, labels);
    reduce(all, Equivalence::Strong, &Budget::default()).expect("there is no limit")
}

/// The processes of all languages that have a small state space.
fn for_random(count: u64, mut check: impl FnMut(&Explorer, &Lts, u64, &str)) {
    for seed in seeds(count) {
        let components = 2 + seed as usize % 3;
        let text = Sample::new(seed, components).text();
        let others = LANGUAGES.map(|it| Generator::new(it, seed).fixture(components));
        for (fixture, text) in others
            .into_iter()
            .chain([(Fixture::new(Language::Mcrl2, &text), text)])
        {
            let mut explorer = fixture.explorer("Main");
            explorer.budget.max_states = 400;
            if let Ok(lts) = explorer.lts() {
                explorer.budget.max_states = usize::MAX;
                check(&explorer, &lts, seed, &format!("seed {seed}:\n{text}"));
            }
        }
    }
}

#[test]
fn reducing_a_system_first_keeps_the_verdict() {
    let (mut tally, mut saved) = (Tally::default(), 0);
    for seed in seeds(2000) {
        let lts = random_system(&mut Rng::with_seed(seed));
        let text = Formulas::about(&lts, seed).state(1 + seed as usize % 3);
        let (formula, budget) = (formula(&text, None), Budget::default());
        let relation = tally.compare(
            &mut Alone(&lts),
            &lts,
            &formula,
            &format!("seed {seed}: {text}"),
        );
        let coarse = reduce(lts.clone(), Equivalence::DivergenceBranching, &budget)
            .expect("there is no limit");
        let [own, other] = [&lts, &coarse].map(|mut it| {
            check_formula(&mut it, &formula, &budget)
                .expect("a verdict")
                .holds
        });
        saved += usize::from(relation == Some(Equivalence::Strong) && own != other);
    }
    tally.assert_varied(100);
    assert!(
        saved > 5,
        "only {saved} formulas show that branching bisimilarity is not for all"
    );
}

#[test]
fn reducing_the_components_first_keeps_the_verdict() {
    let mut tally = Tally::default();
    for_random(50, |explorer, lts, seed, context| {
        let mut formulas = Formulas::about(lts, seed);
        for turn in 0..8 {
            let text = formulas.state(1 + turn % 2);
            let (mut system, context) = (
                explorer.system().expect("a system"),
                format!("{text}, {context}"),
            );
            if tally
                .compare(&mut system, lts, &formula(&text, None), &context)
                .is_none()
            {
                break;
            }
        }
    });
    tally.assert_varied(15);
}

#[test]
fn reducing_the_components_first_keeps_deadlocks() {
    let mut counts = [0; 2];
    for_random(40, |explorer, lts, _, context| {
        let found = explorer
            .deadlock_by_parts(UNPACED)
            .unwrap_or_else(|it| panic!("{it}: {context}"));
        if let Some(summary) = found {
            assert_eq!(
                summary.deadlock.is_some(),
                lts.deadlocks().count > 0,
                "{context}"
            );
            counts[usize::from(summary.deadlock.is_some())] += 1;
        }
    });
    assert!(counts.iter().all(|&it| it > 5), "{counts:?}");
}

#[test]
fn reducing_first_takes_the_coarsest_relation_that_a_formula_with_data_allows() {
    use Equivalence::{DivergenceBranching as Branching, Strong};
    let fixture = Fixture::new(
        Language::Mcrl2,
        "sort D = struct d0 | d1;  act get, put, s, r, c: D;  work;
         proc In = sum d: D. get(d) . work . s(d) . In;
              Out = sum d: D. r(d) . tau . put(d) . Out;
              Main = allow({get, put, c, work}, comm({s|r -> c}, In || Out));
         init Main;",
    );
    let counter = |bound, idle| {
        format!(
            "nu X(n: Int = 0). val(n <= {bound}) && [get(_)]X(n + 1) && [put(_)]X(n - 1) && [!get(_) && !put(_)]X({idle})"
        )
    };
    for (text, expected) in [
        ("[true*]<true>true".into(), Some(Branching)),
        (
            "forall d: D. [(!get(d))* . put(d)]false".into(),
            Some(Branching),
        ),
        (
            "forall d: D. [true* . get(d)] mu X. ([!put(d)]X && <true>true)".into(),
            Some(Branching),
        ),
        (
            "forall d: D. [true* . get(d) . (!put(d))* . get(d)]false".into(),
            Some(Branching),
        ),
        (
            "nu X. mu Y. [put(d0)]X && [!put(d0)]Y".into(),
            Some(Branching),
        ),
        (counter(2, "n"), Some(Branching)),
        (counter(1, "n"), Some(Branching)),
        (counter(2, "n + 1"), Some(Strong)),
        ("[true* . get(d0) . put(d0)]false".into(), Some(Strong)),
        (
            "[true*](<get(d0)>true || <put(d0)>true)".into(),
            Some(Strong),
        ),
        (
            "forall b: Bool. [(val(b) || get(d0))* . put(d1)]false".into(),
            Some(Strong),
        ),
        ("[true* . tau(work)]false".into(), None),
        ("[true*]!at(In)".into(), None),
    ] as [(String, _); _]
    {
        let read = |flat: &_| drop(read_formula(&Source::typed(&text), Some(flat)));
        let fixture = Fixture {
            flat: fixture.flat.admitting(read),
            bounds: Default::default(),
        };
        let (mut system, lts) = (
            fixture.explorer("Main").system().expect("a system"),
            fixture.lts("Main"),
        );
        let found =
            Tally::default().compare(&mut system, &lts, &formula(&text, Some(&fixture)), &text);
        assert_eq!(found, expected, "{text}");
    }
}
