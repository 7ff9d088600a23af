//! The assertions in comments. Each is another command, and the answer that is expected of it.

pub mod attachment;
mod batch;

use procalg_analysis::{Flat, Language};
use procalg_ide::Assertion;
use procalg_spec::{Code, Control, Failure, Outcome, Source};
use procalg_syntax::{AssertionKind, FileName, Part, TextRange};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::values::with_defaults;
use super::{
    Bounds, Caveats, Replay, Shell, Subject, Unfinished, compare, explore, query, rewrite,
};
use crate::files::Property;
pub use batch::Batch;

#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    /// From the `@` on.
    pub text: String,
    /// Those of the `@values` before it. An entry of `values` replaces the one with its name.
    #[serde(default)]
    pub declared_values: Vec<String>,
    /// The file that the text names.
    #[serde(skip)]
    pub attachment: Option<Source>,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "AssertionResult")]
#[serde(rename_all = "camelCase")]
pub struct Answer<Place> {
    pub holds: bool,
    /// It ends with the warnings.
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_form: Option<String>,
    pub answer: CommandAnswer<Place>,
}

/// The command that an assertion runs.
enum Command<'a> {
    Rewrite(rewrite::Request),
    Compare([&'a str; 2], compare::Request),
    Explore(explore::Request),
    Query(query::Request),
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(inline)]
#[serde(untagged)]
pub enum CommandAnswer<Place> {
    Rewrite(rewrite::Answer<Place>),
    Compare(compare::Answer),
    Explore(explore::Answer),
    Query(query::Answer),
}

pub fn run<S: Shell>(
    flat: &Flat,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Result<Answer<S::Place>, Unfinished> {
    let kind = parse(flat.language(), &request.text)?;
    let negated = matches!(
        kind,
        AssertionKind::Compare { negated: true, .. }
            | AssertionKind::CompareFile { negated: true, .. }
            | AssertionKind::Path { negated: true, .. }
    );
    let bounds = Bounds {
        values: with_defaults(
            flat.language(),
            &request.bounds.values,
            &request.declared_values,
        ),
        ..request.bounds.clone()
    };
    let command = command_for(&kind, request.attachment.as_ref(), bounds)?;
    let (holds, message, caveats, replay, answer) = match command {
        Command::Rewrite(request) => {
            return Ok(run_rewrite(flat, &request, &kind, shell, control)?);
        }
        Command::Compare(sides, request) => {
            let sides = sides.map(|it| Subject::Process(flat, Some(it)));
            let it = compare::run(sides, &request, shell, control)?;
            (
                it.holds,
                it.message.clone(),
                it.caveats.clone(),
                it.replay.clone(),
                CommandAnswer::Compare(it),
            )
        }
        Command::Explore(request) => {
            let it = explore::find_deadlock(flat, &request, shell, control)?;
            (
                it.deadlocks == 0,
                it.message.clone(),
                it.caveats.clone(),
                it.replay.clone(),
                CommandAnswer::Explore(it),
            )
        }
        Command::Query(request) => {
            let subject = Subject::Process(flat, request.process.as_deref());
            let it = query::run(subject, &request, shell, control)?;
            (
                it.holds,
                it.message.clone(),
                it.caveats.clone(),
                it.replay.clone(),
                CommandAnswer::Query(it),
            )
        }
    };
    Ok(Answer {
        holds: holds != negated,
        message: [std::slice::from_ref(&message), &caveats.warnings]
            .concat()
            .join("; "),
        caveats,
        replay,
        normal_form: None,
        answer,
    })
}

/// `range` is where an editor shows it.
pub fn of_property(property: &Property, range: TextRange) -> Assertion {
    Assertion {
        range,
        module: None,
        text: property.assertion(),
        values: Vec::new(),
        name: Some(property.name.clone()),
    }
}

fn parse(language: Language, text: &str) -> Outcome<AssertionKind> {
    let first = procalg_syntax::read_assertion(language, text);
    first.ok_or_else(|| bad(format!("`{text}` is no assertion")))
}

fn bad(message: impl Into<String>) -> Failure {
    Failure::new(Code::BadAssertion, message)
}

fn command_for<'a>(
    kind: &'a AssertionKind,
    attachment: Option<&'a Source>,
    bounds: Bounds,
) -> Outcome<Command<'a>> {
    let attached =
        |file: &FileName| attachment.ok_or_else(|| bad(format!("`{}` was not read", file.path)));
    let compare = |equivalence: &str, sides| {
        let request = compare::Request {
            equivalence: equivalence.parse()?,
            is_asserted: true,
            bounds: bounds.clone(),
            ..Default::default()
        };
        Outcome::Ok(Command::Compare(sides, request))
    };
    let about = |process: &Part| query::Request {
        process: Some(process.text.clone()),
        bounds: bounds.clone(),
        ..Default::default()
    };
    Ok(match kind {
        AssertionKind::Rewrite { term, .. } => Command::Rewrite(rewrite::Request {
            term: term.text.clone(),
            max_memory: bounds.limits.max_memory,
            ..Default::default()
        }),
        AssertionKind::Compare {
            equivalence,
            left,
            right,
            ..
        } => compare(&equivalence.text, [&left.text, &right.text])?,
        AssertionKind::CompareFile { file, .. } => {
            let (equivalence, sides) = attachment::comparison(attached(file)?)?;
            compare(equivalence, sides)?
        }
        AssertionKind::LeadsTo {
            fair,
            process,
            property,
        } => Command::Query(query::Request {
            leads_to: Some(property.text.clone()),
            fair: *fair,
            ..about(process)
        }),
        AssertionKind::DeadlockFree { process, unless } => Command::Explore(explore::Request {
            process: Some(process.text.clone()),
            unless: unless.as_ref().map(|it| it.text.clone()),
            bounds,
            ..Default::default()
        }),
        AssertionKind::Path {
            process,
            path,
            weak,
            ..
        } => Command::Query(query::Request {
            path: Some(path.text.clone()),
            weak: *weak,
            ..about(process)
        }),
        AssertionKind::Formula { process, formula } => Command::Query(query::Request {
            formula: Some(formula.text.clone()),
            ..about(process)
        }),
        AssertionKind::FormulaFile { process, file } => Command::Query(query::Request {
            formula: Some(attached(file)?.text.to_string()),
            source: attached(file)?.path.as_deref().map(Into::into),
            ..about(process)
        }),
        AssertionKind::Values { .. } => {
            return Err(bad(
                "`@values` claims nothing; it is for the assertions after it",
            ));
        }
        AssertionKind::Malformed { message } => return Err(bad(message)),
    })
}

/// With two sides, they must have the same normal form. With one, it must have a normal form.
fn run_rewrite<S: Shell>(
    flat: &Flat,
    request: &rewrite::Request,
    kind: &AssertionKind,
    shell: &S,
    control: &Control,
) -> Outcome<Answer<S::Place>> {
    let expected = match kind {
        AssertionKind::Rewrite { expected, .. } => expected.as_ref().map(|it| it.text.as_str()),
        _ => None,
    };
    let (answer, difference) = rewrite::run_expecting(flat, request, expected, shell, control)?;
    Ok(Answer {
        holds: difference.is_none(),
        message: match difference {
            Some(procalg_rewrite::Difference {
                sides: [left, right],
                parts,
            }) => {
                let parts = parts.map(|[one, other]| format!(", which has {other} for {one}"));
                let parts = parts.unwrap_or_default();
                format!("the left side rewrites to {left}, and the right side to {right}{parts}")
            }
            None => answer.message.clone(),
        },
        caveats: Caveats {
            values: Vec::new(),
            warnings: answer.warnings.clone(),
        },
        replay: None,
        normal_form: Some(answer.normal_form.clone()),
        answer: CommandAnswer::Rewrite(answer),
    })
}
