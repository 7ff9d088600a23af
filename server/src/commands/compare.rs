//! Whether two processes are equivalent, or one refines the other, and if not, why.

use std::sync::Arc;

use procalg_analysis::Flat;
use procalg_lts::{Difference, Equivalence, LabelId, Lts, Relation, Side, StateId, Step, System};
use procalg_spec::{Control, Failure, Outcome};
use serde::{Deserialize, Serialize};

use super::bounds::read_values;
use super::simulation::Start;
use super::{Bounds, Replay, Shell, Subject, counted, memory};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub left: String,
    pub right: String,
    #[serde(flatten)]
    pub question: Question,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Question {
    /// Branching bisimilarity if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equivalence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub holds: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<String>>,
    /// `left` or `right`: whose run the trace is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Vec<String>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub diverges: bool,
    pub message: String,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

pub fn run(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let sides = [&request.left, &request.right].map(|side| Subject::Process(flat, Some(side)));
    run_on(sides, &request.question, shell, control)
}

/// The span of a failure lies in the first side that is a process.
pub fn run_on(
    sides: [Subject<'_>; 2],
    question: &Question,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    memory::within(question.bounds.max_memory, control, |control| {
        answer(sides, question, shell, control)
    })
}

fn answer(
    sides: [Subject<'_>; 2],
    question: &Question,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let relation = match &question.equivalence {
        Some(name) => name.parse()?,
        None => Relation::Equivalence(Equivalence::Branching),
    };
    let bounds = bounds_of_sides(sides, &question.bounds)?;
    let mut left = sides[0].system(&bounds[0], control)?;
    let mut right = sides[1].system(&bounds[1], control)?;
    if let [Subject::Process(one, _), Subject::Process(other, _)] = sides
        && !Arc::ptr_eq(one.spec(), other.spec())
    {
        right = Box::new(Foreign(right, other.clone()));
    }
    let budget = question.bounds.budget(control);
    let found = procalg_lts::compare(&mut *left, &mut *right, relation, question.depth, &budget)?;
    Ok(match found {
        Some(difference) => refutation(difference, sides, &bounds, shell),
        None => Answer {
            holds: true,
            message: confirmation(sides, relation, question.depth),
            ..Answer::default()
        },
    })
}

/// Two files need not have the same sorts, so each side takes the values that it can read.
fn bounds_of_sides(sides: [Subject<'_>; 2], bounds: &Bounds) -> Outcome<[Bounds; 2]> {
    let mut own = [bounds.clone(), bounds.clone()];
    for entry in &bounds.values {
        let refusals = sides.map(|side| match side {
            Subject::Process(flat, _) => Some(read_values(flat, std::slice::from_ref(entry)).err()),
            Subject::Stored(..) => None,
        });
        let is_taken = refusals.contains(&Some(None));
        for (own, refusal) in own.iter_mut().zip(refusals) {
            match refusal.flatten() {
                Some(refusal) if !is_taken => return Err(refusal),
                Some(_) => own.values.retain(|kept| kept != entry),
                None => {}
            }
        }
    }
    Ok(own)
}

fn refutation(
    difference: Difference,
    sides: [Subject<'_>; 2],
    bounds: &[Bounds; 2],
    shell: &impl Shell,
) -> Answer {
    let index = match difference.side {
        Side::Left => 0,
        Side::Right => 1,
    };
    let replay = sides[index].replay(&difference.trace, &bounds[index]);
    Answer {
        holds: false,
        replay: replay.map(|start| {
            shell.replay(Start {
                weak: difference.is_weak,
                ..start
            })
        }),
        formula: difference.formula,
        trace: Some(difference.trace),
        side: Some(difference.side.name()),
        refusal: difference.refusal,
        diverges: difference.diverges,
        message: difference.explanation,
    }
}

fn confirmation(sides: [Subject<'_>; 2], relation: Relation, depth: Option<usize>) -> String {
    let [left, right] = match sides.map(Subject::name) {
        [left, right] if left == right => ["the left".to_owned(), "the right".to_owned()],
        names => names,
    };
    let both = |words| format!("{left} and {right} are {words}");
    let claim = match relation {
        Relation::Equivalence(equivalence) => both(match equivalence {
            Equivalence::Strong => "strongly bisimilar",
            Equivalence::Branching => "branching bisimilar",
            Equivalence::DivergenceBranching => "branching bisimilar, with the same divergences",
            Equivalence::Weak => "weakly bisimilar",
            Equivalence::Trace => "trace equivalent",
            Equivalence::WeakTrace => "weakly trace equivalent",
        }),
        Relation::RootedBranching => both("rooted branching bisimilar"),
        Relation::RootedWeak => both("rooted weakly bisimilar"),
        Relation::Simulation => format!("{left} is simulated by {right}"),
        Relation::TraceInclusion => format!("every trace of {left} is one of {right}"),
        Relation::WeakTraceInclusion => format!("every weak trace of {left} is one of {right}"),
        Relation::Failures => format!("{left} refines {right} in stable failures"),
        Relation::FailuresDivergence => {
            format!("{left} refines {right} in failures and divergences")
        }
    };
    match depth {
        Some(depth) => format!("{claim}, up to {}", counted(depth, "step")),
        None => claim,
    }
}

/// A system of another specification than the one that the caller resolves spans in. Its failures
/// carry their place in words.
struct Foreign(Box<dyn System>, Flat);

impl Foreign {
    fn placed(&self, failure: Failure) -> Failure {
        failure.located(self.1.spec())
    }
}

impl System for Foreign {
    fn initial_state(&mut self) -> Outcome<StateId> {
        self.0
            .initial_state()
            .map_err(|failure| self.placed(failure))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        self.0
            .successors(state, steps)
            .map_err(|failure| self.placed(failure))
    }

    fn label_text(&self, label: LabelId) -> &str {
        self.0.label_text(label)
    }

    fn stored(&self) -> Option<&Lts> {
        self.0.stored()
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
