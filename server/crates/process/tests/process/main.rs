//! Tests of the stepper and the explorer, on specifications given as text.

mod acs;
mod bags;
mod calls;
mod evidence;
mod exploring;
mod exports;
mod fairness;
mod formals;
mod mcrl;
mod mcrl2_data;
mod naive;
mod psf;
mod quantifiers;
mod random;
mod random_guards;
mod reduction;
mod sharing;
mod sums;
mod symbolic;
mod twins;
mod warnings;

use std::sync::Arc;

use procalg_analysis::{Analysis, Flat, Language};
use procalg_lts::{Budget, Equivalence, LabelId, Labels, Lts, LtsBuilder, StateId};
use procalg_process::{Bounds, Explorer, Stepper};
use procalg_spec::{Control, Failure};

/// No test has a finite state space that is larger.
const MAX_STATES: usize = 500_000;

/// A specification that is known to be well formed.
struct Fixture {
    flat: Flat,
    bounds: Bounds,
}

impl Fixture {
    #[track_caller]
    fn new(language: Language, text: &str) -> Self {
        let mut analysis = Analysis::default();
        let file = analysis.set_file("fixture", text, language, None);
        match analysis.flatten(file, None) {
            Ok(flat) => Self {
                flat,
                bounds: Bounds::default(),
            },
            Err(refusal) => panic!("{}\n{text}", refusal.failure),
        }
    }

    /// As `--values` does.
    fn with_values(mut self, sort: Option<&str>, terms: &str) -> Self {
        let sort = sort.map(|name| self.flat.sort(name).expect("a sort"));
        self.bounds.values.push((
            sort.map_or(
                procalg_process::ValuesFor::Others,
                procalg_process::ValuesFor::Sort,
            ),
            self.flat.terms(terms, sort).expect("terms"),
        ));
        self
    }

    #[track_caller]
    fn explorer(&self, process: &str) -> Explorer {
        let mut flat = self.flat.clone();
        let process = flat.process(process).expect("a process");
        let budget = Budget {
            max_states: MAX_STATES,
            ..Budget::default()
        };
        Explorer {
            bounds: self.bounds.clone(),
            ..Explorer::new(Arc::clone(flat.spec()), process, budget)
        }
    }

    #[track_caller]
    fn lts(&self, process: &str) -> Lts {
        self.explorer(process)
            .lts()
            .unwrap_or_else(|failure| panic!("{process}: {failure}"))
    }

    /// Asserts that two processes are strongly bisimilar.
    #[track_caller]
    fn same(&self, left: &str, right: &str) {
        assert!(
            are_bisimilar(&self.lts(left), &self.lts(right)),
            "{left} differs from {right}"
        );
    }

    /// States, transitions and deadlocks.
    #[track_caller]
    fn size(&self, process: &str) -> (u64, u64, u64) {
        let summary = self
            .explorer(process)
            .count()
            .expect("a finite state space");
        (summary.states, summary.transitions, summary.deadlocks)
    }

    /// Asserts that exploring fails with this code, and a message that holds these words.
    #[track_caller]
    fn fails(&self, process: &str, code: &str, words: &[&str]) {
        let failure: Failure = self.explorer(process).count().expect_err("a failure");
        assert_eq!(failure.code.name(), code, "{failure}");
        assert!(
            words.iter().all(|it| failure.message.contains(it)),
            "{failure}"
        );
    }

    /// The sorted labels of the menu after a trace, in which each step has one target.
    #[track_caller]
    fn menu(&self, process: &str, trace: &[&str]) -> String {
        let Explorer {
            spec,
            process,
            bounds,
            ..
        } = self.explorer(process);
        let mut stepper = Stepper::new(spec, &bounds, Control::default()).expect("a stepper");
        let mut state = stepper.start(process).expect("a state");
        for label in trace {
            let label = self.flat.label(label).expect("a label");
            let steps = stepper.matching(state, &label).expect("steps");
            state = stepper
                .target(steps.first().expect("the step"))
                .expect("a target");
        }
        let steps = stepper.menu(state).expect("a menu").steps;
        let mut labels: Vec<_> = steps
            .iter()
            .map(|it| stepper.printer().label(it, procalg_process::WHOLE))
            .collect();
        labels.sort();
        labels.join(" ")
    }
}

/// Puts both under one root, whose two steps fall together if they are strongly bisimilar.
fn are_bisimilar(left: &Lts, right: &Lts) -> bool {
    let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
    let mut count = 1;
    for lts in [left, right] {
        builder.add(StateId::new(0), LabelId::TAU, lts.initial() + count);
        for state in lts.states() {
            for step in lts.steps(state) {
                let label = labels.read(&lts.labels().text(step.label));
                builder.add(state + count, label, step.target + count);
            }
        }
        count += lts.state_count();
    }
    let both = builder.finish(StateId::new(0), count, labels);
    let reduced = procalg_lts::reduce(both, Equivalence::Strong, &Budget::default());
    let reduced = reduced.expect("there is no limit");
    reduced.steps(reduced.initial()).len() == 1
}
