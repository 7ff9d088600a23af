//! Whether two processes are equivalent, or one refines the other, and if not, why.

use procalg_analysis::{Flat, label_in_formula};
use procalg_lts::{Difference, Equivalence, Label, Relation, Side, System};
use procalg_spec::{Code, Control, Outcome, Remedy, Warning};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bounds::read_values;
use super::caveats::Gathered;
use super::simulation::Start;
use super::subject::{Process, Stored, nothing_to_hide};
use super::{Bounds, Caveats, Named, Replay, Shell, Silence, Subject, counted, memory};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, JsonSchema)]
pub struct Request {
    /// The equivalence or refinement
    #[arg(short, long, value_name = "EQ", default_value_t)]
    #[serde(default)]
    pub equivalence: Named<Relation>,
    /// Compare the first N steps only
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    #[command(flatten)]
    #[serde(flatten)]
    pub silence: Silence,
    #[command(flatten)]
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Default, Serialize, JsonSchema)]
#[schemars(rename = "Comparison")]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub holds: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<String>>,
    /// Whose run the trace is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Named<Side>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Vec<String>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub diverges: bool,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

impl Answer {
    pub fn is_about_right(&self) -> bool {
        self.side == Some(Named(Side::Right))
    }
}

pub fn run<S: Shell>(
    sides: [Subject<'_>; 2],
    request: &Request,
    shell: &S,
    control: &Control,
) -> Outcome<Answer> {
    request.silence.require_stored::<S>(&sides)?;
    let Named(relation) = request.equivalence;
    let processes = processes(sides, &request.bounds)?;
    let mut gathered = Gathered::default();
    let found = memory::within(request.bounds.limits.max_memory, control, |control| {
        let [mut left, mut right] = systems(sides, &processes, request, &mut gathered, control)?;
        let budget = request.bounds.limits.budget(control);
        procalg_lts::compare(&mut *left, &mut *right, relation, request.depth, &budget)
    })?;
    processes
        .iter()
        .flatten()
        .for_each(|it| gathered.add(it.caveats()));
    let caveats = gathered.worded(shell);
    Ok(match found {
        Some(difference) => refutation(difference, &processes, caveats, shell),
        None => Answer {
            holds: true,
            message: caveats.sentence(confirmation(sides, relation, request.depth)),
            caveats,
            ..Answer::default()
        },
    })
}

/// `None` for a stored side. Two modules need not have the same sorts, so each side takes the values
/// that it can read.
fn processes(sides: [Subject<'_>; 2], bounds: &Bounds) -> Outcome<[Option<Process>; 2]> {
    let [left, right] = sides.map(|side| match side {
        Subject::Process(flat, process) => Process::unbounded(flat, process).map(Some),
        Subject::Stored(..) => Ok(None),
    });
    let mut processes = [left?, right?];
    if let [Some(left), Some(right)] = &mut processes {
        left.share_specification(right)?;
    }
    let read = |process: &Process, entry| read_values(&process.flat, std::slice::from_ref(entry));
    for entry in &bounds.values {
        let readings = processes
            .iter()
            .flatten()
            .map(|process| read(process, entry));
        readings
            .reduce(|first, second| first.or_else(|refusal| second.or(Err(refusal))))
            .transpose()?;
    }
    let [left, right] = processes.map(|process| {
        let own = process.map(|process| {
            let values = bounds
                .values
                .iter()
                .filter(|entry| read(&process, entry).is_ok());
            let values = values.cloned().collect();
            process.within(&Bounds {
                values,
                ..bounds.clone()
            })
        });
        own.transpose()
    });
    Ok([left?, right?])
}

fn systems(
    sides: [Subject<'_>; 2],
    processes: &[Option<Process>; 2],
    Request {
        silence, bounds, ..
    }: &Request,
    gathered: &mut Gathered,
    control: &Control,
) -> Outcome<[Box<dyn System>; 2]> {
    // The actions to hide that no stored side has.
    let mut absent: Option<Vec<String>> = None;
    let mut system = |index: usize| -> Outcome<Box<dyn System>> {
        let path = match (sides[index], &processes[index]) {
            (Subject::Stored(path), _) => path,
            (_, Some(process)) => return process.explorer(control).system(),
            (_, None) => unreachable!("a side that is not stored is a process"),
        };
        let stored = Stored::read(path, silence, &bounds.limits.budget(control))?;
        absent
            .get_or_insert_with(|| stored.absent.clone())
            .retain(|it| stored.absent.contains(it));
        let labels = stored.lts.labels();
        let is_visible_i = |it| matches!(labels.get(it), Label::Visible(bag) if bag[0].name == "i");
        // A file that has `i()` tells the two apart.
        let is_i_silent = silence.internal.is_none()
            && labels.internal().is_some()
            && !stored.lts.used_labels().into_iter().any(is_visible_i);
        if is_i_silent && processes.iter().flatten().any(|it| has_action_i(&it.flat)) {
            let message = format!(
                "`i` is the silent step in {}, but an action of the specification",
                path.display()
            );
            let warning = Warning::new(Code::AmbiguousLabel, message);
            gathered
                .warnings
                .push(warning.with_remedy(Remedy::NameSilentLabel));
        }
        Ok(Box::new(stored.lts))
    };
    let systems = [system(0)?, system(1)?];
    gathered
        .warnings
        .extend(absent.iter().flatten().map(nothing_to_hide));
    Ok(systems)
}

fn has_action_i(flat: &Flat) -> bool {
    let mut actions = flat.spec().actions.iter();
    actions.any(|it| it.declaration.name == "i" && it.parameters.as_ref().is_none_or(Vec::is_empty))
}

fn refutation(
    difference: Difference,
    processes: &[Option<Process>; 2],
    caveats: Caveats,
    shell: &impl Shell,
) -> Answer {
    let own = match difference.side {
        Side::Left => &processes[0],
        Side::Right => &processes[1],
    };
    let replay = own.as_ref().map(|process| Start {
        weak: difference.is_weak,
        ..process.replay(&difference.trace)
    });
    let flats: Vec<&Flat> = processes.iter().flatten().map(|it| &it.own_flat).collect();
    let mut spelling = label_in_formula(&flats);
    // In a formula about a file, a bare `i` may be the silent step.
    let spell = |label: &str| {
        spelling(if label == "i" && flats.len() < 2 {
            "i()"
        } else {
            label
        })
    };
    Answer {
        holds: false,
        replay: replay.map(|start| shell.replay(start)),
        formula: difference.formula.map(|formula| formula.with_labels(spell)),
        trace: Some(difference.trace),
        side: Some(Named(difference.side)),
        refusal: difference.refusal,
        diverges: difference.diverges,
        message: caveats.sentence(difference.explanation),
        caveats,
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
