//! Whether two processes are equivalent, or one refines the other, and if not, why.

mod all_values;
mod alphabets;

use procalg_analysis::{Flat, label_in_formula};
use procalg_lts::{
    Alphabets, Difference, Equivalence, Label, Lts, Relation, Side, System, Translated, Translation,
};
use procalg_process::{Run, StateSpace};
use procalg_simulate::Ending;
use procalg_spec::{Code, Control, Failure, Outcome, Remedy, Warning};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::caveats::Gathered;
use super::values::read_values;
use all_values::Trial;
use alphabets::{AlphabetDifference, Plan, Renamings};

use super::subject::{Process, Stored, nothing_to_hide};
use super::{Bounds, Caveats, Named, Replay, Shell, Silence, Subject, Unfinished, counted, memory};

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
    pub renamings: Renamings,
    /// It comes from an assertion, which can rename nothing.
    #[arg(skip)]
    #[serde(skip)]
    pub is_asserted: bool,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alphabets: Option<AlphabetDifference>,
    /// The verdict is for all values of the open inputs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub all_values: bool,
    /// Values of open steps, as a request takes them, among which the difference shows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shown_with: Vec<String>,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

enum Operand {
    Process(Box<Translated<StateSpace>>),
    Stored(Lts, Box<Translation>),
}

/// A difference that was found by reducing components may lie in a state space that is too large to
/// search. So many states are tried for its run, unless the request says otherwise.
const SEARCHED_STATES: usize = 5_000_000;

impl Operand {
    fn system(&mut self) -> &mut dyn System {
        match self {
            Self::Process(space) => &mut **space,
            Self::Stored(lts, _) => lts,
        }
    }

    fn translation(&self) -> &Translation {
        match self {
            Self::Process(space) => &space.translation,
            Self::Stored(_, translation) => translation,
        }
    }
}

pub fn run<S: Shell>(
    sides: [Subject<'_>; 2],
    request: &Request,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    match listed(sides, request, Trial::WHOLE, shell, control) {
        Err(open) if open.failure.code == Code::OpenStep && request.bounds.values.is_empty() => {
            all_values::run(sides, request, open, shell, control)
        }
        answer => answer,
    }
}

/// Among the values of the request.
fn listed<S: Shell>(
    sides: [Subject<'_>; 2],
    request: &Request,
    trial: Trial,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    request
        .silence
        .without_hiding()
        .require_stored::<S>(&sides)?;
    let plan = Plan::new(&request.renamings, request.silence.hidden())?;
    let Named(relation) = request.equivalence;
    let processes = processes(sides, &request.bounds)?;
    let (mut gathered, mut alphabets) = (Gathered::default(), None);
    let found = memory::within(request.bounds.limits.max_memory, control, |control| {
        let mut operands = operands(sides, &processes, (request, &plan), &mut gathered, control)?;
        let budget = request.bounds.limits.budget(control);
        let [left, right] = operands.each_mut().map(Operand::system);
        let difference = procalg_lts::compare(
            left,
            right,
            relation,
            request.depth,
            &budget.at_most(trial.max_states),
        )?;
        let run = match difference
            .as_ref()
            .map(|it| (it, &mut operands[it.side as usize]))
        {
            Some((it, Operand::Process(space))) => {
                run_of(it, space, request, &mut gathered, control)?
            }
            _ => None,
        };
        // The answer does not rest on what the look at the alphabets meets.
        processes
            .iter()
            .flatten()
            .for_each(|it| gathered.add(it.caveats()));
        let is_foreign = !matches!(&processes, [Some(left), Some(right)] if left.flat.has_tables_of(&right.flat));
        let mut is_whole = [request.depth.is_none(); 2];
        if difference.is_some() && !request.is_asserted && (is_foreign || !plan.is_empty()) {
            let found = Alphabets::of(
                operands.each_mut().map(Operand::system),
                request.depth,
                &budget,
            )?;
            is_whole = found.is_whole;
            alphabets = AlphabetDifference::of::<S>(found);
        }
        gathered
            .warnings
            .extend(plan.unused(operands.each_ref().map(Operand::translation), is_whole));
        Ok(difference.map(|it| (it, run)))
    });
    let found = found.map_err(|it| unfinished(it, &processes, shell, control))?;
    let (alphabets, warning) = alphabets.unzip();
    gathered.warnings.extend(warning);
    gathered.values.retain(|_| !trial.is_faithful);
    let caveats = gathered.worded(shell);
    Ok(match found {
        Some((difference, run)) => {
            let own = processes[difference.side as usize].as_ref().zip(run);
            let start = own.map(|(process, run)| process.start(&run, Ending::Anything, control));
            Answer {
                replay: start.transpose()?.map(|it| shell.replay(it)),
                alphabets,
                ..refutation(difference, &processes, caveats)
            }
        }
        None => Answer {
            holds: true,
            message: caveats.sentence(confirmation(sides, relation, request.depth)),
            caveats,
            ..Answer::default()
        },
    })
}

/// The verdict stands without it, so a limit is only a warning.
fn run_of(
    difference: &Difference,
    space: &mut Translated<StateSpace>,
    request: &Request,
    gathered: &mut Gathered,
    control: &Control,
) -> Outcome<Option<Run>> {
    let mut budget = request.bounds.limits.budget(control);
    if request.bounds.limits.max_states.is_none() {
        budget.max_states = SEARCHED_STATES;
    }
    match difference.run(space, &budget) {
        Ok(steps) => space.original(&steps).map(|it| Some(space.system.run(&it))),
        Err(failure) if [Code::StateLimit, Code::MemoryLimit].contains(&failure.code) => {
            gathered
                .warnings
                .push(failure.in_context("the trace cannot be opened").into());
            Ok(None)
        }
        Err(failure) => Err(failure),
    }
}

fn unfinished(
    failure: Failure,
    processes: &[Option<Process>; 2],
    shell: &impl Shell,
    control: &Control,
) -> Unfinished {
    for (side, process) in [Side::Left, Side::Right].into_iter().zip(processes) {
        if let Some(process) = process
            .as_ref()
            .filter(|it| it.findings.run_to(&failure).is_some())
        {
            let mut unfinished = process.unfinished(failure, shell, control);
            unfinished
                .found
                .iter_mut()
                .for_each(|it| it.side = Some(Named(side)));
            return unfinished;
        }
    }
    failure.into()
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
    let read = |process: &Process, entry| {
        let read = |flat: &_| read_values(flat, std::slice::from_ref(entry));
        read(&process.flat.admitting(read))
    };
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

fn operands(
    sides: [Subject<'_>; 2],
    processes: &[Option<Process>; 2],
    (
        Request {
            silence, bounds, ..
        },
        plan,
    ): (&Request, &Plan),
    gathered: &mut Gathered,
    control: &Control,
) -> Outcome<[Operand; 2]> {
    // The silent label, if no stored side has it.
    let mut absent: Option<Vec<String>> = None;
    let mut system = |index: usize| -> Outcome<Operand> {
        let path = match (sides[index], &processes[index]) {
            (Subject::Stored(path), _) => path,
            (_, Some(process)) => {
                let system = process.explorer(control).system()?;
                let translation = plan.translation(index, system.labels());
                return Ok(Operand::Process(
                    Translated {
                        system,
                        translation,
                    }
                    .into(),
                ));
            }
            (_, None) => unreachable!("a side that is not stored is a process"),
        };
        let stored = Stored::read(
            path,
            &silence.without_hiding(),
            &bounds.limits.budget(control),
        )?;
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
        let mut translation = plan.translation(index, stored.lts.labels());
        Ok(Operand::Stored(
            stored.lts.translated(&mut translation)?,
            translation.into(),
        ))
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
) -> Answer {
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
        all_values: false,
        shown_with: Vec::new(),
        replay: None,
        alphabets: None,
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
