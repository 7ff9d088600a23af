//! The assertions in comments. Each is another command, and the answer that is expected of it.

use procalg_analysis::{Flat, Language};
use procalg_spec::{Code, Control, Failure, Outcome, Term, Variables};
use procalg_syntax::AssertionKind;
use serde::{Deserialize, Serialize};

use super::{Bounds, Replay, Shell, compare, explore, query, rewrite};

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Request {
    /// From the `@` on.
    pub text: String,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer<Place> {
    pub holds: bool,
    pub message: String,
    #[serde(flatten)]
    pub replay: Option<Replay>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_form: Option<String>,
    pub answer: CommandAnswer<Place>,
}

/// The command that an assertion runs.
#[derive(Clone, Debug)]
pub enum Command {
    Rewrite(rewrite::Request),
    Compare(compare::Request),
    Explore(explore::Request),
    Query(query::Request),
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum CommandAnswer<Place> {
    Rewrite(rewrite::Answer<Place>),
    Compare(compare::Answer),
    Explore(explore::Answer),
    Query(query::Answer),
}

impl<Place> CommandAnswer<Place> {
    #[must_use]
    pub fn with_message(mut self, message: String) -> Self {
        match &mut self {
            Self::Rewrite(answer) => answer.message = message,
            Self::Compare(answer) => answer.message = message,
            Self::Explore(answer) => answer.message = message,
            Self::Query(answer) => answer.message = message,
        }
        self
    }
}

pub fn command(language: Language, text: &str) -> Outcome<Command> {
    command_for(&parse(language, text)?, &Bounds::default())
}

pub fn run<S: Shell>(
    flat: &Flat,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Outcome<Answer<S::Place>> {
    let kind = parse(flat.language(), &request.text)?;
    let negated = matches!(
        kind,
        AssertionKind::Compare { negated: true, .. } | AssertionKind::Path { negated: true, .. }
    );
    let (holds, message, replay, answer) = match command_for(&kind, &request.bounds)? {
        Command::Rewrite(request) => return run_rewrite(flat, &request, &kind, shell, control),
        Command::Compare(request) => {
            let answer = compare::run(flat, &request, shell, control)?;
            let (message, replay) = (answer.message.clone(), answer.replay.clone());
            (
                answer.holds,
                message,
                replay,
                CommandAnswer::Compare(answer),
            )
        }
        Command::Explore(request) => {
            let answer = explore::run(flat, &request, shell, control)?;
            let (message, replay) = (answer.message.clone(), answer.replay.clone());
            (
                answer.deadlocks == 0,
                message,
                replay,
                CommandAnswer::Explore(answer),
            )
        }
        Command::Query(request) => {
            let answer = query::run(flat, &request, shell, control)?;
            let sentences = [std::slice::from_ref(&answer.message), &answer.warnings].concat();
            let (message, replay) = (sentences.join("; "), answer.replay.clone());
            (answer.holds, message, replay, CommandAnswer::Query(answer))
        }
    };
    Ok(Answer {
        holds: holds != negated,
        message,
        replay,
        normal_form: None,
        answer,
    })
}

fn parse(language: Language, text: &str) -> Outcome<AssertionKind> {
    let first = procalg_syntax::read_assertion(language, text);
    first.ok_or_else(|| Failure::new(Code::BadAssertion, format!("`{text}` is no assertion")))
}

fn command_for(kind: &AssertionKind, bounds: &Bounds) -> Outcome<Command> {
    let bounds = bounds.clone();
    Ok(match kind {
        AssertionKind::Rewrite { term, .. } => Command::Rewrite(rewrite::Request {
            term: term.text.clone(),
            max_memory: bounds.max_memory,
            ..Default::default()
        }),
        AssertionKind::Compare {
            equivalence,
            left,
            right,
            ..
        } => Command::Compare(compare::Request {
            left: left.text.clone(),
            right: right.text.clone(),
            question: compare::Question {
                equivalence: Some(equivalence.text.clone()),
                depth: None,
                bounds,
            },
        }),
        AssertionKind::DeadlockFree { process } => Command::Explore(explore::Request {
            process: Some(process.text.clone()),
            bounds,
            ..Default::default()
        }),
        AssertionKind::Path { process, path, .. } => Command::Query(query::Request {
            process: Some(process.text.clone()),
            path: Some(path.text.clone()),
            bounds,
            ..Default::default()
        }),
        AssertionKind::Formula { process, formula } => Command::Query(query::Request {
            process: Some(process.text.clone()),
            formula: Some(formula.text.clone()),
            bounds,
            ..Default::default()
        }),
        AssertionKind::Malformed { message } => {
            return Err(Failure::new(Code::BadAssertion, message.clone()));
        }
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
    let normalise = |term: &Term| {
        rewrite::normalise(flat, term, &Variables::new(), request, None, shell, control)
    };
    let (answer, wanted) = match kind {
        AssertionKind::Rewrite {
            expected: Some(expected),
            ..
        } => {
            let (left, right) = flat.term_pair(&request.term, &expected.text)?;
            (normalise(&left)?, Some(normalise(&right)?.normal_form))
        }
        _ => (rewrite::run(flat, request, shell, control)?, None),
    };
    let missed = wanted.filter(|wanted| *wanted != answer.normal_form);
    Ok(Answer {
        holds: missed.is_none(),
        message: match missed {
            Some(wanted) => {
                let [left, right] = [&answer.normal_form, &wanted].map(|it| rewrite::brief(it));
                format!("the left side rewrites to {left}, and the right side to {right}")
            }
            None => answer.message.clone(),
        },
        replay: None,
        normal_form: Some(answer.normal_form.clone()),
        answer: CommandAnswer::Rewrite(answer),
    })
}
