//! Carries out a step: finds the law, tactic or lemma that it names, and applies it to a subterm.

use procalg_spec::{Code, Failure, Outcome};

use crate::kernel::{Law, Theorem, laws};
use crate::refusal::not_applicable;
use crate::sequence::Sequences;
use crate::step::{LineLabel, Step};
use crate::tactics::{self, Cycles, Equations, Sums};
use crate::theory::Theory;

/// How many actions deep `recursive-head-tail` goes unless it is told.
const DEFAULT_DEPTH: usize = 10;

/// The name of each tactic, and what it does.
#[rustfmt::skip]
pub const TACTICS: [(&str, &str); 10] = [
    ("head-tail", "Brings the first actions to the front"),
    ("expand", "As head-tail, and lists each finite sum"),
    ("recursive-head-tail", "Applies head-tail to the tails too, 10 actions deep"),
    ("find-deadlocks", "Turns blocked actions that have no partner into delta"),
    ("eliminate-deadlocks", "Drops the summands that are delta, and what follows delta"),
    ("fold", "Replaces the expression by a process that is defined as it"),
    ("rearrange", "Changes order and grouping, and nothing else"),
    ("RSP", "Concludes that two solutions of the same guarded equations are equal"),
    ("CFAR", "Replaces a cluster of silent steps by its exits: fair abstraction"),
    ("fair-RSP", "As RSP, after CFAR on each cycle of silent steps"),
];

/// Extends `subterm`, a theorem whose right-hand side is the subterm, by the step.
pub fn apply(
    theory: &mut Theory,
    sequences: &Sequences,
    subterm: Theorem,
    step: &Step,
) -> Outcome<Theorem> {
    let argument = step.argument.as_deref();
    if let Some(law) = Law::named(&step.rule) {
        return match (step.reversed, argument) {
            (false, None) => subterm.then_law(theory, law),
            (false, Some(_)) => not_applicable("it takes an argument only when reversed"),
            (true, argument) => reverse(theory, subterm, law, argument),
        };
    }
    if let Some(lemma) = LineLabel::parse(&step.rule).and_then(|label| sequences.theorem(label)) {
        let lemma = if step.reversed {
            lemma.clone().reversed()
        } else {
            lemma.clone()
        };
        return match tactics::by_lemma(theory, &subterm, &lemma)? {
            Some(theorem) => Ok(theorem),
            None => not_applicable(format!(
                "it is no instance of {}",
                theory.quoted(lemma.scope(), lemma.left())
            )),
        };
    }
    if !TACTICS.iter().any(|(name, _)| *name == step.rule) {
        return Err(unknown_rule(&step.rule));
    }
    if step.reversed {
        return not_applicable("a tactic cannot be reversed");
    }
    tactic(theory, sequences, subterm, &step.rule, argument)
}

fn tactic(
    theory: &mut Theory,
    sequences: &Sequences,
    subterm: Theorem,
    name: &str,
    argument: Option<&str>,
) -> Outcome<Theorem> {
    let processes = theory.spec().processes.len();
    match (name, argument) {
        ("head-tail", None) => tactics::head_tail(theory, subterm, Sums::Kept),
        ("expand", None) => tactics::head_tail(theory, subterm, Sums::Listed),
        ("recursive-head-tail", depth) => match depth.map_or(Ok(DEFAULT_DEPTH), str::parse) {
            Ok(depth @ ..=500) => tactics::recursive_head_tail(theory, subterm, depth),
            _ => not_applicable("its argument is a depth, up to 500"),
        },
        ("find-deadlocks", None) => tactics::find_deadlocks(theory, subterm),
        ("eliminate-deadlocks", None) => tactics::eliminate_deadlocks(theory, subterm),
        ("fold", None) => match tactics::fold_into_any(theory, &subterm, processes)? {
            Some(folded) => Ok(folded),
            None => not_applicable("no process is defined as it; give a new name, after `with`"),
        },
        ("fold", Some(target)) => fold(theory, subterm, target),
        ("rearrange", Some(text)) => {
            let target = theory.read(subterm.scope(), text)?;
            subterm.then_rearranged(theory, &target)
        }
        ("RSP", Some(argument)) => match line_pairs(argument) {
            Some(labels) => by_paired_lines(theory, sequences, subterm, &labels),
            None => by_equations(theory, sequences, subterm, argument, Cycles::Refused),
        },
        ("fair-RSP", Some(other)) => {
            by_equations(theory, sequences, subterm, other, Cycles::Abstracted)
        }
        ("CFAR", Some(argument)) => {
            let labels = argument.split(',').map(|it| LineLabel::parse(it.trim()));
            let Some(labels) = labels.collect::<Option<Vec<_>>>() else {
                return not_applicable("its argument is the lines of a cluster, as in `B2, C3`");
            };
            let cluster = labels.into_iter().map(|label| line(sequences, label));
            tactics::leave_cluster(theory, subterm, &cluster.collect::<Outcome<Vec<_>>>()?)
        }
        (_, None) => not_applicable("it needs an argument, after `with`"),
        (_, Some(_)) => not_applicable("it takes no argument"),
    }
}

fn reverse(
    theory: &mut Theory,
    subterm: Theorem,
    law: &Law,
    source: Option<&str>,
) -> Outcome<Theorem> {
    let source = match source {
        Some(text) => theory.read(subterm.scope(), text)?,
        None => match law.sources(subterm.right()).into_iter().flatten().next() {
            Some(source) => source,
            None => {
                return not_applicable(
                    "it does not fix the left-hand side; give the whole new subterm, after `with`",
                );
            }
        },
    };
    subterm.then_law_reversed(theory, law, &source)
}

/// `target` is a call, the name of a process, or a new name.
fn fold(theory: &mut Theory, subterm: Theorem, target: &str) -> Outcome<Theorem> {
    if target.contains('(') {
        let call = theory.read(subterm.scope(), target)?;
        return tactics::fold_into_call(theory, subterm, &call);
    }
    let named = theory.processes_named(target);
    for &process in &named {
        if let Some(folded) = tactics::fold_into(theory, &subterm, process)? {
            return Ok(folded);
        }
    }
    if !named.is_empty() {
        return not_applicable(format!("`{target}` is defined as something else"));
    }
    if theory.read(subterm.scope(), target).is_ok() {
        return not_applicable(format!("`{target}` means something else already"));
    }
    let call = theory.define(target, subterm.scope(), subterm.right());
    let text = theory.text(subterm.scope(), &call);
    let reads_back = theory.read(subterm.scope(), &text);
    if !reads_back.is_ok_and(|found| found.calls() == call.calls()) {
        return not_applicable(format!("`{target}` cannot be the name of a new process"));
    }
    tactics::fold_into_call(theory, subterm, &call)
}

fn line(sequences: &Sequences, label: LineLabel) -> Outcome<Theorem> {
    match sequences.theorem(label) {
        Some(theorem) => Ok(theorem.clone()),
        None => not_applicable(format!("there is no line {label}")),
    }
}

fn by_equations(
    theory: &mut Theory,
    sequences: &Sequences,
    subterm: Theorem,
    other: &str,
    cycles: Cycles,
) -> Outcome<Theorem> {
    let (scope, own) = (subterm.scope(), subterm.right());
    let other = theory.read(scope, other)?;
    let equations = Equations::of(theory, sequences.theorems().map(|(_, lemma)| lemma))?;
    let equality = tactics::by_linear_equations(theory, &equations, scope, [own, &other], cycles)?;
    subterm.then(equality)
}

fn by_paired_lines(
    theory: &mut Theory,
    sequences: &Sequences,
    subterm: Theorem,
    labels: &[[LineLabel; 2]],
) -> Outcome<Theorem> {
    let pair =
        |&[left, right]: &[LineLabel; 2]| Ok([line(sequences, left)?, line(sequences, right)?]);
    let pairs = labels.iter().map(pair).collect::<Outcome<Vec<_>>>()?;
    let conclusions = Theorem::by_recursion(theory, &pairs)?;
    let mut lemmas = Vec::new();
    for (conclusion, [left, right]) in conclusions.into_iter().zip(pairs) {
        // The subterm may be the start of either sequence, or the line that it has reached.
        lemmas.push(left.reversed().then(conclusion.clone())?);
        lemmas.push(right.reversed().then(conclusion.clone().reversed())?);
        lemmas.extend([conclusion.clone(), conclusion.reversed()]);
    }
    for lemma in lemmas {
        if let Some(theorem) = tactics::by_lemma(theory, &subterm, &lemma)? {
            return Ok(theorem);
        }
    }
    not_applicable("it is neither a paired line nor the start of its sequence")
}

pub fn line_pairs(text: &str) -> Option<Vec<[LineLabel; 2]>> {
    let pair = |text: &str| {
        let (left, right) = text.split_once('=')?;
        Some([
            LineLabel::parse(left.trim())?,
            LineLabel::parse(right.trim())?,
        ])
    };
    text.split(',').map(pair).collect()
}

fn unknown_rule(name: &str) -> Failure {
    let names = laws()
        .iter()
        .map(|law| law.name)
        .chain(TACTICS.map(|(name, _)| name));
    let distance = |known: &&str| strsim::levenshtein(&known.to_lowercase(), &name.to_lowercase());
    let hint = match names
        .min_by_key(distance)
        .filter(|near| distance(near) <= 2)
    {
        Some(near) => format!("; did you mean `{near}`?"),
        None => String::new(),
    };
    let message = format!("`{name}` is no law, no tactic and no earlier line{hint}");
    Failure::new(Code::UnknownRule, message)
}
