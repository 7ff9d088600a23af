//! The table of axioms and laws. The text of a row is its definition, unless the row names a
//! function; `pattern` says how to read it.

use std::sync::LazyLock;

use procalg_spec::Outcome;

use super::pattern::{Letters, Pattern};
use super::{Root, conditional, laws as computed};
use crate::expression::{Expression, Operator, Scope};
use crate::refusal::{not_applicable, undecided};
use crate::theory::Theory;

pub struct Law {
    pub name: &'static str,
    pub kind: LawKind,
    /// One equation, or several that are parted by `; `. A side condition follows ` if `.
    pub statement: &'static str,
    meaning: Meaning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LawKind {
    /// An axiom of ACP, named as in section 5.3 of *Tools for PSF*.
    Axiom,
    /// A law for definitions, data, sums, guards or renaming, or a conditional axiom.
    Law,
}

type Computation = fn(&mut Theory, &Scope, &Expression) -> Outcome<Expression>;

enum Meaning {
    Equations(Vec<[Pattern; 2]>, Option<&'static str>),
    Computed(Computation),
}

type Row = (&'static str, &'static str, Option<Computation>);

#[rustfmt::skip]
const AXIOMS: &[Row] = &[
    ("ALT_COMM", "x + y = y + x", None),
    ("ALT_ASSOC", "x + (y + z) = (x + y) + z", None),
    ("ALT_IDENT", "x + x = x", None),
    ("DLK_ALT", "x + delta = x", None),
    ("SEQ_ALT", "(x + y) . z = x . z + y . z", None),
    ("SEQ_ASSOC", "(x . y) . z = x . (y . z)", None),
    ("DLK_SEQ", "delta . x = delta", None),
    ("MRG_COMM", "x || y = y || x", None),
    ("MRG_ASSOC", "x || (y || z) = (x || y) || z if communication is associative", None),
    ("MRG_LMRG", "x || y = (x ||_ y + y ||_ x) + x | y", None),
    ("DLK_MRG", "x || delta = x . delta", None),
    ("LMRG_SEQ", "a ||_ x = a . x", None),
    ("LMRG_SEQMRG", "a . x ||_ y = a . (x || y)", None),
    ("LMRG_ALT", "(x + y) ||_ z = x ||_ z + y ||_ z", None),
    ("LMRG_DLKSEQ", "x ||_ delta = x . delta", None),
    ("DLK_LMRG", "delta ||_ x = delta", None),
    ("CMM_DEF", "a | b = c if a and b communicate into c", Some(computed::communication)),
    ("CMM_UNDEF", "a | b = delta if a and b do not communicate", Some(computed::no_communication)),
    ("DLK_CMM", "x | delta = delta", None),
    ("CMM_COMM", "x | y = y | x", None),
    ("CMM_SEQ", "a . x | b = (a | b) . x", None),
    ("CMM_SEQMRG", "a . x | b . y = (a | b) . (x || y)", None),
    ("CMM_ALT", "(x + y) | z = x | z + y | z", None),
    ("ENC_ATM", "encaps(H, a) = a if a is not in H", None),
    ("ENC_DLKATM", "encaps(H, a) = delta if a is in H", None),
    ("ENC_SKP", "encaps(H, skip) = skip", None),
    ("ENC_DLK", "encaps(H, delta) = delta", None),
    ("ENC_ALT", "encaps(H, x + y) = encaps(H, x) + encaps(H, y)", None),
    ("ENC_SEQ", "encaps(H, x . y) = encaps(H, x) . encaps(H, y)", None),
    ("HID_ATM", "hide(I, a) = a if a is not in I", None),
    ("HID_DLKATM", "hide(I, a) = skip if a is in I", None),
    ("HID_SKP", "hide(I, skip) = skip", None),
    ("HID_DLK", "hide(I, delta) = delta", None),
    ("HID_ALT", "hide(I, x + y) = hide(I, x) + hide(I, y)", None),
    ("HID_SEQ", "hide(I, x . y) = hide(I, x) . hide(I, y)", None),
    ("SKPACP_T1", "x . skip = x", None),
    ("SKPACP_T2", "skip . x + x = skip . x", None),
    ("SKPACP_T3", "a . (skip . x + y) = a . (skip . x + y) + a . x", None),
    ("SKPACP_T1B", "x . (skip . y) = x . y", None),
];

#[rustfmt::skip]
const LAWS: &[Row] = &[
    ("UNFOLD", "X = the choice between its definitions that match", Some(Theory::unfolded)),
    ("DATA", "x = x with its data in normal form", Some(computed::normal_data)),
    ("SEQ_PERP", "x . y = x if x cannot terminate", None),
    ("ENC_IDENT", "encaps(H, encaps(H, x)) = encaps(H, x)", None),
    ("HID_IDENT", "hide(I, hide(I, x)) = hide(I, x)", None),
    ("ENC_MRG", "encaps(H, x || y) = encaps(H, x || encaps(H', y))", Some(conditional::encapsulation)),
    ("HID_MRG", "hide(I, x || y) = hide(I, x || hide(I', y))", Some(conditional::hiding)),
    ("HID_ENC_MRG", "hide(I, encaps(H, x || y)) = hide(I, encaps(H, x || hide(I', y)))", Some(conditional::hiding_through_encapsulation)),
    ("ENC_FIND", "encaps(H, x) = encaps(H, x with delta for each blocked action that has no partner)", Some(conditional::partnerless)),
    ("GRD_TRUE", "[g] -> x = x; x <| g |> y = x if g is true", None),
    ("GRD_FALSE", "[g] -> x = delta; x <| g |> y = y if g is false", None),
    ("GRD_DLK", "[g] -> delta = delta", None),
    ("GRD_SAME", "x <| g |> x = x", None),
    ("GRD_IDENT", "[g] -> [g] -> x = [g] -> x", None),
    ("GRD_COMM", "[g] -> [h] -> x = [h] -> [g] -> x", None),
    ("GRD_SPLIT", "x <| g |> y = [g] -> x + delta <| g |> y", None),
    ("GRD_ALT", "[g] -> (x + y) = [g] -> x + [g] -> y", None),
    ("GRD_SEQ", "([g] -> x) . z = [g] -> (x . z); (x <| g |> y) . z = x . z <| g |> y . z", None),
    ("GRD_LMRG", "[g] -> x ||_ z = [g] -> (x ||_ z); (x <| g |> y) ||_ z = (x ||_ z) <| g |> (y ||_ z)", None),
    ("GRD_CMM", "[g] -> x | z = [g] -> (x | z); (x <| g |> y) | z = (x | z) <| g |> (y | z)", None),
    ("GRD_ENC", "encaps(H, [g] -> x) = [g] -> encaps(H, x); encaps(H, x <| g |> y) = encaps(H, x) <| g |> encaps(H, y)", None),
    ("GRD_HID", "hide(I, [g] -> x) = [g] -> hide(I, x); hide(I, x <| g |> y) = hide(I, x) <| g |> hide(I, y)", None),
    ("GRD_REN", "rename(R, [g] -> x) = [g] -> rename(R, x); rename(R, x <| g |> y) = rename(R, x) <| g |> rename(R, y)", None),
    ("GRD_SUM", "[g] -> sum(d, p) = sum(d, [g] -> p)", None),
    ("SUM_UNUSED", "sum(d, x) = x if d can have a value", None),
    ("SUM_DLK", "sum(d, delta) = delta", None),
    ("SUM_ALT", "sum(d, p + q) = sum(d, p) + sum(d, q)", None),
    ("SUM_SEQ", "sum(d, p) . x = sum(d, p . x)", None),
    ("SUM_LMRG", "sum(d, p) ||_ x = sum(d, p ||_ x)", None),
    ("SUM_CMM", "sum(d, p) | x = sum(d, p | x)", None),
    ("SUM_ENC", "encaps(H, sum(d, p)) = sum(d, encaps(H, p))", None),
    ("SUM_HID", "hide(I, sum(d, p)) = sum(d, hide(I, p))", None),
    ("SUM_REN", "rename(R, sum(d, p)) = sum(d, rename(R, p))", None),
    ("SUM_COMM", "sum(d, sum(e, p)) = sum(e, sum(d, p))", Some(computed::swapped_sums)),
    ("SUM_LIST", "sum(d, p) = p with each value for d, as a choice", Some(computed::listed_sum)),
    ("SUM_ELIM", "sum(d, [d = t] -> p) = p with t for d", Some(computed::eliminated_sum)),
    ("REN_ATM", "rename(R, a) = a under its new name", Some(computed::renamed_atom)),
    ("REN_DLK", "rename(R, delta) = delta", None),
    ("REN_ALT", "rename(R, x + y) = rename(R, x) + rename(R, y)", None),
    ("REN_SEQ", "rename(R, x . y) = rename(R, x) . rename(R, y)", None),
];

pub fn laws() -> &'static [Law] {
    static ALL: LazyLock<Vec<Law>> = LazyLock::new(|| {
        let axioms = AXIOMS.iter().map(|row| Law::new(row, LawKind::Axiom));
        axioms
            .chain(LAWS.iter().map(|row| Law::new(row, LawKind::Law)))
            .collect()
    });
    &ALL
}

impl Law {
    pub fn named(name: &str) -> Option<&'static Law> {
        laws().iter().find(|law| law.name == name)
    }

    /// The left-hand sides that would give `expression`, as far as it fixes them. An entry is `None`
    /// where the right-hand side fits but leaves a letter open. The kernel does not rely on these.
    pub fn sources(&self, expression: &Expression) -> Vec<Option<Expression>> {
        let Meaning::Equations(equations, _) = &self.meaning else {
            return Vec::new();
        };
        let source =
            |[left, right]: &[Pattern; 2]| Some(left.instance(&right.matches(expression)?));
        equations.iter().filter_map(source).collect()
    }

    pub(super) fn apply(
        &self,
        theory: &mut Theory,
        scope: &Scope,
        expression: &Expression,
    ) -> Outcome<Expression> {
        let (equations, condition) = match &self.meaning {
            Meaning::Computed(compute) => return compute(theory, scope, expression),
            Meaning::Equations(equations, condition) => (equations, condition),
        };
        for [left, right] in equations {
            let Some(letters) = left.matches(expression) else {
                continue;
            };
            if let Some(condition) = condition {
                match holds(condition, theory, scope, &letters)? {
                    Some(true) => {}
                    Some(false) => return not_applicable(format!("it holds only if {condition}")),
                    None => {
                        return undecided(format!(
                            "whether {condition} depends on a variable, or on a search through \
                             an infinite sort"
                        ));
                    }
                }
            }
            return Ok(right
                .instance(&letters)
                .expect("the left side has every letter"));
        }
        not_applicable("it does not have the form of the left-hand side")
    }

    pub(super) fn root(&self) -> Root {
        match self.name {
            "SKPACP_T2" | "SKPACP_T3" => Root::Weak,
            "SKPACP_T1" | "SKPACP_T1B" => Root::Exact,
            _ => Root::Strong,
        }
    }

    fn new(&(name, statement, computation): &Row, kind: LawKind) -> Law {
        let meaning = computation.map_or_else(|| equations(statement), Meaning::Computed);
        Law {
            name,
            kind,
            statement,
            meaning,
        }
    }
}

fn equations(statement: &'static str) -> Meaning {
    let (equations, condition) = match statement.split_once(" if ") {
        Some((equations, condition)) => (equations, Some(condition)),
        None => (statement, None),
    };
    let equation = |text: &str| {
        let (left, right) = text.split_once(" = ").expect("an equation has two sides");
        [Pattern::parse(left), Pattern::parse(right)]
    };
    Meaning::Equations(equations.split("; ").map(equation).collect(), condition)
}

/// The truth of a side condition of the table; `None` if it depends on a variable.
fn holds(
    condition: &str,
    theory: &mut Theory,
    scope: &Scope,
    letters: &Letters,
) -> Outcome<Option<bool>> {
    if let ("x cannot terminate", Some(process)) = (condition, letters.process('x')) {
        return theory.is_perpetual(process).map(Some);
    }
    let is_negated = condition.contains("is not") || condition.ends_with("is false");
    let parameter = "HIgd".chars().find_map(|letter| letters.operator(letter));
    let truth = match (parameter, letters.process('a').map(Expression::operator)) {
        (Some(Operator::Encapsulate(set) | Operator::Hide(set)), Some(atom)) => match atom {
            Operator::Action(action) => theory.contains(scope, *set, action)?,
            _ => Some(false),
        },
        (Some(Operator::Guarded(guard)), _) => theory.decide(scope, guard)?,
        (Some(Operator::Sum(bound)), _) => Some(theory.is_inhabited(bound.domain)?),
        _ => Some(theory.is_associative()),
    };
    Ok(truth.map(|truth| truth != is_negated))
}
