//! Large state spaces, threads, output and limits.

use std::io::Cursor;

use procalg_analysis::Language;
use procalg_lts::{Budget, Equivalence, StateId, System};
use procalg_process::Explorer;
use procalg_spec::{Control, FailureKind};

use crate::twins::assert_summarises;
use crate::{Fixture, are_bisimilar, mcrl, naive};

fn parallel(count: usize, component: impl Fn(usize) -> String) -> String {
    (0..count).map(component).collect::<Vec<_>>().join(" | ")
}

/// Each philosopher takes the left fork first.
fn philosophers(count: usize) -> Explorer {
    let seats = parallel(count, |it| {
        format!("Fork({it}) | Diner({it}, {})", (it + 1) % count)
    });
    let text = format!(
        "Fork(f) := get(f); put(f); Fork(f).
         Diner(l, r) := 'get(l); 'get(r); eat; 'put(l); 'put(r); Diner(l, r).
         Table := ({seats})\\{{get, put}}."
    );
    Fixture::new(Language::Acs, &text).explorer("Table")
}

fn counters() -> Explorer {
    let mut explorer = mcrl::fixture("Up(n:Nat) = a.Up(S(n))").explorer("Up(0) || Up(0) || Up(0)");
    explorer.budget = Budget::default();
    explorer.threads = 2;
    explorer
}

#[test]
fn any_number_of_threads_gives_the_same_state_space() {
    let mut explorer = philosophers(8);
    let alone = explorer.lts().expect("a state space");
    for threads in [2, 3, 8] {
        explorer.threads = threads;
        let summary = explorer.count().expect("a state space");
        assert_summarises(&summary, &alone, "philosophers");
        assert_eq!(summary.deadlock.map(|it| it.steps().len()), Some(8));
        assert!(are_bisimilar(
            &explorer.lts().expect("a state space"),
            &alone
        ));
    }
}

#[test]
fn steps_may_come_before_the_merge() {
    let spec = mcrl::fixture(
        "Flip(x:D) = s(x).Flip(next(x))  Sink = sum(x:D, r(x).u(x).Sink)
         Main = b.Main + ab + sum(x:D, u(x).encap({s,r}, Flip(x) || Sink || Flip(d0)))",
    );
    let explorer = spec.explorer("Main");
    let expected = naive::state_space(&explorer, usize::MAX).expect("there is no limit");
    assert!(are_bisimilar(
        &explorer.lts().expect("a state space"),
        &expected
    ));
}

#[test]
fn keys_grow_wider_while_threads_run() {
    // A token passes 70 stations of four states each, beside 11 switches that keep the levels wide.
    let stations = parallel(70, |it| format!("Station({it})"));
    let switches = parallel(11, |_| "Switch".into());
    let text = format!(
        "Station(i) := pass(i); work; 'pass(i+1); STOP.  Switch := on; STOP.
         Line := ('pass(0) | {stations} | {switches})\\{{pass}}."
    );
    let mut explorer = Fixture::new(Language::Acs, &text).explorer("Line");
    explorer.threads = 4;
    let summary = explorer.count().expect("a state space");
    assert_eq!((summary.states, summary.deadlocks), (141 << 11, 1));
    assert_eq!(summary.transitions, (140 << 11) + 141 * (11 << 10));
    assert_eq!(summary.deadlock.map(|it| it.steps().len()), Some(140 + 11));
}

#[test]
fn a_streamed_file_holds_the_state_space() {
    let explorer = Explorer {
        threads: 2,
        ..philosophers(8)
    };
    let mut file = Cursor::new(Vec::new());
    let summary = explorer.write_aut(&mut file, "tau").expect("a state space");
    let read = procalg_lts::read_aut(&file.get_ref()[..], "out.aut", None, &Budget::default());
    assert_summarises(&summary, &read.expect("a sound file"), "philosophers");
}

#[test]
fn a_ring_that_is_too_large_to_list_is_reduced_by_its_components() {
    let tasks = parallel(40, |it| format!("Task({it}, {})", (it + 1) % 40));
    let text = format!(
        "Task(i, j) := turn(i); start(i); (tau | 'turn(j)); Task(i, j).
         Ring := ('turn(0) | {tasks})\\{{turn}}."
    );
    let ring = Fixture::new(Language::Acs, &text).explorer("Ring");
    let (reduced, _) = ring
        .reduced(Equivalence::Branching, procalg_lts::reduce)
        .expect("a quotient");
    assert_eq!(
        (reduced.state_count(), reduced.transition_count()),
        (40, 40)
    );
}

#[test]
fn too_many_ways_to_communicate_do_not_stop_a_reduction() {
    // Any group of the 22 relays could do `a` together, but they take turns.
    let ports = |name| (0..=22).map(move |it| format!("{name}{it}"));
    let blocked: Vec<_> = ports("get").chain(ports("put")).collect();
    let (actions, blocked) = (blocked.join(" "), blocked.join(","));
    let links: String = (0..22).map(|it| format!("get{it}|put{it}=pass ")).collect();
    let relays: String = (0..22)
        .map(|it| format!(" || get{it}.a.put{}", it + 1))
        .collect();
    let text = format!(
        "sort Bool func T,F: -> Bool act a pass {actions} comm a|a=a {links}
         proc Noise = tau.tau.tau.tau.tau.tau.tau.tau.Noise
              Line = encap({{{blocked}}}, Noise || Noise || Noise || put0 {relays})"
    );
    let line = Fixture::new(Language::Mcrl, &text).explorer("Line");
    let (reduced, _) = line
        .reduced(Equivalence::Branching, procalg_lts::reduce)
        .expect("a quotient");
    assert_eq!(
        (reduced.state_count(), reduced.transition_count()),
        (45, 44)
    );
}

#[test]
fn a_full_disk_is_reported() {
    let failure = philosophers(4)
        .write_aut(Cursor::new(&mut [0; 100][..]), "tau")
        .expect_err("no room");
    assert!(failure.message.starts_with("cannot write"), "{failure}");
}

#[test]
fn an_infinite_system_is_made_on_demand() {
    let mut system = counters().system().expect("a system");
    let mut state = system.initial_state().expect("a state");
    for _ in 0..5000 {
        let mut steps = Vec::new();
        system.successors(state, &mut steps).expect("steps");
        assert_eq!(steps.len(), 3);
        assert_eq!(system.labels().text(steps[0].label), "a");
        state = steps[0].target;
    }
    assert!(state > StateId::new(5000));
}

#[test]
fn the_state_limit_is_exact() {
    let mut explorer = philosophers(5);
    let states = explorer.count().expect("a state space").states as usize;
    explorer.budget.max_states = states;
    assert!(explorer.count().is_ok());
    explorer.budget.max_states = states - 1;
    assert_eq!(
        explorer.count().expect_err("too many").code.name(),
        "state-limit"
    );
}

#[test]
fn the_memory_limit_tells_the_count_so_far() {
    let mut explorer = counters();
    explorer.budget.max_bytes = 2 << 20;
    let failure = explorer.count().expect_err("an infinite system");
    assert_eq!(
        (failure.kind(), failure.code.name()),
        (FailureKind::Limit, "memory-limit")
    );
    assert!(failure.message.contains(" states"), "{failure}");
}

#[test]
fn cancelling_ends_an_infinite_search() {
    let (sender, reports) = std::sync::mpsc::channel();
    let mut explorer = counters();
    explorer.budget.control = Control::with_listener(move |it| _ = sender.send(it.done));
    let control = explorer.budget.control.clone();
    let search = std::thread::spawn(move || explorer.count());
    assert!(reports.iter().any(|done| done > 100_000));
    control.cancel();
    let failure = search
        .join()
        .expect("no panic")
        .expect_err("an infinite system");
    assert_eq!(failure.kind(), FailureKind::Cancelled);
}
