//! Weak fairness of components. The naive twin goes by the identities that a simulation gives them.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use procalg_analysis::{Language, read_leads_to};
use procalg_logic::{FairVerdict, check_fairly};
use procalg_lts::{LabelId, LtsBuilder, StateId, System};
use procalg_process::{ComponentId, Explorer, Role, Status, Step, Stepper, WHOLE};
use procalg_simulate::{Ending, Follower, Simulation};
use procalg_spec::Source;

use crate::evidence::Text;
use crate::random::{Generator, operators};
use crate::twins::{LANGUAGES, seeds};
use crate::{Fixture, are_bisimilar, bags, mcrl, psf};

type Movers = BTreeSet<ComponentId>;
type Steps = Vec<(String, Movers, usize)>;

/// For each state of a simulation, the label, the participants and the target of its steps, and
/// whether it can terminate.
struct Naive(Vec<(Steps, bool)>);

/// A simulation names the operands of a merge in a choice before it has forked. They count as the
/// component of the tree that would fork them.
fn movers(stepper: &Stepper, tree: &Status, step: &Step) -> Movers {
    fn runs(tree: &Status, component: ComponentId) -> bool {
        tree.component == Some(component) || tree.children.iter().any(|it| runs(it, component))
    }
    let running = |mut component| {
        while component != ComponentId::ROOT && !runs(tree, component) {
            component = stepper.birth(component).parent;
        }
        component
    };
    step.atoms()
        .iter()
        .map(|it| running(it.component))
        .collect()
}

impl Naive {
    fn of(explorer: &Explorer, limit: usize) -> Option<Self> {
        let mut stepper =
            Stepper::new(explorer.spec.clone(), &explorer.bounds, Default::default()).ok()?;
        let mut states = IndexSet::from([stepper.start(explorer.process).ok()?]);
        let mut rows = Vec::new();
        while let Some(&state) = states.get_index(rows.len()) {
            let (menu, mut row) = (stepper.menu(state).ok()?, Vec::new());
            let tree = stepper.status(state).ok()?;
            for step in &menu.steps {
                let target = states.insert_full(stepper.target(step).ok()?).0;
                row.push((
                    stepper.printer().label(step, WHOLE),
                    movers(&stepper, &tree, step),
                    target,
                ));
            }
            rows.push((row, menu.terminates));
            (states.len() <= limit).then_some(())?;
        }
        Some(Self(rows))
    }

    fn reachable(&self, mut pending: Vec<usize>, response: &str) -> BTreeSet<usize> {
        let mut seen = BTreeSet::new();
        while let Some(state) = pending.pop() {
            if seen.insert(state) {
                pending.extend(
                    self.0[state]
                        .0
                        .iter()
                        .filter(|it| it.0 != response)
                        .map(|it| it.2),
                );
            }
        }
        seen
    }

    /// With `is_fair`, only the runs count that neglect no component.
    fn leads_to(&self, trigger: &str, response: &str, is_fair: bool) -> bool {
        let steps = self.0.iter().flat_map(|it| &it.0);
        let due = self.reachable(
            steps.filter(|it| it.0 == trigger).map(|it| it.2).collect(),
            response,
        );
        let reach = Vec::from_iter((0..self.0.len()).map(|it| self.reachable(vec![it], response)));
        due.into_iter().all(|state| {
            let part = Vec::from_iter(
                reach[state]
                    .iter()
                    .copied()
                    .filter(|&it| reach[it].contains(&state)),
            );
            let within = part.iter().flat_map(|&it| &self.0[it].0);
            let within =
                Vec::from_iter(within.filter(|it| it.0 != response && part.contains(&it.2)));
            let is_neglected = |component: &ComponentId| {
                let is_able =
                    |&state: &usize| self.0[state].0.iter().any(|it| it.1.contains(component));
                part.iter().all(is_able) && !within.iter().any(|it| it.1.contains(component))
            };
            let (steps, terminates) = &self.0[state];
            let is_unfair = is_fair && steps.iter().flat_map(|it| &it.1).any(is_neglected);
            !terminates && !steps.is_empty() && (within.is_empty() || is_unfair)
        })
    }
}

/// A counterexample is taken in a simulation, where its loop must neglect no component.
#[track_caller]
fn verdict(spec: &Fixture, process: &str, property: &str) -> FairVerdict {
    let explorer = spec.explorer(process);
    let claim = read_leads_to(&Source::typed(property), Some(&spec.flat)).expect("a property");
    let mut space = explorer.component_space().expect("a start");
    let verdict = check_fairly(&mut space, &claim, &explorer.budget).expect("a verdict");
    let Some(found) = &verdict.counterexample else {
        return verdict;
    };
    let (run, reader) = (space.run(&found.run).expect("a run"), Text(&spec.flat));
    let route =
        Follower::new(&explorer, &run, &reader).and_then(|mut it| it.route(&run, Ending::Anything));
    let simulation = Simulation::new(
        explorer.spec.clone(),
        explorer.process,
        &explorer.bounds,
        &Default::default(),
    );
    let mut simulation = simulation.expect("a simulation");
    simulation
        .follow(&route.expect("a route"), &reader, 0)
        .expect("the run");
    assert_eq!(simulation.past().len(), run.steps().len());
    let mut neglected: Option<Movers> = None;
    for position in found.loop_start.unwrap_or(usize::MAX)..run.steps().len() {
        simulation.jump(position).expect("a state");
        let tree = simulation.inspect().expect("components").tree;
        let movers = |step: &Step| movers(simulation.stepper(), &tree, step);
        let able = Movers::from_iter(simulation.menu().iter().flat_map(|it| movers(it)));
        let idle = &able - &movers(&simulation.future()[0].step);
        neglected = Some(neglected.map_or(idle.clone(), |it| &it & &idle));
    }
    assert_eq!(
        neglected.unwrap_or_default(),
        Movers::new(),
        "{process}: {run:?}"
    );
    verdict
}

#[track_caller]
fn holds(spec: &Fixture, process: &str, property: &str) -> bool {
    verdict(spec, process, property).counterexample.is_none()
}

/// Small components that go round for ever, so that fairness matters. They meet on `s` and `r`, fork
/// and join, and may be there twice. A `Boss` shifts the ranks of those after it.
fn cyclic(seed: u64) -> (Fixture, String) {
    let mut random = fastrand::Rng::with_seed(seed);
    let is_mcrl2 = seed.is_multiple_of(3);
    let (mut processes, mut own) = (Vec::new(), Vec::new());
    for (component, state) in (0..3).flat_map(|it| [(it, 0), (it, 1)]) {
        let action = format!("w{component}{state}");
        let summands = (0..1 + random.usize(..4) / 3).map(|rank| {
            let first = match random.u8(..10) {
                0 => "s".to_owned(),
                1 => "r".to_owned(),
                2 => format!("({action} || {})", ["s", "r", "t"][random.usize(..3)]),
                3 => format!("(t + {})", ["s", "r"][random.usize(..2)]),
                _ => action.clone(),
            };
            format!("{first}.X{component}{}", (state + rank + 1) % 2)
        });
        processes.push(format!(
            "X{component}{state} = {}",
            Vec::from_iter(summands).join(" + ")
        ));
        own.push(action);
    }
    let operands =
        (0..random.usize(2..4)).map(|_| ["X00", "X10", "X20", "Boss(yes)"][random.usize(..4)]);
    let (merge, own) = (Vec::from_iter(operands).join(" || "), own.join(","));
    let text = match is_mcrl2 {
        true => format!(
            "map yes: Bool; eqn yes = true; act s,r,c,t,p,q,pq,{own};
             proc {}; Boss(b: Bool) = b -> t.(p || Boss(false)) <> q.Boss(true);
             Main = hide({{c}}, allow({{c,t,pq,w00|w10,{own}}}, comm({{s|r -> c, p|q -> pq}}, {merge})));
             init Main;",
            processes.join(";\n")
        ),
        false => format!(
            "sort Bool func T,F: -> Bool map yes: -> Bool rew yes = T act s,r,c,t,p,q,pq,{own}
             comm s|r = c p|q = pq
             proc {} Boss(b:Bool) = t.(p || Boss(F)) <| b |> q.Boss(T)
             Main = hide({{c}}, encap({{s,r,p,q}}, {merge}))",
            processes.join("\n")
        ),
    };
    let language = if is_mcrl2 {
        Language::Mcrl2
    } else {
        Language::Mcrl
    };
    (Fixture::new(language, &text), text)
}

#[test]
fn agrees_with_a_naive_search_for_fair_cycles() {
    let generated = LANGUAGES.into_iter().flat_map(|language| {
        seeds(15).map(move |seed| Generator::new(language, seed).fixture(2 + seed as usize % 2))
    });
    let texts = seeds(15).map(|seed| bags::random::Sample::new(seed, 2 + seed as usize % 2).text());
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(1), [0; 3]);
    let generated = generated.chain(seeds(60).map(cyclic));
    for (spec, text) in generated.chain(texts.map(|it| (Fixture::new(Language::Mcrl2, &it), it))) {
        // To a simulation, a handler stays apart from the last operand of a merge.
        let has_handler = text
            .lines()
            .any(|it| it.starts_with("Main") && it.contains("rupt("));
        let Some(naive) = Naive::of(&spec.explorer("Main"), 120).filter(|_| !has_handler) else {
            continue;
        };
        let labels = naive.0.iter().flat_map(|it| &it.0).map(|it| it.0.as_str());
        let labels =
            IndexSet::<_>::from_iter(labels.filter(|it| !it.starts_with("tau") && *it != "skip"));
        for _ in 0..labels.len().min(6) {
            let [trigger, response] = [(); 2].map(|()| labels[random.usize(..labels.len())]);
            println!("{trigger} ~> {response} of\n{text}");
            let property = format!("\"{trigger}\" ~> \"{response}\"");
            let [plain, fair] = [false, true].map(|it| naive.leads_to(trigger, response, it));
            assert_eq!(holds(&spec, "Main", &property), fair);
            outcomes[usize::from(plain) + usize::from(fair)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&it| it >= 10), "{outcomes:?}");
}

#[test]
fn a_component_space_has_the_steps_of_the_state_space() {
    for language in LANGUAGES {
        let all = operators(language);
        for seed in seeds(all.len() as u64 * 2) {
            let pair = [seed as usize / 2, seed as usize * 7].map(|it| all[it % all.len()]);
            let (spec, text) = Generator::new(language, seed).nested(pair);
            let mut explorer = spec.explorer("Main");
            explorer.budget.max_states = 300;
            let Ok(expected) = explorer.lts() else {
                continue;
            };
            let mut space = explorer.component_space().expect("a start");
            let (mut rows, mut count, mut builder) = (Vec::new(), 1, LtsBuilder::default());
            while rows.len() < count {
                let source = StateId::new(rows.len());
                rows.push(space.steps(source).expect("steps"));
                for step in &rows[source.index()] {
                    let is_silent = space.labels().get(step.label).is_silent();
                    builder.add(
                        source,
                        if is_silent { LabelId::TAU } else { step.label },
                        step.target,
                    );
                    count = count.max(step.target.index() + 1);
                }
            }
            let lts = builder.finish(StateId::new(0), count, space.labels().clone());
            assert!(are_bisimilar(&lts, &expected), "{text}");
            for step in rows
                .iter()
                .flatten()
                .filter(|it| it.label != LabelId::TERMINATE)
            {
                let roles = space.roles(step.roles);
                let ranks = Vec::from_iter(roles.iter().filter_map(|it| match it {
                    Role::Waits(rank) => Some(*rank as usize),
                    _ => None,
                }));
                let next = rows[step.target.index()]
                    .iter()
                    .filter(|it| it.label != LabelId::TERMINATE);
                let mut counts = next.map(|it| space.roles(it.roles).len());
                assert!(
                    roles.contains(&Role::Acts) && ranks.is_sorted_by(|a, b| a < b),
                    "{text}"
                );
                assert!(
                    counts.all(|count| ranks.iter().all(|&it| it < count)),
                    "{text}"
                );
            }
        }
    }
}

#[test]
fn dekkers_workers_starve_only_without_fairness() {
    let spec = Fixture::new(
        Language::Mcrl2,
        include_str!("../../../../../examples/dekker.mcrl2"),
    );
    let naive = Naive::of(&spec.explorer("Dekker"), 1_000).expect("few states");
    assert!(!naive.leads_to("request(left)", "enter(left)", false));
    assert!(holds(&spec, "Dekker", "request(w) ~> enter(w)"));
    // Nothing makes a worker ask again.
    assert!(!holds(&spec, "Dekker", "leave(w) ~> request(w)"));
}

#[test]
fn identical_components_each_get_their_turn() {
    let spec = mcrl::fixture("Clock = u(d0).Clock  Either = u(d0).Either + b.Either");
    let found = verdict(&spec, "a.(Clock || Clock || Clock)", "a ~> b")
        .counterexample
        .expect("a run");
    assert_eq!((found.run.len(), found.loop_start), (4, Some(1)));
    assert!(!holds(&spec, "a.(Clock || Either)", "a ~> b"));
    assert!(holds(&spec, "a.(Clock || b || Clock)", "a ~> b"));
}

#[test]
fn a_component_is_followed_while_others_fork_and_end() {
    let spec = mcrl::fixture(
        "Boss = u(d0).(s2(d0,d0) || r2(d0,d0).Boss)  Server = a.b.Server  Shy = a.r(d0).Shy",
    );
    assert!(holds(&spec, "encap({s2,r2}, Boss || Server)", "a ~> b"));
    assert!(holds(&spec, "encap({s2,r2}, Server || Boss)", "a ~> b"));
    assert!(holds(&spec, "encap({s2,r2}, Server || Boss)", "a ~> u(_)"));
    assert!(!holds(&spec, "encap({s2,r2,r}, Boss || Shy)", "a ~> a"));
}

#[test]
fn a_partner_that_comes_and_goes_owes_nothing() {
    let spec = mcrl::fixture(
        "Client = a.s(d0).b.Client  Steady = r(d0).Steady + u(d0).Steady
         Fickle = r(d0).Fickle + u(d0).u(d1).Fickle",
    );
    let with = |partner| format!("hide({{c}}, encap({{s,r,su,ru}}, Client || {partner}))");
    assert!(holds(&spec, &with("Steady"), "a ~> b"));
    assert!(holds(&spec, &with("Steady"), "tau(c(x)) ~> b"));
    assert!(!holds(&spec, &with("Fickle"), "a ~> b"));
}

#[test]
fn a_handler_beside_a_merge_is_a_component() {
    let spec = psf::fixture(
        "Clock Server",
        "Clock = u(d0) . Clock  Server = s(d0) . r(d1) . Server",
    );
    assert!(holds(&spec, "a . disrupt(Clock || Clock, b)", "a ~> b"));
    assert!(!holds(&spec, "a . disrupt(Clock, b)", "a ~> b"));
    assert!(holds(
        &spec,
        "interrupt(Clock || Server, b)",
        "s(d0) ~> r(d1)"
    ));
    assert!(!holds(
        &spec,
        "interrupt(Clock || Server, b . b)",
        "s(d0) ~> r(d1)"
    ));
}

#[test]
fn a_run_that_ends_is_fair() {
    let spec = mcrl::fixture("X = a");
    for process in ["a.delta", "a", "a.(b + u(d0))"] {
        let found = verdict(&spec, process, "a ~> b")
            .counterexample
            .expect("a run");
        assert_eq!(found.loop_start, None);
    }
    assert!(holds(&spec, "a.b", "a ~> b"));
    assert!(!holds(&spec, "a.a", "a ~> a"));
}

#[test]
fn the_values_that_starve_are_given() {
    let spec =
        mcrl::fixture("Server = sum(x:D, r(x).(s(x).Server <| not(eq(x,d1)) |> u(x).Server))");
    let found = verdict(&spec, "Server", "r(x) ~> s(x)")
        .counterexample
        .expect("a run");
    assert_eq!(found.values, [("x".into(), "d1".to_owned())]);
    assert!(holds(&spec, "Server", "r(x) ~> s(x) || u(x)"));
}

#[test]
fn a_fair_loop_is_found_in_an_infinite_system() {
    let spec = mcrl::fixture("Count(n:Nat) = out(n).Count(S(n)) + u(d0).Count(n)");
    assert!(!holds(&spec, "a.Count(0)", "a ~> b"));
}
