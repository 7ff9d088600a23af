//! `comm` on a bag whose arguments may be unknown.
//!
//! An atom of the first party of a rule *leads*: it takes the first atoms of the other parties that
//! have its arguments, or is left over. Where that depends on unknowns, there is a case for each answer.

use procalg_rewrite::{Constraint, Rewriter};
use procalg_spec::{ActionId, Outcome, Synchronisation};
use smallvec::SmallVec;

use super::{Atom, Bag, Case, count, differ};

/// A case whose bag has the atoms that may still communicate.
#[derive(Clone)]
struct Work {
    case: Case,
    /// Results, and leaders that were left over.
    settled: Bag,
    search: Option<Search>,
}

/// The search of a leader for its partners.
#[derive(Clone)]
struct Search {
    leader: Atom,
    result: ActionId,
    missing: SmallVec<[ActionId; 4]>,
    /// Ranks in the bag, rising.
    taken: SmallVec<[usize; 4]>,
    next: usize,
}

pub(super) fn apply(
    rules: &[Synchronisation],
    case: Case,
    rewriter: &Rewriter,
    cases: &mut SmallVec<[Case; 1]>,
) -> Outcome<()> {
    if case.bag.len() < 2 {
        cases.push(case);
        return Ok(());
    }
    let mut forks = Vec::new();
    let mut next = Some(Work {
        case,
        settled: Bag::new(),
        search: None,
    });
    while let Some(mut work) = next {
        rewriter.control().check()?;
        while let Some(search) = work.search.take().or_else(|| work.start(rules)) {
            work.finish(search, rewriter, &mut forks);
        }
        work.case.bag.extend(work.settled);
        cases.push(work.case);
        next = forks.pop();
    }
    Ok(())
}

impl Work {
    fn start(&mut self, rules: &[Synchronisation]) -> Option<Search> {
        let (rank, rule) = self.case.bag.iter().enumerate().find_map(|(rank, atom)| {
            let rule = rules.binary_search_by_key(&Some(&atom.action), |it| it.parties.first());
            Some((rank, &rules[rule.ok()?]))
        })?;
        Some(Search {
            leader: self.case.bag.remove(rank),
            result: rule.result,
            missing: SmallVec::from_slice(&rule.parties[1..]),
            taken: SmallVec::new(),
            next: 0,
        })
    }

    /// Goes on as if all that may be equal were, and leaves the other cases in `forks`.
    fn finish(&mut self, mut search: Search, rewriter: &Rewriter, forks: &mut Vec<Self>) {
        while let Some(rank) = search.next_partner(&self.case.bag, rewriter) {
            let partner = self.case.bag[rank].clone();
            let pairs = search.leader.arguments.iter().zip(&partner.arguments);
            let open = Vec::from_iter(pairs.filter(|it| it.0 != it.1).map(|it| (*it.0, *it.1)));
            search.next = rank + 1;
            if !open.is_empty() {
                let mut fork = self.clone();
                fork.search = Some(search.clone());
                (self.case.equal).extend(open.iter().map(|it| Constraint::Equal(it.0, it.1)));
                fork.case.different.push(open);
                forks.push(fork);
            }
            for (own, other) in search.leader.arguments.iter_mut().zip(partner.arguments) {
                if rewriter.is_closed(other) {
                    *own = other;
                }
            }
            search.taken.push(rank);
            let party = search.missing.iter().position(|it| *it == partner.action);
            search.missing.remove(party.expect("it was missing"));
        }
        if search.missing.is_empty() {
            for &rank in search.taken.iter().rev() {
                self.case.bag.remove(rank);
            }
            search.leader.action = search.result;
        }
        self.settled.push(search.leader);
    }
}

impl Search {
    /// `None` if none is missing, or too few are left.
    fn next_partner(&self, bag: &[Atom], rewriter: &Rewriter) -> Option<usize> {
        let mut candidates = (self.next..bag.len()).filter(|&rank| {
            self.missing.contains(&bag[rank].action)
                && !differ(rewriter, &self.leader.arguments, &bag[rank].arguments)
        });
        let has_enough = |&party: &ActionId| {
            let own = candidates.clone().filter(|&it| bag[it].action == party);
            own.count() >= count(&self.missing, party)
        };
        let is_possible = self.missing.iter().all(has_enough);
        candidates.next().filter(|_| is_possible)
    }
}
