//! A claim that tells two systems apart, as a formula and in words.

use super::difference::DIVERGE;
use super::distinction::{Ability, Claim, Deed, Logic};
use super::joint::Joint;
use super::{Difference, Side};
use crate::formula::spelling;
use crate::words::run_text;
use crate::{LabelId, with_stack};

/// More modalities than this make no sentence that can be followed.
const MAX_WORDED: usize = 6;

const SILENCE: &str = "tau*";

pub(super) fn difference(
    joint: &Joint,
    logic: Logic,
    abilities: &[Ability],
    claim: Claim,
) -> Difference {
    let reason = Reason {
        joint,
        logic,
        abilities,
    };
    let side = if claim.is_denied {
        Side::Right
    } else {
        Side::Left
    };
    let mut formula = String::new();
    reason.print(claim, false, &mut formula);
    let (run, rest) = reason.run(claim);
    let is_weak = logic != Logic::Strong;
    let mut trace = joint.texts(&run);
    trace.retain(|label| !is_weak || label != "tau");
    let explanation = match (run.first(), &*rest) {
        (Some(&first), _) if reason.is_first(first) => {
            let (label, goal) = (
                joint.lts.labels.text(first),
                &abilities[claim.ability].after,
            );
            side.alone_can(
                &[],
                &format!("do {label} as its first step{}", reason.outcome(goal)),
            )
        }
        (_, []) => Difference::by_trace(side, trace.clone(), is_weak).explanation,
        (_, &[only]) if !only.is_denied && reason.is_worded(&rest) => {
            side.alone_can(&trace, &reason.deed(only))
        }
        _ => {
            let verb = if trace.is_empty() {
                "silently reach"
            } else {
                "be in"
            };
            side.alone_can(&trace, &format!("{verb} {}", reason.state(&rest)))
        }
    };
    let diverges = matches!(*rest, [only] if !only.is_denied && abilities[only.ability].deed == Deed::Diverge && abilities[only.ability].size == 1);
    Difference {
        side,
        trace,
        is_weak,
        formula: Some(formula),
        refusal: None,
        diverges,
        explanation,
    }
}

struct Reason<'a> {
    joint: &'a Joint,
    logic: Logic,
    abilities: &'a [Ability],
}

impl Reason<'_> {
    /// Whether the label is that of a step from a root, under a rooted equivalence.
    fn is_first(&self, label: LabelId) -> bool {
        label > self.joint.open
    }

    /// The plain steps that an ability starts with, and what holds after them.
    fn run(&self, claim: Claim) -> (Vec<LabelId>, Vec<Claim>) {
        let (mut labels, mut rest) = (
            Vec::new(),
            vec![Claim {
                is_denied: false,
                ..claim
            }],
        );
        while let [
            Claim {
                ability,
                is_denied: false,
            },
        ] = *rest
            && let Ability {
                deed: Deed::Step(label),
                during,
                after,
                ..
            } = &self.abilities[ability]
            && during.is_empty()
        {
            labels.push(*label);
            rest.clone_from(after);
        }
        (labels, rest)
    }

    /// Prints the claim, or its negation, with no `!`.
    fn print(&self, claim: Claim, negate: bool, out: &mut String) {
        let negate = negate != claim.is_denied;
        let modality = |run: &str| {
            if negate {
                format!("[{run}]")
            } else {
                format!("<{run}>")
            }
        };
        let (run, rest) = self.run(claim);
        if !run.is_empty() {
            out.push_str(&modality(&self.regular_formula(&run, rest.is_empty())));
            return self.print_all(&rest, None, negate, out);
        }
        let Ability {
            deed,
            during,
            after,
            ..
        } = &self.abilities[claim.ability];
        out.push_str(&modality(SILENCE));
        let mut last = String::new();
        match *deed {
            Deed::Diverge => {
                out.push_str(if negate { "(mu X." } else { "(nu X." });
                self.print_all(during, Some(&format!("{}X", modality("tau"))), negate, out);
                return out.push(')');
            }
            // `false*` matches only the empty run, so this is at most one silent step.
            Deed::Step(LabelId::TAU) => last.push_str(&modality("tau + false*")),
            Deed::Step(label) => {
                last.push_str(&modality(&spelling(self.joint.lts.labels.text(label))))
            }
        }
        self.print_all(after, None, negate, &mut last);
        self.print_all(during, Some(&last), negate, out);
    }

    /// Prints the conjunction of the claims and `last`, which is already negated if need be.
    fn print_all(&self, claims: &[Claim], last: Option<&str>, negate: bool, out: &mut String) {
        let count = claims.len() + usize::from(last.is_some());
        if count == 0 {
            return out.push_str(if negate { "false" } else { "true" });
        }
        out.extend((count > 1).then_some('('));
        for (index, &claim) in claims.iter().enumerate() {
            with_stack(|| self.print(claim, negate, out));
            out.extend((index + 1 < count).then_some(if negate { " || " } else { " && " }));
        }
        out.extend(last);
        out.extend((count > 1).then_some(')'));
    }

    fn regular_formula(&self, run: &[LabelId], is_last: bool) -> String {
        let mut parts: Vec<String> = Vec::new();
        for &label in run {
            let (before, after) = match self.logic {
                Logic::Strong => (false, false),
                Logic::Weak => (true, true),
                Logic::Branching => (!self.is_first(label), false),
            };
            parts.extend(before.then(|| SILENCE.to_owned()));
            if label != LabelId::TAU || self.logic == Logic::Strong {
                parts.push(spelling(self.joint.lts.labels.text(label)));
            }
            parts.extend(after.then(|| SILENCE.to_owned()));
        }
        parts.dedup_by(|one, other| one == SILENCE && other == SILENCE);
        if is_last && parts.len() > 1 {
            parts.pop_if(|part| part == SILENCE);
        }
        parts.join(".")
    }

    fn is_worded(&self, claims: &[Claim]) -> bool {
        claims
            .iter()
            .map(|claim| self.abilities[claim.ability].size)
            .sum::<usize>()
            <= MAX_WORDED
    }

    /// Such as "a state that can do a and cannot do b".
    fn state(&self, claims: &[Claim]) -> String {
        if !self.is_worded(claims) {
            return "a state with the property that the formula goes on to give".to_owned();
        }
        format!("a state that {}", self.properties(claims, false))
    }

    /// Brackets keep a property with one of its own apart from what follows.
    fn properties(&self, claims: &[Claim], is_followed: bool) -> String {
        let property = |(index, &claim): (usize, &Claim)| {
            let property = self.property(claim);
            match property.contains(" state ") && (is_followed || index + 1 < claims.len()) {
                true => format!("({property})"),
                false => property,
            }
        };
        let properties: Vec<String> = claims.iter().enumerate().map(property).collect();
        properties.join(" and ")
    }

    /// Completes "a state that".
    fn property(&self, claim: Claim) -> String {
        let (run, rest) = self.run(claim);
        match (claim.is_denied, &*rest) {
            (false, _) => format!("can {}", self.deed(claim)),
            (true, &[only]) if !run.is_empty() => {
                let run = self
                    .run_text(run)
                    .unwrap_or_else(|| "silent steps".to_owned());
                let opposite = Claim {
                    is_denied: !only.is_denied,
                    ..only
                };
                format!("after any {run} {}", self.property(opposite))
            }
            (true, _) => format!("cannot {}", self.deed(claim)),
        }
    }

    /// None if no step of the run is seen.
    fn run_text(&self, mut run: Vec<LabelId>) -> Option<String> {
        run.retain(|&label| label != LabelId::TAU || self.logic == Logic::Strong);
        (!run.is_empty()).then(|| run_text(&self.joint.texts(&run)))
    }

    fn outcome(&self, claims: &[Claim]) -> String {
        match claims {
            [] => String::new(),
            _ => format!(" to reach {}", self.state(claims)),
        }
    }

    /// Completes "can".
    fn deed(&self, claim: Claim) -> String {
        let (run, rest) = self.run(claim);
        if !run.is_empty() {
            return match self.run_text(run) {
                None => format!("silently reach {}", self.state(&rest)),
                Some(run) => format!("do {run}{}", self.outcome(&rest)),
            };
        }
        let Ability {
            deed,
            during,
            after,
            ..
        } = &self.abilities[claim.ability];
        let label = match *deed {
            Deed::Diverge if during.is_empty() => return DIVERGE.to_owned(),
            Deed::Diverge => return format!("{DIVERGE} in {}", self.state(during)),
            Deed::Step(label) => self.joint.lts.labels.text(label),
        };
        let source = self.properties(during, true);
        format!(
            "do {label} from a state that {source},{}",
            self.outcome(after)
        )
        .trim_end_matches(',')
        .to_owned()
    }
}
