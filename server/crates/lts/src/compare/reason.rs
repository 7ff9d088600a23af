//! A claim that tells two systems apart, as a formula and in words.

use super::difference::DIVERGE;
use super::distinction::{Ability, Claim, Deed, Logic};
use super::formula_text::Draft;
use super::joint::Joint;
use super::witness::Ending;
use super::{Difference, Side};

use crate::words::run_text;
use crate::{LabelId, with_stack};

/// More modalities than this make no sentence that can be followed.
const MAX_WORDED: usize = 6;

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
    let mut formula = Draft::default();
    reason.print(claim, false, &mut formula);
    let (run, rest) = reason.run(claim);
    let is_weak = logic != Logic::Strong;
    let mut labels = run.clone();
    labels.retain(|&label| !is_weak || joint.listed(label) != LabelId::TAU);
    let trace = joint.texts(&labels);
    let explanation = match (run.first(), &*rest) {
        (Some(&first), _) if joint.is_first(first) => {
            let (label, goal) = (joint.text(first), &abilities[claim.ability].after);
            side.alone_can(
                &[],
                &format!("do {label} as its first step{}", reason.outcome(goal)),
            )
        }
        (_, []) => Difference::by_trace(joint, side, &labels, is_weak).explanation,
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
    let ending = match diverges {
        true => Ending::Divergence,
        false => Ending::Claims(logic, abilities.to_vec(), rest),
    };
    // A silent first step is one that must be taken.
    let mut required = run.clone();
    required.retain(|&label| !is_weak || label != LabelId::TAU);
    let mut witness = joint.witness(side, &required, is_weak, ending);
    witness.trace.is_rooted =
        logic == Logic::Branching && run.first().is_some_and(|&it| joint.is_first(it));
    Difference {
        witness,
        side,
        trace: joint.trace(&labels),
        is_weak,
        formula: formula.finish(joint),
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
    fn print(&self, claim: Claim, negate: bool, out: &mut Draft) {
        let negate = negate != claim.is_denied;
        let (run, rest) = self.run(claim);
        if !run.is_empty() {
            out.modality(negate, |it| it.run(self.steps(&run, rest.is_empty())));
            return self.print_all(&rest, None, negate, out);
        }
        let Ability {
            deed,
            during,
            after,
            ..
        } = &self.abilities[claim.ability];
        out.modality(negate, |it| it.run([None]));
        let mut last = Draft::default();
        match *deed {
            Deed::Diverge => {
                out.syntax(if negate { "(mu X." } else { "(nu X." });
                last.modality(negate, |it| it.label(LabelId::TAU))
                    .syntax("X");
                self.print_all(during, Some(last), negate, out);
                out.syntax(")");
                return;
            }
            // `false*` matches only the empty run, so this is at most one silent step.
            Deed::Step(LabelId::TAU) => {
                last.modality(negate, |it| it.label(LabelId::TAU).syntax(" + false*"))
            }
            Deed::Step(label) => last.modality(negate, |it| it.label(label)),
        };
        self.print_all(after, None, negate, &mut last);
        self.print_all(during, Some(last), negate, out);
    }

    /// Prints the conjunction of the claims and `last`, which is already negated if need be.
    fn print_all(&self, claims: &[Claim], last: Option<Draft>, negate: bool, out: &mut Draft) {
        let count = claims.len() + usize::from(last.is_some());
        if count == 0 {
            out.syntax(if negate { "false" } else { "true" });
            return;
        }
        let [open, close] = if count > 1 { ["(", ")"] } else { ["", ""] };
        out.syntax(open);
        for (index, &claim) in claims.iter().enumerate() {
            with_stack(|| self.print(claim, negate, out));
            if index + 1 < count {
                out.syntax(if negate { " || " } else { " && " });
            }
        }
        out.append(last.unwrap_or_default()).syntax(close);
    }

    /// The steps of a run, with `None` where any number of silent steps may stand.
    fn steps(&self, run: &[LabelId], is_last: bool) -> Vec<Option<LabelId>> {
        let mut steps = Vec::new();
        for &label in run {
            let (before, after) = match self.logic {
                Logic::Strong => (false, false),
                Logic::Weak => (true, true),
                Logic::Branching => (!self.joint.is_first(label), false),
            };
            steps.extend(before.then_some(None));
            if label != LabelId::TAU || self.logic == Logic::Strong {
                steps.push(Some(label));
            }
            steps.extend(after.then_some(None));
        }
        steps.dedup_by(|one, other| one.is_none() && other.is_none());
        if is_last && steps.len() > 1 {
            steps.pop_if(|step| step.is_none());
        }
        steps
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
            Deed::Step(label) => self.joint.text(label),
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
