//! Whether a modal formula holds of a process, or some run of it matches a path expression.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use procalg_analysis::{Flat, read_formula, read_leads_to, read_path};
use procalg_logic::{
    FormulaOptions, PathMatch, PathOptions, Verdict, check_formula, check_process, check_with,
};
use procalg_lts::{Lts, Step, is_told_whole, run_text};
use procalg_process::{Explorer, Findings, Run};
use procalg_simulate::Ending;
use procalg_spec::{
    Code, Control, Failure, Formula, FormulaNode, Label, Mention, MentionedLabel, Outcome, Source,
    Warning,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::caveats::Gathered;

use super::subject::{Process, Stored, nothing_to_hide};
use super::{
    Bounds, Caveats, Cluster, Destination, Replay, Shell, Silence, Subject, Unfinished, counted,
    leads_to, memory,
};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(group = clap::ArgGroup::new("question").required(true))]
pub struct Request {
    /// Any process expression [default: the initial process]
    pub process: Option<String>,
    /// A formula of the modal mu-calculus; the subcommand reads @FILE
    #[arg(long, value_name = "F", group = "question")]
    pub formula: Option<String>,
    /// A path expression; the subcommand reads @FILE
    #[arg(long, value_name = "EXPR", group = "question")]
    pub path: Option<String>,
    /// `A ~> B`: on every maximal run, each step A is followed by a step B; the subcommand reads @FILE
    #[arg(long, value_name = "A ~> B", group = "question")]
    #[serde(rename = "leadsTo", skip_serializing_if = "Option::is_none")]
    pub leads_to: Option<String>,
    /// For `A ~> B`, count only the runs that are weakly fair to every component
    #[arg(long)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fair: bool,
    /// Let silent steps come before each action of the path
    #[arg(long, conflicts_with_all = ["formula", "leads_to"])]
    #[serde(default)]
    pub weak: bool,
    /// List every trace that matches the path
    #[arg(long, conflicts_with_all = ["formula", "leads_to"])]
    #[serde(default)]
    pub all: bool,
    /// Write the part of the system that shows the verdict on the formula, as .aut, .dot or .svg
    #[arg(long, value_name = "PATH", conflicts_with_all = ["path", "leads_to"])]
    #[serde(skip)]
    pub evidence: Option<PathBuf>,
    /// Find that part, to draw it.
    #[arg(skip)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub part: bool,
    /// The file that the path or the formula was read from.
    #[arg(skip)]
    #[serde(skip)]
    pub source: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub silence: Silence,
    #[command(flatten)]
    #[serde(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    #[serde(flatten)]
    pub cluster: Cluster,
}

#[derive(Debug, Default, Serialize, JsonSchema)]
#[schemars(rename = "QueryResult")]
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
    /// The quantified variables whose values show the verdict.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub valuation: IndexMap<String, String>,
    /// The part of the system that shows the verdict, if it was asked for.
    #[serde(skip)]
    pub part: Option<Arc<Lts>>,
    pub message: String,
    /// The message has only a part of the trace.
    #[serde(skip)]
    pub abridges_trace: bool,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

enum Question {
    Path(Source, PathOptions),
    /// With whether the part of the system that shows the verdict is wanted.
    Formula(Source, bool),
    /// With whether only fair runs count.
    LeadsTo(Source, bool),
}

/// An answer that is not worded yet.
enum Found {
    Path(PathMatch),
    Formula(Verdict),
}

pub fn run<S: Shell>(
    subject: Subject<'_>,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    let destination = Destination {
        output: request.evidence.clone(),
        silent_label: None,
    };
    if let Some((path, _)) = destination.file()? {
        crate::files::reserve(path)?;
    }
    let answer = ask(subject, request, shell, control)?;
    if let Some(part) = answer.part.as_ref().filter(|_| request.evidence.is_some()) {
        destination.make_and_write(control, || Ok(Lts::clone(part)))?;
    }
    Ok(answer)
}

fn ask<S: Shell>(
    subject: Subject<'_>,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    request.silence.require_stored::<S>(&[subject])?;
    leads_to::require_fitting_fairness::<S>(request, subject)?;
    let (question, bounds) = (Question::of(request)?, &request.bounds);
    let local = [
        ("all", request.all),
        ("leads-to", request.leads_to.is_some()),
        ("evidence", request.wants_part()),
    ];
    let workers = request.cluster.workers::<S>(&bounds.limits, &local)?;
    let (flat, process) = match subject {
        Subject::Process(flat, process) => (flat, process),
        Subject::Stored(_) if workers.is_some() => {
            return Err(Failure::not_on_workers("a question about an .aut file").into());
        }
        Subject::Stored(path) => {
            let (found, trace, warnings) =
                memory::within(bounds.limits.max_memory, control, |control| {
                    question.ask_file(path, &request.silence, bounds, control)
                })?;
            let gathered = Gathered {
                warnings,
                ..Gathered::default()
            };
            return Ok(answer(
                found,
                [trace.clone(), trace],
                gathered,
                request,
                shell,
            ));
        }
    };
    let flat = &question.admitted(flat);
    let mut process = Process::new(flat, process, bounds)?;
    process.workers = workers;
    let found = memory::within(bounds.limits.max_memory, control, |control| {
        question.ask_process(&process, control)
    });
    let (found, run) = found.map_err(|it| process.unfinished(it, shell, control))?;
    let start = run
        .as_ref()
        .map(|it| process.start(it, Ending::Anything, control))
        .transpose()?;
    let trace = run.as_ref().map(Run::trace);
    // A simulation has no step `Terminate`.
    let shown = start
        .as_ref()
        .zip(trace.as_ref())
        .map(|(start, trace)| [&start.shown()[..], &trace[start.trace.len()..]].concat());
    Ok(Answer {
        replay: start.map(|it| shell.replay(it)),
        ..answer(found, [trace, shown], process.caveats(), request, shell)
    })
}

impl Request {
    fn wants_part(&self) -> bool {
        self.part || self.evidence.is_some()
    }
}

impl Found {
    fn run(&self) -> Option<&[Step]> {
        match self {
            Self::Path(found) => found.run.as_deref(),
            Self::Formula(verdict) => verdict.run.as_deref(),
        }
    }
}

impl Question {
    fn of(request: &Request) -> Outcome<Self> {
        let source = |text: &str| Source {
            path: request.source.as_deref().map(Into::into),
            text: text.into(),
        };
        let options = PathOptions {
            weak: request.weak,
            all: request.all,
        };
        match (&request.path, &request.formula, &request.leads_to) {
            (Some(path), None, None) => Ok(Self::Path(source(path), options)),
            (None, None, Some(claim)) => Ok(Self::LeadsTo(source(claim), request.fair)),
            (None, Some(formula), None) => Ok(Self::Formula(source(formula), request.wants_part())),
            _ => Err(Failure::new(
                Code::Usage,
                "a query needs one of a path, a formula and `A ~> B`",
            )),
        }
    }

    fn admitted(&self, flat: &Flat) -> Flat {
        match self {
            Self::Path(source, _) => flat.admitting(|flat| read_path(source, Some(flat))),
            Self::LeadsTo(source, _) => flat.admitting(|flat| read_leads_to(source, Some(flat))),
            Self::Formula(source, _) => flat.admitting_formula(source),
        }
    }

    fn ask_process(&self, process: &Process, control: &Control) -> Outcome<(Found, Option<Run>)> {
        let (explorer, flat) = (process.explorer(control), Some(&process.flat));
        let (found, mut space) = match self {
            Self::LeadsTo(source, is_fair) => {
                let claim = read_leads_to(source, flat)?;
                let (mut verdict, run) =
                    procalg_logic::check_leads_to(&explorer, &claim, *is_fair)?;
                verdict.warnings.extend(claim.formula.warnings);
                return Ok((Found::Formula(verdict), run));
            }
            Self::Path(source, options) => {
                let (path, warnings) = read_path(source, flat)?;
                let mut space = explorer.path_system()?;
                let mut found =
                    procalg_logic::match_path(&mut space, &path, *options, &explorer.budget)?;
                if found.run.is_none() {
                    found.warnings.extend(absent_labels(explorer, &path)?);
                }
                found.warnings.extend(warnings);
                (Found::Path(found), space)
            }
            Self::Formula(source, wants_part) => {
                let formula = read_formula(source, flat)?;
                let (mut verdict, space) = check_process(&explorer, &formula, *wants_part)?;
                verdict.warnings.extend(formula.warnings);
                (Found::Formula(verdict), space)
            }
        };
        let run = found.run().map(|it| space.run(it));
        Ok((found, run))
    }

    /// The question is read first, as the file may be large. Also gives the trace, and the warnings
    /// about the file.
    fn ask_file(
        &self,
        file: &Path,
        silence: &Silence,
        bounds: &Bounds,
        control: &Control,
    ) -> Outcome<(Found, Option<Vec<String>>, Vec<Warning>)> {
        let (budget, mut warnings) = (bounds.limits.budget(control), Vec::new());
        let mut read = || {
            let stored = Stored::read(file, silence, &budget)?;
            warnings.extend(stored.absent.iter().map(nothing_to_hide));
            Outcome::Ok(stored.lts)
        };
        let threads = bounds.limits.threads();
        let options = |wants_part| FormulaOptions {
            wants_part,
            threads,
        };
        let (found, lts) = match self {
            Self::LeadsTo(source, _) => {
                let mut lts = read()?;
                let (claim, variables) = leads_to::read_stored(source, lts.labels())?;
                warnings.extend(variables.into_iter().chain(claim.formula.warnings.clone()));
                let verdict = check_with(&mut lts, &claim.formula, options(false), &budget)?;
                (Found::Formula(verdict), lts)
            }
            Self::Path(source, options) => {
                let ((path, _), lts) = (read_path(source, None)?, read()?);
                (
                    Found::Path(procalg_logic::match_path_in_lts(
                        &lts, &path, *options, &budget,
                    )?),
                    lts,
                )
            }
            Self::Formula(source, wants_part) => {
                let (formula, mut lts) = (read_formula(source, None)?, read()?);
                warnings.extend(formula.warnings.iter().cloned());
                let verdict = check_with(&mut lts, &formula, options(*wants_part), &budget)?;
                (Found::Formula(verdict), lts)
            }
        };
        let trace = found.run().map(|it| lts.labels().trace(it));
        Ok((found, trace, warnings))
    }
}

/// A warning for each label without variables that no step has, as a formula would get.
fn absent_labels(mut explorer: Explorer, path: &procalg_spec::Path) -> Outcome<Vec<Warning>> {
    fn is_ground(label: &Label) -> bool {
        match label {
            Label::Visible { arguments, .. } => arguments.iter().all(|it| it.root().is_closed()),
            Label::Multi(parts) => parts.iter().all(is_ground),
            Label::Silent(_) => true,
        }
    }
    let is_closed = |mention: &&Mention| match &mention.label {
        MentionedLabel::Checked(label) => is_ground(label),
        _ => true,
    };
    let formula = Formula {
        nodes: [FormulaNode::Constant(true)].into_iter().collect(),
        mentions: path.mentions.iter().filter(is_closed).cloned().collect(),
        ..Formula::default()
    };
    // The answer does not rest on what this search meets.
    explorer.findings = Findings::default();
    explorer.bounds = Default::default();
    explorer.cluster = None;
    let verdict = explorer
        .system()
        .and_then(|mut it| check_formula(&mut it, &formula, &explorer.budget));
    explorer.budget.control.check()?;
    Ok(verdict.map(|it| it.warnings).unwrap_or_default())
}

/// The second trace is the first as a person is shown it.
fn answer(
    found: Found,
    [trace, shown]: [Option<Vec<String>>; 2],
    mut gathered: Gathered,
    request: &Request,
    shell: &impl Shell,
) -> Answer {
    let (finding, mut answer) = match found {
        Found::Path(found) => {
            let finding = path_finding(&found, shown.as_deref(), request);
            gathered.warnings.extend(found.warnings);
            let answer = Answer {
                holds: trace.is_some(),
                trace,
                traces: request.all.then_some(found.traces),
                ..Answer::default()
            };
            (finding, answer)
        }
        Found::Formula(verdict) => {
            let finding = formula_finding(&verdict, shown.as_deref(), request);
            gathered.warnings.extend(verdict.warnings);
            let answer = Answer {
                holds: verdict.holds,
                trace,
                loop_start: verdict.loop_start,
                valuation: (verdict.values.into_iter())
                    .map(|(name, value)| (name.into(), value))
                    .collect(),
                part: verdict.part.map(|it| Arc::new(it.lts)),
                ..Answer::default()
            };
            (finding, answer)
        }
    };
    let trace = shown.as_deref().unwrap_or_default();
    let (stem, cycle) = trace.split_at(answer.loop_start.unwrap_or(0));
    answer.abridges_trace = !is_told_whole(stem) || !is_told_whole(cycle);
    answer.caveats = gathered.worded(shell);
    answer.message = answer.caveats.sentence(finding);
    answer
}

fn path_finding(found: &PathMatch, trace: Option<&[String]>, request: &Request) -> String {
    match trace {
        None => "no run matches the path".to_owned(),
        Some(_) if request.all => format!("the path has {}", counted(found.traces.len(), "trace")),
        Some([]) => "the path is matched without a step".to_owned(),
        Some(trace) => format!("the path is matched by {}", run_text(trace)),
    }
}

fn formula_finding(verdict: &Verdict, trace: Option<&[String]>, request: &Request) -> String {
    let claim = match (&request.leads_to, request.fair) {
        (None, _) => "the formula",
        (_, false) => "the property",
        (_, true) => "with fairness, the property",
    };
    let outcome = if verdict.holds {
        "holds"
    } else {
        "does not hold"
    };
    let reason = match (trace, verdict.loop_start) {
        (None | Some([]), _) => String::new(),
        (Some(trace), None) if verdict.has_side_steps => {
            format!("; a part of the reason is this run: {}", run_text(trace))
        }
        (Some(trace), Some(start)) if verdict.has_side_steps => {
            let stem = (start > 0).then(|| format!("after {}, ", run_text(&trace[..start])));
            let (stem, cycle) = (stem.unwrap_or_default(), run_text(&trace[start..]));
            format!("; a part of the reason is that {stem}the steps {cycle} can repeat for ever")
        }
        (Some(trace), None) => format!(", as this run shows: {}", run_text(trace)),
        (Some(trace), Some(0)) => format!(", as {} can repeat for ever", run_text(trace)),
        (Some(trace), Some(start)) => {
            let (stem, cycle) = (run_text(&trace[..start]), run_text(&trace[start..]));
            format!(": after {stem}, the steps {cycle} can repeat for ever")
        }
    };
    let values = verdict.values.iter();
    let values = values.map(|(name, value)| format!("{name} = {}", procalg_lts::label_text(value)));
    let values = match Vec::from_iter(values).join(", ") {
        none if none.is_empty() => none,
        some => format!(" for {some}"),
    };
    let part = verdict.part.as_ref().map_or_else(String::new, |it| {
        let states = counted(it.lts.state_count(), "state");
        let transitions = counted(it.lts.transition_count(), "transition");
        format!("; the evidence has {states} and {transitions}")
    });
    format!("{claim} {outcome}{values}{reason}{part}")
}
