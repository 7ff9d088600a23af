//! Whether a modal formula holds of a process, or some run of it matches a path expression.

use procalg_analysis::Flat;
use procalg_lts::{Formula, Path, PathMatch, PathOptions, Verdict, run_text};
use procalg_rewrite::Rewriter;
use procalg_spec::{Code, Control, Failure, Label, Outcome, Polarity};
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::{read_aut, state_space};
use super::{Bounds, Replay, Shell, Subject, counted, memory};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Request {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub weak: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub all: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<String>,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub holds: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<String>>,
    /// The steps of the trace from this index on repeat for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loop_start: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traces: Option<Vec<Vec<String>>>,
    pub warnings: Vec<String>,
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
    run_on(
        Subject::Process(flat, request.process.as_deref()),
        request,
        shell,
        control,
    )
}

pub fn run_on(
    subject: Subject<'_>,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    memory::within(request.bounds.max_memory, control, |control| {
        answer(subject, request, shell, control)
    })
}

fn answer(
    subject: Subject<'_>,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let mut answer = match (&request.path, &request.formula) {
        (Some(path), None) => path_answer(match_path(subject, path, request, control)?, request),
        (None, Some(formula)) => formula_answer(check(subject, formula, request, control)?),
        _ => {
            return Err(Failure::new(
                Code::Usage,
                "a query needs either a path or a formula",
            ));
        }
    };
    let trace = answer.trace.as_ref();
    let replay = trace.and_then(|trace| subject.replay(trace, &request.bounds));
    // A run that ends in a deadlock is the one that `STOP` and `<true>true` are about.
    answer.replay = replay.map(|start| {
        shell.replay(Start {
            to_deadlock: answer.loop_start.is_none(),
            ..start
        })
    });
    Ok(answer)
}

fn match_path(
    subject: Subject<'_>,
    path: &str,
    request: &Request,
    control: &Control,
) -> Outcome<PathMatch> {
    let budget = request.bounds.budget(control);
    let options = PathOptions {
        weak: request.weak,
        all: request.all,
    };
    match subject {
        Subject::Process(flat, process) => {
            let path = Path::parse(path, &mut |text, variables| {
                flat.open_label(text, variables)
            })?;
            let mut system = state_space(flat, process, &request.bounds, control)?;
            procalg_lts::match_path(&mut system, &path, options, &budget)
        }
        Subject::Stored(file, silent) => procalg_lts::match_path_in_lts(
            &read_aut(file, silent, &budget)?,
            path,
            options,
            &budget,
        ),
    }
}

fn path_answer(found: PathMatch, request: &Request) -> Answer {
    let message = match &found.trace {
        None => "no run matches the path".to_owned(),
        Some(_) if request.all => format!("the path has {}", counted(found.traces.len(), "trace")),
        Some(trace) if trace.is_empty() => "the path is matched without a step".to_owned(),
        Some(trace) => format!("the path is matched by {}", run_text(trace)),
    };
    Answer {
        holds: found.trace.is_some(),
        trace: found.trace,
        traces: request.all.then_some(found.traces),
        message,
        ..Answer::default()
    }
}

fn check(
    subject: Subject<'_>,
    formula: &str,
    request: &Request,
    control: &Control,
) -> Outcome<Verdict> {
    let mut formula = Formula::parse(formula)?;
    if let Subject::Process(flat, _) = subject {
        let mut rewriter = Rewriter::new(flat.spec().clone(), control.clone());
        formula.resolve_labels(|text| normal_label(flat, &mut rewriter, text))?;
    }
    let mut system = subject.system(&request.bounds, control)?;
    procalg_lts::check_formula(&mut *system, &formula, &request.bounds.budget(control))
}

/// A label as the state space has it. One that the specification does not know is no error, as a
/// distinguishing formula may hold labels of the other side; it gets a warning.
fn normal_label(flat: &Flat, rewriter: &mut Rewriter, text: &str) -> Outcome<Option<String>> {
    let Ok(Label::Visible {
        name,
        polarity,
        arguments,
    }) = flat.label(text)
    else {
        return Ok(None);
    };
    let mut values = Vec::new();
    for argument in &arguments {
        let value = rewriter.evaluate_term(argument, &[])?;
        values.push(rewriter.text(value));
    }
    let quote = if polarity == Polarity::Output {
        "'"
    } else {
        ""
    };
    Ok((!values.is_empty()).then(|| format!("{quote}{name}({})", values.join(","))))
}

fn formula_answer(verdict: Verdict) -> Answer {
    let outcome = if verdict.holds {
        "holds"
    } else {
        "does not hold"
    };
    let reason = match (verdict.trace.as_deref(), verdict.loop_start) {
        (None | Some([]), _) => String::new(),
        (Some(trace), None) => format!(", as this run shows: {}", run_text(trace)),
        (Some(trace), Some(0)) => format!(", as {} can repeat for ever", run_text(trace)),
        (Some(trace), Some(start)) => {
            let (stem, cycle) = (run_text(&trace[..start]), run_text(&trace[start..]));
            format!(": after {stem}, the steps {cycle} can repeat for ever")
        }
    };
    let unknown = verdict.unknown_labels.iter();
    let warnings = unknown.map(|label| format!("no step has the label `{label}`"));
    Answer {
        holds: verdict.holds,
        warnings: warnings.collect(),
        trace: verdict.trace,
        loop_start: verdict.loop_start,
        message: format!("the formula {outcome}{reason}"),
        ..Answer::default()
    }
}
