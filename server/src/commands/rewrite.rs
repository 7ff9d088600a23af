//! The normal form of a term.

use indexmap::IndexMap;
use procalg_analysis::Flat;
use procalg_rewrite::{COMMAND_MAX_STEPS, Difference, Options, Rewritten, TraceStep};
use procalg_spec::{
    Code, Control, Equation, Failure, Outcome, Remedy, Strategy, Symbol, Term, Variable, Variables,
    Visibility,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, Named, Shell, memory};

/// The size of the largest trace that is kept for an answer.
const MAX_TRACE_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    #[arg(skip)]
    pub term: String,
    /// Show each step, with the equation that it uses
    #[arg(long)]
    #[serde(default)]
    pub trace: bool,
    /// Try the equations from last to first
    #[arg(short, long)]
    #[serde(default)]
    pub reverse: bool,
    /// Where to look for the next redex [default: that of the language]
    #[arg(long, value_name = "NAME")]
    pub strategy: Option<Named<Strategy>>,
    /// Declare a variable for the term; those of the equations need no declaration
    #[arg(long = "variable", value_name = "NAME:SORT")]
    #[serde(default)]
    pub variables: Vec<String>,
    /// Stop with exit code 3 past this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB")]
    pub max_memory: Option<Count>,
    /// Interpret the compiled equations, and generate no code for the processor
    #[arg(long)]
    #[serde(default)]
    pub interpret: bool,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Rewriting")]
#[serde(rename_all = "camelCase")]
pub struct Answer<Place> {
    pub normal_form: String,
    pub steps: u64,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<Step<Place>>>,
    pub message: String,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "RewriteStep")]
pub struct Step<Place> {
    pub redex: String,
    pub result: String,
    pub equation: String,
    /// How many conditions were being checked.
    pub depth: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Place>,
}

pub fn run<S: Shell>(
    flat: &Flat,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Outcome<Answer<S::Place>> {
    let options = Options {
        reported_from: 1,
        ..options(request)
    };
    if !request.trace {
        return normalise(flat, request, &options, None, shell, control);
    }
    let place = |span| shell.place(&flat.spec().excerpt(span)?);
    let (mut trace, mut bytes) = (Vec::new(), 0);
    let mut record = |step: TraceStep| {
        bytes += size_of::<Step<S::Place>>() + step.redex.len() + step.result.len();
        if bytes > MAX_TRACE_BYTES {
            return control.cancel();
        }
        trace.push(Step {
            redex: step.redex,
            result: step.result,
            equation: step.equation,
            depth: step.depth,
            location: step.span.and_then(place),
        });
    };
    let answer = normalise(flat, request, &options, Some(&mut record), shell, control);
    if bytes > MAX_TRACE_BYTES {
        let failure = Failure::new(Code::TraceLimit, "the trace is too long to keep");
        return Err(failure.with_remedy(Remedy::StreamTrace));
    }
    let trace = Some(trace);
    Ok(Answer { trace, ..answer? })
}

/// As [`run`], but each step goes to `show` as it is made, and none is kept.
pub fn run_showing_steps<S: Shell>(
    flat: &Flat,
    request: &Request,
    show: &mut dyn FnMut(TraceStep),
    shell: &S,
    control: &Control,
) -> Outcome<Answer<S::Place>> {
    normalise(flat, request, &options(request), Some(show), shell, control)
}

fn normalise<S: Shell>(
    flat: &Flat,
    request: &Request,
    options: &Options,
    trace: Option<&mut dyn FnMut(TraceStep)>,
    shell: &S,
    control: &Control,
) -> Outcome<Answer<S::Place>> {
    let flat = &flat.admitting(|flat| read_term(flat, request));
    let (term, variables) = read_term(flat, request)?;
    let done = memory::within(request.max_memory, control, |control| {
        procalg_rewrite::rewrite(flat.spec(), &term, &variables, options, trace, control)
    });
    match done {
        Err(failure) if failure.code == Code::StepLimit => {
            Err(failure.with_remedy(Remedy::RaiseStepLimit))
        }
        done => Ok(answer(done?, request, shell)),
    }
}

/// For an assertion: the answer for the term, and how `expected` differs from it, if it does. The
/// step limit of an assertion cannot be raised.
pub(super) fn run_expecting<S: Shell>(
    flat: &Flat,
    request: &Request,
    expected: Option<&str>,
    shell: &S,
    control: &Control,
) -> Outcome<(Answer<S::Place>, Option<Difference>)> {
    let flat = &flat.admitting(|flat| match expected {
        Some(expected) => drop(flat.term_pair(&request.term, expected)),
        None => drop(read_term(flat, request)),
    });
    let (spec, options) = (flat.spec(), options(request));
    let (done, difference) = memory::within(request.max_memory, control, |control| {
        let Some(expected) = expected else {
            let (term, variables) = read_term(flat, request)?;
            let done = procalg_rewrite::rewrite(spec, &term, &variables, &options, None, control);
            return Ok((done?, None));
        };
        let (left, right) = flat.term_pair(&request.term, expected)?;
        procalg_rewrite::rewrite_sides(spec, [&left, &right], &options, control)
    })?;
    Ok((answer(done, request, shell), difference))
}

fn options(request: &Request) -> Options {
    Options {
        strategy: request.strategy.map(|it| it.0),
        reverse: request.reverse,
        max_steps: request.max_steps.unwrap_or(COMMAND_MAX_STEPS),
        runs_natively: !request.interpret,
        ..Options::default()
    }
}

fn answer<S: Shell>(done: Rewritten, request: &Request, shell: &S) -> Answer<S::Place> {
    Answer {
        message: format!("{} = {}", brief(&request.term), brief(&done.normal_form)),
        normal_form: done.normal_form,
        steps: done.steps,
        warnings: shell.warning_texts(&done.warnings),
        trace: None,
    }
}

/// The start of a text, short enough for a line of words.
pub(super) fn brief(text: &str) -> String {
    procalg_spec::brief(text, 200)
}

/// Reads the term as closed if it can be, so that no variable of an equation hides a constant.
fn read_term(flat: &Flat, request: &Request) -> Outcome<(Term, Variables)> {
    if request.variables.is_empty() {
        match flat.term(&request.term, None) {
            Err(failure) if failure.code == Code::UnresolvedName => {}
            closed => return Ok((closed?, Variables::new())),
        }
    }
    let variables = variables(flat, &request.variables)?;
    Ok((flat.open_term(&request.term, None, &variables)?, variables))
}

/// The variables of the equations, where the last of a name wins, and then the given ones.
fn variables(flat: &Flat, given: &[String]) -> Outcome<Variables> {
    let spec = flat.spec();
    let is_written = |rule: &&Equation| match rule.left.root().symbol() {
        Symbol::Function(head) => {
            spec.functions[*head].declaration.visibility != Visibility::Generated
        }
        _ => true,
    };
    let used = spec
        .equations
        .iter()
        .filter(is_written)
        .flat_map(|rule| &rule.variables);
    let named = used.map(|variable| (variable.name.clone(), variable.clone()));
    let mut by_name: IndexMap<_, _> = named.collect();
    for constant in spec
        .functions
        .iter()
        .filter(|function| function.parameters.is_empty())
    {
        by_name.swap_remove(&constant.declaration.name);
    }
    for declaration in given {
        let Some((name, sort)) = declaration.split_once(':') else {
            let message = format!("`{declaration}` gives no sort; write it as `x:SORT`");
            return Err(Failure::new(Code::Usage, message));
        };
        let sort = flat.sort(sort.trim())?;
        let variable = Variable {
            name: name.trim().into(),
            sort,
            span: spec
                .sorts
                .get(sort)
                .unwrap_or(&spec.sorts[0])
                .declaration
                .span,
        };
        by_name.insert(variable.name.clone(), variable);
    }
    Ok(by_name.into_values().collect())
}
